import numpy as np
import openpyxl
import pandas as pd
import pytest

from maintenance_tool import analyse, fit_weibull_ph
from maintenance_tool._analyses.condition.examples import simulated_fleet
from maintenance_tool._models.remaining_life.methods import Trial

EXAMPLE = simulated_fleet()
EVENTS, READINGS = (pd.DataFrame(rows[1:], columns=rows[0]) for rows in EXAMPLE.tables.values())
AGE, USED = "Age (hours)", ["Iron (ppm)", "Vibration (mm/s)"]


@pytest.fixture(scope="module")
def example():
    return analyse("condition", example=True)


@pytest.fixture(autouse=True)
def without_wear(example, monkeypatch):
    """The example has tried it and goes by the hazard, so its other layouts need not spend the time."""
    monkeypatch.setattr(Trial, "try_wear", lambda *arguments: None)


def assert_same(found, example, rel=1e-6):
    assert found["log_likelihood"] == pytest.approx(example["log_likelihood"], rel=rel)
    assert found["control_limit"]["cost_rate"] == pytest.approx(example["control_limit"]["cost_rate"], rel=100 * rel)
    assert verdicts(found) == verdicts(example)


def verdicts(result):
    return [(unit["name"], unit["verdict"]) for unit in result["units"]]


def start_stop_rows():
    rows = READINGS.merge(EVENTS, on=["Unit", "Life"], suffixes=("", " at end")).rename(columns={AGE: "Start"})
    lives = rows.groupby(["Unit", "Life"])
    following = lives["Start"].shift(-1)
    rows["Stop"], rows["Status"] = following.fillna(rows[f"{AGE} at end"]), rows["Status"].where(following.isna(), "0")
    rows[USED] = lives[USED].ffill()
    return rows[["Unit", "Life", "Start", "Stop", "Status", *USED]]


def dated_tables():
    """At 4,383 hours a year, an operating hour takes two."""
    began = EVENTS.groupby("Unit")[AGE].cumsum() - EVENTS[AGE]
    events = EVENTS.assign(**{"Start date": pd.Timestamp("2020-01-01 00:30") + pd.to_timedelta(2 * began, "h")})
    readings = READINGS.merge(events[["Unit", "Life", "Start date"]])
    for table in (events, readings):
        table["Date"] = table["Start date"] + pd.to_timedelta(2 * table[AGE], "h")
    readings["Date"] += pd.Timedelta(seconds=1)
    events.loc[events["Life"] > 1, "Start date"] = pd.NaT
    return events.drop(columns="Life"), readings.drop(columns=["Life", "Start date"])


def test_on_the_thesis_the_covariates_add_nothing(tool):
    found = tool("condition", "--example", "thesis", "--json").json
    assert (round(found["shape"], 6), round(found["shape_error"], 4)) == (0.917685, 0.4252)
    assert (round(found["scale"], 3), round(found["log_likelihood"], 6)) == (2579.625, -34.886726)
    assert "add nothing" in found["headline"] and found["covariates"] == []
    assert any("Too few failures" in warning for warning in found["warnings"])
    assert any("do not settle whether these units wear out" in warning for warning in found["warnings"])


def test_the_thesis_with_its_covariates(tool):
    found = tool("condition", "--example", "thesis", "--set", "covariates=all", "--json").json
    iron, boost, exhaust = (each["coefficient"] for each in found["covariates"])
    assert (round(iron, 4), round(boost, 6), round(exhaust, 6)) == (-0.6341, 0.017667, 0.043126)
    assert (round(found["shape"], 5), round(np.log(found["scale"]), 3)) == (1.04398, 36.166)
    assert (round(found["log_likelihood"], 6), round(found["covariates_p_value"], 3)) == (-33.430437, 0.405)
    assert any("add nothing" in warning for warning in found["warnings"])


def test_the_example_finds_what_was_simulated(example):
    assert [each["name"] for each in example["covariates"]] == USED
    for each, true in zip(example["covariates"], (0.045, 0.5), strict=True):
        assert each["hazard_ratio_interval"][0] < np.exp(true) < each["hazard_ratio_interval"][1]
    assert example["shape_interval"][0] < 2 < example["shape_interval"][1]
    for name in ("control_limit", "fixed_age"):
        low, high = example["back_test"][name]["cost_rate_interval"]
        assert low < example[name]["cost_rate"] < high
    assert (example["method"], len(example["methods"]), example["warnings"]) == ("hazard", 3, [])


