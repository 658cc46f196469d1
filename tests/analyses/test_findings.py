"""Each side analysis hands its answer on, and the quote then agrees with it."""

from pathlib import Path

import pytest
from openpyxl import load_workbook

from maintenance_tool._analyses.handing_on import FINDINGS
from support.inspection import HEADER, PARTS, ids, parts, run_quote, write_csv

FILE = "found.xlsx"
FOUND = ("--findings", FILE)
# One part over a long life with no visits, so that the quote's cost a year is the long-run rate.
LONG_RUN = {"horizon_years": 60, "max_inspections": 0, "current_inspections": 0, "downtime_cost": 0}


def hand_on(tool, command, *options, **settings):
    pairs = [part for name, value in settings.items() for part in ("--set", f"{name}={value}")]
    return tool(command, "--example", *options, "--json", "--save-findings", FILE, *pairs)


def rows():
    header, *body = load_workbook(FILE)["Findings"].iter_rows(min_row=5, min_col=2, values_only=True)
    names = {column.heading: column.name for column in FINDINGS.columns}
    found = [{names.get(head, head): cell for head, cell in zip(header, row, strict=True) if cell} for row in body]
    return [row for row in found if row]


def typed(tool, findings, table=None, **settings):
    return run_quote(tool, table, "--findings", write_csv("found.csv", findings), **settings)


def test_measured_crts_cut_the_promised_saving_and_the_quote_names_their_source(tool):
    record = hand_on(tool, "field").json
    measured = [each["implied_crt_months"] for each in record["components"]]
    assert [row["crt_months"] for row in rows()] == pytest.approx(measured, rel=1e-3)

    before, after = run_quote(tool).json, run_quote(tool, None, *FOUND).json
    savings = [1 - each["proposed"]["trmc"] / each["current"]["trmc"] for each in (before, after)]
    assert savings == pytest.approx([0.13, 0.026], abs=0.005)
    retyped = [HEADER, *([*part[:3], row["crt_months"], *part[4:]] for part, row in zip(PARTS, rows(), strict=True))]
    assert after["proposed"] == run_quote(tool, retyped).json["proposed"]

    divert = after["findings"][0]
    assert (divert["component"], divert["analysis"], before["findings"]) == ("Divert", "field", [])
    assert (divert["inputs"][0]["label"], divert["inputs"][0]["in_place_of"]) == ("CRT (months)", 1.5)
    shown = tool("quote", "--example", *FOUND, "--set", "runs=0", "-o", "quote.xlsx").out
    assert "2007-01-01 to 2009-03-31 (an example" in " ".join(shown.split())
    texts = [str(cell) for sheet in load_workbook("quote.xlsx") for row in sheet.values for cell in row]
    assert not any("2009-03-31" in text or "Findings" in text for text in texts)

    again = hand_on(tool, "field", *FOUND, component="Divert").json
    assert not again["components"][0]["contradicts_study"]
    assert len(rows()) == 4


@pytest.mark.parametrize(("other", "warned"), [(8000, True), (2000, False)])
def test_a_life_in_miles_on_machines_with_different_hours_is_questioned(tool, other, warned):
    machines = write_csv("machines.csv", [("Machine", "Hours per year"), ("A", 2000), ("B", other)])
    found = [("Component", "Distribution", "Mean", "Use a year"), ("Divert", "exponential", 60_000, 8000)]
    ran = run_quote(tool, None, "--findings", write_csv("found.csv", found), "--machines", machines, max_inspections=1)
    assert ("findings.mean_hours" in ids(ran.json)) is warned


def test_a_crt_is_measured_with_the_studys_own_detection(tool):
    table = parts(Detection=0.8, **{"CRT distribution": "exponential"})
    hand_on(tool, "field", "--components", write_csv("own.csv", table), component="Divert")
    (row,) = rows()
    assert (row["detection"], row["crt_distribution"]) == (0.8, "exponential")
    own = run_quote(tool, table, *FOUND, proposed_plan=4).json["components"][0]
    plain = typed(tool, [["Component", "CRT"], ["Divert", 0.53]], table, proposed_plan=4).json
    assert row["crt_months"] > 0.6
    assert own["preventive_fraction"] == pytest.approx(plain["components"][0]["preventive_fraction"], abs=0.01)
    assert {each["name"]: each["in_place_of"] for each in plain["findings"][0]["inputs"]}["detection"] == 0.8


