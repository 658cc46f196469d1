"""The command `versus`."""

from __future__ import annotations

import argparse
from itertools import zip_longest
from pathlib import Path

from maintenance_tool._cli.analysis import (
    add_report_options,
    add_set_option,
    check_pdf,
    parse_settings,
    print_report,
    tell,
)
from maintenance_tool._errors import InputError
from maintenance_tool._files.access import together, write_whole
from maintenance_tool._inputs.fields import key
from maintenance_tool._progress import advance
from maintenance_tool._versus.result import compared
from maintenance_tool._versus.studies import MOST, from_file, read_studies
from maintenance_tool._workbook.earlier_reports import check_report_path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument("studies", nargs="+", type=Path, metavar="STUDY", help=f"2 to {MOST} study workbooks")
    parser.add_argument(
        "--name", action="append", default=[], help="what the customer reads for a study; give one for each, in order"
    )
    parser.add_argument(
        "--with-fees", action="store_true", help="count each study's fee in place of the work that it covers"
    )
    add_set_option(parser)
    add_report_options(parser)
    parser.epilog = '--set changes every study for this run. "maintenance-tool quote --help" lists the settings.'


def run(arguments: argparse.Namespace) -> int:
    """Compare, and write the customer's page. Nothing is written unless everything before it succeeded."""
    paths, names, settings = arguments.studies, arguments.name, parse_settings(arguments.set)
    if names and len(names) != len(paths):
        raise InputError(f"--name is given for {len(names)} of {len(paths)} studies. Give one for each, or none.")
    for name, _, place in settings:
        if key(name) == "currency":
            raise InputError(f"{place}: nothing is converted. Set the currency in each study.")
    report, inputs = arguments.output, [*paths, *filter(None, [arguments.template])]
    if report is None and not arguments.json:
        report = Path(f"{paths[0].stem}-versus.xlsx")
    check_pdf(arguments, report, inputs)
    if report:
        check_report_path(report, inputs)
    sources = [from_file(path, settings, name or "") for path, name in zip_longest(paths, names)]
    studies = read_studies(sources, advance)
    result, pdf = compared(studies, arguments.with_fees), None
    if report:
        from maintenance_tool._versus.report import report_bytes

        content = report_bytes(studies, result, arguments.template)
        check_report_path(report, inputs)  # a file may have been saved there during a long run
        with together():
            write_whole(report, content)
            pdf = print_report(arguments, report)
    tell(arguments, result, report, pdf=pdf)
    return 0
