"""The quote's Assumptions sheet, which holds every figure that the customer may change."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from maintenance_tool._analyses.quote.solution import Solution
from maintenance_tool._analyses.result import Figure, Result, Table
from maintenance_tool._models.inspection.ownership import CostLine
from maintenance_tool._reports.cells import Editable, Formula
from maintenance_tool._reports.document import Document
from maintenance_tool._reports.general import settings_table
from maintenance_tool._reports.page import Page
from maintenance_tool._reports.tables import Placed

_RATES = ("discount_rate", "inflation_rate")
_PER_COMPONENT = ("preventive_cost", "emergency_cost", "downtime_cost")


@dataclass(frozen=True)
class EditableCells:
    """Where the customer's figures stand. The four costs and the two rates have their settings' names."""

    unit_prices: list[str]  # a reference for each component
    event_costs: dict[str, list[str]]  # by cost, a reference or name for each component
    amounts: list[str]  # a reference for each cost line


def draw_assumptions(document: Document, result: Result) -> tuple[Page, EditableCells]:
    """Draw the sheet, and say where its editable cells are."""
    solution: Solution = result.detail
    case = solution.case
    page = Page.titled(document, "Assumptions", "Assumptions")
    page.text("Try your own figures in the shaded cells. The totals, charts and cheapest frequency follow.", "Note")
    page.paragraphs("Warnings", result.warnings, "Warning")
    _costs_and_rates(page, solution)
    amounts = []
    if case.cost_lines:
        rows = [(line.name, _when(line), Editable(line.amount, -1e15)) for line in case.cost_lines]
        columns = (("Cost line", "text"), ("When", "text"), ("Amount at today's prices", "money"))
        lines = page.table(Table("Other costs of ownership", columns, rows))  # type: ignore[arg-type]
        amounts = [str(lines.cell(row, 2)) for row in range(len(rows))]
    parts = _components(page, solution)
    event_costs = _own_costs(page, solution)
    page.paragraphs("How the quote as issued is computed", result.assumptions)
    editable = {case.inputs.fields[name].heading for name in (*case.event_costs, *_RATES)}
    settings_table(page, [setting for setting in result.settings if setting.label not in editable])
    page.paragraphs("Terms", document.template.terms)
    page.signatures(document.template.signatures)
    prices = [str(parts.cell(row, 3)) for row in range(len(case.names))]
    return page, EditableCells(prices, event_costs, amounts)


def _costs_and_rates(page: Page, solution: Solution) -> None:
    inputs = solution.case.inputs
    rows = [
        (
            inputs.fields[name].label,
            Figure("", Editable(cost), "price"),
            f"{inputs['currency']} {inputs.fields[name].unit}",
        )
        for name, cost in solution.case.event_costs.items()
    ]
    for name in _RATES:
        rate = inputs.fields[name]
        cell = Editable(inputs[name], rate.lowest or 0, rate.highest or 1)
        rows.append((rate.label, Figure("", cell, "percent"), "a year"))
    placed = page.table(Table("Costs and rates", (("Figure", "text"), ("Value", "price"), ("Unit", "text")), rows))
    for row, name in enumerate((*solution.case.event_costs, *_RATES)):
        page.document.name(name, placed.cell(row, 1))


def _when(line: CostLine) -> str:
    return "every year" if line.year is None else f"in year {line.year}" if line.year else "at the start"


def _components(page: Page, solution: Solution) -> Placed:
    case, machine = solution.case, solution.case.machine
    lives = [f"{life} ({life.source})" if life.source else str(life) for life in case.lives]
    prices = map(Editable, machine.unit_price.tolist())
    return page.table(
        Table(
            "Component data",
            (
                ("Component", "text"), ("Life in operating hours", "text"), ("Positions", "integer"),
                ("Unit price", "price"), ("CRT (months)", "number"),
            ),
            list(zip(case.names, lives, machine.positions, prices, machine.crt_months, strict=True)),
        )
    )  # fmt: skip


def _own_costs(page: Page, solution: Solution) -> dict[str, list[str]]:
    """A component whose cost differs from the machine's gets a cell of its own."""
    case, table = solution.case, solution.case.inputs.tables["components"]
    values = {name: getattr(case.machine, name) for name in _PER_COMPONENT}
    differs = {name: ~np.isnan(table[name]) | (values[name] != case.event_costs[name]) for name in _PER_COMPONENT}
    chosen = np.flatnonzero(np.any(list(differs.values()), axis=0) | ~np.isnan(table["downtime_hours"])).tolist()
    references = {name: [name] * len(case.names) for name in _PER_COMPONENT}
    if not chosen:
        return references

    def cost(name: str, at: int) -> Editable | Formula:
        own, shared = float(values[name][at]), case.event_costs[name]
        if not differs[name][at]:
            return Formula(name, own)
        in_step = name == "downtime_cost" and np.isnan(table[name][at]) and shared > 0  # built up from its own hours
        return Formula(f"{name}*{own / shared!r}", own) if in_step else Editable(own)

    placed = page.table(
        Table(
            "Components with costs of their own",
            [
                ("Component", "text"),
                *((case.inputs.fields[name].label, "price") for name in _PER_COMPONENT),
                ("Downtime (hours)", "number"),
            ],
            [
                (case.names[at], *(cost(name, at) for name in _PER_COMPONENT), case.machine.downtime_hours[at])
                for at in chosen
            ],
            note="The shaded costs here do not follow those of the whole machine.",
        )
    )
    for row, at in enumerate(chosen):
        for column, name in enumerate(_PER_COMPONENT, 1):
            references[name][at] = str(placed.cell(row, column))
    return references
