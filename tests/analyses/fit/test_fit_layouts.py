"""Life data as people keep them. The files are simulated, and their right values come from a separate
maximum-likelihood fit. Other layouts must give the fit of the lives from which they were written."""

from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from maintenance_tool import fit_weibull

RECORDS = Path(__file__).parent / "records"
FROM_TO, NEVADA = (1.68434, 3757.53), (2.64278, 9.0046)

_rng = np.random.default_rng(1)
_lives, _ends = 750 * _rng.weibull(2, 30), _rng.integers(250, 1250, 30)
AGES, FAILED = np.ceil(np.minimum(_lives, _ends)).astype(int).tolist(), (_lives <= _ends).tolist()
STATUS = ["failed" if each else "running" for each in FAILED]


def life(ages=AGES, failed=FAILED, **more):
    found = fit_weibull(ages, failed, **more)
    return found.shape, found.scale


def fitted(ran, group=0):
    assert ran.code == 0, ran.err
    lines, found = ran.json["lines"], ran.json["components"][group]
    assert lines["read"] == lines["used"] + sum(len(each["rows"]) for each in lines["left_out"].values())
    return approx((found["shape"], found["scale"]), rel=1e-5)


def table(header, *columns):
    return [header.split(","), *zip(*columns, strict=True)]


def record(tool, name, *settings):
    return tool("fit", RECORDS / name, "--json", *(f"--set={each}" for each in settings))


@pytest.mark.parametrize(
    ("name", "settings", "right", "said"),
    [
        ("mapped-flag.csv", ["column_names=Suspended=SuspFlag"], (2.46432, 4073.23), "7 failed and 17 running"),
        ("meter-readings.csv", [], (0.903513, 2386.38), "Read 41 lines as meter readings"),
        ("dates-no-status.csv", ["hours_per_year=4000", "window_end=2024-12-31"], (1.83106, 7962.56), "14 failed"),
        ("zero-age.csv", ["early_age=0.5"], (1.97698, 2925.83), "2 lines left out (2 with an age of zero)"),
        ("from-to.csv", [], FROM_TO, "as from-to rows: 40 failed and 20 running"),
        ("status-codes.csv", ["codes=failed=Seized, Leak; running=(blank)"], (1.34068, 7377.95), "8 failed"),
        ("life-table.csv", [], (3.07469, 8421.16), "as a life table: 4 failed and 172 running"),
        ("life-table.csv", ["column_names=Status=Failures"], (3.07469, 8421.16), "4 failed and 172 running"),
        ("nevada.csv", [], NEVADA, "as a Nevada chart: 44 failed and 976 running, in months"),
        ("unit-unstated.csv", [], (4.94048, 71.731), "taken to be in hours"),
        ("failure-modes.csv", ["column_names=Component=Failure mode"], (1.91772, 7118.86), "22 failed and 18 running"),
        ("failure-modes.csv", ["failure_mode=seal"], (2.27537, 5993.2), "all other units as running"),
        ("count-header.csv", [], (1.82725, 4907.09), '"Number in State" as Count'),
        ("spaces.txt", [], (3.31647, 1907.99), "12 failed and 2 running"),
    ],
)
def test_each_record_gives_its_right_value_and_says_how_it_was_read(tool, name, settings, right, said):
    ran = record(tool, name, *settings)
    assert right == fitted(ran)
    assert said in ran.json["how_read"]


def test_an_assumed_unit_is_a_warning_until_it_is_named(tool):
    assert "assumed to be hours" in record(tool, "unit-unstated.csv").err
    named = record(tool, "unit-unstated.csv", "age_unit=years")
    assert named.json["age_unit"] == "years" and "assumed" not in named.err


def test_codes_are_shown_with_their_counts_and_can_be_left_out(tool):
    assert '(blank) (18), "Seized" (4) and "Leak" (4)' in record(tool, "status-codes.csv").err
    found = record(tool, "status-codes.csv", "codes=failed=Seized; ignore=Leak; running=(blank)").json
    assert (found["failures"], found["running"], found["lines"]["left_out"]["ignored_code"]["lines"]) == (4, 18, 4)
    assert {each["code"]: each["read_as"] for each in found["codes"]}["Seized"] == "failed"


