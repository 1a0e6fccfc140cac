"""Runs a program on the virtual Pi with a module wired to it."""

import errno
import hashlib
import os
import struct
import subprocess
import tempfile
import time
import zlib
from collections import Counter
from pathlib import Path

from modules import EVERY_MODEL, Module

REVISIONS = {"pi3": "a02082", "pi4": "c03114", "pi5": "c04170"}
# As under kernel 6.12; the Pi 5's other block is listed first to catch a guess by number.
PWM_CHIPS = {"pi3": ["3f20c000.pwm"], "pi4": ["fe20c000.pwm"], "pi5": ["1f0009c000.pwm", "1f00098000.pwm"]}
# Each GPIO chip's number, with its label, its lines, the header pin of line 0, and how many lines reach the
# header.
GPIO_CHIPS = {
    "pi3": {0: "pinctrl-bcm2835 54 0 28"},
    "pi4": {0: "pinctrl-bcm2711 58 0 28"},
    "pi5": {0: "pinctrl-rp1 54 0 28"},
    "pi5-renumbered": {
        11: "gpio-brcmstb@107d517c00 17 0 0",
        12: "gpio-brcmstb@107d508500 32 0 0",
        15: "pinctrl-rp1 54 0 28",
    },
    "no-pi": {0: "bank0 32 0 16", 1: "bank1 32 16 12"},
}


def preload_library():
    source = Path(__file__).with_name("virtual_pi.c")
    library = Path(
        tempfile.gettempdir(), f"virtual_pi-{hashlib.sha1(source.read_bytes()).hexdigest()[:12]}.so"
    )
    if not library.exists():
        flags = ["-O2", "-fno-delete-null-pointer-checks", "-shared", "-fPIC"]
        subprocess.run(["cc", *flags, "-o", f"{library}.{os.getpid()}", source, "-ldl"], check=True)
        os.rename(f"{library}.{os.getpid()}", library)
    return library


def lay_out_board(root, board):
    files = {f"dev/gpiochip{number}": text for number, text in GPIO_CHIPS[board].items()}
    files |= dict.fromkeys(("events", "proc/cpuinfo", "dev/spidev0.0", "dev/spidev0.1", "dev/i2c-1"), "")
    if (board := board[:3]) in REVISIONS:
        files |= {
            "proc/cpuinfo": f"Revision\t: {REVISIONS[board]}\n",
            "dev/gpiomem0" if board == "pi5" else "dev/gpiomem": "",
        }
    for number, device in enumerate(PWM_CHIPS.get(board, ())):
        chip, channels = f"sys/class/pwm/pwmchip{number}", 4 if board == "pi5" else 2
        files |= {f"{chip}/export": "", f"{chip}/unexport": "", f"{chip}/npwm": f"{channels}\n"}
        for channel in range(channels):
            files |= {f"{chip}/pwm{channel}/{name}": "0\n" for name in ("period", "duty_cycle", "enable")}
            files[f"{chip}/pwm{channel}/polarity"] = "normal\n"
        (root / "sys/devices" / device).mkdir(parents=True)
        (root / chip).mkdir(parents=True)
        (root / chip / "device").symlink_to(f"../../../devices/{device}")
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)


class Bench:
    """A context manager. `model` is a name from EVERY_MODEL or a Model."""

    def __init__(self, model, command, env=None, board="pi4", bus=None, wiring=None, jitter=False, **popen):
        self.folder = tempfile.TemporaryDirectory(prefix="rig-")
        self.root = root = Path(self.folder.name)
        lay_out_board(root, board)
        model = EVERY_MODEL[model] if isinstance(model, str) else model
        self.module = Module(model, bus, wiring, f"pwmchip{len(PWM_CHIPS.get(board[:3], ())) - 1}")
        self.events, self.partial = open(root / "events"), ""
        rig = {"LD_PRELOAD": str(preload_library()), "RIG_ROOT": str(root), "RIG_BOARD": board}
        rig |= {"RIG_JITTER": "1"} if jitter else {}
        rig |= {"RIG_I2C_ADDRESS": str(self.module.wiring.i2c_address)} if self.module.bus == "i2c" else {}
        self.board_env = {**os.environ, **(env or {}), **rig}
        self.process = subprocess.Popen(command, env=self.board_env, **popen)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()
        self.events.close()
        self.folder.cleanup()

    def poll(self):
        """Applies what the program has done since the last call."""
        *lines, self.partial = (self.partial + self.events.read()).split("\n")
        for line in lines:
            self.module.event(line)

    def watch(self, seconds):
        end = time.monotonic() + seconds
        while time.monotonic() < end and self.process.poll() is None:
            time.sleep(0.02)
            self.poll()
        self.poll()

    def shows(self, picture, within=5.0):
        end = time.monotonic() + within
        while True:
            ended = self.process.poll() is not None
            self.watch(0.02)
            if self.module.picture() == picture:
                return True
            if ended or time.monotonic() > end:
                return False

    def unplug(self):
        """From now on every SPI and I2C transfer fails."""
        (self.root / "unplugged").touch()

    def spoil_i2c(self, one_in=0, longest=8192, too_long=errno.EINVAL):
        """From now on one write in `one_in` fails half-way, and one over `longest` bytes is refused."""
        (self.root / "next").write_text(f"{one_in} {longest} {too_long}")
        (self.root / "next").rename(self.root / "i2c-faults")

    def plug_in(self):
        """The module comes back as it powers up."""
        self.poll()
        for chip in self.module.chips:
            chip.power_up()
        (self.root / "unplugged").unlink()

    def take_counts(self):
        self.poll()
        counts, self.module.counts = self.module.counts, Counter()
        return counts

    def stop(self):
        if self.process.poll() is None:
            self.process.terminate()
            try:
                self.process.wait(3)
            except subprocess.TimeoutExpired:
                self.module.fault("still running 3 s after SIGTERM")
                self.process.kill()
                self.process.wait()
        self.poll()
        return self.process.returncode


def save_png(path, picture, width, zoom=6):
    rows = (picture[at : at + width] for at in range(0, len(picture), width))
    raw = b"".join((b"\0" + bytes(dot for dot in row for _ in range(zoom))) * zoom for row in rows)
    header = struct.pack(">IIBBBBB", width * zoom, len(picture) // width * zoom, 8, 0, 0, 0, 0)
    chunks = (b"IHDR" + header, b"IDAT" + zlib.compress(raw), b"IEND")
    body = b"".join(struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    Path(path).write_bytes(b"\x89PNG\r\n\x1a\n" + body)
