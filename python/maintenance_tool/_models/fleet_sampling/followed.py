"""A calendar as it is really followed: each round draws a new sample, and acts on its alarm count.

A sample can raise the alarm too soon, or miss it. A round that misses the alarm also misses a hidden failure, unless
failures are independent of the levels. With every item measured this is the policy of `cycle`, which is exact.

Fleets are simulated, one in each narrow band of the alarm day, and weighted by the band's chance, so that rare early
fleets are as well covered as common ones. Samples are not drawn: their hypergeometric chance of a miss is exact.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._models.fleet_sampling.cycle import Plan, Problem, Terms, independent_terms, schedule
from maintenance_tool._models.fleet_sampling.times import FleetTime

MOST_ROUNDS = 10_000
_FEWEST_FLEETS, _MOST_FLEETS = 2048, 16_384
_DRAWS = 2_000_000  # fleets times rounds, as far as those bounds allow
_WIDEST_SCORE = 5.5  # of the alarm day, in standard deviations
_ENDED = 1e-9  # the chance of a cycle still running at which the simulation stops


class Fleets:
    """Simulated fleets, in order of their alarm day."""

    def __init__(self, alarm: FleetTime, number: int, seed: int) -> None:
        self.alarm, self.seed = alarm, seed
        edges = np.linspace(-_WIDEST_SCORE, _WIDEST_SCORE, number + 1)
        weights = np.diff(special.ndtr(edges))
        self.weights = weights / weights.sum()
        scores = edges[:-1] + np.diff(edges) * np.random.default_rng([seed, 0]).random(number)
        knots = np.linspace(-_WIDEST_SCORE, _WIDEST_SCORE, 513)  # the log of the day is nearly straight between them
        self.alarm_days = np.exp(np.interp(scores, knots, np.log(alarm.day_with(special.ndtr(-knots)))))

    def items_past(self, days: Iterable[float]) -> Iterator[Ints]:
        """Each fleet's items past the alarm level, on each of these rising days.

        One item passes on the alarm day itself. The others pass independently, so many before it and the rest after.
        """
        alarm, rng = self.alarm, np.random.default_rng([self.seed, 1])
        at_alarm = alarm.rates.share_past(alarm.level, self.alarm_days)
        past, earlier = np.zeros(at_alarm.size, dtype=np.int64), 0.0
        for day in days:
            share = float(alarm.rates.share_past(alarm.level, day))
            after = day >= self.alarm_days
            past = np.where(after, np.maximum(past, alarm.count), past)
            start = np.where(after, np.maximum(at_alarm, earlier), earlier)
            chance = (share - start) / np.maximum(np.where(after, 1.0, at_alarm) - start, 1e-300)
            past = past + rng.binomial(np.where(after, alarm.size, alarm.count - 1) - past, np.clip(chance, 0, 1))
            earlier = share
            yield past

    def error(self, values: Floats) -> float:
        """The standard error of the weighted mean, from the differences between neighbouring fleets."""
        return math.sqrt(np.sum((self.weights[::2] * (values[::2] - values[1::2])) ** 2))


@lru_cache(maxsize=2)
def _log_factorials(top: int) -> Floats:
    return special.gammaln(np.arange(top + 1) + 1.0)


@lru_cache(maxsize=64)
def miss_chances(fleet_size: int, size: int, alarm_count: int) -> Floats:
    """The chance that a sample raises no alarm, for each number of items past the level from 0 to the fleet size.

    Line the items up by wear. The sample misses if its `alarm_count`-th item stands behind all that are past the level.
    """
    logs, rest = _log_factorials(fleet_size), size - alarm_count
    place = np.arange(alarm_count, fleet_size - rest + 1)
    ways = logs[place - 1] - logs[place - alarm_count] + logs[fleet_size - place] - logs[fleet_size - place - rest]
    chances = np.zeros(fleet_size + 1)
    chances[place - 1] = np.exp(ways - ways.max())
    behind = np.cumsum(chances[::-1])[::-1]
    return behind / behind[0]


def followed_terms(
    problem: Problem, fleets: Fleets, before: Floats, day: Floats, quiet_before: Floats, quiet: Floats
) -> Terms:
    """What a round adds for each fleet, given the chances that no alarm has been raised before it and after it."""
    if not problem.ratio:
        return independent_terms(problem, before, day, quiet_before, quiet)
    failure, renewal, raised = problem.ratio * fleets.alarm_days, day + problem.lead_days, quiet_before - quiet
    broken, risk = failure <= day, raised * (failure <= renewal)
    if not problem.hidden:
        held = quiet_before * ~broken
        return Terms(held, held, raised - risk, risk, raised * np.minimum(failure, renewal), np.zeros_like(risk))
    end = np.where(broken, day, renewal)
    charged = quiet_before if problem.charge_last_round else quiet_before - raised * broken
    return Terms(quiet_before, charged, raised - risk, risk, raised * end, risk * np.maximum(end - failure, 0.0))


def can_misjudge(problem: Problem, sizes: ArrayLike) -> bool:
    """Whether the fleet is known item by item, and a round of these sizes leaves some out."""
    alarm = problem.alarm
    return bool(problem.alarm_count and isinstance(alarm, FleetTime) and np.min(sizes) < alarm.size)


def as_followed(problem: Problem, plan: Plan) -> Plan:
    """The plan with its wrong judgements counted, if it can make any. Its days must run on until an alarm is sure."""
    if not can_misjudge(problem, plan.sizes):
        return plan
    alarm, costs, days = problem.alarm, problem.costs, plan.days
    assert isinstance(alarm, FleetTime) and problem.alarm_count
    likely = int(np.sum(days <= alarm.day_with(0.01))) + 1
    fleets = Fleets(alarm, int(np.clip(_DRAWS // likely, _FEWEST_FLEETS, _MOST_FLEETS)) // 2 * 2, seed=1)
    weights, held = fleets.weights, np.zeros(days.size)
    totals, on_rounds, quiet = (
        np.zeros((len(Terms._fields), weights.size)),
        np.zeros(weights.size),
        np.ones_like(weights),
    )
    for at, past in enumerate(fleets.items_past(days)):
        if at == MOST_ROUNDS:
            raise NoAnswerError(
                f"A cycle can take more than the limit of {MOST_ROUNDS:,} rounds that measure part of the fleet. "
                "Enter a longer Interval today (current_interval), or clear Sample size today (current_sample_size)."
            )
        size = int(plan.sizes[at])
        quiet_before, quiet = quiet, quiet * miss_chances(alarm.size, size, problem.alarm_count(size))[past]
        if last := at == days.size - 1 or quiet @ weights < _ENDED:
            quiet = np.zeros_like(quiet)
        each = followed_terms(problem, fleets, np.array(days[at - 1] if at else 0.0), days[at], quiet_before, quiet)
        totals += each
        on_rounds += each.charged * problem.round_prices(size)
        held[at] = each.held @ weights
        if last:
            break
    cycles = Terms(*totals)
    _, rounds, planned, risk, length, hidden_days = (totals @ weights).tolist()
    spending = (float(on_rounds @ weights), costs.planned * planned, costs.failure * risk, costs.hidden * hidden_days)
    surplus = on_rounds + cycles.other_costs(costs) - sum(spending) / length * cycles.length
    return replace(
        plan, held=held, rounds=rounds, risk=risk, length=length, hidden_days=hidden_days, spending=spending,
        ideal=plan, risk_error=fleets.error(cycles.risk), cost_error=fleets.error(surplus) / length,
    )  # fmt: skip


def sure_day(alarm: FleetTime) -> float:
    """The day by which the alarm is all but certain, and so is any one item's passing the level."""
    return max(float(alarm.day_with(1e-7)), float(replace(alarm, size=1, count=1).day_with(1e-7)))


def with_later_rounds(problem: Problem, plan: Plan, least_size: int = 1) -> Plan:
    """The plan with samples of at least this size, and with further rounds for fleets whose alarm was missed."""
    alarm, days, step = problem.alarm, plan.days.tolist(), problem.day_step
    assert isinstance(alarm, FleetTime)
    end = sure_day(alarm)
    while days[-1] < end:
        days.append(float(math.ceil(days[-1] * math.exp(alarm.rates.log_sd / 4) / step) * step))
    sizes = np.maximum(problem.sizes(np.array(days), np.arange(1, len(days) + 1)), least_size)
    return replace(schedule(problem, days, sizes), first_round_chance=plan.first_round_chance, on_edge=plan.on_edge)
