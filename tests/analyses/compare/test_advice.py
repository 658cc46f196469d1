from itertools import product
from pathlib import Path

import numpy as np
import pytest

from maintenance_tool import Weibull
from maintenance_tool._analyses.quote.advice import advice as advice_for
from maintenance_tool._quote.mix import Monitor
from maintenance_tool._quote.solution import solve
from support.age_replacement import agrees, simulate
from support.inspection import parts, study_of

HEADER = "Component,Positions,Unit price,CRT (months),Distribution,Shape,Scale\n"
MIXED = HEADER + (
    "Divert,45,83,3,Weibull,2,26600\n"  # shows its damage early
    "Belt,30,50,0,Weibull,4,15000\n"  # wears out with no warning
    "Fuse,10,5,0,Weibull,1,50000\n"
)


@pytest.fixture
def advise(tool):
    def run(table=None, command="compare", **settings):
        if table:
            Path("components.csv").write_text(table)
        settings.setdefault("runs", 0)
        files = ["--components", "components.csv"] if table else []
        pairs = [f"--set={name}={value}" for name, value in settings.items()]
        found = tool(command, "--example", *files, *pairs, "--json").json
        return {**found["strategy_advice"], "warnings": found["warnings"]} if command == "compare" else found

    return run


def with_options(columns, **settings):
    return solve(study_of(parts(**columns), **settings))


def advice(solution):
    return advice_for(solution, Monitor())


def strategies(data):
    return [each["strategy"] for each in data["components"]]


def test_the_machines_lines_are_accounted_for(tool):
    Path("components.csv").write_text(MIXED)
    found = tool("compare", "--example", "--components", "components.csv", "--set", "scope=machine", "--json").json
    assert found["how_read"] == "Read 3 lines of components; none left out."


def test_where_inspection_is_best_for_all_the_advice_is_the_quote(advise):
    found = advise()
    assert strategies(found) == ["inspection"] * 4
    assert (found["inspections_per_year"], found["saving"]) == (8, 0)
    assert [found["trmc"], found["run_to_failure_trmc"]] == pytest.approx([205_728.8, 279_012.0], abs=0.5)
    assert found["failures"] == pytest.approx(79.571, abs=5e-4)


@pytest.mark.parametrize("settings", [{}, {"start_age_hours": 31_000, "discount_rate": "8%", "inflation_rate": "2%"}])
def test_a_mixed_machine_pays_for_its_visits_once_and_on_the_quotes_basis(advise, settings):
    found = advise(MIXED, **settings)
    assert strategies(found) == ["inspection", "age", "run_to_failure"]
    assert found["inspections_per_year"] == 4
    sweep = advise(MIXED, "quote", **settings)["sweep"]
    visits, parts = found["shared_costs"]["visits"], found["components"]
    assert visits == pytest.approx(sweep[4]["costs"]["inspection"])
    assert visits + sum(each["costs"]["inspection"] for each in parts) == pytest.approx(sweep[4]["trmc"])
    assert found["run_to_failure_trmc"] == pytest.approx(sweep[0]["trmc"])
    assert found["trmc"] == pytest.approx(visits + sum(each["costs"][each["strategy"]] for each in parts))
    assert found["saving"] == pytest.approx(min(row["trmc"] for row in sweep) - found["trmc"])


@pytest.mark.parametrize("start_age", [0, 31_000])
def test_the_cost_by_age_agrees_with_a_simulation_that_waits_for_the_nearest_visit(advise, start_age):
    belt = advise(MIXED, start_age_hours=start_age, discount_rate="8%")["components"][1]
    interval = 3750 / 4

    def due(fitted):
        return np.round((fitted + belt["best_age"]) / interval) * interval

    def weight(hours):
        return 1.08 ** -np.where(hours < 37_500, np.floor(hours / 3750) + 0.5, 10 + 1 / 3)

    planned, failed = simulate(Weibull(4, 15_000), due, 40_000, start_age, weight=weight)
    assert belt["replaced_at_visits"]
    assert agrees(belt["costs"]["age"], 30 * (90 * planned + 1410 * failed), slack=0.01)


def test_a_lone_part_gets_visits_of_its_own_rather_than_a_yearly_one(advise):
    found = advise(HEADER + "Shaft,1,500,0,Weibull,5,25000\n", downtime_cost=50_000)
    [shaft] = found["components"]
    assert (found["inspections_per_year"], shaft["strategy"], shaft["replaced_at_visits"]) == (0, "age", False)
    planned, failed = simulate(Weibull(5, 25_000), lambda fitted: fitted + shaft["best_age"], 40_000)
    assert agrees(found["trmc"], (960 + 540) * planned + 50_860 * failed)


def test_no_other_choice_of_strategies_and_visits_is_cheaper(advise):
    found = advise(MIXED, position_monitoring_cost=30)
    for most in (1, 2, 3, 6):
        other = advise(MIXED, position_monitoring_cost=30, max_inspections=most)
        options = [[cost for cost in each["costs"].values() if cost is not None] for each in other["components"]]
        cheapest = min(map(sum, product(*options))) + other["shared_costs"]["visits"]
        assert cheapest == pytest.approx(other["trmc"])
        assert cheapest >= found["trmc"] * (1 - 1e-12)


