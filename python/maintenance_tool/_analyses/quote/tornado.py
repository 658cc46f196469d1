"""What would change the answer: the tornado chart, and where the best frequency changes."""

from __future__ import annotations

from typing import Any

import numpy as np

from maintenance_tool._analyses.formats import to_digits
from maintenance_tool._analyses.quote import words
from maintenance_tool._analyses.quote.reading import Reading
from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._analyses.quote.words import Columns, Topic
from maintenance_tool._analyses.result import Chart, Series, Table
from maintenance_tool._messages import Message, public, sentences
from maintenance_tool._quote.breakdown import by_component
from maintenance_tool._quote.sensitivity import CRT, LIFE, Sensitivity, Swing, Switch
from maintenance_tool._quote.solution import Solution
from maintenance_tool._quote.study import Study

_MOST_COMPONENTS = 4
_INPUT = public("tornado.input", "Input")


def tornado_section(reading: Reading, solution: Solution) -> Section:
    """Each price that is used, all lives and CRTs together, and those of the costliest components."""
    study, plan = solution.study, solution.proposed
    if not (share := study.sensitivity_range):
        return Section({"sensitivity": None})
    sensitivity = Sensitivity(solution)
    costs = by_component(solution, plan).cost
    parts = [None] * (costs.size > 1) + np.argsort(-costs, kind="stable")[:_MOST_COMPONENTS].tolist()
    used = {price.name for price in study.prices if price.amounts.any()}
    names = dict.fromkeys(kind.name for kind in reading.price_kinds if kind.in_tornado or kind.name in used)
    swings = [sensitivity.of_price(name) for name in names]
    swings += sensitivity.of_parts([(name, part) for part in parts for name in (LIFE, CRT)])
    swings.sort(key=lambda swing: -round(np.ptp([0, *swing.changes]) / (plan.trmc or 1), 12))

    labels = [_label(reading, swing) for swing in swings]
    changes = (
        public("tornado.lower", "{share} lower", share=words.percent(share)),
        public("tornado.higher", "{share} higher", share=words.percent(share)),
    )
    note = sentences(
        public(
            "tornado.note",
            "Each input is changed by itself, and the proposal is kept. The best frequency, now {visits}, is followed "
            "from a quarter of each input to four times it.",
            visits=words.frequency_words(solution.best_visits),
        ),
        public("tornado.not_all", "It is not followed for simulated components, nor for many components at once.")
        if any(swing.switches is None for swing in swings)
        else None,
    )
    columns: Columns = [
        (_INPUT, "text"), *((public("tornado.trmc_if", "TRMC if {change}", change=each), "money") for each in changes),
        (public("tornado.if_lower", "Best frequency if lower"), "text"),
        (public("tornado.if_higher", "Best frequency if higher"), "text"),
    ]  # fmt: skip
    rows = [
        (label, *(plan.trmc + swing.changes), *(_switch_words(study, swing, side) for side in (0, 1)))
        for label, swing in zip(labels, swings, strict=True)
    ]
    table = Table(
        "tornado", public("tornado.title", "What would change the answer"), columns, rows, note, topic=Topic.WHAT_IF
    )
    series = [
        Series(
            public("tornado.series", "Input {change}", change=change),
            [each.changes[at] for each in swings],
            colour=2 * at,
        )
        for at, change in enumerate(changes)
    ]
    chart = Chart(
        "tornado", public("tornado.chart", "What moves the cost of the proposal"), "stacked bars", _INPUT,
        words.in_currency(public("tornado.axis", "Change in TRMC"), study), series, labels, "money",
        topic=Topic.WHAT_IF,
    )  # fmt: skip
    return Section({"sensitivity": [_data(solution, swing) for swing in swings]}, [table], [chart])


def _label(reading: Reading, swing: Swing) -> Message:
    if swing.name not in (LIFE, CRT):
        return next(kind.label for kind in reading.price_kinds if kind.name == swing.name)
    part = public("list.all_parts", "all parts") if swing.component is None else reading.study.label(swing.component)
    return (
        public("tornado.life", "Life of {part}", part=part)
        if swing.name == LIFE
        else public("tornado.crt", "CRT of {part}", part=part)
    )


def _value(study: Study, swing: Swing) -> float | None:
    """The input as it stands, where it is one number: a cost that all components share, a CRT, or a mean life."""
    parts, row = study.parts, swing.component
    if swing.name == LIFE:
        mean = None if row is None else getattr(parts.life(row), "mean_life", None)
        return None if mean is None else float(mean * parts.life_factor[row])
    values = parts.crt_months if row is None else parts.crt_months[[row]]
    if swing.name != CRT:
        prices = [price for price in study.prices if price.name == swing.name]
        if prices and all(price.follows_shared.all() for price in prices) and swing.name != "downtime_cost":
            return prices[0].shared
        values = prices[0].amounts if prices else np.zeros(1)
    return float(values[0]) if values.min() == values.max() else None


def _switch_words(study: Study, swing: Swing, side: int) -> Message:
    if swing.switches is None:
        return public("tornado.not_followed", "not followed")
    if (switch := swing.switches[side]) is None:
        return public("tornado.no_change", "no change")
    limit = public("tornado.share", "{factor:.0%} of it", factor=switch.factor)
    if (value := _value(study, swing)) is not None:
        value = to_digits(value * switch.factor, 3)
        limit = {
            LIFE: public("tornado.hours", "{value:,.10g} h mean", value=value),
            CRT: public("tornado.months", "{value:,.10g} months", value=value),
        }.get(swing.name, public("tornado.amount", "{value:,.10g}", value=value))
    visits = words.frequency_words(switch.visits)
    if side:
        return public("tornado.above", "{visits} above {limit}", visits=visits, limit=limit)
    return public("tornado.below", "{visits} below {limit}", visits=visits, limit=limit)


def _data(solution: Solution, swing: Swing) -> dict[str, Any]:
    study, row = solution.study, swing.component
    value = _value(study, swing)

    def switch(found: Switch | None) -> dict[str, Any] | None:
        if found is None:
            return None
        at = None if value is None else value * found.factor
        return {"factor": found.factor, "value": at, "inspections_per_year": found.visits}

    below, above = swing.switches or (None, None)
    return {
        "input": swing.name,
        "component": None if row is None else study.components.names[row],
        "machine": study.machines.names[study.components.machine[row]]
        if row is not None and study.machines.named
        else None,
        "value": value,
        **dict(zip(("trmc_if_lower", "trmc_if_higher"), solution.proposed.trmc + swing.changes, strict=True)),
        "searched": swing.switches is not None,
        "switch_below": switch(below),
        "switch_above": switch(above),
    }
