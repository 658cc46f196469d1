"""Total relevant maintenance cost (TRMC) of each inspection frequency, by component and year.

With N renewals, a share Y of them caught by z visits a year, and a part's price C:

    TRMC = years * z * C_insp + N * Y * (C_prev + C) + N * (1 - Y) * (C_emer + C) + N * (1 - Y) * C_down

The machine's options change N, Y and the cost of each event. Where positions affect each other, the events are
simulated instead.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._models.inspection.detection import preventive_fraction
from maintenance_tool._models.inspection.machine import FAILED, FOUND, KINDS, MONITORED, Machine
from maintenance_tool._models.inspection.simulation import Estimate, Progress, Simulator, no_progress
from maintenance_tool._models.inspection.timeline import Timeline
from maintenance_tool._models.inspection.wear import yearly_renewals, yearly_repairs

__all__ = ["RUNS", "TERMS", "Machine", "Outcome", "Outlook", "outlook", "preventive_fraction", "yearly_renewals"]

TERMS = ("inspection", "preventive", "emergency", "downtime")
RUNS = 10_000


@dataclass(frozen=True)
class Outcome:
    """What one plan is expected to bring, year by year. Monitors and training count as inspection costs."""

    timeline: Timeline
    visits: Ints  # inspections a year
    costs: Floats  # by term and year, at today's prices
    yearly_failures: Floats
    hours_lost: Floats
    billed: Floats  # the visits, labour and parts that the supplier provides, by year and at today's prices
    upfront: float  # paid at the start, for monitors
    standard_error: float | None  # of the TRMC, where it is simulated

    @property
    def terms(self) -> Floats:
        """The present value of each of the four terms."""
        return self.costs @ self.timeline.weights + np.array([self.upfront, 0, 0, 0])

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


def standing_totals(machine: Machine, timeline: Timeline, visits: Ints) -> Floats:
    """What visits and yearly costs bring whatever happens: the inspection term, then the fields of a `Tariff`."""
    count = visits * timeline.spans
    paid, stopped, none = count * machine.inspection_cost, count * machine.inspection_stop_hours, 0 * count
    inspection = paid + machine.yearly_cost * timeline.spans
    return np.stack([inspection, none, none, stopped * machine.downtime_rate, none, stopped, paid])


@dataclass(frozen=True)
class Outlook:
    """Expected events and costs at 0, 1, 2, ... visits a year."""

    machine: Machine
    timeline: Timeline
    per_position: Floats  # renewals by component and year, by formula
    unvisited: Floats  # the same with no visits, and so no cleaning
    caught: Floats  # preventive fraction by component and frequency, with the monitors' share, by formula
    simulator: Simulator | None = None
    estimates: Sequence[Estimate] = ()  # by frequency; these stand in for the formulas of the simulated components

    @property
    def renewals(self) -> Floats:
        """Renewals at all positions, by component and year."""
        return self.per_position * self.machine.positions[:, None]

    @property
    def years_are_apart(self) -> bool:
        """Whether a year's events depend on that year's visits alone."""
        return not (self.machine.cleaned or self.simulator)

    def totals(self, values: Floats) -> Floats:
        """The sum of each of `values` (by value, kind and component) over the events, by value, frequency and year."""
        machine = self.machine
        positions = np.where(machine.simulated, 0.0, machine.positions)[:, None]
        monitored, caught = machine.monitored, self.caught.T
        shares = {FOUND: caught - monitored, MONITORED: monitored, FAILED: 1 - caught}
        renewals, unvisited = self.per_position * positions, self.unvisited * positions
        result = np.zeros((len(values), len(caught), self.timeline.spans.size))
        for total, value in zip(result, values, strict=True):
            for kind, share in shares.items():
                if value[kind].any() and share.any():
                    each = np.atleast_2d(share * value[kind])
                    total[0] += each[0] @ unvisited
                    total[1:] += (each if kind == MONITORED else each[1:]) @ renewals
        if self.simulator:
            own = values[:, :, self.simulator.rows]
            result += np.stack([np.tensordot(own, each.events, 2) for each in self.estimates], axis=1)
        return result

    @cached_property
    def _table(self) -> Floats:
        """The rows of `standing_totals`, with the events added, by frequency and year."""
        table = standing_totals(self.machine, self.timeline, np.arange(self.caught.shape[1])[:, None])
        table[1:] += self.totals(np.array(self.machine.tariff))
        return table

    @property
    def costs(self) -> Floats:
        """By term, frequency and year, at today's prices."""
        return self._table[:4]

    @property
    def failures(self) -> Floats:
        """By frequency and year."""
        return self._table[4]

    @property
    def hours_lost(self) -> Floats:
        """By frequency and year."""
        return self._table[5]

    @property
    def present_values(self) -> Floats:
        """The present value of each year's cost, by frequency and year."""
        return self.costs.sum(axis=0) * self.timeline.weights

    def _plan(self, visits: ArrayLike) -> Ints:
        return np.broadcast_to(np.asarray(visits, dtype=np.int64), self.timeline.spans.shape)

    def _estimate(self, plan: Ints) -> Estimate:
        assert self.simulator
        return self.estimates[plan[0]] if plan.min() == plan.max() else self.simulator.closely(plan)

    def events(self, visits: ArrayLike) -> Floats:
        """A plan's expected events, by kind, component and year."""
        machine, plan = self.machine, self._plan(visits)
        renewals = self.per_position if plan.all() else self.unvisited
        if machine.cleaned and plan.any() and not plan.all():
            renewals = yearly_repairs(machine, self.timeline, plan > 0)
        caught, monitored = self.caught[:, plan], machine.monitored[:, None]
        events = np.zeros((KINDS, *caught.shape))
        events[FOUND], events[MONITORED], events[FAILED] = caught - monitored, monitored, 1 - caught
        events *= renewals * machine.positions[:, None]
        if self.simulator:
            events[:, self.simulator.rows] = self._estimate(plan).events
        return events

    def outcome(self, visits: ArrayLike) -> Outcome:
        """The outcome of one frequency throughout, or of one for each year."""
        machine, plan = self.machine, self._plan(visits)
        if self.years_are_apart or plan.min() == plan.max():
            rows = self._table[:, plan, np.arange(plan.size)]
        else:
            rows = standing_totals(machine, self.timeline, plan)
            rows[1:] += np.tensordot(np.array(machine.tariff), self.events(plan), 2)
        error = self._estimate(plan).standard_error if self.simulator else None
        return Outcome(self.timeline, plan, rows[:4], rows[4], rows[5], rows[6], machine.monitor_investment, error)

    def by_component(self, visits: Ints) -> tuple[Floats, Floats, Floats]:
        """A plan's preventive fractions, failures and costs at today's prices, by component and year.

        The visits are shared, so their cost is in no component's.
        """
        events = self.events(visits)
        renewals, planned = events.sum(axis=0), events[FOUND] + events[MONITORED]
        caught = np.divide(planned, renewals, out=self.caught[:, visits], where=renewals > 0)
        return caught, events[FAILED], np.einsum("kc,kcy->cy", self.machine.tariff.cost, events)

    def sharpened(self, frequencies: Iterable[int]) -> Outlook:
        """The outlook with close estimates of these frequencies; itself, if it has them or needs none."""
        simulator = self.simulator
        rough = [z for z in frequencies if simulator and self.estimates[z].runs < simulator.close_runs]
        if not simulator or not rough:
            return self
        estimates = list(self.estimates)
        for done, visits in enumerate(rough, 1):
            estimates[visits] = simulator.closely(self._plan(visits))
            simulator.progress("Simulating the likely plans", done, len(rough))
        return replace(self, estimates=estimates)


def outlook(
    machine: Machine,
    timeline: Timeline,
    most_visits: int,
    per_position: Floats | None = None,
    *,
    runs: int = RUNS,
    seed: int = 0,
    progress: Progress = no_progress,
) -> Outlook:
    """Evaluate every frequency up to `most_visits`. Pass `per_position` to reuse renewal counts."""
    if per_position is None:
        per_position = yearly_repairs(machine, timeline)
    unvisited = yearly_repairs(machine, timeline, visited=False) if machine.cleaned else per_position
    formulas = Outlook(machine, timeline, per_position, unvisited, caught_shares(machine, most_visits))
    if not machine.simulated.any():
        return formulas
    simulator = Simulator(machine, timeline, per_position, runs, seed, progress)
    return replace(formulas, simulator=simulator, estimates=simulator.screen(most_visits))


def caught_shares(machine: Machine, most_visits: int) -> Floats:
    """The share of renewals that a monitor or a visit catches, by component and frequency."""
    crt, detection, distribution, variation, monitored = (
        each[:, None]
        for each in (
            machine.crt_months, machine.detection, machine.crt_distribution, machine.crt_variation, machine.monitored,
        )
    )  # fmt: skip
    found = preventive_fraction(crt, np.arange(most_visits + 1), detection, distribution, variation)
    return np.minimum(monitored + (1 - monitored) * found, 1.0)
