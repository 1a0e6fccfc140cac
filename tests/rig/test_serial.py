"""I2C and SPI: a display that is elsewhere or away, and what `doctor` finds."""

import json
import os
import socket
import subprocess
from typing import Any

from virtual_board import AWAIT_GO, PATIENCE, BoardTest

AT_3D = "export RIG_I2C_ADDRESS=0x3d"


class I2c(BoardTest):
    def test_it_needs_no_gpio_device(self) -> None:
        for name in "pi4", "no-pi":
            board = self.start("rm $root/dev/gpio*; exec $mirror", "ssd1306", name)
            self.assert_shows(board)
            self.assertEqual(self.events(board, "PSW"), [])

    def test_the_address_may_be_as_the_module_prints_it(self) -> None:
        self.assert_shows(self.start(f"{AT_3D}; exec $mirror --i2c-address 7A", "ssd1306"))

    def test_no_bus(self) -> None:
        script = "rm $root/dev/i2c-1; exec $mirror"
        self.assert_refused(self.start(script, "ssd1306"), "/dev/i2c-1", "dtparam=i2c_arm=on", "FBGLASS_I2C")
        self.assert_refused(self.start(script, "ssd1306", "no-pi"), "the board's I2C overlay", "i2c-dev")

    def test_no_answer_is_named_and_tried_again(self) -> None:
        board = self.start("touch $root/unplugged; exec $mirror", "ssd1306")
        self.await_log("nothing answers at address 0x3c of /dev/i2c-1")
        self.assert_logged("FBGLASS_I2C_ADDRESS")
        board.plug_in()
        self.assert_shows(board)

    def test_an_adapter_that_goes_and_comes_back_is_opened_and_locked_again(self) -> None:
        second = f"{AWAIT_GO}; $mirror --runtime-dir other; echo status $?"
        board = self.start(f"({second}) & exec $mirror", "ssd1306")
        self.assert_shows(board)
        (board.root / "dev/i2c-1").unlink()
        board.unplug()
        self.draw(2)
        self.await_log("a transfer failed")
        (board.root / "dev/i2c-1").touch()
        board.plug_in()
        self.assert_shows(board)
        self.go()
        self.await_log("status 1")
        self.assert_logged("held by another fbglass")


class FailingBus(BoardTest):
    def status(self) -> dict[str, Any]:
        command = [
            str(self.home / "fbglass"),
            "status",
            "--json",
            "--config",
            "/dev/null",
            "--runtime-dir",
            "run",
        ]
        status: dict[str, Any] = json.loads(subprocess.check_output(command, cwd=self.home))
        return status

    def test_the_watchdog_is_fed_and_the_log_has_one_warning(self) -> None:
        systemd = self.enterContext(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
        systemd.bind(os.fspath(self.home / "notify"))
        service = {"NOTIFY_SOCKET": str(self.home / "notify"), "WATCHDOG_USEC": "1000000"}
        board = self.start("export WATCHDOG_PID=$$; exec $mirror", "g1203e0", env=service)
        self.assert_shows(board)
        board.unplug()
        self.draw(2)
        self.await_log("/dev/spidev0.0")
        errors = self.status()["bus_errors"]

        systemd.setblocking(False)
        with self.assertRaises(BlockingIOError):
            while True:
                systemd.recv(4096)
        systemd.settimeout(PATIENCE)
        feeds = 0
        while feeds < 6:
            feeds += b"WATCHDOG=1" in systemd.recv(4096)
        self.wait_until(lambda: self.status()["bus_errors"] >= errors + 3)
        self.assertEqual(self.log().count("warning"), 1, self.log())


class Doctor(BoardTest):
    def test_it_finds_the_display_at_either_address(self) -> None:
        self.assert_ends(self.start("exec $fbglass doctor", "ssd1306"), 0)
        self.assert_logged("something answers at address 0x3c", "dtparam=i2c_arm_baudrate=400000")
        self.assert_ends(self.start(f"{AT_3D}; exec $fbglass doctor", "ssd1306", "no-pi"), 1)
        self.assert_logged("nothing answers at address 0x3c", "set FBGLASS_I2C_ADDRESS=0x3d")
        self.assertNotIn("config.txt", self.log())

    def test_it_touches_only_3c_and_3d_and_sends_them_nothing(self) -> None:
        # A chip answers at each address in turn, and the events show whether it was touched.
        for flags in "", "--i2c-address 50":
            ask = f"RIG_I2C_ADDRESS=$address $fbglass doctor {flags} >/dev/null 2>&1"
            report = "grep -q ' I ' $root/events && echo $address && cp $root/events sent; : >$root/events"
            board = self.start(f"for address in $(seq 8 119); do {ask}; {report}; done", "ssd1306")
            self.assertEqual(board.process.wait(10 * PATIENCE), 0)
            self.assertEqual([int(line) for line in self.log().split()], [0x3C, 0x3D])
            self.assertEqual((self.home / "sent").read_text().split()[-1], "I")

    def test_it_leaves_i2c_alone_for_a_panel_on_another_bus(self) -> None:
        board = self.start("exec $fbglass doctor --bus spi", "ssd1306")
        self.assert_ends(board, 0)
        self.assertEqual(self.events(board), [])

    def test_it_passes_a_pi_where_rppal_does_not_open_and_drives_nothing(self) -> None:
        board = self.start("exec $fbglass doctor", board="pi5-renumbered")
        self.assert_ends(board, 0)
        self.assert_logged("through the GPIO character device", "pwmchip1:1 dims it", "dtoverlay=pwm-2chan")
        self.assertEqual(self.events(board), [])
