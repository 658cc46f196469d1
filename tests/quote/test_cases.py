"""Small studies whose right values come from closed forms or separate simulations."""

from pathlib import Path

import pytest
from openpyxl import load_workbook

from support.inspection import ids

WEIBULL = "Component,Positions,Unit price,CRT (months),Distribution,Shape,Scale"
MEAN = "Component,Positions,Unit price,CRT (months),Distribution,Mean"
RATE = "Component,Positions,Unit price,CRT (months),Distribution,Renewals,Renewals over,CRT distribution"
GEARBOX, DRIVES = f"{WEIBULL}\nGearbox,30,8000,6,Weibull,3,21000", f"{MEAN}\nDrive,30,500,3,exponential,7500"
NO_PARTS = f"{MEAN}\nNothing,0,0,0,exponential,1000"
BELTS = f"{WEIBULL},Emergency cost,Replace every (years)\nBelt,10,100,0,gamma,2,1000,1900,"
STEIN = "inspection_cost=960 preventive_cost=40 emergency_cost=360 downtime_cost=1000 hours_per_year=3750"
MACHINES = """Machine,Hours per year,Age (hours),Inspection cost,Downtime cost,Flow share
Line 1,6000,24000,150,2000,100%
Line 2,3000,0,100,800,50%"""
SITE = f"""Machine,{WEIBULL},Replace every (years)
Line 1,Belt,8,300,0,Weibull,3,20000,2
Line 1,Bearing,40,60,2,Weibull,2,50000,
Line 2,Belt,4,300,0,Weibull,3,20000,2
Line 2,Bearing,20,60,2,Weibull,2,50000,"""
SITE_SETTINGS = (
    "horizon_years=6 inspection_cost=500 preventive_cost=40 emergency_cost=360 downtime_hours=2 "
    "current_inspections=2 max_inspections=8"
)


@pytest.fixture
def quote(tool):
    def run(settings, components=NO_PARTS, *more, **tables):
        basis = "runs=0 sensitivity_range=0 inspection_cost=100 preventive_cost=0 emergency_cost=0 downtime_cost=0"
        options = [f"--set={pair}" for pair in f"{basis} {settings}".split()]
        for name, text in {"components": components, **tables}.items():
            Path(f"{name}.csv").write_text(text)
            options += [f"--{name.replace('_', '-')}", f"{name}.csv"]
        return tool("quote", "--json", *options, *more)

    return run


def is_about(plan, cost, failures):
    return (plan["trmc"], plan["failures"]) == (
        pytest.approx(cost, rel=1e-3),
        pytest.approx(failures, rel=5e-3, abs=5e-3),
    )


def test_the_example_keeps_the_formula_and_has_an_exact_cost(tool):
    default, exact = (
        tool("quote", "--example", "--json", "--set=runs=0", f"--set=method={each}").json for each in ("", "exact")
    )
    assert (default["method"], default["best"]["trmc"]) == ("formula", pytest.approx(205_728.8, abs=0.05))
    assert (
        exact["method"] == "exact"
        and is_about(exact["sweep"][4], 236_646, 133.91)
        and is_about(exact["best"], 206_056, 79.75)
    )


def test_the_gearbox_loses_life_to_every_visit(quote):
    settings = f"{STEIN} horizon_years=8 downtime_cost=500 max_inspections=6"
    answer, forced = quote(settings, GEARBOX).json, quote(f"{settings} method=formula", GEARBOX).json
    assert (answer["method"], answer["best"]["inspections_per_year"]) == ("exact", 1)
    assert all(map(is_about, answer["sweep"], (313_778, 311_065, 321_217), (35.415, 17.271, 0.03)))
    assert (forced["method"], forced["best"]["trmc"]) == ("formula", pytest.approx(300_096, abs=1))
    assert any("-6.6%" in each and "but 1 a year is cheaper" in each for each in forced["warnings"])


def test_an_old_machine_starts_with_damage_showing(quote):
    rollers = f"{WEIBULL}\nRoller,200,150,3,Weibull,2.5,25000"
    answer = quote(
        f"{STEIN} horizon_years=2 start_age_hours=40000 current_inspections=1 max_inspections=4", rollers
    ).json
    assert is_about(answer["sweep"][4], 26_726, 4.178)


