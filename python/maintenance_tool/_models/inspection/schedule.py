"""A plan as the simulation meets it: the next inspection, the next rule, and how fast parts age in between.

Time is in years from the start. Visits are numbered from 0, and those before the start from -1 downwards.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._models.inspection.calendar import INSTANT, Calendar, renewal_times
from maintenance_tool._models.inspection.parts import Parts, Policy

_JUST_AFTER = 1e-7  # of the time between visits: a part fitted on a visit is not inspected on that visit


class Schedule:
    """`overhauls` flags the start of each year, by component."""

    def __init__(self, parts: Parts, calendar: Calendar, policy: Policy, overhauls: Bools) -> None:
        self.births, self.end = -parts.age, calendar.end
        self._parts, self._calendar, self._policy = parts, calendar, policy
        self._past, self._years = parts.past_inspections, len(calendar.frequencies)
        self._rate = np.append(calendar.frequencies, 0.0)
        before = np.append(0, np.cumsum(calendar.frequencies))
        self._offset = before - self._rate * np.arange(self._years + 1) + 0.5 + _JUST_AFTER
        self._times = np.append(calendar.times, np.inf)
        self._in_service = bool(self.births.any())
        self._skips_visits = bool((policy.inspect_every != 1).any() or (parts.past_inspect_every != 1).any())

        starts = np.append(self.births.min(initial=0.0), np.arange(self._years))
        visited = np.append(self._past, calendar.frequencies) > 0
        changes = np.flatnonzero(np.append(True, visited[1:] != visited[:-1]))
        self._stretches = list(zip(pairwise([*starts[changes], np.inf]), visited[changes], strict=True))

        dated = np.isfinite(policy.replace_every) | overhauls.any(axis=1)
        self.ruled = dated | np.isfinite(policy.replace_at_age) | np.isfinite(parts.past_replace_at_age)
        self.has_rules = bool(self.ruled.any())
        # All components' dates in one array, each component's in a band of its own, so that one search finds them.
        self._band = self.end + 2
        rows = np.flatnonzero(dated).tolist()
        dates = [renewal_times(calendar, policy.replace_every[row], overhauls[row]) for row in rows]
        self._dates = np.concatenate([*dates, [np.inf]])
        self._date_owners = np.append(np.repeat(rows, [each.size for each in dates]), len(parts))

    def _visits_by(self, time: Floats) -> Ints:
        """The number of the first visit after each time."""
        if (fixed := self._calendar.fixed) is not None:
            count = time * fixed
            count += 0.5 + _JUST_AFTER
        else:
            within = np.minimum(time, self._years)
            year = within.astype(np.intp)
            count = self._offset.take(year, mode="clip") + self._rate.take(year, mode="clip") * within
        if not self._in_service:
            return count.astype(np.intp)
        return np.floor(np.where(time < 0, self._past * time + 0.5 + _JUST_AFTER, count)).astype(np.intp)

    def _time_of_visit(self, number: Ints) -> Floats:
        later = self._times.take(number, mode="clip")
        return np.where(number < 0, (number + 0.5) / (self._past or 1), later) if self._in_service else later

    def inspection_after(self, time: Floats, component: Ints, skipped: Ints | int = 0) -> Floats:
        """When each part is next inspected, after passing over so many inspections. Infinite if it never is."""
        visit = self._visits_by(time)
        if not self._skips_visits:
            return self._time_of_visit(np.add(visit, skipped, out=visit) if np.ndim(skipped) else visit)
        every, past = self._policy.inspect_every[component], self._parts.past_inspect_every[component]
        passed = np.where(visit < 0, (past > 0) * ((visit + past // 2) // np.maximum(past, 1)), 0)
        passed = np.where(visit < 0, passed, -((every // 2 - visit) // np.maximum(every, 1)))
        number = np.minimum(passed + skipped, self._times.size)
        visit = np.where(number < 0, (number + 1) * past - past // 2 - 1, every // 2 + number * every)
        return np.where((number < 0) | (every > 0), self._time_of_visit(visit), np.inf)

    def inspection_rate(self, time: Floats, component: Ints) -> Floats:
        """The inspections a year that each part has at its time."""
        year = np.clip(time, 0, self._years - 1).astype(np.intp)
        return self._calendar.density[year] * self._calendar.share_inspected(self._policy.inspect_every)[component]

    def due(self, fitted: Floats, component: Ints, first: bool = False) -> Floats:
        """When a rule or an overhaul renews each part. A position's `first` part also meets one on its very day."""
        after = np.maximum(fitted + (-INSTANT if first else INSTANT), -1) + component * self._band
        at = np.searchsorted(np.minimum(self._dates, self.end) + self._date_owners * self._band, after)
        due = np.where(self._date_owners[at] == component, self._dates[at], np.inf)
        ages = self._policy.replace_at_age[component]
        phases = [(start - 1, end, frequency, ages) for start, end, frequency in self._calendar.phases]
        phases.append((self.births.min(), 0, self._past, self._parts.past_replace_at_age[component]))
        for start, end, frequency, limits in phases:
            if frequency and np.isfinite(limits).any():
                earliest = np.maximum(fitted + limits - (0.5 + 2 * _JUST_AFTER) / frequency, fitted)
                visit = self._time_of_visit(self._visits_by(np.clip(earliest, start, end)))
                due = np.where(visit < np.minimum(end, due), visit, due)
        return due

    def wear(self, time: Floats, cleaning_factor: Floats) -> Floats:
        """How much a part would have aged from the oldest one's birth to this time."""
        total = np.zeros(time.shape)
        for (start, end), visited in self._stretches:
            total += np.clip(time - start, 0, end - start) / (cleaning_factor if visited else 1.0)
        return total

    def time_of(self, wear: Floats, cleaning_factor: Floats) -> Floats:
        """The inverse of `wear`."""
        time = np.full(wear.shape, self.births.min())
        for (start, end), visited in self._stretches:
            factor = cleaning_factor if visited else 1.0
            used = np.clip(wear * factor, 0, end - start)
            time += used
            wear = wear - used / factor
        return time
