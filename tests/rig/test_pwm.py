"""The clock and the backlight."""

import os
import unittest

from bench import Bench
from virtual_board import AS_NOBODY, AWAIT_GO, OTHER_BOARDS_PINS, BoardTest

HIDE_PWM = "mv $root/sys/class/pwm $root/away"
LATE_PWM = f"{HIDE_PWM}; ({AWAIT_GO}; mv $root/away $root/sys/class/pwm) &"
CLOCK = ["500000", "250000", "1"]


def channel(board: Bench, index: int, chip: int = 0) -> list[str | None]:
    """The period, duty cycle and enable that were last written."""
    board.poll()
    names = "period", "duty_cycle", "enable"
    return [board.module.pwm.get(f"pwmchip{chip}/pwm{index}/{name}") for name in names]


class Pwm(BoardTest):
    def test_the_backlight_is_dimmed_and_the_clock_outlives_the_daemon(self) -> None:
        for name, chip in ("pi4", 0), ("pi5-renumbered", 1):
            board = self.start("exec $mirror --backlight 30 --on-exit keep", board=name)
            self.assert_shows(board)
            self.assertEqual(board.stop(), 0)
            self.assertEqual(
                [channel(board, 0, chip), channel(board, 1, chip)], [CLOCK, ["1000000", "300000", "1"]]
            )

    def test_an_active_low_backlight_gets_the_rest_of_the_period_and_all_of_it_at_exit(self) -> None:
        board = self.start("exec $mirror --backlight 30 --backlight-active low")
        self.wait_until(lambda: channel(board, 1) == ["1000000", "700000", "1"])
        self.assertEqual((board.stop(), channel(board, 1)), (0, ["1000000", "1000000", "1"]))

    def test_a_backlight_that_breaks_does_not_keep_the_panel_from_restarting(self) -> None:
        duty_cycle = "$root/sys/class/pwm/pwmchip0/pwm1/duty_cycle"
        board = self.start(
            f"({AWAIT_GO}; rm {duty_cycle}; mkdir {duty_cycle}; echo broken) & exec $mirror", "g1203e0"
        )
        self.assert_shows(board)
        self.go()
        self.await_log("broken")
        board.unplug()
        self.draw(2)
        self.await_log("keeps trying")
        board.plug_in()
        self.await_log("started afresh")
        self.draw(3)
        self.assert_shows(board)
        self.assert_logged("pwmchip0:1 cannot be set")

    def test_any_board_takes_channels_by_name(self) -> None:
        chip = "$root/sys/class/pwm/pwmchip3"
        files = f"{chip}/export {chip}/pwm0/period {chip}/pwm0/duty_cycle {chip}/pwm0/enable"
        script = (
            f"mkdir -p {chip}/pwm0; touch {files}; cp -r {chip}/pwm0 {chip}/pwm1; {AWAIT_GO}; exec $mirror"
        )
        pins = OTHER_BOARDS_PINS | {
            "pin_clock": "pwmchip3:0",
            "pin_backlight": "pwmchip3:1",
            "backlight": "5",
        }
        board = self.start(script, "pg12232", "no-pi", None, None, **pins)
        board.module.clock_channel = "pwmchip3/pwm0/"
        self.go()
        self.assert_shows(board)
        self.wait_until(lambda: channel(board, 1, chip=3) == ["1000000", "50000", "1"])

    def test_a_service_waits_for_a_clock_that_comes_late(self) -> None:
        board = self.start(f"{LATE_PWM} exec $mirror", env={"NOTIFY_SOCKET": "notify"})
        self.await_log("waiting")
        self.go()
        self.assert_shows(board)
        self.assertEqual((board.stop(), dict(board.module.faults)), (0, {}))

    def test_dimming_starts_when_the_driver_loads_late(self) -> None:
        for name, chip in ("pi4", 0), ("pi5", 1), ("pi5-renumbered", 1):
            with self.subTest(name):
                board = self.start(f"{LATE_PWM} exec $mirror --backlight 30", "g1206t2", name)
                self.assert_shows(board)
                self.await_log("is fully on")
                self.await_high(board, 13)
                self.go()
                self.await_channel(board, chip, ["1000000", "300000", "1"])
                self.assertEqual(self.log().count("warning"), 1, self.log())
                # The registers must give the pin back. Through the kernel, the driver takes it by itself.
                is_an_output = int(self.events(board, "P")[-1][2], 16) >> 13 & 1
                self.assertEqual(is_an_output, name == "pi5-renumbered")

    def await_high(self, board: Bench, pin: int) -> None:
        self.wait_until(lambda: board.poll() or board.module.level(pin))

    def await_channel(self, board: Bench, chip: int, values: list[str]) -> None:
        self.wait_until(lambda: channel(board, 1, chip) == values)

    @unittest.skipUnless(os.geteuid() == 0, "only root can become another user")
    def test_an_ordinary_user_exports_a_channel_and_waits_for_udev(self) -> None:
        chip = "$root/sys/class/pwm/pwmchip0"
        udev = f"until [ -s {chip}/export ]; do sleep 0.01; done; mv $root/away {chip}/pwm0"
        script = f"chmod -R a+rwX $root; mv {chip}/pwm0 $root/away; ({udev}) & exec {AS_NOBODY} $mirror"
        board = self.start(script)
        self.assert_shows(board)
        self.assertEqual(self.events(board, "W")[0], ["W", "pwmchip0/export", "0"])


