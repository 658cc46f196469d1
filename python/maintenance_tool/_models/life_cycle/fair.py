"""Every policy on the same random lives: a unit with life l has, after use u, the wear and running cost of u / l.

Given l, the chance of each outcome has a closed form. It jumps wherever a visit crosses a reading threshold or the
failure, so the integral over l is cut at every such life, and each piece takes Gauss's rule in the normal score of l.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._models.life_cycle.curves import discounted_span
from maintenance_tool._models.life_cycle.design import WEAR_DIGITS, Cycle, Design, Plan, ReadingErrors

_EDGE = 6.0  # one life in a thousand million lies beyond this score, on each side
_SCORES = np.linspace(-_EDGE, _EDGE, 4801)
_KNOTS = np.concatenate([[-_EDGE, -5.2, -4.5, -3.9], np.linspace(-3.3, 3.3, 21), [3.9, 4.5, 5.2, _EDGE]])
_GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3.0)
_LAST_CUT = 4.0  # longer lives are too rare for their jumps to matter
_MOST_CUTS = 2_000  # for each threshold
_BATCH_CELLS = 40_000
_NEGLIGIBLE = 1e-9  # a run of ever less likely visits ends at this chance, and the last visit takes the rest


def _runs(counts: Ints) -> tuple[Ints, Ints]:
    """For runs of these lengths laid end to end: the run of each element, and its place within it."""
    run = np.repeat(np.arange(counts.size), counts)
    return run, np.arange(run.size) - (np.cumsum(counts) - counts)[run]


class FairModel:
    """The cycles of one design under any plan."""

    def __init__(self, design: Design) -> None:
        self.design = design
        lives = design.lifetime.quantile(special.ndtr(_SCORES))
        self._lives = np.maximum.accumulate(np.maximum(lives, 1e-12 * design.mean_life))
        self._longest_cut = float(np.interp(_LAST_CUT, _SCORES, self._lives))

    def cycle(self, plan: Plan, discount: float = 0.0) -> Cycle:
        """The cycle of one plan."""
        if plan.wear_limit is not None and plan.interval is not None:
            cycles = self.inspected([plan.wear_limit], [plan.interval], plan.readings, discount)
        else:
            cycles = self.periodic([plan.age or np.inf], discount)
        return Cycle(*(float(term[0]) for term in cycles))

    def periodic(self, ages: ArrayLike, discount: float) -> Cycle:
        """Replacement at each of these ages, or at failure if that comes first."""
        ages = np.asarray(ages, dtype=float)
        plan, life, weight = self._nodes(ages.size, np.arange(ages.size), ages)
        use = np.minimum(life, ages[plan])
        return self._totals(plan, weight, life, use, life <= use, np.zeros(use.size), discount)

    def inspected(self, limits: ArrayLike, intervals: ArrayLike, readings: ReadingErrors, discount: float) -> Cycle:
        """Visits at every multiple of an interval, with replacement at the first reading at or above a limit."""
        limits, intervals = (np.ravel(each).astype(float) for each in np.broadcast_arrays(limits, intervals))
        bands = readings.tail[0].size + 1
        cuts = bands * min(self._longest_cut / intervals.min(), _MOST_CUTS)
        size = max(int(_BATCH_CELLS / (bands * (cuts + _KNOTS.size))), 1)
        batches = [
            self._inspected(limits[at : at + size], intervals[at : at + size], readings, discount)
            for at in range(0, limits.size, size)
        ]
        return Cycle(*np.concatenate(batches, axis=1))

    def floor(self, failure_rebate: float, discount: float) -> float:
        """The cost rate, without inspections, of an owner who knows each unit's life. No plan is cheaper."""
        design = self.design
        _, life, weight = self._nodes(1, np.zeros(0, dtype=np.int64), np.zeros(0))
        use = life[:, None] * np.append(np.linspace(0, 1, 101), 1.0)
        at_end = np.append(np.full(101, -design.salvage), design.failure_cost - failure_rebate)
        cost = design.running(use, life[:, None], discount) + at_end * np.exp(-discount * use)
        use, rows = discounted_span(use, discount), np.arange(life.size)
        stop = np.full(life.size, -1)
        for _ in range(12):  # Dinkelbach's iteration
            rate = (design.price + design.installation + weight @ cost[rows, stop]) / (weight @ use[rows, stop])
            stop = np.argmin(cost - rate * use, axis=1)
        return float(rate)

    def _inspected(self, limits: Floats, intervals: Floats, readings: ReadingErrors, discount: float) -> Cycle:
        errors, caught = readings.tail
        # From each threshold (a share of life) to the next, a visit condemns the unit with the chance `caught`.
        thresholds = self.design.wear.reached(np.round(limits[:, None] - errors, WEAR_DIGITS))
        thresholds = np.column_stack([thresholds, np.ones(limits.size)])
        plan, life, weight = self._nodes(limits.size, *self._cuts(thresholds, intervals))
        interval = intervals[plan]
        first = np.maximum(np.ceil(thresholds[plan].T * (life / interval)), 1.0)
        visits = np.diff(first, axis=0)
        log_kept = np.log(np.maximum(1 - caught, 1e-30))
        in_service = weight * np.exp(np.cumsum(visits * log_kept[:, None], axis=0))
        entering = np.vstack([weight, in_service[:-1]])

        band, node = np.nonzero((visits > 0) & (entering > 1e-25))
        entering, left, decay = entering[band, node], in_service[band, node], np.minimum(log_kept[band], -1e-300)
        counts = np.clip(np.ceil(np.log(_NEGLIGIBLE / entering) / decay), 1, visits[band, node]).astype(np.int64)
        run, place = _runs(counts)
        before = entering[run] * np.exp(place * decay[run])
        after = np.append(before[1:], 0.0)[: before.size]
        after[np.cumsum(counts) - 1] = left

        failing = np.flatnonzero(in_service[-1] > 1e-25)
        which = np.concatenate([node[run], failing])
        failed = np.arange(which.size) >= run.size
        last_visit = np.concatenate([first[band, node][run] + place, first[-1, failing] - 1]) * interval[which]
        per_use = np.exp(-discount * intervals) / discounted_span(intervals, discount)
        return self._totals(
            plan[which], np.concatenate([before - after, in_service[-1, failing]]), life[which],
            np.where(failed, life[which], last_visit), failed,
            discounted_span(last_visit, discount) * per_use[plan[which]], discount,
        )  # fmt: skip

    def _cuts(self, thresholds: Floats, intervals: Floats) -> tuple[Ints, Floats]:
        """The lives at which a visit falls on a threshold, each with its plan."""
        density = (thresholds / intervals[:, None]).ravel()
        skipped = np.floor(self._lives[0] * density)
        counts = np.minimum(np.floor(self._longest_cut * density) - skipped, _MOST_CUTS).astype(np.int64)
        run, place = _runs(counts)
        return run // thresholds.shape[1], (skipped[run] + 1 + place) / density[run]

    def _nodes(self, plans: int, plan: Ints, cuts: Floats) -> tuple[Ints, Floats, Floats]:
        """The plan, life and weight of each node of a quadrature that respects these cuts."""
        apart = 4 * _EDGE  # laying the plans side by side lets one sort serve them all
        knots = (_KNOTS + apart * np.arange(plans)[:, None]).ravel()
        edges = np.sort(np.concatenate([knots, np.interp(cuts, self._lives, _SCORES) + apart * plan]))
        widths = np.diff(edges)
        piece = np.flatnonzero((widths > 1e-10) & (widths < _EDGE))
        plan = np.rint(edges[piece] / apart).astype(np.int64)
        scores = ((edges[piece] - apart * plan)[:, None] + widths[piece, None] * _GAUSS).ravel()
        plan, weight = plan.repeat(2), widths[piece].repeat(2) * np.exp(-0.5 * scores**2)
        return plan, np.interp(scores, _SCORES, self._lives), weight / np.bincount(plan, weight)[plan]

    def _totals(
        self, plan: Ints, weight: Floats, life: Floats, use: Floats, failed: ArrayLike, visits: Floats, discount: float
    ) -> Cycle:
        at_end = np.exp(-discount * use)
        failures = np.where(failed, at_end, 0.0)
        running = self.design.running(use, life, discount)
        terms = (discounted_span(use, discount), visits, running, at_end - failures, failures)
        return Cycle(*(np.bincount(plan, weight * term) for term in terms))
