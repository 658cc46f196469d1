"""When the visits of a plan fall, and how fast parts age between them. Time is in years from the start."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._models.inspection.timeline import Timeline

_JUST_AFTER = 1e-7  # of the time between visits: a part fitted on a visit is not inspected on that visit


class Schedule:
    """Visits in the middle of each of the z equal parts of a year. Before the start, `past` visits a year."""

    def __init__(self, timeline: Timeline, visits: Ints, past: int) -> None:
        self.birth = -timeline.start_age_hours / timeline.hours_per_year
        self.end = timeline.years
        self.years = visits.size
        self._past = past
        self._rate = np.append(visits, 0).astype(float)
        self._offset = np.append(0, np.cumsum(visits)) - self._rate * np.arange(visits.size + 1) + 0.5 + _JUST_AFTER
        times = [year + (np.arange(count) + 0.5) / count for year, count in enumerate(visits.tolist()) if count]
        self._times = np.concatenate([*times, [np.inf]])

        starts, visited = np.append(self.birth, np.arange(visits.size)), np.append(past, visits) > 0
        changes = np.flatnonzero(np.append(True, visited[1:] != visited[:-1]))
        self._stretches = list(zip(pairwise([*starts[changes], np.inf]), visited[changes], strict=True))

    def visit_after(self, time: Floats, skipped: Ints | int = 0) -> Floats:
        """When the next visit falls, after passing over so many. Infinite if there is none."""
        year = np.clip(time, 0, self.years).astype(np.intp)
        count = self._offset[year] + self._rate[year] * time
        if self.birth == 0:
            return self._times.take(count.astype(np.intp) + skipped, mode="clip")
        count = np.where(time < 0, self._past * time + 0.5 + _JUST_AFTER, count)
        number = np.floor(count).astype(np.intp) + skipped
        return np.where(number < 0, (number + 0.5) / max(self._past, 1), self._times.take(number, mode="clip"))

    def wear(self, time: Floats, cleaning_factor: Floats) -> Floats:
        """How much a part would have aged from the machine's birth to this time."""
        total = np.zeros(time.shape)
        for (start, end), visited in self._stretches:
            total += np.clip(time - start, 0, end - start) / (cleaning_factor if visited else 1.0)
        return total

    def time_of(self, wear: Floats, cleaning_factor: Floats) -> Floats:
        """The inverse of `wear`."""
        time = np.full(wear.shape, self.birth)
        for (start, end), visited in self._stretches:
            factor = cleaning_factor if visited else 1.0
            used = np.clip(wear * factor, 0, end - start)
            time += used
            wear = wear - used / factor
        return time
