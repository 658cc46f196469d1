"""Reading and writing with plain messages. An output appears whole or not at all."""

from __future__ import annotations

import os
import re
import secrets
import shutil
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from maintenance_tool._errors import InputError, lacks_space

_PACKAGE = Path(__file__).parents[1]
_WRITABLE = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
_LOCK_SECONDS = 60


def shipped(name: str) -> Path:
    """A file from the top of the project: inside the installed package, or else in the checkout."""
    return (_PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parents[1]) / name


def open_input(path: Path) -> BinaryIO:
    """The file, open for reading."""
    with _plain_errors(path):
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is a pipe or a device, which can be read only once. Save it as a file first.")
        return path.open("rb")


@contextmanager
def reading(path: Path) -> Iterator[BinaryIO]:
    """As `open_input`, for a file that may also fail part way: on Windows a lock can show only then."""
    with _plain_errors(path), open_input(path) as file:
        yield file


@contextmanager
def _plain_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except PermissionError:
        raise InputError(f"{path} cannot be read. Close it in Excel, or check that you may open it.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Copy it to a local folder.") from None


def check_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before any work is done, a path that is an input, is read-only, is open in Excel or has no folder."""
    if not os.path.isdir(path.parent):
        raise InputError(f"{path} cannot be written: the folder {path.parent} does not exist. Create it first.")
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder. Name a file to write.")
    if os.path.exists(path):
        if any(each.exists() and path.samefile(each) for each in inputs):
            raise InputError(f"{path} is one of the inputs, and is never overwritten. Choose another name.")
        # Swapping files asks only the folder's leave, and an administrator has leave to write to anything.
        if not os.access(path, os.W_OK) or not os.stat(path).st_mode & _WRITABLE:
            raise InputError(f"{path} is read-only, and is never overwritten. Choose another name, or allow writing.")
        for program, lock in (("Excel", f"~${path.name}"), ("LibreOffice", f".~lock.{path.name}#")):
            if os.path.exists(path.with_name(lock)):
                raise InputError(
                    f"{path} is open in {program}. Close it and try again; if it is closed, delete {lock}."
                )


def write_whole(path: Path, content: bytes) -> None:
    """Write beside the target and then swap, so that a failure leaves the earlier file as it was."""
    check_output(path)
    target = Path(os.path.realpath(path))  # a link to a team's file must stay a link
    draft = target.with_name(f".{secrets.token_hex(6)}.part")
    with _plain_write_errors(path):
        try:
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            with suppress(OSError):
                shutil.copymode(target, draft)
            os.replace(draft, target)
        finally:
            with suppress(OSError):
                draft.chmod(0o600)  # Windows deletes no read-only file
            draft.unlink(missing_ok=True)


@contextmanager
def one_at_a_time(path: Path) -> Iterator[None]:
    """Make others wait who would also read this file, change it and write it back.

    The system frees the lock of a process that is killed. The hidden lock file stays, as others may be waiting on it.
    """
    from filelock import FileLock, Timeout

    target = Path(os.path.realpath(path))
    lock = FileLock(target.with_name(f".{target.name}.lock"), timeout=_LOCK_SECONDS, mode=0o666)
    with _plain_write_errors(path):
        try:
            lock.acquire()
        except Timeout:
            raise InputError(f"{path} is being saved by someone else. Try again in a minute.") from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _plain_write_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError:
        raise InputError(
            f"{path} cannot be written. Close it if it is open in Excel, or choose a folder that you may write to."
        ) from None
    except OSError as error:
        remedy = "Free some space" if lacks_space(error) else "Choose another name or folder"
        raise InputError(f"{path} cannot be written: {error.strerror}. {remedy}; that file was not changed.") from None


def unused_path(folder: Path, title: str, suffix: str) -> Path:
    """A new file's path from a user's text, safe on every system."""
    stem = " ".join(re.sub(r"[^\w&,()+-]+", " ", title).split())[:80].strip()
    path, number = folder / f"{stem}{suffix}", 1
    while path.exists():
        number += 1
        path = folder / f"{stem} ({number}){suffix}"
    return path
