"""The trucks of Ma (1997). Expected values are the thesis's model in exact arithmetic, and its fair counterpart."""

import contextlib
import io
import json
import math

import pytest

from maintenance_tool._cli import main
from maintenance_tool._models.life_cycle.design import PERFECT, Plan
from support.life_cycle import FIELD_STUDY, STANDARD, simulate

POLICIES = ("periodic", "run_to_failure", "perfect_readings", "wear_limit")


@pytest.fixture(scope="module")
def example():
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert main(["lifecycle", "--example", "--json"]) == 0
    return json.loads(out.getvalue())


@pytest.mark.parametrize(
    ("design", "rates", "lives", "limits"),
    [
        (0, (0.0130746, 0.0141233, 0.0123802, 0.0124054), (543_934, 750_000, 661_799, 654_383), [0.4, 0.4]),
        (1, (0.0131119, 0.0135318, 0.0119227, 0.0119335), (690_900, 1_000_000, 882_398, 900_525), [0.4, 0.5]),
    ],
)
def test_the_simple_model(example, design, rates, lives, limits):
    simple = [example["designs"][design]["simple"][policy] for policy in POLICIES]
    assert [each["cost_rate"] for each in simple] == pytest.approx(rates, rel=1e-5)
    assert [each["life"] for each in simple] == pytest.approx(lives, abs=1)
    assert [each["wear_limit"] for each in simple[2:]] == limits


def test_the_breakdown_of_one_row(example):
    simple = example["designs"][0]["simple"]
    row = simple["perfect_readings"]
    assert row["interval"] == pytest.approx(75_601, abs=1)
    assert list(row["costs"].values()) == pytest.approx([3500, 1100, 210.09, 4083.12, 0, -700], abs=0.01)
    assert simple["break_even_inspection_cost"] == pytest.approx(77.38, abs=0.01)


def test_the_same_plans_on_random_lives(example):
    standard = example["designs"][0]
    rechecked, best_age = standard["rechecked"], standard["undiscounted"]["periodic"]
    rates = [rechecked[policy]["cost_rate"] for policy in POLICIES]
    assert [*rates, best_age["cost_rate"]] == pytest.approx(
        [0.013129, 0.014123, 0.012402, 0.012458, 0.012519], rel=1e-4
    )
    shares = [rechecked[policy]["failure_share"] for policy in POLICIES]
    assert shares == pytest.approx([0.005, 1, 0, 0.001], abs=5e-5)
    assert (best_age["age"], best_age["failure_share"]) == pytest.approx((645_000, 0.094), rel=0.02)
    assert rechecked["break_even_inspection_cost"] == pytest.approx(29, rel=0.02)


def test_discounting_reverses_the_ranking(example):
    standard, premium = (design["simple"] for design in example["designs"])
    annual = [each["perfect_readings"]["annual_cost"] for each in (standard, premium)]
    assert annual == pytest.approx([1502.82, 1574.56], abs=0.01)
    found = premium["break_even_use"]["perfect_readings"]
    uses = {row["discount_rate"]: row["use_per_year"] for row in found["by_rate"]}
    assert (found["wins"], uses[0.05], uses[0.1]) == ("above", *(pytest.approx(v, rel=0.005) for v in (121e3, 237e3)))


def test_the_advice_is_the_cheapest_fair_plan(example):
    offered = [
        design["fair"][policy] for design in example["designs"] for policy in POLICIES if "perfect" not in policy
    ]
    assert example["best"] == {
        "design": "Standard",
        "policy": "wear_limit",
        **min(offered, key=lambda o: o["annual_cost"]),
    }
    assert example["headline"].startswith("Buy Standard, inspect every 101,100 miles and replace at 46% wear")
    for design in example["designs"]:
        for policy in POLICIES:
            assert design["fair"][policy]["annual_cost"] <= design["undiscounted"][policy]["annual_cost"]
            assert design["undiscounted"][policy]["cost_rate"] <= design["rechecked"][policy]["cost_rate"]


@pytest.mark.parametrize("policy", POLICIES)
def test_the_advised_plans_cost_what_a_simulation_finds(example, policy):
    found = example["designs"][0]["fair"][policy]
    plan = Plan(
        found["age"], found["wear_limit"], found["interval"], FIELD_STUDY if policy == "wear_limit" else PERFECT
    )
    rate, error, _ = simulate(STANDARD, plan, 24, math.log(1.1) / 100_000)
    assert found["annual_cost"] / 100_000 == pytest.approx(rate, abs=4 * error)
    assert sum(found["costs"].values()) == pytest.approx(found["cost_rate"] * found["life"])


def test_the_designs_tie_at_the_break_even_use(example, tool):
    use = example["designs"][1]["fair"]["break_even_use"]["use_per_year"]
    there = tool("lifecycle", "--example", "--json", "--set", f"use_per_year={use:.0f}").json
    assert there["designs"][1]["saving"] == pytest.approx(0, abs=5e-5)


def test_the_near_best_range_ends_at_one_percent(example, tool):
    best, near = example["best"], example["designs"][0]["fair"]["near_best"]

    def excess(limit, interval):
        typed = ("--set", f"wear_limit={limit:.2f}", "--set", f"interval={interval:.0f}")
        found = tool("lifecycle", "--example", "--json", *typed).json["designs"][0]["fair"]["wear_limit"]
        return found["annual_cost"] / best["annual_cost"] - 1

    highest, shortest = near["wear_limit"][1], near["interval"][0]
    assert excess(highest, best["interval"]) < 0.01 < excess(highest + 0.01, best["interval"])
    assert excess(best["wear_limit"], shortest) < 0.01 < excess(best["wear_limit"], shortest * 0.96)


def test_the_four_error_cases_and_the_trial(example):
    cases = example["error_cases"]
    assert [case["name"] for case in cases] == ["Perfect", "Field study", "Doubled", "Symmetric"]
    assert [case["annual_cost"] for case in cases] == sorted({case["annual_cost"] for case in cases})
    assert (example["trial"]["sensitivity"], example["trial"]["specificity"]) == pytest.approx((39 / 42, 6 / 18))


def test_the_held_out_errors_drive_the_advice(tool):
    found = tool("lifecycle", "--example", "measurements", "--json", "-o", "report.xlsx").json
    fit, errors = found["prediction"], found["error_cases"][-1]["errors"]
    assert (found["error_case"], fit["fitted_rows"], fit["held_out_rows"]) == ("Predicted", 140, 60)
    assert next(row["share"] for row in errors if row["error"] == 0) == pytest.approx(fit["accuracy"])
    assert [weight > 0 for weight in fit["coefficients"].values()] == [True, True, False]
    assert len(fit["units"]) == 3

    with open("errors.csv", "w") as file:
        file.writelines(["Error,Share\n", *(f"{row['error']},{row['share']}\n" for row in errors)])
    typed = tool("lifecycle", "--example", "--json", "--reading-errors", "errors.csv").json
    assert typed["best"]["annual_cost"] == pytest.approx(found["best"]["annual_cost"])
