"""A button's progress in Excel's status bar, and the ways to stop it.

Only the thread that owns Excel's objects may call them. So the thread that keeps the time sends it a signal, and the
handler, which Python runs between two statements of the work, makes the call.
"""

from __future__ import annotations

import _thread
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from maintenance_tool._progress import Watch, delay, handling, watched
from maintenance_tool.excel import _escape_key
from maintenance_tool.excel._link import Link

if sys.platform == "win32":
    _SIGNAL = signal.SIGBREAK
else:
    _SIGNAL = signal.SIGUSR1
_LONGEST_STEP = 150  # Excel refuses a text of over 255 characters


@contextmanager
def shown(watch: Watch, link: Link, status: Callable[[], object]) -> Iterator[None]:
    """Run a button with its progress on show. `status` reads its status cell."""
    bar = _Bar(watch, link, status)
    try:
        with handling(_SIGNAL, bar.update), watched(watch, bar.tick):
            yield
    finally:
        bar.give_back()


class _Bar:
    def __init__(self, watch: Watch, link: Link, status: Callable[[], object]) -> None:
        self._watch, self._link, self._status = watch, link, status
        self._due, self._text, self._busy = delay(0.0), "", False  # at once, as Python has taken a while to start
        self._escaped, self._had_status = False, False
        self._is_pressed: Callable[[], bool] = lambda: False
        with suppress(Exception):
            self._is_pressed = _escape_key.reader(link.window)

    def tick(self, watch: Watch) -> None:
        """On the other thread, which must not call Excel."""
        self._escaped = self._is_pressed() or self._escaped
        if self._escaped or watch.seconds >= self._due:
            _thread.interrupt_main(_SIGNAL)

    def update(self, *_: object) -> None:
        """On the work's own thread, which no error may reach."""
        if self._busy:
            return
        self._busy = True
        try:
            with suppress(Exception):
                self._update()
        finally:
            self._busy = False

    def _update(self) -> None:
        watch, link = self._watch, self._link
        escaped, self._escaped = self._escaped, False
        if escaped and link.is_in_front():
            watch.stop()
        if watch.seconds < self._due:
            return
        try:
            if not link.holds_excel and watch.can_stop:  # macOS may keep the keyboard from us
                has_status = self._status() not in (None, "")
                if self._had_status and not has_status:
                    watch.stop()
                self._had_status = has_status
            how = " To stop, press Esc" + " or empty the status cell" * self._had_status + "."
            self._text = f"MaintenanceTool: {str(watch.step)[:_LONGEST_STEP]} ({watch.elapsed}).{how * watch.can_stop}"
            link.show_status(self._text)
        finally:
            self._due = watch.seconds + min(max(watch.seconds / 10, 1), 5)

    def give_back(self) -> None:
        if self._text:
            with suppress(Exception):
                self._link.show_status(False)
