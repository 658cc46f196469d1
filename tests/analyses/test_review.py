"""The review of a running contract, against sites that are simulated plainly."""

from dataclasses import replace
from datetime import date
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from openpyxl import load_workbook

from maintenance_tool import InputError
from maintenance_tool._analyses.analysis import analyse, example_inputs, override
from maintenance_tool._analyses.quote import ANALYSIS as QUOTE
from maintenance_tool._analyses.review.reading import read_running
from maintenance_tool._analyses.review.result import review_contract
from maintenance_tool._errors import Place
from maintenance_tool._inputs.checked import no_progress
from maintenance_tool._inputs.raw import Grid
from support.inspection import HEADER as COMPONENTS
from support.inspection import PARTS, write_csv
from support.portfolio import study
from support.running_sites import HEADER, START, issued, order_lines, with_orders, work, worn_parts

FEE, SHARE, VISITS = 12_000, 0.75, 8 * 960


@cache
def contract(**settings):
    return issued(**{"runs": 0, "fee": FEE, **settings})[0]


@pytest.fixture(scope="module")
def whole_site():
    """Several machines, with rules, monitors, an overhaul, indexation and a guarantee."""
    raw = example_inputs(QUOTE, "site")
    settings = {"contract_start": START, "runs": 2000, "sensitivity_range": 0, "site_spread": 0.2}
    override(QUOTE, raw, [(name, value, Place()) for name, value in settings.items()])
    result = analyse(QUOTE, raw)
    raw.tables["issued"] = Grid.of(result.detail.issue.version.rows(), "issued")
    return raw, result.data


def site(years, lives=1.0, crts=1.0, seed=1):
    return worn_parts(np.random.default_rng(seed), years, 8, lives, crts)


def reviewed(worn, years, quote=None, **settings):
    return review_contract(with_orders(quote or contract(), order_lines("Plant", *worn), years, **settings)).as_json()


def test_the_orders_and_the_band_by_year_and_component():
    time, component, failed = worn = site(2.6)
    data = reviewed(worn, 2.6)
    rng = np.random.default_rng(2)
    others = [worn_parts(rng, 2.6, 8) for _ in range(1500)]
    assert [each["share"] for each in data["years"]] == pytest.approx([1, 1, 0.6], abs=0.003)
    for year, row in enumerate(data["years"]):
        now = time.astype(int) == year
        assert row["work"]["actual"] == pytest.approx(work(component, failed)[now].sum())
        assert (row["parts"]["actual"], row["call_outs"]["actual"]) == (now.sum(), failed[now].sum())
        plain = [work(c, f)[t.astype(int) == year].sum() for t, c, f in others]
        assert row["work"]["expected"] == pytest.approx(np.mean(plain), rel=0.05)
        assert [row["work"]["p10"], row["work"]["p90"]] == pytest.approx(np.quantile(plain, [0.1, 0.9]), abs=200)
        for at, each in enumerate(data["components"]):
            assert each["years"][year]["actual"] == (now & (component == at)).sum()
            mean = np.mean([((t.astype(int) == year) & (c == at)).sum() for t, c, _ in others])
            assert each["years"][year]["expected"] == pytest.approx(mean, rel=0.05, abs=0.07)
    result = 2.6 * FEE - SHARE * (work(component, failed).sum() + 2.6 * VISITS)
    assert data["money"]["result_so_far"] == pytest.approx(result, abs=20)


@pytest.mark.slow
@pytest.mark.parametrize(("lives", "least", "most"), [(1.0, 0.015, 0.085), (0.6, 0.8, 1)])
def test_how_often_the_alarm_is_raised(lives, least, most):
    rng, alarms, shared = np.random.default_rng(3), [], {}
    for _ in range(200 if lives == 1 else 40):
        lines = order_lines("Plant", *worn_parts(rng, 3, 8, lives))
        review = read_running(with_orders(contract(), lines, 3), no_progress).review
        vars(review).update(shared)  # these do not depend on the orders
        alarms.append([review.chance < 0.05, (review.chance_by_group < 0.05).any()])
        shared = {name: vars(review)[name] for name in ("by_chance", "_by_life", "runs")}
    whole, any_component = np.mean(alarms, axis=0)
    assert least <= whole <= most and any_component <= most


def test_a_hard_site_is_repriced_near_its_true_cost():
    data, rng = reviewed(site(4, 0.5), 4), np.random.default_rng(4)
    assert not data["chance_explains"] and data["headline"].endswith("chance does not explain that.")
    plain = [
        SHARE * (work(c, f)[t >= 4].sum() + 4 * VISITS) for t, c, f in (worn_parts(rng, 8, 8, 0.5) for _ in range(300))
    ]
    money = data["money"]
    assert 4 * FEE - money["expected_result_left"] == pytest.approx(np.mean(plain), rel=0.08)
    assert money["repriced_fee"] == pytest.approx(money["covered_cost_left"] / 4 / 0.85)
    assert money["repriced_fee"] == pytest.approx(np.quantile(plain, 0.9) / 4 / 0.85, rel=0.08)
    assert money["expected_result"] == pytest.approx(money["result_so_far"] + money["expected_result_left"])


