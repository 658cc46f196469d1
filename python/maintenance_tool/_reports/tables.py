"""Draws a table: on a page's grid of equal columns, or on a sheet of its own when it is too long or too wide."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from openpyxl.worksheet.merge import MergedCellRange

from maintenance_tool import _look
from maintenance_tool._analyses.formats import Shown, shown_rows
from maintenance_tool._analyses.result import Figure, Table
from maintenance_tool._files.workbooks import Area
from maintenance_tool._languages import Language
from maintenance_tool._reports.cells import Editable, Formula, plain
from maintenance_tool._reports.document import Document, Look
from maintenance_tool._reports.template import COLUMN_WIDTH, COLUMNS

_WIDEST_TEXT = 60
_PORTRAIT_WIDTH = 135
_TALLEST_ROW = 409  # Excel's limit, in points


def lines(text: str, width: float, size: float = 11) -> int:
    """How many lines a text takes in cells so many characters wide. It errs towards more."""
    fitting = max(int(width * 1.08 * 11 / size), 1)
    return sum(1 if len(line) <= fitting else len(textwrap.wrap(line, fitting)) for line in text.split("\n"))


def merge(sheet: Any, row: int, column: int, columns: int) -> None:
    """Join cells of one row. They keep the styles that they have."""
    if columns > 1:
        sheet.merged_cells.ranges.add(
            MergedCellRange(sheet, Area("", row, column, 1, columns).address.replace("$", ""))
        )


@dataclass(frozen=True)
class Placed:
    """Where a table's rows were drawn, for formulas to refer to."""

    sheet: str
    top: int
    height: int
    columns: Sequence[int]

    def column(self, at: int) -> Area:
        """One of the table's columns, without its header."""
        return Area(self.sheet, self.top, self.columns[at], self.height)

    def cell(self, row: int, at: int) -> Area:
        """One of its cells."""
        return self.column(at).cell(row)


class TableLayout:
    """A table's column spans and row heights. Its cells may be Formulas and Editables."""

    def __init__(self, table: Table, language: Language, own_sheet: bool = False) -> None:
        self.table = table
        self._shown = shown_rows(replace(table, rows=[[plain(cell) for cell in row] for row in table.rows]))
        self._is_text = [format == "text" for _, format in table.columns]
        longest = [max((len(str(row[at])) for row in self._shown), default=0) for at in range(len(table.columns))]
        if own_sheet:
            self.spans = [1] * len(longest)
            self.widths = [min(max(size + 3, COLUMN_WIDTH + 1), _WIDEST_TEXT) for size in longest]
            self.widths[0] += max(COLUMNS * COLUMN_WIDTH - sum(self.widths), 0)
        else:
            self.spans = list(table.spans) or self._share_out(longest)
            self.widths = [span * COLUMN_WIDTH for span in self.spans]
        self._labels = [language.hyphenated(e[0], width) for e, width in zip(table.columns, self.widths, strict=True)]
        header = max(lines(label, width - 1.5, 10) for label, width in zip(self._labels, self.widths, strict=True))
        if not language.is_plain:
            self._shown = [
                [
                    cell._replace(value=language.hyphenated(cell.value, width)) if isinstance(cell.value, str) else cell
                    for cell, width in zip(row, self.widths, strict=True)
                ]
                for row in self._shown
            ]
        self._lines = [
            [
                lines(cell.value, width - 1.5) if isinstance(cell.value, str) else 1
                for cell, width in zip(row, self.widths, strict=True)
            ]
            for row in self._shown
        ]
        self.heights = [
            13.5 * header + 6,
            *(min(_look.ROW_POINTS * max(row) + 0.75, _TALLEST_ROW) for row in self._lines),
        ]

    @property
    def is_wide(self) -> bool:
        """Whether it prints better in landscape."""
        return sum(self.widths) > _PORTRAIT_WIDTH

    def _share_out(self, longest: list[int]) -> list[int]:
        """Give each column one of the grid's; the rest go to those that lack most, then evenly."""
        spans = [1] * len(longest)
        for _ in range(COLUMNS - len(spans)):
            lack = [
                min(size + 1.5, 2 * _WIDEST_TEXT) / (span * COLUMN_WIDTH)
                for size, span in zip(longest, spans, strict=True)
            ]
            tight = max(range(len(spans)), key=lack.__getitem__)
            spans[tight if lack[tight] > 1 else min(range(len(spans)), key=lambda at: (spans[at] - (at == 0), at))] += 1
        return spans

    def draw(self, document: Document, sheet: Any, top: int) -> Placed:
        """Write the header at the row `top`, and the rows below it."""
        starts = [1 + sum(self.spans[:at]) for at in range(len(self.spans))]
        for down, height in enumerate(self.heights):
            sheet.row_dimensions[top + down].height = height
        columns = list(zip(starts, self.spans, self._is_text, strict=True))

        def put(row: int, at: int, content: Any, sample: str, pattern: str, wrap: bool) -> None:
            start, span, is_text = columns[at]
            # Text spills into empty neighbours, so cells are merged only where it must wrap.
            home = start if is_text or wrap else start + span - 1
            shrink = not wrap and not isinstance(plain(content), str)
            # LibreOffice prints an indent on the right in some cells and not in others.
            look = Look(sample, "left" if is_text else "right", wrap, int(is_text), shrink=shrink)
            for column in range(start, start + span):
                document.put(sheet, row, column, content if column == home else None, look, pattern)
            if wrap:
                merge(sheet, row, start, span)

        for at, label in enumerate(self._labels):
            put(top, at, label, "Table header", "", wrap=True)
        marked = set(self.table.highlight)
        for down, (cells, shown) in enumerate(zip(self.table.rows, self._shown, strict=True)):
            for at, (cell, seen) in enumerate(zip(cells, shown, strict=True)):
                content = _content(cell, seen)
                wrap = self._lines[down][at] > 1 or (self._is_text[at] and columns[at][1] > 1 and _is_number(seen))
                put(top + 1 + down, at, content, "Marked row" if down in marked else "Table row", seen.pattern, wrap)
        homes = [start if is_text else start + span - 1 for start, span, is_text in columns]
        return Placed(sheet.title, top + 1, len(self._shown), homes)


def _is_number(seen: Shown) -> bool:
    """Numbers and dates do not spill."""
    return seen.value is not None and not isinstance(seen.value, str)


def _content(cell: Any, seen: Shown) -> Any:
    inner = cell.value if isinstance(cell, Figure) else cell
    return inner if isinstance(inner, Formula | Editable) else seen.value
