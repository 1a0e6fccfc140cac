"""Runs the tests of rig_tests/, which put the release binary, or $BINARY, on virtual boards.

usage: virtual_pi.py RIG_FOLDER [-k PART_OF_A_TESTS_NAME]
"""

import sys
import unittest
from pathlib import Path

sys.path.insert(0, sys.argv[1])
tests = Path(__file__).with_name("rig_tests")
unittest.main(module=None, argv=[sys.argv[0], "discover", "--verbose", "-s", str(tests), *sys.argv[2:]])
