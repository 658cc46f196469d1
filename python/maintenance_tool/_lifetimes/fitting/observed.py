"""The share failed by each age, with no distribution assumed.

This is the Kaplan-Meier estimate, or Turnbull's where failures lie between inspections. Both allow late entry.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._lifetimes.distributions import Lifetime
from maintenance_tool._lifetimes.fitting.data import LifeData, inspection_gaps, totals

_SETTLED = 1e-8
_WORK = 100_000_000  # rounds times rows, after which Turnbull's iteration is left as it stands


@dataclass(frozen=True)
class Observed:
    """The survival just after each age, of the units that reached the age `start`."""

    start: float
    ages: Floats
    survival: Floats
    steps: bool  # every failure has a known age, so the survival drops at these ages and nowhere else

    def points(self, life: Lifetime) -> tuple[Floats, Floats]:
        """Ages and shares failed to plot beside a life, which supplies the share that failed before `start`.

        A step is drawn at half its height.
        """
        survival = 0.5 * (self.survival + np.append(1.0, self.survival[:-1])) if self.steps else self.survival
        return self.ages, 1 - survival * life.survival(self.start)

    def largest_gap(self, life: Lifetime) -> float:
        """The Kolmogorov-Smirnov distance to a life, over the ages at which units failed."""
        fitted = np.exp(life.cumulative_hazard(self.start) - life.cumulative_hazard(self.ages))
        sides = [self.survival, np.append(1.0, self.survival[:-1])] if self.steps else [self.survival]
        return float(np.abs(np.array(sides) - fitted).max())


def observed(data: LifeData, on_work: Callable[[], None] = lambda: None) -> Observed:
    """The estimate, for data with at least one failure."""
    exact_ages, exact_counts = totals(data.ages[data.exact], data.counts[data.exact])
    low, high, gap_counts = inspection_gaps(data)
    ages = _possible_ages(data, exact_ages, low, high)
    size = len(ages)

    def beyond(values: Floats, counts: Floats) -> Floats:
        """For each of `ages`, the count of the values at or beyond it."""
        passing = np.bincount(np.searchsorted(ages, values, "right"), counts, size + 1).astype(float)
        return np.cumsum(passing[::-1])[::-1][1:]

    others = beyond(data.ages[~data.failed], data.counts[~data.failed]) - beyond(data.entries, data.counts)
    known = np.bincount(np.searchsorted(ages, exact_ages), exact_counts, size).astype(float)
    first, stop = np.searchsorted(ages, low, "right"), np.searchsorted(ages, high, "right")
    failures, hazard = _share_out(known, others, first, stop, gap_counts, on_work)

    # If all the units at risk fail before others enter, the estimate ends there. Keep the fullest stretch.
    stretch = np.append(0, np.cumsum(hazard[:-1] > 1 - 1e-9))
    kept = np.flatnonzero(stretch == np.bincount(stretch, failures).argmax())
    entries = data.entries[data.entries >= (ages[kept[0] - 1] if kept[0] else 0.0)]
    kept = kept[failures[kept] > 1e-6]
    start = float(entries.min()) if entries.size else float(ages[kept[0] - 1])
    return Observed(start, ages[kept], np.cumprod(1 - hazard[kept], dtype=float), steps=not gap_counts.size)


def _possible_ages(data: LifeData, exact_ages: Floats, low: Floats, high: Floats) -> Floats:
    """The ends of Turnbull's innermost intervals, with Frydman's correction for late entry."""
    if not low.size:
        return exact_ages
    openings = np.unique(np.append(low, data.ages[~data.failed]))
    closings = np.unique(np.concatenate([high, exact_ages, data.entries]))
    closed = np.searchsorted(closings, openings, "right")
    return np.union1d(exact_ages, closings[closed[closed < len(closings)]])


def _share_out(
    known: Floats, others: Floats, first: Ints, stop: Ints, counts: Floats, on_work: Callable[[], None]
) -> tuple[Floats, Floats]:
    """The failures and the hazard at each age, after sharing each gap's failures over ages[first:stop] by EM."""
    size = len(known)

    def hazard_of(failures: Floats) -> Floats:
        at_risk = np.cumsum(failures[::-1])[::-1] + others
        return np.where(failures > 1e-12, failures / np.maximum(at_risk, np.maximum(failures, 1e-12)), 0.0)

    def spread(amounts: Floats) -> Floats:
        return np.cumsum(np.bincount(first, amounts, size + 1) - np.bincount(stop, amounts, size + 1))[:-1].clip(0)

    failures = known + spread(counts / (stop - first))
    hazard = hazard_of(failures)
    for _ in range(int(np.clip(_WORK // (size + len(counts)), 100, 5_000)) if counts.size else 0):
        on_work()
        # No gap spans an age at which every unit at risk fails, so the survival can start afresh after one.
        ended = hazard > 1 - 1e-9
        lost = np.cumsum(np.append(0.0, -np.log1p(-np.where(ended, 0.0, hazard))))[:-1]
        lost -= np.maximum.accumulate(np.where(np.append(False, ended[:-1]), lost, 0.0))
        mass = hazard * np.exp(-lost)
        total = np.append(0.0, np.cumsum(mass))
        before, failures = failures, known + mass * spread(counts / np.maximum(total[stop] - total[first], 1e-12))
        hazard = hazard_of(failures)
        if np.abs(np.cumsum(failures - before)).max() < _SETTLED * failures.sum():
            break
    return failures, hazard
