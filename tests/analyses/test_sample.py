import csv
import math
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import openpyxl
import pytest

from maintenance_tool._analyses.analysis import analyse, example_inputs
from maintenance_tool._analyses.sample import ANALYSIS
from maintenance_tool._models.fleet_sampling.sample_size import trade_off_size
from support.fleet_sampling import BASE, ONE_ITEM, simulate, standard_errors_off

FITTED = {"log_rate_mean": "", "log_rate_sd": ""}


@pytest.fixture
def sample(tool):
    def run(example="gearboxes", readings=None, **settings):
        arguments = [part for name, value in settings.items() for part in ("--set", f"{name}={value}")]
        if readings:
            with open("readings.csv", "w", newline="") as file:
                csv.writer(file).writerows(readings)
            arguments += ["--readings", "readings.csv"]
        return tool("sample", "--example", example, "--json", *arguments)

    return run


@pytest.fixture(scope="module")
def result():
    return analyse(ANALYSIS, example_inputs(ANALYSIS))


def warns(answer, words):
    return any(words in warning for warning in answer["warnings"])


def items(count, seed=5):
    """Simulated readings that grow exactly in line, and the rates behind them."""
    rates = np.random.default_rng(seed).lognormal(-0.3, 0.3, count)
    rows = [(f"G{item}", day, rate * day) for item, rate in enumerate(rates) for day in (200, 600, 1100)]
    return [("Item", "Days since renewal", "Iron"), *rows], rates


def test_constant_columns_and_blank_levels_are_left_out_and_accounted_for(sample):
    (header, *rows), rates = items(12)
    table = [(*header, "Tin", "Lead"), *((*row, 0, 5) for row in rows), ("G1", 50, "", 0, 5)]
    answer = sample(readings=table, indicator="", screen_outliers="no", **FITTED).json
    assert answer["growth_rates"]["log_mean"] == pytest.approx(np.log(rates).mean())
    assert warns(answer, 'the same: "Tin" and "Lead"')
    assert answer["how_read"].startswith("Read 37 lines: 36 readings of Iron from 12 items, up to 1,100 days")
    assert answer["readings"]["lines"]["left_out"]["no_level"]["rows"] == [38]


def test_readings_with_no_header_and_spaces_between_them(sample):
    (_, *rows), rates = items(12)
    lines = [[" ".join(map(str, row))] for row in rows]
    answer = sample(readings=lines, indicator="", screen_outliers="no", **FITTED).json
    assert answer["growth_rates"]["log_mean"] == pytest.approx(np.log(rates).mean())
    assert warns(answer, "no header row")


def test_oil_hours_are_not_taken_for_days(sample):
    _, *rows = items(12)[0]
    mapped = sample(readings=[("Item", "Oil hours", "Iron"), *rows], column_names="Days since renewal=Oil hours")
    assert mapped.code == 2 and '"Oil hours" is not in days' in mapped.err
    assert warns(sample(readings=[("Item", "Oil age", "Iron"), *rows], indicator="Iron").json, "assumed to be days")


def test_days_that_run_on_through_renewals_are_pointed_out(sample):
    table, rates = items(12)
    again = [(f"G{item}", 1300, rate * 200) for item, rate in enumerate(rates)]
    assert warns(sample(readings=[*table, *again], indicator="Iron").json, "from each renewal, and not from new")


def test_the_outliers_and_curves_are_those_of_the_thesis(sample):
    """Unel (2012), Tables B.1, B.2 and 1, and Appendix C."""
    readings = sample().json["readings"]
    assert readings["count"] == 132
    assert [int(each["sample"]) for each in readings["multivariate_outliers"]] == [30, 62, 109, 117, 119, 120, 121, 126]
    assert [int(each["sample"]) for each in readings["univariate_outliers"]] == [18, 27, 37, 40, 43, 71, 78, 102]
    iron = readings["indicators"][0]
    assert (iron["used"], round(iron["curves"]["linear"]["coefficients"][0], 4)) == (124, 0.6001)
    printed = {"linear": 0.652, "logarithmic": 0.735, "inverse": 0.562, "quadratic": 0.728, "cubic": 0.733}
    for name, r_squared in (printed | {"power": 0.980, "exponential": 0.813}).items():
        assert iron["curves"][name]["r_squared_uncentred"] == pytest.approx(r_squared, abs=0.0005)
    assert iron["curves"]["linear"]["r_squared"] < 0 < iron["curves"]["intercept"]["r_squared"] < 0.04


