"""The error of `condition`, with its defaults, on the running units of simulated fleets with many kinds of wear.

Usage: python benchmarks/wearing_fleets.py [FLEETS OF EACH KIND]
"""

import os
import sys
import tempfile
from collections import Counter
from pathlib import Path

os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
sys.path.append(str(Path(__file__).parents[1] / "tests"))

import numpy as np  # noqa: E402

from maintenance_tool import analyse  # noqa: E402
from support.wear import wearing_fleet  # noqa: E402

SETTINGS = {"planned_cost": 1000, "failure_cost": 5000, "inspection_interval": 50, "confidence": 0.9}
KINDS = {
    "Exponential wear": {},
    "Straight wear, 6 sensors read at uneven times": {"shape": "straight", "sensors": 6, "uneven": True},
    "Level, then a rise": {"shape": "onset"},
    "Running in, steady wear, a last rise": {"shape": "running in", "noise": 0.03},
    "Wear in random jumps": {"shape": "jumps", "noise": 0.03},
    "6 failures": {"shape": "power", "ended": 6},
    "Changed at a fixed age; a quarter fail": {"ended": 80, "changed_at": 1700},
    "Mostly changed when they look worn": {"ended": 60, "changed_at_wear": 0.85},
    "A fifth fail without warning": {"sudden": 0.25},
    "Readings that tell nothing": {"shape": "none", "sensors": 3},
}


def forecasts(fleet, folder):
    """The method that was chosen; and for each running unit the truth, the mean, its limits and the mean by age."""
    files = {name: folder / f"{name}.csv" for name in ("events", "readings")}
    for name, table in fleet.tables().items():
        table.to_csv(files[name], index=False)
    found = analyse("condition", settings=SETTINGS, **files)
    by_age = analyse("condition", settings={**SETTINGS, "covariates": "none"}, **files)
    units, others = (sorted(each["units"], key=lambda unit: unit["name"]) for each in (found, by_age))
    rows = [
        (truth, unit["remaining_life"], *unit["remaining_life_interval"], other["remaining_life"])
        for truth, unit, other in zip(fleet.truth(units), units, others, strict=True)
    ]
    return found["method"], rows


def main(fleets="5"):
    print(
        "| Fleet | Chosen | RMS error (hours) | By age alone | Mean error | Within the 90% limits |\n"
        + "|---" * 6
        + "|"
    )
    for kind, options in KINDS.items():
        with tempfile.TemporaryDirectory() as folder:
            runs = [forecasts(wearing_fleet(100 + seed, **options), Path(folder)) for seed in range(int(fleets))]
        chosen = ", ".join(f"{name} {count}" for name, count in Counter(name for name, _ in runs).most_common())
        truth, mean, low, high, by_age = np.vstack([rows for _, rows in runs]).T
        ours, theirs = (np.sqrt(np.mean((each - truth) ** 2)) for each in (mean, by_age))
        cover = np.mean((low <= truth) & (truth <= high))
        print(
            f"| {kind} | {chosen} | {ours:.0f} | {theirs:.0f} | {np.mean(mean - truth):.0f} | {cover:.0%} |", flush=True
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
