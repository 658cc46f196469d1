"""A forecast, by whatever method: the chance that a unit is still working at each time from now."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._lifetimes.distributions import Lifetime

STEPS = 240
_FINEST = 0.01  # steps are even below this share of the median life, and grow in proportion above it


def times_ahead(life: Lifetime, oldest: float) -> Floats:
    """Times from now, close together at first, up to one that hardly any unit will see."""
    fine = _FINEST * min(float(life.quantile(0.5)), oldest)
    reach = max(float(life.quantile(1 - 1e-4)), 2 * oldest)
    return fine * np.expm1(np.linspace(0, np.log1p(reach / fine), STEPS + 1))


@dataclass(frozen=True)
class Outlook:
    """A row of survival for each forecast, straight between the times. What is left at the last time ends there."""

    times: Floats
    survival: Floats

    def _locate(self, time: ArrayLike) -> tuple[Ints, Ints, Floats]:
        """Each row, the step that holds its time, and how far into that step the time lies."""
        rows = np.arange(len(self.survival))
        time = np.clip(np.broadcast_to(time, rows.shape), 0, self.times[-1])
        step = np.minimum(np.searchsorted(self.times, time, side="right"), len(self.times) - 1) - 1
        return rows, step, time - self.times[step]

    def density(self, time: ArrayLike) -> Floats:
        """The chance of failing at a time from now, for each unit of time."""
        rows, step, _ = self._locate(time)
        return (self.survival[rows, step] - self.survival[rows, step + 1]) / np.diff(self.times)[step]

    def surviving(self, time: ArrayLike) -> Floats:
        """The chance of still working after this time."""
        rows, step, into = self._locate(time)
        return self.survival[rows, step] - into * self.density(time)

    @cached_property
    def time_run(self) -> Floats:
        """The mean running time up to each of the times."""
        areas = (self.survival[:, 1:] + self.survival[:, :-1]) / 2 * np.diff(self.times)
        return np.c_[np.zeros(len(areas)), np.cumsum(areas, axis=1)]

    def mean(self, limit: ArrayLike = np.inf) -> Floats:
        """The mean remaining life, counted up to a limit."""
        rows, step, into = self._locate(limit)
        return self.time_run[rows, step] + into * (self.survival[rows, step] + self.surviving(limit)) / 2

    def quantile(self, share: float) -> Floats:
        """The time by which this share of such units has failed."""
        rows = np.arange(len(self.survival))
        step = np.minimum((self.survival > 1 - share).sum(axis=1), len(self.times) - 1) - 1
        before, after = self.survival[rows, step], self.survival[rows, step + 1]
        into = np.minimum((before - 1 + share) / np.maximum(before - after, 1e-300), 1)
        return self.times[step] + into * np.diff(self.times)[step]


def by_age(life: Lifetime, age: Floats, times: Floats) -> Outlook:
    """The outlook of units of which only the age is known."""
    hazard = np.minimum(life.cumulative_hazard(age[:, None] + times), 1e300)
    return Outlook(times, np.exp(hazard[:, :1] - hazard))
