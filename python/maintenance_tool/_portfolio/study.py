"""One file of the folder, quoted. This runs in a worker, and writes nothing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from maintenance_tool import _api
from maintenance_tool._analyses.quote import ANALYSIS
from maintenance_tool._analyses.quote.inputs import COMPONENTS
from maintenance_tool._analyses.result import Result
from maintenance_tool._errors import InputError, Place, unexpected
from maintenance_tool._files.workbooks import open_book
from maintenance_tool._workbook.sources import Sources
from maintenance_tool._workbook.study import VERSION_NAME, table_name

Settings = Sequence[tuple[str, Any, Place]]


@dataclass(frozen=True)
class Quoted:
    """What the summary keeps of a quote. The names are JSON keys; amounts are level, a year, in `currency`."""

    study: str
    customer: str | None
    machine: str | None
    currency: str
    headline: str
    method: str
    horizon_years: float
    current_inspections: float | None
    proposed_inspections: float
    baseline_cost_per_year: float
    proposed_cost_per_year: float
    saving_per_year: float
    saving_share: float | None
    price: dict[str, float] | None
    warnings: list[str]
    quote: str | None = None


@dataclass(frozen=True)
class Failed:
    """A study without a quote."""

    study: str
    reason: str
    bad_input: bool = True


def quote_study(
    path: Path, settings: Settings, template: Path | None, with_report: bool, library: Path | None = None
) -> tuple[Quoted, bytes] | Failed | None:
    """The figures and the customer's file; or why there are none; or None if the file is no study."""
    try:
        if not _is_for_quoting(path):
            return None
        result = _api.run(
            ANALYSIS, Sources(path, None, settings, {"library": library} if library else {}), _api.Outputs()
        )
        if not with_report:
            return _figures(path, result), b""
        from maintenance_tool._reports import report_bytes

        return _figures(path, result), report_bytes(ANALYSIS, result, template)
    except InputError as error:
        return Failed(path.name, str(error))
    except Exception as error:
        return Failed(path.name, unexpected(error), bad_input=False)


def _is_for_quoting(path: Path) -> bool:
    """A file that cannot be opened may well be a study, so it is an error. So is a study that has lost some names."""
    book = open_book(path)
    if book is None:
        if path.suffix.lower() == ".xls":  # many programs export text under this ending
            return False
        raise InputError(f"{path} is empty or not an Excel workbook. Fetch it again, or move it out of the folder.")
    if book.locate(table_name(ANALYSIS, COMPONENTS)):
        return True
    return bool(book.locate(VERSION_NAME) and book.locate("hours_per_year"))  # a library file has the first alone


def _figures(path: Path, result: Result) -> Quoted:
    data = result.as_json()
    current, proposed, price = data["current"], data["proposed"], data["price"]
    before, after = (plan["equivalent_annual_cost"] for plan in (current or data["run_to_failure"], proposed))
    return Quoted(
        study=path.name,
        customer=data["customer"],
        machine=data["subject"],
        currency=data["currency"],
        headline=result.headline,
        method=data["method"],
        horizon_years=data["horizon_years"],
        current_inspections=current and current["inspections_per_year"],
        proposed_inspections=proposed["inspections_per_year"],
        baseline_cost_per_year=before,
        proposed_cost_per_year=after,
        saving_per_year=before - after,
        saving_share=1 - after / before if before else None,
        price=price and {name: price[name] for name in ("contract_years", "fee", "expected_margin", "chance_of_loss")},
        warnings=result.warnings,
    )
