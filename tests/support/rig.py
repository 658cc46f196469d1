"""LibreOffice running the shipped VBA, against a stand-in for the xlwings add-in that starts a real Python.

Each button and function gets a process of its own. To spare it the imports, that is forked from this script.
"""

import gc
import os
import shutil
import signal
import subprocess
import sys
import time
import traceback
from importlib import import_module
from pathlib import Path

from maintenance_tool._analyses import load_all
from maintenance_tool.excel._xlwings import load_lean
from support.running_office import OfficeBackend, RunningOffice

STAND_IN = """Attribute VB_Name = "StandIn"
Public Function GetConfig(key As String)
    Dim value As String
    If Dir("{folder}/" & key) <> "" Then
        Open "{folder}/" & key For Input As #1
        Line Input #1, value
        Close #1
    End If
    GetConfig = value
End Function

Public Function RunPython(command As String)
    If Dir("{folder}/refuse") <> "" Then Err.Raise 70
    Open "{folder}/command" For Output As #1
    Print #1, command
    Close #1
    Shell "{folder}/python press", 0, "", False
End Function

Public Function XLPy()
    Set XLPy = New Server
End Function
"""
SERVER = """Public Function CallUDF(moduleName, functionName, values, book, caller)
    Dim i, cell, answer As String, more As String
    Open "{folder}/call" For Output As #2
    Print #2, functionName
    For i = LBound(values) To UBound(values)
        If IsObject(values(i)) Then
            Print #2, "range " & values(i).Columns.Count
            For Each cell In values(i).Cells
                Print #2, Spelt(cell.Value)
            Next
        ElseIf IsError(values(i)) Or IsNull(values(i)) Then
            Print #2, "missing"
        Else
            Print #2, "single"
            Print #2, Spelt(values(i))
        End If
    Next
    Close #2
    Shell "{folder}/python udf", 0, "", True
    Open "{folder}/answer" For Input As #2
    Line Input #2, answer
    Do While Not EOF(2)
        Line Input #2, more
        answer = answer & vbLf & more
    Loop
    Close #2
    If Left(answer, 1) = "=" Then
        CallUDF = Val(Mid(answer, 2))
    Else
        Err.Raise 1000, "Python", answer
    End If
End Function

Private Function Spelt(value)
    If VarType(value) = vbString Or IsEmpty(value) Then Spelt = "'" & value Else Spelt = "#" & Str(value)
End Function
"""


class Rig:
    """A private LibreOffice with a copy of a workbook open."""

    def __init__(self, workbook, folder):
        from support.engine import Excel

        self.folder, self.forker = folder, None
        self.office = RunningOffice(folder)
        self.backend = self.office.backend
        assert self.backend.load(str(shutil.copy(workbook, folder / "Study.xlsm")))
        self.excel = Excel(self.backend)
        self.buttons = {(sheet, caption): script for sheet, caption, script in self.backend.buttons()}

    def close(self):
        self.office.close()
        if self.forker:
            os.killpg(self.forker.pid, signal.SIGKILL)
            self.forker.wait()

    def load_add_in(self):
        for pipe in ("jobs", "press.running", "udf.running"):
            os.mkfifo(self.folder / pipe)
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
        with open(self.folder / "errors", "a") as errors:
            command = [sys.executable, "-m", "support.rig", self.folder]
            self.forker = subprocess.Popen(command, stderr=errors, env=environment, start_new_session=True)
        launcher = self.folder / "python"
        launcher.write_text(f'#!/bin/sh\ncd "{self.folder}"\necho "$1" >jobs\ncat "$1.running"\ntouch "$1.done"\n')
        launcher.chmod(0o755)
        assert self.backend.load(str(stand_in(self.folder)))

    def click(self, sheet, caption):
        """Run the script that a button is bound to."""
        self.backend.run(self.buttons[sheet, caption])

    def press(self, sheet, caption, place):
        """Click, and wait for Python. Returns the status."""
        done = self.folder / "press.done"
        done.unlink(missing_ok=True)
        self.click(sheet, caption)
        assert not self.excel[f"mt.{place}.status"].startswith("Not done. The xlwings")
        deadline = time.monotonic() + 300
        while not done.exists() and time.monotonic() < deadline:
            assert self.forker.poll() is None, (self.folder / "errors").read_text()
            time.sleep(0.05)
        assert (self.folder / "errors").read_text() == ""  # on a Mac, anything here becomes an error box
        return self.excel[f"mt.{place}.status"]


def stand_in(folder):
    import xlsxwriter
    from pyopenvba import ExcelFile, VBAModuleKind

    path = folder / "stand-in.xlsm"
    with xlsxwriter.Workbook(path) as book:
        book.set_vba_name("ThisWorkbook")
        book.add_worksheet().set_vba_name("Sheet1")
    with ExcelFile(path) as file:
        project = file.add_vba_project()
        project.add_module("StandIn", STAND_IN.format(folder=folder).replace("\n", "\r\n"))
        project.add_module("Server", SERVER.format(folder=folder).replace("\n", "\r\n"), kind=VBAModuleKind.other)
        file.save()
    return path.rename(folder / "xlwings.xlam")


def _press(folder):
    from support.engine import Excel

    backend = OfficeBackend(folder)
    Excel(backend).book.set_mock_caller()
    exec((folder / "command").read_text(), {})
    backend.process.communicate()


def _udf(folder):
    from support.engine import MISSING, call_udf, windows_udfs

    name, *lines = (folder / "call").read_text().splitlines()
    arguments = []
    for line in lines:
        if line[0] in "'#":
            arguments[-1][1].append(float(line[1:]) if line[0] == "#" else line[1:] or None)
        else:
            arguments.append((line.split(), []))

    def value(kind, cells):
        if kind[0] == "range":
            return [cells[at : at + int(kind[1])] for at in range(0, len(cells), int(kind[1]))]
        return cells[0] if cells else MISSING

    try:
        answer = f"={float(call_udf(*windows_udfs(), name, *(value(*each) for each in arguments)))!r}"
    except Exception:
        answer = f"Unexpected Python Error: {traceback.format_exc()}"  # as pywin32 words it
    (folder / "answer").write_text(answer + "\n")


def _serve(folder):
    """A job holds its pipe open until it ends, which is what the launcher waits for."""
    load_lean()
    for module in ("support.engine", "maintenance_tool.excel._buttons"):
        import_module(module)
    load_all()
    gc.freeze()
    with open(os.open(folder / "jobs", os.O_RDWR)) as jobs:
        job = next(line.strip() for line in jobs if os.fork() == 0)
    os.open(folder / f"{job}.running", os.O_WRONLY)
    {"press": _press, "udf": _udf}[job](folder)


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