def test_a_new_part_can_fail_before_its_first_visit(quote):
    plan = quote(f"{STEIN} horizon_years=5 max_inspections=4", DRIVES).json["sweep"][4]
    assert (plan["trmc"], plan["failures"]) == pytest.approx((76_740.39, 10.46741), rel=1e-5)


@pytest.mark.parametrize(
    ("every", "visits", "cost", "failures"),
    [("", 0, 35_001.68, 17.5), (0.5, 2, 24_584.69, 7.5923), (1, 2, 28_279.43, 11.4397)],
)
def test_replacement_by_the_calendar(quote, every, visits, cost, failures):
    answer = quote("hours_per_year=1000 horizon_years=4 inspection_cost=300 max_inspections=2", f"{BELTS}{every}").json
    assert is_about(answer["sweep"][visits], cost, failures)


def test_an_overhaul_renews_its_parts_and_sets_the_peak_of_spares(quote):
    parts = f"{WEIBULL}\nDivert,45,83,1.5,Weibull,2,26600\nCrossing,19,212,1,Weibull,2.9,33560"
    settings = f"{STEIN} horizon_years=12 proposed_plan=4 max_inspections=4 lead_time_weeks=4"
    plain, overhauled = quote(settings, parts).json, quote(settings, parts, overhauls="Year,Cost\n7,5000").json
    assert is_about(plain["proposed"], 123_941, 48.515) and is_about(overhauled["proposed"], 113_447, 32.569)
    diverts = overhauled["spares"][0]
    assert (diverts["scheduled_peak"], diverts["stock_if_ordered_ahead"]) == (45, plain["spares"][0]["stock"])
    assert 43 <= diverts["stock"] <= 47
    (day,) = [each for each in overhauled["service_calendar"] if each["visit"] is None]
    assert (day["year"], day["parts"], day["work"]) == (7, pytest.approx(64), "Overhaul: renew all parts.")


@pytest.mark.parametrize(
    ("visits", "cost", "failures", "availability"),
    [
        (2, 92_516, [28.834, 1.965], 0.998289),
        (6, 61_919, [8.647, 0.322], 0.999502),
        (7, 66_322, [8.6, 0.321], 0.999504),
    ],
)
def test_a_site_of_two_lines(quote, visits, cost, failures, availability):
    answer = quote(f"{SITE_SETTINGS} proposed_plan={visits}", SITE, machines=MACHINES).json
    assert answer["best"]["inspections_per_year"] == 6 and is_about(answer["proposed"], cost, sum(failures))
    assert answer["proposed"]["availability"] == pytest.approx(availability, abs=3e-6)
    machines = answer["machines"]
    assert [each["failures"] for each in machines] == pytest.approx(failures, rel=5e-3, abs=2e-3)
    assert machines[1]["availability"] == pytest.approx(1 - 2 * machines[1]["failures"] / 18_000)
    assert sum(each["trmc"] for each in machines) + 6 * visits * 500 == pytest.approx(answer["proposed"]["trmc"])


def test_a_count_is_so_many_equal_machines(quote):
    parts = f"{WEIBULL},Inspection cost\nBearing,40,60,2,Weibull,2,50000,30"
    heads = "Machine,Count,Hours per year,Age (hours),Inspection cost,Flow share"
    settings = f"{SITE_SETTINGS} downtime_cost=900 lead_time_weeks=9"
    counted = quote(settings, parts, machines=f"{heads}\nLine,2,6000,9000,150,40%").json
    listed = quote(settings, parts, machines=f"{heads}\nA,,6000,9000,150,40%\nB,,6000,9000,150,40%").json
    figures = [[each["best"][name] for name in ("trmc", "failures", "availability")] for each in (counted, listed)]
    assert figures[0] == pytest.approx(figures[1]) and counted["spares"][0]["stock"] == listed["spares"][0]["stock"]


