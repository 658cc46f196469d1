import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from maintenance_tool._models.fleet_sampling.cycle import Costs, Problem, fixed_age, schedule
from maintenance_tool._models.fleet_sampling.free import best_free_schedule
from maintenance_tool._models.fleet_sampling.plans import (
    best_family_schedule,
    best_fixed_age,
    family_days,
    family_schedule,
    fixed_interval,
    with_faster_growth,
)
from maintenance_tool._models.fleet_sampling.times import FleetTime, WeibullTime, items_in
from support.fleet_sampling import BASE, ONE_ITEM, RATES, draw, simulate, standard_errors_off

FLEET = replace(BASE, alarm=FleetTime(RATES, 500, 12, 3), failure=FleetTime(RATES, 800, 12, 3), latest_day=2000)


def test_the_fleet_time_is_the_binomial_law():
    time = FleetTime(RATES, 500, 100, 50)
    assert time.day_with([0.95, 0.5, 0.05]) == pytest.approx([624.3, 687.9, 758.1], abs=0.05)
    assert time.survival(700) == pytest.approx(stats.binom.cdf(49, 100, RATES.share_past(500, 700)))
    assert np.mean(draw(time, 20_000, np.random.default_rng(0)) > 700) == pytest.approx(time.survival(700), abs=0.01)


@pytest.mark.parametrize(("size", "count"), [(1, 1), (100, 50), (100, 100), (100_000, 1), (100_000, 50_000)])
def test_the_restricted_mean_is_the_integral_of_the_survival(size, count):
    time = FleetTime(RATES, 500, size, count)
    knots = time.day_with([1 - 1e-9, 0.999, 0.5, 0.001])
    for day in (*knots[1:], 1.5 * knots[-1]):
        exact = integrate.quad(time.survival, 0, day, points=knots[knots < day], limit=200)[0]
        assert time.restricted_mean(day) == pytest.approx(exact, rel=1e-8)


def test_a_share_is_not_rounded_up_by_floating_point():
    assert [items_in(0.07, 100), items_in(0.5, 5), items_in(1e-12, 10), items_in(1, 7)] == [7, 3, 1, 7]


def test_the_family_follows_the_recursion_of_the_thesis():
    days, failed = family_days(BASE.alarm, 0.4, 6), 0.0
    for number, day in enumerate(days, 1):
        chance = 0.4 ** (1 / number)
        failed = chance + (1 - chance) * failed
        assert day == pytest.approx(BASE.alarm.quantile(failed))


