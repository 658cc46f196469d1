"""OpenDocument spreadsheets (.ods). calamine gives their values but no names, errors, merges or hidden rows."""

from __future__ import annotations

import re
import zipfile
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from maintenance_tool import _limits
from maintenance_tool._errors import InputError
from maintenance_tool._files.sheet_xml import NOT_STORED
from maintenance_tool._files.workbooks import Cells, SavedBook, protected, unmerged
from maintenance_tool._inputs.columns import is_error_text
from maintenance_tool._inputs.raw import error_cell

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SHEET = r"\$?('(?:[^']|'')+'|[^.':]*)"
_RANGE = re.compile(rf"{_SHEET}\.([$A-Z0-9]+)(?::{_SHEET}\.([$A-Z0-9]+))?")
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


class OpenDocumentBook(SavedBook):
    """A spreadsheet as LibreOffice saves it. All its sheets are one part, and are read together."""

    def __init__(self, path: Path, archive: zipfile.ZipFile) -> None:
        super().__init__(path)
        self._loaded: dict[str, _Sheet] = {}
        with self._reading():
            if b"encryption-data" in archive.read("META-INF/manifest.xml"):
                raise protected(path)
            with archive.open("content.xml") as part:
                self._parse(part)
        self.sheet_names = list(self._loaded)

    def _parse(self, part: Any) -> None:
        hidden_styles = set()
        sheets: list[_Sheet] = []  # the one being read, and any tables drawn within it
        for event, element in iterparse(part, ("start", "end")):
            tag = element.tag
            if event == "start":
                if tag == f"{_TABLE}table":
                    sheets.append(_Sheet(element.get(f"{_TABLE}name", ""), self.source))
            elif tag == f"{_TABLE}table-row":
                sheets[-1].add(element)
                element.clear()
            elif tag == f"{_TABLE}table":
                sheet = sheets.pop()
                if sheet.name and not sheets:
                    self._loaded[sheet.name] = sheet
                    self.hidden_sheets |= {sheet.name} if element.get(f"{_TABLE}style-name") in hidden_styles else set()
                element.clear()
            elif tag == f"{_STYLE}style" and any(each.get(f"{_TABLE}display") == "false" for each in element):
                hidden_styles.add(element.get(f"{_STYLE}name"))
            elif tag in (f"{_TABLE}named-range", f"{_TABLE}named-expression"):
                names = self.local_names.setdefault(sheets[0].name, {}) if sheets else self.names
                names[element.get(f"{_TABLE}name", "").lower()] = _reference(element)

    def _load(self, sheet: str) -> Cells:
        with self._reading():
            found = self._loaded[sheet]
        self._hidden_rows[sheet] = found.hidden_rows
        return unmerged(found.cells, found.merges)


class _Sheet:
    """A sheet's rows. A run of equal rows or cells is stored once, and a blank one may reach the sheet's edge."""

    def __init__(self, name: str, source: str) -> None:
        self.name, self._source = name, source
        self.cells: Cells = []
        self.merges: list[tuple[int, int, int]] = []
        self.hidden_rows: set[int] = set()
        self._rows = self._size = 0

    def add(self, row: Element) -> None:
        """Take the next row."""
        values: list[Any] = []
        column = 0
        for cell in row:
            repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if (value := _value(cell)) is not None:
                self._count(column + repeats - len(values))
                values += [None] * (column - len(values)) + [value] * repeats
                if (height := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                    self.merges.append((self._rows + 1, self._rows + height, column + 1))
            column += repeats
        repeats = int(row.get(f"{_TABLE}number-rows-repeated", 1))
        if values:
            self._count(self._rows - len(self.cells) + (repeats - 1) * len(values))
            self.cells += [[] for _ in range(self._rows - len(self.cells))] + [values[:] for _ in range(repeats)]
            if row.get(f"{_TABLE}visibility", "visible") != "visible":
                self.hidden_rows.update(range(self._rows + 1, self._rows + repeats + 1))
        self._rows += repeats

    def _count(self, cells: int) -> None:
        self._size += cells
        if self._size > _limits.SHEET_CELLS:
            raise InputError(
                f"{self._source}: the sheet {self.name} is over the limit of {_limits.SHEET_CELLS:,} cells. "
                "Delete stray cells."
            )


def _value(cell: Element) -> Any:
    """A cell's value, as the other kinds of workbook give it."""
    kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
    lines = cell.findall(f"{_TEXT}p")  # a comment has its own, one level down
    if cell.get(_CALC_TYPE) == "error" or formula and lines and is_error_text(_text(lines[0])):
        return error_cell(_text(lines[0]) if lines else "#N/A")
    if kind in ("float", "percentage", "currency"):
        return float(cell.attrib[f"{_OFFICE}value"])
    if kind == "date":
        return datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    if kind == "time" and (parts := _DURATION.search(cell.attrib[f"{_OFFICE}time-value"])):
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups())
        return timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    if formula and not kind and not lines:
        return NOT_STORED
    return cell.get(f"{_OFFICE}string-value") or "\n".join(map(_text, lines)) or None


def _text(element: Element) -> str:
    if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
        return " "
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)


def _reference(name: Element) -> str:
    """Where a name points, as Excel would spell it."""
    address = name.get(f"{_TABLE}cell-range-address") or name.get(f"{_TABLE}expression", "")
    found = _RANGE.fullmatch(address.removeprefix("of:").strip("=[]"))
    if not found:
        return address
    return f"{found[1]}!{found[2]}" + (f":{found[4]}" if found[4] else "")