def test_rows_with_no_age_are_left_out_only_on_request(fit):
    rows = [*table("Hours,Status", AGES, STATUS), (None, "failed")]
    assert "skip_missing_ages" in fit(rows).err
    ran = fit(rows, skip_missing_ages="yes")
    assert life() == fitted(ran) and ran.json["lines"]["left_out"]["no_age"]["rows"] == [32]


def repaired(seed, machines=8):
    """For each part: its machine, the readings at which it was fitted and last seen, and its status."""
    rng, rows = np.random.default_rng(seed), []
    for machine in range(machines):
        end = int(rng.uniform(9000, 14000))
        changes = np.cumsum(np.ceil(3000 * rng.weibull(2, 30)).astype(int))
        marks = [0, *changes[changes < end].tolist(), end]
        rows += [(f"M{machine}", a, b, "failed" if b < end else "running") for a, b in pairwise(marks)]
    machine, start, stop, status = zip(*rows, strict=True)
    return machine, start, stop, status, life(np.subtract(stop, start), [each == "failed" for each in status])


@pytest.mark.parametrize("seed", range(3))
def test_meter_readings_in_any_order_give_the_gaps_and_ages_stay_ages(fit, seed):
    machine, start, stop, status, right = repaired(seed)
    header, *rows = table("Truck,Odometer (km),Status", machine, stop, status)
    assert right == fitted(fit([header, *(rows[at] for at in np.random.default_rng(seed).permutation(len(rows)))]))
    assert right == fitted(fit(table("Hours at install,Hours at removal,Status", start, stop, status)))
    ages = fit(table("Machine,Hours,Status", machine, np.subtract(stop, start), status))
    assert right == fitted(ages) and "meter" not in ages.err


def test_readings_that_are_in_doubt_get_a_warning_and_the_setting_decides(fit):
    machine, _, stop, status, right = repaired(0)
    unknown = table("Compressor,Hours,Status", machine, stop, status)
    assert 'rise within each "Compressor"' in fit(unknown).err
    assert "rise in runs of rows" in fit(table("Hours,Status", stop, status)).err
    assert "units repeat with rising ages" in fit(table("Asset,Hours", machine, stop)).err
    assert right == fitted(fit(unknown, column_names="Unit=Compressor", ages_are="meter readings"))
    as_ages = fit(unknown, column_names="Unit=Compressor", ages_are="part ages")
    assert life(stop, [each == "failed" for each in status]) == fitted(as_ages)


END = date(2024, 12, 31)
INSTALLED = [END - timedelta(days) for days in _ends.tolist()]
REMOVED = [day + timedelta(age) if failed else None for day, age, failed in zip(INSTALLED, AGES, FAILED, strict=True)]


@pytest.mark.parametrize(
    ("rows", "end"),
    [
        (table("Commissioned,Date failed,Site", INSTALLED, REMOVED, "AB" * 15), END),
        (table("Ship date,Return date,Customer", INSTALLED, REMOVED, "AB" * 15), END),
        (table("Installed,Failure date", INSTALLED, [day or "still running" for day in REMOVED]), END),
        (table("Installed,Failure date,Removal date", INSTALLED, REMOVED, [None if d else END for d in REMOVED]), ""),
        (table("Installed,Removed,Last seen", INSTALLED, REMOVED, [END] * 30), ""),
    ],
)
def test_dates_give_the_life_in_calendar_time_or_in_hours(fit, rows, end):
    assert life() == fitted(fit(rows, age_unit="days", window_end=end))
    assert life(np.multiply(AGES, 4)) == fitted(fit(rows, hours_per_year=1461, window_end=end))


def test_a_reason_for_removal_is_not_passed_over(fit):
    rows = table("Installed,Removed,Reason", INSTALLED, REMOVED, ["Worn", "Upgrade"] * 15)
    assert 'If "Reason" tells which units failed' in fit(rows, age_unit="days", window_end=END).err


LOW, HIGH, FOUND = [0, 1000, 2000, 3000, 4000], [1000, 2000, 3000, 4000], [6, 11, 14, 9, 20]


