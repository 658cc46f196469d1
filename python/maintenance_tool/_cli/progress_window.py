"""Progress for a shortcut, which has no terminal: Windows' own progress dialog, with its Cancel button."""

from __future__ import annotations

import ctypes
import sys
from typing import Any
from uuid import UUID

from maintenance_tool._progress import WAITING_FOR_USER, Watch, delay

_CLASS, _INTERFACE = "F8383852-FCD3-11D1-A6B9-006097DF5BD4", "EBBC7C04-315E-11D2-B62F-006097DF5BD4"
# The methods of IProgressDialog, which pywin32 does not wrap, by their places in its table.
_START, _STOP, _SET_TITLE, _HAS_USER_CANCELLED, _SET_LINE = 3, 4, 5, 7, 10
_NO_TIME_LEFT_AND_NO_BAR = 0x4 | 0x10


class Window:
    """It opens once the job has taken a second. The thread that ticks makes it, and is the only one to call it."""

    def __init__(self) -> None:
        self._due = self._quiet = delay(1.0)
        self._dialog: Any = None

    def tick(self, watch: Watch) -> None:
        """Show the step, and pass on Cancel."""
        if watch.step.task == WAITING_FOR_USER:
            self._due = watch.seconds + self._quiet
        if watch.seconds < self._due:
            return
        self._due = float("inf")  # a dialog that fails is not tried again
        self._dialog = self._dialog or _Dialog()
        self._dialog.show(str(watch.step), watch.elapsed)
        if self._dialog.is_cancelled():
            watch.stop()
        self._due = watch.seconds + 0.2

    def close(self) -> None:
        """Take it away."""
        if self._dialog:
            self._dialog.close()


class _Dialog:
    def __init__(self) -> None:
        if sys.platform != "win32":
            raise OSError("The dialog is part of Windows.")
        self._pointer = ctypes.c_void_p()
        ole = ctypes.OleDLL("ole32")
        ole.CoInitialize(None)
        ole.CoCreateInstance(UUID(_CLASS).bytes_le, None, 1, UUID(_INTERFACE).bytes_le, ctypes.byref(self._pointer))
        self._call(_SET_TITLE, "MaintenanceTool")
        self._call(_START, None, None, _NO_TIME_LEFT_AND_NO_BAR, None)

    def show(self, *lines: str) -> None:
        for number, line in enumerate(lines, 1):
            self._call(_SET_LINE, number, line, 0, None)

    def is_cancelled(self) -> bool:
        return bool(self._call(_HAS_USER_CANCELLED))

    def close(self) -> None:
        self._call(_STOP)

    def _call(self, place: int, *arguments: str | int | None) -> int:
        if sys.platform != "win32":
            raise OSError("The dialog is part of Windows.")
        kinds = ({str: ctypes.c_wchar_p, int: ctypes.c_uint}.get(type(each), ctypes.c_void_p) for each in arguments)
        return ctypes.WINFUNCTYPE(ctypes.c_int, *kinds)(place, "IProgressDialog")(self._pointer, *arguments)
