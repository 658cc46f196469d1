"""Replacing by wear: run a unit for as long as its expected cost of failure stays below what its running is worth.

With the fleet's least cost rate d and a penalty K for failing, a unit is replaced at the time t from now at which

    K P(failure by t) - d E(running time up to t)

is least, unless an inspection comes first and gives a new forecast.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._models.proportional_hazards.backtest import Replay, replay_ways
from maintenance_tool._models.proportional_hazards.hazard import Costs
from maintenance_tool._models.proportional_hazards.histories import Lives, Spells, firsts, lasts, sums_before
from maintenance_tool._models.proportional_hazards.policy import Outcome, Ways
from maintenance_tool._models.remaining_life.follower import Follower, Lifespan
from maintenance_tool._models.remaining_life.held_out import evenly
from maintenance_tool._models.remaining_life.index import Series, histories
from maintenance_tool._models.remaining_life.methods import Following, Trial
from maintenance_tool._models.remaining_life.outlook import Outlook
from maintenance_tool._models.replacement.best_age import best_age

SIMULATED_LIVES = 200
MOST_REPLAYED = 300
_MOST_READINGS = 400  # in a typical simulated life
_BACK = np.unique(np.floor(1.15 ** np.arange(250)))  # inspections, counted back from the end of a life


def best_time(outlook: Outlook, hazard_limit: float) -> Floats:
    """When to replace each unit, from now, if nothing more is learnt; infinite if never. The limit is d / K."""
    if math.isinf(hazard_limit):
        return np.full(len(outlook.survival), np.inf)
    loss = 1 - outlook.survival - hazard_limit * outlook.time_run
    pays = loss.min(axis=1) < loss[:, -1] - 1e-9
    return np.where(pays, outlook.times[loss.argmin(axis=1)], np.inf)


@dataclass(frozen=True)
class _Inspections:
    """Those of some lives, in order. Long before its end nothing happens to a life, so there one stands for several."""

    life: Ints
    age: Floats
    stands_for: Floats

    @staticmethod
    def of(life: Ints, entry: Floats, end: Floats, interval: float) -> _Inspections:
        counts = np.ceil((end - entry) / interval * (1 - 1e-12))[:, None]
        back = np.minimum(_BACK, counts)[:, ::-1]
        stands_for = back - np.c_[back[:, 1:], np.zeros(len(back))]
        row, _ = kept = np.nonzero(stands_for)
        return _Inspections(life[row], entry[row] + (counts - back)[kept] * interval, stands_for[kept])

    def replaced_at(self, wait: Floats, interval: float) -> Floats:
        """The age at which each life is first due, given the best wait at each inspection."""
        return np.minimum.reduceat(
            np.where(wait < interval, self.age + wait, np.inf), np.flatnonzero(firsts(self.life))
        )


def wear_policy(follower: Follower, costs: Costs, interval: float, gap: float, times: Floats) -> Ways:
    """The limit that equals its own cost rate, on lives simulated from the model with a reading every `gap`.

    Failures are too rare there to count, so their chances at each inspection are added up instead.
    """
    # Every way is costed on one life, so that no saving comes from a difference between two models of it.
    follower = replace(
        follower, lifespan=replace(follower.lifespan, parts=[(1.0, follower.lifespan.parts[0][1])], widened=False)
    )
    fixed_age, at_fixed_age, to_failure = _by_age(follower.lifespan, costs)
    end, series = _simulated(follower, max(min(gap, interval), follower.wear.typical / _MOST_READINGS))
    looks = _Inspections.of(np.arange(len(end)), np.zeros(len(end)), end, interval)
    outlook = follower.outlook(histories(series, series.values[:, 0], looks.life, looks.age), looks.age, times)
    outcome = at_fixed_age
    for _ in range(5):
        penalty = costs.penalty - outcome.cost_rate * (costs.failure_time - costs.planned_time)
        limit = outcome.cost_rate / penalty if penalty > 0 else math.inf
        wait = best_time(outlook, limit)
        replaced = looks.replaced_at(wait, interval)
        chance = 1 - outlook.surviving(np.minimum(wait, interval))
        skipped = np.where(lasts(looks.life) | (wait < interval), 0, looks.stands_for - 1)
        chance += skipped * (chance + np.roll(chance, -1)) / 2
        failing = min(chance[looks.age <= replaced[looks.life]].sum() / len(end), 1)
        lived = np.minimum(replaced, end).mean() * to_failure.mean_life / end.mean()
        outcome = Outcome(float(costs.rate(failing, lived)), float(failing), float(lived))
    if outcome.cost_rate >= to_failure.cost_rate or math.isinf(limit):
        limit, outcome = math.inf, to_failure
    return Ways(limit * costs.penalty, False, outcome, fixed_age, at_fixed_age, to_failure)


def _by_age(lifespan: Lifespan, costs: Costs) -> tuple[float, Outcome, Outcome]:
    """The best fixed age and its outcome, and that of running to failure."""
    _, life = lifespan.parts[0]
    ages = np.r_[0, np.geomspace(life.quantile(1e-9), life.quantile(1 - 1e-12), 20_000)]
    survival = life.survival(ages) * np.exp(-lifespan.sudden_rate * ages)
    lived = Outlook(ages, survival[None]).time_run[0]
    rates = costs.rate(1 - survival, lived)
    at = int(rates.argmin())
    to_failure = Outcome(float(rates[-1]), 1.0, float(lived[-1]))
    if rates[at] > rates[-1] * (1 - 1e-7):
        return math.inf, to_failure, to_failure
    return float(ages[at]), Outcome(float(rates[at]), float(1 - survival[at]), float(lived[at])), to_failure


def _simulated(follower: Follower, gap: float) -> tuple[Floats, Series]:
    """The ends of lives that are left to fail, and their index."""
    random, wear, lifespan = np.random.default_rng(0), follower.wear, follower.lifespan
    shares = (np.arange(SIMULATED_LIVES) + 0.5) / SIMULATED_LIVES
    worn_out = end = lifespan.parts[0][1].quantile(shares)
    if lifespan.sudden_rate:
        end = np.minimum(worn_out, -np.log(random.permutation(shares)) / lifespan.sudden_rate)
    bend, *means = wear.expected(worn_out, special.ndtri(random.permutation(shares)))
    first, last = means + np.linalg.cholesky(wear.scatter) @ random.standard_normal((2, len(end)))
    gaps = np.maximum(gap, worn_out / (10 * _MOST_READINGS))
    life = np.repeat(np.arange(len(end)), np.ceil(worn_out / gaps).astype(np.int64))
    age = np.minimum((sums_before(life, np.ones(len(life))) + 1) * gaps[life], worn_out[life])
    worn = wear.curve.wear(age / worn_out[life], bend[life])
    steps = random.standard_normal(len(life)) * np.sqrt(np.maximum(worn - np.roll(worn, 1) * ~firsts(life), 0))
    walk = sums_before(life, steps) + steps
    noise = np.sqrt(wear.wander) * (walk - worn * walk[lasts(life)][life]) + random.standard_normal(len(life))
    level = first[life] + (last - first)[life] * worn + np.sqrt(wear.noise) * noise
    # A reading that is due at an inspection must not miss it by rounding.
    return end, Series(life, age * (1 - 1e-12), level[:, None])


def back_test_wear(
    trial: Trial, wear: Following, costs: Costs, hazard_limit: float, interval: float
) -> dict[str, Replay]:
    """Replay each life of the trial, or some of them, under forecasts that were made without its fold."""
    lives, used = trial.lives, trial.fold >= 0
    used = evenly(lives, used, MOST_REPLAYED)
    by_wear, by_age = np.empty(len(lives)), np.empty(len(lives))
    for fold in np.unique(trial.fold[used]):
        life, follower = np.flatnonzero(used & (trial.fold == fold)), wear.by_fold[fold]
        looks = _Inspections.of(life, lives.entry[life], lives.end[life], interval)
        seen = follower.seen(wear.series, looks.life, looks.age * (1 + 1e-12))
        outlook = follower.outlook(seen, looks.age, wear.times)
        by_wear[life] = looks.replaced_at(best_time(outlook, hazard_limit), interval)
        by_age[life] = np.maximum(best_age(trial.by_age[fold], costs.planned, costs.failure).age, lives.entry[life])
    return replay_ways(lives, _whole(lives, used), by_wear[used], by_age[used], costs, trial.confidence)


def _whole(lives: Lives, used: Bools) -> Spells:
    """A spell for each of these lives."""
    life = np.flatnonzero(used)
    return Spells(life, lives.entry[life], lives.end[life], lives.failed[life], np.empty((len(life), 0)), used[life])
