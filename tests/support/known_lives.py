"""Work orders simulated from known lives, and a quote's error against a plain event simulation."""

from functools import cache
from pathlib import Path

import numpy as np

from support.visited_sites import HOURS, Wear, record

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
NARROW_BANDS = {"Short life": ("--set", "band_hours=1000")}  # as field advises


def orders_of(name, seed=4):
    wear, frequencies, options = CASES[name]
    return record(np.random.default_rng(seed), wear, frequencies, positions=1000, part=name, **options)


@cache
def true_cost(wear, frequency):
    """Without the visits' own cost, which would only flatter the comparison."""
    visits = (np.arange(YEARS * frequency) + 0.5) / (frequency or 1)
    _, kinds = wear.replacements(np.random.default_rng(frequency), 20_000, HOURS, visits, YEARS)
    return np.where(kinds == "planned", PRICE + PLANNED, PRICE + CALL_OUT + DOWNTIME).sum() * POSITIONS / 20_000


def quote(tool, name, library):
    """What `tool` returns for the quote of a new site."""
    frequencies = CASES[name][1]
    settings = {
        "hours_per_year": HOURS, "horizon_years": YEARS, "inspection_cost": 960, "preventive_cost": PLANNED,
        "emergency_cost": CALL_OUT, "downtime_cost": DOWNTIME, "downtime_hours": 2, "max_inspections": 8,
        "current_inspections": sorted(frequencies)[len(frequencies) // 2], "runs": 0, "sensitivity_range": 0,
    }  # fmt: skip
    pairs = [word for setting in settings.items() for word in ("--set", "{}={}".format(*setting))]
    return tool("quote", *write_components(name), "--library", library, "--json", *pairs)


def errors(answer, name):
    """The quote's cost over the true one, less 1, at several frequencies."""
    wear, sweep = CASES[name][0], answer["sweep"]
    return [(sweep[z]["trmc"] - sweep[z]["costs"]["inspection"]) / true_cost(wear, z) - 1 for z in (0, 2, 4, 8)]


def write_components(name):
    Path("components.csv").write_text(CASES[name][0].components(POSITIONS, PRICE, name))
    return "--components", "components.csv"
