"""Connects Excel to this Python, and checks each link between them."""

from __future__ import annotations

import os
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from maintenance_tool import __version__
from maintenance_tool._errors import InputError
from maintenance_tool._files.access import open_input, write_whole

XLWINGS_VERSION = "0.37.8"  # the add-in, the DLLs and the Mac script must all match the package
_PACKAGES = (
    "numpy", "scipy", "pandas", "statsmodels", "openpyxl", "xlsxwriter", "xlwings", "python_calamine", "xlrd",
    "charset_normalizer", "PIL", "rich",
)  # fmt: skip
_USUAL_STARTUP = {
    "win32": "AppData/Roaming/Microsoft/Excel/XLSTART",
    "darwin": "Library/Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel",
}
_SETUP = 'Close Excel and run "maintenance-tool setup".'
_SETTING = re.compile(r'\s*"?([^",]*)"?\s*,\s*"?(.*?)"?\s*')
# Either makes the add-in on Windows pass over the interpreter.
_CONDA_KEYS = ("CONDA PATH", "CONDA ENV")


class Check(NamedTuple):
    """One link. `passed` is None where it could not be checked."""

    passed: bool | None
    finding: str
    remedy: str = ""


@dataclass(frozen=True)
class Computer:
    """Where Excel and xlwings keep their files for one user."""

    platform: str
    home: Path
    python: str
    startup: Path | None = None  # the folder whose add-ins Excel loads, if Excel has said

    @staticmethod
    def this() -> Computer:
        """The computer that this runs on. Excel is started to ask for its folder, which IT may have moved."""
        computer = Computer(sys.platform, Path.home(), sys.executable)
        if computer.can_have_excel:
            with suppress(Exception):
                from xlwings.cli import get_addin_dir

                return replace(computer, startup=Path(get_addin_dir()))
        return computer

    @property
    def is_mac(self) -> bool:
        return self.platform == "darwin"

    @property
    def can_have_excel(self) -> bool:
        return self.platform in _USUAL_STARTUP

    @property
    def config(self) -> Path:
        folder = "Library/Containers/com.microsoft.Excel/Data" if self.is_mac else ".xlwings"
        return self.home / folder / "xlwings.conf"

    @property
    def interpreter_key(self) -> str:
        return "INTERPRETER_MAC" if self.is_mac else "INTERPRETER_WIN"

    @property
    def copies(self) -> dict[Path, Path]:
        """Each file that Excel needs, with its original in the xlwings package."""
        package = _xlwings_folder()
        add_in, script = package / "addin/xlwings.xlam", f"xlwings-{XLWINGS_VERSION}.applescript"
        copies = {(self.startup or self.home / _USUAL_STARTUP[self.platform]) / add_in.name: add_in}
        if self.is_mac:
            copies[self.home / "Library/Application Scripts/com.microsoft.Excel" / script] = package / script
        return copies


def _xlwings_folder() -> Path:
    spec = find_spec("xlwings")
    if not spec or not spec.origin:
        raise InputError("xlwings is not installed in this Python. Install MaintenanceTool again.")
    return Path(spec.origin).parent


def missing_packages() -> list[str]:
    """The packages that this Python should have and lacks."""
    return [name for name in _PACKAGES if not find_spec(name)]


def _encoding(computer: Computer) -> str:
    """VBA reads the settings file in the system's own code page."""
    return "utf-8" if computer.is_mac else "mbcs" if sys.platform == "win32" else "cp1252"


def _lines(computer: Computer) -> list[tuple[str, str, str]]:
    """Each line of the user's xlwings settings, with its key and value."""
    if not computer.config.exists():
        return []
    with open_input(computer.config) as file:
        lines = file.read().decode(_encoding(computer), "surrogateescape").splitlines()
    matches = ((line, _SETTING.fullmatch(line)) for line in lines if line.strip())
    return [(line, found[1].upper(), found[2]) if found else (line, "", "") for line, found in matches]


