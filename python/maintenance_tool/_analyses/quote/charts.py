"""The quote's charts of costs and events. Where values are passed in, they may be a live quote's formulas."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from maintenance_tool._analyses.quote.words import (
    COMPONENT,
    INSPECTIONS_A_YEAR,
    PLAN,
    PLAN_LABELS,
    TERM_LABELS,
    Topic,
    public,
)
from maintenance_tool._analyses.result import Chart, Series
from maintenance_tool._arrays import Ints
from maintenance_tool._quote.breakdown import by_component
from maintenance_tool._quote.solution import Solution

# A plan has one colour in every chart.
PLAN_COLOURS = {"proposed": 0, "best": 2, "current": 1, "run_to_failure": 3}
_MOST_LINES = 6
_MOST_BARS = 8
_FEWEST_SHOWN, _DEAREST_SHOWN = 6, 2.5


def frequencies_shown(solution: Solution) -> list[float]:
    """Those round the decision: up to twice the highest that is in question, and not many times as dear as the best."""
    plans = [solution.plans[name] for name in ("best", "current", "proposed") if name in solution.plans]
    highest = max(2 * max(max(plan.plan.calendar.frequencies) for plan in plans), _FEWEST_SHOWN)
    dearest = max(_DEAREST_SHOWN * plans[0].trmc, *(plan.trmc for plan in plans))
    rare = any(plan.plan.calendar.is_rare for plan in plans)
    highest = min(highest, max(2 * max(plan.frequency or 0 for plan in plans), 2)) if rare else highest
    shown = [z for z in solution.sweep if z <= highest and (rare or not 0 < z < 1)]
    near = [z for z in shown if solution.sweep[z].trmc <= dearest]
    return near if len(near) > 2 else shown


def frequency_chart(solution: Solution, costs: Mapping[float, Any], marks: Mapping[str, tuple[Any, Any]]) -> Chart:
    """TRMC against frequency, with some plans marked by their names."""
    shown = frequencies_shown(solution)
    labels = PLAN_LABELS | {"best": public("chart.cheapest", "Cheapest")}
    series = [Series(public("chart.maintenance_cost", "Maintenance cost"), [costs[z] for z in shown], shown, colour=0)]
    series += [
        Series(labels[name], [cost], [visits], "marked", PLAN_COLOURS[name]) for name, (visits, cost) in marks.items()
    ]
    title = public("chart.frequency", "Maintenance cost (TRMC) by inspection frequency")
    return Chart(
        "frequency", title, "xy", INSPECTIONS_A_YEAR, solution.study.heading.currency, series, y_format="money"
    )


def marked_plans(solution: Solution) -> list[str]:
    """The proposal is marked too where it lies off the curve."""
    own = solution.proposed.frequency is not None and solution.proposed.plan.policy.key != solution.study.policy.key
    return [name for name in ("best", "current", *["proposed"] * own) if name in solution.plans]


def breakdown_chart(solution: Solution, terms: Mapping[str, Sequence[Any]]) -> Chart:
    """The four terms of each plan, by the plan's name."""
    series = [
        Series(label, [each[at] for each in terms.values()], colour=4 + at)
        for at, label in enumerate(TERM_LABELS.values())
    ]
    return Chart(
        "breakdown", public("chart.breakdown", "Where the money goes"), "stacked columns", PLAN,
        solution.study.heading.currency, series, [PLAN_LABELS[name] for name in terms], "money",
    )  # fmt: skip


def _busiest(solution: Solution, most: int) -> Ints:
    return np.argsort(-solution.renewals, kind="stable")[:most]


def _of_some(title: str, shown: int, solution: Solution) -> str:
    if shown == len(solution.study.parts):
        return title
    return public("chart.of_some", "{title}: the {count} most renewed", title=title, count=shown)


def renewals_chart(solution: Solution) -> Chart:
    """Renewals per position since the start of the contract."""
    study, chosen = solution.study, _busiest(solution, _MOST_LINES)
    counts = np.pad(solution.per_position[chosen].cumsum(axis=1), ((0, 0), (1, 0)))
    series = [
        Series(study.label(at), row, study.timeline.edges) for at, row in zip(chosen.tolist(), counts, strict=True)
    ]
    title = _of_some(public("chart.renewals", "Renewals per position over time"), chosen.size, solution)
    labels = public("chart.years", "Years"), public("word.renewals_per_position", "Renewals per position")
    return Chart("renewals", title, "xy", *labels, series, topic=Topic.COMPONENTS)


def failures_chart(solution: Solution) -> Chart:
    """Each component's failures under each strategy."""
    chosen = _busiest(solution, _MOST_BARS)
    series = [
        Series(PLAN_LABELS[name], by_component(solution, plan).failures[chosen], colour=PLAN_COLOURS[name])
        for name, plan in solution.strategies.items()
    ]
    return Chart(
        "failures", _of_some(public("chart.failures", "Failures by component"), chosen.size, solution), "columns",
        COMPONENT, public("chart.failures_axis", "Failures over the horizon"), series,
        [solution.study.label(at) for at in chosen.tolist()], topic=Topic.COMPONENTS,
    )  # fmt: skip
