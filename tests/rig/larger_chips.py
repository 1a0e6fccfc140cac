"""The larger and the grey controllers at the level of commands and display RAM, from their datasheets."""

import random

INVERSE = bytes(range(255, -1, -1))
LOW_BIT_FIRST = [bytes(255 * (byte >> bit & 1) for bit in range(8)) for byte in range(256)]
HIGH_NIBBLE_FIRST = [bytes((17 * (byte >> 4), 17 * (byte & 15))) for byte in range(256)]


class Raster:
    """Display RAM as lines of one byte a dot, so that it is quick to read whole. It powers up holding noise.

    `glass()` tells how hard each dot is driven, row by row, from 0 to 255.
    """

    lines = segments = 0
    shades = (0, 255)

    def __init__(self, fault):
        self.fault = fault
        self.power_up()

    def power_up(self):
        self.ram = [bytearray(random.choices(self.shades, k=self.segments)) for _ in range(self.lines)]
        self.reset()

    def reset(self):
        self.on = self.inverse = self.all_on = False

    def complain(self, text):
        self.fault(f"{type(self).__name__.upper()} {text}")

    def unknown(self, byte):
        self.complain(f"has no command {byte:#04x}")

    def shown(self, dots):
        return b"\xff" * len(dots) if self.all_on else dots.translate(INVERSE) if self.inverse else dots


class LargeOled(Raster):
    """A line of RAM is a COM and a place in it a segment.

    Segments are mirrored as a byte is stored, COMs at once.
    """

    lines = 128
    operands, at_reset = {}, {}
    MULTIPLEX = OFFSET = START_LINE = None

    def reset(self):
        super().reset()
        self.flipped, self.pending = False, []
        self.registers = {self.MULTIPLEX: 127, self.OFFSET: 0, self.START_LINE: 0} | self.at_reset

    def command(self, byte):
        self.pending.append(byte)
        if len(self.pending) > self.operands.get(self.pending[0], 0):
            whole, self.pending = self.pending, []
            self.carry_out(*whole)

    def scan(self, commons, segments, lit):
        """The dots of these COMs in turn. All are dark if the scan misses one of them."""
        last, offset, start = (
            self.registers[name] & 127 for name in (self.MULTIPLEX, self.OFFSET, self.START_LINE)
        )
        turns = [((last - common if self.flipped else common) + offset) % 128 for common in commons]
        dots = b"".join(self.ram[(start + turn) % 128][segments] for turn in turns)
        return self.shown(dots) if self.on and lit and max(turns) <= last else bytes(len(dots))


class Sh1107(LargeOled):
    """A column is a COM. The module makes its own high voltage, so the converter may be on or off."""

    segments = 128
    operands = dict.fromkeys((0x81, 0xA8, 0xAD, 0xD3, 0xD5, 0xD9, 0xDB, 0xDC), 1)
    at_reset = {0x81: 0x80}
    MULTIPLEX, OFFSET, START_LINE = 0xA8, 0xD3, 0xDC

    def __init__(self, fault, wide=False):
        self.wide = wide
        super().__init__(fault)

    def reset(self):
        super().reset()
        self.reversed = self.vertical = False
        self.page = self.column = 0

    def carry_out(self, byte, *operands):
        if byte == 0xAD and self.on:
            self.complain("takes 0xad only while it is off")
        elif operands:
            self.registers[byte] = operands[0]
        elif byte < 0x10:
            self.column = self.column & 0x70 | byte
        elif byte < 0x18:
            self.column = self.column & 0x0F | (byte & 7) << 4
        elif byte & 0xF0 == 0xB0:
            self.page = byte & 15
        elif byte & 0xF0 == 0xC0:
            self.flipped = bool(byte & 8)
        elif name := {0x20: "vertical", 0xA0: "reversed", 0xA4: "all_on", 0xA6: "inverse", 0xAE: "on"}.get(
            byte & 0xFE
        ):
            setattr(self, name, bool(byte & 1))
        elif byte not in (0xE0, 0xE3, 0xEE):
            self.unknown(byte)

    def data(self, byte):
        page, step = (15 - self.page, -1) if self.reversed else (self.page, 1)
        self.ram[self.column][8 * page : 8 * page + 8] = LOW_BIT_FIRST[byte][::step]
        if self.vertical:
            self.page = (self.page + 1) % 16
        else:
            self.column = (self.column + 1) % 128

    def glass(self):
        if self.wide:
            return self.scan(range(95, 31, -1), slice(None), True)
        columns = self.scan(range(128), slice(None), True)
        return b"".join(columns[y::128] for y in range(128))


