"""Every other analysis on its example, and `lifecycle` with very frequent inspection, beside `quote --example`."""

from __future__ import annotations

import json
import math
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from processes import TOOL, TRIAL, in_turns, run_python
from scipy import integrate, optimize, special, stats
from timing import Row

from maintenance_tool import Normal, Weibull
from maintenance_tool._analyses.field.example import PARTS
from maintenance_tool._analyses.fit.example import belts
from maintenance_tool._models.life_cycle.curves import CostCurve
from maintenance_tool._models.life_cycle.design import Design, Plan, ReadingErrors

sys.path.append(str(Path(__file__).parents[2] / "tests"))
from support.life_cycle import FIELD_STUDY, STANDARD, visit_by_visit

REPEATS = 1 if TRIAL else 5
Checked = tuple[str, bool]

_TRUCK = replace(STANDARD, lifetime=Normal(750_000, 80_000), cost_curve=CostCurve.power(0.6, 2.99984, 3.2695))
_UNCERTAIN_TRUCK = replace(_TRUCK, lifetime=Weibull(1.5, 830_000), failure_cost=20_000)
_ERRORS = np.arange(-10, 11) / 50
_MOST_ERRORS = ReadingErrors(tuple(_ERRORS), tuple(special.softmax(-0.5 * (_ERRORS / 0.07) ** 2)))
_UNCERTAIN = """\
Design,Price,Installation,Salvage,Failure cost,Running cost,Distribution,Shape,Scale,Final cost factor,Cost onset,\
Cost exponent,Wear onset,Wear exponent
Standard,3500,1100,700,20000,0.005887,Weibull,1.5,830000,2.99984,0.6,3.2695,0.2,3.8871
Premium,5300,1100,1060,20000,0.0053748,Weibull,1,1000000,2.99984,0.6,3.2695,0.2,3.8871
"""


def rows() -> list[Row]:
    """Whole processes, each with its report. Times are CPU times, with bytecode cached."""
    checks: dict[str, Callable[[Any], Checked]] = {
        "fit --example": _fit,
        "field --example": _field,
        "compare --example": _compare,
        "lifecycle --example": _lifecycle(_TRUCK, 24),
        "condition --example": _condition,
        "sample --example": _sample,
        "lifecycle --example --set interval=1000": _lifecycle(_TRUCK, 24),
        "lifecycle --example --set inspection_cost=0": _lifecycle(_TRUCK, 0),
        "lifecycle --example --set inspection_cost=0 --designs long-tailed.csv": _lifecycle(_UNCERTAIN_TRUCK, 0),
        "lifecycle --example --set interval=1000 --reading-errors 21-errors.csv": _lifecycle(_TRUCK, 24, _MOST_ERRORS),
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "long-tailed.csv").write_text(_UNCERTAIN)
        errors = np.c_[_MOST_ERRORS.errors, _MOST_ERRORS.shares]
        np.savetxt(folder / "21-errors.csv", errors, "%.12f", ",", header="Error,Share", comments="")
        commands = [(*TOOL, *each.split(), "-o", "report.xlsx") for each in ("quote --example", *checks)]
        answers = [json.loads(run_python((*command, "--json"), folder).output) for command in commands]
        quote, *others = in_turns(commands, folder, REPEATS)
    return [
        Row(f"`{job}`", "`quote --example`", used.cpu, quote.cpu, 1 / 3, *check(answer))
        for (job, check), used, answer in zip(checks.items(), others, answers[1:], strict=True)
    ]


def _fit(data: Any) -> Checked:
    _, *rows = belts().tables["life_data"]
    failed, running = ([row[2] for row in rows if row[3] == status] for status in ("failed", "running"))
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(failed, right=running), floc=0)
    error = max(abs(data["shape"] / shape - 1), abs(data["scale"] / scale - 1))
    return f"shape and scale within {error:.0e} of scipy.stats'", bool(error < 1e-4)


def _field(data: Any) -> Checked:
    held = [
        part["intervals"][name][0] < true < part["intervals"][name][1]
        for part in data["components"]
        for name, true in zip(("shape", "scale"), PARTS[part["name"]][3:], strict=True)
    ]
    return f"{sum(held)} of {len(held)} intervals hold the simulation's true shape or scale", sum(held) == 2 * len(
        PARTS
    )


def _compare(data: Any) -> Checked:
    life = stats.weibull_min(2.5, scale=10_000)

    def rate(age: float) -> float:
        return (500 * life.sf(age) + 50_000 * life.cdf(age)) / integrate.quad(life.sf, 0, age)[0]

    best = optimize.minimize_scalar(rate, bounds=(100, 10_000))
    found = data["best_age"], data["cost_rates"]["age"], data["cost_rates"]["run_to_failure"]
    error = np.abs(np.divide(found, (best.x, best.fun, 50_000 / life.mean())) - 1).max()
    return f"best age and two cost rates within {error:.0e} of quadrature", bool(error < 1e-6)


def _lifecycle(design: Design, price: float, readings: ReadingErrors = FIELD_STUDY) -> Callable[[Any], Checked]:
    def check(data: Any) -> Checked:
        found = data["designs"][0]["fair"]["wear_limit"]
        plan, visits = (
            Plan(None, found["wear_limit"], found["interval"], readings),
            design.mean_life / found["interval"],
        )
        expected = 100_000 * visit_by_visit(design, plan, price, math.log(1.1) / 100_000, int(3e6 / max(visits, 20)))
        error = abs(found["annual_cost"] / expected - 1)
        return f"{visits:.0f} visits in a life; annual cost within {error:.0e} of a sum visit by visit", error < 1e-4

    return check


def _condition(data: Any) -> Checked:
    """The example is drawn with a shape of 2, and iron and vibration alone raise the hazard."""
    true = {"Iron (ppm)": 0.045, "Vibration (mm/s)": 0.5}
    off = {
        each["name"]: (each["coefficient"] - true.get(each["name"], 0)) / each["standard_error"]
        for each in data["covariates"]
    }
    worst = np.abs([*off.values(), (data["shape"] - 2) / data["shape_error"]]).max()
    right = data["method"] == "hazard" and off.keys() == true.keys() and worst < 2
    return f"chose {data['method']} by {len(off)} readings, within {worst:.1f} standard errors of the truth", bool(
        right
    )


def _sample(data: Any) -> Checked:
    """A fleet has failed once 50 of its 100 gearboxes have passed 800 ppm."""
    plan = data["plans"]["fixed_age"]

    def failed(day: float) -> float:
        return stats.binom.sf(49, 100, stats.lognorm.sf(800 / day, 0.472, scale=math.exp(-0.325)))

    def rate(day: float) -> float:
        return (15_000 + 55_000 * failed(day) + 500 * integrate.quad(failed, 1, day)[0]) / day

    day = plan["first_day"]
    error, best = abs(plan["cost_per_day"] / rate(day) - 1), rate(day) < min(rate(day - 1), rate(day + 1))
    return f"cost of renewal on day {day} within {error:.0e} of quadrature", bool(error < 1e-6 and best)
