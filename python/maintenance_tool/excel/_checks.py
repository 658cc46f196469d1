"""Each link between Excel and this Python that can be checked without starting Excel."""

from __future__ import annotations

import os
import re
import subprocess
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from maintenance_tool import __version__
from maintenance_tool._files.access import open_input
from maintenance_tool.excel import _xlwings
from maintenance_tool.excel._computer import CONDA_KEYS, OWN_KEY, XLWINGS_VERSION, Computer, dlls_of
from maintenance_tool.excel._installation import NO_SPACES, SPACE_ON_A_MAC

SECONDS = 150  # for any one step; the DLL gives up on the server of worksheet functions after 120
NO_MACROS = 'Meanwhile, drop the saved study on the "Create quote" shortcut, or run "maintenance-tool quote FILE".'
CHILD_PROCESS_RULE = "D4F940AB-401B-4EFC-AADC-AD5F3C50688A"
_SETUP = 'Close Excel, and run the installer again or "maintenance-tool setup".'
_DEFENDER = r"HKLM\SOFTWARE\{}Microsoft\Windows Defender"
_SECURITY = r"HKCU\Software\{}Microsoft\Office\16.0\Excel\Security"


class Check(NamedTuple):
    """One link. `passed` is None where it could not be checked, or only may be a fault."""

    passed: bool | None
    finding: str
    remedy: str = ""


def missing_packages() -> list[str]:
    """The packages that this Python should have and lacks."""
    missing = []
    for product in metadata.distributions(name="maintenance-tool"):
        for name in (re.split(r"[^\w.-]", line)[0] for line in product.requires or () if ";" not in line):
            if not any(metadata.distributions(name=name)):
                missing.append(name)
    return sorted(set(missing))


def checks(computer: Computer, seconds: float = SECONDS) -> Iterator[Check]:
    """The packages, the add-in, the interpreter, and on Windows what else is known to stand in the way."""
    missing = missing_packages()
    finding = f"This Python lacks {', '.join(missing)}." if missing else f"MaintenanceTool {__version__} is complete."
    yield Check(not missing, finding, "Install MaintenanceTool again.")
    if "xlwings" in missing:
        return
    version = _xlwings.load().__version__
    remedy = f'Run "python -m pip install xlwings=={XLWINGS_VERSION}". {_SETUP}'
    yield Check(version == XLWINGS_VERSION, f"xlwings is version {version}.", remedy)
    if not computer.can_have_excel:
        yield Check(None, "Excel does not run on this system. The commands need no Excel.")
        return
    yield from _add_in(computer)
    yield from _interpreter(computer, seconds)
    if not computer.is_mac:
        yield from _excel(computer)
        yield from _policies(computer)
        yield from _functions(computer)


def _add_in(computer: Computer) -> Iterator[Check]:
    remedy = f"{_SETUP} If it vanishes again, ask IT to allow it."
    for target, source in computer.copies.items():
        if not target.is_file():
            yield Check(False, f"{target} is missing.", remedy)
        elif target.read_bytes() == source.read_bytes():
            yield Check(True, f"{target} is in place.")
        elif computer.settings().get(OWN_KEY):
            yield Check(None, f"{target} belongs to your other xlwings, and is another version.")
        else:
            yield Check(False, f"{target} is another version.", remedy)


def _interpreter(computer: Computer, seconds: float) -> Iterator[Check]:
    settings = computer.settings()
    python = settings.get(OWN_KEY) or settings.get(computer.interpreter_key)
    if not python:
        yield Check(False, f"{computer.config} names no interpreter.", _SETUP)
        return
    if not all(line.text.strip() for line in computer.lines()):
        yield Check(False, f"{computer.config} has blank lines, which can stop worksheet functions.", _SETUP)
    if not computer.is_mac and all(map(settings.get, CONDA_KEYS)):
        remedy = "If the buttons fail, clear Conda Path and Conda Env on Excel's xlwings tab."
        yield Check(None, "xlwings activates a Conda environment before it starts the interpreter.", remedy)
    if computer.is_mac and " " in python:
        yield Check(False, SPACE_ON_A_MAC.format(python), NO_SPACES)
    code = "import maintenance_tool.excel._buttons, maintenance_tool as m; print(m.__version__)"
    try:
        ran = subprocess.run([python, "-c", code], capture_output=True, stdin=subprocess.DEVNULL, timeout=seconds)
    except subprocess.TimeoutExpired:
        remedy = "Ask IT whether antivirus holds it up, or whether it lies on a network drive."
        yield Check(False, f"Excel's interpreter, {python}, did not answer in {seconds:g} seconds.", remedy)
    except OSError as error:
        remedy = f"{_SETUP} If it exists, ask IT whether AppLocker or App Control lets it run."
        yield Check(False, f"Excel's interpreter, {python}, cannot be started: {error.strerror}.", remedy)
    else:
        found, why = (text.decode(errors="replace").strip().rpartition("\n")[2] for text in (ran.stdout, ran.stderr))
        has = f"has MaintenanceTool {found}" if found else f"lacks MaintenanceTool ({why})"
        yield Check(found == __version__, f"Excel's interpreter, {python}, {has}.", _SETUP)