def test_a_monitor_is_advised_up_to_its_worth(advise):
    table = HEADER + "Shoe,1170,17,0.5,Weibull,1.1,340000\n"
    settings = {"missed_warnings": "10%", "discount_rate": "5%"}
    worth = advise(table, **settings)["components"][0]["monitor_worth_per_year"] / 1170
    cheap, dear = (advise(table, **settings, position_monitoring_cost=f"{worth * f:.6f}") for f in (0.999, 1.001))
    assert strategies(cheap) == ["condition"]
    assert strategies(dear) != ["condition"]


def test_monitoring_a_part_that_shows_no_damage_is_questioned(advise):
    assert any("Fuse, whose CRT is 0" in warning for warning in advise(MIXED, position_monitoring_cost=20)["warnings"])


def test_the_quote_includes_the_same_advice(advise):
    compared, quoted = advise(MIXED), advise(MIXED, "quote", strategy_advice="yes")["strategy_advice"]
    assert quoted["components"] == compared["components"]


def test_the_unit_of_time_changes_no_advice(advise):
    tenths = MIXED.replace("26600", "2660").replace("15000", "1500").replace("50000", "5000")
    plain, other = advise(MIXED), advise(tenths, hours_per_year=375, horizon_hours=4000)
    assert other["trmc"] == pytest.approx(plain["trmc"])
    assert other["components"][1]["best_age"] * 10 == pytest.approx(plain["components"][1]["best_age"])


def test_the_quotes_monitors_are_bought_only_below_their_break_even():
    shoes = {"columns": {"monitored": [0, 0, 0.9, 0]}, "monitor_trip_cost": 160.0, "method": "formula"}
    free = advice(with_options(**shoes)).data
    assert free["best_inspection_trmc"] == pytest.approx(134_041.2, abs=0.5)
    even = 205_728.8 - free["trmc"]
    cheap, dear = (advice(with_options(**shoes, monitor_investment=even + more)).data for more in (-5, 5))
    assert strategies(cheap)[2] == "condition"
    assert cheap["shared_costs"]["monitors"] == even - 5
    assert strategies(dear)[2] == "inspection"
    assert dear["trmc"] == pytest.approx(205_728.8, abs=0.5)


@pytest.mark.parametrize(
    ("columns", "settings"),
    [
        ({"detection": 0.8}, {}),
        ({"crt_distribution": "exponential"}, {}),
        ({"repair_quality": 0.6}, {"method": "formula"}),
        ({"cleaning_factor": 1.3}, {}),
        (
            {"own_staff": ["yes", None, None, None]},
            {"training_cost": 500, "own_preventive_cost": 9, "own_emergency_cost": 90},
        ),
        ({}, {"inspection_stop_hours": 0.5, "preventive_stop_hours": 0.25, "downtime_rate": 500}),
        ({"group_size": [1, 1, 1, 2], "group_needs": 1}, {}),
    ],
)
def test_the_quotes_options_reach_the_advice(columns, settings):
    solution = with_options(columns, **settings)
    found = advice(solution)
    mix = found.mix
    assert found.data["run_to_failure_trmc"] == pytest.approx(solution.sweep[0].trmc, rel=1e-3)
    inspecting = mix.costs[1].sum() + sum(mix.shared.values())
    assert inspecting == pytest.approx(solution.sweep[mix.visits].trmc, rel=1e-3)
    assert mix.total <= solution.plans["best"].trmc * 1.001


def test_what_is_left_out_is_named(advise):
    assert "imperfect repair" in advice(with_options({"repair_quality": 0.6}, method="formula")).warnings[0]
    opportunistic = advice(with_options({}, opportunistic_detection=0.1, max_inspections=9, runs=100))
    assert "leaves out opportunistic" in opportunistic.warnings[0]
    assert opportunistic.mix.total == pytest.approx(205_728.8, abs=0.5)
    rates = advise("Component,Positions,Unit price,CRT,Renewals,Renewals over\nBelt,3,50,1,2,40000\n")
    assert any("not tried for Belt" in warning for warning in rates["warnings"])


def test_the_scope_follows_what_is_filled_in(tool):
    Path("components.csv").write_text(MIXED)
    costs = ("inspection_cost=960", "preventive_cost=40", "emergency_cost=360", "downtime_cost=1000")
    settings = [f"--set={pair}" for pair in (*costs, "hours_per_year=3750", "horizon_years=10")]
    machine = tool("compare", "--components", "components.csv", *settings, "--json").json
    assert "replace Belt by age" in machine["headline"]
    assert "winner" not in machine
    part = ("distribution=exponential", "mean=900", "planned_cost=1", "failure_cost=5", "intervention_cost=2")
    alone = tool("compare", *(f"--set={pair}" for pair in (*part, "hours_per_year=3750")), "--json").json
    assert (alone["winner"], alone["strategy_advice"]) == ("condition", None)


@pytest.mark.parametrize(
    ("table", "message"),
    [(MIXED.replace("Belt,30", "Belt,-30"), "line 3 (Belt, Positions)"), (HEADER, "has no rows")],
)
def test_a_fault_in_the_components_is_named(tool, table, message):
    Path("components.csv").write_text(table)
    ran = tool("compare", "--example", "--components", "components.csv", "--json")
    assert ran.code == 2
    assert message in ran.err
