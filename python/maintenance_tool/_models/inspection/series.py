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
_ROUNDING = 1e-12
_BLOCK, _FEW_SUMS = 16, 8_000
_UPPER = np.triu(np.ones((2 * _BLOCK, 2 * _BLOCK)))


def _fast_size(least: float) -> int:
    power = 2 ** max(math.floor(math.log2(least) - 3), 0)
    return next(power * factor for factor in (8, 9, 10, 12, 14, 15, 16) if power * factor >= least)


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
        pivot = 1 - flows[:, at, None, at]
        flows[:, :, at] *= pivot.conj() * (1 / (pivot.real**2 + pivot.imag**2))  # complex division is far slower
        flows[:, at + 1 :, at + 1 :] += flows[:, at + 1 :, at, None] * flows[:, at, None, at + 1 :]
    born = flows[:, -1]
    for at in range(sources - 1, 0, -1):
        born[:, :at] += born[:, at, None] * flows[:, at, :at]
    later = born[:, 0, None] * spectra[:, 0]
    for at in range(1, sources):
        later += born[:, at, None] * spectra[:, at]
    return first + (np.fft.irfft(later, size)[:, :, :periods] * (1 / damping)).swapaxes(1, 2)


def running_sum(values: Floats) -> Floats:
    """Along the last axis. numpy adds one element at a time, which is slower than a product for each block of them."""
    length = values.shape[-1]
    if values.size < _FEW_SUMS:
        return np.cumsum(values, axis=-1)
    if length <= 2 * _BLOCK:
        return (values.reshape(-1, length) @ _UPPER[:length, :length]).reshape(values.shape)
    blocks = np.zeros((*values.shape[:-1], -(-length // _BLOCK), _BLOCK))
    blocks.reshape(*values.shape[:-1], -1)[..., :length] = values
    totals = (blocks.reshape(-1, _BLOCK) @ _UPPER[0, :_BLOCK]).reshape(blocks.shape[:-1])
    blocks[..., 1:, 0] += np.cumsum(totals[..., :-1], axis=-1)
    return (blocks.reshape(-1, _BLOCK) @ _UPPER[:_BLOCK, :_BLOCK]).reshape(*values.shape[:-1], -1)[..., :length]


def summed_in_runs(values: Floats, width: int) -> Floats:
    """The sum of each `width` elements in turn, along the last axis. numpy's own is slow for so few."""
    if width > _SHORT_RUN:
        return (values.reshape(-1, width) @ np.ones(width)).reshape(*values.shape[:-1], -1)
    total = values[..., ::width].copy()
    for at in range(1, width):
        total += values[..., at::width]
    return total


def products_in_runs(values: Floats, factors: Floats, width: int) -> Floats:
    """`summed_in_runs` of values by part, row and cell, each times its part's factor for that cell."""
    if width > _SHORT_RUN:
        runs = values.reshape(*values.shape[:2], -1, width).swapaxes(1, 2)
        return (runs @ factors.reshape(len(factors), -1, width, 1))[..., 0].swapaxes(1, 2).copy()
    total = values[..., ::width] * factors[:, None, ::width]
    for at in range(1, width):
        total += values[..., at::width] * factors[:, None, at::width]
    return total


def weighed_ahead(values: Floats, weights: Floats, step: int) -> Floats:
    """From every `step`-th element on: the sum of `values` (by part and row) times the part's `weights`.

    Both lengths are multiples of the step.
    """
    length, window = values.shape[-1], weights.shape[-1]
    blocks = weights.reshape(len(weights), -1, step)[:, : length // step]
    lags = np.flatnonzero((np.abs(blocks) > _ROUNDING).any(axis=(0, 2)))  # a fixed CRT leaves most of them empty
    if lags.size <= _SHORT_WINDOW:
        total = np.zeros((*values.shape[:2], length // step))
        products = blocks[:, lags] @ values.reshape(len(values), -1, step).swapaxes(1, 2)
        for at, lag in enumerate(lags.tolist()):
            total[..., : total.shape[-1] - lag] += products[:, at].reshape(total.shape)[..., lag:]
        return total
    size = _fast_size(length + window)
    spectra = np.fft.rfft(values, size) * np.fft.rfft(weights, size).conj()[:, None]
    return np.fft.irfft(spectra, size)[:, :, :length:step]
