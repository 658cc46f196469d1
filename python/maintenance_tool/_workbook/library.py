"""Adding to the lifetime library, in a study or in a team's file."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from maintenance_tool._analyses.lifetime_inputs import LIBRARY, LIFETIME_TABLES
from maintenance_tool._analyses.result import Result
from maintenance_tool._errors import InputError
from maintenance_tool._files.workbooks import Book, Cells
from maintenance_tool._inputs.columns import clean_text
from maintenance_tool._inputs.fields import TableSpec, same_name
from maintenance_tool._inputs.raw import Grid, Row, is_blank
from maintenance_tool._workbook.contents import Contents
from maintenance_tool._workbook.names import table_area, table_name
from maintenance_tool._workbook.tables import column_names

_OF_THE_PART = {"crt_months", "part_number"}  # these outlast a new life


def library_of(book: Book) -> Contents:
    """A study's library and age bands. A table that has been deleted is empty."""
    tables = {}
    for name in (table_name(None, spec) for spec in LIFETIME_TABLES):
        area = table_area(book, name)
        tables[name] = (Grid.of(book.below(area)).cells() if area else []) or [[]]
    return Contents(tables=tables)


def as_rows(result: Result) -> Cells:
    """A result's `library_rows` as a table."""
    if not (lifetimes := result.library_rows):
        raise InputError(
            " ".join(
                [
                    "This result has no lifetime to save to the library.",
                    *([result.no_library_rows] if result.no_library_rows else result.warnings),
                ]
            )
        )
    return [
        [each.heading for each in LIBRARY.columns],
        *([row.get(each.name) for each in LIBRARY.columns] for row in lifetimes),
    ]


def merged(spec: TableSpec, old: Cells, new: Sequence[Row]) -> tuple[Cells, int]:
    """The old table with the new rows, and how many of its own they replaced.

    A new row takes the place of the one with the same component and profile, and keeps that row's cells in the user's
    own columns, its CRT and its part number. No row moves, so comments and notes stay beside the right part.
    """
    theirs = column_names(spec, new[0])
    added = [dict(zip(theirs, row, strict=False)) for row in new[1:]]
    ours = column_names(spec, old[0])
    lacking = [
        at for at, name in enumerate(theirs) if name not in ours and any(not is_blank(row.get(name)) for row in added)
    ]
    header, ours = [*old[0], *(new[0][at] for at in lacking)], [*ours, *(theirs[at] for at in lacking)]
    rows = [[*row, *[None] * (len(header) - len(row))] for row in old[1:]]
    places = defaultdict(list)
    for row in rows:
        places[_identity(dict(zip(ours, row, strict=True)))].append(row)
    replaced = [row for identity in set(map(_identity, added)) for row in places[identity]]
    declared = {column.name for column in spec.columns} - _OF_THE_PART
    for row in replaced:
        row[:] = [None if name in declared else cell for name, cell in zip(ours, row, strict=True)]
    for cells in added:
        if free := places[_identity(cells)]:
            row = free.pop(0)
        else:
            rows.append(row := [None] * len(header))
        row[:] = [cell if is_blank(cells.get(name)) else cells[name] for name, cell in zip(ours, row, strict=True)]
    return [header, *rows], len(replaced)


def _identity(cells: dict[str, object]) -> tuple[str, ...]:
    return tuple(same_name(clean_text(cells.get(name))) for name in ("component", "profile"))
