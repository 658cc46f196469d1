"""When the visits of a plan fall. Time is in years from the start."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from maintenance_tool._arrays import Floats, Ints

RARE_INTERVALS = (10, 5, 4, 3, 2)  # the years between visits, where there is less than one a year
INSTANT = 1e-9  # times this close together are the same time


class Phase(NamedTuple):
    """Consecutive years, counted from 1, with one frequency."""

    from_year: int
    to_year: int
    inspections_per_year: float


def frequency_of(visits_per_year: float) -> float:
    """A whole frequency as an int, so that it prints as one."""
    return int(visits_per_year) if visits_per_year == int(visits_per_year) else float(visits_per_year)


@dataclass(frozen=True)
class Calendar:
    """Visits in the middle of each of the z equal parts of a year. Below 1, z holds for the whole horizon."""

    frequencies: tuple[float, ...]  # for each year
    end: float

    @staticmethod
    def of(frequencies: ArrayLike, end: float) -> Calendar:
        """One frequency throughout, or one for each year."""
        years = max(math.ceil(end - INSTANT), 1)
        return Calendar(tuple(map(frequency_of, np.broadcast_to(frequencies, years).tolist())), end)

    @cached_property
    def phases(self) -> list[Phase]:
        """The years, grouped by frequency."""
        phases: list[Phase] = []
        for frequency, run in groupby(self.frequencies):
            done = phases[-1].to_year if phases else 0
            phases.append(Phase(done + 1, done + len(list(run)), frequency))
        return phases

    @property
    def fixed(self) -> float | None:
        """The frequency, if there is only one."""
        return self.frequencies[0] if len(self.phases) == 1 else None

    @property
    def is_rare(self) -> bool:
        """Whether the visits are years apart."""
        return 0 < self.frequencies[0] < 1

    @cached_property
    def times(self) -> Floats:
        """Each visit within the horizon."""
        runs = [
            first - 1 + (np.arange(math.ceil((last - first + 1) * frequency)) + 0.5) / frequency
            for first, last, frequency in self.phases
            if frequency
        ]
        times = np.concatenate([np.zeros(0), *runs])
        return times[times < self.end - INSTANT]

    def year_of(self, times: Floats) -> Ints:
        """The year, counted from 0, in which each time falls."""
        return np.minimum(times + INSTANT, len(self.frequencies) - 1).astype(np.int64)

    def by_year(self, times: Floats) -> Floats:
        """How many of these times fall in each year."""
        return np.bincount(self.year_of(times), minlength=len(self.frequencies)).astype(float)

    @cached_property
    def billed(self) -> Floats:
        """The visits paid for in each year: pro rata in a last, partial year, but in full when they are years apart."""
        if self.is_rare:
            return self.by_year(self.times)
        return np.array(self.frequencies) * np.minimum(self.end - np.arange(len(self.frequencies)), 1.0)

    @cached_property
    def density(self) -> Floats:
        """The visits a year that the formula credits each year with: for rare ones, those that really fall."""
        if self.is_rare:
            return np.full(len(self.frequencies), self.times.size / self.end)
        return np.array(self.frequencies, dtype=float)

    def inspections(self, every: int) -> Floats:
        """The visits on which a component is inspected."""
        return self.times[every // 2 :: every] if every else self.times[:0]

    def share_inspected(self, every: Ints) -> Floats:
        """For each of these multiples: the share of the horizon's visits on which it really is inspected."""
        count, steps = self.times.size, np.maximum(every, 1)
        return np.where(every > 1, np.maximum(-((every // 2 - count) // steps), 0) / max(count, 1), every)

    def due_dates(self, every: float) -> Floats:
        """When a calendar rule falls due within the horizon."""
        return every * np.arange(1.0, math.ceil((self.end - INSTANT) / every), dtype=np.float64)

    def replacements(self, every: float) -> tuple[Floats, Floats]:
        """When a calendar rule renews a component, and those of these times that need a trip of their own.

        The work is done on the nearest visit, the earlier of two; in a year with no visits, on the due date.
        """
        if not every < self.end - INSTANT:
            return self.times[:0], self.times[:0]
        due = self.due_dates(every)
        alone = self.by_year(self.times)[self.year_of(due)] == 0
        between = (self.times[1:] + self.times[:-1]) / 2
        on_visits = self.times[np.searchsorted(between, due[~alone] - INSTANT)]
        return np.union1d(on_visits, due[alone]), due[alone]


def renewal_times(calendar: Calendar, replace_every: float, overhauled: Ints | Floats) -> Floats:
    """When all of a component's positions are renewed, given a flag for an overhaul at the start of each year."""
    overhauls = np.flatnonzero(overhauled).astype(float)
    times: Floats = np.sort(np.append(calendar.replacements(replace_every)[0], overhauls))
    return times[np.diff(times, prepend=-1.0) > INSTANT]
