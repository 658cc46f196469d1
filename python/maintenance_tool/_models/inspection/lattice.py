"""What becomes of parts while one frequency holds, on a lattice that repeats with their inspections.

A period runs from one inspection to the next, and is cut into cells. A part's life says in which cell it would fail.
If that is y after an inspection, the inspections up to that one find it with the chance

    c(y) = sum over l >= 0 of p * q**l * P(CRT > y + l * period),      q = 1 - p

A part that has had only L inspections misses the rest of that sum: q**L * c(y + L * period).

A part that is fitted after a failure is shared among the nearest nodes of its period, by Lagrange's weights. The first
node lies just after an inspection, and the last just before the next.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._models.inspection.calendar import INSTANT
from maintenance_tool._models.inspection.detection import longest_crt, visible_time
from maintenance_tool._models.inspection.parts import FAILED, FOUND, MONITORED, PLAIN_KINDS, SCHEDULED, Parts
from maintenance_tool._models.inspection.series import renewed, running_sum, summed_in_runs, weighed_ahead

CELLS_PER_NODE = 6
_CELLS_IN_HORIZON = 240
_MOST_NODES, MOST_CELLS = 160, 4096  # in a period
_MOST_COHORTS = 48


class Stretch(NamedTuple):
    """A time with one frequency. `anchor` is the time of any of the component's inspections, were it to go on."""

    start: float
    end: float
    frequency: float
    inspect_every: int
    anchor: float