def test_verdicts_follow_from_the_model_and_the_limit(example):
    shape, scale, penalty = example["shape"], example["scale"], 40_000 - 12_000
    for unit in example["units"]:
        factor = np.exp(sum(each["coefficient"] * unit["readings"][each["name"]] for each in example["covariates"]))
        ages = np.array([unit["age"], unit["age"] + 500]) / scale
        due = penalty * factor * shape / scale * ages ** (shape - 1) >= example["control_limit"]["limit"]
        assert unit["verdict"] == ("run on", "replace before the next inspection", "replace now")[due.sum()]
        assert unit["failure_chance"] == pytest.approx(1 - np.exp(-factor * np.diff(ages**shape)[0]))
    order = [verdict for _, verdict in verdicts(example)]
    assert list(dict.fromkeys(order)) == ["replace now", "replace before the next inspection", "run on"]


@pytest.mark.parametrize("example_name", ["simulated", "thesis"])
def test_the_report_opens_with_the_answer(tool, example_name):
    found = tool("condition", "--example", example_name, "--json", "-o", "report.xlsx").json
    first = [cell for row in openpyxl.load_workbook("report.xlsx").worksheets[0].values for cell in row]
    assert {found["headline"], *(unit["name"] for unit in found["units"][:3])} <= set(first)


def test_other_units_of_time_and_money_change_no_decision(condition, example):
    found = condition(
        {"planned_cost": 12, "failure_cost": 40, "inspection_interval": 30_000},
        events=EVENTS.assign(**{AGE: EVENTS[AGE] * 60}), readings=READINGS.assign(**{AGE: READINGS[AGE] * 60}),
    ).json  # fmt: skip
    assert verdicts(found) == verdicts(example)
    assert found["units"][0]["remaining_life"] == pytest.approx(60 * example["units"][0]["remaining_life"])
    assert found["control_limit"]["cost_rate"] * 60_000 == pytest.approx(example["control_limit"]["cost_rate"])


def test_start_stop_rows_give_the_same_answer(condition, example):
    rows = start_stop_rows()
    fit = fit_weibull_ph(rows["Start"], rows["Stop"], rows["Status"] == "failed", rows[USED])
    assert example["log_likelihood"] == pytest.approx(fit.log_likelihood)
    assert_same(condition(intervals=rows.sample(frac=1, random_state=0)).json, example)
    assert_same(condition(intervals=rows.drop(columns="Life")).json, example)


def test_start_stop_rows_may_enter_late_and_leave_gaps(condition):
    rows = start_stop_rows().query("Start not in (0, 2000) or Status != '0'")
    fit = fit_weibull_ph(rows["Start"], rows["Stop"], rows["Status"] == "failed", rows[USED])
    assert condition(intervals=rows).json["log_likelihood"] == pytest.approx(fit.log_likelihood)


def test_dates_give_the_same_answer(condition, example):
    events, readings = (table.sample(frac=1, random_state=0) for table in dated_tables())
    assert_same(condition(events=events, readings=readings).json, example)
    assert_same(condition(events=events, readings=readings.drop(columns=AGE)).json, example, 1e-5)
    tables = {"events": events.drop(columns=AGE), "readings": readings.drop(columns=AGE)}
    assert_same(condition({"hours_per_year": 4383}, **tables).json, example, 1e-5)
    assert "hours_per_year" in condition(**tables).err


def test_the_order_of_the_rows_may_stand_for_the_life(condition, example):
    assert_same(condition(events=EVENTS.drop(columns="Life"), readings=READINGS.drop(columns="Life")).json, example)


def test_readings_may_be_shuffled_or_listed_by_kind(condition, example):
    shuffled = condition(events=EVENTS, readings=READINGS.sample(frac=1, random_state=0)).json
    assert_same(shuffled, example)
    assert "sorted by age" in shuffled["warnings"][0]
    stacked = pd.concat([READINGS[["Unit", "Life", AGE, name]] for name in USED])
    assert_same(condition(events=EVENTS, readings=stacked).json, example)


def test_an_unrecorded_renewal_is_spotted(condition, example):
    events, readings = dated_tables()
    lost = events.index[(events["Status"] == "preventive") & events["Start date"].isna()][0]
    found = condition(events=events.drop(lost), readings=readings).json
    assert (found["unrecorded_renewals"], found["lives"]) == (1, example["lives"])
    assert "1 unrecorded renewal (Readings, row" in found["warnings"][0]


def test_a_trend_in_failures_gives_the_power_law(condition):
    times = 500 * np.cumsum(np.random.default_rng(0).exponential(size=60)) ** (1 / 2.5)
    found = condition(events=pd.DataFrame({"Unit": "A", "Age": np.diff(times, prepend=0), "Status": "failed"})).json
    assert found["power_law"]["shape"] == pytest.approx(60 / np.log(times[-1] / times).sum())
    assert any("renewal is doubtful" in warning for warning in found["warnings"])


