"""Writes rows into a table that is already on a sheet, whose columns the user may have moved or added to."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from maintenance_tool._analyses.formats import listed
from maintenance_tool._errors import InputError, Place
from maintenance_tool._files.workbooks import Area, Cells
from maintenance_tool._inputs.columns import clean_text
from maintenance_tool._inputs.fields import TableSpec, key
from maintenance_tool._inputs.header import find_header
from maintenance_tool._inputs.raw import Grid, Row, is_blank
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._workbook.editable import EditableBook, NoRoomError, cell_value
from maintenance_tool._workbook.names import neighbours, table_area

_MOST_RUNS = 8


def column_names(spec: TableSpec, header: Row) -> list[str]:
    """What each of a header's columns is: a declared column's name, or else its own text."""
    found = find_header(Grid.of([header]), spec, {})
    declared = {position: name for name, position in found.positions.items()} if found else {}
    return [declared.get(at) or key(clean_text(text)) for at, text in enumerate(header)]


def column_keys(spec: TableSpec, header: Row) -> list[tuple[str, int]]:
    """The same, numbered where several columns have one heading or none."""
    names = column_names(spec, header)
    return [(name, names[:at].count(name)) for at, name in enumerate(names)]


def write_table(book: EditableBook, name: str, spec: TableSpec, rows: Sequence[Row]) -> None:
    """Replace a table's rows. `rows` starts with its own header, and nothing in it may be lost.

    A column that the sheet lacks is added. Rows and columns that already agree are left alone, with their formulas.
    """
    header, *body = rows or [[]]
    theirs = column_keys(spec, header)
    ours = column_keys(spec, book.block(_area(book, name))[0])
    used = {at for row in body for at, cell in enumerate(row) if not is_blank(cell)}
    lacking = [header[at] for at, column in enumerate(theirs) if column not in ours and at in used]
    if headings := [heading for heading in lacking if not is_blank(heading)]:
        _add_columns(book, name, spec, headings)
    area = _area(book, name)
    on_sheet, *old = book.below(area) or [[]]
    ours = column_keys(spec, on_sheet)
    if any(at >= len(theirs) or theirs[at] not in ours for at in used):
        raise InputError(f"A column for the {spec.title} table has values but no heading. Give it one.")
    sources = [theirs.index(column) if column in theirs else None for column in ours]
    new = [[row[at] if at is not None and at < len(row) else None for at in sources] for row in body]
    new += [[None] * area.columns] * (len(old) - len(new))
    _write_changes(book, area.cell(1), old, new)


def _area(book: EditableBook, name: str) -> Area:
    return table_area(book, name) or book.need(name)


def _add_columns(book: EditableBook, name: str, spec: TableSpec, headings: list[Any]) -> None:
    """At the table's right if that is free, with a column to spare; or else inside it, so that its name widens."""
    area = _area(book, name)
    room = area.cell(0, area.columns).sized(1, len(headings) + 1)
    beside = [other.column for other in neighbours(book, name) if other.sheet == area.sheet]
    taken = any(room.column <= column < room.column + room.columns for column in beside)
    if taken or any(not is_blank(cell) for row in book.below(room) for cell in row):
        named = book.need(name)
        room = named.cell(0, named.columns - 1).sized(1, len(headings))
        if not book.insert_columns(room):
            quoted = listed([f'"{heading}"' for heading in headings], len(headings))
            raise NoRoomError(
                f"{Place(book.source, area.sheet, room.row, room.column)}: the {spec.title} table lacks {quoted}, and "
                "has no room at its right. Insert a column here for each, with that heading, and try again."
            )
    book.write(room, [headings])


def _write_changes(book: EditableBook, corner: Area, old: Cells, new: Cells) -> None:
    """Write the rows and columns that differ, in a number of blocks that does not grow with the table."""
    changed = [
        (down, across)
        for down, row in enumerate(new)
        for across, cell in enumerate(row)
        if cell_value(cell) != (cell_value(old[down][across]) if down < len(old) else None)
    ]
    column_runs = _runs({across for _, across in changed})
    for rows in _runs({down for down, _ in changed}):
        for columns in column_runs:
            block = [row[columns.start : columns.stop] for row in new[rows.start : rows.stop]]
            book.write(corner.cell(rows.start, columns.start), block)


def _runs(positions: set[int]) -> list[range]:
    """Neighbouring positions joined; or all in one, if they are too scattered."""
    starts = sorted(at for at in positions if at - 1 not in positions)
    ends = sorted(at + 1 for at in positions if at + 1 not in positions)
    if len(starts) > _MOST_RUNS:
        return [range(starts[0], ends[-1])]
    return list(map(range, starts, ends))


def checked_rows(table: InputTable) -> Cells:
    """A table as the reader understood it, with the columns that its file had."""
    columns = [column for column in table.spec.columns if table.heading(column.name)]
    values: list[Any] = [table[column.name] for column in columns]
    values = [
        [{True: "yes", False: "no"}.get(cell) for cell in each] if column.kind == "flag" else each
        for column, each in zip(columns, values, strict=True)
    ]
    return [[column.heading for column in columns], *map(list, zip(*values, strict=True))]
