"""Draws frames with one of luma's devices, and prints the I2C messages that it sends.

The argument names the device. Standard input has the frames, with # for a set pixel, a hexadecimal digit
for a grey, and an empty line between frames. Each line of output is a message in hexadecimal, or
"frame" before a frame's messages.
"""

import importlib
import sys
from unittest.mock import Mock


def log(message: list[int]) -> None:
    print(bytes(message).hex(" "))


def main() -> None:
    smbus = Mock()
    smbus.i2c_msg.write = lambda _address, message: message
    smbus.SMBus().i2c_rdwr = log
    smbus.SMBus().write_i2c_block_data = lambda _address, control, block: log([control, *block])
    sys.modules["smbus2"] = smbus

    name = sys.argv[1]
    frames = [frame.split() for frame in sys.stdin.read().split("\n\n")]
    width, height = len(frames[0][0]), len(frames[0])
    oleds, lcds = (importlib.import_module(f"luma.{kind}.device") for kind in ("oled", "lcd"))
    bus = importlib.import_module("luma.core.interface.serial").i2c()
    if hasattr(oleds, name):
        device = getattr(oleds, name)(bus, width=width, height=height)
    else:
        device = getattr(lcds, name)(bus, gpio=Mock())
    device.persist = True

    for rows in frames:
        image = importlib.import_module("PIL.Image").new("L", (width, height))
        image.putdata([17 * ".123456789abcde#".index(dot) for row in rows for dot in row])
        print("frame")
        device.display(image.convert(device.mode))


main()