class GreyOled(LargeOled):
    """Sixteen greys, written through a window. `pulses` is the grey table in force."""

    columns = 0
    shades = range(0, 256, 17)
    OFFSET, START_LINE = 0xA2, 0xA1
    linear, modes, no_ops = (), {}, ()

    def reset(self):
        super().reset()
        self.locked = self.all_off = self.vertical = self.reversed = self.swapped = False
        self.column_window, self.row_window, self.column, self.row = (0, self.columns - 1), (0, 127), 0, 0
        self.pulses = self.linear

    def command(self, byte):
        if not self.locked or self.pending or byte == 0xFD:
            super().command(byte)

    def carry_out(self, byte, *operands):
        if byte in (0x15, 0x75):
            axis, size = ("column", self.columns) if byte == 0x15 else ("row", 128)
            first, last = (operand & (63 if size == 64 else 127) for operand in operands)
            if max(first, last) >= size:
                return self.complain(f"has no {axis} {max(first, last)}")
            setattr(self, f"{axis}_window", (first, last))
            setattr(self, axis, first)
        elif byte == 0xFD:
            self.locked = bool(operands[0] & 4)
        elif operands:
            self.registers[byte] = operands[0]
        elif byte in self.modes:
            self.all_off, self.all_on, self.inverse = (
                self.modes[byte] == mode for mode in ("dark", "lit", "inverse")
            )
        elif byte & 0xFE == 0xAE:
            self.on = bool(byte & 1)
        elif byte == 0xB9:
            self.pulses = self.linear
        elif byte not in self.no_ops:
            self.unknown(byte)

    def table(self, pulses, least, most):
        if pulses != sorted(set(pulses)) or pulses[0] < least or pulses[-1] > most:
            self.complain(f"needs a grey table that rises strictly, within {least} to {most}")
        return [0, *pulses]

    def store(self, dots):
        at = len(dots) * (self.columns - 1 - self.column if self.reversed else self.column)
        self.ram[self.row][at : at + len(dots)] = dots
        for axis in ("row", "column") if self.vertical else ("column", "row"):
            first, last = getattr(self, f"{axis}_window")
            wraps = getattr(self, axis) >= last
            setattr(self, axis, first if wraps else getattr(self, axis) + 1)
            if not wraps:
                return

    def scan(self, commons, segments, lit):
        fitting = self.registers[self.MULTIPLEX] & 127 == len(commons) - 1
        return super().scan(
            commons, segments, lit and fitting and self.registers[0xAB] & 1 and not self.all_off
        )


class Ssd1322(GreyOled):
    """Operands come as data.

    A column is four dots. The glass has dual COMs, and SEG112 and COM63 at its top left.
    """

    columns, segments = 120, 480
    operands = dict.fromkeys(
        (0xA1, 0xA2, 0xAB, 0xB1, 0xB3, 0xB5, 0xB6, 0xBB, 0xBE, 0xC1, 0xC7, 0xCA, 0xFD), 1
    )
    operands |= dict.fromkeys((0x15, 0x75, 0xA0, 0xA8, 0xB4, 0xD1), 2) | {0xB8: 15}
    at_reset = {0xAB: 1, 0xC1: 0x7F, 0xC7: 15}
    MULTIPLEX = 0xCA
    linear = [0, *range(0, 113, 8)]
    modes = {0xA4: "dark", 0xA5: "lit", 0xA6: "normal", 0xA7: "inverse"}

    def reset(self):
        super().reset()
        self.writing = self.dual = self.partial = False
        self.loaded, self.held = self.linear, b""

    def command(self, byte):
        if self.pending:
            self.complain(f"lacks an operand of {self.pending[0]:#04x}: operands need D/C high")
        self.pending, self.writing, self.held = [], False, b""
        super().command(byte)

    def carry_out(self, byte, *operands):
        if byte == 0xA0:
            self.vertical, self.reversed, self.swapped, self.flipped = (
                bool(operands[0] & bit) for bit in (1, 2, 4, 16)
            )
            self.dual = bool(operands[1] & 16) and not operands[0] & 32
        elif byte == 0x5C:
            self.writing = True
        elif byte in (0xA8, 0xA9):
            self.partial = byte == 0xA8 and (operands[0] > 0 or operands[1] < 63)
        elif byte == 0xB8:
            self.loaded = self.table(list(operands), 0, 180)
        elif byte == 0x00:
            self.pulses = self.loaded
        else:
            super().carry_out(byte, *operands)

    def data(self, byte):
        if self.pending:
            super().command(byte)
        elif self.writing:
            self.held += HIGH_NIBBLE_FIRST[byte]
            if len(self.held) == 4:
                dots, self.held = self.held, b""
                self.store(dots if self.swapped != self.reversed else dots[::-1])
        elif not self.locked:
            self.complain("takes data only after 0x5c")

    def glass(self):
        return self.scan(range(63, -1, -1), slice(112, 368), self.dual and not self.partial)


