"""The control-limit policy of Makis and Jardine: replace as soon as penalty x hazard reaches a limit."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from maintenance_tool._arrays import Floats
from maintenance_tool._lifetimes.distributions import Weibull
from maintenance_tool._models.proportional_hazards.chain import Chain
from maintenance_tool._models.proportional_hazards.hazard import Costs, added_hazard, time_survived

_WORTHWHILE = 1e-7  # the least relative saving that counts as one
_ON_TIME = 1 - 1e-12  # an age this close to an inspection has reached it


@dataclass(frozen=True)
class Rule:
    """Replace when the hazard reaches `hazard_limit`; an infinite one is run to failure.

    A hazard that does not rise with age is at its highest when new. It is then judged only when a reading comes in,
    and not before `first_inspection`.
    """

    base: Weibull
    hazard_limit: float
    first_inspection: float

    def warning_score(self, age: ArrayLike) -> Floats:
        """The score at and above which a unit of this age is replaced."""
        with np.errstate(divide="ignore"):
            score = np.log(self.hazard_limit) - np.log(np.minimum(self.base.hazard(age), 1e300))
        return np.where((self.base.shape > 1) | (np.asarray(age) >= self.first_inspection * _ON_TIME), score, np.inf)

    def replacement_age(self, score: Floats, age: ArrayLike = 0.0) -> Floats:
        """The first age, from `age` on, at which a unit that keeps its score is replaced; infinite if never."""
        shape, scale = self.base.shape, self.base.scale
        if shape <= 1:
            return np.where(score >= self.warning_score(age), age, np.inf)
        with np.errstate(over="ignore"):
            return np.maximum(scale * np.exp((np.log(self.hazard_limit * scale / shape) - score) / (shape - 1)), age)


@dataclass(frozen=True)
class Outcome:
    """The long run of one way to replace."""

    cost_rate: float
    failure_chance: float  # that a life ends in failure
    mean_life: float


@dataclass(frozen=True)
class Ways:
    """Replacing at a limit on the risk, beside the best fixed age and run to failure."""

    limit: float  # on penalty x hazard
    optimal: bool  # False where theory does not promise that no other kind of rule is cheaper
    outcome: Outcome
    fixed_age: float  # infinite where none pays
    at_fixed_age: Outcome
    to_failure: Outcome


@dataclass(frozen=True)
class Policy(Ways):
    """The best control limit, as a rule on the score."""

    rule: Rule


class Cycle:
    """One life from new, step by step, to evaluate many ways of replacing at once."""

    def __init__(self, base: Weibull, chain: Chain, costs: Costs) -> None:
        self._base, self._chain, self._costs = base, chain, costs
        ages, self._transitions, alive = [0.0], [], chain.start
        for length, transitions in chain.strides():
            ages.append(ages[-1] + length)
            self._transitions.append(transitions)
            alive = alive * np.exp(-added_hazard(base, chain.scores, ages[-2], ages[-1])) @ transitions
            if alive.sum() < 1e-14:
                break
        self.ages = np.array(ages)
        self._start, self._stop = self.ages[:-1, None], self.ages[1:, None]
        self._hazard = added_hazard(base, chain.scores, self._start, self._stop)
        self._time = time_survived(base, chain.scores, self._start, self._stop)

    def _evaluate(self, replace_at: Floats) -> Floats:
        """Cost rate, failure chance and mean life, for ages of replacement by way, step and state."""
        completed = replace_at >= self._stop * _ON_TIME
        hazard, time = self._hazard * completed, self._time * completed
        cut = np.nonzero(~completed & (replace_at > self._start))
        spell = (self._base, self._chain.scores[cut[2]], self.ages[cut[1]], replace_at[cut])
        hazard[cut], time[cut] = added_hazard(*spell), time_survived(*spell)
        surviving = np.exp(-self._hazard) * completed
        alive = np.zeros(replace_at.shape)
        alive[:, 0] = self._chain.start
        for step, transitions in enumerate(self._transitions[:-1]):
            alive[:, step + 1] = alive[:, step] * surviving[:, step] @ transitions
        chance, life = (alive * -np.expm1(-hazard)).sum(axis=(1, 2)), (alive * time).sum(axis=(1, 2))
        return np.array([self._costs.rate(chance, life), chance, life]).T

    def rule(self, hazard_limit: float) -> Rule:
        """The rule with this limit."""
        return Rule(self._base, hazard_limit, self._chain.interval)

    def by_limit(self, hazard_limits: Floats) -> Floats:
        """A row of cost rate, failure chance and mean life for each limit on the hazard."""
        scores = self._chain.scores
        return self._evaluate(
            np.array([self.rule(each).replacement_age(scores, self._start) for each in hazard_limits])
        )

    def by_age(self, ages: Floats) -> Floats:
        """The same for each fixed age."""
        return self._evaluate(np.broadcast_to(ages[:, None, None], (len(ages), *self._hazard.shape)))


def best_policy(base: Weibull, chain: Chain, costs: Costs) -> Policy:
    """The limit of least long-run cost.

    Where the hazard cannot fall, the least cost rate is its own limit, and repeating limit <- cost rate finds it.
    Elsewhere that is only a first guess for a direct search.
    """
    cycle = Cycle(base, chain, costs)
    to_failure = Outcome(*cycle.by_age(np.array([np.inf]))[0].tolist())
    limit, outcome = math.inf, to_failure
    for _ in range(100 if base.shape > 1 else 0):
        penalty = costs.penalty - outcome.cost_rate * (costs.failure_time - costs.planned_time)
        if penalty <= 0:
            break
        tried = outcome.cost_rate / penalty
        result = Outcome(*cycle.by_limit(np.array([tried]))[0].tolist())
        if result.cost_rate > outcome.cost_rate * (1 + 1e-12):
            break
        settled = abs(tried - limit) <= 1e-11 * tried
        limit, outcome = tried, result
        if settled:
            break
    optimal = bool(base.shape > 1 and chain.only_worsens) or len(chain.scores) == 1
    if not optimal:
        guess = to_failure.cost_rate / costs.penalty
        found, result = _search(cycle.by_limit, guess * np.geomspace(costs.planned / costs.failure / 10, 100, 80))
        if result.cost_rate < outcome.cost_rate * (1 - 1e-9):
            limit, outcome = found, result

    # The cost of a fixed age has a kink at each inspection, so those are among the ages tried.
    spread = np.geomspace(to_failure.mean_life * costs.planned / costs.failure / 2, cycle.ages[-1], 120)
    nearest = cycle.ages[np.clip(np.searchsorted(cycle.ages, spread), 1, len(cycle.ages) - 1)]
    fixed_age, at_fixed_age = _search(cycle.by_age, np.unique(np.r_[spread, nearest].astype(float)), cycle.ages)
    if at_fixed_age.cost_rate > to_failure.cost_rate * (1 - _WORTHWHILE):
        fixed_age, at_fixed_age = math.inf, to_failure
    if outcome.cost_rate > to_failure.cost_rate * (1 - _WORTHWHILE):
        limit, outcome = math.inf, to_failure
    return Policy(limit * costs.penalty, optimal, outcome, fixed_age, at_fixed_age, to_failure, cycle.rule(limit))


def _search(evaluate: Callable[[Floats], Floats], grid: Floats, kinks: ArrayLike = ()) -> tuple[float, Outcome]:
    """The cheapest point of a grid, refined between its neighbours. Of equally cheap ones, the middle one."""
    kinks = np.asarray(kinks, dtype=float)
    for _ in range(7):
        rows = np.vstack([evaluate(part) for part in np.array_split(grid, len(grid) // 40 + 1)])
        cheapest = np.flatnonzero(rows[:, 0] <= rows[:, 0].min() * (1 + 1e-14))
        at = cheapest[len(cheapest) // 2]
        best = float(grid[at])
        if len(cheapest) > 2:
            break
        low = grid[max(int(np.searchsorted(grid, best * (1 - 1e-11))) - 1, 0)]
        high = grid[min(int(np.searchsorted(grid, best * (1 + 1e-11))), len(grid) - 1)]
        grid = np.unique(np.r_[np.linspace(low, high, 20), best, kinks[(kinks > low) & (kinks < high)][:10]])
    return best, Outcome(*rows[at].tolist())
