"""The quote's hidden workings: the formulas that turn the expected events into money.

Everything here is a Formula for the visible pages. Its value comes from the engine, never from the formula, so
recalculating the file checks one against the other.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from maintenance_tool._analyses.formats import BEST_AVAILABILITY
from maintenance_tool._analyses.quote import words
from maintenance_tool._analyses.quote.offers import offer_label
from maintenance_tool._analyses.quote.result import Quoted
from maintenance_tool._files.workbooks import Area
from maintenance_tool._messages import public
from maintenance_tool._quote.ledger import PlanCost
from maintenance_tool._quote.offering import Offered
from maintenance_tool._quote.ownership import CostLine
from maintenance_tool._quote.phasing import TIE
from maintenance_tool._quote.prices import ALL_SERVICES, Term
from maintenance_tool._quote.solution import NEAR_BEST
from maintenance_tool._reports.cells import Formula
from maintenance_tool._reports.document import Document
from maintenance_tool._reports.quote.assumptions import EditableCells
from maintenance_tool._reports.quote.events import Column, Events
from maintenance_tool._reports.quote.formulas import dot, span, total

_UNCHANGED = public("workings.unchanged", "Unchanged since issue")
_ANNUITY = public("workings.annuity", "Annuity")


@dataclass(frozen=True)
class LivePlan:
    """One plan's cells. One that follows the cheapest frequency has formulas where the others have plain figures."""

    cost: PlanCost
    column: Column
    terms: list[Formula]
    trmc: Formula
    visits: Formula | None  # None for a plan in phases
    failures: Formula
    availability: Formula | None


@dataclass(frozen=True)
class LiveOffer:
    """One offer's level yearly amounts. It keeps the plan that it was issued with."""

    offered: Offered
    by_use: Formula
    own_costs: Formula
    fee_holds: Formula  # 1 while the work within the fee is worth what it was


