import numpy as np
import pytest
from pytest import approx
from scipy import optimize, special, stats

from maintenance_tool import InputError, fit_weibull
from maintenance_tool._lifetimes.distributions import parameters
from maintenance_tool._lifetimes.fitting.data import life_data
from maintenance_tool._lifetimes.fitting.families import FITTED
from maintenance_tool._lifetimes.fitting.intervals import Region
from maintenance_tool._lifetimes.fitting.likelihood import Likelihood, most_likely
from support.life_data import log_likelihood, reference, simulated, simulated_data

DROP = stats.chi2.ppf(0.95, 1) / 2


def highest(height, low, high):
    return -optimize.minimize_scalar(lambda x: -height(np.exp(x)), bounds=np.log([low, high]), method="bounded").fun


@pytest.mark.slow
@pytest.mark.parametrize("design", ["running", "late entry", "inspections"])
def test_intervals_cover_the_truth_in_200_samples(design):
    truth = {"shape": 2.2, "scale": 1000, "mean_life": 1000 * special.gamma(1 + 1 / 2.2)}
    truth["b10"] = 1000 * (-np.log(0.9)) ** (1 / 2.2)
    found = [fit_weibull(**simulated(design, seed, size=50)).intervals() for seed in range(200)]
    for name, value in truth.items():
        assert 0.90 <= np.mean([each[name][0] <= value <= each[name][1] for each in found]) <= 0.99, name


@pytest.mark.parametrize(
    "given", [simulated("everything", 8), {"ages": range(1, 7), "failed": [1] * 5 + [0], "counts": [1] * 5 + [100]}]
)
def test_weibull_bounds_are_where_the_profile_likelihood_has_dropped(given):
    fit, data = fit_weibull(**given), life_data(**given)
    found = fit.intervals()
    in_scales = {"scale": lambda k: 1, "mean_life": lambda k: special.gamma(1 + 1 / k)}
    in_scales["b10"] = lambda k: (-np.log(0.9)) ** (1 / k)
    for name, factor in in_scales.items():
        for bound in found[name]:

            def height(k, bound=bound, factor=factor):
                return log_likelihood(data, reference("Weibull", k, bound / factor(k)))

            assert fit.log_likelihood - highest(height, *found["shape"]) == approx(DROP, abs=1e-4), name


@pytest.mark.parametrize("name", ["Weibull", "lognormal", "normal", "gamma"])
def test_parameter_bounds_of_each_family(name):
    data = simulated_data("everything", 9)
    fit = most_likely(Likelihood(data), FITTED[name])
    first, second = (Region(fit, 0.95).parameters()[each] for each in parameters(fit.lifetime))
    tops = [highest(lambda b, a=a: log_likelihood(data, reference(name, a, b)), *second) for a in first]
    tops += [highest(lambda a, b=b: log_likelihood(data, reference(name, a, b)), *first) for b in second]
    assert fit.log_likelihood - np.array(tops) == approx(DROP, abs=1e-4)


def test_a_bound_that_the_data_do_not_set_is_not_invented():
    found = fit_weibull([110, 130, 150, 160], [1, 1, 1, 0], entry_ages=[100] * 4).intervals()
    assert found["shape"][0] == found["b10"][0] == 0
    assert 100 < found["b10"][1] < 160


def test_the_confidence_is_a_share():
    with pytest.raises(InputError, match="between 0 and 1"):
        fit_weibull([1, 2], [1, 1]).intervals(95)
