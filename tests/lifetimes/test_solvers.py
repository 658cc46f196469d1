import math

import numpy as np
import pytest
from scipy import optimize

from maintenance_tool._lifetimes.solvers import concave_top, least_squares, root_between, top_between


def counted(function):
    def wrapped(at):
        wrapped.calls += 1
        return function(at)

    wrapped.calls = 0
    return wrapped


@pytest.mark.parametrize(
    "function",
    [
        lambda x: x**3 - 2, lambda x: math.exp(-30 * x) - 1e-9, lambda x: (x - 1.1) ** 9, lambda x: x, lambda x: x - 5,
        lambda x: -1.0 if x < 0.7 else 1.0, lambda x: max(3 - math.exp(9 * x), -1e3),
    ],
)  # fmt: skip
@pytest.mark.parametrize("ends", [(0, 5), (5, 0)])
def test_roots_are_scipys_in_about_as_many_steps(function, ends):
    ours, theirs = counted(function), counted(function)
    expected = optimize.brentq(theirs, *ends, xtol=1e-12, maxiter=500)
    assert root_between(ours, *ends, 1e-12) == pytest.approx(expected, abs=2e-12)
    assert ours.calls <= theirs.calls + 4


def test_a_root_needs_a_change_of_sign():
    with pytest.raises(ValueError, match="one sign"):
        root_between(math.exp, 0, 1)


@pytest.mark.parametrize(
    "height",
    [lambda x: 3 * x - math.exp(x), lambda x: -abs(x - 0.3), lambda x: x, lambda x: -1e100 if x > 2 else -x * x],
)
def test_tops_are_scipys_in_about_as_many_steps(height):
    ours = counted(height)
    peer = optimize.minimize_scalar(lambda x: -height(x), bounds=(-1, 4), method="bounded", options={"xatol": 1e-8})
    assert top_between(ours, -1, 4, 1e-8) == pytest.approx((peer.x, -peer.fun), abs=2e-7)
    assert ours.calls <= peer.nfev + 4


@pytest.mark.parametrize("highest", [5.0, 0.5])
def test_least_squares_are_scipys_inside_the_bounds_and_on_them(highest):
    def errors(at):
        return np.array([10 * (at[1] - at[0] ** 2), 1 - at[0], 0.3 - at[1]])

    bounds = np.full(2, -5.0), np.array([highest, 5.0])
    peer = optimize.least_squares(errors, [-1.2, 1], bounds=bounds, xtol=1e-14, ftol=1e-14, gtol=1e-14)
    assert least_squares(errors, np.array([-1.2, 1]), *bounds) == pytest.approx(peer.x, abs=1e-6)


def test_newton_steps_back_inside_the_bounds():
    point, converged = concave_top(lambda x: (np.sum(np.log(x) - x), 1 / x - 1, np.diag(x**-2)), np.array([50.0, 1e-3]))
    assert converged
    assert point == pytest.approx([1, 1])


def test_newton_says_when_there_is_no_top():
    assert not concave_top(lambda x: (np.log(x[0]), 1 / x, np.diag(x**-2)), np.ones(1))[1]
