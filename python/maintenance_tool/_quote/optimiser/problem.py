"""What there is to choose. Components that are alike in everything are one item, and are solved once."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._models.inspection.calendar import Calendar
from maintenance_tool._models.inspection.exact import Routine
from maintenance_tool._models.inspection.parts import PLAIN_KINDS, Policy
from maintenance_tool._models.replacement.calendar import wears
from maintenance_tool._quote.choice import Sweep
from maintenance_tool._quote.costing import Costing
from maintenance_tool._quote.prices import Event, Measure, by_kind
from maintenance_tool._quote.study import Plan

MULTIPLES = (0, 1, 2, 3, 4, 6, 8, 12)  # a component is inspected on every so many visits; 0 is never
_FEW_ITEMS = 12


class Ways(NamedTuple):
    """The ways to watch the items, before any rule. Each item's are together, the simplest first."""

    item: Ints
    every: Ints
    monitored: Bools


class Problem:
    """The items, their ways, and what they add to the cost, the failures and the hours lost."""

    def __init__(self, costing: Costing, sweep: Sweep) -> None:
        self.costing, self.sweep, self.study = costing, sweep, costing.study
        study, counter, tariff = costing.study, costing.counter, costing.tariff
        parts, policy, (open_every, open_rule, open_monitor) = counter.parts, study.policy, study.open_choices
        self.weights, count = study.timeline.weights, len(parts)
        free = np.flatnonzero(~costing.simulated & (parts.positions > 0))
        machines = study.machines.count[study.components.machine]
        own = [tariff.cost.rates.get(event, 0.0) * machines for event in (Event.INSPECTED, Event.MONITOR_YEAR)]
        lost = np.nan_to_num(by_kind(tariff.hours_lost.rates, count)[:PLAIN_KINDS])
        table = np.column_stack([
            counter.lanes(policy), *policy.arrays().values(), *study.open_choices,
            np.packbits(study.overhauled, axis=1),
            *(each / np.maximum(parts.positions, 1) for each in own), lost.T,
            *(values.T for values, _ in tariff.values),
        ])[free]  # fmt: skip
        _, first, item = np.unique(np.nan_to_num(table, posinf=-1), axis=0, return_index=True, return_inverse=True)
        self.rows, self._free, self._item = free[first], free, item.ravel()
        self.positions, self._inspecting, self._monitoring = (
            np.bincount(self._item, each[free], first.size) for each in (parts.positions, *own)
        )
        rows, years = self.rows, self.weights.size
        # What one event for each position brings, by item, kind and year.
        self.costs = self._per_item(tariff.cost, self.weights)
        self.failures, self.hours_lost = (
            self._per_item(each, np.ones(years)) for each in (tariff.failures, tariff.hours_lost)
        )

        aging = np.fromiter((not parts.is_rate[row] and wears(parts.life(row)) for row in rows.tolist()), np.bool_)  # type: ignore[arg-type]
        self.may_have_rule = aging & (open_rule & (parts.repair_quality == 1) & ~parts.renewals_are_fixed)[rows]
        self.ways = self._ways(open_every[rows], open_monitor[rows])
        with_and_without = (counter.lanes(self.policy_of(0, each))[rows[self.ways.item]] for each in (True, False))
        self._lanes = np.where(self.ways.monitored, *with_and_without)
        # The monitors' shared costs fall away only if every monitor may be left out.
        self.monitors_are_optional = bool(
            parts.monitored.any() and (open_monitor & ~costing.simulated)[parts.monitored > 0].all()
        )
        self.is_small = rows.size <= _FEW_ITEMS

    def _per_item(self, measure: Measure, weights: Floats) -> Floats:
        pieces = ((by_kind(rates, len(self.study.parts)), factors) for rates, factors in measure.pieces(weights.size))
        each = sum(
            np.multiply.outer(values[:PLAIN_KINDS, self.rows].T, weights * factors) for values, factors in pieces
        )
        return np.nan_to_num(each) * self.positions[:, None, None]

    def _ways(self, open_every: Bools, open_monitor: Bools) -> Ways:
        parts, typed = self.study.parts, self.study.policy.inspect_every
        ways = [
            (item, every, monitored)
            for item, row in enumerate(self.rows.tolist())
            for monitored in ((False, True) if open_monitor[item] else (True,))
            for every in ((MULTIPLES if parts.shows_damage[row] else (0,)) if open_every[item] else (typed[row],))
        ]
        item, every, monitored = np.array(ways, dtype=np.int64).reshape(-1, 3).T
        return Ways(item, every, monitored > 0)

    def has_monitor(self, ways: Ints) -> Bools:
        """Whether a monitor is fitted in these ways."""
        return self.ways.monitored[ways] & (self.study.parts.monitored[self.rows[self.ways.item[ways]]] > 0)

    def standing(self, calendar: Calendar) -> Floats:
        """By way: the cost of its own inspections and monitor."""
        ways, a_year = self.ways, self.study.timeline.spans @ self.weights
        multiples, which = np.unique(ways.every, return_inverse=True)
        looks = np.array([calendar.by_year(calendar.inspections(every)) @ self.weights for every in multiples.tolist()])
        watched = self.has_monitor(np.arange(ways.item.size))
        return looks[which] * self._inspecting[ways.item] + watched * self._monitoring[ways.item] * a_year

    @property
    def monitor_outlay(self) -> float:
        """The present value of what all monitors share."""
        rates, a_year = self.costing.tariff.cost.rates, self.study.timeline.spans @ self.weights
        return float(np.sum(rates.get(Event.MONITORS_BOUGHT, 0.0) + rates.get(Event.MONITORS_YEAR, 0.0) * a_year))

    def as_typed(self, visits: float) -> Floats:
        """Each item's events per position under the typed policy, by item, kind and year."""
        return self.costing.counter.per_position(self.sweep[visits].plan)[:, self.rows].swapaxes(0, 1)

    def beyond_items(self, visits: float) -> tuple[float, Floats, Floats]:
        """The cost, and the failures and hours lost by year, that no choice for an item changes."""
        cost, events, calendar = self.sweep[visits], self.as_typed(visits), self.sweep[visits].plan.calendar
        multiples = self.study.policy.inspect_every[self.rows]
        looks = {
            every: calendar.by_year(calendar.inspections(every)) @ self.weights for every in set(multiples.tolist())
        }
        own = self._inspecting @ np.array([looks[every] for every in multiples.tolist()])
        own += self._monitoring.sum() * (self.study.timeline.spans @ self.weights)
        failures, lost = (np.einsum("iky,iky->y", events, each) for each in (self.failures, self.hours_lost))
        return (
            cost.trmc - float(np.sum(events * self.costs)) - own,
            cost.yearly_failures - failures,
            np.nan_to_num(cost.hours_lost) - lost,
        )

    def policy_of(self, every: Ints | int, monitored: Bools | bool, rules: Floats | None = None) -> Policy:
        """The typed policy with these choices for the items. `rules` has their calendars and ages, or NaN as typed."""
        typed, columns = self.study.policy, {}
        chosen = {"inspect_every": every, "monitored": monitored}
        chosen |= {} if rules is None else {"replace_every": rules[:, 0], "replace_at_age": rules[:, 1]}  # type: ignore[dict-item]
        for name, values in chosen.items():
            columns[name] = column = getattr(typed, name).copy()
            wanted = np.broadcast_to(values, self.rows.size)[self._item]
            column[self._free] = np.where(wanted == wanted, wanted, column[self._free])
        return replace(typed, **columns)

    def events(self, visits: float, ways: Ints) -> Floats:
        """Per position, by way, kind and year, with no rule but the typed ones."""
        calendar, counter = self.sweep[visits].plan.calendar, self.costing.counter
        item, every, monitored = (each[ways] for each in self.ways)
        events, same = self.as_typed(visits)[item], self.is_as_typed(visits, ways)
        for multiple, watched in set(zip(every[~same].tolist(), monitored[~same].tolist(), strict=True)):
            at = np.flatnonzero(~same & (every == multiple) & (monitored == watched))
            plan = Plan(calendar, self.policy_of(multiple, watched))
            events[at] = counter.per_position(plan, rows=self.rows[item[at]]).swapaxes(0, 1)
        return events

    def is_as_typed(self, visits: float, ways: Ints) -> Bools:
        """The ways whose events the sweep has counted."""
        rows = self.rows[self.ways.item[ways]]
        alike = (self.ways.every[ways] == self.study.policy.inspect_every[rows]) | ~self.study.parts.shows_damage[rows]
        return self.ways.monitored[ways] & (alike | (visits == 0))

    def lanes(self, ways: Ints) -> Ints:
        """Each way's row in the exact method."""
        return self._lanes[ways]

    def lattices(self, ways: Ints) -> int:
        """About how many it takes to count these ways."""
        return len(set(zip(self.ways.every[ways], self.costing.counter.exact.kinds[self._lanes[ways]], strict=True)))

    def routines(self, calendar: Calendar, ways: Ints, by_age: bool) -> Iterator[tuple[Ints, Routine, Floats]]:
        """These ways in batches that share a lattice, each with the times of its overhauls."""
        lanes, overhauled = self.lanes(ways), self.study.overhauled[self.rows[self.ways.item[ways]]]
        for every in np.unique(self.ways.every[ways]).tolist():
            same = np.flatnonzero(self.ways.every[ways] == every)
            alike = overhauled[same][:, overhauled[same].any(axis=0)].T
            for places, routine in self.costing.counter.exact.routines(calendar, lanes[same], every, by_age, *alike):
                yield ways[same[places]], routine, np.flatnonzero(overhauled[same[places[0]]]).astype(float)

    def least_by_item(self, ways: Ints, values: Floats) -> Floats:
        """The least of some ways' values for each item; infinite where it has none."""
        least = np.full(self.rows.size, np.inf)
        np.minimum.at(least, self.ways.item[ways], values)
        return least


def valued(events: Floats, values: Floats) -> Floats:
    """Events times their values, both by row, kind and year."""
    return np.einsum("iky,iky->i", events, values)
