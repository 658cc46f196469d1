"""The error of a quote whose lives come from simulated work orders, through field and the library.

Usage: python benchmarks/known_lives.py [RECORDS OF EACH KIND]
"""

import contextlib
import sys
import tempfile
from pathlib import Path

import numpy as np
from commands import tool

TESTS = Path(__file__).resolve().parents[1] / "tests"
sys.path.append(str(TESTS))

from support.known_lives import CASES, NARROW_BANDS, errors, orders_of, quote, write_components  # noqa: E402
from support.visited_sites import command  # noqa: E402

RELEASED = TESTS / "analyses" / "field" / "library-1-simulated.xlsx"


def through_field(name, seed):
    """The quote's errors at several frequencies."""
    Path("library.xlsx").unlink(missing_ok=True)
    options = (*write_components(name), *NARROW_BANDS.get(name, ()), "--save-to-library", "library.xlsx")
    tool(*command(*orders_of(name, seed)), *options)
    return errors(quote(tool, name, "library.xlsx"), name)


def main(records="5"):
    print("| Record | Mean error | Worst error | Worst, from a version 1 library |\n" + "|---" * 4 + "|")
    for name in CASES:
        found = np.ravel([through_field(name, 100 + seed) for seed in range(int(records))])
        worst, released = (max(each, key=abs) for each in (found, errors(quote(tool, name, RELEASED), name)))
        print(f"| {name} | {found.mean():+.1%} | {worst:+.1%} | {released:+.1%} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        main(*sys.argv[1:])
