import numpy as np
import pytest

from maintenance_tool._models.life_cycle.design import PERFECT, Plan, ReadingErrors
from maintenance_tool._models.life_cycle.simple import LIMITS, SimpleModel, replacement_chain
from support.life_cycle import DOUBLED, FIELD_STUDY, STANDARD, SYMMETRIC, simulated_rate

MODEL = SimpleModel(STANDARD, 0.6, 0.005)


@pytest.mark.parametrize(
    ("readings", "expected"),
    [
        (FIELD_STUDY, (0.07, 0.186, 0.7068, 0.036456, 0.000744)),
        (DOUBLED, (0.14, 0.344, 0.4644, 0.049536, 0.002064)),
        (SYMMETRIC, (0.10, 0.225, 0.50625, 0.151875, 0.016875)),
    ],
)
def test_the_replacement_chain(readings, expected):
    offsets, weights, failing = replacement_chain(readings)
    assert offsets == pytest.approx([-0.2, -0.1, 0, 0.1])
    assert [*weights, failing] == pytest.approx(expected)


def test_errors_between_stages_act_at_the_next_stage():
    offsets, weights, failing = replacement_chain(ReadingErrors((-0.05, 0.15), (0.75, 0.25)))
    assert [*offsets, *weights, failing] == pytest.approx([-0.1, 0, 0.1, 0.25, 0.75 * 0.25, 0.75**2, 0])


def test_the_chain_is_defined_only_on_the_scale_of_wear():
    assert [limit for limit in LIMITS if MODEL.limit_plan(limit, FIELD_STUDY)] == [0.3, 0.4, 0.5, 0.6, 0.7, 0.8]
    assert all(MODEL.limit_plan(limit, PERFECT) for limit in LIMITS)


@pytest.mark.parametrize(
    ("readings", "published"),
    [
        (PERFECT, (0.01243, 0.01238, 0.01244, 0.01254)),
        (FIELD_STUDY, (0.01250, 0.01240, 0.01243, 0.01253)),
        (DOUBLED, (0.01256, 0.01243, 0.01243, 0.01250)),
        (SYMMETRIC, (0.01254, 0.01245, 0.01248, 0.01258)),
    ],
)
def test_table_4_8_of_ma_1997(readings, published):
    rates = [MODEL.cycle(MODEL.limit_plan(limit, readings)).rate(STANDARD, 24) for limit in (0.3, 0.4, 0.5, 0.6)]
    assert rates == pytest.approx(published, rel=0.002)


@pytest.mark.parametrize("discount", [0, 1e-6])
@pytest.mark.parametrize("readings", [PERFECT, FIELD_STUDY, SYMMETRIC])
def test_a_wear_limit_agrees_with_a_simulation_of_its_readings(readings, discount):
    rng, units, life = np.random.default_rng(4), 60_000, 750_000
    stages = np.array([0.2, 0.3, 0.4, 0.5])
    condemned = stages + rng.choice(readings.errors, (units, 4), p=readings.shares) >= 0.4 - 1e-12
    failed = ~condemned.any(axis=1)
    reached = life * (0.2 + 0.8 * stages[np.where(failed, 3, condemned.argmax(axis=1))] ** (1 / 3.8871))
    interval = 0.6 * (life - reached)
    use = np.where(failed, life, reached + interval / 2)
    spread = -np.expm1(-discount * use) / (discount * use) if discount else 1
    inspections = 24 * (reached / interval + 0.5) * spread
    rate, error = simulated_rate(STANDARD, np.full(units, life), use, failed, inspections, discount)
    exact = MODEL.cycle(MODEL.limit_plan(0.4, readings), discount).rate(STANDARD, 24)
    assert exact == pytest.approx(rate, abs=4 * error + 1e-8)


def test_the_uninspected_policies_agree_with_a_simulation():
    life, plan = np.full(60_000, 750_000.0), MODEL.periodic_plan()
    assert MODEL.cycle(Plan()).rate(STANDARD, 24) == pytest.approx(simulated_rate(STANDARD, life, life, True, 0, 0)[0])
    failing = np.random.default_rng(5).normal(750_000, 80_000, life.size) < plan.age
    rate, error = simulated_rate(STANDARD, life, np.full(life.size, plan.age), False, 750 * failing, 0)
    assert MODEL.cycle(plan).rate(STANDARD, 24) == pytest.approx(rate, abs=4 * error)
