"""Counts a plan's events, each component by the method that suits it. Nothing here knows of money."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._models.inspection.calendar import Calendar
from maintenance_tool._models.inspection.exact import Exact
from maintenance_tool._models.inspection.formula import Formula
from maintenance_tool._models.inspection.parts import FAILED, FOUND, KINDS, PLAIN_KINDS, Parts, Policy
from maintenance_tool._models.inspection.timeline import Timeline
from maintenance_tool._quote.study import Method, Plan

_KEPT_CELLS = 28_000_000  # of the plans counted; further ones are counted again when needed


class Kinds(NamedTuple):
    """Under one policy, the components that have the same events per position."""

    first: Ints  # a component of each kind
    of: Ints  # each component's kind


class Counter:
    """By formula or exactly, for the components that need no simulation. Equal components are counted once."""

    def __init__(self, parts: Parts, timeline: Timeline, overhauled: Bools, method: Method) -> None:
        self.parts, self.timeline, self.overhauled, self.method = parts, timeline, overhauled, method
        first, self._lane = parts.distinct()
        watched = np.flatnonzero(parts.monitored[first] > 0)  # these get a second lane, without their monitor
        self._bare_lane = np.arange(first.size)
        self._bare_lane[watched] = first.size + np.arange(watched.size)
        lanes = parts.take(np.append(first, first[watched]))
        self.formula = Formula(replace(lanes, monitored=lanes.monitored * (np.arange(len(lanes)) < first.size)))
        self._kinds: dict[bytes, Kinds] = {}
        self._counted: dict[Plan, tuple[Bools, Floats]] = {}  # the kinds of event that happen, and those

    def by(self, method: Method) -> Counter:
        """A counter by this method, which shares the work done so far."""
        other = copy(self)
        other.method = method
        return other

    def is_of(self, parts: Parts, timeline: Timeline, overhauled: Bools) -> bool:
        """Whether it counts these very parts, over this horizon and at this value of time."""
        return timeline == self.timeline and np.array_equal(overhauled, self.overhauled) and parts.equals(self.parts)

    @cached_property
    def exact(self) -> Exact:
        """The exact method, whose rows are the lanes."""
        return Exact(self.formula.parts, self.timeline.years)

    def lanes(self, policy: Policy) -> Ints:
        """Each component's row in the two methods."""
        return np.where(policy.monitored, self._lane, self._bare_lane[self._lane])

    @property
    def renewals(self) -> Floats:
        """Per position, by component and year, were none found early."""
        return self.formula.renewals(self.timeline.edges)[self._lane]

    def simulated(self, ruled: Bools) -> Bools:
        """The components that only simulation can count, given those that any plan replaces by a rule."""
        parts = self.parts
        if self.method == "formula":
            return parts.coupled
        return parts.coupled | ((parts.repair_quality < 1) & (parts.shows_damage | ruled))

    def _kinds_under(self, policy: Policy) -> Kinds:
        if policy.key not in self._kinds:
            rules = (policy.inspect_every, policy.replace_every, policy.replace_at_age)
            table = np.column_stack([self.lanes(policy), *rules, np.packbits(self.overhauled, axis=1)])
            _, first, kind = np.unique(table, axis=0, return_index=True, return_inverse=True)
            self._kinds[policy.key] = Kinds(first, kind.ravel())
        return self._kinds[policy.key]

    def per_position(self, plan: Plan, edges: Floats | None = None, rows: Ints | None = None) -> Floats:
        """Events by kind, component and year; or in the bins between other `edges`; or for some `rows` only."""
        first, kind = self._kinds_under(plan.policy)
        if rows is not None:
            wanted, kind = np.unique(kind[rows], return_inverse=True)
            return self._count(plan, first[wanted], self.timeline.edges if edges is None else edges)[:, kind]
        if edges is not None or self.method == "formula":
            return self._count(plan, first, self.timeline.edges if edges is None else edges)[:, kind]
        if plan not in self._counted:
            events = self._count(plan, first, self.timeline.edges)
            happens = np.asarray(events.any(axis=(1, 2)))
            if sum(kept.size for _, kept in self._counted.values()) < _KEPT_CELLS:
                self._counted[plan] = happens, events[happens]
            return events[:, kind]
        happens, kept = self._counted[plan]
        events = np.zeros((PLAIN_KINDS, kind.size, kept.shape[2]))
        events[happens] = kept[:, kind]
        return events

    def present(self, plans: Sequence[Plan], rows: Ints, weights: Floats) -> Floats:
        """By kind, row, plan and column of `weights`: events per position, each times the weight of its year."""
        policy, calendars = plans[0].policy, [each.calendar for each in plans]
        if self.method == "formula" and all(e.calendar.fixed is not None and e.policy is policy for e in plans):
            lanes, every = self.lanes(policy)[rows], policy.inspect_every[rows]
            return self.formula.weighted(calendars, lanes, every, self.timeline.edges, weights)

        def events(plan: Plan) -> Floats:
            known = self.method == "exact" and plan in self._counted
            return self.per_position(plan)[:, rows] if known else self.per_position(plan, rows=rows)

        return np.stack([events(plan) @ weights for plan in plans], axis=2)

    def _count(self, plan: Plan, rows: Ints, edges: Floats) -> Floats:
        calendar, lanes, every = plan.calendar, self.lanes(plan.policy)[rows], plan.policy.inspect_every[rows]
        if self.method == "formula":
            return self.formula.events(calendar, lanes, every, edges)
        events, exactly = np.empty((PLAIN_KINDS, rows.size, edges.size - 1)), self._needs_lattice(plan, rows, lanes)
        if (at := np.flatnonzero(exactly)).size:
            policy, overhauled = plan.policy.take(rows[at]), self.overhauled[rows[at]]
            events[:, at] = self.exact.events(calendar, lanes[at], policy, overhauled, edges)
        if (at := np.flatnonzero(~exactly)).size:
            by_formula = self.formula.events(calendar, lanes[at], every[at], edges)
            events[:, at] = self._one_find_a_visit(by_formula, calendar, rows[at], every[at], edges)
        return events

    def _needs_lattice(self, plan: Plan, rows: Ints, lanes: Ints) -> Bools:
        """Where nothing is ever found or replaced early, the formula is exact."""
        parts, policy, calendar = self.parts, plan.policy, plan.calendar
        ruled = (policy.has_rule | self.overhauled.any(axis=1) | np.isfinite(parts.past_replace_at_age))[rows]
        inspected = (calendar.share_inspected(policy.inspect_every) * calendar.times.size > 0) | (
            parts.age * parts.past_inspections > 0
        )
        early = (inspected & parts.shows_damage & ~parts.renewals_are_fixed)[rows]
        rarest = min(filter(None, calendar.frequencies), default=np.inf)
        early &= self.exact.resolves(
            lanes, np.minimum(np.maximum(policy.inspect_every[rows], 1) / rarest, calendar.end + 1 / rarest)
        )
        return (ruled | early) & ~(parts.is_rate | parts.coupled | (parts.repair_quality < 1))[rows]

    def _one_find_a_visit(self, events: Floats, calendar: Calendar, rows: Ints, every: Ints, edges: Floats) -> Floats:
        """A position holds one part, so an inspection finds at most one there, however short the life."""
        looks = (
            calendar.density[calendar.year_of(edges[:-1])] * np.diff(edges) * calendar.share_inspected(every)[:, None]
        )
        beyond = np.maximum(events[FOUND] - looks, 0.0) * ~self.parts.is_rate[rows, None]
        events[FOUND] -= beyond
        events[FAILED] += beyond
        return events


def with_all_kinds(events: Floats) -> Floats:
    """The plain kinds of event, and none of those that redundant groups add."""
    return np.concatenate([events, np.zeros((KINDS - len(events), *events.shape[1:]))])
