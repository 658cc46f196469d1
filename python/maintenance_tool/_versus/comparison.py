"""The figures of a comparison. Amounts are present values, by slot: the start, and then each year."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from maintenance_tool._arrays import Floats
from maintenance_tool._models.inspection.timeline import Timeline
from maintenance_tool._quote.offering import Offered
from maintenance_tool._quote.solution import Solution
from maintenance_tool._quote.study import Study

_SAME = 1e-9  # relative differences below this are none
_SAME_YEARS = 1e-6


@dataclass(frozen=True, eq=False)
class Ownership:
    """What an owner pays."""

    lines: list[tuple[str, Floats]]
    terms: Floats  # by term of the maintenance cost, with all work billed by use
    fee: Floats  # what a fee adds to that: itself, less the work that it covers

    @cached_property
    def cumulative(self) -> Floats:
        """From the start to the end of each year."""
        return np.cumsum(sum((values for _, values in self.lines), self.terms.sum(axis=0) + self.fee))

    @property
    def total(self) -> float:
        """Over the horizon."""
        return float(self.cumulative[-1])


@dataclass(frozen=True, eq=False)
class Alternative:
    """A study's proposal; and the offer that heads its quote, if that has a fee with a price."""

    name: str
    solution: Solution
    offered: Offered | None

    @property
    def study(self) -> Study:
        """What was solved."""
        return self.solution.study

    def ownership(self, with_fee: bool) -> Ownership:
        """After the contract's term, the offer's plan goes on and is billed by use."""
        timeline, proposed, offered = self.study.timeline, self.solution.proposed, self.offered
        costs, upfront, fee = proposed.costs, proposed.upfront, np.zeros(timeline.edges.size)
        if with_fee and offered and offered.price:
            years = offered.price.offered_by_year.size
            later = self.solution.plan_named(offered.offer.plan).costs[:, years:]
            costs, upfront = np.hstack([offered.cost.costs[:, :years], later]), offered.cost.upfront
            covered = (offered.covered * timeline.weights)[:years]
            fee[1 : years + 1] = offered.price.offered_by_year * timeline.discount[:years] - covered
        lines = [(line.name, line.present_values(timeline)) for line in self.study.cost_lines]
        return Ownership(lines, np.column_stack([upfront, costs * timeline.weights]), fee)


class Comparison:
    """Alternatives in one currency and at one discount rate, billed by use or with their fees."""

    def __init__(self, alternatives: Sequence[Alternative], with_fees: bool) -> None:
        self.alternatives, self.with_fees = alternatives, with_fees
        self.costs = [each.ownership(with_fees) for each in alternatives]
        self.timelines = [each.study.timeline for each in alternatives]
        self.shortest = min(each.years for each in self.timelines)
        self.same_horizon = max(each.years for each in self.timelines) - self.shortest < _SAME_YEARS
        self.annuities = np.array([self._annuity(each) for each in self.timelines])
        self.totals = np.array([each.total for each in self.costs])
        self.annual = self.totals / self.annuities
        self.best, self.next_best = np.argsort(self.annual, kind="stable")[:2].tolist()

    def _annuity(self, timeline: Timeline) -> float:
        """A level amount would load the longer horizon with its later, inflated years. So where horizons differ, the
        annual cost is at today's prices, and grows alike for all: with the first study's inflation."""
        if self.same_horizon:
            return timeline.annuity
        growth = (1 + self.timelines[0].inflation_rate) ** timeline.middles
        return float(timeline.spans * growth @ timeline.discount)

    @property
    def divisors(self) -> Floats:
        """What makes present values comparable: nothing over one horizon, and else the annuity."""
        return np.ones(self.totals.size) if self.same_horizon else self.annuities

    @property
    def saving(self) -> float:
        """Of the cheapest on the next: in all over one horizon, and else a year."""
        best, other = (self.totals / self.divisors)[[self.best, self.next_best]].tolist()
        return 0.0 if math.isclose(best, other, rel_tol=_SAME) else other - best

    @cached_property
    def leads(self) -> list[bool]:
        """In each slot that all horizons share: whether the cheapest has so far cost no more than any other."""
        slots = self.timelines[0].edges.size if self.same_horizon else math.floor(self.shortest + _SAME_YEARS) + 1
        so_far = np.array([each.cumulative[:slots] for each in self.costs])
        return (so_far[self.best] <= so_far.min(axis=0) + _SAME * np.abs(so_far).max()).tolist()

    @property
    def break_even_year(self) -> int | None:
        """The year in which the cheapest draws level for good. None if it was never behind, or still is at the end."""
        if not self.saving or all(self.leads) or not self.leads[-1]:
            return None
        return len(self.leads) - self.leads[::-1].index(False)