def test_a_data_sheets_life(quote):
    heads = "Component,Positions,Unit price,CRT,MTBF,L10,Shape,Distribution,Scale\n"
    sheets = heads + "A,9,1,1,30000,,2,,\nB,9,1,1,,20000,,,\nC,9,1,1,30000,,,,"
    typed = heads + "A,9,1,1,,,2,Weibull,33851.4\nB,9,1,1,,,1.5,Weibull,89655.7\nC,9,1,1,,,1,Weibull,30000"
    found = [quote(f"{STEIN} horizon_years=9 max_inspections=1", each).json["components"] for each in (typed, sheets)]
    assert [each["renewals"] for each in found[1]] == pytest.approx([each["renewals"] for each in found[0]], rel=1e-5)


def test_parts_with_no_life_are_listed_with_their_share(quote):
    library = "Component,Part number,Distribution,Mean\nOther name,X-1,exponential,9000"
    parts = (
        "Component,Part number,Assembly,Positions,Unit "
        "price,CRT\nBelt,X-1,Left,2,100,1\nBelt,X-1,Right,1,100,1\nCover,Y-2,,4,25,"
    )
    answer = quote("hours_per_year=3000 horizon_years=3 max_inspections=1", parts, library=library).json
    assert [(each["name"], each["share_of_value"]) for each in answer["parts_without_life"]] == [("Cover", 0.25)]
    assert "lifeless.warning" in ids(answer) and len(answer["components"]) == 2
    assert sum(answer["spares"][0]["demand"]) == pytest.approx(3, rel=0.05) and len(answer["spares"]) == 1


def test_todays_plan_has_its_own_rules(quote):
    settings = (
        "hours_per_year=1000 horizon_years=4 inspection_cost=300 max_inspections=2 current_inspections=2 "
        "proposed_plan=2"
    )
    answer = quote(settings, f"{BELTS.replace('(years)', '(years),Today: replace every')}0.5,1").json
    assert answer["saving"]["against_current"] == pytest.approx(28_279.43 - 24_584.69, rel=1e-3)


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"components": SITE.replace("Line 2,Belt", "Line 3,Belt")}, 'the Machines table has no "Line 3"'),
        ({"components": f"{WEIBULL},MTBF\nA,1,1,1,Weibull,2,9000,30000"}, "two lives that disagree"),
        ({"overhauls": "Year,Cost\n7,100"}, "past the horizon"),
        ({"overhauls": "Year,Component\n3,Gear"}, 'no component "Gear"'),
        ({"components": f"{RATE},Replace at age\nA,1,1,1,given,2,9000,,500"}, "a rule needs a distribution"),
        ({"machines": MACHINES.replace("6000", "")}, "Operating hours a year"),
    ],
)
def test_a_site_that_does_not_hold_together_is_refused(quote, tables, cause):
    ran = quote(SITE_SETTINGS, **{"components": SITE, "machines": MACHINES, **tables})
    assert ran.code == 2 and cause in ran.err


def test_the_stock_follows_parts_that_wear_out(quote):
    (lamps,) = quote(
        "hours_per_year=4000 horizon_years=3 lead_time_weeks=8", f"{WEIBULL}\nLamp,1000,50,0,Weibull,3,9000"
    ).json["spares"]
    assert (lamps["first_year_stock"], lamps["stock"]) == pytest.approx((35, 103), abs=1)


def test_a_plants_defects_on_one_row_are_a_poisson_stream(quote):
    settings = (
        "hours_per_year=8760 horizon_years=10 inspection_cost=400 preventive_cost=100 emergency_cost=1500 runs=1000"
    )
    answer = quote(settings, f"{RATE}\nDefects,1,0,1.2,given,36,8760,exponential").json
    assert answer["best"]["inspections_per_year"] == 22
    assert [answer["best"]["trmc"], answer["risk"]["mean"]] == pytest.approx([223_500] * 2, rel=0.01)


