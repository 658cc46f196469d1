"""Each distribution as a shape k and a scale, so that one search and one kind of interval serve them all.

Every function takes x = ln(age / scale). A larger k always means lives that vary less.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from scipy import special

from maintenance_tool._arrays import Floats
from maintenance_tool._lifetimes.distributions import Exponential, Gamma, Lifetime, Lognormal, Normal, Weibull

_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)


class Family(ABC):
    """A distribution at a scale of 1."""

    name: str
    lifetime_class: type[Lifetime]
    shapes: tuple[float, float]  # the range that is searched
    fixed_shape: float | None = None

    @abstractmethod
    def cumulative_hazard(self, k: float, x: Floats) -> Floats:
        """-ln(survival)."""

    @abstractmethod
    def log_density(self, k: float, x: Floats) -> Floats:
        """Logarithm of the density of x."""

    @abstractmethod
    def log_parameters(self, k: Any, log_scale: Any) -> tuple[Any, ...]:
        """Logarithms of the arguments of `lifetime_class`."""

    def spread(self, k: float) -> float:
        """Roughly the standard deviation of x: the size of a telling change in ln(scale)."""
        return 1 / k

    def log_quantile(self, k: Any, share: float) -> Any:
        """The x by which this share has failed."""
        return np.log(np.maximum(self.lifetime(k, 0.0).quantile(share), 1e-300))

    def log_mean(self, k: Any) -> Any:
        """Logarithm of the mean life."""
        return np.log(self.lifetime(k, 0.0).mean_life)

    def lifetime(self, k: Any, log_scale: Any) -> Lifetime:
        """The lifetime that the rest of the product works with."""
        return self.lifetime_class(*map(np.exp, self.log_parameters(k, log_scale)))


class WeibullFamily(Family):
    """With a fixed shape, this is the Weibayes method."""

    name, shapes = "Weibull", (0.02, 1e4)
    lifetime_class: type[Lifetime] = Weibull

    def __init__(self, fixed_shape: float | None = None) -> None:
        self.fixed_shape = fixed_shape

    def cumulative_hazard(self, k: float, x: Floats) -> Floats:
        return np.exp(k * x)

    def log_density(self, k: float, x: Floats) -> Floats:
        return np.log(k) + k * x - np.exp(k * x)

    def log_parameters(self, k: Any, log_scale: Any) -> tuple[Any, ...]:
        return np.log(k), log_scale

    def log_quantile(self, k: Any, share: float) -> Any:
        return np.log(-np.log1p(-share)) / k

    def log_mean(self, k: Any) -> Any:
        return special.gammaln(1 + 1 / k)


class _Exponential(WeibullFamily):
    name, lifetime_class = "exponential", Exponential

    def log_parameters(self, k: Any, log_scale: Any) -> tuple[Any, ...]:
        return (log_scale,)


class _Lognormal(Family):
    """The scale is the median, and 1/k the standard deviation of the logarithm."""

    name, shapes, lifetime_class = "lognormal", (0.07, 1e4), Lognormal

    def cumulative_hazard(self, k: float, x: Floats) -> Floats:
        return -special.log_ndtr(-k * x)

    def log_density(self, k: float, x: Floats) -> Floats:
        return np.log(k) - _LOG_ROOT_TWO_PI - 0.5 * (k * x) ** 2

    def log_parameters(self, k: Any, log_scale: Any) -> tuple[Any, ...]:
        log_mean = log_scale + self.log_mean(k)
        return log_mean, log_mean + 0.5 * np.log(np.expm1(k**-2.0))

    def log_quantile(self, k: Any, share: float) -> Any:
        return special.ndtri(share) / k

    def log_mean(self, k: Any) -> Any:
        return 0.5 / k**2


class _Gamma(Family):
    name, shapes, lifetime_class = "gamma", (0.03, 1e4), Gamma

    def cumulative_hazard(self, k: float, x: Floats) -> Floats:
        return np.asarray(Gamma(k, 1.0).cumulative_hazard(np.exp(x)))

    def log_density(self, k: float, x: Floats) -> Floats:
        return k * x - np.exp(x) - special.gammaln(k)

    def spread(self, k: float) -> float:
        return k**-0.5

    def log_parameters(self, k: Any, log_scale: Any) -> tuple[Any, ...]:
        return np.log(k), log_scale


class _Normal(Family):
    """Truncated at zero. The scale is the SD, and k the mean over the SD, both before truncation."""

    name, shapes, lifetime_class = "normal", (0.01, 1e4), Normal

    def cumulative_hazard(self, k: float, x: Floats) -> Floats:
        return special.log_ndtr(k) - special.log_ndtr(k - np.exp(x))

    def log_density(self, k: float, x: Floats) -> Floats:
        return x - 0.5 * (np.exp(x) - k) ** 2 - (_LOG_ROOT_TWO_PI + special.log_ndtr(k))

    def spread(self, k: float) -> float:
        return 1 / (1 + k)

    def log_parameters(self, k: Any, log_scale: Any) -> tuple[Any, ...]:
        return np.log(k) + log_scale, log_scale


WEIBULL = WeibullFamily()
FITTED: dict[str, Family] = {
    family.name: family for family in (WEIBULL, _Lognormal(), _Normal(), _Gamma(), _Exponential(fixed_shape=1.0))
}
