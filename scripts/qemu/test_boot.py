"""The package on a Pi 3 with systemd. scripts/test-boot runs this."""

import os
import unittest
from pathlib import Path

from glass import ALT0
from guest import FILES, run_in_order, wait_for
from pi import Pi
from pictures import has_words, negative, noise, text, write_png

SETTINGS = "/etc/default/fbglass"
PWM = "/sys/class/pwm/pwmchip0"
AS_USER = "setpriv --reuid pi --regid pi --init-groups"
GROUPS = {"fbglass", "gpio", "i2c", "spi", "video"}
PICTURES = Path(os.environ["PICTURES"])


def boot(source: str) -> Pi:
    units = "systemd.wants=shell.service systemd.wants=getty@tty1.service systemd.mask=getty.target"
    return Pi(["qemu-system-aarch64", "-M", "raspi3b"], f"{units} systemd.show_status=0 shown={source}")


class Boot(unittest.TestCase):
    pi: Pi
    has_overlay_source = False

    @classmethod
    def setUpClass(cls) -> None:
        cls.pi = boot("console")
        cls.addClassCleanup(cls.pi.stop)

    def setUp(self) -> None:
        """The tests of the login console come first. The rest mirror the overlay's framebuffer."""
        if "login" not in self.id() and not Boot.has_overlay_source:
            Boot.has_overlay_source = True
            self.pi.run(f"sed -i s,SOURCE=console,SOURCE=/dev/fbglass, {SETTINGS}; systemctl restart fbglass")
            self.pi.run("systemctl stop getty@tty1; echo 1 >/sys/class/vtconsole/vtcon1/bind")

    def tearDown(self) -> None:
        self.pi.writes_so_far()
        faults, self.pi.glass.faults = set(self.pi.glass.faults), []
        self.assertEqual(faults, set())

    def forget_faults(self) -> None:
        """Our glass is a G1206T2, to which another controller's commands are nonsense."""
        self.pi.writes_so_far()
        self.pi.glass.faults.clear()

    def service(self, name: str) -> str:
        return self.pi.run(f"systemctl show --value --property {name} fbglass")

    def wait_until(self, state: str) -> None:
        wait_for(state, lambda: self.service("ActiveState"))

    def set_for_this_test(self, line: str) -> None:
        self.pi.run(f"echo {line} >>{SETTINGS}")
        self.addCleanup(self.pi.run, f"sed -i '$d' {SETTINGS}; systemctl restart fbglass")

    def show(self, *lines: str, font: str = "5x8") -> str:
        """Writes on the console, waits for that to reach the glass, and returns the picture."""
        path = f"usr/share/consolefonts/fbglass-{font}.psf"
        self.pi.run(f"setfont -C /dev/tty1 /{path}")
        self.pi.write_on_console(list(lines))
        picture = text(list(lines), FILES / "package" / path)
        self.pi.expect(picture)
        return picture

    def groups(self) -> set[str]:
        numbers = self.pi.run(f"sed -n 's/^Groups://p' /proc/{self.service('MainPID')}/status")
        return set(self.pi.run(f"getent group {numbers} | cut -d: -f1").split())

    def login_prompt(self) -> str:
        """Waits until the glass shows what the console holds, which must end in a login prompt."""
        wait_for(True, lambda: "raspberrypi login:" in self.pi.run("cat /dev/vcs1"))
        rows, columns, column, row, *_ = self.pi.output_of("cat /dev/vcsa1")
        self.assertEqual((columns, rows), (25, 8))
        lines = self.pi.run(r"(fold -w 25 /dev/vcs1; echo) | sed 's/$/|/'").split("\n")
        self.assertEqual(lines[row][:column], "raspberrypi login: ")
        font = FILES / "package/usr/share/consolefonts/fbglass-5x8.psf"
        picture = text([line.removesuffix("|") for line in lines], font, (column, row))
        self.pi.expect(picture)
        return picture

    def test_it_boots_to_a_login_prompt_with_no_screen(self) -> None:
        self.wait_until("active")
        write_png(self.login_prompt(), PICTURES / "login-prompt.png")
        self.assertEqual(self.groups(), GROUPS | {"tty"})
        self.assertNotIn("Reloading", self.pi.run("journalctl --sync; journalctl _PID=1"))

    def test_the_login_console_gets_its_size_back_even_after_a_crash(self) -> None:
        pid = self.service("MainPID")
        self.pi.run(f"kill -9 {pid}")
        wait_for(True, lambda: self.service("MainPID") not in (pid, "0"))
        self.wait_until("active")
        self.pi.run("systemctl stop fbglass")
        self.assertEqual(self.pi.console_size(1), "80x25")

    def test_a_restart_is_enough_to_leave_and_join_the_group_tty(self) -> None:
        self.assertEqual(self.groups(), GROUPS)
        self.set_for_this_test("FBGLASS_SOURCE=console:1")
        self.pi.run("systemctl restart fbglass")
        self.assertEqual(self.groups(), GROUPS | {"tty"})

    def test_the_overlays_framebuffer_shows_the_console(self) -> None:
        self.show("Hello from the console,", "across both of the chips")
        self.show(*(f"Row {row} of ten in the small font" for row in range(10)), font="4x6")
        self.assertEqual(self.pi.run(f"stat -c %U /proc/{self.service('MainPID')}"), "fbglass")

    def test_it_starts_early_and_the_boot_does_not_wait_for_it(self) -> None:
        self.assertNotRegex(self.service("After"), "sysinit|basic")
        self.assertEqual(self.service("Before").split(), ["shutdown.target"])

    def test_the_units_verify(self) -> None:
        units = "fbglass.service fbglass-switch-off.service fbglass-run@usr-bin-true.service"
        self.assertEqual(self.pi.run(f"systemd-analyze verify --man=no {units}"), "")

    def test_the_overlay_rests_the_pins_and_the_backlight_gets_pwm(self) -> None:
        lines = self.pi.run("sed -n '/pinctrl-bcm2835/,$p' /pins-at-boot").splitlines()[1:]
        held = [pin for pin, line in enumerate(lines) if "fbglass" in line and "out hi" in line]
        self.assertEqual(held, [4, 5, 6])
        self.assertEqual(self.pi.glass.functions[12:14], [ALT0, ALT0])
        self.assertEqual(self.pi.run(f"cat {PWM}/pwm1/enable"), "1")

    def test_run_brings_64_and_32_bit_programs_to_the_glass(self) -> None:
        for bits in 64, 32:
            with self.subTest(bits=bits):
                pid = self.pi.start(f"{AS_USER} fbglass run -- paint{bits} /dev/fb0 noise {bits} wait")
                try:
                    self.pi.expect(noise(bits))
                finally:
                    self.pi.run(f"kill {pid}")
                self.show(f"after {bits} bits")

    def test_run_answers_every_framebuffer_call_of_both(self) -> None:
        for bits in 64, 32:
            with self.subTest(bits=bits):
                self.pi.run(f"{AS_USER} fbglass run -- fbdev{bits}")

    def test_the_service_comes_back_after_kill_9(self) -> None:
        self.show("before the kill")
        resets = self.pi.glass.resets
        self.pi.run(f"kill -9 {self.service('MainPID')}")
        self.show("and after it")
        self.assertGreater(self.pi.glass.resets, resets)

    def test_a_program_starts_with_the_service_and_again_after_kill_9(self) -> None:
        script, unit = "/usr/bin/clock", "fbglass-run@usr-bin-clock"
        program = r"printf '#!/bin/sh\nexec paint64 /dev/fb0 noise %d wait\n'"
        self.pi.run(f"{program} 1 >{script}; chmod +x {script}; systemctl enable {unit}")
        self.addCleanup(self.pi.run, f"systemctl disable --now {unit}")
        self.pi.run("systemctl stop fbglass; systemctl start fbglass")
        self.pi.expect(noise(1))
        self.pi.run(f"{program} 2 >{script}; kill -9 {self.service('MainPID')}")
        self.pi.expect(noise(2))

    def test_the_watchdog_replaces_a_daemon_that_hangs(self) -> None:
        fed = self.service("WatchdogTimestampMonotonic")
        wait_for(True, lambda: self.service("WatchdogTimestampMonotonic") != fed)
        self.pi.run(f"kill -STOP {self.service('MainPID')}")
        self.show("woken by the watchdog")
        self.assertIn("Watchdog timeout", self.pi.run("journalctl --sync; journalctl -u fbglass"))

    def test_reload_reads_the_file_without_a_restart(self) -> None:
        picture, pid = self.show("reload"), self.service("MainPID")
        self.set_for_this_test("FBGLASS_INVERT=on")
        self.pi.run("systemctl reload fbglass")
        self.pi.expect(negative(picture))
        self.assertEqual(self.service("MainPID"), pid)

    def test_wrong_settings_are_not_tried_again(self) -> None:
        self.set_for_this_test("FBGLASS_FPS=fast")
        self.pi.run("systemctl restart fbglass", status=1)
        self.assertEqual([self.service("ExecMainStatus"), self.service("SubState")], ["78", "failed"])

    def test_it_waits_for_a_device_that_comes_late(self) -> None:
        self.pi.run("systemctl stop fbglass; mv /dev/gpiochip0 /dev/late")
        try:
            self.pi.run("systemctl start --no-block fbglass")
            log = "journalctl _SYSTEMD_INVOCATION_ID=$(systemctl show -P InvocationID fbglass)"
            wait_for(True, lambda: "waiting" in self.pi.run(log))
            self.assertEqual(self.service("ActiveState"), "activating")
        finally:
            self.pi.run("mv /dev/late /dev/gpiochip0")
        self.show("better late")

    def test_the_clock_outlives_the_service(self) -> None:
        self.set_for_this_test("FBGLASS_PANEL=pg12232")
        self.pi.run("systemctl restart fbglass; systemctl stop fbglass")
        clock = self.pi.run(f"cd {PWM}/pwm0; cat period duty_cycle enable")
        self.assertEqual(clock.split(), ["500000", "250000", "1"])
        self.forget_faults()

    def test_doctor_passes_a_sound_set_up_and_drives_no_pin(self) -> None:
        self.assertNotRegex(self.pi.run("fbglass doctor"), "(?m)^(warn|FAIL)")
        self.pi.run("systemctl stop fbglass")
        self.addCleanup(self.pi.run, "systemctl start fbglass")
        writes = self.pi.writes_so_far()
        self.assertRegex(self.pi.run("fbglass doctor --panel pg12232"), "ok +clock")
        self.assertEqual(self.pi.writes_so_far(), writes)

    def test_doctor_names_each_fault_and_its_fix(self) -> None:
        self.pi.run(
            "chip=$(grep -l pinctrl /sys/class/gpio/*/label); cd /sys/class/gpio; "
            "echo $(($(cat ${chip%label}base) + 9)) >export"
        )
        self.pi.run("mv /dev/spidev0.0 /dev/hidden")
        self.addCleanup(self.pi.run, "mv /dev/hidden /dev/spidev0.0")
        faults = {
            "fbglass doctor --panel=": "panel +none is named\n.*FBGLASS_PANEL",
            "fbglass doctor --runtime-dir /tmp": f"pins .*pid {self.service('MainPID')}\n.*stop",
            "fbglass doctor --pin-a0 9": r'pins +GPIO 9 .*PIN_A0. is in use by "sysfs"\n.*another pin',
            "fbglass doctor --pin-a0 12": r"pins +GPIO 12 .*PIN_A0. is given to a peripheral \(Alt0\)",
            "fbglass doctor --panel pg12232 --pin-clock 18": "clock .*\n.*dtoverlay=pwm-2chan,pin=18,func=2",
            "fbglass doctor --panel g1203e0": "SPI .*\n.*dtparam=spi=on",
            "setpriv --reuid nobody --regid nogroup --clear-groups fbglass doctor": "source .*\n.*video",
        }
        for command, fault in faults.items():
            with self.subTest(command):
                self.assertRegex(self.pi.run(command, status=1), f"FAIL {fault}")

    def test_libgpiod_2_finds_the_same_chips_inside_run(self) -> None:
        gpiodetect = "/opt/gpiod/ld-linux-aarch64.so.1 --library-path /opt/gpiod /opt/gpiod/gpiodetect"
        outside = self.pi.run(gpiodetect)
        self.assertIn("pinctrl-bcm2835", outside)
        self.assertIn(outside, self.pi.run(f"{AS_USER} fbglass run -- {gpiodetect}"))

    def test_the_service_drives_pins_that_the_system_gives_to_dialout(self) -> None:
        rules, devices = "/etc/udev/rules.d/99-ubuntu.rules", "/dev/gpiochip0 /dev/spidev0.0"
        # The second event brings the link /dev/gpiochip4 back.
        apply = f"udevadm control --reload; for turn in 1 2; do udevadm trigger --settle {devices}; done"
        self.addCleanup(self.pi.run, f"rm {rules}; {apply}")
        self.pi.run(
            f"""echo 'SUBSYSTEM=="gpio|spidev", GROUP="dialout"' >{rules}; setfacl -b {devices}; {apply}"""
        )
        self.assertEqual(self.pi.run(f"stat -c %G {devices}").split(), ["dialout"] * 2)
        self.pi.run("systemctl restart fbglass")
        self.show("as on Ubuntu")
        self.assertRegex(self.pi.run("fbglass doctor"), "ok +service .*/dev/gpiochip0.*pwm")
        self.expect_open("g1203e0", "/dev/spidev0.0")

    def expect_open(self, panel: str, device: str) -> None:
        """Nothing answers on these buses in QEMU, so the service is only seen to open them."""
        self.addCleanup(self.forget_faults)
        self.set_for_this_test(f"FBGLASS_PANEL={panel}")
        self.pi.run("systemctl restart --no-block fbglass")
        files = "ls -l /proc/$(systemctl show -P MainPID fbglass)/fd"
        wait_for(True, lambda: device in self.pi.run(files, None))

    def test_the_service_reaches_i2c_with_no_further_step(self) -> None:
        self.expect_open("ssd1306", "/dev/i2c-1")

    def test_the_service_reaches_spi_with_no_further_step(self) -> None:
        self.expect_open("g1203e0", "/dev/spidev0.0")

    def test_an_upgrade_keeps_the_settings_and_links_and_restarts_the_service(self) -> None:
        settings, pid = self.pi.run(f"cat {SETTINGS}"), self.service("MainPID")
        self.pi.run(f"test -L /dev/gpiochip4; chgrp -R root /dev/gpiochip0 {PWM}/; chmod 600 /dev/gpiochip0")
        self.pi.run("dpkg --install /fbglass.deb; udevadm settle")
        self.assertEqual(self.pi.run("readlink /dev/gpiochip4"), "gpiochip0")
        self.assertEqual(self.pi.run(f"stat -c %G /dev/gpiochip0 {PWM}/export").split(), ["gpio"] * 2)
        wait_for(True, lambda: self.service("MainPID") not in (pid, "0"))
        self.show("upgraded")
        self.assertEqual(self.pi.run(f"cat {SETTINGS}"), settings)

    def test_removal_stops_the_service_and_a_fresh_install_drives_no_pin(self) -> None:
        settings, pid = self.pi.run(f"cat {SETTINGS}"), self.service("MainPID")
        self.pi.run(f"dpkg --remove fbglass; test ! -e /proc/{pid}")
        self.assertEqual(self.pi.run(f"cat {SETTINGS}"), settings)
        self.assertEqual(self.pi.run("ls /boot/firmware/overlays"), "")

        writes = self.pi.writes_so_far()
        self.pi.run("dpkg --purge fbglass; dpkg --install /fbglass.deb")
        self.pi.run("systemctl start fbglass", status=1)
        self.assertEqual(self.service("ExecMainStatus"), "78")
        self.assertEqual(self.pi.writes_so_far(), writes)
        self.assertEqual(self.pi.run("cat /boot/firmware/config.txt"), "dtparam=audio=on")
        self.assertIn("fbglass-fb.dtbo", self.pi.run("ls /boot/firmware/overlays"))

    def test_a_clocked_module_that_was_kept_on_is_switched_off_by_shutdown_alone(self) -> None:
        self.pi.run(rf"printf 'FBGLASS_PANEL=pg12232\nFBGLASS_ON_EXIT=keep\n' >>{SETTINGS}")
        self.pi.run("systemctl restart fbglass; systemctl stop fbglass")
        self.pi.writes_so_far()
        self.assertEqual(self.pi.glass.pg12232_on, [True, True])
        self.pi.run("systemctl start fbglass")
        self.assertEqual(self.pi.run("systemctl show -P ExecMainPID fbglass-switch-off"), "0")

        self.pi.send("systemctl reboot")
        # QEMU's Pi stays halted after the kernel's last words.
        self.pi.read_until("reboot: Restarting system")
        self.forget_faults()
        self.assertEqual(self.pi.glass.pg12232_on, [False, False])