class Ssd1327(GreyOled):
    """A column is two dots. The glass has split COMs, and SEG127 and COM127 at its top left."""

    columns, segments = 64, 128
    operands = dict.fromkeys(
        (0x81, 0xA0, 0xA1, 0xA2, 0xA8, 0xAB, 0xB1, 0xB3, 0xB5, 0xB6, 0xBC, 0xBE, 0xD5, 0xFD), 1
    )
    operands |= {0x15: 2, 0x75: 2, 0x26: 7, 0x27: 7, 0xB8: 15}
    at_reset = {0x81: 0x7F, 0xAB: 1, 0xB1: 0x74}
    MULTIPLEX = 0xA8
    linear = [0, *range(0, 29, 2)]
    modes = {0xA4: "normal", 0xA5: "lit", 0xA6: "dark", 0xA7: "inverse"}
    no_ops = (0x2E, 0x84, 0x85, 0x86, 0xB2, 0xBB)

    def reset(self):
        super().reset()
        self.split = False

    def carry_out(self, byte, *operands):
        if byte == 0xA0:
            self.reversed, self.swapped, self.vertical, self.flipped, self.split = (
                bool(operands[0] & bit) for bit in (1, 2, 4, 16, 64)
            )
        elif byte == 0xB8:
            self.pulses = self.table([operand & 63 for operand in operands], 1, 63)
        elif byte == 0x2F:
            self.complain("scrolls by itself, which is not modelled")
        else:
            super().carry_out(byte, *operands)
        if self.on and self.pulses[15] <= sum(divmod(self.registers[0xB1], 16)):
            self.complain("needs a longest pulse above its two phases together")

    def data(self, byte):
        if not self.locked:
            self.store(HIGH_NIBBLE_FIRST[byte][:: 1 if self.swapped else -1])

    def glass(self):
        return self.scan(range(127, -1, -1), slice(None, None, -1), self.split)


