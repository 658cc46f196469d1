"""One file of the folder, quoted. This runs in a worker, and writes nothing."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from maintenance_tool._analyses import load
from maintenance_tool._analyses.analysis import analyse
from maintenance_tool._analyses.quote import ANALYSIS
from maintenance_tool._analyses.quote.inputs import COMPONENTS
from maintenance_tool._analyses.result import Result
from maintenance_tool._errors import InputError, unexpected
from maintenance_tool._files.workbooks import SavedBook, open_book
from maintenance_tool._workbook.sources import Settings, Sources, gather, setting_text
from maintenance_tool._workbook.study import VERSION_NAME, table_name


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
    review: dict[str, Any] | None = None  # of a signed contract; these three are not among a study's keys
    not_reviewed: str = ""
    is_unsigned: bool = False  # though a quote was issued


@dataclass(frozen=True)
class Orders:
    """The work orders for every review, in place of each study's own; and the settings by which to read them."""

    tables: Mapping[str, Path] = field(default_factory=dict)
    settings: Settings = ()


@dataclass(frozen=True)
class Failed:
    """A study without a quote."""

    study: str
    reason: str
    bad_input: bool = True


def quote_study(
    path: Path, settings: Settings, template: Path | None, with_report: bool, library: Path | None, orders: Orders
) -> tuple[Quoted, bytes] | Failed | None:
    """The figures and the customer's file; or why there are none; or None if the file is no study."""
    try:
        book = open_book(path)
        if not _is_for_quoting(path, book):
            return None
        is_existing, is_signed = (
            setting_text(ANALYSIS, name, book, settings) for name in ("existing_site", "signed_version")
        )
        with_orders = Sources(path, None, [*settings, *orders.settings], orders.tables)
        sources = with_orders if is_existing else Sources(path, None, settings)
        tables = {**sources.tables, **({"library": library} if library else {})}
        result = analyse(ANALYSIS, gather(ANALYSIS, replace(sources, tables=tables), book))
        quoted = _figures(path, result)
        if is_signed:
            quoted = _with_review(quoted, with_orders, book)
        else:
            quoted = replace(quoted, is_unsigned=result.data["in_record"] or result.data["version"] > 1)
        if not with_report:
            return quoted, b""
        from maintenance_tool._reports import report_bytes

        return quoted, report_bytes(ANALYSIS, result, template)
    except InputError as error:
        return Failed(path.name, str(error))
    except Exception as error:
        return Failed(path.name, unexpected(error), bad_input=False)


def _with_review(quoted: Quoted, sources: Sources, book: SavedBook | None) -> Quoted:
    """A review that fails leaves the quote standing."""
    from maintenance_tool._analyses.review.result import review_contract

    try:
        return replace(quoted, review=review_contract(gather(load("field"), sources, book)).as_json())
    except InputError as error:
        return replace(quoted, not_reviewed=str(error))
    except Exception as error:
        return replace(quoted, not_reviewed=unexpected(error))


def currency_code(currency: str) -> str:
    """What tells currencies apart."""
    return "EUR" if currency == "€" else currency.upper()


def printable(words: str) -> str:
    """A file's name may hold characters that a workbook cannot."""
    return "".join(letter if letter.isprintable() else " " for letter in words)


def _is_for_quoting(path: Path, book: SavedBook | None) -> bool:
    """A file that cannot be opened may well be a study, so it is an error. So is a study that has lost some names."""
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
