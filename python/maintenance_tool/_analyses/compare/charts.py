"""The charts of a comparison."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from maintenance_tool._analyses.compare.part import LABELS, Part
from maintenance_tool._analyses.quote import advice
from maintenance_tool._analyses.result import Chart, Series
from maintenance_tool._arrays import Floats
from maintenance_tool._lifetimes.distributions import Weibull
from maintenance_tool._models.replacement.strategies import age_rate, condition_rate
from maintenance_tool._quote.mix import Mix

COST_LABELS = ("Planned work", "Failures", "Programme")
_MOST_COMPONENTS = 10


def cost_curve(part: Part) -> tuple[Floats, Floats]:
    """Ages round the best one, or over most of the life where none is best, and the cost rate at each."""
    if math.isinf(part.age):
        ages = np.linspace(0.1, 2.5, 49) * part.life.mean_life
    else:
        ages = np.linspace(0.25, 3, 56) * part.age
    return ages, age_rate(part.life, part.terms, ages)


def part_charts(part: Part) -> list[Chart]:
    """The costs side by side, the cost against age and against missed warnings, and the map."""
    money = f"{part.inputs['currency']} {part.per}"
    series = [
        Series(label, costs, colour=at)
        for at, (label, costs) in enumerate(zip(COST_LABELS, part.breakdown.T, strict=True), 4)
    ]
    names = part.labels
    return [
        Chart("strategies", "What each strategy costs", "stacked bars", "Strategy", money, series, names, "money"),
        _age_chart(part, money),
        *([_missed_chart(part, money)] if part.monitored else []),
        _map_chart(part),
    ]


def _levels(part: Part, which: tuple[int, int], x: Floats, top: float) -> list[Series]:
    """Level lines for two other strategies, unless one is so dear that it would flatten the curve."""
    return [
        Series(LABELS[at], [part.costs[at]] * x.size, x, "dashed", at)
        for at in which
        if at < len(part.labels) and part.costs[at] <= 2 * top
    ]


def _age_chart(part: Part, money: str) -> Chart:
    ages, rates = cost_curve(part)
    series = [
        Series(LABELS[1], rates * part.period, ages, colour=1),
        *_levels(part, (2, 0), ages, rates.max() * part.period),
    ]
    if math.isfinite(part.age):
        series.append(Series("Best age", [part.costs[1]], [part.age], "marked", 3))
    label = "Replacement age (operating hours)"
    return Chart("age", "Cost against replacement age", "xy", label, money, series, y_format="money")


def _missed_chart(part: Part, money: str) -> Chart:
    given, even = part.terms.missed_warnings, part.break_evens.missed_warnings
    widest = max(given, 0.1 if math.isnan(even) else even, 1e-4)
    shares = np.linspace(0, min(2.5 * widest, 1), 21)
    costs = [condition_rate(part.life, replace(part.terms, missed_warnings=share)) * part.period for share in shares]
    series = [
        Series(LABELS[2], costs, shares * 100, colour=2),
        *_levels(part, (1, 0), shares * 100, float(np.max(costs))),
        Series("As entered", [part.costs[2]], [given * 100], "marked", 3),
    ]
    return Chart("missed", "When monitoring misses", "xy", "Missed warnings (%)", money, series, y_format="money")


def _map_chart(part: Part) -> Chart:
    found = part.winner_map
    shapes, ratios = np.meshgrid(found.shapes, found.ratios)
    series = [
        Series(label, np.where(found.winners == at, ratios, np.nan).ravel(), shapes.ravel(), "points")
        for at, label in enumerate(part.labels)
    ]
    shape, ratio = part.place_on_map
    series.append(
        Series("This part" if isinstance(part.life, Weibull) else "Like this part", [ratio], [shape], "marked")
    )
    return Chart(
        "map", "Which strategy wins where", "xy", "Weibull shape (higher: wear is more predictable)",
        "Failure cost / planned cost", series, log_y=True,
    )  # fmt: skip


def machine_chart(names: list[str], mix: Mix, currency: str) -> Chart:
    """Each strategy's cost for the dearest components."""
    rows = np.argsort(-mix.costs[0], kind="stable")[:_MOST_COMPONENTS]
    series = [
        Series(label, costs[rows])
        for label, costs in zip(advice.LABELS, mix.costs, strict=True)
        if not np.isnan(costs[rows]).all()
    ]
    which = "each component" if rows.size == len(names) else f"the {rows.size} dearest components"
    return Chart(
        "components", f"The machine: cost of {which}, without the visits", "columns", "Component",
        f"{currency} over the horizon", series, [names[row] for row in rows], "money",
    )  # fmt: skip
