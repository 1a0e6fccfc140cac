#!/usr/bin/env python3
"""Runs the release binary, or $BINARY, on the virtual Pi. From the project's root: check.py [NAME...]"""

import errno
import json
import os
import random
import subprocess
import sys
import tempfile
import time

from bench import REVISIONS
from chips import Ssd1306
from modules import LARGER, MODELS, POPULAR, oled

from daemon import BINARY, Daemon, Short, noise, require


def wires():
    """Every module, bus and board shows the exact picture and keeps every datasheet time."""
    setups = [
        (panel, bus, board) for panel, model in MODELS.items() for bus in model.timing for board in REVISIONS
    ]
    for panel, bus, board in setups:
        with Daemon(panel, board=board, bus=bus, jitter=True) as lcd:
            lcd.cost_of(noise(lcd.dots, 1))
            lcd.cost_of(noise(lcd.dots, 2))
            require(lcd.stop() == 0, f"{lcd.name}: SIGTERM is no clean exit")
    return f"{len(setups)} set-ups exact"


def diff():
    """A still picture costs nothing; one dot costs its byte and its address."""
    for panel in MODELS:
        with Daemon(panel) as lcd:
            picture = bytearray(noise(lcd.dots, 3))
            lcd.cost_of(picture)
            lcd.watch(0.5)
            require(not lcd.take_counts()["cycles"], f"{panel}: bus traffic under a still picture")
            half = lcd.width // 2
            for x, y in (0, 0), (half - 1, 9), (half, 9), (lcd.width - 1, lcd.height - 1):
                picture[y * lcd.width + x] ^= 255
                cycles = lcd.cost_of(picture)["cycles"]
                require(
                    cycles <= 3 + (panel == "g1203e0"), f"{panel}: {cycles} cycles for the dot at {x},{y}"
                )
    return "0 cycles when still, at most 3 (ST7567: 4) for a dot"


def formats():
    """Each pixel format gives the same picture, whatever its spare bits and row padding hold."""
    pixels = {"gray8": (b"\0", b"\xff"), "rgb565": (b"\0\0", b"\xff\xff"), "rgb888": (b"\0" * 3, b"\xff" * 3)}
    pixels["xrgb8888"] = (b"\0\0\0\xff", b"\xff\xff\xff\0")
    picture = noise(122 * 32, 4)
    for name, (dark, light) in pixels.items():
        with Daemon("pg12232", format=name, stride=512) as lcd:
            rows = (b"".join(light if dot else dark for dot in picture[y * 122 :][:122]) for y in range(32))
            lcd.draw(b"".join(row.ljust(512, b"\x5a") for row in rows))
            lcd.expect(picture, name)
    return f"{len(pixels)} formats exact"


def source():
    """The buffer may be truncated, deleted or replaced under the daemon."""
    with Daemon("g1206t2") as lcd:
        lcd.cost_of(noise(lcd.dots, 5))
        for seed, upset in enumerate([lambda: os.truncate(lcd.source, 0), lambda: os.unlink(lcd.source)] * 2):
            upset()
            lcd.watch(0.3)
            lcd.cost_of(noise(lcd.dots, seed))
        lcd.source.with_name("next").write_bytes(noise(lcd.dots, 6))
        lcd.source.with_name("next").rename(lcd.source)
        lcd.expect(noise(lcd.dots, 6), "a buffer renamed into place")
    return "5 upsets survived"


def heal():
    """After a brown-out wipes RAM and registers, a still picture comes back by itself."""
    slowest = 0
    for panel in MODELS:
        with Daemon(panel, heal=1) as lcd:
            picture = noise(lcd.dots, 7)
            lcd.cost_of(picture)
            for _ in range(30):
                lcd.watch(0.04)
                require(lcd.module.picture() == picture, f"{panel}: healing disturbs a good picture")
            for chip in lcd.module.chips:
                chip.power_up()
            start = time.monotonic()
            lcd.expect(picture, "the healed picture", within=2.5)
            slowest = max(slowest, time.monotonic() - start)
    return f"healed within {slowest:.1f} s at FBGLASS_HEAL=1"


def bus_time():
    """A whole new picture takes little more than the chips themselves need."""
    figures = []
    for panel, most in ("g1206t2", 17.0), ("pg12232", 0.56), ("g123a", 0.56):
        with Daemon(panel) as lcd:
            lcd.cost_of(noise(lcd.dots, 8))
            took = max(lcd.cost_of(noise(lcd.dots, seed))["bus_ns"] for seed in (9, 10, 11)) / 1e6
            require(took <= most, f"{panel}: {took:.2f} ms a frame, over {most}")
            figures.append(f"{panel} {took:.2f} ms")
    return ", ".join(figures)


