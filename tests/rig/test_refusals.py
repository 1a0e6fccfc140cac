"""A board that is set up wrongly, or shared. Each case is refused before anything is driven."""

import os
import unittest

from bench import Bench
from virtual_board import AS_NOBODY, AWAIT_GO, OTHER_BOARDS_PINS, WRONG_SETTINGS, BoardTest


class Refusals(BoardTest):
    def on_other_board(self, script: str = "exec $mirror", **pins: str) -> Bench:
        return self.start(script, "g1206t2", "no-pi", None, None, **OTHER_BOARDS_PINS | pins)

    def test_no_pwm_device(self) -> None:
        for name in "pi4", "pi5-renumbered":
            board = self.start("rm -r $root/sys/class/pwm/*; exec $mirror", board=name)
            self.assert_refused(board, "no PWM device", "dtoverlay=pwm-2chan", "FBGLASS_PIN_CLOCK=none")

    def test_a_clock_pin_that_is_not_in_its_pwm_function(self) -> None:
        self.assert_refused(self.start("exec $mirror --pin-clock 18"), "GPIO 18", "not in its PWM function")

    def test_a_pwm_channel_that_does_not_exist(self) -> None:
        board = self.start("exec $mirror --pin-clock pwmchip5:0")
        self.assert_refused(board, "pwmchip5:0", "no PWM device", "/sys/class/pwm")
        board = self.start("exec $mirror --pin-backlight pwmchip0:2")
        self.assert_refused(board, "FBGLASS_PIN_BACKLIGHT", "only 2 channels", status=WRONG_SETTINGS)

    def test_no_spi_device(self) -> None:
        board = self.start("rm $root/dev/spidev0.0; exec $mirror", "g1203e0")
        self.assert_refused(board, "/dev/spidev0.0", "dtparam=spi=on", "FBGLASS_SPI")

    def test_a_pin_of_the_spi_port(self) -> None:
        for name, flags, words in [
            ("pi4", "--spi 4.0", "GPIO 4 (FBGLASS_PIN_RESET)"),
            ("pi5", "--spi 3.1 --pin-a0 25", "GPIO 25 (FBGLASS_PIN_A0)"),
            ("pi3", "--spi 0.2 --pin-a0 10", "GPIO 10 (FBGLASS_PIN_A0)"),
            ("pi4", "--pin-a0 GPIO11", "line GPIO11 (FBGLASS_PIN_A0)"),
        ]:
            board = self.start(f"exec $mirror {flags}", "g1203e0", name)
            self.assert_refused(board, words, "belongs to the SPI port", status=WRONG_SETTINGS)

    def test_a_bare_number_off_a_pi(self) -> None:
        board = self.on_other_board(pin_rw="19", pin_backlight="")
        words = "needs a Raspberry Pi", "set FBGLASS_PIN_RW, FBGLASS_PIN_BACKLIGHT:", "CHIP:LINE"
        self.assert_refused(board, *words, status=WRONG_SETTINGS)

    def test_a_missing_line(self) -> None:
        for pin, cause, fix, status in [
            ("7:4", "no GPIO chip has that number or label", "0 (bank0), 1 (bank1)", 1),
            ("PA4", "no line has that name", "gpioinfo", 1),
            ("0:32", "/dev/gpiochip0 has only 32 lines", "gpioinfo", WRONG_SETTINGS),
        ]:
            board = self.on_other_board(pin_reset=pin)
            self.assert_refused(board, f"line {pin} (FBGLASS_PIN_RESET)", cause, fix, status=status)

    def test_a_name_that_two_lines_share(self) -> None:
        board = self.on_other_board("echo 'twin 8 19 1' >$root/dev/gpiochip2; exec $mirror")
        words = "line GPIO19 (FBGLASS_PIN_RW)", "2 lines have that name", "give one of 1:3, 2:0"
        self.assert_refused(board, *words, status=WRONG_SETTINGS)

    def test_one_line_under_two_names(self) -> None:
        board = self.on_other_board(pin_reset="1:3")
        self.assert_refused(
            board, "FBGLASS_PIN_RESET", "also line GPIO19, in FBGLASS_PIN_RW", status=WRONG_SETTINGS
        )

    def test_a_line_that_the_kernel_refuses_after_others_were_granted(self) -> None:
        # The second chip's line 0 is the same pin as D0, which only the request finds out.
        board = self.on_other_board("echo 'twin 8 20 1' >$root/dev/gpiochip2; exec $mirror", pin_reset="2:0")
        self.assert_refused(board, "line 2:0 (FBGLASS_PIN_RESET) is in use", "another pin")

    @unittest.skipUnless(os.geteuid() == 0, "only root can become another user")
    def test_no_permission(self) -> None:
        for name, panel, path, group in [
            ("pi5", "pg12232", "dev/gpiomem0", "gpio"),
            ("pi4", "pg12232", "dev/gpiochip0", "gpio"),
            ("pi5-renumbered", "pg12232", "dev/gpiochip15", "gpio"),
            ("pi4", "pg12232", "sys/class/pwm/pwmchip0/pwm0/enable", "gpio"),
            ("pi4", "g1203e0", "dev/spidev0.0", "spi"),
            ("pi4", "ssd1306", "dev/i2c-1", "i2c"),
        ]:
            script = f"chmod -R a+rwX $root; chmod 600 $root/{path}; exec {AS_NOBODY} $mirror"
            self.assert_refused(self.start(script, panel, name), "no permission", f"usermod -aG {group}")

    @unittest.skipUnless(os.geteuid() == 0, "only root can become another user")
    def test_the_group_to_join_is_the_devices_own(self) -> None:
        for panel, path in [
            ("pg12232", "dev/gpiomem"),
            ("pg12232", "dev/gpiochip0"),
            ("g1203e0", "dev/spidev0.0"),
            ("ssd1306", "dev/i2c-1"),
        ]:
            give = f"chgrp dialout $root/{path}; chmod 660 $root/{path}"
            board = self.start(f"chmod -R a+rwX $root; {give}; exec {AS_NOBODY} $mirror", panel)
            self.assert_refused(board, f"no permission to use /{path}", "usermod -aG dialout")

    def test_a_container_with_no_devices(self) -> None:
        for panel, name, flags in [
            ("pg12232", "pi4", "`--device /dev/gpiochip0 --device /dev/gpiomem`"),
            ("pg12232", "pi5", "`--device /dev/gpiochip0 --device /dev/gpiomem0`"),
            ("ssd1306", "pi4", "`--device /dev/i2c-1`"),
        ]:
            board = self.start("rm $root/dev/*; exec $mirror", panel, name, None, {"container": "podman"})
            self.assert_refused(board, flags)

    def test_a_high_i2c_bus_that_is_missing(self) -> None:
        board = self.start("exec $mirror --i2c 23", "ssd1306")
        self.assert_refused(board, "/dev/i2c-23", "multiplexer", "dtoverlay=i2c-gpio,bus=23")
        self.assertNotIn("dtoverlay=i2c23", self.log())

    def test_a_second_daemon_is_refused_with_the_firsts_pid(self) -> None:
        for name, panel, pins, flags, setting in [
            ("pi4", "pg12232", {}, "", "PIN_DATA"),
            ("pi4", "pg12232", {}, "--pin-a0 GPIO16", "PIN_DATA"),
            ("no-pi", "g1206t2", OTHER_BOARDS_PINS, "", "PIN_DATA"),
            ("no-pi", "ssd1306", {}, "", "I2C_ADDRESS"),
        ]:
            second = f"{AWAIT_GO}; $mirror --runtime-dir other {flags}; echo status $?"
            board = self.start(f"({second}) & exec $mirror", panel, name, None, None, **pins)
            self.assert_shows(board)
            self.go()
            self.await_log("status 1")
            self.assert_logged(
                f"(FBGLASS_{setting}) is held by another fbglass, with pid {board.process.pid}"
            )
            self.assert_shows(board)
