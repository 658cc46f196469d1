"""Long-run cost rates of the three strategies, the winner, and the values at which the winner changes.

Monitoring sees condition fall as 1 - (t / life)**2 and acts when it reaches the discrimination level D, at the share
s = sqrt(1 - D) of each part's own life. A share m of the parts gives no usable warning and fails. Undiscounted:

    rate = ((1 - m) * intervention + m * failure) / (mean life * ((1 - m) * s + m)) + programme
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._lifetimes.distributions import Lifetime
from maintenance_tool._models.replacement.best_age import best_age
from maintenance_tool._models.replacement.cycles import Cycle, cycle

STRATEGIES = ("run_to_failure", "age", "condition")  # ties go to the first
TIE = 1e-9


@dataclass(frozen=True)
class Terms:
    """Costs per event, programme costs per unit of time, and the quality of the monitoring."""

    planned_cost: float
    failure_cost: float | Floats
    intervention_cost: float  # infinite where monitoring is not on offer
    discrimination_level: float = 0.0
    missed_warnings: float = 0.0
    age_programme: float = 0.0
    monitoring_programme: float = 0.0
    discount: float = 0.0  # a continuous rate per unit of time


@dataclass(frozen=True)
class Comparison:
    """The cost per unit of time of each of STRATEGIES (first axis), and the age used; infinite for never."""

    rates: Floats
    age: Floats

    @property
    def winner(self) -> Ints:
        """The index of the cheapest strategy."""
        return first_cheapest(self.rates)


@dataclass(frozen=True)
class BreakEvens:
    """The most that each input may be, the others unchanged, for its strategy to be cheapest. NaN where none does."""

    monitoring_programme: float
    intervention_cost: float
    discrimination_level: float
    missed_warnings: float
    age_programme: float


def first_cheapest(costs: Floats) -> Ints:
    """The first index along the first axis whose cost ties with the least."""
    return np.argmax(costs <= costs.min(axis=0) * (1 + TIE), axis=0)


def monitored_cycle(lifetime: Lifetime, level: float, missed: float, discount: float = 0.0) -> Cycle:
    """A cycle under monitoring; `planned` is an intervention."""
    used = math.sqrt(1 - level)
    warned, unwarned = cycle(lifetime, discount=discount * used), cycle(lifetime, discount=discount)
    length = (1 - missed) * used * warned.length + missed * unwarned.length
    return Cycle((1 - missed) * warned.failed, missed * unwarned.failed, length)


def condition_rate(lifetime: Lifetime, terms: Terms) -> Floats:
    """The cost rate of acting on condition, with its programme."""
    if math.isinf(terms.intervention_cost):
        return np.array(math.inf)
    monitored = monitored_cycle(lifetime, terms.discrimination_level, terms.missed_warnings, terms.discount)
    return monitored.cost_rate(terms.intervention_cost, terms.failure_cost) + terms.monitoring_programme


def age_rate(lifetime: Lifetime, terms: Terms, age: ArrayLike) -> Floats:
    """The cost rate of replacing at this age, with its programme."""
    return cycle(lifetime, age, terms.discount).cost_rate(terms.planned_cost, terms.failure_cost) + terms.age_programme


def compare(lifetime: Lifetime, terms: Terms) -> Comparison:
    """All three strategies. The lifetime's parameters and the failure cost may be arrays."""
    unplanned = cycle(lifetime, discount=terms.discount).cost_rate(0, terms.failure_cost)
    best = best_age(lifetime, terms.planned_cost, terms.failure_cost, terms.discount)
    rates = np.broadcast_arrays(unplanned, best.cost_rate + terms.age_programme, condition_rate(lifetime, terms))
    return Comparison(np.stack(rates), np.where(best.cost_rate * (1 + TIE) < unplanned, best.age, np.inf))


def break_evens(lifetime: Lifetime, terms: Terms, found: Comparison) -> BreakEvens:
    """The break-even values for one part, given its comparison."""
    unplanned, by_age, on_condition = found.rates.tolist()
    age_programme = min(unplanned, on_condition) - by_age + terms.age_programme
    if not np.isfinite(found.age) or age_programme < 0:
        age_programme = math.nan
    if math.isinf(terms.intervention_cost):
        return BreakEvens(math.nan, math.nan, math.nan, math.nan, age_programme)
    rival = min(unplanned, by_age)
    allowed = rival - terms.monitoring_programme  # what interventions and failures may cost per unit of time
    level, discount = terms.discrimination_level, terms.discount

    def room(level: float, missed: float) -> float:
        """What a cycle may cost beyond what it does. It is linear in the missed share, and falls with the level."""
        planned, failed, length = monitored_cycle(lifetime, level, missed, discount)
        return float(allowed * length - planned * terms.intervention_cost - failed * terms.failure_cost)

    none_missed, all_missed = room(level, 0.0), room(level, 1.0)
    low, high = 0.0, 1.0
    for _ in range(52):
        middle = (low + high) / 2
        low, high = (middle, high) if room(middle, terms.missed_warnings) > 0 else (low, middle)
    warned = float(monitored_cycle(lifetime, level, terms.missed_warnings, discount).planned)
    values = (
        rival - on_condition + terms.monitoring_programme,
        terms.intervention_cost + room(level, terms.missed_warnings) / warned if warned else math.nan,
        low if low > TIE else math.nan,
        none_missed / (none_missed - min(all_missed, 0.0)) if none_missed > 0 else math.nan,
        age_programme,
    )
    return BreakEvens(*(value if value >= 0 else math.nan for value in values))


def chances(plausible: Lifetime, terms: Terms, found: Comparison) -> tuple[Floats, float]:
    """How often each strategy is best over an array of plausible lifetimes, each with its own best age.

    Also what following `found`, with its age, costs on average beyond the best; not finite if some life has no cost.
    """
    each = compare(plausible, terms)
    by_age = STRATEGIES[found.winner] == "age"
    followed = age_rate(plausible, terms, found.age) if by_age else each.rates[found.winner]
    shares = np.bincount(each.winner, minlength=len(STRATEGIES)) / each.winner.size
    return shares, float(np.maximum(followed - each.rates.min(axis=0), 0.0).mean())
