"""The renewal function at single ages, by Abate and Whitt's (1995) inversion of its Laplace transform.

Where the life has the transform f(s), the second and later renewals have f**2 / (s * (1 - f)). With the age as the unit
of time, every part needs f at the same points s, from its cdf at the same nodes: one product of matrices for them all.
Terms and nodes are added together until two answers agree.
"""

from __future__ import annotations

from operator import itemgetter

import numpy as np
from numpy.typing import NDArray
from scipy import special

from maintenance_tool._arrays import Floats
from maintenance_tool._lifetimes.distributions import Lifetime

_DAMPING = 22.0  # the answer holds exp(-this) times the count at three times the age
_AVERAGED = 14  # partial sums, in Euler's summation
_TERMS = (24, 32, 42, 54, 68, 86, 120, 170, 240)
_TOLERANCE = 2e-7  # on the change between two answers; the later one, which is returned, is closer still
_NEGLIGIBLE = 1e-15  # a share of lives
_MOST_LIVES = 100.0
_BATCH_CELLS = 40_000  # small enough for the processor's cache
_KNEE = 0.25  # the share of the age above which nodes are evenly spaced


def inverted(lives: Lifetime, ages: Floats, failed: Floats) -> Floats:
    """M for flat parameters, each with an age and its cdf there. NaN where this method cannot vouch for six digits."""
    with np.errstate(all="ignore"):
        mean = lives.mean_life
        count, spread = ages / mean, lives.variance / mean**2
        later = lives.cdf(3 * ages)
        folded = np.exp(-_DAMPING) * np.minimum(later**2 / (1 - later), 3 * count + spread)
        # Series too short to reach the waves in M could agree with each other and still be wrong.
        fewest = 4 + 1.9 * np.sqrt(np.maximum(count, 1) / spread)
        reach = lives.quantile(1 - _NEGLIGIBLE) / ages
    order = np.argsort(reach)  # so that a batch is alike
    pending = (folded < _TOLERANCE / 2 * failed) & (count < _MOST_LIVES) & (fewest <= _TERMS[-2])
    result, last = np.full(ages.size, np.nan), np.full(ages.size, np.nan, dtype=complex)
    for terms in _TERMS:
        if (now := order[(pending & (fewest <= terms))[order]]).size:
            value = failed[now] + _later_renewals(lives._map(itemgetter(now)), ages[now], reach[now], terms)
            settled = np.abs(value - last[now]) <= _TOLERANCE * value.real
            last[now], result[now[settled]], pending[now[settled]] = value, value[settled].real, False
    return result


def _later_renewals(lives: Lifetime, ages: Floats, reach: Floats, terms: int) -> NDArray[np.complex128]:
    """M - F from so many terms of the series, as the real part. The other keeps two sums from agreeing by chance.

    No life outlasts the share `reach` of its age.
    """
    nodes, widths = _nodes(1.3 / _KNEE / terms)
    points = _DAMPING / 2 + 1j * np.pi * np.arange(terms)
    rows, turn = (widths * np.exp(-_DAMPING / 2 * nodes))[None], np.exp(-1j * np.pi * nodes)
    while len(rows) < terms:  # each row is the one before, turned
        rows, turn = np.concatenate([rows, rows[: terms - len(rows)] * turn]), turn * turn
    kernel = np.multiply(rows.T, points, order="C").view(float)
    weights = np.exp(_DAMPING / 2) * (-1.0) ** np.arange(terms) / points
    weights[0] /= 2
    weights[-_AVERAGED:] *= special.bdtrc(np.arange(_AVERAGED), _AVERAGED, 0.5)
    result, batch = np.empty(ages.size, dtype=complex), max(_BATCH_CELLS // nodes.size, 1)
    for first in range(0, ages.size, batch):
        some = slice(first, first + batch)
        used = np.searchsorted(nodes, reach[some].max()) + 1
        failed = lives._map(itemgetter((some, None))).cdf(ages[some, None] * nodes[:used])
        transform = (failed @ kernel[:used] + kernel[used:].sum(axis=0)).view(complex)
        result[some] = transform * transform / (1 - transform) @ weights
    return result


def _nodes(step: float) -> tuple[Floats, Floats]:
    """The trapezoid rule on shares of the age that are even far out, in proportion lower down, and crowd at zero."""
    even = np.arange(-7.2, 7.2, step)  # from 1e-10 of the age to 1.8 times it
    crowding = np.exp(-4.5 - even)
    bent = even - crowding
    return _KNEE * np.logaddexp(0, bent), _KNEE * step * special.expit(bent) * (1 + crowding)
