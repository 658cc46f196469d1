"""A sheet of A4 pages, written block by block from the top. A block is never split between pages."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.styles import Border, Side
from openpyxl.worksheet.pagebreak import Break

from maintenance_tool import _look
from maintenance_tool._analyses.formats import shown
from maintenance_tool._analyses.result import Chart, Figure, Table
from maintenance_tool._files.workbooks import Area
from maintenance_tool._messages import public
from maintenance_tool._reports.cells import Editable, Formula, plain
from maintenance_tool._reports.charts import native_chart
from maintenance_tool._reports.document import Document, Look
from maintenance_tool._reports.tables import Placed, TableLayout, lines, merge
from maintenance_tool._reports.template import COLUMN_WIDTH, COLUMNS, set_up_page

PAGE_POINTS = 900  # A4 less its margins, at the scale that fits the grid's width, with some to spare
_GAP, _HEADING = 10, 22
_CHART_ROW = 20
_FEW_ROWS, _PREVIEW_ROWS, _MOST_RUNNING = 10, 20, 300
_KEPT_WHOLE, _WIDOWS = 20, 4  # rows: the most of a table that is never split; the fewest that go on to a new page
_MOST_ROWS = PAGE_POINTS // _look.ROW_POINTS
_FIGURE_SPANS = {1: (10,), 2: (5, 5), 3: (4, 3, 3), 4: (3, 3, 2, 2)}


def _height(layout: TableLayout) -> float:
    note = layout.table.note
    return _GAP + _HEADING + sum(layout.heights) + (15 * lines(note, COLUMNS * COLUMN_WIDTH, 10) + 3 if note else 0)


class Page:
    """One sheet. `sheets` is that sheet, then those of its tables that needed their own."""

    def __init__(self, document: Document, sheet: Any, used_rows: int = 0) -> None:
        self.document, self.sheet, self.sheets = document, sheet, [sheet]
        self.row = used_rows + 1
        self._used = sum(sheet.row_dimensions[row].height or _look.ROW_POINTS for row in range(1, self.row))

    @staticmethod
    def first(document: Document, name: str, **texts: str) -> Page:
        """The sheet with the letterhead, given the texts of its placeholders."""
        return Page(document, document.letterhead(name, **texts), document.template.letterhead_rows)

    @staticmethod
    def titled(document: Document, name: str, title: str, widths: Sequence[float] = ()) -> Page:
        """A further sheet."""
        page = Page(document, document.new_sheet(name))
        set_up_page(page.sheet, widths or [COLUMN_WIDTH] * COLUMNS)
        document.put(page.sheet, page._take(28), 1, title, Look("Title"))
        return page

    @property
    def room(self) -> float:
        """The points left on this page."""
        return PAGE_POINTS - self._used

    def keep(self, points: float) -> None:
        """Start a new page unless so much still fits on this one."""
        if points > self.room:
            self.turn()

    def turn(self) -> None:
        """Start a new page."""
        self.sheet.row_breaks.append(Break(self.row - 1))
        self._used = 0

    def gap(self, points: float = _GAP) -> None:
        """Leave some space."""
        self._take(points)

    def _take(self, points: float) -> int:
        self.sheet.row_dimensions[self.row].height = points
        self._used += points
        self.row += 1
        return self.row - 1

    def heading(self, text: str, followed_by: float = 50) -> None:
        """A heading, on the same page as the next so many points."""
        self.keep(_GAP + _HEADING + followed_by)
        self.gap()
        self.document.put(self.sheet, self._take(_HEADING), 1, text, Look("Heading"))

    def text(self, content: str | Formula, sample: str = "Text", least_lines: int = 1) -> Area:
        """A paragraph. Give a formula the lines that its longest wording needs."""
        points = self.height_of_text(content, sample, least_lines)
        self.keep(points)
        row = self._take(points)
        self.document.put(self.sheet, row, 1, content, Look(sample, wrap=True))
        merge(self.sheet, row, 1, COLUMNS)
        return Area(self.sheet.title, row, 1)

    def height_of_text(self, content: str | Formula, sample: str = "Text", least_lines: int = 1) -> float:
        """The points that a paragraph takes."""
        size = self.document.template.samples[sample].font.sz or 11
        count = lines(self.document.say(plain(content)), COLUMNS * COLUMN_WIDTH, size * (1.1 if size > 12 else 1))
        return min(max(count, least_lines) * size * 1.36 + 3, 409)

    def paragraphs(self, heading: str, texts: Sequence[str], sample: str = "Text") -> None:
        """Paragraphs under a heading; nothing if there are none."""
        if texts:
            self.heading(heading)
        for text in texts:
            self.text(text, sample)

    def figures(
        self, figures: Sequence[Figure], value_sample: str = "Figure", label_sample: str = "Figure label", most: int = 3
    ) -> None:
        """Key figures as tiles, up to so many in a row."""
        figures = [figure for figure in figures if shown(plain(figure.value)).value is not None]
        across = math.ceil(len(figures) / math.ceil(len(figures) / most)) if figures else 1
        size = self.document.template.samples[value_sample].font.sz or 11
        for first in range(0, len(figures), across):
            chosen = figures[first : first + across]
            self.keep(60)
            self.gap(5)
            top, bottom, start = self._take(19), self._take(size * 1.6), 1
            for figure, span in zip(chosen, _FIGURE_SPANS[across], strict=False):
                seen = shown(self.document.say(plain(figure.value)), figure.format)
                value = figure.value if isinstance(figure.value, Formula) else seen.value
                for row, content, sample in ((top, figure.label, label_sample), (bottom, value, value_sample)):
                    inset = int(bool(self.document.template.samples[sample].fill.fill_type))
                    look = Look(sample, indent=inset, vertical="bottom" if row == top else "center", shrink=True)
                    self.document.put(self.sheet, row, start, content, look, seen.pattern if row == bottom else "")
                    merge(self.sheet, row, start, span)
                start += span

    def chart(self, chart: Chart, points: float = 280) -> None:
        """A chart across the page."""
        if chart.kind.endswith("bars"):
            points = max(points, 110 + 16 * len(chart.categories))
        rows = int(points // _CHART_ROW)
        self.keep(_GAP + rows * _CHART_ROW)
        self.gap()
        top = self.row - 1
        for _ in range(rows):
            self._take(_CHART_ROW)
        drawn = native_chart(self.document, chart)
        right = round((_look.pixels(COLUMN_WIDTH) - 8) * 9525)  # inside the last column, or the print grows by one
        drawn.anchor = TwoCellAnchor(
            _from=AnchorMarker(0, 0, top, 0), to=AnchorMarker(COLUMNS - 1, right, top + rows - 1, 200_000)
        )
        self.sheet.add_chart(drawn)

    def table(self, table: Table, start_here: bool = False, reserve: float = 0) -> Placed:
        """A table with its heading and note. One that fills more than a page gets a sheet of its own.

        So does a long one that must `start_here` and has no room beside the points in `reserve`. Either way, its
        first rows stay on this page.
        """
        table = self._said(table)
        title = table.title + (" (internal)" if table.internal else "")
        narrow = len(table.columns) <= COLUMNS
        room = self.room - reserve if start_here and len(table.rows) > _FEW_ROWS else PAGE_POINTS
        if narrow and len(table.rows) <= _MOST_ROWS and (placed := self._on_grid(table, title, room)):
            return placed
        placed = self._on_own_sheet(table, title)
        pointer = self.document.say(
            public(
                "table.elsewhere",
                'All {count:,} rows are on the sheet "{sheet}".',
                count=len(table.rows),
                sheet=placed.sheet,
            )
        )
        # A copy of an editable cell would look as if changing it had an effect.
        if narrow and not any(isinstance(cell, Editable) for row in table.rows[:_PREVIEW_ROWS] for cell in row):
            for count in range(_PREVIEW_ROWS if start_here else _FEW_ROWS, 2, -1):
                if self._on_grid(replace(table, rows=table.rows[:count], note=pointer), title, self.room - reserve):
                    return placed
        self.heading(title, 20)
        self.text(pointer, "Note")
        return placed

    def running_table(self, table: Table) -> None:
        """A table that goes on from page to page, with its header on each. A very long one gets a sheet of its own."""
        table = self._said(table)
        if len(table.columns) > COLUMNS or not _KEPT_WHOLE < len(table.rows) <= _MOST_RUNNING:
            self.table(table)
            return
        layout, first = TableLayout(table, self.document.language), 0
        header, *heights = layout.heights
        extra = _height(layout) - sum(heights) + header
        while first < len(heights):
            self.keep(extra + sum(heights[first : first + _FEW_ROWS]))
            last = first + max(int(np.searchsorted(np.cumsum(heights[first:]), self.room - extra)), 1)
            if 0 < len(heights) - last < _WIDOWS < last - first - _WIDOWS:
                last = len(heights) - _WIDOWS
            marked, note = [at - first for at in table.highlight], table.note if last >= len(heights) else ""
            piece = replace(table, rows=table.rows[first:last], highlight=marked, note=note, spans=layout.spans)
            self._on_grid(piece, table.title, math.inf)
            if (first := last) < len(heights):
                self.turn()

    def _said(self, table: Table) -> Table:
        """In the document's language, which the layout depends on."""
        say = self.document.say

        def cell(content: Any) -> Any:
            return (
                replace(content, value=cell(content.value)) if isinstance(content, Figure | Formula) else say(content)
            )

        if self.document.language.is_plain:
            return table
        columns, rows = (
            [(say(label), format) for label, format in table.columns],
            [list(map(cell, row)) for row in table.rows],
        )
        return replace(table, title=say(table.title), columns=columns, rows=rows, note=say(table.note))

    def height_of(self, table: Table) -> float:
        """The points that a table takes on a page."""
        return _height(TableLayout(self._said(table), self.document.language)) if len(table.columns) <= COLUMNS else 0

    def _on_grid(self, table: Table, title: str, room: float) -> Placed | None:
        """Draw a table, unless it needs more than this room."""
        layout = TableLayout(table, self.document.language)
        if (height := _height(layout)) > room:
            return None
        self.heading(title, height - _GAP - _HEADING)
        placed = layout.draw(self.document, self.sheet, self.row)
        self.row += len(layout.heights)
        self._used += sum(layout.heights)
        if table.note:
            self.text(table.note, "Note")
        return placed

    def _on_own_sheet(self, table: Table, title: str) -> Placed:
        layout = TableLayout(table, self.document.language, own_sheet=True)
        page = Page.titled(self.document, table.title, title, layout.widths)
        sheet = page.sheet
        if table.note:
            row = page._take(14 * lines(table.note, sum(layout.widths), 10) + 4)
            self.document.put(sheet, row, 1, table.note, Look("Note", wrap=True))
            merge(sheet, row, 1, len(layout.widths))
        placed = layout.draw(self.document, sheet, page.row)
        sheet.print_title_rows, sheet.freeze_panes = f"{page.row}:{page.row}", f"A{page.row + 1}"
        sheet.page_setup.orientation = "landscape" if layout.is_wide else "portrait"
        self.sheets.append(sheet)
        return placed

    def signatures(self, parties: Sequence[str]) -> None:
        """A line for each party to sign on, two in a row."""
        for first in range(0, len(parties), 2):
            self.keep(80)
            self.gap(55)
            row = self._take(18)
            for party, start in zip(parties[first : first + 2], (1, 7), strict=False):
                label = public("signature.line", "{party}: name, date and signature", party=party)
                self.document.put(self.sheet, row, start, label, Look("Note", shrink=True))
                merge(self.sheet, row, start, 4)
                for column in range(start, start + 4):
                    self.sheet.cell(row, column).border = Border(top=Side("thin", color=_look.MUTED))
