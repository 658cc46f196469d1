"""The quote's Assumptions sheet, which holds every figure that the customer may change."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from maintenance_tool._analyses.quote import words
from maintenance_tool._analyses.quote.assumptions import basis
from maintenance_tool._analyses.quote.result import Quoted
from maintenance_tool._analyses.quote.words import Columns
from maintenance_tool._analyses.result import Figure, Table
from maintenance_tool._messages import Message, public
from maintenance_tool._quote.ownership import CostLine
from maintenance_tool._quote.prices import Owner
from maintenance_tool._reports.cells import Editable
from maintenance_tool._reports.document import Document
from maintenance_tool._reports.page import Page
from maintenance_tool._reports.quote.amounts import Amount, Amounts, amounts_of

SHEET = public("sheet.assumptions", "Assumptions")
UNITS = {
    "per visit": public("unit.visit", "per visit"), "per part": public("unit.part", "per part"),
    "per failure": public("unit.failure", "per failure"), "per hour": public("unit.hour", "per hour"),
    "a year": public("unit.year", "a year"),
}  # fmt: skip
_RATES = {
    "discount_rate": (public("rate.discount", "Discount rate"), 0.0),
    "inflation_rate": (public("rate.inflation", "Inflation rate"), -0.2),
}
_HIGHEST_RATE = 0.5
_TITLES = {
    Owner.MACHINE: (public("amounts.machines", "Each machine's own costs"), words.MACHINE),
    Owner.OVERHAUL: (public("amounts.overhauls", "Overhauls"), words.YEAR),
    Owner.COMPONENT: (public("amounts.components", "Each component's own prices"), words.COMPONENT),
}


@dataclass(frozen=True)
class EditableCells:
    """Where the customer's figures stand. Settings have their own names."""

    amounts: Amounts
    references: dict[Amount, str]  # for the live ones
    cost_lines: list[str]


def draw_assumptions(document: Document, quoted: Quoted) -> tuple[Page, EditableCells]:
    """Draw the sheet, and say where its editable cells are."""
    study, amounts = quoted.solution.study, amounts_of(quoted) if document.live else Amounts({}, {}, set())
    page = Page.titled(document, SHEET, SHEET)
    page.text(
        public(
            "assumptions.try",
            "Try your own figures in the shaded cells. The totals, charts and cheapest frequency follow.",
        ),
        "Note",
    )
    cells = EditableCells(amounts, _settings(page, quoted, amounts), [])
    if study.cost_lines:
        columns: Columns = [
            (public("lines.line", "Cost line"), "text"), (public("lines.when", "When"), "text"),
            (public("lines.amount", "Amount at today's prices"), "money"),
        ]  # fmt: skip
        rows = [(line.name, _when(line), Editable(line.amount, -1e15)) for line in study.cost_lines]
        placed = page.table(Table("cost_lines", public("lines.title", "Other costs of ownership"), columns, rows))
        cells.cost_lines.extend(str(placed.cell(row, 2)) for row in range(len(rows)))
    page.paragraphs(public("assumptions.basis", "The basis of the quote as issued"), basis(quoted.reading))
    for owner in _TITLES:
        cells.references.update(_own_amounts(page, quoted, amounts, owner))
    return page, cells


def _labels(quoted: Quoted) -> dict[str, Message]:
    return {kind.name: kind.label for kind in quoted.reading.price_kinds}


def _settings(page: Page, quoted: Quoted, amounts: Amounts) -> dict[Amount, str]:
    study, labels = quoted.solution.study, _labels(quoted)
    settings, rows = [amount for amount in amounts.values if amount.owner is Owner.SITE], []
    for amount in settings:
        unit = amounts.uses[amount][0].price.unit or ""
        per = public(
            "unit.with_currency", "{currency} {unit}", currency=study.heading.currency, unit=UNITS.get(unit, unit)
        )
        rows.append((labels[amount.name], Figure("", Editable(amounts.values[amount]), "price"), per))
    for name, (label, lowest) in _RATES.items():
        cell = Editable(getattr(study.timeline, name), lowest, _HIGHEST_RATE)
        rows.append((label, Figure("", cell, "percent"), UNITS["a year"]))
    columns: Columns = [
        (public("rates.figure", "Figure"), "text"),
        (public("word.value", "Value"), "price"),
        (public("rates.unit", "Unit"), "text"),
    ]
    placed = page.table(Table("rates", public("rates.title", "Costs and rates"), columns, rows))
    for row, name in enumerate([*(amount.name for amount in settings), *_RATES]):
        page.document.name(name, placed.cell(row, 1))
    return {amount: amount.name for amount in settings}


def _when(line: CostLine) -> Message:
    when = public("when.year", "in year {year}", year=line.when) if line.when else public("when.start", "at the start")
    if isinstance(line.when, str):
        when = public("when.yearly", "every year") if line.when == "yearly" else public("when.end", "at the end")
    if line.escalation is None:
        return when
    return public("when.growing", "{when}, growing by {rate} a year", when=when, rate=words.percent(line.escalation))


def _own_amounts(page: Page, quoted: Quoted, amounts: Amounts, owner: Owner) -> dict[Amount, str]:
    """A row for each owner that has amounts of its own, and a column for each price."""
    study, labels = quoted.solution.study, _labels(quoted) | {"unit_price": public("price.each", "Unit price")}
    own = [amount for amount in amounts.values if amount.owner is owner]
    if not own:
        return {}
    names, indices = list(dict.fromkeys(each.name for each in own)), sorted({each.place for each in own})
    everywhere = {each.place for each in own if amounts.uses[each][0].owners.size > 1}

    def label(index: int) -> Any:
        if owner is Owner.COMPONENT:
            components = study.components
            return (
                ", ".join(filter(None, (components.names[index], components.assemblies[index])))
                if index in everywhere
                else study.label(index)
            )
        return study.machines.names[index] if owner is Owner.MACHINE else str(study.overhauls[index].year)

    def cell(amount: Amount) -> Editable | float | None:
        return Editable(amounts.values[amount]) if amount in amounts.live else amounts.values.get(amount)

    note = (
        public("amounts.own", "Where a price also stands under Costs and rates, this one takes its place.")
        if len(names) > 1 or owner is Owner.MACHINE
        else ""
    )
    if not amounts.live.issuperset(own):
        note = public(
            "amounts.fixed",
            "This site is large, so only the costliest amounts are shaded. The others do not follow changes.",
        )
    columns: Columns = [(_TITLES[owner][1], "text"), *((labels[name], "price") for name in names)]
    rows = [[label(index), *(cell(Amount(name, owner, index)) for name in names)] for index in indices]
    placed, row_of = (
        page.table(Table("own_amounts", _TITLES[owner][0], columns, rows, note)),
        {index: at for at, index in enumerate(indices)},
    )
    return {
        each: str(placed.cell(row_of[each.place], 1 + names.index(each.name))) for each in own if each in amounts.live
    }
