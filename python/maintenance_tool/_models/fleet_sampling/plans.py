"""The plans that are compared: the one-parameter family, a fixed interval, a fixed age, and free days."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from maintenance_tool._arrays import Floats
from maintenance_tool._models.fleet_sampling.cycle import Plan, Problem, fixed_age, fixed_age_terms, schedule, terms
from maintenance_tool._models.fleet_sampling.followed import (
    MOST_ROUNDS,
    as_followed,
    can_misjudge,
    sure_day,
    with_later_rounds,
)
from maintenance_tool._models.fleet_sampling.free import best_free_schedule
from maintenance_tool._models.fleet_sampling.mending import Trials, rank
from maintenance_tool._models.fleet_sampling.times import EventTime, FleetTime

FIRST_ROUND_CHANCES = np.arange(1, 100) / 100
FAMILY_ROUNDS = 8  # the fewest that a schedule of the family has, however unlikely the last are
_TERMS = 40
_FEW_CHANCES = (0.01, 0.05, 0.15, 0.3, 0.5, 0.7, 0.9, 0.99)  # to try where each costing is a simulation


def family_days(alarm: EventTime, first_round_chance: ArrayLike, rounds: int = _TERMS) -> Floats:
    """The days x_i at which the chance of no alarm is the product over j <= i of (1 - p_1**(1/j)).

    The family is that of Chelbi and Ait-Kadi (1999), as Unel (2012) uses it. The rounds run along a new last axis.
    """
    logs = np.log(np.asarray(first_round_chance, dtype=float))[..., None]
    quiet = np.cumprod(-np.expm1(logs / np.arange(1, rounds + 1)), axis=-1)
    return alarm.day_with(np.maximum(quiet, 1e-50))


def family_schedule(problem: Problem, first_round_chance: float) -> Plan:
    """The member of the family whose first round has this chance of finding the alarm."""
    days = family_days(problem.alarm, first_round_chance)
    needed = max(int(np.sum(problem.alarm.survival(days) > 1e-12)) + 1, FAMILY_ROUNDS)
    return replace(schedule(problem, days[:needed]), first_round_chance=first_round_chance)


def best_family_schedule(problem: Problem) -> Plan:
    """The cheapest member within the cap on risk and the range of days, or else the safest."""
    days = family_days(problem.alarm, FIRST_ROUND_CHANCES)
    days = days[: max(int(np.sum(days[:, 0] <= problem.latest_day)), 1)]
    each = terms(problem, np.pad(days[:, :-1], ((0, 0), (1, 0))), days)
    prices = problem.round_prices(problem.sizes(days, np.arange(1, _TERMS + 1)))
    cost = np.sum(each.charged * prices + each.other_costs(problem.costs), axis=1)
    at = _best(problem, cost / each.length.sum(axis=1), each.risk.sum(axis=1))
    return replace(family_schedule(problem, float(FIRST_ROUND_CHANCES[at])), on_edge=at in (0, len(days) - 1))


def fixed_interval(problem: Problem, interval: float, size: int) -> Plan:
    """A round of one size every so many days."""
    rounds = math.ceil(problem.certain_day / interval) + 1
    if isinstance(problem.alarm, FleetTime) and can_misjudge(problem, size):
        rounds = max(rounds, min(math.ceil(sure_day(problem.alarm) / interval), MOST_ROUNDS + 1))
    return as_followed(problem, schedule(problem, interval * np.arange(1, rounds + 1), size))


def fixed_age_costs(problem: Problem, ages: Floats) -> tuple[Floats, Floats]:
    """The cost per day and the risk of renewing at each age."""
    each = fixed_age_terms(problem, ages)
    return each.other_costs(problem.costs) / each.length, each.risk


def best_fixed_age(problem: Problem) -> Plan:
    """The cheapest day on which to renew without inspecting, within the cap on risk."""
    ages = problem.allowed_days(np.geomspace(1, problem.latest_day, 2000), problem.latest_day)
    at = _best(problem, *fixed_age_costs(problem, ages))
    ages = np.arange(ages[max(at - 1, 0)], ages[min(at + 1, ages.size - 1)] + 1, problem.day_step)
    costs, risks = fixed_age_costs(problem, ages)
    at = _best(problem, costs, risks)
    # Far out, the cost of running to failure is flat to the last digit, and the lowest value could be anywhere.
    last = fixed_age(problem, problem.latest_day)
    if last.risk <= problem.max_risk and last.cost_per_day <= costs[at] * (1 + 1e-9):
        return replace(last, on_edge=True)
    return replace(fixed_age(problem, int(ages[at])), on_edge=bool(ages[at] == problem.day_step))


def _best(problem: Problem, costs: Floats, risks: Floats) -> int:
    return int(np.lexsort((costs, np.maximum(risks - problem.max_risk, 0.0)))[0])


def compare_plans(
    problem: Problem, current: tuple[float, int] | None = None, first_round_chance: float | None = None
) -> dict[str, Plan]:
    """Today's plan, if its interval and sample size are given, and the best of each other kind, all as followed."""
    plans = {"current": fixed_interval(problem, *current)} if current else {}
    family = _family(problem, first_round_chance)
    free = best_free_schedule(problem, [family, *(plan.ideal or plan for plan in plans.values())])
    if can_misjudge(problem, free.sizes) or can_misjudge(problem, family.sizes):
        free, family = _mended(problem, free, family, first_round_chance)
    return plans | {"fixed_age": best_fixed_age(problem), "free": free, "family": family}


