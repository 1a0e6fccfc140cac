#!/usr/bin/env python3
"""Runs any command on the virtual Pi and reports what reached the module."""

import argparse
import sys

from bench import GPIO_CHIPS, Bench, save_png
from modules import EVERY_MODEL

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("module", choices=EVERY_MODEL)
parser.add_argument("--board", choices=GPIO_CHIPS, default="pi4")
parser.add_argument("--bus", choices=["6800", "8080", "spi", "i2c"])
parser.add_argument("--jitter", action="store_true", help="make some register writes land late")
parser.add_argument("--seconds", type=float, default=2)
parser.add_argument("--png", help="save the glass as it is when the time is up")
parser.add_argument("command", nargs="+", help="after --")
args = parser.parse_args()

with Bench(args.module, args.command, board=args.board, bus=args.bus, jitter=args.jitter) as bench:
    bench.watch(args.seconds)
    if args.png:
        save_png(args.png, bench.module.picture(), bench.module.model.width)
    print(f"exit status {bench.stop()};", dict(bench.take_counts()))
    for fault, times in bench.module.faults.items():
        print(f"fault, {times} times: {fault}")
    sys.exit(bool(bench.module.faults))
