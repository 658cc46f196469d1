"""Renewals by year, with imperfect repair and with life gained by cleaning.

A repair that renews a part with probability q, and otherwise leaves its age, gives cycles between true renewals with
survival S**q, and 1/q repairs to a cycle (Brown and Proschan). At q = 0, which is minimal repair, the repairs are
the cumulative hazard. Cleaning slows the clock on which a part ages.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from maintenance_tool._arrays import Bools, Floats
from maintenance_tool._lifetimes.distributions import Exponential, Gamma, Lifetime, Lognormal, Normal, Weibull
from maintenance_tool._lifetimes.renewal import renewals
from maintenance_tool._models.inspection.parts import Parts, of_family
from maintenance_tool._models.quadrature import tanh_sinh

_UNDERFLOW = 700.0  # the largest cumulative hazard whose survival is still a number

_, _COMPLEMENTS, _WEIGHTS = tanh_sinh(-32, 45, 10)


def age_at_hazard(family: type[Lifetime], first: Floats, second: Floats, hazard: Floats) -> Floats:
    """The inverse of the cumulative hazard. Unlike a quantile, it stays accurate far into the tail."""
    if family is Weibull:
        return second * hazard ** (1 / first)
    if family is Exponential:
        return first * hazard
    if family is Lognormal:
        sigma = np.sqrt(np.log1p((second / first) ** 2))
        return first * np.exp(-sigma * (special.ndtri_exp(-hazard) + sigma / 2))
    if family is Normal:
        return np.maximum(first - second * special.ndtri_exp(special.log_ndtr(first / second) - hazard), 0.0)
    assert family is Gamma
    shape, hazard = np.broadcast_arrays(first, hazard)
    age, early = np.empty(hazard.shape), hazard < 5
    age[early] = special.gammaincinv(shape[early], -np.expm1(-hazard[early]))
    late = np.minimum(hazard[~early], _UNDERFLOW)
    age[~early] = special.gammainccinv(shape[~early], np.exp(-late)) + hazard[~early] - late
    return second * age


class _Cycle(Lifetime):
    """The time between true renewals under imperfect repair."""

    _parameters = ("first", "second", "quality")

    def __init__(self, family: type[Lifetime], first: Floats, second: Floats, quality: Floats) -> None:
        self.family, self.first, self.second, self.quality = family, first, second, quality

    @property
    def _part(self) -> Lifetime:
        return of_family(self.family, self.first, self.second)

    def __repr__(self) -> str:
        return f"{self._part} with imperfect repair"

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        return self.quality * self._part.cumulative_hazard(age)

    def hazard(self, age: ArrayLike) -> Floats:
        return self.quality * self._part.hazard(age)

    def quantile(self, share: ArrayLike) -> Floats:
        return age_at_hazard(self.family, self.first, self.second, -np.log1p(np.negative(share)) / self.quality)

    def _ages(self, survival: Floats) -> Floats:
        """The rule's nodes, along a new last axis, among the cycles that end before the survival falls this low."""
        first, second, quality, left = (each[..., None] for each in (self.first, self.second, self.quality, survival))
        return age_at_hazard(self.family, first, second, -np.log(left + (1 - left) * _COMPLEMENTS) / quality)

    def restricted_mean(self, age: ArrayLike) -> Floats:
        survival = np.asarray(self.survival(age))
        return np.multiply(survival, age) + (1 - survival) * (self._ages(survival) @ _WEIGHTS)

    @property
    def mean_life(self) -> Floats:
        return self._ages(np.array(0.0)) @ _WEIGHTS

    @property
    def variance(self) -> Floats:
        ages = self._ages(np.array(0.0))
        return (ages - (ages @ _WEIGHTS)[..., None]) ** 2 @ _WEIGHTS

    @property
    def _power_at_zero(self) -> Floats:
        return self._part._power_at_zero


def renewals_between(parts: Parts, edges: Floats, visited: Bools) -> Floats:
    """Renewals per position, by component and the bins between `edges`, were none found early.

    The edges are in years from the start, and there is cleaning in the bins that are `visited`.
    """
    years = np.column_stack([parts.age, np.broadcast_to(np.diff(edges), (len(parts), edges.size - 1))])
    cleaned = np.append(parts.past_inspections > 0, np.broadcast_to(visited, edges.size - 1))
    ages = np.cumsum(years / np.where(cleaned, parts.cleaning_factor[:, None], 1.0), axis=1)
    return np.maximum(np.diff(repairs_by(parts, ages * parts.wear_per_year[:, None])), 0.0)


def repairs_by(parts: Parts, ages: Floats) -> Floats:
    """Expected repairs per position, by a row of ages in operating hours for each component."""
    counts = np.empty(ages.shape)
    for row in np.flatnonzero(parts.is_rate).tolist():
        counts[row] = parts.rates[int(parts.first[row])].cumulative(ages[row])
    for family, members in parts.by_family():
        qualities = parts.repair_quality[members]
        for rows in (members[qualities == 1], members[(qualities > 0) & (qualities < 1)], members[qualities == 0]):
            if rows.size:
                columns = (each[rows, None] for each in (parts.first, parts.second, parts.repair_quality))
                counts[rows] = _repairs(family, *columns, ages=ages[rows])
    return counts


def _repairs(family: type[Lifetime], first: Floats, second: Floats, quality: Floats, *, ages: Floats) -> Floats:
    cycle = of_family(family, first, second)
    if not quality.any():
        return cycle.cumulative_hazard(ages)
    if family is Weibull:
        cycle = Weibull(first, second * quality ** (-1 / first))
    elif family is Exponential:
        cycle = Exponential(first / quality)
    elif (quality < 1).any():
        cycle = _Cycle(family, first, second, quality)
    return renewals(cycle, ages) / quality
