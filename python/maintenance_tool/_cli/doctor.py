"""The command `doctor`."""

from __future__ import annotations

import argparse
import platform
from collections.abc import Iterator
from datetime import date, datetime
from pathlib import Path

from maintenance_tool import __version__
from maintenance_tool._errors import InputError
from maintenance_tool._files.access import check_output, unused_path, write_whole
from maintenance_tool._progress import step
from maintenance_tool.excel import _folders
from maintenance_tool.excel._checks import SECONDS, Check, checks, workbook_checks
from maintenance_tool.excel._computer import Computer

_UNSEEN = """
Faults that show only in Excel:
  Red bar, macros blocked: close the workbook, right-click the file, choose Properties and tick Unblock.
  OneDrive or SharePoint: reports go to {documents}, unless "Folder for reports" names a folder.
  "Object required" or #NAME? after Import Functions: that command is for your own workbooks, not for this one.
  A company policy blocks macros or add-ins: ask IT. The "Create quote" shortcut needs neither."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument("workbook", nargs="?", type=Path, help="a workbook whose buttons fail; it is not changed")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="REPORT.txt", help="where to write the report; by default in Documents"
    )
    parser.add_argument("--open", action="store_true", help="open the report afterwards")
    parser.add_argument(
        "--wait", type=float, default=SECONDS, metavar="SECONDS", help=f"the most for any one step (default {SECONDS})"
    )


@step("Checking the way from Excel to Python")
def run(arguments: argparse.Namespace) -> int:
    """Print each check, with the remedy for any that fails, and write the same as a report for IT."""
    if not 0 < arguments.wait <= 3600:
        raise InputError(f"--wait {arguments.wait:g}: give a number of seconds above 0, and up to 3600.")
    if arguments.output:
        if arguments.output.suffix.lower() != ".txt":
            raise InputError(f"{arguments.output} would be text with the wrong ending. Give a name that ends in .txt.")
        check_output(arguments.output)
    computer, lines, failed = Computer.this(), [], False

    def say(line: str) -> None:
        print(line, flush=True)
        lines.append(line)

    say(f"MaintenanceTool {__version__}, checked on {datetime.now():%Y-%m-%d at %H:%M}")
    say(f"{platform.platform()}; Python {platform.python_version()} ({computer.build}) in {computer.python}\n")
    for check in _all_checks(computer, arguments):
        failed |= check.passed is False
        say(f"{'ok' if check.passed else 'FAULT' if check.passed is False else 'note':<8}{check.finding}")
        if check.remedy and not check.passed:
            say(f"{'':<8}{check.remedy}")
    say(_UNSEEN.format(documents=_folders.documents()))
    if arguments.output or arguments.open or computer.can_have_excel:
        path = arguments.output or unused_path(_folders.documents(), f"MaintenanceTool check {date.today()}", ".txt")
        lines.append('\nFor IT: the manual\'s page "For IT" says what is installed, and what starts what.')
        write_whole(path, _folders.as_text_file(lines))
        print(f"\nWrote {path}, which you can send to IT. It holds nothing from a study.")
        if arguments.open:
            _folders.show(path)
    return int(failed)


def _all_checks(computer: Computer, arguments: argparse.Namespace) -> Iterator[Check]:
    own = list(workbook_checks(arguments.workbook)) if arguments.workbook else []
    failed = False
    for check in checks(computer, arguments.wait):
        failed |= check.passed is False
        yield check
    yield from own
    if computer.can_have_excel and failed:
        yield Check(None, "Excel itself is tried once the faults above are mended.")
    elif computer.can_have_excel:
        from maintenance_tool.excel._trial import trial_in_excel

        yield from trial_in_excel(computer, arguments.wait)
