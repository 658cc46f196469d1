"""The exact method: expected events that count the life lost to early replacement, the parts that fail before their
first inspection, and the damage that already shows at the start.

The horizon is cut where the frequency changes and where all positions are renewed. Each piece is solved on a lattice,
and hands the parts then in place to the next. A component's lattice depends on its own life alone, so its figures do
not change with its company.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._models.inspection.calendar import INSTANT, Calendar, renewal_times
from maintenance_tool._models.inspection.detection import longest_crt
from maintenance_tool._models.inspection.lattice import MOST_CELLS, Fates, Grid, InPlace, Lattice, Stretch
from maintenance_tool._models.inspection.parts import PLAIN_KINDS, SCHEDULED, Parts, Policy

_NODES_IN_HORIZON, _NODES_IN_BULK = 12, 10  # the latter between the ages by which 10% and 90% have failed
_EARLY_SHARE = 0.08  # no more new parts than this fail before the next node
_CELLS_IN_LIFE = 6
_BATCH_CELLS = 300_000  # small enough for the processor's cache
_COHORT_ROWS = 60
_PAST_CELLS = 40_000_000  # so much of the years before the start is kept for the next plan
_SET_UP = 12_000  # a lattice takes as long as so many cells, however few it has


def node_spacing(parts: Parts, horizon: float) -> Floats:
    """The years between the nodes that each life needs: the horizon's own, halved as often as it takes."""
    early, low, middle, high = parts.quantiles([_EARLY_SHARE, 0.1, 0.5, 0.9]) * np.minimum(parts.cleaning_factor, 1)
    with np.errstate(invalid="ignore"):
        needed = np.fmin(np.maximum(early, middle / 100), np.minimum(middle / 6, (high - low) / _NODES_IN_BULK))
    widest = horizon / _NODES_IN_HORIZON
    needed = np.clip(np.nan_to_num(np.maximum(needed, middle / 1000), nan=widest), widest / 2**60, widest)
    return widest / 2 ** np.ceil(np.log2(widest / needed) - INSTANT)


