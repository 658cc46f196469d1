"""Tries the whole chain in a real Excel: a button and a worksheet function, against the engine's own figures.

Any call to Excel can wait for ever, on a dialog that nobody sees. So the trial runs in a process of its own, which
reports in a file, and is given up when one step takes too long.
"""

from __future__ import annotations

import json
import math
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from maintenance_tool import _api
from maintenance_tool._analyses import load
from maintenance_tool._analyses.formats import shown
from maintenance_tool._errors import Place
from maintenance_tool._files.access import shipped
from maintenance_tool._files.workbooks import Area
from maintenance_tool._workbook.banner import status_name
from maintenance_tool._workbook.buttons import buttons_of
from maintenance_tool._workbook.sources import Sources
from maintenance_tool._workbook.study import part_name
from maintenance_tool.excel import _xlwings
from maintenance_tool.excel._checks import NO_MACROS, Check, store_excel
from maintenance_tool.excel._computer import Computer
from maintenance_tool.excel._macro_workbook import WORKBOOK
from maintenance_tool.excel._open_book import OpenBook

_DOWNTIME_COST = 2_500  # not the example's, so that the stored results cannot pass for new ones
_DIALOG = "Start Excel yourself, answer any question that it asks, close it and check again."
_BLOCKED = (
    "Defender's rule against child processes of Office, antivirus or a macro policy can block it: ask IT. " + NO_MACROS
)
_ON_A_MAC = "Error -1743 means that Python may not control Excel: allow it in System Settings > Privacy & Security."
_NO_FUNCTIONS = (
    "The buttons do not need it. Excel or Python from the Microsoft Store, Excel run as administrator, and antivirus "
    "are reported causes."
)


class Step(NamedTuple):
    """What the trial is about to do, and what to advise if that fails."""

    what: str
    remedy: str
    excel: int = 0  # the process that the trial started, once it is known


def trial_in_excel(computer: Computer, seconds: float, command: Sequence[str] = ()) -> Iterator[Check]:
    """The trial's checks. No step takes more than so many seconds, and only an Excel that it started is ended."""
    command = command or [computer.python, "-m", "maintenance_tool.excel._trial", str(computer.add_in)]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        (log := Path(folder) / "log").touch()
        silent: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        process = subprocess.Popen([*command, folder], **silent)
        step, excel, seen, deadline = Step("starting the trial", _DIALOG), 0, 0, time.monotonic() + seconds
        try:
            while True:
                ended = process.poll() is not None
                for line in log.read_text("ascii").split("\n")[seen:-1]:
                    kind, *parts = json.loads(line)
                    seen, deadline = seen + 1, time.monotonic() + seconds
                    if kind == "Check":
                        yield Check(*parts)
                    else:
                        step = Step(*parts)
                        excel = step.excel or excel
                if ended or time.monotonic() > deadline:
                    break
                time.sleep(0.1)
            if process.poll() != 0:
                how = "stopped" if ended else f"got no answer in {seconds:g} seconds"
                yield Check(False, f"The trial in Excel {how} while {step.what}.", step.remedy)
        finally:
            if process.poll() != 0:
                process.kill()
                process.wait()
                if excel:
                    with suppress(OSError):
                        os.kill(excel, signal.SIGTERM)


def _in_own_excel(add_in: Path, folder: Path) -> Iterator[Step | Check]:
    is_mac = sys.platform == "darwin"
    yield Step("starting Excel", _ON_A_MAC if is_mac else _DIALOG)
    with _xlwings.load().App(visible=is_mac, add_book=False) as app:
        yield Step("opening the workbook", _ON_A_MAC if is_mac else _DIALOG, app.pid)
        from_store = [] if is_mac else list(store_excel(app.path))
        yield from from_store
        if not is_mac:
            if (startup := Path(app.startup_path)) != add_in.parent and not (startup / add_in.name).is_file():
                yield Check(False, f"Excel loads its add-ins from {startup}.", f"Copy {add_in} there.")
            app.books.open(str(add_in))  # an Excel that is started by a program loads no add-ins
        book = app.books.open(shutil.copy(shipped(WORKBOOK), folder / "Trial.xlsm"))
        yield from trial(book, with_functions=not is_mac and not from_store)
        yield Step("closing Excel", _DIALOG)


def trial(book: Any, with_functions: bool) -> Iterator[Step | Check]:
    """Press Calculate and enter a function in an xlwings book."""
    quote, remedy = load("quote"), _ON_A_MAC if sys.platform == "darwin" else _BLOCKED
    result = _api.run(quote, Sources(None, "", [("downtime_cost", _DOWNTIME_COST, Place())]), _api.Outputs())
    expected = next(seen for each in result.figures if (seen := shown(each.value, each.format).value) is not None)
    yield Step("pressing Calculate", remedy)
    OpenBook(book).put("downtime_cost", _DOWNTIME_COST)
    book.macro(buttons_of(quote)[0].macro)()

    def read(name: str) -> Any:
        fresh = OpenBook(book)
        return fresh.block(fresh.need(name))[0][0]

    while str(status := read(status_name(quote.name))).startswith("Working") and sys.platform == "darwin":
        time.sleep(1)  # there the macro returns before Python has finished
    yield _compared("Calculate", read(part_name(quote, "figure.1")), expected, f"Its status: {status} {remedy}")
    if with_functions:
        yield Step("waiting for a worksheet function", _NO_FUNCTIONS)
        spare, cells = Area("Start", 60, 2), OpenBook(book)
        cells.enter(spare, '=MT_RENEWALS(3000,"exponential",1000)')
        yield _compared("MT_RENEWALS", cells.block(spare)[0][0], 3.0, _NO_FUNCTIONS)


def _compared(what: str, found: Any, expected: Any, remedy: str) -> Check:
    both_numbers = isinstance(found, float) and isinstance(expected, float | int)
    agrees = math.isclose(found, expected, rel_tol=1e-9) if both_numbers else found == expected
    return Check(agrees, f"{what} in Excel gives {found}, and the engine {expected}.", remedy)


def _report(events: Iterator[Step | Check], log: Path) -> None:
    def write(event: Step | Check) -> None:
        with log.open("a", encoding="ascii") as file:
            print(json.dumps([type(event).__name__, *event]), file=file)

    step = Step("starting", _DIALOG)
    try:
        for event in events:
            step = event if isinstance(event, Step) else step
            write(event)
    except Exception as error:
        write(Check(False, f"The trial in Excel failed while {step.what}: {_in_words(error)}", step.remedy))


def _in_words(error: Exception) -> str:
    """A COM error's own sentence, without its numbers."""
    details = getattr(error, "excepinfo", None)
    return str((details and details[2]) or getattr(error, "strerror", None) or error)


if __name__ == "__main__":
    _report(_in_own_excel(Path(sys.argv[1]), Path(sys.argv[2])), Path(sys.argv[2]) / "log")
