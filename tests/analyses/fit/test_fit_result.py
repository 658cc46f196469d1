"""What the command answers, and what it hands to the library."""

import numpy as np
import openpyxl
import pytest
from pytest import approx

from maintenance_tool import Weibull, fit_weibull, renewals
from maintenance_tool._analyses.analysis import analyse, example_inputs
from maintenance_tool._analyses.fit import ANALYSIS
from maintenance_tool._errors import Place
from maintenance_tool._inputs.raw import Grid, RawInputs
from support.life_data import simulated

FEW = [("Age", "Status", "Count"), *((age, "failed", 1) for age in range(1, 6)), (6, "running", 100)]


def failures(ages, heading="Age"):
    return [(heading, "Status"), *((float(age), "failed") for age in ages)]


def result(rows, **settings):
    given = {name: (value, Place()) for name, value in settings.items()}
    return analyse(ANALYSIS, RawInputs(given, {"life_data": Grid.of(rows, "test data")}))


def test_five_early_failures_among_many_survivors(fit):
    ran = fit(FEW)
    assert (ran.json["shape"], ran.json["scale"]) == (approx(1.2155, abs=5e-5), approx(71.83, abs=5e-3))
    assert "only 5 failures" in ran.err
    assert "extrapolated" in ran.err
    assert "That average is rough" in ran.json["headline"]
    assert result(FEW).notes[0] == "Read 6 lines: 5 failed and 100 running, taken to be in hours; none left out."


@pytest.mark.parametrize(("last", "cause"), [("running", "No unit has failed"), ("failed", "also the longest age")])
def test_without_an_estimate_weibayes_is_offered_and_works(fit, last, cause):
    table = [("Age", "Status"), (3, "running"), (4, "running"), (12, last)]
    ran = fit(table)
    assert ran.code == 2
    assert cause in ran.err
    assert "Weibayes" in ran.err
    found = fit(table, known_shape=2).json
    assert (found["method"], found["shape"], found["scale"]) == ("Weibayes", 2, approx(13))
    assert found["components"][0]["lower_bound_only"] == ("at least" in found["headline"]) == (last == "running")


def test_every_column_reaches_the_fit(fit):
    given = simulated("everything", 1)
    columns = [[None if np.isnan(cell) else float(cell) for cell in column] for column in given.values()]
    found = fit([("Age", "Failed", "Count", "Entry age", "Last good age"), *zip(*columns, strict=True)]).json
    expected = fit_weibull(**given)
    assert [found[name] for name in ("shape", "scale", "log_likelihood")] == approx(
        [expected.shape, expected.scale, expected.log_likelihood]
    )
    for name, interval in expected.intervals().items():
        assert found["components"][0]["intervals"][name] == approx(interval)


@pytest.mark.parametrize(
    ("shape", "size", "pattern", "words"),
    [
        (3.0, 50, "wear-out", "wears out"),
        (0.5, 50, "early failures", "would add failures"),
        (1.0, 400, "random", "gains little"),
        (1.0, 8, "unclear", "cannot tell"),
    ],
)
def test_the_shape_is_put_into_words_by_its_whole_range(shape, size, pattern, words):
    found = result(failures(Weibull(shape, 1000).quantile((np.arange(size) + 0.5) / size)))
    assert found.data["components"][0]["pattern"] == pattern
    assert words in found.notes[1]


def test_the_best_distribution_is_pointed_out_and_can_be_chosen():
    table = failures(np.random.default_rng(2).lognormal(7, 0.8, 600), "Hours")
    weibull, best = result(table), result(table, distribution="best")
    assert any("clearly favour the lognormal" in warning for warning in weibull.warnings)
    assert any("strays from the data" in warning for warning in weibull.warnings)
    assert not best.warnings
    assert best.data["shape"] == weibull.data["shape"]
    scores = [each["aic"] for each in best.data["components"][0]["ranking"]]
    assert scores == sorted(scores)
    assert best.library_rows[0]["distribution"] == "lognormal"
    assert best.library_rows[0]["mean"] == approx(np.exp(7.32), rel=0.08)


