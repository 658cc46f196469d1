import csv
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from maintenance_tool import Weibull, renewals
from maintenance_tool._analyses.analysis import analyse, example_inputs
from maintenance_tool._analyses.field import ANALYSIS
from maintenance_tool._analyses.field.example import PARTS
from support.work_orders import SITE_HEADER, files, simulate


@pytest.fixture(scope="module")
def example():
    return analyse(ANALYSIS, example_inputs(ANALYSIS))


@pytest.fixture(scope="module")
def record():
    return simulate(np.random.default_rng(6), positions=300)


def first(ran):
    return ran.json["components"][0]


def test_the_example_finds_what_was_simulated(example):
    data = example.as_json()
    assert "simulated record of 17 sites over 27 months" in example.assumptions[0]
    assert len(data["sites"]) == 17
    for found, (name, (_, _, crt, shape, scale)) in zip(data["components"], PARTS.items(), strict=True):
        assert found["name"] == name
        for (low, high), truth in zip(found["intervals"].values(), (shape, scale), strict=True):
            assert low < truth < high
        assert found["implied_crt_interval"][0] < crt < found["implied_crt_interval"][1]
        clear = [each["driver"] for each in found["drivers"][1:] if each["clear"]]
        assert clear == (["Speed"] if name == "Crossing" else [])
        assert found["contradicts_study"] == (name == "Divert")
    fast, slow = data["components"][1]["profiles"]
    assert (fast["name"], slow["name"]) == ("Speed above 2", "Speed up to 2")
    assert fast["mean_life"] < slow["mean_life"]


def test_the_example_shows_every_chart_and_rule(example):
    assert [chart.key for chart in example.charts] == ["failed", "bands", "probability", "call_outs"]
    left_out = example.data["order_lines"]["left_out"]
    assert all(left_out[rule]["lines"] for rule in ("crash_reason", "crash_part", "large_quantity", "low_price"))


def test_the_report_lists_the_dropped_lines(tool):
    assert tool("field", "--example", "-o", "report.xlsx").code == 0
    cells = {cell for sheet in openpyxl.load_workbook("report.xlsx") for row in sheet.values for cell in row}
    assert {"Lines left out", "Crash of a parcel", "Guide rail"} <= cells


def test_work_orders_go_through_the_library_to_a_quote(tool, record):
    found = first(tool(*files(*record), "--save-to-library", "library.xlsx"))
    Path("components.csv").write_text("Component,Positions,Unit price,CRT (months)\nDivert,45,83,1.5\n")
    quote = tool("quote", "--example", "--components", "components.csv", "--library", "library.xlsx", "--json")
    quoted = first(quote)["renewals_per_position"]
    assert quoted == pytest.approx(renewals(Weibull(found["shape"], found["scale"]), 40_000), rel=1e-3)
    assert quoted == pytest.approx(renewals(Weibull(2, 26_600), 40_000), rel=0.05)


def test_library_rows_carry_doubt_and_source(example):
    row, found = example.library_rows[0], example.as_json()["components"][0]
    assert (row["component"], row["profile"], row["shape"]) == ("Divert", "", found["shape"])
    for doubt, name in (("doubt_first", "shape"), ("doubt_second", "scale")):
        assert 2 * 1.96 * row[doubt] == pytest.approx(np.ptp(np.log(found["intervals"][name])), rel=0.05)
    assert "simulated" in row["source"] and "17 sites" in row["source"]
    assert [row["profile"] for row in example.library_rows[2:4]] == ["Speed above 2", "Speed up to 2"]


def test_the_unit_of_time_changes_only_the_scale(tool, record):
    sites, orders = record
    plain = first(tool(*files(sites, orders)))
    slower = [[name, start, hours / 10, *rest] for name, start, hours, *rest in sites]
    tenth = first(tool(*files(slower, orders), "--set", "band_hours=500"))
    assert (tenth["shape"], tenth["scale"] * 10) == pytest.approx((plain["shape"], plain["scale"]), rel=1e-4)
    assert tenth["intervals"]["shape"] == pytest.approx(plain["intervals"]["shape"], rel=1e-3)
    assert tenth["plotted"][0]["shape"] == pytest.approx(plain["plotted"][0]["shape"], rel=1e-5)


def test_the_bands_add_up_to_the_renewal_function(tool, record):
    bands = first(tool(*files(*record)))["age_bands"]
    assert sum(band["renewals"] for band in bands) == len(record[1])
    assert bands[7]["cumulative"] == pytest.approx(renewals(Weibull(2, 26_600), 40_000), rel=0.05)


def test_the_plotted_fit_can_be_chosen(tool, record):
    ran = tool(*files(*record), "--set", "method=plotted")
    found = first(ran)
    assert (found["shape"], found["intervals"]) == (found["plotted"][0]["shape"], None)
    assert (found["shape"], found["scale"]) == pytest.approx((2, 26_600), rel=0.12)
    assert "has no ranges" in ran.err


