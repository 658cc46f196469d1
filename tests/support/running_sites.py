"""A site that runs under a plan, simulated plainly and without the product; and a contract for it."""

from datetime import date, timedelta

import numpy as np

from maintenance_tool._analyses.analysis import analyse, example_inputs, override
from maintenance_tool._analyses.quote import ANALYSIS as QUOTE
from maintenance_tool._errors import Place
from maintenance_tool._inputs.raw import Grid, RawInputs
from support.inspection import PARTS

HOURS, START = 3750, date(2021, 1, 1)
HEADER = ["Date", "Site", "Component", "Quantity", "Visit"]


def worn_parts(rng, years, visits, lives=1.0, crts=1.0, parts=PARTS):
    """The time in years, the component and whether it was a call-out, for each part of a PosiSorter from new."""
    found = []
    for at, (row, factor) in enumerate(zip(parts, np.broadcast_to(lives, len(parts)), strict=True)):
        _, positions, _, crt, _, shape, scale = row
        fitted = np.zeros(positions)
        while fitted.size:
            fails = fitted + factor * scale / HOURS * rng.weibull(shape, fitted.size)
            shows = np.maximum(fails - crts * crt / 12, fitted + 1e-9)
            visit = (np.ceil(shows * visits - 0.5) + 0.5) / visits
            fitted, failed = np.minimum(visit, fails), fails <= visit
            fitted, failed = fitted[fitted < years], failed[fitted < years]
            found.append(np.array([fitted, np.full(fitted.size, at), failed]))
    time, component, failed = np.concatenate(found, axis=1)
    return time, component.astype(int), failed.astype(bool)


def site_lives(rng, spread, shared):
    """A factor on each component's life."""
    return np.exp(spread * (shared**0.5 * rng.normal() + (1 - shared) ** 0.5 * rng.normal(size=len(PARTS))))


def work(component, failed):
    """Each part with its labour, at the example's rates."""
    return np.array([row[2] for row in PARTS])[component] + np.where(failed, 360, 40)


def day_of(time):
    first, following = (START.replace(year=START.year + int(time) + step) for step in (0, 1))
    return first + timedelta(int(time % 1 * (following - first).days))


def order_lines(site, time, component, failed):
    return [
        [day_of(when), site, PARTS[at][0], 1, "call-out" if broke else "planned"]
        for when, at, broke in sorted(zip(time, component, failed, strict=True))
    ]


def issued(tables=None, **settings):
    """The example's quote over 8 years at 8 visits, issued: the raw inputs of a study that holds its record."""
    raw = example_inputs(QUOTE)
    raw.tables |= {name: Grid.of(rows, name) for name, rows in (tables or {}).items()}
    usual = {"horizon_years": 8, "proposed_plan": 8, "max_inspections": 8, "contract_start": START, "runs": 2000}
    usual |= {"sensitivity_range": 0, "strategy_advice": "no", "signed_offer": "Full service", "customer": "Plant"}
    override(QUOTE, raw, [(name, value, Place()) for name, value in (usual | settings).items()])
    result = analyse(QUOTE, raw)
    raw.tables["issued"] = Grid.of(result.detail.issue.version.rows(), "issued")
    return raw, result


def with_orders(quote, lines, years, **settings):
    """The raw inputs of a review after so many years. A last line names the site, should it have used nothing."""
    settings = {"window_end": day_of(years) - timedelta(1), **settings}
    orders = Grid.of([HEADER, *lines, [START - timedelta(9), "Plant", "Shoe", 1, "planned"]], "orders")
    return RawInputs({name: (value, Place()) for name, value in settings.items()}, {"orders": orders}, borrowed=quote)


def sites_table(*sites):
    """Each is a PosiSorter that was new at the start, with 8 visits a year."""
    header = ["Site", "Start date", "Hours per year", "Component", "Positions", "Inspections per year"]
    return [header, *([site, START, HOURS, *part[:2], 8] for site in sites for part in PARTS)]
