"""The modules at the level of pins: what each edge does and which datasheet time it breaks."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import partial

from chips import Sbn0064g, Sbn1661g, Sh1106, Ssd1305, Ssd1306, Ssd1309, St7567
from larger_chips import INVERSE, Pcd8544, Raster, Sh1107, Ssd1322, Ssd1327, St7920

PULLED_UP = 0x1FF  # GPIO 0-8 rest high, the others low
NEVER = -(10**18)


@dataclass
class Wiring:
    """BCM pin numbers."""

    data: tuple = (20, 21, 22, 23, 24, 25, 26, 27)
    a0: int = 16
    e: int = 17
    e2: int = 18
    rw: int = 19
    cs: tuple = (5, 6)
    reset: int = 4
    i2c_address: int = 0x3C


@dataclass
class Timing:
    """Minimum times in nanoseconds."""

    cycle: int
    pulse: int
    rest: int
    address_setup: int
    data_setup: int
    hold: int = 10
    busy: int = 0


@dataclass
class Model:
    chip: type
    chips: int
    width: int
    height: int
    timing: dict = field(default_factory=dict)  # by bus; the first is the default
    selected_level: int = 0
    strobe_per_chip: bool = False
    needs_clock: bool = False
    negative: bool = False  # a driven dot is light
    spi_hz: int = 20_000_000
    reset_ns: int = 1000
    wiring: dict = field(default_factory=dict)  # by bus, where it is not the default


SBN1661G = {"6800": Timing(1000, 80, 0, 20, 80), "8080": Timing(1000, 200, 0, 20, 80)}
MODELS = {
    "g1203a9": Model(Sbn1661g, 2, 122, 32, SBN1661G, needs_clock=True),
    "pg12232": Model(Sbn1661g, 2, 122, 32, SBN1661G, needs_clock=True),
    "g123a": Model(Sbn1661g, 2, 122, 32, {"6800": SBN1661G["6800"]}, strobe_per_chip=True, negative=True),
    "g1206t2": Model(
        Sbn0064g, 2, 128, 64, {"6800": Timing(1000, 450, 450, 140, 200, busy=28000)}, selected_level=1
    ),
    "g1203e0": Model(
        St7567,
        1,
        128,
        32,
        {"spi": None, "6800": Timing(240, 80, 80, 0, 40), "8080": Timing(240, 80, 80, 0, 40, hold=20)},
    ),
}

SPI_HAT = {"spi": Wiring(a0=24, reset=25)}


def oled(chip, width, height, spi_hz=10_000_000, **glass):
    buses = {"i2c": None, "spi": None}
    return Model(
        partial(chip, rows=height, **glass),
        1,
        width,
        height,
        buses,
        negative=True,
        spi_hz=spi_hz,
        reset_ns=10_000,
        wiring=SPI_HAT,
    )


POPULAR = {
    "ssd1306": oled(Ssd1306, 128, 64),
    "ssd1306-128x32": oled(Ssd1306, 128, 32, com_pins=0x02),
    "ssd1306-96x16": oled(Ssd1306, 96, 16, com_pins=0x02),
    "ssd1306-72x40": oled(Ssd1306, 72, 40, first=28),
    "ssd1306-64x48": oled(Ssd1306, 64, 48, first=32),
    "ssd1309": oled(Ssd1309, 128, 64),
    "ssd1305-128x32": oled(Ssd1305, 128, 32, spi_hz=4_000_000, first=4),
    "sh1106": oled(Sh1106, 128, 64, spi_hz=4_000_000, first=2),
    "st7567": Model(
        partial(St7567, rows=64, biases=(0, 1), readable=(7.5, 10), most_volts=10.5, rows_reversed=True),
        1,
        128,
        64,
        {"spi": None},
        wiring=SPI_HAT,
    ),
    "ks0108-192x64": replace(
        MODELS["g1206t2"], chips=3, width=192, selected_level=0, wiring={"6800": Wiring(cs=(5, 6, 7))}
    ),
}


def larger(chip, width, height, buses, spi_hz, reset_ns, negative=True, wiring=SPI_HAT):
    return Model(
        chip,
        1,
        width,
        height,
        dict.fromkeys(buses),
        negative=negative,
        spi_hz=spi_hz,
        reset_ns=reset_ns,
        wiring=wiring,
    )


LARGER = {
    "sh1107": larger(Sh1107, 128, 128, ("i2c", "spi"), 4_000_000, 10_000),
    "sh1107-128x64": larger(partial(Sh1107, wide=True), 128, 64, ("i2c", "spi"), 4_000_000, 10_000),
    "ssd1322": larger(Ssd1322, 256, 64, ("spi",), 10_000_000, 100_000),
    "ssd1327": larger(Ssd1327, 128, 128, ("i2c", "spi"), 6_250_000, 100_000),
    "st7920": larger(
        St7920,
        128,
        64,
        ("spi",),
        2_500_000,
        10_000,
        negative=False,
        wiring={"spi": Wiring(a0=None, reset=25)},
    ),
    "pcd8544": larger(Pcd8544, 84, 48, ("spi",), 4_000_000, 100, negative=False),
}
EVERY_MODEL = MODELS | POPULAR | LARGER


class Module:
    def __init__(self, model, bus=None, wiring=None, pwm_chip="pwmchip0"):
        self.model, self.bus = model, bus or next(iter(model.timing))
        self.wiring = wiring or model.wiring.get(self.bus, Wiring())
        self.faults, self.counts = Counter(), Counter()
        self.chips = [model.chip(self.fault) for _ in range(model.chips)]
        self.levels, self.now, self.paused = PULLED_UP, 0, True
        self.changed = [NEVER] * 28
        self.began, self.ended, self.wrote = {}, {}, {}
        self.pwm, self.clock_channel = {}, f"{pwm_chip}/pwm0/"

    def fault(self, text):
        self.faults[text] += 1

    def level(self, pin):
        return self.levels >> pin & 1

    def need(self, what, since, least):
        if self.now - since < least:
            self.fault(f"{what} under {least} ns")

    # ---- events, as virtual_pi.c writes them ----

    def event(self, line):
        time, kind, *rest = line.split()
        if kind == "W":
            return self.set_pwm(*rest)
        if kind == "G":
            self.paused = True
            return
        if not self.paused:
            self.counts["bus_ns"] += max(0, int(time) - self.now)
        self.now, self.paused = max(self.now, int(time)), False
        if kind == "P":
            self.set_pins(int(rest[0], 16) | PULLED_UP & ~int(rest[1], 16))
        elif kind == "I":
            self.i2c_write(bytes.fromhex("".join(rest)))
        else:
            self.transfer(int(rest[0]), int(rest[1]), bytes.fromhex("".join(rest[2:])))

    def set_pwm(self, path, value=""):
        was_clocked, self.pwm[path] = self.clocked, value
        if self.model.needs_clock and was_clocked and not self.clocked:
            self.fault("the clock on CL was stopped: DC on the glass")

    @property
    def clocked(self):
        """Whether CL runs at about 2 kHz, at least 33 us high and low."""
        on, period, high = (
            int(self.pwm.get(self.clock_channel + a, 0)) for a in ("enable", "period", "duty_cycle")
        )
        return bool(on) and 400_000 <= period <= 600_000 and 33_000 <= high <= period - 33_000

    def transfer(self, hz, mode, data):
        if self.bus != "spi":
            return self.fault("an SPI transfer to a module on another bus")
        if hz > self.model.spi_hz or mode & 3 not in (0, 3):
            return self.fault(f"SPI at {hz} Hz in mode {mode & 3}")
        self.counts.update(transfers=1, wire_bytes=len(data))
        if self.model.chip is St7920:
            return self.framed_transfer(hz, data)
        for byte in data:
            self.deliver(self.chips, byte)

    def framed_transfer(self, hz, data):
        """The chip takes a byte as its second half ends, unless it is still busy with the one before."""
        (chip,) = self.chips
        for count, half in enumerate(data, 1):
            if (byte := chip.unframe(half)) is None:
                continue
            at = self.now + count * 8_000_000_000 // hz
            if ready := at >= chip.busy_until:
                chip.busy_until = at + chip.busy_ns(byte)
            else:
                self.fault("a write was lost: the chip stays busy for 72 us, or 1.6 ms after a clear")
            self.deliver([chip] if ready else [], byte, chip.is_data)

    def i2c_write(self, data):
        """A control byte says whether commands or data follow, and with bit 7 that only one does."""
        self.counts.update(transfers=1, wire_bytes=1 + len(data))
        while data:
            control, end = data[0], 2 if data[0] & 0x80 else len(data)
            if control & 0x3F:
                return self.fault(f"{control:#04x} is no I2C control byte")
            for byte in data[1:end]:
                self.deliver(self.chips, byte, is_data=control & 0x40)
            data = data[end:]

    def set_pins(self, levels):
        w, moved = self.wiring, levels ^ self.levels
        self.levels = levels
        self.counts["pin_writes"] += 1
        pins = [pin for pin in range(28) if moved >> pin & 1]
        before = {pin: self.changed[pin] for pin in pins}
        for pin in pins:
            self.changed[pin] = self.now
        if w.reset in pins:
            self.need("RES pulse", before[w.reset], self.model.reset_ns)
            for chip in self.chips:
                chip.reset()
        if self.bus in ("spi", "i2c"):
            return
        strobes = [w.rw] if self.bus == "8080" else [w.e, w.e2] if self.model.strobe_per_chip else [w.e]
        for pin in pins:
            if pin in strobes:
                self.strobe(pin)
            elif pin in w.data or pin in self.address_pins:
                self.need(
                    "hold time", max(self.ended.values(), default=NEVER), self.model.timing[self.bus].hold
                )
                if pin not in w.data and any(self.began[s] > self.ended.get(s, NEVER) for s in self.began):
                    self.fault("A0, R/W or CS moved during a strobe")
        for e in (w.e, w.e2)[: 1 + self.model.strobe_per_chip] if self.model.chip is Sbn1661g else ():
            reading = self.level(e) and self.level(w.rw) if self.level(w.reset) else not self.level(e)
            if reading and self.selected(e):
                self.fault("a selected 5 V chip drives the data bus")

    # ---- one bus cycle ----

    @property
    def address_pins(self):
        w = self.wiring
        selects = () if self.model.strobe_per_chip else w.cs[: self.model.chips]
        return (w.a0, *selects, *(() if self.bus == "8080" else (w.rw,)))

    def selected(self, strobe):
        if self.model.strobe_per_chip:
            return [self.chips[strobe == self.wiring.e2]]
        return [
            c
            for c, cs in zip(self.chips, self.wiring.cs, strict=False)
            if self.level(cs) == self.model.selected_level
        ]

    def strobe(self, pin):
        w, t, chips = self.wiring, self.model.timing[self.bus], self.selected(pin)
        if self.level(pin) == (self.bus == "6800"):
            if chips:
                self.need("cycle time", self.began.get(pin, NEVER), t.cycle)
                self.need("time between strobes", self.ended.get(pin, NEVER), t.rest)
                self.need("address set-up", max(self.changed[p] for p in self.address_pins), t.address_setup)
                self.began[pin] = self.now
        elif self.began.get(pin, NEVER) > self.ended.get(pin, NEVER) or self.began.get(pin) == self.now:
            self.ended[pin] = self.now
            self.need("strobe width", self.began[pin], t.pulse)
            if self.level(w.rw) if self.bus == "6800" else not self.level(w.e):
                return self.fault("a read cycle, with reading not enabled")
            self.need("data set-up", max(self.changed[p] for p in w.data), t.data_setup)
            ready = [chip for chip in chips if self.now - self.wrote.get(chip, NEVER) >= t.busy]
            if len(ready) < len(chips):
                self.fault(f"a write was lost: the chip stays busy for {t.busy} ns")
            self.wrote.update(dict.fromkeys(ready, self.now))
            self.deliver(ready, sum(self.level(p) << bit for bit, p in enumerate(w.data)))

    def deliver(self, chips, byte, is_data=None):
        # RES at rest is high, except that it rests low on an SBN1661G in 80-series mode.
        if self.level(self.wiring.reset) == (self.model.chip is Sbn1661g and self.bus == "8080"):
            return self.fault("a write with RES at the wrong level")
        is_data = self.level(self.wiring.a0) if is_data is None else is_data
        self.counts["cycles"] += 1
        self.counts["data" if is_data else "commands"] += 1
        for chip in chips:
            (chip.data if is_data else chip.command)(byte)
            if self.model.needs_clock and chip.on and not self.clocked:
                self.fault("display on with no 2 kHz clock on CL: DC on the glass")

    def picture(self):
        """What a person sees: one byte a dot, row by row, 255 light and 0 dark.

        A grey is 17 times its level.
        """
        m, span = self.model, self.model.width // self.model.chips
        if isinstance(chip := self.chips[0], Raster):
            return chip.glass() if m.negative else chip.glass().translate(INVERSE)
        scanning = self.clocked or not m.needs_clock
        return bytes(
            255 * ((scanning and self.chips[x // span].dot(x % span, y)) == m.negative)
            for y in range(m.height)
            for x in range(m.width)
        )
