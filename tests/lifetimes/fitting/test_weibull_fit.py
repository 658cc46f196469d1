import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from maintenance_tool import InputError, NoAnswerError, fit_weibull, renewals
from support.life_data import DESIGNS, simulated


def test_five_early_failures_among_many_survivors():
    fit = fit_weibull([1, 2, 3, 4, 5] + [6] * 100, [True] * 5 + [False] * 100)
    assert (fit.shape, fit.scale) == (approx(1.2155, abs=5e-5), approx(71.83, abs=5e-3))
    counted = fit_weibull([1, 2, 3, 4, 5, 6, 7], [1, 1, 1, 1, 1, 0, 1], counts=[1, 1, 1, 1, 1, 100, 0])
    assert (counted.shape, counted.scale, counted.log_likelihood) == approx((fit.shape, fit.scale, fit.log_likelihood))


@pytest.mark.parametrize("size", [5, 200, 100_000])
@pytest.mark.parametrize("shape", [0.2, 1.0, 6.0, 150.0])
def test_the_estimate_solves_the_likelihood_equations(size, shape):
    lives, ends = np.random.default_rng(size).weibull(shape, (2, size))
    ages, failed = np.minimum(lives, ends), lives <= ends
    failed[ages.argmin()] = True
    fit = fit_weibull(ages, failed)
    hazards, logs = (ages / fit.scale) ** fit.shape, fit.shape * np.log(ages / fit.scale)
    assert hazards.sum() == approx(failed.sum(), rel=1e-10)
    assert hazards @ logs - logs[failed].sum() == approx(failed.sum(), rel=1e-9)
    life = stats.weibull_min(fit.shape, scale=fit.scale)
    assert fit.log_likelihood == approx(life.logpdf(ages[failed]).sum() + life.logsf(ages[~failed]).sum(), rel=1e-9)


def test_a_large_sample_in_a_repeating_order_gives_the_counted_answer():
    ages, failed = [1.0, 90.0, 100.0, 120.0], [False, True, True, False]
    long, short = fit_weibull(ages * 32_768, failed * 32_768), fit_weibull(ages, failed)
    assert (long.shape, long.scale) == approx((short.shape, short.scale), rel=1e-9)


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("unit", [1e-9, 31_557_600.0, 1e100])
def test_the_unit_of_time_changes_only_the_scale(design, unit):
    given = simulated(design, 1)
    fit = fit_weibull(**given)
    other = fit_weibull(**{name: column * unit if "ages" in name else column for name, column in given.items()})
    assert (other.shape, other.scale / unit) == approx((fit.shape, fit.scale), rel=1e-6)
    assert other.intervals()["shape"] == approx(fit.intervals()["shape"], rel=1e-6)


def test_narrow_inspection_gaps_give_the_estimate_for_known_ages():
    given = simulated("late entry", 2)
    narrow = given | {"last_good_ages": np.where(given["failed"], given["ages"] * (1 - 1e-6), np.nan)}
    exact, between = fit_weibull(**given), fit_weibull(**narrow)
    assert (between.shape, between.scale) == approx((exact.shape, exact.scale), rel=1e-4)


@pytest.mark.parametrize(
    ("ages", "failed", "more", "cause"),
    [
        ([5, 6], [0, 0], {}, "No unit has failed"),
        ([3, 4, 9], [0, 0, 1], {}, "only failure is also the longest"),
        ([9, 9], [1, 0], {}, "only failure is also the longest"),
        ([4, 4, 2], [1, 1, 0], {}, "at one age"),
        ([6, 6], [1, 0], {"last_good_ages": [0, np.nan]}, "may have come at one age"),
        ([6, 8], [1, 1], {"last_good_ages": [2, 4]}, "may have come at one age"),
        ([1000, 1000.0001], [1, 1], {}, "too close to one age"),
        ([1.1, 1.2, 900], [1, 1, 0], {"entry_ages": [1, 1, 1]}, "too early"),
        ([2, 2, 9, 9], [1, 0, 1, 0], {"last_good_ages": [0, 2, 0, 9], "counts": [5, 5, 1, 9]}, "too early"),
    ],
)
def test_data_without_an_estimate_say_why_and_offer_weibayes(ages, failed, more, cause):
    with pytest.raises(NoAnswerError, match=f"{cause}.*Weibayes"):
        fit_weibull(ages, failed, **more)


def test_units_never_seen_working_have_no_estimate_even_with_a_known_shape():
    with pytest.raises(NoAnswerError, match="first inspection"):
        fit_weibull([4, 7], [1, 1], last_good_ages=[0, 0], known_shape=2)


def test_weibayes_has_its_closed_form():
    fit = fit_weibull([3, 4, 12], [0, 0, 1], entry_ages=[0, 0, 5], known_shape=2)
    assert (fit.shape, fit.scale) == (2, approx(12))
    # With one failure, the expected number e at a bound has 2 * (e - 1 - ln e) = chi-squared.
    ends = [optimize.brentq(lambda e: 2 * (e - 1 - np.log(e)) - stats.chi2.ppf(0.9, 1), 1, x) for x in (99, 1e-9)]
    assert fit.intervals(0.9)["scale"] == approx(12 / np.sqrt(ends))


def test_weibayes_without_failures_gives_a_lower_bound():
    fit = fit_weibull([3, 4], [0, 0], known_shape=2)
    low, high = fit.intervals(0.95)["scale"]
    assert (fit.scale, high) == (approx(5), np.inf)
    assert stats.weibull_min(2, scale=low).sf([3, 4]).prod() == approx(0.05)


@pytest.mark.parametrize(
    ("ages", "failed", "more", "message"),
    [
        ([1, 0, 3], [1, 1, 1], {}, r"ages\[1\] is 0"),
        ([1, 2, -3], [1, 1, 1], {}, r"ages\[2\] is -3"),
        ([np.nan, 2], [1, 1], {}, r"ages\[0\] is nan"),
        ([1, np.inf], [1, 0], {}, r"ages\[1\] is inf"),
        ([], [], {}, "at least one"),
        ([[1, 2]], [[1, 1]], {}, "flat list"),
        (np.array([1, 2], "timedelta64[D]"), [1, 1], {}, "plain numbers"),
        ([1, 2], [1], {}, "failed has 1 values but ages has 2"),
        ([1, 2], [1, -1], {}, r"failed\[1\] is -1"),
        ([1, 2], ["F", "S"], {}, "True or 1 for a failure"),
        ([1, 2], [1, 1], {"counts": [1, -1]}, r"counts\[1\]"),
        ([1, 2], [1, 1], {"counts": [0, 0]}, "Every count is zero"),
        ([1, 2], [1, 1], {"entry_ages": [1, 0]}, r"entry_ages\[0\]"),
        ([1, 2], [1, 1], {"last_good_ages": [0, 3]}, r"last_good_ages\[1\]"),
        ([1, 2], [1, 0], {"last_good_ages": [0, 1]}, "has not failed"),
        ([1, 2], [1, 1], {"known_shape": 0}, "known shape"),
    ],
)
def test_bad_arguments_are_named(ages, failed, more, message):
    with pytest.raises(InputError, match=message):
        fit_weibull(ages, failed, **more)


def test_a_fit_keeps_its_own_data_and_gives_a_usable_life():
    ages = np.array([3.0, 5.0, 8.0, 9.0])
    fit = fit_weibull(ages, [1, 1, 1, 0])
    before = fit.intervals()
    ages *= 10
    assert fit.intervals() == before
    assert renewals(fit.lifetime, 0.01) == approx((0.01 / fit.scale) ** fit.shape, rel=1e-3)
