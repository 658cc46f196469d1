"""Inputs as found, before any checking."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence, Set
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from maintenance_tool._errors import Place

Row = Sequence[Any]
SPACES = (" ", "  ")  # as delimiters: any run of at least so many spaces
_ERROR_CODES = range(-2146826288, -2146826188)  # Excel's errors 2000 to 2099


@dataclass(frozen=True)
class BadCell:
    """A cell that holds no usable value, such as #REF!."""

    shown: str
    message: str


def error_cell(code: str) -> BadCell:
    """A cell that shows an Excel error."""
    return BadCell(code, f"the cell shows the Excel error {code}. Mend its formula or type the value.")


def from_excel(cell: Any) -> Any:
    """A cell as xlwings gives it on Windows: currency is Decimal, and a newer error such as #SPILL! is its code."""
    if type(cell) is int and cell in _ERROR_CODES:
        return "#SPILL!" if cell == _ERROR_CODES[45] else "#VALUE!"
    return float(cell) if isinstance(cell, Decimal) else cell


def is_blank(cell: object) -> bool:
    """True for an empty cell, or one with only spaces."""
    return cell is None or (isinstance(cell, str) and not cell.strip())


class OtherSheet(NamedTuple):
    """A sheet of data in the workbook that a table was taken from."""

    name: str
    hidden: bool


@dataclass(frozen=True)
class Grid:
    """Rows of cells that hold a table somewhere, each with its row or line number. It can be read repeatedly."""

    rows: Callable[[], Iterable[tuple[int, Row]]]
    source: str = ""
    sheet: str = ""
    left: int = 1
    delimiter: str = ""  # set for a text file
    warnings: tuple[str, ...] = ()
    hidden_rows: Set[int] = frozenset()  # by number; the reader warns of those that hold data
    other_sheets: tuple[OtherSheet, ...] = ()  # the reader warns of those that no table reads
    labelled: bool = False  # its numbers are LabelledRows, which must be kept as they are

    @staticmethod
    def of(rows: Sequence[Row], source: str = "", sheet: str = "", top: int = 1, left: int = 1) -> Grid:
        """A grid from rows held in memory."""
        return Grid(lambda: enumerate(rows, top), source, sheet, left)

    def cells(self) -> list[list[Any]]:
        """All the rows, without the blank ones at the end."""
        rows = [list(row) for _, row in self.rows()]
        while rows and all(map(is_blank, rows[-1])):
            rows.pop()
        return rows


@dataclass
class RawInputs:
    """One analysis's settings and tables, by name."""

    settings: dict[str, tuple[Any, Place]] = field(default_factory=dict)
    tables: dict[str, Grid] = field(default_factory=dict)
    note: str = ""  # where an example's data come from
    borrowed: RawInputs | None = None
    is_example: bool = False  # still marked as one of our examples, in whole or in part
    account: str = ""  # how some of them were made from other data
