"""How the life-data table is understood."""

from datetime import date

import pytest
from pytest import approx

from maintenance_tool import fit_weibull

AGES, FAILED = [410, 630, 780, 940, 1120, 1200, 1300], [1, 1, 0, 1, 1, 0, 1]
EXPECTED = fit_weibull(AGES, FAILED)
DATED = ("Installed", "Removed", "Status")


def rows(status="Status", failed="failed", running="running", age="Age", unit=1):
    return [(age, status), *((a * unit, failed if f else running) for a, f in zip(AGES, FAILED, strict=True))]


@pytest.mark.parametrize(
    "spelling",
    [
        ("Status", "failed", "running"), ("Status", "F", "S"), ("State", "Failure", "Suspended"),
        ("Failed", "yes", "no"), ("Failed?", 1, 0), ("event", "TRUE", "FALSE"), ("failed", "1.0", "0.0"),
        ("Censored", 0, 1), ("Censored", "no", "yes"), ("is_censored", False, True), ("Censored", "F", "S"),
        ("Suspended", "N", "Y"), ("Still running", 0, 1), ("Uncensored", 1, 0), ("Censoring", "failed", "censored"),
        ("Status (1 = running)", 0, 1), ("Censored (1=failed)", 1, 0), ("Censored (1=yes)", 0, 1),
        ("Censor (0 if failed)", 0, 1),
    ],
)  # fmt: skip
def test_every_spelling_of_the_status_gives_the_same_fit(fit, spelling):
    found = fit(rows(*spelling)).json
    assert (found["failures"], found["running"], found["shape"]) == (5, 2, approx(EXPECTED.shape))
    assert not any("was read as" in warning for warning in found["warnings"])


def test_a_censored_column_mapped_to_status_keeps_its_meaning(fit):
    assert fit(rows("Censored", 0, 1), column_names="Status=Censored").json["failures"] == 5


def test_digits_under_a_neutral_header_are_read_with_a_warning(fit):
    ran = fit(rows("Status", 1, 0))
    assert ran.json["failures"] == 5
    assert "1 or yes was read as failed" in ran.err


def test_a_bare_list_of_ages_is_read_as_failures_with_a_warning(fit):
    ran = fit([("Age",), *zip(AGES, strict=True)])
    assert ran.json["failures"] == 7
    assert "no Status column" in ran.err


@pytest.mark.parametrize(
    ("table", "settings", "message"),
    [
        ([*rows(), (-5, "running")], {}, "line 9 (Age): -5 is negative"),
        ([*rows(), (None, "failed")], {}, "line 9 (Age): a value is missing"),
        ([*rows(), (5, None)], {}, "line 9 (Status): a value is missing"),
        ([*rows(), (5, "maybe")], {}, '"maybe" is not known'),
        ([*rows("Failed", 1, 0), (5, -1)], {}, '"-1" is not known'),
        (rows("Failed", "T", "F"), {}, '"T" is not known'),
        (rows("Censoring", 1, 0), {}, "leaves open whether 1"),
        (rows("Status (1 = swapped)", 1, 0), {}, "leaves open whether 1"),
        (rows("Kaput", 1, 0), {}, 'no column Status. If "Kaput"'),
        (rows(age="Wear"), {}, "no column Age"),
        ([("Age", "Status")], {}, "has no rows"),
        ([("Age", "Status", "Count"), (5, "F", 0)], {}, "every count is zero"),
        ([("Age", "Status", "Entry age"), (5, "F", 5)], {}, "line 2 (Entry age)"),
        ([("Age", "Status", "Last good age"), (5, "F", 6)], {}, "above the unit's Age"),
        ([("Age", "Status", "Last good age"), (5, "S", 4)], {}, "no failure to place"),
        ([("Age", "Status", "Last good age", "Entry age"), (5, "F", 1, 2)], {}, "below the entry age"),
        ([("Age", "Status", "Last good age"), (5, "F", 1)], {"early_age": 3}, "may be before or after age 3"),
        ([("Age (km)", "Status", "Entry age (years)"), (5, "F", 1)], {}, "Use one unit"),
        ([("Age", "Status", "Component"), (5, "F", "A"), (6, "F", None)], {}, "line 3 (Component)"),
        ([("Age", "Status", "Component"), (5, "F", "A")], {"component": "B"}, 'no "B". Choose from "A"'),
        ([("Age", "Status", "Part"), *((5, "F", n) for n in range(1001))], {}, "limit of 1,000"),
        (rows(), {"hours_per_unit": 2}, "in hours already"),
        (rows(), {"method": "Weibayes"}, "needs the Weibull shape"),
        (rows(), {"method": "rank regression", "known_shape": 2}, "finds the shape itself"),
        (rows(), {"distribution": "gamma", "known_shape": 2}, "a Weibull life only"),
        (rows(), {"early_age": 5000}, "No unit is older"),
        ([DATED, ("2020-01-01", "2021-01-01", "F")], {}, "need the operating hours a year"),
        ([DATED, ("2020-01-01", None, "S")], {"hours_per_year": 10}, "some units have no removal date"),
        ([DATED, ("2020-01-01", None, "F")], {"hours_per_year": 10}, "failed, but has no date"),
        ([DATED, ("2020-01-02", "2020-01-01", "F")], {"hours_per_year": 10}, "line 2 (Removed)"),
        ([DATED, ("2020-01-01", "2020-01-01", "F")], {"hours_per_year": 10}, "every age is zero"),
        ([DATED, ("2020-01-01", "2022-01-01", "F")], {"window_end": "2021-01-01"}, "after the records end"),
        ([DATED, ("2020-01-01", "2020-06-01", "F")], {"window_start": "2021-01-01"}, "not after the records start"),
    ],
)
def test_bad_input_is_named(fit, table, settings, message):
    ran = fit(table, **settings)
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err


