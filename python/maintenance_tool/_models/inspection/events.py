"""The event simulation of one batch of runs, with all their positions in flat arrays.

A part gets a life X and a CRT h. Damage shows from X - h, and the part is replaced on the first visit that finds it,
or else at X. Most positions never show damage within the horizon, so only the number that do is drawn for each run.
Positions that cannot affect each other all advance by one part in each step. Those that can (a redundant group, or
the whole machine when call-outs inspect it) advance from failure to failure.
"""

from __future__ import annotations

from typing import Protocol

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._models.inspection.calendar import INSTANT
from maintenance_tool._models.inspection.draws import Keys, Lives, advanced, misses, uniform
from maintenance_tool._models.inspection.parts import (
    ALSO_FAILED,
    FAILED,
    FOUND,
    GROUP_DOWN,
    GROUP_STOPPED,
    MONITORED,
    SCHEDULED,
    SPARE_FAILED,
    Parts,
)
from maintenance_tool._models.inspection.schedule import Schedule

# Each part takes these steps of its position's random stream, whichever options are on.
_LIFE, _CRT, _DETECTION, _MONITOR, _REPAIR, _CALL_OUT, _STEPS = range(7)


class Record(Protocol):
    """Takes the run, component, kind and time of some events; and their sizes, where they are not 1."""

    def __call__(self, run: Ints, component: Ints, kind: Ints, time: Floats, size: Floats | None = None) -> None: ...


