"""The command `review`."""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path

from maintenance_tool._analyses.field import ANALYSIS as FIELD
from maintenance_tool._analyses.review.result import review_contract
from maintenance_tool._cli.analysis import add_record_options, add_set_option, parse_settings, record_sources
from maintenance_tool._cli.terminal import summary
from maintenance_tool._files.access import write_whole
from maintenance_tool._progress import advance, step
from maintenance_tool._workbook.earlier_reports import check_report_path
from maintenance_tool._workbook.sources import Sources, gather


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument("study", type=Path, help="the study whose quote was issued and signed")
    add_record_options(parser)
    parser.add_argument("--issued", type=Path, metavar="FILE", help="the record of issued quotes, from a file")
    add_set_option(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="REPORT.xlsx", help="where to write the report")
    parser.add_argument("--json", action="store_true", help="print JSON alone; write a report only with -o")
    parser.add_argument("--template", type=Path, metavar="FILE", help="your restyled copy of the quote template")
    parser.epilog = (
        "--set takes customer and reference, which find the quote in the record; signed_version, signed_offer,\n"
        'signed_start, site, supplier_cost_share, margin and confidence ("maintenance-tool quote --help" explains\n'
        'these); and the settings by which "field" reads orders.'
    )


def run(arguments: argparse.Namespace) -> int:
    """Review the contract, and write what was asked for."""
    settings, tables = record_sources(arguments)
    tables |= {"issued": arguments.issued} if arguments.issued else {}
    sources = Sources(arguments.study, None, [*parse_settings(arguments.set), *settings], tables)
    report = arguments.output or (None if arguments.json else Path(f"{arguments.study.stem}-review.xlsx"))
    inputs = [*sources.files, *filter(None, [arguments.template])]
    if report:
        check_report_path(report, inputs)
    with step("Reviewing the contract"):
        result = review_contract(gather(FIELD, sources), advance)
    if report:
        from maintenance_tool._reports import report_bytes

        content = report_bytes(FIELD, result, arguments.template, internal=True)
        check_report_path(report, inputs)
        write_whole(report, content)
    print(json.dumps(result.as_json(), indent=2, allow_nan=False) if arguments.json else summary(result), flush=True)
    for warning in result.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    if report:
        print(f"Wrote {report}", file=sys.stderr if arguments.json else sys.stdout)
    return 0
