import numpy as np
import pytest
from scipy import optimize, stats

from maintenance_tool import Weibull, renewals
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._models.field_records.counts import Counts, count_by_band
from maintenance_tool._models.field_records.direct import fit_direct, fit_scale
from maintenance_tool._models.field_records.scatter import variance_ratio
from maintenance_tool._models.field_records.surface import weibull_renewals

STARTS = np.linspace(0, 40_000, 17)


def expected_counts(life, start=STARTS, positions=45.0):
    none = np.array([], dtype=int)
    cells = count_by_band(np.full(start.size, positions), start, start + 8400, 5000, none, none, 1)
    mean = cells.positions * (renewals(life, cells.end) - renewals(life, cells.start))
    return Counts(cells.site, cells.band, cells.positions, cells.start, cells.end, mean)


def with_renewals(counts, values):
    return Counts(**{**vars(counts), "renewals": np.asarray(values, dtype=float)})


def log_likelihood(counts, shape, scale):
    before, after = renewals(Weibull(shape, scale), [counts.start, counts.end])
    mean = counts.positions * (after - before)
    return counts.renewals @ np.log(mean) - mean.sum()


@pytest.mark.parametrize("shape", [0.55, 0.7, 1, 1.3, 2.9, 6, 10])
def test_the_table_matches_the_renewal_solver(shape):
    ages = np.append(0, np.geomspace(1e-3, 700, 200))
    assert weibull_renewals(np.log(shape), np.log(7), ages) == pytest.approx(renewals(Weibull(shape, 7), ages), 2e-4)


def test_a_watch_is_split_over_the_bands():
    counts = count_by_band(
        np.array([10.0, 5, 4]), np.array([3000.0, 900, 5000]), np.array([11_000.0, 900, 10_000]), 5000,
        np.array([0, 0, 0, 2]), np.array([4999.0, 5000, 10_500, 7000]), [1, 2, 3, 4],
    )  # fmt: skip
    assert counts.site.tolist() == [0, 0, 0, 2]
    assert counts.band.tolist() == [0, 1, 2, 1]
    assert counts.exposure.tolist() == [20_000, 50_000, 10_000, 20_000]
    assert counts.renewals.tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize(("shape", "scale"), [(0.7, 50_000), (1.1, 340_000), (2, 26_600), (2.9, 33_560), (6, 15_000)])
@pytest.mark.parametrize("positions", [200, 1e6])
def test_counts_without_noise_give_back_the_life(shape, scale, positions):
    fit = fit_direct(expected_counts(Weibull(shape, scale), positions=positions))
    assert (fit.life.shape, fit.life.scale) == pytest.approx((shape, scale), rel=3e-4)
    assert fit.shape_interval[0] < shape < fit.shape_interval[1]
    assert fit.scale_interval[0] < scale < fit.scale_interval[1]


def test_the_fit_is_the_top_of_the_exact_likelihood():
    mean = expected_counts(Weibull(2, 26_600))
    counts = with_renewals(mean, np.random.default_rng(1).poisson(mean.renewals))
    top = optimize.minimize(
        lambda logs: -log_likelihood(counts, *np.exp(logs)), np.log([2, 26_600]), method="Nelder-Mead", tol=1e-6
    )
    life = fit_direct(counts).life
    assert (life.shape, life.scale) == pytest.approx(np.exp(top.x), rel=3e-4)


def test_for_rare_renewals_the_interval_is_the_poisson_likelihood_ratio():
    counts = expected_counts(Weibull(1.5, 3e6), positions=20_000)
    fit = fit_direct(counts)
    for shape in fit.shape_interval:
        best = optimize.minimize_scalar(lambda log, k=shape: -log_likelihood(counts, k, np.exp(log)), (14, 15))
        assert 2 * (log_likelihood(counts, 1.5, 3e6) + best.fun) == pytest.approx(stats.chi2.ppf(0.95, 1), rel=0.02)


def test_a_known_shape_of_one_gives_hours_over_renewals():
    counts = expected_counts(Weibull(1, 30_000))
    fit = fit_scale(counts, 1.0)
    assert fit.life.scale == pytest.approx(counts.exposure.sum() / counts.renewals.sum(), rel=1e-5)
    assert (fit.doubt.first, fit.doubt.second) == pytest.approx((0, counts.renewals.sum() ** -0.5), rel=1e-3)


def test_doubt_about_a_given_shape_carries_over_to_the_scale():
    counts = expected_counts(Weibull(1.1, 340_000), positions=1170)
    free = fit_direct(counts).doubt
    given = fit_scale(counts, 1.1, shape_error=free.first).doubt
    assert (given.second, given.correlation) == pytest.approx((free.second, free.correlation), rel=0.01)


def test_sites_that_differ_widen_the_intervals():
    alike = expected_counts(Weibull(1.1, 340_000), positions=20_000)
    unlike = with_renewals(alike, alike.renewals * np.exp(0.22 * (-1.0) ** alike.site))
    narrow, wide = fit_direct(alike), fit_direct(unlike)
    assert narrow.scatter.site_spread == 0
    assert wide.scatter.site_spread == pytest.approx(0.22 / 1.1, rel=0.1)
    assert np.ptp(wide.shape_interval) > 3 * np.ptp(narrow.shape_interval)


@pytest.mark.parametrize("shape", [0.8, 2, 4])
def test_the_variance_of_renewals_matches_simulation(shape):
    ages = np.cumsum(np.random.default_rng(2).weibull(shape, (100_000, 15)), axis=1)
    counts = np.sum((ages > 0.6) & (ages < 1.4), axis=1)
    ratio = variance_ratio(Weibull(shape, 1), np.array([0.6]), np.array([1.4]))
    assert ratio == pytest.approx(counts.var() / counts.mean(), rel=0.02)


def test_the_confidence_changes_the_intervals_but_not_the_doubt():
    alike = expected_counts(Weibull(2, 26_600), positions=500)
    counts = with_renewals(alike, alike.renewals * np.exp(0.2 * (-1.0) ** alike.site))
    usual, surer = fit_direct(counts), fit_direct(counts, 0.999)
    assert surer.doubt == usual.doubt
    assert np.ptp(surer.scale_interval) > 1.6 * np.ptp(usual.scale_interval)


def test_two_unlike_sites_do_not_settle_a_scale():
    counts = expected_counts(Weibull(1, 30_000), start=np.array([0.0, 5000]))
    with pytest.raises(NoAnswerError, match="too few and too unlike"):
        fit_scale(with_renewals(counts, 50 * counts.site), 1)


def test_old_sites_alone_do_not_settle_the_shape():
    with pytest.raises(NoAnswerError, match="shape"):
        fit_direct(expected_counts(Weibull(2, 5000), start=STARTS + 30_000))


def test_too_little_has_no_answer():
    counts = expected_counts(Weibull(2, 26_600))
    with pytest.raises(NoAnswerError, match="fewer than 5"):
        fit_direct(with_renewals(counts, np.arange(counts.site.size) < 4))
    with pytest.raises(NoAnswerError, match="one age"):
        fit_direct(with_renewals(counts, 10 * counts.renewals).only(np.arange(counts.site.size) == 9))
    with pytest.raises(NoAnswerError, match="no renewal"):
        fit_scale(with_renewals(counts, 0 * counts.renewals), 2)
