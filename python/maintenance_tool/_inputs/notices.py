"""Warnings that say what was read from a file and what was not."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from maintenance_tool._errors import Place
from maintenance_tool._inputs.columns import quoted
from maintenance_tool._inputs.fields import Field, TableSpec
from maintenance_tool._inputs.header import Header
from maintenance_tool._inputs.raw import Grid
from maintenance_tool._messages import Message, sentences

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


def _rows(grid: Grid, rows: Sequence[tuple[int, str]]) -> dict[str, Any]:
    """The arguments for a message about these rows, each with its number and its words."""
    form = "row {}" if grid.sheet or not grid.delimiter else "line {}"
    shown = [f"{form.format(number)} ({quoted(text)})" for number, text in rows]
    return {"place": str(Place(grid.source, grid.sheet)), "count": len(rows), "rows": some(shown)}


def notes_left_out(grid: Grid, rows: Sequence[tuple[int, str]]) -> Message:
    """Rows of words alone."""
    return Message(
        "reading.notes_left_out",
        "{place}: {rows} {count:was|were} left out, as {count:a heading or a note|headings or notes}. "
        "A row that should count needs its figures.",
        **_rows(grid, rows),
    )


def names_read(grid: Grid, rows: Sequence[tuple[int, str]]) -> Message:
    """Rows of one name among rows of figures, in a table that needs no more than a name."""
    return Message(
        "reading.names_read",
        "{place}: {rows} {count:has a name alone, and was|have a name alone, and were} read as data. "
        "If such a row is a heading or a note, delete it.",
        **_rows(grid, rows),
    )


def totals_left_out(grid: Grid, rows: Sequence[tuple[int, str]]) -> Message:
    """Totals that could have passed for data."""
    return Message(
        "reading.totals_left_out",
        "{place}: {rows} {count:looks like a total, and was|look like totals, and were} left out. "
        "If such a row is data, fill it in and give it another name.",
        **_rows(grid, rows),
    )


def totals_read(grid: Grid, rows: Sequence[tuple[int, str]]) -> Message:
    """Data that could be totals."""
    return Message(
        "reading.totals_read",
        "{place}: {rows} {count:looks like a total, but was|look like totals, but were} read as data. "
        "If such a row is a total, delete it: it counts twice.",
        **_rows(grid, rows),
    )


def cut_short(place: Place, length: int, width: int) -> Message:
    """A last line that ends early."""
    return Message(
        "reading.cut_short",
        "{place}: the last line has only {length} of the {width} values that the others have. "
        "Check that the file was not cut short.",
        place=str(place),
        length=length,
        width=width,
    )


def unused_columns(place: Place, names: Sequence[str], hints: Sequence[Message]) -> Message:
    """Columns with values that have no part in the result."""
    unused = Message(
        "reading.unused_columns",
        "{place}: the {count:column|columns} {columns} {count:was|were} not used.",
        place=str(place),
        count=len(names),
        columns=some(names),
    )
    return sentences(unused, *hints) if hints else unused


def no_heading(letters: str) -> Message:
    """A column that has no header, as `unused_columns` names it."""
    return Message("reading.no_heading", "{letters} (no header)", letters=letters)


def likely_column(theirs: str, ours: Field) -> Message:
    """A hint for `unused_columns`."""
    return Message("reading.likely_column", 'If "{theirs}" is "{ours}", rename it.', theirs=theirs, ours=ours.heading)


def void_rows(theirs: str, mark: str) -> Message:
    """A hint for `unused_columns`."""
    template = 'Rows with "{mark}" under "{theirs}" count like all the others. Delete them if they should not.'
    return Message("reading.void_rows", template, theirs=theirs, mark=mark)


def unit_in_cells(theirs: str) -> Message:
    """A hint for `unused_columns`."""
    return Message(
        "reading.unit_in_cells", 'If "{theirs}" holds readings, take the unit out of its cells.', theirs=theirs
    )


def read_as(place: Place, theirs: str, ours: Field) -> Message:
    """A pasted column whose own header is none of ours."""
    return Message(
        "reading.read_as",
        '{place}: the values under "{theirs}" were read as "{ours}", the header above it. If they are not, move them.',
        place=str(place),
        theirs=theirs,
        ours=ours.heading,
    )


def not_scaled(place: Place, theirs: str, ours: Field) -> Message:
    """A header that may scale its numbers."""
    return Message(
        "reading.not_scaled",
        '{place}: the numbers under "{theirs}" were taken as they stand, as "{ours}".',
        place=str(place),
        theirs=theirs,
        ours=ours.heading,
    )


def hinted_mark(place: Place, mark: str, column: str) -> Message:
    """A decimal mark that only an unused column shows."""
    return Message(
        "reading.hinted_mark",
        '{place}: numbers such as 1{mark}170 were read with "{mark}" as the decimal mark, as in the column '
        '"{column}". If that is wrong, --set decimal_mark={other}.',
        place=str(place),
        mark=mark,
        column=column,
        other="comma" if mark == "." else "point",
    )


def likely_thousands(place: Place, value: float, mark: str) -> Message:
    """An amount with three decimals, in a file that may mix its decimal marks."""
    return Message(
        "reading.likely_thousands",
        '{place}: "{text}" was read as {value:g}, because "{mark}" is the decimal mark of other numbers in the file. '
        "If it is {thousands:.0f}, type it so, and any others like it.",
        place=str(place),
        text=f"{value:.3f}".replace(".", mark),
        value=value,
        mark=mark,
        thousands=value * 1000,
    )


def mixed_currencies(place: Place, signs: Sequence[str]) -> Message:
    """Amounts in more than one currency."""
    return Message(
        "reading.mixed_currencies",
        "{place}: amounts are in {signs} and {last}. None was converted.",
        place=str(place),
        signs=", ".join(signs[:-1]),
        last=signs[-1],
    )


def other_currency(place: Place, sign: str, currency: str) -> Message:
    """Amounts in another currency than the study's."""
    return Message(
        "reading.other_currency",
        "{place}: amounts are in {sign}, but the currency is {currency}. None was converted.",
        place=str(place),
        sign=sign,
        currency=currency,
    )
