import numpy as np
import pytest
from pytest import approx
from statsmodels.tools.numdiff import approx_fprime, approx_hess

from maintenance_tool import NoAnswerError
from maintenance_tool._lifetimes.distributions import parameters
from maintenance_tool._lifetimes.fitting.data import beyond, life_data
from maintenance_tool._lifetimes.fitting.families import FITTED, WEIBULL
from maintenance_tool._lifetimes.fitting.likelihood import Likelihood, most_likely
from support.life_data import log_likelihood, reference, simulated_data


def fitted(data, name):
    fit = most_likely(Likelihood(data), FITTED[name])
    return fit, np.array(list(parameters(fit.lifetime).values()))


@pytest.mark.parametrize("name", FITTED)
@pytest.mark.parametrize("design", ["running", "everything"])
def test_each_fit_tops_the_likelihood_and_its_doubt_is_the_curvature_there(name, design):
    data = simulated_data(design, 3)
    fit, values = fitted(data, name)

    def height(logs):
        return log_likelihood(data, reference(name, *np.exp(logs)))

    covariance = np.linalg.inv(-approx_hess(np.log(values), height))
    newton_step = covariance @ approx_fprime(np.log(values), height, centered=True).ravel()
    assert fit.log_likelihood == approx(height(np.log(values)), abs=1e-8)
    assert np.abs(newton_step).max() < 1e-6
    assert fit.aic == approx(2 * len(values) - 2 * fit.log_likelihood)
    doubt, errors = fit.doubt(), np.sqrt(np.diag(covariance))
    assert [doubt.first, doubt.second][: len(values)] == approx(errors, rel=1e-3)
    assert doubt.correlation == approx(covariance[0, 1] / errors.prod() if len(values) == 2 else 0, abs=1e-3)


def test_closed_forms_for_exponential_and_lognormal_lives():
    data = simulated_data("late entry", 4)
    assert fitted(data, "exponential")[1] == approx([(data.ages - data.entries).sum() / data.failures])
    logs = np.log(data.ages)
    mean = fitted(life_data(data.ages, np.ones(len(logs))), "lognormal")[1][0]
    assert mean == approx(np.exp(logs.mean() + logs.var() / 2))


@pytest.mark.parametrize("name", FITTED)
def test_condensing_many_ages_leaves_the_likelihood_as_it_is(name):
    rng = np.random.default_rng(5)
    entries = rng.uniform(0, 1, 40_000)
    lives, ends = np.sqrt(entries**2 + rng.exponential(size=40_000)), entries + rng.uniform(0, 2, 40_000)
    data = life_data(np.minimum(lives, ends), lives <= ends, entry_ages=entries)
    fit, values = fitted(data, name)
    condensed = fit.likelihood(fit.family, fit.shape, fit.log_scale)
    assert condensed == approx(log_likelihood(data, reference(name, *values)), abs=1e-5)


def test_a_normal_life_cannot_follow_a_falling_failure_rate():
    with pytest.raises(NoAnswerError, match="No normal life"):
        fitted(simulated_data("running", 6, shape=0.5), "normal")


def test_leaving_out_early_failures_recovers_the_wear():
    rng = np.random.default_rng(7)
    lives = 1000 * rng.weibull(2.0, 20_000)
    lives = np.where(rng.random(20_000) < 0.15, np.minimum(lives, rng.uniform(1, 400, 20_000)), lives)
    data = life_data(lives, np.ones(20_000))
    assert most_likely(Likelihood(data), WEIBULL).shape < 1.7
    assert fitted(beyond(data, 400), "Weibull")[1] == approx([2.0, 1000], rel=0.025)
