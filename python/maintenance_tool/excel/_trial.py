"""Tries the whole chain in a real Excel: a button and a worksheet function, against the engine's own figures."""

from __future__ import annotations

import math
import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from maintenance_tool import _api
from maintenance_tool._analyses import load
from maintenance_tool._files.access import shipped
from maintenance_tool._files.workbooks import Area
from maintenance_tool._workbook.banner import status_name
from maintenance_tool._workbook.buttons import buttons_of
from maintenance_tool._workbook.study import part_name
from maintenance_tool.excel import _xlwings
from maintenance_tool.excel._installation import Check, Computer
from maintenance_tool.excel._macro_workbook import WORKBOOK
from maintenance_tool.excel._open_book import OpenBook

xlwings = _xlwings.load()
_SECONDS = 120
_DOWNTIME_COST = 2_500  # not the example's, so that the stored results cannot pass for new ones
_NO_ANSWER = (
    "Excel from the Microsoft Store, antivirus or a macro policy can block it: ask IT. On a Mac, error -1743 means "
    "that Python may not control Excel: allow it in System Settings > Privacy & Security > Automation."
)


def trial_in_excel(computer: Computer) -> Iterator[Check]:
    """Open a copy of the shipped workbook in an Excel of its own."""
    try:
        app = xlwings.App(visible=computer.is_mac, add_book=False)
    except Exception as error:
        yield Check(False, f"Excel could not be started ({error}).", f"Check that Excel is installed. {_NO_ANSWER}")
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, app:
        try:
            if not computer.is_mac:  # an Excel that is started by a program loads no add-ins
                app.books.open(str(next(iter(computer.copies))))
            book = app.books.open(shutil.copy(shipped(WORKBOOK), Path(folder) / "Trial.xlsm"))
            yield from trial(book, with_functions=not computer.is_mac)
            book.close()
        except Exception as error:
            yield Check(False, f"Excel refused the trial ({error}).", _NO_ANSWER)


def trial(book: Any, with_functions: bool) -> Iterator[Check]:
    """Press Calculate and enter a function in an xlwings book."""
    quote = load("quote")
    OpenBook(book).put("downtime_cost", _DOWNTIME_COST)
    book.macro(buttons_of(quote)[0].macro)()

    def read(name: str) -> Any:
        fresh = OpenBook(book)
        return fresh.at(fresh.need(name))

    deadline = time.monotonic() + _SECONDS
    while str(status := read(status_name(quote.name))).startswith("Working") and time.monotonic() < deadline:
        time.sleep(1)  # on a Mac the macro returns before Python has finished
    expected = _api.quote(example=True, settings={"downtime_cost": _DOWNTIME_COST, "runs": 0})["ownership"]["total"]
    yield _compared("Calculate", read(part_name(quote, "figure.1")), expected, f"Its status: {status} {_NO_ANSWER}")
    if with_functions:
        spare = Area("Start", 60, 2)
        cell = book.sheets[spare.sheet].range(spare.address)
        cell.formula = '=MT_RENEWALS(3000,"exponential",1000)'
        remedy = 'The buttons do not need it. For formulas, follow "Import Functions" in the guide to Excel.'
        yield _compared("MT_RENEWALS", cell.value, 3.0, remedy)


def _compared(what: str, found: Any, expected: float, remedy: str) -> Check:
    agrees = isinstance(found, float) and math.isclose(found, expected, rel_tol=1e-9)
    return Check(agrees, f"{what} in Excel gives {found}, and the engine {expected}.", remedy)