def tricks():
    """Clearing writes both halves at once; scrolling moves the start line."""
    figures = []
    for panel, clear in ("g1206t2", 530), ("pg12232", 255):
        with Daemon(panel) as lcd:
            picture = noise(lcd.dots, 12)
            lcd.cost_of(picture)
            for rows in 8, 8, 1, 1:
                picture = picture[rows * lcd.width :] + noise(rows * lcd.width, picture)
                scroll = lcd.cost_of(picture)["cycles"]
                require(scroll <= lcd.width + 12, f"{panel}: {scroll} cycles to scroll by {rows}")
            cycles = lcd.cost_of(b"\xff" * lcd.dots)["cycles"]
            require(cycles <= clear, f"{panel}: {cycles} cycles to clear")
            figures.append(f"{panel} scrolls in {scroll}, clears in {cycles} cycles")
    return ", ".join(figures)


def boards():
    """A Pi 5 with no gpiochip0 needs no setting. A board that is no Pi needs only its pins."""
    for panel in MODELS:
        with Daemon(panel, board="pi5-renumbered") as lcd:
            lcd.cost_of(noise(lcd.dots, 13))
    parallel = {
        "pin_data": ",".join(f"1:{line}" for line in range(4, 12)),
        "pin_e": "1:1",
        "pin_rw": "GPIO19",
        "pin_cs": "0:5,0:6",
    }
    for panel, pins in ("g1206t2", parallel), ("g1203e0", {}):
        with Daemon(panel, board="no-pi", pin_a0="1:0", pin_reset="0:4", pin_backlight="none", **pins) as lcd:
            lcd.cost_of(noise(lcd.dots, 14))
            lcd.cost_of(noise(lcd.dots, 15))
    return "exact on a renumbered Pi 5 and on a board that is no Pi"


def unplug(panel="g1203e0"):
    """While the bus fails, nothing claims to be shown. The picture is back soon after the module is."""
    with Daemon(panel) as lcd:
        lcd.cost_of(noise(lcd.dots, 16))
        before = lcd.control("snapshot", "-").stdout
        lcd.unplug()
        lcd.draw(noise(lcd.dots, 17))
        lcd.watch(6)
        require(lcd.control("set", "fps=25").returncode == 1, f"{panel}: set succeeds while the bus fails")
        require(
            json.loads(lcd.control("status", "--json").stdout).get("panel_state") == "failing",
            f"{panel}: status hides the failing bus",
        )
        snapshot = lcd.control("snapshot", "-")
        require(
            snapshot.returncode == 1 or snapshot.stdout == before,
            f"{panel}: the snapshot has a picture that was never sent",
        )
        lcd.plug_in()
        lcd.expect(noise(lcd.dots, 17), "the picture of a module that came back", within=2)
    return "told the truth, and came back"


def goodbye():
    """With ON_EXIT=keep, what was drawn just before SIGTERM stays on the glass."""
    for panel in "g1206t2", "g1203e0":
        with Daemon(panel, on_exit="keep", fps=2) as lcd:
            lcd.cost_of(noise(lcd.dots, 18))
            lcd.draw(noise(lcd.dots, 19))
            lcd.stop()
            require(lcd.module.picture() == noise(lcd.dots, 19), f"{panel}: the last picture is lost at exit")
    return "the last picture stays"


def backlight():
    """An active-low backlight is lit by a low pin, goes out when idle, and lights again on a change."""
    with Daemon("g1206t2", pin_backlight=14, backlight_active="low", idle=1) as lcd:
        lcd.cost_of(noise(lcd.dots, 20))
        require(not lcd.module.level(14), "an active-low backlight is driven high")
        lcd.watch(1.6)
        require(lcd.module.level(14), "the backlight is still on after IDLE")
        lcd.cost_of(noise(lcd.dots, 21))
        require(not lcd.module.level(14), "a change does not light the backlight")
        lcd.stop()
        require(lcd.module.level(14), "the backlight is on after exit")
    return "active low, idle and exit"


def popular(models=POPULAR):
    """The common OLEDs and LCDs show the exact picture on each of their buses, heal, and go dark at exit."""
    setups = [(panel, bus) for panel, model in models.items() for bus in model.timing]
    for panel, bus in setups:
        with Daemon(
            panel, bus=bus, heal=1, heal_power="on" if panel.startswith("sh110") else None, jitter=True
        ) as lcd:
            lcd.cost_of(noise(lcd.dots, 22))
            lcd.cost_of(noise(lcd.dots, 23))
            for _ in range(30):
                lcd.watch(0.04)
                require(
                    lcd.module.picture() == noise(lcd.dots, 23),
                    f"{lcd.name}: healing disturbs a good picture",
                )
            for chip in lcd.module.chips:
                chip.power_up()
            before = lcd.module.faults.copy()
            lcd.expect(noise(lcd.dots, 23), "the healed picture", within=2.5)
            if panel in LARGER:  # a brown-out can cut one of their long commands in two
                lcd.module.faults = before
            require(
                lcd.stop() == 0 and len(set(lcd.module.picture())) == 1,
                f"{lcd.name}: not blank after SIGTERM",
            )
    unplug("ssd1306")
    return f"{len(setups)} set-ups exact"


