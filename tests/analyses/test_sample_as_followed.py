"""Plans whose samples can misjudge the fleet, against a plain simulation of following their calendars."""

import numpy as np
import pytest
from scipy import stats

from maintenance_tool._models.fleet_sampling.followed import miss_chances
from maintenance_tool.excel._functions.sample import mt_sampling_calendar, mt_sampling_cost
from support.fleet_sampling import follow, standard_errors_off

# With 25 items a round, days 310 and 451 look safe and cheapest, and are neither.
FORTY = {
    "fleet_size": 40, "alarm_level": 120, "failure_level": 180, "log_rate_mean": -1.0333606, "log_rate_sd": 0.3374186,
    "round_cost": 100, "item_cost": 10, "planned_cost": 20_000, "failure_cost": 90_000, "hidden_cost": 500,
    "lead_days": 14, "current_interval": 60, "max_risk": 0.005,
}  # fmt: skip


@pytest.fixture
def sample(tool):
    def run(settings, *more):
        arguments = [part for name, value in settings.items() for part in ("--set", f"{name}={value}")]
        return tool("sample", *arguments, *more)

    return run


def check(settings, plan):
    rounds = [(each["day"], each["sample_size"], each["alarm_count"]) for each in plan["rounds"]]
    spent, length, failed = follow(settings, rounds)
    figures = plan["as_followed"]
    risk = figures["failure_chance"]
    assert standard_errors_off(figures["cost_per_day"], spent, length) < 4
    assert abs(failed.mean() - risk) < 4 * np.sqrt(risk / failed.size + figures["failure_chance_error"] ** 2) + 2e-5
    assert figures["cycle_days"] == pytest.approx(length.mean(), rel=0.005)
    return failed.mean()


@pytest.mark.parametrize(("fleet", "size", "count"), [(40, 25, 13), (40, 40, 20), (7, 1, 1), (500, 30, 30)])
def test_the_chance_of_a_miss_is_hypergeometric(fleet, size, count):
    expected = stats.hypergeom.cdf(count - 1, fleet, np.arange(fleet + 1), size)
    assert miss_chances(fleet, size, count) == pytest.approx(expected, abs=1e-10)


@pytest.mark.slow
def test_a_sample_that_would_break_the_cap_is_made_larger(sample):
    spent, length, failed = follow(FORTY, [(310, 25, 13), (451, 25, 13), (550, 25, 13), (700, 25, 13)])
    assert failed.mean() == pytest.approx(0.047, abs=0.003)
    assert spent.sum() / length.sum() == pytest.approx(54.5, abs=0.5)
    words = " ".join(sample(FORTY).out.split())
    assert "from EUR 46.29 to EUR 54." in words and "from under 0.1% to 4.7%" in words

    answer = sample(FORTY, "--json").json
    plan = answer["plans"][answer["recommended"]]
    assert plan["rounds"][0]["sample_size"] > answer["risk_plan"]["sample_size"] == 25
    assert check(FORTY, plan) <= 0.005
    assert answer["cost_per_day"] == plan["as_followed"]["cost_per_day"] < answer["plans"]["fixed_age"]["cost_per_day"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {"item_cost": 100},
        {"failures": "self-announcing", "current_interval": 150, "item_cost": 60},
        {"dependence": "independent", "max_risk": 0.05, "current_interval": 100},
        {
            "charge_last_round": "yes",
            "fleet_share": 0.25,
            "current_interval": 130,
            "item_cost": 80,
            "width_penalty": 40,
        },
    ],
)
def test_every_plan_costs_what_following_it_costs(sample, changes):
    settings = FORTY | {"current_sample_size": 6} | changes
    plans = sample(settings, "--json").json["plans"]
    for name in ("current", "free", "family"):
        check(settings, plans[name])
        figures = plans[name]["as_followed"]
        assert not plans[name]["within_cap"] or figures["failure_chance"] <= settings["max_risk"]
        assert figures["failure_chance_error"] < 0.1 * max(settings["max_risk"], figures["failure_chance"])
        assert sum(figures["costs"].values()) == pytest.approx(figures["cost_per_day"])


@pytest.mark.slow
def test_small_samples_today_are_ruled_out_and_mended(sample):
    settings = FORTY | {"current_sample_size": 3, "current_interval": 100}
    answer = sample(settings, "--json").json
    today = answer["plans"]["current"]
    assert today["failure_chance"] < 0.005 < today["as_followed"]["failure_chance"] and not today["within_cap"]
    assert answer["saving_per_day"] == pytest.approx(today["as_followed"]["cost_per_day"] - answer["cost_per_day"])
    assert "Today's rounds measure 3 of the 40 items" in answer["warnings"][0] and "Measuring" in answer["warnings"][0]
    assert mt_sampling_cost(settings, "current") == today["as_followed"]["cost_per_day"]
    assert mt_sampling_cost(settings) == answer["cost_per_day"]
    sizes = [each["sample_size"] for each in answer["plans"]["free"]["rounds"]]
    assert [row[4] for row in mt_sampling_calendar(settings, "free")[1:]] == sizes


def test_weibull_times_say_that_they_assume_correct_judgements(sample):
    part = sample({"item_cost": 200}, "--example", "weibull-times", "--json").json
    assert "assume that every round judges the fleet correctly" in part["warnings"][0]
    assert part["plans"]["free"]["as_followed"] is None
    whole = sample({}, "--example", "weibull-times", "--json").json
    assert not any("judges" in warning for warning in whole["warnings"])
    assert whole["plans"]["free"]["as_followed"]["cost_per_day"] == whole["plans"]["free"]["cost_per_day"]