def test_visits_years_apart(quote):
    rail = f"{RATE},CRT SD,Detection\nRail length,2000,0,60,given,0.002,8760,gamma,36,70%"
    settings = "hours_per_year=8760 horizon_years=30 inspection_cost=30000 preventive_cost=2000 emergency_cost=25000"
    answer = quote(f"{settings} current_inspections=0.2", rail).json
    assert answer["headline"].startswith("Inspect every 2 years")
    assert (answer["best"]["inspections_per_year"], answer["best"]["trmc"] / 30) == (0.5, pytest.approx(36_543, abs=1))
    assert [each["years_apart"] for each in answer["rare_sweep"]] == [2, 3, 4, 5, 10]
    assert [each["inspections_per_year"] for each in answer["sweep"]] == list(range(53))
    assert [year["costs"]["inspection"] for year in answer["years"][1:5]] == [0, 30_000, 0, 30_000]
    assert answer["current"]["costs"]["inspection"] == 6 * 30_000


def test_a_value_at_the_end_falls_at_the_end(quote):
    lines = "Cost line,Amount,When,Year\nPurchase,100000,once,0\nUpkeep,5000,yearly,\nResale,-70000,at end,"
    ownership = quote("hours_per_year=4000 horizon_years=3 discount_rate=12%", cost_lines=lines).json["ownership"]
    assert (ownership["lines"][2]["present_value"], ownership["total"]) == pytest.approx((-49_825, 62_885), abs=1)


def test_long_repairs_get_a_warning(quote):
    answer = quote(
        "hours_per_year=8760 horizon_years=1 downtime_hours=12", f"{MEAN}\nUnit,1,100,0,exponential,200"
    ).json
    assert answer["proposed"]["availability"] == pytest.approx(0.94)
    assert "MTBF / (MTBF + MTTR) gives 94.34%" in answer["warnings"][0]


@pytest.mark.parametrize(("own_age", "warned"), [("", True), (2000, False)])
def test_a_calendar_rule_on_an_old_machine_asks_when_the_part_was_last_renewed(quote, own_age, warned):
    hoses = f"{WEIBULL},Replace every (years),Age\nHose,30,55,0,Weibull,4,40000,2,{own_age}"
    answer = quote("hours_per_year=5000 horizon_years=6 start_age_hours=60000 max_inspections=2", hoses).json
    assert ("slip.overdue_calendar" in ids(answer)) is warned


@pytest.mark.parametrize(
    ("rule", "value", "settings", "warning", "said"),
    [
        ("Replace at age (hours)", 12_000, "proposed_plan=0", "rules.no_visits", "on failure"),
        ("Replace at age (hours)", 1500, "proposed_plan=2", "rules.few_visits", "all, on every visit"),
        ("Replace at age (hours)", 2000, "proposed_plan=2", None, "each at 2,000 hours"),
        ("Replace every (years)", 0.25, "proposed_plan=1", "rules.few_visits", "all, on every visit"),
        ("Replace every (years)", 0.25, "proposed_plan=4", None, "all, every 3 months"),
        ("Replace every (years)", 0.25, "proposed_plan=0", None, "all, every 3 months"),
        ("Today: replace at age (hours)", 8000, "proposed_plan=2", "today.no_visits", ""),
    ],
)
def test_a_rule_that_the_visits_cannot_keep_is_not_promised(quote, rule, value, settings, warning, said):
    belt = f"{WEIBULL},{rule}\nBelt,1,100,1,Weibull,2,40000,{value}"
    answer = quote(f"hours_per_year=4000 horizon_years=6 max_inspections=4 {settings}", belt, "-o", "quote.xlsx").json
    found = {each for each in ids(answer) if each and each.startswith(("rules.", "today."))}
    assert warning in found if warning else not found
    assert not said or any(said in row for row in load_workbook("quote.xlsx")["Calendar"].values)
    assert ("calendar" in answer["headline"]) == ("every" in rule and settings == "proposed_plan=0")


def test_a_response_time_that_is_longer_than_one_parts_downtime_is_refused(quote):
    parts = f"{MEAN},Downtime of a failure (hours)\nMotor,2,1000,2,exponential,20000,12\nBelt,9,50,0,exponential,8000,4"
    ran = quote(
        "hours_per_year=4000 horizon_years=5 response_hours=8",
        parts,
        offers="Offer,Covers,Response time,Fee\nFast,all,2,1000",
    )
    assert ran.code == 2 and "longer than that of Belt" in ran.err