@pytest.mark.parametrize("problem", [BASE, ONE_ITEM, FLEET], ids=["weibull", "item", "fleet"])
@pytest.mark.parametrize("ratio", [None, 1.6])
@pytest.mark.parametrize(("hidden", "charge_last_round"), [(True, False), (True, True), (False, False)])
def test_a_schedule_agrees_with_simulation(problem, ratio, hidden, charge_last_round):
    problem = replace(
        problem, ratio=ratio, hidden=hidden, charge_last_round=charge_last_round, lead_days=200,
        costs=replace(problem.costs, item=40, hidden=300),
        sizes=lambda days, numbers: numbers + (days // 100).astype(int),
    )  # fmt: skip
    plan = family_schedule(problem, 0.5)
    spent, length, rounds, failed = simulate(problem, plan.days, problem.round_prices(plan.sizes), 100_000)
    assert standard_errors_off(plan.cost_per_day, spent, length) < 3.5
    for exact, drawn in ((plan.length, length), (plan.rounds, rounds), (plan.risk, failed)):
        assert abs(drawn.mean() - exact) < 3.5 * drawn.std() / math.sqrt(drawn.size)


@pytest.mark.parametrize("hidden", [True, False])
def test_a_fixed_age_agrees_with_simulation(hidden):
    problem = replace(FLEET, hidden=hidden, costs=replace(FLEET.costs, hidden=300))
    failure = draw(problem.failure, 100_000, np.random.default_rng(2))
    length = np.full(failure.size, 750.0) if hidden else np.minimum(failure, 750)
    spent = np.where(failure < 750, 7e4, 15e3) + 300 * np.maximum(length - failure, 0)
    assert standard_errors_off(fixed_age(problem, 750).cost_per_day, spent, length) < 3.5


@pytest.mark.parametrize(
    ("problem", "age", "at_age", "family", "quarterly"),
    [(BASE, 938, 16.94, 28.19, 117.33), (ONE_ITEM, 315, 3.78, 5.44, 6.81)],
)
def test_the_plans_to_compare_with(problem, age, at_age, family, quarterly):
    plans = best_fixed_age(problem), best_family_schedule(problem), fixed_interval(problem, 90, 1)
    assert [plan.cost_per_day for plan in plans] == pytest.approx([at_age, family, quarterly], abs=0.005)
    assert (plans[0].renewal_day, plans[0].on_edge, plans[1].on_edge) == (age, False, True)


@pytest.mark.parametrize("max_risk", [math.inf, 0.3, 0.1])
def test_free_days_and_sizes_match_a_search_of_every_schedule(max_risk):
    alarm = WeibullTime(4, 60)
    problem = Problem(
        alarm, alarm.stretched(1.35), 1.35, True, 4, Costs(30, 4, 1000, 1500, 5),
        lambda days, numbers: 3 * numbers + (days // 10).astype(int), 120, max_risk, day_step=10,
    )  # fmt: skip
    assert problem.certain_day == 120
    every = [
        schedule(problem, [*days, 120])
        for count in range(12)
        for days in itertools.combinations(range(10, 120, 10), count)
    ]
    best = min((plan for plan in every if plan.risk <= max_risk), key=lambda plan: plan.cost_per_day)
    found = best_free_schedule(problem)
    assert found.risk <= max_risk
    assert found.cost_per_day == pytest.approx(best.cost_per_day, rel=1e-6 if math.isinf(max_risk) else 0.005)


@pytest.mark.parametrize(("problem", "max_risk"), [(ONE_ITEM, 1.0), (ONE_ITEM, 0.002), (BASE, 0.005)])
def test_a_continuous_optimiser_barely_improves_on_free_days(problem, max_risk):
    found = best_free_schedule(replace(problem, max_risk=max_risk))

    def plan(scales):
        return schedule(problem, [*np.sort(found.days[:-1] * scales), found.days[-1]])

    polished = optimize.minimize(
        lambda scales: plan(scales).cost_per_day / found.cost_per_day, np.ones(found.days.size - 1), method="SLSQP",
        bounds=[(0.9, 1.1)] * (found.days.size - 1),
        constraints={"type": "ineq", "fun": lambda scales: 1 - plan(scales).risk / max_risk},
    )  # fmt: skip
    assert found.risk <= max_risk
    assert 0.995 < polished.fun < 1.0001


def test_a_longer_unit_of_time_changes_no_decision():
    problem = replace(ONE_ITEM, costs=replace(ONE_ITEM.costs, hidden=70), day_step=5)
    slow = replace(
        problem, alarm=problem.alarm.stretched(7), failure=problem.failure.stretched(7), lead_days=630,
        costs=replace(problem.costs, hidden=10), latest_day=7 * problem.latest_day, day_step=35,
    )  # fmt: skip
    for best in (best_free_schedule, best_family_schedule):
        assert best(slow).days[:6] == pytest.approx(7 * best(problem).days[:6])
    assert best_fixed_age(slow).cost_per_day * 7 == pytest.approx(best_fixed_age(problem).cost_per_day)


def test_faster_growth_is_a_higher_rate():
    rates = replace(RATES, log_mean=RATES.log_mean + math.log(1.25))
    faster = replace(ONE_ITEM, alarm=FleetTime(rates, 500, 1, 1), failure=FleetTime(rates, 800, 1, 1))
    plan = family_schedule(ONE_ITEM, 0.1)
    assert with_faster_growth(ONE_ITEM, plan, 1.25).spending == pytest.approx(schedule(faster, plan.days).spending)
