import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special

from maintenance_tool import Exponential, Gamma, InputError, Lognormal, NoAnswerError, Normal, Weibull, renewals
from maintenance_tool._lifetimes.distributions import stretched
from maintenance_tool._lifetimes.inversion import inverted
from maintenance_tool._lifetimes.renewal import renewal_table
from support.renewal import by_series, by_transform, weibull_renewals

SHAPES = [0.5, 0.7, 0.95, 1.1, 1.5, 2, 3.5, 8, 20]
MEAN_LIVES = np.array([0.001, 0.02, 0.3, 0.7, 1, 1.45, 2.2, 5.3, 12, 31, 77, 240, 1000, 10_000])
LIVES = [Weibull(0.6, 3), Weibull(4, 3), Gamma(2.5, 3), Normal(3, 0.4), Normal(3, 2), Lognormal(3, 4), Exponential(3)]


@pytest.mark.parametrize(
    ("shape", "scale", "age", "expected"),
    [
        (0.5, 1, 3, 2.70140636), (0.7, 1, 3, 2.86691941), (1.5, 1, 3, 3.05371394), (3.5, 1, 2, 1.76901064),
        # The four parts of the sorter in Stein (2009).
        (2.0, 26_600, 40_000, 1.3337714), (2.9, 33_560, 40_000, 0.9187378),
        (1.1, 340_000, 40_000, 0.0945547), (1.3, 137_000, 40_000, 0.1966250),
    ],
)  # fmt: skip
def test_known_values(shape, scale, age, expected):
    assert renewals(Weibull(shape, scale), age) == pytest.approx(expected, rel=1e-6)
    assert weibull_renewals(shape, age / scale) == pytest.approx(expected, abs=5e-8)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_two_references_agree(shape):
    age = 2 ** (1 / shape)
    assert by_transform(shape, age) == pytest.approx(by_series(shape, age), rel=1e-8)


@pytest.mark.parametrize("shape", SHAPES)
def test_weibull_from_a_thousandth_to_ten_thousand_lives(shape):
    life = Weibull(shape, 1)
    ages = MEAN_LIVES * life.mean_life
    expected = [weibull_renewals(shape, age) for age in ages]
    assert_allclose(renewals(life, ages), expected, rtol=1e-6)  # read off between the points of shared grids
    assert_allclose([renewals(life, age) for age in ages], expected, rtol=1e-6)


def test_random_weibull_parts_in_one_call():
    rng = np.random.default_rng(0)
    shapes, mean_lives = np.exp(rng.uniform(np.log([0.5, 0.2]), np.log([20, 60]), (150, 2))).T
    ages = mean_lives * special.gamma(1 + 1 / shapes)
    assert_allclose(renewals(Weibull(shapes, 1), ages), np.vectorize(weibull_renewals)(shapes, ages), rtol=1e-6)


@pytest.mark.parametrize(("shape", "mean_lives"), [(17.291, 5.3033), (7.419598, 12.423921), (7.2551, 12.519)])
def test_where_coarse_grids_agree_by_chance(shape, mean_lives):
    age = mean_lives * special.gamma(1 + 1 / shape)
    assert renewals(Weibull(shape, 1), age) == pytest.approx(weibull_renewals(shape, age), rel=3e-7)


@pytest.mark.parametrize("shape", [8, 20, 60])
def test_a_tiny_count_keeps_its_digits_beside_a_large_one(shape):
    life = Weibull(shape, 1)
    ages = life.quantile(np.geomspace(2e-9, 0.1, 12))
    counts = renewals(life, [*ages, 3.9 * ages[0]])
    assert_allclose(counts[:-1], by_series(shape, ages), rtol=1e-6)


@pytest.mark.parametrize("shape", [0.5, 0.8, 1, 2, 3.7, 20, 150])
def test_gamma_is_the_sum_of_its_convolutions(shape):
    ages = MEAN_LIVES * shape
    expected = special.gammainc(shape * np.arange(1, 12_000)[:, None], ages).sum(axis=0)
    assert_allclose(renewals(Gamma(shape, 1), ages), expected, rtol=1e-6)


@pytest.mark.parametrize("sd", [0.02, 0.1])
def test_narrow_normal_is_the_sum_of_its_convolutions(sd):
    ages, count = MEAN_LIVES[3:], np.arange(1, 11_000)[:, None]
    expected = special.ndtr((ages - count) / (sd * np.sqrt(count))).sum(axis=0)
    assert_allclose(renewals(Normal(1, sd), ages), expected, rtol=1e-6, atol=1e-20)


