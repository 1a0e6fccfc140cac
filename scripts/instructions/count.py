#!/usr/bin/env python3
"""Counts the instructions that a frame takes on ARMv6 and arm64, in the picture path and the planner.

It builds examples/instructions.rs and runs it under qemu-user. It fails when a count is a tenth above
the one in docs/performance.md, or when the two processors and this machine do not make the same dots.
"""

import argparse
import bisect
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
REPOSITORY = HERE.parent.parent
PAGE = REPOSITORY / "docs/performance.md"
TABLE = re.compile(r"(?<=<!-- instructions -->\n).*?(?=<!-- end of instructions -->)", re.DOTALL)
MOST_GROWTH = 1.1

# The same as for the tests in .ci/arm, so that the two share all but the example itself. The picture
# path and the planner call no other crate.
PROFILE = [
    "lto=false",
    "codegen-units=16",
    'package."*".opt-level=0',
    "package.clap_builder.opt-level=0",
]


class Processor(NamedTuple):
    name: str
    architecture: str
    target: str
    qemu: str


PROCESSORS = [
    Processor("ARMv6", "armhf", "arm-unknown-linux-musleabihf", "qemu-arm -cpu arm1176"),
    Processor("arm64", "arm64", "aarch64-unknown-linux-gnu", "qemu-aarch64 -L /usr/aarch64-linux-gnu"),
]


class Cell(NamedTuple):
    """The place of a count in the table."""

    processor: str
    workload: str
    part: str


def output_of(command: list[str | Path]) -> str:
    return subprocess.run(command, cwd=REPOSITORY, stdout=subprocess.PIPE, text=True, check=True).stdout


def build(processor: Processor) -> Path:
    """Builds the example with its symbols and at fixed addresses, for the sake of --profile."""
    cargo: list[str | Path] = ["scripts/cross", processor.architecture, "rustc", "--release", "--locked"]
    profile = [f"--config=profile.release.{setting}" for setting in PROFILE]
    flags = ["--", "-Cstrip=none", "-Crelocation-model=static"]
    output_of([*cargo, "--quiet", *profile, "--example=instructions", *flags])
    return REPOSITORY / "target/cross" / processor.target / "release/examples/instructions"


def run(processor: Processor, program: Path, plugin: Path) -> tuple[dict[Cell, Counter[int]], str]:
    """Returns the instructions a frame by the address of their block, and the checksums of the dots."""
    command: list[str | Path] = [*processor.qemu.split(), "-plugin", plugin, program]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        complaints = [line for line in done.stderr.splitlines() if not line.startswith("block ")]
        sys.exit("\n".join([f"the workloads failed on {processor.name}:", *complaints[-10:]]))
    counts = {}
    stretches = re.findall(r"^begin (\S+) (\S+) (\d+)\n(.*?)^end$", done.stderr, re.DOTALL | re.MULTILINE)
    for workload, part, frames, lines in stretches:
        blocks: Counter[int] = Counter()
        for _, address, instructions in map(str.split, lines.splitlines()):
            blocks[int(address)] += round(int(instructions) / int(frames))
        counts[Cell(processor.name, workload, part)] = blocks
    return counts, done.stdout


def print_profile(program: Path, counts: dict[Cell, Counter[int]]) -> None:
    listing = output_of(["nm", "--demangle", "--numeric-sort", "--defined-only", program])
    # Names that begin with $ only tell ARM code from data.
    symbols = re.findall(r"^(\w+) [TtWw] ([^$].*)$", listing, re.MULTILINE)
    starts = [int(address, 16) for address, _ in symbols]
    for cell, blocks in counts.items():
        functions: Counter[str] = Counter()
        for address, instructions in blocks.items():
            index = bisect.bisect(starts, address) - 1
            is_ours = 0 <= index < len(symbols) - 1
            functions[symbols[index][1] if is_ours else "the C library"] += instructions
        print(f"\n{' '.join(cell)}")
        for name, instructions in functions.most_common(8):
            print(f"{instructions:>11,}  {name}")


def format_table(totals: dict[Cell, int]) -> str:
    parts = list(dict.fromkeys(cell.part for cell in totals))
    rows = [["processor", "workload", *parts]]
    for row in dict.fromkeys(cell[:2] for cell in totals):
        counts = [totals.get(Cell(*row, part)) for part in parts]
        rows.append([*row, *("" if count is None else f"{count / 1000:,.1f}k" for count in counts)])
    head, *body = ["| " + " | ".join(row) + " |\n" for row in rows]
    return "".join([head, "|---|---" + "|--:" * len(parts) + "|\n", *body])


def parse_table(table: str) -> dict[Cell, float]:
    head, _, *body = [[text.strip() for text in line.split("|")[1:-1]] for line in table.splitlines()]
    return {
        Cell(processor, workload, part): 1000 * float(count.rstrip("k").replace(",", ""))
        for processor, workload, *counts in body
        for part, count in zip(head[2:], counts, strict=True)
        if count
    }


def regressions(totals: dict[Cell, int], recorded: dict[Cell, float]) -> list[str]:
    found = [f"{' '.join(cell)} is recorded or counted, but not both" for cell in {*totals} ^ {*recorded}]
    for cell, count in totals.items():
        if cell in recorded and count > MOST_GROWTH * recorded[cell]:
            found.append(f"{' '.join(cell)} rose from {recorded[cell]:,.0f} to {count:,}")
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--record", action="store_true", help="write the counts to docs/performance.md")
    parser.add_argument("--profile", action="store_true", help="also list the dearest functions")
    arguments = parser.parse_args()

    totals: dict[Cell, int] = {}
    output_of(["cargo", "build", "--locked", "--quiet", "--example=instructions"])
    native = [REPOSITORY / "target/debug/examples/instructions"]
    checksums = subprocess.run(native, capture_output=True, text=True, check=True).stdout
    with tempfile.TemporaryDirectory() as folder:
        plugin = Path(folder, "plugin.so")
        output_of(["cc", "-O", "-shared", "-fPIC", "-o", plugin, HERE / "plugin.c"])
        for processor in PROCESSORS:
            program = build(processor)
            counts, dots = run(processor, program, plugin)
            if dots != checksums:
                sys.exit(f"the dots differ.\nThis machine makes:\n{checksums}{processor.name} makes:\n{dots}")
            if arguments.profile:
                print_profile(program, counts)
            totals |= {cell: blocks.total() for cell, blocks in counts.items()}

    table, page = format_table(totals), PAGE.read_text()
    print(f"\n{table}")
    recorded = TABLE.search(page)
    if not recorded:
        sys.exit(f"{PAGE} has lost the comments around its table of instructions")
    if arguments.record:
        PAGE.write_text(TABLE.sub(table, page))
    elif found := regressions(totals, parse_table(recorded[0])):
        advice = "Find the cause with --profile. If it is meant to be so, run this with --record."
        sys.exit("\n".join([*found, advice]))


if __name__ == "__main__":
    main()
