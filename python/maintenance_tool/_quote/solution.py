"""The plans that a quote compares, by the method that is right for its study."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from maintenance_tool import _limits
from maintenance_tool._arrays import Floats
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._models.inspection.detection import FIXED, GAMMA
from maintenance_tool._models.inspection.parts import Policy
from maintenance_tool._models.inspection.simulation import Progress, no_progress
from maintenance_tool._quote.choice import Sweep, cheapest_of, flexible_plan, sweep_of, target_plan
from maintenance_tool._quote.costing import Costing
from maintenance_tool._quote.counting import Counter
from maintenance_tool._quote.ledger import Ledger, PlanCost
from maintenance_tool._quote.method import (
    COST_TOLERANCE,
    FormulaCheck,
    Pair,
    Shortfall,
    check_formula,
    left_to_formula,
    shortfall,
)
from maintenance_tool._quote.prices import USES_A_PART
from maintenance_tool._quote.study import Method, Plan, Study

if TYPE_CHECKING:
    from maintenance_tool._quote.optimiser import Optimised

NEAR_BEST = 0.01
PLANS = ("run_to_failure", "current", "proposed", "best", "flexible", "target", "typed", "optimised")


class NoPlanMeetsError(NoAnswerError):
    """The proposal is to meet a target, and none of the plans tried does."""

    def __init__(self, sweep: Sweep) -> None:
        super().__init__("No plan meets the target.")
        self.sweep = sweep


@dataclass(frozen=True)
class Solution:
    """A study with its plans."""

    costing: Costing
    sweep: Sweep
    plans: dict[str, PlanCost]  # by those of PLANS that there are
    optimised: Optimised | None = None
    check: FormulaCheck | None = None  # where the formula was tried
    shortfall: Shortfall | None = None  # where the study is too large for the exact method

    @property
    def study(self) -> Study:
        """What was solved."""
        return self.costing.study

    @property
    def method(self) -> Method:
        """How the events were counted."""
        return "exact" if self.costing.simulated.all() else self.costing.counter.method

    @property
    def proposed(self) -> PlanCost:
        """The plan that the quote proposes."""
        return self.plans["proposed"]

    @property
    def best_visits(self) -> float:
        """The cheapest fixed frequency."""
        return self.plans["best"].frequency or 0

    @property
    def baseline(self) -> str:
        """The plan that savings are measured against."""
        return "current" if "current" in self.plans else "run_to_failure"

    @property
    def strategies(self) -> dict[str, PlanCost]:
        """The plans that are shown side by side: no visits, today's, and the proposal."""
        return {name: self.plans[name] for name in ("run_to_failure", "current", "proposed") if name in self.plans}

    @property
    def near_best(self) -> list[float]:
        """The frequencies that cost at most 1% more than the best."""
        limit = self.plans["best"].trmc * (1 + NEAR_BEST)
        return [visits for visits, cost in self.sweep.items() if cost.trmc <= limit]

    def plan_named(self, name: str | float) -> PlanCost:
        """One of the plans, or a frequency."""
        if not isinstance(name, str):
            return self.costing.cost(self.study.plan(name))
        if name not in self.plans:
            raise NoPlanMeetsError(self.sweep)
        return self.plans[name]

    def ledger_of(self, cost: PlanCost) -> Ledger:
        """The ledger that these figures came from."""
        return self.costing.ledger(cost.plan, self.costing.stage_of(cost))

    @cached_property
    def ledger(self) -> Ledger:
        """The proposal's."""
        return self.ledger_of(self.proposed)

    @cached_property
    def per_position(self) -> Floats:
        """The proposal's renewals per position, by component and year."""
        positions = self.study.parts.positions[:, None]
        used = self.ledger.count(USES_A_PART, positions.size)
        alone = self.costing.counter.per_position(self.proposed.plan).sum(axis=0)
        return np.divide(used, positions, out=alone, where=(positions > 0) & self.costing.simulated[:, None])

    @property
    def renewals(self) -> Floats:
        """The proposal's renewals of each component."""
        return self.per_position.sum(axis=1) * self.study.parts.positions

    @cached_property
    def other_costs(self) -> Floats:
        """The cost lines together, at the start (column 0) and in each year: the money paid, and its present value."""
        timeline = self.study.timeline
        lines = [np.array([line.payments(timeline), line.present_values(timeline)]) for line in self.study.cost_lines]
        return np.sum([np.zeros((2, timeline.edges.size)), *lines], axis=0)

    @property
    def cost_of_ownership(self) -> float:
        """Under the proposal."""
        return self.proposed.trmc + float(self.other_costs[1].sum())


