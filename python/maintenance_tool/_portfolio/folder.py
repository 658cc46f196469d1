"""Quotes every study in a folder, and keeps the folder of quotes true to the run. Only this process writes."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from maintenance_tool._analyses.analysis import checked_inputs, override
from maintenance_tool._analyses.formats import listed
from maintenance_tool._analyses.lifetime_inputs import LIBRARY, LIFETIME_TABLES
from maintenance_tool._analyses.quote import ANALYSIS
from maintenance_tool._errors import InputError, faults_of
from maintenance_tool._files.access import open_input, write_whole
from maintenance_tool._inputs.checked import Progress, check, no_progress
from maintenance_tool._inputs.raw import RawInputs
from maintenance_tool._portfolio.study import Failed, Orders, Quoted, quote_study
from maintenance_tool._portfolio.workers import Died, in_workers
from maintenance_tool._progress import step, wrote
from maintenance_tool._workbook.earlier_reports import check_report_path, is_replaceable_report
from maintenance_tool._workbook.sources import Settings, table_file

_ENDINGS = (".xlsx", ".xlsm", ".xls")
_QUOTE = "-quote.xlsx"
_TASK = "Quoting"


@dataclass(frozen=True)
class Request:
    """What to quote, and where the files go. Without `quotes`, no quote is written."""

    folder: Path
    quotes: Path | None = None
    summary: Path | None = None
    settings: Settings = ()
    template: Path | None = None
    jobs: int = 1
    library: Path | None = None
    orders: Orders = field(default_factory=Orders)


@dataclass
class Portfolio:
    """What became of each file."""

    quoted: list[Quoted] = field(default_factory=list)
    failed: list[Failed] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def quote_folder(request: Request, progress: Progress = no_progress) -> Portfolio:
    """Quote each study and write its quote. A fault that would spoil them all is raised before any is begun."""
    _check(request)
    files = _files(request)
    workbooks = [path for path in files if path.suffix.lower() in _ENDINGS]
    portfolio = Portfolio(passed_over=[path.name for path in files if path.suffix.lower() not in _ENDINGS])
    targets = _quote_paths(workbooks, request)
    work = partial(
        quote_study,
        settings=request.settings,
        template=request.template,
        with_report=bool(request.quotes),
        library=request.library,
        orders=request.orders,
    )
    first = f"{_TASK}: 0 of {len(workbooks):,}"
    with _made(request.quotes, portfolio), step(first), closing(in_workers(work, workbooks, request.jobs)) as answers:
        for done, (study, answer) in enumerate(answers, 1):
            if answer is None:
                portfolio.passed_over.append(study.name)
            elif isinstance(outcome := _filed(study, answer, targets.get(study)), Failed):
                portfolio.failed.append(outcome)
            else:
                portfolio.quoted.append(outcome)
            progress(_TASK, done, len(workbooks))
    if not portfolio.quoted and not portfolio.failed:
        raise InputError(
            f"{request.folder} holds no study, and its subfolders are not searched. Name the folder that holds the "
            'studies, or make one with "maintenance-tool new study.xlsx".'
        )
    portfolio.quoted.sort(key=lambda each: each.study)
    portfolio.failed.sort(key=lambda each: each.study)
    portfolio.passed_over.sort()
    if request.quotes:
        portfolio.warnings += _left_over(request.quotes, portfolio, request.summary)
    return portfolio


def _check(request: Request) -> None:
    if not os.path.isdir(request.folder):
        cause = "is a file" if os.path.exists(request.folder) else "does not exist"
        raise InputError(f"{request.folder} {cause}. Name the folder that holds the studies.")
    _check_settings(request.settings)
    if request.library:
        raw = RawInputs(tables=table_file(request.library, ANALYSIS, LIBRARY, RawInputs()))
        check((), LIFETIME_TABLES, raw).stop_if_faulty()
    for path in request.orders.tables.values():
        open_input(path).close()
    if request.template:
        from maintenance_tool._reports.template import load_template

        load_template(request.template)
    if request.summary:
        check_report_path(
            request.summary, [*filter(None, [request.template, request.library]), *request.orders.tables.values()]
        )
    if request.quotes and os.path.isdir(request.quotes) and request.quotes.samefile(request.folder):
        raise InputError(
            f"{request.quotes} holds the studies, and the quotes need a folder of their own. Name another."
        )


def _check_settings(settings: Settings) -> None:
    raw = RawInputs()
    override(ANALYSIS, raw, settings)
    if "currency" in raw.settings:
        raise InputError(
            f"{raw.settings['currency'][1]}: nothing is converted, so amounts in different currencies would be added "
            "up as one. Set the currency in each study."
        )
    try:
        checked_inputs(ANALYSIS, raw).stop_if_faulty()
    except InputError as error:  # the studies have yet to bring the required inputs
        options = {place.source for _, _, place in settings}
        if faults := [fault for fault in faults_of(error) if fault.place.source in options]:
            raise InputError(faults) from None


def _files(request: Request) -> list[Path]:
    """The folder's files, without lock files, hidden files and our own summary."""
    summary = request.summary and request.summary.resolve()
    try:
        paths = sorted(path for path in request.folder.iterdir() if not path.name.startswith(("~$", ".")))
    except OSError as error:
        raise InputError(f"{request.folder} cannot be read: {error.strerror}. Check that you may open it.") from None
    return [path for path in paths if not os.path.isdir(path) and Path(os.path.realpath(path)) != summary]


