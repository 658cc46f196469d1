"""Maximum likelihood for Weibull proportional hazards on start-stop rows.

    h(t) = (shape / scale) (t / scale)**(shape - 1) exp(coefficients . z(t))

With the scale eliminated the log-likelihood is concave, so Newton's method finds its only maximum or shows that
there is none.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from maintenance_tool._arrays import Bools, Floats, check_paired
from maintenance_tool._errors import InputError, NoAnswerError
from maintenance_tool._lifetimes.distributions import Weibull

_MOST_STEPS = 100
_LAST_STEP = 1e-7
_BLOCK = 8_000  # rows at a time, which stay in the processor's cache
_GOLDEN = (5**0.5 - 1) / 2
_SINGULAR = 1e-11  # the least eigenvalue of a correlation matrix that still has an inverse worth using
_SHAPES = (0.02, 500.0)


class CovariateError(NoAnswerError):
    """The effect of a covariate, which `column` names, cannot be estimated."""

    def __init__(self, column: str, message: str) -> None:
        super().__init__(message)
        self.column = column


@dataclass(frozen=True)
class HazardFit:
    """A fitted proportional-hazards model, from `fit_weibull_ph`.

    Attributes:
        shape: The Weibull shape, which has no unit.
        scale: The Weibull scale of a unit whose covariates are all zero, in the unit of the ages.
        log_likelihood: The natural logarithm of the likelihood at the fit. It depends on the unit of the ages.
        coefficients: For each covariate, the rise in the logarithm of the hazard per unit of that covariate.
        shape_error: The standard error of the shape, from the observed information.
        coefficient_errors: The standard error of each coefficient, in the coefficient's unit.
        averages: Each covariate's average over all the running time, in its own unit.
        scale_at_average: The Weibull scale of a unit whose covariates stay at those, in the unit of the ages.

    Example:
        >>> from maintenance_tool import fit_weibull_ph
        >>> start = [0, 400, 0, 500, 0, 0, 600, 0]  # five lives; the vibration of three rose on the way
        >>> stop = [400, 650, 500, 900, 700, 600, 1100, 1000]
        >>> failed = [0, 1, 0, 1, 1, 0, 1, 0]
        >>> fit = fit_weibull_ph(start, stop, failed, covariates=[1.0, 3.0, 1.0, 2.5, 1.5, 0.5, 2.0, 1.5])
        >>> print(f"{fit.scale_at_average:.0f} hours at a vibration of {fit.averages[0]:.2f}")
        1188 hours at a vibration of 1.49
    """

    shape: float
    scale: float
    log_likelihood: float
    coefficients: Floats
    shape_error: float
    coefficient_errors: Floats
    averages: Floats
    scale_at_average: float
    _log_scale_error: float = field(repr=False)  # of the scale at the averages


def baseline(fit: HazardFit) -> Weibull:
    """The life of a unit whose score stays at zero."""
    return Weibull(fit.shape, fit.scale_at_average)


def score_of(fit: HazardFit, covariates: Floats) -> Floats:
    """The logarithm of the hazard at these covariates over the hazard at the average ones."""
    return (covariates - fit.averages) @ fit.coefficients


def limits(fit: HazardFit, confidence: float) -> tuple[Floats, Floats, Floats]:
    """Wald limits (low, high) of the shape, of the scale at the averages, and of each coefficient."""
    sides = special.ndtri((1 + confidence) / 2) * np.array([-1.0, 1.0])
    with np.errstate(over="ignore"):
        return (
            fit.shape * np.exp(sides * fit.shape_error / fit.shape),
            fit.scale_at_average * np.exp(sides * fit._log_scale_error),
            fit.coefficients[:, None] + sides * fit.coefficient_errors[:, None],
        )


def fit_weibull_ph(start: ArrayLike, stop: ArrayLike, failed: ArrayLike, covariates: ArrayLike) -> HazardFit:
    """Fit a Weibull hazard that is multiplied by exp(coefficients . covariates).

    Each row is a spell of one life, in which its covariates held.

    Args:
        start: The age at which each spell began, in any one unit of time. A life whose first spell starts above zero
            entered late.
        stop: The age at which each spell ended, above its start and in the same unit.
        failed: For each spell, True (or 1) if it ended in failure, and otherwise False (or 0).
        covariates: A row for each spell and a column for each covariate, each in any unit; or a flat list for one
            covariate. A DataFrame's column names are used in messages.

    Returns:
        A `HazardFit`, with `shape`, `scale` (in the unit of the ages, for covariates of zero), `coefficients` (per
        unit of each covariate), their standard errors and `log_likelihood`.

    Raises:
        InputError: A value is out of range, or the arguments differ in length.
        NoAnswerError: The likelihood has no maximum, as when a covariate separates the failures from the rest.

    Example:
        >>> from maintenance_tool import fit_weibull_ph
        >>> start = [0, 400, 0, 500, 0, 0, 600, 0]  # five lives; the vibration of three rose on the way
        >>> stop = [400, 650, 500, 900, 700, 600, 1100, 1000]
        >>> failed = [0, 1, 0, 1, 1, 0, 1, 0]
        >>> fit = fit_weibull_ph(start, stop, failed, covariates=[1.0, 3.0, 1.0, 2.5, 1.5, 0.5, 2.0, 1.5])
        >>> print(f"shape {fit.shape:.2f}, coefficient {fit.coefficients[0]:.2f} +- {fit.coefficient_errors[0]:.2f}")
        shape 6.23, coefficient 2.07 +- 1.50
    """
    check_paired(start, stop, failed, covariates)
    try:
        starts, stops, flags, values = (np.asarray(each, dtype=float) for each in (start, stop, failed, covariates))
    except (TypeError, ValueError):
        raise InputError("start, stop, failed and covariates must hold numbers only.") from None
    if values.ndim == 1:
        values = values[:, None] if values.size else np.empty((stops.size, 0))
    if stops.ndim != 1 or values.ndim != 2 or not starts.shape == stops.shape == flags.shape == values.shape[:1]:
        raise InputError("start, stop, failed and covariates differ in length. Give each one row for each spell.")
    names = [str(name) for name in getattr(covariates, "columns", [f"column {at}" for at in range(values.shape[1])])]
    for bad, message in (
        (~((starts >= 0) & (stops > starts) & np.isfinite(stops)), "the ages must be finite, with 0 <= start < stop"),
        ((flags != 0) & (flags != 1), "failed must be true or false (1 or 0)"),
    ):
        if bad.any():
            raise InputError(f"Row {bad.argmax()}, counting from 0: {message}.")
    if not np.isfinite(values).all():
        row, column = np.argwhere(~np.isfinite(values))[0]
        raise InputError(f'Row {row}, counting from 0: "{names[column]}" is not a finite number. Fill it in.')
    likelihood = Likelihood(starts, stops, flags == 1, values, names)
    likelihood.needs_baseline = False
    return likelihood.fit()


class Likelihood:
    """Checked rows, prepared once for fits of any subset of their covariates. Rows of no length are skipped."""

    needs_baseline = True  # a fit is of no use unless the scale at the average covariates is finite

    def __init__(self, start: Floats, stop: Floats, failed: Bools, covariates: Floats, names: Sequence[str]) -> None:
        if not (lasting := stop > start).all():
            start, stop, failed, covariates = start[lasting], stop[lasting], failed[lasting], covariates[lasting]
        self.names = list(names)
        self.failures = int(failed.sum())
        if not self.failures:
            raise NoAnswerError("No life ended in failure, so there is no failure rate to fit. Add lives that failed.")
        # Ages are logarithms about those of the failures, and covariates are centred likewise. The terms of the
        # failures then vanish from the likelihood.
        failing = np.flatnonzero(failed)
        self._log_unit = float(np.log(stop[failing]).mean())
        self._old = start > 0
        self._log_stop, self._log_start = np.log(stop), np.log(start + stop * ~self._old)
        self._log_stop -= self._log_unit
        self._log_start -= self._log_unit
        values = np.array(covariates.T, order="C")
        lowest, highest, at_failure = values.min(axis=1), values.max(axis=1), values.take(failing, axis=1)
        self._check_each(lowest, highest, at_failure)
        self._averages = values @ (spans := stop - start) / spans.sum()
        self._centres, self._ranges = at_failure.mean(axis=1), highest - lowest
        values -= self._centres[:, None]
        values *= 1 / self._ranges[:, None]
        self._values = values

    def _check_each(self, lowest: Floats, highest: Floats, at_failure: Floats) -> None:
        for name, low, high, values in zip(self.names, lowest, highest, at_failure, strict=True):
            if high - low <= 1e-13 * max(abs(low), abs(high)):
                raise CovariateError(name, f'"{name}" is always {low:.6g}, so it can explain nothing. Leave it out.')
            if values.min() == high or values.max() == low:
                raise CovariateError(
                    name,
                    f'"{name}" separates the failures: all came at its {"highest" if values[0] == high else "lowest"} '
                    f"value, {values[0]:.6g}, so its effect has no finite estimate. Leave it out, or add failures.",
                )

    def check_distinct(self, columns: Sequence[int]) -> None:
        """Refuse a covariate that repeats another, or is a sum of multiples of others."""
        if len(columns) < 2:
            return
        values = self._rows(columns)
        means = values.mean(axis=1)
        correlation, _ = _unit_diagonal(np.vecdot(values[:, None], values) / values.shape[1] - np.outer(means, means))
        for count in range(2, len(columns) + 1):
            sizes, directions = np.linalg.eigh(correlation[:count, :count])
            if sizes[0] < 10 * _SINGULAR:
                *others, name = self._named(columns, directions[:, 0], 1e-4)
                raise CovariateError(
                    name, f'"{name}" repeats what is in {_quoted(others)}, so their effects cannot be told apart. '
                    "Leave one out.",
                )  # fmt: skip

    def fit(self, columns: Sequence[int] | None = None) -> HazardFit:
        """The best model with these covariates, or with all."""
        columns = list(range(len(self.names)) if columns is None else columns)
        self.check_distinct(columns)
        rows = (self._log_start, self._log_stop, self._old, self._rows(columns))
        start = np.r_[1.0, np.zeros(len(columns))]
        if len(self._old) > 4 * _BLOCK:
            # The failures are already in the centres, so a sample of the rows gives a start that leaves few passes.
            sample = np.arange(_BLOCK) + np.modf(np.arange(_BLOCK) * _GOLDEN)[0]  # in step with no pattern
            sample = (sample * (len(self._old) / _BLOCK)).astype(np.int64)
            with suppress(NoAnswerError):
                near = self._climb(columns, start, [each.take(sample, axis=-1) for each in rows], 0.1)[0]
                return self._fitted(columns, *self._climb(columns, near, rows, _LAST_STEP))
        return self._fitted(columns, *self._climb(columns, start, rows, _LAST_STEP))

    def _climb(
        self, columns: list[int], point: Floats, rows: Sequence[Any], last_step: float
    ) -> tuple[Floats, float, Floats]:
        """The maximum, the height there, and the covariance."""
        step, (height, slope, curvature) = point, _terms(point, *rows)
        for _ in range(_MOST_STEPS):
            if not (np.diag(curvature) > 1e-280).all():
                break
            scaled, sizes = _unit_diagonal(curvature)
            if np.linalg.eigvalsh(scaled)[0] < _SINGULAR:
                break
            inverse = np.linalg.inv(scaled) / np.outer(sizes, sizes)
            step = inverse @ slope
            if (np.abs(step) <= last_step * (1 + np.abs(point))).all() and slope @ step < 100 * last_step**2:
                return point + step, height + float(slope @ step) / 2, inverse / self.failures
            # The shape may at most fall to a quarter in one step, which keeps it positive.
            length = min(1.0, -0.75 * point[0] / step[0]) if step[0] < 0 else 1.0
            for _ in range(60):
                tried, slope, curvature = _terms(point + length * step, *rows)
                if tried >= height - 1e-12 * (1 + abs(height)):
                    break
                length /= 2
            point, height = point + length * step, tried
            if not _SHAPES[0] * 1e-3 < point[0] < _SHAPES[1] * 1e3:
                break
        raise self._no_maximum(columns, point, step)

    def _rows(self, columns: Sequence[int]) -> Floats:
        return self._values if list(columns) == list(range(len(self.names))) else self._values[list(columns)]

    def _fitted(self, columns: list[int], point: Floats, height: float, covariance: Floats) -> HazardFit:
        shape, count = float(point[0]), self.failures
        if not _SHAPES[0] < shape < _SHAPES[1]:
            raise self._no_maximum(columns, point, np.zeros(len(point)))
        ranges, averages = self._ranges[columns], self._averages[columns]
        coefficients = point[1:] / ranges
        offsets = (averages - self._centres[columns]) / ranges
        log_scale = (np.log(shape / count) - height - point[1:] @ offsets) / shape
        # The expected number of failures is estimated independently of the other parameters, with variance 1 / count
        # in its logarithm. The delta method carries both to the scale.
        gradient = np.r_[1 / shape - log_scale, -offsets] / shape
        log_scale_variance = gradient @ covariance @ gradient + 1 / (count * shape**2)
        errors = np.sqrt(np.diag(covariance))
        with np.errstate(over="ignore"):
            at_average, at_zero = np.exp(self._log_unit + log_scale + np.array([0, coefficients @ averages / shape]))
        if columns and self.needs_baseline and not 0 < at_average < np.inf:
            raise NoAnswerError(
                f"Some values of {_quoted(self._named(columns, point[1:], 0.3))} lie so far from the rest that "
                "proportional hazards cannot be fitted. Clear any that stand for no reading, such as 9999."
            )
        return HazardFit(
            shape, float(at_zero), float(count * (height + np.log(count) - 1 - self._log_unit)), coefficients,
            float(errors[0]), errors[1:] / ranges, averages, float(at_average), float(np.sqrt(log_scale_variance)),
        )  # fmt: skip

    def _no_maximum(self, columns: list[int], point: Floats, step: Floats) -> NoAnswerError:
        if point[0] <= _SHAPES[0] and columns:
            return NoAnswerError(
                f"The failures follow {_quoted(self._named(columns, point[1:], 0.3))} so closely that age has no part "
                "left to play, and proportional hazards cannot be fitted. Use fewer readings, or another method."
            )
        if point[0] <= _SHAPES[0]:
            return NoAnswerError(
                "The failure rate falls with age faster than a Weibull life allows. Check the entry ages, or add lives "
                "that were followed from new."
            )
        if not columns or np.abs(step[1:]).max() <= 1e-6 * abs(step[0]):
            return NoAnswerError(
                "The failures all came at or next to the greatest age, so the spread of lives cannot be estimated. "
                "Add failures at other ages."
            )
        names = self._named(columns, step[1:], 0.01)
        verb = "separates" if len(names) == 1 else "together separate"
        return CovariateError(
            names[0],
            f"{_quoted(names)} {verb} the failures from all other running, so the effect has no finite estimate. "
            "Leave a covariate out, or add failures.",
        )

    def _named(self, columns: Sequence[int], direction: Floats, share: float) -> list[str]:
        """The covariates that have a part in a direction."""
        return [
            self.names[columns[at]]
            for at in np.flatnonzero(np.abs(direction) >= share * np.abs(direction).max()).tolist()
        ]


def _terms(
    point: Floats, log_start: Floats, log_stop: Floats, old: Bools, values: Floats
) -> tuple[float, Floats, Floats]:
    """The log-likelihood per failure, less a constant; its gradient; and minus its Hessian."""
    shape, tops = point[0], []
    # For each block, the sums of the hazard times the products of 1, the logarithm of the age and the covariates.
    sums = np.zeros((-(-len(old) // _BLOCK), len(point) + 1, len(point) + 1))
    for first, block in zip(range(0, len(old), _BLOCK), sums, strict=True):
        starts, stops, some = (each[..., first : first + _BLOCK] for each in (log_start, log_stop, values))
        score = point[1:] @ some
        at_stop, at_start = shape * stops + score, shape * starts + score
        tops.append(at_stop.max())
        for each in (at_stop, at_start):
            each -= tops[-1]
            np.exp(each, out=each)
        at_start *= old[first : first + _BLOCK]
        weighted = np.empty((len(block), len(stops)))
        np.subtract(at_stop, at_start, out=weighted[0])
        at_stop *= stops
        at_start *= starts
        np.subtract(at_stop, at_start, out=weighted[1])
        np.multiply(some, weighted[0], out=weighted[2:])
        block[:, 2:] = np.vecdot(weighted[:, None], some)
        block[:2, 0] = block[0, :2] = weighted[:2].sum(axis=1)
        block[1, 1], block[2:, :2] = at_stop @ stops - at_start @ starts, block[:2, 2:].T
    top = max(tops)
    products = np.tensordot(np.exp(np.subtract(tops, top)), sums, 1)
    if not (total := products[0, 0]) > 0:
        return -np.inf, np.zeros(len(point)), np.zeros((len(point), len(point)))
    slope = -products[0, 1:] / total
    curvature = products[1:, 1:] / total - np.outer(slope, slope)
    slope[0] += 1 / shape
    curvature[0, 0] += shape**-2
    return float(np.log(shape / total) - top), slope, curvature


def _unit_diagonal(matrix: Floats) -> tuple[Floats, Floats]:
    sizes = np.sqrt(np.diag(matrix))
    return matrix / np.outer(sizes, sizes), sizes


def _quoted(names: Sequence[str]) -> str:
    return " and ".join(f'"{name}"' for name in names)
