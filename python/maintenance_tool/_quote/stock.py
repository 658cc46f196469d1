"""The spare parts that the proposal needs on the shelf. A part that is used in several places has one stock."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._models.inspection.spares import WEEKS_PER_YEAR, Shelf
from maintenance_tool._quote.prices import USES_A_PART
from maintenance_tool._quote.solution import Solution
from maintenance_tool._quote.timing import Demand, Timing

_BATCH_CELLS = 400_000


class Stocks(NamedTuple):
    """By stock item. A stock is NaN where the lead time is unknown."""

    first: Ints  # a component that uses it
    demand: Floats  # by year
    lead_time_weeks: Floats
    first_year: Floats
    any_year: Floats
    fill_rate: Floats  # the lowest of any year, with that stock
    peak: Floats  # the most that the calendar or an overhaul renews on one day
    if_ordered_ahead: Floats  # the stock for any year, if those parts are ordered for their day


def stocks_of(solution: Solution, timing: Timing) -> Stocks:
    """An item whose rows give several lead times takes the longest."""
    study, item = solution.study, solution.study.components.stock_item
    _, first = np.unique(item, return_index=True)
    demand, weeks = np.zeros((first.size, study.timeline.spans.size)), np.full(first.size, np.nan)
    np.add.at(demand, item, solution.ledger.count(USES_A_PART, item.size))
    np.fmax.at(weeks, item, study.components.lead_time_weeks)
    stocks = Stocks(first, demand, weeks, *np.full((5, first.size), np.nan))
    size = max(_BATCH_CELLS // (4 * timing.edges.size + 3 * timing.dates.size), 1)
    for lead in np.unique(weeks[weeks > 0]).tolist():
        alike = np.flatnonzero(weeks == lead)
        for start in range(0, alike.size, size):
            items = alike[start : start + size]
            rows = np.flatnonzero(np.isin(item, items))
            pooled = Demand(*(_pooled(each, np.searchsorted(items, item[rows])) for each in timing.of(rows)))
            _fill(stocks, items, timing, pooled, lead / WEEKS_PER_YEAR, study.fill_rate)
            solution.costing.progress("Sizing the stock", start + items.size, alike.size)
    return stocks


def _pooled(values: Floats, place: Ints) -> Floats:
    totals = np.zeros((place.max() + 1, values.shape[1]))
    np.add.at(totals, place, values)
    return totals


def _fill(stocks: Stocks, items: Ints, timing: Timing, demand: Demand, lead: float, wanted: float) -> None:
    single, batches, certain = demand
    shelf = Shelf(timing.edges, single, timing.dates, batches, certain, lead)
    by_year = shelf.stock(wanted)
    stocks.first_year[items] = by_year[:, 0]
    stocks.any_year[items] = stocks.if_ordered_ahead[items] = most = by_year.max(axis=1)
    stocks.fill_rate[items] = shelf.fill_rate(most[:, None]).min(axis=1)
    stocks.peak[items] = certain.max(axis=1, initial=0.0)
    if (at := certain.any(axis=1)).any():
        ahead = Shelf(timing.edges, single[at], timing.dates, batches[at], 0 * certain[at], lead)
        stocks.if_ordered_ahead[items[at]] = ahead.stock(wanted).max(axis=1)
