"""The buttons of the Functions sheet, which enter its examples as formulas and take them out again."""

from __future__ import annotations

import math
import sys
from typing import Any

from maintenance_tool._analyses.formats import counted
from maintenance_tool._errors import InputError, Place
from maintenance_tool._files.workbooks import Area
from maintenance_tool._progress import advance
from maintenance_tool.excel._open_book import OpenBook

EXAMPLES = "mt.functions.examples"  # three columns: a formula's text, what it should give, and the cell for it


def enter(book: OpenBook) -> str:
    """Enter every example. The first goes alone, because each may wait two minutes where functions are blocked."""
    if sys.platform == "darwin":
        raise InputError("Worksheet functions need Excel for Windows. The other buttons work on a Mac.")
    area = book.need(EXAMPLES)
    examples = [(at, row) for at, row in enumerate(book.block(area)) if str(row[0]).startswith("=")]
    for done, (at, (text, expected, _)) in enumerate(examples):
        advance("Entering the examples", done, len(examples))
        cell = area.cell(at, 2)
        with book.undoable():
            book.enter(cell, text)
        if at == examples[0][0] and not _agrees(book.block(cell)[0][0], expected):
            book.clear(cell)
            raise InputError(
                "The first example did not give its answer, so none was entered. The other buttons do not need "
                'worksheet functions. Run "Check MaintenanceTool" from the Start menu, or "maintenance-tool doctor".'
            )
    rows = book.block(area)
    differing = [area.cell(at, 2) for at, _ in examples if not _agrees(rows[at][2], rows[at][1])]
    outcome = f"{len(differing)} differ, first in {_named(differing[0])}" if differing else "Each gives its answer"
    return f"Entered {counted(len(examples), 'example')}. {outcome}. Clear them before you pass this workbook on."


def clear(book: OpenBook) -> str:
    """Empty the examples' cells, so that the workbook again calls no Python when it opens."""
    area = book.need(EXAMPLES)
    with book.batch():
        for at, row in enumerate(book.block(area)):
            if str(row[0]).startswith("="):
                book.clear(area.cell(at, 2))
    return "Cleared the examples."


def _agrees(found: Any, expected: Any) -> bool:
    if isinstance(found, float) and isinstance(expected, float):
        return math.isclose(found, expected, rel_tol=1e-4)
    return bool(found == expected)


def _named(cell: Area) -> Place:
    return Place("", cell.sheet, cell.row, cell.column)
