"""From checked cells to a machine and a contract: the rules that span several inputs."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from maintenance_tool import _limits
from maintenance_tool._analyses.formats import listed, text
from maintenance_tool._analyses.lifetime_inputs import SHORT_LIFE_HOURS, GivenLife, Lifetimes
from maintenance_tool._analyses.quote import options
from maintenance_tool._analyses.quote.inputs import OVERRIDES
from maintenance_tool._arrays import Ints
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.fields import same_name
from maintenance_tool._lifetimes.distributions import Lifetime
from maintenance_tool._lifetimes.rates import RenewalRate
from maintenance_tool._models.inspection.choice import Target
from maintenance_tool._models.inspection.contract import Contract
from maintenance_tool._models.inspection.draws import Doubts
from maintenance_tool._models.inspection.machine import Machine
from maintenance_tool._models.inspection.ownership import CostLine
from maintenance_tool._models.inspection.timeline import Timeline


@dataclass(frozen=True)
class Case:
    """Everything that a quote is computed from."""

    inputs: Inputs
    names: list[str]
    lives: list[GivenLife]
    machine: Machine
    timeline: Timeline
    event_costs: dict[str, float]  # the four costs for the whole machine, given or built up
    build_ups: list[str]  # how each built-up cost came about
    cost_lines: list[CostLine]
    typed_plan: Ints | None
    proposed: str | int  # a kind of plan, or visits a year
    date: date
    reference: str
    doubts: Doubts
    target: Target | None
    contract: Contract | None


def read_case(inputs: Inputs) -> Case:
    """The case, or an InputError with every fault."""
    horizon = _horizon(inputs)
    event_costs, build_ups = _event_costs(inputs)
    table = inputs.tables["components"]
    lifetimes = Lifetimes(inputs, horizon or 1.0)
    found = [lifetimes.from_row(table, row) for row in range(len(table))]
    _refuse_duplicates(inputs)
    proposed = _proposed(inputs)
    _check_cost_lines(inputs)
    _check_typed_plan(inputs)
    options.check_options(inputs, found, horizon)
    inputs.stop_if_faulty()

    timeline = Timeline(
        inputs["hours_per_year"], horizon, inputs["start_age_hours"], inputs["discount_rate"], inputs["inflation_rate"]
    )
    lives = [life for life in found if life]
    shared = {
        **event_costs,
        "downtime_hours": math.nan if inputs["downtime_hours"] is None else inputs["downtime_hours"],
    }
    own: dict[str, Any] = {name: np.where(np.isnan(table[name]), shared[name], table[name]) for name in OVERRIDES}
    if inputs["downtime_cost"] is None:  # built up, so a component's own hours change it too
        own["downtime_cost"] = np.where(
            np.isnan(table["downtime_cost"]), own["downtime_hours"] * inputs["downtime_rate"], table["downtime_cost"]
        )
    machine = Machine(
        [life.life for life in lives], table["positions"], table["unit_price"], table["crt_months"],
        inspection_cost=event_costs["inspection_cost"], **own,
    )  # fmt: skip
    day = inputs["quote_date"].date() if inputs["quote_date"] else date.today()
    case = Case(
        inputs, table["component"], lives, options.with_options(machine, inputs), timeline, event_costs, build_ups,
        _cost_lines(inputs, timeline), _typed_plan(inputs, timeline), proposed, day,
        inputs["reference"] or f"Q-{day:%Y%m%d}", options.read_doubts(inputs, lives), options.read_target(inputs),
        options.read_contract(inputs, timeline),
    )  # fmt: skip
    _warn_of_slips(case, lifetimes.without_hours)
    return case


def _horizon(inputs: Inputs) -> float:
    """The horizon in hours; 0 where a fault stands in its way."""
    hours, years, per_year = inputs["horizon_hours"], inputs["horizon_years"], inputs["hours_per_year"]
    if not inputs.given("horizon_hours") and not inputs.given("horizon_years"):
        inputs.fault("horizon_hours", "the horizon is missing. Enter it in operating hours, or in years.")
    if per_year is None or (hours is None and years is None):
        return 0.0
    if hours is None:
        return years * per_year
    if years is not None and abs(hours / per_year - years) > min(0.005, 0.001 * years):
        inputs.fault(
            "horizon_years",
            f"{years:g} years are {years * per_year:,.0f} hours, but the horizon in hours is {hours:,.0f}. "
            "Clear one of the two.",
        )
    elif hours / per_year > _limits.YEARS:
        inputs.fault(
            "horizon_hours",
            f"that is {hours / per_year:,.0f} years, over the limit of {_limits.YEARS} years. "
            "Shorten it, or check the operating hours a year.",
        )
    return hours


def _event_costs(inputs: Inputs) -> tuple[dict[str, float], list[str]]:
    """Each cost as given, or else from its rates and hours."""
    crew, call_crew = inputs["engineers"] or 1, inputs["emergency_engineers"] or 1
    travel, factor = inputs["travel_hours"] or 0, inputs["emergency_rate_factor"]
    factor = 1 if factor is None else factor
    rules: dict[str, tuple[str, str, Callable[[float, float], float], str]] = {
        "inspection_cost": (
            "inspection_hours", "labour_rate", lambda hours, rate: (travel + hours) * crew * rate,
            f"({travel:g} h travel + {{:g}} h work) x {crew:g} engineers x {{:g}} an hour",
        ),
        "preventive_cost": (
            "preventive_hours", "labour_rate", lambda hours, rate: hours * crew * rate,
            f"{{:g}} h x {crew:g} engineers x {{:g}} an hour",
        ),
        "emergency_cost": (
            "emergency_hours", "labour_rate", lambda hours, rate: (travel + hours) * call_crew * rate * factor,
            f"({travel:g} h travel + {{:g}} h work) x {call_crew:g} engineers x {{:g}} an hour x {factor:.0%}",
        ),
        "downtime_cost": ("downtime_hours", "downtime_rate", lambda hours, rate: hours * rate, "{:g} h x {:g} an hour"),
    }  # fmt: skip
    costs, build_ups = {}, []
    for name, (hours, rate, formula, wording) in rules.items():
        label = inputs.fields[name].label
        built = None if inputs[hours] is None or inputs[rate] is None else formula(inputs[hours], inputs[rate])
        costs[name] = built if inputs[name] is None else inputs[name]
        if not inputs.given(name) and not (inputs.given(hours) and inputs.given(rate)):
            parts = listed([inputs.fields[each].label for each in (hours, rate)])
            inputs.fault(name, f"a value is missing. Enter the cost of one event, or build it up from {parts}.")
        elif built is not None and inputs[name] is None:
            sum_text = wording.format(inputs[hours], inputs[rate]).replace(" 1 engineers", " 1 engineer")
            build_ups.append(f"{label}: {sum_text} = {text(built, 'price')}.")
        elif built is not None and not math.isclose(built, inputs[name]):
            inputs.warn(
                f"{label} is given as {text(inputs[name], 'price')}, so its rates and hours, which come to "
                f"{text(built, 'price')}, are not used for it. Clear the cost to use them."
            )
    return costs, build_ups  # type: ignore[return-value]  # None only beside a fault


def _refuse_duplicates(inputs: Inputs) -> None:
    table = inputs.tables["components"]
    first: dict[str, int] = {}
    for row, name in enumerate(table["component"]):
        if name and (earlier := first.setdefault(same_name(name), row)) != row:
            table.fault(
                row,
                "component",
                f"this component is a duplicate of the one in row {table.rows[earlier]}. "
                "Add up their positions, or give them different names.",
            )


def _proposed(inputs: Inputs) -> str | int:
    plan, kinds = (inputs["proposed_plan"] or "best").lower(), inputs.fields["proposed_plan"].suggestions
    if plan.removesuffix(".0").isdecimal() and float(plan) <= _limits.VISITS_PER_YEAR:
        return int(float(plan))
    if plan not in kinds:
        inputs.fault(
            "proposed_plan",
            f'"{plan}" is not a plan. Enter {", ".join(kinds)}, or a whole number of visits a year up to '
            f"{_limits.VISITS_PER_YEAR}.",
        )
    elif plan == "typed" and not len(inputs.tables["typed_plan"]):
        inputs.fault("proposed_plan", "the Typed plan table is empty. Enter its phases, or propose another plan.")
    elif plan == "target" and not (inputs.given("target_availability") or inputs.given("target_failures")):
        inputs.fault("proposed_plan", "there is no target. Enter target_availability or target_failures.")
    return plan


def _check_cost_lines(inputs: Inputs) -> None:
    table = inputs.tables["cost_lines"]
    for row, (when, year) in enumerate(zip(table["when"], table["year"], strict=True)):
        if when in ("", "once") and math.isnan(year):
            table.fault(row, "year", "the year is missing. Enter it (0 is the start), or set When to yearly.")
        elif when in ("yearly", "at end") and not math.isnan(year):
            table.fault(row, "year", f'a line that is "{when}" takes no year. Clear it, or set When to once.')


def _cost_lines(inputs: Inputs, timeline: Timeline) -> list[CostLine]:
    table, last = inputs.tables["cost_lines"], timeline.spans.size
    lines = [
        CostLine(name, float(amount), None if when == "yearly" else last if when == "at end" else int(year))
        for name, amount, when, year in zip(table["item"], table["amount"], table["when"], table["year"], strict=True)
    ]
    if late := [line.name for line in lines if (line.year or 0) > last]:
        inputs.warn(f"Left out of the total, as they fall after the horizon: {listed(late)}.")
    return [line for line in lines if (line.year or 0) <= last]


def _check_typed_plan(inputs: Inputs) -> None:
    table = inputs.tables["typed_plan"]
    starts = table["from_year"]
    order = np.argsort(starts)
    if len(table) and not np.isnan(starts).any() and starts[order[0]] != 1:
        table.fault(order[0], "from_year", "no phase starts in year 1. Add one; it may have 0 inspections.")
    for row in order[1:][np.diff(starts[order]) == 0]:
        table.fault(row, "from_year", "two phases start in this year. Remove one.")


def _typed_plan(inputs: Inputs, timeline: Timeline) -> Ints | None:
    table = inputs.tables["typed_plan"]
    if not len(table):
        return None
    plan = np.zeros(timeline.spans.size, dtype=np.int64)
    for start, visits in sorted(zip(table["from_year"], table["inspections_per_year"], strict=True)):
        plan[int(start) - 1 :] = visits
        if start > plan.size:
            inputs.warn(f"The typed plan's phase from year {start:.0f} starts after the horizon, and is left out.")
    return plan


def _warn_of_slips(case: Case, without_hours: list[str]) -> None:
    timeline, warn = case.timeline, case.inputs.warn
    short, long_crt, beyond = [], [], []
    for name, given, crt in zip(case.names, case.lives, case.machine.crt_months, strict=True):
        life = given.life
        if isinstance(life, Lifetime):
            mean = float(life.mean_life)
        else:
            mean = life.ends[-1] / sum(life.counts) if sum(life.counts) else math.inf
        if mean < min(SHORT_LIFE_HOURS, timeline.hours_per_year / 10) or mean < timeline.horizon_hours / 2000:
            short.append(f"{name} ({mean:.3g} hours)")
        elif crt * timeline.hours_per_year / 12 > mean:
            long_crt.append(name)
        if isinstance(life, RenewalRate) and given.kind == "table" and timeline.ages[-1] > life.ends[-1] * (1 + 1e-9):
            beyond.append(name)
    if short:
        warn(f"The mean life is very short for {listed(short)}. Lives are in operating hours: was it typed in years?")
    if long_crt:
        warn(f"The CRT is longer than the mean life for {listed(long_crt)}. The CRT is in months, the life in hours.")
    if beyond:
        warn(f"The horizon runs past the last age band of {listed(beyond)}. That band's rate is kept to the end.")
    if without_hours:
        warn(
            f"No hours are given for the renewals of {listed(without_hours)}, so they are taken to fall within the "
            f"horizon of {timeline.horizon_hours:,.0f} hours. Fill in Renewals over (hours)."
        )
    if timeline.years < 0.1:
        warn(f"The horizon is only {timeline.horizon_hours:g} operating hours. Was it meant in years?")
    for name in ("discount_rate", "inflation_rate"):
        if case.inputs[name] >= 0.25:
            warn(f"The {name.replace('_', ' ')} is {case.inputs[name]:.0%} a year. Check that this is meant.")
