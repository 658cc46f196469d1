"""Runs tasks in other processes, where one that dies takes no other task with it.

The standard library's pools cannot do that: when a worker dies, one hangs and the other fails every waiting task.
Workers are always spawned, so that every system behaves as Windows does. They may be killed at any moment, so a task
must write no file.
"""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import tempfile
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from multiprocessing import resource_tracker
from multiprocessing.connection import wait
from typing import Any, TypeVar

from maintenance_tool._progress import uninterrupted

Task = TypeVar("Task")
Answer = TypeVar("Answer")

_MOST_ON_WINDOWS = 61  # it cannot wait for more pipes at once
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


@dataclass(frozen=True)
class Died:
    """In place of an answer: the worker ended. A negative code is the signal that ended it."""

    exit_code: int | None


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_workers(
    work: Callable[[Task], Answer], tasks: Iterable[Task], jobs: int
) -> Generator[tuple[Task, Answer | Died], None, None]:
    """Each task with its answer, as they finish. Closing the generator ends the workers."""
    context = multiprocessing.get_context("spawn")
    jobs = min(jobs, _MOST_ON_WINDOWS) if sys.platform == "win32" else jobs
    waiting = deque(tasks)
    processes: dict[Any, Any] = {}  # both by our end of the worker's pipe
    busy: dict[Any, Task] = {}

    def start() -> Any:
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(work, theirs, scratch.name), daemon=True)
        with theirs, _interrupt_held(), _one_thread_each():
            process.start()
            processes[ours] = process
        return ours

    def hand_out(pipe: Any) -> None:
        busy[pipe] = waiting.popleft()
        with suppress(OSError):  # a dead worker shows when its answer is due
            pipe.send(busy[pipe])

    def end(pipe: Any) -> int | None:
        process = processes.pop(pipe)
        process.kill()
        process.join()
        pipe.close()
        return process.exitcode

    scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    try:
        while waiting or busy:
            while waiting and len(busy) < jobs:
                hand_out(start())
            ready: list[Any] = wait(list(busy), 0.2)  # Windows notices Ctrl+C only between waits
            for pipe in ready:
                task = busy.pop(pipe)
                try:
                    answer = pipe.recv()
                except (EOFError, OSError):
                    processes[pipe].join(5)  # the pipe closes before the exit code is set
                    answer = Died(end(pipe))
                else:
                    if waiting:
                        hand_out(pipe)  # first, so that the worker does not wait for our caller
                yield task, answer
    finally:
        with uninterrupted(), scratch:
            for pipe in list(processes):
                end(pipe)


def _serve(work: Callable[[Any], Any], pipe: Any, scratch: str) -> None:
    """Answer tasks for as long as the parent is there."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    tempfile.tempdir = scratch  # a worker that is killed cannot remove openpyxl's temporary files
    with suppress(EOFError, ConnectionError):
        while True:
            pipe.send(work(pipe.recv()))


@contextmanager
def _one_thread_each() -> Iterator[None]:
    """The workers fill the cores between them, so threads in numpy would only contend."""
    added = [name for name in _THREAD_COUNTS if name not in os.environ]
    os.environ.update(dict.fromkeys(added, "1"))
    try:
        yield
    finally:
        for name in added:
            del os.environ[name]


@contextmanager
def _interrupt_held() -> Iterator[None]:
    """Put off Ctrl-C. A process started meanwhile inherits that, or it would print a traceback from its imports."""
    with uninterrupted(), ExitStack() as stack:
        if sys.platform == "win32":
            from ctypes import windll

            windll.kernel32.SetConsoleCtrlHandler(None, True)
            stack.callback(windll.kernel32.SetConsoleCtrlHandler, None, False)
        else:
            resource_tracker.ensure_running()  # starting it later would lift the mask
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield
