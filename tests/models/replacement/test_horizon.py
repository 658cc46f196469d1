import numpy as np
import pytest

from maintenance_tool import Exponential, Gamma, Lognormal, Normal, Weibull, renewals
from maintenance_tool._models.replacement.cycles import cycle
from maintenance_tool._models.replacement.horizon import counts_by_cell
from support.age_replacement import agrees, simulate

STEP = 1 / 32


@pytest.mark.parametrize("life", [Weibull(2.5, 1), Lognormal(1, 0.4), Normal(1, 0.2)], ids=repr)
@pytest.mark.parametrize(("horizon", "start_age"), [(3.0, 0), (2.26, 0.25), (3.0, 0.31), (1.51, 2.7), (0.4, 0.5)])
def test_counts_agree_with_an_event_loop(life, horizon, start_age):
    ages = np.array([16, 28])
    counts = counts_by_cell(life, STEP, ages, horizon, start_age)
    weights = 0.7 ** np.floor(np.arange(counts.failed.shape[1]) * STEP)
    for age, *expected in zip(ages * STEP, counts.planned @ weights, counts.failed @ weights, strict=True):
        samples = simulate(
            life, lambda fitted, age=age: fitted + age, horizon, start_age, 100_000, lambda t: 0.7 ** np.floor(t + 1e-9)
        )
        assert all(map(agrees, expected, samples))


@pytest.mark.parametrize("start_age", [0, 1.37])
def test_an_age_that_no_part_reaches_gives_the_renewal_function(start_age):
    life = Gamma(4, 0.25)
    planned, failed = counts_by_cell(life, STEP, np.array([400]), 3.0, start_age)
    assert failed.sum() == pytest.approx(np.diff(renewals(life, [start_age, start_age + 3]))[0], rel=1e-4)
    assert planned.sum() == pytest.approx(0, abs=1e-4)


def test_replacing_a_part_that_does_not_wear_prevents_no_failure():
    failed = counts_by_cell(Exponential(2), STEP, np.array([1, 7, 50]), 4.1, 0.9).failed
    assert failed.sum(axis=1) == pytest.approx(4.1 / 2, rel=1e-4)


def test_a_long_horizon_tends_to_the_long_run_rates():
    life = Weibull(2, 1)
    planned, failed = counts_by_cell(life, STEP, np.array([24]), 60.0)
    one = cycle(life, 24 * STEP)
    assert planned[0, -32:].sum() == pytest.approx(one.planned / one.length, rel=1e-6)
    assert failed[0, -32:].sum() == pytest.approx(one.failed / one.length, rel=1e-6)
