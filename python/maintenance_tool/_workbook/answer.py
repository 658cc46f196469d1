"""Puts a result on its analysis's sheet, in a number of block writes that does not grow with its rows."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from maintenance_tool._analyses.analysis import Analysis
from maintenance_tool._analyses.formats import Shown, shown, shown_rows, storable
from maintenance_tool._analyses.result import Result, Table
from maintenance_tool._workbook import marked_rows as marked
from maintenance_tool._workbook import supplier_view
from maintenance_tool._workbook.editable import EditableBook
from maintenance_tool._workbook.names import find, part_name, table_area, table_name
from maintenance_tool._workbook.sheet_charts import fill_chart
from maintenance_tool._workbook.tables import column_names

FIGURES = 6
DETAIL_ROWS = 3_000
FIRST_WIDTH, OTHER_WIDTH = 27, 11  # of the columns that the tables stand in
_TABLE_ROWS = 200
_NOTE_CHARACTERS = 560
_MORE = "The rest is listed with the tables."
_INTERNAL = " (internal: not in the customer's quote)"


def show_result(book: EditableBook, analysis: Analysis, result: Result, internal: bool = False) -> None:
    """Write the headline, key figures, charts and tables. What is internal is written only when it is asked for."""

    def name(part: str) -> str:
        return part_name(analysis, part)

    result = supplier_view.for_supplier(result) if internal else result.for_customer()
    _show_texts(book, analysis, result)
    charts = {chart.key: chart for chart in result.charts}
    for number, key in enumerate((book.at(book.need(name("charts"))) or "").splitlines(), 1):
        fill_chart(book, book.need(name(f"chart.{number}")), charts.get(key))
    if analysis.beside:
        header = book.need(name("beside"))
        rows = range(header.row + 1, max(result.beside, default=0) + 1)
        below = header.cell(1).sized(1, header.columns).to_bottom
        book.replace(below, [list(map(storable, result.beside.get(row, ()))) for row in rows])


def wipe_supplier_view(book: EditableBook, analysis: Analysis) -> bool:
    """Take it off the sheet, if it is there. This must not wait for a calculation, which may be slow or fail."""
    showing = book.at(find(book, part_name(analysis, "headline"))) == supplier_view.HEADLINE
    if showing:
        _show_texts(book, analysis, Result("Not calculated yet."))
    return showing


def _show_texts(book: EditableBook, analysis: Analysis, result: Result) -> None:
    # These cells share their rows with the settings, so deleting a setting's row takes some with it.
    for part, text in (("headline", result.headline), ("notes", _notes(result))):
        if area := find(book, part_name(analysis, part)):
            book.write(area, [[text]])
    _show_figures(book, analysis, result)
    details = book.need(part_name(analysis, "details"))
    book.replace(details.to_bottom, list(_details(result, details.columns - 1))[:DETAIL_ROWS])


def _show_figures(book: EditableBook, analysis: Analysis, result: Result) -> None:
    """Each figure has its label above it, and its format in a marker at the end of its row."""
    figures = [
        (each.label, seen) for each in result.figures if (seen := shown(each.value, each.format)).value is not None
    ]
    figures += [("", Shown(None))] * FIGURES
    markers = book.need(part_name(analysis, "figure_markers"))
    letters: dict[int, str] = {}  # by row
    for number, (label, seen) in enumerate(figures[:FIGURES], 1):
        value = find(book, part_name(analysis, f"figure.{number}"))
        if value is None:
            continue
        if value.row - 1 in letters or value.row == markers.row:  # the row of its label is gone
            seen = Shown(None)
        else:
            book.write(value.cell(-1), [[label]])
        book.write(value, [[seen.value]])
        letters[value.row] = letters.get(value.row, "") + marked.letter(seen) * 2
    book.write(markers, [[letters.get(row)] for row in range(markers.row, markers.row + markers.rows)])


def unfold_used_columns(book: EditableBook, analysis: Analysis) -> None:
    """Show the main table's rarely used columns that hold something, so that no input counts unseen."""
    for spec in (spec for spec in analysis.tables if spec.name == analysis.main_table):
        area = table_area(book, table_name(analysis, spec)) or book.need(table_name(analysis, spec))
        header, *rows = book.below(area)
        rare = {column.name for column in spec.columns if column.advanced}
        for at, name in enumerate(column_names(spec, header)):
            if name in rare and any(row[at] is not None for row in rows):
                book.show_columns(area.cell(0, at), True)


