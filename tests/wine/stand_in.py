"""A stand-in for Excel, for a Python under Wine. It serves our imitation of Excel's objects over real COM.

It runs no VBA: what the bridge and the xlwings add-in do is ported here by hand, down to their command lines.
`stand_in.py serve READY` is the server that COM finds. `stand_in.py JOB ANSWERS` works a workbook as the JSON says.
"""

import ctypes
import json
import subprocess
import sys
from inspect import ismethod
from pathlib import Path

import pythoncom
import win32api
import win32event
import win32gui
import winerror
from win32com.client import Dispatch
from win32com.server import policy, util
from win32com.server.exception import COMException

sys.path.append(str(Path(__file__).parents[1]))
from maintenance_tool._analyses import load_all
from maintenance_tool._files.workbooks import Area
from maintenance_tool._workbook.buttons import all_buttons
from maintenance_tool.excel._computer import OWN_KEY, XLWINGS_VERSION, Computer
from support import object_model as model

CLSID = "{00024500-0000-0000-C000-000000000046}"
RANGE_IID = "{00020846-0000-0000-C000-000000000046}"
WM_GETOBJECT, OBJID_NATIVEOM = 0x3D, -16
NAMES = ["Item"]  # a member's place here is its DISPID, and 0 is the default member


class Served(policy.BasicWrapPolicy):
    """An object of the model behind IDispatch."""

    def __init__(self, target, app, type_info=None):
        super().__init__(None)
        self._obj_, self.app, self.type_info = target, app, type_info
        self._com_interfaces_, self._query_interface_ = [], lambda iid: 0

    def _GetTypeInfoCount_(self):
        return int(self.type_info is not None)

    def _GetTypeInfo_(self, index, lcid):
        if self.type_info is None:
            raise COMException(scode=winerror.DISP_E_BADINDEX)
        return 0, self.type_info

    def _getdispid_(self, name, flags):
        if not name[0].isupper() or name not in dir(self._obj_):
            raise COMException(scode=winerror.DISP_E_UNKNOWNNAME)
        NAMES.extend({name} - set(NAMES))
        return NAMES.index(name)

    def _invokeex_(self, dispid, lcid, flags, arguments, *unused):
        target = self._obj_
        if dispid == pythoncom.DISPID_NEWENUM:
            return util.NewEnum([served(each, self.app) for each in target.members()])
        name = NAMES[dispid]
        arguments = [pythoncom.UnwrapObject(each)._obj_ if hasattr(each, "Invoke") else each for each in arguments]
        try:
            if flags & pythoncom.DISPATCH_PROPERTYPUT:
                answer = setattr(target, name, *arguments)
            elif ismethod(answer := getattr(target, name)):
                if not flags & pythoncom.DISPATCH_METHOD:  # lacking a type library, pywin32 asks so what it is
                    raise COMException(scode=winerror.DISP_E_MEMBERNOTFOUND)
                answer = answer(*arguments)
        except model.Refused as error:
            self.app.calls[name] += 1
            raise COMException(str(error), -2146827284, "Microsoft Excel") from None
        self.app.calls[name] += 1
        if isinstance(answer, model.Object):
            return served(answer, self.app)
        return list(answer) if isinstance(answer, tuple) else answer  # a tuple would stand for out-arguments


def served(target, app, type_info=None):
    return pythoncom.WrapObject(Served(target, app, type_info), pythoncom.IID_IDispatch)


def range_type():
    """xlwings knows a range among a function's arguments by this alone."""
    path = str(Path(win32api.GetTempPath()) / f"range-{win32api.GetCurrentProcessId()}.tlb")
    library = pythoncom.CreateTypeLib2(3, path)
    info = library.CreateTypeInfo("Range", pythoncom.TKIND_DISPATCH)
    info.SetGuid(pythoncom.MakeIID(RANGE_IID))
    info.LayOut()
    library.SaveAllChanges()
    return pythoncom.LoadTypeLib(path).GetTypeInfo(0)