def _excel(computer: Computer) -> Iterator[Check]:
    if computer.registry(r"HKCR\Excel.Application\CLSID"):
        yield Check(True, "Excel is installed.")
    else:
        remedy = f"Ask IT for desktop Excel: the one in a browser runs no macros. {NO_MACROS}"
        yield Check(False, "Excel is not installed.", remedy)
    for hive in ("HKCU", "HKLM"):
        if path := computer.registry(rf"{hive}\Software\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"):
            yield from store_excel(path)
            break


def store_excel(path: str) -> Iterator[Check]:
    """Whether the Excel at this path came from the Store."""
    if "windowsapps" in path.lower():
        remedy = "The buttons do not need them. For functions, ask IT for Office from its usual installer."
        yield Check(None, "Excel is from the Microsoft Store, where worksheet functions cannot reach Python.", remedy)


def _policies(computer: Computer) -> Iterator[Check]:
    read = computer.registry
    rules = r"\Windows Defender Exploit Guard\ASR\Rules"
    modes = [str(read(_DEFENDER.format(root) + rules, CHILD_PROCESS_RULE)) for root in ("Policies\\", "")]
    managed = read(_DEFENDER.format("Policies\\") + r"\Policy Manager", "ASRRules") or ""
    modes += re.findall(rf"{CHILD_PROCESS_RULE}=(\d)", managed, re.IGNORECASE)
    rule = f'Defender\'s rule "Block all Office applications from creating child processes" ({CHILD_PROCESS_RULE})'
    if {"1", "6"} & set(modes):  # block, or warn
        yield Check(False, f"{rule} is on. It stops buttons and functions.", f"Ask IT for an exception. {NO_MACROS}")
    else:
        yield Check(True, f"{rule} is not on, as far as this user can see.")
    levels = (read(_SECURITY.format(root), "VBAWarnings") for root in ("Policies\\", ""))
    if (level := next(filter(None, levels), 2)) in (3, 4):
        finding = f"Excel runs {'only signed' if level == 3 else 'no'} macros outside its trusted locations."
        yield Check(False, finding, f"Ask IT for a trusted location, and keep studies there. {NO_MACROS}")
    if read(r"HKCU\Software\Policies\Microsoft\Windows\System", "DisableCMD") in (1, 2):
        finding = "A policy disables the command prompt, through which xlwings starts Python."
        yield Check(False, finding, f"Ask IT for an exception. {NO_MACROS}")


def _functions(computer: Computer) -> Iterator[Check]:
    installer = "Use MaintenanceTool's installer, which brings a Python of its own."
    if re.search("windowsapps|pythonsoftwarefoundation", computer.base + computer.python, re.IGNORECASE):
        finding = "This Python is from the Microsoft Store, where worksheet functions cannot be reached."
        yield Check(False, finding, installer)
    if computer.build == "win-arm64":
        finding = "This Python is for ARM processors, for which xlwings has no DLLs. Worksheet functions need them."
        yield Check(False, finding, installer)
        return
    dlls = dlls_of(computer.python, XLWINGS_VERSION)
    finding = f"The DLLs for worksheet functions are {'in place' if dlls else 'missing'}."
    yield Check(bool(dlls), finding, "Install MaintenanceTool again, and ask IT whether antivirus removed them.")


def workbook_checks(path: Path) -> Iterator[Check]:
    """What in a workbook's name or origin stops its buttons."""
    open_input(path).close()
    if "=" in path.name:
        yield Check(False, f'The name {path.name} has a "=", which xlwings cannot pass on.', "Rename the file.")
    blocked = os.path.exists(f"{path}:Zone.Identifier")  # the mark that Windows puts on a download
    remedy = "Close it, right-click the file, choose Properties and tick Unblock."
    yield Check(not blocked, f"{path.name} is {'' if blocked else 'not '}marked as downloaded.", remedy)
