"""How users name a plan: by its kind, by its frequency, or by their own phases."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np

from maintenance_tool import _limits
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._messages import Message
from maintenance_tool._models.inspection.calendar import RARE_INTERVALS, Calendar
from maintenance_tool._models.inspection.timeline import Timeline

_RARE = ", ".join(f"{1 / years:.2g}" for years in RARE_INTERVALS[::-1])
_VISITS = f"a whole number of visits a year up to {_limits.VISITS_PER_YEAR}, or one of {_RARE} for visits years apart"
_YEARS_APART = re.compile(r"(?:(?:once |one )?every |1 ?/ ?|1 in )(\d+)(?: ?years?)?")
_OF_OFFERS = {
    "proposed": "proposed", "proposal": "proposed", "today": "current", "current": "current",
    "run to failure": "run_to_failure", "run_to_failure": "run_to_failure", "none": "run_to_failure",
}  # fmt: skip


def allowed_visits(visits: float) -> float | None:
    """The frequency that a number stands for, such as 1/3 for 0.33; None if it is none that a plan can have."""
    if 0 <= visits <= _limits.VISITS_PER_YEAR and visits == int(visits):
        return int(visits)
    return next((1 / years for years in RARE_INTERVALS if abs(visits * years - 1) < 0.011), None)


def todays_visits(inputs: Inputs) -> float | None:
    """The visits a year that the customer has now, if they are known."""
    typed = inputs["current_inspections"]
    if typed is not None and allowed_visits(typed) is None:
        inputs.fault("current_inspections", f"{typed:g} is not a frequency. Enter {_VISITS}.")
    return None if typed is None else allowed_visits(typed)


def read_plan(inputs: Inputs, text: str, fault: Callable[[str], None], of_offer: bool = False) -> str | float:
    """A kind of plan, or visits a year. An offer may also name the proposal, or today's plan."""
    plan, kinds = text.lower().replace("optimized", "optimised"), inputs.fields["proposed_plan"].suggestions
    number = float(plan.replace(",", ".")) if re.fullmatch(r"\d+|\d*\.\d+|0,\d+", plan) else -1.0
    if (apart := _YEARS_APART.fullmatch(plan)) and int(apart[1]):
        number = 1 / int(apart[1])
    if (visits := allowed_visits(number)) is not None:
        return visits
    if of_offer and plan in _OF_OFFERS:
        if _OF_OFFERS[plan] == "current" and not inputs.given("current_inspections"):
            fault("today's plan is not known. Enter the Inspections today (current_inspections).")
        return _OF_OFFERS[plan]
    if plan not in kinds:
        fault(f'"{plan}" is not a plan. Enter {", ".join(kinds)}, {_VISITS}.')
    elif plan == "typed" and not len(inputs.tables["typed_plan"]):
        fault("the Typed plan table is empty. Enter its phases, or propose another plan.")
    elif plan == "target" and not (inputs.given("target_availability") or inputs.given("target_failures")):
        fault(
            "there is no target. Enter an Availability target (target_availability) or a Cap on failures "
            "(target_failures)."
        )
    return "proposed" if of_offer and plan == (inputs["proposed_plan"] or "best").lower() else plan


def check_typed_plan(inputs: Inputs) -> None:
    """Record the faults among its phases."""
    table = inputs.tables["typed_plan"]
    starts = table["from_year"]
    order = np.argsort(starts)
    if len(table) and not np.isnan(starts).any() and starts[order[0]] != 1:
        table.fault(order[0], "from_year", "no phase starts in year 1. Add one; it may have 0 inspections.")
    for row in order[1:][np.diff(starts[order]) == 0]:
        table.fault(row, "from_year", "two phases start in this year. Remove one.")


def typed_plan(inputs: Inputs, timeline: Timeline) -> Calendar | None:
    """The user's own phases, if there are any."""
    table = inputs.tables["typed_plan"]
    if not len(table):
        return None
    plan = np.zeros(timeline.spans.size, dtype=np.int64)
    for start, visits in sorted(zip(table["from_year"], table["inspections_per_year"], strict=True)):
        plan[int(start) - 1 :] = visits
        if start > plan.size:
            template = "The typed plan's phase from year {year:.0f} starts after the horizon, and is left out."
            inputs.warn(Message("typed_plan.late", template, year=start))
    return Calendar.of(plan, timeline.years)
