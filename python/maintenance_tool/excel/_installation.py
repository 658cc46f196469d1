"""Connects Excel to this Python, and undoes that.

A record beside the xlwings settings holds each file and setting that was changed: what it was, what we made it, and
for which Python. So undoing restores only what still is as we left it.
"""

from __future__ import annotations

import base64
import ctypes
import hashlib
import json
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from maintenance_tool._errors import InputError
from maintenance_tool._files.access import write_whole
from maintenance_tool.excel._computer import CONDA_KEYS, OWN_KEY, XLWINGS_VERSION, Computer, dlls_of

SPACE_ON_A_MAC = "The path {} has a space, which xlwings on a Mac cannot run."
NO_SPACES = "Install MaintenanceTool in a folder without spaces."
# The add-in imports xlwings before our code runs. Python runs this line earlier still; it sorts after pywin32.pth.
_EARLY_FILE = "xlwings_for_maintenance_tool.pth"
_EARLY = (
    b"import sys; '--from_xl=1' in sys.argv and 'from maintenance_tool.excel import' in ' '.join(sys.orig_argv) and "
    b"__import__('importlib').import_module('maintenance_tool.excel._xlwings').load_lean()\n"
)


class _Record:
    """By path and by key: `before` (None if absent), `ours` and `owner`."""

    def __init__(self, computer: Computer) -> None:
        self.path = computer.config.with_name("maintenance-tool.json")
        self.owner = str(Path(computer.python).parent.resolve())
        self.files: dict[str, Any] = {}
        self.settings: dict[str, Any] = {}
        with suppress(OSError, ValueError, KeyError, TypeError):
            stored = json.loads(self.path.read_bytes())
            self.files, self.settings = stored["files"], stored["settings"]

    def note(self, entries: dict[str, Any], key: str, now: Any, before: Any, ours: Any) -> None:
        """What we replace of our own is not what was there before us."""
        if key in entries and entries[key]["ours"] == now:
            before = entries[key]["before"]
        entries[key] = {"before": before, "ours": ours, "owner": self.owner}

    def owned(self, entries: dict[str, Any]) -> dict[str, Any]:
        return {key: entry for key, entry in entries.items() if entry["owner"] == self.owner}

    def save(self) -> None:
        if self.files or self.settings:
            _write(self.path, json.dumps({"files": self.files, "settings": self.settings}, indent=1).encode())
        else:
            self.path.unlink(missing_ok=True)


def set_up(computer: Computer, keep_other: bool = False, shortcuts: dict[Path, bytes] | None = None) -> list[str]:
    """Install the add-in and record the interpreter. Returns what was done.

    With `keep_other`, an xlwings that the user already has keeps its add-in and its interpreter.
    """
    _need_excel(computer)
    if computer.is_mac and " " in computer.python:
        raise InputError(f"{SPACE_ON_A_MAC.format(computer.python)} {NO_SPACES}")
    record, now = _Record(computer), computer.settings()
    python, key, done = _spelt_for_vba(computer), computer.interpreter_key, []
    files = {target: source.read_bytes() for target, source in computer.copies.items()} | (shortcuts or {})
    wanted: dict[str, str | None] = {key: python, OWN_KEY: None}
    if keep_other and _has_other_xlwings(computer, record, python):
        wanted = {OWN_KEY: python}
        done.append("Another xlwings is set up here, and was left as it is.")
        if computer.add_in.is_file():
            del files[computer.add_in]
            files |= _dlls_for_other_add_in(computer)
    elif now.get(key, python) != python:
        done.append(f'Replaced the interpreter "{now[key]}".')
    for path, content in files.items():
        _note_file(record, path, content)
    for name, value in wanted.items():
        if value is None:
            record.settings.pop(name, None)
        else:
            record.note(record.settings, name, now.get(name), now.get(name) if name != OWN_KEY else None, value)
    changed = {path: content for path, content in files.items() if _content(path) != content}
    if (settings := _settings_with(computer, wanted)) != _content(computer.config):
        changed[computer.config] = settings
    _need_unlocked(changed)
    record.save()  # first, so that an interrupted set-up can be undone
    for path, content in changed.items():
        _write(path, content)
        done.append(f"Wrote {path}")
    if computer.site:
        with suppress(OSError):  # it only saves time
            (computer.site / _EARLY_FILE).write_bytes(_EARLY)
    return done