class Batch:
    """The positions of some runs. Each holds one part, with the time and the kind of event that awaits it."""

    def __init__(
        self,
        parts: Parts,
        lives: Lives,
        schedule: Schedule,
        chance: Floats,
        runs: int,
        rng: np.random.Generator,
        record: Record,
    ) -> None:
        """`chance` is that of simulating a position, by run (or for all runs) and component."""
        self._parts, self._lives, self._schedule, self._record = parts, lives, schedule, record
        self._cleaned, self._missed = bool((parts.cleaning_factor != 1).any()), bool((parts.detection < 1).any())
        self._monitored, self._ageing = bool(parts.monitored.any()), bool((lives.renewed < 1).any())

        components = len(parts)
        counts = rng.binomial(lives.positions.astype(np.int64), chance, (runs, components))
        self._run = np.repeat(np.arange(runs), counts.sum(axis=1))
        self._component = np.repeat(np.tile(np.arange(components), runs), counts.ravel())
        self._cell = self._component if len(chance) == 1 else self._run * components + self._component
        size = self._run.size
        self._key: Keys = rng.integers(2**64, size=size, dtype=np.uint64)
        self._shows, self._due = np.empty((2, size))
        self._kind = np.empty(size, dtype=np.intp)
        # For repairs that leave a part's age: the wear at its last true renewal, and its cumulative hazard since.
        born = schedule.births[self._component]
        self._origin = self._wear(born, self._component)
        self._rule_due = schedule.due(born, self._component, first=True) if schedule.has_rules else np.zeros(0)
        self._repair_years = parts.repair_hours / parts.hours_per_year * parts.redundant
        self._repairs: list[tuple[Ints, Floats]] = []  # the position and time of each repair at once
        self._hazard = -np.log1p(-uniform(self._key, _LIFE) * chance.ravel()[self._cell])
        self._looks_left = np.zeros(size if parts.opportunistic_detection else 0, dtype=np.int64)
        self._failed_at = np.full(size if parts.waits.any() else 0, np.nan)  # of parts that wait for a visit
        self._fit(slice(None), self._key, self._component, born, self._origin, self._hazard)

    def run(self) -> None:
        """Record every event up to the end of the horizon."""
        parts, schedule = self._parts, self._schedule
        if not parts.coupled.any():
            self._run_apart(np.flatnonzero(self._due < schedule.end))
            return
        grouped = parts.redundant[self._component]
        # Groups are whole and in order, so each starts where the shares of the groups before it add up.
        shares = 1 / np.where(grouped, parts.group_size[self._component], 1)
        self._group = (np.cumsum(shares) - shares / 2).astype(np.intp)
        self._down = np.zeros(self._group.size, dtype=np.int64)  # failed parts, by group
        if not parts.opportunistic_detection:
            waits = parts.waits[self._component]
            self._run_apart(np.flatnonzero(~waits))
            self._run_together(np.flatnonzero(waits), self._group, schedule.end)
        elif self._run.size:
            # Short windows keep the parts that each step must look at few.
            windows = int(np.sqrt(self._run.size / (self._run[-1] + 1))) + 1
            for until in np.linspace(schedule.births.min(), schedule.end, windows + 1)[1:]:
                self._run_together(np.flatnonzero(self._shows < until), self._run, until)
        if self._repairs:
            self._record_overlaps()

    def _run_apart(self, active: Ints) -> None:
        while (active := active[self._due[active] < self._schedule.end]).size:
            self._replace(active, self._due[active], self._kind[active])

    def _run_together(self, active: Ints, systems: Ints, until: float) -> None:
        """Advance each system to `until`. A step takes its next visit or its next failure."""
        while active.size:
            owner, due, kind = systems[active], self._due[active], self._kind[active]
            starts = np.flatnonzero(np.diff(owner, prepend=-1))
            sizes = np.diff(starts, append=active.size)
            failing = kind == FAILED
            next_failure = np.minimum.reduceat(np.where(failing, due, until), starts).clip(max=until)
            next_event = np.minimum.reduceat(due, starts)
            horizon = np.repeat(next_failure, sizes)
            first = (due == np.repeat(next_event, sizes)) & (due < until)
            failures = first & failing
            done = (first & ~failing) | ((kind == MONITORED) & (due < horizon))  # a monitor's catch affects no other
            if self._failed_at.size:
                failures = self._stops(active, failures, done, kind)
            if self._looks_left.size:
                calls = np.logical_or.reduceat(failures & ~self._parts.own_staff[self._component[active]], starts)
                seen = np.flatnonzero(np.repeat(calls, sizes) & (self._shows[active] < horizon) & ~failures & ~done)
                self._looks_left[active[seen]] -= 1
                found = seen[self._looks_left[active[seen]] < 0]
                done[found], kind[found] = True, FOUND
            at = np.flatnonzero(done | failures)
            self._replace(active[at], np.minimum(due[at], horizon[at]), kind[at])
            active = active[np.repeat(next_event < until, sizes) & (self._shows[active] < until)]

    def _stops(self, active: Ints, failures: Bools, done: Bools, kind: Ints) -> Bools:
        """The failures that stop the machine. Marks the failed parts that go with them; the others wait for a visit."""
        parts, at = self._parts, np.flatnonzero(failures)
        failed = active[at]
        component = self._component[failed]
        spares = (parts.group_size - parts.group_needs) * parts.waits
        spared = self._down[self._group[failed]] < spares[component]
        failures[at[spared]] = False
        waiting = np.flatnonzero(~np.isnan(self._failed_at[active]))
        also = waiting[np.isin(self._group[active[waiting]], self._group[failed[~spared]])]
        done[also], kind[also] = True, ALSO_FAILED

        failed = failed[spared]
        np.add.at(self._down, self._group[failed], 1)
        self._failed_at[failed] = self._due[failed]
        self._due[failed] = self._schedule.inspection_after(self._due[failed], component[spared])
        self._kind[failed] = FOUND
        self._heed_rules(failed)
        return failures

    def _record_overlaps(self) -> None:
        """A group that is repaired at once stands still while more of its parts are in repair than it can spare."""
        at, time = map(np.concatenate, zip(*self._repairs, strict=True))
        order = np.lexsort((time, self._group[at]))
        at, time = at[order], time[order]
        component, group = self._component[at], self._group[at]
        oldest = np.arange(at.size) - (self._parts.group_size - self._parts.group_needs)[component]
        repair = self._repair_years[component]
        until = np.where((oldest >= 0) & (group[oldest % at.size] == group), time[oldest % at.size] + repair, -np.inf)
        stopped_until = np.append(-np.inf, np.where(group[1:] == group[:-1], until[:-1], -np.inf))
        stops, run = until > time, self._run[at]
        new = stops & (time >= stopped_until)
        self._record(run[new], component[new], np.full(new.sum(), GROUP_STOPPED), time[new])
        lengths = (until[stops] - np.maximum(time, stopped_until)[stops]) / repair[stops]
        self._record(run[stops], component[stops], np.full(lengths.size, GROUP_DOWN), time[stops], lengths)

    def _heed_rules(self, at: Ints | slice) -> None:
        """Where a rule comes first, it renews the part."""
        if self._rule_due.size:
            due = self._rule_due[at]
            self._kind[at] = np.where(due <= self._due[at] + INSTANT, SCHEDULED, self._kind[at])
            self._due[at], self._shows[at] = np.minimum(self._due[at], due), np.minimum(self._shows[at], due)

    def _wear(self, time: Floats, component: Ints) -> Floats:
        if self._cleaned:
            return self._schedule.wear(time, self._parts.cleaning_factor[component])
        return time.copy()

    def _replace(self, at: Ints, now: Floats, kind: Ints) -> None:
        component = self._component[at]
        if self._repair_years.any():
            repaired = (kind == FAILED) & (self._repair_years[component] > 0)
            self._repairs.append((at[repaired], now[repaired]))
            kind = np.where(repaired, SPARE_FAILED, kind)
        self._record(self._run[at], component, kind, now)
        self._key[at] = keys = advanced(self._key[at], _STEPS)
        renewed = (
            (uniform(keys, _REPAIR) < self._lives.renewed[component]) | (kind == SCHEDULED) if self._ageing else True
        )
        if self._rule_due.size:  # a repair that leaves a part's age leaves its date
            self._rule_due[at] = np.where(renewed, self._schedule.due(now, component), self._rule_due[at])
        if self._repair_years.any():
            now = now + repaired * self._repair_years[component]
        origin, hazard = self._wear(now, component), -np.log(uniform(keys, _LIFE))
        if self._failed_at.size:
            waited = np.flatnonzero(~np.isnan(self._failed_at[at]))
            failed = at[waited]
            np.subtract.at(self._down, self._group[failed], 1)
            # A failed part does not age while it waits.
            self._origin[failed] += origin[waited] - self._wear(self._failed_at[failed], component[waited])
            self._failed_at[failed] = np.nan
        if self._ageing:
            self._origin[at] = origin = np.where(renewed, origin, self._origin[at])
            self._hazard[at] = hazard = np.where(renewed, hazard, self._hazard[at] + hazard)
        self._fit(at, keys, component, now, origin, hazard)

    def _fit(self, at: Ints | slice, keys: Keys, component: Ints, now: Floats, origin: Floats, hazard: Floats) -> None:
        """Work out the fate of the parts that start to run now, were no other position to interfere."""
        parts, lives, schedule = self._parts, self._lives, self._schedule
        cell = component if self._cell is self._component else self._cell[at]
        worn = origin + lives.age(cell, component, hazard)
        fails = schedule.time_of(worn, parts.cleaning_factor[component]) if self._cleaned else worn
        crt = lives.crt(cell, component, -np.log(uniform(keys, _CRT)) if lives.crts_vary else None)
        shows = np.maximum(fails - crt, now)
        skipped = misses(uniform(keys, _DETECTION), parts.detection[component]) if self._missed else 0
        visit = schedule.inspection_after(shows, component, skipped)
        due, kind = np.minimum(visit, fails), (fails <= visit) * FAILED
        if lives.streams.any():
            # A stream has no first or last part, so its defects meet the visits as they do in the long run.
            stream = lives.streams[component]
            found = uniform(keys, _REPAIR) + skipped < crt * schedule.inspection_rate(fails, component)
            due, kind = np.where(stream, fails, due), np.where(stream, ~found * FAILED, kind)
            shows = np.where(stream & (fails >= schedule.end), fails, shows)
        if self._monitored:
            caught = uniform(keys, _MONITOR) < parts.monitored[component]
            shows[caught], due[caught], kind[caught] = fails[caught], fails[caught], MONITORED
        if self._looks_left.size:
            self._looks_left[at] = misses(uniform(keys, _CALL_OUT), parts.opportunistic_detection)
        self._shows[at], self._due[at], self._kind[at] = shows, due, kind
        self._heed_rules(at)