def stretches_of(calendar: Calendar, inspect_every: int) -> list[Stretch]:
    """A calendar's phases, as one component meets them.

    A lattice is coarse where its period is long, so a phase with one inspection or none gets the shortest that fits.
    """
    stretches, done, every = [], 0, max(inspect_every, 1)
    for first, last, frequency in calendar.phases:
        start, end = first - 1.0, calendar.end if last == len(calendar.frequencies) else float(last)
        visits, skipped = math.ceil((end - start) * frequency - 0.5 - INSTANT), (every // 2 - done) % every
        own = min(inspect_every, max(skipped + 1, visits - skipped)) if skipped < visits else 0
        anchor = start + (skipped * bool(own) + 0.5) / frequency if frequency else end
        stretches.append(Stretch(start, end, frequency, own, anchor))
        done += visits
    return stretches


def _groups(*columns: Floats | Ints | Bools) -> Iterator[Ints]:
    """The rows that agree in all these columns."""
    table = np.column_stack(columns)
    order = np.lexsort(table.T)
    changes = (table[order[1:]] != table[order[:-1]]).any(axis=1)
    yield from np.split(order, np.flatnonzero(changes) + 1) if order.size else ()


def _slowed(before: InPlace, time: float, factor: float) -> InPlace:
    """The same parts, when from this time on they last `factor` times as long."""
    return before if factor == 1 else before._replace(times=time + (before.times - time) * factor)


def _joined(pieces: list[InPlace]) -> InPlace:
    """Several sets of parts as one. They share their times, as far as each goes."""

    def joined(arrays: list[Floats], goes_on: bool) -> Floats:
        whole, first = np.zeros((sum(map(len, arrays)), *np.max([each.shape[1:] for each in arrays], axis=0))), 0
        for each in arrays:
            own, first = whole[first : first + len(each), : each.shape[1]], first + len(each)
            own[..., : each.shape[-1]] = each
            if goes_on:
                own[..., each.shape[-1] :] = each[..., -1:]
        return whole

    times, *columns = zip(*pieces, strict=True)
    return InPlace(max(times, key=len), *map(joined, map(list, columns), (False, False, True, False)))


def in_service(parts: Parts, spacing: float, horizon: float, by_cohort: bool) -> Iterator[tuple[Ints, InPlace]]:
    """For the rows of each age: what is in place at the start. All have one past and one cleaning factor."""
    frequency, every = parts.past_inspections, int(parts.past_inspect_every[0])
    anchor = -(every // 2 + 0.5) / frequency if frequency else 0.0
    for rows in _groups(parts.age):
        some = parts.take(rows)
        ages = some.past_replace_at_age if np.isfinite(some.past_replace_at_age[0]) else None
        stretch = Stretch(-float(some.age[0]), 0.0, frequency, every, anchor)
        grid = Grid.of(stretch, spacing, horizon, ages is not None)
        slowest = max(float(some.cleaning_factor[0]), 1 / float(some.cleaning_factor[0]))
        lattice = Lattice(some, stretch, grid, horizon, slowest)
        new = lattice.new_at(stretch.start)
        fates = lattice.fates_of(new)
        outcomes = lattice.solve(fates, ages)[..., : len(grid.births)]
        yield rows, lattice.left_in_place(new, fates, outcomes, ages, by_cohort)


class Routine:
    """Parts that share a lattice and their inspections. It keeps what does not depend on their rules."""

    def __init__(
        self, parts: Parts, calendar: Calendar, inspect_every: int, spacing: float, by_age: bool, before: InPlace | None
    ) -> None:
        self.parts, self.calendar, self._before, self._by_age = parts, calendar, before, by_age
        factor = float(parts.cleaning_factor[0])
        slowest = max(factor, 1 / factor) if calendar.fixed is None else 1.0
        self.lattices = [
            Lattice(parts, stretch, Grid.of(stretch, spacing, calendar.end, by_age), calendar.end, slowest)
            for stretch in stretches_of(calendar, inspect_every)
        ]
        self._fates: dict[tuple[int, float | None], Fates] = {}
        self._totals: dict[tuple[int, float | None], list[Floats]] = {}

    def _slowing(self, frequency: float) -> float:
        return float(self.parts.cleaning_factor[0]) if frequency else 1.0

    def at_start(self) -> InPlace | None:
        """The parts in place at the start; None if they are new."""
        change = self._slowing(self.calendar.frequencies[0]) / self._slowing(self.parts.past_inspections)
        return self._before and _slowed(self._before, 0.0, change)

    def first_fates(self, phase: int, start: float, before: InPlace | None) -> tuple[Fates, float, float | None]:
        """The fates of a piece's first parts, how much later than the lattice's own the piece is, and its offset.

        Pieces that start with new parts, at the same offset in their period, are the same but for that shift.
        """
        lattice = self.lattices[phase]
        shift = 0.0 if before else lattice.period_before(start) - lattice.origin
        offset = None if before else round(start - shift, 10)
        if (phase, offset) not in self._fates or (before and phase):
            self._fates[phase, offset] = lattice.fates_of(before or lattice.new_at(start - shift))
        return self._fates[phase, offset], shift, offset

    def events(
        self, renewals: Floats, edges: Floats, ages: Floats | None = None, rows: Ints | slice = slice(None)
    ) -> Floats:
        """Events per position, by kind, part and the bins between `edges`. All are renewed at each of `renewals`.

        With one frequency, `rows` may choose parts, and repeat them for several ages.
        """
        totals_by_offset = self._totals if ages is None else {}
        before = None if renewals.size and renewals[0] < INSTANT else self.at_start()
        so_far = np.zeros((PLAIN_KINDS, self.parts.family[rows].size, edges.size))
        so_far[SCHEDULED] = np.searchsorted(renewals, edges - INSTANT)
        for phase, lattice in enumerate(self.lattices):
            stretch = lattice.stretch
            inside = renewals[(renewals > stretch.start + INSTANT) & (renewals < stretch.end - INSTANT)]
            goes_on = lattice is not self.lattices[-1] and not (np.abs(renewals - stretch.end) < INSTANT).any()
            for start, end in zip([stretch.start, *inside], [*inside, stretch.end], strict=True):
                if goes_on and end == stretch.end:
                    own = lattice if start == stretch.start else lattice.starting_at(start)
                    before, events = self._handed_on(own, before or own.new_at(start), ages, phase)
                    so_far += own.events_before(events, np.minimum(edges, end)) * (edges > start + INSTANT)
                    continue
                fates, shift, offset = self.first_fates(phase, start, before)
                if (phase, offset) not in totals_by_offset or (before and phase):
                    solved = lattice.solve(fates, ages, slice(None) if ages is None else rows)
                    totals_by_offset[phase, offset] = lattice.running_totals(solved)
                later = int(np.searchsorted(edges, start + INSTANT))
                counts = lattice.events_before(totals_by_offset[phase, offset], np.minimum(edges[later:], end) - shift)
                so_far[..., later:] += counts[:, rows] if ages is None else counts
                before = None
        return np.maximum(np.diff(so_far), 0.0)

    def _handed_on(
        self, lattice: Lattice, before: InPlace, ages: Floats | None, phase: int
    ) -> tuple[InPlace, list[Floats]]:
        fates, stretch = lattice.fates_of(before), lattice.stretch
        outcomes = lattice.solve(fates, ages)
        change = self._slowing(self.lattices[phase + 1].stretch.frequency) / self._slowing(stretch.frequency)
        after = lattice.left_in_place(before, fates, outcomes, ages, self._by_age)
        return _slowed(after, stretch.end, change), lattice.running_totals(outcomes)


class Exact:
    """Counts the events of parts that have a life distribution, are renewed by each repair and stand alone."""

    def __init__(self, parts: Parts, horizon: float) -> None:
        self.parts, self._horizon = parts, horizon
        self.spacing = node_spacing(parts, horizon)
        self._median, longest = np.nan_to_num([*parts.quantiles([0.5]), parts.longest_life], nan=horizon)
        self._longest = longest * np.maximum(parts.cleaning_factor, 1)
        crt = longest_crt(parts.crt_months / 12, parts.crt_distribution, parts.crt_variation)
        self._reach = np.minimum(crt, self._longest) * parts.shows_damage
        aged = parts.age > INSTANT
        alike = (
            self.spacing, parts.cleaning_factor, aged, aged * parts.past_inspect_every,
            aged & np.isfinite(parts.past_replace_at_age), np.floor(np.log2(1 + self._reach / horizon)),
        )  # fmt: skip
        self.kinds, self._aged = np.zeros(len(parts), dtype=np.int64), aged
        for number, rows in enumerate(_groups(*alike)):
            self.kinds[rows] = number
        self._before: dict[int, tuple[Ints, InPlace]] = {}
        self._cohorts: dict[int, InPlace] = {}
        self._room = _PAST_CELLS

    def cells(self, frequency: float, inspect_every: Ints | int = 1, by_age: Bools | bool = False) -> Floats:
        """About how many cells each part's lattice takes at one frequency: a measure of time and of memory."""
        spacing, horizon = self.spacing, self._horizon
        period = np.maximum(inspect_every, 1) / frequency if frequency else spacing
        nodes = np.minimum(np.ceil(period / spacing), 160) + 1
        nodes = np.where(by_age, 2 * nodes + 2 * np.maximum(inspect_every, 1) + _COHORT_ROWS * self._aged, nodes)
        cell = np.clip(np.minimum(spacing / 6, horizon / 240), period / MOST_CELLS, period / 2)
        followed = np.minimum(horizon + self._reach, self._longest) + 2 * period
        return (nodes * followed + (2 + nodes / 10) * horizon) / cell

    def resolves(self, rows: Ints, period: Floats) -> Bools:
        """Whether a lattice can follow each life. If not, hundreds of parts fail for each that can be found."""
        return self._median[rows] >= _CELLS_IN_LIFE * period / MOST_CELLS

    def work(self, frequency: float, by_age: Bools | bool = False) -> Floats:
        """`cells`, with each part's share of what its lattice takes to set up."""
        return self.cells(frequency, 1, by_age) + _SET_UP / np.bincount(self.kinds)[self.kinds]

    def past_work(self) -> Floats:
        """The same measure for the years before the start."""
        parts, frequency = self.parts, self.parts.past_inspections
        nodes = np.maximum(2 * frequency, 1 / self.spacing) * np.minimum(parts.age, self._longest)
        return self.cells(frequency) * (parts.age / self._horizon + nodes / 100)

    def _in_service(self, rows: Ints, by_cohort: bool) -> InPlace | None:
        """Without cohorts it takes little room, and is kept for every plan."""
        first, kind = rows[0], int(self.kinds[rows[0]])
        if not self._aged[first]:
            return None
        if by_cohort:
            return self._cohorts_of(rows.tolist())
        if kind not in self._before:
            members = np.flatnonzero(self.kinds == kind)
            size = self.past_work()[members].sum() / (5 * _BATCH_CELLS)
            batches = np.array_split(members, min(math.ceil(size), members.size))
            order, pieces = zip(*(each for batch in batches for each in self._pasts(batch, False)), strict=True)
            self._before[kind] = members, _joined(list(pieces)).take(np.argsort(np.concatenate(order)))
        members, before = self._before[kind]
        return before.take(np.searchsorted(members, rows))

    def _pasts(self, rows: Ints, by_cohort: bool) -> Iterator[tuple[Ints, InPlace]]:
        for some, before in in_service(self.parts.take(rows), self.spacing[rows[0]], self._horizon, by_cohort):
            yield rows[some], before

    def _cohorts_of(self, rows: list[int]) -> InPlace:
        """They are kept for the next plan as far as there is room, to seven digits."""
        found = {row: self._cohorts[row] for row in rows if row in self._cohorts}
        missing = np.array(sorted(set(rows) - set(found)))
        for some, (times, first, last, lasting, seen) in self._pasts(missing, True) if missing.size else ():
            before = InPlace(times, first, last, lasting.astype(np.float32), seen.astype(np.float32))
            new = {row: before.take(slice(at, at + 1)) for at, row in enumerate(some.tolist())}
            found |= new
            if lasting.size + seen.size <= self._room:
                self._cohorts |= new
                self._room -= lasting.size + seen.size
        return _joined([found[row] for row in rows])

    def routines(
        self, calendar: Calendar, rows: Ints, inspect_every: int, by_age: bool, *alike: Floats
    ) -> Iterator[tuple[Ints, Routine]]:
        """These parts in batches, each as its places in `rows`. A batch also agrees in the columns `alike`."""
        cells = sum(self.cells(phase.inspections_per_year, inspect_every, by_age) for phase in calendar.phases)
        for group in _groups(self.kinds[rows], *alike):
            # A batch is as large as its longest warning, and with an age rule as its longest past.
            group = group[np.lexsort((self._reach[rows[group]], self.parts.age[rows[group]] * by_age))]
            count = min(math.ceil(np.sum(cells[rows[group]]) / _BATCH_CELLS / (2 if by_age else 1)), group.size)  # type: ignore[index]
            for places in np.array_split(group, count):
                some = rows[places]
                before, spacing = self._in_service(some, by_age), float(self.spacing[some[0]])
                yield places, Routine(self.parts.take(some), calendar, inspect_every, spacing, by_age, before)

    def events(self, calendar: Calendar, rows: Ints, policy: Policy, overhauls: Bools, edges: Floats) -> Floats:
        """Events per position by kind, row and the bins between `edges`.

        `policy` and `overhauls` (a flag for the start of each year) have one element for each of `rows`.
        """
        events = np.empty((PLAIN_KINDS, rows.size, edges.size - 1))
        by_age = np.isfinite(policy.replace_at_age) & bool(calendar.times.size)
        for same in _groups(policy.inspect_every, by_age):
            every, aged = int(policy.inspect_every[same[0]]), bool(by_age[same[0]])
            rules = (policy.replace_every[same], *overhauls[same][:, overhauls[same].any(axis=0)].T)
            for places, routine in self.routines(calendar, rows[same], every, aged, *rules):
                at = same[places]
                renewals = renewal_times(calendar, float(policy.replace_every[at[0]]), overhauls[at[0]])
                events[:, at] = routine.events(renewals, edges, policy.replace_at_age[at] if aged else None)
        return events
