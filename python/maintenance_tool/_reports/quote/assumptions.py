"""The quote's Assumptions sheet, which holds every figure that the customer may change."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from maintenance_tool._analyses.quote.offers import OFFER_LABELS
from maintenance_tool._analyses.quote.solution import Solution
from maintenance_tool._analyses.result import Figure, Result, Table
from maintenance_tool._arrays import Floats
from maintenance_tool._models.inspection.ownership import CostLine
from maintenance_tool._reports.cells import Editable, Formula
from maintenance_tool._reports.document import Document
from maintenance_tool._reports.general import settings_table
from maintenance_tool._reports.page import Page
from maintenance_tool._reports.tables import Placed

_RATES = ("discount_rate", "inflation_rate")
_PER_COMPONENT = ("preventive_cost", "emergency_cost", "downtime_cost")
_NOT_RECOMPUTED = "are not recomputed here, because the quote has simulated parts or counts life gained by cleaning."


@dataclass(frozen=True)
class EditableCells:
    """Where the customer's figures stand. The four costs and the two rates have their settings' names."""

    unit_prices: list[str]  # a reference for each component
    event_costs: dict[str, list[str]]  # by cost, a reference or name for each component
    amounts: list[str]  # a reference for each cost line
    option_costs: list[str]  # the named cells of the options that are on
    follows: dict[str, Floats]  # by cost, each component's as a multiple of the machine's; 0 where it has its own


def draw_assumptions(document: Document, result: Result) -> tuple[Page, EditableCells]:
    """Draw the sheet, and say where its editable cells are."""
    solution: Solution = result.detail
    case = solution.case
    page = Page.titled(document, "Assumptions", "Assumptions")
    page.text("Try your own figures in the shaded cells. The totals, charts and cheapest frequency follow.", "Note")
    page.paragraphs("Warnings", result.warnings, "Warning")
    option_costs = _costs_and_rates(page, solution)
    amounts = []
    if case.cost_lines:
        rows = [(line.name, _when(line), Editable(line.amount, -1e15)) for line in case.cost_lines]
        columns = (("Cost line", "text"), ("When", "text"), ("Amount at today's prices", "money"))
        lines = page.table(Table("Other costs of ownership", columns, rows))  # type: ignore[arg-type]
        amounts = [str(lines.cell(row, 2)) for row in range(len(rows))]
    parts = _components(page, solution)
    follows = _follows(solution)
    event_costs = _own_costs(page, solution, follows)
    page.paragraphs("How the quote as issued is computed", result.assumptions)
    editable = {case.inputs.fields[name].heading for name in (*case.event_costs, *option_costs, *_RATES)}
    settings_table(page, [setting for setting in result.settings if setting.label not in editable])
    page.paragraphs("Terms", document.template.terms)
    if case.contract:
        page.keep(130)
        page.gap()
        page.text("Offer chosen:" + "".join(f"      \N{WHITE SQUARE} {label}" for label in OFFER_LABELS.values()))
    page.signatures(document.template.signatures)
    prices = [str(parts.cell(row, 3)) for row in range(len(case.names))]
    return page, EditableCells(prices, event_costs, amounts, option_costs, follows)


def _option_costs(solution: Solution) -> dict[str, Editable | Formula]:
    """The costs of the options that are on. An hourly rate that was worked out from the downtime cost follows it."""
    machine, inputs = solution.case.machine, solution.case.inputs
    in_use = {
        **dict.fromkeys(("monitor_trip_cost", "monitor_investment", "monitor_yearly_cost"), machine.monitored.any()),
        "training_cost": machine.own_staff.any(),
        "opportunistic_cost": machine.opportunistic_detection,
        "downtime_rate": machine.inspection_stop_hours or machine.preventive_stop_hours,
    }
    cells: dict[str, Editable | Formula] = {name: Editable(getattr(machine, name)) for name in in_use if in_use[name]}
    if "downtime_rate" in cells and inputs["downtime_rate"] is None:
        cells["downtime_rate"] = Formula(f"downtime_cost/{inputs['downtime_hours']!r}", machine.downtime_rate)
    return cells


def _costs_and_rates(page: Page, solution: Solution) -> list[str]:
    """Draw and name the cells, and return the names of the options' costs."""
    inputs, options = solution.case.inputs, _option_costs(solution)
    costs = {**{name: Editable(cost) for name, cost in solution.case.event_costs.items()}, **options}
    rows = [
        (
            inputs.fields[name].label + " of planned stops" * (name == "downtime_rate"),
            Figure("", cost, "price"),
            f"{inputs['currency']} {inputs.fields[name].unit}",
        )
        for name, cost in costs.items()
    ]
    for name in _RATES:
        rate = inputs.fields[name]
        cell = Editable(inputs[name], rate.lowest or 0, rate.highest or 1)
        rows.append((rate.label, Figure("", cell, "percent"), "a year"))
    placed = page.table(Table("Costs and rates", (("Figure", "text"), ("Value", "price"), ("Unit", "text")), rows))
    for row, name in enumerate((*costs, *_RATES)):
        page.document.name(name, placed.cell(row, 1))
    return list(options)


