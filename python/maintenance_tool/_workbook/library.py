"""The lifetime library: adding to it, and the file in which a team shares it.

A library file is a study with the Library sheet alone, so it carries the same format version.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from maintenance_tool._analyses.lifetime_inputs import LIBRARY, LIFETIME_TABLES
from maintenance_tool._analyses.result import Result
from maintenance_tool._errors import InputError
from maintenance_tool._files.access import check_output
from maintenance_tool._files.workbooks import Book, Cells, open_book
from maintenance_tool._inputs.columns import clean_text
from maintenance_tool._inputs.fields import TableSpec, same_name
from maintenance_tool._inputs.raw import Grid, Row, is_blank
from maintenance_tool._workbook.build import library_bytes
from maintenance_tool._workbook.contents import Contents
from maintenance_tool._workbook.input_sheets import HIDDEN_SHEET, LIBRARY_SHEET
from maintenance_tool._workbook.study import is_study, table_name
from maintenance_tool._workbook.tables import column_names


def library_of(book: Book) -> Contents:
    """A study's library and age bands."""
    areas = {name: book.locate(name) for name in (table_name(None, spec) for spec in LIFETIME_TABLES)}
    return Contents(tables={name: Grid.of(book.below(area)).cells() for name, area in areas.items() if area})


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
    """The old table with the new rows, which replace those of the same component and profile; and how many they did."""
    ours, theirs = column_names(spec, old[0]), column_names(spec, new[0])
    added = [[dict(zip(theirs, row, strict=False)).get(column) for column in ours] for row in new[1:]]

    def identity(row: Row) -> tuple[str, ...]:
        cells = dict(zip(ours, row, strict=False))
        return tuple(same_name(clean_text(cells.get(name))) for name in ("component", "profile"))

    fresh = set(map(identity, added))
    rows = [row for row in old[1:] if not all(map(is_blank, row))]
    kept = [row for row in rows if identity(row) not in fresh]
    return [old[0], *kept, *added], len(rows) - len(kept)


def library_file_with(path: Path, result: Result) -> bytes:
    """What a library file holds once a result's lifetimes are added. It need not exist yet."""
    check_output(path)
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path} cannot be a library file. Give a name that ends in .xlsx; studies import it.")
    contents = Contents()
    if path.exists():
        book = open_book(path)
        if not book or not is_study(book) or set(book.sheet_names) - {LIBRARY_SHEET, "Age bands", HIDDEN_SHEET}:
            raise InputError(
                f"{path} holds more or other than a lifetime library, and is never overwritten. Name a library file, "
                "and use it with --library or the Import library button."
            )
        contents = library_of(book)
    contents.tables[table_name(None, LIBRARY)] = merged(LIBRARY, contents.table(None, LIBRARY), as_rows(result))[0]
    return library_bytes(contents)
