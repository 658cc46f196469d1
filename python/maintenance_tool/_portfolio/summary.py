"""The portfolio as a result: a ranking for each currency, the contract prices, and what went wrong."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from maintenance_tool._analyses.formats import listed, text
from maintenance_tool._analyses.quote import ANALYSIS
from maintenance_tool._analyses.quote.example import posisorter
from maintenance_tool._analyses.result import Chart, Figure, Format, Result, Series, Table
from maintenance_tool._portfolio.contracts import contracts_section
from maintenance_tool._portfolio.folder import Portfolio, Request
from maintenance_tool._portfolio.study import Quoted, currency_code, printable

_BARS = 10
_LONGEST_LABEL = 40
_FAULTS_SHOWN = 4
_OF_REVIEWS = ("review", "not_reviewed", "is_unsigned")

Rankings = dict[str, list[Quoted]]


def summarise(portfolio: Portfolio, request: Request) -> Result:
    """The summary. All of it is for the supplier's eyes only."""
    rankings = _rankings(portfolio.quoted)
    totals = {currency: sum(each.saving_per_year for each in ranked) for currency, ranked in rankings.items()}
    tables = [_ranking_table(currency, ranked) for currency, ranked in rankings.items()]
    contracts = contracts_section(portfolio.quoted)
    return Result(
        _headline(portfolio, totals),
        figures=[
            *(Figure(f"Saving a year, {currency}", totals[currency], "money") for currency in list(totals)[:4]),
            Figure("Studies quoted", len(portfolio.quoted), "integer"),
            Figure("Studies not quoted", len(portfolio.failed), "integer"),
        ],
        notes=[*_notes(rankings), *contracts.notes],
        charts=[_chart(currency, ranked) for currency, ranked in rankings.items() if len(ranked) > 1],
        tables=[
            *tables[:1],
            _failure_table(portfolio),
            *tables[1:],
            *contracts.tables,
            *_other_tables(portfolio, rankings),
        ],
        assumptions=[
            "A saving is the customer's: the maintenance cost (TRMC) of today's visits, less that of the plan which "
            "the quote proposes. It includes downtime, and is an expected value.",
            "Horizons differ, so each saving is the level amount a year that has the same present value over its own "
            "study's horizon, at that study's discount and inflation rates.",
            "Nothing is converted between currencies. Each has its own ranking and its own total.",
        ],
        warnings=[*map(printable, _warnings(portfolio, rankings, request)), *contracts.warnings],
        data=_data(portfolio, rankings, totals) | contracts.data,
        title="Portfolio: savings on offer",
        settings=[
            Figure("Folder of studies", printable(str(request.folder.resolve()))),
            *([Figure("Folder of quotes", printable(str(request.quotes.resolve())))] if request.quotes else []),
            *(Figure(f"{name}, in every study", printable(value) or "blank") for name, value, _ in request.settings),
        ],
    )


def _rankings(quoted: Sequence[Quoted]) -> Rankings:
    """The studies of each currency, largest saving first. The currency with most studies leads."""
    groups: dict[str, list[Quoted]] = defaultdict(list)
    for each in quoted:
        groups[currency_code(each.currency)].append(each)
    order = sorted(groups, key=lambda currency: (-len(groups[currency]), currency))
    return {currency: sorted(groups[currency], key=lambda each: -each.saving_per_year) for currency in order}


def _studies(count: int) -> str:
    return f"{count:,} {'study' if count == 1 else 'studies'}"


def _name(quoted: Quoted) -> str:
    return printable(quoted.customer or quoted.study)


def _headline(portfolio: Portfolio, totals: dict[str, float]) -> str:
    count, failed = len(portfolio.quoted), len(portfolio.failed)
    if not count:
        return f"Nothing was quoted: {_studies(failed)} failed."
    done = f"{count:,} of {_studies(count + failed)}" if failed else _studies(count)
    amounts = listed([f"{currency} {text(total, 'money')}" for currency, total in totals.items()])
    return f"Quoted {done}: the saving on offer is {amounts} a year."


def _notes(rankings: Rankings) -> list[str]:
    leaders = [
        f"{_name(first)} ({currency} {text(first.saving_per_year, 'money')} a year)"
        for currency, (first, *_) in rankings.items()
        if first.saving_per_year > 0
    ]
    several = len(rankings) > 1
    notes = [f"The largest saving{' in each currency' * several} is for {listed(leaders)}."] if leaders else []
    return notes + ["Currencies are ranked apart, and never added together."] * several


def _chart(currency: str, ranked: Sequence[Quoted]) -> Chart:
    top = ranked[:_BARS]
    return Chart(
        "savings", f"Largest savings in {currency}", "bars", "Customer", f"{currency} a year",
        [Series("Saving a year", [each.saving_per_year for each in top])],
        [f"{rank}. {_name(each)}"[:_LONGEST_LABEL] for rank, each in enumerate(top, 1)], "money",
    )  # fmt: skip


def _visits(count: float | None) -> Any:
    return "not given" if count is None else Figure("", count, "integer" if count == round(count) else "decimal")


