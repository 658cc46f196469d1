"""An xlwings engine that is as awkward as Excel for Windows, and counts its calls.

xlwings' own Range, converters and UDF plumbing run on top of it. Cells live in a backend: in memory, or in
LibreOffice. What Excel does to values is imitated from xlwings' source and Excel's documented behaviour.
"""

import re
import sys
from collections import Counter
from decimal import Decimal
from types import SimpleNamespace
from unittest import mock

import xlwings
from openpyxl import load_workbook
from openpyxl.utils import range_boundaries
from xlwings import base_classes

from maintenance_tool._files.workbooks import Area

ERRORS = {"#DIV/0!": -2146826281, "#N/A": -2146826246, "#REF!": -2146826265, "#VALUE!": -2146826273}
UNKNOWN_TO_XLWINGS = {"#SPILL!": -2146826243}
MISSING = -2147352572


class Engine:
    name, type = "excel", "desktop"

    @staticmethod
    def prepare_xl_data_element(value, options):
        assert value is None or type(value) in (str, float, int, bool), f"COM would stumble over {value!r}"
        assert value == value, "Excel shows NaN as 65535"
        return "" if value is None else value

    @staticmethod
    def clean_value_data(data, datetime_builder, empty_as, number_builder, err_to_str):
        texts = {code: text if err_to_str else None for text, code in ERRORS.items()}
        return [
            [empty_as if c in ("", None) else texts.get(c, c) if type(c) is int else c for c in row] for row in data
        ]


if "excel" not in xlwings.engines.engines_by_name:
    xlwings.engines.add(xlwings.Engine(impl=Engine()))


def as_typed(value):
    """What Excel stores when a program gives it this value."""
    if not isinstance(value, str):
        return value
    if value.startswith("'"):
        return value[1:]
    assert not re.match(r"[=+@-]|[0-9 ,./-]+$", value), f"Excel would take {value!r} for a formula, number or date"
    return value or None


class MemoryBackend:
    """A saved workbook's values and names."""

    def __init__(self, path):
        book = load_workbook(path, data_only=True)
        self.names = {name: f"={each.attr_text}" for name, each in book.defined_names.items()}
        self.values, self.currency, self.colours, self.notes, self.hidden = {}, set(), {}, {}, set()
        for sheet in book:
            self.values[sheet.title] = {at: cell.value for at, cell in sheet._cells.items() if cell.value is not None}
            for at, value in self.values[sheet.title].items():
                self.values[sheet.title][at] = float(value) if type(value) is int else value
        self.extent = {}

    def size(self, sheet):
        cells = [(1, 1), *self.values[sheet], self.extent.get(sheet, (1, 1))]
        return max(row for row, _ in cells), max(column for _, column in cells)

    def read(self, sheet, row, column, rows, columns):
        assert rows * columns < 5e6, "this read would take Excel minutes"

        def value(at):
            found = self.values[sheet].get(at)
            if (sheet, *at) in self.currency:
                return round(Decimal(found), 4)
            return (ERRORS | UNKNOWN_TO_XLWINGS).get(found, found)

        return [[value((r, c)) for c in range(column, column + columns)] for r in range(row, row + rows)]

    def write(self, sheet, row, column, rows):
        for r, cells in enumerate(rows, row):
            for c, value in enumerate(cells, column):
                self.values[sheet][r, c] = value
                if value is None:
                    del self.values[sheet][r, c]

    def clear(self, sheet, row, column, rows, columns):
        for r, c in list(self.values[sheet]):
            if row <= r < row + rows and column <= c < column + columns:
                del self.values[sheet][r, c]

    def last_filled(self, sheet, column):
        return max((r for r, c in self.values[sheet] if c == column), default=1)

    def show(self, sheet, axis, first, count, shown):
        lines = {(sheet, axis, at) for at in range(first, first + count)}
        self.hidden = self.hidden - lines if shown else self.hidden | lines

    def colour(self, sheet, row, column, colour):
        self.colours[sheet, row, column] = colour

    def note(self, sheet, row, column):
        return self.notes.get((sheet, row, column))

    def set_note(self, sheet, row, column, text):
        self.notes[sheet, row, column] = text

    def name(self, name):
        return self.names.get(name)

    def set_name(self, name, refers_to):
        self.names[name] = refers_to


class Book:
    """The book, its application, its sheets and its names, all in one."""

    engine, pid, name = Engine(), 1, "Study.xlsm"

    def __init__(self, backend):
        self.backend, self.calls, self.opened = backend, Counter(), []
        self.app = self
        self.sheets = lambda name: Sheet(self, name)
        self.names = Names(self)
        self.books = Books(self)

    def call(self, method, *arguments):
        self.calls[method] += 1
        return getattr(self.backend, method)(*arguments)


class Books:
    def __init__(self, app):
        self.app = app

    def __call__(self, name):
        raise KeyError(name)

    def open(self, path, *options):
        self.app.opened.append(path)
        return self.app


class Names:
    def __init__(self, book):
        self.book = book

    def contains(self, name):
        return self.book.call("name", name) is not None

    def __call__(self, name):
        return SimpleNamespace(refers_to=self.book.call("name", name), delete=lambda: self.add(name, None))

    def add(self, name, refers_to):
        self.book.call("set_name", name, refers_to)


