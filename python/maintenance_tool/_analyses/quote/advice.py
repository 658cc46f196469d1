"""Advice for each component: run to failure, inspect, replace by age or monitor, on the quote's own basis."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from maintenance_tool._analyses.quote import words
from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._analyses.quote.words import Columns, money
from maintenance_tool._analyses.result import Table
from maintenance_tool._arrays import Bools
from maintenance_tool._lifetimes.distributions import Lifetime
from maintenance_tool._messages import Message, public, sentences
from maintenance_tool._models.replacement.calendar import MONTHS, wears
from maintenance_tool._quote.mix import AGE, CHOICES, CONDITION, Mix, Monitor, best_mix
from maintenance_tool._quote.solution import Solution
from maintenance_tool._quote.study import Study

LABELS = (
    words.PLAN_LABELS["run_to_failure"], public("advice.inspect", "Inspect"), public("advice.by_age", "Replace by age"),
    public("advice.monitor", "Monitor"),
)  # fmt: skip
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


def advice(solution: Solution, monitor: Monitor) -> Advice:
    """The cheapest strategy for each component, with the visits counted once.

    `monitor` puts a price on monitoring the components that have none; without one, the table says what it is worth.
    """
    study, mix = solution.study, best_mix(solution, monitor)
    data = _data(study, mix)
    return Advice(
        _sentence(study, mix, monitor, data["saving"]), _table(study, mix), list(_assumptions(study, monitor)),
        list(_warnings(study, mix)), data, mix,
    )  # fmt: skip


def advice_section(solution: Solution, trip_cost: float | None) -> Section:
    """The advice within a quote."""
    found = advice(solution, Monitor(trip_cost=trip_cost or None))
    aside = public("advice.aside", "The proposal does not include this advice.")
    table = replace(found.table, note=sentences(found.sentence, aside, found.table.note), topic=words.Topic.WHAT_IF)
    section = Section({"strategy_advice": found.data}, [table], assumptions=found.assumptions, warnings=found.warnings)
    if found.data["saving"] and not solution.optimised:
        section.notes.append(
            Message("advice.optimise", "To propose a plan for each part, set the Proposed plan to optimised.")
        )
    return section


def _names(study: Study, which: Bools) -> Message:
    return words.listing([study.label(row) for row in np.flatnonzero(which).tolist()], most=3)


def _sentence(study: Study, mix: Mix, monitor: Monitor, saving: float) -> Message:
    groups, steps = Counter(mix.choice.tolist()), None
    for at in groups:
        parts = (
            public("advice.every", "every component")
            if len(groups) == 1 < mix.choice.size
            else _names(study, mix.choice == at)
        )
        step = (
            public("advice.do_nothing", "run {parts} to failure", parts=parts),
            public("advice.do_inspect", "inspect {parts}", parts=parts),
            public("advice.do_age", "replace {parts} by age", parts=parts),
            public("advice.do_monitor", "monitor {parts}", parts=parts),
        )[at]  # fmt: skip
        steps = public("advice.steps", "{before}; {step}", before=steps, step=step) if steps else step
    visits = (
        public("advice.visits", "{count:# visit|# visits} a year", count=mix.visits)
        if mix.visits
        else public("advice.no_visits", "no regular visits")
    )
    gain = ""
    if saving > 5e-4 * mix.inspecting:
        gain = public(
            "advice.gain", ", {share:.1%} less than the quote's best fixed plan", share=saving / mix.inspecting
        )
    sentence = public(
        "advice.sentence", "With {visits}, {steps}: {amount} over the horizon{gain}.",
        visits=visits, steps=steps, amount=money(study, mix.total), gain=gain,
    )  # fmt: skip
    worth = np.where((mix.choice == CONDITION) | (study.parts.crt_months == 0), 0.0, np.nan_to_num(mix.monitor_worth))
    if worth.max() * study.timeline.years <= _WORTH_A_MENTION * mix.total:
        return sentence
    misses = public("advice.misses_nothing", "nothing")
    if monitor.missed_warnings:
        misses = public("advice.misses", "{share} of warnings", share=words.percent(monitor.missed_warnings))
    tip = public(
        "advice.worth", "A monitor on {part} that misses {misses} is worth {amount} a year.",
        part=study.label(int(worth.argmax())), misses=misses, amount=money(study, worth.max()),
    )  # fmt: skip
    return sentences(sentence, tip)


def _table(study: Study, mix: Mix) -> Table:
    own_visits = public("advice.own_visits", "Replace by age, own visits")
    figures = zip(
        mix.choice,
        mix.at_visits,
        mix.costs.T.tolist(),
        mix.age.tolist(),
        mix.chosen_costs.tolist(),
        mix.monitor_worth.tolist(),
        strict=True,
    )
    rows: list[list[Any]] = [
        [study.label(row), own_visits if choice == AGE and not at_visits else LABELS[choice], *costs, *others]
        for row, (choice, at_visits, costs, *others) in enumerate(figures)
    ]
    shared = {
        "visits": public("advice.shared_visits", "Visits, {count} a year", count=mix.visits),
        "monitors": public("advice.monitors", "Monitors"),
        "training": public("advice.training", "Training"),
    }
    sums = [(label, mix.shared[name]) for name, label in shared.items() if mix.shared[name]]
    rows += [[label, *[None] * 6, cost, None] for label, cost in (*sums, (words.TOTAL, mix.total))]
    columns: Columns = [
        (words.COMPONENT, "text"), (public("advice.advice", "Advice"), "text"), *((label, "money") for label in LABELS),
        (public("advice.age", "Best age (hours)"), "number"), (public("advice.cost", "Cost as advised"), "money"),
        (public("advice.monitor_worth", "A monitor's worth a year"), "money"),
    ]  # fmt: skip
    note = public(
        "advice.note",
        "Costs are in {currency} over the horizon, for all positions and at the advised visits. Shared costs stand "
        "once, "
        "below the components. A blank: the strategy is not on offer, or no age pays.",
        currency=study.heading.currency,
    )
    return Table("advice", public("advice.title", "Strategy for each component"), columns, rows, note, [len(rows) - 1])


def _assumptions(study: Study, monitor: Monitor) -> Iterator[Message]:
    parts = study.parts
    yield public(
        "advice.basis",
        "The advice for each component uses the quote's costs, horizon, machine age and rates. It takes the cheapest "
        "fixed number of visits on expected cost, and leaves out the proposed plan, phases, targets, risk and price.",
    )
    yield public(
        "advice.ages",
        "A component that is replaced by age is not also inspected. The work is done on the regular visits if the age "
        "is a whole number of their intervals, and is costed at that exact age; otherwise each replacement pays for a "
        "visit. The age is the best for this horizon: life left at its end has no value.",
    )
    if not parts.monitored.all():
        trip = public("advice.call_out", "a call-out")
        if parts.monitored.any() or monitor.trip_cost:
            trip = public("advice.trip", "a planned trip")
        price = public(
            "advice.unpriced", "has no price, so it is never advised: buy one if it costs less than its worth a year"
        )
        if monitor.yearly_cost is not None:
            price = public("advice.priced", "costs {amount} a position a year", amount=words.price(monitor.yearly_cost))
        yield public(
            "advice.new_monitor",
            "A monitor for a component that has none in the quote {price}. It misses {share} of warnings, and each "
            "catch "
            "costs {trip} and the part, but no breakdown. Its worth counts any visits that it would save, so the "
            "worths "
            "do not add up.",
            price=price, share=words.percent(monitor.missed_warnings), trip=trip,
        )  # fmt: skip
    if parts.monitored.any():
        yield public(
            "advice.together",
            "The quote's monitors are bought together or not at all. Visits still inspect what they watch.",
        )
    if (parts.cleaning_factor != 1).any():
        yield public("advice.cleaning", "Cleaning lengthens the lives of inspected and monitored components only.")
    if parts.redundant.any():
        yield public(
            "advice.simulated",
            "The advice for {parts} is simulated, because of redundancy.",
            parts=_names(study, parts.redundant),
        )


def _warnings(study: Study, mix: Mix) -> Iterator[Message]:
    parts = study.parts
    wearing = np.array([isinstance(life := parts.life(row), Lifetime) and wears(life) for row in range(len(parts))])
    not_tried = {
        Message("advice.rate", "a renewal rate does not say how a part ages"): parts.is_rate,
        Message("advice.repair", "it cannot be combined with imperfect repair"): wearing & (parts.repair_quality < 1),
        Message("advice.groups", "it cannot be combined with redundancy"): wearing & parts.redundant,
        Message("advice.short", "the life is too short, or varies too little, for this horizon"): mix.unresolved,
    }
    for cause, which in not_tried.items():
        if which.any():
            yield Message(
                "advice.not_tried",
                "Replacement by age was not tried for {parts}: {cause}.",
                parts=_names(study, which),
                cause=cause,
            )
    if (rows := (mix.choice == AGE) & (mix.age <= MONTHS[0] * parts.hours_per_year / 12)).any():
        template = "The age for {parts} is the shortest that was tried, about a week. A shorter one may be cheaper."
        yield Message("advice.shortest", template, parts=_names(study, rows))
    if (rows := (mix.choice == CONDITION) & (parts.crt_months == 0) & (parts.monitored == 0)).any():
        template = "Monitoring is advised for {parts}, whose CRT is 0. Check that a sensor gets any warning."
        yield Message("advice.no_warning", template, parts=_names(study, rows))
    if parts.opportunistic_detection:
        yield Message(
            "advice.no_looks",
            "The advice for each component leaves out opportunistic replacement at call-outs, so its costs, and the "
            "plans that it is compared with, differ from the quote's.",
        )
    if (
        study.overhauls
        or study.warranty_years
        or study.policy.has_rule.any()
        or (study.policy.inspect_every != 1).any()
    ):
        yield Message(
            "advice.no_rules",
            "The advice for each component leaves out the typed rules, overhauls and warranty, so its costs differ "
            "from "
            "the quote's. The optimised plan honours them.",
        )
    if mix.visits == study.most_visits:
        yield Message(
            "advice.at_most",
            "The advice for each component takes the most visits that were tried, {visits} a year. More may be "
            "cheaper: "
            "raise Most inspections (max_inspections).",
            visits=mix.visits,
        )


def _data(study: Study, mix: Mix) -> dict[str, Any]:
    return {
        "currency": study.heading.currency,
        "inspections_per_year": mix.visits,
        "trmc": mix.total,
        "failures": mix.failures.sum(),
        "shared_costs": mix.shared,
        "run_to_failure_trmc": mix.costs[0].sum() + mix.shared["training"],
        "best_inspection_trmc": mix.inspecting,
        "saving": 0.0 if math.isclose(mix.inspecting, mix.total) else mix.inspecting - mix.total,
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
            for row, name in enumerate(study.components.names)
        ],
    }