def test_the_example_says_how_little_it_rests_on(result):
    answer = result.as_json()
    assert answer["recommended"] == "fixed_age"
    assert "without sampling" in answer["headline"] and "past the failure level" in answer["headline"]
    for words in ("barely support", "oldest reading used is from day 466", "on the edge", "depends on the growth rate"):
        assert warns(answer, words)


def test_the_result_fits_a_sheet(result):
    assert [chart.key for chart in result.charts] == ["plan", "costs", "readings", "sensitivity"]
    assert all(len(row) == len(table.columns) <= 9 for table in result.tables for row in table.rows)
    assert len(result.figures) <= 6 and len(result.notes) <= 3
    shown = [setting for setting in ANALYSIS.settings if not setting.advanced]
    assert len(shown) + len({setting.group for setting in shown}) <= 18


def test_the_days_of_the_thesis(sample):
    """Unel (2012), section 5.3.4."""
    answer = sample(
        "weibull-times", alarm_shape=14, alarm_scale=390, failure_shape=14, failure_scale=625, first_round_chance=0.72
    ).json
    rounds = answer["plans"]["family"]["rounds"]
    days = [397, 423, 440, 452, 462, 470, 477, 483]
    assert [round(each["day"]) for each in rounds] == days
    assert [each["date"] for each in rounds] == [str(date(2027, 1, 4) + timedelta(day)) for day in days]
    assert warns(answer, "The alarm Weibull puts")


@pytest.mark.parametrize(
    ("example", "settings", "problem", "expected"),
    [
        ("weibull-times", {}, BASE, (1.23457, 0.00383, 860.511, 32.023)),
        ("weibull-times", {"dependence": "coupled"}, replace(BASE, ratio=1.6), (1.23387, 0.00722, 860.442, 32.235)),
        ("one-gearbox", {"first_round_chance": 0.11}, ONE_ITEM, (2.97933, 0.09917, 1002.748, 7.329)),
    ],
)
def test_the_check_values_agree_with_simulation(sample, example, settings, problem, expected):
    answer = sample(example, **settings).json
    plan = answer["plans"]["family"]
    figures = (("paid_rounds", 5), ("failure_chance", 5), ("cycle_days", 3), ("cost_per_day", 3))
    assert tuple(round(plan[name], digits) for name, digits in figures) == expected
    spent, length, *_ = simulate(problem, [each["day"] for each in plan["rounds"]], problem.costs.round, 400_000)
    assert standard_errors_off(plan["cost_per_day"], spent, length) < 3
    assert warns(answer, f"The search runs from day {5 if problem is ONE_ITEM else 1} to day {answer['latest_day']:,}")


def test_free_days_for_one_item(sample):
    answer = sample("one-gearbox").json
    assert answer["recommended"] == "free"
    assert answer["cost_per_day"] == pytest.approx(3.60, abs=0.005)
    assert [each["day"] for each in answer["plans"]["free"]["rounds"][:6]] == [275, 350, 470, 660, 965, 1450]
    daily = sample("one-gearbox", day_step=1).json
    assert 3.585 < daily["cost_per_day"] < answer["cost_per_day"]
    assert daily["plans"]["free"]["first_day"] == pytest.approx(275, abs=12)


def test_rounds_are_sized_and_priced_by_their_day_and_number(sample):
    answer = sample("weibull-times", fleet_size=1000, item_cost=200, width_penalty=1000, width_penalty_rise=500).json
    first = answer["plans"]["family"]["rounds"][0]
    assert (round(first["day"]), first["sample_size"], first["alarm_count"]) == (760, 229, 115)
    assert (first["items_past_alarm"], first["items_past_failure"]) == pytest.approx((580, 210), abs=5)
    for name in ("family", "free"):
        plan = answer["plans"][name]
        for at, each in enumerate(plan["rounds"]):
            assert each["sample_size"] == trade_off_size(0.40347 * each["day"], 1000 + 500 * at, 200, 0.95, 1000)
            assert each["cost"] == 10_000 + 200 * each["sample_size"]
    days, prices = zip(*((each["day"], each["cost"]) for each in answer["plans"]["family"]["rounds"]), strict=True)
    assert standard_errors_off(answer["plans"]["family"]["cost_per_day"], *simulate(BASE, days, prices)[:2]) < 3


