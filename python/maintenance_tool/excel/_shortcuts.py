"""The shortcuts that take the place of a terminal on Windows."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

from maintenance_tool._errors import InputError
from maintenance_tool.excel._folders import DESKTOP, PROGRAMS, SEND_TO, known_folder

_DROP = "Drop a saved study here, and its quote opens. No macro is needed."


def shortcuts(python: Path) -> dict[Path, bytes]:
    """Each shortcut's content, by its place."""
    programs, send_to, desktop = map(known_folder, (PROGRAMS, SEND_TO, DESKTOP))
    if programs is None:
        raise InputError("Shortcuts are for Windows. Leave out --shortcuts.")
    menu, silent = programs / "MaintenanceTool", python.with_name("pythonw.exe")
    quote = _link(silent, "open", _DROP)
    links = {
        menu / "New study.lnk": _link(silent, "open --new xlsm", "A study with buttons, in your Documents."),
        menu / "New empty study.lnk": _link(silent, "open --new xlsm --empty", "The same, without the examples."),
        menu / "New study without macros.lnk": _link(silent, "open --new xlsx", "A study to drop on Create quote."),
        menu / "Create quote.lnk": quote,
        menu / "Check MaintenanceTool.lnk": _link(python, "doctor --open", "Finds what stops the buttons."),
    }
    if send_to:
        links[send_to / "MaintenanceTool quote.lnk"] = quote
    if desktop:
        links[desktop / "Create quote.lnk"] = quote
    if (manual := Path(sys.prefix).parent / "manual/README.html").is_file():
        links[menu / "MaintenanceTool manual.lnk"] = _link(manual, "", "How to use it.")
    return links


def _link(target: Path, command: str, description: str) -> bytes:
    import pythoncom
    from win32com.shell import shell

    link = pythoncom.CoCreateInstance(shell.CLSID_ShellLink, None, pythoncom.CLSCTX_INPROC_SERVER, shell.IID_IShellLink)
    link.SetPath(str(target))
    link.SetWorkingDirectory(str(target.parent))
    link.SetDescription(description)
    if command:
        link.SetArguments(f"-m maintenance_tool {command}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "shortcut.lnk"
        link.QueryInterface(pythoncom.IID_IPersistFile).Save(str(path), False)
        return path.read_bytes()
