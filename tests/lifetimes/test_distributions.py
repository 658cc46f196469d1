import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

from maintenance_tool import Exponential, Gamma, InputError, Lognormal, Normal, Weibull
from maintenance_tool._lifetimes.distributions import FAMILIES, batch_shape, parameters, stretched

SHARES = np.array([1e-6, 0.01, 0.3, 0.5, 0.9, 0.9999])
TWINS = [
    (Weibull(0.5, 30), stats.weibull_min(0.5, scale=30)),
    (Weibull(3.5, 30), stats.weibull_min(3.5, scale=30)),
    (Weibull(20, 30), stats.weibull_min(20, scale=30)),
    (Exponential(30), stats.expon(scale=30)),
    (Gamma(0.6, 30), stats.gamma(0.6, scale=30)),
    (Gamma(9, 30), stats.gamma(9, scale=30)),
    (Lognormal(30, 30), stats.lognorm(np.sqrt(np.log(2)), scale=30 / np.sqrt(2))),
    (Normal(30, 3), stats.truncnorm(-10, np.inf, 30, 3)),
    (Normal(30, 40), stats.truncnorm(-0.75, np.inf, 30, 40)),
]
each_life = pytest.mark.parametrize("life", [life for life, _ in TWINS], ids=repr)
each_family = pytest.mark.parametrize("family", FAMILIES.values())
OF_AGE = ("cdf", "survival", "hazard", "cumulative_hazard", "restricted_mean")


def area(function, low, high):
    return integrate.quad(function, low, high, epsabs=0, epsrel=1e-10, limit=200)[0]


@pytest.mark.parametrize(("life", "twin"), TWINS, ids=[repr(life) for life, _ in TWINS])
def test_it_agrees_with_scipy(life, twin):
    ages = twin.ppf(SHARES)
    assert_allclose(life.quantile(SHARES), ages, rtol=1e-8)
    assert_allclose(life.cdf(ages), SHARES, rtol=1e-8)
    assert_allclose(life.survival(ages), 1 - SHARES, rtol=1e-8)
    assert_allclose(life.hazard(ages), twin.pdf(ages) / (1 - SHARES), rtol=1e-8)
    assert_allclose([life.mean_life, life.variance], twin.stats(), rtol=1e-9)


@each_life
def test_the_hazard_and_the_survival_integrate_to_their_sums(life):
    low, high = life.quantile([0.05, 0.95])
    assert np.diff(life.cumulative_hazard([low, high]))[0] == pytest.approx(area(life.hazard, low, high), rel=1e-8)
    for age in (low, high):
        assert life.restricted_mean(age) == pytest.approx(area(life.survival, 0, age), rel=1e-8)


@each_life
def test_the_two_ends(life):
    assert life.cdf(-1) == life.cdf(0) == life.restricted_mean(0) == 0
    assert life.survival(0) == life.cdf(np.inf) == 1
    assert life.survival(np.inf) == 0
    assert life.quantile(0) == pytest.approx(0, abs=1e-9)
    assert life.quantile(1) > life.quantile(1 - 1e-12)
    assert life.restricted_mean(1e6 * life.mean_life) == pytest.approx(life.mean_life, rel=1e-12)


@each_life
def test_the_hazard_is_right_where_the_survival_underflows(life):
    age = 3000 * life.mean_life
    slope = np.diff(life.cumulative_hazard(age * np.array([1 - 1e-5, 1 + 1e-5])))[0] / (2e-5 * age)
    assert life.hazard(age) == pytest.approx(slope, rel=1e-6)


def test_the_far_tail_of_a_gamma_life():
    ages = np.array([10, 600, 700, 5000])
    assert_allclose(Gamma(2, 1).cumulative_hazard(ages), ages - np.log1p(ages), rtol=1e-12)


@pytest.mark.parametrize("life", [Weibull(1, 30), Gamma(1, 30)], ids=repr)
@pytest.mark.parametrize("method", OF_AGE)
def test_shape_one_is_exponential(life, method):
    ages = [0, 1e-9, 4, 900]
    assert_allclose(getattr(life, method)(ages), getattr(Exponential(30), method)(ages), rtol=1e-12)


@each_life
@pytest.mark.parametrize("unit", [1e-9, 8760])
def test_a_change_of_unit(life, unit):
    other, ages = stretched(life, unit), life.quantile(SHARES[1:])
    assert_allclose(other.cdf(ages * unit), life.cdf(ages), rtol=1e-10)
    assert_allclose(other.hazard(ages * unit) * unit, life.hazard(ages), rtol=1e-10)
    assert_allclose(other.restricted_mean(ages * unit) / unit, life.restricted_mean(ages), rtol=1e-10)
    assert_allclose([other.mean_life / unit, other.variance / unit**2], [life.mean_life, life.variance], rtol=1e-10)


@each_family
@pytest.mark.parametrize("method", [*OF_AGE, "quantile"])
def test_parameters_and_arguments_broadcast(family, method):
    values = [np.array([0.7, 2, 5])[:, None, None], np.array([1.0, 3])[:, None]][: len(family._parameters)]
    arguments = np.array([0, 0.2, 0.6, 0.99])
    one_by_one = np.vectorize(lambda argument, *each: getattr(family(*each), method)(argument))(arguments, *values)
    assert_allclose(getattr(family(*values), method)(arguments), one_by_one, rtol=1e-12, strict=True)
    life = family(*values)
    assert life.mean_life.shape == life.variance.shape == batch_shape(life)


@each_life
def test_its_repr_makes_it_again(life):
    again = eval(repr(life), {family.__name__: family for family in FAMILIES.values()})
    assert (type(again), parameters(again)) == (type(life), parameters(life))


@each_family
@pytest.mark.parametrize("bad", [0, -1, np.nan, np.inf, [1, 0], "long", None])
def test_a_bad_parameter_is_refused(family, bad):
    count = len(family._parameters)
    for at in range(count):
        with pytest.raises(InputError, match="must be a number above zero"):
            family(*(bad if each == at else 2 for each in range(count)))
