"""The controllers at the level of commands and display RAM, from their datasheets."""

import random


class Chip:
    """Page-addressed display RAM. It powers up holding noise, as real chips do."""

    columns = pages = 0

    def __init__(self, fault):
        self.fault = fault
        self.power_up()

    def power_up(self):
        self.ram = [bytearray(random.randbytes(self.columns)) for _ in range(self.pages)]
        self.reset()

    def reset(self):
        self.on = self.reversed = False
        self.start_line = self.page = self.column = 0

    def data(self, byte):
        if self.column < self.columns and self.page < self.pages:
            self.ram[self.page][self.column] = byte
            self.column += 1

    def dot(self, segment, common):
        """Whether the dot is driven."""
        line = (common + self.start_line) % (self.pages * 8)
        column = self.columns - 1 - segment if self.reversed else segment
        return self.on and bool(self.ram[line // 8][column] >> line % 8 & 1)


class Sbn1661g(Chip):
    columns, pages = 80, 4

    def reset(self):
        super().reset()
        self.page, self.static, self.duty, self.saved_column = 3, False, 32, None

    def command(self, byte):
        if byte < 0x50 and self.saved_column is None:
            self.column = byte
        elif byte < 0x50:
            pass  # no column can be set during read-modify-write
        elif byte & 0xFE == 0xAE:
            self.on = bool(byte & 1)
        elif byte & 0xE0 == 0xC0:
            self.start_line = byte & 31
        elif byte & 0xFC == 0xB8:
            self.page = byte & 3
        elif byte & 0xFE == 0xA0:
            self.reversed = bool(byte & 1)
        elif byte & 0xFE == 0xA4:
            self.static = bool(byte & 1)
        elif byte & 0xFE == 0xA8:
            self.duty = 32 if byte & 1 else 16
        elif byte == 0xE0:
            self.saved_column = self.column
        elif byte == 0xEE:
            if self.saved_column is not None:
                self.column, self.saved_column = self.saved_column, None
        elif byte == 0xE2:
            self.start_line, self.page = 0, 3
        else:
            self.fault(f"SBN1661G has no command {byte:#04x}")

    def dot(self, segment, common):
        return self.on and (self.static or super().dot(segment, common % self.duty))


class Sbn0064g(Chip):
    columns, pages = 64, 8

    def reset(self):
        super().reset()
        self.page, self.column = random.randrange(8), random.randrange(64)

    def command(self, byte):
        if byte & 0xFE == 0x3E:
            self.on = bool(byte & 1)
        elif byte & 0xC0 == 0x40:
            self.column = byte & 63
        elif byte & 0xF8 == 0xB8:
            self.page = byte & 7
        elif byte & 0xC0 == 0xC0:
            self.start_line = byte & 63
        else:
            self.fault(f"SBN0064G has no command {byte:#04x}")

    def data(self, byte):
        super().data(byte)
        self.column %= 64


class St7567(Chip):
    """Its glass shows a picture only with the right bias and voltage. The defaults are the G1203E0's."""

    columns, pages = 132, 8

    def __init__(self, fault, rows=32, biases=(0,), readable=(6.2, 6.8), most_volts=7.4, rows_reversed=False):
        self.rows, self.biases, self.readable, self.most_volts, self.rows_reversed = (
            rows,
            biases,
            readable,
            most_volts,
            rows_reversed,
        )
        super().__init__(fault)

    def reset(self):
        super().reset()
        self.power = self.bias = 0
        self.inverse = self.all_on = False
        self.soft_reset()

    def soft_reset(self):
        self.start_line = self.page = self.column = 0
        self.ratio, self.volume, self.flipped, self.awaited = 5.0, 32, False, None

    @property
    def volts(self):
        return self.ratio * (99 + self.volume) / 162 * 2.1

    def command(self, byte):
        awaited, self.awaited = self.awaited, None
        if awaited == 0x81:
            self.volume = byte & 63
        elif awaited or byte in (0xE0, 0xE3, 0xEE):
            pass
        elif byte in (0x81, 0xF8):
            self.awaited = byte
        elif byte < 0x10:
            self.column = self.column & 0xF0 | byte
        elif byte < 0x20:
            self.column = self.column & 0x0F | (byte & 15) << 4
        elif byte < 0x28:
            self.ratio = 3.0 + (byte & 7) / 2
        elif byte < 0x30:
            self.power = byte & 7
        elif byte & 0xC0 == 0x40:
            self.start_line = byte & 63
        elif byte & 0xF0 == 0xB0:
            self.page = byte & 15
        elif byte & 0xF0 == 0xC0:
            self.flipped = bool(byte & 8)
        elif byte == 0xE2:
            self.soft_reset()
        elif name := {0xA0: "reversed", 0xA2: "bias", 0xA4: "all_on", 0xA6: "inverse", 0xAE: "on"}.get(
            byte & 0xFE
        ):
            setattr(self, name, bool(byte & 1))
        else:
            self.fault(f"ST7567 has no command {byte:#04x}")
        if self.power & 2 and self.volts > self.most_volts:
            self.fault(f"V0 is {self.volts:.1f} V on a glass that takes {self.most_volts} V at most")

    def dot(self, segment, common):
        if not (
            self.on
            and self.power == 7
            and self.bias in self.biases
            and self.readable[0] <= self.volts <= self.readable[1]
        ):
            return False
        row = common if self.flipped == self.rows_reversed else self.rows - 1 - common
        return self.all_on or super().dot(segment, row) != self.inverse


class Oled(Chip):
    """What the OLED controllers share.

    The glass is upright with A1 and C8, and starts at RAM column `first`.
    """

    columns, pages = 128, 8
    operands = dict.fromkeys((0x81, 0xA8, 0xD3, 0xD5, 0xD9, 0xDA, 0xDB), 1)
    pump_at_reset = True

    def __init__(self, fault, rows=64, first=0, com_pins=0x12):
        self.rows, self.first, self.com_pins = rows, first, com_pins
        super().__init__(fault)

    def reset(self):
        super().reset()
        self.flipped = self.inverse = self.all_on = False
        self.pump, self.pending = self.pump_at_reset, []
        self.registers = {0x81: 0x7F, 0xA8: 63, 0xD3: 0, 0xDA: 0x12}

    def command(self, byte):
        self.pending.append(byte)
        if len(self.pending) > self.operands.get(self.pending[0], 0):
            whole, self.pending = self.pending, []
            self.carry_out(*whole)

    def carry_out(self, byte, *operands):
        if operands:
            self.registers[byte] = operands[0]
        elif byte < 0x10:
            self.column = self.column & 0xF0 | byte
        elif byte < 0x20:
            self.column = self.column & 0x0F | (byte & 15) << 4
        elif byte & 0xC0 == 0x40:
            self.start_line = byte & 63
        elif byte & 0xF8 == 0xB0:
            self.page = byte & 7
        elif byte & 0xF0 == 0xC0:
            self.flipped = bool(byte & 8)
        elif name := {0xA0: "reversed", 0xA4: "all_on", 0xA6: "inverse", 0xAE: "on"}.get(byte & 0xFE):
            setattr(self, name, bool(byte & 1))
        elif byte != 0xE3:
            self.fault(f"{type(self).__name__.upper()} has no command {byte:#04x}")

    def data(self, byte):
        # A0 and A1 act as a byte is stored, and leave what RAM already holds.
        if self.column < self.columns:
            self.ram[self.page][self.column if self.reversed else self.columns - 1 - self.column] = byte
        self.advance()

    def advance(self):
        self.column += 1

    def dot(self, segment, common):
        if not (
            self.on
            and self.pump
            and self.registers[0xA8] & 63 == self.rows - 1
            and self.registers[0xDA] & 0x30 == self.com_pins & 0x30
        ):
            return False
        line = (
            (common if self.flipped else self.rows - 1 - common) + self.start_line + self.registers[0xD3]
        ) % 64
        return self.all_on or bool(self.ram[line // 8][segment + self.first] >> line % 8 & 1) != self.inverse


class Sh1106(Oled):
    """Page addressing only."""

    columns = 132
    operands = Oled.operands | {0xAD: 1}

    def carry_out(self, byte, *operands):
        if byte == 0xAD:
            self.pump = bool(operands[0] & 1)
        elif not (0x30 <= byte <= 0x33 or byte in (0xE0, 0xEE)):
            super().carry_out(byte, *operands)


class Ssd1309(Oled):
    """Page, horizontal and vertical addressing. The module makes its own high voltage, so 8D does nothing."""

    HORIZONTAL, VERTICAL, PAGE = range(3)
    operands = Oled.operands | {0x20: 1, 0x21: 2, 0x22: 2, 0xA3: 2, 0x8D: 1, 0xFD: 1}

    def reset(self):
        super().reset()
        self.registers[0x20] = self.PAGE
        self.column_window, self.page_window = (0, self.columns - 1), (0, 7)

    def carry_out(self, byte, *operands):
        if byte in (0x21, 0x22) and self.registers[0x20] & 3 == self.PAGE:
            self.fault("a window was set in page addressing mode")
        elif byte == 0x21:
            self.column_window = operands if self.columns > 128 else [column & 127 for column in operands]
            self.column = self.column_window[0]
        elif byte == 0x22:
            self.page_window = [page & 7 for page in operands]
            self.page = self.page_window[0]
        elif byte != 0x2E:
            super().carry_out(byte, *operands)

    def advance(self):
        mode = self.registers[0x20] & 3
        if mode == self.PAGE:
            self.column = (self.column + 1) % self.columns
            return
        for axis in ("column", "page") if mode == self.HORIZONTAL else ("page", "column"):
            first, last = getattr(self, f"{axis}_window")
            wraps = getattr(self, axis) >= last
            setattr(self, axis, first if wraps else getattr(self, axis) + 1)
            if not wraps:
                return


class Ssd1306(Ssd1309):
    """Dark until its charge pump is on."""

    operands = Ssd1309.operands | {0x23: 1, 0xAD: 1, 0xD6: 1}
    pump_at_reset = False

    def carry_out(self, byte, *operands):
        if byte == 0x8D:
            self.pump = bool(operands[0] & 4)
        else:
            super().carry_out(byte, *operands)


class Ssd1305(Ssd1309):
    columns = 132
    operands = Ssd1309.operands | {0x82: 1, 0x91: 4, 0xAD: 1, 0xD8: 1}
