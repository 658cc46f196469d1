"""The file in which a team shares its lifetimes. It is a study with the library's sheets alone."""

from __future__ import annotations

import os
from pathlib import Path

from maintenance_tool._analyses.lifetime_inputs import LIBRARY
from maintenance_tool._analyses.result import Result
from maintenance_tool._errors import InputError
from maintenance_tool._files.access import check_output, one_at_a_time, write_whole
from maintenance_tool._files.workbooks import Cells, SavedBook, open_book
from maintenance_tool._workbook.build import library_bytes
from maintenance_tool._workbook.contents import Contents
from maintenance_tool._workbook.editable import NoRoomError
from maintenance_tool._workbook.library import as_rows, library_of, merged
from maintenance_tool._workbook.moving import moved
from maintenance_tool._workbook.names import find, table_area, table_name
from maintenance_tool._workbook.package import Package
from maintenance_tool._workbook.patched_book import PatchedBook
from maintenance_tool._workbook.study import holds_an_analysis, is_study
from maintenance_tool._workbook.tables import column_names, write_table

_TABLE = table_name(None, LIBRARY)


def check_path(path: Path) -> None:
    """Refuse a path unless it is new, or holds a library."""
    check_output(path)
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path} cannot be a library file. Give a name that ends in .xlsx; studies import it.")
    if os.path.exists(path):
        _opened(path)


def save(path: Path, result: Result) -> list[str]:
    """Add a result's lifetimes to a library file, which need not exist yet. Returns the warnings."""
    rows = as_rows(result)
    with one_at_a_time(path):
        if os.path.exists(path):
            content, warnings = _with_rows(*_opened(path), rows)
        else:
            content, warnings = library_bytes(Contents(tables={_TABLE: rows})), []
        write_whole(path, content)
    return warnings


def _opened(path: Path) -> tuple[SavedBook, Package]:
    book = open_book(path)
    if not book or not is_study(book) or holds_an_analysis(book) or not find(book, _TABLE):
        raise InputError(
            f"{path} holds more or other than a lifetime library, and is never overwritten. Name a library file, "
            "and use it with --library or the Import library button."
        )
    package = Package.open(path)
    if package is None:
        raise InputError(f"{path} is in another format than its name says. Open it and save it as an Excel workbook.")
    return book, package


def _with_rows(book: SavedBook, package: Package, new: Cells) -> tuple[bytes, list[str]]:
    """Only the cells of these lifetimes change."""
    rows, replaced = merged(LIBRARY, library_of(book).tables[_TABLE], new)
    patched = PatchedBook(book, package)
    try:
        write_table(patched, _TABLE, LIBRARY, rows)
    except NoRoomError as no_room:
        return _in_new_layout(book, package, rows, no_room)
    warnings = []
    if replaced and _has_formulas(book, package):
        warnings.append(
            f"{book.source}: formulas in the library still have their earlier values. If any rests on a lifetime "
            "that was replaced, open the file in Excel and save it."
        )
    return patched.to_bytes(), warnings


def _has_formulas(book: SavedBook, package: Package) -> bool:
    area = table_area(book, _TABLE)
    assert area
    declared = {column.name for column in LIBRARY.columns}
    names = dict(enumerate(column_names(LIBRARY, book.block(area)[0]), area.column))
    return any(row > area.row and names.get(column) in declared for row, column in package.formula_cells(area.sheet))


def _in_new_layout(book: SavedBook, package: Package, rows: Cells, no_room: NoRoomError) -> tuple[bytes, list[str]]:
    """In format version 1 the age bands stand where a new column would go. The file moves only if all of it can."""
    contents, left = moved(book, package, [], with_buttons=False)
    if left:
        raise InputError("\n  ".join([f"{no_room} Nothing was saved, because a new layout would lose:", *left]))
    contents.tables[_TABLE] = rows
    warning = (
        f"{book.source} had no room for a new column, so its age bands now have a sheet of their own. Your columns "
        "and comments are kept; colours and widths of your own are not."
    )
    return library_bytes(contents), [warning]