class St7920(Raster):
    """In serial mode.

    Words 8 to 15 are the glass's lower half. Bars stand in for every glyph but the space.
    """

    lines, segments = 64, 256

    def power_up(self):
        self.text = bytearray(random.randbytes(128))
        super().power_up()

    def reset(self):
        super().reset()
        self.extended = self.graphics = self.standby = self.cursor = self.scrolls = self.row_given = False
        self.target, self.step, self.held, self.inverse_lines = "text", 1, b"", set()
        self.row = self.word = self.scroll = self.busy_until = 0
        self.is_data = self.nibble = None

    def unframe(self, byte):
        """Takes eight bits off the wire. Returns the byte that they complete, if any."""
        high, self.nibble = self.nibble, None
        if byte in (0xF8, 0xFA):
            self.is_data = byte == 0xFA
        elif byte & 15:
            self.is_data = None
            self.complain("takes only 0xf8, 0xfa and high nibbles on its serial line")
        elif high is not None:
            return high | byte >> 4
        elif self.is_data is not None:
            self.nibble = byte

    def busy_ns(self, byte):
        return 1_600_000 if byte == 0x01 and not (self.is_data or self.extended) else 72_000

    def command(self, byte):
        row_given, self.row_given, self.standby, self.held = self.row_given, False, False, b""
        if byte == 0:
            self.unknown(byte)
        elif byte & 0xE0 == 0x20:
            if self.extended and byte & 4:  # G cannot change together with RE
                self.graphics = bool(byte & 2)
            self.extended = bool(byte & 4)
        elif not self.extended:
            self.basic_command(byte)
        elif byte & 0x80 and row_given:
            self.target, self.word = "graphics", byte & 15
        elif byte & 0x80:
            self.row, self.row_given = byte & 63, True
        elif byte & 0x40:
            self.scroll = byte & 63
        elif byte >= 0x08:
            self.complain(f"has no extended command {byte:#04x}")
        elif byte & 0x04:
            self.inverse_lines ^= {byte & 3}
        elif byte & 0x02:
            self.scrolls = bool(byte & 1)
        else:
            self.standby = True

    def basic_command(self, byte):
        if byte >= 0x40:
            self.target, self.word = "text" if byte & 0x80 else "glyphs", byte & 63
        elif byte & 0x10:
            pass  # shifts the text alone
        elif byte & 0x08:
            self.on, self.cursor = bool(byte & 4), bool(byte & 3)
        elif byte & 0x04:
            self.step = 1 if byte & 2 else -1
        else:
            self.target, self.word = "text", 0
            if byte == 0x01:
                self.text[:], self.step = b" " * 128, 1

    def data(self, byte):
        if self.row_given:
            return self.complain("was given a row with no word")
        self.standby, self.held = False, self.held + bytes([byte])
        if len(self.held) < 2:
            return
        if self.target == "graphics":
            self.ram[self.row][16 * self.word : 16 * self.word + 16] = self.dots(self.held)
        elif self.target == "text":
            self.text[2 * self.word : 2 * self.word + 2] = self.held
        self.word, self.held = (self.word + self.step) % (16 if self.target == "graphics" else 64), b""

    @staticmethod
    def dots(data):
        return b"".join(LOW_BIT_FIRST[byte][::-1] for byte in data)

    def glass(self):
        if not self.on or self.standby:
            return bytes(128 * 64)
        bars = bytearray(code ^ 0x20 for code in self.text)
        bars[2 * self.word] |= 255 * self.cursor
        text = [int.from_bytes(self.dots(bars[at : at + 32]), "big") for at in range(0, 128, 32)]
        rows = []
        for row in ((common + self.scroll * self.scrolls) % 64 for common in range(32)):
            dots = (int.from_bytes(self.ram[row], "big") * self.graphics ^ text[row // 16]).to_bytes(
                256, "big"
            )
            rows.append(dots.translate(INVERSE) if row // 16 in self.inverse_lines else dots)
        return b"".join(row[at : at + 128] for at in (0, 128) for row in rows)


class Pcd8544(Raster):
    """A line of RAM is a column.

    Its glass shows a picture only with a bias for 40 or 48 rows and enough voltage.
    """

    lines, segments = 84, 48
    biases, least_volts, most_volts = (3, 4), 5.0, 8.5

    def reset(self):
        super().reset()
        self.powered = self.vertical = self.extended = False
        self.mode = self.page = self.column = self.bias = self.voltage = 0

    @property
    def volts(self):
        return 3.06 + 0.06 * self.voltage if self.powered and self.voltage else 0

    def command(self, byte):
        if byte & 0xF8 == 0x20:
            self.powered, self.vertical, self.extended = not byte & 4, bool(byte & 2), bool(byte & 1)
        elif self.extended and byte & 0x80:
            self.voltage = byte & 127
        elif self.extended and byte & 0xF8 == 0x10:
            self.bias = byte & 7
        elif self.extended:
            if byte not in (0x00, 0x04, 0x05, 0x06, 0x07):
                self.complain(f"has no extended command {byte:#04x}")
        elif byte & 0xFA == 0x08:
            self.mode = byte & 5
        elif 0x40 <= byte < 0x40 + 6:
            self.page = byte & 7
        elif 0x80 <= byte < 0x80 + 84:
            self.column = byte & 127
        elif byte:
            self.unknown(byte)
        self.on, self.all_on, self.inverse = self.powered and self.mode > 0, self.mode == 1, self.mode == 5
        if self.volts > self.most_volts:
            self.fault(f"VLCD is {self.volts:.2f} V on a glass that takes {self.most_volts} V at most")

    def data(self, byte):
        self.ram[self.column][8 * self.page : 8 * self.page + 8] = LOW_BIT_FIRST[byte]
        if self.vertical:
            self.column, self.page = divmod((6 * self.column + self.page + 1) % 504, 6)
        else:
            self.page, self.column = divmod((84 * self.page + self.column + 1) % 504, 84)

    def glass(self):
        if not (self.on and self.bias in self.biases and self.least_volts <= self.volts <= self.most_volts):
            return bytes(84 * 48)
        columns = b"".join(self.ram)
        return self.shown(b"".join(columns[y::48] for y in range(48)))
