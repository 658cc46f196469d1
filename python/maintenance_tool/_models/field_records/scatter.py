"""How far counts scatter around a fit, and what that does to the precision of the fit.

A Poisson likelihood knows chance alone. The covariance of a site's counts is taken here to have three parts:

- chance in the site's total, as a renewal process has it (less than Poisson for a part that wears out);
- the split of that total over the bands: multinomial, times a factor for orders that come in bunches;
- a random factor of the site's own, whose spread is estimated as Paule and Mandel do. It may act on the life or on
  the rate of renewals; a record can rarely tell which, so each parameter takes the wider of the two errors.

The fit's covariance is the sandwich of these. It is widened for the few sites from which the third part is known,
by Student's t with Satterthwaite's degrees of freedom.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from maintenance_tool._arrays import Floats
from maintenance_tool._lifetimes.distributions import Weibull
from maintenance_tool._lifetimes.solvers import root_between
from maintenance_tool._models.field_records.counts import Counts, totals
from maintenance_tool._models.field_records.surface import weibull_renewals

_WIDEST_SPREAD = 3.0
_NODES = 24


@dataclass(frozen=True)
class Scatter:
    """The precision of a fit. The dispersion and the spread are NaN when there are too few sites to tell."""

    by_chance: Floats  # the covariance of the logarithms of the fitted parameters, were all sites alike
    between: tuple[Floats, Floats]  # what the sites add to it, if they differ in life or in rate
    freedom: int
    dispersion: float  # the variance between sites over what chance explains
    site_spread: float  # the standard deviation of ln(scale) between sites

    def covariance(self, confidence: float = 0.95) -> Floats:
        """The covariance with which normal intervals have this confidence."""

        def widened(between: Floats) -> Floats:
            total, tail = self.by_chance + between, (1 + confidence) / 2
            known_from_sites = max(np.max(np.diag(between) / np.diag(total)), 1e-3)
            reach = special.stdtrit(max(self.freedom, 1) / known_from_sites**2, tail)
            return total * (reach / special.ndtri(tail)) ** 2

        in_life, in_rate = map(widened, self.between)
        stretch = np.sqrt(np.maximum(np.diag(in_rate) / np.diag(in_life), 1.0))
        return in_life * np.outer(stretch, stretch)


def scatter_of(counts: Counts, life: Weibull, expected: Floats, slopes: Floats) -> Scatter:
    """`slopes` holds the derivatives of ln(expected) by each fitted parameter; the last is ln(scale)."""
    _, first, site = np.unique(counts.site, return_index=True, return_inverse=True)
    seen, mean = totals(site, counts.renewals), totals(site, expected)
    share = expected / mean[site]
    site_slopes = np.column_stack([totals(site, share * slope) for slope in slopes.T])
    last = np.append(first[1:], site.size) - 1
    mean = np.maximum(mean, 1e-9)
    chance = mean * variance_ratio(life, counts.start[first], counts.end[last])

    multinomial = seen[site] @ (share * (1 - share))
    bunching = np.sum((counts.renewals - seen[site] * share) ** 2) / multinomial if multinomial > 1 else 1.0
    within = slopes - site_slopes[site]
    meat = max(bunching, 1.0) * within.T * expected @ within + site_slopes.T * chance @ site_slopes

    inverse = np.linalg.inv(slopes.T * expected @ slopes)

    def allowing(effect: Floats) -> tuple[Floats, int, float, float]:
        """`effect` is how a site's own factor moves ln(expected) in each cell."""
        dispersion, spread, freedom = between_sites(
            seen - mean, chance, totals(site, expected * effect), site_slopes * mean[:, None]
        )
        moves = np.column_stack([totals(site, expected * effect * slope) for slope in slopes.T]) @ inverse
        return spread**2 * moves.T @ moves, freedom, dispersion, spread

    in_life, freedom, dispersion, spread = allowing(slopes[:, -1])
    between = (in_life, allowing(np.ones_like(expected))[0])
    if not freedom:
        dispersion = spread = np.nan
    return Scatter(inverse @ meat @ inverse, between, freedom, dispersion, spread)


def variance_ratio(life: Weibull, start: Floats, end: Floats) -> Floats:
    """Variance over mean of a position's renewals N between two ages: E[N(N - 1)] = 2 * integral M(end - u) dM(u)."""
    logs = np.log(life.shape), np.log(life.scale)
    edges = np.linspace(start, end, _NODES + 1)
    steps = np.diff(weibull_renewals(*logs, edges), axis=0)
    mean = np.maximum(steps.sum(axis=0), 1e-300)
    pairs = 2 * np.sum(weibull_renewals(*logs, end - (edges[1:] + edges[:-1]) / 2) * steps, axis=0)
    return np.maximum(1 + pairs / mean - mean, min(float(life.variance / life.mean_life**2), 1.0))


def between_sites(excess: Floats, chance: Floats, effect: Floats, slopes: Floats) -> tuple[float, float, int]:
    """The dispersion of the sites' totals, the spread of their factors that explains it, and its degrees of freedom."""

    def misfit(spread: float) -> tuple[float, int]:
        weight = 1 / np.sqrt(chance + (spread * effect) ** 2)
        design, target = slopes * weight[:, None], excess * weight
        shift, _, rank, _ = np.linalg.lstsq(design, target, rcond=1e-6)
        return float(np.sum((target - design @ shift) ** 2)), excess.size - int(rank)

    pearson, freedom = misfit(0.0)
    if pearson <= freedom or not freedom:
        return pearson / max(freedom, 1), 0.0, freedom
    if misfit(_WIDEST_SPREAD)[0] >= freedom:
        return pearson / freedom, _WIDEST_SPREAD, freedom
    return pearson / freedom, root_between(lambda spread: misfit(spread)[0] - freedom, 0, _WIDEST_SPREAD, 1e-9), freedom