def test_a_running_unit_without_readings_gets_a_verdict_and_a_warning(condition):
    events = pd.concat([EVENTS, pd.DataFrame([("Spare", 1, 3100, "running")], columns=EVENTS.columns)])
    found = condition(events=events, readings=READINGS).json
    spare = next(unit for unit in found["units"] if unit["name"] == "Spare")
    peers = start_stop_rows().query("Start <= 3100 < Stop")
    assert list(spare["readings"].values()) == pytest.approx(peers[USED].mean().tolist())
    assert any("no reading yet of Spare" in warning for warning in found["warnings"])


def test_covariates_and_trends_are_named_without_their_units(tool):
    found = tool("condition", "--example", "--set", "covariates=iron", "--set", "trend=Iron=constant", "--json").json
    assert [each["name"] for each in found["covariates"]] == USED[:1]
    assert all(unit["trend"]["remaining_life"] >= unit["remaining_life"] * 0.999 for unit in found["units"])


LIVES = "Unit,Age,Status / A,900,failed / B,700,failed / C,800,running"
DATED = "Unit,Start date,Date,Age,Status / A,2024-01-01,2024-03-01,900,failed"
ROWS = "Unit,Start,Stop,Status,Iron / A,0,100,0,1"


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"events": LIVES, "readings": "Unit,Age,Iron / A,0,1 / A,950,2"}, "line 3 (A, Age): the reading at 950"),
        (
            {"events": LIVES, "readings": "Unit,Age,Iron / A,700,1 / A,800,2 / A,0,1 / A,100,1"},
            "line 4 (A, Age): the age starts again here",
        ),
        ({"events": LIVES, "readings": "Unit,Age,Iron / C,850,2"}, "after the unit's present age"),
        (
            {"events": LIVES, "readings": "Unit,Age,Iron / A,0,1 / Z,5,2"},
            'line 3 (Z, Unit): the Events have no unit "Z"',
        ),
        ({"events": LIVES, "readings": "Unit,Age,Iron / A,,1"}, "line 2 (A, Age): the age is missing"),
        ({"events": LIVES, "readings": "Unit,Date,Iron / A,2024-01-05,1"}, "cannot be worked out from the date"),
        ({"events": LIVES, "readings": "Unit,Age,Iron / A,700,1 / A,750,2 / A,740,2"}, "too little for a renewal"),
        (
            {"events": LIVES + " / A,50,failed", "readings": "Unit,Age,Iron / A,0,1"},
            "cover 1 life, but the Events have 2",
        ),
        ({"events": DATED, "readings": "Unit,Date,Iron / A,2024-03-05,1"}, "line 2 (A, Date): the reading comes after"),
        ({"events": DATED, "readings": "Unit,Date,Iron / A,2023-03-05,1"}, "before the start of the life"),
        ({"events": "Unit,Life,Age,Status / A,1,9,failed", "readings": "Unit,Life,Age,Iron / A,2,0,1"}, 'no life "2"'),
        ({"events": "Unit,Life,Age,Status / A,1,9,failed / A,1,8,failed"}, "also in row 2"),
        ({"events": "Unit,Life,Age,Status / A,1,9,running / A,2,8,failed"}, "marked running, but has a later life"),
        ({"events": "Unit,Age,Status,Entry age / A,9,failed,12"}, "before its entry age"),
        ({"events": "Unit,Age,Status / A,9,preventive"}, "(Status): no life ended in failure"),
        ({"intervals": ROWS + " / A,50,200,1,2"}, "line 3 (A, From age): the row overlaps row 2"),
        ({"intervals": ROWS + " / A,100,200,1,2 / A,200,300,0,2"}, "line 4 (A, From age): the row comes after"),
        ({"intervals": ROWS + " / A,100,100,1,2"}, "ends at or before its start"),
        ({"intervals": ROWS + " / B,0,70,1,2 / C,0,30,1,0 / All,0,200,,3"}, "line 5 (All, To age): the row holds the"),
        ({"intervals": ROWS, "events": LIVES}, "events or readings too"),
        ({}, "no lives to learn from"),
    ],
)
def test_bad_tables_are_named_by_row(condition, tables, message):
    ran = condition(**tables)
    assert ran.code == 2 and message in ran.err


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("failure_cost=100", "costs no more than a planned replacement"),
        ("covariates=Copper", 'no column of numbers "Copper"'),
        ("trend=cubic", '"cubic" is not known'),
        ("inspection_interval=0.01", "Check the inspection interval"),
    ],
)
def test_bad_settings(tool, setting, message):
    ran = tool("condition", "--example", "--set", setting, "--json")
    assert ran.code == 2 and message in ran.err
