"""The part of Excel's object model that xlwings and the buttons use, over a backend that holds the cells.

The test engine calls it directly, and the stand-in under Wine serves it over COM. Both count every property and
method as one call. How Excel treats values is imitated from its documentation and from reports by xlwings' users.
"""

import pickle
import re
from collections import Counter
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from io import BytesIO
from itertools import product
from pathlib import Path
from types import SimpleNamespace

from openpyxl import load_workbook

from maintenance_tool._files.workbooks import Area
from maintenance_tool._inputs.dates import serial

ERRORS = {
    "#DIV/0!": -2146826281, "#N/A": -2146826246, "#REF!": -2146826265, "#VALUE!": -2146826273, "#SPILL!": -2146826243,
}  # fmt: skip
LONGEST_ADDRESS = 255


class Refused(Exception):
    """What Excel reports as its error 1004."""


def as_typed(value):
    """What Excel stores when a program gives it this value."""
    assert value is None or type(value) in (str, float, int, bool), f"COM would stumble over {value!r}"
    assert value == value, "Excel shows NaN as 65535"
    if not isinstance(value, str):
        return float(value) if type(value) is int else value
    if value.startswith("'"):
        return value[1:]
    assert not re.match(r"[=+@-]|[0-9 ,./-]+$", value), f"Excel would take {value!r} for a formula, number or date"
    return value or None


class MemoryBackend:
    """A saved workbook's values and names. `currency` and `dates` hold the cells that have such a format."""

    def __init__(self, path=None):
        self.names, self.values, self.colours, self.notes, self.formulas = {}, {}, {}, {}, {}
        self.currency, self.dates, self.hidden = set(), set(), set()
        self.extent = {}  # by sheet, how far its formats reach
        self.filters, self.table_filters = {}, {}  # by sheet, the rows that a filter hides
        if path:
            vars(self).update(pickle.loads(self._pickled(Path(path).read_bytes())))

    @staticmethod
    @lru_cache(4)
    def _pickled(content):
        """Many tests open the same few workbooks."""
        backend = MemoryBackend()
        backend._load(load_workbook(BytesIO(content), data_only=True))
        return pickle.dumps(vars(backend))

    def __deepcopy__(self, memo):
        return pickle.loads(pickle.dumps(self))  # much faster than the default

    def _load(self, book):
        self.names = {name: f"={each.attr_text}" for name, each in book.defined_names.items()}
        for sheet in book:
            values = self.values[sheet.title] = {}
            self.extent[sheet.title] = (sheet.max_row, sheet.max_column)
            for at, cell in sheet._cells.items():
                if isinstance(cell.value, datetime):
                    self.dates.add((sheet.title, *at))
                    values[at] = serial(cell.value)
                elif cell.value is not None:
                    values[at] = float(cell.value) if type(cell.value) is int else cell.value

    def sheet_names(self):
        return list(self.values)

    def size(self, sheet):
        cells = [(1, 1), *self.values[sheet], self.extent.get(sheet, (1, 1))]
        return max(row for row, _ in cells), max(column for _, column in cells)

    def read(self, sheet, row, column, rows, columns):
        assert rows * columns < 5e6, "this read would take Excel minutes"
        get = self.values[sheet].get
        return [[get((r, c)) for c in range(column, column + columns)] for r in range(row, row + rows)]

    def formats(self, sheet):
        kinds = {"currency": self.currency, "date": self.dates}
        return [(row, column, kind) for kind, cells in kinds.items() for name, row, column in cells if name == sheet]

    def write(self, sheet, row, column, rows):
        for r, cells in enumerate(rows, row):
            for c, value in enumerate(cells, column):
                self.values[sheet][r, c] = value
                self.formulas.pop((sheet, r, c), None)
                if value is None:
                    del self.values[sheet][r, c]

    def enter(self, sheet, row, column, formula):
        self.formulas[sheet, row, column] = formula

    def filled(self, sheet, row, column, rows, columns):
        values, end, right = self.values[sheet], row + rows, column + columns
        if rows * columns < len(values):
            return list(filter(values.__contains__, product(range(row, end), range(column, right))))
        return [(r, c) for r, c in values if column <= c < right and row <= r < end]

    def clear(self, sheet, *where):
        for cell in self.filled(sheet, *where):
            del self.values[sheet][cell]
            self.formulas.pop((sheet, *cell), None)

    def filtered(self, sheet, in_table):
        return sorted((self.table_filters if in_table else self.filters).get(sheet, ()))

    def unfilter(self, sheet, in_table):
        del (self.table_filters if in_table else self.filters)[sheet]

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

    def listed_names(self):
        """What the bridge's MtNames returns. The bridge of the first release, which lacks it, has no such cell."""
        if "mt.interpreter" not in self.names:
            return None
        return "".join(f"{name}\t{refers_to}\n" for name, refers_to in self.names.items() if refers_to) + "end"


def every_cell(backend):
    return {(sheet, *at): value for sheet, values in backend.values.items() for at, value in values.items()}


class Object:
    """Something that a program can hold a reference to."""


