"""Advice for each component: run to failure, inspect, replace by age or monitor, on the quote's own basis."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from maintenance_tool._analyses.formats import listed, text
from maintenance_tool._analyses.quote.solution import Solution
from maintenance_tool._analyses.result import Table
from maintenance_tool._arrays import Bools
from maintenance_tool._lifetimes.distributions import Lifetime
from maintenance_tool._models.inspection.costs import RUNS, Outlook, outlook
from maintenance_tool._models.inspection.machine import Machine
from maintenance_tool._models.replacement.calendar import MONTHS, wears
from maintenance_tool._models.replacement.mix import AGE, CHOICES, CONDITION, Mix, Offer, best_mix, by_age

LABELS = ("Run to failure", "Inspect", "Replace by age", "Monitor")  # in the order of CHOICES
_UNPRICED = Offer()
_WORTH_A_MENTION = 0.05  # of the total cost


@dataclass(frozen=True)
class Advice:
    """The advice, in the pieces of a `Result`."""

    sentence: str
    table: Table
    assumptions: list[str]  # these say which of the quote's options are left out
    warnings: list[str]
    data: dict[str, Any]  # the value of the JSON key "strategy_advice"
    mix: Mix


def advice(solution: Solution, offer: Offer = _UNPRICED) -> Advice:
    """The cheapest strategy for each component, with the visits counted once.

    A quote calls `advice(solution)`, and adds the `table`, `assumptions`, `warnings` and `data` to its own. `sentence`
    suits a note. Nothing in it is internal. `offer` puts a price on monitoring the components that have no monitor;
    without one, the table says what such a monitor would be worth.
    """
    case, most = solution.case, len(solution.sweep) - 1
    # Inspection at call-outs ties every component to every other, so no advice for one alone would hold.
    machine = replace(case.machine, opportunistic_detection=0.0, opportunistic_cost=0.0)
    changed = bool(case.machine.opportunistic_detection or case.machine.opportunistic_cost)
    given = _outlook(solution, machine) if changed else solution.outlook
    watched = given if machine.monitored.any() else None
    plain = _outlook(solution, machine.without_monitors()) if watched else given
    ages = by_age(plain, most, case.inputs.progress)
    while True:  # until the frequency that wins has been simulated closely
        mix = best_mix(plain, watched, ages, offer)
        closer = plain.sharpened([0, mix.visits]), watched and watched.sharpened([mix.visits])
        if closer[0] is plain and closer[1] is watched:
            break
        plain, watched = closer
    data = _data(solution, mix, watched or plain)
    return Advice(
        _sentence(solution, mix, offer, data["saving"]), _table(solution, mix), _assumptions(solution, offer),
        _warnings(solution, mix), data, mix,
    )  # fmt: skip


def _outlook(solution: Solution, machine: Machine) -> Outlook:
    case, inputs = solution.case, solution.case.inputs
    return outlook(
        machine, case.timeline, len(solution.sweep) - 1, solution.outlook.per_position,
        runs=inputs["runs"] or RUNS, seed=inputs["seed"], progress=inputs.progress,
    )  # fmt: skip


def _names(solution: Solution, which: Bools | list[bool]) -> str:
    return listed([solution.case.names[row] for row in np.flatnonzero(which)], most=3)


def _sentence(solution: Solution, mix: Mix, offer: Offer, saving: float) -> str:
    wording = ("run {} to failure", "inspect {}", "replace {} by age", "monitor {}")
    groups = Counter(mix.choice.tolist())
    alike = len(groups) == 1 and mix.choice.size > 1
    steps = [wording[at].format("every component" if alike else _names(solution, mix.choice == at)) for at in groups]
    visits = {0: "no regular visits", 1: "1 visit a year"}.get(mix.visits, f"{mix.visits} visits a year")
    best, currency = mix.total + saving, solution.case.inputs["currency"]
    gain = f", {saving / best:.1%} less than the quote's best fixed plan" if saving > 5e-4 * best else ""
    sentence = f"With {visits}, {'; '.join(steps)}: {currency} {text(mix.total, 'money')} over the horizon{gain}."
    worth = np.where(
        (mix.choice == CONDITION) | (solution.case.machine.crt_months == 0), 0.0, np.nan_to_num(mix.monitor_worth)
    )
    if worth.max() * solution.case.timeline.years > _WORTH_A_MENTION * mix.total:
        name = solution.case.names[worth.argmax()]
        misses = f"{offer.missed_warnings * 100:g}% of warnings" if offer.missed_warnings else "nothing"
        sentence += (
            f" A monitor on {name} that misses {misses} is worth {currency} {text(worth.max(), 'money')} a year."
        )
    return sentence


def _table(solution: Solution, mix: Mix) -> Table:
    rows: list[list[Any]] = [
        [name, LABELS[choice] + (", own visits" if choice == AGE and not at_visits else ""), *costs, age, own, worth]
        for name, choice, at_visits, costs, age, own, worth in zip(
            solution.case.names, mix.choice, mix.at_visits, mix.costs.T.tolist(), mix.age.tolist(),
            mix.chosen_costs.tolist(), mix.monitor_worth.tolist(), strict=True,
        )
    ]  # fmt: skip
    shared = {"visits": f"Visits, {mix.visits} a year", "monitors": "Monitors", "training": "Training"}
    sums = [(label, mix.shared[name]) for name, label in shared.items() if mix.shared[name]]
    rows += [[label, *[None] * 6, cost, None] for label, cost in (*sums, ("Total", mix.total))]
    return Table(
        "Strategy for each component",
        (
            ("Component", "text"), ("Advice", "text"), *((label, "money") for label in LABELS),
            ("Best age (hours)", "number"), ("Cost as advised", "money"), ("A monitor's worth a year", "money"),
        ),
        rows,
        f"Costs are in {solution.case.inputs['currency']} over the horizon, for all positions and at the advised "
        "visits. Shared costs stand once, below the components. A blank: the strategy is not on offer, or no age pays.",
        [len(rows) - 1],
    )  # fmt: skip


def _assumptions(solution: Solution, offer: Offer) -> list[str]:
    machine = solution.case.machine
    found = [
        "The advice for each component uses the quote's costs, horizon, machine age and rates. It takes the cheapest "
        "fixed number of visits on expected cost, and leaves out the proposed plan, phases, targets, risk and price.",
        "A component that is replaced by age is not also inspected. The work is done on the regular visits if the age "
        "is a whole number of their intervals, and is costed at that exact age; otherwise each replacement pays for a "
        "visit. The age is the best for this horizon: life left at its end has no value.",
    ]
    if not machine.monitored.all():
        trip = "a planned trip" if machine.monitored.any() or machine.monitor_trip_cost else "a call-out"
        price = (
            "has no price, so it is never advised: buy one if it costs less than its worth a year"
            if offer.yearly_cost is None
            else f"costs {text(offer.yearly_cost, 'price')} a position a year"
        )
        found.append(
            f"A monitor for a component that has none in the quote {price}. It misses "
            f"{offer.missed_warnings * 100:g}% of warnings, and each catch costs {trip} and the part, but no "
            "breakdown. Its worth counts any visits that it would save, so the worths do not add up."
        )
    if machine.monitored.any():
        found.append("The quote's monitors are bought together or not at all. Visits still inspect what they watch.")
    if machine.cleaned:
        found.append("Cleaning lengthens the lives of inspected and monitored components only.")
    if machine.redundant.any():
        found.append(f"The advice for {_names(solution, machine.redundant)} is simulated, because of redundancy.")
    return found


def _warnings(solution: Solution, mix: Mix) -> list[str]:
    machine, found = solution.case.machine, []
    wearing = np.array([isinstance(life, Lifetime) and wears(life) for life in machine.lives])
    not_tried = {
        "a renewal rate does not say how a part ages": [not isinstance(life, Lifetime) for life in machine.lives],
        "it cannot be combined with imperfect repair": wearing & (machine.repair_quality < 1),
        "it cannot be combined with redundancy": wearing & machine.redundant,
        "the life is too short, or varies too little, for this horizon": mix.unresolved,
    }
    for cause, which in not_tried.items():
        if names := _names(solution, which):
            found.append(f"Replacement by age was not tried for {names}: {cause}.")
    youngest = MONTHS[0] * solution.case.timeline.hours_per_year / 12
    if names := _names(solution, (mix.choice == AGE) & (mix.age <= youngest)):
        found.append(f"The age for {names} is the shortest that was tried, about a week. A shorter one may be cheaper.")
    if names := _names(solution, (mix.choice == CONDITION) & (machine.crt_months == 0) & (machine.monitored == 0)):
        found.append(f"Monitoring is advised for {names}, whose CRT is 0. Check that a sensor gets any warning.")
    if machine.opportunistic_detection or machine.opportunistic_cost:
        found.append(
            "The advice for each component leaves out opportunistic replacement at call-outs, so its costs, and the "
            "plans that it is compared with, differ from the quote's."
        )
    if mix.visits == len(solution.sweep) - 1:
        found.append(
            f"The advice for each component takes the most visits that were tried, {mix.visits} a year. "
            "More may be cheaper: raise Most inspections (max_inspections)."
        )
    return found


def _data(solution: Solution, mix: Mix, given: Outlook) -> dict[str, Any]:
    """`given` is the outlook with the quote's monitors, which the saving is measured against."""
    case = solution.case
    inspecting = min(given.outcome(visits).trmc for visits in range(len(solution.sweep)))
    unplanned = mix.costs[0].sum() + mix.shared["training"]
    return {
        "currency": case.inputs["currency"],
        "inspections_per_year": mix.visits,
        "trmc": mix.total,
        "failures": mix.failures.sum(),
        "shared_costs": mix.shared,
        "run_to_failure_trmc": unplanned,
        "best_inspection_trmc": inspecting,
        "saving": 0.0 if math.isclose(inspecting, mix.total) else inspecting - mix.total,
        "components": [
            {
                "name": name,
                "strategy": CHOICES[mix.choice[row]],
                "costs": dict(zip(CHOICES, mix.costs[:, row], strict=True)),
                "failures": mix.failures[row],
                "best_age": mix.age[row],
                "replaced_at_visits": mix.at_visits[row],
                "monitor_worth_per_year": mix.monitor_worth[row],
            }
            for row, name in enumerate(case.names)
        ],
    }
