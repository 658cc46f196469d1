"""xlwings' own engine for Windows, running on our imitation of Excel's object model with pywin32 stubbed.

Cells live in a backend: in memory, or in LibreOffice.
"""

import ctypes
import importlib.util
import sys
from datetime import datetime
from inspect import ismethod
from unittest import mock

import xlwings

from maintenance_tool._files.workbooks import Area
from support.object_model import Application, MemoryBackend, Object, Range, Refused, Workbook, function_call

MISSING = -2147352572
_PYWIN32 = "pythoncom pywintypes win32api win32con win32gui win32process win32timezone win32com win32com.client"


class ComError(Exception):
    hresult = property(lambda self: self.args[0])
    excepinfo = property(lambda self: self.args[2])


def imported_as_on_windows(name):
    if sys.platform == "win32":
        return importlib.import_module(name)
    stubs = {each: mock.MagicMock() for each in _PYWIN32.split()}
    stubs["pywintypes"].configure_mock(com_error=ComError, TimeType=datetime)
    stubs["win32process"].GetWindowThreadProcessId = lambda window: (1, 1)
    sys.modules.update(stubs)  # not patch.dict, which would also forget all that is imported meanwhile
    try:
        with mock.patch.multiple(ctypes, create=True, oledll=mock.DEFAULT, windll=mock.DEFAULT, PyDLL=mock.DEFAULT):
            stubs["pythoncom"].__file__ = ""
            return importlib.import_module(name)
    finally:
        for each in stubs:
            del sys.modules[each]


windows = imported_as_on_windows("xlwings._xlwindows")
xlwings.engines.add(xlwings.Engine(impl=windows.engine))


class Dispatch:
    """An object of the model as pywin32 hands it out, counting each call."""

    def __init__(self, target, calls):
        vars(self).update(_oleobj_=target, _calls=calls)

    def _invoke(self, name, member, *arguments):
        self._calls[name] += 1
        try:
            answer = member(*(getattr(each, "_oleobj_", each) for each in arguments))
        except Refused as error:
            details = (0, "Microsoft Excel", str(error), None, 0, -2146827284)
            raise windows.pywintypes.com_error(-2147352567, "Exception occurred.", details, None) from None
        return Dispatch(answer, self._calls) if isinstance(answer, Object) else answer

    def __getattr__(self, name):
        if not name[0].isupper():
            raise AttributeError(name)
        member = getattr(self._oleobj_, name)
        if ismethod(member):
            return lambda *arguments, **named: self._invoke(name, member, *arguments, *named.values())
        return self._invoke(name, lambda: member)

    def __setattr__(self, name, value):
        assert hasattr(type(self._oleobj_), name), name
        self._invoke(name, lambda: setattr(self._oleobj_, name, value))

    def __call__(self, *key):
        return self.Item(*key)

    def __iter__(self):
        return (self.Item(number) for number in range(1, self.Count + 1))


class Excel:
    """A user at a workbook. `impl` is the application, with its `calls`, `cells_read` and the files `opened`."""

    def __init__(self, backend, name="Study.xlsm"):
        self.backend, self.impl = backend, Application()
        self.impl.evaluate = _evaluate
        self.book = xlwings.Book(impl=windows.Book(Dispatch(Workbook(self.impl, backend, name), self.impl.calls)))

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


def _evaluate(formula, cell):
    call = function_call(formula, cell.Worksheet)
    answer = call_udf(*windows_udfs(), call.name, *(MISSING if each is None else each for each in call.arguments))
    answer = answer[call.index[0]][call.index[1]] if call.index else answer
    return float(answer) if type(answer) is int else answer


def windows_udfs():
    """xlwings' UDF module as on Windows, and a fresh copy of ours that is decorated by it."""
    sys.modules.setdefault("xlwings.com_server", mock.MagicMock())
    server = imported_as_on_windows("xlwings.udfs")
    spec = importlib.util.find_spec("maintenance_tool.excel.udfs")
    ours = importlib.util.module_from_spec(spec)
    with mock.patch.multiple(xlwings, func=server.xlfunc, arg=server.xlarg):
        spec.loader.exec_module(ours)
    return server, ours


def as_range(rows):
    """Rows on a sheet of their own."""
    backend = MemoryBackend()
    backend.values["Sheet1"] = {}
    backend.write("Sheet1", 1, 1, rows)
    sheet = Workbook(Application(), backend, "Book1.xlsx").Worksheets.Item(1)
    return Range(sheet, Area("Sheet1", 1, 1, len(rows), len(rows[0])))


def call_udf(server, ours, name, *arguments):
    """A call from a cell, through xlwings' call_udf. A list of rows stands for a range."""

    def passed(value):
        value = as_range(value) if isinstance(value, list) else value
        return Dispatch(value, value.app.calls) if isinstance(value, Range) else value

    missing = [MISSING] * (len(getattr(ours, name).__xlfunc__["args"]) - len(arguments))
    server.udf_modules[ours.__name__] = {"module": ours, "filetime": None}
    with mock.patch.object(windows, "is_range_instance", lambda each: isinstance(each, Dispatch)):
        rows = server.call_udf(ours.__name__, name, [*map(passed, arguments), *missing], None, passed([[None]]))
    return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows
