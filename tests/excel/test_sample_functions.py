import pytest

from maintenance_tool._analyses.sample.example import gearboxes, one_gearbox
from maintenance_tool._errors import InputError, NoAnswerError
from maintenance_tool.excel._functions.sample import (
    mt_sample_risk_plan,
    mt_sample_size,
    mt_sampling_calendar,
    mt_sampling_cost,
    mt_share_past_level,
)

ONE = one_gearbox().settings


def test_sample_size():
    assert list(mt_sample_size.signature.parameters) == ["sd", "width_penalty", "item_cost", "confidence", "fleet_size"]
    assert mt_sample_size(306.64, 1000, 200) == 211
    assert mt_sample_size(306.64, 1000, 200, 0.95, [1000, 400, 1, 1e9]) == [[229, 400, 1, 211]]


def test_risk_plan():
    assert mt_sample_risk_plan(100, 0.4, 0.6)[1][:2] == [36, 19]


def test_share_past_level():
    assert mt_share_past_level(760, [500, 800], -0.325, 0.472)[0] == pytest.approx([0.58, 0.21], abs=0.005)
    assert mt_share_past_level(0, 500, -0.325, 0.472) == 0


def test_costs_and_calendars_are_those_of_the_command(tool):
    plans = tool("sample", "--example", "one-gearbox", "--json").json["plans"]
    for name, plan in plans.items():
        assert mt_sampling_cost(ONE, name) == pytest.approx(plan["cost_per_day"])
    rows = mt_sampling_calendar(ONE)[1:]
    assert [row[1:3] for row in rows] == [[each["day"], each["date"]] for each in plans["free"]["rounds"]]


def test_rates_can_come_from_a_range_of_readings(tool):
    example = gearboxes()
    settings = {name: value for name, value in example.settings.items() if not name.startswith("log_rate")}
    answer = tool("sample", "--example", "--json", "--set", "log_rate_mean=", "--set", "log_rate_sd=").json
    assert mt_sampling_cost(settings, None, example.tables["readings"]) == pytest.approx(answer["cost_per_day"])


@pytest.mark.parametrize(
    ("function", "arguments", "error", "words"),
    [
        (mt_sample_size, (-1, 1000, 200), InputError, "sd"),
        (mt_sample_size, (300, 1000, None), InputError, "item_cost"),
        (mt_sample_size, (300, 1000, 200, 95), InputError, "confidence"),
        (mt_sample_size, (300, 1000, 0), NoAnswerError, "free"),
        (mt_sample_risk_plan, (100, 0.6, 0.4), InputError, "not below"),
        (mt_sampling_cost, ({**ONE, "current_interval": None}, "current"), InputError, "Interval today"),
        (mt_sampling_cost, ({**ONE, "latest_day": 30_000},), NoAnswerError, "unfound"),
        (mt_sampling_cost, ({**ONE, "max_risk": 0.002}, "family"), NoAnswerError, "cap"),
    ],
)
def test_bad_arguments_are_named(function, arguments, error, words):
    with pytest.raises(error, match=words):
        function(*arguments)
