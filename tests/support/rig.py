"""LibreOffice running the shipped VBA, against a stand-in for the xlwings add-in that starts a real Python.

Run as a script, this is that Python: `rig.py press FOLDER` for a button, and `rig.py udf FOLDER` for a function.
"""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
import traceback
from functools import cache, partial
from pathlib import Path

import xlsxwriter

from maintenance_tool._reports.pdf import libreoffice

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


@cache
def uno_python():
    """A Python that can talk to LibreOffice, or None."""
    for python in ("/usr/bin/python3", sys.executable) if libreoffice() and os.name == "posix" else ():
        if os.path.exists(python) and subprocess.run([python, "-c", "import uno"], capture_output=True).returncode == 0:
            return python
    return None


class OfficeBackend:
    """The test engine's backend in LibreOffice: each method is one of uno_side.py."""

    def __init__(self, folder):
        script = Path(__file__).with_name("uno_side.py")
        self.process = subprocess.Popen(
            [uno_python(), script, pipe_name(folder)], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )

    def __getattr__(self, method):
        return partial(self.request, method)

    def request(self, *request):
        print(json.dumps(request), file=self.process.stdin, flush=True)
        reply = json.loads(self.process.stdout.readline())
        assert "error" not in reply, reply["error"]
        return reply["value"]


def pipe_name(folder):
    return "mt" + "".join(filter(str.isalnum, str(folder)))[-40:]


class Rig:
    """A private LibreOffice with a copy of a workbook open."""

    def __init__(self, workbook, folder):
        from support.engine import Excel

        self.folder = folder
        self.office = subprocess.Popen(
            [
                libreoffice(), f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless", "--norestore",
                f"--accept=pipe,name={pipe_name(folder)};urp;",
            ],
            stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, start_new_session=True,
        )  # fmt: skip
        self.backend = OfficeBackend(folder)
        assert self.backend.load(str(shutil.copy(workbook, folder / "Study.xlsm")))
        self.excel = Excel(self.backend)
        self.buttons = {(sheet, caption): script for sheet, caption, script in self.backend.buttons()}

    def close(self):
        os.killpg(self.office.pid, signal.SIGKILL)
        self.backend.process.kill()
        self.office.wait()
        self.backend.process.communicate()

    def load_add_in(self):
        launcher, tests = self.folder / "python", Path(__file__).parents[1]
        launcher.write_text(
            f'#!/bin/sh\nunset PYTHONHOME LD_LIBRARY_PATH\nPYTHONPATH="{tests}:{os.environ.get("PYTHONPATH", "")}" '
            f'"{sys.executable}" -m support.rig "$1" "{self.folder}" 2>>"{self.folder}/errors"\n'
            f'touch "{self.folder}/$1.done"\n'
        )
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
        deadline = time.monotonic() + 300
        while not done.exists() and time.monotonic() < deadline:
            assert not self.excel[f"mt.{place}.status"].startswith("Not done. The xlwings")
            time.sleep(0.1)
        assert (self.folder / "errors").read_text() == ""  # on a Mac, anything here becomes an error box
        return self.excel[f"mt.{place}.status"]


def stand_in(folder):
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


if __name__ == "__main__":
    {"press": _press, "udf": _udf}[sys.argv[1]](Path(sys.argv[2]))
