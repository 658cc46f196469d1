"""One unit's future along the trend of its own readings: remaining life, the cheapest age, and three rules."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.polynomial import polynomial

from maintenance_tool._arrays import Floats
from maintenance_tool._lifetimes.distributions import Weibull
from maintenance_tool._models.proportional_hazards.hazard import Costs, added_hazard, age_after, time_survived

TRENDS = ("constant", "linear", "quadratic")  # by degree
_CERTAIN = 30.0  # a cumulative hazard that leaves one unit in 1e13
_SCOUTING = np.r_[0, np.geomspace(1e-12, 1e30, 560)]
_PANELS = np.unique(np.r_[np.linspace(0, 1, 200), np.geomspace(1e-8, 1, 120)])


def fit_trend(ages: Floats, values: Floats, degree: int) -> Floats:
    """The three coefficients, lowest power first, of a covariate as a polynomial in age.

    A constant holds the last reading. Too few readings lower the degree.
    """
    degree = min(degree, len(np.unique(ages)) - 1)
    if degree < 1 or values.min() == values.max():
        return np.array([values[-1], 0.0, 0.0])
    middle, reach = (ages.max() + ages.min()) / 2, np.ptp(ages) / 2
    fitted = np.zeros(3)
    fitted[: degree + 1] = polynomial.polyfit((ages - middle) / reach, values, degree)
    fitted[np.abs(fitted) < 1e-10 * np.ptp(values)] = 0  # rounding must not decide whether the hazard dies away
    level, slope, bend = fitted / reach ** np.arange(3)
    return np.array([level - slope * middle + bend * middle**2, slope - 2 * bend * middle, bend])


@dataclass(frozen=True)
class Path:
    """A unit's score at every age: steps as read up to `age`, and a polynomial after it, or all along without steps."""

    age: float
    trend: Floats
    read_at: Floats = field(default_factory=lambda: np.empty(0))
    scores: Floats = field(default_factory=lambda: np.empty(0))

    def score(self, ages: Floats) -> Floats:
        """The score at these ages."""
        ahead = self.trend[0] + ages * (self.trend[1] + ages * self.trend[2])
        if not len(self.read_at):
            return ahead
        held = self.scores[np.maximum(np.searchsorted(self.read_at, ages, side="right") - 1, 0)]
        return np.where(ages < self.age, held, ahead)


@dataclass(frozen=True)
class FailureAge:
    """The age at which a unit will fail. Infinite where its hazard dies away before it surely has."""

    mean: float
    low: float
    high: float


@dataclass(frozen=True)
class CostCurve:
    """Long-run cost per unit of time against the age of planned replacement."""

    ages: Floats
    rates: Floats
    best_age: float  # infinite where the curve falls all the way
    best_rate: float  # NaN where the hazard dies away, as is the next
    run_to_failure: float


