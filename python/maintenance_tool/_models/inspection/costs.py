"""Total relevant maintenance cost (TRMC) of each inspection frequency, by component and year.

With N renewals, a share Y of them caught by z visits a year, and a part's price C:

    TRMC = years * z * C_insp + N * Y * (C_prev + C) + N * (1 - Y) * (C_emer + C) + N * (1 - Y) * C_down
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._lifetimes.rates import Life
from maintenance_tool._lifetimes.renewal import renewal_table
from maintenance_tool._models.inspection.timeline import Timeline

TERMS = ("inspection", "preventive", "emergency", "downtime")


def preventive_fraction(crt_months: ArrayLike, inspections_per_year: ArrayLike) -> Floats:
    """Share of worn parts that a visit finds before they fail: min(CRT * z / 12, 1)."""
    return np.minimum(np.multiply(crt_months, inspections_per_year) / 12, 1.0)


@dataclass(frozen=True)
class Machine:
    """Components in series. Each array has one element per component; costs are per event, at today's prices."""

    lives: Sequence[Life]
    positions: Floats
    unit_price: Floats
    crt_months: Floats
    preventive_cost: Floats
    emergency_cost: Floats
    downtime_cost: Floats
    downtime_hours: Floats  # NaN where unknown, which leaves availability unknown
    inspection_cost: float


@dataclass(frozen=True)
class Outcome:
    """What one plan is expected to bring, year by year."""

    timeline: Timeline
    visits: Ints  # inspections a year
    costs: Floats  # by term and year, at today's prices
    yearly_failures: Floats
    hours_lost: Floats

    @property
    def terms(self) -> Floats:
        """The present value of each of the four terms."""
        return self.costs @ self.timeline.weights

    @property
    def trmc(self) -> float:
        """The present value of all four."""
        return float(self.terms.sum())

    @property
    def failures(self) -> float:
        """Failures over the horizon."""
        return float(self.yearly_failures.sum())

    @property
    def availability(self) -> float:
        """The share of operating hours not lost."""
        return float(np.maximum(1 - self.hours_lost.sum() / self.timeline.horizon_hours, 0.0))


@dataclass(frozen=True)
class Outlook:
    """Expected events and costs at 0, 1, 2, ... visits a year. A year's cost depends on that year's visits alone."""

    machine: Machine
    timeline: Timeline
    per_position: Floats  # renewals by component and year
    caught: Floats  # preventive fraction by component and frequency
    costs: Floats  # by term, frequency and year, at today's prices
    failures: Floats  # by frequency and year
    hours_lost: Floats  # likewise

    @property
    def renewals(self) -> Floats:
        """Renewals at all positions, by component and year."""
        return self.per_position * self.machine.positions[:, None]

    @property
    def present_values(self) -> Floats:
        """The present value of each year's cost, by frequency and year."""
        return self.costs.sum(axis=0) * self.timeline.weights

    def outcome(self, visits: ArrayLike) -> Outcome:
        """The outcome of one frequency throughout, or of one for each year."""
        years = np.arange(self.timeline.spans.size)
        plan = np.broadcast_to(np.asarray(visits, dtype=np.int64), years.shape)
        return Outcome(
            self.timeline, plan, self.costs[:, plan, years], self.failures[plan, years], self.hours_lost[plan, years]
        )

    def by_component(self, visits: Ints) -> tuple[Floats, Floats, Floats]:
        """A plan's preventive fractions, failures and costs at today's prices, by component and year.

        The visits are shared, so their cost is in no component's.
        """
        machine, caught = self.machine, self.caught[:, visits]
        failures = self.renewals * (1 - caught)
        planned = (machine.preventive_cost + machine.unit_price)[:, None]
        unplanned = (machine.emergency_cost + machine.unit_price + machine.downtime_cost)[:, None]
        return caught, failures, self.renewals * caught * planned + failures * unplanned


def yearly_renewals(lives: Sequence[Life], timeline: Timeline) -> Floats:
    """Renewals per position by component and year: differences of M at the machine's ages."""
    return np.maximum(np.diff(renewal_table(lives, timeline.ages), axis=1), 0.0)


def outlook(machine: Machine, timeline: Timeline, most_visits: int, per_position: Floats | None = None) -> Outlook:
    """Evaluate every frequency up to `most_visits`. Pass `per_position` to reuse renewal counts."""
    if per_position is None:
        per_position = yearly_renewals(machine.lives, timeline)
    visits = np.arange(most_visits + 1)
    renewals = per_position * machine.positions[:, None]
    caught = preventive_fraction(machine.crt_months[:, None], visits)
    found, missed = caught.T, 1 - caught.T
    costs = np.stack(
        [
            np.outer(visits, timeline.spans) * machine.inspection_cost,
            found * (machine.preventive_cost + machine.unit_price) @ renewals,
            missed * (machine.emergency_cost + machine.unit_price) @ renewals,
            missed * machine.downtime_cost @ renewals,
        ]
    )
    hours_lost = missed * machine.downtime_hours @ renewals
    return Outlook(machine, timeline, per_position, caught, costs, missed @ renewals, hours_lost)
