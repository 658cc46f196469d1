"""The command `setup`."""

from __future__ import annotations

import argparse
from pathlib import Path

from maintenance_tool._errors import InputError
from maintenance_tool._progress import run_to_the_end, step
from maintenance_tool.excel._computer import Computer
from maintenance_tool.excel._installation import set_up, undo
from maintenance_tool.excel._shortcuts import shortcuts


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument(
        "--keep-other", action="store_true", help="leave the add-in and interpreter of another xlwings (Windows)"
    )
    parser.add_argument("--shortcuts", action="store_true", help="add to the Start menu, desktop and Send to (Windows)")
    parser.add_argument("--undo", action="store_true", help="restore all that setup changed")


@step("Setting up")
def run(arguments: argparse.Namespace) -> int:
    """Install the add-in and record this interpreter, or undo that."""
    computer = Computer.this()
    if arguments.undo:
        run_to_the_end()
        print(*undo(computer) or ["Nothing needed changing."], sep="\n")
        return 0
    if arguments.keep_other and computer.is_mac:
        raise InputError("--keep-other is for Windows. Leave it out; --undo brings the other interpreter back.")
    links = shortcuts(Path(computer.python)) if arguments.shortcuts else None
    run_to_the_end()  # half a set-up would leave Excel with an add-in and no Python
    done = set_up(computer, arguments.keep_other, links)
    check = (
        'choose "Check MaintenanceTool" in the Start menu' if arguments.shortcuts else 'run "maintenance-tool doctor"'
    )
    print(*done or ["Nothing needed changing."], f"Restart Excel, then {check}.", sep="\n")
    return 0
