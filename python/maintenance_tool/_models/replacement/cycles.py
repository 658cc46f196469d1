"""What one cycle, from a new part to its replacement, is expected to hold."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from maintenance_tool._arrays import Floats
from maintenance_tool._lifetimes.distributions import Lifetime
from maintenance_tool._models.quadrature import tanh_sinh

_NODES, _, _WEIGHTS = tanh_sinh(-40, 40, 13)


class Cycle(NamedTuple):
    """The chance of ending in each way, and the expected length. All three are discounted to the cycle's start."""

    planned: Floats
    failed: Floats
    length: Floats

    def cost_rate(self, planned_cost: ArrayLike, failure_cost: ArrayLike) -> Floats:
        """The level cost per unit of time that has the present value of such cycles for ever."""
        return (self.planned * np.asarray(planned_cost) + self.failed * np.asarray(failure_cost)) / self.length


def cycle(lifetime: Lifetime, age: ArrayLike = np.inf, discount: float = 0.0) -> Cycle:
    """A cycle that ends at failure or at `age`. `discount` is a continuous rate per unit of time."""
    never = np.isinf(age)
    finite = np.where(never, lifetime.mean_life, age)
    left, failed = np.where(never, 0.0, lifetime.survival(finite)), np.where(never, 1.0, lifetime.cdf(finite))
    if not discount:
        return Cycle(left, failed, np.where(never, lifetime.mean_life, lifetime.restricted_mean(finite)))
    # Integrating over the share failed, not over age, puts the nodes where the failures are for any shape.
    lost = discount * lifetime._map(lambda value: value[..., None]).quantile(failed[..., None] * _NODES)
    length = failed * (-np.expm1(-lost) @ _WEIGHTS) - left * np.expm1(-discount * finite)
    return Cycle(left * np.exp(-discount * finite), failed * (np.exp(-lost) @ _WEIGHTS), length / discount)
