"""The yearly use at which one design overtakes another.

Use and discount rate enter the cost only through the discount per unit of use, so one root serves every rate.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from maintenance_tool._lifetimes.solvers import root_between

_PER_LIFE = np.append(0.0, 2.0 ** np.arange(-2, 7))  # the discounts tried, over one mean life
_TIE = 1e-9

Rate = Callable[[float], float]  # a plan's cost rate at a discount


def discount_per_use(yearly_rate: float, use_per_year: float) -> float:
    """The continuous rate of discount for each unit of use."""
    return math.log1p(yearly_rate) / use_per_year


@dataclass(frozen=True)
class Crossover:
    """Where a challenger is cheaper than the base design."""

    wins_undiscounted: bool  # and so at a high enough use
    discounts: tuple[float, ...]  # at which the winner changes, from the lowest up

    @property
    def wins(self) -> str:
        """The uses at which the challenger wins: "above" or "below" the break-even, "always" or "never"."""
        if self.discounts:
            return "above" if self.wins_undiscounted else "below"
        return "always" if self.wins_undiscounted else "never"

    def use_per_year(self, yearly_rate: float) -> float | None:
        """The highest yearly use at which the winner changes, if it does."""
        return math.log1p(yearly_rate) / self.discounts[0] if self.discounts and yearly_rate else None


def crossover(challenger: Rate, base: Rate, life: float) -> Crossover:
    """Where the cost rates of two fixed plans cross. `life` sets the scale of the search."""

    def gap(per_life: float) -> float:
        return challenger(per_life / life) / base(per_life / life) - 1 + _TIE

    wins = np.array([gap(each) < 0 for each in _PER_LIFE])
    changes = np.flatnonzero(wins[1:] != wins[:-1])
    roots = (root_between(gap, _PER_LIFE[at], _PER_LIFE[at + 1], 1e-15 + 1e-6 * _PER_LIFE[at + 1]) for at in changes)
    return Crossover(bool(wins[0]), tuple(max(root, 1e-15) / life for root in roots))


def adapting_crossover(
    challenger: Callable[[float], Rate], base: Callable[[float], Rate], life: float, known: Sequence[float]
) -> Crossover:
    """The same where each design takes its best plan at each discount, which the two functions find.

    The plans for the `known` discounts are crossed first, and then found anew at that crossing until it rests. A
    best plan's cost is flat in the plan, so this takes few steps.
    """
    plans = [[best(discount) for discount in dict.fromkeys(known)] for best in (challenger, base)]
    tried = list(known)
    for _ in range(8):
        one, other = (partial(_cheapest, rates) for rates in plans)
        found = crossover(one, other, life)
        doubtful = found.discounts or [min(_PER_LIFE / life, key=lambda at: abs(one(at) / other(at) - 1))]
        new = [at for at in doubtful if not any(math.isclose(at, done, rel_tol=0.1) for done in tried)]
        if not new:
            break
        tried += new
        for rates, best in zip(plans, (challenger, base), strict=True):
            rates.extend(map(best, new))
    return found


def _cheapest(rates: Sequence[Rate], discount: float) -> float:
    return min(rate(discount) for rate in rates)
