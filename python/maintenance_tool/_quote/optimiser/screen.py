"""Quick and low guesses of what each way can cost, which tell the search where to look."""

from __future__ import annotations

import math

import numpy as np

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._models.inspection.calendar import Calendar
from maintenance_tool._models.inspection.floor import floors
from maintenance_tool._models.inspection.parts import FAILED, SCHEDULED
from maintenance_tool._quote.optimiser.problem import Problem, valued

_SHARES = np.array([0.0, 0.02, 0.08, 0.3, 1.0])  # of the renewals that are failures
_CHANCES_IN_SPACING, _MOST_CHANCES = 1.5, 365
_TYPED_RULE, _OFF_THE_SWEEP = 0.8, 0.98  # how much lower a way may lie than the frequencies beside it


class Screen:
    """For one set of `values` of the events, by item, kind and year.

    What a rule can save depends mostly on the share of renewals that are failures. So each item's floor is found once,
    with no inspections, for a few such shares. It is concave in the share, and a straight line between them lies below.
    """

    def __init__(self, problem: Problem, values: Floats) -> None:
        self._problem, self._values = problem, values
        self._ratios = np.ones((problem.rows.size, _SHARES.size))
        self._unwatched = problem.events(0, np.unique(problem.ways.item, return_index=True)[1])
        self._typed = np.array([valued(problem.as_typed(visits), values) for visits in problem.sweep])
        self._find_ratios()

    def _find_ratios(self) -> None:
        problem, values, counter = self._problem, self._values, self._problem.costing.counter
        items = np.flatnonzero(
            problem.may_have_rule & (values[:, FAILED].sum(axis=1) > values[:, SCHEDULED].sum(axis=1))
        )
        lanes = counter.lanes(problem.policy_of(0, False))[problem.rows[items]]
        overhauled, spacing, done = problem.study.overhauled[problem.rows[items]], counter.exact.spacing[lanes], 0
        for each in np.unique(spacing).tolist():
            same = np.flatnonzero(spacing == each)
            calendar = Calendar.of(
                min(math.ceil(_CHANCES_IN_SPACING / each), _MOST_CHANCES), problem.study.timeline.years
            )
            alike = overhauled[same][:, overhauled[same].any(axis=0)].T
            for places, routine in counter.exact.routines(calendar, lanes[same], 0, True, *alike):
                some, overhauls = items[same[places]], np.flatnonzero(overhauled[same[places[0]]]).astype(float)
                mixed = np.repeat(values[some], _SHARES.size - 1, axis=0)
                shares = np.tile(_SHARES[1:], some.size)[:, None]
                mixed[:, FAILED] = shares * mixed[:, FAILED] + (1 - shares) * mixed[:, SCHEDULED]
                mixed[:, :FAILED] = mixed[:, FAILED, None]
                least = floors(routine, np.repeat(np.arange(some.size), _SHARES.size - 1), mixed, overhauls)
                plain = valued(np.repeat(self._unwatched[some], _SHARES.size - 1, axis=0), mixed)
                self._ratios[some, 1:] = np.minimum(least / np.maximum(plain, 1e-300), 1.0).reshape(some.size, -1)
                problem.costing.progress("Finding where a rule can pay", done := done + some.size, items.size)

    def ratio(self, items: Ints, costs: Floats) -> Floats:
        """About the share of these costs with no rule that the best rule leaves."""
        events, values = self._unwatched[items], self._values[items]
        ended, due = events[:, :SCHEDULED].sum(axis=1), (events[:, SCHEDULED] * values[:, SCHEDULED]).sum(axis=1)
        planned, failed = ((ended * values[:, kind]).sum(axis=1) + due for kind in (SCHEDULED, FAILED))
        share = np.clip((costs - planned) / np.maximum(failed - planned, 1e-300), 0, 1)
        right = np.clip(np.searchsorted(_SHARES, share), 1, _SHARES.size - 1)
        ends = [self._ratios[items, at] * (planned + _SHARES[at] * (failed - planned)) for at in (right - 1, right)]
        along = (share - _SHARES[right - 1]) / (_SHARES[right] - _SHARES[right - 1])
        plain = planned + share * (failed - planned)
        return np.divide(ends[0] + along * (ends[1] - ends[0]), plain, out=np.ones(plain.size), where=plain > 0).clip(
            max=1
        )

    def guesses(self, visits: float, margin: float) -> Floats:
        """By way: the cost of its events under the best rule, without its own inspections and monitor."""
        problem, (item, every, monitored) = self._problem, self._problem.ways
        study, counter, tried = problem.study, problem.costing.counter, np.array(list(problem.sweep))
        rows, calendar = problem.rows[item], problem.sweep[visits].plan.calendar
        lanes = problem.lanes(np.arange(item.size))
        formula = valued(
            counter.formula.events(calendar, lanes, every, study.timeline.edges).swapaxes(0, 1), self._values[item]
        )
        # The sweep has counted the frequencies on either side of this way's own.
        own = visits * (every > 0) / np.maximum(every, 1)
        sides = (np.searchsorted(tried, own + 1e-9) - 1, np.minimum(np.searchsorted(tried, own - 1e-9), tried.size - 1))
        swept = np.minimum(*(self._typed[side, item] for side in sides)) * np.where(every > 0, _OFF_THE_SWEEP, 1.0)
        ruled = study.policy.has_rule[rows]
        costs = np.maximum(
            formula * ~(ruled | study.overhauled[rows].any(axis=1)), swept * np.where(ruled, _TYPED_RULE, 1.0)
        )
        costs = np.where(monitored, costs, np.minimum(costs, formula))
        as_typed = problem.is_as_typed(visits, np.arange(item.size))
        costs = np.where(as_typed, self._typed[list(problem.sweep).index(visits), item], costs)
        ratios = self.ratio(item, costs) if visits else 1.0
        sure = as_typed & ((visits == 0) | ~problem.may_have_rule[item] | (ratios > 0.9999) & (not problem.is_small))
        return costs * ratios * (1 - margin * ~sure)
