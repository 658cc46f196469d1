import math

import numpy as np
import pytest
from scipy import integrate

from maintenance_tool import Weibull, best_replacement_age
from maintenance_tool._models.proportional_hazards.forecast import Forecast, Path, fit_trend, rules
from maintenance_tool._models.proportional_hazards.hazard import Costs, time_survived
from support.condition import COSTS

# The final model of Carstens (2012): iron, boost and left exhaust.
THESIS, COEFFICIENTS = Weibull(0.883, 365.542), np.array([0.394, 0.026, -0.011])


def test_the_thesis_model_at_constant_readings():
    forecast = Forecast(THESIS, Path(341, np.array([COEFFICIENTS @ [0.2259, 185, 651], 0, 0])))
    (hazard, reliability), life, curve = forecast.so_far(), forecast.failure_age(0.95), forecast.cost_curve(COSTS)
    assert (round(hazard, 8), round(reliability, 5)) == (2.5362e-4, 0.90670)
    assert (round(life.mean, 1), round(life.low, 1), round(life.high)) == (5539.5, 442.4, 21398)
    assert (curve.best_age, round(curve.best_rate, 2)) == (math.inf, 317.63)


def test_the_thesis_model_on_a_trend():
    forecast = Forecast(THESIS, Path(168, COEFFICIENTS @ np.array([[0, 0.0005, 0], [150, 0.25, 0], [650, 0, 0]])))
    life, curve = forecast.failure_age(0.95), forecast.cost_curve(COSTS)
    assert np.round([life.mean, life.low, life.high], 2).tolist() == [578.18, 233.27, 845.04]
    assert np.round([curve.best_age, curve.best_rate], 2).tolist() == [223.08, 678.55]
    assert rules(168, life, curve.best_age, 168) == (True, False, True)


@pytest.mark.parametrize(("shape", "score"), [(0.5, 0), (2, -30), (2, 0), (2, 5), (2, 8), (9, 3)])
def test_time_survived_is_the_integral(shape, score):
    def survival(age):
        return math.exp(-math.exp(score) * (age**shape - 0.8**shape))

    exact = integrate.quad(survival, 0.8, 1.1, points=[0.801, 0.81], epsabs=0)[0]
    assert time_survived(Weibull(shape, 1), score, 0.8, 1.1) == pytest.approx(exact, rel=1e-7)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_a_constant_score_gives_the_best_replacement_age(unit):
    curve = Forecast(Weibull(2.5, 900 * unit), Path(40 * unit, np.array([1.0, 0, 0]))).cost_curve(Costs(1, 6))
    best = best_replacement_age(Weibull(2.5, 900 * unit * math.exp(-1 / 2.5)), 1, 6)
    assert (curve.best_age, curve.best_rate) == pytest.approx((best.age, best.cost_rate), rel=1e-5)


def test_steps_then_a_quadratic_with_stops_agree_with_a_fine_sum():
    base, path = Weibull(1.6, 900), Path(300, np.array([-1, 1e-3, 4e-6]), np.array([0, 100.0, 250]), np.r_[-2, -1.5, 0])
    ages = np.arange(0, 3000, 0.01) + 0.005
    survival = np.exp(-np.cumsum(base.hazard(ages) * np.exp(path.score(ages))) * 0.01)
    rates = (1 + 7 * (1 - survival)) / (np.cumsum(survival) * 0.01 + 5 * survival + 40 * (1 - survival))
    forecast, ahead = Forecast(base, path), survival[30_000:] / survival[29_999]
    curve = forecast.cost_curve(Costs(1, 8, 5, 40))
    assert (curve.best_age, curve.best_rate) == pytest.approx((ages[rates.argmin()], rates.min()), rel=1e-4)
    assert forecast.failure_age(0.9).mean == pytest.approx(300 + ahead.sum() * 0.01, rel=1e-4)
    assert forecast.failure_age(0.9).high == pytest.approx(300 + (ahead > 0.05).sum() * 0.01, rel=1e-4)
    by_500 = (ahead[:20_000] - ahead[19_999]) / (1 - ahead[19_999])
    assert forecast.failure_age(0.9, before=500).mean == pytest.approx(300 + by_500.sum() * 0.01, rel=1e-4)


def test_a_hazard_that_dies_away_has_no_finite_answer():
    forecast = Forecast(Weibull(1, 1000), Path(0, np.array([0, -1e-3, 0])))
    life = forecast.failure_age(0.95)
    assert (life.mean, life.high, forecast.cost_curve(COSTS).best_age) == (math.inf,) * 3
    assert life.low == pytest.approx(-1000 * math.log(1 + math.log(0.975)), rel=1e-4)


def test_trends():
    ages = np.array([100.0, 200, 400, 500])
    assert fit_trend(ages, 3 + 2 * ages - 0.01 * ages**2, 2) == pytest.approx([3, 2, -0.01])
    assert fit_trend(ages, 3 + 0.1 * ages, 2)[2] == 0
    assert fit_trend(ages, ages, 0).tolist() == [500, 0, 0]
    assert fit_trend(ages[:2], ages[:2], 2) == pytest.approx([0, 1, 0])


def test_a_rising_trend_is_followed_where_the_scale_is_astronomical():
    base, path = Weibull(0.056, 1e49), Path(3800.0, np.array([-4.0, 0.003, 0.0]))
    ages = np.linspace(3800, 9000, 200_001)
    survival = np.exp(-np.cumsum(base.hazard(ages) * np.exp(path.score(ages))) * (ages[1] - ages[0]))
    found = Forecast(base, path).failure_age(0.9)
    assert found.mean == pytest.approx(3800 + np.trapezoid(survival, ages), rel=1e-4)
    assert (found.low, found.high) == pytest.approx(np.interp([-0.95, -0.05], -survival, ages), rel=1e-4)
