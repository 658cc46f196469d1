"""Estimates a plan's events where only simulation can count them, in stages of ever more runs."""

from __future__ import annotations

import numpy as np

from maintenance_tool import _limits
from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._models.inspection.simulation import (
    Estimate,
    TooManyEventsError,
    Upkeep,
    estimate,
    events_per_run,
)
from maintenance_tool._quote.counting import Counter
from maintenance_tool._quote.study import Plan

QUICK, CLOSE = 0, 3  # the first stage screens a plan; the last is for those that are compared or may be chosen
_QUICK_EVENTS, _CLOSE_EVENTS = 8, 400  # the most that each run asked for may spend on one plan
_CLOSE_PLANS = 8  # about how many plans are estimated closely
_CELL_EVENTS = 16  # keeping a component's year at one frequency counts as this many events, to bound the memory
_FEWEST_RUNS = 3


class Simulator:
    """For the components in `rows`. In each run, every plan meets the same parts.

    The standard errors are of the sum of the events with `values`, which are by kind and component.
    """

    def __init__(self, counter: Counter, rows: Ints, values: Floats, runs: int, seed: int) -> None:
        self.rows, self.seed, self._counter, self._values = rows, seed, counter, values[:, rows]
        self._events = events_per_run(counter.parts.take(rows), counter.renewals[rows].sum(axis=1))
        # A larger machine averages out more within each run, so it needs fewer runs for the same relative error.
        self.close_runs = int(np.clip(runs * _CLOSE_EVENTS / self._events, _FEWEST_RUNS, max(runs, _FEWEST_RUNS)))
        self.quick_runs = int(np.clip(runs * _QUICK_EVENTS / self._events, _FEWEST_RUNS, self.close_runs))
        self._estimates: dict[tuple[Plan, int], Estimate] = {}

    def check_size(self, frequencies: int) -> None:
        """Refuse a sweep that would pass the limit on events."""
        events = self._events * (frequencies * self.quick_runs + _CLOSE_PLANS * self.close_runs)
        events = max(events, frequencies * self._counter.timeline.spans.size * self.rows.size * _CELL_EVENTS)
        if events > _limits.SIMULATED_EVENTS:
            raise TooManyEventsError(
                f"Redundancy, imperfect repair and opportunistic replacement are simulated, and {frequencies} "
                f"frequencies would take {events:,.0f} events, over the limit of {_limits.SIMULATED_EVENTS:,}. Lower "
                "Most inspections (max_inspections) or runs, shorten the horizon, or quote part of the site."
            )

    def upkeep(self, plan: Plan) -> Upkeep:
        """What a plan does to these components."""
        return Upkeep(self._counter.parts, plan.calendar, plan.policy, self._counter.overhauled).take(self.rows)

    def estimate(self, plan: Plan, stage: int) -> Estimate:
        """The events of all their positions, by kind, row and year. A stage adds runs to those of the stage before."""
        if (plan, stage) not in self._estimates:
            before = self.estimate(plan, stage - 1) if stage else None
            runs = round(self.quick_runs * (self.close_runs / self.quick_runs) ** (stage / CLOSE))
            if before and runs == before.sums.size:
                return before
            runs -= before.sums.size if before else 0
            weights, seed = self._counter.timeline.weights, self.seed + (stage << 32)
            more = estimate(self.upkeep(plan), self._values, weights, runs, seed)
            self._estimates[plan, stage] = before.joined(more) if before else more
        return self._estimates[plan, stage]
