"""The life that visits cut short is restored. The truth is a plain event simulation."""

import math
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from support.visited_sites import HOURS, Wear, command, record
from support.work_orders import SITE_HEADER, files

THREE_YEARS = Wear(3, 13_400, crt=6)
SHORT_WARNING = Wear(3, 9000, crt=4)  # at two visits a year, a third of these parts fail


def mean_life(wear):
    return wear.scale * math.gamma(1 + 1 / wear.shape)


def simulated(wear, seed=1, **options):
    return record(np.random.default_rng(seed), wear, **options)


def with_crt(wear):
    Path("components.csv").write_text(wear.components())
    return "--components", "components.csv"


def first(ran):
    return ran.json["components"][0]


def library_rows(path="library.xlsx"):
    rows = [row for sheet in openpyxl.load_workbook(path) for row in sheet.values]
    header = next(row for row in rows if "Life is" in row)
    return [dict(zip(header, row, strict=False)) for row in rows if "Belt" in row]


@pytest.mark.parametrize(
    ("wear", "options"),
    [
        (THREE_YEARS, {}),
        (THREE_YEARS, {"frequencies": (0, 1, 2, 12)}),
        (THREE_YEARS, {"frequencies": (0.5, 1.5, 2.2, 3, 3.7, 4.4, 5, 6, 8, 12, 26)}),
        (THREE_YEARS, {"frequencies": (1,), "dates": "same"}),
        (THREE_YEARS, {"dates": "wander"}),
        (Wear(3, 13_400, crt=18), {}),
        (Wear(3, 4500, crt=6), {"oldest": 4}),
        (Wear(1, 6000, crt=3), {}),
        (Wear(0.7, 8000, crt=4), {}),
        (Wear(2.5, 13_400, crt=8, detection=0.6), {}),
        (Wear(2, 13_400, crt=5, crt_sd=4), {"frequencies": (2, 6)}),
    ],
)
@pytest.mark.slow
def test_with_the_study_s_crt_the_life_is_the_natural_one(tool, wear, options):
    ran = tool(*command(*simulated(wear, positions=1500, **options)), *with_crt(wear))
    found = first(ran)
    assert (found["life_kind"], found["contradicts_study"]) == ("natural", False)
    assert found["used_crt_months"] == pytest.approx(wear.crt, rel=0.05)
    assert found["mean_life"] == pytest.approx(mean_life(wear), rel=0.02)
    assert found["shape"] == pytest.approx(wear.shape, rel=0.1)
    assert "between replacements" not in ran.err
    bands = found["age_bands"]
    assert sum(band["expected_renewals"] for band in bands) == pytest.approx(found["renewals"], rel=0.01)


@pytest.mark.parametrize(
    ("wear", "frequencies"), [(SHORT_WARNING, (2,)), (Wear(1, 4000, crt=4), (2,)), (THREE_YEARS, (1, 4, 12))]
)
def test_the_call_out_ratio_alone_gives_the_crt(tool, wear, frequencies):
    found = first(tool(*command(*simulated(wear, positions=600, frequencies=frequencies))))
    assert (found["life_kind"], found["used_crt_from"]) == ("natural", "record")
    assert [found["used_crt_months"], found["implied_crt_months"]] == pytest.approx([wear.crt] * 2, rel=0.05)
    assert found["mean_life"] == pytest.approx(mean_life(wear), rel=0.02)


def test_it_says_which_crt_restored_how_much(tool):
    arguments = command(*simulated(THREE_YEARS))
    found = first(tool(*arguments, "--set", "crt_months=6"))
    assert found["used_crt_from"] == "setting"
    assert found["restored_hours"] == pytest.approx((6 - 3 / 2) / 12 * HOURS, rel=0.1)
    shown = " ".join(tool(*(each for each in arguments if each != "--json"), "--set", "crt_months=6").out.split())
    assert "or 1,600 hours, for Belt, with a CRT of 6 months from the setting" in shown


def test_the_study_s_crt_goes_before_the_library_s_and_that_before_the_setting(tool):
    Path("library.csv").write_text("Component,Distribution,Mean,CRT (months)\nBELT,exponential,1000,5\n")
    arguments = (*command(*simulated(THREE_YEARS)), "--set", "crt_months=4", "--library", "library.csv")
    for more, used in (((), [5, "library"]), (with_crt(THREE_YEARS), [6, "study"])):
        found = first(tool(*arguments, *more))
        assert [found["used_crt_months"], found["used_crt_from"]] == used


