"""Renewals by year, with imperfect repair and with life gained by cleaning.

A repair that renews a part with probability q, and otherwise leaves its age, gives cycles between true renewals with
survival S**q, and 1/q repairs to a cycle (Brown and Proschan). Cleaning slows the clock on which a part ages.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from maintenance_tool._arrays import Bools, Floats
from maintenance_tool._lifetimes.distributions import (
    Exponential,
    Gamma,
    Lifetime,
    Lognormal,
    Normal,
    Weibull,
    parameters,
    stretched,
)
from maintenance_tool._lifetimes.rates import Life, RenewalRate
from maintenance_tool._lifetimes.renewal import renewal_table, renewals
from maintenance_tool._models.inspection.machine import Machine
from maintenance_tool._models.inspection.timeline import Timeline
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


def two_parameters(life: Lifetime) -> list[float]:
    """One part's parameters in the constructor's order. An exponential life gets a second that is never used."""
    return [*map(float, parameters(life).values()), 1.0][:2]


def of_family(family: type[Lifetime], first: Floats, second: Floats) -> Lifetime:
    """The lifetimes with these parameters."""
    return family(*(first, second)[: len(family._parameters)])


def longer(life: Life, factor: float) -> Life:
    """A life of any kind, `factor` times as long."""
    if isinstance(life, RenewalRate):
        return RenewalRate(tuple(end * factor for end in life.ends), life.counts)
    return stretched(life, factor)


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


def yearly_renewals(lives: Sequence[Life], timeline: Timeline) -> Floats:
    """Renewals per position by component and year: differences of M at the machine's ages."""
    return np.maximum(np.diff(renewal_table(lives, timeline.ages), axis=1), 0.0)


def yearly_repairs(machine: Machine, timeline: Timeline, visited: bool | Bools = True) -> Floats:
    """`yearly_renewals` with the machine's repair quality, and with cleaning in the years that are `visited`."""
    special_rows = (machine.repair_quality != 1) | (machine.cleaning_factor != 1)
    counts = np.empty((len(machine.lives), timeline.spans.size))
    plain = np.flatnonzero(~special_rows)
    counts[plain] = yearly_renewals([machine.lives[row] for row in plain.tolist()], timeline)
    if special_rows.any():
        some = machine.take(np.flatnonzero(special_rows))
        hours = np.append(timeline.start_age_hours, timeline.spans * timeline.hours_per_year)
        cleaned = np.append(machine.past_inspections > 0, np.broadcast_to(visited, timeline.spans.shape))
        ages = np.cumsum(hours / np.where(cleaned, some.cleaning_factor[:, None], 1.0), axis=1)
        counts[special_rows] = np.maximum(np.diff(_repairs(some, ages), axis=1), 0.0)
    return counts


def _repairs(machine: Machine, ages: Floats) -> Floats:
    """Expected repairs per position by each component's own ages."""
    counts = np.empty(ages.shape)
    families: dict[tuple[type[Lifetime], bool], dict[int, list[float]]] = {}
    for row, life in enumerate(machine.lives):
        if isinstance(life, RenewalRate):
            counts[row] = life.cumulative(ages[row])
        else:
            families.setdefault((type(life), machine.repair_quality[row] == 1), {})[row] = two_parameters(life)
    for (family, perfect), members in families.items():
        rows = list(members)
        first, second = np.array(list(members.values())).T[:, :, None]
        quality = machine.repair_quality[rows, None]
        cycle: Lifetime
        if perfect:
            cycle = of_family(family, first, second)
        elif family is Weibull:
            cycle = Weibull(first, second * quality ** (-1 / first))
        elif family is Exponential:
            cycle = Exponential(first / quality)
        else:
            cycle = _Cycle(family, first, second, quality)
        counts[rows] = renewals(cycle, ages[rows]) / quality
    return counts
