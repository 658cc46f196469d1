import numpy as np
import pytest

from support.inspection import HEADER, PARTS, parts, run_quote, write_csv

COSTS = {
    "inspection_cost": 960,
    "preventive_cost": 40,
    "emergency_cost": 360,
    "downtime_cost": 1000,
    "monitor_trip_cost": 90,
}
COLUMNS = {"unit_price": 2, "crt_months": 3, "life": 6}

# Stein (2009), Table 8: by scale and CRT, a row for shapes 1, 1.5 and 2, at 0, 4 and 6 inspections a year.
PUBLISHED = {
    (25_000, 1): [[90063, 88330, 87463], [84841, 84484, 84305], [81314, 81886, 82172]],
    (25_000, 2): [[90063, 64603, 51873], [84841, 62133, 50779], [81314, 60465, 50040]],
    (50_000, 1): [[43370, 53940, 59226], [34144, 47146, 53646], [28744, 43168, 50381]],
    (50_000, 2): [[43370, 42517, 42091], [34144, 38154, 40158], [28744, 35599, 39027]],
}


def changed_quote(tool, table, swing, factor, **settings):
    """The quote with one input of the tornado changed by hand."""
    rows = [list(row) for row in table]
    if swing["input"] in COSTS:
        settings[swing["input"]] = COSTS[swing["input"]] * factor
    else:
        for row in rows[1:]:
            row[COLUMNS[swing["input"]]] *= factor if swing["component"] in (None, row[0]) else 1
    return run_quote(tool, rows, **settings).json


@pytest.mark.parametrize(
    ("table", "settings"),
    [
        (parts(), {}),
        (
            parts(crt_distribution="exponential", cleaning_factor=1.2, monitored=[0.3, 0, 0, 0]),
            {"monitor_trip_cost": 90, "preventive_stop_hours": 0.1, "discount_rate": 0.05},
        ),
    ],
)
@pytest.mark.slow
def test_every_bar_and_switch_agrees_with_a_quote_changed_by_hand(tool, table, settings):
    settings = {**settings, "max_inspections": 26, "proposed_plan": 6, "phases": 1, "method": "formula"}
    answer = run_quote(tool, table, sensitivity_range="20%", **settings).json
    best, swings = answer["best"]["inspections_per_year"], answer["sensitivity"]
    widths = [abs(swing["trmc_if_higher"] - swing["trmc_if_lower"]) for swing in swings]
    assert len(swings) == 15 + ("monitor_trip_cost" in settings) and widths[0] == max(widths)
    for swing in swings:
        lower = changed_quote(tool, table, swing, 0.8, **settings)["proposed"]["trmc"]
        assert swing["trmc_if_lower"] == pytest.approx(lower, rel=1e-6)
        for side, outwards in (("switch_below", 0.998), ("switch_above", 1.002)):
            switch = swing[side]
            factors = (
                [switch["factor"] / outwards, switch["factor"] * outwards] if switch else [4 ** np.sign(outwards - 1)]
            )
            found = [changed_quote(tool, table, swing, each, **settings)["best"] for each in factors]
            expected = [best, switch["inspections_per_year"]] if switch else [best]
            assert [each["inspections_per_year"] for each in found] == expected, swing


def test_bars_of_simulated_parts_are_simulated_too(tool):
    """A call-out that hardly ever finds anything leaves the formulas true."""
    settings = {"sensitivity_range": "20%", "max_inspections": 1, "proposed_plan": 4, "horizon_years": 5}
    exact, simulated = (
        run_quote(tool, [HEADER, *PARTS[:2]], opportunistic_detection=chance, runs=1000, **settings).json
        for chance in (0, 1e-9)
    )

    def widths(answer):
        return {(s["input"], s["component"]): s["trmc_if_higher"] - s["trmc_if_lower"] for s in answer["sensitivity"]}

    assert widths(simulated) == pytest.approx(widths(exact), rel=0.15)
    assert {each["input"] for each in simulated["sensitivity"] if not each["searched"]} == {"life", "crt_months"}


@pytest.mark.parametrize(("scale", "crt"), PUBLISHED)
def test_the_thesis_test_bed(tool, scale, crt):
    """The thesis counts 11 years of visits, and its renewals run high."""
    table = write_csv("bed.csv", [HEADER, ["Part", 50, 200, crt, "Weibull", 2, scale]])
    years = ("--set", f"hours_per_year={40_000 / 11}", "--set", "runs=0")
    found = tool("quote", "--example", "test-bed", "--json", "--components", table, *years).json["what_if"]
    assert np.array(found["trmc"]) == pytest.approx(np.array(PUBLISHED[scale, crt]), rel=0.062)
    assert found["failures"][0][0] == pytest.approx(50 * 40_000 / scale)


def test_each_cell_is_the_quote_with_those_two_values(tool):
    built_up = {"downtime_cost": "", "downtime_rate": 500}
    axes = {"what_if_rows": "Downtime rate = 100; 2,000.5", "what_if_columns": "shoe: life = 50%, 200%"}
    found = run_quote(tool, **built_up, **axes).json["what_if"]
    assert found["columns"] == {"input": "life", "component": "Shoe", "values": [0.5, 2]}
    for row, rate in enumerate((100, 2000.5)):
        for column, factor in enumerate((0.5, 2)):
            swing = {"input": "life", "component": "Shoe"}
            best = changed_quote(tool, parts(), swing, factor, downtime_cost=2 * rate, method="formula")["best"]
            cell = [found[name][row][column] for name in ("trmc", "failures", "best_inspections")]
            assert cell == pytest.approx([best["trmc"], best["failures"], best["inspections_per_year"]])


def test_one_input_alone_and_columns_that_the_table_lacks(tool):
    assert run_quote(tool, what_if_rows="horizon_years = 5", start_age_hours=30_000, method="formula").json["what_if"][
        "trmc"
    ] == [[pytest.approx(105_184.5, abs=0.05)]]
    found = run_quote(tool, what_if_rows="Detection = 80%; 100%", what_if_columns="inspections = 8").json["what_if"]
    assert np.ravel(found["trmc"]) == pytest.approx([234_859.2, 205_728.8], abs=0.05)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("downtime_cost", "no values are given"),
        ("downtme_cost = 1; 2", 'Did you mean "downtime_cost"'),
        ("margin = 10%; 20%", "is not a number that the cost depends on"),
        ("Belt: CRT = 1; 2", 'no component "Belt"'),
        ("Divert: Mean = 1000", "no Mean is typed"),
        ("downtime_cost = 500, 1,000", "semicolons"),
        ("downtime_cost = 1; -2", "at least 0"),
        ("downtime_cost = " + ";".join(map(str, range(21))), "limit of 20"),
        ("inspections = 1; 2", "the same input"),
        ("hours_per_year = 100", "with Operating hours a year 100"),
    ],
)
def test_a_bad_axis_is_refused_with_its_cause(tool, rows, message):
    ran = run_quote(tool, what_if_rows=rows, what_if_columns="inspections = 4; 8")
    assert ran.code == 2 and message in ran.err


@pytest.mark.parametrize(
    ("rows", "message"), [("labour_rate = 80; 90", "changes nothing"), ("downtime_cost = 9000", "most that was tried")]
)
def test_a_table_that_may_mislead_gets_a_warning(tool, rows, message):
    (warning,) = run_quote(tool, what_if_rows=rows, max_inspections=20).json["warnings"]
    assert message in warning
