"""The command `portfolio`."""

from __future__ import annotations

import argparse
import json
import sys
import textwrap
from pathlib import Path

from maintenance_tool._analyses import load
from maintenance_tool._analyses.formats import counted
from maintenance_tool._analyses.quote import ANALYSIS
from maintenance_tool._cli.analysis import add_record_options, add_set_option, parse_settings, record_sources
from maintenance_tool._cli.terminal import summary
from maintenance_tool._errors import InputError
from maintenance_tool._files.access import write_whole
from maintenance_tool._portfolio.folder import Request, quote_folder
from maintenance_tool._portfolio.study import Orders
from maintenance_tool._portfolio.summary import summarise
from maintenance_tool._portfolio.workers import cores
from maintenance_tool._progress import advance
from maintenance_tool._workbook.earlier_reports import check_report_path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument("folder", type=Path, help="the folder that holds the studies; subfolders are not searched")
    add_set_option(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="SUMMARY.xlsx", help="where to write the summary")
    parser.add_argument(
        "--quotes", type=Path, metavar="FOLDER", help="where to write the quotes; by default SUMMARY-quotes, beside it"
    )
    parser.add_argument("--json", action="store_true", help="print JSON alone; write files only with -o or --quotes")
    parser.add_argument("--library", type=Path, metavar="FILE", help="a lifetime library, in place of each study's")
    add_record_options(parser)
    parser.add_argument("--template", type=Path, metavar="FILE", help="your restyled copy of the quote template")
    parser.add_argument("--jobs", type=int, metavar="N", help="how many to quote at once; by default one for each core")
    parser.epilog = '--set changes every study for this run. "maintenance-tool quote --help" lists the settings.'


def run(arguments: argparse.Namespace) -> int:
    """Quote and rank. The exit code is 0 only if every study was quoted, and every signed contract reviewed."""
    request = _request(arguments)
    portfolio = quote_folder(request, advance)
    result = summarise(portfolio, request)
    try:
        if request.summary:
            from maintenance_tool._reports import report_bytes

            content = report_bytes(ANALYSIS, result, request.template, internal=True)
            check_report_path(request.summary)  # a file may have been saved there during the night
            write_whole(request.summary, content)
    finally:  # a night's work is still shown if the summary cannot be written
        shown = json.dumps(result.as_json(), indent=2, allow_nan=False) if arguments.json else summary(result)
        print(shown, flush=True)
        for each in portfolio.failed:
            print(f"{each.study} was not quoted:\n{textwrap.indent(each.reason, '  ')}", file=sys.stderr)
        for quoted in (each for each in portfolio.quoted if each.not_reviewed):
            print(f"{quoted.study} was not reviewed:\n{textwrap.indent(quoted.not_reviewed, '  ')}", file=sys.stderr)
        for warning in result.warnings:
            print(f"Warning: {warning}", file=sys.stderr)
    stream, count = sys.stderr if arguments.json else sys.stdout, len(portfolio.quoted)
    if request.quotes and count:
        print(f"Wrote {counted(count, 'quote')} in {request.quotes}", file=stream)
    if request.summary:
        print(f"Wrote {request.summary}", file=stream)
    return min((2 if each.bad_input else 1 for each in portfolio.failed), default=2 * bool(result.data["not_reviewed"]))


def _request(arguments: argparse.Namespace) -> Request:
    if arguments.jobs is not None and arguments.jobs < 1:
        raise InputError(f"--jobs {arguments.jobs}: nothing would be quoted. Give 1 or more, or leave it out.")
    report = arguments.output
    if report is None and not arguments.json:
        report = Path(f"{arguments.folder.resolve().name or 'studies'}-portfolio.xlsx")
    quotes = arguments.quotes or (report and report.parent / f"{report.stem}-quotes")
    settings, (until, tables) = parse_settings(arguments.set), record_sources(arguments)
    reading = [each for each in settings if _is_for_orders(each[0], bool(tables))]
    settings, orders = [each for each in settings if each not in reading], Orders(tables, [*reading, *until])
    return Request(
        arguments.folder,
        quotes,
        report,
        settings,
        arguments.template,
        arguments.jobs or cores(),
        arguments.library,
        orders,
    )


def _is_for_orders(name: str, has_file: bool) -> bool:
    """Whether a setting tells how to read work orders, and not how to quote."""
    if own := ANALYSIS.setting(name):
        return has_file and own.name in ("codes", "column_names")
    return load("field").setting(name) is not None