class Excel(model.Application):
    Path = r"C:\Program Files\Microsoft Office\root\Office16"

    def __init__(self):
        super().__init__()
        self.computer, self.server, self.range_type = Computer.this(), None, range_type()
        self.StartupPath = str(self.computer.add_in.parent)
        parent = 0
        for kind in ("XLMAIN", "XLDESK", "EXCEL7"):
            window = win32gui.WNDCLASS()
            window.lpszClassName, window.lpfnWndProc = kind, {WM_GETOBJECT: self._hand_over}
            style = 0x40000000 if parent else 0  # WS_CHILD
            parent = win32gui.CreateWindow(win32gui.RegisterClass(window), kind, style, 0, 0, 9, 9, parent, 0, 0, None)
            self.Hwnd = parent if kind == "XLMAIN" else self.Hwnd
        self._served = served(self, self)

    def _hand_over(self, window, message, first, second):
        if ctypes.c_int32(second).value != OBJID_NATIVEOM:
            return 0
        address = int(repr(self._served).split()[-1].rstrip(">"), 16)
        result = ctypes.windll.oleacc.LresultFromObject
        result.argtypes, result.restype = [ctypes.c_char_p, ctypes.c_size_t, ctypes.c_void_p], ctypes.c_ssize_t
        return result(bytes(memoryview(pythoncom.IID_IDispatch)), first, address)

    def Quit(self):
        win32api.PostQuitMessage()

    def load(self, path):
        has_cells = path.endswith(".xlsm")
        assert Path(path).stat().st_size
        return model.MemoryBackend(path if has_cells else None)

    def cell(self, book, name):
        area = Area.parse(book.backend.name(name))
        return model.Range(book.Worksheets.Item(area.sheet), area)

    def setting(self, book, key):
        """The add-in's GetConfig."""
        on_sheet = dict(book.backend.read("xlwings.conf", 1, 1, 9, 2))
        return on_sheet.get(key, self.computer.settings().get(key, ""))

    def python_for(self, book, statement):
        """The interpreter, and the arguments with which the add-in starts it."""
        paths = f"{self.setting(book, 'ADD_WORKBOOK_TO_PYTHONPATH')};{book.FullName};{self.computer.add_in};;;;"
        paths = paths.replace("&", "^&").replace("\\", "\\\\")
        code = f'import xlwings.utils;xlwings.utils.prepare_sys_path(\\"{paths}\\"); {statement}'
        return self.setting(book, "INTERPRETER_WIN"), f'-B -c "{code}"'

    def run_button(self, book, macro):
        """The bridge's MtPress, and the add-in's RunPython."""
        assert self.computer.add_in.is_file()
        button = next(each for each in all_buttons(load_all()) if each.macro == macro)
        if button.file_setting:
            self.cell(book, "mt.chosen_file").Value = f"' {self.cell(book, f'mt.{button.file_setting}').Value}"
        self.cell(book, "mt.folder").Value = str(Path(book.FullName).parent)
        self.cell(book, f"mt.{button.place}.status").Value = "Working..."
        if (own := self.setting(book, OWN_KEY)) and book.backend.name("mt.interpreter"):
            self.cell(book, "mt.interpreter").Value = [["INTERPRETER_WIN", own]]
        press = f"from maintenance_tool.excel import _buttons; _buttons.press('{button.action}', '{button.place}')"
        python, arguments = self.python_for(book, press)
        log = Path(win32api.GetTempPath()) / "xlwings.log"
        process = subprocess.Popen(
            f'cmd.exe /C {python[:2]} & cd "{Path(python).parent}" & "{python}" {arguments} --wb="{book.Name}" '
            f'--from_xl=1 --app="{self.Path}\\{self.Name}" --hwnd="{self.Hwnd}" 2> "{log}" '
        )
        while process.poll() is None:
            win32event.MsgWaitForMultipleObjects([], False, 50, win32event.QS_ALLINPUT)
            pythoncom.PumpWaitingMessages()
        assert process.returncode == 0, log.read_text(errors="replace")

    def python_server(self, book):
        """The add-in's XLPy."""
        if self.server is None:
            python, arguments = self.python_for(book, "import xlwings; xlwings.serve('$(CLSID)')")
            dll = ctypes.WinDLL(str(Path(python).with_name(f"xlwings64-{XLWINGS_VERSION}.dll")))
            variant = (ctypes.c_uint64 * 3)()
            if dll.XLPyDLLActivateAuto(variant, f'cmd.exe  /K ""{python}" {arguments}"'.encode("mbcs"), 1):
                raise RuntimeError(ctypes.wstring_at(variant[1]))
            self.server = Dispatch(pythoncom.ObjectFromAddress(variant[1], pythoncom.IID_IDispatch))
        return self.server

    def evaluate(self, formula, cell):
        """The bridge's MtCall."""
        from maintenance_tool.excel._functions import all_functions

        def passed(value):
            if isinstance(value, model.Range):
                return served(value, self, self.range_type)
            return pythoncom.ArgNotFound if value is None else value

        book, call = cell.Worksheet.Parent, model.function_call(formula, cell.Worksheet)
        count = len(next(each for each in all_functions() if each.name == call.name).arguments)
        values = [passed(each) for each in [*call.arguments, *[None] * count][:count]]
        server = self.python_server(book)
        try:
            answer = server.CallUDF("maintenance_tool.excel.udfs", call.name, values, served(book, self), passed(cell))
        except pythoncom.com_error as error:
            self.reason = error.excepinfo[2]
            return "#VALUE!"
        if call.index:
            rows = answer if isinstance(answer[0], tuple) else [answer]
            answer = rows[call.index[0]][call.index[1]]
        return float(answer) if type(answer) is int else answer


