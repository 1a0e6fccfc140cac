"""`run` with a real kernel's input devices and I2C bus. scripts/test-devices runs this."""

import unittest

from guest import Guest, run_in_order, wait_for
from pictures import from_pbm, picture

UP, LEFT, RIGHT, DOWN, ENTER = 103, 105, 106, 108, 28
# Runs a command on the files of the machine that QEMU runs on. Its /tmp is ours.
ON_HOST = "chroot /host /usr/bin/env --default-signal HOME=/tmp SYSTEMD_IGNORE_CHROOT=1"
OLED = "nsenter -S 1000 -G 1000 fbglass run --runtime-dir /tmp/oled --log warn --oled --"


def as_member_of(group: str) -> str:
    return f"{ON_HOST} setpriv --reuid nobody --regid nogroup --groups {group}"


def square_at(left: int, top: int) -> str:
    return picture(lambda x, y: left <= x < left + 8 and top <= y < top + 8)


class Devices(unittest.TestCase):
    guest: Guest

    @classmethod
    def setUpClass(cls) -> None:
        share = "local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap"
        cls.guest = Guest(
            ["qemu-system-x86_64", "-cpu", "max", "-m", "768", "-virtfs", share], "console=ttyS0"
        )
        cls.addClassCleanup(cls.guest.stop)
        for command in [
            "depmod; modprobe -a virtio_pci 9pnet_virtio 9p evdev uinput i2c-dev",
            "modprobe i2c-stub chip_addr=0x3c,0x50; mkdir /host /dev/shm; mount -t tmpfs none /dev/shm",
            "mount -t 9p -o ro,trans=virtio,cache=loose,msize=512000 host /host",
            "for folder in dev proc sys tmp run; do mount --rbind /$folder /host/$folder; done",
            "cp /usr/bin/fbglass /*.py /tmp; mkdir -p /run/udev/rules.d",
            "cp /host/usr/sbin/i2c[dgst]* /; cp /host/usr/lib/*/libi2c.so.0 /lib/x86_64-linux-gnu",
            # Xvfb can do without Mesa, which under emulation may take it a minute to load.
            "for folder in /host/usr/lib/*/dri; do [ ! -d $folder ] || mount -t tmpfs none $folder; done",
            # pygame can do without these two, which take most of its time to start.
            "for name in numpy pkg_resources; do echo raise ImportError >/tmp/$name.py; done",
            "cp /fbglass-keys.rules /run/udev/rules.d/60-fbglass-keys.rules",
            # Raspberry Pi OS has this rule, which comes after ours.
            """echo 'SUBSYSTEM=="input", GROUP="input", MODE="0660"' >/run/udev/rules.d/99-com.rules""",
            f"{ON_HOST} /lib/systemd/systemd-udevd --daemon",
        ]:
            cls.guest.run(command)

    def setUp(self) -> None:
        self.guest.run(": >/tmp/log; rm -f /tmp/status")
        self.addCleanup(lambda: print(self.guest.run("cat /tmp/log"), end="", flush=True))

    def plug_in(self, name: str) -> tuple[str, str]:
        """Returns the pid whose end unplugs the keyboard, and its device."""
        self.guest.run(f"rm -f /tmp/{name}; mkfifo /tmp/{name}")
        pid = self.guest.start(f"keyboard {name} /tmp/{name}")
        self.addCleanup(self.guest.run, f"kill {pid}", None)
        find = f"grep -l {name} /sys/class/input/event*/device/name"
        wait_for(True, lambda: "/event" in self.guest.run(f"{find} 2>&-", None))
        self.guest.run(f"{ON_HOST} udevadm settle")
        return pid, "/dev/input/" + self.guest.run(find).split("/")[4]

    def hold(self, keyboard: str, code: int, value: int = 1) -> None:
        self.guest.run(f"echo {code} {value} >/tmp/{keyboard}")

    def strike(self, keyboard: str, *codes: int) -> None:
        for code in codes:
            self.guest.run(f"echo {code} 1 {code} 0 >/tmp/{keyboard}")

    def start(self, group: str, words: str) -> str:
        run = f"{as_member_of(group)} /tmp/fbglass run --runtime-dir /tmp/keys --log warn {words}"
        return self.guest.start(f"({run} && echo 0 >/tmp/status || echo $? >/tmp/status)")

    def glass(self) -> str:
        if self.guest.run("fbglass status --runtime-dir /tmp/keys >/dev/null 2>&1 || echo none", None):
            return "no daemon: " + self.guest.run("cat /tmp/log")
        return from_pbm(self.guest.output_of("fbglass snapshot --runtime-dir /tmp/keys -"))

    def chosen_row(self) -> int:
        """Of menu.py, whose chosen row starts with a reversed cell. With none it is -1."""
        rows = self.glass().splitlines()
        return next((row for row in range(3) if len(rows) == 64 and rows[8 + 8 * row][5:10] == "....."), -1)

    def status(self) -> str:
        return self.guest.run("cat /tmp/status", None)

    def test_video_may_read_a_hats_buttons_and_nothing_more(self) -> None:
        hat, other = self.plug_in("fbglass-keys")[1], self.plug_in("typewriter")[1]
        self.assertEqual(self.guest.run("readlink -f /dev/input/fbglass-keys"), hat)
        for access, status in (f"-r {hat}", 0), (f"-w {hat}", 1), (f"-r {other}", 1):
            self.guest.run(f"{as_member_of('video')} test {access}", status)
        said = self.guest.run(f"{as_member_of('video')} /tmp/fbglass run --terminal --input {other} true", 1)
        self.assertIn("join its group", said)

    def test_a_hats_buttons_move_a_sprite_with_no_flag(self) -> None:
        self.plug_in("fbglass-keys")
        self.start("video", "--x11 -- python3 /tmp/sprite.py")
        wait_for(square_at(60, 28), self.glass)
        self.hold("fbglass-keys", UP)
        wait_for(square_at(60, 0), self.glass)
        self.hold("fbglass-keys", RIGHT)
        wait_for(square_at(120, 0), self.glass)
        control, c = 29, 46
        self.hold("fbglass-keys", control)
        self.hold("fbglass-keys", c)
        wait_for("130", self.status)

    def test_a_keyboard_moves_a_menu_and_not_the_console_and_may_be_replugged(self) -> None:
        pid, device = self.plug_in("typewriter")
        self.guest.run("rm -f /tmp/typed")
        self.addCleanup(
            self.guest.run, f"kill {self.guest.start('(head -n 1 </dev/tty1 >/tmp/typed)')}", None
        )
        self.start("input", f"--terminal --input {device} -- python3 /tmp/menu.py")
        wait_for(0, self.chosen_row)
        self.strike("typewriter", DOWN)
        wait_for(1, self.chosen_row)

        self.guest.run(f"kill {pid}")
        wait_for(True, lambda: "has gone" in self.guest.run("cat /tmp/log"))
        self.assertEqual(self.plug_in("typewriter")[1], device)
        wait_for(True, lambda: "is back" in self.guest.run("tail -n +2 /tmp/log"))
        self.strike("typewriter", DOWN, ENTER)
        wait_for("2", self.status)
        a = 30
        self.strike("typewriter", a, ENTER)
        wait_for("a", lambda: self.guest.run("cat /tmp/typed"))

    def test_a_sensor_is_reached_and_the_real_oled_is_not(self) -> None:
        self.guest.run("chmod 666 /dev/i2c-0; /i2cset -y 0 0x50 7 0x2a; /i2cset -y 0 0x3c 0 0x11")
        script = (
            "/i2cget -y 0 0x50 7; /i2cset -y 0 0x50 8 1 2 3 i; /i2cset -y 0 0x3c 0 0xaf; /i2cget -y 0 0x3c 0"
        )
        self.assertEqual(self.guest.run(f"{OLED} sh -c '{script}'").split(), ["0x2a", "0x06"])
        self.assertEqual(
            self.guest.run("/i2cget -y 0 0x50 10; /i2cget -y 0 0x3c 0").split(), ["0x03", "0x11"]
        )

    def test_a_read_only_descriptor_reads_from_the_real_bus(self) -> None:
        self.guest.run("chmod 666 /dev/i2c-0; /i2cset -y 0 0x50 7 0x2a; /i2cset -y 0 0x3c 0 0x11")
        # This adapter takes only SMBus, so its refusal shows that `read` has reached it.
        sensor = "sensor: 0x2a, read: Operation not supported"
        for run, oled in [("", "OLED: 0x11"), (OLED, "OLED: 0x06")]:
            self.assertEqual(self.guest.run(f"{run} i2c readers /dev/i2c-0").splitlines(), [oled, sensor] * 2)

    def test_a_program_that_hides_a_real_descriptor_does_not_reach_the_real_oled(self) -> None:
        self.guest.run(f"chmod 666 /dev/i2c-0; {OLED} i2c hide /dev/i2c-0")

    def test_other_addresses_get_the_real_buss_errors(self) -> None:
        self.guest.run("chmod 666 /dev/i2c-0; echo dummy 0x52 >/sys/bus/i2c/devices/i2c-0/new_device")
        for command, expected in [
            ("/i2cget -y 0 0x51 0", "Read failed"),
            ("/i2cget -y 0 0x52 0", "Device or resource busy"),
            ("/i2cdetect -y 0 0x48 0x57", "50 -- UU"),
            ("/i2cdump -y 0 0x50 i", "f0: 00"),
        ]:
            outside, inside = (self.guest.run(f"{run} {command} || echo $?") for run in ("", OLED))
            self.assertEqual(inside, outside)
            self.assertIn(expected, inside)
        # This adapter takes only SMBus.
        self.assertIn("not supported", self.guest.run(f"{OLED} /i2ctransfer -y 0 w1@0x50 0 r1", 1))
        self.guest.run("chmod 600 /dev/i2c-0")
        self.assertIn("join the group i2c", self.guest.run(f"{OLED} /i2cget -y 0 0x50 0", 2))

    def test_the_kernel_gives_the_errors_that_the_emulation_is_held_to(self) -> None:
        self.guest.run(f"i2c wrong /dev/i2c-0; {OLED} i2c wrong /dev/i2c-0")


if __name__ == "__main__":
    run_in_order(Devices)
