"""The exact method and the optimised plan as whole processes, beside the example's."""

from __future__ import annotations

import csv
import json
import math
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from processes import TOOL, TRIAL, in_turns, run_python
from timing import Row

EXAMPLE = (*TOOL, "quote", "--example", "-o", "quote.xlsx", "--json")
NO_RISK = (*EXAMPLE, "--set", "runs=0")
REPEATS = 1 if TRIAL else 3
SWEPT, OPTIMISED, MACHINES, EACH = (5, 3, 2, 2) if TRIAL else (200, 50, 20, 100)


def write_parts(path: Path, count: int) -> str:
    """Parts that all differ. One in five gives no warning, and half cost something to inspect."""
    rng = np.random.default_rng(count)
    columns = {
        "Component": [f"Part {number}" for number in range(count)],
        "Distribution": ["Weibull"] * count,
        "Positions": rng.integers(1, 30, count),
        "Unit price": np.exp(rng.uniform(3, 7, count)).round(),
        "CRT (months)": rng.uniform(0.5, 6, count).round(1) * (rng.random(count) > 0.2),
        "Shape": rng.uniform(0.9, 4, count).round(2),
        "Scale": np.exp(rng.uniform(math.log(15e3), math.log(3e5), count)).round(),
        "Inspection cost": rng.choice([0, 0, 10, 30], count),
    }
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([list(columns), *zip(*columns.values(), strict=True)])
    return path.name


def rows() -> Iterator[Row]:
    """Times are CPU times, and include the report unless a row says otherwise."""
    with tempfile.TemporaryDirectory() as name:
        run_python(NO_RISK, Path(name))
        yield from _exact(Path(name))
        yield from _optimised(Path(name))


def _exact(folder: Path) -> Iterator[Row]:
    exact, beside = (*NO_RISK, "--set", "method=exact"), "`quote --example` by formula, `runs=0`"
    tables = [("--components", write_parts(folder / f"{count}.csv", count)) for count in (SWEPT, 10 * SWEPT)]
    sweep = (
        *TOOL,
        "quote",
        "--example",
        "--json",
        "--set",
        "runs=0",
        "--set",
        "method=exact",
        "--set",
        "sensitivity_range=0",
    )
    formula, four, few = in_turns([NO_RISK, exact, (*sweep, *tables[0])], folder, REPEATS)
    many = run_python((*sweep, *tables[1]), folder)
    cost = json.loads(four.output)["best"]["trmc"]
    check = f"{cost:,.0f} at 8 visits, against 206,056 on a fine lattice"
    yield Row(
        "The example by the exact method", beside, four.cpu, formula.cpu, 1 / 2, check, abs(cost / 206_056 - 1) < 1e-3
    )

    risk = json.loads(run_python((*sweep, *tables[0], "--set", "runs=200"), folder).output)
    errors = abs(risk["risk"]["mean"] - json.loads(few.output)["proposed"]["trmc"]) / risk["risk"]["standard_error"]
    check = f"{errors:.1f} standard errors from its simulation"
    yield Row(f"An exact sweep of {SWEPT} components, as JSON", beside, few.cpu, formula.cpu, 1 / 5, check, errors < 4)
    whole = json.loads(many.output)["left_to_formula"] is None
    check = f"all counted exactly; peak memory {many.megabytes:.0f} MB (at most 1,000)"
    yield Row(
        f"The same for {10 * SWEPT:,}",
        f"that for {SWEPT}",
        many.cpu,
        few.cpu,
        1 / 11,
        check,
        whole and many.megabytes < 1000,
    )


def _optimised(folder: Path) -> Iterator[Row]:
    rng, optimised = (
        np.random.default_rng(0),
        (*NO_RISK, "--set", "proposed_plan=optimised", "--set", "horizon_years=10"),
    )
    machines = [f"Machine {number},{rng.integers(2000, 6000)},{rng.integers(30_000)}" for number in range(MACHINES)]
    (folder / "machines.csv").write_text("\n".join(["Machine,Hours per year,Age (hours)", *machines]))
    one = (*optimised, "--components", write_parts(folder / "one.csv", OPTIMISED))
    site = (*optimised, "--components", write_parts(folder / "site.csv", EACH), "--machines", "machines.csv")
    example, small, large = in_turns([EXAMPLE, one, site], folder, REPEATS)
    for job, used, most in (
        (f"The optimised plan for {OPTIMISED} components over 10 years", small, 3),
        (
            f"The same for {MACHINES} machines of different ages, with {EACH} components each",
            large,
            30,
        ),
    ):
        answer = json.loads(used.output)
        plan, single = answer["optimised_plan"], answer["best"]["trmc"]
        check = (
            f"{1 - plan['trmc'] / single:.1%} below the best single frequency, and within "
            f"{1 - plan['lower_bound'] / plan['trmc']:.1%} of the bound; peak memory {used.megabytes:.0f} MB"
        )
        correct = plan["lower_bound"] <= plan["trmc"] <= single and used.megabytes < 1000
        yield Row(job, "`quote --example`", used.cpu, example.cpu, 1 / most, check, correct)
