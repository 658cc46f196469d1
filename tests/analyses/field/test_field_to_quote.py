"""From simulated work orders, through field and the library, to a quote. The truth is a plain event simulation."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest

from support.visited_sites import HOURS, Wear, command, record

YEARS, POSITIONS, PRICE = 8, 100, 500
PLANNED, CALL_OUT, DOWNTIME = 40, 360, 1000
# Each case has a life, the visits a year at the sites on record, and what else is odd about the record.
CASES = {
    "Usual": (Wear(3, 13_400, crt=6), (4,), {}),
    "Long warning": (Wear(3, 13_400, crt=15), (4,), {}),
    "Short life": (Wear(3, 4500, crt=6), (4,), {"oldest": 4}),
    "Random": (Wear(1, 6000, crt=3), (4,), {}),
    "Often missed": (Wear(2.5, 13_400, crt=8, detection=0.6), (4,), {"dates": "wander"}),
    "Varying": (Wear(2, 13_400, crt=5, crt_sd=4), (4,), {}),
    "Rare visits": (Wear(3, 9000, crt=4), (2,), {"dates": "same"}),
    "Mixed sites": (Wear(2, 13_400, crt=6), (0, 1, 4, 12), {}),
}
# What format version 1 of field saved for the work orders of these cases.
RELEASED = Path(__file__).with_name("library-1-simulated.xlsx")


def orders_of(name):
    wear, frequencies, options = CASES[name]
    return record(np.random.default_rng(4), wear, frequencies, positions=1000, part=name, **options)


@cache
def true_cost(wear, frequency):
    """Without the visits' own cost, which would only flatter the comparison."""
    visits = (np.arange(YEARS * frequency) + 0.5) / (frequency or 1)
    _, kinds = wear.replacements(np.random.default_rng(frequency), 20_000, HOURS, visits, YEARS)
    return np.where(kinds == "planned", PRICE + PLANNED, PRICE + CALL_OUT + DOWNTIME).sum() * POSITIONS / 20_000


def quote(tool, name, library):
    frequencies = CASES[name][1]
    settings = {
        "hours_per_year": HOURS, "horizon_years": YEARS, "inspection_cost": 960, "preventive_cost": PLANNED,
        "emergency_cost": CALL_OUT, "downtime_cost": DOWNTIME, "downtime_hours": 2, "max_inspections": 8,
        "current_inspections": sorted(frequencies)[len(frequencies) // 2], "runs": 0, "sensitivity_range": 0,
    }  # fmt: skip
    pairs = [word for setting in settings.items() for word in ("--set", "{}={}".format(*setting))]
    return tool("quote", *write_components(name), "--library", library, "--json", *pairs).json


def errors(answer, name):
    """The quote's cost over the true one, less 1, at several frequencies."""
    wear, sweep = CASES[name][0], answer["sweep"]
    return [(sweep[z]["trmc"] - sweep[z]["costs"]["inspection"]) / true_cost(wear, z) - 1 for z in (0, 2, 4, 8)]


def write_components(name):
    Path("components.csv").write_text(CASES[name][0].components(POSITIONS, PRICE, name))
    return "--components", "components.csv"


@pytest.mark.parametrize("name", CASES)
def test_a_restored_life_gives_the_true_cost(tool, name):
    bands = ("--set", "band_hours=1000") if name == "Short life" else ()
    ran = tool(*command(*orders_of(name)), *write_components(name), *bands, "--save-to-library", "library.xlsx")
    assert ran.json["components"][0]["life_kind"] == "natural"
    assert errors(quote(tool, name, "library.xlsx"), name) == pytest.approx([0] * 4, abs=0.03)


def test_bands_that_are_too_wide_for_a_short_life_are_named(tool):
    ran = tool(*command(*orders_of("Short life")), *write_components("Short life"))
    assert "Set the Age band (band_hours) to about 1,000 hours" in ran.err


@pytest.mark.parametrize("name", ["Usual", "Random", "Mixed sites"])
def test_a_life_left_to_the_quote_gives_the_true_cost(tool, name):
    sites, orders = orders_of(name)
    ran = tool(*command(sites, [[*order[:4], "", ""] for order in orders]), "--save-to-library", "library.xlsx")
    assert ran.json["components"][0]["life_kind"] == "between replacements"
    assert errors(quote(tool, name, "library.xlsx"), name) == pytest.approx([0] * 4, abs=0.03)


@pytest.mark.parametrize("name", CASES)
def test_a_released_library_gives_the_true_cost(tool, name):
    """Such a row does not tell the visits at each site, nor their dates. Where those matter it is further off."""
    answer, limit = quote(tool, name, RELEASED), 0.08 if name in ("Short life", "Rare visits", "Mixed sites") else 0.03
    assert errors(answer, name) == pytest.approx([0] * 4, abs=limit)
    said = [message["id"] for message in answer["messages"]]
    assert "lives.cut_short" in said
    assert ("lives.cut_short_far" in said) == (name in ("Long warning", "Short life"))
