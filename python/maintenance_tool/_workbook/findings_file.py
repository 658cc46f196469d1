"""The file that carries findings to `quote --findings`. It is a study with the Findings sheet alone."""

from __future__ import annotations

import os
from pathlib import Path

from maintenance_tool._analyses.handing_on import FINDINGS, Row
from maintenance_tool._errors import InputError
from maintenance_tool._files.access import check_output, one_at_a_time, write_whole
from maintenance_tool._files.workbooks import open_book
from maintenance_tool._workbook.build import findings_bytes
from maintenance_tool._workbook.findings import TABLE, merged, table_of
from maintenance_tool._workbook.names import find
from maintenance_tool._workbook.package import Package
from maintenance_tool._workbook.patched_book import PatchedBook
from maintenance_tool._workbook.study import holds_an_analysis, is_study
from maintenance_tool._workbook.tables import write_table


def check_path(path: Path) -> None:
    """Refuse a path unless it is new, or holds findings."""
    check_output(path)
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path} cannot be a file of findings. Give a name that ends in .xlsx.")
    if os.path.exists(path):
        _opened(path)


def save(path: Path, findings: list[Row]) -> str:
    """Add findings to a file, which need not exist yet. Only their cells change. Returns what was done."""
    with one_at_a_time(path):
        book = _opened(path) if os.path.exists(path) else None
        rows, done = merged(table_of(book) if book else [[]], findings)
        if book:
            write_table(book, TABLE, FINDINGS, rows)
        write_whole(path, book.to_bytes() if book else findings_bytes(rows))
    return done


def _opened(path: Path) -> PatchedBook:
    book, package = open_book(path), Package.open(path)
    if not book or not package or not is_study(book) or holds_an_analysis(book) or not find(book, TABLE):
        raise InputError(
            f"{path} holds more or other than findings, and is never overwritten. Name a new file, and give it to the "
            "quote with --findings."
        )
    return PatchedBook(book, package)
