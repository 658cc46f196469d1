"""The quote's charts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from maintenance_tool._analyses.quote.solution import PLAN_LABELS, Solution
from maintenance_tool._analyses.result import Chart, Series
from maintenance_tool._arrays import Ints
from maintenance_tool._lifetimes.renewal import renewal_table

TERM_LABELS = ("Inspections", "Planned work", "Call-outs", "Downtime")
_MOST_LINES = 6
_MOST_BARS = 8


def frequency_chart(solution: Solution, costs: Sequence[Any], marks: Mapping[str, tuple[Any, Any]]) -> Chart:
    """TRMC against frequency, with points marked by label. The values may be a live quote's formulas."""
    series = [Series("Maintenance cost", costs, range(len(costs)))]
    series += [Series(label, [cost], [visits], "marked") for label, (visits, cost) in marks.items()]
    currency = solution.case.inputs["currency"]
    return Chart(
        "frequency", "Maintenance cost (TRMC) by inspection frequency", "xy", "Inspections a year", currency, series,
        y_format="money",
    )  # fmt: skip


def breakdown_chart(solution: Solution, terms: Mapping[str, Sequence[Any]]) -> Chart:
    """The four terms of each plan, by the plan's name."""
    series = [Series(label, [each[at] for each in terms.values()]) for at, label in enumerate(TERM_LABELS)]
    return Chart(
        "breakdown", "Where the money goes", "stacked columns", "Strategy", solution.case.inputs["currency"], series,
        [PLAN_LABELS[name] for name in terms], "money",
    )  # fmt: skip


def busiest(solution: Solution, most: int) -> Ints:
    """The components with the most renewals, first the most."""
    return np.argsort(-solution.renewals, kind="stable")[:most]


def renewals_chart(solution: Solution) -> Chart:
    """Renewals per position since the start of the contract."""
    case, chosen = solution.case, busiest(solution, _MOST_LINES)
    if solution.outlook.years_are_apart and (case.machine.repair_quality == 1).all():
        years = np.linspace(0, case.timeline.years, 41)
        ages = case.timeline.start_age_hours + years * case.timeline.hours_per_year
        counts = renewal_table([case.machine.lives[at] for at in chosen], ages)
    else:
        years, counts = case.timeline.edges, np.pad(solution.per_position[chosen].cumsum(axis=1), ((0, 0), (1, 0)))
    series = [Series(case.names[at], row - row[0], years) for at, row in zip(chosen, counts, strict=True)]
    some = f": the {len(chosen)} most renewed components" if len(chosen) < len(case.names) else ""
    return Chart("renewals", f"Renewals per position over time{some}", "xy", "Years", "Renewals per position", series)


def failures_chart(solution: Solution, failures: Mapping[str, Sequence[Any]]) -> Chart:
    """Each component's failures under each plan, by the plan's name."""
    names, chosen = solution.case.names, busiest(solution, _MOST_BARS)
    series = [Series(PLAN_LABELS[name], [counts[at] for at in chosen]) for name, counts in failures.items()]
    some = f": the {len(chosen)} most renewed" if len(chosen) < len(names) else ""
    return Chart(
        "failures", f"Failures by component{some}", "columns", "Component", "Failures over the horizon", series,
        [names[at] for at in chosen],
    )  # fmt: skip