def test_the_risks_size_the_sample_when_there_is_no_penalty(sample):
    answer = sample(width_penalty="", current_sample_size=5).json
    first, plan = answer["plans"]["free"]["rounds"][0], answer["risk_plan"]
    assert answer["sample_rule"] == "risks"
    assert (first["sample_size"], first["alarm_count"]) == (plan["sample_size"], plan["alarm_count"]) == (36, 19)
    assert warns(answer, "Today's rounds measure 5 of the 100 items")


def test_each_row_of_the_sensitivity_is_a_run_of_its_own(sample, result):
    rows = {(row["setting"], row["value"]): row["plans"] for row in result.data["sensitivity"]}
    assert {setting for setting, _ in rows} == {"round_cost", "planned_cost", "failure_cost", "fleet_share"}
    for setting, value, more in (
        ("failure_cost", 140_000, {}),
        ("fleet_share", 0.1, {}),
        ("round_cost", 5000, {"item_cost": 100}),
    ):
        for name, plan in sample(**{setting: value}, **more).json["plans"].items():
            assert rows[setting, value][name]["cost_per_day"] == pytest.approx(plan["cost_per_day"])


@pytest.mark.slow
def test_the_units_of_money_and_of_the_level_change_no_decision(sample):
    common = {"fleet_size": 600, "fleet_share": 0.1}
    plain = sample("one-gearbox", **common, item_cost=2, hidden_cost=50, width_penalty=3).json
    scaled = sample(
        "one-gearbox", **common, round_cost=5e5, planned_cost=1e6, failure_cost=5e7, item_cost=2000, hidden_cost=5e4,
        width_penalty=300, alarm_level=5000, failure_level=8000, log_rate_mean=-0.325 + math.log(10),
    ).json  # fmt: skip
    assert scaled["recommended"] == plain["recommended"]
    for name, plan in plain["plans"].items():
        assert scaled["plans"][name]["first_day"] == pytest.approx(plan["first_day"])
        assert scaled["plans"][name]["cost_per_day"] == pytest.approx(1000 * plan["cost_per_day"])


def test_a_cap_on_risk_stands_in_for_a_cost_per_day(sample):
    answer = sample("one-gearbox", hidden_cost="", max_risk="0.2%").json
    plans = answer["plans"]
    assert answer["recommended"] == "fixed_age"
    assert plans["fixed_age"]["failure_chance"] <= 0.002 and plans["free"]["failure_chance"] <= 0.002
    assert not plans["current"]["within_cap"] and warns(answer, "ruled out: Today and One-parameter")


def test_a_cap_that_no_schedule_can_meet(sample):
    answer = sample("one-gearbox", lead_days=600, max_risk="1%").json
    assert (
        [name for name, plan in answer["plans"].items() if plan["within_cap"]]
        == [answer["recommended"]]
        == ["fixed_age"]
    )


def test_a_failure_that_is_left_hidden_is_not_offered_as_a_plan(sample):
    answer = sample("weibull-times", latest_day=5000).json
    assert answer["cost_per_day"] == pytest.approx(70_000 / 5000)
    assert answer["headline"].startswith("No sound plan") and warns(answer, "edge of the search range")


def test_a_short_range_is_flagged(sample):
    answer = sample("one-gearbox", latest_day=200).json
    assert answer["plans"]["free"]["first_day"] == 200 and "on the edge" in answer["headline"]


def test_a_cheap_failure_that_announces_itself_is_waited_for(sample):
    answer = sample("one-gearbox", failures="self-announcing", hidden_cost="", failure_cost=1000).json
    assert answer["headline"].startswith("Run the item to failure")
    assert answer["cost_per_day"] == pytest.approx(1000 / (800 * math.exp(0.325 + 0.472**2 / 2)), rel=1e-3)


def test_rates_are_fitted_per_item(sample):
    readings, rates = items(30)
    answer = sample(readings=readings, screen_outliers="no", **FITTED).json
    logs = np.log(rates)
    assert answer["growth_rates"] == pytest.approx({"log_mean": logs.mean(), "log_sd": logs.std(ddof=1), "items": 30})
    assert not any(warns(answer, words) for words in ("barely", "oldest reading", "typed growth"))
    assert warns(sample(readings=readings).json, "uses the typed growth rates")


