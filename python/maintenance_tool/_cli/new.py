"""The command `new`."""

from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path

from maintenance_tool._analyses import load, load_all
from maintenance_tool._analyses.formats import listed
from maintenance_tool._errors import InputError
from maintenance_tool._files.access import check_output, shipped, write_whole
from maintenance_tool._files.workbooks import SavedBook, open_book
from maintenance_tool._progress import step
from maintenance_tool._workbook.build import study_draft
from maintenance_tool._workbook.contents import Contents, empty_contents, example_contents
from maintenance_tool._workbook.moving import moved
from maintenance_tool._workbook.names import SCENARIO_STORE, setting_name, table_name, was_deleted
from maintenance_tool._workbook.package import Package
from maintenance_tool._workbook.study import is_study
from maintenance_tool.excel._macro_workbook import EMPTY_WORKBOOK, WORKBOOK, macro_workbook


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument("file", type=Path, help="the study to write; it must not exist yet")
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--empty", action="store_true", help="leave the examples out")
    source.add_argument(
        "--example", default="", metavar="NAME", help=f"start the Dashboard from: {', '.join(load('quote').examples)}"
    )
    source.add_argument(
        "--from",
        dest="old",
        type=Path,
        metavar="OLD",
        help="carry over every input, library row and scenario, and list what is left",
    )


@step("Building the study")
def run(arguments: argparse.Namespace) -> int:
    """Write the study."""
    path: Path = arguments.file
    with_buttons = path.suffix.lower() == ".xlsm"
    if not with_buttons and path.suffix.lower() != ".xlsx":
        raise InputError(f"{path} has the wrong ending. Use .xlsm for a study with buttons, or .xlsx for a plain one.")
    if os.path.lexists(path):
        raise InputError(f"{path} exists already, and is never overwritten. Choose another name.")
    if with_buttons and "=" in path.name:
        raise InputError(f'{path} has a "=" in its name, which stops the buttons from working. Choose another name.')
    check_output(path)
    warnings: list[str] = []
    if with_buttons and not (arguments.old or arguments.example):
        content = shipped(EMPTY_WORKBOOK if arguments.empty else WORKBOOK).read_bytes()
    else:
        analyses = load_all()
        if arguments.old:
            contents, warnings = _carried(arguments.old, with_buttons)
        elif arguments.empty:
            contents = empty_contents(analyses)
        else:
            contents = example_contents(analyses, arguments.example)
        content = (
            macro_workbook(analyses, contents) if with_buttons else study_draft(analyses, contents, False).to_bytes()
        )
    write_whole(path, content)
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    print(f"Wrote {path}")
    return 0


@step("Carrying the inputs over")
def _carried(old: Path, with_buttons: bool) -> tuple[Contents, list[str]]:
    book = open_book(old)
    if not book or not is_study(book):
        raise InputError(f"{old} is not a MaintenanceTool study, so there is nothing to carry over. Name a study.")
    contents, left = moved(book, Package.open(old), load_all(), with_buttons)
    if not with_buttons and len(contents.tables.get(SCENARIO_STORE, ())) > 1:
        raise InputError(f"{old} has scenarios, which a plain study cannot hold. Give a name that ends in .xlsm.")
    warnings = []
    if deleted := _deleted_inputs(book):
        warnings.append(f"deleted from {old}, and now blank: {listed(deleted, len(deleted))}.")
    if left:
        warnings.append("\n  ".join([f"these were not carried over, and are still in {old}:", *left]))
    return contents, warnings


def _deleted_inputs(book: SavedBook) -> list[str]:
    labels = {SCENARIO_STORE: "the scenarios"}
    for analysis in load_all():
        labels |= {setting_name(analysis, each): f"{each.label} ({analysis.sheet})" for each in analysis.all_settings}
        labels |= {table_name(analysis, spec): f"the table {spec.title}" for spec in analysis.tables}
    return [label for name, label in labels.items() if was_deleted(book, name)]
