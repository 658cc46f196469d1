"""The cheapest plan that meets a target.

A shadow price on failures and lost hours leads the search to the choices that may serve. An integer programme then
picks the cheapest mix of them that meets the target.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._quote.choice import cheapest_of
from maintenance_tool._quote.ledger import PlanCost
from maintenance_tool._quote.optimiser.problem import Problem
from maintenance_tool._quote.optimiser.search import Choices, Found, Search
from maintenance_tool._quote.study import Target

_ROUNDS, _RISE, _FIRST_PRICE = 7, 4.0, 0.1  # the first price makes the whole allowance worth this share of the cost
_SAFETY = 1e-6  # of each limit, for the solver's own tolerance
_SOLVER = {"mip_rel_gap": 2e-4, "node_limit": 2_000}


class _Limits(NamedTuple):
    """Each limit is on a weighted sum of the failures and hours lost in each year."""

    weights: Floats  # by limit, failures or hours, and year
    most: Floats

    @staticmethod
    def of(problem: Problem, target: Target) -> _Limits:
        timeline = problem.study.timeline
        periods = np.eye(timeline.spans.size) if target.every_year else np.ones((1, timeline.spans.size))
        hours = None if target.availability is None else (1 - target.availability) * timeline.hours_per_year
        allowed = [(at, each) for at, each in enumerate((target.failures_per_year, hours)) if each is not None]
        weights = [np.outer(np.eye(2)[at], period) for at, _ in allowed for period in periods]
        return _Limits(np.array(weights), np.concatenate([each * periods @ timeline.spans for _, each in allowed]))

    def used(self, choices: Choices) -> tuple[Floats, Floats]:
        """By limit: what each choice uses of it, and what is used whatever the choices."""
        problem, item = choices.problem, choices.problem.ways.item[choices.way]
        yearly = [
            np.einsum("cky,cky->cy", choices.events, each[item]) for each in (problem.failures, problem.hours_lost)
        ]
        beyond = np.array(problem.beyond_items(choices.visits)[1:])
        return np.einsum("lmy,mcy->lc", self.weights, np.array(yearly)), np.einsum("lmy,my->l", self.weights, beyond)

    def missed(self, found: Found) -> Floats:
        each, anyway = self.used(found.choices)
        return 1.0 * (each[:, found.chosen].sum(axis=1) + anyway > self.most)


def meet(search: Search, cheapest: Found, target: Target, fallback: PlanCost | None) -> tuple[PlanCost | None, float]:
    """The cheapest plan found that meets the target, and a bound for all that do. `fallback` is one that meets it."""
    problem, limits, bound = search.problem, _Limits.of(search.problem, target), search.bound()
    first = _FIRST_PRICE * cheapest.value / np.maximum(limits.most, limits.most.max() * 1e-3 + 1e-3) / limits.most.size
    prices, found, priced = np.zeros(limits.most.size), cheapest, search

    def search_at(prices: Floats) -> Search:
        return Search(problem, search.known, np.tensordot(prices, limits.weights, 1))

    for _ in range(_ROUNDS):
        if not (missed := limits.missed(found)).any():
            break
        lower, prices = prices, np.where(missed, np.maximum(prices * _RISE, first), prices)
        found = (priced := search_at(prices)).run()
        bound = max(bound, priced.bound() - float(prices @ limits.most))
    best = _best_mix(search, limits, target, fallback)
    if best and prices.any():
        prices = (prices + lower) / 2
        (priced := search_at(prices)).run(beat=best.trmc + float(prices @ limits.most) if problem.is_small else np.inf)
        bound = max(bound, priced.bound() - float(prices @ limits.most))
        best = _best_mix(search, limits, target, best)
    return best, bound


def _best_mix(search: Search, limits: _Limits, target: Target, best: PlanCost | None) -> PlanCost | None:
    problem = search.problem
    for visits, choices in search.known.items():
        (each, anyway), costs = limits.used(choices), choices.costs(problem.costs)
        for allowed, added in search.purchases():
            at = np.flatnonzero(allowed[choices.way])
            least = search.shared[visits] + added + problem.least_by_item(choices.way[at], costs[at]).sum()
            if best and least >= best.trmc:
                continue
            room = limits.most * (1 - _SAFETY) - anyway
            chosen = _solved(problem.ways.item[choices.way[at]], choices.ranks(problem.costs)[at], each[:, at], room)
            if chosen is not None and (not best or search.shared[visits] + added + costs[at[chosen]].sum() < best.trmc):
                best = cheapest_of(filter(None, (best, problem.costing.cost(choices.plan(at[chosen])))), target)
    return best


def _solved(item: Ints, costs: Floats, used: Floats, room: Floats) -> Ints | None:
    """One choice for each item, in order of item, within the room; None if there is no such mix."""
    scale = np.maximum(np.abs(room), 1e-9)[:, None]
    one_each = LinearConstraint(sparse.csr_array((np.ones(item.size), (item, np.arange(item.size)))), 1, 1)
    within = LinearConstraint(used / scale, -np.inf, room / scale[:, 0])
    money = 1e4 * costs / (costs.mean() * (item.max() + 1) or 1)
    answer = milp(money, constraints=[one_each, within], integrality=1, bounds=Bounds(0, 1), options=dict(_SOLVER))
    if answer.x is None:
        return None
    chosen = np.flatnonzero(answer.x > 0.5)
    return chosen[np.argsort(item[chosen])]
