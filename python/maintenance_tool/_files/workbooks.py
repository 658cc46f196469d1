"""Workbooks as cells and defined names, from .xlsx, .xlsm, .xls and .ods files. They are only ever read."""

from __future__ import annotations

import io
import posixpath
import re
import shutil
import zipfile
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Set
from contextlib import AbstractContextManager, contextmanager, suppress
from datetime import date
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from maintenance_tool import _limits
from maintenance_tool._errors import InputError, column_letters
from maintenance_tool._files.access import reading
from maintenance_tool._files.sheet_xml import Survey, column_number, survey, whole_rows
from maintenance_tool._inputs.raw import BadCell, error_cell, is_blank
from maintenance_tool._progress import aside, step

Cells = list[list[Any]]  # a sheet from A1, row by row
LAST_ROW = 1_048_576

_REFERENCE = re.compile(r"=?(?:'((?:[^']|'')+)'|([^'!]+))!\$?([A-Z]+)\$?(\d+)(?::\$?([A-Z]+)\$?(\d+))?")
MERGED = BadCell(
    "a merged number",
    "the number is merged over several rows, and could be for each or for all. Unmerge it and fill in every row.",
)
_SHARED, _MOST_SHARED = (float, str), 300_000
_PACKED = (".csv", ".txt", ".xls", ".xlsx", ".xlsm", ".ods")
_SLOW_VALUES = 200_000
_SPARE_BLOCKS = 4  # of formats below the last value; more are cut off before the values are read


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
        row, column = int(found[4]), column_number(found[3])
        size = (int(found[6]) - row + 1, column_number(found[5]) - column + 1) if found[5] else (1, 1)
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
        self._hidden_rows: dict[str, Set[int]] = {}  # filled as each sheet is loaded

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
            with step(f"Reading the sheet {sheet}"):
                self._sheets[sheet] = self._load(sheet)
        return self._sheets[sheet]

    def hidden_rows(self, sheet: str) -> Set[int]:
        """The numbers of a sheet's hidden rows, those that a filter hides included."""
        self.cells(sheet)
        return self._hidden_rows.get(sheet, frozenset())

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
        self.hidden_sheets: set[str] = set()
        self.names: dict[str, str] = {}  # in lower case, each with its reference
        self.local_names: dict[str, dict[str, str]] = {}  # by sheet: a copied sheet brings twins of the names on it

    def _reference(self, name: str) -> str | None:
        return self.names.get(name.lower())

    def _reading(self) -> AbstractContextManager[None]:
        return _damage_named(self.source)


