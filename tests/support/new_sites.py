"""Fleets whose sites differ: their work orders, and the cost of a contract at a new site. A plain event simulation."""

from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from support.visited_sites import HOURS, YEAR, Wear, command
from support.work_orders import DAYS, FIRST_DAY

VISITS, YEARS = 4, 10
PRICE, PLANNED, CALL_OUT, VISIT = 200, 40, 360, 200
_SETTINGS = {
    "hours_per_year": HOURS, "horizon_years": YEARS, "inspection_cost": VISIT, "preventive_cost": PLANNED,
    "emergency_cost": CALL_OUT, "downtime_cost": 0, "downtime_hours": 0, "proposed_plan": VISITS,
    "max_inspections": VISITS, "phases": 1, "sensitivity_range": 0, "runs": 1000, "supplier_cost_share": "100%",
    "margin": "15%",
}  # fmt: skip


@dataclass(frozen=True)
class Fleet:
    """`parts` gives each name its Wear and its positions. All of a part's lives at a site have one lognormal factor."""

    parts: dict
    sites: int
    spread: float = 0.0
    shared: float = 1.0

    def factors(self, rng, sites):
        """By part and site."""
        common, own = rng.standard_normal(sites), rng.standard_normal((len(self.parts), sites))
        return np.exp(self.spread * (np.sqrt(self.shared) * common + np.sqrt(1 - self.shared) * own))

    def record(self, rng):
        """Rows of Sites and of Orders, over 27 months, for machines of 1 to 11 years."""
        sites, orders = [], []
        for number, factors in enumerate(self.factors(rng, self.sites).T):
            age, hours = rng.uniform(1, 11), round(HOURS * rng.uniform(0.7, 1.3))
            start, visits = DAYS - round(age * YEAR), (np.arange(12 * VISITS) + rng.random()) / VISITS
            for (name, (wear, positions)), factor in zip(self.parts.items(), factors, strict=True):
                sites.append([f"Site {number}", FIRST_DAY + timedelta(start), hours, name, positions, VISITS])
                own = replace(wear, scale=wear.scale * factor)
                times, kinds = own.replacements(rng, positions, hours, visits, age + 0.01)
                days = start + np.floor(times * YEAR)
                orders += [
                    [FIRST_DAY + timedelta(day), f"Site {number}", name, 1, kind, ""]
                    for day, kind in zip(days.tolist(), kinds.tolist(), strict=True)
                    if 0 <= day < DAYS
                ]
        return sites, orders

    def new_site_costs(self, rng, sites):
        """Parts, labour and call-outs at each of so many new sites."""
        return sum(
            part_costs(rng, wear.shape, wear.scale * factors, wear.crt, positions)
            for (wear, positions), factors in zip(self.parts.values(), self.factors(rng, sites), strict=True)
        )

    def components(self):
        """A Components table that leaves the lives to the library."""
        rows = (f"{name},{positions},{PRICE},{wear.crt}\n" for name, (wear, positions) in self.parts.items())
        return "Component,Positions,Unit price,CRT (months)\n" + "".join(rows)


def priced(tool, fleet, seed, costs):
    """Quotes a new site from one simulated record, in the current folder; None if a part gets no life.

    Gives the renewals on record, the share of the `costs` that the 90% cost covers, the true and the stated chance of
    a loss, and whether the quote calls the record too thin. `tool` runs a command and returns its JSON.
    """
    Path("library.xlsx").unlink(missing_ok=True)
    Path("components.csv").write_text(fleet.components())
    inputs = ("--components", "components.csv")
    field = tool(*command(*fleet.record(np.random.default_rng(seed))), *inputs, "--save-to-library", "library.xlsx")
    if not field or not all(part["shape"] for part in field["components"]):
        return None
    pairs = [word for setting in (_SETTINGS | {"seed": seed}).items() for word in ("--set", "{}={}".format(*setting))]
    quote = tool("quote", *inputs, "--library", "library.xlsx", "--json", *pairs)
    price, yearly = quote["price"], (costs + VISIT * VISITS * YEARS) / YEARS
    return (
        sum(part["renewals"] for part in field["components"]),
        np.mean(yearly <= price["covered_cost"] * (1 + 1e-9)),
        np.mean(yearly > price["fee"]),
        price["chance_of_loss"],
        "price.thin_record" in [message["id"] for message in quote["messages"]],
    )


def part_costs(rng, shape, scales, crt, positions):
    """For a site with each of these scales, and a fixed CRT in months."""
    site, fitted = np.repeat(np.arange(scales.size), positions), 0.0
    costs = np.zeros(scales.size)
    while site.size:
        fails = fitted + scales[site] / HOURS * rng.weibull(shape, site.size)
        visit = (np.floor(np.maximum(fails - crt / 12, fitted) * VISITS + 0.5 + 1e-9) + 0.5) / VISITS
        fitted = np.minimum(visit, fails)
        inside = fitted < YEARS
        costs += np.bincount(site, inside * (PRICE + np.where(visit < fails, PLANNED, CALL_OUT)), scales.size)
        site, fitted = site[inside], fitted[inside]
    return costs


def diverts(positions):
    return {"Divert": (Wear(2, 26_600, crt=1.5), positions)}


def sorter(size):
    """Four parts, like the PosiSorter's."""
    return {
        **diverts(round(45 * size)),
        "Crossing": (Wear(2.9, 33_560, crt=1), round(19 * size)),
        "Shoe": (Wear(1.1, 100_000, crt=0.5), round(200 * size)),
        "Merge": (Wear(1.3, 50_000, crt=3), round(46 * size)),
    }
