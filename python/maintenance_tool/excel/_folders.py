"""The user's folders and files. OneDrive and IT move those folders, so Windows is asked where they are."""

from __future__ import annotations

import ctypes
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from maintenance_tool._errors import InputError

PROGRAMS, DOCUMENTS, SEND_TO, DESKTOP, ROAMING = 2, 5, 9, 16, 26  # Windows' CSIDL numbers
_CREATE = 0x8000


def known_folder(number: int) -> Path | None:
    """A folder of Windows; None on other systems."""
    if sys.platform == "win32":
        path = ctypes.create_unicode_buffer(1024)
        if ctypes.windll.shell32.SHGetFolderPathW(None, number | _CREATE, None, 0, path) == 0:
            return Path(path.value)
    return None


def documents() -> Path:
    """Where a file goes that has no other place."""
    folders = (known_folder(DOCUMENTS), Path.home() / "Documents")
    return next((folder for folder in folders if folder and folder.is_dir()), Path.home())


def typed_path(text: str, folder: Path) -> Path | None:
    """A path from a cell, relative to the workbook's folder. Explorer's "Copy as path" puts quotes round it."""
    text = text.strip().strip('"')
    return folder / Path(text).expanduser() if text else None


def as_text_file(lines: Sequence[str]) -> bytes:
    """Text as every Notepad reads it."""
    return "".join(f"{line}\n" for line in lines).replace("\n", os.linesep).encode("utf-8-sig", "replace")


def show(path: Path) -> None:
    """Open a file as a double click would, without waiting."""
    try:
        if sys.platform == "win32":
            os.startfile(path)
        else:
            opener = "open" if sys.platform == "darwin" else "xdg-open"
            subprocess.Popen([opener, path.absolute()], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    except OSError:
        raise InputError(f"{path} was written, but no program here opens it. Open it yourself.") from None
