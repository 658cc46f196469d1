"""Which sheet of a user's workbook holds a table, and which other sheets hold data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from maintenance_tool._errors import InputError
from maintenance_tool._files.workbooks import SavedBook
from maintenance_tool._inputs.fields import TableSpec, key
from maintenance_tool._inputs.header import find_header
from maintenance_tool._inputs.numbers import looks_numeric
from maintenance_tool._inputs.raw import Grid, OtherSheet, is_blank
from maintenance_tool._messages import Message

_SEARCHED_ROWS = 200


class _Fit(NamedTuple):
    """How well a sheet suits a table, with the weightiest point first."""

    usable: bool  # it has most of the required columns, and rows below them
    visible: bool
    complete: bool
    named: bool
    columns: int


def best_sheet(book: SavedBook, spec: TableSpec, renames: Mapping[str, str]) -> Grid:
    """The visible sheet whose header fits best; of equals, the one named after the table.

    A hidden sheet is usually an old one. It is read only if no visible sheet comes near to being the table.
    """
    grids = {sheet: Grid.of(book.cells(sheet), book.source, sheet) for sheet in book.sheet_names}
    if not grids:
        raise InputError(f"{book.source} has no worksheet. Choose another file.")
    fits = {sheet: _fit(grid, spec, renames, sheet not in book.hidden_sheets) for sheet, grid in grids.items()}
    best, *equals = [sheet for sheet, fit in fits.items() if fit == max(fits.values())]
    if fits[best].usable and fits[best].complete and equals:
        raise InputError(
            f"{book.source}: the sheets {best} and {equals[0]} could both be the table. "
            f'Name the right one "{spec.title}", or put all the rows on one sheet.'
        )
    others = [sheet for sheet in grids if sheet != best and (fits[sheet].usable or _holds_data(grids[sheet]))]
    hidden = Message(
        "reading.hidden_sheet",
        '{file}: the {table} table was read from the hidden sheet "{sheet}", as no visible sheet has it. '
        "Unhide it, and check that it is current.",
        file=book.source,
        table=spec.title,
        sheet=best,
    )
    return replace(
        grids[best],
        warnings=() if fits[best].visible else (hidden,),
        hidden_rows=book.hidden_rows(best),
        other_sheets=tuple(OtherSheet(sheet, not fits[sheet].visible) for sheet in others),
    )


def _fit(grid: Grid, spec: TableSpec, renames: Mapping[str, str], visible: bool) -> _Fit:
    header = find_header(grid, spec, renames)
    if header is None:
        return _Fit(False, visible, False, False, 0)
    required = [column.name in header.positions for column in spec.columns if column.required]
    below = (row for number, row in grid.rows() if number > header.row)
    filled = any(not is_blank(cell) for row in islice(below, _SEARCHED_ROWS) for cell in row)
    complete = all(required)
    named = complete and key(grid.sheet) in (key(spec.name), key(spec.title))
    usable = filled and 2 * sum(required) >= len(required)
    return _Fit(usable, visible, complete, named, 0 if header.assumed else len(header.positions))


def _holds_data(grid: Grid) -> bool:
    """Whether a sheet has rows of figures, as a cover or a page of notes has not."""
    counts = [sum(map(looks_numeric, row)) for _, row in islice(grid.rows(), _SEARCHED_ROWS)]
    return sum(counts) > 2
