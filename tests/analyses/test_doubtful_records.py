"""Records that can be read, but probably do not mean what they say. The cause is named, and not for a clean twin."""

from pathlib import Path

import pytest

from maintenance_tool._models.field_records.screening import mentions
from support.wear import wearing_fleet

METERS = "--set=ages_are=meter readings"
LATE = "Machine,Hours,Status|A,{},failed|A,44100,failed|A,47000,failed|A,48000,running|B,2100,failed|B,3000,running"
DATED = "Machine,Date,Hours,Status|A,2020-01-01,2000,F|A,2021-01-01,4100,F|A,2022-01-01,7000,F|A,2023-01-01,{},running"
BY_AGE = (
    "Month,Shipped,Month 1,Month 2,Month 3,Month 4|2024-01,220,2,4,7,9|2024-02,260,3,5,6,{0}|2024-03,240,1,4,{0},{0}"
)
TOTALS = "Hours,{},Suspensions|1000,2,0|2000,7,0|3000,16,52"
ORDERS = "Hours,Status,Order state|1200,failed,Done|1900,failed,{}|2500,failed,Done|2600,running,Done"


def said(tool, command, option, text, *options):
    Path("data.csv").write_text(text.replace("|", "\n"), "utf-8")
    return tool(command, *option, "data.csv", "-o", "report.xlsx", *options).err


@pytest.mark.parametrize(
    ("doubtful", "clean", "options", "cause"),
    [
        (LATE.format(42000), LATE.format(42000).replace("A,4", "A,"), [METERS], "far above every gap"),
        (DATED.format(900), DATED.format(7900), [METERS], "If the meter was replaced"),
        (BY_AGE.format(0), BY_AGE.format(""), [], "The chart ends in zeros"),
        (ORDERS.format("Cancelled"), ORDERS.format("Closed"), [], 'Rows with "Cancelled" under "Order state" count'),
    ],
)
def test_life_data(tool, doubtful, clean, options, cause):
    assert [cause in said(tool, "fit", [], each, *options) for each in (doubtful, clean)] == [True, False]


@pytest.mark.parametrize("header", ["Ausfälle kumuliert", "Failures to date"])
def test_running_totals_under_a_mapped_header(tool, header):
    assert "running totals" in said(tool, "fit", [], TOTALS.format(header), f"--set=column_names=Failures={header}")


@pytest.mark.parametrize(
    ("ours", "theirs", "cause"),
    [
        ("Unit price", "Gesamtpreis", "may be in another unit"),
        ("Scale", "B10 life", "another measure of life"),
        ("CRT", "Vorwarntage", "is not in months"),
        ("Positions", "Length (m)", "is no number of parts"),
    ],
)
def test_a_mapped_header_keeps_its_sense(tool, ours, theirs, cause):
    text = "Component,Positions,Unit price,Distribution,Shape,Scale,CRT|Belt,12,310,Weibull,2.4,15000,2"
    options = ("--example", "--components")
    assert cause in said(tool, "quote", options, text.replace(ours, theirs), f"--set=column_names={ours}={theirs}")


def test_a_crash_that_is_denied_is_no_crash():
    reasons = ["worn - no crash damage", "Not a crash", "crash", "no crash today, crash last week", "Mono crash"]
    assert mentions(reasons, ["crash"]).tolist() == [False, False, True, True, True]


@pytest.mark.parametrize("off", [True, False])
def test_a_sensor_that_writes_zero(tool, off):
    events, readings = wearing_fleet(11, ended=14, running=3, step=100, noise=0.05, sensors=1).tables().values()
    readings["Sensor 1"] += 10 * readings["Sensor 1"].std()
    if off:
        unit = events.loc[events["Status"] == "running", "Unit"].iloc[-1]
        readings.loc[readings.index[readings["Unit"] == unit][-1], "Sensor 1"] = 0
    events.to_csv("events.csv", index=False)
    costs = [f"--set={each}" for each in ("planned_cost=1000", "failure_cost=5000", "inspection_interval=100")]
    err = said(tool, "condition", ["--events", "events.csv", "--readings"], readings.to_csv(index=False), *costs)
    assert ("If the sensor was off" in err) is off
