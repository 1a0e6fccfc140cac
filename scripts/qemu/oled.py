"""An SSD1306 on the kernel's i2c-stub, fed with the kernel's trace of SMBus writes."""

import re

from pictures import picture

OFF = "a display that is off"
TRACING = "/sys/kernel/tracing"
# The kernel prints the control byte as the command, and the block after its length.
BLOCK_WRITE = re.compile(r"a=(\w+) f=\w+ c=(\w+) I2C_BLOCK_(?:DATA|BROKEN) l=\d+ \[\w\w-([\w-]+)\]")
TAKE_AN_ARGUMENT = {0x20, 0x81, 0x8D, 0xA8, 0xAD, 0xD3, 0xD5, 0xD9, 0xDA, 0xDB}


def glass_after(trace: str, address: int = 0x3C) -> str:
    """What an SSD1306 in page mode shows after these writes, or OFF."""
    ram = bytearray(8 * 128)
    page = column = start_line = 0
    is_on = is_argument = False
    for target, control, block in BLOCK_WRITE.findall(trace):
        if int(target, 16) != address:
            continue
        for byte in bytes.fromhex(block.replace("-", "")):
            if control == "40":
                ram[page * 128 + column] = byte
                column += 1
            elif is_argument or byte in TAKE_AN_ARGUMENT:
                is_argument = not is_argument
            elif byte < 0x10:
                column = column & 0x70 | byte
            elif byte < 0x18:
                column = column & 0x0F | (byte & 7) << 4
            elif byte & 0xC0 == 0x40:
                start_line = byte & 63
            elif byte & 0xF8 == 0xB0:
                page = byte & 7
            elif byte & 0xFE == 0xAE:
                is_on = byte == 0xAF
    if not is_on:
        return OFF
    return picture(lambda x, y: ram[(y + start_line) % 64 // 8 * 128 + x] >> (y + start_line) % 8 & 1)
