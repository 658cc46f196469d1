"""How far sites differ, and the life at the median one.

At each site, all of a part's lives are the median site's times exp(spread * Z), with Z standard normal. A fit that
pools the sites finds a shorter life with a flatter shape, since the sites that wear fast leave most of the orders.

The mixed model is fitted by Fisher's scoring. Each round turns a site's likelihood into a normal reading of its
ln(scale), averaged over what is still unknown of that scale. The spread is the one of greatest restricted likelihood.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._models.field_records.counts import totals
from maintenance_tool._models.field_records.scatter import Scatter
from maintenance_tool._models.field_records.surface import SHAPES

SPREADS = np.append(0.0, np.geomspace(0.005, 2, 240))
_PARTS_APART = 0.1  # how far the spreads of a machine's parts are taken to lie from each other
_USUAL_SPREAD = 0.3
_VAGUE_SHARE = 0.5  # a share with a larger standard error is not measured
_WAVY, _SEARCH_ABOVE, _SEARCHES = 2.5, 0.1, (2, 5)  # a shape, a spread, and rounds
_MOST_ROUNDS, _LONGEST_STEP, _CLOSE = 40, 0.3, 1e-3


@dataclass(frozen=True)
class Likelihood:
    """One part's record, site by site.

    `at` takes ln(shape) and each site's ln(scale). It gives six rows: the scores of the two; the information on
    the first, on both and on the second; and the log-likelihood.
    """

    sites: Ints
    at: Callable[[float, Floats], Floats]
    steadiness: Floats  # the variance of each site's count by chance, over its mean


@dataclass(frozen=True)
class Readings:
    """Each site's ln(scale), as a normal reading that moves by `slope` times any change of ln(shape)."""

    value: Floats
    variance: Floats
    slope: Floats
    shape_score: float  # what the record says of ln(shape), whatever the sites' scales
    shape_information: float  # infinite for a shape that is kept

    def fit(self, spreads: Floats) -> tuple[Floats, Floats, Floats]:
        """For each spread: the change of ln(shape), the median ln(scale), and the restricted log-likelihood."""
        weight = 1 / (self.variance + spreads[:, None] ** 2)
        total = weight.sum(axis=1)
        middle, tilt = weight @ self.value / total, weight @ self.slope / total
        value, slope = self.value - middle[:, None], self.slope - tilt[:, None]
        height = np.log(weight).sum(axis=1) - np.log(total) - (weight * value**2).sum(axis=1)
        if math.isinf(self.shape_information):
            return np.zeros(spreads.size), middle, height / 2
        score = self.shape_score - (weight * slope * value).sum(axis=1)
        information = self.shape_information + (weight * slope**2).sum(axis=1)
        change = score / information
        return change, middle + tilt * change, (height + score * change - np.log(information)) / 2

    def covariance(self, spread: float) -> Floats:
        """That of the fitted ln(shape) and ln(scale), where both are fitted."""
        weight, design = 1 / (self.variance + spread**2), np.array([-self.slope, np.ones(self.slope.size)])
        return np.linalg.inv(design * weight @ design.T + np.diag([self.shape_information, 0.0])).astype(float)

    @cached_property
    def heights(self) -> Floats:
        """The restricted log-likelihood of each of SPREADS."""
        pieces = np.array_split(SPREADS, min(1 + self.value.size // 2000, SPREADS.size))
        return np.concatenate([self.fit(piece)[2] for piece in pieces])


@dataclass(frozen=True)
class Median:
    """The median site's ln(shape) and ln(scale), and what the sites show around them."""

    logs: Floats
    spread: float
    sites: Ints
    readings: Readings

    @property
    def widened(self) -> float:
        """The spread whose normal P90 is that of Student's t, as the spread itself comes from so many sites."""
        factor = special.stdtrit(max(self.sites.size - 1, 2), 0.9) / special.ndtri(0.9)
        return float(self.spread * factor)

    @property
    def plausible(self) -> float:
        """The root mean square of the spreads that the record allows, given a half-normal prior of a usual size."""
        heights = self.readings.heights - (SPREADS / _USUAL_SPREAD) ** 2 / 2
        return float(np.sqrt(np.average(SPREADS**2, weights=np.exp(heights - heights.max()) * np.gradient(SPREADS))))

    def scatter(self, pooled: Scatter) -> Scatter:
        """The precision of `logs`: that of the pooled fit by chance alone, and what the spread takes from it."""
        between = self.readings.covariance(self.spread) - self.readings.covariance(0.0)
        return replace(pooled, between=(between, between), freedom=max(self.sites.size - 2, 1))


def fit_median(likelihood: Likelihood, logs: Floats, keep_shape: bool, spread: float | None = None) -> Median:
    """From the pooled fit's `logs`. Without a `spread`, that is fitted too."""
    shape, scale = logs
    own, unknown = np.full(likelihood.sites.size, scale), np.zeros(likelihood.sites.size)
    reach, last = 1.0, np.zeros(own.size + 1)
    best = spread or 0.0
    for turn in range(_MOST_ROUNDS):
        if turn in _SEARCHES and shape > math.log(_WAVY) and best > _SEARCH_ABOVE:
            own = _likeliest(likelihood, shape, scale, best, own)
        terms = (likelihood.at(shape, own - unknown) + likelihood.at(shape, own + unknown)) / 2
        readings = _readings(terms, own, likelihood.steadiness, keep_shape)
        best = float(SPREADS[np.argmax(readings.heights)]) if spread is None else spread
        # With one steadiness for all sites, no spread gives the pooled fit again.
        even = _readings(terms, own, float(np.average(likelihood.steadiness, weights=terms[4] + 1e-300)), keep_shape)
        change, scale = (float(each[0]) for each in even.fit(np.array([best]))[:2])
        allowed = np.clip(shape + np.clip(change, -_LONGEST_STEP, _LONGEST_STEP), *np.log(SHAPES)) - shape
        value, seen = even.value + even.slope * allowed, best**2 / (best**2 + even.variance)
        scale = float(np.average(value, weights=1 / (best**2 + even.variance)))
        step = np.append(np.clip(scale + seen * (value - scale) - own, -_LONGEST_STEP, _LONGEST_STEP), allowed)
        wider = np.sqrt(seen * even.variance) - unknown
        if max(np.abs(step).mean(), abs(allowed), np.abs(wider).mean()) * reach < _CLOSE:
            break
        if step @ last < -0.5 * last @ last:  # it swings to and fro
            reach /= 2
        own, shape, unknown, last = own + reach * step[:-1], shape + reach * allowed, unknown + reach * wider, step
    return Median(np.array([shape + allowed, scale]), best, likelihood.sites, readings)


def _likeliest(likelihood: Likelihood, shape: float, scale: float, spread: float, own: Floats) -> Floats:
    """Steep lives renew in waves, so a site may suit several scales. Each moves to the best of a coarse search."""
    tried = np.array([own, *(np.full(own.size, scale + spread * score) for score in np.linspace(-3, 3, 19))])
    heights = np.array([likelihood.at(shape, each)[5] for each in tried]) - ((tried - scale) / spread) ** 2 / 2
    return tried[np.argmax(heights, axis=0), np.arange(own.size)]


def _readings(terms: Floats, scales: Floats, steadiness: Floats | float, keep_shape: bool) -> Readings:
    by_shape, by_scale, on_shape, on_both, on_scale, _ = terms
    on_scale = np.maximum(on_scale, 1e-6)
    slope, usual = -on_both / on_scale, float(np.mean(steadiness))
    information = math.inf if keep_shape else max(np.sum(on_shape + slope * on_both) / usual, 1e-6)
    score = float(np.sum(by_shape + slope * by_scale)) / usual
    return Readings(scales + by_scale / on_scale, steadiness / on_scale, slope, score, information)


def usual_spread(medians: Sequence[Median]) -> float:
    """The one spread that suits these parts best."""
    return float(SPREADS[np.argmax(sum(each.readings.heights for each in medians))])


def spread_near(median: Median, usual: float) -> float:
    """A part's spread, drawn towards the usual one as far as its own record leaves it open.

    The prior is Student's t with 3 degrees of freedom, so that a part which plainly differs keeps its own.
    """
    prior = -2 * np.log1p(((SPREADS - usual) / _PARTS_APART) ** 2 / 3)
    return float(SPREADS[np.argmax(median.readings.heights + prior)])


def shared_share(medians: Sequence[Median]) -> float:
    """The correlation between the factors of two parts at one site; NaN if the record cannot tell it.

    It is a weighted regression of the products of two parts' readings on the products of their spreads.
    """
    if not medians:
        return math.nan
    sites, shown, told = np.concatenate([each.sites for each in medians]), [], []
    for each in medians:
        weight = each.spread / (each.spread**2 + each.readings.variance)
        shown.append(weight * (each.readings.value - each.logs[1]))
        told.append(weight * each.spread * (1 - weight / max(weight.sum(), 1e-300)))

    def over_pairs(pieces: list[Floats]) -> float:
        values = np.concatenate(pieces)
        return float(np.sum(totals(sites, values) ** 2) - values @ values) / 2

    information = over_pairs(told)
    return float(np.clip(over_pairs(shown) / information, 0, 1)) if information > _VAGUE_SHARE**-2 else math.nan