class Forecast:
    """A path cut into narrow panels, up to the age by which the unit has failed or its hazard has died away."""

    def __init__(self, base: Weibull, path: Path) -> None:
        self._base, self._path = base, path
        self._ahead = self._panels_ahead()

    def _panels_ahead(self) -> Floats:
        base, path = self._base, self._path
        # With a shape near zero the scale is astronomical, and a first step in proportion to it would leap the life.
        ages = path.age + min(float(base.scale), 1e6 * path.age or math.inf) * _SCOUTING
        scores = np.stack([path.score(each) for each in (ages[:-1], ages[1:])])
        least, most = (added_hazard(base, each, ages[:-1], ages[1:]) for each in (scores.min(0), scores.max(0)))
        certain = np.flatnonzero(np.cumsum(least) > _CERTAIN + 5)
        alive = np.flatnonzero((most > 1e-13) & (scores.max(0) > -150))
        last = certain[0] if len(certain) else alive[-1] if len(alive) else np.searchsorted(_SCOUTING, 1)
        return path.age + (ages[last + 1] - path.age) * _PANELS

    def _walk(self, ages: Floats) -> tuple[Floats, Floats]:
        """The cumulative hazard and the mean running time up to each age, for a unit that works at the first.

        Each panel is taken whole and in halves, and Richardson's rule removes the error of holding the score.
        """
        middle = (ages[:-1] + ages[1:]) / 2
        start, stop = np.array([ages[:-1], ages[:-1], middle]), np.array([ages[1:], middle, ages[1:]])
        spell = (self._base, self._path.score((start + stop) / 2), start, stop)
        (whole, first, second), times = added_hazard(*spell), time_survived(*spell)
        hazard = np.r_[0, np.cumsum(np.maximum(4 * (first + second) - whole, 0) / 3)]
        time = np.maximum(4 * (times[1] + np.exp(-first) * times[2]) - times[0], 0) / 3
        return hazard, np.r_[0, np.cumsum(np.exp(-hazard[:-1]) * time)]

    def so_far(self) -> tuple[float, float]:
        """The hazard now, and the chance that a new unit on this path gets this far."""
        now = np.array([self._path.age])
        hazard = float((self._base.hazard(now) * np.exp(np.minimum(self._path.score(now), 200)))[0])
        return hazard, float(np.exp(-self._walk(self._past())[0][-1]))

    def _past(self) -> Floats:
        path = self._path
        return np.unique(np.r_[path.age * _PANELS, path.read_at[path.read_at < path.age]])

    def failure_age(self, confidence: float, before: float = math.inf) -> FailureAge:
        """The mean and the central limits, given that the unit works now and, if `before` is finite, fails by then."""
        ages = self._ahead
        if before < ages[-1]:
            ages = ages[0] + (before - ages[0]) * _PANELS
        hazard, time = self._walk(ages)
        failing = 1.0 if math.isinf(before) else -math.expm1(-hazard[-1])

        def quantile(share: float) -> float:
            target = -math.log1p(-share * failing)
            at = int(np.searchsorted(hazard, target)) - 1
            if at + 1 == len(ages):
                return math.inf
            reached = ages[at + 1]
            for _ in range(4):
                score = self._path.score(np.array([(ages[at] + reached) / 2]))
                reached = min(age_after(self._base, score, ages[at], target - hazard[at])[0], ages[at + 1])
            return float(reached)

        if failing < 1e-9:
            return FailureAge(math.inf, math.inf, math.inf)
        mean = ages[0] + (time[-1] - (1 - failing) * (ages[-1] - ages[0])) / failing
        finite = hazard[-1] >= _CERTAIN or math.isfinite(before)
        return FailureAge(
            float(mean) if finite else math.inf, quantile((1 - confidence) / 2), quantile((1 + confidence) / 2)
        )

    def cost_curve(self, costs: Costs) -> CostCurve:
        """The cost rate if every life followed this path from new, and the age at which it is least."""
        ages = np.r_[self._past()[:-1], self._ahead]
        hazard, time = self._walk(ages)
        rates = costs.rate(-np.expm1(-hazard), time)
        if hazard[-1] < _CERTAIN:
            return CostCurve(ages, rates, math.inf, math.nan, math.nan)
        at, to_failure = int(rates.argmin()), float(rates[-1])
        if rates[at] > to_failure * (1 - 1e-7):
            return CostCurve(ages, rates, math.inf, to_failure, to_failure)
        near, close = ages, rates
        for _ in range(3):
            left, right = max(at - 1, 0), min(at + 1, len(near) - 1)
            near = np.unique(np.r_[np.linspace(near[left], near[right], 80), near[at]])
            more_hazard, more_time = self._walk(near)
            hazard, time = hazard[left] + more_hazard, time[left] + np.exp(-hazard[left]) * more_time
            close = costs.rate(-np.expm1(-hazard), time)
            at = int(close.argmin())
        return CostCurve(ages, rates, float(near[at]), float(close[at]), to_failure)


def rules(age: float, failure_age: FailureAge, best_age: float, interval: float) -> tuple[bool, bool, bool]:
    """Whether to maintain: by the lower limit of the failure age, by the cheapest age, and by either."""
    by_life, by_cost = failure_age.low - interval / 2 <= age, age >= best_age
    return by_life, by_cost, by_life or by_cost
