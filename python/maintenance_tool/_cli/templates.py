"""The command `templates`."""

from __future__ import annotations

import argparse
from pathlib import Path

from maintenance_tool._errors import InputError
from maintenance_tool._files.access import shipped, write_whole


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument("folder", type=Path, help="where to put them; files that are there already are kept")


def run(arguments: argparse.Namespace) -> int:
    """Copy the shipped templates."""
    try:
        arguments.folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"The folder {arguments.folder} cannot be made: {error.strerror}. Name another.") from None
    for source in sorted(shipped("templates").glob("*.xlsx")):
        target = arguments.folder / source.name
        if not (kept := target.exists()):
            write_whole(target, source.read_bytes())
        print("Kept" if kept else "Wrote", target)
    return 0
