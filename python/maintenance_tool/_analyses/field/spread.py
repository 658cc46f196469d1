"""How far sites differ: in words, as a table, and for the library."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

from maintenance_tool._analyses.field.estimates import Estimate
from maintenance_tool._analyses.field.solution import Part
from maintenance_tool._analyses.result import Table

_TENTH = 1.2816  # standard deviations, beyond which one site in ten lies on each side
_WORTH_A_NOTE = 0.1


def data(estimate: Estimate) -> dict[str, Any]:
    """By JSON key."""
    spread, fit = estimate.spread, estimate.direct
    return {
        "site_spread": spread.measured if spread else fit and fit.scatter.site_spread,
        "new_site_spread": spread and spread.for_new_site,
        "spread_shared": spread and spread.shared,
    }


def library_cells(estimate: Estimate) -> dict[str, float]:
    """What a quote needs to price a new site. What was not measured is left blank."""
    cells = {"record_renewals": estimate.renewals, "record_sites": float(estimate.sites)}
    if spread := estimate.spread:
        cells |= {"site_spread": spread.for_new_site, "spread_shared": spread.shared}
    return {name: float(value) for name, value in cells.items() if not math.isnan(value)}


def _estimates(parts: Sequence[Part]) -> list[Estimate]:
    return [each for part in parts for each in (part.overall, *part.profiles) if each.life]


def notes(parts: Sequence[Part]) -> Iterator[str]:
    """For the part that differs most."""
    spreads = [(part.overall.spread.measured, part.name) for part in parts if part.overall.spread]
    widest, name = max(spreads, default=(0.0, ""))
    if widest >= _WORTH_A_NOTE:
        yield (
            f"Sites differ{', most' * (len(spreads) > 1)} for {name}: at one in ten, it lasts less than "
            f"{math.exp(-_TENTH * widest):.0%} as long as at the median site. The lives shown are the median site's, "
            "and the library takes the spread to the price of a contract."
        )


def table(parts: Sequence[Part]) -> Table:
    """A row for each life whose spread was measured."""
    rows = []
    for each in _estimates(parts):
        if spread := each.spread:
            ends = (each.values["mean_life"] * math.exp(side * _TENTH * spread.for_new_site) for side in (-1, 1))
            rows.append((each.label, each.sites, spread.measured, spread.for_new_site, spread.shared, *ends))
    return Table(
        "spread", "How far sites differ",
        (("Component (profile)", "text"), ("Sites", "integer"), ("Spread on record", "price"),
         ("Spread for a new site", "price"), ("Shared by the parts", "percent"), ("Mean life, P10 site", "integer"),
         ("Mean life, P90 site", "integer")),
        rows,
        "The spread is the SD of the logarithm of the life, beyond chance: 0.3 is about 30%. That for a new site also "
        "allows for the number of sites on record, and goes to the library. Where the record cannot tell what is "
        "shared, that is blank, and the quote takes it all as shared.",
        terminal=False,
    )  # fmt: skip
