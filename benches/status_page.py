"""The status page beside the same page in luma.oled with psutil, each renewed once a second.

pip install luma.oled psutil
python3 benches/status_page.py target/release/fbglass
"""

import importlib
import os
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

WARM_UP_SECONDS = 5
SECONDS = 60


def draw_with_luma() -> None:
    """As such scripts are written, but with a bus that costs nothing, and Pillow's quickest font."""
    # These have no type stubs.
    psutil, device, serial, render, fonts = map(
        importlib.import_module,
        ["psutil", "luma.oled.device", "luma.core.interface.serial", "luma.core.render", "PIL.ImageFont"],
    )
    oled, font = device.ssd1306(serial.noop()), fonts.load_default_imagefont()
    while True:
        addresses = [each for name, all in psutil.net_if_addrs().items() if name != "lo" for each in all]
        address = next((each.address for each in addresses if each.family == socket.AF_INET), "no network")
        thermometers = [each for all in psutil.sensors_temperatures().values() for each in all]
        hours, minutes = divmod(int(time.time() - psutil.boot_time()) // 60, 60)
        gauges = {
            (1, 23, "CPU"): psutil.cpu_percent(),
            (1, 38, "MEM"): psutil.virtual_memory().percent,
            (67, 38, "DISK"): psutil.disk_usage("/").percent,
        }
        with render.canvas(oled) as draw:
            draw.text((1, 0), socket.gethostname(), "white", font)
            draw.text((1, 11), address, "white", font)
            for (x, y, label), percent in gauges.items():
                draw.text((x, y), f"{label} {percent:.0f}%", "white", font)
                draw.rectangle((x, y + 11, x + percent * 0.6, y + 13), "white")
            if thermometers:
                draw.text((67, 23), f"{thermometers[0].current:.0f}°C", "white", font)
            draw.text((1, 53), f"UP {hours}h {minutes}m", "white", font)
        time.sleep(1)


def cpu_nanoseconds(pid: int) -> int:
    return sum(int(path.read_text().split()[0]) for path in Path(f"/proc/{pid}/task").glob("*/schedstat"))


def mebibytes(pid: int, name: str) -> float:
    return int(Path(f"/proc/{pid}/status").read_text().split(f"{name}:")[1].split()[0]) / 1024


def compare(fbglass: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        mirror = [fbglass, "mirror", "--panel", "ssd1306", "--source", "stats", "--log", "warn"]
        mirror += ["--config", os.devnull, "--runtime-dir", folder]
        commands = {
            "fbglass": mirror,
            "luma.oled with psutil": [sys.executable, __file__, "--luma"],
        }
        running = {name: subprocess.Popen(command) for name, command in commands.items()}
        try:
            time.sleep(WARM_UP_SECONDS)
            before = {name: cpu_nanoseconds(process.pid) for name, process in running.items()}
            time.sleep(SECONDS)
            print("| program | CPU a second | private | resident |\n|---|---|---|---|")
            for name, process in running.items():
                cpu = (cpu_nanoseconds(process.pid) - before[name]) / 1e6 / SECONDS
                private, resident = (mebibytes(process.pid, each) for each in ("RssAnon", "VmRSS"))
                print(f"| {name} | {cpu:.2f} ms | {private:.1f} MiB | {resident:.1f} MiB |")
        finally:
            for process in running.values():
                process.terminate()
                process.wait()


if __name__ == "__main__":
    draw_with_luma() if sys.argv[1] == "--luma" else compare(sys.argv[1])