class StatusPage(unittest.TestCase):
    """The only two settings are the panel and the source."""

    pi: Pi

    @classmethod
    def setUpClass(cls) -> None:
        cls.pi = boot("stats")
        cls.addClassCleanup(cls.pi.stop)

    def expect(self, *words: str) -> str:
        """Waits for a picture that has all the words, and returns it."""

        def found() -> list[str]:
            self.dots = self.pi.glass.picture()
            return [word for word in words if has_words(self.dots, word)]

        wait_for(list(words), found)
        return self.dots

    def test_it_boots_to_the_status_page_with_the_address_of_the_default_route(self) -> None:
        words = "raspberrypi", "192.168.7.42", "CPU", "MEM"
        self.assertFalse(has_words(self.expect(*words), "10.1.1.5"))
        self.assertEqual(self.pi.run("stat -c %U /proc/$(systemctl show -P MainPID fbglass)"), "fbglass")
        self.assertNotRegex(self.pi.run("fbglass doctor"), "(?m)^(warn|FAIL)")
        # The words came before the rest of the first frame did.
        write_png(self.expect(*words), PICTURES / "status-page.png")

    def test_the_service_sees_a_new_address_and_host_name(self) -> None:
        self.pi.run("busybox ip link set dummy1 down; echo kitchen >/proc/sys/kernel/hostname")
        self.assertFalse(has_words(self.expect("kitchen", "10.1.1.5"), "192.168.7.42"))


if __name__ == "__main__":
    run_in_order(Boot, StatusPage)
