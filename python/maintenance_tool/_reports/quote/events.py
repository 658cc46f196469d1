"""The hidden sheet of expected events, from which every amount of money in the live quote is a sum of products.

A line is what one of the customer's amounts pays for under one charge: a table of quantities by plan and slot (the
start, and each year). It is written as rows that each hold a factor for every slot and one for every plan, and whose
products add up to the table. By the formula, one row is enough for a component.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._files.workbooks import Area
from maintenance_tool._messages import public
from maintenance_tool._quote.ledger import Ledger
from maintenance_tool._quote.prices import ALL_SERVICES, Charge, Event, Service, Term
from maintenance_tool._quote.study import Study
from maintenance_tool._reports.cells import Formula
from maintenance_tool._reports.document import Document
from maintenance_tool._reports.quote.amounts import Amount
from maintenance_tool._reports.quote.assumptions import EditableCells
from maintenance_tool._reports.quote.formulas import column_of, row_of, span

Column = int | str  # a plan's place, counted from 0; or a formula for it, counted from 1
_NEGLIGIBLE = 1e-13


class Line(NamedTuple):
    """`amount` is None for the amounts that stay as issued, whose table is then of money."""

    amount: Amount | None
    charge: Charge  # with no service where the customer's own staff do the work


def _terms_of_lines(cells: EditableCells) -> tuple[list[Line], dict[Event, tuple[Any, ...]]]:
    """The lines; and for each event, what it adds to them: the line, the owner and the factor, in order of line."""
    lines: dict[Line, int] = {}
    entries: dict[Event, list[tuple[Any, Ints, Floats]]] = {}
    for amount, uses in cells.amounts.uses.items():
        live = amount in cells.references
        for price, owners, times in uses:
            factors, supplied = times if live else times * cells.amounts.values[amount], price.supplied[owners]
            for event, charge in price.charges.items():
                for which, booked in ((supplied, charge), (~supplied, Charge(charge.term))):
                    if which.any():
                        line = lines.setdefault(Line(amount if live else None, booked), len(lines))
                        entries.setdefault(event, []).append(
                            (np.full(which.sum(), line), owners[which], factors[which])
                        )
    joined = {event: [np.concatenate(each) for each in zip(*found, strict=True)] for event, found in entries.items()}
    return list(lines), {
        event: tuple(a[np.argsort(each[0], kind="stable")] for a in each) for event, each in joined.items()
    }


def _tables(study: Study, cells: EditableCells, ledgers: Iterator[Ledger], count: int) -> Iterator[tuple[Line, Floats]]:
    lines, entries = _terms_of_lines(cells)
    tables = np.zeros((len(lines), count, study.timeline.edges.size))
    for column, ledger in enumerate(ledgers if lines else ()):
        for event in entries.keys() & ledger.quantities.keys():
            places, owners, factors = entries[event]
            starts = np.flatnonzero(np.diff(places, prepend=-1))
            sums = np.add.reduceat(ledger.quantities[event][owners] * factors[:, None], starts)
            slots = slice(0, -1) if event is Event.MONITORS_BOUGHT else slice(1, None)
            tables[places[starts], column, slots] += sums
    for line, table in zip(lines, tables, strict=True):
        if line.charge.is_warranted:
            table[:, 1 : 1 + study.warranty_years] = 0
        yield line, table


def _factors(table: Floats) -> Iterator[tuple[Floats, Floats]]:
    """Pairs of a column and a row whose products add up to the table, by elimination with full pivoting."""
    rest, least = table.copy(), _NEGLIGIBLE * np.abs(table).max()
    while abs(pivot := rest[at := np.unravel_index(np.abs(rest).argmax(), rest.shape)]) > least:
        column, row = rest[:, at[1]] / pivot, rest[at[0]].copy()
        rest -= np.outer(column, row)
        rest[at[0]] = rest[:, at[1]] = 0
        yield column, row


class Events:
    """Writes the sheet, and gives the formulas that read it. `weights` are the present value of each slot."""

    def __init__(
        self,
        document: Document,
        study: Study,
        cells: EditableCells,
        ledgers: Iterator[Ledger],
        count: int,
        weights: Sequence[Formula],
    ) -> None:
        self.sheet = document.new_sheet(public("sheet.events", "Events"), hidden=True)
        found = [(line, *pair) for line, table in _tables(study, cells, ledgers, count) for pair in _factors(table)]
        found.sort(key=lambda each: list(Term).index(each[0].charge.term))
        self._terms, size = [line.charge.term for line, _, _ in found], max(len(found), 1)
        covers = list(dict.fromkeys([ALL_SERVICES, *(offer.covers for offer in study.contract.offers)]))
        self._amount, self._horizon, self._term, *flags = (
            Area(self.sheet.title, 1, at + 1, size) for at in range(3 + len(covers))
        )
        self._flags = dict(zip(covers, flags, strict=True))
        self._slots = Area(self.sheet.title, 1, 4 + len(covers), size, len(weights))
        self._plans = Area(self.sheet.title, 1, self._slots.column + len(weights), size, count)
        values, rows = np.array([each.value for each in weights]), []
        for at, (line, by_plan, by_slot) in enumerate(found):
            amount = 1.0 if line.amount is None else cells.amounts.values[line.amount]
            own, slots = self._amount.cell(at), row_of(self._slots, at)
            rows.append([
                amount if line.amount is None else Formula(cells.references[line.amount], amount),
                *(
                    Formula(f"{own}*SUMPRODUCT({slots._replace(columns=n)},{span(weights[:n])})",
                        amount * by_slot[:n] @ values[:n])
                    for n in (len(weights), study.contract.years + 1)
                ),
                *(int(line.charge.service in each) for each in covers),
                *(each or None for each in [*by_slot.tolist(), *by_plan.tolist()]),
            ])  # fmt: skip
        document.block(self.sheet, 1, 1, rows)

    def _product(self, column: Column, *areas: Area, term: Term | None = None) -> str:
        first, size = 0, len(self._terms)
        if term:
            first, size = (self._terms.index(term), self._terms.count(term)) if term in self._terms else (0, 0)
        if not size:
            return "0"
        *factors, plans = (area._replace(row=area.row + first, rows=size) for area in (*areas, self._plans))
        plan = column_of(plans, column) if isinstance(column, int) else f"INDEX({plans},0,{column})"
        return f"SUMPRODUCT({','.join(map(str, factors))},{plan})"

    def present_value(self, term: Term, column: Column) -> str:
        """One term of a plan's cost, over the horizon."""
        return self._product(column, self._horizon, term=term)

    def in_slot(self, term: Term, column: Column, slot: int) -> str:
        """The same at the start or in one year, at today's prices."""
        return self._product(column, self._amount, column_of(self._slots, slot), term=term)

    def over_the_term(self, column: Column, services: Collection[Service] | None = None) -> str:
        """The present value over the contract's term: of all costs, or of what the supplier provides of some."""
        return self._product(column, self._term, *([] if services is None else [self._flags[frozenset(services)]]))
