"""Choosing plans from an outlook: the cheapest, the cheapest in phases, and the cheapest that meets a target."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._models.inspection.costs import Outcome, Outlook
from maintenance_tool._models.inspection.plans import best_flexible_plan, cheapest

_SLACK = 1e-9  # a figure this close to its target meets it
_RIVAL_ERRORS = 3.0  # a simulated frequency this many standard errors above the cheapest may yet be the cheapest
_MOST_RIVALS = 6


@dataclass(frozen=True)
class Target:
    """A least availability, a most failures a year, or both: over the horizon as a whole, or in every year."""

    availability: float | None = None
    failures_per_year: float | None = None
    every_year: bool = False

    def met(self, failures: Floats, hours_lost: Floats, years: Floats | float, hours_per_year: float) -> Bools:
        """Whether periods of so many years, with these failures and hours lost, meet the target."""
        met = np.ones(np.shape(failures), dtype=bool)
        if self.availability is not None:
            met &= hours_lost <= (1 - self.availability) * hours_per_year * years + _SLACK
        if self.failures_per_year is not None:
            met &= failures <= self.failures_per_year * years + _SLACK
        return met

    def met_by(self, plan: Outcome) -> bool:
        """Whether a plan's expected figures meet it."""
        timeline, failures, lost = plan.timeline, plan.yearly_failures, plan.hours_lost
        if self.every_year:
            return bool(self.met(failures, lost, timeline.spans, timeline.hours_per_year).all())
        return bool(self.met(failures.sum(), lost.sum(), timeline.years, timeline.hours_per_year))


def best_frequency(outlook: Outlook, most_visits: int) -> int:
    """The cheapest fixed frequency."""
    return int(cheapest(outlook.present_values[: most_visits + 1].sum(axis=1)))


def settled(outlook: Outlook, most_visits: int, named: Iterable[int] = (), target: Target | None = None) -> Outlook:
    """The outlook with close estimates of the named frequencies, and of every one that may be chosen."""
    outlook = outlook.sharpened(named)
    while outlook.simulator:
        costs = outlook.present_values[: most_visits + 1].sum(axis=1)
        errors = np.array([each.standard_error for each in outlook.estimates[: most_visits + 1]])
        order = np.argsort(costs, kind="stable")[:_MOST_RIVALS]
        rivals = order[costs[order] - _RIVAL_ERRORS * errors[order] <= costs.min()].tolist()
        if target and isinstance(meeting := _cheapest_of(outlook, range(most_visits + 1), target), int):
            rivals += [meeting, max(meeting - 1, 0)]
        if (closer := outlook.sharpened(dict.fromkeys(rivals))) is outlook:
            break
        outlook = closer
    return outlook


def _plans_in_phases(outlook: Outlook, costs: Floats, most_phases: int) -> list[Ints | int]:
    """The cheapest by these yearly costs. Cleaning ties a year without visits to later ones, so also try none such."""
    plans: list[Ints | int] = [best_flexible_plan(costs, outlook.timeline.spans, most_phases)]
    if outlook.machine.cleaned and len(costs) > 1:
        plans.append(1 + best_flexible_plan(costs[1:], outlook.timeline.spans, most_phases))
    return plans


def _cheapest_of(outlook: Outlook, plans: Sequence[Ints | int], target: Target | None = None) -> Ints | int | None:
    """The first of the cheapest plans that meet the target, each costed as a whole."""
    outcomes = map(outlook.outcome, plans)
    costs = np.array([plan.trmc if not target or target.met_by(plan) else np.inf for plan in outcomes])
    return plans[int(cheapest(costs))] if np.isfinite(costs).any() else None


def flexible_plan(outlook: Outlook, most_visits: int, most_phases: int) -> Ints | int | None:
    """The cheapest plan in phases. Where one year affects the next, it must also beat the best fixed frequency."""
    plans = _plans_in_phases(outlook, outlook.present_values[: most_visits + 1], most_phases)
    return (
        plans[0] if outlook.years_are_apart else _cheapest_of(outlook, [best_frequency(outlook, most_visits), *plans])
    )


def target_plan(outlook: Outlook, most_visits: int, most_phases: int, target: Target) -> Ints | int | None:
    """The cheapest frequency that meets the target; for a target in every year, the cheapest plan in phases."""
    plans: list[Ints | int] = list(range(most_visits + 1))
    if target.every_year:
        timeline, tried = outlook.timeline, slice(most_visits + 1)
        met = target.met(outlook.failures[tried], outlook.hours_lost[tried], timeline.spans, timeline.hours_per_year)
        costs = outlook.present_values[tried]
        # A year that misses the target is charged more than any whole plan costs.
        plans += _plans_in_phases(outlook, np.where(met, costs, 2 * costs.max(axis=0).sum() + 1), most_phases)
    return _cheapest_of(outlook, plans, target)
