import numpy as np
import pytest

from maintenance_tool import Weibull, fit_weibull_ph
from maintenance_tool._models.proportional_hazards.diagnostics import laplace, power_law, residuals
from maintenance_tool._models.proportional_hazards.histories import Lives
from support.condition import fleet_along, wandering_fleet


def lives_of(unit, ages, failed):
    failed = np.array(failed, dtype=bool)
    return Lives(np.array(unit), np.zeros(len(ages)), np.array(ages, dtype=float), failed, np.zeros_like(failed))


def test_laplace_counts_the_running_time_of_lives_that_did_not_fail():
    times = np.array([50, 90, 110, 120, 125])
    test = laplace(lives_of([0] * 7, [50, 30, 10, 20, 10, 5, 40], [1, 0, 1, 1, 1, 1, 0]))
    assert test.statistic == pytest.approx((times[:-1].mean() - times[-1] / 2) / (times[-1] / np.sqrt(12 * 4)))


def test_a_large_young_fleet_that_wears_out_shows_no_trend():
    ages = np.random.default_rng(0).weibull(3, (2000, 12))
    before = np.cumsum(ages, axis=1) - ages
    seen = before < 3
    test = laplace(lives_of(np.nonzero(seen)[0], np.minimum(ages, 3 - before)[seen], (before + ages < 3)[seen]))
    assert test.p_value > 0.05


def test_the_power_law_has_its_closed_form():
    times = 100 * np.cumsum(np.random.default_rng(0).exponential(size=60)) ** (1 / 2.5)
    lives = lives_of([0] * 60, np.diff(times, prepend=0), [1] * 60)
    shape, law = 60 / np.log(times[-1] / times).sum(), power_law(lives)
    assert (law.shape, law.scale) == pytest.approx((shape, times[-1] / 60 ** (1 / shape)))
    assert laplace(lives).statistic > 1.96


def test_a_true_model_is_rejected_at_the_stated_rate_despite_censoring():
    fleets = (wandering_fleet(seed, 300, [0.6, -0.4], late=True, steps=7) for seed in range(400))
    p_values = np.array([residuals(fit_weibull_ph(*fleet.rows), fleet.spells).p_value for fleet in fleets])
    assert (p_values < 0.05).mean() == pytest.approx(0.05, abs=0.033)
    assert p_values.mean() == pytest.approx(0.5, abs=0.045)


def test_residuals_of_a_true_model_follow_the_diagonal():
    fleet = wandering_fleet(0, 5000, [0.6], late=True)
    found = residuals(fit_weibull_ph(*fleet.rows), fleet.spells)
    early = found.at_failures < 1
    assert found.nelson_aalen[early] == pytest.approx(found.at_failures[early], abs=0.05)
    assert found.distance < 0.04


def test_a_bathtub_is_rejected():
    scores = np.tile([4.0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0], (400, 1))
    fleet = fleet_along(np.random.default_rng(0), np.empty((400, 12, 0)), scores, Weibull(2, 3000), 250)
    assert residuals(fit_weibull_ph(*fleet.rows), fleet.spells).p_value < 0.001
