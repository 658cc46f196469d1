"""The live quote. Expected events come from the engine; the money is ordinary formulas, each with its value."""

from __future__ import annotations

from dataclasses import replace

from maintenance_tool import _limits
from maintenance_tool._analyses.quote.solution import Solution
from maintenance_tool._analyses.result import Result
from maintenance_tool._reports.document import Document
from maintenance_tool._reports.general import details, draw_result
from maintenance_tool._reports.quote.assumptions import draw_assumptions
from maintenance_tool._reports.quote.front import draw_front
from maintenance_tool._reports.quote.pages import draw_components, draw_costs, draw_plans
from maintenance_tool._reports.quote.workings import Workings

# What the live pages draw from formulas. The result's other tables and charts are printed as they are.
_LIVE_TABLES = ("Plans compared", "Flexible plan", "Typed plan", "Cost of ownership", "Year by year", "Every frequency")
_LIVE_CHARTS = ("frequency", "breakdown", "renewals", "failures")


def draw_quote(document: Document, result: Result) -> None:
    """Fill the document with the customer's quote."""
    solution: Solution = result.detail
    case = solution.case
    if solution.outlook.caught.size + solution.outlook.per_position.size > _limits.LIVE_QUOTE_CELLS:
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
        *details(
            document,
            "Details",
            [chart for chart in result.charts if chart.key not in _LIVE_CHARTS],
            [table for table in result.tables if table.rows and table.title not in _LIVE_TABLES],
            "These figures are for the costs as issued. They do not follow changes on the Assumptions sheet.",
        ),
        assumptions,
    ]
    document.arrange([sheet for page in pages for sheet in page.sheets])
