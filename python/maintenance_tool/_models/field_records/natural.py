"""The life that parts would have had, from a record in which visits replaced some of them early.

The direct fit finds the life between replacements: it searches every shape, and says whether the record settles one.
From there, Fisher's scoring climbs the same Poisson likelihood with the renewals that `inspected` expects. The
intervals keep the lopsidedness of the direct fit's, and take their width from the scatter around the new fit.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from maintenance_tool._arrays import Floats
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._lifetimes.distributions import Weibull
from maintenance_tool._models.field_records.counts import Counts
from maintenance_tool._models.field_records.direct import DirectFit, scale_fit_around
from maintenance_tool._models.field_records.inspected import Expected, expected_renewals
from maintenance_tool._models.field_records.scatter import scatter_of
from maintenance_tool._models.field_records.surface import SHAPES
from maintenance_tool._models.field_records.visits import Crt, Visits

_STEP = 1e-3
_TRIED = np.array([[0, 0], [_STEP, 0], [0, _STEP]])
_MOST_STEPS, _LONGEST_STEP = 30, 0.3
_CLOSE = 0.02  # standard errors
_SAME_CRT = 2e-3

Revision = Callable[[Crt, Expected], Crt]


@dataclass(frozen=True)
class NaturalFit:
    """A natural life, the CRT with which it was found, and what the two expect."""

    fit: DirectFit
    crt: Crt
    expected: Expected


def fit_natural(
    counts: Counts,
    visits: Visits,
    crt: Crt,
    between: DirectFit,
    confidence: float = 0.95,
    shape_error: float | None = None,
    revised: Revision | None = None,
) -> NaturalFit:
    """`between` is the direct fit to the same counts. With a `shape_error`, its shape is given and is kept.

    `revised` gives a better CRT from what the last one expected; the life and the CRT then settle together.
    """
    start = lengthened(counts, visits, crt, between.life, keep_shape=shape_error is not None)
    logs, crt, expected = _climb(counts, visits, crt, start, shape_error is not None, revised)
    life, slopes = Weibull(*np.exp(logs)), _slopes(expected)
    on_any_dates = replace(counts, renewals=counts.renewals - expected.moved)
    if shape_error is not None:
        scatter = scatter_of(on_any_dates, between.life, expected.renewals[0], slopes[:, 1:])
        fit = scale_fit_around(life, scatter, slopes.T * expected.renewals[0] @ slopes, confidence, shape_error)
        return NaturalFit(fit, crt, expected)

    scatter = scatter_of(on_any_dates, between.life, expected.renewals[0], slopes)
    return NaturalFit(between.moved_to(logs, scatter, confidence), crt, expected)


def lengthened(counts: Counts, visits: Visits, crt: Crt, life: Weibull, keep_shape: bool = False) -> Floats:
    """A first guess at the natural life's logarithms: longer by the mean loss, with about the same SD."""
    mean = life.mean_life + np.average(visits.lost_hours(crt)[counts.site], weights=counts.exposure)
    shape = float(life.shape if keep_shape else np.minimum(life.shape * mean / life.mean_life, SHAPES[1]))
    return np.log([shape, mean / special.gamma(1 + 1 / shape)])


def _slopes(expected: Expected) -> Floats:
    """By cell, the derivatives of ln(renewals) by ln(shape) and ln(scale)."""
    return np.log(expected.renewals[1:] / expected.renewals[0]).T / _STEP


def _climb(
    counts: Counts, visits: Visits, crt: Crt, logs: Floats, keep_shape: bool, revised: Revision | None
) -> tuple[Floats, Crt, Expected]:
    reach, last = 1.0, np.zeros(2)
    for _ in range(_MOST_STEPS):
        expected = expected_renewals(counts, visits, crt, logs + _TRIED)
        mean, slopes = expected.renewals[0], _slopes(expected)
        information, score = slopes.T * mean @ slopes, (counts.renewals - expected.moved - mean) @ slopes
        step = np.array([0.0, score[1] / max(information[1, 1], 1e-300)])
        if not keep_shape:
            free = np.linalg.lstsq(information, score, rcond=1e-12)[0]
            step[0] = np.clip(logs[0] + free[0], *np.log(SHAPES)) - logs[0]
            step[1] -= step[0] * information[0, 1] / max(information[1, 1], 1e-300)
        if last @ information @ step < -0.5 * last @ information @ last:  # it swings to and fro
            reach /= 2
        step *= min(reach, _LONGEST_STEP / max(np.abs(step).max(), 1e-300))
        better = revised(crt, expected) if revised else crt
        arrived = step @ information @ step < _CLOSE**2 or np.abs(step).max() < 2e-4
        if arrived and abs(better.months - crt.months) <= _SAME_CRT * crt.months:
            if np.linalg.cond(information[int(keep_shape) :, int(keep_shape) :]) < 1e10:
                return logs, crt, expected
            break
        logs, last, crt = logs + step, step, better
    raise NoAnswerError("with such a CRT, widely different lives explain the record equally well")
