"""A G1206T2 on the default wiring, fed with QEMU's trace of GPIO register writes.

Written from the KS0108's instruction table, with no code from fbglass. The trace
gives the order of the edges and not their timing.
"""

import random
import re

from pictures import picture

RESET, SELECTS, A0, ENABLE, READ, D0 = 4, (5, 6), 16, 17, 19, 20
OUTPUT, ALT0 = 0b001, 0b100

# The BCM2835's GPIO registers, for pins 0 to 31.
FUNCTION_SELECT, SET, CLEAR = (0x00, 0x04, 0x08), 0x1C, 0x28
GPIO_WRITE = re.compile(rb"addr 0x(\w+) value 0x(\w+) size \d+ name 'bcm2835_gpio'")


class Ks0108:
    """One chip: 8 pages of 64 columns, a byte being 8 dots with bit 0 on top."""

    def __init__(self, seed: int) -> None:
        self.ram = bytearray(random.Random(seed).randbytes(8 * 64))
        self.reset()

    def reset(self) -> None:
        self.on, self.start_line = False, 0
        # The address is undefined after a reset, so it is not given a helpful value.
        self.page, self.column = 5, 41

    def write(self, byte: int) -> None:
        self.ram[self.page * 64 + self.column] = byte
        self.column = (self.column + 1) % 64

    def obey(self, instruction: int) -> bool:
        """False if there is no such instruction."""
        if instruction >> 1 == 0b0011111:
            self.on = bool(instruction & 1)
        elif instruction >> 6 == 0b01:
            self.column = instruction & 63
        elif instruction >> 3 == 0b10111:
            self.page = instruction & 7
        elif instruction >> 6 == 0b11:
            self.start_line = instruction & 63
        else:
            return False
        return True

    def is_dark(self, x: int, y: int) -> bool:
        line = (y + self.start_line) % 64
        return self.on and bool(self.ram[line // 8 * 64 + x] >> line % 8 & 1)


class Glass:
    def __init__(self) -> None:
        self.chips = [Ks0108(seed) for seed in range(2)]
        self.functions = [0] * 30
        self.latch = 0
        self.writes = 0
        self.resets = 0
        self.faults: list[str] = []
        # Whether each chip's display would be on, if the module were a PG12232.
        self.pg12232_on = [False, False]

    def follow(self, line: bytes) -> None:
        if write := GPIO_WRITE.search(line):
            self.store(int(write[1], 16) & 0xFFF, int(write[2], 16))

    def level(self, pin: int) -> int:
        if self.functions[pin] == OUTPUT:
            return self.latch >> pin & 1
        return int(pin <= 8)  # The pull that the pin has from power-up.

    def store(self, register: int, value: int) -> None:
        was_running, was_enabled = self.level(RESET), self.level(ENABLE)
        if register in FUNCTION_SELECT:
            first = register // 4 * 10
            self.functions[first : first + 10] = [value >> 3 * n & 7 for n in range(10)]
        elif register == SET:
            self.latch |= value
        elif register == CLEAR:
            self.latch &= ~value
        else:
            return
        self.writes += 1

        if self.level(ENABLE) and self.level(READ):
            self.faults.append("a read cycle, which puts 5 V on the Pi's pins")
        if not self.level(RESET):
            self.resets += was_running
            for chip in self.chips:
                chip.reset()
        elif was_enabled and not self.level(ENABLE):
            self.strobe()

    def strobe(self) -> None:
        byte = sum(self.level(D0 + bit) << bit for bit in range(8))
        if not self.level(A0) and byte >> 1 == 0xAE >> 1:
            for index, select in enumerate(SELECTS):
                if not self.level(select):
                    self.pg12232_on[index] = bool(byte & 1)
        for chip, select in zip(self.chips, SELECTS, strict=True):
            if not self.level(select):
                continue
            if self.level(A0):
                chip.write(byte)
            elif not chip.obey(byte):
                self.faults.append(f"the unknown instruction {byte:#04x}")

    def picture(self) -> str:
        return picture(lambda x, y: not self.chips[x // 64].is_dark(x % 64, y))
