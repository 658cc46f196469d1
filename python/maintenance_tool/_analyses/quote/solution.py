"""The plans that a quote compares."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from maintenance_tool._analyses.formats import text
from maintenance_tool._analyses.quote.case import Case
from maintenance_tool._arrays import Floats
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._models.inspection.choice import Target, best_frequency, flexible_plan, settled, target_plan
from maintenance_tool._models.inspection.costs import RUNS, Outcome, Outlook, outlook

NEAR_BEST = 0.01
PLAN_LABELS = {
    "run_to_failure": "Run to failure",
    "current": "Today",
    "proposed": "Proposed",
    "best": "Best fixed",
    "flexible": "Flexible",
    "target": "Target",
    "typed": "Typed",
}


@dataclass(frozen=True)
class Solution:
    """A case with its outcomes."""

    case: Case
    outlook: Outlook
    sweep: list[Outcome]  # at 0 to the maximum visits a year
    plans: dict[str, Outcome]  # by the keys of PLAN_LABELS; "current", "target" and "typed" only if there is one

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
    def per_position(self) -> Floats:
        """The proposal's renewals per position, by component and year."""
        outlook, positions = self.outlook, self.case.machine.positions[:, None]
        if outlook.years_are_apart:
            return outlook.per_position
        renewals = outlook.events(self.proposed.visits).sum(axis=0)
        return np.divide(renewals, positions, out=outlook.per_position.copy(), where=positions > 0)

    @property
    def renewals(self) -> Floats:
        """The proposal's renewals of each component."""
        return self.per_position.sum(axis=1) * self.case.machine.positions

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
    most, current, phases = inputs["max_inspections"], inputs["current_inspections"], inputs["phases"]
    named = [0, *(visits for visits in (current, case.proposed) if isinstance(visits, int))]
    if (typed := case.typed_plan) is not None and typed.min() == typed.max():
        named.append(int(typed[0]))
    highest = max(most, *named, 0 if typed is None else int(typed.max()))
    expected = outlook(
        case.machine, case.timeline, highest, per_position,
        runs=inputs["runs"] or RUNS, seed=inputs["seed"], progress=inputs.progress,
    )  # fmt: skip
    expected = settled(expected, most, dict.fromkeys(named), case.target)
    sweep = [expected.outcome(each) for each in range(most + 1)]
    visits = {
        "run_to_failure": 0,
        "current": current,
        "best": best_frequency(expected, most),
        "flexible": flexible_plan(expected, most, phases),
        "target": case.target and target_plan(expected, most, phases, case.target),
        "typed": typed,
    }
    if case.proposed == "target" and visits["target"] is None:
        raise NoAnswerError(
            f"{no_plan_meets(case, sweep)} Ease the target, raise max_inspections or propose another plan."
        )
    visits["proposed"] = visits[case.proposed] if isinstance(case.proposed, str) else case.proposed
    plans = {name: expected.outcome(plan) for name in PLAN_LABELS if (plan := visits[name]) is not None}
    return Solution(case, expected, sweep, plans)


def target_words(target: Target) -> str:
    """A target as "availability of at least 99.7% on average"."""
    parts = [] if target.availability is None else [f"availability of at least {target.availability * 100:.6g}%"]
    if (cap := target.failures_per_year) is not None:
        parts.append(f"at most {cap:,.6g} failure{'s' * (cap != 1)} a year")
    return " and ".join(parts) + (", in every year" if target.every_year else ", on average")


def no_plan_meets(case: Case, sweep: list[Outcome]) -> str:
    """That no plan meets the target, and how near any comes."""
    target, timeline = case.target, case.timeline
    assert target

    def least(yearly: list[Floats]) -> float:
        return min(
            (each / timeline.spans).max() if target.every_year else each.sum() / timeline.years for each in yearly
        )

    reached = []
    if target.availability is not None:
        lost = least([plan.hours_lost for plan in sweep]) / timeline.hours_per_year
        reached.append(f"{max(1 - lost, 0):.3%} availability")
    if target.failures_per_year is not None:
        reached.append(f"{text(least([plan.yearly_failures for plan in sweep]))} failures a year")
    return (
        f"No {'plan' if target.every_year else 'frequency'} of up to {len(sweep) - 1} inspections a year meets the "
        f"target ({target_words(target)}). The best within reach is {', or '.join(reached)}."
    )
