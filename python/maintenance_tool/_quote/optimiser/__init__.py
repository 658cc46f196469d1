"""The best plan for each part: the visits, and for each component its inspections, its rule and its monitor."""

from __future__ import annotations

from dataclasses import dataclass

from maintenance_tool._quote.choice import Sweep, cheapest_of
from maintenance_tool._quote.costing import Costing
from maintenance_tool._quote.ledger import PlanCost
from maintenance_tool._quote.optimiser.problem import Problem
from maintenance_tool._quote.optimiser.search import Search


@dataclass(frozen=True)
class Optimised:
    """The plan, and a cost that no plan with a regular calendar for each component can beat."""

    cost: PlanCost
    lower_bound: float


def optimise(costing: Costing, sweep: Sweep) -> Optimised | None:
    """None if no plan meets the study's target. Simulated components keep the policy that was typed."""
    problem, target = Problem(costing, sweep), costing.study.target
    single = cheapest_of(sweep.values(), target)
    if not problem.rows.size:
        return single and Optimised(single, single.trmc)  # type: ignore[return-value]
    search = Search(problem, {})
    found = search.run()
    best: PlanCost | None = costing.cost(found.choices.plan(found.chosen))
    assert best
    if target and not best.meets(target):
        from maintenance_tool._quote.optimiser.target import meet  # it loads a solver that most plans do not need

        best, bound = meet(search, found, target, single)
    else:
        best, bound = single if single and single.trmc < best.trmc * (1 - 1e-9) else best, search.bound()
    return Optimised(best, min(bound, best.trmc)) if best else None
