"""The quote's answer in words. The live quote spells the headline again as a formula, and a test keeps them equal."""

from __future__ import annotations

import math

from maintenance_tool._analyses.formats import listed, text
from maintenance_tool._analyses.quote.assumptions import model_assumptions
from maintenance_tool._analyses.quote.solution import Solution
from maintenance_tool._arrays import Ints
from maintenance_tool._models.inspection.plans import phases_of

SAME = 1e-9  # relative differences below this are none


def money(solution: Solution, amount: float) -> str:
    """An amount with the customer's currency."""
    return f"{solution.case.inputs['currency']} {text(amount, 'money')}"


def year_labels(solution: Solution) -> list[str]:
    """The start, and each year."""
    spans = solution.case.timeline.spans
    return ["Start", *(f"{year}" + (f" ({span:.0%})" if span < 1 - 1e-9 else "") for year, span in enumerate(spans, 1))]


def plan_words(visits: Ints) -> str:
    """A plan as "8 a year", or as "none in year 1 and 8 a year in years 2 to 11"."""
    phases = phases_of(visits)
    if len(phases) > 4:
        return f"{visits.min()} to {visits.max()} a year in {len(phases)} phases"
    words = []
    for first, last, count in phases:
        years = "" if len(phases) == 1 else f" in year {first}" if first == last else f" in years {first} to {last}"
        words.append((f"{count} a year" if count else "none") + years)
    return listed(words)


def no_visits(solution: Solution) -> str:
    """What to do when there are no inspections."""
    return "Rely on the monitors" if solution.case.machine.monitored.any() else "Run to failure"


def action(solution: Solution) -> str:
    """What to do, as the start of the headline."""
    visits = solution.proposed.visits
    if visits.min() != visits.max():
        return f"Inspect in phases ({plan_words(visits)})"
    count = int(visits[0])
    return {0: no_visits(solution), 1: "Inspect once a year"}.get(count, f"Inspect {count} times a year")


def baseline_words(solution: Solution) -> str:
    """What the proposal is compared with."""
    current, monitored = solution.case.inputs["current_inspections"], solution.case.machine.monitored.any()
    return f"today's {current}" if current else "monitors alone" if monitored else "running to failure"


def _percent(new: float, old: float) -> str:
    whole = math.floor(abs(new / old - 1) * 100 + 0.5)
    if whole == 100 and 0 < new < old:
        return "over 99%"
    return f"{whole}%" if whole else "under 1%"


def headline(solution: Solution) -> str:
    """The recommendation in a sentence."""
    new, old, than = solution.proposed, solution.plans[solution.baseline], baseline_words(solution)
    if abs(new.trmc - old.trmc) <= SAME * old.trmc:
        cost = f"the same cost as {than}"
    elif old.trmc == 0:
        cost = f"dearer than {than}"
    else:
        cost = f"{_percent(new.trmc, old.trmc)} {'cheaper' if new.trmc < old.trmc else 'dearer'} than {than}"
    if abs(new.failures - old.failures) <= SAME * old.failures:
        failures = ""
    elif old.failures == 0:
        failures = ", with more failures"
    else:
        change = "fewer" if new.failures < old.failures else "more"
        failures = f", with {_percent(new.failures, old.failures)} {change} failures"
    if (new.visits == old.visits).all():
        return f"{action(solution)}: {'no change from today' if 'current' in solution.plans else 'no inspections'}."
    return f"{action(solution)}: {cost}{failures}."


def notes(solution: Solution) -> list[str]:
    """How the proposal stands to the best fixed frequency and to the flexible plan."""
    best, flexible, near = solution.plans["best"], solution.plans["flexible"], solution.near_best
    unbroken = len(near) > 2 and near[-1] - near[0] == len(near) - 1
    close = f"{near[0]} to {near[-1]}" if unbroken else listed([str(visits) for visits in near])
    first = f"The cheapest fixed frequency is {solution.best_visits} a year"
    first += f"; {close} are within 1% of its cost." if len(near) > 1 else "; no other is within 1% of its cost."
    if abs(extra := solution.proposed.trmc - best.trmc) > SAME * best.trmc:
        first += f" The proposal costs {money(solution, abs(extra))} {'more' if extra > 0 else 'less'}."
    if (error := solution.proposed.standard_error) is not None:
        first += (
            f" The costs are simulated, with a sampling error of about {money(solution, float(f'{2 * error:.1g}'))}."
        )
    case = solution.case
    if case.target or case.machine.monitored.any():  # their notes matter more
        return [first]
    if len(phases_of(flexible.visits)) == 1:
        return [first, "A flexible plan saves nothing more."]
    saving = money(solution, best.trmc - flexible.trmc)
    return [first, f"Flexible plan: {plan_words(flexible.visits)}. It saves {saving} on the cheapest fixed frequency."]


def assumptions(solution: Solution) -> list[str]:
    """What the figures rest on."""
    timeline = solution.case.timeline
    age = timeline.start_age_hours
    return [
        f"The horizon is {text(timeline.horizon_hours)} operating hours, or {timeline.years:.4g} years, "
        + (f"from a machine age of {text(age)} hours." if age else "from new.")
        + (" The last year counts pro rata." if timeline.spans[-1] < 1 - 1e-9 else ""),
        "Maintenance cost is the total relevant maintenance cost (TRMC): inspections, planned replacements, call-outs, "
        "parts and downtime. The figures are expected values; any one year will differ by chance.",
        *model_assumptions(solution),
        f"Prices grow by {timeline.inflation_rate:.2%} a year and are discounted at {timeline.discount_rate:.2%} a "
        "year, from the middle of each year to the start. Totals are present values."
        if timeline.discount_rate or timeline.inflation_rate
        else "Amounts are at today's prices and are not discounted.",
        *solution.case.build_ups,
    ]