@contextmanager
def _damage_named(source: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception:  # the parsers raise all sorts for a damaged file
        raise InputError(
            f"{source} is damaged, incomplete or not an Excel workbook. Open it in Excel and save it as .xlsx, or "
            "fetch it again."
        ) from None


class _ZippedBook(SavedBook):
    """Values come from calamine, which is fast but shows errors and uncalculated formulas as blanks."""

    def __init__(self, path: Path, content: bytes) -> None:
        from python_calamine import CalamineWorkbook

        super().__init__(path)
        with self._reading():
            self._zip = zipfile.ZipFile(io.BytesIO(content))
            index = ElementTree.fromstring(self._zip.read("xl/workbook.xml"))
            links = ElementTree.fromstring(self._zip.read("xl/_rels/workbook.xml.rels"))
            targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", ""))[1:] for link in links}
            self._parts = {
                sheet.attrib["name"]: next(targets[link] for tag, link in sheet.items() if tag.endswith("}id"))
                for sheet in index.iterfind(".//{*}sheet")
            }
            self.sheet_names = [name for name, part in self._parts.items() if "chartsheets" not in part]
            states = {sheet.attrib["name"]: sheet.get("state", "visible") for sheet in index.iterfind(".//{*}sheet")}
            self.hidden_sheets = {sheet for sheet, state in states.items() if state != "visible"}
            scopes = {str(at): sheet for at, sheet in enumerate(self._parts)}
            for name in index.iterfind(".//{*}definedName"):
                scope = name.get("localSheetId")
                names = self.names if scope is None else self.local_names.setdefault(scopes.get(scope, ""), {})
                names[name.attrib["name"].lower()] = name.text or ""
            calculation = index.find("{*}calcPr")
            self._awaits_calculation = calculation is not None and calculation.get("fullCalcOnLoad") in ("1", "true")
            self._values = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def _load(self, sheet: str) -> Cells:
        with self._reading():
            with self._zip.open(self._parts[sheet]) as part:
                found = survey(part, self._awaits_calculation)
            # Every cell in the span takes memory, so a far stray cell must not pass for a large table.
            limit = _limits.SHEET_CELLS if found.values >= found.height else _limits.SHEET_CELLS // 4
            if found.height * found.width > limit:
                raise InputError(
                    f"{self.source}: the values on the sheet {sheet} reach row {found.height:,} and column "
                    f"{column_letters(found.width)}, over the limit of {limit:,} cells. Delete stray cells."
                )
            values = self._trimmed(sheet, found) if found.blocks - found.filled_blocks > _SPARE_BLOCKS else self._values
            read = partial(values.get_sheet_by_name, sheet)
            cells = _from_a1(aside(read) if found.values > _SLOW_VALUES else read())
        self._hidden_rows[sheet] = found.hidden_rows
        for spot, cell in found.unusable.items():
            if spot is None:
                raise InputError(f"{self.source}, somewhere on the sheet {sheet}: {cell.message}")
            _put(cells, *spot, cell)
        return unmerged(cells, found.merges)

    def _trimmed(self, sheet: str, found: Survey) -> Any:
        """The workbook with one sheet, and that without the formatted rows below its last value."""
        from python_calamine import CalamineWorkbook

        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as copy:
            for name in self._zip.namelist():
                if name.endswith((".xml", ".rels")) and name not in self._parts.values():
                    copy.writestr(name, self._zip.read(name))
            with self._zip.open(self._parts[sheet]) as part, copy.open(self._parts[sheet], "w") as short:
                short.writelines(islice(whole_rows(part), max(found.filled_blocks, 1)))
                short.write(b"</sheetData></worksheet>")
        content.seek(0)
        return CalamineWorkbook.from_filelike(content)


def _from_a1(sheet: Any) -> Cells:
    """A calamine sheet's values. A long table repeats most of them, so each is held once."""
    if sheet.start is None:
        return []
    cells: Cells = []
    seen: dict[Any, Any] = {}
    margin = [""] * sheet.start[1]
    for row in sheet.iter_rows():
        cells.append(margin + [seen.setdefault(cell, cell) if type(cell) in _SHARED else cell for cell in row])
        if len(seen) > _MOST_SHARED:
            seen.clear()
    return cells


def _put(cells: Cells, row: int, column: int, value: Any) -> None:
    cells.extend([] for _ in range(row - len(cells)))
    cells[row - 1].extend([None] * (column - len(cells[row - 1])))
    cells[row - 1][column - 1] = value


def _spread(cell: Any) -> Any:
    """What a merged cell is worth in its lower rows."""
    return cell if isinstance(cell, str | date | bool | BadCell | None) else MERGED


def unmerged(cells: Cells, merges: list[tuple[int, int, int]], spread: Callable[[Any], Any] = _spread) -> Cells:
    """A name or date merged over several rows holds for each that has values of its own."""
    covered = []
    for top, bottom, column in merges:
        if top < min(bottom, len(cells)) and column <= len(cells[top - 1]):
            value = spread(cells[top - 1][column - 1])
            covered += [(row, column, value) for row in range(top + 1, min(bottom, len(cells)) + 1)]
    for row, column, _ in covered:
        _put(cells, row, column, None)  # LibreOffice keeps values hidden under a merged cell
    for row, column, value in covered:
        if not all(map(is_blank, cells[row - 1])):
            _put(cells, row, column, value)
    return cells


class _BinaryBook(SavedBook):
    """An Excel 97-2003 workbook."""

    def __init__(self, path: Path, content: bytes) -> None:
        import xlrd

        super().__init__(path)
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise protected(path)
        with self._reading():
            try:
                self._book = xlrd.open_workbook(
                    file_contents=content, logfile=io.StringIO(), on_demand=True, formatting_info=True, ragged_rows=True
                )
            except xlrd.XLRDError as error:
                raise protected(path) if "encrypted" in str(error) else error from None
            self.sheet_names = self._book.sheet_names()
            states = zip(self.sheet_names, self._book._sheet_visibility, strict=True)  # known without loading a sheet
            self.hidden_sheets = {sheet for sheet, hidden in states if hidden}
            for name in self._book.name_obj_list:
                if name.scope >= -1:
                    local = name.scope >= 0
                    names = self.local_names.setdefault(self.sheet_names[name.scope], {}) if local else self.names
                    names[name.name.lower()] = self._address(name.result)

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
                with suppress(OverflowError):
                    moment = xlrd.xldate_as_datetime(cell.value, self._book.datemode)
                    return moment.time() if 0 <= cell.value < 1 else moment
            return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

        with self._reading():
            found = self._book.sheet_by_name(sheet)
            cells = [[value(cell) for cell in row] for row in found.get_rows()]
        self._hidden_rows[sheet] = {at + 1 for at, row in found.rowinfo_map.items() if row.hidden or not row.height}
        return unmerged(cells, [(top + 1, bottom, left + 1) for top, bottom, left, _ in found.merged_cells])


def _zipped(path: Path, content: bytes) -> SavedBook:
    """The workbook in a zip archive, of whichever kind."""
    with _damage_named(str(path)):
        archive = zipfile.ZipFile(io.BytesIO(content))
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > _limits.UNPACKED_BYTES:
            raise _too_large(path)
        if any("\\" in part.orig_filename for part in parts):
            return _zipped(path, _with_slashes(archive))
        names = set(archive.namelist())
        if "mimetype" in names and b"opendocument.spreadsheet" in archive.read("mimetype"):
            from maintenance_tool._files.opendocument import OpenDocumentBook

            return OpenDocumentBook(path, archive)
    if "xl/workbook.bin" in names:
        raise InputError(f"{path} is a binary workbook (.xlsb). Open it in Excel and save it as .xlsx.")
    if "Index/Document.iwa" in names:
        raise InputError(f"{path} is a file of Apple's Numbers or Pages. Export the table from there as .xlsx.")
    if packed := [name for name in sorted(names) if "xl/workbook.xml" not in names and name.endswith(_PACKED)]:
        raise InputError(f"{path} is a zip archive. Unpack it, and name a file from it, such as {packed[0]}.")
    return _ZippedBook(path, content)


def _with_slashes(archive: zipfile.ZipFile) -> bytes:
    """An archive whose folders are parted by backslashes, as older .NET writes them, in the standard's form."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for part in archive.infolist():
            with archive.open(part) as old, copy.open(part.filename.replace("\\", "/"), "w") as new:
                shutil.copyfileobj(old, new)
    return content.getvalue()


def protected(path: Path) -> InputError:
    """The error for a file that is encrypted."""
    return InputError(f"{path} is protected by a password. Save a copy without one.")


def _too_large(path: Path) -> InputError:
    return InputError(f"{path} unpacks to more than the limit of {_limits.UNPACKED_BYTES / 1e6:,.0f} MB. Split it.")


def open_book(path: Path) -> SavedBook | None:
    """The workbook in a file, or None if it is not one. The content decides, not the file's ending."""
    with step(f"Reading {path.name}"), reading(path) as file:
        start = file.read(8)
        kind = _zipped if start[:4] == b"PK\3\4" else _BinaryBook if start[:4] == b"\xd0\xcf\x11\xe0" else None
        if kind is None:
            return None
        if path.stat().st_size > _limits.UNPACKED_BYTES:
            raise _too_large(path)
        return kind(path, start + file.read())
