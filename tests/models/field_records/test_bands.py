import numpy as np
import pytest
from scipy import stats

from maintenance_tool._errors import NoAnswerError
from maintenance_tool._lifetimes.distributions import Gamma, Lognormal, Normal, Weibull
from maintenance_tool._models.field_records.bands import Bands, first_failures, plotted_points
from maintenance_tool._models.field_records.plotted import fit_plotted

EDGES = 5000.0 * np.arange(9)


def renewed(shares):
    """Renewals in each band: the sum over n of the distribution of the nth failure."""
    first = np.append(0, shares)
    total, nth = np.zeros(first.size), first
    for _ in shares:
        total, nth = total + nth, np.convolve(nth, first)[: first.size]
    return total[1:]


def bands_of(shares):
    return Bands(5000, np.full(len(shares), 100.0), 100 * renewed(shares))


def test_first_failures_undo_the_renewals():
    shares = np.diff(Weibull(2, 26_600).cdf(EDGES))
    assert first_failures(renewed(shares)) == pytest.approx(shares)


def test_noise_can_make_a_share_negative():
    assert first_failures(np.array([0.5, 0.1])) == pytest.approx([0.5, -0.15])


def test_the_points_stop_at_a_band_that_was_not_watched():
    ages, _ = plotted_points(Bands(5000, np.array([10.0, 10, 0, 10]), np.array([1.0, 2, 0, 3])))
    assert ages.tolist() == [5000, 10_000]


@pytest.mark.parametrize(
    ("name", "life"),
    [
        ("Weibull", Weibull(2, 26_600)), ("lognormal", Lognormal(30_000, 20_000)),
        ("normal", Normal(25_000, 9000)), ("gamma", Gamma(3, 9000)),
    ],
)  # fmt: skip
def test_each_distribution_is_found_from_its_own_points(name, life):
    curves = fit_plotted(bands_of(np.diff(life.cdf(EDGES))))
    assert max(curves, key=lambda each: curves[each].r_squared) == name
    assert curves[name].life.cdf(EDGES) == pytest.approx(life.cdf(EDGES), rel=1e-5)


def test_the_weibull_fit_is_the_least_squares_line():
    shares = np.array([0.04, 0.08, 0.2, 0.15, 0.2])
    line = stats.linregress(np.log(EDGES[1:6]), np.log(-np.log1p(-np.cumsum(shares))))
    curve = fit_plotted(bands_of(shares))["Weibull"]
    found = (curve.life.shape, curve.life.scale, curve.r_squared)
    assert found == pytest.approx((line.slope, np.exp(-line.intercept / line.slope), line.rvalue**2), rel=1e-6)


def test_early_failures_can_be_left_out():
    failed = 1 - np.where(EDGES > 0, 0.9, 1) * Weibull(2, 26_600).survival(EDGES)
    bands = bands_of(np.diff(failed))
    assert fit_plotted(bands)["Weibull"].life.shape < 1.6
    life = fit_plotted(bands, early=5000)["Weibull"].life
    assert (life.shape, life.scale) == pytest.approx((2, 26_600), rel=1e-5)


def test_a_known_shape_needs_one_point():
    assert fit_plotted(bands_of([0.1]), shape=2)["Weibull"].life.cdf(5000) == pytest.approx(0.1)
    with pytest.raises(NoAnswerError, match="too few points"):
        fit_plotted(bands_of([0.1, 0.2]))
