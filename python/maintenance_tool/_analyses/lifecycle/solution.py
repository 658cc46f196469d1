"""Each design under each policy: by the fair model, which the advice rests on, and by the simple one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from maintenance_tool._analyses.lifecycle.case import Case
from maintenance_tool._arrays import Floats
from maintenance_tool._models.life_cycle import search, simple
from maintenance_tool._models.life_cycle.break_even import Crossover, Rate, adapting_crossover, crossover
from maintenance_tool._models.life_cycle.design import PERFECT, Cycle, Plan, ReadingErrors
from maintenance_tool._models.life_cycle.fair import FairModel

NEAR_BEST = 0.01
POLICY_LABELS = {
    "run_to_failure": "Run to failure",
    "periodic": "Replace by age",
    "wear_limit": "Wear limit",
    "perfect_readings": "Wear limit, perfect readings",
}
UNINSPECTED = ("run_to_failure", "periodic")
ON_OFFER = (*UNINSPECTED, "wear_limit")  # perfect readings are a yardstick, not a choice


@dataclass(frozen=True)
class Outcome:
    """A plan with what it costs in one model."""

    plan: Plan
    model: FairModel | simple.SimpleModel
    inspection_cost: float
    discount: float

    @cached_property
    def cycle(self) -> Cycle:
        """Undiscounted."""
        return self.model.cycle(self.plan)

    @property
    def cost_rate(self) -> float:
        """The undiscounted cost per unit of use."""
        return self.cycle.rate(self.model.design, self.inspection_cost)

    @cached_property
    def present(self) -> Cycle:
        """Discounted."""
        return self.model.cycle(self.plan, self.discount) if self.discount else self.cycle

    @property
    def rate(self) -> float:
        """The cost per unit of use with discounting, by which plans are ranked."""
        return self.present.rate(self.model.design, self.inspection_cost)

    def rate_at(self, discount: float) -> float:
        """The same at another discount."""
        return self.model.cycle(self.plan, discount).rate(self.model.design, self.inspection_cost)


Outcomes = dict[str, Outcome]  # by the keys of POLICY_LABELS


class Appraisal:
    """One design's plans. Each is worked out when it is first asked for."""

    def __init__(self, case: Case, name: str) -> None:
        inputs = case.inputs
        self.case, self.name, self.design = case, name, case.designs[name]
        self.on_work: Callable[[], None] = lambda: None  # called many times a second while plans are priced
        self._fair = FairModel(self.design, lambda: self.on_work())
        self._simple = simple.SimpleModel(self.design, inputs["interval_share"], inputs["accepted_failures"])
        self._price = inputs["inspection_cost"]
        self._periodic: dict[float, Plan] = {}
        self._searches: dict[tuple[ReadingErrors, float], search.LimitSearch] = {}

    def outcome(self, plan: Plan) -> Outcome:
        """Any plan in the fair model."""
        return Outcome(plan, self._fair, self._price, self.case.discount)

    def inspecting(self, readings: ReadingErrors, discount: float) -> Outcome:
        """The best wear limit and interval."""
        return self.outcome(self._search(readings, discount).best(self._price))

    def on_offer(self, discount: float) -> Outcomes:
        """The best plan of each policy at this discount."""
        uninspected = map(self.outcome, (Plan(), self._periodic_plan(discount)))
        return dict(zip(ON_OFFER, (*uninspected, self.inspecting(self.case.readings, discount)), strict=True))

    def best_at(self, discount: float) -> Rate:
        """The cost of the plan that is best at this discount, as a function of the discount."""
        return min(self.on_offer(discount).values(), key=lambda outcome: outcome.rate_at(discount)).rate_at

    @cached_property
    def fair(self) -> Outcomes:
        """The best plan of each policy."""
        return {**self.on_offer(self.case.discount), "perfect_readings": self.inspecting(PERFECT, self.case.discount)}

    @cached_property
    def undiscounted(self) -> Outcomes:
        """The plans that would be best without discounting."""
        return {**self.on_offer(0.0), "perfect_readings": self.inspecting(PERFECT, 0.0)}

    @cached_property
    def policy(self) -> str:
        """The cheapest policy; of equals, the simplest."""
        lowest = min(self.fair[policy].rate for policy in ON_OFFER)
        return next(policy for policy in ON_OFFER if self.fair[policy].rate * (1 - search.TIE) <= lowest)

    @property
    def best(self) -> Outcome:
        """The advice for this design."""
        return self.fair[self.policy]

    @cached_property
    def break_even_price(self) -> float | None:
        """The most that one inspection may cost for inspecting to pay, with limit and interval chosen anew."""
        rival = min(self.fair[policy].rate for policy in UNINSPECTED)
        return self._search(self.case.readings, self.case.discount).break_even_price(rival)

    def work_out(self) -> None:
        """Run the slow searches now, while progress is being shown."""
        _ = self.undiscounted, self.break_even_price, self.near_best

    def simple_limits(self, readings: ReadingErrors) -> list[Outcome]:
        """The simple model at each limit for which it is defined."""
        typed = self.case.inputs["wear_limit"]
        plans = (self._simple.limit_plan(limit, readings) for limit in ((typed,) if typed else simple.LIMITS))
        return [self._simply(plan) for plan in plans if plan]

    @cached_property
    def simple(self) -> Outcomes:
        """The simple model's plans, at the limits with the lowest undiscounted cost."""
        outcomes = {"run_to_failure": self._simply(Plan()), "periodic": self._simply(self._simple.periodic_plan())}
        for policy, readings in (("wear_limit", self.case.readings), ("perfect_readings", PERFECT)):
            if limits := self.simple_limits(readings):
                outcomes[policy] = min(limits, key=lambda outcome: outcome.cost_rate)
        return outcomes

    @cached_property
    def rechecked(self) -> Outcomes:
        """The simple model's plans on random lives."""
        return {policy: self.outcome(outcome.plan) for policy, outcome in self.simple.items()}

    def fixed_break_even_price(self, outcomes: Outcomes, rivals: Outcomes) -> float | None:
        """The undiscounted price of one inspection at which the wear-limit plan, as it stands, ties with its rivals."""
        if "wear_limit" not in outcomes:
            return None
        rival = min(rivals[policy].cost_rate for policy in UNINSPECTED)
        return max(float(outcomes["wear_limit"].cycle.break_even_price(self.design, rival)), 0.0) or None

    @cached_property
    def by_limit(self) -> tuple[Floats, Floats]:
        """Limits and their rates, at the best interval."""
        plan = self.fair["wear_limit"].plan
        limits = np.union1d(search.LIMITS[4::5] if self._is_frequent else search.LIMITS, [plan.wear_limit or 0.0])
        return limits, self._rates(limits, plan.interval or 0.0)

    @cached_property
    def by_interval(self) -> tuple[Floats, Floats]:
        """Intervals and their rates, at the best limit."""
        plan = self.fair["wear_limit"].plan
        powers = np.linspace(-0.25, 1, 11) if self._is_frequent else np.linspace(-1, 1, 81)
        intervals = (plan.interval or 0.0) * 4**powers
        return intervals, self._rates(plan.wear_limit or 0.0, intervals)

    @cached_property
    def by_age(self) -> tuple[Floats, Floats]:
        """Ages around the best periodic one, and their rates."""
        ages = (self.fair["periodic"].plan.age or self.design.mean_life) * 4 ** np.linspace(-1, 1, 401)
        return ages, self._fair.periodic(ages, self.case.discount).rate(self.design, 0.0)

    @cached_property
    def near_best(self) -> dict[str, tuple[float, float]]:
        """For each of a plan's numbers, changed alone: the unbroken range in which it costs at most 1% more."""
        plan, age = self.fair["wear_limit"].plan, self.fair["periodic"].plan.age
        return {
            **({"age": _range_around(*self.by_age, age)} if age else {}),
            "wear_limit": _range_around(*self.by_limit, plan.wear_limit or 0.0),
            "interval": _range_around(*self.by_interval, plan.interval or 0.0),
        }

    @property
    def _is_frequent(self) -> bool:
        """Whether there are so many visits in a life that plans are slow to price, and curves get fewer points."""
        return self.design.mean_life > 0.9 * search.MOST_VISITS * (self.fair["wear_limit"].plan.interval or 0.0)

    def _rates(self, limits: Floats | float, intervals: Floats | float) -> Floats:
        cycles = self._fair.inspected(limits, intervals, self.case.readings, self.case.discount)
        return cycles.rate(self.design, self._price)

    def _simply(self, plan: Plan) -> Outcome:
        return Outcome(plan, self._simple, self._price, self.case.discount)

    def _periodic_plan(self, discount: float) -> Plan:
        if discount not in self._periodic:
            self._periodic[discount] = search.best_periodic_plan(self._fair, discount)
        return self._periodic[discount]

    def _search(self, readings: ReadingErrors, discount: float) -> search.LimitSearch:
        if (readings, discount) not in self._searches:
            typed = self.case.inputs["wear_limit"], self.case.inputs["interval"]
            self._searches[readings, discount] = search.LimitSearch(
                self._fair, readings, discount, self._periodic_plan(discount), *typed
            )
        return self._searches[readings, discount]