@pytest.mark.parametrize(
    ("settings", "warning"),
    [
        ("guaranteed_availability=99.99% runs=200", "price.guarantee"),
        ("guaranteed_availability=99.99%", "price.guarantee_above"),
        ("proposed_plan=0.5 contract_years=1", "offers.no_visit"),
    ],
)
def test_an_offer_that_cannot_be_kept_is_questioned_without_a_cost_share(quote, settings, warning):
    basis = "hours_per_year=4000 horizon_years=6 max_inspections=1 downtime_hours=4 fee=5000"
    assert warning in ids(quote(f"{basis} {settings}", DRIVES).json)


@pytest.mark.parametrize(("year", "warned"), [(3, True), (2, False)])
def test_a_calendar_that_falls_due_at_an_overhaul_is_questioned(quote, year, warned):
    belt = f"{WEIBULL},Replace every (years)\nBelt,10,1000,0,Weibull,3,800000,2"
    settings = "hours_per_year=4000 horizon_years=3 max_inspections=4 proposed_plan=4"
    assert ("rules.twice" in ids(quote(settings, belt, overhauls=f"Year\n{year}").json)) is warned


def test_the_bound_names_a_part_whose_imperfect_repair_kept_it_from_a_rule(quote):
    belt = f"{WEIBULL},Repair quality\nBelt,10,100,0,Weibull,3,8000,99%"
    settings = "hours_per_year=4000 horizon_years=5 max_inspections=2 proposed_plan=optimised emergency_cost=1400"
    assert "optimised.simulated" in ids(quote(settings, belt).json)


def test_a_second_file_for_one_table_is_pointed_out(quote):
    Path("first.csv").write_text(GEARBOX)
    ran = quote("hours_per_year=4000 horizon_years=2 max_inspections=1", DRIVES, "--components", "first.csv")
    assert ran.code == 0 and "components.csv is not used, only first.csv" in ran.err


def test_a_failed_spare_that_is_repaired_at_once(quote):
    pumps = f"{MEAN},Group size,Group needs,Repair at once\nPump,3,500,0,exponential,2000,3,2,yes"
    plan = quote("hours_per_year=8760 horizon_years=5 downtime_hours=36 proposed_plan=0 max_inspections=0", pumps).json[
        "proposed"
    ]
    assert (1 - plan["availability"], plan["failures"] / 5) == pytest.approx((0.00093, 0.45), rel=0.03)


def test_a_cost_line_with_its_own_escalation(quote):
    lines = "Cost line,Amount,When,Year,Escalation\nService contract,12000,yearly,,6%"
    answer = quote("hours_per_year=4000 horizon_years=10 discount_rate=8% inflation_rate=2%", cost_lines=lines).json
    assert answer["ownership"]["total"] == pytest.approx(109_450, abs=1)


@pytest.mark.parametrize(
    ("line", "warned"), [("Salvage value,1500", True), ("Salvage value,-1500", False), ("Disposal,1500", False)]
)
def test_income_typed_as_positive_gets_a_warning(quote, line, warned):
    answer = quote("hours_per_year=4000 horizon_years=8", cost_lines=f"Cost line,Amount,When\n{line},at end").json
    assert ("cost_lines.sign" in ids(answer)) == warned


def test_minimal_repair(quote):
    answer = quote(
        "hours_per_year=3000 horizon_years=1", f"{WEIBULL},Repair quality\nUnit,25,100,0,Weibull,2.6,1700,0%"
    ).json
    assert answer["proposed"]["failures"] == pytest.approx(109.5, abs=0.05)


def test_a_study_too_large_for_the_exact_method_says_how_far_off_it_may_be(quote, monkeypatch):
    settings, parts = (
        f"{STEIN} horizon_years=8 proposed_plan=2 max_inspections=12",
        f"{GEARBOX}\nSeal,30,80,2,Weibull,2,4000",
    )
    true = quote(settings, parts).json["proposed"]["trmc"]
    monkeypatch.setattr("maintenance_tool._limits.EXACT_CELLS", 300_000)
    answer = quote(settings, parts).json
    assert "method.too_large" in ids(answer)
    assert 0.001 * true < abs(answer["proposed"]["trmc"] - true) <= answer["left_to_formula"]["largest_error"] * 1.001
