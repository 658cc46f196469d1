"""Where Excel and xlwings keep their files for one user, and what those say."""

from __future__ import annotations

import re
import subprocess
import sys
import sysconfig
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from maintenance_tool._files.access import open_input
from maintenance_tool.excel import _folders, _xlwings

XLWINGS_VERSION = "0.37.8"  # the add-in, the DLLs and the Mac script must all match the package
OWN_KEY = "MAINTENANCE_TOOL_PYTHON"  # our interpreter, where the usual key belongs to another; the bridge reads it
CONDA_KEYS = ("CONDA PATH", "CONDA ENV")  # with both, the add-in on Windows activates that environment first
_USUAL_STARTUP = {
    "win32": "AppData/Roaming/Microsoft/Excel/XLSTART",
    "darwin": "Library/Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel",
}
_SETTING = re.compile(r'\s*"?([^",]*)"?\s*,\s*"?(.*?)"?\s*')


class Line(NamedTuple):
    """A line of the user's xlwings settings."""

    text: str
    key: str
    value: str


def read_registry(key: str, name: str = "") -> Any:
    """A value under a key such as HKCU\\Software; None if there is none, or it may not be read."""
    if sys.platform == "win32":
        import winreg

        hive, _, path = key.partition("\\")
        hives = {"HKCU": winreg.HKEY_CURRENT_USER, "HKLM": winreg.HKEY_LOCAL_MACHINE, "HKCR": winreg.HKEY_CLASSES_ROOT}
        with suppress(OSError), winreg.OpenKey(hives[hive], path) as opened:
            return winreg.QueryValueEx(opened, name)[0]
    return None


@dataclass(frozen=True)
class Computer:
    """One user's computer, and the Python that runs this."""

    platform: str
    home: Path
    python: str
    startup: Path | None = None  # the folder whose add-ins Excel loads, if it is known
    site: Path | None = None  # the folder whose .pth files this Python runs, if there is one
    build: str = ""  # the processor that this Python was built for, such as win-amd64
    base: str = ""  # the installation that a virtual environment was made from
    registry: Callable[..., Any] = read_registry

    @staticmethod
    def this() -> Computer:
        """The computer that this runs on."""
        python = re.sub(r"(?i)pythonw\.exe$", "python.exe", sys.executable)
        site = None if sys.flags.no_site else Path(sysconfig.get_path("purelib"))
        computer = Computer(sys.platform, Path.home(), python, None, site, sysconfig.get_platform(), sys.base_prefix)
        if roaming := _folders.known_folder(_folders.ROAMING):
            return replace(computer, startup=roaming / "Microsoft/Excel/XLSTART")
        if computer.is_mac:  # Excel is asked, in a process that can be given up on
            code = "from xlwings.cli import get_addin_dir; print(get_addin_dir())"
            with suppress(OSError, subprocess.SubprocessError):
                asked = subprocess.run([python, "-c", code], capture_output=True, text=True, timeout=60, check=True)
                return replace(computer, startup=Path(asked.stdout.strip()))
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
    def add_in(self) -> Path:
        return (self.startup or self.home / _USUAL_STARTUP[self.platform]) / "xlwings.xlam"

    @property
    def copies(self) -> dict[Path, Path]:
        """Each file that Excel needs, with its original in the xlwings package."""
        package, script = Path(_xlwings.load().__file__).parent, f"xlwings-{XLWINGS_VERSION}.applescript"
        copies = {self.add_in: package / "addin/xlwings.xlam"}
        if self.is_mac:
            copies[self.home / "Library/Application Scripts/com.microsoft.Excel" / script] = package / script
        return copies

    @property
    def encoding(self) -> str:
        """VBA reads the settings file in the system's own code page."""
        return "utf-8" if self.is_mac else "mbcs" if sys.platform == "win32" else "cp1252"

    def lines(self) -> list[Line]:
        """Each line of the user's xlwings settings."""
        if not self.config.exists():
            return []
        with open_input(self.config) as file:
            texts = file.read().decode(self.encoding, "surrogateescape").splitlines()
        matches = ((text, _SETTING.fullmatch(text)) for text in texts)
        return [Line(text, found[1].upper(), found[2]) if found else Line(text, "", "") for text, found in matches]

    def settings(self) -> dict[str, str]:
        """Their values by key. The first line of a key wins."""
        return {key: value for _, key, value in reversed(self.lines())}


def dlls_of(python: str, version: str = "*") -> list[Path]:
    """The add-in looks for its DLLs beside the interpreter, and one folder up in a virtual environment."""
    return [path for folder in list(Path(python).parents)[:2] for path in folder.glob(f"xlwings[36][24]-{version}.dll")]
