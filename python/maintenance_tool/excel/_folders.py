"""The user's folders. OneDrive and IT move them, so Windows is asked where they are."""

from __future__ import annotations

import ctypes
import sys
from pathlib import Path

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
