"""Each way of replacing, replayed on units that the model and its policy were not made from."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._models.proportional_hazards.chain import estimate_chain, inspected
from maintenance_tool._models.proportional_hazards.fit import Likelihood, baseline, score_of
from maintenance_tool._models.proportional_hazards.hazard import Costs
from maintenance_tool._models.proportional_hazards.histories import Lives, Spells, firsts, lasts
from maintenance_tool._models.proportional_hazards.policy import best_policy

FOLDS = 5
LEAST_FAILURES = 10
_RESAMPLES = 200
_NOTABLE = 0.05  # a share of lives that outlast the records

OnWay = Callable[[int, int], None]  # ways of replacing that are done, and in all


@dataclass(frozen=True)
class Replay:
    """What one way of replacing would have cost."""

    cost_rate: float
    low: float
    high: float
    failures: int
    replacements: int  # planned ones
    up_to_age: float  # where many lives outlast the records: the age at which they count as replaced


def back_test(
    lives: Lives, spells: Spells, names: Sequence[str], costs: Costs, interval: float, states: int, confidence: float,
    on_fold: Callable[[int], None] = lambda fold: None, on_way: OnWay = lambda done, ways: None,
) -> dict[str, Replay]:  # fmt: skip
    """Hold out each fifth of the units in turn, and replay their lives under policies made from the others.

    Raises NoAnswerError where the data are too few to split.
    """
    rank = _ranks(lives, spells)
    if spells.failed.sum() < LEAST_FAILURES or not rank.any():
        raise NoAnswerError(f"It needs at least {LEAST_FAILURES} failures and two units.")
    fold = rank % FOLDS  # dealt out in that order, the folds are alike
    by_limit, by_age = np.empty(len(fold)), np.empty(len(fold))
    latest = np.maximum.accumulate(np.where(inspected(spells, interval), np.arange(len(fold)), 0))
    for held_out in range(fold.max() + 1):
        on_fold(held_out)
        held = fold == held_out
        rest = spells.where(~held)
        fit = Likelihood(rest.start, rest.stop, rest.failed, rest.covariates, names).fit()
        chain = estimate_chain(baseline(fit), rest, score_of(fit, rest.covariates), interval, states)
        policy = best_policy(baseline(fit), chain, costs)
        # Readings count only from the inspection that sees them. Before the first, a unit is like any new one.
        score = np.where(spells.known[held], score_of(fit, spells.covariates[latest[held]]), chain.start @ chain.scores)
        by_limit[held] = policy.rule.replacement_age(score, spells.start[held])
        by_age[held] = np.maximum(policy.fixed_age, spells.start[held])
    return replay_ways(lives, spells, by_limit, by_age, costs, confidence, on_way)


def _ranks(lives: Lives, spells: Spells) -> Ints:
    """For each spell, the place of its unit in order of failures and running time."""
    unit = np.unique(lives.unit[spells.life], return_inverse=True)[1]
    return np.lexsort((np.bincount(unit, spells.stop - spells.start), np.bincount(unit, spells.failed))).argsort()[unit]


def replay_ways(
    lives: Lives,
    spells: Spells,
    by_limit: Floats,
    by_age: Floats,
    costs: Costs,
    confidence: float,
    on_way: OnWay = lambda done, ways: None,
) -> dict[str, Replay]:
    """Replay the two ways that give each spell an age of replacement, run to failure, and what was really done."""
    rank, never = _ranks(lives, spells), np.full(len(by_age), np.inf)
    changed = (
        lasts(spells.life) & (spells.stop == lives.end[spells.life]) & ~(lives.failed | lives.running)[spells.life]
    )
    ways = {
        "control_limit": by_limit, "fixed_age": by_age, "run_to_failure": never,
        "as_recorded": np.where(changed, spells.stop, np.inf),
    }  # fmt: skip
    weights = np.random.default_rng(0).poisson(1.0, (_RESAMPLES, rank.max() + 1)).astype(np.int8)
    counts = weights[:, rank[firsts(spells.life)]]
    replays: dict[str, Replay] = {}
    for name, ages in ways.items():
        on_way(len(replays), len(ways))
        replays[name] = replay(spells, ages, costs, counts, confidence)
    return replays


def replay(spells: Spells, replace_at: Floats, costs: Costs, resamples: NDArray[np.int8], confidence: float) -> Replay:
    """The cost of replacing at the first of these ages that falls within its spell.

    A life that was changed early or is still running does not show how it would have ended. It counts for as long as
    it was seen, by the Aalen-Johansen estimate. Beyond the oldest age seen nothing is known, so lives count as
    replaced there. Each row of `resamples` weighs the lives anew, for the limits.
    """
    first, last = firsts(spells.life), lasts(spells.life)
    within = np.where(spells.failed, replace_at < spells.stop, replace_at <= spells.stop)
    # A spell that another follows leaves a decision at its very end to the next reading.
    within &= last | (replace_at < spells.stop)
    planned_at = np.minimum.reduceat(np.where(within, replace_at, np.inf), np.flatnonzero(first))
    planned = np.isfinite(planned_at)
    entry, end = spells.start[first], np.where(planned, planned_at, spells.stop[last])
    seen = (end > entry) | (planned & (entry == 0))
    if not seen.any():
        raise NoAnswerError("Every life on record begins after the age at which it would have been replaced.")
    failed, planned = (spells.failed[last] & ~planned)[seen], planned[seen]
    estimate = _estimator(np.where(entry > 0, entry, -1.0)[seen], end[seen], failed, planned, costs)
    rate, unseen = estimate(np.ones(seen.sum()))
    rates = np.array([estimate(weights[seen].astype(float))[0] for weights in resamples])
    low, high = np.quantile(rates[np.isfinite(rates)], [(1 - confidence) / 2, (1 + confidence) / 2])
    up_to_age = float(end[seen].max()) if unseen > _NOTABLE else np.inf
    return Replay(rate, float(low), float(high), int(failed.sum()), int(planned.sum()), up_to_age)


def _estimator(
    entry: Floats, end: Floats, failed: Bools, planned: Bools, costs: Costs
) -> Callable[[Floats], tuple[float, float]]:
    """For weights of the lives: the cost rate, and the share of lives whose end the records do not reach."""
    ages, at = np.unique(end, return_inverse=True)
    joins = np.searchsorted(ages, entry, side="right")
    spans = np.diff(ages, prepend=0)

    def estimate(weights: Floats) -> tuple[float, float]:
        if not weights.any():
            return np.nan, 1.0
        leaving = np.bincount(at, weights, len(ages))
        at_risk = np.maximum(np.cumsum(np.bincount(joins, weights, len(ages)) - leaving) + leaving, 1e-9)
        failing, replaced = (np.bincount(at, weights * each, len(ages)) / at_risk for each in (failed, planned))
        going = np.append(1.0, np.cumprod(1 - failing - replaced))
        chance = going[:-1] @ failing
        return float(costs.rate(chance, going[:-1] @ spans)), float(going[-1])

    return estimate
