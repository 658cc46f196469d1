"""The best age, and the best wear limit and interval together, on random lives."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from maintenance_tool._arrays import Floats
from maintenance_tool._models.life_cycle.curves import discounted_span
from maintenance_tool._models.life_cycle.design import Cycle, Plan, ReadingErrors
from maintenance_tool._models.life_cycle.fair import FairModel

LIMITS = np.arange(1, 100) / 100
MOST_VISITS = 100  # in a mean life
TIE = 2e-5  # a smaller relative saving is within the error of the integration
_TICK = 0.0005  # intervals lie on a lattice with this step in their logarithm
_STARTS = 3
_ROWS_AT_ONCE = 8
_MANY_VISITS = 20  # in a long life
_LIKELY = 3  # limits that are then priced in full

Point = tuple[int, int]  # the index of a limit, and ticks by which the interval is shorter than the mean life


def best_periodic_plan(model: FairModel, discount: float) -> Plan:
    """Replacement at the cheapest age; run to failure if no age pays."""
    design = model.design
    likely = design.lifetime.quantile(special.ndtr(np.linspace(-5.5, 4.5, 41)))
    ages = np.union1d(design.mean_life * np.geomspace(1e-5, 1, 50), likely[likely > 0])
    for _ in range(5):
        rates = model.periodic(ages, discount).rate(design, 0.0)
        at = int(np.argmin(rates))
        age, ages = float(ages[at]), np.linspace(ages[max(at - 1, 0)], ages[min(at + 1, ages.size - 1)], 17)
    return Plan(age=age) if rates[at] < (1 - TIE) * model.cycle(Plan(), discount).rate(design, 0.0) else Plan()


class LimitSearch:
    """Finds the best limit and interval at any price of inspection. Either may be fixed.

    The cost has a valley for each whole number of visits that fits a typical life. So a grid covers all intervals
    that could still win, and a pattern search descends from its best few hollows.
    """

    def __init__(
        self, model: FairModel, readings: ReadingErrors, discount: float, periodic: Plan,
        limit: float | None = None, interval: float | None = None,
    ) -> None:  # fmt: skip
        self._model, self._readings, self._discount = model, readings, discount
        self._known: dict[Point, list[float]] = {}
        self._best: dict[float, Point] = {}  # by price
        self._rough: dict[int, Cycle] = {}  # the grid's limits, by ticks
        design = model.design
        self._limits = LIMITS if limit is None else np.array([limit])
        # Just above an error, a limit stops condemning units that show no wear, and the cost drops in a step.
        steps = np.searchsorted(LIMITS, readings.tail[0] + 1e-9).clip(max=LIMITS.size - 1)
        self._grid_limits = sorted({0, 2, *range(4, LIMITS.size, 7), *steps.tolist()}) if limit is None else [0]
        self._unit = interval or design.mean_life
        self._many_visits = self._ticks(float(design.lifetime.quantile(0.9999)) / _MANY_VISITS)
        self._grid_ticks = [0]
        if interval is None:
            longest = self._ticks(max(float(design.lifetime.quantile(0.95)), periodic.age or 0.0))
            middle, shortest = (self._ticks(design.mean_life / visits) for visits in (16, MOST_VISITS))
            in_step = [self._ticks(periodic.age / visits) for visits in range(1, 9)] if periodic.age else []
            ticks = {*range(longest, middle, 260), *range(middle, shortest, 700), shortest, *in_step}
            self._grid_ticks = sorted(tick for tick in ticks if tick <= shortest)

    def best(self, inspection_cost: float) -> Plan:
        """The cheapest plan at this price of one inspection."""
        if inspection_cost not in self._best:
            ends = self._descend(self._hollows(inspection_cost), inspection_cost)
            self._best[inspection_cost] = ends[int(np.argmin(self._rates(ends, inspection_cost)))]
        limit, ticks = self._best[inspection_cost]
        return Plan(None, float(self._limits[limit]), float(self._intervals(ticks)), self._readings)

    def break_even_price(self, rival_rate: float) -> float | None:
        """The highest price of one inspection at which some plan matches a rival; None if free ones do not.

        The plan is chosen anew as the price moves. Call `best` first.
        """
        design, searched = self._model.design, -math.inf
        for _ in range(8):
            cycles = self._cycles(self._known)
            pays = cycles.rate(design, 0.0) < (1 - TIE) * rival_rate
            price = float(cycles.break_even_price(design, rival_rate)[pays].max(initial=0.0))
            if price <= searched * 1.01:
                break
            self.best(searched := price)
        return price or None

    def _ticks(self, interval: float) -> int:
        return round(math.log(self._unit / interval) / _TICK)

    def _intervals(self, ticks: ArrayLike) -> Floats:
        return self._unit * np.exp(-_TICK * np.asarray(ticks))

    def _cycles(self, points: Iterable[Point]) -> Cycle:
        if new := [point for point in dict.fromkeys(points) if point not in self._known]:
            limits, ticks = np.array(new).T
            found = self._model.inspected(self._limits[limits], self._intervals(ticks), self._readings, self._discount)
            self._known.update(zip(new, np.transpose(found).tolist(), strict=True))
        return Cycle(*np.array([self._known[point] for point in points]).T)

    def _rates(self, points: list[Point], inspection_cost: float) -> Floats:
        return self._cycles(points).rate(self._model.design, inspection_cost)

    def _hollows(self, inspection_cost: float) -> list[Point]:
        """The grid's cheapest limit at each of the intervals that beat their neighbours."""
        # A failure cuts one interval short, and so saves at most one visit.
        floor = self._model.floor(inspection_cost, self._discount) * (1 - 1e-3)
        intervals = self._intervals(np.array(self._grid_ticks))
        floors = floor + inspection_cost * np.exp(-self._discount * intervals) / discounted_span(
            intervals, self._discount
        )
        points: list[Point] = []
        rates: list[float] = []
        while hopeful := np.flatnonzero(floors[len(rates) :] <= min(rates, default=np.inf)).size:
            rows = self._rows(self._grid_ticks[len(rates) :][: min(hopeful, _ROWS_AT_ONCE)], inspection_cost)
            for row, found in zip(rows, self._rates_by_row(rows, inspection_cost), strict=True):
                if floors[len(rates)] <= min(rates, default=np.inf):
                    points.append(row[int(np.argmin(found))])
                    rates.append(float(found.min()))
        padded = np.pad(rates, 1, constant_values=np.inf)
        hollows = np.flatnonzero((padded[1:-1] <= padded[:-2]) & (padded[1:-1] <= padded[2:]))
        best = sorted(hollows, key=lambda at: rates[at])[:_STARTS]
        return [points[at] for at in best if rates[at] <= 1.02 * min(rates)]

    def _rows(self, ticks: list[int], inspection_cost: float) -> list[list[Point]]:
        """The grid at these intervals. Where visits are many, and plans slow to price, only the roughly cheapest."""
        rows = {tick: [(limit, tick) for limit in self._grid_limits] for tick in ticks}
        slow = [tick for tick in ticks if tick > self._many_visits and len(self._grid_limits) > _LIKELY]
        if new := [tick for tick in slow if tick not in self._rough]:
            limits, intervals = self._limits[self._grid_limits], self._intervals(np.array(new))[:, None]
            found = self._model.inspected(limits, intervals, self._readings, self._discount, rough=True)
            self._rough.update(zip(new, (Cycle(*row) for row in np.hsplit(np.array(found), len(new))), strict=True))
        for tick in slow:
            cheapest = np.argsort(self._rough[tick].rate(self._model.design, inspection_cost), kind="stable")
            rows[tick] = [rows[tick][at] for at in sorted(cheapest[:_LIKELY])]
        return list(rows.values())

    def _rates_by_row(self, rows: list[list[Point]], inspection_cost: float) -> list[Floats]:
        rates = self._rates([point for row in rows for point in row], inspection_cost)
        return np.split(rates, np.cumsum([len(row) for row in rows[:-1]], dtype=int))

    def _descend(self, points: list[Point], inspection_cost: float) -> list[Point]:
        """From each of these, side by side, to the bottom of its valley."""
        for limit_step, tick_step, reach in ((3, 96, 2), (1, 24, 2), (0, 6, 2), (0, 1, 3)):
            moves = [(0, 0), *product((-limit_step, 0, limit_step), range(-reach, reach + 1))]
            before: list[Point] = []
            while points != before:
                rows = [
                    [self._within(limit + up, ticks + tick_step * on) for up, on in moves] for limit, ticks in points
                ]
                before, points = points, [
                    row[int(np.argmin(rates)) if rates.min() < rates[0] * (1 - 1e-9) else 0]
                    for row, rates in zip(rows, self._rates_by_row(rows, inspection_cost), strict=True)
                ]  # fmt: skip
        return points

    def _within(self, limit: int, ticks: int) -> Point:
        return min(max(limit, 0), self._limits.size - 1), min(max(ticks, self._grid_ticks[0]), self._grid_ticks[-1])
