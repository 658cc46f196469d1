import numpy as np
import pytest

from maintenance_tool import InputError, Weibull, fit_weibull_ph
from maintenance_tool.excel._functions.condition import (
    mt_best_age_on_trend,
    mt_control_limit,
    mt_failure_chance,
    mt_fit_weibull_ph,
    mt_remaining_life,
    mt_remaining_life_interval,
)

THESIS = (0.883, 365.542)  # Carstens (2012)
TREND = (0.026 * 150 - 0.011 * 650, 0.394 * 0.0005 + 0.026 * 0.25)


def test_the_fit_is_that_of_the_python_function():
    (table,) = mt_fit_weibull_ph.example
    fit = fit_weibull_ph(*np.array(table[1:]).T)
    found = {name: value for name, value, _ in mt_fit_weibull_ph(table)[1:]}
    expected = {
        "Shape": fit.shape,
        "Scale": fit.scale,
        "Iron": fit.coefficients[0],
        "Log-likelihood": fit.log_likelihood,
    }
    assert found == pytest.approx(expected)
    assert len(mt_fit_weibull_ph([row[:3] for row in table])) == 4


def test_the_chance_of_failure():
    life = Weibull(2, 3000 * np.exp(-1.5 / 2))
    assert mt_failure_chance(1000, 168, 2, 3000, 1.5) == pytest.approx(1 - life.survival(1168) / life.survival(1000))


def test_a_forecast_on_a_trend():
    assert mt_remaining_life(168, *THESIS, *TREND) == pytest.approx(578.18 - 168, abs=0.005)
    assert mt_remaining_life_interval(168, *THESIS, *TREND)[0] == pytest.approx([233.27 - 168, 845.04 - 168], abs=0.005)
    assert mt_best_age_on_trend(*THESIS, 65_000, 1_600_000, *TREND)[0] == pytest.approx([223.08, 678.55], abs=0.005)
    assert mt_best_age_on_trend(*THESIS, 65_000, 1_600_000, 0)[0][0] == "run to failure"


def test_the_control_limit():
    found = dict(mt_control_limit(*mt_control_limit.example))
    assert round(found["Cost an hour"], 4) == 225.2766
    assert round(found["Replacement age in state 2"], 2) == 147.36


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (mt_remaining_life, (100, 2, 3000, 0, -0.01), "no finite mean"),
        (mt_best_age_on_trend, (2, 3000, 1, 5, 0, -0.01), "dies away"),
        (mt_best_age_on_trend, (2, 3000, 5, 1, 0), "must cost more"),
        (mt_control_limit, (2, 3000, [0, 1], [[0.5, 0.4], [0, 1]], 168, 1, 5), "Row 1 .* adds up to 0.9"),
        (mt_control_limit, (2, 3000, [0, 1], [[1]], 168, 1, 5), "2 rows and 2 columns"),
        (mt_fit_weibull_ph, ([[0, 5, 1], [0, 6, 1]],), "header row"),
        (mt_fit_weibull_ph, ([["Start", "Stop", "Failed"], [7, 6, 1]],), "Stop, cell 1"),
    ],
)
def test_bad_arguments(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(*arguments)
