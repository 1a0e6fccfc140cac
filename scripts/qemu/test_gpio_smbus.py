"""An SSD1306 on the kernel's i2c-stub, which knows only SMBus. scripts/test-gpio runs this."""

import unittest

from guest import Guest, run_in_order, wait_for
from oled import TRACING, glass_after
from pictures import picture

SETTINGS = "--output gpio --panel ssd1306 --i2c 0"
MIRROR = f"fbglass mirror {SETTINGS} --source /tmp/screen --format mono-vlsb --heal 0"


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
        screen = self.guest.output_of("cat /tmp/screen")
        expected = picture(lambda x, y: screen[y // 8 * 128 + x] >> y % 8 & 1)
        wait_for(expected, lambda: glass_after(self.guest.run(f"cat {TRACING}/trace")))


run_in_order(Smbus)