@dataclass(frozen=True)
class Grid:
    """A period's cells and nodes. With an age rule, each visit is a node of its own as well."""

    period: float
    gaps: int  # between its nodes
    cells: int
    visits: int  # 0 without an age rule

    @staticmethod
    def of(stretch: Stretch, spacing: float, horizon: float, by_age: bool) -> Grid:
        """The coarsest grid whose nodes are at most `spacing` apart, as far as the limits on its size allow."""
        every = max(stretch.inspect_every, 1)
        period = every / stretch.frequency if stretch.frequency else 3 * spacing
        visits = every if by_age and stretch.frequency else 0
        whole = visits or 1
        straight = visits or period <= spacing  # a straight line between nodes needs them closer than a curve does
        wanted = math.ceil(period / whole / spacing * (2 if straight else 1) - INSTANT)
        gaps = whole * min(wanted, max(_MOST_NODES // whole, 1))
        cells = min(period / min(spacing / CELLS_PER_NODE, horizon / _CELLS_IN_HORIZON), MOST_CELLS)
        return Grid(period, gaps, gaps * 2 * math.ceil(cells / gaps / 2 - INSTANT), visits)

    @property
    def cell(self) -> float:
        """The length of a cell."""
        return self.period / self.cells

    @cached_property
    def sources(self) -> tuple[Ints, Floats, Floats]:
        """For each node: its place in cells, and the first and last time of the births that it stands for."""
        places = np.arange(self.gaps + 1) * (self.cells // self.gaps)
        on_visits = np.arange(self.visits) * (self.cells // (self.visits or 1))
        half = self.cells / self.gaps / 2
        first, last = (np.append(np.clip(places + side, 0, self.cells), on_visits) for side in (-half, half))
        return np.append(places, on_visits), first * self.cell, last * self.cell

    @property
    def births(self) -> Floats:
        """By outcome and node: where the next part is born. The outcomes are an end in each cell, a find, and a
        replacement by age on each visit."""
        return _births(self.gaps, self.cells, self.visits)


@lru_cache(maxsize=32)
def _births(gaps: int, cells: int, visits: int) -> Floats:
    middles = (np.arange(cells) + 0.5) * gaps / cells
    births = np.zeros((cells + 1 + visits, gaps + 1 + visits))
    count = 2 if visits else min(gaps + 1, 4)  # an age rule puts corners in a part's future
    first = np.clip(middles.astype(np.intp) - (count - 1) // 2, 0, gaps + 1 - count)
    for node in range(count):
        shares = math.prod((middles - first - other) / (node - other) for other in range(count) if other != node)
        births[np.arange(cells), first + node] = shares
    births[cells, gaps + 1 if visits else 0] = 1
    births[cells + 1 :, gaps + 1 :] = np.eye(visits)
    return births


class InPlace(NamedTuple):
    """The parts fitted before a stretch, per position. The last two are by part, cohort and each of `times`."""

    times: Floats
    first_born: Floats  # by part and cohort
    last_born: Floats
    lasting: Floats  # how many would last beyond that time, had no inspection found them
    found: Floats  # how many of those an inspection did find

    def take(self, rows: Ints | slice) -> InPlace:
        """These parts only."""
        return InPlace(self.times, *(each[rows] for each in self[1:]))


class Fates(NamedTuple):
    """What becomes of each part and cohort when no rule applies, from the start of the period of its birth."""

    first_born: Floats
    last_born: Floats
    running: Floats  # how many there are to begin with
    lives: Floats  # by cell: the end of its life, had nobody looked
    ends: Floats  # by cell: it fails, or a monitor reports it
    found: Floats  # by period: on the inspection that opens it
    excess: Floats  # by cell: what c credits to inspections that the cohort never had
    staying: Floats  # by visit, on a grid with an age rule: how many are in place after it


def interpolated(values: Floats, start: float, step: float, at: Floats) -> Floats:
    """Values that are evenly spaced along their last axis, at other times. Beyond the ends they stay as they are."""
    place = np.clip((at - start) / step, 0, values.shape[-1] - 1)
    left = np.minimum(place.astype(np.intp), values.shape[-1] - 2)
    below, found = values.take(left, axis=-1), values.take(left + 1, axis=-1)
    found -= below
    found *= place - left
    found += below
    return found


def _times_in_runs(values: Floats, factors: Floats, summed: bool) -> Floats:
    """By part, cohort and cell: each run of cells times its factor; if `summed`, with all cohorts as one."""
    runs = values.reshape(*factors.shape, -1)
    if summed:
        return (factors.swapaxes(1, 2)[:, :, None] @ runs.swapaxes(1, 2)).reshape(len(values), 1, -1)
    return values * np.repeat(factors, runs.shape[-1], axis=-1)


def _beyond(values: Floats) -> Floats:
    """The sum of each element and those after it."""
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]


def _fitted(values: Floats, length: int) -> Floats:
    """Cut, or filled with zeros, to this length."""
    if values.shape[-1] >= length:
        return values[..., :length]
    return np.concatenate([values, np.zeros((*values.shape[:-1], length - values.shape[-1]))], axis=-1)


class Lattice:
    """Some parts on one grid. Lives are followed to the `horizon`, even if they later pass `faster` times as fast."""

    def __init__(self, parts: Parts, stretch: Stretch, grid: Grid, horizon: float, faster: float = 1.0) -> None:
        self.parts, self.stretch, self.grid, self._ahead = parts, stretch, grid, (horizon, faster)
        slowing = parts.cleaning_factor if stretch.frequency else 1.0
        self._wear = parts.wear_per_year / slowing
        self.origin = self.period_before(stretch.start)
        self.periods = max(math.ceil((stretch.end - self.origin) / grid.period - INSTANT), 1)

        longest_life = parts.longest_life * slowing
        crt = (parts.crt_months / 12, parts.crt_distribution, parts.crt_variation)
        reach = np.minimum(longest_crt(*crt), longest_life) * parts.shows_damage
        needed_until = stretch.end + (horizon + reach.max() - stretch.end) * faster
        self._span = math.ceil((needed_until - self.origin) / grid.period) + 1
        self._lags = int(min(self._span, longest_life.max() / grid.period + 3))

        chance = parts.detection * bool(stretch.frequency and stretch.inspect_every)
        self._missed = 1 - chance[:, None]
        length = grid.cells * max(math.ceil((reach * (chance > 0)).max() / grid.period), 1)
        visible = visible_time(*crt, np.minimum(np.arange(length + 1) * grid.cell, reach[:, None]))
        self._caught = np.diff(visible) * (chance * (1 - parts.monitored) / grid.cell)[:, None]
        missed, shift = self._missed, grid.cells
        while shift < length and missed.any():
            self._caught[:, :-shift] += missed * self._caught[:, shift:]
            missed, shift = missed**2, 2 * shift

    def starting_at(self, time: float) -> Lattice:
        """The lattice of the rest of the stretch."""
        return Lattice(self.parts, self.stretch._replace(start=time), self.grid, *self._ahead)

    def period_before(self, time: float) -> float:
        """The start of the period that holds this time."""
        anchor, period = self.stretch.anchor, self.grid.period
        return anchor + period * math.floor((time - anchor) / period + INSTANT)

    def _survival(self, ages: Floats) -> Floats:
        survival = np.empty((len(self.parts), ages.size))
        for life, rows in self.parts.lifetimes:
            survival[rows] = 1 - life.cdf(ages * self._wear[rows, None])
        return survival

    def new_at(self, time: float) -> InPlace:
        """One new part in each position, at a time in the first period."""
        times = self.origin + np.arange(self._lags * self.grid.cells + 1) * self.grid.cell
        born, lasting = np.full((len(self.parts), 1), time), self._survival(np.subtract(times, time))[:, None]
        return InPlace(times, born, born, lasting, np.zeros((len(self.parts), 1, 0)))

    @cached_property
    def _node_survival(self) -> Floats:
        """By part, node and cell edge."""
        grid, length = self.grid, self._lags * self.grid.cells + 1
        survival = self._survival(np.arange(-grid.cells, length, dtype=np.float64) * grid.cell)
        return sliding_window_view(survival, length, 1)[:, grid.cells - grid.sources[0]]

    @cached_property
    def node_fates(self) -> Fates:
        """The fate of a part that is born at each node of the first period."""
        survival = self._node_survival
        first, last = (np.broadcast_to(self.origin + each, survival.shape[:2]) for each in self.grid.sources[1:])
        return self._fates(first, last, survival, None)

    def fates_of(self, before: InPlace) -> Fates:
        """The fate of the parts that are in place at the start."""
        if not before.found.size:
            return self._fates(before.first_born, before.last_born, before.lasting, None)
        return self._fates(before.first_born, before.last_born, *self._resampled(before))

    def _resampled(self, before: InPlace) -> tuple[Floats, Floats]:
        at = np.maximum(self.origin + np.arange(self._lags * self.grid.cells + 1) * self.grid.cell, self.stretch.start)
        start, step = before.times[0], before.times[1] - before.times[0]
        last = int(np.searchsorted(at, start + step * before.found.shape[-1])) + 1
        return interpolated(before.lasting, start, step, at), interpolated(before.found, start, step, at[:last])

    def _fates(self, first: Floats, last: Floats, lasting: Floats, found_before: Floats | None) -> Fates:
        cells, caught, running = self.grid.cells, self._caught, lasting[..., 0]
        lives = lasting[..., :-1] - lasting[..., 1:]
        excess = lives[..., : caught.shape[1]] * caught[:, None, : lives.shape[-1]]
        if found_before is not None:
            length = max(excess.shape[-1], cells * math.ceil((found_before.shape[-1] - 1) / cells))
            excess = _fitted(excess, length) + _fitted(np.diff(found_before), length)
            running = running - found_before[..., 0]
        near = excess.shape[-1] // cells
        faded = self._missed ** np.arange(near)

        ends = lives * np.tile(1 - caught[:, :cells], self._lags)[:, None]
        ends[..., : near * cells] += excess * np.repeat(faded, cells, axis=1)[:, None]
        first_finds = caught.copy()
        first_finds[:, :-cells] -= caught[:, cells:]
        found = weighed_ahead(lives, first_finds, cells)
        found[..., 1:near] += ((1 - self._missed) * faded[:, :-1])[:, None] * _beyond(excess)[..., cells::cells]
        found[..., 0] = 0
        return Fates(first, last, running, lives, ends, found, excess, self._staying(running, ends, found))

    def _staying(self, running: Floats, ends: Floats, found: Floats) -> Floats:
        visits = self.grid.visits
        gone = np.zeros((*running.shape, self._lags * visits))
        if visits:
            gone[..., 1:] = summed_in_runs(ends, self.grid.cells // visits)[..., :-1]
            gone[..., ::visits] += found
        return running[..., None] - running_sum(gone)

    def _not_due(self, first: Floats, last: Floats, ages: Floats, visits: Floats) -> Floats:
        """By part, cohort and visit: the share that an age rule has not yet replaced."""
        latest = visits - np.maximum(ages[:, None, None] - 0.5 / self.stretch.frequency - INSTANT, 2 * INSTANT)
        return np.clip((last[..., None] - latest) / np.maximum(last - first, INSTANT / 10)[..., None], 0, 1)

    def _outcomes(self, fates: Fates, ages: Floats | None, rows: Ints | slice, inherited: bool) -> Floats:
        """By part, cohort, period and outcome. After those of `Grid.births` come the monitors' reports by cell."""
        grid, shape, monitored = self.grid, (*fates.running[rows].shape, self._lags, -1), self.parts.monitored[rows]
        ends, found, lives, due = (
            fates.ends[rows],
            fates.found[rows],
            [fates.lives[rows]] if monitored.any() else [],
            [],
        )
        if grid.visits:
            assert ages is not None
            visits = self.origin + np.arange(self._lags * grid.visits) / self.stretch.frequency
            kept = self._not_due(fates.first_born[rows], fates.last_born[rows], ages, visits)
            if inherited:
                kept[..., visits < self.stretch.start + INSTANT] = 1
            before = np.concatenate([np.ones_like(kept[..., :1]), kept[..., :-1]], axis=-1)
            found, due = found * before[..., :: grid.visits], [fates.staying[rows] * (before - kept)]
            ends, *lives = (_times_in_runs(each, kept, inherited) for each in (ends, *lives))
        reports = [each * monitored[:, None, None] for each in lives]
        if inherited:
            shape = (len(ends), 1, self._lags, -1)
            return np.concatenate([each.sum(axis=1).reshape(shape) for each in (ends, found, *due, *reports)], axis=-1)
        return np.concatenate([each.reshape(shape) for each in (ends, found, *due, *reports)], axis=-1)

    def solve(self, fates: Fates, ages: Floats | None = None, rows: Ints | slice = slice(None)) -> Floats:
        """All outcomes by part, period and outcome, for the parts in `rows` with these replacement ages."""
        kernel = self._outcomes(self.node_fates, ages, rows, inherited=False)
        first = np.zeros((len(kernel), self.periods, kernel.shape[-1]))
        first[:, : self._lags] = self._outcomes(fates, ages, rows, inherited=True)[:, 0, : self.periods]
        births = self.grid.births
        return renewed(first, kernel, _fitted(births.T, kernel.shape[-1]).T)

    def running_totals(self, outcomes: Floats) -> list[Floats]:
        """The sums so far of the ends and the reports, by cell, and of the finds and the replacements by age."""
        cells, visits = self.grid.cells, self.grid.visits
        totals = []
        for columns in np.split(outcomes, [cells, cells + 1, cells + 1 + visits], axis=-1):
            totals.append(np.zeros((len(outcomes), columns[0].size + 1)))
            totals[-1][:, 1:] = running_sum(columns.reshape(len(outcomes), -1))
        return totals

    def events_before(self, totals: list[Floats], times: Floats) -> Floats:
        """By kind, part and time: the events per position so far."""
        grid, (ends, found, by_age, reports) = self.grid, totals
        events = np.zeros((PLAIN_KINDS, len(ends), times.size))
        if reports.shape[1] > 1:
            events[MONITORED] = interpolated(reports, self.origin, grid.cell, times)
        events[FAILED] = interpolated(ends, self.origin, grid.cell, times) - events[MONITORED]
        for kind, counts, in_period in ((FOUND, found, 1), (SCHEDULED, by_age, grid.visits)):
            passed = np.ceil((times - INSTANT - self.origin) / grid.period * in_period).astype(np.intp)
            events[kind] = counts.take(passed, axis=1, mode="clip")
        return events

    def left_in_place(
        self, before: InPlace, fates: Fates, outcomes: Floats, ages: Floats | None, by_cohort: bool
    ) -> InPlace:
        """The parts in place at the end of the stretch, given those at its start, their fates and the outcomes."""
        grid, last = self.grid, self.periods - 1
        length = (self._span - last) * grid.cells
        opens = self.origin + last * grid.period
        born = self._born(outcomes, opens)
        periods = np.arange(self.periods - born.shape[2], self.periods)
        first_born, last_born = (
            np.broadcast_to((self.origin + periods[:, None] * grid.period + each).ravel(), (len(born), born[0].size))
            for each in grid.sources[1:]
        )
        first_born = np.concatenate([fates.first_born, first_born], axis=1)
        last_born = np.concatenate([fates.last_born, last_born], axis=1)
        inherited, kept = fates.running.shape[1], np.ones(first_born.shape)
        interval = grid.period / (grid.visits or 1)
        visit = opens + interval * (math.ceil((self.stretch.end - opens) / interval - INSTANT) - 1)
        if grid.visits and visit > self.stretch.start + INSTANT:
            assert ages is not None
            kept = self._not_due(first_born, last_born, ages, np.array([visit]))[..., 0]
            first_born = last_born - kept * (last_born - first_born)
        born *= kept[:, inherited:].reshape(len(born), -1, born.shape[1]).swapaxes(1, 2)

        def cohorts(old: Floats, new: Floats, fading: Floats, size: int) -> Floats:
            """Rows from the last period on, each times `fading` for every inspection that the cohort has had."""
            old = _fitted(old[..., last * grid.cells :], size) * (kept[:, :inherited] * fading**last)[..., None]
            padded = _fitted(new, (periods.size - 1) * grid.cells + size)
            shifted = sliding_window_view(padded, size, -1)[:, :, :: -grid.cells]
            weights = born * (fading ** (last - periods))[:, None]
            if by_cohort:
                new = np.einsum("pnl,pnlt->plnt", weights, shifted).reshape(len(born), -1, size)
                return np.concatenate([old, new], axis=1)
            return (old.sum(axis=1) + np.einsum("pnl,pnlt->pt", weights, shifted))[:, None]

        lasting_before = self._resampled(before)[0] if before.found.size else before.lasting
        lasting = cohorts(lasting_before, self._node_survival, np.ones((1, 1)), length + 1)
        near = min(max(self._caught.shape[1], fates.excess.shape[-1]), length)
        found = -np.diff(lasting[..., : near + 1]) * _fitted(self._caught, near)[:, None]
        found = _fitted(_beyond(found - cohorts(fates.excess, self.node_fates.excess, self._missed, near)), near + 1)
        times = opens + np.arange(length + 1) * grid.cell
        if not by_cohort:
            return InPlace(times, first_born[:, :1], first_born[:, :1], lasting, found)
        return _merged(InPlace(times, first_born, last_born, lasting, found), inherited, grid.sources[0].size)

    def _born(self, outcomes: Floats, last_opens: float) -> Floats:
        """By part, node and period: the births before the end of the stretch, as far back as any part can last."""
        grid, left = self.grid, self.stretch.end - last_opens
        happened = np.concatenate([
            np.clip(left / grid.cell - np.arange(grid.cells), 0, 1),
            [1.0],
            np.arange(grid.visits) * grid.period < (left - INSTANT) * grid.visits,
        ])  # fmt: skip
        outcomes = outcomes[:, -self._lags :, : happened.size].copy()
        outcomes[:, -1] *= happened
        return (outcomes @ grid.births).swapaxes(1, 2).copy()


def _merged(cohorts: InPlace, inherited: int, nodes: int) -> InPlace:
    """Fewer cohorts, where they are many: the new ones of whole periods together."""
    count = cohorts.first_born.shape[1]
    if count - inherited <= 3 * _MOST_COHORTS:
        return cohorts
    together = nodes * math.ceil((count - inherited) / nodes / _MOST_COHORTS)
    if nodes > _MOST_COHORTS:  # a period is then long, and its nodes are in order of time
        together = math.ceil((count - inherited) / _MOST_COHORTS / 3)
    starts = np.append(np.arange(inherited), np.arange(inherited, count, together))
    return InPlace(
        cohorts.times,
        np.minimum.reduceat(cohorts.first_born, starts, axis=1),
        np.maximum.reduceat(cohorts.last_born, starts, axis=1),
        np.add.reduceat(cohorts.lasting, starts, axis=1),
        np.add.reduceat(cohorts.found, starts, axis=1),
    )
