"""Progress on standard error: one line that is redrawn in a terminal, or a few plain lines in a log."""

from __future__ import annotations

import os
import sys
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO

from maintenance_tool._progress import Step, Watch, delay, watched

_BAR = 20
_LOG_PAUSES = (8, 20, 30, 60)  # seconds between lines; the last repeats


@contextmanager
def shown(watch: Watch) -> Iterator[None]:
    """Run a command with its progress on show. Whatever it prints goes past the display unharmed."""
    if sys.stderr is None:  # started by a shortcut
        from maintenance_tool._cli.progress_window import Window

        window = Window()
        with watched(watch, window.tick, window.close):
            yield
        return
    display = (Line if sys.stderr.isatty() else Log)(watch, sys.stderr)
    out, err = (stream and _Shared(stream, display) for stream in (sys.stdout, sys.stderr))
    with redirect_stdout(out), redirect_stderr(err), watched(watch, display.tick, display.wipe):
        yield


class _Display:
    """What a terminal and a log have in common."""

    quiet: float  # the seconds of silence before it shows

    def __init__(self, watch: Watch, stream: TextIO) -> None:
        self._watch, self._stream = watch, stream
        self._lock = threading.RLock()
        self._due = self.quiet = delay(self.quiet)
        self._within_line = False

    def tick(self, watch: Watch) -> None:
        """Draw, if it is time to."""
        with self._lock:
            if watch.seconds >= self._due and not self._within_line:
                self._due = watch.seconds + self._draw()

    def write(self, stream: TextIO, text: str) -> int:
        """Write the command's own output. That is a sign of life too, so the display waits again."""
        with self._lock:
            if text:
                self.wipe()
                self._within_line = not text.endswith("\n")
                self._due = max(self._due, self._watch.seconds + self.quiet)
            return stream.write(text)

    def wipe(self) -> None:
        """Take away what can be."""

    def _draw(self) -> float:
        """Returns the seconds until the next time."""
        raise NotImplementedError


class Log(_Display):
    """For a file or a pipe."""

    quiet, _lines = 2.0, 0

    def _draw(self) -> float:
        self._stream.write(f"{self._watch.step} ({self._watch.elapsed})\n")
        self._stream.flush()
        self._lines += 1
        return _LOG_PAUSES[min(self._lines, len(_LOG_PAUSES)) - 1]


class Line(_Display):
    """For a terminal. It needs only a carriage return, which an old console on Windows also knows."""

    quiet, _text = 1.0, ""

    def _draw(self) -> float:
        columns = 0
        with suppress(OSError, ValueError):
            columns = os.get_terminal_size(self._stream.fileno()).columns
        self._put(_line(self._watch.step, self._watch.elapsed, (columns or 80) - 1))
        return 0.1

    def wipe(self) -> None:
        if self._text:
            self._put("", " " * 2 * self._watch.stopped + "\r")  # the terminal has echoed ^C

    def _put(self, text: str, end: str = "") -> None:
        if text != self._text:
            earlier, self._text = self._text, text
            self._stream.write(f"\r{text}{' ' * (_width(earlier) - _width(text))}{end}")
            self._stream.flush()


def _line(step: Step, elapsed: str, room: int) -> str:
    """As much as fits: a line that wrapped could not be wiped."""
    filled = _BAR * step.done // max(step.total, 1)
    bar = f"  [{'#' * filled:-<{_BAR}}]" if step.total else ""
    for text in (f"{step}{bar}  {elapsed}  (Ctrl+C stops)", f"{step}  {elapsed}  (Ctrl+C stops)"):
        if _width(text) <= room:
            return text
    text = f"{elapsed}  {step}"
    while text and _width(text) > room:
        text = text[:-1]
    return text


def _width(text: str) -> int:
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


class _Shared:
    """A stream that shares the screen with the display."""

    def __init__(self, stream: TextIO, display: _Display) -> None:
        self._stream, self._display = stream, display

    def write(self, text: str) -> int:
        return self._display.write(self._stream, text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
