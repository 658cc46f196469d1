"""Reports: a result drawn on A4 pages of a new workbook."""

from __future__ import annotations

from pathlib import Path

from maintenance_tool._analyses.analysis import Analysis
from maintenance_tool._analyses.result import Result
from maintenance_tool._progress import step
from maintenance_tool._reports.document import Document
from maintenance_tool._reports.general import draw_result


@step("Writing the report")
def report_bytes(analysis: Analysis, result: Result, template: Path | None = None, internal: bool = False) -> bytes:
    """The report as an .xlsx file. Only an internal report holds what is for the supplier's eyes."""
    if analysis.name == "quote" and not internal:
        from maintenance_tool._reports.quote import quote_document

        return quote_document(result, template).to_bytes()
    document = Document(template)
    if internal:
        draw_result(document, result, "Internal: not for the customer")
    else:
        draw_result(document, result.for_customer())
    return document.to_bytes()
