from functools import partial

import numpy as np
import pytest

from support.inspection import HEADER, PARTS, parts, run_quote

SHOES = [None, None, 0.9, None]
DIVERTS = ["yes", "no", None, None]
PAIR = [["Component", "Positions", "Unit price", "CRT", "Distribution", "Mean", "Group size", "Group needs"]]
PAIR.append(["Pump", 2, 100, 1, "exponential", 10_000, 2, 1])


def trmc(answer, visits):
    return answer["sweep"][visits]["trmc"]


def test_exponential_crts(tool):
    best = run_quote(tool, parts(crt_distribution="exponential"), method="formula").json["best"]
    assert (best["inspections_per_year"], best["trmc"]) == pytest.approx((7, 242_150.9), abs=0.05)


def test_missed_damage(tool):
    assert trmc(run_quote(tool, parts(Detection="80%")).json, 8) == pytest.approx(234_859.2, abs=0.05)


def test_monitoring_and_its_break_even(tool):
    answer = run_quote(tool, parts(monitored=SHOES), monitor_trip_cost=160, method="formula").json
    assert (answer["best"]["inspections_per_year"], answer["best"]["trmc"]) == pytest.approx((8, 134_041.2), abs=0.05)
    assert answer["monitoring"]["break_even_investment"] == pytest.approx(71_687.6, abs=0.05)


def test_monitors_bought_at_the_break_even_save_nothing(tool):
    settings = {"monitor_trip_cost": 160, "monitor_yearly_cost": 900, "discount_rate": "8%", "method": "exact"}
    break_even = run_quote(tool, parts(monitored=SHOES), **settings).json["monitoring"]["break_even_investment"]
    answer = run_quote(tool, parts(monitored=SHOES), **settings, monitor_investment=break_even).json
    assert answer["best"]["trmc"] == pytest.approx(
        run_quote(tool, discount_rate="8%", method="exact").json["best"]["trmc"]
    )
    assert answer["years"][0]["costs"]["inspection"] == pytest.approx(break_even)
    assert sum(year["present_value"] for year in answer["years"]) == pytest.approx(answer["ownership"]["total"])


def test_no_visits_with_monitors_is_not_called_run_to_failure(tool):
    assert run_quote(tool, parts(monitored=1), monitor_trip_cost=0).json["headline"].startswith("Rely on the monitors")


def test_nearly_all_failures_avoided_is_not_said_to_be_all(tool):
    answer = run_quote(tool, parts(detection=0.998), proposed_plan=24).json
    assert answer["headline"].endswith("with over 99% fewer failures.")


def test_own_staff_replace_the_labour_costs_and_leave_the_contract(tool):
    own = {"own_preventive_cost": 10, "own_emergency_cost": 90, "training_cost": 600, "proposed_plan": 4}
    answer = run_quote(tool, parts(own_staff=DIVERTS), **own).json
    typed = run_quote(tool, parts(preventive_cost=[10, *[None] * 3], emergency_cost=[90, *[None] * 3])).json
    assert trmc(answer, 4) == pytest.approx(trmc(typed, 4) + 600 * 40_000 / 3750)
    others = run_quote(tool, [HEADER, *PARTS[1:]], proposed_plan=4).json
    assert answer["offers"]["inspections"]["service"] == pytest.approx(others["offers"]["inspections"]["service"])


def test_imperfect_repair(tool):
    components = run_quote(tool, parts(repair_quality=[0.6, None, None, None]), method="formula").json["components"]
    assert components[0]["renewals_per_position"] == pytest.approx(1.5735844, rel=1e-6)


@pytest.mark.parametrize("age", [0, 20_000])
def test_cleaning_lengthens_lives_only_where_there_are_visits(tool, age):
    run = partial(run_quote, tool, method="formula")
    cleaned = run(parts(cleaning_factor=1.25), start_age_hours=age).json
    longer = run([HEADER, *([*row[:-1], row[-1] * 1.25] for row in PARTS)], start_age_hours=age).json
    younger = run(start_age_hours=age / 1.25).json
    assert [trmc(cleaned, z) for z in (0, 1, 8)] == pytest.approx([trmc(younger, 0), trmc(longer, 1), trmc(longer, 8)])
    assert cleaned["components"][0] == pytest.approx(longer["components"][0])
    assert cleaned["flexible_plan"]["trmc"] <= cleaned["best"]["trmc"]


def test_a_plant_that_never_stops(tool):
    answer = run_quote(tool, inspection_stop_hours=4, preventive_stop_hours=0.25).json
    assert (answer["best"]["inspections_per_year"], trmc(answer, 8)) == pytest.approx((0, 391_092.8), abs=0.05)
    lost = 79.571 * 2 + 8 * 40_000 / 3750 * 4 + (197.150 - 79.571) * 0.25
    assert answer["sweep"][8]["availability"] == pytest.approx(1 - lost / 40_000, abs=1e-7)


def test_redundancy_is_simulated_and_says_so(tool):
    ran = run_quote(tool, PAIR, max_inspections=4)
    none = ran.json["run_to_failure"]
    assert none["failures"] == pytest.approx(2.444446, abs=0.035)
    assert none["trmc"] == pytest.approx(none["failures"] * (360 + 1000 + 2 * 100))
    assert ran.json["simulated"] and 0 < none["standard_error"] < 25
    assert ran.json["components"][0]["renewals"] == pytest.approx(2 * none["failures"])
    assert "The costs are simulated" in tool("quote", "--example", "--components", "parts.csv", "--set", "runs=100").out


