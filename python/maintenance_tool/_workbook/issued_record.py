"""Adds a version to the record of issued quotes: in a study, open or saved, or in a file of its own."""

from __future__ import annotations

import csv
import io
import os
from pathlib import Path
from typing import Any

from maintenance_tool._analyses.quote import ANALYSIS
from maintenance_tool._analyses.quote.issued import ISSUED, Version
from maintenance_tool._errors import InputError
from maintenance_tool._files.access import check_output, one_at_a_time, write_whole
from maintenance_tool._files.delimited import delimited_grid
from maintenance_tool._files.workbooks import Book, Cells, SavedBook, open_book
from maintenance_tool._inputs.columns import clean_text
from maintenance_tool._inputs.fields import same_name
from maintenance_tool._inputs.header import find_header
from maintenance_tool._inputs.raw import Grid
from maintenance_tool._workbook.editable import EditableBook
from maintenance_tool._workbook.names import table_area, table_name
from maintenance_tool._workbook.package import Package
from maintenance_tool._workbook.patched_book import PatchedBook
from maintenance_tool._workbook.tables import column_names
from maintenance_tool._workbook.unread import fresh_study_command

_TABLE = table_name(ANALYSIS, ISSUED)


def lacks_record(book: Book) -> str:
    """The cause and the remedy, if a study has no such table."""
    if table_area(book, _TABLE):
        return ""
    return (
        f"{book.source or 'This workbook'} has no sheet {ISSUED.title}. Get a study that has one with "
        f"{fresh_study_command(book)}"
    )


def add_to_book(book: EditableBook, version: Version) -> None:
    """Write below the table's last row. No other cell changes."""
    area = table_area(book, _TABLE)
    assert area
    old = Grid.of(book.below(area)).cells()
    book.write(area.cell(len(old)), _below(old, version, book.source or "This workbook"))


def _below(old: Cells, version: Version, source: str) -> Cells:
    """A version's rows in the order of an existing table's columns."""
    names, (_, *rows) = column_names(ISSUED, old[0]) if old else [], version.rows()
    if lacking := [column.label for column in ISSUED.columns if column.name not in names]:
        raise InputError(f'{source}: the {ISSUED.title} table has no column "{lacking[0]}". Put it back.')
    reference, number = names.index("reference"), names.index("version")
    taken = {(same_name(clean_text(row[reference])), clean_text(row[number])) for row in old if len(row) >= len(names)}
    if (same_name(version.reference), str(version.number)) in taken:
        raise InputError(
            f"{source}: version {version.number} of {version.reference} has been issued meanwhile. Run this again."
        )
    cells = [dict(zip((column.name for column in ISSUED.columns), row, strict=True)) for row in rows]
    return [[row.get(name) for name in names] for row in cells]


def check_path(path: Path) -> None:
    """Refuse, before any work is done, a file that cannot keep the record."""
    check_output(path)
    if path.suffix.lower() != ".csv":
        _opened(path)


def add_to_file(path: Path, version: Version, encoding: str | None = None) -> None:
    """To a study, or to a CSV file, which need not exist yet."""
    with one_at_a_time(path):
        if path.suffix.lower() == ".csv":
            content = _as_text(path, version, encoding)
        else:
            patched = PatchedBook(*_opened(path))
            add_to_book(patched, version)
            content = patched.to_bytes()
        write_whole(path, content)


def _opened(path: Path) -> tuple[SavedBook, Package]:
    apart = f"keep the record apart with {ISSUED.flag} FILE.csv."
    book = open_book(path) if os.path.exists(path) else None
    package = book and Package.open(path)
    if not book or not package:
        raise InputError(f"{path} cannot keep the record of issued quotes. Name an .xlsx or .xlsm study, or {apart}")
    if cause := lacks_record(book):
        raise InputError(f"{cause}, or {apart}")
    return book, package


def _as_text(path: Path, version: Version, encoding: str | None) -> bytes:
    """The file's own rows and then the new ones, with its delimiter and its decimal mark."""
    rows, delimiter = version.rows(), ","
    if os.path.exists(path) and os.path.getsize(path):
        grid = delimited_grid(path, ISSUED, {}, encoding)
        header = find_header(grid, ISSUED, {})
        if not header or not grid.delimiter.strip(" "):
            raise InputError(f"{path} is no record of issued quotes, and is never overwritten. Choose another name.")
        if grid.warnings:  # its code page is a guess, and a wrong one would garble the earlier quotes for good
            raise InputError(
                f"{path} is not saved as UTF-8, so adding to it could garble its names. Save it as CSV UTF-8, or name "
                "its code page: --set encoding=cp1252."
            )
        table, delimiter = [list(row) for number, row in grid.rows() if number >= header.row], grid.delimiter
        new, fee = _below(table, version, str(path)), column_names(ISSUED, table[0]).index("fee")
        mark = "," if delimiter != "," and any("," in row[fee] for row in table if len(row) > fee) else "."
        rows = [*grid.cells(), *([*row[:fee], _amount(row[fee], mark), *row[fee + 1 :]] for row in new)]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([_amount(cell, ".") for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig", errors="replace")


def _amount(cell: Any, mark: str) -> Any:
    """Never with three decimals, which could be taken for a thousand."""
    if not isinstance(cell, float):
        return cell
    text = f"{cell:.12g}"
    return (text + "0" * (len(text.partition(".")[2]) == 3)).replace(".", mark)