def _range_around(values: Floats, rates: Floats, chosen: float) -> tuple[float, float]:
    at = int(np.argmin(np.abs(values - chosen)))
    dear = np.flatnonzero(rates > rates[at] * (1 + NEAR_BEST))
    return float(values[dear[dear < at].max(initial=-1) + 1]), float(
        values[dear[dear > at].min(initial=values.size) - 1]
    )


@dataclass(frozen=True)
class Solution:
    """A case with every design appraised."""

    case: Case
    appraisals: list[Appraisal]
    winner: Appraisal
    base: Appraisal  # the cheapest to buy
    crossovers: dict[str, Crossover]  # by design
    simple_crossovers: dict[str, dict[str, Crossover]]  # by design and policy
    error_cases: dict[str, tuple[Outcome, Outcome]]  # for the winner: the best plan, and the advised plan kept


def appraise(case: Case) -> list[Appraisal]:
    """Every design, in the order of its table."""
    return [Appraisal(case, name) for name in case.designs]


def cheapest(appraisals: list[Appraisal]) -> Appraisal:
    """The design to buy; of equals, the first."""
    return min(appraisals, key=lambda each: each.best.rate)


def cheapest_to_buy(appraisals: list[Appraisal]) -> Appraisal:
    """The design with the lowest price and installation, which the others are measured against."""
    return min(appraisals, key=lambda each: each.design.price + each.design.installation)


