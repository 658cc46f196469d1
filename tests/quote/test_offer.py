"""The price of a contract, and the document that offers it."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from openpyxl import load_workbook
from scipy import stats

from support.inspection import HEADER, ids, run_quote, write_csv
from support.office import converted, formula_differences, needs_libreoffice, recalculated
from support.packages import parts_of

RATE = [*HEADER[:4], "Renewals", "Renewals over"]
IDLE, POISSON = [RATE, ["Belt", 1, 140, 0, 0, 3750]], [RATE, ["Belt", 10, 140, 0, 0.5, 3750]]  # 5 failures a year
BY_HAND = {
    "proposed_plan": 4, "inspection_cost": 1000, "margin": 0.2, "inflation_rate": 0.03, "discount_rate": 0.08,
    "horizon_years": 5, "runs": 100,
}  # fmt: skip
OFFERS = [
    ["Offer", "Plan", "Covers", "Response time", "Extras a year", "Fee"],
    ["Bronze", 2, "Visits", 5, None, None],
    ["Silver", None, "visits + labour and Call outs", None, None, 9000],
    ["Gold", None, "all", 0.5, 1000, None],
]


def texts(book):
    return [str(cell) for sheet in book for row in sheet.values for cell in row if cell is not None]


def test_the_fee_by_year(tool):
    level, indexed = (run_quote(tool, IDLE, **BY_HAND, fee_indexation=rate).json["price"] for rate in ("", "3%"))
    assert level["fee_by_year"] == pytest.approx([4022.82] * 5, abs=0.005)
    assert [indexed["fee"], indexed["fee_by_year"][4]] == pytest.approx([3805.83, 4283.50], abs=0.005)
    assert indexed["offered_by_year"] == [3810, 3930, 4040, 4160, 4290]
    assert run_quote(tool, IDLE, **BY_HAND, price_step=250).json["price"]["offered_by_year"] == [4250] * 5


def test_a_typed_fee_gives_the_margin_and_the_chance_of_a_loss(tool):
    price = run_quote(tool, IDLE, **BY_HAND, fee=4000).json["price"]
    assert (price["margin"], price["chance_of_loss"], price["offered_by_year"][0]) == (
        pytest.approx(0.1954, abs=5e-5),
        0,
        4000,
    )
    risky = run_quote(tool, POISSON, proposed_plan=0, horizon_years=3, runs=20_000, fee=2100).json["price"]
    assert risky["chance_of_loss"] == pytest.approx(stats.poisson.sf(3 * 2100 / 375, 15), abs=0.01)


def test_the_fee_holds_each_years_capped_penalty(tool):
    terms = {"guaranteed_availability": 1 - 12 / 3750, "penalty_rate": 300, "penalty_cap": 1000, "horizon_years": 3}
    price = run_quote(tool, POISSON, proposed_plan=0, runs=20_000, **terms).json["price"]
    failures = np.random.default_rng(0).poisson(5, (200_000, 3))
    penalty = np.minimum(600 * np.maximum(failures - 6, 0), 1000).sum(axis=1)
    assert price["expected_penalty"] == pytest.approx(penalty.mean() / 3, rel=0.03)
    assert price["fee"] == pytest.approx(np.quantile(375 * failures.sum(axis=1) + penalty, 0.9) / 0.85 / 3, rel=0.015)


def test_under_warranty_call_outs_and_their_parts_are_free_and_outside_the_fee(tool):
    answer = run_quote(tool, POISSON, proposed_plan=0, horizon_years=5, warranty_years=2, runs=5000).json
    assert [year["costs"]["emergency"] for year in answer["years"][1:]] == pytest.approx([0, 0, 2500, 2500, 2500])
    assert answer["proposed"]["costs"]["downtime"] == pytest.approx(25_000)
    assert answer["price"]["expected_cost"] == pytest.approx(0.75 * 2500 * 3 / 5, rel=0.015)


def test_sites_that_differ_widen_the_risk_and_raise_the_fee(tool):
    typical, spread = (run_quote(tool, runs=10_000, site_spread=each).json for each in ("", 0.3))
    found = [*(spread["risk"][name] for name in ("p10", "p50", "p90")), spread["price"]["fee"]]
    assert found == pytest.approx([158_600, 205_800, 275_800, 12_540], rel=0.015)
    assert typical["price"]["at_usual_spread"]["fee"] == pytest.approx(12_540, rel=0.015)
    assert (ids(typical), ids(spread)) == ({"price.typical_site", "price.below_time_and_materials"}, set())
    assert typical["price"]["time_and_materials"] == pytest.approx(11_827, abs=1)


def test_the_suppliers_own_offers(tool):
    settings = {"proposed_plan": 4, "horizon_years": 3, "runs": 5000, "response_hours": 1}
    answer = run_quote(tool, POISSON, "--offers", write_csv("offers.csv", OFFERS), **settings).json
    bronze, silver, gold = answer["offers"].values()
    assert [each["own_costs"] for each in (bronze, silver, gold)] == pytest.approx([15_000, 5000, 3750])
    assert gold["availability"] == pytest.approx(1 - 5 * 1.5 / 3750)
    assert bronze["service"] == pytest.approx(2 * 960 * 0.75 / 0.85 + 5 * 500)
    assert silver["service"] == pytest.approx(9000 + 5 * 140)
    assert answer["price"]["fee"] == gold["price"]["fee"] and gold["price"]["time_and_materials"] == pytest.approx(
        3840 + 2500 + 1000
    )


@pytest.mark.parametrize(
    ("row", "settings", "cause"),
    [
        (["A", None, "visits + coffee"], {}, '"coffee" is nothing to cover'),
        (["A", "often", "all"], {}, '"often" is not a plan'),
        (["A", None, "all", 4], {"downtime_hours": ""}, "a response time changes the Downtime"),
        (["A", None, "none", None, None, 500], {}, "covers nothing"),
        (["A", None, "all"], {"supplier_cost_share": ""}, "Enter a Fee for A"),
        (["A", None, "all"], {"annexes": "costs, rsik"}, 'Did you mean "risk"'),
        (["A", None, "all"], {"language": "tlh"}, 'no language "tlh"'),
        (["A", None, "all"], {"penalty_cap": 5}, "Enter the penalty"),
    ],
)
def test_terms_that_make_no_sense_are_refused(tool, row, settings, cause):
    ran = run_quote(tool, None, "--offers", write_csv("offers.csv", [OFFERS[0], (row + [None] * 6)[:6]]), **settings)
    assert ran.code == 2 and cause in ran.err


@pytest.mark.parametrize("margin", [0.11, 0.17, 0.23])
def test_the_margin_cannot_be_worked_back_from_the_customers_file(tool, margin):
    """The cost behind a fee is a sum of round prices, so only the true margin makes an exact fee round again."""
    price = run_quote(tool, None, "-o", "quote.xlsx", runs=500, margin=margin, horizon_years=10).json["price"]

    def margins_behind(fee):
        return [
            whole / 100
            for whole in range(1, 60)
            if abs((cost := fee * 10 * (1 - whole / 100) / 0.75 * 10) - round(cost)) < 1e-4
        ]

    assert margin in margins_behind(price["fee"]) and len(margins_behind(price["fee"])) < 6
    assert len(margins_behind(price["offered_by_year"][0])) > 15 or margin not in margins_behind(
        price["offered_by_year"][0]
    )
    content = b" ".join(parts_of("quote.xlsx").values())
    numbers = np.array([float(each) for each in re.findall(rb"\d+\.?\d*", content)])
    secrets = [price[name] * years for name in ("fee", "expected_cost", "covered_cost") for years in (1, 10)]
    assert not [
        each for each in (*secrets, price["expected_margin"]) if np.isclose(numbers, each, rtol=2e-6, atol=0).any()
    ]
    assert price["offered_by_year"][0] in numbers


@pytest.mark.parametrize("annexes", ["none", "costs, calendar, risk, spares, assumptions"])
def test_lifetimes_and_method_can_be_withheld(tool, annexes):
    settings = {
        "runs": 100,
        "sensitivity_range": 0.2,
        "what_if_rows": "Divert: Scale = 26600",
        "strategy_advice": "yes",
    }
    secrets = re.compile(rb"(?i)weibull|stein|>(26,?600|33,?560|340,?000|137,?000)<|\bCRTs?\b|formula of|Method")
    for chosen, told in ((annexes, False), ("method", True)):
        run_quote(tool, None, "-o", "quote.xlsx", annexes=chosen, **settings)
        assert any(secrets.search(part) for part in parts_of("quote.xlsx").values()) == told
        book = load_workbook("quote.xlsx")
        assert ("Events" in book) == any(text.startswith("=") for text in texts(book)) == ("assumptions" in chosen)


def test_with_no_plan_for_today_page_one_claims_no_saving(tool):
    run_quote(tool, None, "-o", "quote.xlsx", runs=100, current_inspections="", proposed_plan=52)
    page = load_workbook("quote.xlsx", data_only=True)["Quote"]
    assert not [text for text in texts([page]) if re.search("less than|cheaper|saving", text)]
    shares = [cell.value for row in page.iter_rows() for cell in row if cell.number_format == "0.000%" and cell.value]
    assert max(shares) == 0.99999


def test_the_guarantee_says_how_many_hours_it_allows(tool):
    tool("quote", "--example", "--set=guaranteed_availability=99.6%", "--set=runs=100", "-o", "offer.xlsx")
    assert any("That allows 15 lost hours in 3,750." in text for text in texts(load_workbook("offer.xlsx")))


@needs_libreoffice
def test_a_whole_site_is_signed_on_page_two_and_recalculates_to_the_same_figures(tool):
    tool("templates", ".")
    template = load_workbook("quote-template.xlsx")
    for number in range(12):
        template["Style"].append(["Terms", f"{number}. " + "A long term of the company. " * 20])
    template.save("long.xlsx")
    quick = ("quote", "--example", "site", "--set=runs=100", "--set=max_inspections=2", "--set=sensitivity_range=0")
    tool(*quick, "-o", "site.xlsx")
    tool(
        *quick,
        "--set=proposed_plan=2",
        "--set=horizon_years=30",
        "--set=contract_years=30",
        "--set=annexes=none",
        "--template",
        "long.xlsx",
        "-o",
        "terms.xlsx",
    )
    for pdf in converted([Path("site.xlsx"), Path("terms.xlsx")], "pdf"):
        first, second, *_ = subprocess.run(["pdftotext", pdf, "-"], capture_output=True, text=True).stdout.split("\f")
        assert "The offers side by side" in first and "Expected availability" in first and "Conditions" not in first
        assert "Fee by year" in second and "name, date and signature" in second
    assert formula_differences("site.xlsx", *recalculated("site.xlsx", {}))[0] == []
