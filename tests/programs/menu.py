"""A curses menu. Enter ends it, with the number of the chosen row as its status."""

import curses
import sys


def choose(screen: curses.window) -> int:
    curses.curs_set(0)
    chosen = 0
    while True:
        screen.box()
        for row, name in enumerate(["tea", "milk", "water"]):
            screen.addstr(1 + row, 1, name, curses.A_REVERSE if row == chosen else 0)
        key = screen.getch()
        if key == ord("\n"):
            return chosen
        chosen += (key == curses.KEY_DOWN) - (key == curses.KEY_UP)


sys.exit(curses.wrapper(choose))
