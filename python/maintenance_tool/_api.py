"""An analysis from files to files, in one call. The command line takes the same route."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from maintenance_tool import _analyses
from maintenance_tool._analyses import analysis as running
from maintenance_tool._analyses.result import Result
from maintenance_tool._errors import InputError, Place
from maintenance_tool._files.access import check_output, write_whole
from maintenance_tool._files.workbooks import open_book
from maintenance_tool._inputs.checked import Progress, no_progress
from maintenance_tool._workbook.sources import Sources, gather
from maintenance_tool._workbook.study import VERSION_NAME

File = str | PathLike[str]


@dataclass(frozen=True)
class Outputs:
    """The files that one run writes."""

    report: Path | None = None
    template: Path | None = None
    library: Path | None = None
    internal_report: Path | None = None


def run(analysis: running.Analysis, sources: Sources, outputs: Outputs, progress: Progress = no_progress) -> Result:
    """Read, compute and write. Nothing is written unless everything before it succeeded."""
    inputs = [*sources.files, *filter(None, [outputs.template, outputs.library])]
    reports = {path: path is outputs.internal_report for path in (outputs.report, outputs.internal_report) if path}
    for path in reports:
        check_report_path(path, inputs)
    written = [path for path in (outputs.report, outputs.internal_report, outputs.library) if path]
    if len({str(path.resolve()).casefold() for path in written}) < len(written):
        raise InputError(f"{written[0]} is named for two outputs. Give each its own name.")
    result = running.analyse(analysis, gather(analysis, sources), progress)
    files = {}
    if reports:
        from maintenance_tool._reports import report_bytes

        files = {path: report_bytes(analysis, result, outputs.template, internal) for path, internal in reports.items()}
    if outputs.library:
        from maintenance_tool._workbook.library import library_file_with

        files[outputs.library] = library_file_with(outputs.library, result)
    for path, content in files.items():
        write_whole(path, content)
    return result


def check_report_path(path: Path, inputs: list[Path]) -> None:
    """A report may replace an earlier report, but no input and no study."""
    check_output(path, inputs)
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path} would be a workbook with the wrong ending. Give a name that ends in .xlsx.")
    try:
        earlier = open_book(path)
    except InputError:
        return
    if earlier and earlier.locate(VERSION_NAME):
        raise InputError(f"{path} is a study or a library, and is never overwritten by a report. Choose another name.")


def analyse(
    command: str,
    study: File | None = None,
    *,
    example: bool | str = False,
    settings: Mapping[str, Any] | None = None,
    output: File | None = None,
    template: File | None = None,
    **tables: File,
) -> dict[str, Any]:
    """Run a command's analysis, and return what its `--json` prints.

    `settings` overrides the study's or the example's, as `--set` does. Any other keyword gives a table its file, such
    as `components="parts.csv"`. A report is written if `output` names one. Bad input raises InputError.
    """
    if command not in _analyses.QUESTIONS:
        raise InputError(f'There is no analysis "{command}". Choose from {", ".join(_analyses.QUESTIONS)}.')
    sources = Sources(
        _path(study),
        "" if example is True else example or None,
        [(name, value, Place(f"settings[{name!r}]")) for name, value in (settings or {}).items()],
        {name: Path(path) for name, path in tables.items()},
    )
    return run(_analyses.load(command), sources, Outputs(_path(output), _path(template))).as_json()


def quote(study: File | None = None, **options: Any) -> dict[str, Any]:
    """The best inspection plan and its cost: `analyse("quote", ...)`, with the same keywords."""
    return analyse("quote", study, **options)


def _path(file: File | None) -> Path | None:
    return None if file is None else Path(file)
