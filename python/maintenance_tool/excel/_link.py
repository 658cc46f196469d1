"""Calls to a running Excel. Each crosses to another process, so these make as few as they can."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from functools import cache, cached_property, partial
from typing import Any

from maintenance_tool._files.workbooks import LAST_ROW, Area, Cells
from maintenance_tool._inputs.columns import is_error_text
from maintenance_tool._inputs.raw import from_excel
from maintenance_tool.excel import _xlwings

_MANY_CELLS = 100_000  # beyond this, a used range may be formatting alone
_LONGEST_ADDRESS = 255
_LAST_LINE = "end"


def link_to(book: Any) -> Link:
    """The link that suits an xlwings book."""
    return ComLink(book) if hasattr(getattr(book.impl, "api", None), "_oleobj_") else Link(book)


def _address(area: Area) -> str:
    return area.address.replace("$", "")


class Link:
    """Through xlwings' own interface, which is all that a Mac has."""

    cells_at_once = 100_000  # a Mac fails on about two million values
    holds_excel = False  # whether the user must wait until Python ends

    def __init__(self, book: Any) -> None:
        self.book = book

    def _range(self, area: Area) -> Any:
        return self.book.sheets[area.sheet].range(_address(area))

    def listed_names(self) -> dict[str, str] | None:
        """Every defined name in lower case, from the workbook's VBA. The first release's cannot list them."""
        with suppress(Exception):
            quoted = self.book.name.replace("'", "''")
            *lines, last = self.book.app.macro(f"'{quoted}'!MtNames")().splitlines()
            if last == _LAST_LINE:
                return {name.lower(): reference for name, _, reference in (line.partition("\t") for line in lines)}
        return None

    def reference(self, name: str) -> str | None:
        """What one defined name refers to."""
        names = self.book.names
        return names[name].refers_to if name in names else None

    def set_name(self, name: str, area: Area | None) -> None:
        """Define a name, or delete it."""
        if area:
            self.book.names.add(name, f"={area}")
        else:
            self.book.names[name].delete()

    def used(self, sheet: str) -> Area:
        """From A1 to the last value, or somewhat further."""
        last = self.book.sheets[sheet].used_range.last_cell
        rows, columns = last.row, last.column
        if rows * columns > 10 * _MANY_CELLS and not self.filters(sheet):  # the search passes over filtered rows
            rows = max(self._range(Area(sheet, LAST_ROW, at)).end("up").row for at in range(1, columns + 1))
        return Area(sheet, 1, 1, rows, columns)

    def read(self, area: Area) -> Cells:
        """An area's values, with each error as its text. xlwings would otherwise give a blank."""
        cells = self._range(area)
        if sys.platform != "darwin":
            return [list(map(from_excel, row)) for row in cells.options(ndim=2, err_to_str=True).value]
        # On a Mac an error has no value, and its text is in the user's language, or ### in a narrow column.
        values = cells.options(ndim=2).value
        texts = iter(_flat(cells.api.string_value.get()))
        return [[_or_error(value, next(texts)) for value in row] for row in values]

    def write(self, area: Area, values: Any) -> None:
        """Rows that fill an area, or one cell's value."""
        self._range(area).value = values

    def clear(self, areas: Sequence[Area]) -> None:
        """Empty areas of one sheet."""
        for area in areas:
            self._range(area).clear_contents()

    def resize(self, areas: Sequence[Area], of_rows: bool, size: float) -> None:
        """Set the height or width of areas of one sheet."""
        for area in areas:
            setattr(self._range(area), "row_height" if of_rows else "column_width", size)

    def colour(self, cells: Sequence[Area], colour: str) -> None:
        """Fill cells of one sheet."""
        for cell in cells:
            self._range(cell).color = f"#{colour}"

    def add_note(self, cell: Area, text: str) -> None:
        """Add a note, unless the cell has one."""
        if not (target := self._range(cell)).note:
            target.add_note(text)

    def delete_note(self, cell: Area, start: str) -> None:
        """Delete a cell's note, if it starts so."""
        if (note := self._range(cell).note) and note.text.startswith(start):
            note.delete()

    def filters(self, sheet: str) -> list[Callable[[], object]]:
        """For each filter that hides rows of a sheet, the call that shows them."""
        if sys.platform != "darwin":
            return []
        api = self.book.sheets[sheet].api
        return [api.show_all_data] if api.filter_mode.get() is True else []

    def enter(self, cell: Area, formula: str) -> None:
        """Enter a formula, spelt as English Excel spells it."""
        self._range(cell).formula = formula

    def formulas(self, area: Area) -> dict[Area, Callable[[], None]]:
        """For each cell that starts with "=", the call that enters it again as it is now."""
        try:
            kind, found = self._formulas(area, "Formula2")  # Formula would turn a dynamic array into one value
        except Exception:  # an Excel from before those
            kind, found = self._formulas(area, "Formula")
        texts = ((area.cell(*divmod(at, area.columns)), text) for at, text in enumerate(_flat(found)))
        return {cell: partial(self._set, cell, kind, text) for cell, text in texts if str(text).startswith("=")}

    def _formulas(self, area: Area, kind: str) -> tuple[str, Any]:
        return kind, getattr(self._range(area), kind.lower())

    def _set(self, cell: Area, kind: str, formula: str) -> None:
        setattr(self._range(cell), kind.lower(), formula)

    def show_status(self, text: str | bool) -> None:
        """Write in the status bar. False gives it back to Excel."""
        self.book.app.status_bar = text

    def ignore_cancel_key(self) -> None:
        """Keep Esc from breaking into the VBA that waits for us. Excel undoes this once that has ended."""

    def window(self) -> int:
        """Excel's main window on Windows."""
        return 0

    def is_in_front(self) -> bool:
        """Whether a key was meant for Excel. On Windows the key's reader has made sure."""
        return sys.platform != "darwin" or self.book.app.api.frontmost.get() is True