def solve(study: Study, progress: Progress = no_progress, counted: Counter | None = None) -> Solution:
    """Decide the method, and find every plan by it. `counted` saves work if it is of the same parts."""
    counter = _counter(study, counted)
    if study.asks_for("optimised") and len(counter.formula.parts) > _limits.OPTIMISED_COMPONENTS:
        raise NoAnswerError(
            f"The site has {len(counter.formula.parts):,} different components, over the limit of "
            f"{_limits.OPTIMISED_COMPONENTS:,} for an optimised plan. Propose another plan, or quote part of the site."
        )
    if study.has_rules or study.method == "exact":
        return _exactly(study, counter, progress)
    try:
        by_formula = plans_by(Costing(study, counter.by("formula"), progress))
    except NoPlanMeetsError:
        if study.method:
            raise
        return _exactly(study, counter, progress)
    if by_formula.costing.simulated.all():
        return by_formula
    exact, left = _exact_costing(study, counter, progress)
    if exact.simulator and by_formula.costing.simulator and (exact.simulated == by_formula.costing.simulated).all():
        exact.simulator = by_formula.costing.simulator
    check = check_formula(exact, by_formula.sweep, by_formula.plans)
    solution = by_formula if check.holds or study.method else plans_by(exact)
    lacking = shortfall(exact, left, solution.proposed.plan) if left.any() else None
    return replace(solution, check=check, shortfall=lacking)


def solve_by(study: Study, like: Solution) -> Solution:
    """A changed study, by the method of another's solution and with only the plans that its proposal needs."""
    counter = _counter(study, like.costing.counter)
    if like.costing.counter.method == "formula" and not study.has_rules:
        return plans_by(Costing(study, counter.by("formula")), all_plans=False)
    return plans_by(_exact_costing(study, counter, no_progress)[0], all_plans=False)


def if_crts_vary(solution: Solution, variation: float) -> Costing | None:
    """The costing where each fixed CRT varies from part to part by this share of itself; None if none is fixed."""
    parts = solution.costing.counter.parts
    if not (fixed := (parts.crt_distribution == FIXED) & parts.shows_damage).any():
        return None
    parts = replace(
        parts,
        crt_distribution=np.where(fixed, GAMMA, parts.crt_distribution),
        crt_variation=np.where(fixed, variation, parts.crt_variation),
    )
    study = replace(solution.study, parts=parts)
    return Costing(study, _counter(study, None))


def proposing(solution: Solution, visits: float) -> Solution:
    """The same study with a frequency as its proposal. The method stays, unless the formula is wrong for that plan."""
    study, costing = replace(solution.study, proposed=visits), copy(solution.costing)
    costing.study, cost = study, costing.cost(study.plan(visits))
    if solution.method == "formula" and not study.method:
        pair = Pair(cost, _exact_costing(study, costing.counter.by("exact"), no_progress)[0].cost(cost.plan))
        if pair.certain_error > COST_TOLERANCE or not pair.failures_agree:
            return solve(study, counted=costing.counter)
    return replace(solution, costing=costing, plans={**solution.plans, "proposed": cost})


def _counter(study: Study, counted: Counter | None) -> Counter:
    if counted and counted.is_of(study.parts, study.timeline, study.overhauled):
        return counted.by("exact")
    return Counter(study.parts, study.timeline, study.overhauled, "exact")


def _exact_costing(study: Study, counter: Counter, progress: Progress) -> tuple[Costing, np.ndarray]:
    left = left_to_formula(study, counter)
    if left.any():
        parts = replace(study.parts, renewals_are_fixed=study.parts.renewals_are_fixed | left)
        counter = Counter(parts, study.timeline, study.overhauled, "exact")
    return Costing(study, counter, progress), left


def _exactly(study: Study, counter: Counter, progress: Progress) -> Solution:
    costing, left = _exact_costing(study, counter, progress)
    solution = plans_by(costing)
    return replace(solution, shortfall=shortfall(costing, left, solution.proposed.plan)) if left.any() else solution


def plans_by(costing: Costing, all_plans: bool = True) -> Solution:
    """Every frequency and plan, by one method."""
    study, proposed = costing.study, costing.study.proposed
    named = [each.fixed for each in (study.today and study.today.calendar, study.typed) if each]
    sweep = sweep_of(costing, [z for z in (0, *named, proposed) if isinstance(z, int | float)])
    unplanned = Policy(study.policy.inspect_every, monitored=study.policy.monitored)
    plans: dict[str, PlanCost | None] = {
        "run_to_failure": costing.cost(Plan(sweep[0].plan.calendar, unplanned)),
        "current": costing.cost(study.today) if study.today else None,
        "best": cheapest_of(sweep.values()),
        "flexible": flexible_plan(costing, sweep) if all_plans or study.asks_for("flexible") else None,
        "target": target_plan(costing, sweep, study.target) if study.target else None,
        "typed": costing.cost(study.plan(study.typed)) if study.typed else None,
    }
    optimised = None
    if proposed == "optimised" or (all_plans and study.asks_for("optimised")):
        from maintenance_tool._quote.optimiser import optimise

        optimised = optimise(costing, sweep)
        plans["optimised"] = optimised.cost if optimised else None
    plans["proposed"] = plans[proposed] if isinstance(proposed, str) else costing.cost(study.plan(proposed))
    if plans["proposed"] is None:
        raise NoPlanMeetsError(sweep)
    return Solution(costing, sweep, {name: plan for name in PLANS if (plan := plans.get(name))}, optimised)
