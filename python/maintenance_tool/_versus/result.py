"""A comparison in words, tables and JSON. All but the supplier's warnings may be read by the customer."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from maintenance_tool._analyses.quote import words
from maintenance_tool._analyses.quote.offers import offer_label
from maintenance_tool._analyses.quote.words import Columns, money
from maintenance_tool._analyses.result import Chart, Figure, Result, Series, Table
from maintenance_tool._arrays import Floats
from maintenance_tool._inputs.fields import same_name
from maintenance_tool._messages import Message, public, sentences
from maintenance_tool._versus.comparison import Comparison
from maintenance_tool._versus.studies import Studies

_MOST_LINES = 8  # of the owner's own; those that differ least are added up


def compared(studies: Studies, with_fees: bool = False) -> Result:
    """The answer, billed by use or with the fees. Where there are fees, it also says what the other way gives."""
    by_use, offered = (Comparison(studies.alternatives, each) for each in (False, True))
    shown, has_fees = offered if with_fees else by_use, any(each.offered for each in studies.alternatives)
    notes, warnings = [_break_even(shown), _cause(shown)], list(studies.warnings)
    headline = _verdict(shown)
    if has_fees and not with_fees:
        headline = public("versus.by_use", "Billed by use: {verdict}", verdict=headline)
        notes.append(public("versus.with_fees", "With the fees offered: {verdict}", verdict=_verdict(offered)))
        if offered.saving and (offered.best != by_use.best or not by_use.saving):
            warnings.insert(0, public("versus.fees_decide", "The fees change which alternative is the cheapest."))
    if has_fees or with_fees:
        warnings += [
            Message("versus.no_fee", "{name} has no fee with a price, so its work is billed by use.", name=each.name)
            for each in studies.alternatives
            if not each.offered
        ]
    return Result(
        headline,
        notes=[note for note in notes if note],
        charts=[_chart(shown)],
        tables=[_differences(shown, offered if has_fees and not with_fees else None), _years(shown)],
        assumptions=list(_basis(shown)),
        warnings=warnings,
        data=_data(shown, by_use, offered),
        example=public("front.example", "An example with illustrative figures, and no real offer.")
        if studies.is_example
        else "",
        title=public("versus.title", "Cost comparison"),
    )


def _verdict(comparison: Comparison) -> Message:
    best, other = (comparison.alternatives[at] for at in (comparison.best, comparison.next_best))
    names, amount = {"best": best.name, "other": other.name}, money(best.study, comparison.saving)
    if not comparison.saving:
        return public("versus.same", '"{best}" and "{other}" cost the same.', **names)
    if not comparison.same_horizon:
        return public(
            "versus.less_a_year", '"{best}" costs {amount} a year less than "{other}".', amount=amount, **names
        )
    return public(
        "versus.less", '"{best}" costs {amount} less than "{other}" over {years}.',
        amount=amount, years=words.duration(comparison.shortest), **names,
    )  # fmt: skip


def _break_even(comparison: Comparison) -> Message | None:
    best = comparison.alternatives[comparison.best].name
    if not comparison.saving:
        return None
    if year := comparison.break_even_year:
        return public(
            "versus.breaks_even", '"{best}" breaks even in year {year}: from then on it has cost the least in all.',
            best=best, year=year,
        )  # fmt: skip
    if all(comparison.leads):
        return public("versus.always", '"{best}" has cost the least in all from the start.', best=best)
    return public(
        "versus.not_yet", '"{best}" does not break even within the shortest horizon ({years}).',
        best=best, years=words.duration(comparison.shortest),
    )  # fmt: skip


def _items(comparison: Comparison) -> list[tuple[str, Floats]]:
    """The present value of each kind of cost under each alternative. Cost lines of one name share a row."""
    costs = comparison.costs
    labels: dict[str, str] = {}
    lines: dict[str, Floats] = defaultdict(lambda: np.zeros(len(costs)))
    for at, cost in enumerate(costs):
        for name, values in cost.lines:
            lines[labels.setdefault(same_name(name), name)][at] += values.sum()
    items = list(lines.items())
    items += zip(words.TERM_LABELS.values(), np.array([each.terms.sum(axis=1) for each in costs]).T, strict=True)
    if comparison.with_fees and any(each.offered for each in comparison.alternatives):
        fee = public("versus.fee", "Fee, less the work that it covers")
        items.append((fee, np.array([each.fee.sum() for each in costs])))
    return items


def _gap(comparison: Comparison, values: Floats) -> float:
    """By how much the cheapest alternative is dearer than the next."""
    comparable = values / comparison.divisors
    return float(comparable[comparison.best] - comparable[comparison.next_best])


def _cause(comparison: Comparison) -> Message | None:
    if not comparison.saving:
        return None
    gaps = sorted(((_gap(comparison, values), label) for label, values in _items(comparison)), key=lambda e: e[0])
    (saved, saver), (added, adder), study = gaps[0], gaps[-1], comparison.alternatives[0].study

    def amount(value: float) -> Message:
        if comparison.same_horizon:
            return money(study, value)
        return public("versus.a_year", "{amount} a year", amount=money(study, value))

    return sentences(
        public("versus.saves", 'The largest saving is on "{item}": {amount}.', item=saver, amount=amount(-saved)),
        public("versus.adds", 'The largest extra cost is "{item}": {amount}.', item=adder, amount=amount(added))
        if added > 1e-6 * -saved
        else None,
    )


def _chart(comparison: Comparison) -> Chart:
    series = [
        Series(each.name, cost.cumulative.tolist(), each.study.timeline.edges.tolist())
        for each, cost in zip(comparison.alternatives, comparison.costs, strict=True)
    ]
    if year := comparison.break_even_year:
        best, label = series[comparison.best], public("versus.break_even", "Break-even")
        series.append(Series(label, [best.y[year]], [best.x[year]], "marked", colour=comparison.best))
    title, currency = _cumulative_title(), comparison.alternatives[0].study.heading.currency
    return Chart("versus", title, "xy", public("chart.years", "Years"), currency, series, y_format="money")


def _cumulative_title() -> Message:
    return public("versus.cumulative", "Cumulative cost of ownership")


def _differences(comparison: Comparison, offered: Comparison | None) -> Table:
    """Over different horizons only amounts a year can be subtracted, so the rows then hold those."""
    alternatives, items = comparison.alternatives, _items(comparison)
    lines = [at for at, (label, _) in enumerate(items) if not isinstance(label, Message)]
    if len(lines) > _MOST_LINES:
        small = sorted(lines, key=lambda at: -np.ptp(items[at][1] / comparison.divisors))[_MOST_LINES - 1 :]
        rest = (public("cash.other", "Other costs"), np.sum([items[at][1] for at in small], axis=0))
        items = [each for at, each in enumerate(items) if at not in small]
        items.insert(_MOST_LINES - 1, rest)

    def row(label: str, values: Floats) -> list[Any]:
        return [label, *(values / comparison.divisors).tolist(), _gap(comparison, values)]

    annual = public("costs.annual", "Equivalent annual cost")
    rows = [row(label, values) for label, values in items if values.any()]
    rows.append(row(words.COST_OF_OWNERSHIP if comparison.same_horizon else annual, comparison.totals))
    marked = len(rows) - 1
    if comparison.same_horizon:
        rows.append(row(annual, comparison.annual))
    if offered:
        rows.append(row(public("versus.total_with_fees", "Total with the fees offered"), offered.totals))
    if comparison.same_horizon:
        heading = words.PRESENT_VALUE
    else:
        years = [Figure("", each.years, "number") for each in comparison.timelines]
        rows.append([public("what_if.horizon", "Horizon in years"), *years, None])
        rows.append([public("versus.own_horizon", "Present value over that horizon"), *comparison.totals, None])
        heading = public("versus.annual", "Cost a year")
    columns: Columns = [
        (words.in_currency(heading, alternatives[0].study), "text"),
        *((each.name, "money") for each in alternatives),
        (public("versus.difference", "Difference"), "money"),
    ]
    note = public(
        "versus.difference_is", 'The difference is "{best}" minus "{other}".',
        best=alternatives[comparison.best].name, other=alternatives[comparison.next_best].name,
    )  # fmt: skip
    return Table(
        "differences", public("versus.where", "Where the difference comes from"), columns, rows, note, [marked]
    )


def _years(comparison: Comparison) -> Table:
    costs, longest = comparison.costs, max(comparison.timelines, key=lambda each: each.years)
    rows = [
        [label, *(each.cumulative[slot] if slot < each.cumulative.size else None for each in costs)]
        for slot, label in enumerate(words.year_labels(longest))
    ]
    columns: Columns = [(words.YEAR, "text"), *((each.name, "money") for each in comparison.alternatives)]
    title = words.in_currency(_cumulative_title(), comparison.alternatives[0].study)
    return Table(
        "years", title, columns, rows, highlight=list(filter(None, [comparison.break_even_year])), terminal=False
    )


def _basis(comparison: Comparison) -> Iterator[Message]:
    first = comparison.timelines[0]
    yield public(
        "versus.expected",
        "The figures are expected values, without VAT; any one year will differ by chance. This comparison is no "
        "offer.",
    )
    if first.discount_rate:
        yield public(
            "versus.discounted", "Amounts are present values, discounted at {rate} a year.",
            rate=words.percent(first.discount_rate),
        )  # fmt: skip
    else:
        yield public("versus.undiscounted", "Amounts are not discounted.")
    if not comparison.same_horizon:
        yield public(
            "versus.horizons",
            "The horizons differ, so the totals cannot be compared. The equivalent annual cost can: it is the yearly "
            "amount, at today's prices, with the same present value. It takes each alternative to be followed by one "
            "that costs as much a year.",
        )
    if any(each.offered for each in comparison.alternatives):
        yield public(
            "versus.fees",
            "A fee takes the place of the work that it covers. After its term, all work is billed by use. No penalty "
            "is deducted.",
        )
    for each in comparison.alternatives:
        study, offered = each.study, each.offered
        plan = offered.cost.plan if offered and comparison.with_fees else each.solution.proposed.plan
        yield sentences(
            public("versus.plan", "{name}. Visits: {visits}.", name=each.name, visits=words.plan_words(plan.calendar)),
            public("versus.inflation", "Prices grow by {rate} a year.", rate=words.percent(rate))
            if (rate := study.timeline.inflation_rate)
            else None,
            public(
                "versus.warranty", "Under warranty, for {years}, call-outs and their parts are free.",
                years=words.duration(study.warranty_years),
            ) if study.warranty_years else None,
            public(
                "versus.offer", 'The fee for "{offer}" is {amount} in year 1, and its term {years}.',
                offer=offer_label(offered), amount=words.exact_money(study, offered.price.offered_by_year[0]),
                years=words.duration(study.contract.term(study.timeline).years),
            ) if offered and offered.price else None,
        )  # fmt: skip


def _data(shown: Comparison, by_use: Comparison, offered: Comparison) -> dict[str, Any]:
    alternatives, items = shown.alternatives, _items(shown)
    return {
        "currency": alternatives[0].study.heading.currency,
        "discount_rate": shown.timelines[0].discount_rate,
        "with_fees": shown.with_fees,
        "compared_by": "total" if shown.same_horizon else "equivalent_annual_cost",
        "cheapest": alternatives[shown.best].name if shown.saving else None,
        "saving": shown.saving,
        "break_even_year": shown.break_even_year,
        "alternatives": [
            {
                "name": each.name,
                "horizon_years": each.study.timeline.years,
                "total": shown.totals[at],
                "equivalent_annual_cost": shown.annual[at],
                "cumulative": shown.costs[at].cumulative,
                "items": [{"name": label, "present_value": values[at]} for label, values in items],
                "total_by_use": by_use.totals[at],
                "total_with_fee": offered.totals[at] if each.offered else None,
            }
            for at, each in enumerate(alternatives)
        ],
    }
