"""From simulated work orders, through field and the library, to a quote. The truth is a plain event simulation."""

from pathlib import Path

import pytest

from support.known_lives import CASES, NARROW_BANDS, errors, orders_of, quote, write_components
from support.visited_sites import command

# What format version 1 of field saved for the work orders of these cases.
RELEASED = Path(__file__).with_name("library-1-simulated.xlsx")


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_a_restored_life_gives_the_true_cost(tool, name):
    bands = NARROW_BANDS.get(name, ())
    ran = tool(*command(*orders_of(name)), *write_components(name), *bands, "--save-to-library", "library.xlsx")
    assert ran.json["components"][0]["life_kind"] == "natural"
    assert errors(quote(tool, name, "library.xlsx").json, name) == pytest.approx([0] * 4, abs=0.03)


def test_bands_that_are_too_wide_for_a_short_life_are_named(tool):
    ran = tool(*command(*orders_of("Short life")), *write_components("Short life"))
    assert "Set the Age band (band_hours) to about 1,000 hours" in ran.err


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Usual", "Random", "Mixed sites"])
def test_a_life_left_to_the_quote_gives_the_true_cost(tool, name):
    sites, orders = orders_of(name)
    ran = tool(*command(sites, [[*order[:4], "", ""] for order in orders]), "--save-to-library", "library.xlsx")
    assert ran.json["components"][0]["life_kind"] == "between replacements"
    assert errors(quote(tool, name, "library.xlsx").json, name) == pytest.approx([0] * 4, abs=0.03)


@pytest.mark.parametrize("name", CASES)
@pytest.mark.slow
def test_a_released_library_gives_the_true_cost(tool, name):
    """Such a row does not tell the visits at each site, nor their dates. Where those matter it is further off."""
    answer = quote(tool, name, RELEASED).json
    limit = 0.08 if name in ("Short life", "Rare visits", "Mixed sites") else 0.03
    assert errors(answer, name) == pytest.approx([0] * 4, abs=limit)
    said = [message["id"] for message in answer["messages"]]
    assert "lives.cut_short" in said
    assert ("lives.cut_short_far" in said) == (name in ("Long warning", "Short life"))
