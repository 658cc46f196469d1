"""A part's comparison in words."""

from __future__ import annotations

import math

import numpy as np

from maintenance_tool._analyses.compare.inputs import OF_MONITORING
from maintenance_tool._analyses.compare.part import DRAWS, Part
from maintenance_tool._analyses.formats import listed, text
from maintenance_tool._analyses.lifetime_inputs import SHORT_LIFE_HOURS
from maintenance_tool._lifetimes.distributions import Weibull
from maintenance_tool._models.replacement.strategies import TIE

_DOING = ("running to failure", "replacing by age", "monitoring")
_SURE = 0.8


def percent(share: float) -> str:
    """A share with the digits that it needs: 0.26%, 2.2%, 89%; never a false 100%."""
    if 0.995 <= share < 1:
        return f"{min(share, 0.999):.1%}"
    return np.format_float_positional(share * 100, 2 if share < 1 else 3, fractional=False, trim="-") + "%"


def _money(part: Part, amount: float) -> str:
    return f"{part.inputs['currency']} {text(amount, 'money')}"


def headline(part: Part) -> str:
    """The winner, and its margin."""
    name = part.inputs["component"] or "the part"
    advice = (f"Run {name} to failure", f"Replace {name} at {text(part.age)} operating hours", f"Monitor {name}")
    cost = f"{_money(part, part.costs[part.winner])} {part.per}"
    if part.runner_up is None:
        return f"{advice[part.winner]}: {cost}."
    margin = f"{percent(part.margin_share)} cheaper than" if part.margin_share > TIE else "the same as"
    third = part.winner and part.runner_up
    rest = f" and {percent(1 - part.costs[part.winner] / part.costs[0])} cheaper than {_DOING[0]}" if third else ""
    return f"{advice[part.winner]}: {cost}, {margin} {_DOING[part.runner_up]}{rest}."


def notes(part: Part) -> list[str]:
    """What would change the answer, and how firm it is."""
    even, found = part.break_evens, []
    if not part.monitored:
        found.append("Monitoring is left out. To compare it too, enter the cost of an Intervention on a warning.")
    elif part.winner == 2:
        found.append(
            f"Monitoring loses if more than {percent(even.missed_warnings)} of warnings are missed, or if its "
            f"programme costs more than {_money(part, even.monitoring_programme)} {part.per}."
        )
    else:
        ways = (
            (even.monitoring_programme, f"a programme below {_money(part, even.monitoring_programme)} {part.per}"),
            (even.intervention_cost, f"an intervention below {_money(part, even.intervention_cost)}"),
            (even.discrimination_level, f"a discrimination level below {percent(even.discrimination_level)}"),
            (even.missed_warnings, f"under {percent(even.missed_warnings)} of warnings missed"),
        )
        possible = ", or ".join(words for value, words in ways if value > 0)
        found.append(
            f"Monitoring would win with {possible}."
            if possible
            else "No single change to its costs or its quality would make monitoring the cheapest."
        )
    if part.doubt:
        chance = min(part.doubt[0][part.winner], 0.999)  # a sample cannot show certainty
        found.append(f"Given the doubt about the fitted life, the chance that this is best is {percent(chance)}.")
    if math.isinf(part.age):
        cheap = part.terms.failure_cost <= part.terms.planned_cost
        cause = "a failure costs no more than a planned replacement" if cheap else "the risk grows too little with age"
        found.append(f"No replacement age pays: {cause}.")
    return found


def warnings(part: Part) -> list[str]:
    """What the reader should check before acting."""
    terms, found = part.terms, []
    if part.winner == 2 and not terms.missed_warnings:
        free = "" if terms.monitoring_programme else " and costs nothing to run"
        found.append(
            f"Monitoring wins on its best case: it misses no warning{free}. Enter Missed warnings"
            f"{' and the Monitoring programme' if free else ''} before you buy."
        )
    if not part.monitored and (unused := [part.inputs.fields[n].label for n in OF_MONITORING if part.inputs[n]]):
        found.append(
            f"Not used: {listed(unused)}. Monitoring is compared only if the Intervention on a warning has a cost."
        )
    if part.winner == 1 and part.age < max(float(part.life.mean_life) / 100, part.period / 52):
        age = f"{text(part.age * 365 / part.period)} days" if part.has_year else f"{text(part.age)} operating hours"
        found.append(
            f"The best age is only {age}, or "
            f"{percent(float(part.age / part.life.mean_life))} of the mean life. Check that it can be scheduled, and "
            "that the lifetime holds for parts so young."
        )
    if part.life.mean_life < min(SHORT_LIFE_HOURS, part.period / 10):
        found.append(f"The mean life is only {text(part.life.mean_life)} operating hours. Was it typed in years?")
    if terms.failure_cost < max(terms.planned_cost, terms.intervention_cost if part.monitored else 0):
        found.append("A failure costs less than planned work. Check that its cost includes the part and the downtime.")
    if part.given.doubt and not part.doubt:
        found.append("The doubt about this life is too wide to say how firm the answer is. Fit it to more records.")
    if part.doubt and part.doubt[0][part.winner] < _SURE:
        found.append(
            "The fitted life leaves the winner in doubt. Following this advice costs on average "
            f"{_money(part, part.doubt[1] * part.period)} {part.per} more than knowing the true life would."
        )
    return found


def assumptions(part: Part) -> list[str]:
    """What the figures rest on."""
    inputs, given = part.inputs, part.given
    source = f" ({given.source})" if given.source else ""
    found = [
        f"The part's life is {given}{source}: on average {text(part.life.mean_life)} operating hours.",
        "The part's costs are long-run averages for one position. Every replacement fits a part as good as new.",
    ]
    if part.monitored:
        found.append(
            "Under monitoring, condition falls from 100% to 0% with the square of each part's age. The part is "
            f"replaced at {inputs['discrimination_level'] * 100:g}%, and there are no false alarms."
        )
    if inputs["discount_rate"]:
        found.append(
            f"The part's yearly costs are level amounts with the same present value at {inputs['discount_rate']:.1%} "
            "a year, from a new part on. That first part is not charged."
        )
    if inputs["equipment_cost"] and part.monitored:
        found.append(
            f"The monitoring equipment, {_money(part, inputs['equipment_cost'])} every {inputs['equipment_years']:g} "
            "years, is in the programme's cost."
        )
    kind = "" if isinstance(part.life, Weibull) else " The marked point is the Weibull life with this part's spread."
    found.append(f"The map varies a Weibull shape and the failure cost, at the same mean life and other costs.{kind}")
    if part.doubt:
        found.append(f"The chances are simulated from {DRAWS:,} plausible lifetimes, each with its own best age.")
    return found
