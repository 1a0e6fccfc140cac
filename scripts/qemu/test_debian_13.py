"""The package on Debian 13: two OLEDs on a bus of the group dialout. scripts/test-debian-13 runs this."""

import unittest

from guest import FILES, Guest, run_in_order, wait_for
from oled import OFF, TRACING, glass_after
from pictures import picture, text

LEFT, RIGHT = 0x3C, 0x3D
SETTINGS = "/etc/default/fbglass"
FONT = FILES / "package/usr/share/consolefonts/fbglass-5x8.psf"
AS_USER = "setpriv --reuid ada --regid ada --init-groups"
AS_NOBODY = "setpriv --reuid nobody --regid nogroup --clear-groups"
OWN_SIZE, GLASS_SIZE = "80x25", "25x8"


class Debian13(unittest.TestCase):
    guest: Guest
    trace = ""

    @classmethod
    def setUpClass(cls) -> None:
        qemu = ["qemu-system-x86_64", "-m", "512", "-vga", "none"]
        units = "systemd.wants=shell.service systemd.wants=getty@tty1.service systemd.mask=getty.target"
        # Without a graphics mode in its command line, the kernel would assume a CGA card.
        cls.guest = Guest(qemu, f"console=ttyS0 mitigations=off vga=0x317 {units} systemd.show_status=0")
        cls.addClassCleanup(cls.guest.stop)

    def service(self, name: str, unit: str = "fbglass") -> str:
        return self.guest.run(f"systemctl show --value --property {name} {unit}")

    def glass(self, address: int) -> str:
        Debian13.trace += self.guest.run(f"dd if={TRACING}/trace_pipe iflag=nonblock 2>&- | cut -d: -f3-")
        return glass_after(self.trace, address)

    def expect_console(self, address: int, console: int) -> str:
        """Waits until a glass shows what a console holds, and returns that text."""
        wait_for(GLASS_SIZE, lambda: self.guest.console_size(console))
        _, _, column, row, *_ = self.guest.output_of(f"cat /dev/vcsa{console}")
        cells = self.guest.output_of(f"cat /dev/vcs{console}").decode()
        lines = [cells[start : start + 25] for start in range(0, len(cells), 25)]
        wait_for(text(lines, FONT, (column, row)), lambda: self.glass(address))
        return cells

    def change(self, command: str, undo: str) -> None:
        self.addCleanup(self.guest.run, undo)
        self.guest.run(command)

    def set_for_this_test(self, line: str, name: str = "") -> None:
        file, unit = (f"{SETTINGS}-{name}", f"fbglass@{name}") if name else (SETTINGS, "fbglass")
        restart = f"systemctl restart {unit}"
        self.change(f"echo {line} >>{file}; {restart}", f"sed -i '$d' {file}; {restart}")

    def doctor(self, status: int, flags: str = "") -> str:
        return self.guest.run(f"{AS_USER} fbglass doctor {flags}", status)

    def test_it_boots_to_a_login_prompt_on_a_console_of_25x8(self) -> None:
        self.assertRegex(self.guest.run("cat /etc/debian_version"), r"^13\.")
        wait_for(True, lambda: "debian login:" in self.guest.run("cat /dev/vcs1"))
        self.assertIn("debian login:", self.expect_console(LEFT, 1))
        # These two are what the service is up against.
        self.assertEqual(self.guest.run("stat -c %a /dev/tty1; stat -c %G /dev/i2c-0"), "600\ndialout")

    def test_two_services_drive_two_panels(self) -> None:
        wait_for("active", lambda: self.service("ActiveState", "fbglass@right"))
        for flags, unit in ("", "fbglass"), ("--name right", "fbglass@right"):
            status = self.guest.run(f"{AS_USER} fbglass status --json {flags}")
            self.assertRegex(status, rf'"pid": ?{self.service("MainPID", unit)}\b')
        self.guest.run("head -c 1024 /dev/urandom >/tmp/screen; chmod 644 /tmp/screen")
        screen = self.guest.output_of("cat /tmp/screen")
        self.guest.run(f"{AS_USER} fbglass show --name right --format mono-vlsb - </tmp/screen")
        wait_for(picture(lambda x, y: screen[y // 8 * 128 + x] >> y % 8 & 1), lambda: self.glass(RIGHT))
        self.assertIn("debian login:", self.expect_console(LEFT, 1))

    def test_each_service_is_in_the_group_tty_only_for_its_own_console(self) -> None:
        self.assertNotIn("tty", self.service("SupplementaryGroups", "fbglass@right"))
        self.guest.print_on(3, "third")
        self.change("chmod 620 /dev/tty3", "chmod 600 /dev/tty3")
        self.set_for_this_test("FBGLASS_SOURCE=console:3", "right")
        self.assertIn("third", self.expect_console(RIGHT, 3))

    def test_the_units_verify(self) -> None:
        units = "fbglass.service fbglass@right.service fbglass-switch-off.service"
        self.assertEqual(self.guest.run(f"systemd-analyze verify --man=no {units}"), "")

    def test_consoles_that_are_not_in_front_get_their_sizes_back_after_a_crash_too(self) -> None:
        self.addCleanup(self.guest.run, "chvt 1; systemctl start fbglass")
        for stop in "stop", "kill --signal KILL":
            with self.subTest(stop):
                self.guest.run("chvt 1; systemctl start fbglass")
                self.expect_console(LEFT, 1)
                self.guest.print_on(2, "second")
                self.guest.run("chvt 2")
                self.expect_console(LEFT, 2)
                self.guest.run(f"systemctl {stop} fbglass")
                wait_for(OWN_SIZE, lambda: self.guest.console_size(1))
                self.guest.run("systemctl stop fbglass")
                self.assertEqual(self.guest.console_size(2), OWN_SIZE)

    def test_the_sizes_of_a_daemon_that_runs_are_left_alone(self) -> None:
        self.expect_console(LEFT, 1)
        self.guest.run("fbglass restore-consoles")
        self.assertEqual(self.guest.run("cat /run/fbglass/console-sizes"), f"1 {OWN_SIZE} {GLASS_SIZE}")
        self.guest.run("fbglass status")

    def test_doctor_passes_both_services(self) -> None:
        for flags in "", "--name right":
            report = self.doctor(0, flags)
            self.assertRegex(report, "ok +service .*/dev/i2c-0")
            self.assertNotRegex(report, "(?m)^(warn|FAIL)")

    def test_doctor_sees_a_console_that_the_service_may_not_resize(self) -> None:
        self.change("chmod 600 /dev/tty0", "chmod 620 /dev/tty0")
        self.assertRegex(self.doctor(0), "warn service .*resize.*\n.*chmod g\\+w /dev/tty0")
        self.assertNotIn("resize", self.doctor(0, "--console-resize=off"))

    def test_doctor_sees_what_this_user_may_open_and_the_service_may_not(self) -> None:
        self.change("setfacl -b /dev/i2c-0", "setfacl -m group:fbglass:rw /dev/i2c-0")
        self.assertRegex(self.doctor(1), "FAIL service .*/dev/i2c-0\n.*usermod -aG dialout fbglass")
        self.guest.run("install -d -m 700 -o ada /tmp/private; head -c 32768 /dev/zero >/tmp/private/screen")
        self.change(f"echo FBGLASS_SOURCE=/tmp/private/screen >>{SETTINGS}", f"sed -i '$d' {SETTINGS}")
        self.assertRegex(self.doctor(1), "FAIL service .*/tmp/private/screen.*\n.*folder /tmp/private")

    def test_a_user_is_told_the_devices_true_group(self) -> None:
        said = self.guest.run(
            f"{AS_NOBODY} fbglass mirror --name right --output gpio --runtime-dir /tmp/own", 1
        )
        self.assertIn("usermod -aG dialout $USER", said)
        self.assertNotIn("container", said)

    def test_a_container_is_told_to_pass_the_device_in(self) -> None:
        # A container's engine forbids and hides devices by the same two means as systemd.
        mirror = "fbglass mirror --name right --runtime-dir /tmp/inside --output gpio"
        for limit in "-p DevicePolicy=closed", "-p PrivateDevices=yes -E container=podman":
            with self.subTest(limit):
                self.guest.run(
                    f"systemd-run --quiet {limit} --unit inside --collect sh -c '{mirror} 2>/tmp/said'"
                )
                wait_for(True, lambda: "error" in self.guest.run("cat /tmp/said", None))
                wait_for("not-found", lambda: self.service("LoadState", "inside"))
                said = self.guest.run("cat /tmp/said; rm /tmp/said")
                self.assertIn("--device /dev/i2c-0", said)
                self.assertNotRegex(said, "usermod|overlay|config.txt")

    def test_an_install_needs_no_reboot_and_an_upgrade_restarts_both(self) -> None:
        both = "fbglass fbglass@right"
        before = set(self.service("MainPID", both).split())
        self.guest.run("chmod 600 /dev/tty0; setfacl -b /dev/i2c-0; dpkg --install /fbglass.deb")
        wait_for(2, lambda: len(set(self.service("MainPID", both).split()) - before - {"0"}))
        wait_for("active\nactive", lambda: self.service("ActiveState", both))
        self.expect_console(LEFT, 1)
        self.assertEqual(self.guest.run("stat -c %G /dev/i2c-0"), "dialout")

    def test_shutdown_puts_out_both_oleds_that_commands_left_lit(self) -> None:
        self.guest.run("systemctl stop fbglass fbglass@right")
        for flags in "", "--name right":
            self.guest.run(
                f"head -c 1024 /dev/urandom | fbglass show {flags} --output gpio --format mono-vlsb -"
            )
        self.assertNotIn(OFF, [self.glass(LEFT), self.glass(RIGHT)])
        self.guest.run("systemctl start fbglass-switch-off")
        self.assertEqual([self.glass(LEFT), self.glass(RIGHT)], [OFF, OFF])

    def test_removal_stops_both_and_a_purge_leaves_no_unit(self) -> None:
        self.guest.run("systemctl start fbglass fbglass@right; dpkg --purge fbglass")
        self.guest.run("pgrep fbglass", status=1)
        self.assertEqual(self.guest.run("find /etc/systemd -name 'fbglass*'"), "")


if __name__ == "__main__":
    run_in_order(Debian13)