class User:
    """Each method is a step that a job can ask for."""

    def __init__(self):
        self.app = Excel()

    def open(self, path):
        self.book = self.app.Workbooks.Open(path)
        self.seen = model.every_cell(self.book.backend)

    def set(self, name, value):
        area = Area.parse(self.book.backend.name(name))  # a merged cell is typed into at its corner
        self.book.Worksheets.Item(area.sheet).Cells(area.row, area.column).Value = value

    def press(self, macro, place):
        self.app.calls.clear()
        self.app.cells_read = 0
        self.app.opened.clear()
        self.app.run_button(self.book, macro)
        counts = {"calls": self.app.calls.total(), "cells": self.app.cells_read, "opened": self.app.opened[:]}
        before, self.seen = self.seen, model.every_cell(self.book.backend)
        changed = [[*at, self.seen.get(at)] for at in before | self.seen if before.get(at) != self.seen.get(at)]
        return {"status": self.app.cell(self.book, f"mt.{place}.status").Value2, "changed": changed, **counts}

    def enter(self, formula):
        cell = self.book.Worksheets.Item("Start").Cells(60, 2)
        self.app.reason = ""
        return [self.app.evaluate(formula, cell), self.app.reason]

    def filter(self, sheet, row):
        self.book.backend.filters[sheet] = {row}


def serve(ready):
    policy.CreateInstance = lambda clsid, iid: app._served
    app = Excel()
    factory = pythoncom.MakePyFactory(CLSID)
    pythoncom.CoRegisterClassObject(CLSID, factory, pythoncom.CLSCTX_LOCAL_SERVER, pythoncom.REGCLS_MULTIPLEUSE)
    ready.touch()
    pythoncom.PumpMessages()


if sys.argv[1] == "serve":
    serve(Path(sys.argv[2]))
else:
    user = User()
    job = json.loads(Path(sys.argv[1]).read_text())
    Path(sys.argv[2]).write_text(json.dumps([getattr(user, step)(*arguments) for step, *arguments in job]))
