"""From checked cells to the four costs, given or built up, and to the other costs of ownership."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from maintenance_tool._analyses.formats import listed
from maintenance_tool._analyses.quote.prices import PRICES
from maintenance_tool._analyses.quote.site import Site, flags
from maintenance_tool._analyses.quote.words import listing, price
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._messages import Message, public
from maintenance_tool._quote.ownership import CostLine
from maintenance_tool._quote.prices import Owner

# The hours and the rate that each cost can be built up from.
_BUILT_FROM = {
    "inspection_cost": ("inspection_hours", "labour_rate"),
    "preventive_cost": ("preventive_hours", "labour_rate"),
    "emergency_cost": ("emergency_hours", "labour_rate"),
    "downtime_cost": ("downtime_hours", "downtime_rate"),
}
# Users' own names for what a machine fetches at the end, and for what it costs to be rid of it.
_INCOME = re.compile(
    r"salvage|resale|residual|scrap value|trade.?in|buy.?back|restw[ae]|erlös|opbrengst", re.IGNORECASE
)
_DISPOSAL = re.compile(
    r"dispos|decomm|dismantl|remov|demoli|restor|cost|fee|entsorg|rückbau|sloop|afvoer", re.IGNORECASE
)


def _built_up(inputs: Inputs, name: str, hours: float, rate: float) -> tuple[float, Message]:
    """A cost from its hours and rate, and the sum in words."""
    crew, call_crew = inputs["engineers"] or 1, inputs["emergency_engineers"] or 1
    travel, factor = inputs["travel_hours"] or 0, inputs["emergency_rate_factor"]
    factor = 1 if factor is None else factor
    if name == "inspection_cost":
        return (travel + hours) * crew * rate, public(
            "build_up.visit",
            "({travel:g} h travel + {hours:g} h work) x {crew:# engineer|# engineers} x {rate:g} an hour",
            travel=travel, hours=hours, crew=crew, rate=rate,
        )  # fmt: skip
    if name == "preventive_cost":
        return hours * crew * rate, public(
            "build_up.planned", "{hours:g} h x {crew:# engineer|# engineers} x {rate:g} an hour",
            hours=hours, crew=crew, rate=rate,
        )  # fmt: skip
    if name == "emergency_cost":
        return (travel + hours) * call_crew * rate * factor, public(
            "build_up.call_out",
            "({travel:g} h travel + {hours:g} h work) x {crew:# engineer|# engineers} x {rate:g} an hour x "
            "{factor:.0%}",
            travel=travel, hours=hours, crew=call_crew, rate=rate, factor=factor,
        )  # fmt: skip
    return hours * rate, public("build_up.downtime", "{hours:g} h x {rate:g} an hour", hours=hours, rate=rate)


def _is_needed(site: Site, name: str) -> bool:
    """Whether any component lacks an amount of its own, or of its machine's."""
    if name == "inspection_cost" or not site.placement.rows.size:
        return True
    lacking = np.isnan(site.column(name)) & np.isnan(site.amounts(Owner.MACHINE, name))[site.placement.machine]
    if name != "downtime_cost":
        lacking &= ~flags(site.inputs.tables["components"], "own_staff")[site.placement.rows]
    elif site.inputs.given("downtime_rate"):
        lacking &= np.isnan(site.downtime_hours)
    return bool(lacking.any())


def read_shared_costs(site: Site) -> tuple[dict[str, float | None], list[Message]]:
    """Each of the four costs as given, or else from its rates and hours; and how the latter came about."""
    inputs, costs, build_ups = site.inputs, {}, []
    labels = {kind.name: kind.label for kind in PRICES}
    for name, (hours, rate) in _BUILT_FROM.items():
        costs[name] = given = inputs[name]
        if inputs[hours] is None or inputs[rate] is None:
            if not inputs.given(name) and not (inputs.given(hours) and inputs.given(rate)) and _is_needed(site, name):
                parts = listed([inputs.fields[each].label for each in (hours, rate)])
                inputs.fault(name, f"a value is missing. Enter the cost of one event, or build it up from {parts}.")
            continue
        built, words = _built_up(inputs, name, inputs[hours], inputs[rate])
        if given is None:
            costs[name] = built
            build_ups.append(
                public("build_up", "{cost}: {sum} = {amount}.", cost=labels[name], sum=words, amount=price(built))
            )
        elif not math.isclose(built, given):
            inputs.warn(
                Message(
                    "build_up.unused",
                    "{cost} is given as {given}, so its rates and hours, which come to {built}, are not used for it. "
                    "Clear the cost to use them.",
                    cost=labels[name], given=price(given), built=price(built),
                )
            )  # fmt: skip
    if inputs["downtime_cost"] is None and not inputs["downtime_hours"]:
        costs["downtime_cost"] = inputs["downtime_rate"]  # that of one hour, which each machine's own hours multiply
    return costs, build_ups


def check_cost_lines(inputs: Inputs) -> None:
    """Record the lines whose time is not clear."""
    table = inputs.tables["cost_lines"]
    for row, (when, year) in enumerate(zip(table["when"], table["year"], strict=True)):
        if when in ("", "once") and math.isnan(year):
            table.fault(row, "year", "the year is missing. Enter it (0 is the start), or set When to yearly.")
        elif when in ("yearly", "at end") and not math.isnan(year):
            table.fault(row, "year", f'a line that is "{when}" takes no year. Clear it, or set When to once.')


def read_cost_lines(inputs: Inputs, years: int) -> list[CostLine]:
    """The lines that fall within the horizon."""
    table, lines, late = inputs.tables["cost_lines"], [], []
    columns: list[Any] = [table[name] for name in ("item", "amount", "when", "year", "escalation")]
    for name, amount, when, year, escalation in zip(*columns, strict=True):
        if year > years:
            late.append(name)
            continue
        growth = None if math.isnan(escalation) else float(escalation)
        lines.append(CostLine(name, float(amount), when if when in ("yearly", "at end") else int(year), growth))
    if late:
        inputs.warn(
            Message(
                "cost_lines.late",
                "Left out of the total, as they fall after the horizon: {lines}.",
                lines=listing(late),
            )
        )
    for line in lines:
        if line.amount > 0 and (
            _INCOME.search(line.name) or (line.when == "at end" and not _DISPOSAL.search(line.name))
        ):
            inputs.warn(
                Message(
                    "cost_lines.sign",
                    'The cost line "{line}" is positive, so it counts as a cost. If it is income, such as a salvage '
                    "value, enter it as a negative amount: -{amount:,.10g}.",
                    line=line.name, amount=line.amount,
                )
            )  # fmt: skip
    return lines
