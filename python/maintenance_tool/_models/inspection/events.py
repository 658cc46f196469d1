"""The event simulation of one batch of runs, with all their positions in flat arrays.

A part gets a life X and a CRT h. Damage shows from X - h, and the part is replaced on the first visit that finds it,
or else at X. Most positions never show damage within the horizon, so only the number that do is drawn for each run.
Positions that cannot affect each other all advance by one part in each step. Those that can (a redundant group, or
the whole machine when call-outs inspect it) advance from failure to failure.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._models.inspection.draws import Keys, Lives, advanced, misses, uniform
from maintenance_tool._models.inspection.machine import ALSO_FAILED, FAILED, FOUND, MONITORED, Machine
from maintenance_tool._models.inspection.schedule import Schedule

Record = Callable[[Ints, Ints, Ints, Floats], None]  # the run, component, kind and time of each event

# Each part takes these steps of its position's random stream, whichever options are on.
_LIFE, _CRT, _DETECTION, _MONITOR, _REPAIR, _CALL_OUT, _STEPS = range(7)


class Batch:
    """The positions of some runs. Each holds one part, with the time and the kind of event that awaits it."""

    def __init__(
        self,
        machine: Machine,
        lives: Lives,
        schedule: Schedule,
        chance: Floats,
        runs: int,
        rng: np.random.Generator,
        record: Record,
    ) -> None:
        """`chance` is that of simulating a position, by run (or for all runs) and component."""
        self._machine, self._lives, self._schedule, self._record = machine, lives, schedule, record
        self._cleaned, self._missed = machine.cleaned, bool((machine.detection < 1).any())
        self._monitored, self._ageing = bool(machine.monitored.any()), bool((lives.renewed < 1).any())

        components = len(machine.lives)
        counts = rng.binomial(machine.positions.astype(np.int64), chance, (runs, components))
        self._run = np.repeat(np.arange(runs), counts.sum(axis=1))
        self._component = np.repeat(np.tile(np.arange(components), runs), counts.ravel())
        self._cell = self._component if len(chance) == 1 else self._run * components + self._component
        size = self._run.size
        self._key: Keys = rng.integers(2**64, size=size, dtype=np.uint64)
        self._shows, self._due = np.empty((2, size))
        self._kind = np.empty(size, dtype=np.intp)
        # For repairs that leave a part's age: the wear at its last true renewal, and its cumulative hazard since.
        self._origin = np.zeros(size)
        self._hazard = -np.log1p(-uniform(self._key, _LIFE) * chance.ravel()[self._cell])
        self._looks_left = np.zeros(size if machine.opportunistic_detection else 0, dtype=np.int64)
        self._failed_at = np.full(size if machine.redundant.any() else 0, np.nan)  # of parts that wait for a visit
        self._fit(slice(None), self._key, self._component, np.full(size, schedule.birth), self._origin, self._hazard)

    def run(self) -> None:
        """Record every event up to the end of the horizon."""
        machine, schedule = self._machine, self._schedule
        if not machine.simulated.any():
            self._run_apart(np.flatnonzero(self._due < schedule.end))
            return
        grouped = machine.redundant[self._component]
        # Groups are whole and in order, so each starts where the shares of the groups before it add up.
        shares = 1 / np.where(grouped, machine.group_size[self._component], 1)
        self._group = (np.cumsum(shares) - shares / 2).astype(np.intp)
        self._down = np.zeros(self._group.size, dtype=np.int64)  # failed parts, by group
        if not machine.opportunistic_detection:
            self._run_apart(np.flatnonzero(~grouped))
            self._run_together(np.flatnonzero(grouped), self._group, schedule.end)
        elif self._run.size:
            # Short windows keep the parts that each step must look at few.
            windows = int(np.sqrt(self._run.size / (self._run[-1] + 1))) + 1
            for until in np.linspace(schedule.birth, schedule.end, windows + 1)[1:]:
                self._run_together(np.flatnonzero(self._shows < until), self._run, until)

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
                calls = np.logical_or.reduceat(failures & ~self._machine.own_staff[self._component[active]], starts)
                seen = np.flatnonzero(np.repeat(calls, sizes) & (self._shows[active] < horizon) & ~failures & ~done)
                self._looks_left[active[seen]] -= 1
                found = seen[self._looks_left[active[seen]] < 0]
                done[found], kind[found] = True, FOUND
            at = np.flatnonzero(done | failures)
            self._replace(active[at], np.minimum(due[at], horizon[at]), kind[at])
            active = active[np.repeat(next_event < until, sizes) & (self._shows[active] < until)]

    def _stops(self, active: Ints, failures: Bools, done: Bools, kind: Ints) -> Bools:
        """The failures that stop the machine. Marks the failed parts that go with them; the others wait for a visit."""
        machine, at = self._machine, np.flatnonzero(failures)
        parts = active[at]
        component = self._component[parts]
        spared = self._down[self._group[parts]] < machine.group_size[component] - machine.group_needs[component]
        failures[at[spared]] = False
        waiting = np.flatnonzero(~np.isnan(self._failed_at[active]))
        also = waiting[np.isin(self._group[active[waiting]], self._group[parts[~spared]])]
        done[also], kind[also] = True, ALSO_FAILED

        parts = parts[spared]
        np.add.at(self._down, self._group[parts], 1)
        self._failed_at[parts] = self._due[parts]
        self._due[parts], self._kind[parts] = self._schedule.visit_after(self._due[parts]), FOUND
        return failures

    def _wear(self, time: Floats, component: Ints) -> Floats:
        if self._cleaned:
            return self._schedule.wear(time, self._machine.cleaning_factor[component])
        return time - self._schedule.birth

    def _replace(self, at: Ints, now: Floats, kind: Ints) -> None:
        component = self._component[at]
        self._record(self._run[at], component, kind, now)
        self._key[at] = keys = advanced(self._key[at], _STEPS)
        origin, hazard = self._wear(now, component), -np.log(uniform(keys, _LIFE))
        if self._failed_at.size:
            waited = np.flatnonzero(~np.isnan(self._failed_at[at]))
            parts = at[waited]
            np.subtract.at(self._down, self._group[parts], 1)
            # A failed part does not age while it waits.
            self._origin[parts] += origin[waited] - self._wear(self._failed_at[parts], component[waited])
            self._failed_at[parts] = np.nan
        if self._ageing:
            renewed = uniform(keys, _REPAIR) < self._lives.renewed[component]
            self._origin[at] = origin = np.where(renewed, origin, self._origin[at])
            self._hazard[at] = hazard = np.where(renewed, hazard, self._hazard[at] + hazard)
        self._fit(at, keys, component, now, origin, hazard)

    def _fit(self, at: Ints | slice, keys: Keys, component: Ints, now: Floats, origin: Floats, hazard: Floats) -> None:
        """Work out the fate of the parts that start to run now, were no other position to interfere."""
        machine, lives, schedule = self._machine, self._lives, self._schedule
        cell = component if self._cell is self._component else self._cell[at]
        worn = origin + lives.age(cell, component, hazard)
        fails = schedule.time_of(worn, machine.cleaning_factor[component]) if self._cleaned else worn + schedule.birth
        crt = lives.crt(cell, component, -np.log(uniform(keys, _CRT)) if lives.crts_vary else None)
        shows = np.maximum(fails - crt, now)
        skipped = misses(uniform(keys, _DETECTION), machine.detection[component]) if self._missed else 0
        visit = schedule.visit_after(shows, skipped)
        due, kind = np.minimum(visit, fails), (fails <= visit) * FAILED
        if self._monitored:
            caught = uniform(keys, _MONITOR) < machine.monitored[component]
            shows[caught], due[caught], kind[caught] = fails[caught], fails[caught], MONITORED
        if self._looks_left.size:
            self._looks_left[at] = misses(uniform(keys, _CALL_OUT), machine.opportunistic_detection)
        self._shows[at], self._due[at], self._kind[at] = shows, due, kind
