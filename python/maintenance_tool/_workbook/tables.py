"""Writes rows into a table that is already on a sheet, whose columns the user may have moved or added to."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from maintenance_tool._errors import InputError
from maintenance_tool._files.workbooks import Cells
from maintenance_tool._inputs.columns import clean_text
from maintenance_tool._inputs.fields import TableSpec, key
from maintenance_tool._inputs.header import find_header
from maintenance_tool._inputs.raw import Grid, Row, is_blank
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._workbook.editable import EditableBook


def column_names(spec: TableSpec, header: Row) -> list[str]:
    """What each of a header's columns is: a declared column's name, or else its own text."""
    found = find_header(Grid.of([header]), spec, {})
    declared = {position: name for name, position in found.positions.items()} if found else {}
    return [declared.get(at) or key(clean_text(text)) for at, text in enumerate(header)]


def write_table(book: EditableBook, name: str, spec: TableSpec, rows: Sequence[Row]) -> None:
    """Replace a table's rows. `rows` starts with its own header, and nothing in it may be lost."""
    area = book.need(name)
    ours = column_names(spec, book.block(area)[0])
    header, *body = rows or [[]]
    theirs = column_names(spec, header)
    for at, column in enumerate(theirs):
        if column not in ours and any(at < len(row) and not is_blank(row[at]) for row in body):
            raise InputError(f'The {spec.title} table on the sheet has no column "{header[at]}". Insert it first.')
    sources = [theirs.index(column) if column and column in theirs else None for column in ours]
    block = [[row[at] if at is not None and at < len(row) else None for at in sources] for row in body]
    book.replace(area.cell(1).sized(1, area.columns).to_bottom, block)


def checked_rows(table: InputTable) -> Cells:
    """A table as the reader understood it, with the columns that its file had."""
    columns = [column for column in table.spec.columns if table.heading(column.name)]
    values: list[Any] = [table[column.name] for column in columns]
    values = [
        [{True: "yes", False: "no"}.get(cell) for cell in each] if column.kind == "flag" else each
        for column, each in zip(columns, values, strict=True)
    ]
    return [[column.heading for column in columns], *map(list, zip(*values, strict=True))]
