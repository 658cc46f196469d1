"""The Weibull life from each part's own age, found by pairing a change with the one before it.

A part that is changed by the calendar is a survivor, and its successor starts from new, so machine age no longer tells
how old the parts are. The positions of a site are followed instead, as cohorts that were fitted on one day. With n
parts of age t in a cohort, failures come at the rate sum(n * h(t)). A calendar change takes the oldest parts. A failure
takes from each cohort its share of that rate, since an order does not name the position. With one position this is the
exact likelihood of failed and running lives.

Which cohort fails depends on the shape alone, and the best scale for a shape has a closed form. One pass over the
orders therefore serves every shape of a grid.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from maintenance_tool._arrays import Bools, Floats
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._lifetimes.distributions import Weibull
from maintenance_tool._lifetimes.doubt import Doubt
from maintenance_tool._models.field_records.direct import FEWEST_RENEWALS, WIDEST_SHAPES, DirectFit, Ridge
from maintenance_tool._models.field_records.scatter import Scatter, between_sites
from maintenance_tool._models.field_records.surface import SHAPES
from maintenance_tool._models.field_records.visits import Loss
from maintenance_tool._models.splines import spline

LOG_SHAPES = np.linspace(math.log(SHAPES[0]), math.log(SHAPES[1]), 25)
_SHAPES = np.exp(LOG_SHAPES)
_NONE_LEFT = 1e-6  # of a part
_MOST_COHORTS = 40


@dataclass(frozen=True)
class Lives:
    """What the likelihood needs: a row for each site, and in the last two a column for each shape k of the grid."""

    failures: Floats
    survivors: Floats  # changed by the calendar, or still in place at the end
    exposure: Floats  # the growth of age ** k, over all positions
    log_rate: Floats  # ln(sum of n * age ** (k - 1)), over all failures

    @staticmethod
    def of(sites: list[tuple[float, float, Floats, Floats]]) -> Lives:
        """From what `follow` gives for each site."""
        return Lives(*map(np.array, zip(*sites, strict=True)))

    def only(self, chosen: Bools) -> Lives:
        """These sites."""
        return Lives(*(values[chosen] for values in vars(self).values()))


def follow(
    positions: float,
    hours: Floats,
    worn: Floats,
    by_calendar: Floats,
    new: float | None,
    start: float,
    end: float,
    loss: Loss | None = None,
    found: Floats | None = None,
) -> tuple[float, float, Floats, Floats]:
    """One site's row of `Lives`. At each of the rising `hours`, so many parts were worn or changed by the calendar.

    `new` is when all positions were last new. If that is not known, the count begins once every part of unknown age
    has gone. Nothing before `start` counts.

    With a `loss` to visits, each part counts at the age at which it would have failed. `found` is then the share of
    each day's worn parts that a visit found, or NaN.
    """
    shares = [*(np.full(hours.size, np.nan) if found is None else found).tolist(), 0.0]
    fitted, parts = np.array([new or 0.0]), np.full((1, _SHAPES.size), float(positions))
    unknown = positions if new is None else 0.0  # parts of unknown age; they are the first cohort
    failures = survivors = last = visited = 0.0
    exposure, log_rate = np.zeros((2, _SHAPES.size))
    for now, failed, changed, share in zip(
        [*hours.tolist(), end], [*worn.tolist(), 0], [*by_calendar.tolist(), 0], shares, strict=True
    ):
        failed = min(failed, positions)
        changed = min(changed, positions - failed)
        ages = (now - fitted)[:, None]
        before = np.maximum(max(last, start) - fitted, 0.0)[:, None]
        if loss and not unknown:
            due, weights = loss.due(ages, share, now - visited)
            rates, due = parts * weights * due ** (_SHAPES - 1), due**_SHAPES
            reached, before = loss.outlived(ages) ** _SHAPES, loss.outlived(before)
            grown = parts * reached + (failed * rates / rates.sum(axis=0) * (due - reached) if failed else 0.0)
        else:
            rates = parts if unknown else parts * ages ** (_SHAPES - 1)
            grown = rates * ages
        if not unknown and now > start:
            exposure += (grown - parts * before**_SHAPES).sum(axis=0)
            log_rate += failed * np.log(rates.sum(axis=0))
            failures, survivors = failures + failed, survivors + changed
        if now == end:
            break
        if failed + changed == positions:
            fitted, parts, unknown = fitted[:0], parts[:0], 0.0
        else:
            parts = _without_oldest(_without_failed(parts, rates, failed), changed)
            unknown = parts[0, 0] if unknown and parts[0, 0] > _NONE_LEFT else 0.0
            left = parts.max(axis=1) > _NONE_LEFT
            fitted, parts = _fewer_cohorts(fitted[left], parts[left])
        fitted, parts = np.append(fitted, now), np.vstack([parts, np.full(_SHAPES.size, failed + changed)])
        last, visited = now, now if share > 0 else visited
    return failures, survivors + (0.0 if unknown else positions), exposure, log_rate


def _without_oldest(parts: Floats, number: float | Floats) -> Floats:
    return np.clip(np.cumsum(parts, axis=0) - number, 0.0, parts)


def _without_failed(parts: Floats, rates: Floats, number: float) -> Floats:
    if not number:
        return parts
    taken = np.minimum(number * rates / rates.sum(axis=0), parts)
    return _without_oldest(parts - taken, np.maximum(number - taken.sum(axis=0), 0.0))


def _fewer_cohorts(fitted: Floats, parts: Floats) -> tuple[Floats, Floats]:
    """Beyond a limit, the two cohorts that are closest in age become one. The first is kept apart."""
    if fitted.size <= _MOST_COHORTS:
        return fitted, parts
    at = 1 + int(np.argmin(np.diff(fitted[1:])))
    fitted[at] = np.average(fitted[at : at + 2], weights=parts[at : at + 2].mean(axis=1))
    parts[at] += parts[at + 1]
    return np.delete(fitted, at + 1), np.delete(parts, at + 1, axis=0)


def fit_paired(
    lives: Lives, confidence: float = 0.95, shape: float | None = None, shape_error: float = 0.0
) -> DirectFit:
    """The fit of the scale, and of the shape unless it is given; or NoAnswerError with the reason."""
    failures = lives.failures.sum()
    if not failures:
        raise NoAnswerError("no renewal was recorded of a worn part whose age is known")
    lives = lives.only(lives.exposure[:, 0] > 0)
    log_scales = np.log(lives.exposure.sum(axis=0) / failures) / _SHAPES
    if shape:
        shapes = tuple(shape * np.exp(_margins(confidence) * shape_error))
    else:
        heights = failures * (LOG_SHAPES - _SHAPES * log_scales) + lives.log_rate.sum(axis=0)
        ridge = Ridge(LOG_SHAPES, log_scales, heights, failures * _SHAPES**2).smoothed()
        shape, shape_error = _best_shape(ridge, failures)
        shapes = ridge.extent(_margins(confidence)[1] ** 2 / 2)[0]

    at, crest = math.log(shape), spline(LOG_SHAPES, log_scales)
    share = np.exp(spline(LOG_SHAPES, np.log(lives.exposure))(at))
    expected = np.maximum(failures * share / share.sum(), 1e-9)
    dispersion, spread, freedom = between_sites(
        lives.failures - expected, expected, shape * expected, expected[:, None]
    )
    carried = np.array([1.0, float(crest(at, 1))]) * shape_error
    by_chance = np.outer(carried, carried) + np.diag([1e-30, 1 / (failures * shape**2)])
    between = np.diag([0.0, spread**2 * np.sum((expected / failures) ** 2)])
    scatter = Scatter(by_chance, (between, between), freedom, *((dispersion, spread) if freedom else (np.nan, np.nan)))
    error, at_confidence = (math.sqrt(scatter.covariance(each)[1, 1]) for each in (0.95, confidence))
    if not error < 3:
        raise NoAnswerError("the sites are too few and too unlike to settle the scale")
    scales = np.exp(crest(at) + np.clip(_margins(confidence) * at_confidence, -100, 100))
    doubt = Doubt(shape_error, error, float(carried[1] / error))
    return DirectFit(Weibull(shape, math.exp(crest(at))), shapes, tuple(scales), doubt, scatter)


def _margins(confidence: float) -> Floats:
    return special.ndtri((1 + confidence) / 2) * np.array([-1.0, 1.0])


def _best_shape(ridge: Ridge, failures: float) -> tuple[float, float]:
    """The most likely shape, and the standard error of its logarithm."""
    if failures < FEWEST_RENEWALS:
        raise NoAnswerError(f"fewer than {FEWEST_RENEWALS} worn parts have a known age")
    best = int(np.argmax(ridge.value))
    if best in (0, ridge.shape.size - 1):
        raise NoAnswerError(f"the record does not settle the shape between {SHAPES[0]:g} and {SHAPES[1]:g}")
    ends = ridge.extent(_margins(0.95)[1] ** 2 / 2)[0]
    low, high = np.where(np.isnan(ends), SHAPES, ends)
    bend = -np.diff(ridge.value[best - 1 : best + 2], 2)[0] / (ridge.shape[1] - ridge.shape[0]) ** 2
    if high / low > WIDEST_SHAPES or bend < 1:
        raise NoAnswerError("widely different shapes explain the record equally well")
    return math.exp(ridge.shape[best]), bend**-0.5
