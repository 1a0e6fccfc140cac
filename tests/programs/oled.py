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
elif library == "displayio":
    import adafruit_displayio_ssd1306
    import board
    import displayio
    import i2cdisplaybus

    bus = i2cdisplaybus.I2CDisplayBus(board.I2C(), device_address=0x3C)
    display = adafruit_displayio_ssd1306.SSD1306(bus, width=picture.width, height=picture.height)
    bitmap, palette, group = displayio.Bitmap(*picture.size, 2), displayio.Palette(2), displayio.Group()
    palette[0], palette[1] = 0x000000, 0xFFFFFF
    for index, level in enumerate(picture.convert("L").tobytes()):
        bitmap[index] = level // 255
    group.append(displayio.TileGrid(bitmap, pixel_shader=palette))
    display.root_group = group
else:
    from luma.core.interface.serial import i2c
    from luma.oled import device

    display = getattr(device, library)(i2c(port=1, address=0x3C), *picture.size)
    display.display(picture)
signal.pause()