class Workings:
    """Writes the hidden sheets."""

    def __init__(self, document: Document, quoted: Quoted, cells: EditableCells) -> None:
        self.quoted, self.solution, self.document = quoted, quoted.solution, document
        solution, offering = quoted.solution, quoted.offering
        self._sheet, self._row = document.new_sheet(public("sheet.workings", "Workings"), hidden=True), 1
        self._write_years()
        offers = [each for each in (offering.today, *offering.offers) if each]
        costs = {
            id(each): each for each in (*solution.sweep.values(), *solution.plans.values(), *(e.cost for e in offers))
        }
        own = {id(each.cost): each.ledger for each in offers}
        ledgers = (own.get(key) or solution.ledger_of(cost) for key, cost in costs.items())
        self._columns = {key: at for at, key in enumerate(costs)}
        self.events = Events(document, solution.study, cells, ledgers, len(costs), self.weights)
        self.sheets = [self._sheet, self.events.sheet]
        self._write_sweep()
        self.plans = {name: self._plan(name, cost) for name, cost in solution.plans.items()}
        self.offers = [self._offer(each) for each in offers]
        self._write_cost_lines(cells.cost_lines)
        proposed = self.plans["proposed"].trmc
        self.ownership = self.one(
            words.COST_OF_OWNERSHIP, total(self.add(words.COST_OF_OWNERSHIP, [proposed, *self.lines]))
        )
        document.name("proposed_trmc", self._area(proposed))
        document.name("cost_of_ownership", self._area(self.ownership))
        self.as_issued = self.unchanged(
            [self.ownership, proposed, total([row[-1] for row in self.sweep]), self.annuity]
        )

    def unchanged(self, watched: Sequence[Formula]) -> Formula:
        """A cell that is 1 while all these keep the values that they were issued with, and else 0."""
        same = ",".join(
            f"ABS({each.text}-({float(each.value)!r}))<={1e-9 * abs(each.value) + 1e-9:.3E}" for each in watched
        )
        return self.one(_UNCHANGED, Formula(f"IF(AND({same}),1,0)", 1))

    def add(self, label: str, cells: Sequence[Any]) -> list[Formula]:
        """Write a labelled row, and return references to its cells."""
        area = self.document.block(self._sheet, self._row, 1, [[label, *cells]])
        self._row += 1
        values = (cell.value if isinstance(cell, Formula) else cell for cell in cells)
        return [Formula(str(area.cell(0, at)), value) for at, value in enumerate(values, 1)]

    def one(self, label: str, cell: Formula) -> Formula:
        """Write a labelled cell, and return a reference to it."""
        return self.add(label, [cell])[0]

    @staticmethod
    def _area(reference: Formula) -> Area:
        area = Area.parse(reference.text)
        assert area
        return area

    def _write_years(self) -> None:
        """By slot: the start, and then each year."""
        study, timeline = self.solution.study, self.solution.study.timeline
        spans = self.add(public("workings.span", "Share of the year used"), [0.0, *timeline.spans.tolist()])
        dates = self.add(public("workings.middle", "Middle of the year"), [0.0, *timeline.middles.tolist()])

        def row(label: str, text: str, values: Any) -> list[Formula]:
            return self.add(
                label, [Formula(text.format(at.text), v) for at, v in zip(dates, [1.0, *values], strict=True)]
            )

        self.price_level = row(public("workings.level", "Price level"), "(1+inflation_rate)^{}", timeline.price_level)
        self.discount = row(public("workings.discount", "Discount factor"), "1/(1+discount_rate)^{}", timeline.discount)
        self.weights = row(words.PRESENT_VALUE, "((1+inflation_rate)/(1+discount_rate))^{}", timeline.weights)
        self.annuity = self.one(_ANNUITY, dot(spans, self.discount))
        slots = slice(study.contract.years + 1)
        self._term_annuity = self.one(_ANNUITY, dot(spans[slots], self.discount[slots]))

    def _write_sweep(self) -> None:
        sweep = self.solution.sweep
        terms = [
            self.add(
                label, [Formula(self.events.present_value(term, z), e.terms[at]) for z, e in enumerate(sweep.values())]
            )
            for at, (term, label) in enumerate(words.TERM_LABELS.items())
        ]
        costs = self.add(words.TRMC, [total(each) for each in zip(*terms, strict=True)])
        self.sweep: list[tuple[Formula, ...]] = list(zip(*terms, costs, strict=True))
        cheapest = public("chart.cheapest", "Cheapest")
        least = self.one(cheapest, Formula(f"MIN({span(costs)})", min(cost.value for cost in costs)))

        def within(share: float) -> list[Formula]:
            flags = [
                Formula(f"IF({e.text}<={least.text}*(1+{share:.0E}),1,0)", int(e.value <= least.value * (1 + share)))
                for e in costs
            ]
            return self.add(cheapest, flags)

        self.near_best = within(NEAR_BEST)
        place = list(sweep).index(self.solution.best_visits)
        self.best_place = self.one(cheapest, Formula(f"MATCH(1,{span(within(TIE))},0)", place + 1))

        def at_best(label: str, values: list[float]) -> Formula:
            return self.one(
                label, Formula(f"INDEX({span(self.add(label, values))},{self.best_place.text})", values[place])
            )

        self._best = [
            at_best(words.INSPECTIONS_A_YEAR, list(sweep)),
            at_best(words.FAILURES, [each.failures for each in sweep.values()]),
        ]
        if not math.isnan(sweep[0].availability):
            self._best.append(
                at_best(words.AVAILABILITY, [min(each.availability, BEST_AVAILABILITY) for each in sweep.values()])
            )
        self.document.name("best_inspections", self._area(self._best[0]))

    def _plan(self, name: str, cost: PlanCost) -> LivePlan:
        label, follows = words.PLAN_LABELS[name], "best" in (name, name == "proposed" and self.solution.study.proposed)
        column = self.best_place.text if follows else self._columns[id(cost)]
        terms = self.add(
            label,
            [Formula(self.events.present_value(term, column), e) for term, e in zip(Term, cost.terms, strict=True)],
        )
        figures = [cost.frequency or 0, cost.failures, min(cost.availability, BEST_AVAILABILITY)][: len(self._best)]
        visits, failures, *availability = self._best if follows else self.add(label, figures)
        trmc = self.one(label, total(terms))
        return LivePlan(
            cost,
            column,
            terms,
            trmc,
            None if cost.frequency is None else visits,
            failures,
            next(iter(availability), None),
        )

    def _offer(self, offered: Offered) -> LiveOffer:
        column, annuity, yearly = self._columns[id(offered.cost)], self._term_annuity, offered.yearly()
        whole, billed = self.events.over_the_term(column), self.events.over_the_term(column, ALL_SERVICES)
        covered = self.events.over_the_term(column, offered.offer.covers) if offered.offer.covers else "0"
        by_use, own, within = self.add(
            offer_label(offered),
            [
                Formula(f"({billed}-{covered})/{annuity.text}", offered.by_use),
                Formula(f"({whole}-{billed})/{annuity.text}", yearly.own_costs),
                Formula(f"{covered}/{annuity.text}", offered.within_fee),
            ],
        )
        return LiveOffer(offered, by_use, own, self.unchanged([within, annuity]))

    def _write_cost_lines(self, amounts: Sequence[str]) -> None:
        study, timeline = self.solution.study, self.solution.study.timeline

        def row(line: CostLine, amount: str, values: Any, discounted: bool) -> list[Formula]:
            growth = "inflation_rate" if line.escalation is None else repr(line.escalation)
            rate = f"((1+{growth})/(1+discount_rate))" if discounted else f"(1+{growth})"
            cells = zip(line.timing(timeline).tolist(), line.dates(timeline).tolist(), values, strict=True)
            return self.add(
                line.name, [Formula(f"{amount}*{n!r}*{rate}^{at!r}", value) if n else 0.0 for n, at, value in cells]
            )

        pairs = list(zip(study.cost_lines, amounts, strict=True))
        paid = [row(line, amount, line.payments(timeline), False) for line, amount in pairs]
        present = [row(line, amount, line.present_values(timeline), True) for line, amount in pairs]
        self.lines = self.add(words.PRESENT_VALUE, [total(each) for each in present])
        self.other_payments, self.other_values = (
            [
                Formula(f"SUM({span([row[at] for row in rows])})" if rows else "0", value)
                for at, value in enumerate(values)
            ]
            for rows, values in zip((paid, present), self.solution.other_costs, strict=True)
        )