def _family(problem: Problem, first_round_chance: float | None) -> Plan:
    return family_schedule(problem, first_round_chance) if first_round_chance else best_family_schedule(problem)


def _mended(problem: Problem, free: Plan, family: Plan, first_round_chance: float | None) -> tuple[Plan, Plan]:
    """For each kind the best, as followed, of the whole fleet, the ideal plan, and other days with larger samples."""
    trials = Trials(problem)
    census = replace(problem, sizes=lambda days, numbers: np.full(np.broadcast(days, numbers).shape, trials.fleet_size))
    members = [family]
    if not first_round_chance:
        others = [family_schedule(problem, chance) for chance in _FEW_CHANCES]
        members += [
            replace(plan, on_edge=plan.first_round_chance in (_FEW_CHANCES[0], _FEW_CHANCES[-1]))
            for plan in others
            if plan.days[0] <= problem.latest_day
        ]
    whole = _family(census, first_round_chance)
    families = [whole, trials.best_of(members)]
    frees = [best_free_schedule(census, [whole]), by_the_rule(problem, free), trials.best_free(free)]
    return min(frees, key=lambda plan: rank(problem, plan)), min(families, key=lambda plan: rank(problem, plan))


def by_the_rule(problem: Problem, ideal: Plan) -> Plan:
    """A schedule that was chosen as if no round could misjudge, as it would be followed."""
    return as_followed(problem, with_later_rounds(problem, ideal)) if can_misjudge(problem, ideal.sizes) else ideal


def cheapest(problem: Problem, plans: dict[str, Plan]) -> str | None:
    """The name of the cheapest plan within the cap on risk. Of plans that cost the same, the first wins."""
    costs = {name: plan.cost_per_day for name, plan in plans.items() if within_cap(problem, plan)}
    return next((name for name, cost in costs.items() if cost <= min(costs.values()) * (1 + 1e-5)), None)


def within_cap(problem: Problem, plan: Plan) -> bool:
    """Whether the plan's chance of ending in failure is allowed."""
    return not rank(problem, plan)[0]


def with_faster_growth(problem: Problem, plan: Plan, factor: float) -> Plan:
    """What the same days and sample sizes come to if every item degrades `factor` times as fast."""
    faster = replace(problem, alarm=problem.alarm.stretched(1 / factor), failure=problem.failure.stretched(1 / factor))
    if plan.renewal_day:
        return fixed_age(faster, plan.renewal_day)
    return as_followed(faster, schedule(faster, plan.days, plan.sizes))
