"""Users' own designs, curves, errors and measurements."""

import csv

import numpy as np
import pytest
from openpyxl import Workbook

PUMP = {
    "Design": "Pump", "Price": 1000, "Salvage": 100, "Failure cost": 3000, "Running cost": 0.05,
    "Distribution": "Weibull", "Shape": 3, "Scale": 20_000, "Final cost factor": 2, "Wear exponent": 2,
}  # fmt: skip
NO_LIFE = {"Distribution": "", "Shape": "", "Scale": ""}
ERRORS = [("Error", "Share"), (-0.1, 0.2), (0, 0.7), (0.1, 0.1)]
POINTS = ("Design", "Life used", "Wear", "Cost factor")


@pytest.fixture
def run(tool):
    """Runs the command on pumps that differ from PUMP in the given ways. Other keywords are tables or settings."""

    def run(*changes, flags=("--json",), **given):
        designs = [{**PUMP, **change} for change in changes or [{}]]
        header = list({name: None for design in designs for name in design})
        given = {"designs": [header, *([each.get(name) for name in header] for each in designs)], **given}
        arguments = []
        for name, value in {"inspection_cost": 40, **given}.items():
            if isinstance(value, list):
                with open(f"{name}.csv", "w", newline="") as file:
                    csv.writer(file).writerows(value)
                arguments += ["--" + name.replace("_", "-"), f"{name}.csv"]
            else:
                arguments += ["--set", f"{name}={value}"]
        return tool("lifecycle", *arguments, *flags)

    return run


def measured(rows=60):
    rng = np.random.default_rng(3)
    wear = rng.integers(2, 6, rows) / 10
    return [["Wear", "Gap"], *([each, round(10 * each + rng.normal(0, 0.5), 2)] for each in wear.tolist())]


@pytest.mark.parametrize(("use", "money"), [(1e-4, 1), (1, 1e5)])
def test_units_of_use_and_money_change_no_decision(run, use, money):
    def decide(use, money):
        pump = {"Salvage": 100 * money, "Failure cost": 3000 * money, "Running cost": 0.05 * money / use}
        found = run(
            {**pump, "Price": 1000 * money, "Scale": 20_000 * use},
            {**pump, "Design": "Premium", "Price": 1500 * money, "Scale": 30_000 * use},
            reading_errors=ERRORS, inspection_cost=40 * money, use_per_year=4000 * use, discount_rate="8%",
        ).json  # fmt: skip
        best, premium = found["best"], found["designs"][1]["fair"]
        uses = (best["interval"], premium["periodic"]["age"], premium["break_even_use"]["use_per_year"])
        amounts = (best["annual_cost"], premium["break_even_inspection_cost"])
        scaled = (*(each / use for each in uses), *(each / money for each in amounts))
        return best["wear_limit"], found["designs"][1]["saving"], *scaled

    assert decide(use, money) == pytest.approx(decide(1, 1), rel=1e-6)


def test_points_give_what_their_formula_gives(run):
    formula = {"Wear onset": 0.3, "Wear exponent": 1, "Cost onset": 0.5, "Final cost factor": 4}
    points = [POINTS, ("", 1, "", 4), ("", 0.5, "", 1), ("", 0.9, 0.1, ""), ("pump", 0.3, 0, "")]
    expected = run(formula, reading_errors=ERRORS).json["best"]
    found = run(curve_points=points, reading_errors=ERRORS).json
    assert found["best"]["cost_rate"] == pytest.approx(expected["cost_rate"])
    assert found["best"]["wear_limit"] == expected["wear_limit"]
    assert any("follows the Curve points" in warning for warning in found["warnings"])


def test_a_life_comes_from_the_library(run):
    library = [("Component", "Distribution", "Shape", "Scale"), ("Pump", "Weibull", 3, 20_000)]
    assert run(NO_LIFE, library=library).json["best"] == run().json["best"]
    assert "kept in operating hours" in run(NO_LIFE, library=library, use_unit="km").err


def test_any_number_of_designs(run):
    found = run({"Design": "Dear", "Price": 1200}, {}, {"Design": "Long", "Scale": 60_000}).json
    wins = [each["fair"]["break_even_use"] and each["fair"]["break_even_use"]["wins"] for each in found["designs"]]
    assert (found["best"]["design"], wins) == ("Long", ["never", None, "always"])


@pytest.mark.parametrize(
    ("change", "policy", "opening"),
    [
        ({}, "periodic", "Replace at "),
        ({"Shape": 1, "Final cost factor": 1}, "run_to_failure", "Run to failure: "),
    ],
)
def test_a_dear_inspection_is_not_advised(run, change, policy, opening):
    found = run(change, inspection_cost=5000, flags=("--json", "-o", "report.xlsx")).json
    assert found["best"]["policy"] == policy
    assert found["headline"].startswith(opening)
    assert 0 < found["designs"][0]["fair"]["break_even_inspection_cost"] < 5000


def test_guesses_and_bounds_are_told(run):
    told = run({"Wear exponent": ""}, inspection_cost=0).err
    assert "every inspection is taken to be right" in told
    assert "No wear curve is given for Pump" in told
    assert "the shortest that is tried" in told


def test_errors_too_wide_for_the_simple_model_leave_it_out(run):
    found = run(reading_errors=[("Error", "Share"), (0, 0.99), (0.9, 0.01)], flags=("--json", "-o", "r.xlsx")).json
    assert found["designs"][0]["simple"]["wear_limit"] is None
    assert found["best"]["policy"] == "wear_limit"


