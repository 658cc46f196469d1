"""Page one of the quote, for the customer's manager."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from maintenance_tool._analyses.quote import charts
from maintenance_tool._analyses.quote.offers import OFFERS_TITLE
from maintenance_tool._analyses.result import Figure, Format, Result, Table
from maintenance_tool._reports.cells import Formula
from maintenance_tool._reports.document import Document
from maintenance_tool._reports.general import point_to_warnings
from maintenance_tool._reports.page import Page
from maintenance_tool._reports.quote import wording
from maintenance_tool._reports.quote.offers import live_offers
from maintenance_tool._reports.quote.workings import Workings

_CHANGED = "What-if: figures on the Assumptions sheet have been changed, so this is no longer the quote as issued."


def draw_front(document: Document, result: Result, workings: Workings) -> Page:
    """The recommendation, the key figures, today against proposed, the offers, and cost against frequency."""
    case = workings.solution.case
    facts = {"customer": case.inputs["customer"] or "", "date": case.date.isoformat(), "reference": case.reference}
    subtitle = case.inputs["machine"] or result.title
    page = Page.first(document, "Quote", title="Maintenance quote", subtitle=subtitle, **facts)
    page.figures([Figure(name.capitalize(), fact or None, "text") for name, fact in facts.items()], "Text", "Note")
    page.text(wording.while_unchanged(workings, "", _CHANGED), "Warning")
    document.name("headline", page.text(wording.headline(workings), "Headline"))
    standing, *others = result.notes
    page.text(wording.standing(workings, standing))
    for note in others:
        page.text(wording.while_unchanged(workings, note))
    point_to_warnings(page, result.warnings)
    page.figures(_figures(workings, result.figures))
    page.table(_comparison(workings))
    page.text(wording.basis(workings), "Note")
    marks = {"Cheapest": workings.plans["best"], "Today": workings.plans.get("current")}
    chart = charts.frequency_chart(
        workings.solution,
        [row[-1] for row in workings.sweep],
        {label: (plan.visits[0], plan.trmc) for label, plan in marks.items() if plan},
    )
    for table in result.tables:
        if table.title == OFFERS_TITLE:
            page.table(live_offers(workings, table))
    page.chart(chart, min(max(page.room - 35, 160), 320))
    if page.room > 20:
        page.text("To try your own downtime cost or other costs, change them on the Assumptions sheet.", "Note")
    return page


def _figures(workings: Workings, figures: list[Figure]) -> list[Figure]:
    """The result's six key figures, as formulas."""
    proposed, baseline = workings.plans["proposed"], workings.plans[workings.solution.baseline]
    texts = (
        workings.ownership.text,
        proposed.trmc.text,
        f"{proposed.trmc.text}/{workings.annuity.text}",
        f"{baseline.trmc.text}-{proposed.trmc.text}",
        proposed.failures.text,
        proposed.availability.text if proposed.availability else "",
    )
    return [
        replace(figure, value=Formula(text, figure.value)) for figure, text in zip(figures, texts, strict=True) if text
    ]


def _comparison(workings: Workings) -> Table:
    solution = workings.solution
    old, new = workings.plans[solution.baseline], workings.plans["proposed"]
    currency, timeline = solution.case.inputs["currency"], solution.case.timeline

    def row(label: str, before: Formula | None, after: Formula | None, format: Format) -> list[Any]:
        if before is None or after is None:
            return [label, Figure("", before, format), "in phases", None]
        change = Formula(f"{after.text}-{before.text}", after.value - before.value)
        return [label, *(Figure("", cell, format) for cell in (before, after, change))]

    others = Formula(f"{workings.ownership.text}-{new.trmc.text}", workings.ownership.value - new.trmc.value)
    old_ownership = Formula(f"({old.trmc.text}+{others.text})", old.trmc.value + others.value)
    rows = [
        row("Inspections a year", old.fixed_visits, new.fixed_visits, "integer"),
        row("Expected failures", old.failures, new.failures, "decimal"),
        *([row("Availability", old.availability, new.availability, "availability")] if new.availability else []),
        row(f"Maintenance and downtime (TRMC), {currency}", old.trmc, new.trmc, "money"),
        row(f"Total cost of ownership, {currency}", old_ownership, workings.ownership, "money"),
    ]
    before = "Today" if solution.baseline == "current" else "Run to failure"
    return Table(
        f"{before} against proposed",
        ((f"Over {timeline.years:.3g} years", "text"), (before, "money"), ("Proposed", "money"), ("Change", "money")),
        rows,
        highlight=[len(rows) - 1],
    )
