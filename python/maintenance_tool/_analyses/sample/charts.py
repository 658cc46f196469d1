"""The charts of fleet sampling."""

from __future__ import annotations

import math

import numpy as np

from maintenance_tool._analyses.result import Chart, Series
from maintenance_tool._analyses.sample.case import Case
from maintenance_tool._analyses.sample.readings import Readings
from maintenance_tool._analyses.sample.solution import PLAN_LABELS, Solution, Variant
from maintenance_tool._arrays import Floats
from maintenance_tool._models.fleet_sampling.plans import within_cap

SPENDING = {"rounds": "Rounds", "planned": "Planned renewals", "failures": "Failures", "hidden": "Hidden failure"}
_MOST_POINTS = 400


def _a_day(case: Case) -> str:
    return f"{case.inputs['currency']} a day"


def plan_chart(solution: Solution) -> Chart:
    """How the fleet degrades, with the rounds on the alarm curve and the fixed age on the failure curve."""
    case, problem, rates = solution.case, solution.problem, solution.case.rates
    rounds = np.array([each.day for each in solution.calendar(solution.sampling or "free")])[:_MOST_POINTS]
    likely = rounds[: max(np.sum(solution.plans[solution.sampling or "free"].held >= 0.01), 2)]
    age = np.array([solution.plans["fixed_age"].renewal_day], dtype=float)
    days = np.linspace(0, 1.05 * max(likely[-1], age[0], float(problem.failure.day_with(0.25))), 121)

    def past(level: str, day: Floats) -> Floats:
        if rates:
            return rates.share_past(case.inputs[f"{level}_level"], day)
        return 1 - (problem.alarm if level == "alarm" else problem.failure).survival(day)

    rounds = rounds[rounds <= days[-1]]
    series = [
        Series("Past the alarm level", past("alarm", days), days),
        Series("Past the failure level", past("failure", days), days),
        Series(
            "Rounds, if you sample" if solution.best.renewal_day else "Rounds", past("alarm", rounds), rounds, "marked"
        ),
        Series("Renewal at a fixed age", past("failure", age), age, "marked"),
    ]
    if shares := rates is not None and case.fleet_size > 1:
        series.append(Series("Fleet share", [case.count / case.fleet_size] * 2, days[[0, -1]], "dashed"))
    label = "Share of the items" if shares else "Chance"
    return Chart("plan", "The plan against the wear", "xy", "Days since renewal", label, series, y_format="percent")


def cost_chart(solution: Solution) -> Chart:
    """Each plan's cost per day, by what it is spent on."""
    plans = solution.plans
    series = [
        Series(label, [plan.spending[at] / plan.length for plan in plans.values()])
        for at, label in enumerate(SPENDING.values())
    ]
    return Chart(
        "costs", "Where the money goes", "stacked columns", "Plan", _a_day(solution.case),
        series if solution.problem.costs.hidden else series[:-1], [PLAN_LABELS[name] for name in plans],
    )  # fmt: skip


def readings_chart(case: Case, readings: Readings) -> Chart:
    """The chosen indicator, with its lines, the growth that the plan assumes, and the alarm level."""
    days, levels = readings.used
    curves, ends = readings.curves[readings.chosen], np.array([0.0, readings.table["days"].max()])
    series = [
        _points("Readings", days, levels),
        Series("Line from zero", ends * curves["linear"].coefficients[0], ends),
    ]
    if "intercept" in curves:
        start, slope = curves["intercept"].coefficients
        series.append(Series("Best line", start + slope * ends, ends))
    if case.rates:
        series.append(Series("Typical item in the plan", case.rates.median * ends, ends, "dashed"))
    series.append(Series("Alarm level", [case.inputs["alarm_level"]] * 2, ends, "dashed"))
    if (dropped := readings.dropped).any():
        series.append(_points("Dropped", readings.table["days"][dropped], readings.levels[dropped, readings.chosen]))
    title = "The readings" + (f" ({_MOST_POINTS} of {days.size:,} shown)" if days.size > _MOST_POINTS else "")
    return Chart("readings", title, "xy", "Days since renewal", readings.name, series)


def _points(name: str, days: Floats, levels: Floats) -> Series:
    shown = np.argsort(days, kind="stable")[
        np.linspace(0, days.size - 1, min(days.size, _MOST_POINTS)).round().astype(int)
    ]
    return Series(name, levels[shown], days[shown], "points")


def sensitivity_chart(base: Solution, variants: list[Variant]) -> Chart:
    """The best cost with and without sampling, as each input changes."""
    solutions = [base, *(variant.solution for variant in variants)]

    def cost(solution: Solution, name: str | None) -> float:
        allowed = name and within_cap(solution.problem, solution.plans[name])
        return solution.plans[name].cost_per_day if name and allowed else math.nan

    series = [
        Series("Best sampling", [cost(each, each.sampling) for each in solutions]),
        Series("Fixed age", [cost(each, "fixed_age") for each in solutions]),
    ]
    categories = ["As entered", *(variant.label for variant in variants)]
    return Chart(
        "sensitivity", "What if an input is different?", "bars", "Change", _a_day(base.case), series, categories
    )
