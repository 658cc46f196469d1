"""The three offers as formulas. The fee is a plain number: nothing in the file says how it came about."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from maintenance_tool._analyses.quote.offers import Offer
from maintenance_tool._analyses.result import Table
from maintenance_tool._reports.cells import Formula
from maintenance_tool._reports.quote.formulas import dot, plus, span
from maintenance_tool._reports.quote.workings import Workings

_NO_FEE = "please ask"


def live_offers(workings: Workings, table: Table) -> Table:
    """The result's table of offers, following the customer's figures. A change that bears on the fee withdraws it."""
    case = workings.solution.case
    assert case.contract
    term, years = case.contract.term(case.timeline), slice(case.contract.years)
    annuity = workings.one("Annuity of the contract", dot(workings.spans[years], workings.discount[years])).text
    weights = span(workings.weights[years])

    def time_and_materials(name: str, offer: Offer) -> list[Any]:
        plan = workings.plans[name]
        billed = workings.yearly(name, plan.visits, "billed", plan.outcome.billed)
        paid = plus(*(f"SUMPRODUCT({span(row[years])},{weights})" for row in plan.yearly), workings.upfront)
        service, total = workings.add(
            "Service and total a year",
            [
                Formula(f"SUMPRODUCT({span(billed[years])},{weights})/{annuity}", offer.service),
                Formula(f"({paid})/{annuity}", offer.total),
            ],
        )
        lost = plan.hours_lost and f"MAX(1-SUM({span(plan.hours_lost[years])})/{float(term.horizon_hours)!r},0)"
        return [
            service,
            Formula(f"({total.text}-{service.text})", offer.own_costs),
            total,
            Formula(f"SUM({span(plan.yearly_failures[years])})/{float(term.years)!r}", offer.failures_per_year),
            Formula(lost, offer.availability) if lost else None,
        ]

    labels, (alone, inspected, full) = [row[0] for row in table.rows], (Offer(*row[1:]) for row in table.rows)
    rows = [time_and_materials("run_to_failure", alone), time_and_materials("proposed", inspected)]
    service, own, _, failures, availability = rows[1]
    fee = total = None
    if not math.isnan(full.service):
        holds = workings.unchanged("The fee holds", [service, failures, Formula(annuity, term.annuity)]).text
        fee = Formula(f'IF({holds}=1,{float(full.service)!r},"{_NO_FEE}")', full.service)
        total = Formula(f'IF({holds}=1,{float(full.service)!r}+{own.text},"{_NO_FEE}")', full.total)
    rows.append([fee, own, total, failures, availability])
    return replace(table, rows=[[label, *row] for label, row in zip(labels, rows, strict=True)])
