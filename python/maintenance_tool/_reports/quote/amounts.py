"""Which amounts the customer may change, from the study's prices alone."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from maintenance_tool import _limits
from maintenance_tool._analyses.quote.result import Quoted
from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._quote.prices import Owner, Price


class Amount(NamedTuple):
    """One figure of the input: a setting, or the cell of a machine, a component or an overhaul."""

    name: str
    owner: Owner  # SITE for a setting
    place: int  # the first owner that has it


class Use(NamedTuple):
    """Where one price takes an amount: its owners, each with how many times it pays it."""

    price: Price
    owners: Ints
    times: Floats


class Amounts(NamedTuple):
    """The value and the uses of each amount. Those that are not `live` stay as issued."""

    values: dict[Amount, float]
    uses: dict[Amount, list[Use]]
    live: set[Amount]


def _groups(keys: Ints, chosen: Ints) -> Iterator[Ints]:
    order = chosen[np.argsort(keys[chosen], kind="stable")]
    yield from np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if order.size else ()


def amounts_of(quoted: Quoted) -> Amounts:
    """A row of the Components table has one amount, however many machines it is on."""
    amounts = Amounts({}, {}, set())

    def add(amount: Amount, value: float, use: Use) -> None:
        amounts.values[amount] = float(value)
        amounts.uses.setdefault(amount, []).append(use)

    for price in quoted.solution.study.prices:
        own, shared, used = ~np.isnan(price.own), price.follows_shared, price.multiples != 0
        if price.unit is not None and (owners := np.flatnonzero(shared & used)).size:
            add(Amount(price.name, Owner.SITE, 0), price.shared, Use(price, owners, price.multiples[owners]))
        for owners in _groups(price.machine, np.flatnonzero(~own & ~shared & used)):
            machine = int(price.machine[owners[0]])
            add(
                Amount(price.name, Owner.MACHINE, machine),
                price.by_machine[machine],
                Use(price, owners, price.multiples[owners]),
            )
        rows = quoted.reading.sheet_rows if price.owner is Owner.COMPONENT else np.arange(own.size)
        for owners in _groups(rows, np.flatnonzero(own)):
            add(
                Amount(price.name, price.owner, int(owners[0])),
                price.own[owners[0]],
                Use(price, owners, np.ones(owners.size)),
            )
    amounts.live.update(_within_limit(quoted, amounts))
    return amounts


def _within_limit(quoted: Quoted, amounts: Amounts) -> Iterator[Amount]:
    """Every setting; then the others, the costliest first, while their workings fit."""
    solution = quoted.solution
    present, slots = solution.proposed.present[0], solution.study.timeline.edges.size
    row_cells = slots + len(solution.sweep) + len(solution.plans)

    def cost(amount: Amount) -> float:
        uses = ((use, event) for use in amounts.uses[amount] for event in use.price.charges if event in present)
        return amounts.values[amount] * sum(float(present[event][use.owners] @ use.times) for use, event in uses)

    room = _limits.LIVE_QUOTE_CELLS
    for amount in sorted(amounts.values, key=lambda each: -np.inf if each.owner is Owner.SITE else -cost(each)):
        charges = {
            (each, event.kind is not None) for use in amounts.uses[amount] for event, each in use.price.charges.items()
        }
        rows = sum(slots if by_chance and not solution.costing.is_separable else 1 for _, by_chance in charges)
        if amount.owner is not Owner.SITE and (room := room - rows * row_cells) < 0:
            return
        yield amount
