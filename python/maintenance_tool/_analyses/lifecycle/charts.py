"""The life-cycle charts."""

from __future__ import annotations

import numpy as np

from maintenance_tool._analyses.lifecycle.solution import ON_OFFER, POLICY_LABELS, UNINSPECTED, Appraisal, Solution
from maintenance_tool._analyses.lifecycle.wording import Units
from maintenance_tool._analyses.result import Chart, Series
from maintenance_tool._arrays import Floats

_MOST_DESIGNS = 4
_SHOWN_ABOVE = 1.1  # costs further above a design's dearest policy would flatten the rest of the chart


def charts(solution: Solution) -> list[Chart]:
    """Every chart, for the cheapest few designs."""
    units, winner = Units(solution.case), solution.winner
    shown = sorted(solution.appraisals, key=lambda each: each.best.rate)[:_MOST_DESIGNS]
    plan, (limits, rates) = winner.fair["wear_limit"].plan, winner.by_limit
    by_limit = _sweep(winner, units, 100 * limits, rates, 100 * (plan.wear_limit or 0))
    by_interval = _sweep(winner, units, *winner.by_interval, plan.interval or 0)
    used = np.linspace(0, 1, 101)
    wear = [Series(each.name, 100 * each.design.wear.at(used), used * each.design.mean_life) for each in shown]
    running = [
        Series(
            each.name, each.design.running_cost * each.design.cost_curve.at(used) * units.factor,
            used * each.design.mean_life,
        )
        for each in shown
    ]  # fmt: skip
    age = f"Age ({units.use})"
    return [
        Chart("limit", f"{winner.name}: cost by wear limit", "xy", "Wear limit (%)", units.cost, by_limit,
              y_format=units.format),
        Chart("interval", f"{winner.name}: cost by inspection interval", "xy", f"Interval ({units.use})", units.cost,
              by_interval, y_format=units.format),
        _breakdown(shown, units),
        Chart("wear", "Wear of a unit with the mean life", "xy", age, "Wear (%)", wear, y_format="integer"),
        Chart("running", "Running cost of a unit with the mean life", "xy", age, units.cost, running,
              y_format=units.format),
    ]  # fmt: skip


def _sweep(appraisal: Appraisal, units: Units, x: Floats, rates: Floats, chosen: float) -> list[Series]:
    """The cost of inspecting, beside the policies that do without."""
    fair = appraisal.fair
    top = _SHOWN_ABOVE * max(outcome.rate for outcome in fair.values())
    rivals = UNINSPECTED if fair["periodic"].plan.age else UNINSPECTED[:1]
    return [
        Series("Inspecting", np.where(rates <= top, rates * units.factor, np.nan), x),
        *(Series(POLICY_LABELS[each], [fair[each].rate * units.factor] * 2, x[[0, -1]], "dashed") for each in rivals),
        Series("Chosen", [fair["wear_limit"].rate * units.factor], [chosen], "marked"),
    ]


def _breakdown(shown: list[Appraisal], units: Units) -> Chart:
    categories, parts = [], []
    for each in shown:
        for policy in ON_OFFER:
            outcome = each.fair[policy]
            price, installation, inspection, running, failure, salvage = outcome.present.costs(
                each.design, outcome.inspection_cost
            )
            terms = np.array([price + installation + salvage, running, inspection, failure])
            parts.append(terms / outcome.present.use * units.factor)
            categories.append(f"{each.name}: {POLICY_LABELS[policy].lower()}")
    labels = ("Replacing, less salvage", "Running", "Inspections", "Failures")
    series = [Series(label, values) for label, values in zip(labels, np.transpose(parts), strict=True)]
    return Chart(
        "breakdown", "Where the money goes", "stacked bars", "Policy", units.cost, series, categories, units.format
    )
