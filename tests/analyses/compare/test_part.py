"""Published figures are those of McCombs (2002), recomputed to more digits than are printed."""

import csv
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, special

from maintenance_tool import analyse

NAMES = {"CM": "run_to_failure", "ABM": "age", "CBM": "condition"}


@pytest.fixture
def compare(tool):
    def run(example="trial52", **settings):
        pairs = [f"--set={name}={value}" for name, value in {"scope": "part", **settings}.items()]
        return tool("compare", "--example", example, *pairs, "--json")

    return run


@pytest.mark.slow
def test_all_540_published_winners():
    lines = Path(__file__).with_name("published_winners.csv").read_text().splitlines()
    cases = list(csv.DictReader(lines[1:]))
    published = [NAMES[case.pop("winner")] for case in cases]
    found = [analyse("compare", example="trial52", settings={**case, "discrimination_level": 0}) for case in cases]
    assert len(cases) == 540
    assert [each["winner"] for each in found] == published


def test_trial_52_and_its_break_evens(compare):
    found = compare().json
    assert list(found["cost_rates"].values()) == pytest.approx([112.7060, 12.3251, 12.0488], abs=5e-5)
    assert (found["winner"], found["runner_up"]) == ("condition", "age")
    assert found["margin"] == pytest.approx(0.27630, abs=5e-6)
    assert list(found["break_even"].values())[:4] == pytest.approx([0.27630, 10.22932, 0.16379, 0.00257], abs=5e-6)
    assert found["break_even"]["age_programme_cost"] is None


@pytest.mark.parametrize(
    ("shape", "intervention", "failure", "unplanned", "age", "by_age", "coarse", "fine", "winner"),
    [
        (2.5, 10, 100, 112.7060, 0.1354, 12.3251, 15.9390, 11.2706, "CBM"),
        (3.59, 3, 9, 9.9892, 0.4305, 3.2368, 4.7090, 3.3297, "ABM"),
        (3.58, 4, 12, 13.3210, 0.3932, 3.5427, 6.2796, 4.4403, "ABM"),
        (1.69, 72, 694, 777.4959, 0.0260, 94.3318, 114.0739, 80.6624, "CBM"),
        (6.98, 2, 8792, 9400.2094, 0.2107, 5.5396, 3.0241, 2.1384, "CBM"),
    ],
)
def test_worked_cases(compare, shape, intervention, failure, unplanned, age, by_age, coarse, fine, winner):
    case = {"shape": shape, "intervention_cost": intervention, "failure_cost": failure}
    sharp, blunt = (compare(**case, discrimination_level=level).json for level in (0, 0.5))
    figures = [*sharp["cost_rates"].values(), sharp["best_age"], blunt["cost_rates"]["condition"]]
    assert figures == pytest.approx([unplanned, by_age, fine, age, coarse], abs=5e-5)
    assert sharp["winner"] == NAMES[winner]


def test_the_default_example_is_trial_52_in_other_units(compare):
    plain, found = compare().json, compare("gearbox").json
    assert list(found["cost_rates"].values()) == pytest.approx([5.63530, 0.616254, 0.602439], rel=1e-6)
    assert found["best_age"] == pytest.approx(1353.56, abs=0.005)
    assert found["map"] == plain["map"]
    assert found["break_even"]["missed_warnings"] == pytest.approx(plain["break_even"]["missed_warnings"])
    assert found["break_even"]["monitoring_programme_cost"] == pytest.approx(found["margin"] * 3750)
    assert found["headline"].startswith("Monitor Gearbox: EUR 2,259 a year, 2.2% cheaper than replacing by age")
    assert any("best case" in warning for warning in found["warnings"])


def test_missed_warnings_hand_the_win_to_replacement_by_age(compare):
    found = compare(missed_warnings="5%").json
    assert found["cost_rates"]["condition"] == pytest.approx(17.4106, abs=5e-5)
    assert found["winner"] == "age"


def test_with_programme_costs_the_scale_changes_the_winner(compare):
    costs = {"age_programme_cost": 0.01, "monitoring_programme_cost": 1, "discrimination_level": 0}
    assert [compare(**costs, scale=scale).json["winner"] for scale in (1, 2)] == ["condition", "age"]