def _notes(result: Result) -> str:
    """Warnings come first, and whatever does not fit is pointed to."""
    lines = [*(f"Warning: {warning}" for warning in result.warnings), *result.notes]
    while len(lines) > 1 and sum(len(line) + 30 for line in lines) > _NOTE_CHARACTERS:
        lines.pop()
    if len(lines) < len(result.warnings) + len(result.notes):
        lines.append(_MORE)
    return "\n".join(f"\N{BULLET} {line}" for line in lines)


def _details(result: Result, width: int) -> Iterator[list[Any]]:
    def paragraphs(heading: str, texts: Sequence[str], kind: str) -> Iterator[list[Any]]:
        if texts and heading:
            yield marked.text_row(heading, marked.HEADING, width)
        for text in texts:
            for line in textwrap.wrap(
                text, round(1.1 * (FIRST_WIDTH + OTHER_WIDTH * (width - 1))), subsequent_indent="   "
            ):
                yield marked.text_row(line, kind, width)
        if texts or not heading:
            yield marked.text_row("", marked.PLAIN, width)

    yield from paragraphs("Warnings", result.warnings, marked.WARNING)
    if _notes(result).endswith(_MORE):
        yield from paragraphs("Notes", result.notes, marked.PLAIN)
    for table in result.tables:
        if table.rows:
            yield marked.text_row(table.title + _INTERNAL * table.internal, marked.HEADING, width)
            yield from _table(replace(table, rows=table.rows[:_TABLE_ROWS]), width)
            more = len(table.rows) - _TABLE_ROWS
            notes = [f"The report has {more:,} more rows."] * (more > 0) + [table.note] * bool(table.note)
            yield from paragraphs("", notes, marked.NOTE)
    yield from paragraphs("Assumptions", result.assumptions, marked.PLAIN)


def _table(table: Table, width: int) -> Iterator[list[Any]]:
    """Text spills into empty neighbours: rightwards from the first column, leftwards from the others."""
    rows = [row[:width] for row in shown_rows(table)]
    labels = [label for label, _ in table.columns][:width]
    sizes = [
        max(len(str(row[at])) if isinstance(row[at].value, str) else 0 for row in rows) for at in range(len(labels))
    ]
    spans = [1] * len(labels)

    def room(at: int) -> int:
        return spans[at] * (OTHER_WIDTH + 1) + (FIRST_WIDTH - OTHER_WIDTH) * (at == 0)

    while sum(spans) < width and (tight := max(range(len(spans)), key=lambda at: sizes[at] / room(at))) >= 0:
        if sizes[tight] <= room(tight) - 1:
            break
        spans[tight] += 1
    homes = [0, *(sum(spans[: at + 1]) - 1 for at in range(1, len(spans)))]
    headers = [textwrap.wrap(label, room(at) - 1, break_long_words=False) for at, label in enumerate(labels)]
    depth = max(map(len, headers))
    for line in range(-depth, 0):
        cells: list[Any] = [None] * width
        for home, header in zip(homes, headers, strict=True):
            cells[home] = header[line] if -line <= len(header) else None
        yield [marked.HEADER * sum(spans), *cells]
    for number, row in enumerate(rows):
        # A text too long for its room goes on in further rows.
        pieces = [
            [Shown(line) for line in textwrap.wrap(cell.value, math.ceil(room(at) * 1.1))]
            if isinstance(cell.value, str)
            else [cell]
            for at, cell in enumerate(row)
        ]
        for line in range(max(1, *map(len, pieces))):
            seen = [Shown(None)] * sum(spans)
            for home, piece in zip(homes, pieces, strict=True):
                seen[home] = piece[line] if line < len(piece) else Shown(None)
            yield marked.table_row(seen, number in table.highlight)
