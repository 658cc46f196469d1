"""Command Prompt and PowerShell pass * and ? on as they are, where other shells put the files' names."""

from __future__ import annotations

import argparse
import glob
import os
from pathlib import Path

from maintenance_tool._errors import InputError

_STUDIES = ("study", "workbook", "old")


def expand_wildcards(arguments: argparse.Namespace) -> None:
    """A pattern stands for the studies that it matches. For a table or an output it is never guessed at."""
    for name, value in vars(arguments).items():
        if isinstance(value, list) and all(isinstance(each, Path) for each in value):
            setattr(arguments, name, [path for each in value for path in _matches(each) or [each]])
        elif isinstance(value, Path) and (found := _matches(value)):
            if name in _STUDIES and len(found) == 1:
                setattr(arguments, name, found[0])
                continue
            remedy = "Name one file in full."
            if name == "study" and arguments.command == "quote":
                remedy = f'Name one, or quote them all with: maintenance-tool portfolio "{found[0].parent}"'
            more = f" and {len(found) - 3:,} more" if len(found) > 3 else ""
            raise InputError(f"{value} matches {', '.join(path.name for path in found[:3])}{more}. {remedy}")


def _matches(path: Path) -> list[Path]:
    """Without the lock files that Excel puts beside an open workbook."""
    if not {"*", "?"} & set(str(path)) or os.path.lexists(path):
        return []
    found = map(Path, sorted(glob.glob(str(path).replace("[", "[[]"))))
    return [each for each in found if not each.name.startswith("~$")]
