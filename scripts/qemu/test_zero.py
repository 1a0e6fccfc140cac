"""The armhf program on a Pi Zero's ARM1176 and a 32-bit kernel. scripts/test-zero runs this."""

import unittest

from guest import run_in_order
from pi import Pi
from pictures import noise

AS_USER = "su pi -c"


class Zero(unittest.TestCase):
    pi: Pi

    @classmethod
    def setUpClass(cls) -> None:
        # Time is counted in instructions. If the host stalled it, the kernel would set its timer
        # for a moment already past, and wait for the counter to wrap.
        qemu = ["qemu-system-arm", "-M", "raspi0", "-icount", "shift=2"]
        # QEMU's board lacks the power domains, and their driver would stop the boot.
        cls.pi = Pi(qemu, "initcall_blacklist=bcm2835_power_driver_init")
        cls.addClassCleanup(cls.pi.stop)
        cls.pi.run("mkdir /etc; echo pi:x:1000:44::/:/bin/sh >/etc/passwd")
        cls.pi.run("echo video:x:44: >/etc/group")
        # It lacks the PWM too, which would end in a bus fault.
        cls.pi.start("fbglass mirror --output gpio --panel g1206t2 --pin-backlight none --source name:simple")

    def tearDown(self) -> None:
        self.pi.writes_so_far()
        self.assertEqual(set(self.pi.glass.faults), set())

    def test_the_overlays_framebuffer_is_on_the_glass(self) -> None:
        self.assertIn("ARMv6", self.pi.run("cat /proc/cpuinfo"))
        self.pi.run("paint /dev/fb0 noise 5")
        self.pi.expect(noise(5))

    def test_run_brings_a_program_to_the_glass(self) -> None:
        pid = self.pi.start(f"{AS_USER} 'exec fbglass run -- paint /dev/fb0 noise 6 wait'")
        self.addCleanup(self.pi.run, f"kill {pid}")
        self.pi.expect(noise(6))

    def test_run_answers_every_framebuffer_call(self) -> None:
        self.pi.run(f"{AS_USER} 'fbglass run -- fbdev'")


if __name__ == "__main__":
    run_in_order(Zero)
