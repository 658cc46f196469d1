"""The running contracts of a portfolio, with those that lose most money first."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from maintenance_tool._analyses.formats import counted, listed
from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._analyses.quote.words import Columns
from maintenance_tool._analyses.result import Table
from maintenance_tool._portfolio.study import Quoted, currency_code, printable

Contract = dict[str, Any]


def contracts_section(quoted: Sequence[Quoted]) -> Section:
    """Each currency is ranked by itself, by the expected result of the whole term."""
    reviewed = [
        {"study": each.study, **each.review, "currency": currency_code(each.review["currency"])}
        for each in quoted
        if each.review
    ]
    reviewed.sort(key=lambda each: (each["currency"], not each["money"], _money(each, "expected_result") or 0))
    failed = [each for each in quoted if each.not_reviewed]
    section = Section({
        "contracts": reviewed, "not_reviewed": [{"study": each.study, "reason": each.not_reviewed} for each in failed],
    })  # fmt: skip
    for currency in dict.fromkeys(each["currency"] for each in reviewed):
        ranked = [each for each in reviewed if each["currency"] == currency]
        for rank, each in enumerate(ranked, 1):
            each |= {"rank": rank, "losing": (_money(each, "expected_result") or 0) < 0}
        section.tables.append(_ranking(currency, ranked))
    if reviewed:
        section.notes.append(_note(reviewed))
    if failed:
        rows = [(printable(each.study), printable(each.not_reviewed)) for each in failed]
        section.tables.append(
            Table("not_reviewed", "Not reviewed", (("Study", "text"), ("Reason", "text")), rows, terminal=False)
        )
    warned = [(printable(each["study"]), printable(line)) for each in reviewed for line in each["warnings"]]
    if warned:
        columns: Columns = (("Study", "text"), ("Warning", "text"))
        section.tables.append(
            Table("warnings_in_the_reviews", "Warnings in the reviews", columns, warned, terminal=False)
        )
    for names, wording in (
        ([each.study for each in failed], "Signed, but not reviewed: {}."),
        (
            [each["study"] for each in reviewed if not each["work"]["actual"] and not each["chance_explains"]],
            "No order counts as work for {}, so that result is not to be trusted. Check the site's name and the codes.",
        ),
        ([each["study"] for each in reviewed if each["warnings"]], "Read the warnings in the reviews of {}."),
        (
            [each.study for each in quoted if each.is_unsigned],
            "Issued, but not marked as signed, and so not reviewed: {}. Enter the Signed version where there is one.",
        ),
    ):
        if names:
            section.warnings.append(printable(wording.format(listed(names))))
    return section


def _money(contract: Contract, name: str) -> Any:
    return contract["money"] and contract["money"][name]


def _name(contract: Contract) -> str:
    return printable(contract["customer"] or contract["study"])


def _note(reviewed: list[Contract]) -> str:
    losing = [_name(each) for each in reviewed if each["losing"]]
    later = [_name(each) for each in reviewed if not each["losing"] and (_money(each, "expected_result_left") or 0) < 0]
    note = f"Reviewed {counted(len(reviewed), 'running contract')}. "
    note += f"Expected to lose money over the term: {listed(losing)}." if losing else "None is expected to lose money"
    note += "" if losing else " over its term."
    return note + (f" Losing in the years left only: {listed(later)}." if later else "")


def _ranking(currency: str, ranked: list[Contract]) -> Table:
    columns: Columns = [
        ("Customer", "text"), ("Study", "text"), ("Result of the term", "money"), ("So far", "money"),
        ("In the years left", "money"), ("Work, of expected", "percent"), ("Beyond chance", "text"),
        ("Agreed fee", "money"), ("Re-priced fee", "money"),
    ]  # fmt: skip
    rows = [
        (
            _name(each), printable(each["study"]),
            *(_money(each, name) for name in ("expected_result", "result_so_far", "expected_result_left")),
            each["work"]["actual"] / each["work"]["expected"] if each["work"]["expected"] else None,
            "no" if each["chance_explains"] else "yes", _money(each, "agreed_fee"), _money(each, "repriced_fee"),
        )
        for each in ranked
    ]  # fmt: skip
    note = (
        "A result is fees less your cost: so far by the orders, and expected in the years left. "
        'One contract in twenty is beyond chance for no reason. "maintenance-tool review STUDY" gives the details.'
    )
    return Table("contracts", f"Running contracts in {currency}, worst first", columns, rows, note)
