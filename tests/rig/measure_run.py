"""What `run --oled` and `run --terminal` cost. It needs luma.oled.

usage: BINARY=target/release/fbglass python3 tests/rig/measure_run.py
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from bench import Bench

BINARY = os.path.abspath(os.environ.get("BINARY", "target/release/fbglass"))
# Draws FRAMES frames, PAUSE seconds apart, and prints the CPU time that each took itself and `run`.
CLOCK = """
import glob, os, sys, time
from luma.core.interface.serial import i2c
from luma.core.render import canvas
from luma.oled.device import ssd1306

def cpu_of_run():
    run = open(f"/proc/{os.getppid()}/stat").read().split()[3]
    return sum(int(open(name).read().split()[0]) for name in glob.glob(f"/proc/{run}/task/*/schedstat")) / 1e9

def show(second):
    with canvas(device) as draw:
        draw.text((4, 16), time.strftime("%H:%M:%S", time.gmtime(45000 + second)), fill="white", font_size=30)

device, frames, pause = ssd1306(i2c(port=1)), int(sys.argv[1]), float(sys.argv[2])
show(0)
print(flush=True)
sys.stdin.readline()
before = time.monotonic(), time.process_time(), cpu_of_run()
for second in range(1, frames + 1):
    show(second)
    time.sleep(pause)
after = time.monotonic(), time.process_time(), cpu_of_run()
print(*((end - start) / frames * 1000 for start, end in zip(before, after)), flush=True)
sys.stdin.readline()
"""
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}


def clock(frames, pause):
    return [sys.executable, "-c", CLOCK, str(frames), str(pause)]


def bytes_a_frame(bench, program, frames):
    program.stdout.readline()
    bench.watch(2)
    before = bench.module.counts["wire_bytes"]
    print(file=program.stdin)
    program.stdout.readline()
    bench.watch(1)
    return (bench.module.counts["wire_bytes"] - before) / frames


def measure_bus():
    with Bench("ssd1306", clock(60, 0), **PIPES) as bench:
        print(f"luma alone: {bytes_a_frame(bench, bench.process, 60):.0f} bytes a frame")
    with Bench(
        "ssd1306", [BINARY, "mirror", "--output", "gpio", "--panel", "ssd1306", "--heal", "0"]
    ) as bench:
        bench.watch(2)
        with subprocess.Popen([BINARY, "run", "--oled", *clock(60, 0.2)], **PIPES) as program:
            print(f"luma under run: {bytes_a_frame(bench, program, 60):.0f} bytes a frame")


def cpu_seconds(command):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def measure_cpu():
    said = subprocess.check_output([BINARY, "run", "--oled", *clock(300, 0)], input="\n\n", text=True)
    print(
        "a frame of a busy loop: {:.1f} ms, of which luma's CPU {:.2f} and run's {:.2f}".format(
            *map(float, said.split())
        )
    )
    calls = ["dd", "if=/dev/zero", "of=/dev/null", "bs=1", "count=2000000", "status=none"]
    for name, start in ("outside", []), ("under --oled", [BINARY, "run", "--oled"]):
        print(f"a read or a write {name}: {min(cpu_seconds(start + calls) for _ in range(3)) * 250:.0f} ns")
    for name, start in (
        ("script", ["script", "/dev/null", "-qc"]),
        ("--terminal", [BINARY, "run", "--terminal", "sh", "-c"]),
    ):
        print(f"a million lines through {name}: {cpu_seconds([*start, 'seq 1000000']):.2f} s of CPU")


with tempfile.TemporaryDirectory() as folder:
    os.environ.update(FBGLASS_CONFIG="/dev/null", FBGLASS_RUNTIME_DIR=folder, FBGLASS_LOG="error")
    measure_bus()
    with subprocess.Popen([BINARY, "mirror"]) as daemon:
        while not any(path.is_socket() for path in Path(folder).iterdir()):
            time.sleep(0.1)
        measure_cpu()
        daemon.terminate()
