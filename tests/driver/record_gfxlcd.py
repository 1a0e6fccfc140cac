"""Draws a picture with gfxlcd's NJU6450 driver, and prints what that does to the pins.

The argument is the picture, with # for a driven dot. Each line of output is a pin's name and its
level, or "sleep" and nanoseconds.
"""

import importlib
import sys
import time
from unittest.mock import Mock


def main() -> None:
    board = Mock()
    sys.modules.update({"RPi": board, "RPi.GPIO": board.GPIO})
    wires = importlib.import_module("gfxlcd.driver.nju6450.gpio").GPIO()
    names = {pin: name for name, pin in wires.pins.items()}
    board.GPIO.output = lambda pin, level: print(names[pin], level)
    time.sleep = lambda seconds: print("sleep", round(seconds * 1e9))

    rows = sys.argv[1].split()
    lcd = importlib.import_module("gfxlcd.driver.nju6450.nju6450").NJU6450(len(rows[0]), len(rows), wires)
    lcd.init()
    for y, row in enumerate(rows):
        for x, dot in enumerate(row):
            lcd.draw_pixel(x, y, int(dot == "#"))
    lcd.flush(True)


main()
