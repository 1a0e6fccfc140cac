"""The daemon against real kernel framebuffers. scripts/test-vfb runs this."""

import json
import unittest

from guest import Guest, run_in_order, wait_for
from pictures import from_pbm, negative, noise, picture

LOAD_VFB = "insmod /vfb.ko vfb_enable=1"


class Vfb(unittest.TestCase):
    guest: Guest

    @classmethod
    def setUpClass(cls) -> None:
        # The card gives a second framebuffer. The map keeps the console from drawing on either.
        qemu = ["qemu-system-x86_64", "-cpu", "max", "-m", "256", "-vga", "cirrus"]
        cls.guest = Guest(qemu, "console=ttyS0 fbcon=map:9")
        cls.addClassCleanup(cls.guest.stop)

    def setUp(self) -> None:
        self.guest.run(f": >/tmp/log; {LOAD_VFB}")
        self.addCleanup(self.unload)

    def mirror(self, source: str) -> None:
        pid = self.guest.start(f"fbglass mirror --fit none --source '{source}'")
        self.addCleanup(wait_for, "", lambda: self.guest.run(f"ls /proc/{pid}/fd 2>&-", None))
        self.addCleanup(self.guest.run, f"kill {pid}")
        wait_for(True, lambda: '"frames"' in self.guest.run("fbglass status --json", None))

    def unload(self) -> None:
        self.guest.run("for driver in vfb cirrusfb; do rmmod $driver || true; done")

    def paint(self, steps: str, device: str = "/dev/fb0") -> None:
        self.guest.run(f"paint {device} {steps}")

    def snapshot(self) -> str:
        return from_pbm(self.guest.output_of("fbglass snapshot -"))

    def source_state(self) -> str:
        return str(json.loads(self.guest.run("fbglass status --json"))["source_state"])

    def expect(self, picture: str) -> None:
        wait_for(picture, self.snapshot)

    def test_it_follows_every_depth(self) -> None:
        self.mirror("/dev/fb0")
        for seed, depth in enumerate([32, 1, 24, 8, 16, 1, 32]):
            with self.subTest(depth=depth):
                palette = "palette 1" if depth == 8 else ""
                self.paint(f"mode 128 64 {depth} {palette} noise {seed}")
                self.expect(noise(seed))

    def test_it_follows_the_size(self) -> None:
        self.mirror("/dev/fb0")
        for width, height in (64, 32), (320, 240), (96, 48):
            with self.subTest(width=width, height=height):
                self.paint(f"mode {width} {height} 16 noise {width}")
                self.expect(noise(width, width, height))

    def test_it_follows_a_pan_with_nothing_drawn(self) -> None:
        self.mirror("/dev/fb0")
        for depth in 1, 8, 16, 24, 32:
            with self.subTest(depth=depth):
                palette = "palette 1" if depth == 8 else ""
                self.paint(f"mode 128 64 {depth} {palette} noise {depth} pan 13 64 noise {depth + 100}")
                self.expect(noise(depth + 100))
                self.paint("pan 0 0")
                self.expect(noise(depth))

    def test_it_follows_the_palette_with_nothing_drawn(self) -> None:
        self.mirror("/dev/fb0")
        self.paint("mode 128 64 8 palette 1 noise 3")
        self.expect(noise(3))
        self.paint("palette 200")
        self.expect(negative(noise(3)))

    def test_a_vga_console_that_refuses_an_odd_width_is_shown_through_a_window(self) -> None:
        self.guest.print_on(1, "\033[2J\033[20;60H\033[7m \033[0m\033[20;61H")
        self.mirror("console")
        # The reversed space and the cursor are the last two cells of the window.
        self.expect(picture(lambda x, y: (115 <= x < 120 and y >= 56) or (120 <= x < 125 and y == 63)))
        self.assertEqual(self.guest.console_size(1), "80x25")
        self.assertEqual(self.guest.run("grep -c 'stays at 80x25, not 25x8' /tmp/log"), "1")

    def test_a_device_that_vanishes_is_found_again_under_another_number(self) -> None:
        """This comes last, as the second driver takes the card out of text mode for good."""
        self.mirror("name:Virtual FB")
        self.paint("mode 128 64 16 noise 1")
        self.expect(noise(1))
        self.guest.run("echo vfb.0 >/sys/bus/platform/drivers/vfb/unbind")
        wait_for("missing", self.source_state)
        self.assertEqual(self.snapshot(), noise(1))

        self.guest.run("insmod /cirrusfb.ko; echo vfb.0 >/sys/bus/platform/drivers/vfb/bind")
        self.assertEqual(self.guest.run("cat /sys/class/graphics/fb1/name"), "Virtual FB")
        self.paint("mode 128 64 32 noise 2", "/dev/fb1")
        self.expect(noise(2))
        self.assertEqual(self.source_state(), "ok")
        self.assertEqual(self.guest.run("grep -c 'does not exist' /tmp/log"), "1")


if __name__ == "__main__":
    run_in_order(Vfb)
