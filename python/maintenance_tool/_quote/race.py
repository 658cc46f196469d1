"""Finds the cheapest of some simulated plans, and spends runs only on those that may still be it."""

from __future__ import annotations

import numpy as np

from maintenance_tool._arrays import Floats
from maintenance_tool._quote.costing import Costing
from maintenance_tool._quote.ledger import PlanCost
from maintenance_tool._quote.phasing import cheapest
from maintenance_tool._quote.simulator import CLOSE

# A plan drops out when, at so many standard errors of the difference, it cannot beat the leader by this share.
_ERRORS, _TIE = 3.0, 0.0025
_MOST_CLOSE = 8  # the rivals together get at most the runs of so many close estimates


def raced(costing: Costing, costs: list[PlanCost]) -> list[PlanCost]:
    """The same plans with more runs where they need them. The cheapest ends up simulated closely."""
    if not (simulator := costing.simulator):
        return costs
    costs, spent, most = list(costs), 0, _MOST_CLOSE * simulator.close_runs

    def sums(at: int) -> Floats:
        return simulator.estimate(costs[at].plan, costing.stage_of(costs[at])).sums

    def least_gap(at: int, leader: int) -> float:
        """How little dearer than the leader a plan may be. The runs that both had met the same parts."""
        own, whole = sums(at), sums(leader)
        shared = whole[: own.size]
        gap = costs[at].trmc - costs[leader].trmc + whole.mean() - shared.mean()
        return float(gap - _ERRORS * (own - shared).std(ddof=1) / np.sqrt(own.size))

    while True:
        at = leader = int(cheapest(np.array([each.trmc for each in costs])))
        if costing.stage_of(costs[leader]) == CLOSE:
            gaps = {at: least_gap(at, leader) for at, each in enumerate(costs) if costing.stage_of(each) < CLOSE}
            tie = max(costs[leader].standard_error or 0, _TIE * costs[leader].trmc)
            rivals = [at for at, gap in gaps.items() if gap < -tie]
            if not rivals or spent >= most:
                return costs
            at = min(rivals, key=lambda at: (costing.stage_of(costs[at]), gaps[at]))
        spent -= sums(at).size
        costs[at] = costing.cost(costs[at].plan, costing.stage_of(costs[at]) + 1)
        spent += sums(at).size
        costing.progress("Simulating the likely plans", min(spent, most), most)