def test_saving_a_life_keeps_the_library_s_crt(tool):
    arguments = (*command(*simulated(THREE_YEARS)), "--save-to-library", "library.xlsx")
    assert first(tool(*arguments))["life_kind"] == "between replacements"
    book = openpyxl.load_workbook("library.xlsx")
    heading = next(cell for sheet in book for row in sheet.rows for cell in row if cell.value == "CRT (months)")
    heading.offset(1).value = 6
    book.save("library.xlsx")
    assert first(tool(*arguments, "--library", "library.xlsx"))["used_crt_from"] == "library"
    (row,) = library_rows()
    assert (row["Life is"], row["Visits in the record (a year)"], row["CRT (months)"]) == ("natural", None, 6)


def test_a_crt_that_the_record_contradicts_is_not_used(tool):
    ran = tool(*command(*simulated(SHORT_WARNING, frequencies=(2,))), "--set", "crt_months=12")
    assert "contradicts the setting's CRT" in ran.err
    assert first(ran)["mean_life"] == pytest.approx(mean_life(SHORT_WARNING), rel=0.02)
    ran = tool(*command(*simulated(THREE_YEARS)), "--set", "crt_months=1")
    assert first(ran)["life_kind"] == "between replacements"
    assert "as with a fixed CRT of at least 3 months" in ran.err


@pytest.mark.parametrize(
    ("lacking", "cause", "visits"),
    [("crt", "only a lower limit", 4), ("visits", "visits a year are not known", None), ("kinds", "do not tell", 4)],
)
def test_a_life_that_cannot_be_restored_is_marked(tool, lacking, cause, visits):
    sites, orders = simulated(THREE_YEARS)
    sites = [[*site[:5], "" if lacking == "visits" else site[5]] for site in sites]
    orders = [[*order[:4], "" if lacking == "kinds" else order[4], ""] for order in orders]
    ran = tool(*command(sites, orders), "--save-to-library", "library.xlsx")
    found, (row,) = first(ran), library_rows()
    assert (found["life_kind"], found["restored_hours"]) == ("between replacements", None)
    assert found["mean_life"] == pytest.approx(mean_life(THREE_YEARS) - 1500, rel=0.02)
    assert "The life of Belt is the time between replacements" in ran.err and cause in ran.err
    assert (row["Life is"], row["Visits in the record (a year)"]) == ("between replacements", visits)


def test_early_failures_do_not_pass_for_a_short_crt(tool):
    wear = Wear(1, 3000, crt=6)
    ran = tool(*command(*simulated(wear)))
    assert first(ran)["call_out_ratio"] > 0.12
    assert (first(ran)["life_kind"], first(ran)["implied_crt_interval"][1]) == ("between replacements", None)


@pytest.mark.parametrize("crt", [0, 0.1])
def test_unknown_visits_that_caught_next_to_nothing_do_not_matter(tool, crt):
    sites, orders = simulated(Wear(3, 13_400, crt))
    ran = tool(*files([site[:5] for site in sites], orders))
    assert (first(ran)["life_kind"], first(ran)["restored_hours"]) == ("natural", 0)
    assert "between replacements" not in ran.err


def test_a_few_sites_without_visits_of_their_own_take_the_usual(tool):
    sites, orders = simulated(THREE_YEARS)
    sites[0][5], sites[1][5] = "", ""
    ran = tool(*command(sites, orders), "--set", "crt_months=6", "-o", "report.xlsx")
    assert first(ran)["mean_life"] == pytest.approx(mean_life(THREE_YEARS), rel=0.02)
    cells = [cell for sheet in openpyxl.load_workbook("report.xlsx") for row in sheet.values for cell in row]
    assert any("take that of the typical site" in str(cell) for cell in cells)


def test_it_warns_that_a_varying_crt_would_restore_more(tool):
    wear = Wear(3, 13_400, crt=4, crt_sd=4)
    ran = tool(*command(*simulated(wear, positions=600)))
    short_by = mean_life(wear) / first(ran)["mean_life"] - 1
    said = int(re.search(r"as much as this: Belt \((\d+)%\)", ran.err)[1])
    assert short_by > 0.04 and said / 100 == pytest.approx(short_by, abs=0.015)


