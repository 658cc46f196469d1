"""Choosing among simulated plans, beside simulating every one of them closely."""

import pytest

from maintenance_tool._quote.choice import sweep_of
from maintenance_tool._quote.costing import Costing
from maintenance_tool._quote.counting import Counter
from maintenance_tool._quote.simulator import CLOSE, QUICK
from support.inspection import HEADER, study_of

PUMPS = [HEADER, ["Pump", 12, 83, 1.5, "Weibull", 2.0, 20_000], ["Seal", 8, 20, 1.0, "Weibull", 1.2, 30_000]]


@pytest.mark.parametrize(("seed", "inspection_cost"), [(1, 120), (2, 250), (3, 320), (4, 340), (5, 380), (6, 900)])
@pytest.mark.slow
def test_the_winner_is_simulated_closely_and_nothing_clearly_beats_it(seed, inspection_cost):
    """At about 340 a visit just pays for itself, so that up to 8 a year all cost much the same."""
    study = study_of(
        PUMPS, opportunistic_detection=0.4, inspection_cost=inspection_cost, max_inspections=16, runs=4000, seed=seed
    )
    costing = Costing(study, Counter(study.parts, study.timeline, study.overhauled, "exact"))
    sweep = sweep_of(costing, [0])
    winner = min(sweep.values(), key=lambda each: each.trmc)
    assert costing.stage_of(winner) == costing.stage_of(sweep[0]) == CLOSE
    assert sum(costing.stage_of(each) == CLOSE for each in sweep.values()) < len(sweep) / 2
    assert winner.trmc <= 1.0025 * min(costing.cost(each.plan).trmc for each in sweep.values())


def test_each_stage_adds_fresh_runs_to_the_last():
    study = study_of(PUMPS, opportunistic_detection=0.4, runs=2000)
    simulator = Costing(study, Counter(study.parts, study.timeline, study.overhauled, "exact")).simulator
    quick, close = (simulator.estimate(study.plan(2), stage) for stage in (QUICK, CLOSE))
    assert (quick.sums.size, close.sums.size) == (simulator.quick_runs, 2000)
    assert list(close.sums[: quick.sums.size]) == list(quick.sums)
    assert sum(close.sums[quick.sums.size :][: quick.sums.size] == quick.sums) < 0.05 * quick.sums.size
    assert close.standard_error == pytest.approx(quick.standard_error * (quick.sums.size / 2000) ** 0.5, rel=0.15)
