import numpy as np
import pytest
from scipy import stats

from maintenance_tool._models.fleet_sampling.growth import Rates, fit_curves, item_rates, trend_score
from maintenance_tool._models.fleet_sampling.screening import screen


@pytest.fixture
def readings():
    rng = np.random.default_rng(3)
    days, ages = rng.uniform(10, 400, 200), rng.uniform(0, 30, 200)
    return days, ages, 0.5 * days + 4 * ages + rng.uniform(1, 20, 200)


def test_lines_agree_with_statsmodels(readings):
    from statsmodels.regression.linear_model import OLS

    days, ages, levels = readings
    curves = fit_curves(days, levels, ages)
    for name, terms in (("linear", [days]), ("item_age", [days, ages]), ("cubic", [days, days**2, days**3])):
        fit = OLS(levels, np.column_stack(terms)).fit()
        assert curves[name].coefficients == pytest.approx(fit.params)
        assert curves[name].r_squared_uncentred == pytest.approx(fit.rsquared)
        assert curves[name].r_squared == pytest.approx(1 - fit.ssr / fit.centered_tss)
    line = stats.linregress(days, levels)
    assert curves["intercept"].coefficients == pytest.approx((line.intercept, line.slope))
    assert trend_score(days, levels) == pytest.approx(line.slope / line.stderr)


def test_curves_that_the_readings_do_not_determine_are_left_out():
    days = np.arange(6.0)
    assert set(fit_curves(days, days, np.full(6, np.nan))) == {"linear", "intercept", "quadratic", "cubic"}
    assert "intercept" not in fit_curves(np.full(6, 90.0), days + 1)


def test_each_item_gets_its_own_slope():
    days, levels = np.array([10.0, 20, 10, 0]), np.array([10.0, 30, 5, 7])
    assert item_rates(days, levels, np.array([0, 0, 1, 2])) == pytest.approx([700 / 500, 0.5])


def test_the_spread_and_share_agree_with_simulation():
    rates = Rates(-0.325, 0.472)
    levels = 760 * np.random.default_rng(4).lognormal(-0.325, 0.472, 400_000)
    assert rates.level_sd(760) == pytest.approx(levels.std(), rel=0.01)
    assert rates.share_past(500, 760) == pytest.approx(np.mean(levels > 500), abs=0.003)


def test_the_distance_is_that_of_mahalanobis(readings):
    days, ages, levels = readings
    centred = np.column_stack(readings) - np.mean(readings, axis=1)
    distances = np.einsum("ij,jk,ik->i", centred, np.linalg.inv(np.cov(centred.T)), centred)
    constant, repeated, sparse = np.ones(200), 2 * ages, np.where(days < 50, levels, np.nan)
    found = screen(days, np.column_stack([ages, levels, constant, repeated, sparse]))
    assert found.p_values == pytest.approx(stats.chi2.sf(distances, 3))


@pytest.mark.parametrize(("rows", "dropped"), [(79, True), (80, False)])
def test_the_z_limit_is_tighter_for_few_rows(rows, dropped):
    levels = np.append(np.resize([9.0, 11.0], rows - 1), 12.9)
    assert screen(np.arange(rows, dtype=float), levels[:, None]).values[-1, 0] == dropped