# The most bytes for a frame, a dot, a digit and a scroll.
OLED_LIMITS = {
    "ssd1306": (1080, 11, 57, 142),
    "ssd1306-128x32": (540, 11, 57, 142),
    "sh1106": (1080, 11, 57, 142),
}


def wire(limits=OLED_LIMITS):
    """Bytes on an I2C bus, addresses included. For any change luma.oled sends 1034, 522 and 1080."""
    figures = []
    for panel, (whole, dot, digit, scroll) in limits.items():
        with Daemon(panel) as lcd:
            lcd.cost_of(noise(lcd.dots, 24))
            picture = bytearray(noise(lcd.dots, 25))
            costs = {"a frame": (lcd.cost_of(picture), whole)}
            picture[9 * lcd.width + 70] ^= 255
            costs["a dot"] = lcd.cost_of(picture), dot
            for at in (y * lcd.width + x for y in range(8, 32) for x in range(40, 52)):
                picture[at] ^= 255
            costs["a 12x24 digit"] = lcd.cost_of(picture), digit
            costs["a scroll"] = lcd.cost_of(picture[8 * lcd.width :] + noise(8 * lcd.width, 26)), scroll
            for what, (counts, most) in costs.items():
                require(
                    counts["wire_bytes"] <= most,
                    f"{panel}: {counts['wire_bytes']} bytes for {what}, over {most}",
                )
            figures.append(f"{panel} {'/'.join(str(counts['wire_bytes']) for counts, _ in costs.values())}")
    return "frame/dot/digit/scroll: " + ", ".join(figures)


def commands_to(lcd):
    """A list that grows by each command that the OLED carries out, without its arguments."""
    heard, chip = [], lcd.module.chips[0]
    carry_out = chip.carry_out
    chip.carry_out = lambda byte, *operands: (heard.append(byte), carry_out(byte, *operands))
    return heard


def flaky():
    """One I2C write in ten fails half-way.

    Every picture arrives, no command fails, and the display is never switched off.
    """
    for panel in "ssd1306", "sh1106":
        with Daemon(panel, heal=1) as lcd:
            lcd.cost_of(noise(lcd.dots, 27))
            heard = commands_to(lcd)
            lcd.spoil_i2c(one_in=10)
            for seed in range(12):
                lcd.draw(noise(lcd.dots, seed))
                require(
                    lcd.control("set", f"contrast={100 + seed}").returncode == 0,
                    f"{panel}: set fails for one lost write",
                )
                lcd.expect(noise(lcd.dots, seed), within=1.5)
            require(0xAE not in heard, f"{panel}: switched off {heard.count(0xAE)} times")
            lcd.spoil_i2c()
    return "24 pictures arrived, with the display on throughout"


def adapters():
    """An adapter that takes only short writes shows the picture, however it refuses a long one."""
    limits = (61, errno.EINVAL), (64, errno.EOPNOTSUPP), (32, errno.EOPNOTSUPP), (64, errno.EIO)
    for longest, refusal in limits:
        with Daemon("ssd1306") as lcd:
            lcd.spoil_i2c(longest=longest, too_long=refusal)
            lcd.draw(noise(lcd.dots, 28))
            lcd.expect(
                noise(lcd.dots, 28), f"the picture, with {errno.errorcode[refusal]} above {longest} bytes,"
            )
    return f"{len(limits)} adapters exact"


def quiet():
    """Healing mends an SH1106's RAM, and sends none of the commands that may blink it."""
    for bus in "i2c", "spi":
        with Daemon("sh1106", bus=bus, heal=1) as lcd:
            lcd.cost_of(noise(lcd.dots, 29))
            heard = commands_to(lcd)
            lcd.module.chips[0].ram[3][:] = bytes(132)
            lcd.watch(2.5)
            lcd.expect(noise(lcd.dots, 29), "the healed picture")
            risky = {0xA8, 0xAD, 0xAE, 0xAF, 0xD5, 0xD9, 0xDB} & set(heard)
            require(not risky, f"{lcd.name}: healing sends {bytes(sorted(risky)).hex(' ')}")
    return "healed without a command that may blink"


def white_picture(file):
    file.write(b"P5 128 64 255\n" + b"\xff" * 128 * 64)
    return file.name