def undo(computer: Computer) -> list[str]:
    """Restore what set-up changed for this Python, unless it has been changed again since. Returns what was done."""
    _need_excel(computer)
    record, now = _Record(computer), computer.settings()
    done: list[str] = []
    settings, files = record.owned(record.settings), record.owned(record.files)
    restored = {key: entry["before"] for key, entry in settings.items() if now.get(key) == entry["ours"]}
    paths = {Path(name): entry for name, entry in files.items() if _mark(Path(name)) == entry["ours"]}
    if settings and not restored:  # the user has since pointed the add-in at another Python, which needs it
        paths = {path: entry for path, entry in paths.items() if path not in computer.copies}
    _need_unlocked(paths)
    if restored:
        _restore(computer.config, _settings_with(computer, restored) or None, done)
    for path, entry in paths.items():
        _restore(path, entry["before"] and base64.b64decode(entry["before"]), done)
    record.settings = {key: entry for key, entry in record.settings.items() if key not in settings}
    record.files = {name: entry for name, entry in record.files.items() if name not in files}
    record.save()
    for folder in {
        path.parent for path in (*paths, record.path) if path.parent.name in ("MaintenanceTool", ".xlwings")
    }:
        with suppress(OSError):
            folder.rmdir()
    if computer.site:
        with suppress(OSError):
            (computer.site / _EARLY_FILE).unlink()
    return done


def _need_excel(computer: Computer) -> None:
    if not computer.can_have_excel:
        raise InputError(
            "Excel runs on Windows and macOS only, so there is nothing to set up. The commands work as is."
        )


def _has_other_xlwings(computer: Computer, record: _Record, python: str) -> bool:
    """Whether the add-in serves a Python that is not ours. Without an interpreter, it serves the one on PATH."""
    settings, key = computer.settings(), computer.interpreter_key
    interpreter = settings.get(key) or settings.get("INTERPRETER")
    if interpreter in (python, record.settings.get(key, {}).get("ours", python)):
        return False
    if interpreter and Path(interpreter).is_absolute() and not Path(interpreter).exists():
        return False
    foreign_add_in = computer.add_in.is_file() and str(computer.add_in) not in record.files
    return bool(interpreter or foreign_add_in or all(map(settings.get, CONDA_KEYS)))


def _dlls_for_other_add_in(computer: Computer) -> dict[Path, bytes]:
    """An add-in of another version loads the DLL of its version from beside our interpreter."""
    settings = computer.settings()
    other = shutil.which(settings.get(computer.interpreter_key) or settings.get("INTERPRETER") or "python")
    dlls = [path for path in dlls_of(other) if XLWINGS_VERSION not in path.name] if other else []
    return {Path(computer.python).with_name(path.name): path.read_bytes() for path in dlls}


def _spelt_for_vba(computer: Computer) -> str:
    """The interpreter's path in letters of the system's code page. Failing that, Windows' short name for it."""
    spellings = [computer.python]
    if sys.platform == "win32":
        short = ctypes.create_unicode_buffer(1024)
        if ctypes.windll.kernel32.GetShortPathNameW(computer.python, short, len(short)):
            spellings.append(short.value)
    for spelling in spellings:
        with suppress(UnicodeError):
            spelling.encode(computer.encoding)
            return spelling
    raise InputError(f"Excel cannot read the letters in {computer.python}. Install to a plainer path.")


def _settings_with(computer: Computer, values: dict[str, str | None]) -> bytes:
    """The settings file with these keys changed or removed. Blank lines go, as they can stop worksheet functions."""
    kept = [text for text, key, _ in computer.lines() if key not in values and text.strip()]
    lines = [*kept, *(f'"{key}","{value}"' for key, value in values.items() if value is not None)]
    end = "\n" if computer.is_mac else "\r\n"
    return "".join(line + end for line in lines).encode(computer.encoding, "surrogateescape")


def _content(path: Path) -> bytes | None:
    try:
        return path.read_bytes() if path.is_file() else None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Close Excel, and try again.") from None


def _mark(path: Path, content: bytes | None = None) -> str | None:
    """What tells that a file is still ours. Windows rewrites shortcuts by itself."""
    content = content or _content(path)
    if content is None:
        return None
    return "shortcut" if path.suffix == ".lnk" else hashlib.sha256(content).hexdigest()


def _note_file(record: _Record, path: Path, content: bytes) -> None:
    before = _content(path)
    stored = before and base64.b64encode(before).decode()
    record.note(record.files, str(path), _mark(path), stored, _mark(path, content))


def _need_unlocked(paths: dict[Path, Any]) -> None:
    """Excel holds its add-ins open."""
    for path in paths:
        try:
            path.open("r+b").close()
        except (FileNotFoundError, NotADirectoryError):
            pass
        except OSError:
            raise InputError(f"{path} cannot be changed, so nothing was. Close Excel, and try again.") from None


def _write(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path.parent} cannot be created: {error.strerror}. Ask IT for access.") from None
    write_whole(path, content)


def _restore(path: Path, content: bytes | None, done: list[str]) -> None:
    if content is None:
        path.unlink(missing_ok=True)
    else:
        write_whole(path, content)
    done.append(f"{'Removed' if content is None else 'Restored'} {path}")