def test_years_and_seconds_give_the_same_shape(fit):
    years = fit(rows(age="Age (years)", unit=0.25)).json
    seconds = fit(rows(age="seconds", unit=0.25 * 31_557_600)).json
    assert (years["age_unit"], seconds["age_unit"]) == ("years", "seconds")
    assert years["shape"] == approx(seconds["shape"], rel=1e-10)
    one, other = years["components"][0], seconds["components"][0]
    assert one["pattern"] == other["pattern"]
    assert [each["distribution"] for each in one["ranking"]] == [each["distribution"] for each in other["ranking"]]


def test_dates_become_operating_hours_and_late_entry(fit):
    start, end = date(2020, 1, 1), date(2024, 1, 1)
    units = [
        (date(2018, 3, 1), date(2021, 5, 20), 6000), (date(2020, 2, 1), date(2023, 1, 15), None),
        (date(2021, 7, 1), None, None), (date(2019, 9, 9), date(2022, 2, 22), 5000), (date(2019, 1, 1), None, 2000),
    ]  # fmt: skip
    table = [("Install date", "Removal date", "Hours a year", "Failed"), *((*u, u[1] and "yes") for u in units)]
    found = fit(table, hours_per_year=3750, window_start=start, window_end=end).json
    expected = fit_weibull(
        [((removed or end) - installed).days / 365.25 * (hours or 3750) for installed, removed, hours in units],
        [removed is not None for _, removed, _ in units],
        entry_ages=[max((start - installed).days, 0) / 365.25 * (hours or 3750) for installed, _, hours in units],
    )
    assert (found["shape"], found["scale"]) == approx((expected.shape, expected.scale))


def test_groups_are_fitted_apart_and_one_without_an_estimate_stops_no_other(fit):
    table = [("Component", "Profile", "Age", "Status"), ("Chain", None, 50, "running")]
    for at, (age, status) in enumerate(rows()[1:]):
        table += [("BELT" if at else "Belt", "Busy", age, status), ("belt", "Quiet", 3 * age, status)]
    ran = fit(table)
    chain, busy, quiet = ran.json["components"]
    assert (busy["name"], busy["profile"], quiet["profile"]) == ("Belt", "Busy", "Quiet")
    assert (busy["scale"], quiet["scale"]) == approx((EXPECTED.scale, 3 * EXPECTED.scale))
    assert chain.keys() == busy.keys()
    assert chain["shape"] is ran.json["shape"] is None
    assert "Chain: There is no estimate" in ran.err
    assert fit(table, component="belt", profile="quiet").json["scale"] == approx(quiet["scale"])
