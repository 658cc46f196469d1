from dataclasses import replace

import numpy as np
import pytest

from maintenance_tool._lifetimes.distributions import Exponential, Lognormal, Normal, Weibull
from maintenance_tool._models.life_cycle.break_even import crossover
from maintenance_tool._models.life_cycle.curves import CostCurve, PowerWear
from maintenance_tool._models.life_cycle.design import PERFECT, Plan, ReadingErrors
from maintenance_tool._models.life_cycle.fair import FairModel
from maintenance_tool._models.life_cycle.search import LIMITS, LimitSearch, best_periodic_plan
from support.life_cycle import FIELD_STUDY, STANDARD


def search_of(design, readings, discount=0.0, **typed):
    model = FairModel(design)
    return model, LimitSearch(model, readings, discount, best_periodic_plan(model, discount), **typed)


def test_the_best_age_meets_the_condition_of_age_replacement():
    life = Weibull(2.5, 8e5)
    design = replace(STANDARD, lifetime=life, failure_cost=20_000, cost_curve=CostCurve())
    age = best_periodic_plan(FairModel(design), 0).age
    assert life.hazard(age) * life.restricted_mean(age) - life.cdf(age) == pytest.approx(3900 / 20_700, rel=1e-3)


def test_no_age_pays_without_ageing():
    design = replace(STANDARD, lifetime=Exponential(7e5), failure_cost=20_000, cost_curve=CostCurve())
    assert best_periodic_plan(FairModel(design), 0) == Plan()


def test_a_steep_running_cost_sets_an_age_long_before_any_failure():
    design = replace(STANDARD, lifetime=Normal(1e6, 1e3), running_cost=1, cost_curve=CostCurve.power(0, 3, 1))
    assert best_periodic_plan(FairModel(design), 0).age == pytest.approx(np.sqrt(3900 * 1e6), rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "readings", "price", "discount"),
    [
        ({}, FIELD_STUDY, 24, 0),
        ({}, PERFECT, 200, 1e-6),
        ({"lifetime": Normal(750_000, 8_000)}, FIELD_STUDY, 24, 0),
        ({"lifetime": Weibull(3, 8e5), "failure_cost": 50_000, "wear": PowerWear(0.85, 1)}, PERFECT, 100, 0),
        ({"lifetime": Lognormal(7e5, 3e5), "failure_cost": 9_000, "wear": PowerWear()}, FIELD_STUDY, 150, 1e-6),
    ],
)
def test_no_plan_on_a_fine_grid_beats_the_search_or_the_floor(changes, readings, price, discount):
    design = replace(STANDARD, **changes)
    model, search = search_of(design, readings, discount)
    found = model.cycle(search.best(price), discount).rate(design, price)
    grid = model.inspected(LIMITS[::2, None], np.geomspace(2.5e4, 1e6, 70), readings, discount).rate(design, price)
    assert model.floor(price, discount) < found <= grid.min() * (1 + 2e-5)


def test_a_typed_limit_or_interval_is_kept():
    assert search_of(STANDARD, FIELD_STUDY, limit=0.333)[1].best(24).wear_limit == 0.333
    assert search_of(STANDARD, FIELD_STUDY, interval=50_000)[1].best(24).interval == 50_000


def test_at_the_break_even_price_the_best_plan_ties_with_its_rival():
    model, search = search_of(STANDARD, FIELD_STUDY)
    rival = model.cycle(best_periodic_plan(model, 0)).rate(STANDARD, 0)
    search.best(24)
    price = search.break_even_price(rival)
    afresh = search_of(STANDARD, FIELD_STUDY)[1].best(price)
    assert model.cycle(afresh).rate(STANDARD, price) == pytest.approx(rival, rel=1e-5)


def test_an_inspection_that_sees_nothing_is_worth_nothing():
    model, search = search_of(STANDARD, ReadingErrors((-0.9,), (1.0,)), limit=0.5)
    search.best(24)
    assert search.break_even_price(model.cycle(Plan()).rate(STANDARD, 0)) is None


@pytest.mark.parametrize(
    ("challenger", "wins", "discounts"),
    [
        (lambda discount: 0.5 + 2 * discount, "above", [0.5]),
        (lambda discount: 1.5 + 0.5 * discount, "below", [1.0]),
        (lambda discount: 0.5 + discount, "always", []),
        (lambda discount: 1 + discount, "never", []),
        (lambda discount: 1 + discount + (discount - 0.3) * (discount - 3), "below", [0.3, 3]),
    ],
)
def test_crossovers(challenger, wins, discounts):
    found = crossover(challenger, lambda discount: 1 + discount, 1.0)
    assert (found.wins, found.discounts) == (wins, pytest.approx(discounts, rel=1e-4))
