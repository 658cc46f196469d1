"""A quote for an existing customer: machines from the Sites table, and lives weighed by the site's own orders."""

from datetime import date, timedelta

import numpy as np
import pytest
from openpyxl import load_workbook

from support.inspection import PARTS, write_csv
from support.running_sites import HEADER, HOURS, START, order_lines, sites_table, work, worn_parts

QUICK = {"runs": 0, "sensitivity_range": 0, "strategy_advice": "no", "max_inspections": 8, "proposed_plan": 8}
USUAL = {"contract_start": "2025-01-01", "horizon_years": 5, "site_spread": 0.3, **QUICK}
RECORD = ("--sites", "sites.csv", "--orders", "orders.csv", "--since", START, "--until", "2024-12-31")
AGE = 4 * HOURS


@pytest.fixture
def quoted(tool):
    """North's lives are 60% of the example's, and South's 150%."""
    rng = np.random.default_rng(4)
    worn = {site: worn_parts(rng, 4, 8, lives) for site, lives in (("North", 0.6), ("South", 1.5))}
    lines = [line for site, each in worn.items() for line in order_lines(site, *each)]

    def run(site, *options, sites=None, more=(), **settings):
        write_csv("sites.csv", sites or sites_table("North", "South"))
        write_csv("orders.csv", [HEADER, *lines, *more])
        changed = [part for name, value in (USUAL | settings).items() for part in ("--set", f"{name}={value}")]
        return tool("quote", "--example", "--json", *changed, *(("--site", site, *RECORD) if site else ()), *options)

    run.worn = worn
    return run


def test_the_record_moves_the_cost_most_of_the_way_to_the_sites_true_one(quoted):
    rng = np.random.default_rng(0)

    def true_work(lives):
        sites = [worn_parts(rng, 9, 8, lives) for _ in range(200)]
        return np.mean([work(component, failed)[time >= 4].sum() for time, component, failed in sites])

    def quoted_work(data):
        return data["proposed"]["trmc"] - 5 * 8 * 960

    plain = quoted_work(quoted(None, start_age_hours=AGE, current_inspections=8, downtime_cost=0).json)
    assert plain == pytest.approx(true_work(1.0), rel=0.03)
    for site, lives in (("North", 0.6), ("South", 1.5)):
        data, true = quoted(site, downtime_cost=0).json, true_work(lives)
        assert [each["worn"] for each in data["own_record"]] == np.bincount(quoted.worn[site][1], minlength=4).tolist()
        assert abs(quoted_work(data) - true) < 0.4 * abs(plain - true)


def test_it_equals_the_same_site_typed_by_hand(quoted):
    sites = sites_table("North", "South")
    for row in sites[1:5]:
        row[1], row[2] = date(2019, 1, 1), 5000
    sites[1][4] = 90
    taken = quoted("north", sites=sites).json

    begun, age = (round((day - date(2019, 1, 1)).days / 365.25 * 5000) for day in (START, date(2025, 1, 1)))
    counts = np.bincount(quoted.worn["North"][1], minlength=4)
    own = [[part[0], begun, age, count] for part, count in zip(PARTS, counts, strict=True)]
    write_csv("own.csv", [["Component", "From age", "To age", "Worn parts"], *own])
    header = ["Component", "Positions", "Unit price", "CRT (months)", "Distribution", "Shape", "Scale"]
    write_csv("parts.csv", [header, ["Divert", 90, *PARTS[0][2:]], *PARTS[1:]])
    typed = quoted(
        None, "--own-record", "own.csv", "--components", "parts.csv", hours_per_year=5000, start_age_hours=age,
        current_inspections=8,
    ).json  # fmt: skip
    assert taken["proposed"]["trmc"] == pytest.approx(typed["proposed"]["trmc"], rel=1e-6)
    assert f"{counts.sum()} used and {quoted.worn['South'][0].size} for other sites" in taken["how_read"]


def test_a_thin_record_weighs_little_and_narrows_little(quoted):
    month = ("--since", "2024-11-01", "--until", "2024-11-30")
    long, short = (quoted("North", *window).json["own_record"][0] for window in ((), month))
    assert long["life_factor"] < 0.75 < short["life_factor"] and long["spread"] < short["spread"] < 0.32


def test_orders_after_the_start_and_crashes_are_no_part_of_the_record(quoted):
    plain = quoted("North").json
    more = [[date(2025, 2, 1) + timedelta(day), "North", "Divert", 3, "planned"] for day in range(9)]
    later = quoted("North", "--until", "2025-12-31", more=more).json
    assert (later["own_record"], later["warnings"]) == (plain["own_record"], plain["warnings"])
    crashed = quoted("North", more=[[date(2023, 2, 1), "North", "Shoe", 300, "call-out"]]).json
    assert crashed["own_record"] == plain["own_record"]
    assert any("left out 300 parts" in each for each in crashed["warnings"])


def test_several_sites_are_machines_of_one_quote(quoted):
    record = {(each["machine"], each["component"]): each for each in quoted("North; South").json["own_record"]}
    assert len(record) == 8
    for site, (_, component, _) in quoted.worn.items():
        assert record[site, "Shoe"]["worn"] == (component == 2).sum()
    assert record["North", "Shoe"]["life_factor"] < record["South", "Shoe"]["life_factor"]


def test_parts_that_only_one_table_has_are_named(quoted):
    sites = sites_table("North")
    sites[4][3] = "Belt"
    warnings = " ".join(quoted("North", sites=sites).json["warnings"])
    assert "gives them no price: Belt." in warnings and "as the Sites table has none: Merge." in warnings


def test_parts_changed_unworn_against_the_study_do_not_lengthen_a_life(quoted):
    more = [[date(2022, 6, 1), "North", "Divert", 45, "calendar"]]
    data = quoted("North", more=more).json
    assert "Divert" not in [each["component"] for each in data["own_record"]]
    assert any("The own record is not used for Divert" in each for each in data["warnings"])


@pytest.mark.parametrize(
    ("site", "options", "told"),
    [
        ("Nort", (), 'no site "Nort". Did you mean'),
        (";", (), "No site is named"),
        (None, RECORD, "Add --site NAME"),
        ("North", ("--until", "soon"), "--until"),
    ],
)
def test_bad_input_names_its_remedy(quoted, site, options, told):
    ran = quoted(site, *options)
    assert ran.code == 2 and told in ran.err


def test_the_customer_learns_nothing_of_other_sites(quoted):
    assert quoted("North", "-o", "quote.xlsx", language="de", fee=15_000).json["how_read"]
    text = " ".join(str(cell) for sheet in load_workbook("quote.xlsx") for row in sheet.values for cell in row)
    assert "North" in text and "South" not in text and "order line" not in text
