"""When a plan uses its parts: on which visit, and between visits."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._models.inspection.calendar import INSTANT, renewal_times
from maintenance_tool._models.inspection.parts import FAILED, FOUND, MONITORED, SCHEDULED
from maintenance_tool._quote.prices import USES_A_PART, Event
from maintenance_tool._quote.solution import Solution

_BINS_A_YEAR = 12


class Demand(NamedTuple):
    """The parts used by some components, over all their positions."""

    single: Floats  # by component and bin: one by one, between visits
    batches: Floats  # by component and date: what inspections find and age rules replace
    certain: Floats  # by component and date: what the calendar and overhauls replace


class Timing:
    """The proposal's demand, in bins that hold at most one visit. `dates` are its visits, trips and overhauls."""

    def __init__(self, solution: Solution) -> None:
        study, self._solution, self._plan = solution.study, solution, solution.proposed.plan
        calendar, self._timeline = self._plan.calendar, study.timeline
        rules = np.column_stack([self._plan.policy.replace_every, study.overhauled])
        _, first, kind = np.unique(np.nan_to_num(rules, posinf=-1), axis=0, return_index=True, return_inverse=True)
        renewals = [renewal_times(calendar, float(rules[row, 0]), study.overhauled[row]) for row in first]
        dates = np.sort(np.concatenate([calendar.times, *renewals]))
        self.dates = dates[np.diff(dates, prepend=-1.0) > INSTANT]
        self._renewed = np.zeros((first.size, self.dates.size))
        for flags, times in zip(self._renewed, renewals, strict=True):
            flags[self.place_of(times)] = 1
        self._rule = kind.ravel()

        between = (calendar.times[1:] + calendar.times[:-1]) / 2
        crowded = np.array(calendar.frequencies) > _BINS_A_YEAR
        months = np.arange(self._timeline.years * _BINS_A_YEAR) / _BINS_A_YEAR
        cuts = [between[crowded[calendar.year_of(between)]], months[~crowded[calendar.year_of(months)]]]
        edges = np.sort(np.concatenate([*cuts, self._timeline.edges]))
        self.edges = edges[np.diff(edges, prepend=-1.0) > 1e-6]
        self.edges[-1] = self._timeline.years

    def place_of(self, times: Floats) -> Ints:
        """Where these times stand among the dates."""
        return np.searchsorted(self.dates, times - INSTANT)

    def renewed_on(self, date: int) -> Bools:
        """The components whose positions are all renewed on one of the dates."""
        return self._renewed[self._rule, date] > 0

    def of(self, rows: Ints) -> Demand:
        """The demand of these components. Each year's total is the ledger's."""
        solution, calendar, policy = self._solution, self._plan.calendar, self._plan.policy
        count, positions = len(solution.study.parts), solution.study.parts.positions[rows, None]
        events = solution.costing.counter.per_position(self._plan, self.edges, rows) * positions
        events[:, solution.costing.simulated[rows]] = 0  # these are known by year only, and are spread evenly
        bin_year, date_year = calendar.year_of(self.edges[:-1]), calendar.year_of(self.dates)
        own_bin = np.searchsorted(self.edges, self.dates + INSTANT) - 1
        certain = self._renewed[self._rule[rows]] * positions

        def yearly(*kinds: Event) -> Floats:
            return solution.ledger.count(kinds, count)[rows]

        def shared_out(totals: Floats, weights: Floats, allowed: Floats, year: Ints) -> Floats:
            weights = (weights + 1e-12) * allowed
            sums = weights @ (year[:, None] == np.arange(totals.shape[1]))
            return weights * np.divide(totals, sums, out=np.zeros(totals.shape), where=sums > 0)[:, year]

        intervals, which = np.unique(policy.inspect_every[rows], return_inverse=True)
        inspected = np.array([self._flags(calendar.inspections(every)) for every in intervals.tolist()])[which]
        found = shared_out(yearly(Event.FOUND), events[FOUND][:, own_bin], inspected, date_year)
        in_year = date_year[:, None] == np.arange(self._timeline.spans.size)
        by_age = np.maximum(yearly(Event.SCHEDULED) - certain @ in_year, 0.0)
        weights = np.maximum(events[SCHEDULED][:, own_bin] - certain, 0.0)
        batches = found + shared_out(by_age, weights, self._flags(calendar.times), date_year)
        rest = np.maximum(yearly(*USES_A_PART) - (batches + certain) @ in_year, 0.0)
        widths = np.diff(self.edges)
        single = shared_out(rest, (events[FAILED] + events[MONITORED]) / widths, widths, bin_year)
        return Demand(single, batches, certain)

    def _flags(self, times: Floats) -> Floats:
        return np.bincount(self.place_of(times), minlength=self.dates.size).astype(float)
