"""The button Use in quote."""

from __future__ import annotations

from maintenance_tool import _analyses
from maintenance_tool._analyses.analysis import Analysis
from maintenance_tool._analyses.formats import listed
from maintenance_tool._analyses.handing_on import FINDINGS
from maintenance_tool._analyses.quote.findings import rows_by_name
from maintenance_tool._analyses.quote.inputs import COMPONENTS
from maintenance_tool._analyses.result import Result
from maintenance_tool._inputs.checked import check
from maintenance_tool._inputs.fields import same_name
from maintenance_tool._workbook import findings
from maintenance_tool._workbook.study import read_study
from maintenance_tool._workbook.tables import write_table
from maintenance_tool.excel._open_book import OpenBook


def hand_on(book: OpenBook, analysis: Analysis, result: Result) -> str:
    """Put a result's findings in the study's table, and say which of them the quote has no component for."""
    found = findings.rows_of(analysis, result)
    known = rows_by_name(check((), [COMPONENTS], read_study(book, _analyses.load("quote"))).tables[COMPONENTS.name])
    rows, done = findings.merged(findings.table_of(book), found)
    write_table(book, findings.TABLE, FINDINGS, rows)
    of_parts = [row["component"] for row in found if findings.has_values(row) and "yearly_cost" not in row]
    if unknown := [name for name in of_parts if same_name(name) not in known]:
        return f"{done} The Dashboard has no component {listed(unknown)}: add it there, or use its name for the part."
    return f"{done} Press Calculate on the Dashboard."
