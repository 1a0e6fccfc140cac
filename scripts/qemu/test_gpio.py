"""The GPIO character device and PWM of a real kernel, on a Pi 3. scripts/test-gpio runs this."""

import json
import re
import unittest

from glass import ALT0, OUTPUT
from guest import run_in_order, wait_for
from pi import Pi
from pictures import noise

MIRROR = "fbglass mirror --output gpio --panel g1206t2 --source /dev/fb0 --heal 0"
TRACING = "/sys/kernel/tracing"
SET_VALUES_IOCTL = 0xC010B40F
BACKLIGHT = "/sys/class/pwm/pwmchip0/pwm1"


class Gpio(unittest.TestCase):
    pi: Pi

    @classmethod
    def setUpClass(cls) -> None:
        cls.pi = Pi(["qemu-system-aarch64", "-M", "raspi3b"], "fbcon=map:9")
        cls.addClassCleanup(cls.pi.stop)
        # Without /dev/mem, rppal has no way to the registers.
        cls.pi.run(f"mv /dev/mem /dev/hidden; mount -t tracefs tracefs {TRACING}")

    def tearDown(self) -> None:
        self.pi.writes_so_far()
        self.assertEqual(self.pi.glass.faults, [])

    def mirror(self, flags: str, seed: int) -> str:
        """Returns the daemon's pid, once it shows a picture."""
        self.pi.run(f"paint /dev/fb0 noise {seed}")
        pid = self.pi.start(f"{MIRROR} {flags}")
        self.addCleanup(wait_for, "", lambda: self.pi.run(f"ls /proc/{pid}/fd 2>&-", None))
        self.addCleanup(self.pi.run, f"kill {pid}")
        self.pi.expect(noise(seed))
        return pid

    def holders(self) -> list[str]:
        self.pi.run("mount -t debugfs debugfs /sys/kernel/debug", None)
        return re.findall(r"\|(fbglass pid \d+) *\)", self.pi.run("cat /sys/kernel/debug/gpio"))

    def refusal(self, flags: str, status: int) -> str:
        """Returns the message, having checked that no pin was made an output."""
        self.pi.writes_so_far()
        before = list(self.pi.glass.functions), self.pi.glass.latch
        said = self.pi.run(f"{MIRROR} --runtime-dir /tmp/refused {flags}", status)
        self.pi.writes_so_far()
        self.assertEqual((self.pi.glass.functions, self.pi.glass.latch), before)
        return said

    def test_a_line_that_cannot_be_had_is_named_before_any_is_driven(self) -> None:
        chip = "$(dirname $(grep -l pinctrl-bcm2835 /sys/class/gpio/*/label))"
        self.pi.run(f"echo $(($(cat {chip}/base) + 9)) >/sys/class/gpio/export")
        for pin, status, message in [
            ("9", 1, r'GPIO 9 \(FBGLASS_PIN_RESET\) is in use by "sysfs"\n.*another pin'),
            ("GPIO99", 1, r"line GPIO99 \(FBGLASS_PIN_RESET\) does not exist.*\n.*gpioinfo"),
            ("pinctrl-bcm2835:54", 78, "has only 54 lines"),
            ("8", 1, "held by the fbglass-pins overlay.*\n.*fbglass wiring"),
        ]:
            self.assertRegex(self.refusal(f"--pin-reset {pin}", status), message)

    def test_bcm_numbers_fall_back_to_the_kernel(self) -> None:
        pid = self.mirror("--pin-backlight none", seed=1)
        self.assertEqual(self.holders(), [f"fbglass pid {pid}"] * 14)
        self.assertIn(f"held by another fbglass, with pid {pid}", self.refusal("", 1))

    def test_a_byte_takes_three_ioctls_on_lines_that_are_named(self) -> None:
        self.mirror("--pin-backlight none --pin-a0 GPIO16 --pin-e pinctrl-bcm2835:17", seed=2)
        event = f"{TRACING}/events/syscalls/sys_enter_ioctl"
        before = self.cycles()
        self.pi.run(f"echo 'cmd == {SET_VALUES_IOCTL}' >{event}/filter; echo 1 >{event}/enable")
        self.pi.run("paint /dev/fb0 noise 3")
        self.pi.expect(noise(3))
        cycles = self.cycles() - before
        self.pi.run(f"echo 0 >{event}/enable; grep sys_ioctl {TRACING}/trace >/tmp/calls")
        ioctls = int(self.pi.run("wc -l </tmp/calls"))
        first, last = re.findall(r"([\d.]+): sys_ioctl", self.pi.run("sed -n '1p;$p' /tmp/calls"))
        print(
            f"{cycles} cycles in {ioctls} ioctls and {float(last) - float(first):.2f} s", end=" ", flush=True
        )
        self.assertGreater(ioctls, 2000)
        self.assertLessEqual(ioctls, 3 * cycles + 8)

    def cycles(self) -> int:
        # `set` returns once the glass is up to date.
        return int(
            json.loads(self.pi.run("fbglass set heal=0 >/dev/null; fbglass status --json"))["bus_cycles"]
        )

    def load_pwm_and_await_dimming(self) -> None:
        self.pi.run("insmod /pwm-bcm2835.ko")
        wait_for(
            "1000000\n300000\n1", lambda: self.pi.run(f"cd {BACKLIGHT}; cat period duty_cycle enable", None)
        )
        self.assertEqual(self.pi.glass.functions[13], ALT0)

    def test_a_pin_is_left_to_a_pwm_driver_that_is_late(self) -> None:
        self.addCleanup(self.pi.run, f"echo 1 >{BACKLIGHT}/../unexport; rmmod pwm_bcm2835")
        self.mirror("--backlight 30", seed=4)
        self.assertEqual(len(self.holders()), 14)
        self.load_pwm_and_await_dimming()

    def test_the_registers_light_the_backlight_until_that_driver_loads(self) -> None:
        self.pi.run("mv /dev/hidden /dev/mem")
        self.mirror("--backlight 30", seed=5)
        wait_for((OUTPUT, 1), lambda: (self.pi.glass.functions[13], self.pi.glass.level(13)))
        self.assertEqual(self.holders(), [])
        self.load_pwm_and_await_dimming()


run_in_order(Gpio)
