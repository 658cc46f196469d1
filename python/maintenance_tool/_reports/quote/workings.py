"""The quote's hidden sheets: the engine's expected events, and the formulas that turn them into money.

Every method returns Formulas for the visible pages. Their values come from the engine, never from the formulas, so
recalculating the file checks one against the other.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from maintenance_tool._analyses.quote.solution import NEAR_BEST, PLAN_LABELS, Solution
from maintenance_tool._files.workbooks import Area
from maintenance_tool._models.inspection.costs import TERMS, Outcome
from maintenance_tool._models.inspection.plans import TIE
from maintenance_tool._reports.cells import Formula
from maintenance_tool._reports.document import Document
from maintenance_tool._reports.quote.assumptions import EditableCells


@dataclass(frozen=True)
class LivePlan:
    """One plan's cells. The yearly ones are at today's prices."""

    outcome: Outcome
    visits: list[Formula]
    yearly: list[list[Formula]]  # by term and year
    terms: list[Formula]
    trmc: Formula
    failures: Formula
    availability: Formula | None

    @property
    def fixed_visits(self) -> Formula | None:
        """The frequency, if the plan keeps to one."""
        return self.visits[0] if self.outcome.visits.min() == self.outcome.visits.max() else None


class Workings:
    """Writes the sheets Workings (by year and frequency) and Events (by component)."""

    def __init__(self, document: Document, solution: Solution, editable: EditableCells) -> None:
        self.solution, self._document = solution, document
        self._sheet, self._row = document.new_sheet("Workings", hidden=True), 1
        self._write_years()
        self._write_events(editable)
        self._write_sweep()
        self.plans = {name: self._plan(name, plan) for name, plan in solution.plans.items()}
        self._write_cost_lines(editable.amounts)
        proposed = self.plans["proposed"].trmc
        self.ownership = self._one("Cost of ownership", total(self._add("Its parts", [proposed, *self.lines])))
        document.name("proposed_trmc", self._area(proposed))
        document.name("cost_of_ownership", self._area(self.ownership))
        watched = (self.ownership, proposed, total([row[-1] for row in self.sweep]), self.annuity)
        same = ",".join(
            f"ABS({each.text}-({float(each.value)!r}))<={1e-9 * abs(each.value) + 1e-12:.3E}" for each in watched
        )
        self.as_issued = self._one("Unchanged since issue", Formula(f"IF(AND({same}),1,0)", 1))

    def _add(self, label: str, cells: Sequence[Any]) -> list[Formula]:
        """Write a labelled row, and return references to its cells."""
        area = self._document.block(self._sheet, self._row, 1, [[label, *cells]])
        self._row += 1
        values = (cell.value if isinstance(cell, Formula) else cell for cell in cells)
        return [Formula(str(area.cell(0, at)), value) for at, value in enumerate(values, 1)]

    def _one(self, label: str, cell: Formula) -> Formula:
        return self._add(label, [cell])[0]

    @staticmethod
    def _area(reference: Formula) -> Area:
        area = Area.parse(reference.text)
        assert area
        return area

    def _write_years(self) -> None:
        timeline = self.solution.case.timeline
        self.spans = self._add("Share of the year used", timeline.spans.tolist())
        middles = self._add("Middle of the year", timeline.middles.tolist())

        def row(label: str, text: str, values: Any) -> list[Formula]:
            return self._add(label, [Formula(text.format(mid.text), v) for mid, v in zip(middles, values, strict=True)])

        self.price_level = row("Price level", "(1+inflation_rate)^{}", timeline.price_level)
        self.discount = row("Discount factor", "1/(1+discount_rate)^{}", timeline.discount)
        self._weights = row("Weight", "((1+inflation_rate)/(1+discount_rate))^{}", timeline.weights)
        self.annuity = self._one("Annuity", dot(self.spans, self.discount))

    def _write_events(self, editable: EditableCells) -> None:
        """A row for each component: its costs per event, its renewals by year and the share caught by frequency."""
        solution, document = self.solution, self._document
        machine, outlook = solution.case.machine, solution.outlook
        sheet = document.new_sheet("Events", hidden=True)
        (count, years), frequencies = outlook.renewals.shape, outlook.caught.shape[1]
        heads = ["Component", "Planned", "Call-out", "Downtime", "Hours lost", "Renewals", "Weighted renewals"]
        self._planned, self._call_out, self._downtime, self._hours, self._renewals, self._weighted = (
            Area(sheet.title, 2, column, count) for column in range(2, len(heads) + 1)
        )
        self._by_year = Area(sheet.title, 2, len(heads) + 1, count, years)
        self._caught = Area(sheet.title, 2, len(heads) + years + 1, count, frequencies)
        heads += [f"Renewals in year {year}" for year in range(1, years + 1)]
        rows: list[list[Any]] = [[*heads, *(f"Caught at {visits} a year" for visits in range(frequencies))]]
        costs, weights, renewals = editable.event_costs, span(self._weights), outlook.renewals
        planned = machine.preventive_cost + machine.unit_price
        for at, (name, price) in enumerate(zip(solution.case.names, editable.unit_prices, strict=True)):
            own = _row_of(self._by_year, at)
            rows.append([
                name,
                Formula(f"{costs['preventive_cost'][at]}+{price}", planned[at]),
                Formula(f"{costs['emergency_cost'][at]}+{price}", machine.emergency_cost[at] + machine.unit_price[at]),
                Formula(costs["downtime_cost"][at], machine.downtime_cost[at]),
                machine.downtime_hours[at],
                Formula(f"SUM({own})", renewals[at].sum()),
                Formula(f"SUMPRODUCT({own},{weights})", renewals[at] @ solution.case.timeline.weights),
                *renewals[at].tolist(),
                *outlook.caught[at].tolist(),
            ])  # fmt: skip
        document.block(sheet, 1, 1, rows)

    def _terms(self, visits: str, years: str, renewals: Area, caught: str) -> list[str]:
        """The four terms, in the order of TERMS, for so many years and these renewals."""
        return [
            f"{visits}*{years}*inspection_cost",
            f"SUMPRODUCT({renewals},{caught},{self._planned})",
            f"SUMPRODUCT({renewals},1-{caught},{self._call_out})",
            f"SUMPRODUCT({renewals},1-{caught},{self._downtime})",
        ]

    def _write_sweep(self) -> None:
        solution = self.solution
        years = self._one("Weighted years", dot(self.spans, self._weights)).text
        texts = [
            self._terms(str(visits), years, self._weighted, str(_column_of(self._caught, visits)))
            for visits in range(len(solution.sweep))
        ]
        terms = [
            self._add(
                f"{term} cost by frequency",
                [Formula(text[at], outcome.terms[at]) for text, outcome in zip(texts, solution.sweep, strict=True)],
            )
            for at, term in enumerate(TERMS)
        ]
        costs = self._add("TRMC by frequency", [total(each) for each in zip(*terms, strict=True)])
        self.sweep: list[tuple[Formula, ...]] = list(zip(*terms, costs, strict=True))
        least = self._one("Least TRMC", Formula(f"MIN({span(costs)})", min(cost.value for cost in costs)))

        def within(share: float) -> list[Formula]:
            return self._add(
                f"Within {share:g} of the least",
                [
                    Formula(
                        f"IF({cost.text}<={least.text}*(1+{share:.0E}),1,0)",
                        int(cost.value <= least.value * (1 + share)),
                    )
                    for cost in costs
                ],
            )

        self.near_best = within(NEAR_BEST)
        self.best_visits = self._one("Cheapest", Formula(f"MATCH(1,{span(within(TIE))},0)-1", solution.best_visits))
        self._document.name("best_inspections", self._area(self.best_visits))

    def _plan(self, name: str, plan: Outcome) -> LivePlan:
        follows = name == "best" or (name == "proposed" and self.solution.case.proposed == "best")
        label, years = PLAN_LABELS[name], range(len(self.spans))
        visits = self._add(f"{label}: visits", [self.best_visits if follows else z for z in plan.visits.tolist()])
        caught = [f"INDEX({self._caught},0,{each.text}+1)" for each in visits]
        renewals = [_column_of(self._by_year, year) for year in years]
        texts = [self._terms(visits[y].text, self.spans[y].text, renewals[y], caught[y]) for y in years]
        yearly = [
            self._add(f"{label}: {term}", [Formula(texts[y][at], plan.costs[at, y]) for y in years])
            for at, term in enumerate(TERMS)
        ]
        terms = self._add(f"{label}: present values", [dot(row, self._weights) for row in yearly])

        def missed(what: str, times: str, values: Any) -> Formula:
            cells = [Formula(f"SUMPRODUCT({renewals[y]},1-{caught[y]}{times})", values[y]) for y in years]
            return Formula(f"SUM({span(self._add(f'{label}: {what}', cells))})", float(np.sum(values)))

        failures = self._one(f"{label}: all failures", missed("failures", "", plan.yearly_failures))
        availability = None
        if not math.isnan(plan.availability):
            lost, horizon = missed("hours lost", f",{self._hours}", plan.hours_lost), plan.timeline.horizon_hours
            availability = Formula(f"MAX(1-{lost.text}/{float(horizon)!r},0)", plan.availability)
        return LivePlan(plan, visits, yearly, terms, self._one(f"{label}: TRMC", total(terms)), failures, availability)

    def _write_cost_lines(self, amounts: Sequence[str]) -> None:
        case = self.solution.case
        levels = self._add("Price level from the start", [1.0, *self.price_level])
        self.discount_from_start = self._add("Discount factor from the start", [1.0, *self.discount])
        paid = [
            self._add(
                line.name,
                [
                    Formula(f"{amount}*{float(times)!r}*{level.text}", value) if times else 0.0
                    for times, level, value in zip(
                        line.timing(case.timeline), levels, line.payments(case.timeline), strict=True
                    )
                ],
            )
            for line, amount in zip(case.cost_lines, amounts, strict=True)
        ]
        self.lines = self._add("Cost lines: present values", [dot(row, self.discount_from_start) for row in paid])
        self.other_payments = [
            Formula(f"SUM({span([row[at] for row in paid])})" if paid else "0", value)
            for at, value in enumerate(self.solution.other_payments)
        ]

    def component(self, at: int, totals: Sequence[float]) -> list[Any]:
        """Under the proposal: a component's preventive fraction, failures and cost, given the engine's four totals."""
        _, fraction, failures, cost = totals
        planned, call_out, downtime, renewals, weighted = (
            area.cell(at) for area in (self._planned, self._call_out, self._downtime, self._renewals, self._weighted)
        )
        if visits := self.plans["proposed"].fixed_visits:
            caught = f"INDEX({_row_of(self._caught, at)},{visits.text}+1)"
            found = f"{weighted}*{caught}"
            counts: list[Any] = [Formula(caught, fraction), Formula(f"{renewals}*(1-{caught})", failures)]
        else:
            by_year = self.solution.outlook.caught[at, self.solution.proposed.visits].tolist()
            shares = self._add("Caught by year", by_year)
            found = f"SUMPRODUCT({_row_of(self._by_year, at)},{span(shares)},{span(self._weights)})"
            counts = [fraction, failures]
        return [*counts, Formula(f"{found}*{planned}+({weighted}-{found})*({call_out}+{downtime})", cost)]


def span(references: Sequence[Formula]) -> str:
    """The range from the first of some neighbouring cells to the last."""
    return f"{references[0].text}:{references[-1].text.rpartition('!')[2]}"


def total(references: Sequence[Formula]) -> Formula:
    """The sum of neighbouring cells."""
    return Formula(f"SUM({span(references)})", math.fsum(each.value for each in references))


def dot(one: Sequence[Formula], other: Sequence[Formula]) -> Formula:
    """The sum of the products of two rows."""
    value = math.fsum(a.value * b.value for a, b in zip(one, other, strict=True))
    return Formula(f"SUMPRODUCT({span(one)},{span(other)})", value)


def _row_of(area: Area, at: int) -> Area:
    return area._replace(row=area.row + at, rows=1)


def _column_of(area: Area, at: int) -> Area:
    return area._replace(column=area.column + at, columns=1)
