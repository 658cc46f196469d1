import numpy as np
import pytest
from scipy import integrate, stats

from maintenance_tool._lifetimes.distributions import Exponential, Gamma, Lognormal, Normal, Weibull
from maintenance_tool._lifetimes.renewal import renewals
from maintenance_tool._models.inspection import detection
from maintenance_tool._models.inspection.detection import preventive_fraction
from maintenance_tool._models.inspection.parts import two_parameters
from maintenance_tool._models.inspection.spares import base_stock, fill_rate
from maintenance_tool._models.inspection.wear import _Cycle, age_at_hazard, renewals_between
from support.inspection import HORIZON, posisorter


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ((1.5, 4, 1.0, detection.EXPONENTIAL), 0.4323324),
        ((1.5, 12, 0.8), 0.88),
        ((1.0, 6, 0.8, detection.EXPONENTIAL), 0.3554879),
        ((1.0, 6, 0.8, detection.GAMMA, 1.0), 0.3554879),
        ((1.5, 0, 0.8, detection.LOGNORMAL), 0),
        ((0.0, 4, 0.8, detection.EXPONENTIAL), 0),
        ((1.5, 4, 0.0, detection.GAMMA), 0),
    ],
)
def test_known_preventive_fractions(arguments, expected):
    assert preventive_fraction(*arguments) == pytest.approx(expected, abs=5e-8)


@pytest.mark.parametrize("chance", [0.02, 0.7, 1.0])
@pytest.mark.parametrize(
    ("kind", "crt"),
    [
        (detection.EXPONENTIAL, stats.expon(scale=2)),
        (detection.GAMMA, stats.gamma(4, scale=0.5)),
        (detection.LOGNORMAL, stats.lognorm(0.8, scale=1.5)),
    ],
)
def test_a_varying_crt_gives_the_mean_of_the_fixed_ones(kind, crt, chance):
    def share(months):
        return preventive_fraction(months, 6, chance) * crt.pdf(months)

    expected = sum(integrate.fixed_quad(share, start, start + 0.25, n=30)[0] for start in np.arange(0, 150, 0.25))
    assert preventive_fraction(crt.mean(), 6, chance, kind, crt.std() / crt.mean()) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("life", [Weibull(0.6, 3), Exponential(2), Gamma(2.5, 1), Lognormal(2, 1), Normal(1, 0.8)])
def test_age_at_hazard_inverts_the_cumulative_hazard(life):
    hazards = np.array([1e-6, 0.01, 1, 8, 300])
    ages = age_at_hazard(type(life), *map(np.array, two_parameters(life)), hazards)
    assert life.cumulative_hazard(ages) == pytest.approx(hazards, rel=1e-7)


def test_imperfect_repair_of_the_divert():
    repairs = renewals_between(posisorter(repair_quality=[0.6, 1, 1, 1]), HORIZON.edges, np.ones(11, dtype=bool)).sum(
        axis=1
    )
    assert repairs[:2] == pytest.approx([1.5735844, 0.9187378], rel=1e-6)


@pytest.mark.parametrize("shape", [0.5, 2.0, 12.0])
def test_the_general_cycle_of_imperfect_repair_agrees_with_the_weibull_one(shape):
    cycle, ages = _Cycle(Weibull, np.array(shape), np.array(1.0), np.array(0.3)), [0.8, 4, 500]
    assert renewals(cycle, ages) == pytest.approx(renewals(Weibull(shape, 0.3 ** (-1 / shape)), ages), rel=1e-8)


def test_stock_for_demands_one_by_one_is_the_poisson_quantile():
    means = np.array([0.01, 0.4, 3, 80, 1e5])
    for wanted in (0.3, 0.95, 0.9999):
        assert base_stock(means * 4, 0, 0, 0.25, wanted).tolist() == (stats.poisson.ppf(wanted, means) + 1).tolist()
    assert base_stock(0, 0, 4, 0.25, 0.95) == 0


@pytest.mark.parametrize(("lead", "stock"), [(0.05, 5), (0.25, 6), (0.6, 14)])
def test_the_fill_rate_with_batches_on_visits_agrees_with_a_simulated_store(lead, stock):
    rng, years = np.random.default_rng(0), 8000
    on_visits = np.repeat(np.arange(4 * years) / 4, rng.poisson(14 / 4, 4 * years))
    times = np.sort(np.concatenate([on_visits, rng.uniform(0, years, 5 * years)]))
    filled = (times[stock:] >= times[:-stock] + lead).mean()  # by the part that was ordered `stock` demands earlier
    assert fill_rate(stock, 5, 14, 4, lead) == pytest.approx(filled, abs=0.008)
    needed = base_stock(5, 14, 4, lead, 0.95)
    assert fill_rate(needed - 1, 5, 14, 4, lead) < 0.95 <= fill_rate(needed, 5, 14, 4, lead)
