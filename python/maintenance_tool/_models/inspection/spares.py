"""The stock of a spare part that meets a fill rate, when each part used is reordered at once.

A demand is filled if fewer than S orders are outstanding, which are the demands of the last lead time. Demands
between visits come one by one, as a Poisson process. What a visit finds comes all at once, as a Poisson batch, which
needs more stock than the same demand spread evenly.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from maintenance_tool._arrays import Floats, Ints

WEEKS_PER_YEAR = 365.25 / 7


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
    surprise = -np.log1p(-wanted)
    enough = np.ceil(most + np.sqrt(2 * most * surprise) + 2 * surprise / 3) + 1  # by Bernstein's inequality
    short = np.full(enough.size, -1.0)
    while (at := np.flatnonzero(enough - short > 1)).size:
        middle = (enough[at] + short[at]) // 2
        fills = fill_rate(middle, *demand[:, at]) >= wanted
        enough[at[fills]], short[at[~fills]] = middle[fills], middle[~fills]
    return enough.astype(np.int64).reshape(given[0].shape)
