"""`fbglass` on the bench, driven only through its commands and settings."""

import os
import random
import subprocess
import tempfile
from pathlib import Path

from bench import Bench
from modules import EVERY_MODEL

BINARY = os.path.abspath(os.environ.get("BINARY", "target/release/fbglass"))


class Short(Exception):
    """A check that did not hold."""


def require(holds, otherwise):
    if not holds:
        raise Short(otherwise)


def settings(folder, **values):
    values = {"config": "/dev/null", "runtime_dir": folder, **values}
    return {f"FBGLASS_{key.upper()}": str(value) for key, value in values.items() if value is not None}


def noise(size, seed):
    """A black and white picture with nothing in common between any two of its parts."""
    return bytes(255 * (byte & 1) for byte in random.Random(seed).randbytes(size))


class Daemon(Bench):
    """Mirrors a gray8 file of the panel's size, unless the settings or `command` say otherwise."""

    def __init__(
        self,
        panel,
        command=("mirror",),
        model=None,
        board="pi4",
        bus=None,
        wiring=None,
        jitter=False,
        **values,
    ):
        model = model or EVERY_MODEL[panel]
        self.width, self.height, self.dots = model.width, model.height, model.width * model.height
        self.home = tempfile.TemporaryDirectory(prefix="fbglass-")
        self.source, self.log = Path(self.home.name, "screen"), Path(self.home.name, "log")
        self.name = f"{panel} {bus or ''} {board}"
        defaults = {"panel": panel, "bus": bus, "output": "gpio", "heal": 0}
        if command[0] == "mirror":
            defaults |= {"source": self.source, "format": "gray8", "size": f"{self.width}x{self.height}"}
        self.env = settings(self.home.name, **defaults | values)
        with open(self.log, "w") as log:
            streams = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
            super().__init__(model, [BINARY, *command], self.env, board, bus, wiring, jitter, **streams)

    def __exit__(self, failure, *_):
        super().__exit__()
        self.home.cleanup()
        require(failure or not self.module.faults, f"{self.name}: {dict(self.module.faults)}")

    def draw(self, pixels):
        file = os.open(self.source, os.O_WRONLY | os.O_CREAT)
        os.write(file, pixels)
        os.close(file)

    def expect(self, picture, what="the picture", within=5.0):
        if not self.shows(picture, within):
            said = self.log.read_text(errors="replace").strip().splitlines()[-1:]
            raise Short(
                f"{self.name}: {what} is not on the glass; faults {dict(self.module.faults)}; log {said}"
            )

    def cost_of(self, picture):
        """Shows the picture and returns what the bus carried for it."""
        self.take_counts()
        self.draw(picture)
        self.expect(picture)
        self.watch(0.1)
        return self.take_counts()

    def control(self, *arguments):
        return subprocess.run(
            [BINARY, *arguments], env=os.environ | self.env, capture_output=True, timeout=10
        )
