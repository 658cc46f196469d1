"""The renewal function of every Weibull life, tabulated once, because a fit asks for it at millions of points.

M depends on the shape and on age / mean life alone. The table holds M / F, which is smooth and starts at 1, against
ln(shape) and ln(exp(age / mean life) - 1): a logarithm for young parts, and a straight line where M has waves.
"""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from maintenance_tool._arrays import Floats
from maintenance_tool._lifetimes.distributions import Weibull
from maintenance_tool._lifetimes.renewal import renewals

SHAPES = (0.5, 10.0)  # the range of the table, and so of a fit
_SHAPE_STEP, _AGE_STEP = 0.075, 0.0625
_MARGIN = 4  # steps beyond the range, since a spline is poor at its edge
_LOG_SHAPES = np.arange(
    np.log(SHAPES[0]) - _MARGIN * _SHAPE_STEP, np.log(SHAPES[1]) + _MARGIN * _SHAPE_STEP, _SHAPE_STEP
)
_AGES = np.arange(-16.0, 31.0, _AGE_STEP)
_STRAIGHT = 30.0  # mean lives, after which M rises by one in each


@cache
def _spline() -> Floats:
    from scipy import ndimage

    shapes = np.exp(_LOG_SHAPES)[:, None]
    lives, ages = Weibull(shapes, 1 / special.gamma(1 + 1 / shapes)), np.logaddexp(0, _AGES)
    return ndimage.spline_filter(renewals(lives, ages) / lives.cdf(ages))


def weibull_renewals(log_shape: ArrayLike, log_scale: ArrayLike, age: ArrayLike) -> Floats:
    """M(age) for a shape within SHAPES. The arguments broadcast."""
    from scipy import ndimage

    life = Weibull(np.exp(log_shape), np.exp(log_scale))
    lives = np.asarray(age) / life.mean_life
    within = np.clip(lives, np.exp(_AGES[0]), _STRAIGHT)
    where = np.broadcast_arrays(
        (log_shape - _LOG_SHAPES[0]) / _SHAPE_STEP, (np.log(np.expm1(within)) - _AGES[0]) / _AGE_STEP
    )
    ratio = ndimage.map_coordinates(_spline(), where, prefilter=False, mode="mirror")
    return ratio * life.cdf(np.minimum(age, _STRAIGHT * life.mean_life)) + np.maximum(lives - _STRAIGHT, 0.0)
