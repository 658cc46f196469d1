"""The basic model through the command. The case is the PosiSorter of Stein (2009)."""

from pathlib import Path

import pytest

import maintenance_tool
from support.packages import parts_of

HEADER = "Component,Positions,Unit price,CRT (months),Distribution"
GIVEN = f"""{HEADER},Renewals,Renewals over (hours)
Divert,45,83,1.5,given,1.46,40000
Crossing,19,212,1.0,given,1.08,40000
Shoe,1170,17,0.5,given,0.10,40000
Merge,46,36,3.0,given,0.21,40000
"""
# Visits a year: TRMC and failures with the given renewals, then with Weibull lives.
SWEEP = {
    0: (301_656.9, 212.880, 279_012.0, 197.150), 4: (251_734.9, 144.030, 236_400.9, 133.838),
    6: (233_149.5, 114.435, 221_064.8, 106.705), 8: (214_564.1, 84.840, 205_728.8, 79.571),
    10: (217_659.7, 71.670, 210_199.3, 67.443), 12: (220_755.3, 58.500, 214_669.8, 55.315),
    24: (266_415.3, 0, 264_534.6, 0),
}  # fmt: skip


@pytest.fixture
def quote(tool):
    def run(*settings, **tables):
        options = [part for setting in ("runs=0", *settings) for part in ("--set", setting)]
        for name, text in tables.items():
            Path(f"{name}.csv").write_text(text)
            options += [f"--{name.replace('_', '-')}", f"{name}.csv"]
        return tool("quote", "--example", "--json", *options)

    return run


def money(amount):
    return pytest.approx(amount, abs=0.06)


def test_the_sweep(quote):
    given, weibull = quote(components=GIVEN).json, quote().json
    for visits, (*with_given, cost, failures) in SWEEP.items():
        for answer, expected in ((given, with_given), (weibull, (cost, failures))):
            row = answer["sweep"][visits]
            assert (row["inspections_per_year"], row["trmc"]) == (visits, money(expected[0]))
            assert row["failures"] == pytest.approx(expected[1], abs=6e-4)
            assert row["availability"] == pytest.approx(1 - 2 * row["failures"] / 40_000)
    assert given["best"]["inspections_per_year"] == weibull["best"]["inspections_per_year"] == 8
    per_position = [each["renewals_per_position"] for each in weibull["components"]]
    assert per_position == pytest.approx([1.3337714, 0.9187378, 0.0945547, 0.1966250], rel=1e-6)
    assert list(Path().glob("*.xlsx")) == []


def test_phases_age_and_discounting(quote):
    flexible = quote().json["flexible_plan"]
    assert flexible["trmc"] == money(203_431.2)
    assert [tuple(phase.values()) for phase in flexible["phases"]] == [(1, 1, 0), (2, 11, 8)]
    aged = quote("horizon_years=5", "start_age_hours=30000", "method=formula").json
    assert (aged["best"]["trmc"], aged["sweep"][4]["trmc"]) == (money(105_184.5), money(127_960.1))
    assert quote("discount_rate=8%").json["sweep"][8]["trmc"] == money(137_326.5)
    assert quote("discount_rate=0.05", "inflation_rate=5%").json["best"]["trmc"] == money(205_728.8)
    assert quote("horizon_years=5", components=GIVEN).json["sweep"][8]["trmc"] == money(100_576.9)


def test_the_user_chooses_the_proposal(quote):
    six = quote("proposed_plan=6").json
    assert (six["proposed"]["trmc"], six["cost_beyond_best"]) == (money(221_064.8), pytest.approx(15_336, abs=0.1))
    typed = quote("proposed_plan=typed", typed_plan="From year,Inspections per year\n2,8\n1,0\n").json
    assert typed["proposed"]["trmc"] == money(203_431.2)


def test_costs_built_up_from_rates_and_hours(quote):
    cleared = [f"{name}_cost=" for name in ("inspection", "preventive", "emergency", "downtime")]
    rates = "labour_rate=80 engineers=2 travel_hours=2 inspection_hours=4 preventive_hours=0.25 emergency_hours=1"
    built = quote(*cleared, *rates.split(), "emergency_rate_factor=150%", "downtime_rate=500").json
    assert built["best"]["trmc"] == money(205_728.8)
    longer = quote("downtime_hours=4").json["best"]
    assert (longer["trmc"], longer["availability"]) == (money(205_728.8), pytest.approx(1 - 4 * 79.571 / 40_000))


def test_cost_of_ownership_by_hand(quote):
    lines = "Cost line,Amount,When,Year\nPurchase,1000,once,0\nEnergy,100,yearly,\nResale,-300,at end,\n"
    answer = quote("horizon_years=1.5", "discount_rate=10%", "inflation_rate=2%", cost_lines=lines).json
    first, second = (1.02 / 1.1) ** 0.5, (1.02 / 1.1) ** 1.25
    total = answer["proposed"]["trmc"] + 1000 + 100 * (first + second / 2) - 300 * (1.02 / 1.1) ** 1.5
    assert answer["ownership"]["total"] == pytest.approx(total)
    assert sum(year["present_value"] for year in answer["years"]) == pytest.approx(total)
    assert answer["ownership"]["equivalent_annual_cost"] == pytest.approx(total / (1.1**-0.5 + 1.1**-1.25 / 2))


