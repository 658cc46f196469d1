"""The workbook that is open in Excel, through xlwings. Every call to Excel is slow, so cells move in blocks."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from maintenance_tool import _look
from maintenance_tool._files.workbooks import LAST_ROW, Area, Cells
from maintenance_tool._inputs.columns import is_error_text
from maintenance_tool._inputs.raw import from_excel
from maintenance_tool._workbook.editable import EditableBook

_MANY_ROWS = 25_000  # beyond this, the used range may be formatting alone
_MARK = "mt_mark_{}"
_MOST_MARKS = 25
_OUR_NOTE = "MaintenanceTool: "


class OpenBook(EditableBook):
    """An xlwings book."""

    def __init__(self, book: Any) -> None:
        super().__init__("")
        self._book = book
        self._references: dict[str, str | None] = {}

    def _range(self, area: Area) -> Any:
        return self._book.sheets[area.sheet].range(area.address.replace("$", ""))

    def _reference(self, name: str) -> str | None:
        if name not in self._references:
            names = self._book.names
            self._references[name] = names[name].refers_to if name in names else None
        return self._references[name]

    def _load(self, sheet: str) -> Cells:
        last = self._book.sheets[sheet].used_range.last_cell
        rows, columns = last.row, last.column
        if rows > _MANY_ROWS:
            rows = max(self._range(Area(sheet, LAST_ROW, at)).end("up").row for at in range(1, columns + 1))
        cells = _values(self._range(Area(sheet, 1, 1, max(rows, 2), max(columns, 2))))
        return [list(map(from_excel, row)) for row in cells]

    def _store(self, area: Area, rows: Cells) -> None:
        # Excel reads what it is given as if typed. The apostrophe keeps "=1+1" and "1-3" as text.
        typed = [[f"'{cell}" if isinstance(cell, str) else cell for cell in row] for row in rows]
        if area.rows * area.columns > 1:
            self._range(area).value = typed
        else:  # a plain value also suits a merged cell, which cannot be cleared in part
            self._range(area).value = "" if typed[0][0] is None else typed[0][0]

    def _erase(self, area: Area) -> None:
        self._range(area).clear_contents()

    def show_rows(self, area: Area, shown: bool) -> None:
        self._range(area).row_height = _look.ROW_POINTS * shown

    def show_columns(self, area: Area, shown: bool) -> None:
        self._range(area).column_width = 11 * shown

    def mark(self, faults: Sequence[tuple[Area, str]]) -> None:
        """Colour faulty input cells and note why, in place of the earlier marks. Names follow inserted rows."""
        names = self._book.names
        for name in map(_MARK.format, range(1, _MOST_MARKS + 1)):
            if name not in names:
                break
            if area := Area.parse(names[name].refers_to):
                cell = self._range(area)
                cell.color = f"#{_look.INPUT_FILL}"
                if cell.note and cell.note.text.startswith(_OUR_NOTE):
                    cell.note.delete()
            names[name].delete()
        for number, (area, reason) in enumerate(faults[:_MOST_MARKS], 1):
            names.add(_MARK.format(number), f"={area}")
            cell = self._range(area)
            cell.color = f"#{_look.FAULT_FILL}"
            if not cell.note:  # a user's own note stays
                cell.add_note(_OUR_NOTE + reason)

    def open_file(self, path: Path) -> None:
        """Show a report in Excel. It is written already, so a refusal is no failure."""
        with suppress(Exception):
            self._book.app.books.open(str(path))


def _values(cells: Any) -> Cells:
    """A block's values, with each error as its text. xlwings would otherwise give a blank."""
    if sys.platform != "darwin":
        return cells.options(ndim=2, err_to_str=True).value
    # On a Mac, xlwings 0.37.8 raises TypeError for err_to_str on more than one row.
    rows = zip(cells.options(ndim=2).value, cells.api.string_value.get(), strict=True)
    return [[text if is_error_text(text) else value for value, text in zip(*row, strict=True)] for row in rows]
