"""Sites that differ: the median site's life, the spread round it, and the price of a new site."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from support.new_sites import Fleet, diverts, priced, sorter
from support.visited_sites import Wear, command, record


def fitted(tool, fleet, *options, seed=0):
    Path("components.csv").write_text(fleet.components())
    return tool(*command(*fleet.record(np.random.default_rng(seed))), "--components", "components.csv", *options)


def as_json(tool):
    return lambda *arguments: tool(*arguments).json


@pytest.mark.slow
@pytest.mark.parametrize("shared", [0, 0.6])
def test_it_finds_the_median_site_the_spread_and_what_is_shared(tool, shared):
    parts = {"A": (Wear(3, 13_400, 6), 40), "B": (Wear(5, 20_000, 1), 60), "C": (Wear(1, 30_000, 0), 150)}
    fleet = Fleet(parts, 100, 0.3, shared)
    drawn = np.log(fleet.factors(np.random.default_rng(0), fleet.sites))
    for found, (wear, _), logs in zip(fitted(tool, fleet).json["components"], parts.values(), drawn, strict=True):
        assert found["scale"] == pytest.approx(wear.scale * np.exp(logs.mean()), rel=0.06)
        assert found["shape"] == pytest.approx(wear.shape, rel=0.12)
        assert found["site_spread"] == pytest.approx(logs.std(), abs=0.05)
        assert found["spread_shared"] == pytest.approx(max(np.corrcoef(drawn)[0, 1:].mean(), 0), abs=0.15)


def test_sites_that_are_alike_show_no_spread(tool):
    (found,) = fitted(tool, Fleet(diverts(300), 30)).json["components"]
    assert found["new_site_spread"] < 0.07 and found["spread_shared"] is None


def test_a_part_that_plainly_differs_keeps_its_own_spread(tool):
    rng, fleet = np.random.default_rng(1), Fleet(sorter(1), 30, 0.4)
    records = fleet.record(rng), Fleet({"Belt": (Wear(2, 20_000, 0), 300)}, 30).record(rng)
    found = tool(*command(*(one + other for one, other in zip(*records, strict=True)))).json["components"]
    assert [each["site_spread"] for each in found] == pytest.approx([0.4] * 4 + [0], abs=0.1)


def test_parts_that_are_followed_get_the_median_site_s_life(tool):
    rng, wear, sites, orders = np.random.default_rng(2), Wear(3, 12_000, 0), [], []
    logs = rng.normal(0, 0.3, 40)
    for number, log in enumerate(logs):
        own = replace(wear, scale=wear.scale * math.exp(log))
        site_rows, order_rows = record(rng, own, (0,), positions=10, sites=2, renew_every=3.3, days=4000)
        sites += [[f"{name} {number}", *rest] for name, *rest in site_rows]
        orders += [[day, f"{name} {number}", *rest] for day, name, *rest in order_rows]
    (found,) = tool(*command(sites, orders, days=4000)).json["components"]
    assert found["survivors"]
    assert found["scale"] == pytest.approx(wear.scale * math.exp(logs.mean()), rel=0.05)
    assert found["shape"] == pytest.approx(wear.shape, rel=0.12)
    assert found["site_spread"] == pytest.approx(logs.std(), abs=0.05)


def test_the_library_carries_what_is_shown(tool):
    found = fitted(tool, Fleet(sorter(1), 17, 0.3, 0.5), "--save-to-library", "library.xlsx").json["components"][0]
    rows = [row for sheet in openpyxl.load_workbook("library.xlsx") for row in sheet.values]
    row = dict(zip(*(next(row for row in rows if name in row) for name in ("Life is", "Divert")), strict=False))
    columns = ("Shape", "Spread between sites", "Spread shared", "Renewals in the record", "Sites in the record")
    keys = ("shape", "new_site_spread", "spread_shared", "renewals", "sites")
    assert [row[name] for name in columns] == pytest.approx([found[key] for key in keys], abs=1e-3)
    assert found["new_site_spread"] > found["site_spread"] > 0.15


@pytest.mark.parametrize("sites", [2, 4])
def test_few_sites_are_no_proof_that_sites_are_alike(tool, sites):
    ran = fitted(tool, Fleet(diverts(100), sites), "--set", "known_shape=2")
    spread = ran.json["components"][0]["new_site_spread"]
    assert spread is None if sites == 2 else spread > 0.07
    assert "too thin a record to price on" in ran.err


@pytest.mark.slow
def test_the_price_covers_new_sites_that_differ(tool):
    """benchmarks/price_cover.py measures this closely."""
    fleet = Fleet(diverts(116), 17, 0.3)
    costs = fleet.new_site_costs(np.random.default_rng(0), 2000)
    _, cover, _, _, thin = np.array([priced(as_json(tool), fleet, seed, costs) for seed in range(10)]).T
    assert 0.83 < cover.mean() < 0.96 and not thin.any()


@pytest.mark.parametrize(
    ("sizes", "positions", "thin"),
    [(",29,6", 45, True), (",300,5", 45, True), (",30,6", 45, False), (",29,6", 1, False), (",,", 45, False),
     ('"Work orders in x, 2007-01-01 to 2009-03-31: direct fit to 1,200 renewals at 3 sites",,', 45, True)],
)  # fmt: skip
def test_the_quote_says_when_a_costly_part_s_record_is_too_thin(tool, sizes, positions, thin):
    Path("library.csv").write_text(
        "Component,Distribution,Shape,Scale,Source,Renewals in the record,Sites in the record\n"
        f"Divert,Weibull,2,26600,{sizes}\nBelt,Weibull,2,26600,,500,20\n"
    )
    Path("parts.csv").write_text(f"Component,Positions,Unit price,CRT\nDivert,{positions},83,1\nBelt,45,83,1\n")
    files = ("--components", "parts.csv", "--library", "library.csv")
    ran = tool("quote", "--example", *files, "--json", "--set", "runs=200", "--set", "sensitivity_range=0")
    assert ("price.thin_record" in [message["id"] for message in ran.json["messages"]]) == thin
