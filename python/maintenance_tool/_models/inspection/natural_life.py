"""From the time between replacements, which inspections cut short, back to the life that a part would have had."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from maintenance_tool._arrays import Floats
from maintenance_tool._models.inspection.calendar import Calendar
from maintenance_tool._models.inspection.exact import Exact
from maintenance_tool._models.inspection.parts import Parts, Policy
from maintenance_tool._models.inspection.wear import repairs_by

_MOST_LONGER = 4.0
_ROUNDS = 5


def natural_life_factors(parts: Parts, frequency: float, years: float) -> Floats:
    """How many times longer each life must be, for these visits to bring the renewals that the given life has alone.

    The renewals are those of a new machine in so many years.
    """
    new = replace(parts, age_hours=np.array(0.0), monitored=np.array(0.0), cleaning_factor=np.array(1.0))
    recorded = repairs_by(replace(new, repair_quality=np.array(1.0)), years * parts.hours_per_year[:, None])[:, 0]
    calendar, rows = Calendar.of(frequency, years), np.arange(len(parts))
    policy, none = Policy(np.ones(rows.size, dtype=np.int64)), np.zeros((rows.size, 1), dtype=bool)

    def excess(log_factor: Floats) -> Floats:
        exact = Exact(replace(new, life_factor=np.exp(log_factor)), years)
        renewals = exact.events(calendar, rows, policy, none, np.array([0.0, years])).sum(axis=(0, 2))
        return np.log((renewals + 1e-12) / (recorded + 1e-12))

    before, now = np.zeros(rows.size), np.full(rows.size, 0.1)
    excess_before = excess(before)
    for _ in range(_ROUNDS):  # the secant method
        excess_now = excess(now)
        slope = np.divide(excess_now - excess_before, now - before, out=np.full(rows.size, -1.0), where=now != before)
        before, excess_before = now, excess_now
        now = np.clip(now - excess_now / np.minimum(slope, -0.05), 0.0, np.log(_MOST_LONGER))
    return np.exp(now)