class Sheet:
    def __init__(self, book, name):
        self.book, self.name = book, name

    def range(self, first, last=None):
        if isinstance(first, str):
            left, top, right, bottom = range_boundaries(first)
        elif isinstance(first, tuple):
            (top, left), (bottom, right) = first, last
        else:
            left, top, right, bottom = first.column, first.row, last.column, last.row
        return Range(self, top, left, bottom - top + 1, right - left + 1)

    @property
    def used_range(self):
        return Range(self, 1, 1, *self.book.call("size", self.name))


class Range(base_classes.Range):
    sheet = row = column = shape = None
    api = True

    def __init__(self, sheet, row, column, rows, columns):
        self.sheet, self.row, self.column, self.shape = sheet, row, column, (rows, columns)

    def __call__(self, row, column):
        return Range(self.sheet, self.row + row - 1, self.column + column - 1, 1, 1)

    def _call(self, method, *arguments):
        return self.sheet.book.call(method, self.sheet.name, *arguments)

    def _at(self, method, *arguments):
        return self._call(method, self.row, self.column, *arguments)

    @property
    def raw_value(self):
        rows = tuple(map(tuple, self._at("read", *self.shape)))
        return rows[0][0] if self.shape == (1, 1) else rows

    @raw_value.setter
    def raw_value(self, data):
        rows = data if isinstance(data, list) else [[data] * self.shape[1]] * self.shape[0]
        self._at("write", [list(map(as_typed, row)) for row in rows])

    def clear_contents(self):
        self._at("clear", *self.shape)

    def end(self, direction):
        assert direction == "up"
        return Range(self.sheet, self._call("last_filled", self.column), self.column, 1, 1)

    row_height = property(fset=lambda self, size: self._call("show", "rows", self.row, self.shape[0], size > 0))
    column_width = property(fset=lambda self, size: self._call("show", "columns", self.column, self.shape[1], size > 0))
    color = property(fset=lambda self, colour: self._at("colour", colour))

    @property
    def note(self):
        text = self._at("note")
        return SimpleNamespace(text=text, delete=lambda: self._at("set_note", None)) if text else None

    def add_note(self, text):
        assert not self._at("note"), "Excel refuses a second note"
        self._at("set_note", text)


class Excel:
    """A user at a workbook."""

    def __init__(self, backend):
        self.backend, self.impl = backend, Book(backend)
        self.book = xlwings.Book(impl=self.impl)

    def area(self, name):
        return Area.parse(self.backend.name(name))

    def __getitem__(self, name):
        return self.read(self.area(name).cell())[0][0]

    def __setitem__(self, name, value):
        self.type(self.area(name), [[value]])

    def read(self, area):
        return self.backend.read(*area)

    def type(self, corner, rows):
        self.backend.write(*corner[:3], [[float(c) if type(c) is int else c for c in row] for row in rows])

    def table(self, name):
        """The filled rows below a named header."""
        header = self.area(name)
        rows = self.read(header.cell(1).sized(max(self.backend.size(header.sheet)[0] - header.row, 1), header.columns))
        return [row for row in rows if any(cell is not None for cell in row)]

    def press(self, action, place="quote"):
        """Run a button's Python, as RunPython does. Returns the status."""
        from maintenance_tool.excel import _buttons

        self.book.set_mock_caller()
        _buttons.press(action, place)
        return self[f"mt.{place}.status"]


def windows_udfs():
    """xlwings' UDF module as on Windows, and a fresh copy of ours that is decorated by it."""
    import importlib.util

    stubs = dict.fromkeys(("pythoncom", "pywintypes", "win32com", "win32com.client"), mock.MagicMock())
    sys.modules.setdefault("xlwings.com_server", mock.MagicMock())
    with mock.patch.dict(sys.modules, stubs):
        server = importlib.import_module("xlwings.udfs")
    spec = importlib.util.find_spec("maintenance_tool.excel.udfs")
    ours = importlib.util.module_from_spec(spec)
    with mock.patch.multiple(xlwings, func=server.xlfunc, arg=server.xlarg):
        spec.loader.exec_module(ours)
    return server, ours


def call_udf(server, ours, name, *arguments):
    """A call from a cell, through xlwings' call_udf. A list of rows stands for a range."""
    sheet = Sheet(Book(None), "Sheet1")

    def as_range(rows):
        backend = SimpleNamespace(
            read=lambda *where: [[(ERRORS | UNKNOWN_TO_XLWINGS).get(c, c) for c in row] for row in rows]
        )
        return Range(Sheet(Book(backend), "Sheet1"), 1, 1, len(rows), len(rows[0]))

    passed = [as_range(each) if isinstance(each, list) else each for each in arguments]
    passed += [MISSING] * (len(getattr(ours, name).__xlfunc__["args"]) - len(passed))
    windows = SimpleNamespace(Range=lambda xl: xl, is_range_instance=lambda each: isinstance(each, Range))
    server.udf_modules[ours.__name__] = {"module": ours, "filetime": None}
    with mock.patch.object(xlwings, "_xlwindows", windows, create=True):
        rows = server.call_udf(ours.__name__, name, passed, None, Range(sheet, 1, 1, 1, 1))
    return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows
