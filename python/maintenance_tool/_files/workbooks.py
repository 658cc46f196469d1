"""Workbooks as cells and defined names, from .xlsx, .xlsm and .xls files. They are only ever read."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from maintenance_tool import _limits
from maintenance_tool._errors import InputError, column_letters
from maintenance_tool._files.access import open_input
from maintenance_tool._inputs.raw import BadCell, error_cell

Cells = list[list[Any]]  # a sheet from A1, row by row
LAST_ROW = 1_048_576

_REFERENCE = re.compile(r"=?(?:'((?:[^']|'')+)'|([^'!]+))!\$?([A-Z]+)\$?(\d+)(?::\$?([A-Z]+)\$?(\d+))?")
_NOT_STORED = BadCell(
    "a formula", "the formula has no stored value. Open the file in Excel and save it, or type the value."
)


def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))


class Area(NamedTuple):
    """A rectangle of cells. Rows and columns count from 1."""

    sheet: str
    row: int
    column: int
    rows: int = 1
    columns: int = 1

    @staticmethod
    def parse(reference: str) -> Area | None:
        """The area of a reference such as 'My sheet'!$B$3:$D$3; None for anything else, such as #REF!."""
        found = _REFERENCE.fullmatch(reference)
        if not found or found[2] == "#REF":
            return None
        row, column = int(found[4]), _column_number(found[3])
        size = (int(found[6]) - row + 1, _column_number(found[5]) - column + 1) if found[5] else (1, 1)
        return Area((found[1] or found[2]).replace("''", "'"), row, column, *size)

    @property
    def address(self) -> str:
        """The absolute address within its sheet."""
        first = f"${column_letters(self.column)}${self.row}"
        last = f"${column_letters(self.column + self.columns - 1)}${self.row + self.rows - 1}"
        return first if first == last else f"{first}:{last}"

    def __str__(self) -> str:
        quoted = "'" + self.sheet.replace("'", "''") + "'"
        return f"{self.sheet if self.sheet.isalpha() else quoted}!{self.address}"

    def cell(self, row: int = 0, column: int = 0) -> Area:
        """The single cell at this offset from the top left."""
        return Area(self.sheet, self.row + row, self.column + column)

    def sized(self, rows: int, columns: int) -> Area:
        """An area of this size with the same top left."""
        return self._replace(rows=rows, columns=columns)

    @property
    def to_bottom(self) -> Area:
        """The same columns, down to the last row of the sheet."""
        return self._replace(rows=LAST_ROW - self.row + 1)


class Book(ABC):
    """A workbook to read, saved or open in Excel."""

    def __init__(self, source: str) -> None:
        self.source = source
        self._sheets: dict[str, Cells] = {}

    def locate(self, name: str) -> Area | None:
        """Where a defined name points; None if the workbook lacks it. An input that was deleted is not a blank."""
        reference = self._reference(name)
        area = Area.parse(reference or "")
        if reference is not None and area is None:
            raise InputError(
                f'{self.source or "This workbook"}: the cells named "{name}" have been deleted. Undo that, or carry '
                'the other inputs into a fresh workbook with "maintenance-tool new NEW --from OLD".'
            )
        return area

    @abstractmethod
    def _reference(self, name: str) -> str | None: ...

    @abstractmethod
    def _load(self, sheet: str) -> Cells: ...

    def cells(self, sheet: str) -> Cells:
        """A sheet's values. It is read once."""
        if sheet not in self._sheets:
            self._sheets[sheet] = self._load(sheet)
        return self._sheets[sheet]

    def below(self, area: Area) -> Cells:
        """The area's columns, from its top row to the end of the sheet."""
        left, right = area.column - 1, area.column - 1 + area.columns
        rows = (row[left:right] for row in self.cells(area.sheet)[area.row - 1 :])
        return [[*row, *[None] * (area.columns - len(row))] for row in rows]

    def block(self, area: Area) -> Cells:
        """Exactly an area's cells."""
        rows = self.below(area)[: area.rows]
        return rows + [[None] * area.columns for _ in range(area.rows - len(rows))]

    def at(self, area: Area | None) -> Any:
        """The value in an area's first cell."""
        rows = self.cells(area.sheet)[area.row - 1 : area.row] if area else []
        return rows[0][area.column - 1] if area and rows and len(rows[0]) >= area.column else None


class SavedBook(Book):
    """A workbook file."""

    def __init__(self, path: Path) -> None:
        super().__init__(str(path))
        self.sheet_names: list[str] = []
        self.names: dict[str, str] = {}

    def _reference(self, name: str) -> str | None:
        return self.names.get(name.lower())

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except Exception:  # the parsers raise all sorts for a damaged file
            raise InputError(
                f"{self.source} is damaged, incomplete or not an Excel workbook. Open it in Excel and save it as "
                ".xlsx, or fetch it again."
            ) from None


