"""Tells our own earlier reports, which a new one may replace, from every other file."""

from __future__ import annotations

import os
import re
import zlib
from collections.abc import Iterable
from pathlib import Path

from maintenance_tool._errors import InputError
from maintenance_tool._files.access import check_output, reading
from maintenance_tool._files.workbooks import SavedBook, open_book
from maintenance_tool._workbook.names import VERSION_NAME
from maintenance_tool._workbook.package import Package

_MARK = "MaintenanceTool-report"
_FOOTER = re.compile(rb"<oddFooter[^>]*>([^<]+)")
# The first release marked nothing, so its files are known by these.
_FIRST_SHEETS = ("Answer", "Quote")
_LAST_HEADINGS = ("Assumptions", "Assumptions and warnings")
_FIRST_TITLES = (
    "Maintenance quote", "Inspection plan and cost of ownership", "Lifetimes from ages at failure",
    "Lifetimes from work orders", "Maintenance strategies compared", "Life-cycle cost and wear limit",
    "Replacement by condition", "When to sample a fleet, and how many",
)  # fmt: skip


def report_mark(sheet_names: Iterable[str]) -> str:
    """A report's keyword. It stands for the sheets, so that a report which has gained some is no longer only ours."""
    return f"{_MARK}-{zlib.crc32('/'.join(sorted(sheet_names)).encode()):08x}"


def check_report_path(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse a path unless it is new, or holds an earlier report."""
    check_output(path, inputs)
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path} would be a workbook with the wrong ending. Give a name that ends in .xlsx.")
    if _holds_something(path) and (objection := _objection(path)):
        raise _refusal(path, objection)


def check_pdf_path(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse a path unless it is new, or holds an earlier report as we printed it."""
    check_output(path, inputs)
    if not _holds_something(path):
        return
    with reading(path) as file:
        pdf = file.read()
    by_title = _states(pdf, "Creator", "Calc") and any(_states(pdf, "Title", title) for title in _FIRST_TITLES)
    if not by_title and not _states(pdf, "Keywords", _MARK):
        raise _refusal(path, "is not a report of MaintenanceTool")
    if pdf.count(b"%%EOF") != 1 or b"/ByteRange" in pdf:
        raise _refusal(path, "has been signed or added to")


def is_replaceable_report(path: Path) -> bool:
    """Whether there is a report of ours here that may be moved or deleted."""
    try:
        check_report_path(path)
    except InputError:
        return False
    return os.path.isfile(path)


def _refusal(path: Path, objection: str) -> InputError:
    return InputError(f"{path} {objection}, and is never overwritten. Choose another name, or move that file away.")


def _holds_something(path: Path) -> bool:
    return os.path.exists(path) and (not os.path.isfile(path) or os.path.getsize(path) > 0)


def _objection(path: Path) -> str:
    """Why a file must stay; empty for an earlier report."""
    try:
        book = open_book(path)
        if book and VERSION_NAME in book.names:
            return "is a study or a library"
        if book and (package := Package.open(path)):
            keywords = package.xml("docProps/core.xml").findtext("{*}keywords") or ""
            if _MARK in keywords:
                return "" if report_mark(package.sheets) in keywords else "is a report whose sheets have been changed"
            if _is_unmarked_report(book, package):
                return ""
    except InputError:
        return "cannot be read to see whether it is an earlier report"
    return "is not a report of MaintenanceTool"


def _is_unmarked_report(book: SavedBook, package: Package) -> bool:
    """Every sheet of such a report has the same footer, which a sheet that the user has added lacks."""
    if "Assumptions" not in book.sheet_names or book.sheet_names[0] not in _FIRST_SHEETS:
        return False
    heading = [row[0] for row in book.cells("Assumptions")[:1] if row]
    first, *others = (_FOOTER.findall(package.read(part)) for part in package.sheets.values())
    return any(text in _LAST_HEADINGS for text in heading) and bool(first) and all(each == first for each in others)


def _states(pdf: bytes, field: str, start: str) -> bool:
    """Whether a field of a PDF's description starts with this text, in either of the format's spellings."""
    spelt = rf"/{field}\s*(?:<FEFF{start.encode('utf-16-be').hex()}|\({re.escape(start)})"
    return bool(re.search(spelt.encode(), pdf, re.IGNORECASE))
