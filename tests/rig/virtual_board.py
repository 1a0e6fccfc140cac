"""What the tests share: a daemon on a virtual board, started from a shell script."""

import os
import random
import shutil
import tempfile
import time
import unittest
from collections.abc import Callable
from pathlib import Path

from bench import Bench, preload_library
from modules import EVERY_MODEL, Model

# Only a failing test waits this long, so it can allow for a very busy machine.
PATIENCE = 60
WRONG_SETTINGS = 78
AS_NOBODY = "setpriv --reuid nobody --regid nogroup --clear-groups"
# In a script, waits for the test's call of go().
AWAIT_GO = "until [ -e go ]; do sleep 0.05; done"
# The default wiring of a KS0108 on the board that is no Pi, in each way that a line can be named.
OTHER_BOARDS_PINS = {
    "pin_data": ",".join(f"1:{line}" for line in range(4, 12)),
    "pin_a0": "bank1:0",
    "pin_e": "gpiochip1:1",
    "pin_rw": "GPIO19",
    "pin_cs": "0:5,0:6",
    "pin_reset": "0:4",
    "pin_backlight": "none",
}


def noise(dots: int, seed: int = 1) -> bytes:
    return bytes(random.Random(seed).choices((0, 255), k=dots))


class BoardTest(unittest.TestCase):
    def setUp(self) -> None:
        self.home = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.home.chmod(0o1777)
        shutil.copy(os.environ.get("BINARY", "target/release/fbglass"), self.home / "fbglass")
        self.library = shutil.copy(preload_library(), self.home)
        self.boards: list[Bench] = []

    def start(
        self,
        script: str,
        panel: str = "pg12232",
        board: str = "pi4",
        model: Model | None = None,
        env: dict[str, str] | None = None,
        **settings: str,
    ) -> Bench:
        """Stops the test's earlier boards, and runs a shell script on a new one.

        $root holds the board's files, $fbglass is the program, and $mirror a daemon that shows self.picture.
        """
        for earlier in self.boards:
            earlier.stop()
        (self.home / "go").unlink(missing_ok=True)
        model = model or EVERY_MODEL[panel]
        self.picture = noise(model.width * model.height)
        (self.home / "screen").write_bytes(self.picture)
        settings = {"config": "/dev/null", "runtime_dir": "run", "output": "gpio", "panel": panel} | settings
        env = (env or {}) | {f"FBGLASS_{name.upper()}": value for name, value in settings.items()}
        env["fbglass"] = f"env LD_PRELOAD={self.library} ./fbglass"
        env["mirror"] = f"{env['fbglass']} mirror --source screen --format gray8"
        command = ["sh", "-c", f"root=$RIG_ROOT; {script}"]
        log = self.enterContext((self.home / "log").open("w"))
        started = Bench(model, command, env, board, cwd=self.home, stdout=log, stderr=log)
        self.boards.append(self.enterContext(started))
        return started

    def go(self) -> None:
        (self.home / "go").touch()

    def draw(self, seed: int) -> None:
        self.picture = noise(len(self.picture), seed)
        with (self.home / "screen").open("r+b") as screen:
            screen.write(self.picture)

    def log(self) -> str:
        return (self.home / "log").read_text()

    def events(self, board: Bench, kinds: str = "PSIW") -> list[list[str]]:
        """What has happened so far to the pins (P), on SPI (S) and I2C (I), and to the PWM (W)."""
        events = (line.split()[1:] for line in (board.root / "events").read_text().split("\n")[:-1])
        return [event for event in events if event[0] in kinds]

    def wait_until(self, holds: Callable[[], object]) -> None:
        deadline = time.monotonic() + PATIENCE
        while not holds():
            self.assertLess(time.monotonic(), deadline, self.log())
            time.sleep(0.05)

    def await_log(self, words: str) -> None:
        self.wait_until(lambda: words in self.log())

    def assert_logged(self, *words: str) -> None:
        for word in words:
            self.assertIn(word, self.log())

    def assert_shows(self, board: Bench, picture: bytes | None = None) -> None:
        self.assertTrue(board.shows(picture or self.picture, PATIENCE), self.log())
        self.assertEqual(dict(board.module.faults), {})

    def assert_ends(self, board: Bench, status: int) -> None:
        self.assertEqual(board.process.wait(PATIENCE), status, self.log())
        board.poll()

    def assert_refused(self, board: Bench, *words: str, status: int = 1) -> None:
        """The program ends with one error that has all the words, and has driven nothing."""
        self.assert_ends(board, status)
        self.assertEqual(self.log().count("error:"), 1, self.log())
        self.assert_logged(*words)
        self.assertEqual(self.events(board), [])
