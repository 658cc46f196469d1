import numpy as np
import pytest
from scipy import integrate, optimize, stats

from maintenance_tool import Exponential, Gamma, InputError, Lognormal, Normal, Weibull, best_replacement_age
from maintenance_tool._lifetimes.distributions import stretched
from maintenance_tool._models.replacement.best_age import best_age
from maintenance_tool._models.replacement.cycles import cycle


def lognormal(mean, sd):
    variance = np.log1p((sd / mean) ** 2)
    return Lognormal(mean, sd), stats.lognorm(np.sqrt(variance), scale=mean * np.exp(-variance / 2))


WEARING = [
    (Weibull(1.3, 2.0), stats.weibull_min(1.3, scale=2.0)),
    (Weibull(2.5, 1.0), stats.weibull_min(2.5)),
    (Weibull(12, 3.0), stats.weibull_min(12, scale=3.0)),
    (Gamma(3, 0.5), stats.gamma(3, scale=0.5)),
    (Normal(2, 0.4), stats.truncnorm(-5, np.inf, 2, 0.4)),
    (Normal(1, 1), stats.truncnorm(-1, np.inf, 1, 1)),
    lognormal(2, 0.6),
]


def integral(function, end):
    return integrate.quad(function, 0, end, epsabs=0, epsrel=1e-12, limit=200)[0]


@pytest.mark.parametrize(("life", "peer"), WEARING, ids=lambda each: type(each).__name__)
@pytest.mark.parametrize(("failure_cost", "discount"), [(5, 0), (5000, 0), (8, 0.3)])
def test_age_and_rate_agree_with_quadrature_on_scipys_distributions(life, peer, failure_cost, discount):
    def terms(age):
        length = integral(lambda t: np.exp(-discount * t) * peer.sf(t), age)
        return length, integral(lambda t: np.exp(-discount * t) * peer.pdf(t), age)

    def condition(age):
        length, failed = terms(age)
        return peer.pdf(age) / peer.sf(age) * length - failed - 1 / (failure_cost - 1)

    best = best_age(life, 1, failure_cost, discount)
    assert condition(best.age * (1 - 1e-9)) < 0 < condition(best.age * (1 + 1e-9))
    length, failed = terms(best.age)
    planned = np.exp(-discount * best.age) * peer.sf(best.age)
    assert best.cost_rate == pytest.approx((planned + failure_cost * failed) / length, rel=1e-9)


def test_weibull_ages_over_a_wide_range_agree_with_bracketing():
    rng = np.random.default_rng(1)
    shapes, ratios = 1 + 10 ** rng.uniform(-2.5, 2, 300), 1 + 10 ** rng.uniform(-2, 9, 300)
    for shape, ratio, age in zip(shapes, ratios, best_replacement_age(Weibull(shapes, 1), 1, ratios).age, strict=True):
        life = Weibull(shape, 1)

        def condition(log_age, life=life, ratio=ratio):
            at = np.exp(log_age)
            return life.hazard(at) * life.restricted_mean(at) - life.cdf(at) - 1 / (ratio - 1)

        last = np.log(745) / shape
        expected = np.exp(optimize.brentq(condition, -40, last, xtol=1e-14)) if condition(last) > 0 else np.inf
        assert age == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("family", [Lognormal, Normal, Gamma])
@pytest.mark.parametrize("discount", [0, 0.5])
def test_no_age_on_a_fine_grid_is_cheaper(family, discount):
    rng = np.random.default_rng(2)
    spread, ratios = 10 ** rng.uniform(-1.5, 0.4, (60, 1)), 1 + 10 ** rng.uniform(-1, 4, (60, 1))
    life = Gamma(spread**-2, spread**2) if family is Gamma else family(1, spread)
    best = best_age(life, 1, ratios, discount)
    ages = np.append(np.geomspace(1e-3, 20, 60 if discount else 3000), np.inf)
    assert np.all(best.cost_rate <= cycle(life, ages, discount).cost_rate(1, ratios) * (1 + 1e-9))
    assert best.cost_rate == pytest.approx(cycle(life, best.age, discount).cost_rate(1, ratios), rel=1e-8)


@pytest.mark.parametrize(
    ("life", "failure_cost"),
    [
        (Weibull(1, 5), 100),
        (Weibull(0.6, 5), 100),
        (Weibull(3, 5), 1),
        (Weibull(3, 5), 0.5),
        (Weibull(1.01, 5), 1.5),
        (Weibull(1 + 1e-15, 5), 100),
        (Exponential(5), 1e6),
        (Gamma(2, 5), 1.9),  # its hazard levels off too low
        (Lognormal(5, 5), 5.5),  # its cost has a dip, which stays above running to failure
    ],
)
def test_never_when_no_age_pays(life, failure_cost):
    best = best_replacement_age(life, 1, failure_cost)
    assert best.age == np.inf
    assert best.cost_rate == pytest.approx(failure_cost / life.mean_life)


@pytest.mark.parametrize("life", [life for life, _ in WEARING], ids=repr)
@pytest.mark.parametrize("unit", [1e-9, 8760, 1e12])
def test_the_units_of_time_and_money_change_nothing(life, unit):
    plain, other = best_replacement_age(life, 1, 20), best_replacement_age(stretched(life, unit), 1e5, 2e6)
    assert other.age / unit == pytest.approx(plain.age, rel=1e-10)
    assert other.cost_rate * unit / 1e5 == pytest.approx(plain.cost_rate, rel=1e-10)


@pytest.mark.parametrize("family", [Weibull, Gamma])
def test_parameters_and_costs_broadcast(family):
    shapes, costs = np.array([[0.8], [2.0], [4.0]]), [0.5, 3, 50, 900]
    ages = best_replacement_age(family(shapes, 7), 1, costs).age
    singly = [[best_replacement_age(family(shape, 7), 1, cost).age for cost in costs] for shape in shapes[:, 0]]
    assert isinstance(singly[1][1], float)
    assert ages == pytest.approx(np.array(singly))
    assert best_replacement_age(family([], 7), 1, 5).age.shape == (0,)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((Weibull(2, 1), 0, 5), "planned cost"),
        ((Weibull(2, 1), 1, np.nan), "failure cost"),
        ((Weibull(2, 1), 1, "five"), "failure cost"),
        ((Weibull([2, 3], 1), 1, [4, 5, 6]), "differ in size"),
        ((2.5, 1, 5), "not a lifetime"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        best_replacement_age(*arguments)
