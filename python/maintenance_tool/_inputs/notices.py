"""Warnings that say what was read from a file and what was not."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

from maintenance_tool._errors import Place
from maintenance_tool._inputs.fields import TableSpec
from maintenance_tool._inputs.header import Header
from maintenance_tool._inputs.raw import Grid
from maintenance_tool._messages import Message

_MOST_LISTED = 12


def some(items: Sequence[str]) -> str:
    """The first few of these, with commas between them."""
    shown = ", ".join(items[:_MOST_LISTED])
    more = len(items) - _MOST_LISTED
    return Message("reading.and_more", "{shown} and {more:,} more", shown=shown, more=more) if more > 0 else shown


def hidden_rows(grid: Grid, spec: TableSpec, rows: Sequence[int]) -> Message:
    """Rows of data that the user cannot see."""
    runs = [[row for _, row in run] for _, run in groupby(enumerate(rows), lambda pair: pair[1] - pair[0])]
    return Message(
        "reading.hidden_rows",
        "{place}: {count:# hidden row|# hidden rows} of the {table} table {count:was|were} read with the others "
        "({count:row|rows} {rows}). Hiding or filtering leaves nothing out: delete what should not count.",
        place=str(Place(grid.source, grid.sheet)),
        count=len(rows),
        table=spec.title,
        rows=some([f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]),
    )


def no_header(grid: Grid, spec: TableSpec, header: Header) -> Message:
    """What the columns of a file without a header were taken for."""
    found = [(header.positions[each.name], each.label) for each in spec.columns if each.name in header.positions]
    return Message(
        "reading.no_header",
        "{place} has no header row, and was read as {pairs}. If that is wrong, add a header row.",
        place=str(Place(grid.source, grid.sheet)),
        pairs="; ".join(f"{label}={header.texts[at]}" for at, label in sorted(found)),
    )


def unread_sheets(grids: Sequence[Grid]) -> Iterator[Message]:
    """For each workbook, the sheets of data that none of these tables came from."""
    for source in dict.fromkeys(grid.source for grid in grids if grid.other_sheets):
        own = [grid for grid in grids if grid.source == source]
        read = list(dict.fromkeys(grid.sheet for grid in own))
        others = dict.fromkeys(sheet for grid in own for sheet in grid.other_sheets if sheet.name not in read)
        if others:
            yield Message(
                "reading.unread_sheets",
                "{file}: the {read_count:sheet|sheets} {read} {read_count:was|were} read, and the {count:sheet|sheets} "
                "{unread} {count:was|were} not. Copy any rows that should count to a sheet that is read.",
                file=source,
                read_count=len(read),
                read=some([f'"{name}"' for name in read]),
                count=len(others),
                unread=some([_sheet_name(*sheet) for sheet in others]),
            )


def _sheet_name(name: str, hidden: bool) -> str:
    return Message("reading.hidden_name", '"{sheet}" (hidden)', sheet=name) if hidden else f'"{name}"'
