"""An SSD1306 on the kernel's i2c-stub, which knows only SMBus. scripts/test-gpio runs this."""

import re
import unittest

from guest import Guest, run_in_order, wait_for

SETTINGS = "--output gpio --panel ssd1306 --i2c 0"
MIRROR = f"fbglass mirror {SETTINGS} --source /tmp/screen --format mono-vlsb --heal 0"
TRACING = "/sys/kernel/tracing"
# The kernel prints the control byte as the command, and the block after its length.
BLOCK_WRITE = re.compile(r"a=03c f=\w+ c=(\w+) I2C_BLOCK_(?:DATA|BROKEN) l=\d+ \[\w\w-([\w-]+)\]")
TAKE_AN_ARGUMENT = {0x20, 0x81, 0x8D, 0xA8, 0xAD, 0xD3, 0xD5, 0xD9, 0xDA, 0xDB}


def ram_after(trace: str) -> bytes:
    """What an SSD1306 in page mode holds after these writes, or nothing if it is off."""
    ram = bytearray(8 * 128)
    page = column = 0
    is_on = is_argument = False
    for control, block in BLOCK_WRITE.findall(trace):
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
            elif byte & 0xF8 == 0xB0:
                page = byte & 7
            elif byte & 0xFE == 0xAE:
                is_on = byte == 0xAF
    return bytes(ram) if is_on else b""


class Smbus(unittest.TestCase):
    guest: Guest

    @classmethod
    def setUpClass(cls) -> None:
        cls.guest = Guest(["qemu-system-x86_64", "-cpu", "max", "-m", "256"], "console=ttyS0")
        cls.addClassCleanup(cls.guest.stop)
        cls.guest.run("insmod /i2c-dev.ko; insmod /i2c-stub.ko chip_addr=0x3c")
        cls.guest.run("head -c 1024 /dev/urandom >/tmp/screen")

    def test_doctor_finds_the_display_at_the_other_address(self) -> None:
        self.assertIn(
            "set FBGLASS_I2C_ADDRESS=0x3c", self.guest.run(f"fbglass doctor {SETTINGS} --i2c-address 3d", 1)
        )

    def test_a_driver_that_holds_the_address_is_named(self) -> None:
        bus = "/sys/bus/i2c/devices/i2c-0"
        self.guest.run(f"echo dummy 0x3c >{bus}/new_device")
        self.addCleanup(self.guest.run, f"echo 0x3c >{bus}/delete_device")
        for command in MIRROR, f"fbglass doctor {SETTINGS}":
            self.assertIn(
                '0x3c of /dev/i2c-0 is held by the kernel\'s driver "dummy"', self.guest.run(command, 1)
            )

    def test_the_picture_arrives_in_blocks(self) -> None:
        self.guest.run(
            f"mount -t tracefs tracefs {TRACING}; echo 1 >{TRACING}/events/smbus/smbus_write/enable"
        )
        self.guest.start(MIRROR)
        wait_for(
            self.guest.output_of("cat /tmp/screen"), lambda: ram_after(self.guest.run(f"cat {TRACING}/trace"))
        )


run_in_order(Smbus)
