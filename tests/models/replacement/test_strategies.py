from dataclasses import replace

import numpy as np
import pytest

from maintenance_tool import Exponential, Gamma, Lognormal, Normal, Weibull
from maintenance_tool._models.replacement.cycles import cycle
from maintenance_tool._models.replacement.strategies import Terms, age_rate, break_evens, compare
from support.age_replacement import agrees

LIVES = [Weibull(2.5, 1), Gamma(5, 0.2), Lognormal(1, 0.4), Normal(1, 0.4), Weibull(0.7, 1)]
TERMS = Terms(1, 20, 2, discrimination_level=0.2, missed_warnings=0.04, age_programme=0.1, monitoring_programme=0.3)


@pytest.mark.parametrize("life", LIVES, ids=repr)
@pytest.mark.parametrize("discount", [0, 0.4])
def test_each_rate_agrees_with_simulated_cycles(life, discount):
    found, rng = compare(life, replace(TERMS, discount=discount)), np.random.default_rng(0)
    lives, warned = life.quantile(rng.random(300_000)), rng.random(300_000) > 0.04
    cycles = [
        (lives, 20, 0),
        (np.minimum(lives, found.age), np.where(lives > found.age, 1, 20), 0.1),
        (np.where(warned, lives * np.sqrt(0.8), lives), np.where(warned, 2, 20), 0.3),
    ]
    for rate, (length, cost, programme) in zip(found.rates, cycles, strict=True):
        annuity = -np.expm1(-discount * length) / discount if discount else length
        assert agrees(0, cost * np.exp(-discount * length) - (rate - programme) * annuity)


@pytest.mark.parametrize("discount", [1e-12, 0.01, 1, 100])
@pytest.mark.parametrize("shape", [0.3, 1, 40])
def test_discounting_agrees_with_the_gamma_laplace_transform(shape, discount):
    _, failed, length = cycle(Gamma(shape, 1 / shape), discount=discount)
    exponent = -shape * np.log1p(discount / shape)
    assert failed == pytest.approx(np.exp(exponent), rel=1e-7, abs=1e-13)
    assert length == pytest.approx(-np.expm1(exponent) / discount, rel=1e-8)


def test_the_discounted_annuity_of_trial_52():
    life, terms = Weibull(2.5, 1), Terms(1, 100, 10)
    assert age_rate(life, replace(terms, discount=0.1), compare(life, terms).age) == pytest.approx(12.2610, abs=5e-5)


@pytest.mark.parametrize("life", LIVES, ids=repr)
@pytest.mark.parametrize("discount", [0, 0.4])
@pytest.mark.parametrize(
    "name", ["monitoring_programme", "intervention_cost", "discrimination_level", "missed_warnings"]
)
def test_monitoring_wins_just_below_each_break_even_and_loses_just_above(life, discount, name):
    terms = replace(TERMS, discount=discount, intervention_cost=1.5)
    even = getattr(break_evens(life, terms, compare(life, terms)), name)
    assert compare(life, replace(terms, **{name: even * (1 - 1e-6)})).winner == 2
    assert compare(life, replace(terms, **{name: even * (1 + 1e-6)})).winner != 2


def test_where_monitoring_cannot_win_only_its_intervention_cost_and_the_age_programme_break_even():
    life, terms = Weibull(4, 1), Terms(1, 20, 15)
    even = break_evens(life, terms, compare(life, terms))
    assert np.isnan([even.monitoring_programme, even.discrimination_level, even.missed_warnings]).all()
    assert 0 < even.intervention_cost < 15
    winners = [compare(life, replace(terms, age_programme=even.age_programme * f)).winner for f in (0.9999, 1.0001)]
    assert winners == [1, 2]


def test_ties_go_to_running_to_failure():
    found = compare(Exponential(3), Terms(1, 5, 5))
    assert found.rates == pytest.approx(5 / 3)
    assert found.winner == 0