def test_doubtful_fits_are_named(sample):
    answer = sample(**FITTED).json
    assert warns(answer, "name no items") and warns(answer, "dropped as outliers (3, up to 545)")
    assert warns(sample(readings=items(6)[0], **FITTED).json, "only 6 items")


def test_item_age_is_a_second_term_and_blanks_are_skipped(sample):
    rows = [(day, age, 0.7 * day + 4 * age) for day in (100, 200, 300, 400) for age in (1, 5, 9)]
    answer = sample(readings=[("Days", "Item age", "Level"), *rows, (250, 3, "")], indicator="").json
    (level,) = answer["readings"]["indicators"]
    assert level["used"] == 12 and level["curves"]["item_age"]["coefficients"] == pytest.approx([0.7, 4])


HEADER = ("Days since renewal", "Iron")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"alarm_level": 800}, "at or above the failure level"),
        ({"hidden_cost": ""}, "needs a cost per day"),
        ({"fleet_size": 0}, "Fleet size"),
        ({"fleet_size": 200_000}, "100,000"),
        ({"log_rate_sd": ""}, "a value is missing"),
        ({"log_rate_mean": -9}, "limit of 100 years"),
        ({"log_rate_mean": 9}, "too soon"),
        ({"indicator": "Zinc"}, 'no column "Zinc"'),
        ({"indicator": ""}, "several indicators"),
        ({"indicator": "Nickel"}, "no growth"),
        ({"current_sample_size": 101}, "more than the fleet"),
        ({"acceptable_share": "50%"}, "below that"),
        ({"unacceptable_share": "40%"}, "at least that"),
        ({"sample_rule": "trade-off", "width_penalty": ""}, "needs this penalty"),
        ({"latest_day": 3, "day_step": 7}, "before the first step"),
        ({"example": "one-gearbox", **FITTED}, "how fast the items degrade"),
        ({"example": "weibull-times", "width_penalty": 5, **FITTED}, "spread between items"),
        ({"example": "weibull-times", "failure_scale": 700}, "no later than its alarm"),
        ({"readings": [HEADER, *((day, 90 - day // 10) for day in range(50, 500, 50))]}, "no growth"),
        ({"readings": [HEADER, *((day, 70) for day in range(50, 500, 50))]}, "no growth"),
        ({"readings": [HEADER, (100, 50), (200, 90)]}, "too few readings"),
        ({"readings": [HEADER, (100, 50), (200, -90)]}, "line 3 (Iron): -90 is below zero"),
        ({"readings": [HEADER, (100, ""), (200, "")]}, "no levels"),
        ({"readings": items(3)[0], **FITTED}, "too few items: 3"),
        ({"readings": [*items(9)[0], ("", 100, 70)]}, "the item is missing"),
        ({"readings": [HEADER, *((day, day) for day in range(50, 500, 50))], **FITTED}, "the same rate"),
    ],
)
def test_bad_input_names_its_cause(sample, arguments, words):
    ran = sample(**arguments)
    assert ran.code == 2 and words in ran.err and not ran.out


@pytest.mark.parametrize(
    "settings",
    [
        {"example": "weibull-times", "current_interval": "", **FITTED},
        {"fleet_size": 100_000, "fleet_share": "100%"},
        {"example": "one-gearbox", "log_rate_sd": 0.001, "lead_days": 0, "round_cost": 0},
        {"example": "one-gearbox", "log_rate_sd": 1.5, "start_date": "2199-01-01", "first_round_chance": 0.9999},
    ],
)
def test_extreme_inputs_give_costs_that_add_up(sample, settings):
    for plan in filter(None, sample(**settings).json["plans"].values()):
        assert sum(plan["costs"].values()) == pytest.approx(plan["cost_per_day"])
        assert -1e-12 <= plan["failure_chance"] <= 1 + 1e-12


def test_the_report_opens_with_the_answer(tool):
    answer = tool("sample", "--example", "--json", "-o", "report.xlsx").json
    cells = [cell for sheet in openpyxl.load_workbook("report.xlsx") for row in sheet.values for cell in row]
    assert answer["headline"] in cells and "Outliers that were dropped" in cells
