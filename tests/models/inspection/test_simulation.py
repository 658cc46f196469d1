import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from maintenance_tool import _limits
from maintenance_tool._lifetimes.distributions import Exponential, Gamma, Lognormal, Normal, Weibull
from maintenance_tool._lifetimes.doubt import Doubt, plausible_lifetimes
from maintenance_tool._lifetimes.rates import RenewalRate
from maintenance_tool._lifetimes.renewal import renewals
from maintenance_tool._models.inspection import events
from maintenance_tool._models.inspection.draws import Doubts, Lives, uniform
from maintenance_tool._models.inspection.formula import Formula
from maintenance_tool._models.inspection.groups import Waiting
from maintenance_tool._models.inspection.parts import ALSO_FAILED, FAILED, FOUND, KINDS, MONITORED
from maintenance_tool._models.inspection.simulation import TooManyEventsError, estimate, simulate
from maintenance_tool._models.inspection.spread import spreads
from maintenance_tool._models.inspection.timeline import Timeline
from support.inspection import HORIZON, parts_of, plain_events, posisorter, upkeep_of

SHORT = Timeline(1000, 3600)
GROUPS = {"group_size": [3, 2], "group_needs": [1, 1]}
EVERYTHING = {
    **GROUPS, "crt_distribution": [2, 1], "crt_variation": [0.5, 1], "detection": [0.7, 0.9], "monitored": [0.2, 0.0],
    "repair_quality": [0.6, 1.0], "opportunistic_detection": 0.6, "past_inspections": 2,
}  # fmt: skip


def counted(machine, timeline, visits, runs, seed=1):
    """Events by run, kind and component."""
    cells, upkeep = KINDS * len(machine), upkeep_of(machine, timeline.years, visits)
    batches = simulate(upkeep, np.eye(cells).reshape(cells, KINDS, -1), runs, seed)
    found = np.concatenate([batch.sum(axis=2).T for batch in batches]).reshape(runs, KINDS, -1)
    return found[:, [FOUND, MONITORED, FAILED, ALSO_FAILED]]


def failures_with(machine, visits, runs, doubts=None):
    """Their spread over the horizon, and then in each year."""
    values = (np.arange(KINDS) == FAILED).reshape(1, KINDS, 1) * 1.0
    batches = simulate(upkeep_of(machine, SHORT.years, visits), values, runs, 1, doubts)
    return spreads((np.vstack([each[0].sum(axis=1), each[0].T]) for each in batches), runs)


@pytest.mark.parametrize(
    ("options", "visits", "age"),
    [
        ({}, [2, 2, 2, 2], 0),
        ({"crt_distribution": [1, 3], "detection": [0.6, 0.8]}, [0, 6, 1, 3], 0),
        ({"monitored": [0.5, 0.0], "repair_quality": [1.0, 0.4]}, [3, 3, 3, 3], 0),
        ({"cleaning_factor": [1.6, 0.8], "past_inspections": 1}, [0, 2, 2, 2], 0),
        ({"cleaning_factor": [1.6, 1.0], "past_inspections": 3}, [2, 2, 2, 2], 1300),
        (GROUPS, [1, 1, 1, 1], 0),
        ({"group_size": [3, 1], "group_needs": [2, 1], "repair_quality": [0.3, 1.0]}, [0, 0, 2, 0], 0),
        ({"opportunistic_detection": 0.5}, [1, 1, 1, 1], 0),
        ({"opportunistic_detection": 1.0, "own_staff": [True, False]}, [0, 0, 0, 0], 700),
        (EVERYTHING, [1, 0, 2, 1], 1500),
    ],
)
def test_the_simulation_agrees_with_a_plain_event_loop(options, visits, age):
    machine = parts_of([Weibull(2.0, 1400), Weibull(0.9, 1100)], [6, 2], [3.0, 5.0], age_hours=float(age), **options)
    timeline = SHORT
    fast, plain = counted(machine, timeline, visits, 8000), plain_events(machine, timeline, visits, 600)
    error = np.sqrt(fast.var(axis=0) * (1 / len(fast) + 1 / len(plain)))
    assert np.all(np.abs(fast.mean(axis=0) - plain.mean(axis=0)) <= 3.7 * error)
    assert fast[:, FAILED].sum(axis=1).std() == pytest.approx(plain[:, FAILED].sum(axis=1).std(), rel=0.15)


