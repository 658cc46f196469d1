"""An analysis from files to files, in one call. The command line and Python both take this route."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from pathlib import Path

from maintenance_tool._analyses import analysis as running
from maintenance_tool._analyses.result import Result
from maintenance_tool._errors import InputError
from maintenance_tool._files.access import together, write_whole
from maintenance_tool._files.frames import Frame
from maintenance_tool._inputs.checked import Progress, no_progress, reading_options
from maintenance_tool._workbook.earlier_reports import check_report_path
from maintenance_tool._workbook.sources import Sources, gather


@dataclass(frozen=True)
class Outputs:
    """The files that one run writes."""

    report: Path | None = None
    template: Path | None = None
    library: Path | None = None
    internal_report: Path | None = None
    issue: bool = False  # the quote goes into the record: the study's, or that in the table's own file
    findings: Path | None = None


@together()
def run(analysis: running.Analysis, sources: Sources, outputs: Outputs, progress: Progress = no_progress) -> Result:
    """Read, compute and write. Nothing is written unless everything before it succeeded."""
    inputs = [*sources.files, *filter(None, [outputs.template, outputs.library, outputs.findings])]
    reports = {path: path is outputs.internal_report for path in (outputs.report, outputs.internal_report) if path}
    for path in reports:
        check_report_path(path, inputs)
    written = [path for path in (outputs.report, outputs.internal_report, outputs.library, outputs.findings) if path]
    if len({str(path.resolve()).casefold() for path in written}) < len(written):
        raise InputError(f"{written[0]} is named for two outputs. Give each its own name.")
    if outputs.library:
        from maintenance_tool._workbook import library, library_file

        library_file.check_path(outputs.library)
    record = _record_of(sources) if outputs.issue else None
    if record and not os.path.exists(record):
        sources = replace(sources, tables={name: path for name, path in sources.tables.items() if path != record})
    if outputs.findings:
        from maintenance_tool._workbook import findings, findings_file

        findings_file.check_path(outputs.findings)
    raw = gather(analysis, sources)
    result = running.analyse(analysis, raw, progress)
    files = {path: _report(analysis, result, outputs.template, internal) for path, internal in reports.items()}
    for path in files:
        check_report_path(path, inputs)  # a file may have been saved there during a long run
    if outputs.findings:
        found = findings.rows_of(analysis, result)
        if outputs.library:
            library.as_rows(result)  # it raises if there are none, before either file is changed
        result.notes.append(findings_file.save(outputs.findings, found))
    if outputs.library:
        result.warnings += library_file.save(outputs.library, result)
    if record:  # first, so that no file goes out that the record lacks
        _issue(record, result, reading_options(raw)[1])
    for path, content in files.items():
        write_whole(path, content)
    return result


def _record_of(sources: Sources) -> Path:
    from maintenance_tool._workbook import issued_record

    path = sources.tables.get("issued") or sources.study
    if isinstance(path, Frame):
        raise InputError('A DataFrame cannot keep the record of issued quotes. Name a file: issued="issued.csv".')
    if path is None:
        raise InputError("There is no study to keep the record of issued quotes. Name one, or add --issued FILE.csv.")
    if os.path.exists(path) or path is not sources.study:
        issued_record.check_path(path)
    return path


def _issue(record: Path, result: Result, encoding: str | None) -> None:
    from maintenance_tool._analyses.quote.result import Quoted
    from maintenance_tool._workbook import issued_record

    assert isinstance(result.detail, Quoted)
    if result.detail.issue.is_new:
        issued_record.add_to_file(record, result.detail.issue.version, encoding)
    result.data["in_record"] = True


def _report(analysis: running.Analysis, result: Result, template: Path | None, internal: bool) -> bytes:
    from maintenance_tool._reports import report_bytes

    return report_bytes(analysis, result, template, internal)
