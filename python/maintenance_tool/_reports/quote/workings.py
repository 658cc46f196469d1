"""The quote's hidden sheets: the engine's expected events, and the formulas that turn them into money.

Every method returns Formulas for the visible pages. Their values come from the engine, never from the formulas, so
recalculating the file checks one against the other.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from maintenance_tool._analyses.quote.solution import NEAR_BEST, PLAN_LABELS, Solution
from maintenance_tool._files.workbooks import Area
from maintenance_tool._models.inspection.costs import TERMS, Outcome
from maintenance_tool._models.inspection.plans import TIE
from maintenance_tool._reports.cells import Formula
from maintenance_tool._reports.document import Document
from maintenance_tool._reports.quote.assumptions import EditableCells
from maintenance_tool._reports.quote.events import EventsByComponent, EventsByFrequency
from maintenance_tool._reports.quote.formulas import dot, plus, span, total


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
    yearly_failures: list[Formula]
    hours_lost: list[Formula]  # by year; none where the downtime is unknown

    @property
    def fixed_visits(self) -> Formula | None:
        """The frequency, if the plan keeps to one."""
        return self.visits[0] if self.outcome.visits.min() == self.outcome.visits.max() else None


class Workings:
    """Writes the sheets Workings (by year and frequency) and Events."""

    def __init__(self, document: Document, solution: Solution, editable: EditableCells) -> None:
        self.solution, self._document = solution, document
        self._sheet, self._row = document.new_sheet("Workings", hidden=True), 1
        self._write_years()
        self._options = editable.option_costs
        self.upfront = "monitor_investment" if "monitor_investment" in self._options else ""
        form = EventsByComponent if solution.outlook.years_are_apart else EventsByFrequency
        self.events = form(document, solution, editable, span(self.weights))
        self._write_sweep()
        self.plans = {name: self._plan(name, plan) for name, plan in solution.plans.items()}
        self._write_cost_lines(editable.amounts)
        proposed = self.plans["proposed"].trmc
        self.ownership = self.one("Cost of ownership", total(self.add("Its parts", [proposed, *self.lines])))
        document.name("proposed_trmc", self._area(proposed))
        document.name("cost_of_ownership", self._area(self.ownership))
        watched = (self.ownership, proposed, total([row[-1] for row in self.sweep]), self.annuity)
        self.as_issued = self.unchanged("Unchanged since issue", watched)

    def unchanged(self, label: str, watched: Sequence[Formula]) -> Formula:
        """A cell that is 1 while all these keep the values that they were issued with, and else 0."""
        same = ",".join(
            f"ABS({each.text}-({float(each.value)!r}))<={1e-9 * abs(each.value) + 1e-12:.3E}" for each in watched
        )
        return self.one(label, Formula(f"IF(AND({same}),1,0)", 1))

    def add(self, label: str, cells: Sequence[Any]) -> list[Formula]:
        """Write a labelled row, and return references to its cells."""
        area = self._document.block(self._sheet, self._row, 1, [[label, *cells]])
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
        timeline = self.solution.case.timeline
        self.spans = self.add("Share of the year used", timeline.spans.tolist())
        middles = self.add("Middle of the year", timeline.middles.tolist())

        def row(label: str, text: str, values: Any) -> list[Formula]:
            return self.add(label, [Formula(text.format(mid.text), v) for mid, v in zip(middles, values, strict=True)])

        self.price_level = row("Price level", "(1+inflation_rate)^{}", timeline.price_level)
        self.discount = row("Discount factor", "1/(1+discount_rate)^{}", timeline.discount)
        self.weights = row("Weight", "((1+inflation_rate)/(1+discount_rate))^{}", timeline.weights)
        self.annuity = self.one("Annuity", dot(self.spans, self.discount))

    def _standing(self, measure: str, visits: str, years: str) -> str:
        """What so many visits a year, for so many years, add to a measure whatever happens."""
        machine, count = self.solution.case.machine, f"{visits}*{years}"
        stops = f"{count}*{machine.inspection_stop_hours!r}" if machine.inspection_stop_hours else ""
        yearly = (f"{years}*{name}" for name in ("monitor_yearly_cost", "training_cost") if name in self._options)
        return {
            "inspection": plus(f"{count}*inspection_cost", *yearly),
            "downtime": stops and f"{stops}*downtime_rate",
            "hours_lost": stops,
            "billed": f"{count}*inspection_cost",
        }.get(measure, "")

    def yearly(self, plan: str, visits: Sequence[Formula], measure: str, values: Any) -> list[Formula]:
        """Write a plan's row for one of the four terms, or for another field of the model's `Tariff`."""
        cells = []
        for year, (count, used, value) in enumerate(zip(visits, self.spans, values, strict=True)):
            events = "" if measure == "inspection" else self.events.in_year(measure, plan, year, count.text)
            cells.append(Formula(plus(events, self._standing(measure, count.text, used.text)), value))
        return self.add(f"{PLAN_LABELS[plan]}: {measure.replace('_', ' ')}", cells)

    def _write_sweep(self) -> None:
        solution = self.solution
        years = self.one("Weighted years", dot(self.spans, self.weights)).text
        texts = [
            [
                plus(
                    self.upfront if term == "inspection" else self.events.present_value(term, visits),
                    self._standing(term, str(visits), years),
                )
                for term in TERMS
            ]
            for visits in range(len(solution.sweep))
        ]
        terms = [
            self.add(
                f"{term} cost by frequency",
                [Formula(text[at], outcome.terms[at]) for text, outcome in zip(texts, solution.sweep, strict=True)],
            )
            for at, term in enumerate(TERMS)
        ]
        costs = self.add("TRMC by frequency", [total(each) for each in zip(*terms, strict=True)])
        self.sweep: list[tuple[Formula, ...]] = list(zip(*terms, costs, strict=True))
        least = self.one("Least TRMC", Formula(f"MIN({span(costs)})", min(cost.value for cost in costs)))

        def within(share: float) -> list[Formula]:
            return self.add(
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
        self.best_visits = self.one("Cheapest", Formula(f"MATCH(1,{span(within(TIE))},0)-1", solution.best_visits))
        self._document.name("best_inspections", self._area(self.best_visits))

    def _plan(self, name: str, plan: Outcome) -> LivePlan:
        follows = name == "best" or (name == "proposed" and self.solution.case.proposed == "best")
        label = PLAN_LABELS[name]
        visits = self.add(f"{label}: visits", [self.best_visits if follows else z for z in plan.visits.tolist()])
        yearly = [self.yearly(name, visits, term, costs) for term, costs in zip(TERMS, plan.costs, strict=True)]
        texts = [dot(row, self.weights).text for row in yearly]
        texts[0] = plus(texts[0], self.upfront)
        terms = self.add(f"{label}: present values", list(map(Formula, texts, plan.terms)))
        failures = self.yearly(name, visits, "failures", plan.yearly_failures)
        lost, availability = [], None
        if not math.isnan(plan.availability):
            lost, horizon = self.yearly(name, visits, "hours_lost", plan.hours_lost), plan.timeline.horizon_hours
            availability = Formula(f"MAX(1-{total(lost).text}/{float(horizon)!r},0)", plan.availability)
        trmc, failed = self.one(f"{label}: TRMC", total(terms)), self.one(f"{label}: all failures", total(failures))
        return LivePlan(plan, visits, yearly, terms, trmc, failed, availability, failures, lost)

    def _write_cost_lines(self, amounts: Sequence[str]) -> None:
        case = self.solution.case
        levels = self.add("Price level from the start", [1.0, *self.price_level])
        self.discount_from_start = self.add("Discount factor from the start", [1.0, *self.discount])
        paid = [
            self.add(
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
        self.lines = self.add("Cost lines: present values", [dot(row, self.discount_from_start) for row in paid])
        self.other_payments = [
            Formula(f"SUM({span([row[at] for row in paid])})" if paid else "0", value)
            for at, value in enumerate(self.solution.other_payments)
        ]
