"""Keeps the supplier's cost and margin out of sight, as the customer may be watching the Dashboard.

There is no mode that could be left on unseen: one button shows them, and any other calculation hides them again.
"""

from __future__ import annotations

from dataclasses import replace

from maintenance_tool._analyses.analysis import Analysis
from maintenance_tool._analyses.formats import counted
from maintenance_tool._analyses.result import Figure, Result
from maintenance_tool._files.workbooks import Area, Book
from maintenance_tool._inputs.raw import is_blank
from maintenance_tool._messages import is_confidential
from maintenance_tool._workbook.editable import EditableBook
from maintenance_tool._workbook.names import VERSION_NAME, find, setting_name

CAPTION = "Supplier's view"
HEADLINE = f"{CAPTION}: not for the customer. Press Calculate to hide it."
PRICE_TILE = 2  # among the key figures


def has_button(book: Book) -> bool:
    """Format version 1 has none. There, Internal report stands in for it."""
    return book.at(find(book, VERSION_NAME)) != 1


def hint(book: Book, result: Result) -> str:
    """For a status: it says that there is something to read, and nothing of what."""
    count = sum(map(is_confidential, result.warnings))
    return f" {CAPTION if has_button(book) else 'Internal report'}: {counted(count, 'note')}." if count else ""


def for_supplier(result: Result) -> Result:
    """The result with the margin in place of the key figures, and all that is internal first."""
    price, figures = result.data.get("price"), result.figures
    if price and price["expected_cost"] >= 0:
        figures = [
            Figure("Expected margin", price["expected_margin"], "percent"),
            Figure("Chance of a loss", price["chance_of_loss"], "percent"),
            figures[PRICE_TILE],
            Figure("Margin at your confidence", price["margin"], "percent"),
            Figure("Your expected cost, year 1", price["expected_cost"], "money"),
            Figure("The same work billed by use", price["time_and_materials"], "money"),
        ]
    used = ", ".join(f"{each.label} {each.value}" for each in result.settings if each.internal)
    return replace(
        result,
        headline=HEADLINE,
        figures=figures,
        notes=[f"On Settings: {used}.", result.headline, *result.notes],
        warnings=sorted(result.warnings, key=lambda warning: not is_confidential(warning)),
        tables=sorted(result.tables, key=lambda table: not table.internal),
    )


def setting_cells(book: Book, analysis: Analysis) -> list[Area]:
    """The cells of the settings that are internal."""
    return [area for each in analysis.settings if each.internal and (area := find(book, setting_name(analysis, each)))]


def show_settings(book: EditableBook, analysis: Analysis, shown: bool) -> None:
    """Show or hide their rows. While they are all blank there is nothing to hide."""
    cells = setting_cells(book, analysis)
    if shown or not all(is_blank(book.at(cell)) for cell in cells):
        for cell in cells:
            book.show_rows(cell, shown)
