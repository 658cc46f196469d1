import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import interpolate, optimize

from maintenance_tool._models.splines import rising_curve, spline


@pytest.mark.parametrize("size", [4, 5, 41])
@pytest.mark.parametrize("derivative", [0, 1, 2])
def test_the_spline_is_scipys(size, derivative):
    rng = np.random.default_rng(size)
    knots, values = np.cumsum(rng.uniform(0.2, 1, size)), rng.normal(size=(3, size))
    ours, theirs = spline(knots, values), interpolate.CubicSpline(knots, values, axis=1)
    for at in (np.linspace(0, knots[-1] + 0.5, 50), knots, 1.3):
        assert_allclose(ours(at, derivative), theirs(at, derivative), rtol=1e-9, atol=1e-10)


@pytest.mark.parametrize("size", [2, 3, 14])
def test_the_rising_curve_is_scipys_pchip_through_its_isotonic_regression(size):
    rng, at = np.random.default_rng(size), np.linspace(0, 1, 60)
    for _ in range(30):
        knots, weights = np.linspace(0.1, 0.9, size) + rng.uniform(0, 0.03, size), rng.integers(1, 50, size) * 1.0
        values = knots**3 + rng.normal(0, 0.2, size)
        expected = interpolate.PchipInterpolator(knots, optimize.isotonic_regression(values, weights=weights).x)
        assert_allclose(rising_curve(knots, values, weights)(at), expected(at), atol=1e-10)
