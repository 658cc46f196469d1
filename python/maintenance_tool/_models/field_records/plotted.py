"""Least squares on the probability plot of the first-failure distribution (Stein 2009, 4.3.3 and appendix 8).

Every distribution is fitted on Weibull paper, ln(-ln(survival)) against ln(age), so that their R squared compare.
The ages are exact and the shares are noisy, so the errors are measured in the shares.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from maintenance_tool._arrays import Floats
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._lifetimes.distributions import Lifetime
from maintenance_tool._lifetimes.fitting.families import FITTED, Family, WeibullFamily
from maintenance_tool._lifetimes.solvers import least_squares
from maintenance_tool._models.field_records.bands import Bands, plotted_points

_FEWEST_POINTS = 3  # any two lie on a line
_SCALES = 15.0  # how far ln(scale) may lie from the oldest point


@dataclass(frozen=True)
class Curve:
    """One distribution through the points."""

    life: Lifetime
    r_squared: float


def fit_plotted(bands: Bands, shape: float | None = None, early: float = 0.0) -> dict[str, Curve]:
    """The distributions by name, Weibull first; with a known `shape`, that alone.

    Bands that end at or before the age `early` are left out: the fit is to the parts that survive them.
    """
    if not bands.positions[0]:
        raise NoAnswerError("no site was watched in the first age band")
    ages, failed = plotted_points(bands)
    hazard, left_out = -np.log1p(-failed), ages <= early
    start, before = (ages[left_out][-1], hazard[left_out][-1]) if left_out.any() else (0.0, 0.0)
    kept = ~left_out & (hazard > before)
    ages, heights = ages[kept], np.log(hazard[kept] - before)
    if np.unique(heights).size < (1 if shape else _FEWEST_POINTS):
        raise NoAnswerError("the age bands give too few points to plot")
    families = {"Weibull": WeibullFamily(shape)} if shape else FITTED
    curves = {name: curve for name, family in families.items() if (curve := _curve(family, ages, heights, start))}
    if "Weibull" not in curves:
        raise NoAnswerError("the plotted points do not rise with age")
    return curves


def _curve(family: Family, ages: Floats, heights: Floats, start: float) -> Curve | None:
    """None if the best fit lies at the edge of what the distribution can be."""
    logs = np.log(np.append(ages, start or 1.0) / ages[-1])

    def errors(guess: Floats) -> Floats:
        hazard = family.cumulative_hazard(family.fixed_shape or np.exp(guess[1]), logs - guess[0])
        return np.log(np.maximum(hazard[:-1] - (hazard[-1] if start else 0.0), 1e-300)) - heights

    free = 1 if family.fixed_shape else 2
    bounds = np.array([(-_SCALES, _SCALES), np.log(np.clip(family.shapes, 0.1, 30))])[:free].T
    found = least_squares(errors, np.zeros(free), *bounds)
    if found is None or np.abs(found - bounds).min() < 1e-3:
        return None
    life = family.lifetime(family.fixed_shape or np.exp(found[1]), found[0] + np.log(ages[-1]))
    return Curve(life, float(1 - np.mean(errors(found) ** 2) / heights.var()) if np.ptp(heights) else np.nan)
