"""The report of any result: the answer, a chart, tables, then assumptions and warnings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from maintenance_tool._analyses.formats import counted, text
from maintenance_tool._analyses.result import Chart, Figure, Result, Table
from maintenance_tool._reports.document import Document
from maintenance_tool._reports.page import Page

_WARNINGS_UP_FRONT = 2
_FIRST_ROWS = 14


def draw_result(document: Document, result: Result, subtitle: str = "") -> None:
    """Fill the document with a result."""
    today = date.today().isoformat()
    document.footer = ", ".join(filter(None, (result.title, subtitle, today)))
    first = Page.first(document, "Answer", title=result.title, subtitle=subtitle or today, date=today)
    first.gap()
    first.text(result.headline, "Headline")
    for note in result.notes:
        first.text(note)
    if result.example:
        first.text(result.example, "Note")
    point_to_warnings(first, result.warnings)
    first.figures(result.figures)
    tables = [table for table in result.tables if table.rows]
    for chart in result.charts[:1]:
        # Leave room for the first table, or for the start of a long one.
        wanted = sum(first.height_of(replace(table, rows=table.rows[:_FIRST_ROWS])) for table in tables[:1])
        first.chart(chart, min(max(first.room - wanted - 10, 200), 280))
    for table in tables[:1]:
        first.table(table, start_here=True)

    pages = [first, *details(document, "Details", result.charts[1:], tables[1:])]
    pages.append(last := Page.titled(document, "Assumptions", "Assumptions and warnings"))
    last.paragraphs("Warnings", result.warnings, "Warning")
    last.paragraphs("Assumptions", result.assumptions)
    settings_table(last, result.settings)
    document.arrange([sheet for page in pages for sheet in page.sheets])


def point_to_warnings(page: Page, warnings: Sequence[str]) -> None:
    """Whoever reads page one alone must still meet the warnings."""
    for warning in warnings[:_WARNINGS_UP_FRONT]:
        page.text(f"Warning: {warning}", "Warning")
    if more := len(warnings[_WARNINGS_UP_FRONT:]):
        page.text(f'The sheet "Assumptions" has {counted(more, "more warning")}.', "Warning")


def details(
    document: Document, name: str, charts: Sequence[Chart], tables: Sequence[Table], note: str = ""
) -> list[Page]:
    """A sheet of charts and tables, or none if there are none."""
    if not charts and not tables:
        return []
    page = Page.titled(document, name, name)
    if note:
        page.text(note, "Note")
    for chart in charts:
        page.chart(chart, 260)
    for table in tables:
        page.table(table)
    return [page]


def settings_table(page: Page, settings: Sequence[Figure]) -> None:
    """The settings that the result was computed with."""
    if rows := [(setting.label, text(setting.value, "text")) for setting in settings]:
        page.table(Table("settings", "Settings", (("Setting", "text"), ("Value", "text")), rows))
