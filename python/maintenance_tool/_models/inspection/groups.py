"""Redundant groups in a batch of runs: spares that wait for a visit, and repairs at once that overlap."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._models.inspection.call_outs import Note
from maintenance_tool._models.inspection.fitted import HANDED_ON, Fitted, Fitter
from maintenance_tool._models.inspection.parts import (
    ALSO_FAILED,
    FAILED,
    FOUND,
    GROUP_DOWN,
    GROUP_STOPPED,
    SPARE_FAILED,
    Parts,
)
from maintenance_tool._models.inspection.schedule import Schedule

if TYPE_CHECKING:
    from maintenance_tool._models.inspection.events import Record


class Repairs:
    """Records replacements, and remembers the failed spares that are repaired at once."""

    def __init__(self, parts: Parts, repair_years: Floats, record: Record) -> None:
        self._parts, self._years, self._record, self._any = parts, repair_years, record, bool(repair_years.any())
        self._made: list[Fitted] = []

    def note(self, fitted: Fitted, now: Floats, kind: Ints) -> None:
        """These positions have these events."""
        if self._any and (at := np.flatnonzero((kind == FAILED) & (self._years[fitted.component] > 0))).size:
            self._made.append(fitted.take(at, "run", "component", "group"))
            self._made[-1].due, kind = now[at], kind.copy()
            kind[at] = SPARE_FAILED
        self._record(fitted.run, fitted.component, kind, now)

    def record_overlaps(self) -> None:
        """A group stands still while more of its parts are in repair than it can spare."""
        if not self._made:
            return
        made = Fitted.joined(self._made)
        made = made.take(np.argsort(made.group * (2 * np.ptp(made.due) + 1) + made.due))
        component, group, time = made.component, made.group, made.due
        oldest = np.arange(len(made)) - (self._parts.group_size - self._parts.group_needs)[component]
        repair, in_group = self._years[component], (oldest >= 0) & (group.take(oldest, mode="clip") == group)
        until = np.where(in_group, time.take(oldest, mode="clip") + repair, -np.inf)
        stopped_until = np.append(-np.inf, np.where(group[1:] == group[:-1], until[:-1], -np.inf))
        stops = until > time
        new = stops & (time >= stopped_until)
        self._record(made.run[new], component[new], np.full(new.sum(), GROUP_STOPPED), time[new])
        lengths = (until[stops] - np.maximum(time, stopped_until)[stops]) / repair[stops]
        self._record(made.run[stops], component[stops], np.full(lengths.size, GROUP_DOWN), time[stops], lengths)


class Waiting:
    """Positions among which a failed spare waits for a visit. They advance from one failure or visit to the next."""

    def __init__(self, parts: Parts, fitter: Fitter, schedule: Schedule, fitted: Fitted, note: Note) -> None:
        self._parts, self._fitter, self._schedule, self._fitted, self._note = parts, fitter, schedule, fitted, note
        self._spares = (parts.group_size - parts.group_needs) * parts.waits
        self._down = np.zeros(fitted.group.max(initial=0) + 2, dtype=np.int64)  # failed parts, by group
        self._failed_at = np.full(len(fitted), np.nan)

    def run(self) -> None:
        """Each group on its own."""
        self._advance(np.flatnonzero(self._fitted.shows < self._schedule.end), self._fitted.group, self._schedule.end)

    def run_with_call_outs(self) -> None:
        """Each run as a whole. Short windows keep the parts that each step must look at few."""
        fitted, schedule = self._fitted, self._schedule
        windows = int(np.sqrt(len(fitted) / (fitted.run.max(initial=0) + 1))) + 1
        for until in np.linspace(schedule.births.min(), schedule.end, windows + 1)[1:]:
            self._advance(np.flatnonzero(fitted.shows < until), fitted.run, until)

    def _advance(self, active: Ints, systems: Ints, until: float) -> None:
        fitted, earliest = self._fitted, np.empty(systems.max(initial=0) + 1)
        while active.size:
            owner, due, kind = systems.take(active), fitted.due.take(active), fitted.kind.take(active)
            earliest[owner] = until
            np.minimum.at(earliest, owner, due)
            now = earliest.take(owner)
            going_on = now < until
            done = (due == now) & going_on
            failures = self._stops(active, done, kind)
            if self._parts.opportunistic_detection:
                calls = np.zeros(earliest.size, dtype=bool)
                calls[owner[failures[~self._parts.own_staff[fitted.component[active[failures]]]]]] = True
                seen = np.flatnonzero(calls.take(owner) & (fitted.shows.take(active) < now) & ~done)
                fitted.looks_left[active[seen]] -= 1
                found = seen[fitted.looks_left[active[seen]] < 0]
                done[found], kind[found] = True, FOUND
            at = np.flatnonzero(done)
            self._replace(active.take(at), now.take(at), kind.take(at))
            active = active[going_on & (fitted.shows.take(active) < until)]

    def _stops(self, active: Ints, done: Bools, kind: Ints) -> Ints:
        """The failures that stop the machine. Marks the failed parts that go with them; the others wait for a visit."""
        fitted, at = self._fitted, np.flatnonzero(done & (kind == FAILED))
        failed = active[at]
        component, group = fitted.component[failed], fitted.group[failed]
        spared = self._down[group] < self._spares[component]
        done[at[spared]] = False
        if (stopped := group[~spared & (self._down[group] > 0)]).size:
            is_stopped = np.zeros(self._down.size, dtype=bool)
            is_stopped[stopped] = True
            also = np.flatnonzero(is_stopped.take(fitted.group.take(active)))
            also = also[~np.isnan(self._failed_at[active[also]])]
            done[also], kind[also] = True, ALSO_FAILED

        failed = failed[spared]
        np.add.at(self._down, group[spared], 1)
        self._failed_at[failed] = time = fitted.due[failed]
        fitted.due[failed], fitted.kind[failed] = self._schedule.inspection_after(time, component[spared]), FOUND
        self._fitter.heed_rules(fitted, failed)
        return at[~spared]

    def _replace(self, at: Ints, now: Floats, kind: Ints) -> None:
        fitter, old = self._fitter, self._fitted.take(at, *HANDED_ON)
        self._note(old, now, kind)
        waited = np.flatnonzero(~np.isnan(self._failed_at.take(at)))
        failed, component = at[waited], old.component[waited]
        np.subtract.at(self._down, old.group[waited], 1)
        if hasattr(old, "origin"):  # a failed part does not age while it waits
            old.origin[waited] += fitter.wear(now[waited], component) - fitter.wear(self._failed_at[failed], component)
        self._failed_at[failed] = np.nan
        self._fitted.put(at, fitter.with_fate(fitter.successors(old, now, kind)))