@pytest.mark.parametrize("life", [Exponential(7), Weibull(1, 7), Gamma(1, 7)], ids=repr)
def test_a_constant_failure_rate_gives_age_over_mean(life):
    assert_allclose(renewals(life, 7 * MEAN_LIVES), MEAN_LIVES, rtol=1e-6)


@pytest.mark.parametrize("life", LIVES, ids=repr)
def test_the_renewal_equation_holds(life):
    age = 2.6 * life.mean_life
    failed = life.cdf(age)
    later = integrate.fixed_quad(lambda share: renewals(life, age - life.quantile(share)), 0, failed, n=1500)[0]
    assert renewals(life, age) == pytest.approx(failed + later, rel=1e-6)


@pytest.mark.parametrize("life", LIVES, ids=repr)
def test_far_out_it_is_the_asymptote(life):
    mean_lives = np.array([1000, 10_000, 1e9])
    expected = mean_lives + (life.variance / life.mean_life**2 - 1) / 2
    assert_allclose(renewals(life, mean_lives * life.mean_life), expected, rtol=1e-6)


@pytest.mark.parametrize("life", LIVES, ids=repr)
def test_it_starts_at_zero_and_rises_within_its_bounds(life):
    ages = np.linspace(0, 4 * life.mean_life, 200)
    counts = renewals(life, ages)
    assert counts[0] == 0
    assert np.all(np.diff(counts) >= 0)
    assert np.all(counts >= life.cdf(ages) * (1 - 1e-6))
    assert np.all(counts * life.survival(ages) <= life.cdf(ages) * (1 + 1e-6))


@pytest.mark.parametrize("unit", [1e-9, 1 / 24, 8760, 1e12])
@pytest.mark.parametrize("life", LIVES, ids=repr)
def test_the_unit_of_time_changes_nothing(life, unit):
    ages = MEAN_LIVES * life.mean_life
    assert_allclose(renewals(stretched(life, unit), ages * unit), renewals(life, ages), rtol=1e-6)


@pytest.mark.parametrize(
    ("family", "low", "high"), [(Weibull, 0.4, 40), (Gamma, 0.3, 500), (Normal, 0.02, 3), (Lognormal, 0.03, 3)]
)
def test_single_ages_by_inversion_are_those_of_the_lattice(family, low, high):
    rng = np.random.default_rng(1)
    varied, mean_lives = np.exp(rng.uniform(np.log([low, 0.05]), np.log([high, 90]), (150, 2))).T
    lives = family(varied, 1) if family in (Weibull, Gamma) else family(1, varied)
    ages = mean_lives * lives.mean_life
    found = inverted(lives, ages, lives.cdf(ages))
    on_lattice = renewals(lives, np.tile(ages, (5, 1)))[0]  # so many ages of each part share a lattice
    assert np.isfinite(found).mean() > 0.6
    assert_allclose(found[np.isfinite(found)], on_lattice[np.isfinite(found)], rtol=1e-6)


def test_parameters_and_ages_broadcast():
    shapes, scales, ages = np.array([0.8, 2, 6])[:, None, None], np.array([1, 40])[:, None], np.array([0, 90, 3, 3])
    one_by_one = np.vectorize(lambda shape, scale, age: renewals(Weibull(shape, scale), age))(shapes, scales, ages)
    assert one_by_one.shape == (3, 2, 4)
    assert_allclose(renewals(Weibull(shapes, scales), ages), one_by_one, rtol=1e-6)


@pytest.mark.parametrize("life", [Weibull(2, 1), Exponential(1)], ids=repr)
def test_one_age_gives_a_float_and_none_an_empty_array(life):
    assert isinstance(renewals(life, 2), float)
    assert renewals(life, []).shape == (0,)


def test_a_table_mixes_kinds_and_repeats():
    lives, ages = [*LIVES, *LIVES[:2]], [0, 2, 50]
    assert_allclose(renewal_table(lives, ages), [renewals(life, ages) for life in lives], rtol=1e-6)


@pytest.mark.parametrize("age", [-1, np.nan, np.inf, [1, -1], "soon", None, [1, [2]]])
@pytest.mark.parametrize("life", [Weibull(2, 1), Exponential(1)], ids=repr)
def test_a_bad_age_is_refused(life, age):
    with pytest.raises(InputError, match="finite number, zero or more"):
        renewals(life, age)


def test_other_bad_arguments_are_refused():
    with pytest.raises(InputError, match="is not a lifetime"):
        renewals(2.0, 1)
    with pytest.raises(InputError, match=r"shape \(2,\), scale \(\), age \(3,\)"):
        renewals(Weibull([1, 2], 1), [1, 2, 3])


def test_it_refuses_what_it_cannot_compute():
    with pytest.raises(NoAnswerError, match="six digits"):
        renewals(Normal(1, 1e-7), 1000)