def test_parts_outside_redundant_groups_keep_their_formula(tool):
    table = parts(group_size=[3, None, None, None], group_needs=[2, None, None, None])
    mixed = run_quote(tool, table, runs=200, max_inspections=8, proposed_plan=8).json
    assert mixed["components"][1:] == [pytest.approx(each) for each in run_quote(tool).json["components"][1:]]
    visits = 8 * 960 * 40_000 / 3750
    assert sum(each["cost"] for each in mixed["components"]) + visits == pytest.approx(mixed["proposed"]["trmc"])


def test_opportunistic_replacement(tool):
    """The check values have a standard error of 160 and 0.1 of their own."""
    answer = run_quote(tool, opportunistic_detection=0.5, runs=2000, max_inspections=4, phases=1).json
    plan = answer["current"]
    assert plan["trmc"] == pytest.approx(186_500, abs=3 * np.hypot(160, plan["standard_error"]))
    assert plan["failures"] == pytest.approx(95.9, abs=0.7)
    assert answer["risk"]["mean"] == pytest.approx(answer["proposed"]["trmc"], rel=0.005)


def test_the_extra_cost_of_a_call_out_is_paid_on_each(tool):
    settings = {"opportunistic_detection": 0.5, "runs": 100, "max_inspections": 0}
    free, paid = (run_quote(tool, opportunistic_cost=cost, **settings).json["current"] for cost in (0, 70))
    assert paid["trmc"] - free["trmc"] == pytest.approx(70 * free["failures"])


def test_a_change_of_units_changes_no_decision(tool):
    """Half the hours a year with half the lives, and money in cents."""
    columns = parts(crt_distribution="exponential", repair_quality=0.7, cleaning_factor=1.1, life_low=0.8)
    scaled = [columns[0], *([*row[:2], row[2] * 100, *row[3:6], row[6] / 2, *row[7:]] for row in columns[1:])]
    costs = {"inspection_cost": 96_000, "preventive_cost": 4000, "emergency_cost": 36_000, "downtime_cost": 100_000}
    one = run_quote(tool, columns, runs=300).json
    other = run_quote(tool, scaled, runs=300, hours_per_year=1875, horizon_hours=20_000, **costs).json
    assert other["flexible_plan"]["phases"] == one["flexible_plan"]["phases"]
    assert other["price"]["fee"] == pytest.approx(100 * one["price"]["fee"], rel=1e-6)
    assert [each["stock"] for each in other["spares"]] == [each["stock"] for each in one["spares"]]


def test_strategy_advice_is_added_when_asked_for(tool):
    assert run_quote(tool).json["strategy_advice"] is None
    advice = run_quote(tool, strategy_advice="yes").json["strategy_advice"]
    assert advice["best_inspection_trmc"] == pytest.approx(205_728.8, abs=0.05)


@pytest.mark.parametrize(
    ("table", "settings", "message"),
    [
        (parts(crt_distribution="gamma"), {}, "(Divert, CRT SD): a value is missing"),
        (parts(crt_sd=0.5), {}, "only a gamma or lognormal CRT"),
        (parts(crt_distribution="gamma", crt_sd=100), {}, "out of proportion"),
        (parts(detection=80), {}, "(Divert, Detection)"),
        (parts(monitored=SHOES), {}, "monitor_trip_cost"),
        (parts(own_staff=DIVERTS), {"own_preventive_cost": 5}, "own_emergency_cost"),
        (parts(group_size=2, group_needs=1), {}, "(Divert, Group size): the positions do not divide"),
        (parts(group_size=[3, 1, 1, 1], group_needs=[4, 1, 1, 1]), {}, "needs more positions than it has"),
        (parts(group_size=[3, 1, 1, 1]), {}, "(Divert, Group needs): a value is missing"),
        (parts(crt_low=1.2), {}, "(Crossing, CRT low): the low end is above"),
        (parts(life_high="80%"), {}, "(Divert, Life high)"),
        ([[*HEADER[:4], "Renewals", "Repair quality"], ["Belt", 1, 1, 1, 2, 0.5]], {}, "needs a distribution"),
        (None, {"inspection_stop_hours": 4, "downtime_hours": ""}, "downtime_rate"),
        (None, {"target_availability": "99%", "downtime_hours": ""}, "availability is not known"),
        (None, {"proposed_plan": "target"}, "there is no target"),
        (None, {"contract_years": 12}, "outlasts the horizon"),
        (None, {"margin": ""}, "Enter the margin"),
        (None, {"margin": "100%"}, "below 100%"),
        (None, {"penalty_rate": 50}, "guaranteed_availability"),
        (None, {"runs": 5}, "at least 100"),
        (None, {"runs": 5_000_000}, "over the limit of 200,000,000 simulated events"),
        ([HEADER, ["Pin", 1e7, 1, 1, "Weibull", 2, 9000]], {"opportunistic_detection": 1}, "limit of 200,000,000"),
    ],
)
def test_bad_options_are_refused_with_their_cause(tool, table, settings, message):
    ran = run_quote(tool, table, **settings)
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err


@pytest.mark.parametrize("name", ["monitor_investment", "training_cost", "opportunistic_cost"])
def test_a_cost_of_an_option_that_is_off_is_not_silently_dropped(tool, name):
    answer = run_quote(tool, **{name: 500}).json
    assert answer["best"]["trmc"] == pytest.approx(205_728.8, abs=0.05)
    assert answer["warnings"][0].startswith("Not used, as no")
