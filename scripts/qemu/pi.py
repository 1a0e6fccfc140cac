"""A Raspberry Pi in QEMU, with a module on its pins."""

import os
import threading

from glass import Glass
from guest import FILES, Guest, wait_for

MARK = b"mark\n"


class Pi(Guest):
    def __init__(self, qemu: list[str], kernel_line: str) -> None:
        self.glass = Glass()
        self.caught_up = threading.Event()
        trace, self.inlet = os.pipe()
        threading.Thread(target=self.watch_pins, args=[trace], daemon=True).start()
        tracing = ["-trace", "memory_region_ops_write", "-D", f"/dev/fd/{self.inlet}"]
        super().__init__(
            [*qemu, "-dtb", f"{FILES}/pi.dtb", *tracing],
            # Debian's kernel has no /dev/gpiomem, and /dev/mem would refuse the registers.
            f"console=ttyAMA0 iomem=relaxed vt.global_cursor_default=0 {kernel_line}",
            inherited=(self.inlet,),
        )

    def watch_pins(self, trace: int) -> None:
        with open(trace, "rb") as lines:
            for line in lines:
                if line == MARK:
                    self.caught_up.set()
                self.glass.follow(line)

    def expect(self, picture: str) -> None:
        wait_for(picture, self.glass.picture)

    def write_on_console(self, lines: list[str]) -> None:
        """In bright white, which no dither turns into a pattern."""
        text = r"\r\n".join(lines)
        self.run(rf"printf '\033[H\033[2J\033[1;37m{text}' >/dev/tty1")

    def writes_so_far(self) -> int:
        """A count of GPIO writes that misses none still on its way here."""
        self.caught_up.clear()
        os.write(self.inlet, MARK)
        self.caught_up.wait()
        return self.glass.writes
