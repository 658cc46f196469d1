"""The demand for spare parts under the proposal, and the stock that meets the fill rate."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from maintenance_tool._analyses.quote import words
from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._analyses.quote.words import Columns, Topic
from maintenance_tool._analyses.result import Table
from maintenance_tool._arrays import Floats
from maintenance_tool._messages import public, sentences
from maintenance_tool._quote.solution import Solution
from maintenance_tool._quote.stock import Stocks, stocks_of
from maintenance_tool._quote.study import Study
from maintenance_tool._quote.timing import Timing

_YEARS_ACROSS = 8
_MOST_CELLS = 40_000  # of demand in a report


def spares_section(solution: Solution, timing: Timing, unit_prices: Floats) -> Section:
    """A part without a lead time gets its demand, but no stock."""
    study, stocks = solution.study, stocks_of(solution, timing)
    names, numbers = (
        [each[row] for row in stocks.first.tolist()] for each in (study.components.names, study.components.part_numbers)
    )
    labels = [f"{name} ({number})" if number else name for name, number in zip(names, numbers, strict=True)]

    def whole(values: Floats) -> list[int | None]:
        return [None if math.isnan(each) else round(each) for each in values.tolist()]

    columns = {
        "name": names,
        "part_number": [each or None for each in numbers],
        "demand": stocks.demand.tolist(),
        "lead_time_weeks": stocks.lead_time_weeks.tolist(),
        "first_year_stock": whole(stocks.first_year),
        "stock": whole(stocks.any_year),
        "fill_rate": stocks.fill_rate.tolist(),
        "scheduled_peak": whole(stocks.peak),
        "stock_if_ordered_ahead": whole(stocks.if_ordered_ahead),
    }
    data = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    tables = (
        [_stock_table(study, stocks, labels, unit_prices[stocks.first])] if (stocks.lead_time_weeks > 0).any() else []
    )
    return Section({"spares": data}, [*tables, *_demand_tables(study, stocks.demand, labels)])


def _stock_table(study: Study, stocks: Stocks, labels: list[str], prices: Floats) -> Table:
    columns: Columns = [
        (words.COMPONENT, "text"),
        (public("spares.lead_time", "Lead time (weeks)"), "number"),
        (public("spares.demand", "Demand in the busiest year"), "decimal"),
        (public("spares.first", "Stock for year 1"), "integer"),
        (public("spares.any", "Stock for any year"), "integer"),
        (public("spares.filled", "Its lowest fill rate"), "percent"),
        (words.in_currency(public("spares.value", "Its value"), study), "money"),
    ]
    busiest = (stocks.demand / study.timeline.spans).max(axis=1)
    figures = [
        stocks.lead_time_weeks,
        busiest,
        stocks.first_year,
        stocks.any_year,
        stocks.fill_rate,
        stocks.any_year * prices,
    ]
    note = public(
        "spares.note",
        "The least stock that has {share} of the parts needed in each year on the shelf, if each part used is "
        "reordered "
        "at once. Neither the stock nor waiting for a part is in the maintenance cost.",
        share=words.percent(study.fill_rate),
    )
    if (stocks.peak > 0).any():
        columns = [
            *columns,
            (public("spares.peak", "Most renewed on one day"), "integer"),
            (public("spares.ahead", "Stock if those are ordered ahead"), "integer"),
        ]
        figures += [np.where(stocks.peak > 0, each, np.nan) for each in (stocks.peak, stocks.if_ordered_ahead)]
        ahead = public(
            "spares.ahead_note",
            "Overhauls and calendar work are known in advance: order their parts ahead, and the smaller stock will do.",
        )
        note = sentences(note, ahead)
    values = np.column_stack(figures).tolist()
    rows = [(labels[at], *values[at]) for at in np.flatnonzero(stocks.lead_time_weeks > 0).tolist()]
    return Table("spares", public("spares.title", "Spare parts to stock"), columns, rows, note, topic=Topic.SPARES)


def _demand_tables(study: Study, demand: Floats, names: list[str]) -> Iterator[Table]:
    labels = words.year_labels(study.timeline)[1:]
    shown = min(len(labels), max(_MOST_CELLS // len(names), 1))
    for years in np.array_split(np.arange(shown), math.ceil(shown / _YEARS_ACROSS)):
        heads = (public("spares.year", "Year {year}", year=labels[year]) for year in years)
        columns: Columns = [(words.COMPONENT, "text"), *((head, "decimal") for head in heads)]
        title = public("spares.used_first", "Parts used, year 1")
        if years.size > 1:
            title = public("spares.used", "Parts used, years {first} to {last}", first=years[0] + 1, last=years[-1] + 1)
        note = public("spares.cut", "The later years are left out.") if years[-1] == shown - 1 < len(labels) - 1 else ""
        rows = [(name, *row) for name, row in zip(names, demand[:, years].tolist(), strict=True)]
        yield Table("parts_used", title, columns, rows, note, terminal=False, topic=Topic.SPARES, cut=note)
