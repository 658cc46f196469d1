"""The charts of a fit to work orders."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from maintenance_tool._analyses.field.call_outs import SiteUsage
from maintenance_tool._analyses.field.solution import Part
from maintenance_tool._analyses.result import MOST_CATEGORIES, MOST_SERIES, Chart, Series
from maintenance_tool._models.field_records.bands import plotted_points

_AGE = "Machine age (operating hours)"


def charts(parts: Sequence[Part], sites: Sequence[SiteUsage]) -> Iterator[Chart]:
    """Each chart that the record can fill. Of many components, those with the most renewals."""
    busiest = sorted(parts, key=lambda part: (part.overall.life is None, -part.overall.renewals))
    fitted = [part for part in busiest if part.overall.life][:MOST_SERIES]
    if fitted:
        yield _failed(sorted(fitted, key=lambda part: part.rows[0]), some=len(fitted) < len(parts))
    # The fit is easiest to judge on the part whose positions were renewed most.
    shown = max(fitted or busiest, key=lambda part: part.bands.renewals.sum() / part.bands.positions.sum())
    if not shown.overall.lives:
        yield _by_age(shown)
    if shown.curves:
        yield _probability(shown)
    known = [site for site in sites if not math.isnan(site.usage.ratio)]
    if any(site.usage.planned for site in known):
        largest = sorted(known, key=lambda site: -site.usage.renewals)[:MOST_CATEGORIES]
        largest.sort(key=lambda site: -site.usage.ratio)
        some = f": the {len(largest)} with the most renewals" if len(largest) < len(known) else ""
        yield Chart(
            "call_outs", f"Call-out ratio by site{some}", "columns", "Site", "Worn parts used at call-outs",
            [Series("Call-out ratio", [site.usage.ratio for site in largest])],
            [site.name for site in largest], "percent",
        )  # fmt: skip


def _failed(parts: Sequence[Part], some: bool) -> Chart:
    ages = np.linspace(0, max(map(_oldest, parts)), 61)
    series = [Series(part.name, part.overall.life.cdf(ages), ages) for part in parts if part.overall.life]
    title = "Share of new parts failed by each age" + (f": {len(parts)} of the components" if some else "")
    return Chart("failed", title, "xy", "Age (operating hours)", "Share failed", series, y_format="percent")


def _oldest(part: Part) -> float:
    """How far to draw a life. Parts that were followed one by one may be far younger than their machines."""
    estimate = part.overall
    oldest = float(estimate.counts.end.max())
    return min(oldest, float(estimate.life.quantile(0.99))) if estimate.lives and estimate.life else oldest


def _by_age(part: Part) -> Chart:
    bands = part.bands
    watched = bands.positions > 0
    middles = bands.ends[watched] - bands.width / 2
    series = [Series("On record", bands.per_position[watched], middles, "points")]
    if part.overall.life:
        series.append(Series("Fitted life", part.expected_by_band[watched] / bands.positions[watched], middles))
    label = f"Renewals per position in {bands.width:,.10g} hours"
    return Chart("bands", f"{part.name}: renewals by machine age", "xy", _AGE, label, series)


def _probability(part: Part) -> Chart:
    ages, failed = plotted_points(part.overall.unvisited_bands(part.bands.width))
    series = [
        Series("First failures", -np.log1p(-failed), ages, "points"),
        Series("Plotted fit", part.curves["Weibull"].life.cumulative_hazard(ages), ages, "dashed"),
    ]
    if part.overall.direct and part.overall.pooled:
        series.append(Series("Direct fit", part.overall.pooled.cumulative_hazard(ages), ages))
    return Chart(
        "probability", f"{part.name}: probability plot on Weibull paper", "xy", "Age (operating hours)",
        "Cumulative hazard (0.1 is 10% failed, 1 is 63%)", series, log_x=True, log_y=True,
    )  # fmt: skip
