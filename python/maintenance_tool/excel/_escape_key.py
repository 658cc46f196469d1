"""Whether Esc is being pressed, asked of the system. No other key is looked at.

Excel cannot pass it on: on Windows its VBA waits inside one call until Python ends, and on a Mac it has returned.
"""

from __future__ import annotations

import ctypes
import sys
from collections.abc import Callable
from typing import Any

_ON_WINDOWS, _ON_A_MAC = 0x1B, 0x35


def reader(window: Callable[[], int]) -> Callable[[], bool]:
    """A test that any thread may call. `window` gives Excel's window on Windows."""
    if sys.platform == "win32":
        return _on_windows(ctypes.WinDLL("user32"), window())
    if sys.platform == "darwin":
        state = ctypes.CDLL("/System/Library/Frameworks/CoreGraphics.framework/CoreGraphics").CGEventSourceKeyState
        state.argtypes, state.restype = [ctypes.c_int32, ctypes.c_uint16], ctypes.c_bool
        return lambda: state(0, _ON_A_MAC)
    return lambda: False


def _on_windows(user32: Any, excel: int) -> Callable[[], bool]:
    """Esc counts only while a window of this Excel is in front. Windows keeps a window's handle within 32 bits."""

    def process_of(window: int) -> int:
        found = ctypes.c_ulong()
        user32.GetWindowThreadProcessId(window, ctypes.pointer(found))
        return found.value

    def is_pressed() -> bool:
        if not user32.GetAsyncKeyState(_ON_WINDOWS) & 0x8001:  # down now, or since the last look
            return False
        front, kind = user32.GetForegroundWindow(), ctypes.create_unicode_buffer(16)
        user32.GetClassNameW(front, kind, len(kind))
        return bool(front) and (process_of(front) == process or kind.value == "Ghost")  # of one "Not Responding"

    process = process_of(excel)
    user32.GetAsyncKeyState(_ON_WINDOWS)  # forget a press from before the button
    return is_pressed