def power():
    """POWER=off outlasts new pictures and healing. `switch-off` puts out an OLED that a command left lit."""
    for panel in "ssd1306", "g1206t2":
        with Daemon(panel, heal=1) as lcd:
            lcd.cost_of(noise(lcd.dots, 30))
            require(lcd.control("set", "power=off").returncode == 0, f"{panel}: no POWER")
            lcd.draw(noise(lcd.dots, 31))
            lcd.watch(1.5)
            require(not any(chip.on for chip in lcd.module.chips), f"{panel}: on under POWER=off")
            lcd.control("set", "power=on")
            lcd.expect(noise(lcd.dots, 31))
    with (
        tempfile.NamedTemporaryFile(buffering=0) as file,
        Daemon("ssd1306", ("show", white_picture(file))) as lcd,
    ):
        lcd.watch(10)
        require(lcd.module.chips[0].on, "show leaves no picture")
        subprocess.run([BINARY, "switch-off"], env=lcd.board_env, capture_output=True, timeout=10)
        lcd.poll()
        require(not lcd.module.chips[0].on, "an OLED stays lit through a shutdown")
    return "off on request, and at shutdown"


def clones():
    """An SSD1315 works by name, other COM wiring by a setting, and SCROLL=off keeps to the visible rows."""
    for panel, model, more in (
        ("ssd1315", POPULAR["ssd1306"], {}),
        ("ssd1306", oled(Ssd1306, 128, 64, com_pins=0x02), {"com_pins": "sequential"}),
    ):
        with Daemon(panel, model=model, **more) as lcd:
            lcd.cost_of(noise(lcd.dots, 32))
    with Daemon("ssd1306-128x32", scroll="off") as lcd:
        heard, picture = commands_to(lcd), noise(lcd.dots, 33)
        for _ in range(3):
            lcd.cost_of(picture := picture[8 * lcd.width :] + noise(8 * lcd.width, picture))
        require(
            not [byte for byte in heard if 0x41 <= byte <= 0x7F or 0xB4 <= byte <= 0xB7],
            "SCROLL=off scrolls, or writes hidden pages",
        )
    return "3 set-ups exact"


def larger():
    """The same for the taller, the grey and the row-wise controllers."""
    return popular(LARGER)


def greys():
    """Sixteen greys arrive exactly. A level between two is dithered, and holds still under noise."""
    for panel in "ssd1322", "ssd1327":
        with Daemon(panel, bus="spi") as lcd:
            rng = random.Random(34)
            lcd.cost_of(bytes(17 * rng.randrange(16) for _ in range(lcd.dots)))
            ramp = bytes(40 + x // 8 * 3 for _ in range(lcd.height) for x in range(lcd.width))
            for picture in ramp, bytes(level + rng.randint(-1, 1) for level in ramp):
                before = lcd.module.picture()
                lcd.draw(picture)
                lcd.watch(0.6)
                shown = lcd.module.picture()
                for left in range(0, lcd.width, 8):
                    error = sum(
                        sum(shown[x :: lcd.width]) - sum(ramp[x :: lcd.width]) for x in range(left, left + 8)
                    ) / (8 * lcd.height)
                    require(abs(error) <= 2, f"{panel}: level {ramp[left]} shows {error:+.1f} off")
            flips = sum(a != b for a, b in zip(before, shown, strict=True))
            require(flips <= lcd.dots // 1000, f"{panel}: noise of one level changes {flips} dots")
    return "16 greys exact, tones true and still"


def larger_wire():
    """Bytes on the wire for a frame, a dot, a digit and a scroll.

    luma's are 2160 for each on the sh1107 and 507 on the pcd8544; 8220, 9, 151 and 8220 on the ssd1322;
    8232, 12, 154 and 8232 on the ssd1327.
    """
    most = {"sh1107": (2160, 11, 57, 2160), "ssd1322": (8220, 9, 151, 1060), "ssd1327": (8232, 12, 154, 550)}
    return wire(most | {"pcd8544": (530, 5, 48, 530), "st7920": (2450, 10, 340, 2450)})


CHECKS = {check.__name__: check for check in (wires, diff, formats, source, heal, bus_time, tricks)}
CHECKS |= {check.__name__: check for check in (boards, unplug, goodbye, backlight, popular, wire)}
CHECKS |= {
    check.__name__: check for check in (flaky, adapters, quiet, power, clones, larger, greys, larger_wire)
}
if not os.access(BINARY, os.X_OK):
    sys.exit("no release binary: run cargo build --release")
short = []
for name in sys.argv[1:] or CHECKS:
    try:
        print(f"{name}: {CHECKS[name]()}", flush=True)
    except Short as reason:
        short.append(f"{name} FALLS SHORT: {reason}")
sys.exit("\n".join(short) or None)
