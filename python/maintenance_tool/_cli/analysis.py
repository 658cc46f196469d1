"""The command of any analysis, made from its declaration."""

from __future__ import annotations

import argparse
import json
import sys
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from maintenance_tool import _analyses, _api
from maintenance_tool._analyses.analysis import Analysis
from maintenance_tool._analyses.result import Result
from maintenance_tool._cli.terminal import summary
from maintenance_tool._errors import InputError, Place
from maintenance_tool._files.access import together
from maintenance_tool._progress import advance
from maintenance_tool._workbook.earlier_reports import check_pdf_path
from maintenance_tool._workbook.sources import RECORD_TABLES, Sources, table_specs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    analysis = _analyses.load(parser.get_default("command"))
    tables = table_specs(analysis)
    data = f", or a file of {tables[analysis.data_table].title.lower()}" if analysis.data_table else ""
    parser.add_argument("study", nargs="?", type=Path, help=f"a study workbook{data}")
    parser.add_argument(
        "--example", nargs="?", const="", metavar="NAME", help=f"use an example: {', '.join(analysis.examples)}"
    )
    add_set_option(parser)
    for name, spec in tables.items():
        parser.add_argument(
            spec.flag, dest=name, type=Path, metavar="FILE", help=f"the {spec.title} table, from a file"
        )
    add_report_options(parser)
    if any(setting.internal for setting in analysis.settings):
        parser.add_argument(
            "--internal", type=Path, metavar="REPORT.xlsx", help="also write a report with your own cost and margin"
        )
    if analysis.name == "quote":
        parser.add_argument(
            "--issue", action="store_true", help="add this version to the record in the study, or in the --issued file"
        )
        parser.add_argument(
            "--site", metavar="NAME", help="quote this site of the Sites table, by its own record; part several with ;"
        )
        add_record_options(parser)
    if analysis.finds_lifetimes:
        parser.add_argument(
            "--save-to-library", type=Path, metavar="LIBRARY.xlsx", help="add the lifetimes to this library file"
        )
    if analysis.hands_on:
        parser.add_argument(
            "--save-findings",
            type=Path,
            metavar="FINDINGS.xlsx",
            help="add the answer to this file, for quote --findings",
        )
    parser.epilog = _settings_help(analysis)


def add_report_options(parser: argparse.ArgumentParser) -> None:
    """Declare where and how the answer is written."""
    parser.add_argument("-o", "--output", type=Path, metavar="REPORT.xlsx", help="where to write the report")
    parser.add_argument("--json", action="store_true", help="print JSON alone; write a report only with -o")
    parser.add_argument("--template", type=Path, metavar="FILE", help="your restyled copy of the quote template")
    parser.add_argument("--pdf", action="store_true", help="also write the report as PDF (needs LibreOffice)")


def add_set_option(parser: argparse.ArgumentParser) -> None:
    """Declare `--set`."""
    parser.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help="change a setting; an empty value clears it"
    )


def add_record_options(parser: argparse.ArgumentParser) -> None:
    """Declare the options that give work orders to a command other than `field`."""
    for name in RECORD_TABLES:
        parser.add_argument(
            f"--{name}", type=Path, metavar="FILE", help=f"the {name.title()} table of field, from a file"
        )
    parser.add_argument("--since", metavar="DATE", help="the first day for which the orders are complete")
    parser.add_argument("--until", metavar="DATE", help="the last day for which the orders are complete")


def record_sources(arguments: argparse.Namespace) -> tuple[list[tuple[str, str, Place]], dict[str, Path]]:
    """The settings and tables that those options give."""
    days = (("window_start", arguments.since, Place("--since")), ("window_end", arguments.until, Place("--until")))
    settings = [each for each in days if each[1]]
    return settings, {name: path for name in RECORD_TABLES if (path := getattr(arguments, name))}


def parse_settings(pairs: Sequence[str]) -> list[tuple[str, str, Place]]:
    """The values of `--set`."""
    settings = []
    for pair in pairs:
        name, equals, value = pair.partition("=")
        if not equals:
            raise InputError(
                f"--set {pair}: the value is missing. Write --set {pair}=VALUE, with no spaces round the =."
            )
        settings.append((name.strip(), value.strip(), Place(f"--set {name.strip()}")))
    return settings


def run(arguments: argparse.Namespace) -> int:
    """Answer the question, and write what was asked for."""
    analysis = _analyses.load(arguments.command)
    tables = {name: path for name in table_specs(analysis) if (path := getattr(arguments, name))}
    sources = Sources(arguments.study, arguments.example, parse_settings(arguments.set), tables)
    if analysis.name == "quote":
        settings, files = record_sources(arguments)
        settings += [("existing_site", arguments.site, Place("--site"))] * (arguments.site is not None)
        sources = replace(sources, settings=[*sources.settings, *settings], tables=tables | files)
    report = arguments.output
    if report is None and not arguments.json:
        named = arguments.study or next(iter(tables.values()), None)
        report = Path(f"{named.stem if named else 'example'}-{analysis.name}.xlsx")
    check_pdf(arguments, report, sources.files)
    given = vars(arguments)
    outputs = _api.Outputs(
        report,
        arguments.template,
        given.get("save_to_library"),
        given.get("internal"),
        given.get("issue", False),
        given.get("save_findings"),
    )
    with together():
        result = _api.run(analysis, sources, outputs, advance)
        pdf = print_report(arguments, report)
    tell(arguments, result, report, outputs.internal_report, outputs.library, outputs.findings, pdf=pdf)
    if analysis.name == "quote" and (outputs.issue or result.data["version"] > 1):
        state = "is in the record" if result.data["in_record"] else "is not in the record yet: add --issue to send it"
        print(
            f"Version {result.data['version']} of {result.data['reference']} {state}.",
            file=sys.stderr if arguments.json else sys.stdout,
        )
    return 0


def check_pdf(arguments: argparse.Namespace, report: Path | None, inputs: Sequence[Path]) -> None:
    """Refuse `--pdf` before any work, if it cannot be met."""
    if not arguments.pdf:
        return
    if report is None:
        raise InputError("With --json, --pdf needs a report to print. Add -o REPORT.xlsx.")
    check_pdf_path(report.with_suffix(".pdf"), inputs)


def print_report(arguments: argparse.Namespace, report: Path | None) -> Path | str | None:
    """The report's PDF if that was asked for, or why there is none."""
    if not (arguments.pdf and report):
        return None
    from maintenance_tool._reports.pdf import NoPdfError, write_pdf

    try:
        return write_pdf(report)
    except NoPdfError as error:
        return str(error)


def tell(arguments: argparse.Namespace, result: Result, *written: Path | None, pdf: Path | str | None) -> None:
    """Show the answer, and name the files that were written."""
    print(json.dumps(result.as_json(), indent=2, allow_nan=False) if arguments.json else summary(result), flush=True)
    for warning in result.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    if isinstance(pdf, str):
        print(f"Warning: {pdf}", file=sys.stderr)
    for path in (each for each in (*written, pdf) if isinstance(each, Path)):
        print(f"Wrote {path}", file=sys.stderr if arguments.json else sys.stdout)


def _settings_help(analysis: Analysis) -> str:
    lines = ["settings for --set:"]
    for setting in analysis.all_settings:
        unit = f" ({setting.unit})" if setting.unit else ""
        default = "" if setting.default is None else f" Default: {setting.default}."
        lines.append(f"  {setting.name}{unit}")
        lines.append(textwrap.indent(textwrap.fill(setting.help + default, 100), " " * 6))
    if analysis.borrows:
        lines.append(f"  and those of {analysis.borrows.name}")
    return "\n".join(lines)
