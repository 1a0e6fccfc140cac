"""Pictures as text: one line a row, '#' for a dark dot and '.' for a light one."""

import struct
from collections.abc import Callable
from pathlib import Path

WIDTH, HEIGHT = 128, 64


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


def text(lines: list[str], font: Path) -> str:
    """Light text on a dark console, in a PSF2 font whose glyphs are in Latin-1 order."""
    data = font.read_bytes()
    start, _, _, glyph_bytes, height, width = struct.unpack_from("<6I", data, 8)

    def is_light(x: int, y: int) -> int:
        try:
            glyph = ord(lines[y // height][x // width])
        except IndexError:
            return 0
        return int(data[start + glyph * glyph_bytes + y % height] & 0x80 >> x % width)

    return picture(is_light)


def from_pbm(data: bytes) -> str:
    rows = data[-WIDTH * HEIGHT // 8 :]
    if data[: -len(rows)].split() != [b"P4", b"%d" % WIDTH, b"%d" % HEIGHT]:
        raise ValueError(f"not a {WIDTH}x{HEIGHT} PBM: {data[:20]!r}")
    return picture(lambda x, y: not rows[(y * WIDTH + x) // 8] & 0x80 >> x % 8)
