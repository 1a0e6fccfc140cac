"""A QEMU guest with no network, driven through a shell on its serial port.

With GUEST_ECHO set, all that the guest prints is shown.
GUEST_PATIENCE is how many seconds a test waits for what it expects.
"""

import base64
import os
import queue
import subprocess
import sys
import threading
import time
import unittest
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

# Where the calling script has put the kernel, the initramfs and what goes with them.
FILES = Path(os.environ["GUEST_FILES"])

# Only a failing test waits this long, so it can allow for a very busy machine.
PATIENCE = 300
READY, DONE = "@@ready", "@@done"

T = TypeVar("T")


def wait_for(expected: T, look: Callable[[], T]) -> None:
    deadline = time.monotonic() + int(os.environ.get("GUEST_PATIENCE", PATIENCE))
    while (found := look()) != expected:
        if time.monotonic() > deadline:
            raise AssertionError(f"expected\n{expected}\nbut found\n{found}")
        time.sleep(0.1)


class EagerResult(unittest.TextTestResult):
    """Prints each failure as it happens, since a whole run takes minutes."""

    def stopTest(self, test: unittest.TestCase) -> None:
        super().stopTest(test)
        for failed, trace in self.failures + self.errors:
            if failed.id().startswith(test.id()):
                print(trace, file=sys.stderr, flush=True)


def run_in_order(*classes: type[unittest.TestCase]) -> None:
    """Runs tests as they are written, so that the first finds the guest just as it booted."""
    names = [name for tests in classes for name in vars(tests)]
    loader = unittest.TestLoader()
    loader.sortTestMethodsUsing = lambda one, other: names.index(one) - names.index(other)
    # The result's class is generic only in the type stubs, so it cannot be given the stream's type.
    runner = unittest.TextTestRunner(verbosity=2, resultclass=EagerResult)  # type: ignore[arg-type]
    unittest.main(testLoader=loader, testRunner=runner)


class Guest:
    def __init__(self, qemu: list[str], kernel_line: str, inherited: tuple[int, ...] = ()) -> None:
        options = "-accel tcg -nic none -display none -monitor none -no-reboot -serial stdio"
        files = ["-kernel", f"{FILES}/kernel", "-initrd", f"{FILES}/initramfs"]
        self.process = subprocess.Popen(
            [*qemu, *options.split(), *files, "-append", f"loglevel=1 panic=-1 {kernel_line}"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            pass_fds=inherited,
            text=True,
            errors="replace",
        )
        self.lines: queue.Queue[str | None] = queue.Queue()
        threading.Thread(target=self.listen, daemon=True).start()
        self.read_until(READY)

    def listen(self) -> None:
        assert self.process.stdout
        with self.process.stdout as port:
            for line in port:
                if "GUEST_ECHO" in os.environ:
                    print(line, end="", flush=True)
                if line.strip():
                    self.lines.put(line.rstrip())
        self.lines.put(None)

    def read_until(self, marker: str) -> tuple[str, str]:
        """Returns what comes before the marker, and the rest of its line."""
        before: list[str] = []
        try:
            while (line := self.lines.get(timeout=PATIENCE)) is not None:
                if marker in line:
                    return "\n".join(before), line.partition(marker)[2]
                before.append(line)
        except queue.Empty:
            self.stop()  # Its shell is stuck, so later tests may as well fail at once.
        raise AssertionError("the guest stopped answering after:\n" + "\n".join(before))

    def send(self, line: str) -> None:
        print(line, file=self.process.stdin, flush=True)

    def run(self, command: str, status: int | None = 0) -> str:
        """Returns the command's output, having checked its exit status unless that is None."""
        self.send(f"(set -e; {command}) </dev/null >/tmp/out 2>&1; s=$?; cat /tmp/out")
        self.send(f"echo; echo {DONE} $s")
        output, found = self.read_until(DONE)
        if status is not None and int(found) != status:
            raise AssertionError(f"{command}\nexited with{found}, not {status}:\n{output}")
        return output

    def output_of(self, command: str) -> bytes:
        return base64.b64decode(self.run(f"{command} >/tmp/bytes; base64 /tmp/bytes"))

    def print_on(self, console: int, text: str) -> None:
        """Writes text and escape sequences to a console, in UTF-8."""
        self.run(f"echo {base64.b64encode(text.encode()).decode()} | base64 -d >/dev/tty{console}")

    def console_size(self, console: int) -> str:
        """As COLUMNSxROWS."""
        rows, columns = self.run(f"stty -F /dev/tty{console} size").split()
        return f"{columns}x{rows}"

    def start(self, command: str) -> str:
        """Leaves the command running, and returns its pid."""
        return self.run(f"{command} >>/tmp/log 2>&1 & echo $!")

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
