"""The customer's file: the comparison on one page, and its years and basis on the next."""

from __future__ import annotations

from pathlib import Path

from maintenance_tool._analyses.quote.words import listing
from maintenance_tool._analyses.result import Result
from maintenance_tool._messages import is_for_customer, public
from maintenance_tool._progress import step
from maintenance_tool._reports.document import Document
from maintenance_tool._reports.page import Page
from maintenance_tool._versus.studies import MOST, Studies

_SMALLEST_CHART, _LARGEST_CHART = 180, 360
_WARNINGS_UP_FRONT = 3


@step("Writing the comparison")
def report_bytes(studies: Studies, result: Result, template: Path | None) -> bytes:
    """The .xlsx file, in the first study's language."""
    document, heading = Document(template, studies.language, live=False), studies.alternatives[0].study.heading
    day = document.language.date(heading.date)
    subject = listing([each.name for each in studies.alternatives], MOST)
    document.footer = dated = public("list.next", "{before}, {item}", before=result.title, item=day)
    if heading.customer:
        document.footer = public("list.next", "{before}, {item}", before=dated, item=heading.customer)
    page = Page.first(
        document, public("sheet.comparison", "Comparison"), title=result.title, subtitle=heading.customer or subject,
        customer=heading.customer or "", date=day, reference=heading.reference,
    )  # fmt: skip
    page.gap()
    page.text(result.headline, "Headline")
    for note in result.notes:
        page.text(note)
    if result.example:
        page.text(result.example, "Note")
    warnings = [
        public("front.warning", "Please note: {warning}", warning=each)
        for each in result.warnings
        if is_for_customer(each)
    ]
    for warning in warnings[:_WARNINGS_UP_FRONT]:
        page.text(warning, "Warning")
    differences, years = result.tables
    caveat, *assumptions = result.assumptions
    room = page.room - page.height_of(differences) - page.height_of_text(caveat, "Note") - 15
    page.chart(result.charts[0], min(max(room, _SMALLEST_CHART), _LARGEST_CHART))
    page.table(differences)
    page.text(caveat, "Note")

    title = public("sheet.basis", "Basis")
    basis = Page.titled(document, title, title)
    for warning in warnings[_WARNINGS_UP_FRONT:]:
        basis.text(warning, "Warning")
    for text in assumptions:
        basis.text(text)
    basis.table(years)
    document.arrange([*page.sheets, *basis.sheets])
    return document.to_bytes()
