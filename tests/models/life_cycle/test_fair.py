from dataclasses import replace

import numpy as np
import pytest

from maintenance_tool._lifetimes.distributions import Exponential, Gamma, Lognormal, Normal, Weibull
from maintenance_tool._models.life_cycle.curves import CostCurve, PointWear
from maintenance_tool._models.life_cycle.design import PERFECT, Plan, ReadingErrors
from maintenance_tool._models.life_cycle.fair import FairModel
from support.life_cycle import FIELD_STUDY, STANDARD, SYMMETRIC, simulate, visit_by_visit

LIVES = [Weibull(3, 8e5), Weibull(0.7, 6e5), Gamma(4, 2e5), Lognormal(7e5, 9e5), Normal(7e5, 5e5), Exponential(7e5)]
BY_POINTS = replace(
    STANDARD,
    failure_cost=20_000,
    wear=PointWear((0, 0.3, 0.6, 0.8, 1), (0, 0, 0.4, 0.4, 1)),
    cost_curve=CostCurve.through((0, 0.5, 0.9, 1), (1, 1.1, 3, 6)),
)


def assert_as_simulated(design, plan, discount):
    model = FairModel(design)
    rate, error, failing = simulate(design, plan, 24, discount)
    assert model.cycle(plan, discount).rate(design, 24) == pytest.approx(rate, abs=4 * error)
    share = model.cycle(plan).failed
    assert failing == pytest.approx(share, abs=4 * np.sqrt(abs(share * (1 - share)) / 60_000) + 2e-5)


@pytest.mark.parametrize("discount", [0, 1e-6])
@pytest.mark.parametrize(
    "plan",
    [
        Plan(),
        Plan(age=543_934),
        Plan(age=645_000),
        Plan(None, 0.4, 75_601, PERFECT),
        Plan(None, 0.4, 75_601, FIELD_STUDY),
        Plan(None, 0.2, 30_000, FIELD_STUDY),  # false alarms from new
        Plan(None, 0.9, 20_000, SYMMETRIC),  # some readings never reach the limit
    ],
)
def test_each_policy_agrees_with_a_simulation(plan, discount):
    assert_as_simulated(STANDARD, plan, discount)


@pytest.mark.parametrize("lifetime", LIVES, ids=repr)
def test_any_life_with_curves_as_points_agrees_with_a_simulation(lifetime):
    assert_as_simulated(replace(BY_POINTS, lifetime=lifetime), Plan(None, 0.5, 90_000, SYMMETRIC), 5e-7)


@pytest.mark.parametrize("lifetime", LIVES, ids=repr)
def test_periodic_replacement_has_the_textbook_life_and_failures(lifetime):
    ages = np.array([1e5, 7e5, 3e6])
    model = FairModel(replace(STANDARD, lifetime=lifetime))
    cycles = model.periodic(ages, 0)
    assert cycles.use == pytest.approx(lifetime.restricted_mean(ages), rel=2e-5)
    assert cycles.failed == pytest.approx(lifetime.cdf(ages), abs=5e-5)
    assert model.cycle(Plan()).use == pytest.approx(lifetime.mean_life, rel=5e-5)


def test_perfect_inspection_has_its_closed_form():
    lifetime, interval = Weibull(3, 8e5), 150_000
    visits, threshold = interval * np.arange(1, 40), STANDARD.wear.reached(0.4)
    # A visit replaces the lives that are past the limit now, were not at the last visit, and have not failed.
    replaced = lifetime.cdf(visits / threshold) - lifetime.cdf(np.maximum(visits, (visits - interval) / threshold))
    cycle = FairModel(replace(STANDARD, lifetime=lifetime)).cycle(Plan(None, 0.4, interval))
    assert cycle.salvaged == pytest.approx(replaced.sum(), rel=1e-5)


@pytest.mark.parametrize("discount", [0, 3e-6])
@pytest.mark.parametrize(("design", "limit"), [(STANDARD, 0.2), (STANDARD, 0.95), (BY_POINTS, 0.5)])
@pytest.mark.parametrize("visits", [80, 600])
def test_frequent_visits_add_up_as_they_do_one_by_one(design, limit, visits, discount):
    design = replace(design, lifetime=Normal(750_000, 80_000))
    plan = Plan(None, limit, 750_000 / visits, FIELD_STUDY)
    expected = visit_by_visit(design, plan, 24, discount, 1_500_000 // visits)
    assert FairModel(design).cycle(plan, discount).rate(design, 24) == pytest.approx(expected, rel=2e-5)


@pytest.mark.parametrize(("limit", "failure_cost"), [(0.5, 750), (0.98, 750), (0.98, 100_000)])
def test_jumps_left_out_among_dense_visits_do_not_show_in_the_cost(limit, failure_cost, monkeypatch):
    errors = np.arange(-10, 11) / 50
    readings = ReadingErrors(tuple(errors), tuple(np.exp(-0.5 * (errors / 0.07) ** 2)))
    design, plan = replace(STANDARD, failure_cost=failure_cost), Plan(None, limit, 1_000, readings)
    found = FairModel(design).cycle(plan, 1e-6)
    monkeypatch.setattr("maintenance_tool._models.life_cycle.fair._DENSE", np.inf)
    in_full = FairModel(design).cycle(plan, 1e-6)
    assert found != in_full
    assert found.rate(design, 24) == pytest.approx(in_full.rate(design, 24), rel=1e-6)


def test_condemning_every_unit_is_periodic_replacement():
    model = FairModel(STANDARD)
    condemning = model.cycle(Plan(None, 0.1, 700_000, ReadingErrors((0.5,), (1.0,))), 1e-6)
    periodic = model.cycle(Plan(age=700_000), 1e-6)
    assert condemning.rate(STANDARD, 0) == pytest.approx(periodic.rate(STANDARD, 0), rel=1e-9)
    assert condemning.visits == pytest.approx(periodic.salvaged)


def test_an_interval_beyond_every_life_is_run_to_failure():
    model = FairModel(STANDARD)
    assert model.cycle(Plan(None, 0.4, 1e8, FIELD_STUDY)) == pytest.approx(model.cycle(Plan()))


def test_a_vanishing_discount_changes_nothing():
    model, plan = FairModel(STANDARD), Plan(None, 0.4, 75_601, FIELD_STUDY)
    assert model.cycle(plan, 1e-18) == pytest.approx(model.cycle(plan), rel=1e-9)
