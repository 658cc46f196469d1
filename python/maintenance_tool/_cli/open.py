"""The command `open`, which the shortcuts run. It has no terminal, so all that it has to say opens as a file."""

from __future__ import annotations

import argparse
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime
from pathlib import Path

from maintenance_tool import _analyses, _api
from maintenance_tool._cli import new
from maintenance_tool._errors import InputError, unexpected
from maintenance_tool._files.access import unused_path, write_whole
from maintenance_tool._files.workbooks import open_book
from maintenance_tool._progress import WAITING_FOR_USER, advance, step, uninterrupted
from maintenance_tool._workbook.sources import Sources
from maintenance_tool._workbook.study import is_study
from maintenance_tool.excel import _folders

_AGAIN = "Mend this in the study, save it, and drop it on the shortcut again."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument("studies", nargs="*", type=Path, metavar="study", help="saved studies; Windows asks if none")
    parser.add_argument("--new", choices=("xlsm", "xlsx"), help="instead, write a new study in Documents and open it")
    parser.add_argument("--empty", action="store_true", help="leave the examples out of that new study")


def run(arguments: argparse.Namespace) -> int:
    """Open each study's quote. Faults and warnings open last, in front."""
    notes: list[str] = []
    code = 0
    studies = [None] if arguments.new else [path.absolute() for path in arguments.studies or _asked_for()]
    for study in studies:
        failure = f"No quote was made from {study}." if study else "No study was made."
        try:
            path, warnings = _quote(study) if study else (_new_study(arguments.new, arguments.empty), [])
        except InputError as error:
            code = 2
            notes += [failure, "", *(line.removeprefix(f"{study}, ") for line in str(error).splitlines()), ""]
            notes += [_AGAIN, ""] if f"{study}, " in str(error) else []
        except Exception as error:
            code = code or 1
            notes += [failure, "", unexpected(error), ""]
        else:
            try:
                _folders.show(path)
            except InputError as error:
                warnings.append(str(error))
            if warnings:
                notes += [f"Wrote {path}", "", *(f"Warning: {each}" for each in warnings), ""]
    if notes:
        _tell("Not done" if code else "Read before you send the quote", notes)
    return code


@step(WAITING_FOR_USER)
def _asked_for() -> list[Path]:
    if sys.platform != "win32":
        raise InputError('Name a study, as in "maintenance-tool open my.xlsx".')
    import win32gui

    with suppress(win32gui.error):  # Cancel
        kinds = "Studies\0*.xlsx;*.xlsm\0"
        return [Path(win32gui.GetOpenFileNameW(InitialDir=str(_folders.documents()), Filter=kinds, Title="Quote")[0])]
    return []


def _new_study(ending: str, empty: bool) -> Path:
    path = unused_path(_folders.documents(), f"Study {date.today()}", f".{ending}")
    new.add_arguments(parser := argparse.ArgumentParser())
    new.run(parser.parse_args([str(path), "--empty"] if empty else [str(path)]))
    return path


def _quote(study: Path) -> tuple[Path, list[str]]:
    """Write the quote where the button would. Returns it with its warnings."""
    book = open_book(study)
    if not book or not is_study(book):
        raise InputError('It is not a MaintenanceTool study. Start one with "New study" in the Start menu.')
    folder, template = (
        _folders.typed_path(str(book.at(book.locate(name)) or ""), study.parent)
        for name in ("mt.output_folder", "mt.template")
    )
    title = f"Quote {study.stem[:50]} {date.today()}"
    report = unused_path(folder or study.parent, title, ".xlsx")
    if not folder and not _can_create(report):  # a mail attachment, or a team's folder
        report = unused_path(_folders.documents(), title, ".xlsx")
    result = _api.run(_analyses.load("quote"), Sources(study), _api.Outputs(report, template), advance)
    print(f"Wrote {report}")
    warnings = list(result.warnings)
    if study.with_name(f"~${study.name}").exists():
        saved = datetime.fromtimestamp(study.stat().st_mtime)
        warnings.insert(0, f"The study is open in Excel. The quote has what was saved on {saved:%d %B at %H:%M}.")
    return report, warnings


@uninterrupted()
def _can_create(path: Path) -> bool:
    """By trying: on Windows, os.access knows nothing of a folder's permissions."""
    with suppress(OSError):
        path.touch(exist_ok=False)
        path.unlink()
        return True
    return False


@step(WAITING_FOR_USER)
def _tell(title: str, lines: Sequence[str]) -> None:
    print(*lines, sep="\n", file=sys.stderr)
    try:
        path = unused_path(Path(tempfile.gettempdir()), f"MaintenanceTool - {title}", ".txt")
        write_whole(path, _folders.as_text_file(lines))
        _folders.show(path)
    except (InputError, OSError):
        if sys.platform == "win32" and sys.stderr is None:
            import win32api

            win32api.MessageBox(0, "\n".join(lines)[:3000], f"MaintenanceTool: {title}")
