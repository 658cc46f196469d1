"""The stock of a spare part that meets a fill rate, when each part used is reordered at once.

A demand is filled if fewer than S orders are outstanding, which are the demands of the last lead time. Demands
between visits come one by one, as a Poisson process. What a visit finds comes all at once, as a Poisson batch, which
needs more stock than the same demand spread evenly. `base_stock` is for a steady demand, and `Shelf` follows one that
changes, as it does when parts wear out or are renewed together.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._models.inspection.calendar import INSTANT

WEEKS_PER_YEAR = 365.25 / 7
_MOMENTS_A_YEAR = 48
_CLASSES = 12  # of outstanding orders, in each unit of their square root


def _fewer_than(stock: Floats, mean: Floats) -> Floats:
    """The chance that a Poisson count is below the stock."""
    return np.where(stock > 0, special.gammaincc(np.maximum(stock, 1), mean), 0.0)


def _left(stock: Floats, mean: Floats) -> Floats:
    """The mean stock that a Poisson demand leaves."""
    return stock * _fewer_than(stock, mean) - mean * _fewer_than(stock - 1, mean)


def fill_rate(
    stock: ArrayLike, single: ArrayLike, found: ArrayLike, visits: ArrayLike, lead_years: ArrayLike
) -> Floats:
    """The share of demands met from the shelf, given the yearly demand between visits and on them."""
    stock, single, found, visits, lead = np.broadcast_arrays(stock, single, found, visits, lead_years)
    batch, between, in_lead = found / np.maximum(visits, 1), single * lead, visits * lead
    whole = np.floor(in_lead)
    usual, more = (_fewer_than(stock, between + batch * count) for count in (whole, whole + 1))
    filled_between = usual + (in_lead - whole) * (more - usual)
    # On a visit: the earlier visits whose orders are still out, and then the demands ahead in this visit's batch.
    before = between + batch * np.maximum(np.ceil(in_lead - 1e-9) - 1, 0)
    some = batch > 1e-6
    over_batch = (_left(stock, before) - _left(stock, before + batch)) / np.where(some, batch, 1.0)
    filled_on_visit = np.where(some, over_batch, _fewer_than(stock, before))
    demand = single + found
    filled = (single * filled_between + found * filled_on_visit) / np.where(demand > 0, demand, 1.0)
    return np.where(demand > 0, np.clip(filled, 0.0, 1.0), 1.0)


def base_stock(single: ArrayLike, found: ArrayLike, visits: ArrayLike, lead_years: ArrayLike, wanted: float) -> Ints:
    """The least stock whose fill rate is at least the wanted one, which is below 1."""
    given = np.broadcast_arrays(single, found, visits, lead_years)
    single, found, visits, lead = demand = np.array([each.ravel() for each in given], dtype=float)
    most = (single + found) * lead + found / np.maximum(visits, 1)  # no demand expects more orders ahead of it
    return _least(most, 0, wanted, lambda stock: fill_rate(stock, *demand)).reshape(given[0].shape)


def _least(most: Floats, certain: Floats | int, wanted: float, filled: Callable[[Floats], Floats]) -> Ints:
    """By bisection, from a stock that is enough by Bernstein's inequality."""
    surprise = -np.log1p(-wanted)
    enough = np.ceil(certain + most + np.sqrt(2 * most * surprise) + 2 * surprise / 3) + 1
    short = np.full(enough.size, -1.0)
    while (still := enough - short > 1).any():
        middle = (enough + short) // 2
        fills = filled(middle) >= wanted
        enough, short = np.where(still & fills, middle, enough), np.where(still & ~fills, middle, short)
    return enough.astype(np.int64)


