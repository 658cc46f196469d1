"""The plans of a case, their calendars, and how the answer moves with the inputs."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from maintenance_tool._analyses.sample.case import Case
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._models.fleet_sampling.cycle import Plan, Problem
from maintenance_tool._models.fleet_sampling.free import best_free_schedule
from maintenance_tool._models.fleet_sampling.mending import larger_sizes, rank
from maintenance_tool._models.fleet_sampling.plans import (
    FAMILY_ROUNDS,
    by_the_rule,
    cheapest,
    compare_plans,
    fixed_interval,
    with_faster_growth,
    within_cap,
)

PLAN_LABELS = {"current": "Today", "fixed_age": "Fixed age", "free": "Free days", "family": "One-parameter"}
FASTER = 1.25  # the growth with which each plan is tried once more
RARE = 1e-4  # a calendar leaves out rounds that are held less often
LONGEST_CALENDAR = 1000
_COST_FACTORS = (0.5, 2.0)
_SHARES = (0.1, 0.25, 0.5, 0.75)


class Round(NamedTuple):
    """A row of a calendar. The names are JSON keys."""

    day: float
    date: date | None
    chance_held: float
    sample_size: int
    alarm_count: int
    cost: float
    items_past_alarm: float | None
    items_past_failure: float | None


@dataclass(frozen=True)
class Solution:
    """The plans of one problem, as they would be followed wherever that can be computed."""

    case: Case
    problem: Problem
    plans: dict[str, Plan]  # by the keys of PLAN_LABELS; "current" only if there is an interval today
    recommended: str

    @property
    def best(self) -> Plan:
        """The cheapest plan within the cap on risk."""
        return self.plans[self.recommended]

    @property
    def sampling(self) -> str | None:
        """The cheapest plan with rounds, if one is within the cap."""
        return cheapest(self.problem, {name: plan for name, plan in self.plans.items() if name != "fixed_age"})

    @cached_property
    def faster(self) -> dict[str, Plan]:
        """The same plans, if growth is faster than assumed."""
        return {name: with_faster_growth(self.problem, plan, FASTER) for name, plan in self.plans.items()}

    def enlarged(self, name: str) -> bool:
        """Whether a plan's first sample is larger than the sample size rule asks."""
        plan = self.plans[name]
        return name in ("free", "family") and bool(plan.sizes[0] > self.case.sizes(plan.days[:1], np.array([1]))[0])

    @cached_property
    def unmended(self) -> Plan | None:
        """The free schedule that looks best if no round misjudges, as followed. None if that is all there is to it."""
        free = self.plans["free"]
        if not (free.ideal or self.enlarged("free")):
            return None
        plan = by_the_rule(self.problem, best_free_schedule(self.problem))
        return plan if plan.ideal and rank(self.problem, free) < rank(self.problem, plan) else None

    @cached_property
    def mended_today(self) -> Plan | None:
        """Today's interval with larger samples, if those bring it within the cap or make it clearly cheaper."""
        problem, today = self.problem, self.plans.get("current")
        if not (today and today.ideal):
            return None
        sizes = larger_sizes(int(today.sizes[0]), self.case.fleet_size)[:0:-2]
        best = min((fixed_interval(problem, first_day(today), size) for size in sizes), key=lambda p: rank(problem, p))
        better = not within_cap(problem, today) or best.cost_per_day < 0.99 * today.cost_per_day
        return best if better and within_cap(problem, best) else None

    def calendar(self, name: str) -> list[Round]:
        """A plan's rounds, as far as they are likely to be held."""
        case, plan = self.case, self.plans[name]
        count = np.clip(np.sum(plan.held >= RARE), FAMILY_ROUNDS if name == "family" else 2, LONGEST_CALENDAR)
        columns = (each[:count].tolist() for each in (plan.days, plan.held, plan.sizes))
        return [
            Round(
                day, case.date_of(day), held, size, case.alarm_count(size), float(self.problem.round_prices(size)),
                case.items_past("alarm_level", day), case.items_past("failure_level", day),
            )
            for day, held, size in zip(*columns, strict=True)
        ]  # fmt: skip


def leaves_it_failed(problem: Problem, plan: Plan) -> bool:
    """Whether a plan is cheap only because it lets a hidden failure last to the end of the search range."""
    return plan.on_edge and problem.hidden and plan.risk > 0.5


def first_day(plan: Plan) -> float:
    """The day of the first round, or of the renewal."""
    return plan.renewal_day or float(plan.days[0])


def solve(case: Case, problem: Problem | None = None) -> Solution:
    """Find the best plan of each kind, and the best of those."""
    problem = problem or case.problem
    plans = compare_plans(problem, case.current, case.inputs["first_round_chance"])
    if (recommended := cheapest(problem, plans)) is None:
        raise NoAnswerError(
            f"No plan keeps the chance of failure within {problem.max_risk:.2%}, not even renewal on day "
            f"{problem.day_step}. Raise the Highest chance of failure (max_risk)."
        )
    return Solution(case, problem, plans, recommended)


class Variant(NamedTuple):
    """The answer with one input changed. A change of `round_cost` scales the whole round, with its items."""

    setting: str
    value: float
    label: str
    solution: Solution


def sensitivity(base: Solution) -> list[Variant]:
    """Solve again with each of the three costs halved and doubled, and with other fleet shares."""
    case, problem, costs = base.case, base.problem, base.problem.costs
    changes: list[tuple[str, float, str, Case, Problem | None]] = []
    for name, label in (("round", "Round cost"), ("planned", "Planned cost"), ("failure", "Failure cost")):
        for factor, word in zip(_COST_FACTORS, ("halved", "doubled"), strict=True):
            scaled = {each: getattr(costs, each) * factor for each in ((name, "item") if name == "round" else (name,))}
            changed = replace(problem, costs=replace(costs, **scaled))
            changes.append((f"{name}_cost", scaled[name], f"{label} {word}", case, changed))
    counts = {case.count}
    for share in () if case.typed_times else _SHARES:
        if (other := replace(case, share=share)).count not in counts:
            counts.add(other.count)
            changes.append(("fleet_share", share, f"Fleet share {share:.0%}", other, None))
    variants = []
    for done, (setting, value, label, its_case, its_problem) in enumerate(changes, 1):
        try:
            variants.append(Variant(setting, value, label, solve(its_case, its_problem)))
        except NoAnswerError as error:
            case.inputs.warn(f"{label} is left out of the sensitivity. {error}")
        case.inputs.progress("Sensitivity", done, len(changes))
    return variants
