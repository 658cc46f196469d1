import pytest

from maintenance_tool import InputError
from maintenance_tool.excel._functions.compare import (
    mt_age_cost_rate,
    mt_best_age,
    mt_monitoring_cost_rate,
    mt_strategies,
)

LIFE = ("Weibull", 2.5, 10_000)


def test_best_age_runs_over_a_range_and_says_never():
    [[age], [never]] = mt_best_age(500, 50_000, "Weibull", [[2.5], [1]], 10_000)
    assert (age, never) == (pytest.approx(1353.56, abs=0.005), "never")


def test_age_cost_rate_is_least_at_the_best_age():
    best = mt_age_cost_rate(500, 50_000, *LIFE)
    assert best == pytest.approx(0.616254, abs=5e-7)
    assert min(mt_age_cost_rate(500, 50_000, *LIFE, [1300, 1400])[0]) > best
    assert mt_age_cost_rate(500, 50_000, "exponential", 10_000) == pytest.approx(5)


def test_monitoring_cost_rate():
    assert mt_monitoring_cost_rate(10, 100, "Weibull", 2.5, 1, 0.125) == pytest.approx(12.0488, abs=5e-5)
    assert mt_monitoring_cost_rate(10, 100, "Weibull", 2.5, 1, "12.5%", 0.05) == pytest.approx(17.4106, abs=5e-5)


def test_strategies_are_listed_cheapest_first():
    _, *rows = mt_strategies(*mt_strategies.example)
    assert [row[0] for row in rows] == ["Monitor", "Replace by age", "Run to failure"]
    assert [row[2] for row in rows] == pytest.approx([0.602439, 0.616254, 5.63530], rel=1e-6)


def test_bad_arguments_are_named():
    with pytest.raises(InputError, match="planned_cost"):
        mt_best_age(-1, 5, *LIFE)
    with pytest.raises(InputError, match="discrimination_level"):
        mt_monitoring_cost_rate(1, 5, *LIFE, 1)
    with pytest.raises(InputError, match="Failure.*missing"):
        mt_strategies([["distribution", "exponential"], ["mean", 100]])