@pytest.mark.parametrize(
    "rows",
    [
        table("left,right,n", ["NA", *LOW[1:]], [*HIGH, "Inf"], FOUND),
        table("Start time,End time,Qty", LOW, [*HIGH, "*"], FOUND),
        table(
            "Lower,Upper,Censoring,Count", [None, *LOW[1:]], [*HIGH, None], ["left", *["interval"] * 3, "right"], FOUND
        ),
        table("Hours,Count", ["<1000", "1000-2000", "2000 to 3000", "3000 – 4000", "4000+"], FOUND),
        table("Number in State,Last Inspected,State F or S,State End Time", FOUND, LOW, "FFFFS", [*HIGH, 4000]),
        table("Hours from,Hours to,Number failed,Survivors", LOW[:4], HIGH, FOUND[:4], [0, 0, 0, 20]),
    ],
)
def test_from_to_rows(fit, rows):
    assert fitted(fit(rows)) == FROM_TO


STEPS, LOST, LEFT = [500, 1000, 1500, 2000, 2500], [0, 3, 0, 5, 7], [16, 15, 29, 25, 9]
AT_RISK = np.cumsum(np.add(LOST, LEFT)[::-1])[::-1]


@pytest.mark.parametrize(
    ("header", "second"),
    [
        *((f"Hours,{names}", LEFT) for names in ("Failed,Censored", "No. failed,Still OK", "Failed,Removed", "F,S")),
        ("time,n.event,n.risk", AT_RISK),
    ],
)
def test_life_tables(fit, header, second):
    assert life(STEPS * 2, [True] * 5 + [False] * 5, counts=LOST + LEFT) == fitted(
        fit(table(header, STEPS, LOST, second))
    )


def test_survivors_that_are_counted_again_in_each_row(fit):
    remaining = fit(table("Hours,Failures,Survivors", STEPS, LOST, 55 - np.cumsum(LOST)))
    assert life([*STEPS, 2500], [True] * 5 + [False], counts=[*LOST, 40]) == fitted(remaining)
    assert 'head it "At risk"' in fit(table("Hours,Failures,Survivors", STEPS, LOST, AT_RISK - LOST)).err


RETURNS = [(220, 2, 4, 7, 9), (260, None, 3, 5, 6), (240, None, None, 1, 4), (300, None, None, None, 3)]
MONTHS = [f"2024-0{month}" for month in range(1, 7)]


def chart(names, periods, rows=RETURNS, across=None):
    return [(*names, *(across or periods[1:])), *((when, *row) for when, row in zip(periods, rows, strict=False))]


@pytest.mark.parametrize(
    ("rows", "unit"),
    [
        (chart(("Ship month", "Qty shipped"), ["Jan-24", "Feb-24", "Mar-24", "Apr-24", "May-24"]), "months"),
        (chart(("", "Units"), ["Nov", "Dec", "Jan", "Feb", "Mar"]), "months"),
        (chart(("Month", "Produced"), MONTHS, across=[f"Returns {month}" for month in MONTHS[1:5]]), "months"),
        (chart(("Month", "Sold"), MONTHS), "months"),
        (chart(("Month", "Sold"), MONTHS, across=[*MONTHS[1:5], "Component", "Unit", "Failures"]), "months"),
        (chart(("Quarter", "Installed"), ["2023 Q3", "2023 Q4", "2024 Q1", "2024 Q2", "2024 Q3"]), "quarters"),
        (chart(("Lot", "Quantity"), range(1, 6)), "periods"),
        (chart(("Month", "Shipped"), MONTHS, [list(filter(None, row)) for row in RETURNS],
               ["M1", "M2", "M3", "M4"]), "months"),
    ],
)  # fmt: skip
def test_nevada_charts(fit, rows, unit):
    ran = fit(rows)
    assert (fitted(ran), ran.json["age_unit"]) == (NEVADA, unit)