class Application(Object):
    Hwnd, Name, Version, DisplayAlerts, Visible = 1, "Microsoft Excel", "16.0", True, False
    EnableCancelKey = 1

    def __init__(self):
        self.books, self.opened, self.calls = [], [], Counter()
        self.cells_read, self.status_texts = 0, [False]
        self.list_separator = ","
        self.Application, self.Workbooks, self.WorksheetFunction = self, Workbooks(self), Functions()

    def _show(self, text):
        if text and len(text) > 255:
            raise Refused("The text is too long for the status bar.")
        self.status_texts.append(text)

    StatusBar = property(lambda self: self.status_texts[-1], _show)

    def Run(self, macro):
        name, _, macro = macro.rpartition("!")
        name = name[1:-1] if name.startswith("'") else name
        if "'" in name.replace("''", ""):
            raise Refused("The macro's name cannot be read.")
        book = self.Workbooks.Item(name.replace("''", "'"))
        if macro != "MtNames":
            return self.run_button(book, macro)
        if listed := book.backend.listed_names():
            return listed
        raise Refused(f"Cannot run the macro {macro}.")

    def run_button(self, book, macro):
        raise Refused(f"Cannot run the macro {macro}.")

    def evaluate(self, formula, cell):
        return "#NAME?"

    def load(self, path):
        return MemoryBackend()


class Functions(Object):
    def CountA(self, cells):
        return float(len(cells.backend.filled(*cells.area)))


class Collection(Object):
    Count = property(lambda self: len(self.members()))

    def Item(self, key):
        for number, each in enumerate(self.members(), 1):
            if key == number or str(key).lower() == each.Name.lower():
                return each
        raise Refused(f"There is no {key}.")


class Workbooks(Collection):
    def __init__(self, app):
        self.app = app

    def members(self):
        return self.app.books

    def Open(self, path, *options):
        self.app.opened.append(path)
        return Workbook(self.app, self.app.load(path), path)


class Workbook(Object):
    def __init__(self, app, backend, path):
        self.Application, self.backend = app, backend
        self.FullName, self.Name = str(path), Path(path).name
        self.Names, self.Worksheets = Names(backend), Worksheets(self)
        app.books.append(self)

    def Close(self, *options):
        self.Application.books.remove(self)


class Names(Object):
    def __init__(self, backend):
        self.backend = backend

    def Item(self, name):
        if self.backend.name(name) is None:
            raise Refused(f"There is no name {name}.")
        return Name(self.backend, name)

    def Add(self, name, refers_to):
        self.backend.set_name(name, refers_to)
        return Name(self.backend, name)


class Name(Object):
    RefersTo = property(lambda self: self.backend.name(self.Name))

    def __init__(self, backend, name):
        self.backend, self.Name = backend, name

    def Delete(self):
        self.backend.set_name(self.Name, None)


class Worksheets(Collection):
    def __init__(self, book):
        self.book = book

    def members(self):
        return [Worksheet(self.book, name) for name in self.book.backend.sheet_names()]


class Filter(Object):
    """A sheet's own filter, or that of a table on it, which the sheet's FilterMode need not show."""

    FilterMode = property(lambda self: bool(self.backend.filtered(self.Name, self.in_table)))

    def __init__(self, backend, sheet, in_table):
        self.backend, self.Name, self.in_table, self.AutoFilter = backend, sheet, in_table, self

    def ShowAllData(self):
        if not self.FilterMode:
            raise Refused("ShowAllData failed.")
        self.backend.unfilter(self.Name, self.in_table)


class ListObjects(Collection):
    def __init__(self, sheet):
        self.table = Filter(sheet.backend, sheet.Name, in_table=True)

    def members(self):
        return [self.table] * self.table.FilterMode


class Worksheet(Filter):
    UsedRange = property(lambda self: Range(self, Area(self.Name, 1, 1, *self.backend.size(self.Name))))
    ListObjects = property(ListObjects)

    def __init__(self, book, name):
        super().__init__(book.backend, name, in_table=False)
        self.Parent = book

    def Cells(self, row, column):
        return Range(self, Area(self.Name, row, column))

    def Range(self, first, last=None):
        if last is not None:
            first = f"{first.area.cell().address}:{last.Address.rpartition(':')[2]}"
        parts = first.split(self.Parent.Application.list_separator)
        if len(first) > LONGEST_ADDRESS or not all(re.fullmatch(r"[$A-Z0-9:]+", part) for part in parts):
            raise Refused(f"{first} is no address.")
        return Range(self, *(Area.parse(f"any!{part}")._replace(sheet=self.Name) for part in parts))


