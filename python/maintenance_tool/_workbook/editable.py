"""A study that can be written to. The builder and the buttons fill sheets through the same few block operations."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from maintenance_tool._errors import InputError
from maintenance_tool._files.workbooks import Area, Book
from maintenance_tool._inputs.dates import serial
from maintenance_tool._inputs.raw import BadCell, Row
from maintenance_tool._workbook.names import find


class NoRoomError(InputError):
    """A table needs another column, and something stands in its way."""


class EditableBook(Book):
    """A workbook open in Excel, or one being built. Only values are written: the formats are already there."""

    @abstractmethod
    def _store(self, area: Area, rows: list[list[Any]]) -> None: ...

    @abstractmethod
    def _erase(self, area: Area) -> None: ...

    @abstractmethod
    def show_rows(self, area: Area, shown: bool) -> None:
        """Show or hide an area's rows."""

    @abstractmethod
    def show_columns(self, area: Area, shown: bool) -> None:
        """Show or hide an area's columns."""

    def insert_columns(self, area: Area) -> bool:
        """Push an area's columns to the right, leaving empty ones in their place. False where that cannot be done.

        Names that span the place must widen, and what was remembered of names and cells be forgotten.
        """
        return False

    def need(self, name: str) -> Area:
        """Where a name points that this release's workbooks all have."""
        area = find(self, name)
        if area is None:
            raise InputError(
                f'This workbook has no cells named "{name}": perhaps a row or a hidden sheet was deleted. '
                "Carry its inputs into a fresh one with "
                '"maintenance-tool new NEW.xlsm --from OLD.xlsm".'
            )
        return area

    def write(self, corner: Area, rows: Sequence[Row]) -> None:
        """Write a block from its top left cell. Text stays text, and None empties a cell."""
        if width := max(map(len, rows), default=0):
            block = [[*map(cell_value, row), *[None] * (width - len(row))] for row in rows]
            self._store(corner.sized(len(rows), width), block)
            self._sheets.pop(corner.sheet, None)

    def put(self, name: str, value: Any) -> None:
        """Write one named cell."""
        self.write(self.need(name), [[value]])

    def clear(self, area: Area) -> None:
        """Empty an area's cells."""
        self._erase(area)
        self._sheets.pop(area.sheet, None)

    def replace(self, area: Area, rows: Sequence[Row]) -> None:
        """Write rows from an area's top, and empty the rest of the area."""
        self.write(area, rows)
        width = max(map(len, rows), default=0)
        if rows and area.columns > width:
            self.clear(area.cell(0, width).sized(len(rows), area.columns - width))
        if area.rows > len(rows):
            self.clear(area.cell(len(rows)).sized(area.rows - len(rows), area.columns))


def cell_value(value: Any) -> Any:
    """None, text, a flag or a float. A date is its serial number, so that no cell changes its format."""
    if isinstance(value, BadCell):
        return value.shown
    if isinstance(value, date):
        return serial(value)
    if hasattr(value, "item"):
        return cell_value(value.item())
    if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
        return float(value) if value == value else None
    return value if value is None or isinstance(value, bool) else str(value) or None
