"""The errors that users are meant to read."""

from __future__ import annotations

import errno
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

NO_SPACE = (
    "There is no room to write: the disk is full, or a quota is reached. Free some space, also in the folder for "
    "temporary files, and try again. No report, study or library was left half written."
)


def column_letters(column: int) -> str:
    """A1-style letters of a column counted from 1."""
    letters = ""
    while column:
        column, digit = divmod(column - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return letters


class LabelledRow(int):
    """The number of a DataFrame's row. It counts as a line of a file does, and any text shows it by its label."""

    label: tuple[object, int | None] | None  # with the row's position, if others share the label; None for the header

    def __new__(cls, number: int, label: tuple[object, int | None] | None = None) -> Self:
        row = super().__new__(cls, number)
        row.label = label
        return row

    def __str__(self) -> str:
        if self.label is None:
            return "of column names"
        label, position = self.label
        return _label_text(label) + ("" if position is None else f" at iloc[{position}]")


def _label_text(label: object) -> str:
    if isinstance(label, tuple):
        return f"({', '.join(map(_label_text, label))})"
    return repr(str(label)) if isinstance(label, str) else str(label).removesuffix(" 00:00:00")


@dataclass(frozen=True)
class Place:
    """Where a value came from: a cell, a line of a file, a frame's row or an option. Rows and columns count from 1."""

    source: str = ""
    sheet: str = ""
    row: int = 0
    column: int = 0
    about: str = ""

    def __str__(self) -> str:
        if isinstance(self.row, LabelledRow):
            spot = f"row {self.row}" if self.row.label else ""
        elif self.sheet and self.row:
            spot = f"{self.sheet}!{column_letters(self.column or 1)}{self.row}"
        else:
            spot = f"line {self.row}" if self.row else self.sheet
        where = ", ".join(part for part in (self.source, spot) if part)
        return f"{where} ({self.about})" if where and self.about else where or self.about


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input. The message gives the cause, then the remedy."""

    place: Place
    message: str

    def __str__(self) -> str:
        where = str(self.place)
        return f"{where}: {self.message}" if where else self.message


class InputError(ValueError):
    """The input cannot be used. The message names each fault, its cause and its remedy.

    Args:
        problem: The message, or the separate faults.

    Example:
        >>> from maintenance_tool import InputError, Weibull
        >>> try:
        ...     Weibull(shape=2.0, scale=-1)
        ... except InputError as error:
        ...     print(error)
        The Weibull scale must be a number above zero, not -1.
    """

    def __init__(self, problem: str | Sequence[Fault]) -> None:
        self._faults = (Fault(Place(), problem),) if isinstance(problem, str) else tuple(problem)
        super().__init__("\n".join(map(str, self._faults)))


class NoAnswerError(InputError):
    """The input is well formed, but the question has no answer for it. It is an InputError too.

    Args:
        problem: The message, which says why.

    Example:
        >>> from maintenance_tool import NoAnswerError, fit_weibull
        >>> try:
        ...     fit_weibull([500, 800], failed=[False, False])
        ... except NoAnswerError:
        ...     print("Nothing has failed yet.")
        Nothing has failed yet.
    """


def faults_of(error: InputError) -> tuple[Fault, ...]:
    """The separate faults behind an error, for marking cells."""
    return error._faults


def lacks_space(error: BaseException) -> bool:
    """Whether an error comes from a full disk, a quota or a limit on the size of files."""
    if isinstance(error, OSError):
        no_temporary_folder = "No usable temporary directory" in str(error)  # tempfile could write to none
        return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG) or no_temporary_folder
    return str(error) in ("IO_ENOSPC", "IO_EFBIG", "IO_WRITE")  # from lxml, which openpyxl uses where it finds it


def unexpected(error: Exception) -> str:
    """A message for a fault of our own. With MAINTENANCE_TOOL_DEBUG set, it is raised instead."""
    if lacks_space(error):
        return NO_SPACE
    if os.environ.get("MAINTENANCE_TOOL_DEBUG"):
        raise error
    return (
        f"MaintenanceTool stopped on a fault of its own ({type(error).__name__}: {error}). Your inputs are unchanged. "
        "Please report it, with the study."
    )
