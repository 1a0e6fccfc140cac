"""oled.py LIBRARY: shows picture.png in the way that the library's own examples do, and waits."""

import signal
import sys

from PIL import Image

library, picture = sys.argv[1], Image.open("picture.png").convert("1")
if library == "adafruit":
    import adafruit_ssd1306
    import board

    display = adafruit_ssd1306.SSD1306_I2C(*picture.size, board.I2C())
    display.image(picture)
    display.show()
else:
    from luma.core.interface.serial import i2c
    from luma.oled import device

    display = getattr(device, library)(i2c(port=1, address=0x3C), *picture.size)
    display.display(picture)
signal.pause()