def test_returns_in_the_month_of_shipment_keep_the_newest_survivors(fit):
    rng, months, rows = np.random.default_rng(2), ["2024-01", "2024-02", "2024-03"], []
    for month, name in enumerate(months):
        back = month + rng.random(100_000) + rng.exponential(50, 100_000)
        rows.append([name, 100_000, *(int((back // 1 == at).sum()) or None for at in range(3))])
    found = fit([["Month", "Shipped", *months], *rows]).json["components"][0]
    assert (found["shape"], found["scale"]) == approx((1, 50), rel=0.12)


def test_a_period_with_no_returns_may_be_blank(fit):
    blank, zero = (chart(("Month", "Sold"), MONTHS, [(220, none, 4, 7, 9), *RETURNS[1:]]) for none in (None, 0))
    assert fitted(fit(blank)).expected == fitted(fit(zero))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (chart(("Month", "Sold"), MONTHS, [(20, 2, 4, 7, 9), *RETURNS[1:]]), "more units came back than were shipped"),
        (chart(("Month", "Sold"), MONTHS, [*RETURNS[:3], (300, 1, 0, 0, 3)]), "came back before they were shipped"),
        (chart(("Month", "Sold"), MONTHS, [*RETURNS[:3], (None,) * 5]), "line 5 (Count): a value is missing"),
        (chart(("Month", "Sold"), MONTHS, [("#REF!", 2, 4, 7, 9), *RETURNS[1:]]), "line 2 (Count): the cell shows"),
        (table("Hours,Failures,Suspensions", STEPS, LOST, [*LEFT[:4], "about 9"]), 'line 6 (Survivors): "about 9"'),
        (table("Hours,Cumulative failures,Suspensions", STEPS, np.cumsum(LOST), LEFT), "running totals"),
        (table("Hours,Failures,Intakt", STEPS, LOST, LEFT), '"column_names=Survivors=Intakt"'),
        (table("Hours,Failures,At risk", STEPS, LOST, LEFT), "less than the row's failures"),
        (table("Start,Stop,Status", [0] * 30, AGES, STATUS), "or as Entry age if it was watched"),
    ],
)
def test_what_is_impossible_or_ambiguous_is_named(fit, rows, message):
    ran = fit(rows)
    assert ran.code == 2 and message in ran.err


COUNTS = [1, 2, 4] * 10


@pytest.mark.parametrize("heading", ["Number", "No. of units", "Pcs", "n"])
def test_counts_under_other_names(fit, heading):
    assert life(counts=COUNTS) == fitted(fit(table(f"Hours,Status,{heading}", AGES, STATUS, COUNTS)))


def test_a_column_that_may_be_a_count_is_pointed_out(fit):
    assert "Count=Bearings" in fit(table("Hours,Status,Bearings", AGES, STATUS, np.multiply(COUNTS, 7))).err


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("N", range(1, 31)), ("n (rpm)", [900, 1500] * 15), ("Shipped", INSTALLED), ("Sales", COUNTS), ("S", COUNTS),
     ("Start", COUNTS), ("Site", "AB" * 15)],
)  # fmt: skip
def test_other_columns_change_nothing(fit, heading, cells):
    assert life() == fitted(fit(table(f"Hours,Failed,{heading}", AGES, map(int, FAILED), cells)))


MODES = [("Seal", "Bearing")[at % 2] if failed else "" for at, failed in enumerate(FAILED)]


@pytest.mark.parametrize(
    ("rows", "settings"),
    [
        (table("Hours,Cause", AGES, MODES), {"failure_mode": "each"}),
        (table("Hours,Status,Component", AGES, STATUS, MODES), {}),
        (table("Hours,Status,Failure mode", AGES, STATUS, MODES), {"column_names": "Profile=Failure mode"}),
        (table("Hours,Status", AGES, [mode or "OK" for mode in MODES]),
         {"codes": "failed=Seal, Bearing", "failure_mode": "each"}),
    ],
)  # fmt: skip
def test_each_failure_mode_has_all_other_units_as_running(fit, rows, settings):
    ran = fit(rows, **settings)
    assert (ran.json["failures"], ran.json["running"]) == (sum(FAILED), 30 - sum(FAILED))
    assert sorted(each["name"] for each in ran.json["components"]) == ["Bearing", "Seal"]
    for at, each in enumerate(ran.json["components"]):
        assert life(failed=[mode == each["name"] for mode in MODES]) == fitted(ran, at)


def test_modes_are_pooled_unless_asked_and_groups_that_look_like_modes_are_pointed_out(fit):
    pooled = fit(table("Hours,Status,Failure mode", AGES, STATUS, MODES))
    assert life() == fitted(pooled) and "failure_mode=each" in pooled.err
    assert "Failure mode=Part" in fit(table("Hours,Status,Part", AGES, STATUS, [m or "Not yet" for m in MODES])).err
