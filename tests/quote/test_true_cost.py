"""The default figures beside a plain simulation, on hard random studies. STUDIES=200 runs the full set."""

import math
import os

import pytest

from support.plain_site import quoted, random_study, simulated

STUDIES, RUNS = int(os.environ.get("STUDIES", 24)), 3000


def assert_true(plan, settings, rows, overhauls, seed):
    """To 0.5% or three standard errors. Chance alone passes that once in 370, so a miss gets a longer, fresh run."""
    for runs in (RUNS, 10 * RUNS):
        cost, failures = simulated(settings, rows, overhauls, plan["phases"], runs, [seed, runs])
        wanted = [
            pytest.approx(cost.mean(), rel=0.005, abs=3 * cost.std() / math.sqrt(runs)),
            pytest.approx(failures.mean(), rel=0.02, abs=max(0.5, 3 * failures.std() / math.sqrt(runs))),
        ]
        if [plan["trmc"], plan["failures"]] == wanted:
            return
    assert [plan["trmc"], plan["failures"]] == wanted


@pytest.mark.parametrize("seed", range(STUDIES))
@pytest.mark.slow
def test_the_default_figures_are_what_really_happens(tmp_path, seed):
    study = random_study(seed)
    answer = quoted(tmp_path, *study)
    assert_true(answer["proposed"], *study, seed)
    assert answer["best"]["trmc"] <= answer["sweep"][0]["trmc"]


@pytest.mark.parametrize("seed", range(STUDIES // 4))
def test_the_risk_figures_simulate_the_same_plan(tmp_path, seed):
    answer = quoted(tmp_path, *random_study(seed + 1000), runs=2000, method="exact")
    risk = answer["risk"]
    assert risk["mean"] == pytest.approx(answer["proposed"]["trmc"], rel=0.002, abs=4 * risk["standard_error"])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_the_units_of_time_and_money_change_no_decision(tmp_path, seed):
    settings, rows, _ = random_study(seed + 50, rules=False)
    settings |= {"proposed_plan": "optimised", "max_inspections": 3}
    hours = ("hours_per_year", "start_age_hours", "downtime_hours", "Scale", "Mean", "SD")

    def scaled(cells):
        factors = {
            name: 0.25 if name in hours else 1000 if name.endswith(("cost", "price")) else None for name in cells
        }
        return {name: value * factors[name] if value and factors[name] else value for name, value in cells.items()}

    one, other = quoted(tmp_path, settings, rows), quoted(tmp_path, scaled(settings), list(map(scaled, rows)))
    assert other["headline"] == one["headline"]
    assert other["proposed"]["trmc"] == pytest.approx(1000 * one["proposed"]["trmc"])
    choices = [
        [(part["inspect_every"], part["replace_every_years"]) for part in each["optimised_plan"]["components"]]
        for each in (one, other)
    ]
    assert choices[0] == choices[1]
