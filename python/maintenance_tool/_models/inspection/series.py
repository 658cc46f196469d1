"""Renewal equations whose coefficients repeat with the inspections: block convolutions, for many parts at once.

Arrays run over parts first. A kernel is by part, source, lag and outcome.
"""

from __future__ import annotations

import math

import numpy as np

from maintenance_tool._arrays import Floats

_DAMPING = 1e-10  # what wraps round in the FFT is this much smaller than the solution
_FEW_PERIODS = 12  # up to so many, stepping through them beats the FFT
_MOST_SOURCES = 14  # and so it does above this size of block
_SHORT_WINDOW, _SHORT_RUN = 48, 4


def _fast_size(least: float) -> int:
    power = 2 ** math.floor(math.log2(least) - 2)
    return next(power * factor for factor in (4, 5, 6, 8) if power * factor >= least)


def renewed(first: Floats, kernel: Floats, births: Floats) -> Floats:
    """All generations' outcomes by part, period and outcome, given those of the first.

    `births` says, by outcome and source, where the part that each outcome brings is born.
    """
    if first.shape[1] <= _FEW_PERIODS or kernel.shape[1] > _MOST_SOURCES:
        return _by_steps(first, kernel[:, :, : first.shape[1]], births)
    return _by_transform(first, kernel[:, :, : first.shape[1]], births)


def _by_steps(first: Floats, kernel: Floats, births: Floats) -> Floats:
    (parts, sources, lags, _), periods = kernel.shape, first.shape[1]
    offspring = kernel @ births
    within = np.linalg.inv(np.eye(sources) - offspring[:, :, 0])
    later = offspring[:, :, 1:].reshape(parts, sources, -1)
    born = np.zeros((parts, 1, (periods + lags) * sources))
    born[:, 0, : periods * sources] = (first @ births).reshape(parts, -1)
    for start in range(0, periods * sources, sources):
        end, reach = start + sources, min(later.shape[2], periods * sources - start - sources)
        born[:, :, start:end] = now = born[:, :, start:end] @ within
        born[:, :, end : end + reach] += now @ later[:, :, :reach]
    by_period, total = born.reshape(parts, -1, sources), first.copy()
    for lag in range(lags):
        total[:, lag:] += by_period[:, : periods - lag] @ kernel[:, :, lag]
    return total


def _by_transform(first: Floats, kernel: Floats, births: Floats) -> Floats:
    (parts, sources, lags, outcomes), periods = kernel.shape, first.shape[1]
    size = _fast_size(1.5 * periods)
    damping = _DAMPING ** (np.arange(periods) / size)
    series = np.zeros((parts, sources + 1, outcomes, size))
    np.multiply(kernel.swapaxes(2, 3), damping[:lags], out=series[:, :-1, :, :lags])
    np.multiply(first.swapaxes(1, 2), damping, out=series[:, -1, :, :periods])
    spectra = np.fft.rfft(series)
    flows = (births.T @ spectra.view(float)).view(complex)
    # Each source in turn is replaced by what it leads to. No pivot is small, as no part is certain to fail at once.
    for at in range(sources):
        flows[:, :, at] /= 1 - flows[:, at, None, at]
        flows[:, at + 1 :, at + 1 :] += flows[:, at + 1 :, at, None] * flows[:, at, None, at + 1 :]
    born = flows[:, -1]
    for at in range(sources - 1, 0, -1):
        born[:, :at] += born[:, at, None] * flows[:, at, :at]
    later = np.fft.irfft((born[:, :, None] * spectra[:, :-1]).sum(axis=1), size)
    return first + (later[:, :, :periods] / damping).swapaxes(1, 2)


def summed_in_runs(values: Floats, width: int) -> Floats:
    """The sum of each `width` elements in turn, along the last axis. numpy's own is slow for so few."""
    if width > _SHORT_RUN:
        return (values.reshape(-1, width) @ np.ones(width)).reshape(*values.shape[:-1], -1)
    total = values[..., ::width].copy()
    for at in range(1, width):
        total += values[..., at::width]
    return total


def weighed_ahead(values: Floats, weights: Floats, step: int) -> Floats:
    """From every `step`-th element on: the sum of `values` (by part and row) times the part's `weights`.

    Both lengths are multiples of the step.
    """
    length, window = values.shape[-1], weights.shape[-1]
    if window <= _SHORT_WINDOW * step:
        blocks = weights.reshape(len(weights), -1, step)[:, : length // step]
        products = (blocks @ values.reshape(len(values), -1, step).swapaxes(1, 2)).reshape(
            *blocks.shape[:2], values.shape[1], -1
        )
        total = products[:, 0].copy()
        for lag in range(1, blocks.shape[1]):
            total[..., :-lag] += products[:, lag, :, lag:]
        return total
    size = _fast_size(length + window)
    spectra = np.fft.rfft(values, size) * np.fft.rfft(weights, size).conj()[:, None]
    return np.fft.irfft(spectra, size)[:, :, :length:step]