def test_without_new_sites_only_the_direct_fit_has_an_answer(tool, record):
    sites = [site for site in record[0] if site[1].year < 2005]
    assert first(tool(*files(sites, record[1])))["scale"] == pytest.approx(26_600, rel=0.05)
    ran = tool(*files(sites, record[1]), "--set", "method=plotted")
    assert first(ran)["shape"] is None
    assert "no site was watched in the first age band. Use the direct method" in ran.err


def test_old_sites_need_a_known_shape(tool):
    sites, orders = simulate(np.random.default_rng(7), scale=2500, positions=10)
    command = files([site for site in sites if site[1].year < 2003], orders)
    ran = tool(*command)
    assert (first(ran)["shape"], first(ran)["scale"]) == (None, None)
    assert "no lifetime" in ran.json["headline"] and "known_shape" in ran.err
    assert first(tool(*command, "--set", "known_shape=2"))["scale"] == pytest.approx(2500, rel=0.05)


def test_failures_of_running_in_can_be_left_out(tool, record):
    sites, orders = record
    new = [site for site in sites if site[1].year >= 2007]
    infants = [[start, name, part, 10, "call-out", ""] for name, start, _, part, _ in new] * 5
    command = files(sites, orders + infants)
    assert first(tool(*command))["shape"] < 1.7
    assert first(tool(*command, "--set", "early_age=500"))["shape"] == pytest.approx(2, rel=0.08)


def test_typed_profiles_get_a_life_each(tool):
    rng = np.random.default_rng(8)
    (busy, busy_orders), (quiet, quiet_orders) = (
        simulate(rng, scale=scale, positions=200, prefix=prefix) for scale, prefix in ((20_000, "B"), (60_000, "Q"))
    )
    sites = [[*site, "Busy"] for site in busy] + [[*site, "quiet"] for site in quiet[1:]] + [[*quiet[0], "Quiet"]]
    command = files(sites, busy_orders + quiet_orders, [*SITE_HEADER, "Profile"])
    profiles = first(tool(*command))["profiles"]
    assert {each["name"]: each["scale"] for each in profiles} == pytest.approx({"Busy": 20_000, "quiet": 60_000}, 0.07)
    assert first(tool(*command, "--set", "profile_by=none"))["profiles"] == []


def test_a_profile_with_few_renewals_takes_the_shape_of_all_sites(tool, record):
    sites, orders = record
    small = ["Lab", sites[0][1], 4000, "Divert", 10, "Lab"]
    command = files([*sites, small], [*orders, ["2009-03-01", "Lab", "Divert", 3, "", ""]], [*SITE_HEADER, "Profile"])
    found = first(tool(*command))
    (lab,) = found["profiles"]
    assert lab["shared_shape"] and lab["shape"] == pytest.approx(found["shape"])


@pytest.mark.parametrize(
    ("crt", "contradicted"), [("1.5", True), ("0.05", True), ("0.3", False), ("1-3", None), ("", None)]
)
def test_the_study_s_crt_is_set_against_the_call_outs(tool, record, crt, contradicted):
    sites, orders = record
    orders = [[*order[:4], "call-out" if at % 10 else "planned", ""] for at, order in enumerate(orders)]
    with open("components.csv", "w", newline="") as file:
        csv.writer(file).writerows([["Component", "Positions", "CRT (months)"], ["DIVERT", "many", crt]])
    ran = tool(*files(sites, orders), "--components", "components.csv", "--set", "inspections_per_year=4")
    assert first(ran)["implied_crt_months"] == pytest.approx(0.3, rel=0.01)
    assert first(ran)["contradicts_study"] is contradicted
    assert ("contradicts the study's CRT" in ran.err) == bool(contradicted)
    assert all(
        site["implied_crt_months"] == pytest.approx(3 * (1 - site["call_out_ratio"])) for site in ran.json["sites"]
    )


def test_the_study_s_detection_counts_in_the_comparison(tool):
    Path("components.csv").write_text("Component,CRT (months),Detection\nDivert,1.5,35%\n")
    assert first(tool("field", "--example", "--components", "components.csv", "--json"))["contradicts_study"] is False


def test_orders_without_visits_still_give_a_life(tool, record):
    sites, orders = record
    command = files(sites, [order[:4] for order in orders], order_header=["Date", "Site", "Part", "Qty"])
    data = tool(*command, "-o", "report.xlsx").json
    assert data["call_out_ratio"] is None
    assert data["components"][0]["shape"] == pytest.approx(2, rel=0.08)


def test_faults_in_the_dashboard_do_not_stop_it(tool, example):
    assert tool("new", "study.xlsx").code == 0
    book = openpyxl.load_workbook("study.xlsx")
    for row in book["Dashboard"].iter_rows():
        for cell in row:
            if cell.value in (3750, 26_600, 1170):
                cell.value = "#REF!"
    book.save("study.xlsx")
    assert tool("quote", "study.xlsx", "--json").code == 2
    found = first(tool("field", "study.xlsx", "--json"))
    assert found["shape"] == pytest.approx(example.data["components"][0]["shape"])
    assert found["contradicts_study"]
