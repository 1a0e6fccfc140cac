"""Writes the built-in fonts into this folder, as gzipped PSF files.

apt install xfonts-base pcf2bdf fonts-dejavu-core otf2bdf
python3 fonts/make.py
"""

import gzip
import struct
import subprocess
import unicodedata
from pathlib import Path

FOLDER = Path(__file__).parent
DEJAVU = "/usr/share/fonts/truetype/dejavu/DejaVuSansMono-Bold.ttf"

# Each size, and the X11 font that has it.
MISC_FIXED = {
    (4, 6): "4x6",
    (5, 8): "5x8",
    (6, 10): "6x10",
    (8, 13): "8x13",
    (9, 15): "9x15B",
    (10, 20): "10x20",
}
# Each size, with the dots to the em that give its width and the rows above its baseline.
OUTLINE = {
    (12, 24): (20, 19),
    (16, 32): (26, 25),
    (20, 40): (33, 31),
    (24, 48): (40, 38),
    (32, 64): (53, 50),
}

# Latin, Greek and Cyrillic. Lines, blocks and braille are left to fbglass, which makes them join.
RANGES = [(0x20, 0x7E), (0xA0, 0x17F), (0x218, 0x21B), (0x384, 0x3CE), (0x400, 0x45F)]
SIGNS = "Ґґˇ˘˙˛˝–—―‘’‚“”„•…‰€№™←↑→↓−≈≠≤≥▲▶▼◀○●☀☁☂★☺♥♪♫⚠✓✗"
CHARACTERS = [chr(code) for first, last in RANGES for code in range(first, last + 1)] + list(SIGNS)

Dots = set[tuple[int, int]]
Glyphs = dict[str, Dots]


def read_bdf(bdf: bytes, ascent: int | None = None) -> Glyphs:
    """The ink of each character, counted from the top left of its cell."""
    glyphs: Glyphs = {}
    lines = iter(bdf.decode("latin-1").splitlines())
    for line in lines:
        match line.split():
            case ["FONT_ASCENT", rows]:
                baseline = ascent or int(rows)
            case ["ENCODING", code]:
                character = chr(int(code))
            case ["BBX", *box]:
                width, height, left, bottom = map(int, box)
            case ["BITMAP"]:
                bits = ["".join(f"{byte:08b}" for byte in bytes.fromhex(next(lines))) for _ in range(height)]
                top = baseline - bottom - height
                glyphs[character] = {
                    (left + x, top + y) for y in range(height) for x in range(width) if bits[y][x] == "1"
                }
    return glyphs


def read_mended(width: int, height: int) -> Glyphs:
    """The glyphs of this size in mended.txt."""
    for block in (FOLDER / "mended.txt").read_text().split("\n\n"):
        name, *lines = block.splitlines()
        if name == f"{width}x{height}":
            glyphs = zip(*(line.split() for line in lines), strict=True)
            return {
                character: {(x, y) for y in range(height) for x in range(width) if rows[y][x] == "#"}
                for character, *rows in glyphs
            }
    return {}


def moved_into_cell(dots: Dots, width: int, height: int) -> Dots:
    """An outline font lets some letters overhang their cell."""

    def move(places: list[int], limit: int) -> int:
        return max(-min(places, default=0), min(0, limit - 1 - max(places, default=0)))

    right, down = move([x for x, _ in dots], width), move([y for _, y in dots], height)
    return {(x + right, y + down) for x, y in dots}


def write_psf(width: int, height: int, glyphs: Glyphs) -> None:
    characters = [c for c in CHARACTERS if c in glyphs and unicodedata.category(c) not in ("Cn", "Cf")]
    row_bytes = (width + 7) // 8
    psf = struct.pack("<8I", 0x864AB572, 0, 32, 1, len(characters), row_bytes * height, height, width)
    for character in characters:
        dots = moved_into_cell(glyphs[character], width, height)
        for y in range(height):
            row = sum(1 << (8 * row_bytes - 1 - x) for x in range(width) if (x, y) in dots)
            psf += row.to_bytes(row_bytes, "big")
    psf += b"".join(character.encode() + b"\xff" for character in characters)
    (FOLDER / f"{width}x{height}.psf.gz").write_bytes(gzip.compress(psf, mtime=0))


def main() -> None:
    for size, name in MISC_FIXED.items():
        bdf = subprocess.check_output(["pcf2bdf", f"/usr/share/fonts/X11/misc/{name}.pcf.gz"])
        write_psf(*size, read_bdf(bdf) | read_mended(*size))
    for size, (em, ascent) in OUTLINE.items():
        # otf2bdf ends with status 8 even when it succeeds.
        command = ["otf2bdf", "-r", "72", "-p", str(em), "-l", "32_10100", DEJAVU]
        bdf = subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout
        write_psf(*size, read_bdf(bdf, ascent) | read_mended(*size))


if __name__ == "__main__":
    main()
