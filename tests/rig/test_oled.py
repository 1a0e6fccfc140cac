"""`run --oled`: a program for an SSD1306 on the wires of other panels."""

import subprocess
import time
from pathlib import Path

from bench import Bench
from virtual_board import AWAIT_GO, BoardTest, noise

PICTURE = noise(128 * 64, 2)
# What i2c.c sets.
CONTRAST = 0x21


class OledProgram(BoardTest):
    def show_program(self, panel: str) -> Bench:
        """Shows the daemon's own picture, and then the program's until the file `end` is there."""
        source = Path(__file__).parent / "../run/i2c.c"
        subprocess.run(["cc", "-static", source, "-o", self.home / "i2c"], check=True)
        columns = (PICTURE[page * 1024 + x :: 128][:8] for page in range(8) for x in range(128))
        pages = (sum((dot & 1) << row for row, dot in enumerate(column)) for column in columns)
        (self.home / "pages").write_bytes(bytes(pages))
        program = "./i2c draw write pages; until [ -e end ]; do sleep 0.05; done"
        board = self.start(f"({AWAIT_GO}; ./fbglass run --oled -- sh -c '{program}') & exec $mirror", panel)
        self.addCleanup((self.home / "end").touch)
        self.assert_shows(board)
        return board

    def test_it_is_exact_on_a_ks0108(self) -> None:
        board = self.show_program("g1206t2")
        self.go()
        self.assert_shows(board, PICTURE)

    def test_its_contrast_reaches_an_oled_while_it_is_in_front(self) -> None:
        board = self.show_program("ssd1306")

        def contrast() -> int:
            board.poll()
            return int(board.module.chips[0].registers[0x81])

        own = contrast()
        self.go()
        self.assert_shows(board, PICTURE)
        self.wait_until(lambda: contrast() == CONTRAST)
        (self.home / "end").touch()
        self.wait_until(lambda: contrast() == own)

    def test_its_contrast_does_not_reach_an_lcd(self) -> None:
        board = self.show_program("st7567")
        own = board.module.chips[0].volume
        self.go()
        self.assert_shows(board, PICTURE)
        # It would follow the picture.
        time.sleep(0.5)
        board.poll()
        self.assertEqual(board.module.chips[0].volume, own)