def set_up(computer: Computer) -> list[str]:
    """Install the add-in and record the interpreter. Returns what was done."""
    if not computer.can_have_excel:
        raise InputError(
            "Excel runs on Windows and macOS only, so there is nothing to set up. The commands work as is."
        )
    if problem := _interpreter_problem(computer):
        raise InputError(f"{problem.finding} {problem.remedy}")
    lines = _lines(computer)
    kept = [line for line, key, _ in lines if key != computer.interpreter_key]
    done = [
        f'Replaced the interpreter "{value}".'
        for _, key, value in lines
        if key == computer.interpreter_key and value != computer.python
    ]
    try:
        settings = "".join(
            line + ("\n" if computer.is_mac else "\r\n")
            for line in (*kept, f'"{computer.interpreter_key}","{computer.python}"')
        ).encode(_encoding(computer), "surrogateescape")
    except UnicodeError:
        raise InputError(f"Excel cannot read the letters in {computer.python}. Install to a plainer path.") from None
    files = {target: source.read_bytes() for target, source in computer.copies.items()} | {computer.config: settings}
    for path, content in files.items():
        if not path.is_file() or path.read_bytes() != content:
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise InputError(f"{path.parent} cannot be created: {error.strerror}. Ask IT for access.") from None
            write_whole(path, content)
            done.append(f"Wrote {path}")
    return done


def _interpreter_problem(computer: Computer) -> Check | None:
    if computer.is_mac and " " in computer.python:
        finding = f"The path {computer.python} has a space, which xlwings on a Mac cannot run."
        return Check(False, finding, "Install MaintenanceTool in a folder without spaces.")
    return None


def checks(computer: Computer) -> Iterator[Check]:
    """Every link that can be checked without starting Excel."""
    missing = missing_packages()
    finding = f"This Python lacks {', '.join(missing)}." if missing else f"MaintenanceTool {__version__} is complete."
    yield Check(not missing, finding, "Install MaintenanceTool again.")
    if "xlwings" in missing:
        return
    import xlwings

    remedy = f'Run "python -m pip install xlwings=={XLWINGS_VERSION}". {_SETUP}'
    yield Check(xlwings.__version__ == XLWINGS_VERSION, f"xlwings is version {xlwings.__version__}.", remedy)
    if not computer.can_have_excel:
        yield Check(None, "Excel does not run on this system. The commands need no Excel.")
        return
    for target, source in computer.copies.items():
        state = (
            "missing"
            if not target.is_file()
            else "in place"
            if target.read_bytes() == source.read_bytes()
            else "another version"
        )
        yield Check(state == "in place", f"{target} is {state}.", f"{_SETUP} If it vanishes again, ask IT to allow it.")
    yield from _interpreter_checks(computer)
    if not computer.is_mac:
        dlls = [path for folder in _dll_folders(computer) for path in folder.glob(f"xlwings*-{XLWINGS_VERSION}.dll")]
        finding = f"The DLLs for worksheet functions are {'in place' if dlls else 'missing'}."
        yield Check(bool(dlls), finding, "Install xlwings again, and ask IT whether antivirus removed them.")


def _dll_folders(computer: Computer) -> list[Path]:
    """The add-in looks beside the interpreter, and one folder up in a virtual environment."""
    return list(Path(computer.python).parents)[:2]


def _interpreter_checks(computer: Computer) -> Iterator[Check]:
    settings = {key: value for _, key, value in reversed(_lines(computer))}
    python = settings.get(computer.interpreter_key)
    if not python:
        yield Check(False, f"{computer.config} names no interpreter.", _SETUP)
        return
    if not computer.is_mac and all(map(settings.get, _CONDA_KEYS)):
        remedy = (
            "Clear Conda Path and Conda Env on Excel's xlwings tab, or install MaintenanceTool in that environment."
        )
        yield Check(False, "The Conda settings of xlwings override the interpreter.", remedy)
    yield from filter(None, [_interpreter_problem(replace(computer, python=python))])
    code = "import maintenance_tool.excel._buttons, maintenance_tool as m; print(m.__version__)"
    try:
        found = subprocess.run([python, "-c", code], capture_output=True, text=True, timeout=120).stdout.strip()
    except (OSError, subprocess.SubprocessError):
        yield Check(False, f"Excel's interpreter, {python}, cannot be started.", _SETUP)
        return
    has = f"has MaintenanceTool {found}" if found else "lacks MaintenanceTool"
    yield Check(found == __version__, f"Excel's interpreter, {python}, {has}.", _SETUP)


def workbook_checks(path: Path) -> Iterator[Check]:
    """What in a workbook's name or origin stops its buttons."""
    open_input(path).close()
    if "=" in path.name:
        yield Check(False, f'The name {path.name} has a "=", which xlwings cannot pass on.', "Rename the file.")
    blocked = os.path.exists(f"{path}:Zone.Identifier")  # the mark that Windows puts on a download
    remedy = "Close it, right-click the file, choose Properties and tick Unblock."
    yield Check(not blocked, f"{path.name} is {'' if blocked else 'not '}marked as downloaded.", remedy)
