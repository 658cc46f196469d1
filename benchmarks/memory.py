"""Peak memory and CPU time of whole commands, with their reports, on large simulated CSV files.

Usage: python benchmarks/memory.py [SHARE OF THE FULL SIZE]
"""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from processes import TOOL, run_python

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from jobs.quote_process import write_machine  # noqa: E402

from support.condition import wandering_fleet  # noqa: E402
from support.work_orders import ORDER_HEADER, SITE_HEADER, simulate  # noqa: E402

SHARE = float(sys.argv[1]) if sys.argv[1:] else 1.0


def work_orders(folder):
    sites, orders = [], []
    for part in range(parts := round(50 * SHARE)):
        rng = np.random.default_rng(part)
        found = simulate(rng, f"Part {part}", rng.uniform(1, 3), rng.uniform(2e4, 4e4), 100, 400, 0.15, "Site ")
        sites += found[0]
        orders += found[1]
    pd.DataFrame(sites, columns=SITE_HEADER).to_csv(folder / "sites.csv", index=False)
    pd.DataFrame(orders, columns=ORDER_HEADER).to_csv(folder / "orders.csv", index=False)
    window = "--set window_start=2007-01-01 --set window_end=2009-03-31"
    return (
        f"{len(orders):,} order lines of {parts} parts at 400 sites",
        f"field --sites sites.csv --orders orders.csv {window}",
    )


def readings(folder):
    fleet = wandering_fleet(1, round(118_000 * SHARE), [0.5, -0.3, 0.2, 0, 0.4])
    lives, spells = fleet.lives, fleet.spells
    unit, life = np.divmod(np.arange(len(lives)), 50)
    status = np.where(np.diff(unit, append=-1) != 0, "running", np.where(lives.failed, "failed", "preventive"))
    events = {"Unit": unit, "Life": life, "Age": lives.end.round(2) + 0.01, "Status": status}
    taken = {"Unit": unit[spells.life], "Life": life[spells.life], "Age": spells.start}
    taken |= dict(zip("ABCDE", spells.covariates.round(4).T, strict=True))
    pd.DataFrame(events).to_csv(folder / "events.csv", index=False)
    pd.DataFrame(taken).to_csv(folder / "readings.csv", index=False)
    costs = "--set planned_cost=1000 --set failure_cost=5000 --set inspection_interval=100"
    return (
        f"{len(spells.start):,} readings of 5 kinds",
        f"condition --events events.csv --readings readings.csv {costs}",
    )


def components(folder):
    write_machine(folder / "parts.csv", count := round(20_000 * SHARE))
    return f"{count:,} components, many of them short-lived", "quote --example --components parts.csv"


if __name__ == "__main__":
    os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    print("| Command | Input | CPU (s) | Peak memory (MB) |\n|---|---|---|---|")
    for write in (work_orders, readings, components):
        with tempfile.TemporaryDirectory() as name:
            about, command = write(Path(name))
            used = run_python((*TOOL, *command.split()), Path(name))
        print(f"| `{command.split()[0]}` | {about} | {used.cpu:.0f} | {used.megabytes:.0f} |", flush=True)
