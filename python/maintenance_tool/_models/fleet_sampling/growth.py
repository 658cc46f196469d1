"""How a level grows with the days since renewal: curves through all readings, and a rate for each item."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from maintenance_tool._arrays import Floats, Ints


@dataclass(frozen=True)
class Curve:
    """A least-squares fit.

    `r_squared` compares it with a flat line at the mean level, so it is negative for a fit worse than that.
    The uncentred figure compares it with a level of zero, on the scale of the fit, and flatters any curve.
    """

    coefficients: tuple[float, ...]
    r_squared: float
    r_squared_uncentred: float


def fit_curves(days: Floats, levels: Floats, item_ages: Floats | None = None) -> dict[str, Curve]:
    """Every curve that these readings determine, by name. Only "intercept" has a constant, which comes first."""
    designs = {"linear": [days], "intercept": [np.ones_like(days), days]}
    designs |= {"quadratic": [days, days**2], "cubic": [days, days**2, days**3]}
    logged = {"exponential": [days]}
    if np.all(days > 0):
        designs |= {"logarithmic": [np.log(days)], "inverse": [1 / days]}
        logged["power"] = [np.log(days)]
    curves = {name: _fit(terms, levels) for name, terms in designs.items()}
    if np.all(levels > 0):
        curves |= {name: _fit(terms, levels, logged=True) for name, terms in logged.items()}
    if item_ages is not None:
        known = ~np.isnan(item_ages)
        curves["item_age"] = _fit([days[known], item_ages[known]], levels[known])
    return {name: curve for name, curve in curves.items() if curve}


def _fit(terms: list[Floats], levels: Floats, logged: bool = False) -> Curve | None:
    design, target = np.column_stack(terms), np.log(levels) if logged else levels
    sizes = np.linalg.norm(design, axis=0)
    if levels.size <= len(terms) or not sizes.all():
        return None
    scaled, _, rank, _ = np.linalg.lstsq(design / sizes, target, rcond=1e-10)
    if rank < len(terms):
        return None
    fitted = design @ (scaled / sizes)
    with np.errstate(over="ignore"):
        spread = levels - levels.mean() if np.ptp(levels) else np.zeros_like(levels)
        honest = _explained(levels - (np.exp(fitted) if logged else fitted), spread)
    return Curve(tuple((scaled / sizes).tolist()), honest, _explained(target - fitted, target))


def _explained(residuals: Floats, baseline: Floats) -> float:
    total = float(baseline @ baseline)
    return 1 - float(residuals @ residuals) / total if total else math.nan


def trend_score(days: Floats, levels: Floats) -> float:
    """The slope of a line with an intercept, in standard errors. NaN if all readings are of one age."""
    if days.size < 3 or np.ptp(days) == 0:
        return math.nan
    if np.ptp(levels) == 0:
        return 0.0
    correlation = float(np.corrcoef(days, levels)[0, 1])
    return correlation * math.sqrt((days.size - 2) / max(1 - correlation**2, 1e-16))


def item_rates(days: Floats, levels: Floats, items: Ints) -> Floats:
    """The slope through the origin of each item that has a reading after day 0. Items are numbered from 0."""
    squares = np.bincount(items, days * days)
    return np.bincount(items, days * levels)[squares > 0] / squares[squares > 0]


@dataclass(frozen=True)
class Rates:
    """Lognormal growth rates. An item with rate r stands at r * day, and so reaches a level L on day L / r."""

    log_mean: float
    log_sd: float

    @classmethod
    def fitted(cls, rates: Floats) -> Rates:
        """From two or more rates above zero."""
        logs = np.log(rates)
        return cls(float(logs.mean()), float(logs.std(ddof=1)))

    @property
    def median(self) -> float:
        """The rate of the middle item."""
        return math.exp(self.log_mean)

    def share_past(self, level: float, day: ArrayLike) -> Floats:
        """The expected share of items that have passed a level by this day."""
        with np.errstate(divide="ignore"):
            return special.ndtr((np.log(np.asarray(day, dtype=float) / level) + self.log_mean) / self.log_sd)

    def level_sd(self, day: ArrayLike) -> Floats:
        """The standard deviation of the level across items: day * exp(mu + sigma**2 / 2) * sqrt(exp(sigma**2) - 1)."""
        variance = self.log_sd**2
        return np.asarray(day, dtype=float) * math.exp(self.log_mean + variance / 2) * math.sqrt(math.expm1(variance))
