"""The plans that a quote compares."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from maintenance_tool._analyses.quote.case import Case
from maintenance_tool._arrays import Floats
from maintenance_tool._models.inspection.costs import Outcome, Outlook, outlook
from maintenance_tool._models.inspection.plans import best_flexible_plan, cheapest

NEAR_BEST = 0.01
PLAN_LABELS = {
    "run_to_failure": "Run to failure",
    "current": "Today",
    "proposed": "Proposed",
    "best": "Best fixed",
    "flexible": "Flexible",
    "typed": "Typed",
}


@dataclass(frozen=True)
class Solution:
    """A case with its outcomes."""

    case: Case
    outlook: Outlook
    sweep: list[Outcome]  # at 0 to the maximum visits a year
    plans: dict[str, Outcome]  # by the keys of PLAN_LABELS; "current" and "typed" only if given

    @property
    def proposed(self) -> Outcome:
        """The plan that the quote proposes."""
        return self.plans["proposed"]

    @property
    def best_visits(self) -> int:
        """The cheapest fixed frequency."""
        return int(self.plans["best"].visits[0])

    @property
    def baseline(self) -> str:
        """The plan that savings are measured against."""
        return "current" if "current" in self.plans else "run_to_failure"

    @property
    def strategies(self) -> dict[str, Outcome]:
        """The plans that are shown side by side: no visits, today's, and the proposal."""
        return {name: self.plans[name] for name in ("run_to_failure", "current", "proposed") if name in self.plans}

    @property
    def near_best(self) -> list[int]:
        """The frequencies that cost at most 1% more than the best."""
        limit = self.plans["best"].trmc * (1 + NEAR_BEST)
        return [visits for visits, outcome in enumerate(self.sweep) if outcome.trmc <= limit]

    @cached_property
    def other_payments(self) -> Floats:
        """The cost lines together: money paid at the start (element 0) and in each year."""
        timeline = self.case.timeline
        return sum((line.payments(timeline) for line in self.case.cost_lines), np.zeros(timeline.edges.size))

    @property
    def other_costs(self) -> float:
        """The present value of the cost lines."""
        return float(self.other_payments @ np.append(1.0, self.case.timeline.discount))


def solve(case: Case, per_position: Floats | None = None) -> Solution:
    """Evaluate every frequency and plan. Pass `per_position` to reuse renewal counts."""
    inputs = case.inputs
    most, current = inputs["max_inspections"], inputs["current_inspections"]
    named = [visits for visits in (current, case.typed_plan, case.proposed) if not isinstance(visits, str | None)]
    expected = outlook(case.machine, case.timeline, int(max([most, *map(np.max, named)])), per_position)
    costs = expected.present_values[: most + 1]
    visits = {
        "run_to_failure": 0,
        "current": current,
        "best": cheapest(costs.sum(axis=1)),
        "flexible": best_flexible_plan(costs, case.timeline.spans, inputs["phases"]),
        "typed": case.typed_plan,
    }
    visits["proposed"] = visits[case.proposed] if isinstance(case.proposed, str) else case.proposed
    plans = {name: expected.outcome(visits[name]) for name in PLAN_LABELS if visits[name] is not None}
    return Solution(case, expected, [expected.outcome(each) for each in range(most + 1)], plans)
