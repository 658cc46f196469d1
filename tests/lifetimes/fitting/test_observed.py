"""The estimates that assume no distribution, and the measures of fit."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats
from statsmodels.duration.survfunc import SurvfuncRight

from maintenance_tool import NoAnswerError, Weibull
from maintenance_tool._lifetimes.fitting.data import life_data
from maintenance_tool._lifetimes.fitting.families import WEIBULL
from maintenance_tool._lifetimes.fitting.goodness import Bands
from maintenance_tool._lifetimes.fitting.likelihood import Likelihood, most_likely
from maintenance_tool._lifetimes.fitting.observed import observed
from maintenance_tool._lifetimes.fitting.ranks import median_ranks, rank_regression
from support.life_data import simulated_data


def p_value(data):
    return Bands(data).p_value(most_likely(Likelihood(data), WEIBULL))


@pytest.mark.parametrize("design", ["running", "late entry"])
def test_kaplan_meier_agrees_with_statsmodels(design):
    data = simulated_data(design, 10)
    ours, theirs = observed(data), SurvfuncRight(data.ages, data.failed, entry=data.entries)
    assert ours.ages == approx(theirs.surv_times)
    assert ours.survival == approx(theirs.surv_prob)


def test_turnbull_is_isotonic_regression_when_each_unit_is_inspected_once():
    ages, failures = np.arange(1.0, 6), np.array([1, 4, 3, 6, 9])
    counts, last_good = np.append(failures, 10 - failures), np.append(0 * ages, ages)
    found = observed(life_data(np.tile(ages, 2), np.repeat([1, 0], 5), counts, last_good_ages=last_good))
    shares = 1 - found.survival[np.searchsorted(found.ages, ages, "right") - 1]
    assert shares == approx(optimize.isotonic_regression(failures / 10).x, abs=1e-5)


def test_turnbull_with_late_entry_finds_the_true_curve():
    found = observed(simulated_data("everything", 11, size=5_000))
    assert found.largest_gap(Weibull(2.2, 1000)) < 0.025 < found.largest_gap(Weibull(2.2, 1100))


def test_an_estimate_that_dies_out_before_the_rest_enter_starts_again():
    found = observed(life_data([2, 11, 12, 13, 14], [1, 1, 1, 1, 0], entry_ages=[0, 10, 10, 10, 10]))
    assert (found.start, list(found.survival)) == (10, approx([0.75, 0.5, 0.25]))
    life = Weibull(2, 20)
    assert found.points(life)[1][0] == approx(1 - 0.875 * life.survival(10))


def test_the_largest_gap_is_the_kolmogorov_smirnov_distance():
    ages = np.random.default_rng(12).weibull(2, 40)
    expected = stats.kstest(ages, stats.weibull_min(1.5).cdf).statistic
    assert observed(life_data(ages, np.ones(40))).largest_gap(Weibull(1.5, 1)) == approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize(("design", "samples"), [("running", 300), ("late entry", 300), ("inspections", 100)])
def test_a_true_weibull_life_is_seldom_rejected(design, samples):
    chances = np.array([p_value(simulated_data(design, seed)) for seed in range(samples)])
    assert np.mean(chances < 0.05) <= 0.06
    assert np.mean(chances < 0.5) >= 0.2


@pytest.mark.parametrize("inspected", [False, True])
def test_two_kinds_of_part_in_one_sample_are_rejected(inspected):
    lives = np.random.default_rng(13).weibull(5, 200) * np.repeat([300, 1000], 100)
    ages, failed = np.minimum(lives, 1000), lives <= 1000
    ages = np.ceil(ages / 100) * 100 if inspected else ages
    assert p_value(life_data(ages, failed, last_good_ages=ages - 100 * failed * inspected)) < 1e-4


def test_few_failures_are_not_tested():
    assert p_value(life_data(np.arange(1, 15), np.ones(14))) is None


def test_median_ranks_follow_johnsons_recursion():
    ages, failed = [10, 20, 20, 30, 30, 40, 50], [0, 0, 1, 1, 1, 0, 1]
    rank, ranks = 0.0, []
    for at_risk in (6, 4, 3, 1):
        rank += (7 + 1 - rank) / (1 + at_risk)
        ranks.append(rank)
    counted = life_data([50, 30, 20, 20, 10, 40], [1, 1, 0, 1, 0, 0], [1, 2, 1, 1, 1, 1])
    for data in (life_data(ages, failed), counted):
        assert np.array(median_ranks(data)) == approx(np.array([[20, 30, 30, 50], (np.array(ranks) - 0.3) / 7.4]))


def test_rank_regression_regresses_age_on_rank():
    data = simulated_data("running", 14)
    ages, shares = median_ranks(data)
    line = stats.linregress(np.log(-np.log1p(-shares)), np.log(ages))
    assert rank_regression(data) == approx((1 / line.slope, line.intercept, line.rvalue**2))


@pytest.mark.parametrize("data", [simulated_data("late entry", 1), life_data([1, 1, 2], [1, 1, 0])])
def test_data_that_cannot_be_ranked_are_sent_to_maximum_likelihood(data):
    with pytest.raises(NoAnswerError, match="maximum likelihood"):
        rank_regression(data)
