"""What every life-cycle calculation shares: a design, a plan, reading errors and the cost of a cycle.

A `discount` is the continuous rate per unit of use: ln(1 + yearly rate) / use a year. The cost rate of a plan is the
present cost of one cycle over the present value of its use. Times the use a year, it is the equivalent annual cost.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from maintenance_tool._arrays import Floats
from maintenance_tool._lifetimes.distributions import Lifetime
from maintenance_tool._models.life_cycle.curves import CostCurve, WearCurve

COSTS = ("purchase", "installation", "inspection", "running", "failure", "salvage")
WEAR_DIGITS = 9  # sums of wear are rounded to this, so that 0.3 - 0.1 is 0.2


@dataclass(frozen=True)
class Design:
    """One make of the asset. A unit that fails costs `failure_cost` extra and earns no salvage."""

    price: float
    installation: float
    salvage: float
    failure_cost: float
    running_cost: float  # per unit of use, when new
    lifetime: Lifetime
    wear: WearCurve
    cost_curve: CostCurve

    @cached_property
    def mean_life(self) -> float:
        """The mean use at failure."""
        return float(self.lifetime.mean_life)

    def running(self, use: ArrayLike, life: ArrayLike, discount: float) -> Floats:
        """The present running cost, up to this use, of a unit that would fail at `life`."""
        life = np.asarray(life, dtype=float)
        return self.running_cost * life * self.cost_curve.integral(np.asarray(use) / life, discount * life)


@dataclass(frozen=True)
class ReadingErrors:
    """The share of readings with each error (reading minus true wear), whatever the true wear."""

    errors: tuple[float, ...]
    shares: tuple[float, ...]

    @cached_property
    def tail(self) -> tuple[Floats, Floats]:
        """The errors that occur, from the highest down, and the chance of one at least as high."""
        errors, shares = np.array(sorted(zip(self.errors, self.shares, strict=True), reverse=True)).T
        chances = np.cumsum(shares[shares > 0])
        return errors[shares > 0], chances / chances[-1]

    @cached_property
    def log_kept(self) -> Floats:
        """For each of those errors, the logarithm of the chance of a lower one."""
        return np.log(np.maximum(1 - self.tail[1], 1e-30))


PERFECT = ReadingErrors((0.0,), (1.0,))


@dataclass(frozen=True)
class Plan:
    """Replace at an age; or inspect at an interval and replace at a wear limit; with neither, run to failure."""

    age: float | None = None
    wear_limit: float | None = None
    interval: float | None = None
    readings: ReadingErrors = PERFECT


class Cycle(NamedTuple):
    """What is expected from one installation to the next, each discounted to the start. Numbers, or arrays of them."""

    use: Any
    visits: Any
    running: Any
    salvaged: Any
    failed: Any

    def costs(self, design: Design, inspection_cost: float) -> tuple[Any, ...]:
        """The terms named in COSTS. Salvage is negative."""
        return (
            design.price, design.installation, inspection_cost * self.visits, self.running,
            design.failure_cost * self.failed, 0.0 - design.salvage * self.salvaged,
        )  # fmt: skip

    def rate(self, design: Design, inspection_cost: float) -> Any:
        """The long-run cost per unit of use: a ratio of means."""
        return sum(self.costs(design, inspection_cost)) / self.use

    def break_even_price(self, design: Design, rival_rate: float) -> Any:
        """The price of one inspection at which this costs as much as a rival; zero where it has no inspections."""
        gain = (rival_rate - self.rate(design, 0.0)) * self.use
        return np.divide(gain, self.visits, out=np.zeros_like(gain), where=np.asarray(self.visits) > 1e-9)
