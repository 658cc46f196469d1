"""Imports xlwings without two of its habits: killing Excel processes, and loading libraries that we never pass it."""

from __future__ import annotations

import atexit
import sys
from typing import Any

_NEVER_PASSED = ("pandas", "polars", "matplotlib", "plotly", "PIL")


def disarm() -> None:
    """On Windows, xlwings kills every Excel without a workbook window when Python ends or closes an Excel.

    That can be another program's hidden Excel, or one that shows only a file in Protected View.
    """
    if windows := sys.modules.get("xlwings._xlwindows"):
        atexit.unregister(windows.cleanup)
        windows.Apps.cleanup = staticmethod(lambda: None)


def load() -> Any:
    """xlwings, disarmed."""
    import xlwings

    disarm()
    return xlwings


def load_lean() -> Any:
    """The same without its converters for pandas and others. Only for a Python that runs nobody else's code."""
    hidden = [name for name in _NEVER_PASSED if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]  # None makes the import fail at once
    try:
        return load()
    finally:
        for name in hidden:
            del sys.modules[name]
