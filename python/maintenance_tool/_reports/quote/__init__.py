"""The live quote. Expected events come from the engine; the money is ordinary formulas, each with its value."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain

from maintenance_tool import _limits
from maintenance_tool._analyses.quote.offers import OFFERS_TITLE
from maintenance_tool._analyses.quote.solution import Solution
from maintenance_tool._analyses.result import Result
from maintenance_tool._reports.document import Document
from maintenance_tool._reports.general import details, draw_result
from maintenance_tool._reports.page import Page
from maintenance_tool._reports.quote.assumptions import draw_assumptions
from maintenance_tool._reports.quote.events import cells_needed
from maintenance_tool._reports.quote.front import draw_front
from maintenance_tool._reports.quote.pages import AS_ISSUED, draw_components, draw_costs, draw_plans
from maintenance_tool._reports.quote.workings import Workings

# What the live pages draw from formulas. The result's other tables and charts are printed as they are.
_LIVE_TABLES = (
    "Plans compared", "Flexible plan", "Target plan", "Typed plan", "Cost of ownership", "Year by year",
    "Every frequency", OFFERS_TITLE,
)  # fmt: skip
_LIVE_CHARTS = ("frequency", "breakdown", "renewals", "failures")
# The sheets for the others, each with the first words of its tables' titles, in order, and of its charts' keys.
_SHEETS = {
    "Risk": ("Risk", "risk", "Chance of"),
    "What if": ("What would", "tornado", "What if", "Do the monitors", "Strategy"),
    "Spare parts": ("Spare parts", "Parts used"),
    "Options": ("Options by", "Doubt by"),
}


def draw_quote(document: Document, result: Result) -> None:
    """Fill the document with the customer's quote."""
    solution: Solution = result.detail
    case = solution.case
    if cells_needed(solution) > _limits.LIVE_QUOTE_CELLS:
        fixed = "This machine is too large for a live quote, so the figures here do not follow changes."
        draw_result(document, replace(result, notes=[*result.notes, fixed]), case.inputs["customer"] or "")
        return
    document.footer = ", ".join(
        filter(None, (f"Quote {case.reference}", case.date.isoformat(), case.inputs["customer"]))
    )
    assumptions, editable = draw_assumptions(document, result)
    workings = Workings(document, solution, editable)
    pages = [
        draw_front(document, result, workings),
        draw_costs(document, workings),
        draw_components(document, result, workings),
        draw_plans(document, result, workings),
        *_draw_others(document, result),
        assumptions,
    ]
    document.arrange([sheet for page in pages for sheet in page.sheets])


def _draw_others(document: Document, result: Result) -> list[Page]:
    """The tables and charts that have no formulas, by subject."""

    def sheet(name: str) -> str:
        return next((title for title, starts in _SHEETS.items() if name.startswith(starts)), "Details")

    charts = [chart for chart in result.charts if chart.key not in _LIVE_CHARTS]
    tables = [table for table in result.tables if table.rows and table.title not in _LIVE_TABLES]
    order = [*chain(*_SHEETS.values()), ""]
    tables.sort(key=lambda table: next(at for at, start in enumerate(order) if table.title.startswith(start)))
    return [
        page
        for title in (*_SHEETS, "Details")
        for page in details(
            document,
            title,
            [chart for chart in charts if sheet(chart.key) == title],
            [table for table in tables if sheet(table.title) == title],
            AS_ISSUED,
        )
    ]
