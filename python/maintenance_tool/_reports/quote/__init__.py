"""The customer's quote: two pages to sign, and the annexes that were chosen.

Expected events come from the engine; the money is ordinary formulas, each with its value. Only messages that are
stated to be for the customer get in.
"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from maintenance_tool._analyses.quote.result import Quoted
from maintenance_tool._analyses.result import Result
from maintenance_tool._messages import is_for_customer, public
from maintenance_tool._reports.document import Document
from maintenance_tool._reports.quote.annexes import draw_annexes
from maintenance_tool._reports.quote.assumptions import draw_assumptions
from maintenance_tool._reports.quote.conditions import draw_conditions
from maintenance_tool._reports.quote.front import draw_front
from maintenance_tool._reports.quote.workings import Workings


def quote_document(result: Result, template: Path | None) -> Document:
    """Without the annex of assumptions there is nothing to change, so the file has no formulas and no workings."""
    quoted = result.detail
    assert isinstance(quoted, Quoted)
    language, annexes = quoted.reading.presentation
    document, result = Document(template, language, live="assumptions" in annexes), _for_customer(result)
    heading = quoted.solution.study.heading
    document.footer = public(
        "footer.quote", "Quote {reference}, version {version}, {date}{customer}", reference=heading.reference,
        version=heading.version, date=heading.date, customer=f", {heading.customer}" if heading.customer else "",
    )  # fmt: skip
    assumptions, cells = draw_assumptions(document, quoted)
    workings = Workings(document, quoted, cells)
    offer = draw_front(document, result, workings)
    pages = [offer, *draw_conditions(offer, quoted), *draw_annexes(document, result, workings, assumptions)]
    if not document.live:
        document.remove([*assumptions.sheets, *workings.sheets])
    document.arrange([sheet for page in pages for sheet in page.sheets])
    return document


def _for_customer(result: Result) -> Result:
    texts: dict[str, Any] = {
        name: list(filter(is_for_customer, getattr(result, name))) for name in ("notes", "assumptions", "warnings")
    }
    tables = [table for table in result.tables if table.rows and is_for_customer(table.title) and not table.internal]
    return replace(
        result, **texts, tables=tables, charts=[each for each in result.charts if is_for_customer(each.title)]
    )
