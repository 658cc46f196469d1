"""Every policy on the same random lives: a unit with life l has, after use u, the wear and running cost of u / l.

Given l, the chance of each outcome has a closed form. It jumps wherever a visit crosses a reading threshold or the
failure, so the integral over l is cut at every such life, and each piece takes Gauss's rule in the normal score of l.
Where visits are many, a run of them with one chance of condemning the unit is summed by Gauss's rule too.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._models.life_cycle.curves import discounted_span
from maintenance_tool._models.life_cycle.design import WEAR_DIGITS, Cycle, Design, Plan, ReadingErrors

_EDGE = 6.0  # one life in a thousand million lies beyond this score, on each side
_SCORES = np.linspace(-_EDGE, _EDGE, 4801)
_SCORE_STEP = 2 * _EDGE / (_SCORES.size - 1)
_KNOTS = np.concatenate([[-_EDGE, -5.2, -4.5, -3.9], np.linspace(-3.3, 3.3, 21), [3.9, 4.5, 5.2, _EDGE]])
_KNOT_CHANCES = np.diff(special.ndtr(_KNOTS))
_GAUSS = 0.5 / np.sqrt(3.0)
_LAST_CUT = 4.0  # longer lives are too rare for their jumps to matter
_MOST_CUTS = 2_000  # for each threshold
_RARELY_REACHED, _RARELY_FAILED = 1e-4, 1e-7  # below both chances, the jumps at a threshold no longer matter
_DENSE = 150  # visits in a mean life: more than any search for an interval tries, whose flat valleys need every jump
_LEAST_JUMP = 1e-7  # as a share of the cost, times the chance of a life between two knots
_NARROW = 0.05  # in the score: a piece that also spans few lives needs one node
_MOST_FADING = 0.3  # the discount over a run of visits
_BATCH_CELLS = 120_000  # small enough for the processor's cache
_NEGLIGIBLE = 1e-9  # a run of ever less likely visits ends at this chance, and the last visit takes the rest
_NEVER = 1e-15  # a chance of failing
_LONGEST_RUN = 255
_FEW_CUTS = 6
_FADED = 16.0  # a discount that leaves nothing of a cost
_USUAL_WEIGHT = 1e-3  # a lighter node can do with longer runs


def _runs(counts: Ints) -> tuple[Ints, Ints]:
    """For runs of these lengths laid end to end: the run of each element, and its place within it."""
    run = np.repeat(np.arange(counts.size), counts)
    return run, np.arange(run.size) - (np.cumsum(counts) - counts)[run]


class FairModel:
    """The cycles of one design under any plan."""

    def __init__(self, design: Design, on_batch: Callable[[], None] = lambda: None) -> None:
        """`on_batch` is called between small pieces of work."""
        self.design, self._on_batch = design, on_batch
        self._cycles: dict[tuple[Plan, float], Cycle] = {}
        lives = design.lifetime.quantile(special.ndtr(_SCORES))
        self._lives = np.maximum.accumulate(np.maximum(lives, 1e-12 * design.mean_life))
        self._rises = np.diff(self._lives)
        self._narrow = np.minimum(  # at each score
            design.cost_curve.smooth_span / 16 * _SCORE_STEP / np.maximum(self._rises / self._lives[1:], 1e-100),
            _NARROW,
        )
        self._longest_cut = float(np.interp(_LAST_CUT, _SCORES, self._lives))
        self._knot_lives = np.interp(_KNOTS, _SCORES, self._lives)
        renewal = max(design.price + design.installation - design.salvage, 1e-100)
        self._failure_weight = 1 + (design.failure_cost + abs(design.salvage)) / renewal

    def cycle(self, plan: Plan, discount: float = 0.0) -> Cycle:
        """The cycle of one plan."""
        if (plan, discount) not in self._cycles:
            if plan.wear_limit is not None and plan.interval is not None:
                cycles = self.inspected([plan.wear_limit], [plan.interval], plan.readings, discount)
            else:
                cycles = self.periodic([plan.age or np.inf], discount)
            self._cycles[plan, discount] = Cycle(*(float(term[0]) for term in cycles))
        return self._cycles[plan, discount]

    def periodic(self, ages: ArrayLike, discount: float) -> Cycle:
        """Replacement at each of these ages, or at failure if that comes first."""
        ages = np.asarray(ages, dtype=float)
        plan, life, weight = self._nodes(ages.size, np.arange(ages.size), ages)
        use = np.minimum(life, ages[plan])
        return self._totals(ages.size, plan, weight, life, use, life <= use, discount)

    def inspected(
        self, limits: ArrayLike, intervals: ArrayLike, readings: ReadingErrors, discount: float, *, rough: bool = False
    ) -> Cycle:
        """Visits at every multiple of an interval, with replacement at the first reading at or above a limit.

        A `rough` answer ranks plans: where jumps are many, it heeds those of the first few visits only.
        """
        limits, intervals = (np.ravel(each).astype(float) for each in np.broadcast_arrays(limits, intervals))
        # From each threshold (a share of life) to the next, a visit condemns the unit with one chance.
        thresholds = self.design.wear.reached(np.round(limits - readings.tail[0][:, None], WEAR_DIGITS))
        thresholds = np.vstack([thresholds, np.ones(limits.size)])
        skipped, cuts = self._cuts(thresholds, intervals, readings, discount)
        if rough:
            cuts = np.where(cuts > _FEW_CUTS, np.maximum(_FEW_CUTS - skipped.astype(np.int64), 0), cuts)
        most = _BATCH_CELLS // (8 + len(thresholds))  # nodes
        filled, batches = np.cumsum(cuts.sum(axis=0) + _KNOTS.size) // (most // 2), []
        for some in np.split(np.arange(limits.size), np.flatnonzero(np.diff(filled)) + 1):
            run, place = _runs(cuts[:, some].T.ravel())
            density = (thresholds[:, some] / intervals[some]).T.ravel()
            lives = (skipped[:, some].T.ravel()[run] + 1 + place) / density[run]
            plan, life, weight = self._nodes(some.size, run // len(thresholds), lives)
            batches.append(np.zeros((len(Cycle._fields), some.size)))
            for part in (slice(at, at + most) for at in range(0, plan.size, most)):  # one plan may fill many
                self._on_batch()
                batches[-1] += self._inspected(
                    plan[part], life[part], weight[part], thresholds[:, some], intervals[some], readings, discount
                )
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

    def _inspected(
        self, plan: Ints, life: Floats, weight: Floats, thresholds: Floats, intervals: Floats, readings: ReadingErrors,
        discount: float,
    ) -> Cycle:  # fmt: skip
        interval, log_kept = intervals[plan], readings.log_kept
        in_life = life / interval
        first = np.maximum(np.ceil(thresholds.take(plan, axis=1) * in_life), 1.0)
        visits = first[1:] - first[:-1]
        in_service = weight * np.exp(np.tri(len(first), log_kept.size, -1) * log_kept @ visits)
        longest = np.minimum(self.design.cost_curve.smooth_span * in_life, _MOST_FADING / (discount * interval + 1e-9))
        longest = np.clip(np.floor(longest * np.clip((_USUAL_WEIGHT / weight) ** 0.25, 1, 4)), 2, _LONGEST_RUN)

        # The visits of each band, for as long as the unit may be there, in runs.
        at = np.flatnonzero((visits > 0) & (in_service[:-1] > _NEGLIGIBLE / 1000))
        band, node = np.divmod(at, life.size)
        entering, left, decay = in_service[:-1].take(at), in_service[1:].take(at), np.minimum(log_kept, -1e-300)[band]
        counts = np.minimum(np.maximum(np.ceil(np.log(_NEGLIGIBLE / entering) / decay), 1.0), visits.take(at))
        if discount:
            counts = np.minimum(counts, np.maximum(np.ceil(_FADED / (discount * interval[node])) - first.take(at), 1.0))
        runs = np.ceil(counts / longest[node]).astype(np.int64)
        run, place = _runs(runs)
        node, band = node[run], band[run]
        passed = place * longest[node]
        before = entering[run] * np.exp(passed * decay[run])
        after = np.append(before[1:], 0.0)[: before.size]
        after[np.cumsum(runs) - 1] = left
        length = np.minimum(counts[run] - passed, longest[node]).astype(np.int64)
        rule, start, chance = (length - 1) * log_kept.size + band, first.take(at)[run] + passed, before - after
        early, late, share = _rules(readings, 1 << int(length.max(initial=1)).bit_length())
        second = np.flatnonzero(length > 1)
        of_second = chance[second] * share[rule[second]]
        chance[second] -= of_second

        failing = np.flatnonzero(in_service[-1] > _NEVER)
        which = np.concatenate([node, node[second], failing])
        weight = np.concatenate([chance, of_second, in_service[-1, failing]])
        use = np.concatenate([start + early[rule], start[second] + late[rule[second]], in_life[failing]])
        use *= interval[which]
        failed = slice(which.size - failing.size, None)
        cycle = self._totals(intervals.size, plan[which], weight, life[which], use, failed, discount)
        # Each interval of use brings a visit, but for the one that a failure cuts short.
        last_visit = (first[-1, failing] - 1) * interval[failing]
        cut_short = discounted_span(use[failed], discount) - discounted_span(last_visit, discount)
        visited = np.maximum(cycle.use - np.bincount(plan[failing], weight[failed] * cut_short, intervals.size), 0.0)
        return cycle._replace(visits=visited * np.exp(-discount * intervals) / discounted_span(intervals, discount))

    def _cuts(
        self, thresholds: Floats, intervals: Floats, readings: ReadingErrors, discount: float
    ) -> tuple[Floats, Ints]:
        """How many visits come too early for their jumps at each threshold to matter, and how many after those do."""
        # In a life of v intervals, the chance of reaching a threshold is at most exp(slack - v * thinning).
        slack = np.append(0.0, -readings.log_kept)[:, None]
        thinning = np.maximum(np.cumsum(slack * np.diff(thresholds, axis=0, prepend=0.0), axis=0), 1e-100)
        reach = (slack - np.log(_RARELY_REACHED)) / thinning
        reach = np.maximum(reach, (slack[-1] - np.log(_RARELY_FAILED)) / thinning[-1])
        shortest, longest = np.full(thresholds.shape, self._lives[0]), np.full(thresholds.shape, np.inf)
        if (dense := intervals < self.design.mean_life / _DENSE).any():
            shortest[:, dense], longest[:, dense] = self._jumpy_lives(thresholds[:, dense], intervals[dense], readings)
        skipped = np.floor(shortest / intervals * thresholds)
        last = np.minimum(np.minimum(longest, self._longest_cut) / intervals, reach) * thresholds
        counts = np.floor(np.minimum(last, _FADED / (discount * intervals + 1e-9))) - skipped
        counts[1:][thresholds[1:] == thresholds[:-1]] = 0
        return skipped, np.clip(counts, 0, _MOST_CUTS).astype(np.int64)

    def _jumpy_lives(self, thresholds: Floats, intervals: Floats, readings: ReadingErrors) -> tuple[Floats, Floats]:
        """For each threshold, the shortest and the longest life between which its jumps could show in the cost.

        A visit that slips below a threshold spares the unit with the chance of one error. The unit then runs for a few
        more visits, or fails. Both are bounded between each pair of knots, at the shorter life.
        """
        in_life = self._knot_lives[:-1] / intervals[:, None]
        passed = np.floor(np.diff(thresholds, axis=0)[..., None] * in_life) * readings.log_kept[:, None, None]
        reached = np.exp(np.cumsum(np.concatenate([np.zeros((1, *in_life.shape)), passed]), axis=0))
        chances = np.append(readings.tail[1], 1.0)[:, None, None]
        spared = np.append(np.diff(readings.tail[1], prepend=0.0), 1.0)[:, None, None]
        jumps = spared * (reached / np.maximum(chances * in_life, 1) + reached[-1] * self._failure_weight)
        shows = jumps * _KNOT_CHANCES > _LEAST_JUMP
        first, beyond = shows.argmax(axis=2), shows.shape[2] - shows[..., ::-1].argmax(axis=2)
        return self._knot_lives[first], self._knot_lives[beyond] * shows.any(axis=2)

    def _nodes(self, plans: int, plan: Ints, cuts: Floats) -> tuple[Ints, Floats, Floats]:
        """The plan, life and weight of each node of a quadrature that respects these cuts."""
        apart = 4 * _EDGE  # laying the plans side by side lets one sort serve them all
        knots = (_KNOTS + apart * np.arange(plans)[:, None]).ravel()
        edges = np.sort(np.concatenate([knots, np.interp(cuts, self._lives, _SCORES) + apart * plan]))
        widths = edges[1:] - edges[:-1]
        piece = np.flatnonzero((widths > 1e-10) & (widths < _EDGE))
        plan, widths = np.rint(edges[piece] / apart), widths[piece]
        middles = edges[piece] - apart * plan + widths / 2
        narrow = widths < self._narrow[((middles + _EDGE) / _SCORE_STEP).astype(np.int64)]
        wide = np.flatnonzero(~narrow)
        # A lone node stands at its piece's centre of mass.
        squares = widths**2 / 24
        scores = middles - np.where(narrow, 2 * squares * middles, _GAUSS * widths)
        scores = np.append(scores, middles[wide] + _GAUSS * widths[wide])
        widths *= np.where(narrow, 1 - squares * (middles**2 + 1), 0.5)
        plan = np.append(plan, plan[wide]).astype(np.int64)
        weight = np.append(widths, widths[wide]) * np.exp(-0.5 * scores**2)
        place = (scores + _EDGE) / _SCORE_STEP
        below = place.astype(np.int64)
        life = self._lives[below] + (place - below) * self._rises[below]
        return plan, life, weight / np.bincount(plan, weight)[plan]

    def _totals(
        self, plans: int, plan: Ints, weight: Floats, life: Floats, use: Floats, failed: Bools | slice, discount: float
    ) -> Cycle:
        """With no visits."""
        salvaged = weight * np.exp(-discount * use) if discount else weight.copy()
        added = np.bincount(plan, weight * life * self.design.cost_curve.added(use / life, discount * life), plans)
        failures = np.bincount(plan[failed], salvaged[failed], plans).astype(float)
        salvaged[failed] = 0.0
        use = np.bincount(plan, weight * discounted_span(use, discount), plans).astype(float)
        running = self.design.running_cost * (use + added)
        return Cycle(use, np.zeros(plans), running, np.bincount(plan, salvaged, plans), failures)


@lru_cache(maxsize=64)
def _rules(readings: ReadingErrors, longest: int) -> tuple[Floats, Floats, Floats]:
    """Gauss's two places for the visit that condemns a unit, counted from a run's first, and the later one's share.

    There is an element for each length of run from 1, and within that for each band.
    """
    places = np.arange(float(longest))[:, None]
    total, *sums = (np.cumsum(np.exp(places * readings.log_kept) * places**power, axis=0) for power in range(4))
    mean, square, cube = (each / total for each in sums)
    variance = np.maximum(square - mean**2, 1e-100)
    lean = (cube - 3 * mean * square + 2 * mean**3) / variance / 2
    reach = np.sqrt(lean**2 + variance)
    return np.maximum(mean + lean - reach, 0).ravel(), (mean + lean + reach).ravel(), ((1 - lean / reach) / 2).ravel()
