"""The day on which a fleet passes a level."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from maintenance_tool._arrays import Floats
from maintenance_tool._lifetimes.distributions import Weibull
from maintenance_tool._models.fleet_sampling.growth import Rates

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_PANEL_SCORES = np.linspace(-7.0, 9.0, 161)


def items_in(share: float, fleet_size: int) -> int:
    """The fewest items, at least one, that make up this share of the fleet."""
    return max(math.ceil(share * fleet_size - 1e-9), 1)


@dataclass(frozen=True)
class FleetTime:
    """The day on which `count` of `size` items have passed a level.

    P(day <= x) = P(Binomial(size, psi(x)) >= count), with psi the share of items past the level.
    For one item this is the lognormal itself.
    """

    rates: Rates
    level: float
    size: int
    count: int

    def survival(self, day: ArrayLike) -> Floats:
        """The chance that it has not happened by this day."""
        with np.errstate(divide="ignore"):
            score = (np.log(np.asarray(day, dtype=float) / self.level) + self.rates.log_mean) / self.rates.log_sd
        return special.betainc(self.size - self.count + 1, self.count, special.ndtr(-score))

    def day_with(self, survival: ArrayLike) -> Floats:
        """The inverse of `survival`."""
        score = -special.ndtri(special.betaincinv(self.size - self.count + 1, self.count, survival))
        return self.level * np.exp(self.rates.log_sd * score - self.rates.log_mean)

    def restricted_mean(self, day: ArrayLike) -> Floats:
        """The integral of the survival from 0 to this day, by Gauss's rule on panels between quantiles."""
        edges, totals = self._panels
        day = np.minimum(np.asarray(day, dtype=float), edges[-1])
        panel = np.searchsorted(edges, day, side="right") - 1
        return totals[panel] + self._integral(edges[panel], day)

    def stretched(self, factor: float) -> FleetTime:
        """The same event, taking `factor` times as long."""
        return replace(self, level=self.level * factor)

    @cached_property
    def _panels(self) -> tuple[Floats, Floats]:
        edges = np.unique(np.append(0.0, self.day_with(special.ndtr(-_PANEL_SCORES))))
        return edges, np.append(0.0, np.cumsum(self._integral(edges[:-1], edges[1:])))

    def _integral(self, start: Floats, end: Floats) -> Floats:
        half = (end - start) / 2
        return half * (self.survival(start[..., None] + half[..., None] * (1 + _NODES)) @ _WEIGHTS)


class WeibullTime(Weibull):
    """Such a day, given directly as a Weibull."""

    def day_with(self, survival: ArrayLike) -> Floats:
        """The inverse of `survival`, which stays accurate where the cdf has rounded to 1."""
        return self.scale * (-np.log(survival)) ** (1 / self.shape)

    def stretched(self, factor: float) -> WeibullTime:
        """The same event, taking `factor` times as long."""
        return WeibullTime(self.shape, self.scale * factor)


EventTime = FleetTime | WeibullTime
