"""`quote` as a whole process: the example beside bare imports, and 10,000 components beside 1,000."""

from __future__ import annotations

import csv
import json
import math
import tempfile
from pathlib import Path

import numpy as np
from openpyxl import load_workbook
from processes import TOOL, TRIAL, in_turns, run_python
from timing import Row

from maintenance_tool import Weibull, renewals

IMPORTS = "import numpy, scipy.special, openpyxl"
FEW, MANY = (100, 1000) if TRIAL else (1000, 10_000)
REPEATS = 2 if TRIAL else 7
_EXAMPLE_TRMC = 205_728.8


def rows() -> list[Row]:
    """Times are CPU times, with bytecode cached."""
    with tempfile.TemporaryDirectory() as folder:
        return [_example(Path(folder)), _growth(Path(folder))]


def _example(folder: Path) -> Row:
    quote = (*TOOL, "quote", "--example", "-o", "quote.xlsx")
    run_python(("-c", IMPORTS), folder)
    data = json.loads(run_python((*quote, "--json"), folder).output)
    ours, theirs = in_turns([quote, ("-c", IMPORTS)], folder, REPEATS)
    trmc, simulated = data["proposed"]["trmc"], data["risk"]["mean"]
    opening = [cell for row in load_workbook(folder / "quote.xlsx", data_only=True).active.values for cell in row]
    correct = (
        abs(trmc - _EXAMPLE_TRMC) < 0.5
        and abs(simulated / trmc - 1) < 0.01
        and data["price"]["offered_by_year"][0] in opening
    )
    check = f"TRMC {trmc:,.1f}, simulated {simulated:,.0f}; peak memory {ours.megabytes:.0f} MB"
    job = "`quote --example` with risk figures and report"
    return Row(job, f"`{IMPORTS}`", ours.cpu, theirs.cpu, 1 / 2, check, correct)


def write_machine(path: Path, count: int) -> float:
    """Write a table of parts that all differ, and return their expected renewals over the example's 40,000 hours."""
    rng = np.random.default_rng(count)
    positions, prices, crts = rng.integers(1, 50, count), rng.integers(5, 500, count), rng.uniform(0.5, 6, count)
    shapes, scales = rng.uniform(0.7, 8, count), 40_000 / np.exp(rng.uniform(math.log(0.1), math.log(20), count))
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(("Component", "Distribution", "Positions", "Unit price", "CRT (months)", "Shape", "Scale"))
        for number, row in enumerate(zip(positions, prices, crts, shapes, scales, strict=True)):
            writer.writerow((f"Part {number}", "Weibull", *row))
    return float(positions @ renewals(Weibull(shapes, scales), 40_000))


def _growth(folder: Path) -> Row:
    expected = [write_machine(folder / f"{count}.csv", count) for count in (MANY, FEW)]
    quote = (*TOOL, "quote", "--example", "--json", "--set", "runs=0", "--components")
    run_python((*quote, f"{FEW}.csv"), folder)
    many, few = in_turns([(*quote, f"{count}.csv") for count in (MANY, FEW)], folder, min(REPEATS, 3))
    found = [json.loads(used.output)["run_to_failure"]["failures"] for used in (many, few)]
    error = np.abs(np.divide(found, expected) - 1).max()
    check = f"failures within {error:.0e} of `renewals`; peak memory {many.megabytes:.0f} MB (at most 1,000)"
    job = f"`quote --json` for {MANY:,} components, many short-lived, risk off"
    correct = bool(error < 1e-6) and many.megabytes < 1000
    return Row(job, f"the same for {FEW:,}", many.cpu, few.cpu, 1 / 11, check, correct)