def test_a_monitor_from_compare_costs_in_the_quote_what_compare_said(tool):
    answer = hand_on(
        tool, "compare", scope="part", missed_warnings="2%", monitoring_programme_cost=100, age_programme_cost=5000
    ).json
    assert answer["winner"] == "condition"
    gearboxes = [HEADER, ["Gearbox", 3, 400, 0, "Weibull", 2.5, 10_000]]
    costs = {"preventive_cost": 100, "emergency_cost": 49_600, "start_age_hours": 50_000}
    quote, plain = (run_quote(tool, gearboxes, *each, **LONG_RUN, **costs).json for each in (FOUND, ()))
    assert quote["proposed"]["trmc"] / 180 == pytest.approx(answer["costs_per_year"]["condition"], rel=0.005)
    assert quote["proposed"]["failures"] / 180 == pytest.approx(answer["failures_per_year"]["condition"], rel=0.005)
    assert quote["current"]["trmc"] == pytest.approx(plain["current"]["trmc"])


def test_the_share_caught_from_condition_gives_the_quote_its_cost_rate(tool):
    answer = hand_on(tool, "condition").json
    life = answer["run_to_failure"]["mean_life"]
    engines = [[*HEADER[:5], "Mean"], ["Engine", 2, 11_000, 0, "exponential", life]]
    costs = {"preventive_cost": 1000, "emergency_cost": 29_000}
    quote = run_quote(tool, engines, *FOUND, monitor_trip_cost=0, **LONG_RUN, **costs).json
    hours = 2 * 60 * 3750
    assert quote["proposed"]["trmc"] / hours == pytest.approx(answer["control_limit"]["cost_rate"], rel=0.005)
    assert quote["current"]["trmc"] / hours == pytest.approx(answer["run_to_failure"]["cost_rate"], rel=0.005)
    assert "findings.trip" in ids(run_quote(tool, engines, *FOUND, **LONG_RUN, **costs).json)


def test_a_repeat_replaces_its_row_and_keeps_everything_else(tool):
    part = {"scope": "part", "component": "Divert", "intervention_cost": "", "scale": 26_600, "failure_cost": 3000}
    hand_on(tool, "compare", **{**part, "component": "Merge"})
    age = hand_on(tool, "compare", **part).json["best_age"]
    book = load_workbook(FILE)
    sheet, own = book["Findings"], 2 + len(FINDINGS.columns)
    sheet.cell(5, own, "Checked by"), sheet.cell(7, own, "=1+1")
    book.create_sheet("Notes")["A1"] = "mine"
    book.save(FILE)

    later = hand_on(tool, "compare", **{**part, "failure_cost": 1500}).json["best_age"]
    assert [row["replace_at_age"] for row in rows()] == pytest.approx([age, later], rel=1e-3)
    assert later > 1.2 * age
    assert hand_on(tool, "compare", **{**part, "shape": 1}).json["winner"] == "run_to_failure"
    assert ("replace_at_age" in rows()[1], rows()[1]["Checked by"]) == (False, "=1+1")
    assert load_workbook(FILE)["Notes"]["A1"].value == "mine"
    assert [each["component"] for each in run_quote(tool, None, *FOUND).json["findings"]] == ["Merge"]


def test_the_machines_advice_is_not_swayed_by_its_own_earlier_findings(tool):
    settings = {"scope": "machine", "position_monitoring_cost": 2, "missed_warnings": "10%"}
    first = hand_on(tool, "compare", **settings).json["strategy_advice"]
    advised = {
        each["name"]: each["strategy"] for each in first["components"] if each["strategy"] in ("age", "condition")
    }
    assert {row["component"]: "condition" if "monitored" in row else "age" for row in rows()} == advised != {}
    assert hand_on(tool, "compare", *FOUND, **settings).json["strategy_advice"] == first


