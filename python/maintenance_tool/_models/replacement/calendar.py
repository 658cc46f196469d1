"""Replacement ages that can be put in a calendar, and what each brings over a contract."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from maintenance_tool._arrays import Floats
from maintenance_tool._lifetimes.distributions import Exponential, Gamma, Lifetime, Weibull
from maintenance_tool._models.inspection.timeline import Timeline
from maintenance_tool._models.replacement.horizon import counts_by_cell

# The ages that are tried, in months. Cost is flat near the best age, so older ones may lie further apart.
MONTHS = np.r_[0.25:2:0.25, 2:4:0.5, 4:18, 18:48:3, 48:120:6, 120:360:12, 360:2401:24]
_CELLS_IN_SPREAD = 24  # between the ages by which 10% and 90% have failed
_MOST_CELLS = 2**16
_BATCH_CELLS = 2**18


class Schedule(NamedTuple):
    """What to expect at one position for each replacement age."""

    months: Floats
    planned: Floats  # replacements, each weighted by the present value of its year
    failed: Floats  # likewise
    failures: Floats  # not weighted


def wears(lifetime: Lifetime) -> bool:
    """Whether the hazard ever rises. If not, a new part is no safer than an old one."""
    if isinstance(lifetime, Weibull | Gamma):
        return bool(lifetime.shape > 1)
    return not isinstance(lifetime, Exponential)


def schedule(lifetime: Lifetime, timeline: Timeline, start_age_hours: float, cost_ratio: float) -> Schedule | None:
    """The ages worth trying for a part whose planned replacement costs this share of a failure.

    None where the life is too short or too sharp to be followed over so long a horizon.
    """
    month = timeline.hours_per_year / 12
    early, late, last = lifetime.quantile([0.1, 0.9, 0.9999])
    # In the long run no age below the mean life times the cost ratio can pay.
    youngest = lifetime.mean_life * cost_ratio / 2
    oldest = min(last, start_age_hours + timeline.horizon_hours)
    if last <= MONTHS[0] * month:
        return None
    months = MONTHS[(youngest <= MONTHS * month) & (oldest > MONTHS * month)]
    if not months.size:
        return Schedule(months, months, months, months)
    unit = 4 if months[0] < 2 else 2 if months[0] < 4 else 1
    per_month = unit * math.ceil(_CELLS_IN_SPREAD * month / (late - early) / unit)
    cells = per_month * (12 * timeline.years + months[-1])
    if cells > _MOST_CELLS:
        return None
    found = []
    for some in np.array_split(months, min(math.ceil(months.size * cells / _BATCH_CELLS), months.size)):
        ages = np.rint(some * per_month).astype(np.int64)
        planned, failed = counts_by_cell(lifetime, month / per_month, ages, timeline.horizon_hours, start_age_hours)
        weights = timeline.weights.take(np.arange(failed.shape[1]) // (12 * per_month), mode="clip")
        found.append((planned @ weights, failed @ weights, failed.sum(axis=1)))
    return Schedule(months, *np.concatenate(found, axis=1))