def _flat(cells: Any) -> Iterator[Any]:
    """AppleScript gives one cell bare, and one row as a flat list."""
    if isinstance(cells, list | tuple):
        for each in cells:
            yield from _flat(each)
    else:
        yield cells


def _or_error(value: Any, text: Any) -> Any:
    if value is None and str(text).startswith("#"):
        return text if is_error_text(text) else "#VALUE!"
    return value


class ComLink(Link):
    """On Windows, straight to Excel's objects: xlwings makes some thirty calls to write one block."""

    cells_at_once = 500_000
    holds_excel = True

    def __init__(self, book: Any) -> None:
        super().__init__(book)
        self._separator = ","
        self._sheet = cache(lambda name: self._sheets.Item(name))

    @cached_property
    def _sheets(self) -> Any:
        return self.book.api.Worksheets

    @cached_property
    def _names(self) -> Any:
        return self.book.api.Names

    @cached_property
    def _app(self) -> Any:
        return self.book.api.Application

    @cached_property
    def _functions(self) -> Any:
        return self._app.WorksheetFunction

    def _cells(self, area: Area) -> Any:
        return self._sheet(area.sheet).Range(_address(area))

    def _unions(self, areas: Sequence[Area]) -> Iterator[Any]:
        """Several areas to a range. Excel wants their addresses joined by the list separator of the user's region."""
        groups: list[list[str]] = []
        for address in map(_address, areas):
            if not groups or len(",".join([*groups[-1], address])) > _LONGEST_ADDRESS:
                groups.append([])
            groups[-1].append(address)
        for group in groups:
            sheet = self._sheet(areas[0].sheet)
            try:
                cells = sheet.Range(self._separator.join(group))
            except Exception:
                self._separator = ";"
                cells = sheet.Range(self._separator.join(group))
            yield cells

    def reference(self, name: str) -> str | None:
        try:
            return self._names.Item(name).RefersTo
        except Exception as error:
            if getattr(error, "hresult", None) != -2147352567:  # Excel's own refusal, and not a lost connection
                raise
            return None

    def set_name(self, name: str, area: Area | None) -> None:
        if area:
            self._names.Add(name, f"={area}")
        else:
            self._names.Item(name).Delete()

    def used(self, sheet: str) -> Area:
        cells = self._sheet(sheet).UsedRange
        found = Area.parse(f"A!{cells.Address}")  # None for whole rows or columns
        found = found or Area("", cells.Row, cells.Column, cells.Rows.Count, cells.Columns.Count)
        rows, columns = found.row + found.rows - 1, found.column + found.columns - 1
        if rows * columns > _MANY_CELLS:
            rows = self._enough(rows, 1_000, lambda first: Area(sheet, first, 1, rows - first + 1, columns))
        if rows * columns > _MANY_CELLS:
            columns = self._enough(columns, 64, lambda first: Area(sheet, 1, first, rows, columns - first + 1))
        return Area(sheet, 1, 1, rows, columns)

    def _enough(self, most: int, count: int, beyond: Callable[[int], Area]) -> int:
        """How many rows or columns hold every value. Unlike End and Find, CountA sees the rows that a filter hides."""
        while count < most and self._functions.CountA(self._cells(beyond(count + 1))):
            count *= 4
        return min(count, most)

    def read(self, area: Area) -> Cells:
        cells = self._cells(area)
        engine = _xlwings.load().engines["excel"].impl
        rows = engine.clean_value_data(_as_rows(cells.Value), datetime, None, None, True)
        return [list(map(from_excel, row)) for row in unrounded(rows, cells)]

    def write(self, area: Area, values: Any) -> None:
        self._cells(area).Value2 = values

    def clear(self, areas: Sequence[Area]) -> None:
        for cells in self._unions(areas):
            cells.ClearContents()

    def resize(self, areas: Sequence[Area], of_rows: bool, size: float) -> None:
        for cells in self._unions(areas):
            setattr(cells, "RowHeight" if of_rows else "ColumnWidth", size)

    def colour(self, cells: Sequence[Area], colour: str) -> None:
        for each in self._unions(cells):
            each.Interior.Color = int.from_bytes(bytes.fromhex(colour), "little")

    def add_note(self, cell: Area, text: str) -> None:
        if (target := self._cells(cell)).Comment is None:
            target.AddComment(text)

    def delete_note(self, cell: Area, start: str) -> None:
        if (note := self._cells(cell).Comment) is not None and note.Text().startswith(start):
            note.Delete()

    def filters(self, sheet: str) -> list[Callable[[], object]]:
        own = self._sheet(sheet)
        tables = own.ListObjects  # a table's filter shows in the sheet's FilterMode only while it holds the active cell
        found = [tables.Item(number).AutoFilter for number in range(1, tables.Count + 1)]
        return [each.ShowAllData for each in (*found, own) if each is not None and each.FilterMode]

    def enter(self, cell: Area, formula: str) -> None:
        self._cells(cell).Formula = formula

    def _formulas(self, area: Area, kind: str) -> tuple[str, Any]:
        return kind, getattr(self._cells(area), kind)

    def _set(self, cell: Area, kind: str, formula: str) -> None:
        setattr(self._cells(cell), kind, formula)

    def show_status(self, text: str | bool) -> None:
        self._app.StatusBar = text

    def ignore_cancel_key(self) -> None:
        self._app.EnableCancelKey = 0  # xlDisabled

    def window(self) -> int:
        return int(self._app.Hwnd)


def _as_rows(values: Any) -> Any:
    return values if isinstance(values, tuple) else ((values,),)


def unrounded(rows: Cells, cells: Any) -> Cells:
    """Mends what a COM range's Value gave: it rounds currency to four decimals. Value2 alone cannot tell a date."""
    if not any(type(cell) is Decimal for row in rows for cell in row):
        return rows
    pairs = zip(rows, _as_rows(cells.Value2), strict=True)
    return [[exact if type(cell) is Decimal else cell for cell, exact in zip(*pair, strict=True)] for pair in pairs]