def _when(line: CostLine) -> str:
    return "every year" if line.year is None else f"in year {line.year}" if line.year else "at the start"


def _components(page: Page, solution: Solution) -> Placed:
    case, machine = solution.case, solution.case.machine
    lives = [str(life) for life in case.lives]  # a library's sources may name other customers
    live = solution.outlook.years_are_apart
    prices = map(Editable if live else float, machine.unit_price.tolist())
    return page.table(
        Table(
            "Component data",
            (
                ("Component", "text"), ("Life in operating hours", "text"), ("Positions", "integer"),
                ("Unit price", "price"), ("CRT (months)", "number"),
            ),
            list(zip(case.names, lives, machine.positions, prices, machine.crt_months, strict=True)),
            "" if live else f"Changes to unit prices {_NOT_RECOMPUTED}",
        )
    )  # fmt: skip


def _follows(solution: Solution) -> dict[str, Floats]:
    """A downtime cost that is built up from a component's own hours keeps in step with the machine's."""
    case, table = solution.case, solution.case.inputs.tables["components"]
    follows = {}
    for name in _PER_COMPONENT:
        values, shared = getattr(case.machine, name), case.event_costs[name]
        own = ~np.isnan(table[name]) | (case.machine.own_staff & (name != "downtime_cost"))
        follows[name] = np.where(own, 0.0, values / shared if shared else values == 0)
    return follows


def _own_costs(page: Page, solution: Solution, follows: dict[str, Floats]) -> dict[str, list[str]]:
    """A component whose cost differs from the machine's gets a cell of its own."""
    case, table = solution.case, solution.case.inputs.tables["components"]
    values = {name: getattr(case.machine, name) for name in _PER_COMPONENT}
    differs = np.any([each != 1 for each in follows.values()], axis=0)
    chosen, live = (
        np.flatnonzero(differs | ~np.isnan(table["downtime_hours"])).tolist(),
        solution.outlook.years_are_apart,
    )
    references = {name: [name] * len(case.names) for name in _PER_COMPONENT}
    if not chosen:
        return references

    def cost(name: str, at: int) -> Editable | Formula | float:
        own, times = float(values[name][at]), float(follows[name][at])
        if times:
            return Formula(name if times == 1 else f"{name}*{times!r}", own)
        return Editable(own) if live else own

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
            note="The shaded costs here do not follow those of the whole machine."
            if live
            else f"A component's own costs do not follow those of the whole machine. Changes to them {_NOT_RECOMPUTED}",
        )
    )
    for row, at in enumerate(chosen):
        for column, name in enumerate(_PER_COMPONENT, 1):
            references[name][at] = str(placed.cell(row, column))
    return references
