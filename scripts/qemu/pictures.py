"""Pictures as text: one line a row, '#' for a dark dot and '.' for a light one."""

import functools
import gzip
import re
import struct
import zlib
from collections.abc import Callable, Container
from pathlib import Path

WIDTH, HEIGHT = 128, 64
# Line-drawing characters, and whether each reaches up, down, left or right.
LINES = {"─": "lr", "│": "ud", "┌": "dr", "┐": "dl", "└": "ur", "┘": "ul"}


def picture(is_light: Callable[[int, int], object]) -> str:
    return "\n".join("".join("." if is_light(x, y) else "#" for x in range(WIDTH)) for y in range(HEIGHT))


def noise(seed: int, width: int = WIDTH, height: int = HEIGHT) -> str:
    """What `paint noise SEED` draws on a screen of that size, from the glass's top left."""
    dots = []
    for _ in range(width * height):
        seed = (seed * 1664525 + 1013904223) % 2**32
        dots.append(seed >> 31)
    return picture(lambda x, y: x < width and y < height and dots[y * width + x])


def negative(dots: str) -> str:
    return dots.translate(str.maketrans("#.", ".#"))


def text(
    lines: list[str],
    font: Path,
    cursor: tuple[int, int] | None = None,
    reversed_cells: Container[tuple[int, int]] = (),
) -> str:
    """Light text on a dark console, in a PSF2 font whose glyphs are in Latin-1 order.

    Cells are given as column and row. The cursor inverts the bottom row of its cell.
    """
    data = font.read_bytes()
    start, _, _, glyph_bytes, height, width = struct.unpack_from("<6I", data, 8)

    def is_ink(character: str, x: int, y: int) -> bool:
        if character not in LINES:
            return bool(data[start + ord(character) * glyph_bytes + y] & 0x80 >> x)
        x, y = x - (width - 1) // 2, y - (height - 1) // 2
        on_arm = {"u": x == 0 >= y, "d": x == 0 <= y, "l": y == 0 >= x, "r": y == 0 <= x}
        return any(on_arm[arm] for arm in LINES[character])

    def is_light(x: int, y: int) -> bool:
        (column, x), (row, y) = divmod(x, width), divmod(y, height)
        character = "".join(lines[row : row + 1])[column : column + 1] or " "
        is_cursor = (column, row) == cursor and y == height - 1
        return is_ink(character, x, y) ^ is_cursor ^ ((column, row) in reversed_cells)

    return picture(is_light)


@functools.cache
def glyphs(font: str) -> dict[str, list[str]]:
    """The rows of each character of a built-in font that is up to 8 dots wide."""
    data = gzip.decompress((Path(__file__).parents[2] / f"fonts/{font}.psf.gz").read_bytes())
    start, _, count, _, height, width = struct.unpack_from("<6I", data, 8)
    rows = [f"{row:08b}"[:width].translate(str.maketrans("01", "#.")) for row in data[start:]]
    table = data[start + count * height :].split(b"\xff")
    return {
        character: rows[index * height : (index + 1) * height]
        for index, characters in enumerate(table)
        for character in characters.decode()
    }


def has_words(dots: str, words: str) -> bool:
    """Whether the words stand anywhere in the picture, light on dark, in one of the console's fonts."""
    for font in "8x13", "6x10", "5x8", "4x6":
        rows = ["".join(row) for row in zip(*(glyphs(font)[character] for character in words), strict=True)]
        # Lines may stand closer than their fonts are high.
        inked = [y for y, row in enumerate(rows) if "." in row]
        rest_of_line = f"(?s:.){{{WIDTH + 1 - len(rows[0])}}}"
        if re.search(rest_of_line.join(map(re.escape, rows[inked[0] : inked[-1] + 1])), dots):
            return True
    return False


def write_png(dots: str, path: Path, scale: int = 4) -> None:
    """For looking at."""

    def chunk(kind: bytes, body: bytes) -> bytes:
        return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))

    rows = [b"\0" + bytes(255 * (dot == ".") for dot in row for _ in range(scale)) for row in dots.split()]
    header = struct.pack(">IIBBBBB", WIDTH * scale, HEIGHT * scale, 8, 0, 0, 0, 0)
    pixels = zlib.compress(b"".join(row * scale for row in rows))
    path.write_bytes(
        b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", pixels) + chunk(b"IEND", b"")
    )


def from_pbm(data: bytes) -> str:
    rows = data[-WIDTH * HEIGHT // 8 :]
    if data[: -len(rows)].split() != [b"P4", b"%d" % WIDTH, b"%d" % HEIGHT]:
        raise ValueError(f"not a {WIDTH}x{HEIGHT} PBM: {data[:20]!r}")
    return picture(lambda x, y: not rows[(y * WIDTH + x) // 8] & 0x80 >> x % 8)