def fair_crossover(challenger: Appraisal, base: Appraisal) -> Crossover:
    """Where one design overtakes another, each under its best policy."""
    return adapting_crossover(challenger.best_at, base.best_at, base.design.mean_life, (0.0, base.case.discount))


def solve(case: Case) -> Solution:
    """Appraise and compare the designs."""
    appraisals = appraise(case)
    base = cheapest_to_buy(appraisals)
    crossovers, simple_crossovers, steps = {}, {}, len(appraisals) + len(case.error_cases)
    for done, each in enumerate(appraisals):
        each.on_work = base.on_work = partial(case.inputs.progress, "Comparing plans", done, steps)
        each.work_out()
        if each is not base:
            crossovers[each.name] = fair_crossover(each, base)
            simple_crossovers[each.name] = {
                policy: crossover(outcome.rate_at, base.simple[policy].rate_at, base.design.mean_life)
                for policy, outcome in each.simple.items()
                if policy in base.simple
            }
    winner = cheapest(appraisals)
    advised = winner.fair["wear_limit"].plan
    error_cases = {}
    for done, (name, readings) in enumerate(case.error_cases.items()):
        winner.on_work = partial(case.inputs.progress, "Comparing plans", len(appraisals) + done, steps)
        winner.on_work()
        kept = winner.outcome(replace(advised, readings=readings))
        error_cases[name] = winner.inspecting(readings, case.discount), kept
    for each in appraisals:
        each.on_work = lambda: None
    return Solution(case, appraisals, winner, base, crossovers, simple_crossovers, error_cases)
