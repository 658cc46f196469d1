"""The share of worn parts that inspections find in time.

A CRT of h months holds u = h * z / 12 visits on average: the whole number below u, or one more. If each finds the
damage with probability p, and R(x) = E[min(u, x)] over the CRT's distribution, then

    Y = sum over n >= 0 of p * (1 - p)**n * (R(n + 1) - R(n))
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._lifetimes.distributions import Exponential, Gamma, Lifetime, Lognormal

CRT_DISTRIBUTIONS = ("fixed", "exponential", "gamma", "lognormal")
FIXED, EXPONENTIAL, GAMMA, LOGNORMAL = range(4)
CRT_VARIATIONS = (0.01, 10.0)  # the range of a CRT's SD over its mean
_NEGLIGIBLE = 1e-12
_BATCH_CELLS = 2**16
_RARE, _LONGEST = 1e-5, 2000  # a CRT is followed until so few are longer, or to so many times its mean


def preventive_fraction(
    crt_months: ArrayLike,
    inspections_per_year: ArrayLike,
    detection: ArrayLike = 1.0,
    distribution: ArrayLike = FIXED,
    variation: ArrayLike = 1.0,
) -> Floats:
    """Share of worn parts that a visit finds before they fail: min(CRT * z / 12, 1) with the defaults.

    `distribution` is an index into CRT_DISTRIBUTIONS, and `variation` is a gamma or lognormal CRT's SD over its mean.
    """
    visits = np.multiply(crt_months, inspections_per_year) / 12
    if np.all(np.equal(detection, 1)) and np.all(np.equal(distribution, FIXED)):
        return np.minimum(visits, 1.0)
    visits, chance, kind, spread = np.broadcast_arrays(visits, detection, distribution, variation)
    whole = np.floor(visits)
    found = np.array(1 - (1 - chance) ** whole * (1 - chance * (visits - whole)))
    some = (visits > 0) & (chance > 0)
    if (at := some & (kind == EXPONENTIAL)).any():
        ends = -np.expm1(-1 / visits[at])  # the chance that the window ends before the next visit
        found[at] = chance[at] * visits[at] * ends / (chance[at] + (1 - chance[at]) * ends)
    for each in (GAMMA, LOGNORMAL):
        if (at := some & (kind == each)).any():
            cases, which = np.unique([visits[at], chance[at], spread[at]], axis=1, return_inverse=True)
            found[at] = _series(each, *cases)[which.ravel()]
    return np.minimum(found, 1.0)


def varying_crt(distribution: int, mean: ArrayLike, variation: ArrayLike) -> Lifetime:
    """A gamma or lognormal CRT with this mean, and this SD over its mean."""
    if distribution == GAMMA:
        return Gamma(1 / np.square(variation), mean * np.square(variation))
    return Lognormal(mean, np.multiply(mean, variation))


def visible_time(mean: Floats, distribution: Ints, variation: Floats, limit: Floats) -> Floats:
    """E[min(CRT, limit)], for a row of limits for each CRT."""
    time = np.minimum(limit, mean[:, None])
    for crt, rows in _varying(mean, distribution, variation):
        time[rows] = crt.restricted_mean(limit[rows])
    return time


def longest_crt(mean: Floats, distribution: Ints, variation: Floats) -> Floats:
    """For each CRT, a time that hardly any part's exceeds."""
    longest = mean.astype(float)
    for crt, rows in _varying(mean, distribution, variation):
        longest[rows] = np.minimum(crt.quantile(1 - _RARE)[:, 0], _LONGEST * mean[rows])
    return longest


def _varying(mean: Floats, distribution: Ints, variation: Floats) -> Iterator[tuple[Lifetime, Ints]]:
    for kind in (EXPONENTIAL, GAMMA, LOGNORMAL) if distribution.any() else ():
        if (rows := np.flatnonzero((distribution == kind) & (mean > 0))).size:
            means = mean[rows, None]
            yield Exponential(means) if kind == EXPONENTIAL else varying_crt(kind, means, variation[rows, None]), rows


def _series(distribution: int, visits: Floats, chance: Floats, variation: Floats) -> Floats:
    """The sum, in blocks of terms. Each case leaves once all that remains of it is negligible."""
    found, before = np.zeros((2, visits.size))
    active, done = np.arange(visits.size), 0
    while active.size:
        terms = done + np.arange(min(max(_BATCH_CELLS // active.size, 1), done + 1))
        p = chance[active, None]
        reached = varying_crt(distribution, visits[active, None], variation[active, None]).restricted_mean(terms + 1)
        steps = np.diff(reached, prepend=before[active, None])
        found[active] += (p * (1 - p) ** terms * steps).sum(axis=1)
        before[active], done = reached[:, -1], done + terms.size
        active = active[(1 - chance[active]) ** done * steps[:, -1] > _NEGLIGIBLE]
    return found
