import numpy as np
import pytest
from scipy import stats

from maintenance_tool import _limits
from support.inspection import HEADER, ids, parts, run_quote, write_csv

# Failures are a Poisson process of 5 a year, so every risk figure has a closed form.
POISSON = [[*HEADER[:4], "Renewals", "Renewals over"], ["Belt", 10, 140, 0, 0.5, 3750]]


@pytest.mark.parametrize(
    ("visits", "mean", "sd", "levels"),
    [(8, 206_060, 12_200, (190_600, 205_900, 221_900)), (0, 279_010, 17_100, (257_200, 278_700, 301_200))],
)
def test_the_spread_of_the_example(tool, visits, mean, sd, levels):
    answer = tool("quote", "--example", "--json", "--set", f"proposed_plan={visits}").json
    risk = answer["risk"]
    assert [risk[name] for name in ("mean", "p10", "p50", "p90")] == pytest.approx([mean, *levels], rel=0.004)
    assert (risk["sd"], risk["standard_error"]) == pytest.approx((sd, sd / 100), rel=0.025)
    assert sum(year["cost"]["mean"] for year in risk["years"]) == pytest.approx(risk["mean"])
    assert risk["availability"]["p10"] == pytest.approx(1 - 2 * risk["failures"]["p90"] / 40_000)
    assert ids(answer) == {"price.below_time_and_materials", "price.typical_site"}


def test_the_fee_of_the_example(tool):
    answer = tool("quote", "--example", "--json").json
    assert answer["price"]["fee"] == pytest.approx(10_820, rel=0.005)
    offers, years = answer["offers"], 40_000 / 3750
    assert offers["full_service"]["total"] == pytest.approx(answer["price"]["fee"] + 79_571 / years, abs=0.1)
    assert [offers[name]["total"] * years for name in ("call_outs_only", "inspections")] == pytest.approx(
        [279_012.0, 205_728.8], abs=0.05
    )


def test_the_seed_settles_the_figures(tool):
    first, again, other = (run_quote(tool, runs=200, seed=seed).json["risk"] for seed in (5, 5, 6))
    assert first == again
    assert first["mean"] != other["mean"]


def test_phases_service_age_and_discounting_agree_with_the_formula(tool):
    plan = write_csv("plan.csv", [["From year", "Inspections per year"], [1, 4], [3, 12]])
    settings = {"start_age_hours": 30_000, "horizon_years": 5.5, "discount_rate": "8%", "inflation_rate": "3%"}
    answer = run_quote(tool, None, "--typed-plan", plan, runs=3000, proposed_plan="typed", **settings).json
    assert answer["risk"]["mean"] == pytest.approx(answer["proposed"]["trmc"], rel=0.015)
    paid = [sum(year["costs"].values()) - year["costs"]["other"] for year in answer["years"][1:]]
    assert [year["cost"]["mean"] for year in answer["risk"]["years"]] == pytest.approx(paid, rel=0.06)


def test_a_formula_that_the_simulation_contradicts_is_warned_of(tool):
    early = [HEADER, ["Blade", 20, 900, 9, "Weibull", 4, 5000]]  # replaced with over half its life left
    answer = run_quote(tool, early, runs=300, method="formula").json
    assert answer["risk"]["mean"] > 1.3 * answer["proposed"]["trmc"]
    assert "formula.remedy" in ids(answer)


def test_a_gap_that_chance_explains_is_not_warned_of(tool):
    rare = [POISSON[0], ["Belt", 1, 140, 0, 0.02, 3750]]
    answer = run_quote(tool, rare, runs=100).json
    assert abs(answer["risk"]["mean"] / answer["proposed"]["trmc"] - 1) > 0.02
    assert answer["warnings"] == []


def test_doubt_widens_the_spread_and_raises_the_fee(tool):
    sure = run_quote(tool, runs=1500).json
    unsure = run_quote(tool, parts(life_low="70%", life_high="140%", crt_low=[1, 0.5, 0.25, 2]), runs=1500).json
    risk = unsure["risk"]
    assert risk["chance_alone"] == pytest.approx(sure["risk"]["chance_alone"], rel=1e-12)
    assert risk["doubt_share"] == pytest.approx(1 - (sure["risk"]["sd"] / risk["sd"]) ** 2)
    assert risk["doubt_share"] > 0.8 and sure["risk"]["doubt_share"] == 0
    assert unsure["price"]["fee"] > 1.05 * sure["price"]["fee"]
    assert ids(unsure) == {"price.typical_site"}


def test_a_fitted_lifetime_in_the_library_brings_its_doubt(tool):
    heads = ["Component", "Distribution", "Shape", "Scale", "Doubt in shape or mean", "Doubt in scale or SD"]
    library = write_csv("library.csv", [heads, ["Divert", "Weibull", 2, 26_600, 0.1, 0.3]])
    answer = run_quote(tool, [HEADER[:4], ["Divert", 45, 83, 1.5]], "--library", library, runs=500).json
    assert answer["risk"]["doubt_share"] > 0.7


