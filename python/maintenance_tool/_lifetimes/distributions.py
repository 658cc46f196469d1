"""Lifetime distributions. Parameters may be arrays, which broadcast against each other and against ages."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from maintenance_tool._arrays import Floats
from maintenance_tool._errors import InputError

_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)


def positive(name: str, value: ArrayLike) -> Floats:
    """The value as an array, refused unless every element is finite and above zero."""
    try:
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"The {name} must be a number above zero, not {value!r}.") from None
    bad = ~(np.isfinite(array) & (array > 0))
    if bad.any():
        raise InputError(f"The {name} must be a number above zero, not {array[bad].flat[0]:g}.")
    return array


def _age(age: ArrayLike) -> Floats:
    return np.maximum(np.asarray(age, dtype=float), 0.0)


class Lifetime(ABC):
    """The age at which a new part fails, in any unit of time."""

    # Constructor arguments in order, and those of them that are measured in time.
    _parameters: ClassVar[tuple[str, ...]]
    _timed: ClassVar[tuple[str, ...]]

    @abstractmethod
    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        """The hazard summed up to this age: H(t) = -ln(survival).

        Args:
            age: In the lifetime's unit of time. An array broadcasts against the parameters.

        Returns:
            A number without a unit.

        Example:
            >>> from maintenance_tool import Weibull
            >>> print(round(Weibull(shape=2.0, scale=1000).cumulative_hazard(500), 2))
            0.25
        """

    @abstractmethod
    def hazard(self, age: ArrayLike) -> Floats:
        """Failure rate of a part that has reached this age.

        Args:
            age: In the lifetime's unit of time. An array broadcasts against the parameters.

        Returns:
            Failures per unit of time.

        Example:
            >>> from maintenance_tool import Weibull
            >>> print(round(Weibull(shape=2.0, scale=1000).hazard(500), 4))
            0.001
        """

    @abstractmethod
    def quantile(self, share: ArrayLike) -> Floats:
        """Age by which this share of parts has failed.

        Args:
            share: A fraction from 0 to 1, or an array of them: 0.1 gives the B10 life.

        Returns:
            An age, in the lifetime's unit of time.

        Example:
            >>> from maintenance_tool import Weibull
            >>> print(round(Weibull(shape=2.0, scale=1000).quantile(0.1)))
            325
        """

    @abstractmethod
    def restricted_mean(self, age: ArrayLike) -> Floats:
        """Mean of min(life, age): the integral of the survival from 0 to this finite age.

        Args:
            age: In the lifetime's unit of time. An array broadcasts against the parameters.

        Returns:
            The mean service of a part that is replaced at this age, in the same unit.

        Example:
            >>> from maintenance_tool import Weibull
            >>> print(round(Weibull(shape=2.0, scale=1000).restricted_mean(500)))
            461
        """

    @property
    @abstractmethod
    def mean_life(self) -> Floats:
        """Expected life, in the lifetime's unit of time.

        Example:
            >>> from maintenance_tool import Weibull
            >>> print(round(Weibull(shape=2.0, scale=1000).mean_life))
            886
        """

    @property
    @abstractmethod
    def variance(self) -> Floats:
        """Variance of the life, in the square of the lifetime's unit of time.

        Example:
            >>> from maintenance_tool import Weibull
            >>> print(round(Weibull(shape=2.0, scale=1000).variance ** 0.5))
            463
        """

    @property
    def _power_at_zero(self) -> Floats:
        """The k for which the cdf starts as t**k. It sets the error terms of the renewal solver."""
        return np.asarray(np.inf)

    def survival(self, age: ArrayLike) -> Floats:
        """Chance of lasting beyond this age.

        Args:
            age: In the lifetime's unit of time. An array broadcasts against the parameters.

        Returns:
            A fraction from 0 to 1.

        Example:
            >>> from maintenance_tool import Weibull
            >>> print(round(Weibull(shape=2.0, scale=1000).survival(500), 3))
            0.779
        """
        return np.exp(-self.cumulative_hazard(age))

    def cdf(self, age: ArrayLike) -> Floats:
        """Chance of failing by this age.

        Args:
            age: In the lifetime's unit of time. An array broadcasts against the parameters.

        Returns:
            A fraction from 0 to 1.

        Example:
            >>> from maintenance_tool import Weibull
            >>> print(round(Weibull(shape=2.0, scale=1000).cdf(500), 3))
            0.221
        """
        return -np.expm1(-self.cumulative_hazard(age))

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value.tolist()}" for name, value in parameters(self).items())
        return f"{type(self).__name__}({values})"

    def _map(self, change: Callable[[Floats], Floats]) -> Self:
        """A copy with `change` applied to every parameter, broadcast to one shape first: for indexing parts."""
        other = copy.copy(self)
        values = np.broadcast_arrays(*parameters(self).values())
        for name, value in zip(self._parameters, values, strict=True):
            setattr(other, name, change(value))
        return other


def parameters(lifetime: Lifetime) -> dict[str, Floats]:
    """The constructor's arguments, by name."""
    return {name: getattr(lifetime, name) for name in lifetime._parameters}


