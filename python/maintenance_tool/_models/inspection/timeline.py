"""The years of a contract, and the value of money in each."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from maintenance_tool._arrays import Floats


@dataclass(frozen=True)
class Timeline:
    """A horizon cut into years; the last may be partial. A year's cost falls in the middle of the part used."""

    hours_per_year: float
    horizon_hours: float
    discount_rate: float = 0.0
    inflation_rate: float = 0.0

    @property
    def years(self) -> float:
        """The horizon in years, not rounded."""
        return self.horizon_hours / self.hours_per_year

    @cached_property
    def edges(self) -> Floats:
        """The boundaries between the years, in years from the start."""
        return np.append(np.arange(max(math.ceil(self.years - 1e-9), 1), dtype=float), self.years)

    @cached_property
    def spans(self) -> Floats:
        """The share of each year that is used."""
        return np.diff(self.edges)

    @property
    def middles(self) -> Floats:
        """When each year's cost falls, in years from the start."""
        return self.edges[:-1] + self.spans / 2

    @property
    def price_level(self) -> Floats:
        """What one unit of today's prices costs in each year."""
        return (1 + self.inflation_rate) ** self.middles

    @property
    def discount(self) -> Floats:
        """The present value of one unit paid in each year."""
        return (1 + self.discount_rate) ** -self.middles

    @cached_property
    def weights(self) -> Floats:
        """The present value of one unit at today's prices in each year."""
        return self.price_level * self.discount

    @property
    def annuity(self) -> float:
        """The present value of a level 1 a year. A present value divided by it is the equivalent annual cost."""
        return float(self.spans @ self.discount)