def test_discounted_decisions_do_not_depend_on_the_units(compare):
    def run(time, money):
        costs = {"planned_cost": 500, "failure_cost": 50_000, "intervention_cost": 5000, "equipment_cost": 200}
        scaled = {name: cost * money for name, cost in costs.items()}
        return compare("gearbox", **scaled, scale=10_000 // time, hours_per_year=3750 // time, discount_rate="8%").json

    plain, other = run(1, 1), run(50, 100)
    assert other["best_age"] * 50 == pytest.approx(plain["best_age"], rel=1e-9)
    assert other["costs_per_year"] == pytest.approx({k: 100 * v for k, v in plain["costs_per_year"].items()})
    assert other["map"] == plain["map"]


@pytest.mark.parametrize("rate", [0, 0.08])
def test_equipment_is_spread_over_its_life(compare, rate):
    without, bought = (
        compare("gearbox", discount_rate=rate, equipment_cost=cost, equipment_years=4).json for cost in (0, 100)
    )
    yearly = bought["costs_per_year"]["condition"] - without["costs_per_year"]["condition"]
    assert yearly * 4 * np.mean((1 + rate) ** -np.arange(0.0005, 4, 0.001)) == pytest.approx(100)
    left = without["break_even"]["monitoring_programme_cost"] - yearly
    assert bought["break_even"]["monitoring_programme_cost"] == pytest.approx(left)


def test_a_part_that_does_not_wear_is_never_replaced_by_age(compare):
    found = compare(shape=1, intervention_cost=100).json
    assert (found["winner"], found["runner_up"], found["best_age"]) == ("run_to_failure", "condition", None)


PLAIN = {"distribution": "Weibull", "shape": 2.2, "scale": 1400, "planned_cost": 300, "failure_cost": 2100}


def test_without_an_intervention_cost_monitoring_is_left_out():
    found = analyse("compare", settings={**PLAIN, "hours_per_year": 4000})
    lives = 1400 * np.random.default_rng(0).weibull(2.2, 400_000)
    simulated = np.where(lives < found["best_age"], 2100, 300).sum() / np.minimum(lives, found["best_age"]).sum()
    assert found["best_age"] == pytest.approx(576.4, abs=0.05)
    assert found["costs_per_year"]["age"] == pytest.approx(4000 * simulated, rel=0.01)
    assert (found["winner"], found["runner_up"], found["warnings"]) == ("age", "run_to_failure", [])
    assert found["cost_rates"]["condition"] is found["intervention_age"] is None
    assert "condition" not in {winner for row in found["map"]["winners"] for winner in row}


def test_without_the_hours_of_a_year_no_yearly_figure_is_given():
    found = analyse("compare", settings={**PLAIN, "intervention_cost": 2000})
    assert "576.4 operating hours: EUR 975 per 1,000 hours" in found["headline"]
    assert {*found["costs_per_year"].values(), found["break_even"]["age_programme_cost"]} == {None}


def test_a_winner_may_have_no_rival(tmp_path):
    found = analyse("compare", settings={**PLAIN, "shape": 1}, output=tmp_path / "report.xlsx")
    assert found["headline"] == "Run the part to failure: EUR 1,500 per 1,000 hours."
    assert found["runner_up"] is found["margin"] is None


def test_monitoring_that_is_described_but_left_out_is_named(compare):
    found = compare("fitted", intervention_cost="", monitoring_programme_cost=400, missed_warnings="100%").json
    assert any(warning.startswith("Not used: Monitoring programme") for warning in found["warnings"])
    assert found["chance_best"] == {"run_to_failure": 0, "age": 1, "condition": None}


def test_the_curve_is_lowest_at_the_best_age(compare):
    found = compare(distribution="lognormal", mean=1, sd=0.3, discount_rate="10%").json
    lowest = min(found["curve"], key=lambda point: point["cost_rate"])
    assert lowest == pytest.approx({"age": found["best_age"], "cost_rate": found["cost_rates"]["age"]})


def test_each_cell_of_the_map_is_the_winner_of_that_part(compare):
    found = compare(monitoring_programme_cost=0.5).json
    shapes, ratios, winners = found["map"].values()
    assert {winner for row in winners for winner in row} == set(NAMES.values())
    for row in range(0, len(ratios), 4):
        for column in range(0, len(shapes), 4):
            scale = found["mean_life"] / special.gamma(1 + 1 / shapes[column])
            part = {"shape": shapes[column], "scale": f"{scale:.8f}", "failure_cost": f"{ratios[row]:.8f}"}
            assert compare(**part, monitoring_programme_cost=0.5).json["winner"] == winners[row][column]


def test_the_chance_of_being_best_is_that_of_the_shape_lying_below_its_break_even(compare):
    def gap(shape):
        rates = compare(shape=f"{shape:.9f}").json["cost_rates"]
        return rates["age"] - rates["condition"]

    even = optimize.brentq(gap, 2, 3, xtol=1e-5)  # without programme costs, the scale changes no winner
    found = compare("fitted").json
    assert found["chance_best"]["condition"] == pytest.approx(special.ndtr(np.log(even / 2.5) / 0.14), abs=0.025)
    assert sum(found["chance_best"].values()) == pytest.approx(1)
    assert any("in doubt" in warning for warning in found["warnings"])
    assert compare().json["chance_best"] is None


def test_an_age_too_short_to_schedule_is_flagged(compare):
    found = compare("gearbox", shape=1.5, failure_cost=5_000_000, intervention_cost=5_000_000).json
    assert any("can be scheduled" in warning for warning in found["warnings"])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"planned_cost": -5}, "Planned replacement"),
        ({"failure_cost": ""}, "(Failure): a value is missing"),
        ({"hours_per_year": "", "discount_rate": "5%"}, "runs by the year: Discount rate"),
        ({"discrimination_level": "100%"}, "Discrimination level"),
        ({"missed_warnings": "120%"}, "Missed warnings"),
        ({"distribution": "normal"}, "takes Mean and SD"),
        ({"distribution": "library", "component": "Pump"}, 'no "Pump"'),
        ({"distribution": "", "shape": "", "scale": ""}, "no life is given"),
        ({"shape": 0.001}, "No cost can be computed"),
    ],
)
def test_bad_input_is_named(compare, settings, message):
    ran = compare(**settings)
    assert ran.code == 2
    assert message in ran.err


def test_a_renewal_rate_is_refused_by_name(tool):
    Path("library.csv").write_text("Component,Renewals,Renewals over\nGearbox,2,40000\n")
    ran = tool("compare", "--example", "fitted", "--library", "library.csv", "--json")
    assert ran.code == 2
    assert "Gearbox" in ran.err
    assert "needs a distribution" in ran.err


@pytest.mark.parametrize("settings", [(), ("--set", "shape=0.8"), ("--set", "scope=machine")])
def test_a_report_is_written(tool, settings):
    assert tool("compare", "--example", *settings, "-o", "report.xlsx").code == 0
    assert Path("report.xlsx").read_bytes().startswith(b"PK")