class Shelf:
    """The stock of some parts with one lead time, year by year. The shelf is full at the start.

    `single` is their demand in the bins between `edges`. On each of `dates` come a Poisson batch and a certain number.
    """

    def __init__(
        self, edges: Floats, single: Floats, dates: Floats, batches: Floats, certain: Floats, lead: float
    ) -> None:
        end = edges[-1]
        self._shape = len(single), max(int(np.ceil(end - INSTANT)), 1)
        # The orders outstanding jump on each date and one lead time later, and change smoothly in between.
        cuts = np.unique(np.concatenate([np.arange(end * _MOMENTS_A_YEAR) / _MOMENTS_A_YEAR, dates, dates + lead]))
        cuts = np.append(cuts[cuts < end], end)
        times = np.append((cuts[1:] + cuts[:-1]) / 2, dates)
        so_far = _so_far(single)

        def singles_by(time: Floats) -> Floats:
            place = np.interp(time, edges, np.arange(edges.size))
            left = np.minimum(place.astype(np.intp), edges.size - 2)
            return so_far[:, left] + (place - left) * single[:, left]

        def outstanding(on_dates: Floats) -> Floats:
            totals = _so_far(on_dates)
            return (
                totals[:, np.searchsorted(dates, times - INSTANT)]
                - totals[:, np.searchsorted(dates, times - lead + INSTANT)]
            )

        none = np.zeros((len(single), cuts.size - 1))
        before = np.maximum(singles_by(times) - singles_by(times - lead) + outstanding(batches), 0.0)
        moments = (before, np.hstack([none, batches]), outstanding(certain), np.hstack([none, certain]))
        demand = np.hstack([np.diff(singles_by(cuts)), batches + certain])
        year = np.minimum(times + INSTANT, self._shape[1] - 1).astype(np.int64)
        self._pool(np.arange(len(single))[:, None] * self._shape[1] + year, demand, np.array(moments))

    def _pool(self, cells: Ints, demand: Floats, moments: Floats) -> None:
        """Moments of one part and year that are nearly alike are taken together."""
        used = demand > 1e-9
        cells, demand, moments = cells[used], demand[used], moments[:, used]
        before, batch = (np.minimum(np.sqrt(each) * _CLASSES, 2**17 - 1).astype(np.int64) for each in moments[:2])
        keys = np.where(moments[2:].any(axis=0), -1 - np.arange(cells.size), (cells << 34) + (before << 17) + batch)
        _, first, which = np.unique(keys, return_index=True, return_inverse=True)
        self._cell, self._demand = cells[first], np.bincount(which, demand)
        self._moments = [np.bincount(which, demand * each) / self._demand for each in moments]
        self._totals = np.bincount(self._cell, self._demand, self._shape[0] * self._shape[1])

    def fill_rate(self, stock: Floats | Ints) -> Floats:
        """By part and year: the share of that year's demand that is met from the shelf."""
        before, batch, taken, certain = self._moments
        left = np.broadcast_to(stock, self._shape).astype(float).ravel()[self._cell] - np.rint(taken)
        filled, at = _fewer_than(left, before), np.flatnonzero(batch + certain > 1e-6)
        used = _left(left[at], before[at]) - _left(left[at] - np.rint(certain[at]), before[at] + batch[at])
        filled[at] = used / (batch + certain)[at]
        met = np.bincount(self._cell, self._demand * filled, self._totals.size)
        shares = np.divide(met, self._totals, out=np.ones(met.size), where=self._totals > 0)
        return np.clip(shares, 0.0, 1.0).reshape(self._shape)

    def stock(self, wanted: float) -> Ints:
        """By part and year: the least stock whose fill rate in that year is at least the wanted one."""
        before, batch, taken, certain = self._moments
        most, sure = np.zeros((2, self._totals.size))
        np.maximum.at(most, self._cell, before + batch)
        np.maximum.at(sure, self._cell, taken + certain)
        return _least(most, sure, wanted, lambda stock: self.fill_rate(stock.reshape(self._shape)).ravel()).reshape(
            self._shape
        )


def _so_far(counts: Floats) -> Floats:
    return np.hstack([np.zeros((len(counts), 1)), counts.cumsum(axis=1)])