@pytest.mark.parametrize("seed", range(24))
def test_call_outs_by_windows_give_the_events_of_one_failure_after_the_other(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    lives = [Weibull(rng.uniform(0.6, 3), rng.uniform(200, 4000)), Gamma(2, 900), RenewalRate((3600.0,), (0.7,))]
    choices = {
        "own_staff": [False, True, False], "crt_distribution": [1, 0, 2], "detection": [0.6, 1.0, 0.9],
        "monitored": [0.3, 0.0, 0.0], "repair_quality": [1.0, 0.5, 1.0], "cleaning_factor": [1.4, 1.0, 1.0],
        "age_hours": 900.0, "past_inspections": 2,
    }  # fmt: skip
    options = {name: value for name, value in choices.items() if rng.random() < 0.4}
    if seed % 3 == 0:
        options |= {"group_size": [2, 1, 1], "group_needs": [1, 1, 1], "repair_hours": [40.0, 0.0, 0.0]}
    positions, detection = 2 * rng.integers(1, 15, 3), rng.choice([0.05, 0.4, 1.0])
    machine = parts_of(lives, positions, rng.uniform(0, 9, 3), opportunistic_detection=detection, **options)
    upkeep = upkeep_of(machine, SHORT.years, rng.integers(0, 5, 4))
    if seed % 4 == 0:
        upkeep = upkeep._replace(policy=replace(upkeep.policy, replace_at_age=np.array([1.2, np.inf, np.inf])))

    def step_by_step(parts, fitter, schedule, fitted, note):
        vars(fitted).setdefault("group", np.full(len(fitted), -1))
        Waiting(parts, fitter, schedule, fitted, note).run_with_call_outs()

    values = rng.random((KINDS, 3))
    by_windows = estimate(upkeep, values, SHORT.weights, 25, seed)
    monkeypatch.setattr(events, "run_with_call_outs", step_by_step)
    by_steps = estimate(upkeep, values, SHORT.weights, 25, seed)
    assert by_steps.events[FAILED].sum() > 0
    assert by_windows.events == pytest.approx(by_steps.events)
    assert by_windows.sums == pytest.approx(by_steps.sums)


@pytest.mark.parametrize("age", [0, 2500])
@pytest.mark.parametrize("quality", [1.0, 0.5])
def test_every_kind_of_life_renews_as_its_formula_says(age, quality):
    lives = [Weibull(0.7, 3000), Gamma(3, 600), Normal(1500, 900), Lognormal(2000, 1500), Exponential(2500)]
    lives += [RenewalRate((5000.0,), (2.0,)), RenewalRate((1000.0, 2000.0, 4000.0), (0.9, 0.0, 0.4))]
    lives += [RenewalRate((1000.0, 3000.0), (0.5, 0.0))]
    machine = parts_of(
        lives, 10, 0.0, repair_quality=[quality] * 5 + [1.0] * 3, cleaning_factor=[1.0, 1.3] * 4, age_hours=float(age)
    )
    upkeep, runs = upkeep_of(machine, SHORT.years, [0, 1, 0, 1]), 1500
    expected = 10 * Formula(machine).events(upkeep.calendar, np.arange(8), np.ones(8), SHORT.edges)
    found = estimate(upkeep, np.zeros((KINDS, 8)), SHORT.weights, runs, 1).events[:4]
    assert np.all(np.abs(found - expected) <= 4.5 * np.sqrt(expected * 1.5 / runs))


@pytest.mark.parametrize("shape", [0.05, 0.4, 1.0, 3.0, 40.0, 1e4])
def test_gamma_lives_from_the_table_have_their_distribution(shape):
    hazard = np.exp(np.random.default_rng(0).uniform(-19, 3.5, 2000))
    ages = Lives(parts_of([Gamma(shape, 1000 / shape)], 1, 1.0, 1000)).age(np.intp(0), np.intp(0), hazard)
    assert -stats.gamma(shape, scale=1 / shape).logsf(ages) == pytest.approx(hazard, rel=1e-5)


def test_a_renewal_rate_is_a_poisson_process():
    failures = counted(parts_of([RenewalRate((3600.0,), (1.5,))], 4, 1.0), SHORT, [0] * 4, 20_000)[:, FAILED, 0]
    assert (failures.mean(), failures.var()) == pytest.approx((6, 6), rel=0.03)


def test_one_of_two_stops_as_often_as_the_closed_form_says():
    machine = parts_of([Exponential(10_000)], 2, 1.0, 3750, group_size=[2], group_needs=[1])
    exact = 2 / 3 * 4 - 2 / 9 * (1 - np.exp(-12))
    assert exact == pytest.approx(2.444446, abs=1e-6)
    stops = counted(machine, HORIZON, [0] * 11, 50_000)[:, FAILED, 0]
    assert stops.mean() == pytest.approx(exact, abs=3 * stops.std() / np.sqrt(stops.size))


def test_plans_meet_the_same_parts():
    four, five = (counted(posisorter(), HORIZON, [z] * 11, 500).sum(axis=(1, 2)) for z in (4, 5))
    assert np.corrcoef(four, five)[0, 1] > 0.98
    assert not np.array_equal(four, counted(posisorter(), HORIZON, [4] * 11, 500, seed=2).sum(axis=(1, 2)))


def test_the_streams_are_uniform_and_unrelated():
    keys = np.arange(20_000, dtype=np.uint64)
    draws = np.array([uniform(keys, step) for step in range(4)])
    assert stats.kstest(draws.ravel(), "uniform").pvalue > 0.01
    assert np.abs(np.corrcoef(draws) - np.eye(4)).max() < 0.03


def test_doubt_is_drawn_once_for_each_run():
    """So many positions leave no chance, and the failures follow the doubt alone."""
    machine, plan, none = parts_of([Exponential(2e6)], 1e6, 3.0), np.zeros(4, dtype=int), np.ones((2, 1))
    failures = failures_with(machine, plan, 1500, Doubts([None], np.array([[0.5], [1.25]]), none))
    assert [failures[0].quantile(level) / 1800 for level in (0.1, 0.5, 0.9)] == pytest.approx([0.8, 1, 2], rel=0.07)
    failures = failures_with(machine, plan + 1, 1500, Doubts([None], none, np.array([[0.5], [2.0]])))
    assert [failures[2].quantile(level) / 500 for level in (0.1, 0.9)] == pytest.approx([0.5, 0.875], rel=0.07)


def test_a_fit_brings_its_doubt():
    life, doubt, none = Weibull(2, 30_000), Doubt(0.1, 0.2, -0.5), np.ones((2, 1))
    means = 20_000 * renewals(plausible_lifetimes(life, doubt, 5000, np.random.default_rng(0)), 3600)
    found, *_ = failures_with(parts_of([life], 20_000, 1.0), 0, 3000, Doubts([doubt], none, none))
    assert found.mean == pytest.approx(means.mean(), rel=0.04)
    assert found.sd == pytest.approx(np.sqrt(means.var() + means.mean()), rel=0.08)


def test_spreads_in_chunks_agree_with_all_the_runs_at_once():
    values = np.random.default_rng(0).gamma(2, size=(2, 70_000))
    for spread, row in zip(spreads(np.array_split(values, 57, axis=1), 70_000), values, strict=True):
        assert (spread.mean, spread.sd, spread.runs) == pytest.approx((row.mean(), row.std(ddof=1), row.size))
        assert spread.quantile(0.9) == pytest.approx(np.quantile(row, 0.9), rel=2e-3)
        assert spread.chance_above(5) == pytest.approx((row > 5).mean(), abs=1e-3)
    (few,) = spreads([values[:1, :777]], 777)
    assert few.quantile(0.1) == pytest.approx(np.quantile(values[0, :777], 0.1), rel=1e-12)


def test_memory_does_not_grow_with_the_runs():
    peaks = []
    for runs in (40_000, 400_000):
        tracemalloc.start()
        failures_with(parts_of([Exponential(9000)], 1, 1.0), 1, runs)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


def test_a_simulation_that_outruns_its_estimate_is_stopped(monkeypatch):
    monkeypatch.setattr(_limits, "SIMULATED_EVENTS", 50_000)
    with pytest.raises(TooManyEventsError, match="limit of 50,000 events"):
        counted(parts_of([Weibull(2, 1e-3)], 1, 1.0), SHORT, [1] * 4, 10)
