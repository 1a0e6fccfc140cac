"""What the release binary does on a virtual Pi that is set up wrongly, shared, or late.

usage: virtual_pi.py RIG_FOLDER
"""

import importlib
import os
import random
import shutil
import signal
import sys
import tempfile
import time
import unittest
from pathlib import Path
from typing import Any

sys.path.insert(0, sys.argv.pop(1))
Bench = importlib.import_module("bench").Bench
AS_NOBODY = "setpriv --reuid nobody --regid nogroup --clear-groups"


class VirtualPi(unittest.TestCase):
    def setUp(self) -> None:
        self.home = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.home.chmod(0o1777)
        shutil.copy("target/release/fbglass", self.home)
        self.picture = bytes(random.Random(1).choices((0, 255), k=122 * 32))
        (self.home / "screen").write_bytes(self.picture)

    def start(self, script: str, panel: str = "pg12232", board: str = "pi4", **env: str) -> Any:
        """Runs a shell script in which $mirror is the daemon on the board, whose files are in $root."""
        settings = {"CONFIG": "/dev/null", "RUNTIME_DIR": "run", "OUTPUT": "gpio", "PANEL": panel}
        settings |= {"SOURCE": "screen", "FORMAT": "gray8", "SIZE": "122x32"}
        env |= {f"FBGLASS_{name}": value for name, value in settings.items()}
        library = shutil.copy(importlib.import_module("bench").preload_library(), self.home)
        env["mirror"] = f"env LD_PRELOAD={library} ./fbglass mirror"
        command = ["sh", "-c", f"root=$RIG_ROOT; {script}"]
        log = self.enterContext((self.home / "log").open("w"))
        return self.enterContext(Bench(panel, command, env, board, cwd=self.home, stderr=log))

    def log(self) -> str:
        return (self.home / "log").read_text()

    def assert_refused(self, pi: Any, *words: str) -> None:
        self.assertEqual(pi.process.wait(30), 1, self.log())
        self.assertEqual(self.log().count("error:"), 1, self.log())
        for word in words:
            self.assertIn(word, self.log())
        # G marks a pause. Any other event is a pin, a transfer or the PWM.
        self.assertEqual([event for event in pi.events if event.split()[1] != "G"], [])

    def test_no_pwm_device(self) -> None:
        pi = self.start("rm -r $root/sys/class/pwm/*; exec $mirror")
        self.assert_refused(pi, "no PWM device", "dtoverlay=pwm-2chan", "FBGLASS_PIN_CLOCK=none")

    def test_a_clock_pin_that_is_not_in_its_pwm_function(self) -> None:
        self.assert_refused(self.start("exec $mirror --pin-clock 18"), "GPIO 18", "not in its PWM function")

    def test_no_spi_device(self) -> None:
        pi = self.start("rm $root/dev/spidev0.0; exec $mirror", "g1203e0")
        self.assert_refused(pi, "/dev/spidev0.0", "dtparam=spi=on")

    @unittest.skipUnless(os.geteuid() == 0, "only root can become another user")
    def test_no_permission(self) -> None:
        for board, panel, path, group in [
            ("pi5", "pg12232", "dev/gpiomem0", "gpio"),
            ("pi4", "pg12232", "dev/gpiochip0", "gpio"),
            ("pi4", "pg12232", "sys/class/pwm/pwmchip0/pwm0/enable", "gpio"),
            ("pi4", "g1203e0", "dev/spidev0.0", "spi"),
        ]:
            script = f"chmod -R a+rwX $root; chmod 600 $root/{path}; exec {AS_NOBODY} $mirror"
            self.assert_refused(self.start(script, panel, board), "no permission", f"usermod -aG {group}")

    def test_a_second_daemon_on_the_same_pins_is_refused_with_the_firsts_pid(self) -> None:
        second = "until [ -e go ]; do sleep 0.05; done; $mirror --runtime-dir other; echo status $? >&2"
        pi = self.start(f"({second}) & exec $mirror")
        self.assertTrue(pi.shows(self.picture, 30), self.log())
        (self.home / "go").touch()
        self.await_log("status 1")
        self.assertIn(f"held by another fbglass, with pid {pi.process.pid}", self.log())
        self.assertTrue(pi.shows(self.picture))
        self.assertFalse(pi.module.faults)

    def test_after_kill_9_the_next_start_works(self) -> None:
        pi = self.start("$mirror --invert & echo $! >pid; wait; exec $mirror")
        self.assertTrue(pi.shows(bytes(255 - dot for dot in self.picture), 30), self.log())
        os.kill(int((self.home / "pid").read_text()), signal.SIGKILL)
        self.assertTrue(pi.shows(self.picture, 30), self.log())

    def test_a_service_waits_for_a_device_that_comes_late(self) -> None:
        late = "until [ -e go ]; do sleep 0.05; done; mv $root/away $root/sys/class/pwm"
        pi = self.start(f"mv $root/sys/class/pwm $root/away; ({late}) & exec $mirror", NOTIFY_SOCKET="notify")
        self.await_log("waiting")
        (self.home / "go").touch()
        self.assertTrue(pi.shows(self.picture, 30), self.log())
        self.assertEqual((pi.stop(), dict(pi.module.faults)), (0, {}))

    def test_the_backlight_is_dimmed_by_pwm_and_the_clock_outlives_the_daemon(self) -> None:
        pi = self.start("exec $mirror --backlight 30 --on-exit keep")
        self.assertTrue(pi.shows(self.picture, 30), self.log())
        self.assertEqual(pi.stop(), 0)
        events = Path(pi.events.name).read_text().splitlines()
        written = dict(event.split()[2:4] for event in events if event.split()[1] == "W")
        names = ("period", "duty_cycle", "enable")
        values = [written[f"pwmchip0/pwm{channel}/{name}"] for channel in (0, 1) for name in names]
        self.assertEqual(values, ["500000", "250000", "1", "1000000", "300000", "1"])

    def await_log(self, words: str) -> None:
        deadline = time.monotonic() + 30
        while words not in self.log():
            self.assertLess(time.monotonic(), deadline, self.log())
            time.sleep(0.05)


unittest.main(verbosity=2)