def test_lives_from_age_bands_and_the_library(quote):
    bands = "Component,From age,To age,Renewals\nBelt,0,10000,0.1\nBelt,10000,30000,0.6\n"
    ran = quote(components=f"{HEADER},Profile\nBelt,1,1,1,table,\nCrossing,1,1,1,,fast AND busy\n", age_bands=bands)
    belt, crossing = (each["renewals_per_position"] for each in ran.json["components"])
    assert belt == pytest.approx(0.1 + 0.6 + 0.3)
    assert crossing == pytest.approx(maintenance_tool.renewals(maintenance_tool.Weibull(2.73, 33_320), 40_000))
    assert "past the last age band of Belt" in ran.err
    assert "several profiles" in quote(components=f"{HEADER}\nCrossing,1,1,1,library\n").err


def test_units_of_time_and_money_change_no_decision(quote):
    def scaled(time, cash):
        rows = "".join(f"P{n},{9 * n},{40 * n * cash},{n / 2},gamma,{n},{9000 * time}\n" for n in (1, 2, 3))
        costs = (
            f"{name}_cost={cost * cash}"
            for name, cost in (("inspection", 960), ("preventive", 40), ("emergency", 360), ("downtime", 1000))
        )
        times = (f"hours_per_year={3750 * time}", f"horizon_hours={40_000 * time}")
        return quote(*costs, *times, components=f"{HEADER},Shape,Scale\n{rows}").json

    plain, other = scaled(1, 1), scaled(2, 1000)
    assert other["best"]["trmc"] == pytest.approx(plain["best"]["trmc"] * 1000)
    assert other["flexible_plan"]["phases"] == plain["flexible_plan"]["phases"]
    assert other["within_one_percent"] == plain["within_one_percent"]


@pytest.mark.parametrize(
    ("setting", "row", "warning"),
    [
        ("max_inspections=5", "A,900,1,1,exponential,9000", "maximum that was tried"),
        ("max_inspections=2", "A,1,1,1,exponential,8", "typed in years"),
        ("method=formula", "A,900,1,3,exponential,9000", "expects no failure at all"),
        ("phases=1", "A,1,1,90,exponential,9000", "CRT is longer than the mean life"),
    ],
)
def test_plausible_slips_get_a_warning(quote, setting, row, warning):
    ran = quote(setting, components=f"{HEADER},Mean\n{row}\n")
    assert warning in ran.err
    assert any(warning in each for each in ran.json["warnings"])


def test_all_faults_come_at_once(quote):
    rows = "A,1,1,1,weibul,2,9000\nB,-1,1,1-3,Weibull,2,9000\nb,1,,1,Weibull,2,\n"
    ran = quote("discount_rate=8", "horizon_years=5", "horizon_hours=40000", components=f"{HEADER},Shape,Scale\n{rows}")
    assert (ran.code, ran.out) == (2, "")
    for cause in (
        'Did you mean "Weibull"',
        "-1 is negative",
        'line 3 (B, CRT): "1-3"',
        "duplicate",
        "(b, Unit price)",
        "(b, Scale)",
        "If you meant 8%",
        "Clear one of the two",
    ):
        assert cause in ran.err


@pytest.mark.parametrize("setting", ["horizon_years=101", "horizon_hours=1e6", "max_inspections=366"])
def test_limits_are_named(quote, setting):
    ran = quote(setting)
    assert (ran.code, "100" in ran.err or "365" in ran.err) == (2, True)


def test_one_call_from_python(tmp_path):
    answer = maintenance_tool.quote(example=True, settings={"discount_rate": 0.08}, output=tmp_path / "q.xlsx")
    assert answer["sweep"][8]["trmc"] == money(137_326.5)
    assert (tmp_path / "q.xlsx").exists()
    with pytest.raises(maintenance_tool.InputError, match='Did you mean "downtime_cost"'):
        maintenance_tool.quote(example=True, settings={"downtime_costs": 1})


def test_a_fee_covers_at_least_the_mean_cost_of_rare_failures(quote):
    ran = quote("runs=10000", "contract_years=1", components=f"{HEADER},Mean\nGearbox,1,9000,1,exponential,400000\n")
    expected_cost = 0.75 * (9000 + 360) * 3750 / 400_000
    assert ran.json["price"]["fee"] == pytest.approx(expected_cost / 0.85, rel=0.3)
    assert ran.json["price"]["expected_margin"] == pytest.approx(0.15)
    assert "The fee covers the mean" in ran.err


def test_a_guarantee_that_will_be_missed_is_warned_of_but_not_to_the_customer(tool):
    ran = tool("quote", "--example", "--set", "guaranteed_availability=99.8%", "--internal", "ours.xlsx")
    assert "is kept with a chance of only" in ran.err
    for name, told in (("ours.xlsx", True), ("example-quote.xlsx", False)):
        assert any(b"chance of only" in part for part in parts_of(name).values()) == told