def test_rank_regression_returns_the_line_that_the_points_lie_on(fit):
    found = fit(failures(Weibull(2.5, 900).quantile((np.arange(1, 21) - 0.3) / 20.4)), method="rank regression").json
    assert (found["shape"], found["scale"], found["components"][0]["r_squared"]) == approx((2.5, 900, 1))


@pytest.mark.parametrize("method", ["maximum likelihood", "rank regression"])
def test_early_failures_are_left_out_and_counted(method):
    worn = Weibull(3, 1000).quantile((np.arange(200) + 0.5) / 200)
    found = result(failures([1, 2, 3, 5, *worn]), early_age=10, method=method)
    assert (found.data["shape"], found.data["scale"]) == approx((3, 1000), rel=0.02)
    assert "4 early failures were left out" in found.notes[0]
    assert "without 4 early failures" in found.library_rows[0]["source"]


@pytest.mark.parametrize(
    ("heading", "settings", "hours"),
    [
        ("Age", {}, 1),
        ("Age (months)", {"hours_per_year": 3600}, 300),
        ("Age", {"age_unit": "yrs", "hours_per_year": 3600}, 3600),
        ("Minutes", {}, 1 / 60),
        ("km", {"hours_per_unit": 0.02}, 0.02),
    ],
)
def test_the_library_gets_operating_hours_with_doubt_and_source(heading, settings, hours):
    found = result(failures([30, 50, 60, 90], heading), component="Belt", profile="Busy", **settings)
    (row,) = found.library_rows
    assert (row["component"], row["profile"], row["distribution"]) == ("Belt", "Busy", "Weibull")
    assert (row["shape"], row["scale"]) == approx((found.data["shape"], found.data["scale"] * hours))
    assert row["doubt_first"] > row["doubt_second"] > 0
    assert row["source"] == "Maximum likelihood: 4 failures and 0 running in test data"


@pytest.mark.parametrize(("heading", "setting"), [("km", "hours_per_unit"), ("Age in years", "hours_per_year")])
def test_ages_in_another_unit_stay_out_of_the_library(heading, setting):
    found = result(failures([30, 50, 60, 90], heading))
    assert not found.library_rows
    assert setting in found.warnings[-1]


def test_a_known_shape_leaves_doubt_about_the_scale_alone():
    (row,) = result(FEW, known_shape=2).library_rows
    assert (row["doubt_first"], row["doubt_second"]) == approx((0, 1 / (2 * np.sqrt(5))), rel=1e-4)


def test_a_fit_goes_through_the_library_into_a_quote(tool, tmp_path):
    found = tool("fit", "--example", "--json", "--save-to-library", "library.xlsx").json
    (tmp_path / "parts.csv").write_text("Component,Positions,Unit price,CRT (months)\nDrive belt,10,50,2\n")
    options = ("--components", "parts.csv", "--library", "library.xlsx")
    (part,) = tool("quote", "--example", "--json", *options).json["components"]
    assert part["renewals_per_position"] == approx(renewals(Weibull(found["shape"], found["scale"]), 40_000))


@pytest.mark.parametrize(
    ("example", "truths"),
    [
        ("belts", [(2.5, 12_000)]),
        ("dates", [(2.8, 24_000), (2.8, 36_000), (0.7, 40_000)]),
        ("inspections", [(3, 11_000)]),
    ],
)
def test_examples_find_the_lives_that_they_were_drawn_from(tool, example, truths):
    found = tool("fit", "--example", example, "--json", "--set", "confidence=99%", "-o", "report.xlsx").json
    for part, truth in zip(found["components"], truths, strict=True):
        for name, value in zip(("shape", "scale"), truth, strict=True):
            assert part["intervals"][name][0] < value < part["intervals"][name][1]
    texts = [cell for sheet in openpyxl.load_workbook("report.xlsx") for row in sheet.values for cell in row]
    assert found["headline"] in texts


def test_the_probability_plot_is_a_straight_line_through_what_was_seen():
    found = analyse(ANALYSIS, example_inputs(ANALYSIS))
    line, points, _ = next(chart for chart in found.charts if chart.key == "probability").series
    assert np.polyfit(np.log(line.x), np.log(line.y), 1)[0] == approx(found.data["shape"])
    assert len(points.x) > 30
    assert np.median(np.log(points.y / (points.x / found.data["scale"]) ** found.data["shape"])) == approx(0, abs=0.15)
