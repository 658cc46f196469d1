"""Warns of what users may believe a study to say, but it does not: deleted inputs, copied sheets, stray columns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from maintenance_tool._analyses.analysis import Analysis, example_inputs
from maintenance_tool._analyses.formats import listed
from maintenance_tool._errors import InputError, Place
from maintenance_tool._files.workbooks import Area, Book, SavedBook
from maintenance_tool._inputs.columns import clean_text
from maintenance_tool._inputs.fields import TableSpec, key
from maintenance_tool._inputs.raw import Grid, is_blank
from maintenance_tool._messages import Message
from maintenance_tool._workbook.names import (
    find,
    neighbours,
    setting_name,
    table_area,
    table_name,
    twin,
    was_deleted,
)


def fresh_study_command(book: Book) -> str:
    """The command that moves a study's inputs to a fresh one."""
    ending = "xlsx" if book.source.lower().endswith(".xlsx") else "xlsm"
    return f'"maintenance-tool new NEW.{ending} --from OLD.{ending}"'


def study_warnings(book: Book, analysis: Analysis, tables: Sequence[TableSpec]) -> Iterator[Message]:
    """The warnings about an analysis's settings, and about those of its tables that are read from this book."""
    yield from _deleted(book, analysis, tables)
    yield from _hidden_settings(book, analysis)
    yield from _shared_rows(book, analysis, tables)
    for spec in tables:
        yield from _columns_outside(book, table_name(analysis, spec), spec)
    if isinstance(book, SavedBook):
        yield from _edited_copies(book, analysis, tables)


def _source(book: Book) -> str:
    return book.source or "This workbook"


def _deleted(book: Book, analysis: Analysis, tables: Sequence[TableSpec]) -> Iterator[Message]:
    """A lost library needs no warning: a part that is looked up there gets a fault."""
    gone = [each.label for each in analysis.all_settings if was_deleted(book, setting_name(analysis, each))]
    gone += [each.title for each in tables if not each.shared and was_deleted(book, table_name(analysis, each))]
    if gone:
        yield Message(
            "study.deleted_inputs",
            "{source}: the cells of {inputs} have been deleted, and count as blank. Undo that, or get them back with "
            "{command}.",
            source=_source(book),
            inputs=listed(gone),
            command=fresh_study_command(book),
        )


def _hidden_settings(book: Book, analysis: Analysis) -> Iterator[Message]:
    for setting in analysis.all_settings:
        area = find(book, setting_name(analysis, setting))
        if area and not setting.internal and area.row in book.hidden_rows(area.sheet) and not is_blank(book.at(area)):
            yield Message(
                "study.hidden_setting",
                "{place}: this row is hidden, but its value was used. Unhide it, and clear it if it should not count.",
                place=str(Place(book.source, area.sheet, area.row, area.column, setting.label)),
            )


def _shared_rows(book: Book, analysis: Analysis, tables: Sequence[TableSpec]) -> Iterator[Message]:
    """Format version 1 put tables side by side. A row that was deleted there leaves no trace."""
    by_sheet: dict[str, dict[str, Area]] = {}
    for spec in tables:
        if not spec.shared and (area := find(book, table_name(analysis, spec))):
            by_sheet.setdefault(area.sheet, {})[spec.name] = area
    for sheet, areas in by_sheet.items():
        if len(areas) < 2:
            continue
        lengths = {name: len(Grid.of(book.below(area)).cells()) for name, area in areas.items()}
        filled = [spec for spec in tables if lengths.get(spec.name, 0) > 1]
        if len(filled) > 1 and not _as_in_the_example(analysis, lengths):
            yield Message(
                "study.shared_rows",
                "{place}: {tables} share their rows, so a row deleted from one is also lost from the other. Check "
                "both, then give each its own sheet with {command}.",
                place=str(Place(book.source, sheet)),
                tables=listed([spec.title for spec in filled]),
                command=fresh_study_command(book),
            )


def _as_in_the_example(analysis: Analysis, lengths: dict[str, int]) -> bool:
    example = example_inputs(analysis).tables
    return all(length == (len(example[name].cells()) if name in example else 1) for name, length in lengths.items())


def _columns_outside(book: Book, name: str, spec: TableSpec) -> Iterator[Message]:
    """Columns of numbers, or with one of the table's headings, that an empty column parts from it."""
    area = table_area(book, name)
    if area is None:
        return
    others = [other for other in neighbours(book, name) if other.sheet == area.sheet]
    end = area.column + area.columns
    header, *rows = book.cells(area.sheet)[area.row - 1 :] or [[]]
    for column, heading in enumerate(header[end - 1 :], end):
        if not isinstance(heading, str) or is_blank(heading):
            continue
        if any(area.column < other.column <= column for other in others):
            break
        cells = [row[column - 1] for row in rows if len(row) >= column and not is_blank(row[column - 1])]
        declared = any(key(heading) in each.keys for each in spec.columns)
        if cells and (declared or all(isinstance(cell, int | float) for cell in cells)):
            yield Message(
                "study.column_outside",
                '{place}: the column "{heading}" stands apart from the {table} table, and was not used. If it '
                "belongs to the table, move it next to the last column.",
                place=str(Place(book.source, area.sheet, area.row, column)),
                heading=clean_text(heading),
                table=spec.title,
            )


def _edited_copies(book: SavedBook, analysis: Analysis, tables: Sequence[TableSpec]) -> Iterator[Message]:
    labels = {setting_name(analysis, each): each.label for each in analysis.all_settings}
    labels |= {table_name(analysis, each): each.title for each in tables}
    areas = {name: area for name in labels if (area := find(book, name))}
    in_use = {area.sheet for reference in book.names.values() if (area := Area.parse(reference))}
    in_use |= {area.sheet for area in areas.values()}
    for sheet in book.sheet_names:
        if sheet in book.hidden_sheets or (sheet in in_use and sheet not in book.local_names):
            continue
        differing = []
        with suppress(InputError):  # a sheet that cannot be read is no reason to stop: it is not needed
            for name, area in areas.items():
                copied = _copied(book, sheet, name, area, sheet in in_use)
                if copied and _input(book, name, copied) != _input(book, name, area):
                    differing.append(name)
        if differing:
            yield Message(
                "study.copy_not_read",
                '{source}: the sheet "{copy}" was not read. It is a copy of "{original}", and differs in {inputs}. '
                'Make your changes on "{original}", or delete the copy.',
                source=book.source,
                copy=sheet,
                original=areas[differing[0]].sheet,
                inputs=listed([labels[name] for name in differing]),
            )


def _copied(book: SavedBook, sheet: str, name: str, area: Area, in_use: bool) -> Area | None:
    """An input's cells on a copy. Some programs copy a sheet without its names: then its name and title tell."""
    if found := twin(book, sheet, name):
        return found
    title = Area(area.sheet, 1, 2)
    if in_use or key(area.sheet) not in key(sheet) or is_blank(book.at(title)):
        return None
    return area._replace(sheet=sheet) if book.at(title) == book.at(title._replace(sheet=sheet)) else None


def _input(book: Book, name: str, area: Area) -> list[list[Any]]:
    rows = book.below(area) if name.endswith(".table") else [[book.at(area)]]
    return [[None if is_blank(cell) else cell for cell in row] for row in rows if not all(map(is_blank, row))]
