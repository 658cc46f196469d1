import numpy as np
import pytest
from scipy import stats

from maintenance_tool._models.field_records.call_outs import implied_crt
from maintenance_tool._models.field_records.drivers import effects_on_demand, profiles_by

ONE_AGE = np.full(12, 10_000.0)
PARTNERS = list("AAAAAAABBBBB")


def test_one_text_driver_gives_the_ratio_of_the_rates():
    exposure = np.linspace(1, 3, 12)
    counts = np.round(exposure * np.where(np.arange(12) < 7, 20, 50))
    (effect,), skipped = effects_on_demand(counts, exposure, ONE_AGE, {"Partner": PARTNERS}, 0.95)
    ratio = counts[7:].sum() / exposure[7:].sum() / (counts[:7].sum() / exposure[:7].sum())
    error = np.sqrt(1 / counts[7:].sum() + 1 / counts[:7].sum())
    assert (effect.change, effect.clear, skipped) == ("B against A", True, {})
    assert effect.ratio == pytest.approx(ratio)
    assert effect.interval[1] == pytest.approx(ratio * np.exp(stats.t.ppf(0.975, 10) * error), rel=1e-4)


@pytest.mark.parametrize("rate", [0.5, 10, 1e5])
def test_the_regression_agrees_with_statsmodels(rate):
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    rng = np.random.default_rng(4)
    exposure, age, fast = rng.uniform(1, 30, 20), rng.uniform(5000, 40_000, 20), np.arange(20.0) % 2
    counts = rng.poisson(rate * exposure * age / 20_000 * 3**fast * rng.lognormal(0, 0.5, 20)).astype(float)
    effects, _ = effects_on_demand(counts, exposure, age, {"Fast": fast}, 0.95)
    model = GLM(counts, np.column_stack([np.ones(20), np.log2(age), fast]), Poisson(), exposure=exposure)
    peer = model.fit(scale="X2", use_t=True, tol=1e-12)
    assert [effect.ratio for effect in effects] == pytest.approx(np.exp(peer.params[1:]))
    assert np.array([effect.interval for effect in effects]) == pytest.approx(np.exp(peer.conf_int()[1:]))
    assert [effect.p_value for effect in effects] == pytest.approx(peer.pvalues[1:], rel=1e-4)


def test_idle_drivers_are_seldom_called_clear():
    rng, alarms = np.random.default_rng(3), 0
    for _ in range(200):
        exposure, age = rng.uniform(1, 3, 17), rng.uniform(5000, 40_000, 17)
        counts = rng.poisson(10 * exposure * rng.lognormal(0, 0.3, 17)).astype(float)
        effects, _ = effects_on_demand(counts, exposure, age, dict(zip("abc", rng.random((3, 17)), strict=True)), 0.95)
        alarms += any(effect.clear for effect in effects[1:])
    assert alarms <= 20


def test_drivers_that_cannot_be_used_are_named():
    speed = np.arange(12.0)
    drivers = {
        "Speed": speed, "Twin": 2 * speed, "Gaps": np.where(speed > 0, speed, np.nan), "Same": ["x"] * 12,
        "Town": list("abcdefghijkl"), "Idle": ["new", *["old"] * 11],
    }  # fmt: skip
    effects, skipped = effects_on_demand(speed, np.ones(12), ONE_AGE, drivers, 0.95)
    assert [effect.driver for effect in effects] == ["Speed"]
    assert list(skipped) == ["Twin", "Gaps", "Same", "Town", "Idle"]


def test_a_number_splits_the_sites_evenly():
    assert profiles_by("Speed", np.array([2.5, 2, np.nan, 1, 2.5])) == [
        "Speed above 2", "Speed up to 2", "", "Speed up to 2", "Speed above 2",
    ]  # fmt: skip


def crt(planned, called_out, inspections):
    return implied_crt(*np.array([planned, called_out, inspections], dtype=float), 0.95)


def test_the_ratio_that_stein_observed():
    found = crt([10], [90], [4])
    assert found.months == pytest.approx(0.3)
    assert found.interval == pytest.approx(3 * np.array(stats.binomtest(10, 100).proportion_ci(method="wilson")))


def test_sites_with_other_frequencies_share_one_crt():
    assert crt([25, 50, 100, 0], [75, 50, 0, 40], [2, 4, 12, 0]).months == pytest.approx(1.5)


def test_no_call_outs_give_only_a_lower_limit():
    found = crt([30], [0], [4])
    assert (found.months, found.interval[1]) == (3, np.inf)


def test_sites_that_differ_widen_the_interval():
    alike, unlike = (crt(planned, 100 - np.array(planned), [4] * 6) for planned in ([30] * 6, [10, 50] * 3))
    assert np.ptp(unlike.interval) > 3 * np.ptp(alike.interval)


def test_without_visits_there_is_no_crt():
    assert crt([0, 5], [10, 5], [0, np.nan]) is None
