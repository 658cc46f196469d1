import numpy as np
import pytest
from scipy.integrate import quad

from maintenance_tool._models.life_cycle.curves import CostCurve, PointWear, PowerWear

POINTS = ((0, 0.1, 0.5, 0.8, 1), (1, 0.9, 0.9, 2, 5))


@pytest.mark.parametrize("curve", [CostCurve(), CostCurve.power(0.6, 3, 3.2695), CostCurve.through(*POINTS)])
@pytest.mark.parametrize("decay", [0, 1e-14, 0.7, 40])
@pytest.mark.parametrize("used", [0.05, 0.7, 1])
def test_the_running_cost_is_the_integral_of_its_curve(curve, decay, used):
    kinks = [at for at in (0.1, 0.5, 0.6, 0.8) if at < used] or None
    expected = quad(lambda x: curve.at(x) * np.exp(-decay * x), 0, used, points=kinks, epsabs=1e-13)[0]
    assert curve.integral(used, decay) == pytest.approx(expected, rel=1e-9)


def test_cost_curves_pass_through_what_was_given():
    assert CostCurve.power(0.6, 3, 2).at([0, 0.6, 0.8, 1]) == pytest.approx([1, 1, 1.5, 3])
    used = np.linspace(0, 1, 41)
    assert CostCurve.through(*POINTS).at(used) == pytest.approx(np.interp(used, *POINTS))


@pytest.mark.parametrize("curve", [PowerWear(0.2, 3.9), PointWear((0, 0.3, 0.6, 0.8, 1), (0, 0, 0.4, 0.4, 1))])
def test_reached_inverts_the_wear(curve):
    wear = np.linspace(0, 1, 21)
    assert curve.at(curve.reached(wear)) == pytest.approx(wear)
    assert curve.reached([-0.1, 0, 1.1]) == pytest.approx([0, 0, 1])


def test_level_wear_is_reached_where_it_begins():
    assert PointWear((0, 0.6, 0.8, 1), (0, 0.4, 0.4, 1)).reached(0.4) == pytest.approx(0.6)