def test_the_fee_the_loss_and_the_penalty_agree_with_closed_forms(tool):
    terms = {"supplier_cost_share": 0.8, "margin": 0.1, "confidence": 0.7, "contract_years": 3}
    price = run_quote(tool, POISSON, runs=40_000, proposed_plan=0, **terms).json["price"]
    failures = stats.poisson(15)
    assert price["fee"] == pytest.approx(failures.ppf(0.7) * 500 * 0.8 / 0.9 / 3)
    assert price["chance_of_loss"] == pytest.approx(failures.sf(failures.ppf(0.7) / 0.9), abs=0.006)

    guarantee = {"guaranteed_availability": 1 - 12 / 3750, "penalty_rate": 100}  # 6 failures a year are allowed
    guaranteed = run_quote(tool, POISSON, runs=40_000, proposed_plan=0, **terms, **guarantee).json["price"]
    excess = stats.poisson(5).expect(lambda count: np.maximum(count - 6, 0))
    assert guaranteed["expected_penalty"] == pytest.approx(100 * 2 * excess, rel=0.025)
    assert guaranteed["chance_of_guarantee"] == pytest.approx([stats.poisson.cdf(6, 5)] * 3, abs=0.008)
    assert guaranteed["fee"] > price["fee"]


def test_a_level_fee_has_the_present_value_of_the_inflating_cost(tool):
    idle = [POISSON[0], ["Belt", 1, 140, 0, 0, 3750]]
    settings = {"horizon_years": 2.5, "discount_rate": 0.1, "inflation_rate": 0.04, "proposed_plan": 2, "margin": 0}
    price = run_quote(tool, idle, runs=100, **settings).json["price"]
    spans, middles = np.array([1, 1, 0.5]), np.array([0.5, 1.5, 2.25])
    assert price["fee"] * spans @ 1.1**-middles == pytest.approx(0.75 * 2 * 960 * spans @ (1.04 / 1.1) ** middles)
    assert price["chance_of_loss"] == 0


def test_without_runs_there_is_no_risk_and_no_fee(tool):
    answer = run_quote(tool).json
    assert (answer["risk"], answer["price"], answer["offers"]["full_service"]["service"]) == (None, None, None)


def test_the_default_runs_give_way_to_the_limit(tool, monkeypatch):
    monkeypatch.setattr(_limits, "SIMULATED_EVENTS", 100_000)
    answer = run_quote(tool, runs="").json
    assert answer["risk"]["runs"] == 490
    assert "490 runs, not 10,000" in answer["warnings"][0]
    monkeypatch.setattr(_limits, "SIMULATED_EVENTS", 10_000)
    answer = run_quote(tool, runs="").json
    assert answer["risk"] is None and "no risk figures" in answer["warnings"][0]


@pytest.mark.parametrize("target", [{"target_availability": "99.7%"}, {"target_failures": 5.5}, {"target_failures": 0}])
def test_the_target_plan_is_the_cheapest_that_meets_it(tool, target):
    answer = run_quote(tool, proposed_plan="target", **target).json
    least, most = float("target_availability" in target) * 0.997, target.get("target_failures", np.inf) * 40_000 / 3750
    meeting = [row for row in answer["sweep"] if row["availability"] >= least and row["failures"] <= most]
    assert answer["proposed"]["trmc"] == min(row["trmc"] for row in meeting) > answer["best"]["trmc"]
    assert answer["target"]["met_by_proposed"]


def test_a_target_in_every_year_is_met_in_phases(tool):
    answer = run_quote(tool, proposed_plan="target", target_failures=5.5, target_applies="every year").json
    assert max(year["failures"] for year in answer["years"][:-1]) <= 5.5
    assert len(answer["proposed"]["phases"]) == 3
    fixed = run_quote(tool, proposed_plan="target", target_failures=5.5, target_applies="every year", phases=1).json
    assert answer["proposed"]["trmc"] < fixed["proposed"]["trmc"]


def test_a_target_out_of_reach_is_said_to_be(tool):
    settings = {"target_availability": "99.9%", "max_inspections": 12}
    answer = run_quote(tool, **settings).json
    assert answer["target_plan"] is None and not answer["target"]["met_by_proposed"]
    ran = run_quote(tool, proposed_plan="target", **settings)
    assert ran.code == 2
    assert "No plan of up to 12 inspections a year meets" in ran.err and "99.724% availability" in ran.err


def test_the_chance_of_meeting_a_target_in_each_year(tool):
    chance = run_quote(tool, POISSON, runs=20_000, horizon_years=3, target_failures=6, proposed_plan=2).json["target"]
    for plan in chance["chance"].values():
        assert plan["years"] == pytest.approx([stats.poisson.cdf(6, 5)] * 3, abs=0.01)
        assert plan["horizon"] == pytest.approx(stats.poisson.cdf(18, 15), abs=0.01)


def test_spares_follow_the_demand_and_each_parts_lead_time(tool):
    answer = run_quote(tool, parts(lead_time_weeks=[None, 26, None, None]), lead_time_weeks="").json
    assert [sum(each["demand"]) for each in answer["spares"]] == pytest.approx(
        [each["renewals"] for each in answer["components"]]
    )
    assert [each["stock"] is None for each in answer["spares"]] == [True, False, True, True]
    (belt,) = run_quote(tool, POISSON, lead_time_weeks=13, fill_rate="99%").json["spares"]
    in_lead_time = stats.poisson(5 * 13 * 7 / 365.25)
    assert belt["stock"] == belt["first_year_stock"] == in_lead_time.ppf(0.99) + 1
    assert belt["fill_rate"] == pytest.approx(in_lead_time.cdf(belt["stock"] - 1))
