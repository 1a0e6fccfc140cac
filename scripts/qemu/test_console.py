"""The daemon against the text consoles of a real kernel. scripts/test-console runs this."""

import json
import socket
import unittest
from collections.abc import Container

from guest import FILES, Guest, run_in_order, wait_for
from pictures import from_pbm, negative, text

MONITOR = FILES / "monitor"
CLEAR = "\033[0m\033[H\033[2J"
OWN_SIZE, GLASS_SIZE = "80x25", "25x8"


def as_user(user: str, words: str) -> str:
    return f"su {user} -c 'exec fbglass {words}'"


class Console(unittest.TestCase):
    guest: Guest

    @classmethod
    def setUpClass(cls) -> None:
        qemu = ["qemu-system-x86_64", "-cpu", "max", "-m", "256", "-vga", "none"]
        # Without a graphics mode in its command line, the kernel would assume a CGA card.
        kernel_line = "console=ttyS0 vga=0x317 fbcon=nodefer"
        cls.guest = Guest([*qemu, "-monitor", f"unix:{MONITOR},server,nowait"], kernel_line)
        cls.addClassCleanup(cls.guest.stop)
        # The daemon runs as the service does: as an ordinary user in the group tty.
        cls.guest.run(
            "mkdir /etc; printf 'glass:x:1000:5::/:/bin/sh\\nother:x:1001:6::/:/bin/sh\\n' >/etc/passwd"
        )
        cls.guest.send("export FBGLASS_RUNTIME_DIR=/tmp/glass")

    def setUp(self) -> None:
        self.guest.run(": >/tmp/log; chvt 1")
        for console in 1, 2:
            self.guest.run(f"stty -F /dev/tty{console} cols 80 rows 25")
            self.guest.print_on(console, f"\033%G\017{CLEAR}")
        self.act_as_udev()

    def act_as_udev(self) -> None:
        self.guest.run("chgrp 5 /dev/vcs* /dev/tty[0-9]; chmod 660 /dev/vcs*; chmod 620 /dev/tty[0-9]")

    def mirror(self, flags: str = "") -> None:
        source = "" if "--source" in flags else "--source console"
        self.pid = self.guest.start(as_user("glass", f"mirror --heal 0 {source} {flags}"))
        self.addCleanup(self.stop, self.pid)
        wait_for(True, lambda: '"frames"' in self.guest.run("fbglass status --json", None))

    def stop(self, pid: str, signal: str = "TERM") -> None:
        self.guest.run(f"kill -{signal} {pid}", None)
        wait_for("", lambda: self.guest.run(f"ls /proc/{pid}/fd 2>&-", None))

    def status(self, name: str) -> str:
        return str(json.loads(self.guest.run("fbglass status --json"))[name])

    def count(self, name: str) -> int:
        return int(self.status(name))

    def snapshot(self) -> str:
        return from_pbm(self.guest.output_of("fbglass snapshot -"))

    def expect(
        self,
        lines: list[str],
        cursor: tuple[int, int] | None = None,
        reversed_cells: Container[tuple[int, int]] = (),
        font: str = "5x8",
    ) -> str:
        """Waits for the text, with the cursor at its end unless told otherwise, and returns the picture."""
        cursor = cursor or (len(lines[-1]), len(lines) - 1)
        picture = text(lines, FILES / f"root/fonts/fbglass-{font}.psf", cursor, reversed_cells)
        wait_for(picture, self.snapshot)
        return picture

    def show(self, *lines: str, console: int = 1, font: str = "5x8") -> str:
        self.guest.print_on(console, CLEAR + "\n".join(lines))
        return self.expect(list(lines), font=font)

    def expect_size(self, size: str, console: int = 1) -> None:
        wait_for(size, lambda: self.guest.console_size(console))

    def wait_until_idle(self) -> None:
        """Waits for three seconds in which none of the daemon's threads runs."""
        switches = f"cat /proc/{self.pid}/task/*/status | grep ctxt_switches"
        wait_for(
            "", lambda: self.guest.run(f"{switches} >/tmp/then; sleep 3; {switches} | diff /tmp/then -", None)
        )

    def test_a_machine_with_no_screen_shows_its_console_cell_for_cell(self) -> None:
        self.assertRegex(
            self.guest.run("cat /sys/class/vtconsole/*/name /proc/fb"), r"\A\(S\) dummy device\Z"
        )
        self.mirror()
        self.expect_size(GLASS_SIZE)
        self.assertEqual(self.status("source_size"), GLASS_SIZE)
        printable = "".join(map(chr, [*range(0x20, 0x7F), *range(0xA1, 0xAD), *range(0xAE, 0x100)]))
        self.guest.print_on(1, printable)
        self.expect([printable[start : start + 25] for start in range(0, len(printable), 25)])

    def test_colours_and_reverse_video_become_light_or_dark_ink(self) -> None:
        self.mirror()
        self.guest.print_on(1, "\033[34ma\033[1;37;44mb\033[0;7mc\033[0;34;42md\033[0;30;41me\033[0;5;31mf")
        self.expect(["abcdef"], reversed_cells=[(2, 0), (3, 0), (4, 0)])

    def test_lines_are_drawn_from_unicode_and_from_vt100_letters(self) -> None:
        self.mirror()
        self.guest.print_on(1, "┌─┐\033)0\016lqk\017\n│q│\016x\017q\016x\017\n└─┘\016mqj\017 ➜漢.")
        self.expect(["┌─┐┌─┐", "│q││q│", "└─┘└─┘ >? ."])

    def test_a_console_that_is_not_in_utf8_mode_is_followed(self) -> None:
        self.mirror()
        self.show("before")
        self.guest.run(r"printf '\033%%@ caf\351' >/dev/tty1")
        self.assertIn("No data", self.guest.run("dd if=/dev/vcsu1 bs=4 count=1", None))
        self.expect(["before café"])
        self.guest.print_on(1, "\033%G ø")
        self.expect(["before café ø"])

    def test_fonts_are_built_in_or_files(self) -> None:
        self.guest.run("gzip -k /fonts/fbglass-4x6.psf")
        for font in "4x6", "/fonts/fbglass-4x6.psf", "/fonts/fbglass-4x6.psf.gz":
            with self.subTest(font):
                self.mirror(f"--font {font}")
                self.expect_size("32x10")
                self.show(*(f"Row {row} of ten, in a café" for row in range(10)), font="4x6")
                self.stop(self.pid)

    def test_of_the_picture_settings_only_invert_and_rotate_apply(self) -> None:
        self.mirror("--threshold 0 --dither ordered --gamma 3 --fit stretch --crop 100x40+9+9")
        picture = self.show("upright")
        self.guest.run("fbglass set invert=on crop=64x32+1+1")
        wait_for(negative(picture), self.snapshot)
        self.guest.run("fbglass set invert=off rotate=180")
        wait_for(picture[::-1], self.snapshot)
        self.guest.run("fbglass set rotate=90")
        self.expect_size("12x16")
        self.stop(self.pid)
        self.assertEqual(self.guest.console_size(1), OWN_SIZE)

    def test_a_scroll_sends_one_line_and_not_the_screen(self) -> None:
        self.mirror()
        self.expect_size(GLASS_SIZE)
        lines = ["".join(chr(33 + (7 * row + 11 * column) % 90) for column in range(24)) for row in range(9)]
        start = self.count("bus_cycles")
        self.show(*lines[:8])
        filled = self.count("bus_cycles")
        self.guest.print_on(1, "\n" + lines[8])
        self.expect(lines[1:])
        scroll = self.count("bus_cycles") - filled
        print(f"bus cycles: {filled - start} to fill, {scroll} to scroll ... ", end="", flush=True)
        self.assertGreater(filled - start, 600)
        # The new line may come in two frames: cleared, and then written.
        self.assertLess(scroll, 300)

    def test_a_change_in_the_middle_of_a_frame_is_not_lost(self) -> None:
        self.mirror("--fps 120")
        for burst in range(10):
            # Each digit is a write of its own, and the last may come between the daemon's reads.
            self.guest.print_on(1, CLEAR)
            self.guest.run(f"for digit in $(seq 1 9) {burst}; do printf $digit; usleep 5000; done >/dev/tty1")
            self.expect([f"123456789{burst}"])

    def test_an_idle_console_wakes_no_thread(self) -> None:
        self.mirror()
        self.show("idle")
        self.wait_until_idle()
        self.show("and awake")

    def test_a_key_is_on_the_glass_with_the_next_frame(self) -> None:
        self.mirror()
        # The kernel echoes keys only while the console is open.
        reader = self.guest.start("sleep 999 </dev/tty1")
        self.addCleanup(self.stop, reader)
        self.show("login: ")
        self.wait_until_idle()
        frames, sent = self.count("frames"), self.count("frames_sent")
        with socket.socket(socket.AF_UNIX) as monitor:
            monitor.connect(str(MONITOR))
            monitor.sendall(b"sendkey p\n")
            wait_for(True, lambda: self.count("frames") > frames)
        self.expect(["login: p"])
        self.assertEqual(self.count("frames_sent"), sent + 1)
        # The kernel reports a change for the press, the echo and the release.
        self.assertLessEqual(self.count("frames"), frames + 3)

    def test_the_console_gets_its_size_back_at_exit(self) -> None:
        self.guest.run("stty -F /dev/tty1 cols 70 rows 20")
        self.mirror()
        self.expect_size(GLASS_SIZE)
        self.assertEqual(self.guest.console_size(2), OWN_SIZE)
        self.stop(self.pid)
        self.assertEqual(self.guest.console_size(1), "70x20")

    def test_the_size_comes_back_after_a_crash_and_a_restart(self) -> None:
        for flags in "", "--font 4x6", "--console-resize=off", "--source /tmp/frames":
            with self.subTest(flags):
                self.mirror()
                self.expect_size(GLASS_SIZE)
                self.stop(self.pid, "KILL")
                self.assertEqual(self.guest.console_size(1), GLASS_SIZE)
                self.mirror(flags)
                self.expect_size({"": GLASS_SIZE, "--font 4x6": "32x10"}.get(flags, OWN_SIZE))
                self.stop(self.pid)
                self.assertEqual(self.guest.console_size(1), OWN_SIZE)

    def test_a_start_that_fails_cuts_off_no_text(self) -> None:
        self.guest.print_on(1, "\033[1;70Hfar right")
        self.guest.run(
            "fbglass mirror --source console --runtime-dir /tmp/own --output gpio --panel ssd1306", 1
        )
        self.guest.run("grep -q 'far right' /dev/vcs1")

    def test_the_size_comes_back_after_a_login_has_made_the_console_private(self) -> None:
        self.mirror()
        self.expect_size(GLASS_SIZE)
        self.guest.run("chmod 600 /dev/tty1")
        self.stop(self.pid)
        self.assertEqual(self.guest.console_size(1), OWN_SIZE)

    def test_a_console_that_may_not_be_resized_is_shown_as_it_is_until_it_may(self) -> None:
        self.guest.run("chmod 600 /dev/tty2")
        self.mirror("--source console:2")
        self.show("private", console=2)
        self.assertEqual(self.guest.console_size(2), OWN_SIZE)
        self.assertEqual(self.guest.run("grep -c 'console 2 stays at 80x25' /tmp/log"), "1")
        self.act_as_udev()
        self.show("shared", console=2)
        self.assertEqual(self.guest.console_size(2), GLASS_SIZE)

    def test_without_resizing_a_window_follows_the_cursor(self) -> None:
        self.mirror("--console-resize=off")
        lines = [f"line {row} " + "abcdefghij" * 3 for row in range(10, 30)]
        self.guest.print_on(1, "\n".join(lines))
        self.expect([line[14:] for line in lines[-8:]])
        self.guest.print_on(1, "\n$ ")
        self.expect([line[:25] for line in lines[-7:]] + ["$ "])
        self.assertEqual(self.guest.console_size(1), OWN_SIZE)

    def test_a_console_past_255_columns_or_rows_is_read(self) -> None:
        self.mirror("--console-resize=off")
        for columns, rows in (300, 30), (30, 300), (260, 270):
            with self.subTest(columns=columns, rows=rows):
                self.guest.run(f"stty -F /dev/tty1 cols {columns} rows {rows}")
                self.show("wide", f"{columns} by {rows}")

    def test_a_switch_is_followed_and_each_console_gets_its_size_back(self) -> None:
        self.mirror()
        self.show("first")
        self.guest.print_on(2, "second")
        self.guest.run("chvt 2")
        self.expect(["second"])
        self.assertEqual(self.guest.console_size(2), GLASS_SIZE)
        self.guest.run("chvt 1")
        self.expect(["first"])
        self.stop(self.pid)
        self.assertEqual([self.guest.console_size(console) for console in (1, 2)], [OWN_SIZE] * 2)

    def test_a_console_that_is_freed_is_waited_for(self) -> None:
        self.mirror("--source console:2")
        picture = self.show("soon gone", console=2)
        self.guest.run("deallocvt 2")
        wait_for("missing", lambda: self.status("source_state"))
        self.assertEqual(self.snapshot(), picture)
        self.guest.print_on(2, "back")
        self.act_as_udev()
        self.expect(["back"])
        self.assertEqual(self.guest.console_size(2), GLASS_SIZE)
        self.assertEqual(self.guest.run("grep -c 'is not in use' /tmp/log"), "1")

    def test_a_size_that_someone_else_sets_is_the_one_to_give_back(self) -> None:
        self.mirror()
        self.expect_size(GLASS_SIZE)
        for half in "cols 40", "rows 12":
            self.guest.run(f"stty -F /dev/tty1 {half}", None)
            self.expect_size(GLASS_SIZE)
        self.show("resized")
        self.stop(self.pid)
        self.assertEqual(self.guest.console_size(1), "40x12")

    def test_a_user_without_the_right_is_told_the_group(self) -> None:
        said = self.guest.run(as_user("other", "mirror --source console --runtime-dir /tmp/other"), 1)
        self.assertIn("group tty", said)

    def test_a_video_driver_may_take_the_console_over(self) -> None:
        """This comes last, as the guest has a screen from here on."""
        self.mirror()
        self.show("before the driver")
        self.guest.run("insmod /vfb.ko vfb_enable=1")
        self.expect_size(GLASS_SIZE)
        self.show("after the driver")

        # A font of 512 glyphs moves the colours in each cell.
        self.guest.run(r"(printf '\066\004\001\010'; head -c 4096 /dev/urandom) >/tmp/font")
        self.guest.run("loadfont </tmp/font")
        self.expect_size(GLASS_SIZE)
        self.guest.print_on(1, f"{CLEAR}\033[32;44ma\033[34;42mb\033[37;41mc")
        self.expect(["abc"], reversed_cells=[(1, 0)])
        self.stop(self.pid)
        self.assertEqual(self.guest.console_size(1), "80x60")


if __name__ == "__main__":
    run_in_order(Console)
