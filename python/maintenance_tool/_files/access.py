"""Reading and writing with plain messages. An output appears whole or not at all."""

from __future__ import annotations

import os
import re
import shutil
import stat
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO, NamedTuple

from maintenance_tool._errors import InputError, lacks_space
from maintenance_tool._progress import check_for_stop, step, uninterrupted, wrote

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


class _Draft(NamedTuple):
    path: Path  # as the user gave it
    target: Path
    file: Path


@dataclass
class _Batch:
    begun: list[Path] = field(default_factory=list)
    drafts: list[_Draft] = field(default_factory=list)  # those that are whole
    locks: ExitStack = field(default_factory=ExitStack)


_batch: ContextVar[_Batch | None] = ContextVar("batch", default=None)


@contextmanager
def together() -> Iterator[_Batch]:
    """The files that are written inside take their places at the end, in order. A stop or an error changes none.

    So a stop never leaves a quote in the record without its report, or a new report beside the earlier PDF.
    """
    if outer := _batch.get():
        yield outer
        return
    batch = _Batch()
    try:
        _batch.set(batch)
        yield batch
        check_for_stop()
        with uninterrupted():
            for draft in batch.drafts:
                with _plain_write_errors(draft.path):
                    os.replace(draft.file, draft.target)
                wrote(draft.path)
    finally:
        _batch.set(None)
        with uninterrupted(), batch.locks:
            for file in batch.begun:
                with suppress(OSError):
                    file.chmod(0o600)  # Windows deletes no read-only file
                with suppress(OSError):
                    file.unlink()


def write_whole(path: Path, content: bytes) -> None:
    """Write beside the target and then swap, so that a failure leaves the earlier file as it was."""
    check_output(path)
    target = Path(os.path.realpath(path))  # a link to a team's file must stay a link
    draft = target.with_name(f".{os.urandom(6).hex()}.part")
    with step(f"Saving {path.name}"), together() as batch, _plain_write_errors(path):
        batch.begun.append(draft)
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        batch.drafts.append(_Draft(path, target, draft))


def as_written(path: Path) -> Path:
    """Where a file's latest content is, which inside `together` is not yet its own place."""
    drafts = batch.drafts if (batch := _batch.get()) else []
    return next((draft.file for draft in reversed(drafts) if draft.path == path), path)


@contextmanager
def one_at_a_time(path: Path) -> Iterator[None]:
    """Make others wait who would also read this file, change it and write it back.

    The system frees the lock of a process that is killed. The hidden lock file stays, as others may be waiting on it.
    """
    from filelock import FileLock, Timeout

    target = Path(os.path.realpath(path))
    lock = FileLock(target.with_name(f".{target.name}.lock"), timeout=_LOCK_SECONDS, mode=0o666)
    with together() as batch:
        batch.locks.callback(lock.release)  # once the new file is in its place
        with step(f"Waiting for someone else to save {path.name}"), _plain_write_errors(path):
            try:
                lock.acquire()
            except Timeout:
                raise InputError(f"{path} is being saved by someone else. Try again in a minute.") from None
        with step(f"Updating {path.name}"):
            yield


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