class Range(Object):
    Row, Column = property(lambda self: self.area.row), property(lambda self: self.area.column)
    Rows, Columns = property(lambda self: Count(self.area.rows)), property(lambda self: Count(self.area.columns))
    Address = property(lambda self: self.area.address)
    Interior = property(lambda self: Interior(self))

    def __init__(self, sheet, *areas):
        self.Worksheet, self.backend, self.areas, self.area = sheet, sheet.backend, areas, areas[0]
        self.app = sheet.Parent.Application

    def Item(self, row, column):
        return Range(self.Worksheet, self.area.cell(row - 1, column - 1))

    def _read(self, formats):
        area = self.area
        self.app.cells_read += area.rows * area.columns
        rows = [[ERRORS.get(cell, cell) for cell in row] for row in self.backend.read(*area)]
        for row, column, kind in formats:
            down, across = row - area.row, column - area.column
            if 0 <= down < area.rows and 0 <= across < area.columns and type(number := rows[down][across]) is float:
                moment = kind == "date" and datetime(1899, 12, 30, tzinfo=UTC) + timedelta(days=number)
                rows[down][across] = moment or round(Decimal(number), 4)
        return rows[0][0] if area.rows == area.columns == 1 else tuple(map(tuple, rows))

    def _filtered(self):
        return {row for in_table in (False, True) for row in self.backend.filtered(self.area.sheet, in_table)}

    def _write(self, data):
        area = self.area
        rows = data if isinstance(data, list | tuple) else [[data] * area.columns] * area.rows
        assert (len(rows), {len(row) for row in rows}) == (area.rows, {area.columns}), "Excel would fill in #N/A"
        rows = [list(map(as_typed, row)) for row in rows]
        numbers = set(range(area.row, area.row + area.rows))
        if area.rows > 1 and (hidden := numbers & self._filtered()):
            for row in numbers - hidden:  # as xlwings' issues 679 and 747 report
                self.backend.write(area.sheet, row, area.column, rows[:1])
        else:
            self.backend.write(*area[:3], rows)

    Value = property(lambda self: self._read(self.backend.formats(self.area.sheet)), _write)
    Value2 = property(lambda self: self._read(()), _write)

    def _enter(self, formula):
        if isinstance(self.backend, MemoryBackend):
            self.backend.write(*self.area[:3], [[self.app.evaluate(formula, self)]])
        self.backend.enter(*self.area[:3], formula)

    def _formulas(self):
        """As text. Only formulas that were entered are known."""
        area, entered = self.area, getattr(self.backend, "formulas", {})
        rows = tuple(
            tuple(entered.get((area.sheet, r, c), "" if v is None else str(v)) for c, v in enumerate(row, area.column))
            for r, row in enumerate(self.backend.read(*area), area.row)
        )
        return rows[0][0] if area.rows == area.columns == 1 else rows

    Formula = Formula2 = property(_formulas, _enter)

    def ClearContents(self):
        """It passes over the rows that a filter hides."""
        for area in self.areas:
            top, end = area.row, area.row + area.rows
            for stop in (*sorted(row for row in self._filtered() if top <= row < end), end):
                if stop > top:
                    self.backend.clear(area.sheet, top, area.column, stop - top, area.columns)
                top = stop + 1

    def End(self, direction):
        """Upwards, which passes over those rows too."""
        assert direction == -4162
        rows = {row for row, _ in self.backend.filled(self.area.sheet, 1, self.Column, self.Row, 1)}
        return self.Worksheet.Cells(max(rows - self._filtered(), default=1), self.Column)

    def _set_height(self, size):
        for area in self.areas:
            self.backend.show(area.sheet, "rows", area.row, area.rows, size > 0)

    def _set_width(self, size):
        for area in self.areas:
            self.backend.show(area.sheet, "columns", area.column, area.columns, size > 0)

    RowHeight, ColumnWidth = property(fset=_set_height), property(fset=_set_width)

    @property
    def Comment(self):
        return Comment(self) if self.backend.note(*self.area[:3]) else None

    def AddComment(self, text):
        if self.Comment:
            raise Refused("The cell has a note already.")
        self.backend.set_note(*self.area[:3], text)
        return Comment(self)


class Count(Object):
    def __init__(self, count):
        self.Count = count


class Interior(Object):
    def __init__(self, cells):
        self.cells = cells

    def _paint(self, colour):
        for area in self.cells.areas:
            self.cells.backend.colour(*area[:3], f"#{colour.to_bytes(3, 'little').hex().upper()}")

    Color = property(fset=_paint)


class Comment(Object):
    def __init__(self, cell):
        self.cell = cell

    def Text(self):
        return self.cell.backend.note(*self.cell.area[:3])

    def Delete(self):
        self.cell.backend.set_note(*self.cell.area[:3], None)


def function_call(formula, sheet):
    """A formula of the Functions sheet, such as =INDEX(MT_SWEEP(F5:L9,,2),1,1), as its parts."""
    found = re.fullmatch(r"=INDEX\((.*),(\d+),(\d+)\)", formula)
    name, _, inner = (found[1] if found else formula[1:]).partition("(")

    def argument(text):
        if text.startswith('"'):
            return text[1:-1].replace('""', '"')
        if re.match(r"[A-Z]+\d", text):
            return sheet.Range(text)
        return {"": None, "TRUE": True, "FALSE": False}[text] if not text or text.isalpha() else float(text)

    arguments = list(map(argument, re.findall(r'((?:"[^"]*")+|[^,]*),', f"{inner[:-1]},")))
    return SimpleNamespace(name=name, arguments=arguments, index=found and (int(found[2]) - 1, int(found[3]) - 1))