class SwitchOff(BoardTest):
    def after_a_daemon(self, panel: str, name: str = "pi4", flags: str = "") -> Bench:
        """Leaves a picture on the glass, and runs switch-off once the daemon has ended."""
        stop = (
            "$mirror --on-exit keep & daemon=$!; until [ -e stop ]; do sleep 0.05; done; kill $daemon; wait"
        )
        (self.home / "stop").unlink(missing_ok=True)
        switch_off = f"exec env FBGLASS_OUTPUT= $fbglass switch-off {flags}"
        board = self.start(f"{stop}; echo ended; {AWAIT_GO}; {switch_off}", panel, name)
        self.addCleanup((self.home / "stop").touch)
        self.assert_shows(board)
        (self.home / "stop").touch()
        self.await_log("ended")
        self.assert_shows(board)
        self.before = len(self.events(board))
        self.go()
        self.assert_ends(board, 0)
        return board

    def test_it_switches_off_a_module_whose_clock_is_ours(self) -> None:
        for name, chip in ("pi4", 0), ("pi5-renumbered", 1):
            board = self.after_a_daemon("pg12232", name)
            self.assertEqual([(it.on, it.static) for it in board.module.chips], [(False, True)] * 2)
            self.assertEqual((channel(board, 0, chip), channel(board, 1, chip)[1]), (CLOCK, "0"))
            self.assertEqual(dict(board.module.faults), {})

    def test_it_puts_out_an_oled_that_was_left_lit(self) -> None:
        for panel in "ssd1306", "sh1106":
            board = self.after_a_daemon(panel)
            self.assertEqual((board.module.chips[0].on, dict(board.module.faults)), (False, {}))

    def test_an_oled_that_is_not_there_is_no_failure(self) -> None:
        for before in "rm $root/dev/i2c-1", "touch $root/unplugged":
            self.assert_ends(self.start(f"{before}; exec $fbglass switch-off", "ssd1306"), 0)
            self.assert_logged("nothing is switched off", "/dev/i2c-1")

    def test_it_leaves_everything_else_alone(self) -> None:
        for panel, flags in [
            ("g1206t2", ""),
            ("g1203e0", ""),
            ("ssd1306", "--on-exit keep"),
            ("pg12232", "--panel="),
            ("pg12232", "--pin-clock none"),
            ("pg12232", "--output sim"),
        ]:
            board = self.after_a_daemon(panel, flags=flags)
            self.assertEqual(len(self.events(board)), self.before, (panel, flags))

    def test_it_drives_nothing_if_the_clock_was_never_started(self) -> None:
        for name, before in ("pi4", "true"), ("pi4", HIDE_PWM), ("no-pi", "true"):
            board = self.start(f"{before}; exec $fbglass switch-off", board=name)
            self.assert_ends(board, 0)
            self.assertEqual(self.events(board), [])

    def test_it_leaves_a_running_daemon_alone(self) -> None:
        board = self.start(f"({AWAIT_GO}; $fbglass switch-off; echo status $?) & exec $mirror", heal="0")
        self.assert_shows(board)
        self.go()
        self.await_log("status 0")
        self.assert_logged(f"the daemon with pid {board.process.pid} has the pins")
        self.assert_shows(board)