class _ZippedBook(SavedBook):
    """Values come from calamine, which is fast but shows errors and uncalculated formulas as blanks."""

    def __init__(self, path: Path, content: bytes) -> None:
        from python_calamine import CalamineWorkbook

        super().__init__(path)
        with self._reading():
            self._zip = zipfile.ZipFile(io.BytesIO(content))
            if sum(part.file_size for part in self._zip.infolist()) > _limits.UNPACKED_BYTES:
                raise _too_large(path)
            index = ElementTree.fromstring(self._zip.read("xl/workbook.xml"))
            links = ElementTree.fromstring(self._zip.read("xl/_rels/workbook.xml.rels"))
            targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", ""))[1:] for link in links}
            self._parts = {
                sheet.attrib["name"]: next(targets[link] for tag, link in sheet.items() if tag.endswith("}id"))
                for sheet in index.iterfind(".//{*}sheet")
            }
            self.sheet_names = [name for name, part in self._parts.items() if "chartsheets" not in part]
            for name in index.iterfind(".//{*}definedName"):
                if "localSheetId" not in name.attrib:  # a copied sheet brings local twins of our names
                    self.names[name.attrib["name"].lower()] = name.text or ""
            self._values = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def _load(self, sheet: str) -> Cells:
        with self._reading():
            unusable = self._scan(sheet)
            cells: Cells = self._values.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        for (row, column), cell in unusable.items():
            cells.extend([] for _ in range(row - len(cells)))
            cells[row - 1].extend([None] * (column - len(cells[row - 1])))
            cells[row - 1][column - 1] = cell
        return cells

    def _scan(self, sheet: str) -> dict[tuple[int, int], BadCell]:
        """Find the cells with no usable value, and refuse a sheet whose values span too many cells."""
        unusable, height, width = {}, 1, 26
        for xml in self._whole_rows(sheet):
            for clue in re.finditer(rb"""t=["']e["']|(?:</f>|<f\b[^>]*/>)\s*(?:</c>|<v\s*/>|<v></v>)""", xml):
                cell = _cell_at(xml, clue.start())
                if cell and clue[0].startswith(b"t="):
                    code = re.search(rb"<v>([^<]*)", cell[3])
                    unusable[int(cell[2]), _column_number(cell[1].decode())] = error_cell(
                        code[1].decode() if code else "#N/A"
                    )
                elif cell and not re.search(rb"""t=["']str["']""", cell[0]):
                    unusable[int(cell[2]), _column_number(cell[1].decode())] = _NOT_STORED
            if last := _cell_at(xml, max(xml.rfind(b"<v>"), xml.rfind(b"<is>"), 0)):
                height = int(last[2])
            wide = set(re.findall(rb'<c r="([A-Z]{2,3})[0-9]+"[^>]*(?<!/)><[vif]', xml))
            width = max([width, *(_column_number(letters.decode()) for letters in wide)])
        if height * width > _limits.SHEET_CELLS:
            raise InputError(
                f"{self.source}: the values on the sheet {sheet} reach row {height:,} and column "
                f"{column_letters(width)}, over the limit of {_limits.SHEET_CELLS:,} cells. Delete stray cells."
            )
        return unusable

    def _whole_rows(self, sheet: str) -> Iterator[bytes]:
        with self._zip.open(self._parts[sheet]) as part:
            rest = b""
            while block := part.read(2**22):
                xml = rest + block
                if b":c " in xml:  # some exporters prefix every tag
                    xml = re.sub(rb"<(/?)\w+:", rb"<\1", xml)
                end = max(xml.rfind(b"<row"), 0)
                rest = xml[end:]
                yield xml[:end]
            yield rest


def _cell_at(xml: bytes, position: int) -> re.Match[bytes] | None:
    """The cell element round a position: its column letters, row and content."""
    start = xml.rfind(b"<c ", 0, position)
    pattern = re.compile(rb"""<c [^>]*?\br=["']([A-Z]+)([0-9]+)["'][^>]*?(?<!/)>(.*?)</c>""", re.DOTALL)
    found = pattern.match(xml, start) if start >= 0 else None
    return found if found and found.end() > position else None


class _BinaryBook(SavedBook):
    """An Excel 97-2003 workbook."""

    def __init__(self, path: Path, content: bytes) -> None:
        import xlrd

        super().__init__(path)
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise _protected(path)
        with self._reading():
            try:
                self._book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), on_demand=True)
            except xlrd.XLRDError as error:
                raise _protected(path) if "encrypted" in str(error) else error from None
            self.sheet_names = self._book.sheet_names()
            for name in self._book.name_obj_list:
                if name.scope == -1:
                    self.names[name.name.lower()] = self._address(name.result)

    def _address(self, reference: Any) -> str:
        """xlrd's reading of a name, as a formula would spell it."""
        with suppress(AttributeError, TypeError, IndexError):
            sheet, _, top, bottom, left, right = reference.value[0].coords
            if sheet >= 0:
                return str(Area(self.sheet_names[sheet], top + 1, left + 1, bottom - top, right - left))
        return "#REF!"

    def _load(self, sheet: str) -> Cells:
        import xlrd

        def value(cell: Any) -> Any:
            if cell.ctype == xlrd.XL_CELL_ERROR:
                return error_cell(xlrd.error_text_from_code.get(cell.value, "#N/A"))
            if cell.ctype == xlrd.XL_CELL_DATE:
                return xlrd.xldate_as_datetime(cell.value, self._book.datemode)
            return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

        with self._reading():
            return [[value(cell) for cell in row] for row in self._book.sheet_by_name(sheet).get_rows()]


def _protected(path: Path) -> InputError:
    return InputError(f"{path} is protected by a password. Save a copy without one.")


def _too_large(path: Path) -> InputError:
    return InputError(f"{path} unpacks to more than the limit of {_limits.UNPACKED_BYTES / 1e6:,.0f} MB. Split it.")


def open_book(path: Path) -> SavedBook | None:
    """The workbook in a file, or None if it is not one. The content decides, not the file's ending."""
    with open_input(path) as file:
        start = file.read(8)
        kind = _ZippedBook if start[:4] == b"PK\3\4" else _BinaryBook if start[:4] == b"\xd0\xcf\x11\xe0" else None
        if kind is None:
            return None
        if path.stat().st_size > _limits.UNPACKED_BYTES:
            raise _too_large(path)
        return kind(path, start + file.read())
