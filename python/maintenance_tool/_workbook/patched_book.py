"""A saved workbook in which a few cells are changed, and nothing else.

Loading and saving it with a library would drop what that library does not know, such as the values of formulas,
threaded comments and shapes. So the sheet's XML is edited, with minidom, which keeps the prefixes that Excel needs.
"""

from __future__ import annotations

import re
from collections import defaultdict
from typing import Any
from xml.dom import minidom
from xml.dom.minidom import Element

from maintenance_tool._errors import InputError, Place, column_letters
from maintenance_tool._files.workbooks import Area, Cells, SavedBook
from maintenance_tool._workbook.editable import EditableBook, cell_value
from maintenance_tool._workbook.names import find
from maintenance_tool._workbook.package import WORKBOOK_PART, Package, Spot, spot_of

_CALCULATION_ORDER = re.compile(rb"<[^<>]*calcChain[^<>]*/>")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class PatchedBook(EditableBook):
    """Writes are collected, and `to_bytes` gives the file with them."""

    def __init__(self, book: SavedBook, package: Package) -> None:
        super().__init__(book.source)
        self._book, self._package = book, package
        self._changes: defaultdict[str, dict[Spot, Any]] = defaultdict(dict)

    def _reference(self, name: str) -> str | None:
        area = find(self._book, name)
        return str(area) if area else None

    def _load(self, sheet: str) -> Cells:
        cells = [list(row) for row in self._book.cells(sheet)]
        for (row, column), value in self._changes[sheet].items():
            cells.extend([] for _ in range(row - len(cells)))
            cells[row - 1].extend([None] * (column - len(cells[row - 1])))
            cells[row - 1][column - 1] = value
        return cells

    def _store(self, area: Area, rows: Cells) -> None:
        for down, cells in enumerate(rows):
            for across, value in enumerate(cells):
                if value != cell_value(self.at(area.cell(down, across))):
                    self._changes[area.sheet][area.row + down, area.column + across] = value

    def _erase(self, area: Area) -> None:
        self._store(area, [[None] * area.columns for _ in self.below(area)[: area.rows]])

    def show_rows(self, area: Area, shown: bool) -> None:
        """Rows stay as their owner left them."""

    def show_columns(self, area: Area, shown: bool) -> None:
        """Columns stay as their owner left them."""

    def to_bytes(self) -> bytes:
        """The changed file."""
        package = self._package
        parts: dict[str, bytes | None] = {}
        for sheet, changes in self._changes.items():
            if changes:
                xml = _SheetXml(package.read(package.sheets[sheet]), Place(self.source, sheet))
                for spot in sorted(changes):
                    xml.put(spot, changes[spot])
                parts[package.sheets[sheet]] = xml.to_bytes()
        # Excel takes a list of formula cells that is out of date for damage, and makes a new one if there is none.
        for part in package.linked(WORKBOOK_PART, "calcChain").values():
            parts[part] = None
            for index in ("[Content_Types].xml", "xl/_rels/workbook.xml.rels"):
                parts[index] = _CALCULATION_ORDER.sub(b"", package.read(index))
        workbook = package.read(WORKBOOK_PART)
        if b"fullCalcOnLoad" not in workbook:  # the user's formulas may rest on the changed cells
            parts[WORKBOOK_PART] = re.sub(rb"(<(?:\w+:)?calcPr)\b", rb'\1 fullCalcOnLoad="1"', workbook)
        return package.changed(parts)


class _SheetXml:
    """A worksheet's XML, whose rows and cells must stay in order."""

    def __init__(self, content: bytes, place: Place) -> None:
        self._document, self._place = minidom.parseString(content), place
        (self._data,) = self._document.getElementsByTagNameNS("*", "sheetData")
        self._columns = self._document.getElementsByTagNameNS("*", "col")
        self._rows: dict[int, Element] = {}
        number = 0
        for row in _children(self._data, "row"):
            number = int(row.getAttribute("r") or number + 1)
            row.setAttribute("r", str(number))
            self._rows[number] = row

    def put(self, spot: Spot, value: Any) -> None:
        """Give a cell a value. It keeps its format."""
        cell = self._cell(*spot)
        if any(formula.getAttribute("ref").partition(":")[2] for formula in _children(cell, "f")):
            place = Place(self._place.source, self._place.sheet, *spot)
            raise InputError(f"{place}: other cells share this one's formula, so it cannot be replaced. Type a value.")
        for child in list(cell.childNodes):
            cell.removeChild(child)
        for attribute in filter(cell.hasAttribute, ("t", "cm", "vm")):
            cell.removeAttribute(attribute)
        if isinstance(value, str):
            cell.setAttribute("t", "inlineStr")
            text = self._add(self._add(cell, "is"), "t", _NOT_XML.sub(" ", value))
            text.setAttribute("xml:space", "preserve")
        elif isinstance(value, bool):
            cell.setAttribute("t", "b")
            self._add(cell, "v", str(int(value)))
        elif value is not None:
            self._add(cell, "v", repr(value))

    def to_bytes(self) -> bytes:
        """The XML, with the extent that some readers rely on."""
        for extent in self._document.getElementsByTagNameNS("*", "dimension"):
            cells = (cell.getAttribute("r") for row in self._rows.values() for cell in _children(row, "c")[-1:])
            width = max((spot_of(address)[1] for address in cells if address), default=1)
            extent.setAttribute("ref", f"A1:{column_letters(width)}{max(self._rows)}")
        return self._document.toxml(encoding="UTF-8", standalone=True)

    def _add(self, parent: Element, name: str, text: str = "", before: Element | None = None) -> Element:
        prefix = f"{self._data.prefix}:" if self._data.prefix else ""
        element = self._document.createElementNS(self._data.namespaceURI, prefix + name)
        if text:
            element.appendChild(self._document.createTextNode(text))
        parent.insertBefore(element, before)
        return element

    def _row(self, number: int) -> Element:
        if number not in self._rows:
            following = min((each for each in self._rows if each > number), default=0)
            self._rows[number] = self._add(self._data, "row", before=self._rows.get(following))
            self._rows[number].setAttribute("r", str(number))
        return self._rows[number]

    def _cell(self, number: int, column: int) -> Element:
        row, at = self._row(number), 0
        left = following = None
        for cell in _children(row, "c"):
            at = spot_of(cell.getAttribute("r"))[1] if cell.hasAttribute("r") else at + 1
            cell.setAttribute("r", f"{column_letters(at)}{number}")
            if at == column:
                return cell
            if at > column:
                following = cell
                break
            left = cell if at == column - 1 else None
        if row.hasAttribute("spans"):
            row.removeAttribute("spans")
        cell = self._add(row, "c", before=following)
        cell.setAttribute("r", f"{column_letters(column)}{number}")
        if style := self._column_style(column) or (left and left.getAttribute("s")):
            cell.setAttribute("s", style)
        return cell

    def _column_style(self, column: int) -> str:
        for columns in self._columns:
            if int(columns.getAttribute("min")) <= column <= int(columns.getAttribute("max")):
                return columns.getAttribute("style").lstrip("0")
        return ""


def _children(parent: Element, name: str) -> list[Element]:
    return [child for child in parent.childNodes if isinstance(child, Element) and child.localName == name]
