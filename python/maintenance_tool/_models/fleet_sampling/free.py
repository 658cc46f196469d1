"""The cheapest schedule on any whole days, with its sample sizes.

For a trial cost per day, the schedule with the lowest (cost - trial * length) is a shortest path through a grid of
days, and its own cost per day is the next trial (Dinkelbach's method). A step's price includes the sample that its
day and number call for, so days and sizes are chosen together. The grid is then refined round the days found.

A cap on the risk is met by putting a price on it. No price need make the best schedule within the cap a shortest
path, so each pair of days is also tried as the first two rounds, followed by the shortest path from there.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._models.fleet_sampling.cycle import LAST_RISE, NEGLIGIBLE, Plan, Problem, schedule, terms

_NODES = 240
_STEPS = (0.008, 0.0015, 0.0)  # of the refined grids, as a share of the day; never under `day_step`
_RISK_PRICES = 4.0 ** np.arange(-3, 12)  # in cycle costs
_MATTERS = 0.01  # a round that is held less often than this cannot put a plan on the edge


class _Path(NamedTuple):
    """A schedule. The better of two sorts first."""

    excess_risk: float
    cost_per_day: float
    cost: float
    risk_price: float
    days: tuple[float, ...]

    def beats(self, other: _Path) -> bool:
        """Whether it is better by more than rounding."""
        if other.excess_risk:
            return self.excess_risk < other.excess_risk * (1 - 1e-6)
        return not self.excess_risk and self.cost_per_day < other.cost_per_day * (1 - 1e-9)


def best_free_schedule(problem: Problem, rivals: Sequence[Plan] = ()) -> Plan:
    """The cheapest schedule within the cap on risk, or the cheapest of all if none is. `rivals` are refined too."""
    end = max(problem.latest_day, problem.certain_day)
    best = _Network(problem, _first_grid(problem, end)).search(None)
    for rival in rivals:
        cheaper = rival.cost_per_day < best.cost_per_day or best.excess_risk
        if cheaper and rival.risk <= problem.max_risk and rival.days.size <= _NODES:
            best = _Network(problem, _grid_near(problem, rival.days.tolist(), 0.0, end)).search(best)
    for step in _STEPS:
        best = _Network(problem, _grid_near(problem, best.days, step, end)).search(best)
    if best.excess_risk:
        return best_free_schedule(replace(problem, max_risk=math.inf), rivals)
    plan = schedule(problem, best.days)
    at_end = plan.days[-1] == end and plan.held[-1] > _MATTERS
    return replace(plan, on_edge=bool(plan.days[0] in (problem.day_step, problem.latest_day) or at_end))


def _first_grid(problem: Problem, end: int) -> Floats:
    """Days that are dense wherever an alarm or a failure is likely, and that span the whole range."""
    chances = special.ndtr(-np.linspace(-4.75, 4.75, _NODES // 3))
    alarms, failures = problem.alarm.day_with(chances), problem.failure.day_with(chances[::2]) - problem.lead_days
    early = max(min(alarms[0], failures[0], problem.latest_day) / 2, 1.0)
    spread = np.geomspace(early, end, _NODES // 2)
    return problem.allowed_days(np.concatenate([alarms, failures, spread, [1, problem.latest_day]]), end)


def _grid_near(problem: Problem, days: Sequence[float], step: float, end: int) -> Floats:
    """Days on both sides of each round: many for a likely round, and few for the others."""
    centres = np.array(days)[:, None]
    likely = problem.alarm.survival(np.append(0.0, days[:-1])) > _MATTERS**2
    reach = int(np.clip(_NODES // likely.sum(), 1, 30))
    offsets = np.arange(-reach, reach + 1)
    offsets = np.where(likely[:, None], offsets, np.sign(offsets) * (reach // 4))
    near = centres + np.maximum(step * centres, problem.day_step) * offsets
    return problem.allowed_days(np.append(near, [problem.latest_day, problem.certain_day, end]), end)


class _Network:
    """Every step from one day of a grid to a later one. Node 0 is the renewal."""

    def __init__(self, problem: Problem, grid: Floats) -> None:
        self.problem = problem
        self.days = np.append(0.0, grid)
        self.nodes = np.arange(self.days.size)
        each = terms(problem, self.days[:, None], self.days[None, :])
        self.charged = each.charged
        self.figures = np.stack([each.other_costs(problem.costs), each.length, each.risk], axis=-1)
        self.barred = np.where(self.nodes[:, None] < self.nodes, 0.0, np.inf)
        self.final = problem.alarm.survival(self.days) <= NEGLIGIBLE
        self.final[-1] = True
        sizes = problem.sizes(self.days[None, :], np.arange(1, LAST_RISE + 1)[:, None])
        self.prices = list(problem.round_prices(np.broadcast_to(sizes, (LAST_RISE, self.days.size))))
        while len(self.prices) > 2 and np.array_equal(self.prices[-1], self.prices[-2]):
            self.prices.pop()

        # Every pair of a first and a second round. A first round that needs no second is paired with itself.
        follows = np.where(self.final[:, None], self.nodes[:, None] == self.nodes, self.barred == 0)
        first, second = self.openings = np.array(
            np.nonzero(follows & ((self.days > 0) & (self.days <= problem.latest_day))[:, None])
        )
        onward = np.where((first < second)[:, None], self._steps(first, second, self.prices[1]), 0.0)
        self.opening_figures = (self._steps(0, first, self.prices[0]) + onward).T.copy()

    def search(self, known: _Path | None) -> _Path:
        """The best path on this grid, or the known one if that is better."""
        best = known or self._best(0.0, 0.0)
        while (found := self._improved(best)).beats(best):
            best = found
        return best

    def _improved(self, best: _Path) -> _Path:
        rate = best.cost_per_day
        found = self._best(rate, 0.0)
        if math.isinf(self.problem.max_risk):
            return found
        if not best.risk_price:
            found = min(found, *(self._best(rate, price) for price in best.cost * _RISK_PRICES))
        price = best.risk_price or found.risk_price
        for factor in (2.0, 1.4, 1.18, 1.08, 1.04) if price else ():
            found = min(found, self._best(rate, price * factor), self._best(rate, price / factor))
            price = found.risk_price or price
        return min(found, self._best(rate, best.risk_price))

    def _best(self, rate: float, risk_price: float) -> _Path:
        """The best of the paths that open with any two rounds, and go on from there the shortest way."""
        weights = self.figures @ np.array([1.0, -rate, risk_price]) + self.barred
        values, totals, following = self._later_rounds(weights)
        choices = [following]
        for prices in self.prices[-2:1:-1]:
            options = weights + self.charged * prices + values
            following = options.argmin(axis=1)
            values = np.where(self.final, 0.0, options[self.nodes, following])
            totals = np.where(self.final[:, None], 0.0, self._steps(self.nodes, following, prices) + totals[following])
            choices.insert(0, following)
        cost, length, risk = (self.opening_figures[at] + totals[self.openings[1], at] for at in range(3))
        excess = np.maximum(risk - self.problem.max_risk, 0.0)
        at = np.argmin(np.where(excess == excess.min(), cost / length, np.inf))
        path = list(dict.fromkeys(self.openings[:, at]))
        while not self.final[path[-1]]:
            path.append(choices[min(len(path) - 1, len(choices)) - 1][path[-1]])
        return _Path(excess[at], cost[at] / length[at], cost[at], risk_price, tuple(self.days[path]))

    def _later_rounds(self, weights: Floats) -> tuple[Floats, Floats, Ints]:
        """From each node on, once a round's number no longer matters: the path's weight, its figures, its next node."""
        weights = weights + self.charged * self.prices[-1]
        values, following = np.zeros(self.days.size), self.nodes.copy()
        for node in np.flatnonzero(~self.final)[::-1].tolist():
            options = weights[node] + values
            following[node] = chosen = options.argmin()
            values[node] = options[chosen]
        totals = np.where(self.final[:, None], 0.0, self._steps(self.nodes, following, self.prices[-1]))
        ahead = following
        while not self.final[ahead].all():  # each pass doubles the steps that are summed
            totals, ahead = totals + totals[ahead], ahead[ahead]
        return values, totals, following

    def _steps(self, origins: Ints | int, targets: Ints, prices: Floats) -> Floats:
        """The cost, length and risk of these steps."""
        figures = self.figures[origins, targets]
        figures[:, 0] += self.charged[origins, targets] * prices[targets]
        return figures