def test_a_life_in_miles_reaches_the_quote_in_hours(tool):
    hand_on(tool, "lifecycle", component="Crossing")
    assert "these amounts are in USD, and the quote is in EUR" in run_quote(tool, None, *FOUND).err
    retyped = [[*HEADER, "Mean", "SD"], *PARTS]
    retyped[2] = ["Crossing", 19, 3500, 1.0, "normal", None, None, 7.5 * 3750, 0.8 * 3750]
    by_finding = run_quote(tool, None, *FOUND, currency="USD").json
    assert by_finding["proposed"]["trmc"] == pytest.approx(run_quote(tool, retyped).json["proposed"]["trmc"])


def test_the_rounds_become_a_yearly_cost(tool):
    answer = hand_on(
        tool, "sample", "weibull-times", component="Oil samples", currency="EUR", item_cost=0, round_cost=50
    ).json
    plan = min(
        (each for each in answer["plans"].values() if each and each["paid_rounds"]),
        key=lambda each: each["cost_per_day"],
    )
    (row,) = rows()
    assert row["yearly_cost"] == pytest.approx(50 * plan["paid_rounds"] * 365.25 / plan["cycle_days"], rel=0.02)
    costs = [run_quote(tool, None, *each).json["ownership"]["total"] for each in (FOUND, ())]
    assert costs[0] - costs[1] == pytest.approx(row["yearly_cost"] * 40_000 / 3750)


@pytest.mark.parametrize("rule", ["Replace at age", "Replace every"])
def test_an_age_is_the_proposals_and_today_keeps_its_own_rule(tool, rule):
    table = parts(**{rule: [{"Replace at age": 30_000, "Replace every": 6}[rule], None, None, None]})
    few = {"max_inspections": 4, "horizon_years": 7}
    found = typed(tool, [["Component", "Replace at age"], ["Divert", 15_000]], table[:2], **few).json
    assert found["current"] == run_quote(tool, table[:2], **few).json["current"]
    retyped = run_quote(tool, parts(**{"Replace at age": 15_000})[:2], **few).json
    assert found["proposed"]["trmc"] == pytest.approx(retyped["proposed"]["trmc"])
    assert found["findings"][0]["inputs"][0]["today_too"] is False


def test_the_lowest_of_two_rows_counts_and_an_unknown_part_is_named(tool):
    table = [["Component", "CRT", "Source"], ["Divert", 3, "Old"], ["Belt", 1, ""], ["divert", 1.5, "New"]]
    answer = typed(tool, table).json
    assert {"findings.twice", "findings.unknown"} <= ids(answer)
    assert [each["source"] for each in answer["findings"]] == ["New"]
    assert answer["proposed"] == run_quote(tool).json["proposed"]


@pytest.mark.parametrize(
    ("columns", "cells", "lacking"),
    [(["Shape"], [2], "Distribution"), (["Distribution", "Shape"], ["Weibull", 2], "Scale")],
)
def test_half_a_life_is_blamed_on_the_findings(tool, columns, cells, lacking):
    error = typed(tool, [["Component", *columns], ["Divert", *cells]]).err
    assert "found.csv" in error and f"{lacking}): a value is missing" in error


def test_no_other_file_is_overwritten(tool):
    tool("new", "study.xlsx")
    tool("fit", "--example", "--json", "--save-to-library", "team.xlsx")
    Path("notes.xlsx").write_text("mine")
    hand_on(tool, "compare", scope="part")
    kept = {path: path.read_bytes() for path in Path().glob("*.xlsx")}
    for name in ("study.xlsx", "team.xlsx", "notes.xlsx"):
        assert "never overwritten" in tool("compare", "--example", "--save-findings", name).err
    assert "ends in .xlsx" in tool("compare", "--example", "--save-findings", "found.csv").err
    assert tool("quote", "--example", "-o", FILE).code
    assert tool("fit", "--example", "--json", "--save-to-library", FILE).code
    assert "pass this with --findings" in tool("quote", FILE).err
    assert "The part has no name" in hand_on(tool, "compare", "trial52").err
    assert {path: path.read_bytes() for path in Path().glob("*.xlsx")} == kept
