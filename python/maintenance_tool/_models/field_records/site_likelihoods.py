"""The likelihood of a part's record at each site, for sites that each have a scale of their own."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._lifetimes.distributions import Weibull
from maintenance_tool._models.field_records.counts import Counts, totals
from maintenance_tool._models.field_records.inspected import expected_renewals
from maintenance_tool._models.field_records.paired import LOG_SHAPES, Lives
from maintenance_tool._models.field_records.scatter import variance_ratio
from maintenance_tool._models.field_records.site_factors import Likelihood
from maintenance_tool._models.field_records.surface import weibull_renewals
from maintenance_tool._models.field_records.visits import Crt, Visits
from maintenance_tool._models.splines import spline

_STEP = 1e-4
_NODES = np.arange(-2.0, 3.0)
_SHAPE_STEP = 0.1

Added = Callable[[Floats, Floats], Floats]


def added_by_visits(counts: Counts, visits: Visits, crt: Crt, logs: Floats, spread: float) -> Added:
    """ln(renewals with visits, over those without) by ln(shape) and each cell's ln(scale), around the life `logs`."""
    apart = float(np.clip(1.25 * spread, 0.1, 0.4))
    lives = logs + np.array([[0, 0], [_SHAPE_STEP, 0], *([0, apart * node] for node in _NODES if node)])
    expected = expected_renewals(counts, visits, crt, lives)
    middle, steeper, *others = np.log(expected.renewals / expected.unvisited)
    dates = np.log(np.clip(expected.on_dates / expected.renewals[0], 0.05, 20))
    table, cells = np.insert(others, _NODES.size // 2, middle, axis=0) + dates, np.arange(middle.size)

    def added(shape: Floats, scale: Floats) -> Floats:
        place = np.clip((scale - logs[1]) / apart - _NODES[0], 0, _NODES.size - 1)
        left = np.minimum(place.astype(int), _NODES.size - 2)
        below, above = table[left, cells], table[left + 1, cells]
        return below + (place - left) * (above - below) + (steeper - middle) * (shape - logs[0]) / _SHAPE_STEP

    return added


def of_counts(counts: Counts, between: Weibull, added: Added | None = None) -> Likelihood:
    """Poisson, by band. `between` is about the life between replacements, which sets how steady the counts are."""
    sites, first, site = np.unique(counts.site, return_index=True, return_inverse=True)
    last = np.append(first[1:], site.size) - 1
    ages = np.array([counts.start, counts.end])[:, None]

    def at(shape: float, scales: Floats) -> Floats:
        shapes, own = shape + _STEP * np.array([[0], [1], [0]]), scales[site] + _STEP * np.array([[0], [0], [1]])
        before, after = weibull_renewals(shapes, own, ages)
        logs = np.log(np.maximum(counts.positions * (after - before), 1e-300)) + (added(shapes, own) if added else 0.0)
        mean, (one, other) = np.exp(np.minimum(logs[0], 50)), (logs[1:] - logs[0]) / _STEP
        excess = counts.renewals - mean
        terms = (
            excess * one,
            excess * other,
            mean * one**2,
            mean * one * other,
            mean * other**2,
            counts.renewals * logs[0] - mean,
        )
        return np.array([totals(site, each) for each in terms])

    return Likelihood(sites, at, variance_ratio(between, counts.start[first], counts.end[last]))


def of_lives(lives: Lives, sites: Ints) -> Likelihood:
    """For parts that were followed. `sites` numbers the rows of `lives`."""
    watched = lives.exposure[:, 0] > 0
    lives = lives.only(watched)
    exposure, rate = (spline(LOG_SHAPES, each) for each in (np.log(lives.exposure), lives.log_rate))

    def at(shape: float, scales: Floats) -> Floats:
        power, failed = np.exp(shape), lives.failures
        mean, slope = np.exp(np.minimum(exposure(shape) - power * scales, 50)), exposure(shape, 1) - power * scales
        by_shape = failed * (1 - power * scales) + rate(shape, 1) - mean * slope
        within = np.maximum(failed * exposure(shape, 2) - rate(shape, 2), failed / 2)
        return np.array(
            [
                by_shape,
                power * (mean - failed),
                mean * slope**2 + within,
                -power * mean * slope,
                power**2 * mean,
                -power * scales * failed - mean,
            ]
        )

    return Likelihood(sites[watched], at, np.ones(lives.failures.size))