def test_held_out_rows_never_reach_the_fit(run):
    header, *rows = measured()

    def fit(shift):
        table = [[wear, gap + shift * (at < 20), "yes" if at < 20 else ""] for at, (wear, gap) in enumerate(rows)]
        return run(measurements=[[*header, "Held out"], *table]).json

    fair, spoilt = fit(0), fit(3)
    assert fair["prediction"]["coefficients"] == spoilt["prediction"]["coefficients"]
    assert fair["prediction"]["accuracy"] > spoilt["prediction"]["accuracy"]
    assert any("only 20 held-out units" in warning for warning in fair["warnings"])


def test_a_measurement_typed_with_its_unit_is_not_dropped_in_silence(run):
    header, *rows = measured()
    found = run(measurements=[[*header, "Rise"], *([*row, f"{at} mm"] for at, row in enumerate(rows))]).json
    assert list(found["prediction"]["coefficients"]) == ["Gap"]
    assert any('hold text: "Rise"' in warning for warning in found["warnings"])


def test_constant_measurements_are_left_out_together_and_every_unit_is_accounted_for(run):
    header, *rows = measured()
    plain = run(measurements=[header, *rows, [None, 3]]).json
    found = run(measurements=[[*header, "Volts", "Bar"], *([*row, 24, 0] for row in [*rows, [None, 3]])]).json
    assert found["prediction"] == plain["prediction"]
    assert any('same value: "Volts" and "Bar"' in warning for warning in found["warnings"])
    assert "1 measurement of 61 units (42 fitted, 18 held out to test, 1 to predict); none left" in found["how_read"]


def test_a_fault_in_a_workbook_names_its_cell(tool):
    book = Workbook()
    book.active.title = "Errors"
    for row in [("Error", "Share"), (0, 0.7), (0.1, 0.2)]:
        book.active.append(row)
    book.save("errors.xlsx")
    ran = tool("lifecycle", "--example", "--json", "--reading-errors", "errors.xlsx")
    assert ran.code == 2
    assert "Errors!B3 (Share): the shares of this case add up to 90%" in ran.err


@pytest.mark.parametrize(
    ("changes", "given", "message"),
    [
        ([{"Price": -5}], {}, "line 2 (Pump, Price): -5 is negative"),
        ([{"Running cost": -1}], {}, "(Pump, Running cost): -1 is negative"),
        ([{"Salvage": 1000}], {}, "(Pump, Salvage): the salvage repays"),
        ([{"Price": 0, "Salvage": 0}], {}, "a replacement costs nothing"),
        ([{}, {"Design": "pump"}], {}, "line 3 (pump, Design): an earlier design"),
        ([{"Shape": 0.002}], {}, "over the limit of 2 times its mean"),
        ([NO_LIFE], {}, "the lifetime library has no"),
        ([{"Final cost factor": "", "Cost onset": 0.5}], {}, "not by how much"),
        ([{"Mean (years)": 3}], {}, "is not in hours"),
        ([{"Design": f"No {at}"} for at in range(101)], {}, "limit of 100 rows"),
        ([], {"inspection_cost": -1}, "(Inspection cost): -1 is negative"),
        ([], {"wear_limit": 0}, "(Wear limit): 0 is not allowed"),
        ([], {"wear_limit": 1}, "(Wear limit): 1 means 100%"),
        ([], {"interval": 0.5}, "limit of 1,000 inspections"),
        ([], {"discount_rate": "8%"}, "discounting needs the use"),
        ([], {"use_per_year": 2}, "limit of 1,000 years"),
        ([], {"error_case": "Nope"}, 'there is no case "Nope"'),
        ([], {"error_case": "predicted"}, "the Measurements table is empty"),
        ([], {"bad_called_bad": 3}, "needs all four counts"),
        ([], {"reading_errors": [*ERRORS, (0.1, 0)]}, "line 5 (Error): this case has this error twice"),
        ([], {"reading_errors": [("Error", "Share"), (2, 1)]}, "(Error): 2 means 200%"),
        ([], {"reading_errors": [("Case", "Error", "Share"), ("A", 0, 1), ("", 0.1, 0)]}, "the case is missing"),
        ([], {"reading_errors": [("Case", "Error", "Share"), ("Perfect", 0.1, 1)]}, "kept for readings without"),
        ([], {"curve_points": [POINTS, ("", 0.4, 0.5, ""), ("", 0.6, 0.3, "")]}, "line 3 (Wear): wear cannot fall"),
        ([], {"curve_points": [POINTS, ("", 0.4, 0.2, ""), ("", 0.4, 0.3, "")]}, "already has a point here"),
        ([], {"curve_points": [POINTS, ("", 1, 0.8, "")]}, "wear reaches 100% at failure"),
        ([], {"curve_points": [POINTS, ("", 0, "", 2), ("", 1, "", 3)]}, "this is a new unit"),
        ([], {"curve_points": [POINTS, ("", 0.8, "", 2)]}, "stops short of failure"),
        ([], {"curve_points": [POINTS, ("Pumps", 0.5, 0.2, "")]}, 'Did you mean "Pump"?'),
        ([], {"measurements": measured(12)}, "Add units"),
        ([], {"measurements": [*measured(), [0.3, ""]]}, "line 62 (Gap): the measurement is missing"),
        ([], {"measurements": [["Wear", "Gap"], *([0.3, gap] for gap in range(60))]}, "at one stage of wear"),
        (
            [],
            {"measurements": [["Wear", "Gap"], *([wear, 4] for wear, _ in measured()[1:])]},
            "(Gap): this measurement",
        ),
        ([], {"measurements": [row[:1] for row in measured()]}, "has no measurements"),
    ],
)
def test_bad_input_is_named(run, changes, given, message):
    ran = run(*changes, **given)
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err