def _ranking_table(currency: str, ranked: Sequence[Quoted]) -> Table:
    columns: list[tuple[str, Format]] = [
        ("Customer", "text"), ("Study", "text"), ("Rank", "integer"), (f"Saving a year, {currency}", "money"),
        ("Share of cost saved", "percent"), ("Visits today", "integer"), ("Visits proposed", "integer"),
        ("Method", "text"),
    ]  # fmt: skip
    rows = [
        (
            _name(each), printable(each.study), rank, each.saving_per_year, each.saving_share,
            _visits(each.current_inspections), _visits(each.proposed_inspections), each.method,
        )
        for rank, each in enumerate(ranked, 1)
    ]  # fmt: skip
    return Table(
        "ranking", f"Ranking in {currency}", columns, rows, "Visits are for a year; for a plan in phases, their mean."
    )


def _failure_table(portfolio: Portfolio) -> Table:
    rows = []
    for each in portfolio.failed:
        lines = each.reason.splitlines()
        if (more := len(lines) - _FAULTS_SHOWN - 1) > 1:  # the last line may be about the earlier quote
            lines[_FAULTS_SHOWN:-1] = [f'There are {more:,} more faults, which "maintenance-tool quote" lists.']
        rows += [(printable(each.study), printable(line)) for line in lines]
    return Table("not_quoted", "Not quoted", (("Study", "text"), ("Reason", "text")), rows, terminal=False)


def _other_tables(portfolio: Portfolio, rankings: Rankings) -> list[Table]:
    columns: list[tuple[str, Format]] = [
        ("Customer", "text"), ("Study", "text"), ("Currency", "text"), ("Fee a year", "money"),
        ("Term, years", "decimal"), ("Expected margin", "percent"), ("Chance of a loss", "percent"),
    ]  # fmt: skip
    prices = [
        (
            _name(each), printable(each.study), currency, Figure("", price["fee"], "money"),
            price["contract_years"], price["expected_margin"],
            chance if (chance := price["chance_of_loss"]) is None or chance >= 0.001 else "under 0.1%",
        )
        for currency, ranked in rankings.items() for each in ranked if (price := each.price)
    ]  # fmt: skip
    warnings = [(printable(each.study), printable(line)) for each in portfolio.quoted for line in each.warnings]
    others = [(printable(name),) for name in portfolio.passed_over]
    return [
        Table(
            "full_service_fees",
            "Full-service fees",
            columns,
            prices,
            "For the studies that price a contract.",
            terminal=False,
        ),
        Table(
            "warnings_in_the_quotes",
            "Warnings in the quotes",
            (("Study", "text"), ("Warning", "text")),
            warnings,
            terminal=False,
        ),
        Table(
            "passed_over", "Passed over", (("File", "text"),), others, "These files are not studies.", terminal=False
        ),
    ]


def _warnings(portfolio: Portfolio, rankings: Rankings, request: Request) -> list[str]:
    machines: dict[tuple[str, str], list[str]] = defaultdict(list)
    for each in portfolio.quoted:
        if each.customer:
            machines[each.customer.casefold(), (each.machine or "").casefold()].append(each.study)
    changed = (ANALYSIS.setting(name) for name, value, _ in request.settings if value)
    amounts = [setting.name for setting in changed if setting and setting.kind == "money"]
    found = [
        ([each.study for each in portfolio.failed], "Not quoted, and left out of the totals: {}."),
        (
            [each.study for each in portfolio.quoted if each.current_inspections is None],
            "Today's visits are not given in {}, so the saving is against no visits at all and may be overstated.",
        ),
        (
            [study for studies in machines.values() if len(studies) > 1 for study in studies],
            "The same customer and machine stand in more than one study, and the totals count each: {}.",
        ),
        (
            [each.study for each in portfolio.quoted if each.customer == posisorter().settings["customer"]],
            "The example's customer stands in {}, and counts in the totals. Move it if it is no contract.",
        ),
        (
            amounts if len(rankings) > 1 else [],
            "The amount set for {} was taken in each study's own currency, with no conversion.",
        ),
        (
            [each.study for each in portfolio.quoted if each.warnings],
            "Read the warnings in the quotes for {} before you send them.",
        ),
    ]
    return [*(wording.format(listed(names)) for names, wording in found if names), *portfolio.warnings]


def _data(portfolio: Portfolio, rankings: Rankings, totals: dict[str, float]) -> dict[str, Any]:
    return {
        "currencies": [
            {"currency": currency, "studies": len(ranked), "saving_per_year": totals[currency]}
            for currency, ranked in rankings.items()
        ],
        "studies": [
            {
                "rank": rank,
                **{name: value for name, value in vars(each).items() if name not in _OF_REVIEWS},
                "currency": currency,
            }
            for currency, ranked in rankings.items()
            for rank, each in enumerate(ranked, 1)
        ],
        "failed": [{"study": each.study, "reason": each.reason} for each in portfolio.failed],
        "passed_over": portfolio.passed_over,
    }
