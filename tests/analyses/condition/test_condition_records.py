"""Records as people keep them give the answer of the same lives in a plain table. All data are simulated."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from maintenance_tool import fit_weibull_ph

LOADS = pd.read_csv(Path(__file__).with_name("loads.csv")).rename(columns={"Age": "Age (hours)"})
AGE, FAILED, LIVES = "Age (hours)", LOADS["Status"] == "failed", LOADS.drop(columns="Load")
BY_AGE = (1.3165216, 2830.932)  # the Weibull fit of LIVES


def weibull(ran):
    assert ran.code == 0, ran.err
    return pytest.approx((ran.json["shape"], ran.json["scale"]), rel=1e-6)


def fit_of(ages, failed):
    fit = fit_weibull_ph(np.zeros(len(ages)), ages, failed, np.empty((len(ages), 0)))
    return fit.shape, fit.scale


def warned(ran, words):
    return any(words in warning for warning in ran.json["warnings"])


def assert_loads(found):
    assert (round(found["shape"], 5), round(found["covariates"][0]["coefficient"], 6)) == (1.87028, 0.947982)


def test_one_row_a_life_needs_no_unit(condition):
    found = condition(intervals=LOADS).json
    assert_loads(found)
    assert found["how_read"] == (
        "Read 45 lives of 45 units: 37 failed and 8 running, in hours; 45 lines of readings in 1 column; none left "
        "out. With no column Unit, each row is a life."
    )
    assert {unit["name"] for unit in found["units"]} == {f"Row {at + 2}" for at in LOADS.index[~FAILED]}
    assert weibull(condition(events=LIVES)) == BY_AGE == pytest.approx(fit_of(LOADS[AGE], FAILED))


def test_stretches_that_join_are_one_life_without_a_unit(condition):
    halves = LOADS.assign(Start=0, Stop=LOADS[AGE] / 2, Status=""), LOADS.assign(Start=LOADS[AGE] / 2, Stop=LOADS[AGE])
    found = condition(intervals=pd.concat(halves).sort_index(kind="stable").drop(columns=AGE)).json
    assert_loads(found)
    assert found["lives"] == 45


@pytest.mark.parametrize("covariates", ["best", "all"])
def test_constant_columns_are_named_together(condition, covariates):
    ran = condition(
        {"covariates": covariates}, intervals=LOADS.assign(Voltage=400, Setpoint=60, Poles=[4, None, 4] * 15)
    )
    assert_loads(ran.json)
    assert warned(ran, "Voltage, Setpoint and Poles never change")


@pytest.mark.parametrize(
    ("column", "cause"), [(2 * LOADS["Load"], '"Other" repeats'), (1 * FAILED, '"Other" separates the failures')]
)
def test_a_column_that_allows_no_fit_is_set_aside(condition, column, cause):
    ran = condition(intervals=LOADS.assign(Other=column))
    assert_loads(ran.json)
    assert warned(ran, cause)


@pytest.mark.parametrize(
    ("header", "mapping"), [("Censored", ""), ("Censored", "Status=Censored"), ("SuspFlag", "Suspended=SuspFlag")]
)
def test_a_flag_keeps_the_sense_of_its_header(condition, header, mapping):
    assert weibull(condition({"column_names": mapping}, events=LOADS[[AGE]].assign(**{header: 1 * ~FAILED}))) == BY_AGE


@pytest.mark.parametrize(
    ("events", "mapping", "message"),
    [
        ("Hours,SuspFlag / 5,0 / 9,1", "Status=SuspFlag", "seems to mean censored"),
        ("Oil days,Status / 5,failed", "Age=Oil days", '"Oil days" is not in hours'),
        ("Hours,Reason / 5,Leak", "", "no column Status. Add one, with failed on each row that failed, or map yours"),
        ("time,Status / 5,failed", "", "no column Age or Date"),
        ("Hours,Status / 5,-1 / 9,1", "", '"-1" is not known'),
        ("Hours,Failures,Suspensions / 5,0,16 / 9,3,15", "Status=Failures", '"3" is not known'),
    ],
)
def test_what_cannot_be_read_is_named(condition, events, mapping, message):
    ran = condition({"column_names": mapping}, events=events)
    assert ran.code == 2 and message in ran.err


def test_own_codes_are_shown_and_can_be_mapped(condition):
    codes = np.where(FAILED, np.where(LOADS.index < 10, "Leak", "Seized"), "")
    events = pd.concat([LIVES.assign(Status=codes), pd.DataFrame({AGE: [7], "Status": "Test"})])
    assert f'"Seized" ({(codes == "Seized").sum()})' in condition(events=events).err
    ran = condition({"codes": "failed=Leak, Seized; running=(blank); ignore=Test"}, events=events)
    assert weibull(ran) == BY_AGE
    assert {"column": "Status", "code": "(blank)", "lines": 8, "read_as": "running"} in ran.json["codes"]
    assert ran.json["lines"]["events"]["left_out"] == {"ignored": {"lines": 1, "rows": [47]}}
    one_mode = condition({"codes": "failed=Seized; suspended=Leak, (blank); ignore=Test"}, events=events)
    assert weibull(one_mode) == fit_of(LOADS[AGE], codes == "Seized")


def test_dates_of_failure_need_no_status(condition):
    ended = pd.Timestamp("2024-12-31") - pd.to_timedelta(LOADS.index * FAILED, "D")
    events = pd.DataFrame(
        {"Installed": ended - pd.to_timedelta(2 * LOADS[AGE], "h"), "Failure date": ended.where(FAILED)}
    )
    assert "window_end" in condition({"hours_per_year": 4383}, events=events).err
    assert weibull(condition({"hours_per_year": 4383, "window_end": "2024-12-31"}, events=events)) == BY_AGE


def test_every_line_is_accounted_for(condition):
    events = pd.concat([LIVES, pd.DataFrame({AGE: [0], "Status": "failed"})], ignore_index=True).rename_axis("Unit")
    extra = pd.DataFrame({"Unit": [45, 0, 0], AGE: [0, 10, LOADS[AGE][0]], "Load": [3, None, 99]})
    readings = pd.concat([LOADS[["Load"]].assign(Unit=LOADS.index, **{AGE: 0}), extra])
    found = condition(events=events.reset_index(), readings=readings).json
    assert_loads(found)
    assert found["how_read"].endswith(
        "4 lines left out (1 of age 0, 1 of lives left out, 1 with no reading to use, 1 read at the failure itself)."
    )
    rows = {cause: each["rows"] for cause, each in found["lines"]["readings"]["left_out"].items()}
    assert rows == {"life_left_out": [47], "no_value": [48], "at_failure": [49]}
    assert_loads(condition(intervals=pd.concat([LOADS, LOADS[:1].assign(**{AGE: 0})])).json)


def test_an_unstated_unit_is_said_to_be_assumed(condition):
    ran = condition(events=LIVES.rename(columns={AGE: "Age"}))
    assert "taken to be in hours" in ran.json["how_read"] and warned(ran, "No header names the unit")
    assert not warned(condition(events=LIVES), "No header names the unit")


def test_a_row_may_stand_for_several_units(condition):
    counted = LOADS.assign(Qty=[1, 3, 2] * 15)
    assert warned(condition(intervals=counted), "column_names=Units alike=Qty")
    found, each = (
        condition({"column_names": "Units alike=Qty"}, intervals=counted),
        counted.index.repeat(counted["Qty"]),
    )
    assert weibull(found) == (lambda plain: (plain["shape"], plain["scale"]))(condition(intervals=LOADS.loc[each]).json)
    assert len(found.json["units"]) == counted["Qty"][~FAILED].sum()


def test_meter_readings_are_spotted_and_can_be_used(condition):
    lives = pd.concat([LOADS[FAILED], LOADS[~FAILED]], ignore_index=True)
    lives["Unit"] = lives.index % 8
    stop = lives.groupby("Unit")[AGE].cumsum()
    start, meter = stop - lives[AGE], {"ages_are": "meter readings"}
    events = lives.assign(**{AGE: stop}).drop(columns="Load")
    assert warned(condition(events=events), "ages_are=meter readings")
    assert not warned(condition(events=lives.drop(columns="Load")), "meter")
    assert weibull(condition(meter, events=events.sample(frac=1, random_state=0))) == BY_AGE
    readings = lives[["Unit", "Load"]].assign(**{AGE: start + 1})
    assert "ages_are=meter readings" in condition(events=events, readings=readings).err
    assert_loads(condition(meter, events=events, readings=readings).json)
    assert_loads(condition(meter, intervals=lives.drop(columns=AGE).assign(Start=start, Stop=stop)).json)
