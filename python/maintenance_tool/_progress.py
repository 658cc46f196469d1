"""What a long job is doing, and stopping it.

The work only names its steps, which costs next to nothing. A thread keeps the time and has the display drawn, so a
step that reports nothing is shown too. Every stop, whichever key asked for it, reaches the work as KeyboardInterrupt.
"""

from __future__ import annotations

import _thread
import math
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from time import monotonic as clock
from typing import Any, NamedTuple, TypeVar

Answer = TypeVar("Answer")

DELAY = "MAINTENANCE_TOOL_PROGRESS_AFTER"  # seconds, or "never"
WAITING_FOR_USER = "Waiting for your choice"  # a step during which no window of ours may come up
_TICK = 0.04  # shorter than a tap on a key
_watch: Watch | None = None


class Step(NamedTuple):
    """What is being done. A total of 0 is unknown."""

    task: str
    done: int = 0
    total: int = 0

    def __str__(self) -> str:
        task = "".join(letter if letter.isprintable() else " " for letter in self.task)
        if self.total:
            return f"{task}: {self.done:,} of {self.total:,}"
        return f"{task}: {self.done:,}" if self.done else task


class Watch:
    """One running job."""

    def __init__(self) -> None:
        self.step = self.named = Step("Starting")  # the latest, and the one that a finished count goes back to
        self.stopped = False
        self.can_stop = False
        self.written: list[Path] = []
        self._began = clock()
        self._deaf = False  # to Ctrl+C, as a script's job in the background is

    @property
    def seconds(self) -> float:
        """Since the job began."""
        return clock() - self._began

    @property
    def elapsed(self) -> str:
        """The same in words."""
        minutes, seconds = divmod(int(self.seconds), 60)
        return f"{minutes} min {seconds} s" if minutes else f"{seconds} s"

    def stop(self) -> None:
        """Ask the job to stop, from any thread."""
        self.stopped = self.stopped or self.can_stop

    def _interrupt(self, *_: object) -> None:
        """A second Ctrl+C must not cut short the tidying up after the first."""
        if self._deaf and not self.stopped:
            return
        self.stop()
        error = sys.exception()
        while error and not isinstance(error, KeyboardInterrupt):
            error = error.__context__
        if self.can_stop and not error:
            raise KeyboardInterrupt

    def _run(self, tick: Callable[[Watch], None], close: Callable[[], None], ended: threading.Event) -> None:
        while not ended.wait(_TICK):
            if self.stopped and self.can_stop:
                _thread.interrupt_main()  # again and again, as a destructor or a library may swallow it
            else:
                with suppress(Exception):  # a display that fails is no reason to lose the work
                    tick(self)
        with suppress(Exception):
            close()


@contextmanager
def watched(watch: Watch, tick: Callable[[Watch], None], close: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Run a job of the main thread. Another thread calls `tick` many times a second, and `close` at the end."""
    global _watch
    if not _has_signals():
        yield
        return
    ended, outer, hook = threading.Event(), _watch, sys.unraisablehook
    thread = threading.Thread(target=watch._run, args=(tick, close, ended), daemon=True)
    sys.unraisablehook = lambda lost: None if isinstance(lost.exc_value, KeyboardInterrupt) else hook(lost)
    watch._deaf = signal.getsignal(signal.SIGINT) is signal.SIG_IGN
    with handling(signal.SIGINT, watch._interrupt):
        try:
            _watch = watch
            thread.start()
            yield
        finally:
            watch.can_stop, _watch, sys.unraisablehook = False, outer, hook
            ended.set()
            if thread.is_alive():
                thread.join()


@contextmanager
def stoppable(watch: Watch) -> Iterator[None]:
    """The part of a watched job that a stop ends, with KeyboardInterrupt."""
    try:
        watch.can_stop = True
        yield
    except Exception:
        if not (watch.stopped and watch.can_stop):
            raise
    finally:
        could_stop, watch.can_stop = watch.can_stop, False
    if watch.stopped and could_stop:  # it was swallowed; or it cut an import short, which fails in its own way
        raise KeyboardInterrupt


def delay(usual: float) -> float:
    """The seconds that pass before progress is shown."""
    wanted = os.environ.get(DELAY, "").strip().lower()
    with suppress(ValueError):
        return math.inf if wanted == "never" else max(0.0, float(wanted))
    return usual


@contextmanager
def step(task: str) -> Iterator[None]:
    """Name what is done inside. It also serves as a decorator."""
    watch = _watch or Watch()
    outer = watch.step, watch.named
    watch.step = watch.named = Step(task)
    try:
        yield
    finally:
        watch.step, watch.named = outer


def advance(task: str, done: int, total: int) -> None:
    """The callback that analyses count their steps with."""
    if watch := _watch:
        watch.step = watch.named if 0 < total <= done else Step(task, done, total)


def wrote(path: Path) -> None:
    """Note a file, for the message after a stop."""
    if _watch:
        _watch.written.append(path)


def check_for_stop() -> None:
    """Raise a stop that was asked for, and has yet to arrive. Call it before what cannot be undone."""
    if _watch and _watch.stopped and _watch.can_stop:
        raise KeyboardInterrupt


def run_to_the_end() -> None:
    """From here on, stopping would leave the job half done."""
    check_for_stop()
    if _watch:
        _watch.can_stop = False


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put off Ctrl+C until the end of a short block."""
    held: list[int] = []
    try:
        with handling(signal.SIGINT, lambda number, _: held.append(number)):
            yield
    finally:
        if held:
            signal.raise_signal(signal.SIGINT)


def aside(call: Callable[[], Answer]) -> Answer:
    """Make a long call into compiled code on another thread, since a stop cannot reach the thread that makes it."""
    from concurrent.futures import Future, wait

    future: Future[Answer] = Future()

    def run() -> None:
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()  # an executor's thread would hold up the exit
    while not future.done():
        wait([future], _TICK)
    return future.result()


@contextmanager
def handling(number: int, handler: Any) -> Iterator[None]:
    """Handle a signal for a while, where Python can."""
    earlier = signal.getsignal(number)
    if earlier is None or not _has_signals():  # None is the handler of a program that embeds Python
        yield
        return
    signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, earlier)


def _has_signals() -> bool:
    return threading.current_thread() is threading.main_thread()