def test_one_bad_component_is_named():
    data = reviewed(site(3, [1, 0.4, 1, 1]), 3)
    assert [each["name"] for each in data["components"] if not each["chance_explains"]] == ["Crossing"]


def test_too_many_call_outs_shorten_the_crts():
    assert reviewed(site(6), 6)["crt_factor"] == 1
    data = reviewed(site(6, crts=0.3), 6)
    assert 0.15 < data["crt_factor"] < 0.55 and any("were call-outs" in each for each in data["warnings"])


def test_an_indexed_fee_inflation_and_a_term_that_is_over():
    time, component, failed = worn = site(4)
    money = reviewed(worn, 4, contract(contract_years=3, fee_indexation=0.1, inflation_rate=0.05))["money"]
    assert [each["fee"] for each in money["periods"]] == pytest.approx([12_000, 13_200, 14_520], abs=100)
    costs = [SHARE * (work(component, failed)[time.astype(int) == year].sum() + VISITS) for year in range(3)]
    levels = [each["cost"] / cost for each, cost in zip(money["periods"], costs, strict=True)]
    assert np.divide(levels[1:], levels[:-1]) == pytest.approx(1.05) and 1 <= levels[0] + 1e-9 <= 1.05
    assert money["repriced_fee"] is None and money["expected_result_left"] == 0


@pytest.mark.slow
def test_at_its_start_a_whole_site_is_repriced_as_it_was_quoted(whole_site):
    raw, data = whole_site
    raw = replace(raw, settings=raw.settings | {"signed_offer": ("Gold", Place()), "site": ("Plant", Place())})
    money = review_contract(with_orders(raw, [], 0.006)).data["money"]
    assert money["repriced_fee"] == pytest.approx(data["offers"]["Gold"]["price"]["fee"], rel=0.025)


def test_an_offer_that_is_billed_by_use_has_no_fee_to_reprice():
    assert reviewed(site(1), 1, contract(signed_offer="Inspections"))["money"] is None


def test_renewals_by_the_plan_are_not_taken_for_wear():
    parts = [[*COMPONENTS, "Replace every"], [*PARTS[0], 2], *([*row, None] for row in PARTS[1:])]
    quote, lines = issued({"components": parts}, runs=0, fee=FEE)[0], order_lines("Plant", *site(1.9))
    for visit, is_warned in (("calendar", False), ("planned", True)):
        renewed = [[date(2023, 1, 20), "Plant", "Divert", 5, visit]] * 9
        data = review_contract(with_orders(quote, lines + renewed, 2.2)).as_json()
        assert data["components"][0]["actual"] < 10 and data["components"][0]["chance_explains"]
        assert any("no order is marked calendar" in each for each in data["warnings"]) == is_warned


@pytest.mark.parametrize(
    ("settings", "told"),
    [
        ({"site": "Plnt"}, "The orders never name Plnt. Did you mean"),
        ({"signed_version": 3}, "has no such version. Enter one of 1"),
        ({"signed_offer": "Gold"}, 'no offer "Gold"'),
        ({"signed_start": date(2030, 1, 1)}, "the orders cover none of that time"),
    ],
)
def test_bad_input_names_its_remedy(settings, told):
    with pytest.raises(InputError, match=told):
        reviewed(site(1), 1, contract(**settings))


def test_from_a_study_to_the_report(tool):
    Path("plant.xlsx").write_bytes(study(customer="Plant", fee=FEE, contract_start=START, proposed_plan="8"))
    write_csv("orders.csv", [HEADER, *order_lines("Plant", *site(3, 0.6))])
    review = ("review", "plant.xlsx", "--orders", "orders.csv", "--until", "2023-12-31")
    assert "No quote has been issued to Plant" in tool(*review).err
    reference = tool("quote", "plant.xlsx", "--issue", "--json").json["reference"]
    assert f"The record has {reference}" in tool(*review, "--set", "customer=Other").err
    assert "--until DATE" in tool(*review[:4]).err
    assert "There are no work orders" in tool(*review[:2]).err

    data = tool(*review, "--json").json
    assert tool(*review, "--json", "--set", "emergency_cost=999").json == data  # the rates are the issued ones
    before = Path("plant.xlsx").read_bytes()
    assert tool(*review).out.startswith(data["headline"])
    cells = [cell for sheet in load_workbook("plant-review.xlsx") for row in sheet.values for cell in row]
    assert "Internal: not for the customer" in cells and pytest.approx(data["money"]["repriced_fee"]) in cells
    assert tool(*review, "-o", "plant.xlsx").code == 2 and Path("plant.xlsx").read_bytes() == before