def test_it_warns_of_a_life_as_short_as_the_time_between_visits(tool):
    wear = Wear(2, 4500, crt=6)
    ran = tool(*command(*simulated(wear, frequencies=(1,), oldest=4)), *with_crt(wear))
    assert "about as short as the time between visits" in ran.err


def test_visits_are_no_driver_of_wear_and_profiles_are_restored_too(tool):
    sites, orders = simulated(Wear(1.3, 9000, crt=8), positions=600, frequencies=(1, 12))
    sites = [[*site, f"P{site[5]}"] for site in sites]
    arguments = files(sites, orders, [*SITE_HEADER, "Inspections per year", "Partner"])
    found = first(tool(*arguments, "--set", "max_quantity=0", "--set", "profile_by=Partner"))
    assert [each["ratio"] for each in found["drivers"] if each["driver"] == "Partner"] == pytest.approx([1], abs=0.04)
    assert [each["mean_life"] for each in found["profiles"]] == pytest.approx([8312] * 2, rel=0.03)
    assert [each["restored_hours"] for each in found["profiles"]] == pytest.approx([889, 2500], rel=0.1)


@pytest.mark.parametrize("setting", ["known_shape=3", "early_age=3000"])
def test_other_settings_of_the_fit_keep_the_life_natural(tool, setting):
    found = first(tool(*command(*simulated(THREE_YEARS)), "--set", "crt_months=6", "--set", setting))
    assert found["mean_life"] == pytest.approx(mean_life(THREE_YEARS), rel=0.02)
    assert found["intervals"]["scale"][0] < found["scale"] < found["intervals"]["scale"][1]


def test_the_plotted_fit_is_as_it_would_be_without_visits(tool):
    plotted = ("--set", "method=plotted", "--set", "band_hours=2000", "--set", "crt_months=6")
    visited, alone = (
        first(tool(*command(*simulated(THREE_YEARS, positions=1500, frequencies=(z,), oldest=5)), *plotted))
        for z in (4, 0)
    )
    assert visited["life_kind"] == "natural"
    assert visited["mean_life"] == pytest.approx(alone["mean_life"], rel=0.03)


@pytest.mark.parametrize(("wear", "given"), [(THREE_YEARS, True), (SHORT_WARNING, False), (Wear(1.2, 9000, 6), True)])
def test_parts_that_are_followed_are_restored_too(tool, wear, given):
    sites, orders = simulated(
        wear, positions=1, sites=500, frequencies=(4 if given else 2,), renew_every=3.3, days=4000
    )
    found = first(tool(*command(sites, orders, days=4000), *(with_crt(wear) if given else ())))
    assert found["survivors"] and found["life_kind"] == "natural"
    assert found["mean_life"] == pytest.approx(mean_life(wear), rel=0.03)
    assert found["shape"] == pytest.approx(wear.shape, rel=0.1)


def test_the_unit_of_time_changes_only_the_scale(tool):
    sites, orders = simulated(SHORT_WARNING, frequencies=(2, 4))
    plain = first(tool(*command(sites, orders)))
    slower = [[name, start, hours / 10, *rest] for name, start, hours, *rest in sites]
    tenth = first(tool(*command(slower, orders), "--set", "band_hours=500"))
    for name, factor in (("shape", 1), ("used_crt_months", 1), ("scale", 10), ("restored_hours", 10)):
        assert tenth[name] * factor == pytest.approx(plain[name], rel=1e-3)


@pytest.mark.slow
def test_the_intervals_cover_the_natural_life(tool):
    wear = SHORT_WARNING
    rng, sites, orders = np.random.default_rng(3), [], []
    for number in range(50):
        own = record(rng, wear, (2,), positions=30, sites=16, part=f"P{number}")
        sites, orders = sites + own[0], orders + own[1]
    components = tool(*command(sites, orders)).json["components"]
    for name in ("shape", "scale"):
        intervals = [each["intervals"][name] for each in components]
        assert sum((low or 0) <= getattr(wear, name) <= (high or np.inf) for low, high in intervals) >= 43