@contextmanager
def _made(folder: Path | None, portfolio: Portfolio) -> Iterator[None]:
    """The folder of quotes. A new one goes again if no study is reached."""
    if folder is None or os.path.isdir(folder):
        yield
        return
    try:
        try:
            folder.mkdir()
        except OSError as error:
            remedy = "Name another with --quotes."
            raise InputError(f"The folder {folder} cannot be made: {error.strerror}. {remedy}") from None
        yield
    finally:
        if not portfolio.quoted and not portfolio.failed:
            with suppress(OSError):
                folder.rmdir()


def _quote_paths(studies: Sequence[Path], request: Request) -> dict[Path, Path]:
    """Where each study's quote goes. No two names are the same, even to a disk that ignores case."""
    if not request.quotes:
        return {}
    stems = Counter(study.stem.casefold() for study in studies)
    taken = {path.name.casefold() for path in (request.summary, request.template) if path}
    paths = {}
    for study in studies:
        stem = study.stem if stems[study.stem.casefold()] == 1 else f"{study.stem} ({study.suffix[1:]})"
        name, number = stem + _QUOTE, 1
        while name.casefold() in taken:
            number += 1
            name = f"{stem} ({number}){_QUOTE}"
        taken.add(name.casefold())
        paths[study] = request.quotes / name
    return paths


def _filed(study: Path, answer: tuple[Quoted, bytes] | Failed | Died, target: Path | None) -> Quoted | Failed:
    """Write the new quote; or, where there is none, mark the earlier one."""
    if isinstance(answer, Died):
        reason = (
            f"The process that was quoting it stopped (exit code {answer.exit_code}), perhaps for lack of memory. "
            'Try it alone with "maintenance-tool quote", or use fewer --jobs.'
        )
        answer = Failed(study.name, reason, bad_input=False)
    if not isinstance(answer, Failed):
        quoted, content = answer
        if target is None:
            return quoted
        try:
            check_report_path(target, [study])
            write_whole(target, content)
        except InputError as error:
            answer = Failed(study.name, str(error))
        else:
            with suppress(OSError):
                if is_replaceable_report(_out_of_date(target)):
                    _out_of_date(target).unlink()
            return replace(quoted, quote=str(target))
    return replace(answer, reason=answer.reason + _set_aside(target)) if target else answer


def _out_of_date(quote: Path) -> Path:
    return quote.with_name(f"{quote.stem} (OUT OF DATE).xlsx")


def _set_aside(quote: Path) -> str:
    """Rename an earlier quote so that it cannot pass for a new one, and say so on a new line."""
    if not os.path.isfile(quote):
        return ""
    marked = _out_of_date(quote)
    if is_replaceable_report(quote) and (is_replaceable_report(marked) or not os.path.lexists(marked)):
        with suppress(OSError):
            os.replace(quote, marked)
            wrote(marked)
            return f"\nIts earlier quote is now named {marked.name}."
    return f"\n{quote} is not from this run, and could not be renamed. Do not send it."


def _left_over(quotes: Path, portfolio: Portfolio, summary: Path | None) -> list[str]:
    """A warning of quotes that this run did not write, as when a study was renamed or removed."""
    ours = {Path(path).name.casefold() for path in (summary, *(each.quote for each in portfolio.quoted)) if path}
    names = sorted(path.name for path in quotes.glob(f"[!~.]*{_QUOTE}") if path.name.casefold() not in ours)
    warning = f"Not from this run, and perhaps out of date: {listed(names)} in {quotes}. Move or delete before sending."
    return [warning] if names else []
