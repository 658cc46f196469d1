"""The error of `condition`, with its defaults, on NASA's C-MAPSS turbofans (Saxena and Goebel, 2008).

Usage: python benchmarks/turbofans.py FOLDER [SET], where the folder holds train_FD001.txt, test_FD001.txt and
RUL_FD001.txt, gzipped or not. The command never sees the last, which has the true remaining lives.
"""

import gzip
import json
import os
import sys
import tempfile
from pathlib import Path

import numpy as np
from processes import TOOL, run_python

CAP = 125  # papers cap truth and forecast at so many cycles
MOST_ERROR, MOST_CAPPED_ERROR, COVER = 23, 14, (0.85, 0.95)
# The command needs costs, which have no bearing on a remaining life.
SETTINGS = ("planned_cost=1000", "failure_cost=5000", "inspection_interval=1", "confidence=90%")


def content(folder, name):
    for path, read in ((folder / name, bytes), (folder / f"{name}.gz", gzip.decompress)):
        if path.is_file():
            return read(path.read_bytes())
    sys.exit(f"{folder} has no {name} or {name}.gz.")


def scored(folder, truth, *settings):
    """Prints a row of the table, and returns whether it meets the targets."""
    options = [f"--set={setting}" for setting in (*SETTINGS, *settings)]
    used = run_python((*TOOL, "condition", "--readings=train.txt", "--running=test.txt", *options, "--json"), folder)
    found = json.loads(used.output)
    units = sorted(found["units"], key=lambda unit: int(unit["name"]))
    forecast = np.array([unit["remaining_life"] for unit in units])
    low, high = np.array([unit["remaining_life_interval"] for unit in units]).T
    error, capped = (np.sqrt(np.mean((forecast.clip(0, cap) - truth.clip(0, cap)) ** 2)) for cap in (np.inf, CAP))
    cover = np.mean((low <= truth) & (truth <= high))
    method = found["method"] + (" (as asked)" if settings else " (chosen)")
    left_out = next(each["coverage"] for each in found["methods"] if each["name"] == found["method"])
    print(f"| {method} | {error:.1f} | {capped:.1f} | {cover:.0%} | {left_out:.0%} | {used.cpu:.0f} |", flush=True)
    return error <= MOST_ERROR and capped <= MOST_CAPPED_ERROR and COVER[0] <= cover <= COVER[1]


def main(source, name="FD001"):
    """Exit with 1 if the defaults miss a target."""
    os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    truth = np.array(content(Path(source), f"RUL_{name}.txt").split(), dtype=float)
    with tempfile.TemporaryDirectory() as scratch:
        for part in ("train", "test"):
            Path(scratch, f"{part}.txt").write_bytes(content(Path(source), f"{part}_{name}.txt"))
        print(
            f"| Method | RMS error (cycles) | Capped at {CAP} | Within the 90% limits | "
            "The same, of training engines left out | CPU (s) |\n" + "|---" * 6 + "|"
        )
        met = scored(Path(scratch), truth)
        scored(Path(scratch), truth, "covariates=none")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) in (2, 3) else __doc__)