def batch_shape(lifetime: Lifetime) -> tuple[int, ...]:
    """The shape of the array of parts that this lifetime describes."""
    return np.broadcast_shapes(*(value.shape for value in parameters(lifetime).values()))


def stretched(lifetime: Lifetime, factor: ArrayLike) -> Lifetime:
    """The lifetime of a part that lasts `factor` times as long."""
    other = copy.copy(lifetime)
    for name in lifetime._timed:
        setattr(other, name, getattr(lifetime, name) * positive("life factor", factor))
    return other


class Weibull(Lifetime):
    """Survival exp(-(t/scale)**shape). A shape above 1 means wear.

    A parameter may be an array, with an element for each part. One that is not above zero raises InputError.

    Args:
        shape: It has no unit. At 1, age tells nothing.
        scale: The age by which 63.2% have failed, in any unit of time, such as operating hours. Ages are then in that
            unit.

    Example:
        >>> from maintenance_tool import Weibull
        >>> Weibull(shape=[2.0, 2.9], scale=[26_600, 33_560]).cdf(20_000).round(3).tolist()
        [0.432, 0.2]
    """

    _parameters = ("shape", "scale")
    _timed = ("scale",)

    def __init__(self, shape: ArrayLike, scale: ArrayLike) -> None:
        self.shape = positive("Weibull shape", shape)
        self.scale = positive("Weibull scale", scale)

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return (_age(age) / self.scale) ** self.shape

    def hazard(self, age: ArrayLike) -> Floats:
        with np.errstate(over="ignore", divide="ignore"):
            return self.shape / self.scale * (_age(age) / self.scale) ** (self.shape - 1)

    def quantile(self, share: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return self.scale * (-np.log1p(-np.asarray(share, dtype=float))) ** (1 / self.shape)

    def restricted_mean(self, age: ArrayLike) -> Floats:
        hazard = self.cumulative_hazard(age)
        return np.where(hazard < 1e-17, _age(age), self.mean_life * special.gammainc(1 / self.shape, hazard))[()]

    @property
    def mean_life(self) -> Floats:
        return self.scale * special.gamma(1 + 1 / self.shape)

    @property
    def variance(self) -> Floats:
        ratio = special.gammaln(1 + 2 / self.shape) - 2 * special.gammaln(1 + 1 / self.shape)
        return self.mean_life**2 * np.expm1(ratio)

    @property
    def _power_at_zero(self) -> Floats:
        return self.shape


class Exponential(Lifetime):
    """A constant failure rate of 1/mean: age tells nothing.

    A parameter may be an array, with an element for each part. One that is not above zero raises InputError.

    Args:
        mean: The mean life, or MTBF, in any unit of time, such as operating hours. Ages are then in that unit.

    Example:
        >>> from maintenance_tool import Exponential
        >>> print(round(Exponential(mean=50_000).survival(8760), 3))
        0.839
    """

    _parameters = _timed = ("mean",)

    def __init__(self, mean: ArrayLike) -> None:
        self.mean = positive("mean life", mean)

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        return _age(age) / self.mean

    def hazard(self, age: ArrayLike) -> Floats:
        return np.ones_like(_age(age)) / self.mean

    def quantile(self, share: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return -self.mean * np.log1p(-np.asarray(share, dtype=float))

    def restricted_mean(self, age: ArrayLike) -> Floats:
        return self.mean * self.cdf(age)

    @property
    def mean_life(self) -> Floats:
        return self.mean

    @property
    def variance(self) -> Floats:
        return self.mean**2


class Gamma(Lifetime):
    """Density proportional to t**(shape - 1) * exp(-t/scale), with mean shape * scale.

    A parameter may be an array, with an element for each part. One that is not above zero raises InputError.

    Args:
        shape: It has no unit. Above 1 means wear.
        scale: The mean life divided by the shape, in any unit of time, such as operating hours. Ages are then in that
            unit.

    Example:
        >>> from maintenance_tool import Gamma
        >>> print(Gamma(shape=3, scale=4000).mean_life)
        12000.0
    """

    _parameters = ("shape", "scale")
    _timed = ("scale",)

    def __init__(self, shape: ArrayLike, scale: ArrayLike) -> None:
        self.shape = positive("gamma shape", shape)
        self.scale = positive("gamma scale", scale)

    def cdf(self, age: ArrayLike) -> Floats:
        return special.gammainc(self.shape, _age(age) / self.scale)

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        shape, x = np.broadcast_arrays(self.shape, _age(age) / self.scale)
        failed, left = special.gammainc(shape, x), special.gammaincc(shape, x)
        with np.errstate(divide="ignore"):
            result = np.where(failed < 0.5, -np.log1p(-failed), -np.log(left))
        far = (left < 1e-290) & np.isfinite(x)
        if far.any():
            # The survival underflows here, so use Legendre's continued fraction for its logarithm.
            k, y = shape[far], x[far]
            fraction = y + 41 - k
            for n in range(20, 0, -1):
                fraction = y + 2 * n - 1 - k - n * (n - k) / fraction
            result[far] = y - k * np.log(y) + special.gammaln(k) + np.log(fraction)
        return result[()]

    def hazard(self, age: ArrayLike) -> Floats:
        x = _age(age) / self.scale
        log_density = special.xlogy(self.shape - 1, x) - x - special.gammaln(self.shape)
        return np.exp(log_density + self.cumulative_hazard(age)) / self.scale

    def quantile(self, share: ArrayLike) -> Floats:
        return self.scale * special.gammaincinv(self.shape, share)

    def restricted_mean(self, age: ArrayLike) -> Floats:
        x = _age(age) / self.scale
        return self.scale * (self.shape * special.gammainc(self.shape + 1, x) + x * special.gammaincc(self.shape, x))

    @property
    def mean_life(self) -> Floats:
        return self.shape * self.scale

    @property
    def variance(self) -> Floats:
        return self.shape * self.scale**2

    @property
    def _power_at_zero(self) -> Floats:
        return self.shape


class _MeanAndSd(Lifetime):
    _parameters = _timed = ("mean", "sd")

    def __init__(self, mean: ArrayLike, sd: ArrayLike) -> None:
        self.mean = positive("mean life", mean)
        self.sd = positive("standard deviation of the life", sd)


def _normal_hazard(z: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.sqrt(2 / np.pi) / special.erfcx(z / np.sqrt(2))


class Lognormal(_MeanAndSd):
    """A life whose logarithm is normal. `mean` and `sd` are those of the life itself.

    A parameter may be an array, with an element for each part. One that is not above zero raises InputError.

    Args:
        mean: The mean life, in any unit of time, such as operating hours. Ages are then in that unit.
        sd: The standard deviation of the life, in the same unit.

    Example:
        >>> from maintenance_tool import Lognormal
        >>> print(round(Lognormal(mean=10_000, sd=5000).quantile(0.5)))  # the median lies below the mean
        8944
    """

    @property
    def _sigma(self) -> Floats:
        return np.sqrt(np.log1p((self.sd / self.mean) ** 2))

    def _score(self, age: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(_age(age) / self.mean) / self._sigma + self._sigma / 2

    def cdf(self, age: ArrayLike) -> Floats:
        return special.ndtr(self._score(age))

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        return -special.log_ndtr(-self._score(age))

    def hazard(self, age: ArrayLike) -> Floats:
        age = _age(age)
        return _normal_hazard(self._score(age)) / (self._sigma * np.where(age > 0, age, 1.0))

    def quantile(self, share: ArrayLike) -> Floats:
        return self.mean * np.exp(self._sigma * (special.ndtri(share) - self._sigma / 2))

    def restricted_mean(self, age: ArrayLike) -> Floats:
        score = self._score(age)
        return self.mean * special.ndtr(score - self._sigma) + _age(age) * special.ndtr(-score)

    @property
    def mean_life(self) -> Floats:
        return self.mean + np.zeros_like(self.sd)

    @property
    def variance(self) -> Floats:
        return self.sd**2 + np.zeros_like(self.mean)


class Normal(_MeanAndSd):
    """A normal life truncated at zero. `mean` and `sd` are taken before truncation; `mean_life` is after it.

    A parameter may be an array, with an element for each part. One that is not above zero raises InputError.

    Args:
        mean: The mean life, in any unit of time, such as operating hours. Ages are then in that unit.
        sd: The standard deviation of the life, in the same unit.

    Example:
        >>> from maintenance_tool import Normal
        >>> print(round(Normal(mean=10_000, sd=2000).cdf(8000), 3))
        0.159
    """

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        return special.log_ndtr(self.mean / self.sd) - special.log_ndtr((self.mean - _age(age)) / self.sd)

    def hazard(self, age: ArrayLike) -> Floats:
        return _normal_hazard((_age(age) - self.mean) / self.sd) / self.sd

    def quantile(self, share: ArrayLike) -> Floats:
        start = self.mean / self.sd
        below = special.ndtr(-start) + np.asarray(share, dtype=float) * special.ndtr(start)
        return np.maximum(self.mean + self.sd * special.ndtri(np.minimum(below, 1.0)), 0.0)

    def restricted_mean(self, age: ArrayLike) -> Floats:
        def excess(z: Floats) -> Floats:
            return np.exp(-0.5 * z * z - _LOG_ROOT_TWO_PI) - z * special.ndtr(-z)

        start = self.mean / self.sd
        return self.sd * (excess(-start) - excess((_age(age) - self.mean) / self.sd)) / special.ndtr(start)

    @property
    def mean_life(self) -> Floats:
        return self.mean + self.sd * _normal_hazard(-self.mean / self.sd)

    @property
    def variance(self) -> Floats:
        return self.sd**2 - self.mean_life * (self.mean_life - self.mean)

    @property
    def _power_at_zero(self) -> Floats:
        return np.where(self.mean < 6 * self.sd, 1.0, np.inf)


FAMILIES: dict[str, type[Lifetime]] = {
    "Weibull": Weibull,
    "normal": Normal,
    "lognormal": Lognormal,
    "gamma": Gamma,
    "exponential": Exponential,
}
