"""The command `doctor`."""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from pathlib import Path

from maintenance_tool.excel._installation import Check, Computer, checks, workbook_checks

_UNSEEN = """
Faults that show only in Excel:
  Red bar, macros blocked: close the workbook, right-click the file, choose Properties and tick Unblock.
  OneDrive or SharePoint: reports go to Documents, unless "Folder for reports" on Settings names a folder.
  "Object required" or #NAME? after Import Functions: that command is for your own workbooks, not for this one.
  Mac, error -1743: allow Python and Excel in System Settings > Privacy & Security > Automation.
  A company policy blocks macros or add-ins: ask IT. "maintenance-tool quote FILE" needs neither."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument("workbook", nargs="?", type=Path, help="a workbook whose buttons fail; it is not changed")


def run(arguments: argparse.Namespace) -> int:
    """Print each check, with the remedy for any that fails."""
    computer = Computer.this()
    failures = _report(checks(computer))
    if arguments.workbook:
        failures += _report(workbook_checks(arguments.workbook))
    if computer.can_have_excel and not failures:
        from maintenance_tool.excel._trial import trial_in_excel

        failures += _report(trial_in_excel(computer))
    elif computer.can_have_excel:
        _report([Check(None, "Excel itself is tried once the faults above are mended.")])
    print(_UNSEEN)
    return 1 if failures else 0


def _report(found: Iterable[Check]) -> int:
    failures = 0
    for check in found:
        print({True: "ok     ", False: "FAULT  ", None: "skipped"}[check.passed], check.finding, flush=True)
        if check.passed is False:
            failures += 1
            print(" " * 7, check.remedy)
    return failures
