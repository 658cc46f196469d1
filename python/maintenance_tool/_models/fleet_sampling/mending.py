"""Days and sample sizes that do well as they are really followed.

Wrong judgements tie a round to all those before it, so there is no shortest path. Calendars are tried on one small set
of simulated fleets instead, and the best is costed again on a larger, separate set, which alone gives its figures.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._models.fleet_sampling.cycle import LAST_RISE, Plan, Problem, Terms, schedule
from maintenance_tool._models.fleet_sampling.followed import (
    Fleets,
    as_followed,
    followed_terms,
    miss_chances,
    with_later_rounds,
)
from maintenance_tool._models.fleet_sampling.times import FleetTime

_FLEETS, _DAYS, _SIZES = 1024, 256, 16
_EVEN_ROUNDS = 10  # after the second; later ones are far apart
_TRIES = 3  # each with a tighter cap, if the last one's plan proves to be over the real cap
_MOVES = [move for move in itertools.product((-1, 0, 1), repeat=4) if 0 < np.count_nonzero(move) <= 2]

_Point = tuple[int, ...]


def rank(problem: Problem, plan: Plan) -> tuple[float, float]:
    """The better plan sorts first: within the cap on risk, and then cheaper."""
    return max(plan.highest_risk - problem.max_risk * (1 + 1e-9), 0.0), plan.cost_per_day


def larger_sizes(smallest: int, fleet_size: int) -> list[int]:
    """Sample sizes from this one to the whole fleet."""
    return np.unique(np.geomspace(smallest, fleet_size, _SIZES).round().astype(int)).tolist()


@lru_cache(maxsize=2)
def _histories(alarm: FleetTime, days: tuple[float, ...]) -> tuple[Fleets, Ints]:
    fleets = Fleets(alarm, _FLEETS, seed=2)
    return fleets, np.array(list(fleets.items_past(days)))


class Trials:
    """Quick, rough costings of calendars on a grid of days."""

    def __init__(self, problem: Problem) -> None:
        alarm = problem.alarm
        assert isinstance(alarm, FleetTime)
        typical, spread = float(alarm.day_with(0.5)), alarm.rates.log_sd
        first = min(float(alarm.day_with(1 - 1e-5)), typical * math.exp(-spread), problem.latest_day)
        last = max(
            problem.certain_day, math.ceil(typical * math.exp(2.5 * spread) / problem.day_step) * problem.day_step
        )
        self.problem, self.fleet_size = problem, alarm.size
        self.days = problem.allowed_days(np.geomspace(first, last, _DAYS), last)
        self.fleets, self.past = _histories(alarm, tuple(self.days))
        self.rule_sizes = problem.sizes(self.days[None, :], np.arange(1, LAST_RISE + 1)[:, None])
        self.least_sizes = larger_sizes(int(self.rule_sizes.min()), alarm.size)

    def best_free(self, start: Plan) -> Plan:
        """A search over the first day, the gap to the second, the gap between later rounds, and the least size."""
        count, sizes = self.days.size, len(self.least_sizes)
        latest = int(np.searchsorted(self.days, self.problem.latest_day, side="right")) - 1
        lowest, highest = np.array([0, 1, 1, 0]), np.array([latest, count, count, sizes - 1])

        def bounded(point: Sequence[float] | Ints) -> _Point:
            return tuple(np.clip(np.rint(point), lowest, highest).astype(int).tolist())

        def rounds(point: _Point) -> Ints:
            first, gap, later, _ = point
            return self._closed(np.append(first, first + gap + later * np.arange(_EVEN_ROUNDS + 1)))

        figures = cache(lambda point: self._figures(rounds(point), self.least_sizes[point[3]]))
        one, two = self._nearest(start.days[[0, min(1, start.days.size - 1)]])
        starts = [
            bounded((first, gap, gap / 2, size))
            for first in (one, *np.linspace(0, min(latest, 0.6 * count), 7))
            for gap in (two - one, count / 16, count / 6)
            for size in (0, sizes / 3, 2 * sizes / 3)
        ]

        def search(cap: float) -> Plan:
            def key(point: _Point) -> tuple[float, float]:
                risk, cost = figures(point)
                return max(risk - cap, 0.0), cost

            best = min(starts, key=key)
            for reach in (8, 4, 2, 1):
                steps = np.array([reach, reach, 2 * reach, max(reach // 2, 1)])
                while key(found := min((bounded(best + steps * move) for move in _MOVES), key=key)) < key(best):
                    best = found
            starts.append(best)
            plan = schedule(self.problem, self.days[rounds(best)])
            edge = plan.days[0] in (self.problem.day_step, self.problem.latest_day)
            return with_later_rounds(self.problem, replace(plan, on_edge=edge), self.least_sizes[best[3]])

        return self._confirmed(search)

    def best_of(self, plans: Sequence[Plan]) -> Plan:
        """The best of these schedules, each with samples from the smallest to nearly the whole fleet."""
        options = [
            (*self._figures(self._closed(self._nearest(plan.days)), size), plan, size)
            for plan in plans
            for size in self.least_sizes[::3]
        ]

        def search(cap: float) -> Plan:
            *_, plan, size = min(options, key=lambda option: (max(option[0] - cap, 0.0), option[1]))
            return with_later_rounds(self.problem, plan, size)

        return self._confirmed(search)

    def _confirmed(self, search: Callable[[float], Plan]) -> Plan:
        cap = 0.95 * self.problem.max_risk
        for _ in range(_TRIES):
            plan = as_followed(self.problem, search(cap))
            if not rank(self.problem, plan)[0]:
                break
            cap *= 0.85 * self.problem.max_risk / plan.highest_risk
        return plan

    def _nearest(self, days: Floats) -> Ints:
        return np.abs(self.days - days[:, None]).argmin(axis=1)

    def _closed(self, rounds: Ints) -> Ints:
        """These places on the grid, and more up to its end."""
        last = self.days.size - 1
        rounds, gap = np.append(rounds[0], rounds[1:][rounds[1:] < last]), max(last // 12, 1)
        return np.concatenate([rounds, np.arange(rounds[-1] + gap, last, gap), [last] * int(rounds[-1] < last)]).astype(
            int
        )

    def _figures(self, rounds: Ints, least_size: int) -> tuple[float, float]:
        """The risk and the cost per day. Every round is taken to judge as well as the first."""
        problem, weights = self.problem, self.fleets.weights
        assert problem.alarm_count
        sizes = np.maximum(self.rule_sizes[np.minimum(np.arange(rounds.size), LAST_RISE - 1), rounds], least_size)
        misses = miss_chances(self.fleet_size, int(sizes[0]), problem.alarm_count(int(sizes[0])))
        quiet = [np.ones(weights.size)]
        for at in rounds:
            quiet.append(quiet[-1] * misses[self.past[at]])
            if quiet[-1] @ weights < 1e-6:
                break
        chances = np.array([*quiet[:-1], np.zeros(weights.size)])
        days = np.append(0.0, self.days[rounds])[: len(chances), None]
        each = followed_terms(problem, self.fleets, days[:-1], days[1:], chances[:-1], chances[1:])
        means = Terms(*(term @ weights for term in each))
        cost = means.charged @ problem.round_prices(sizes[: len(chances) - 1]) + means.other_costs(problem.costs).sum()
        return float(means.risk.sum()), float(cost / means.length.sum())
