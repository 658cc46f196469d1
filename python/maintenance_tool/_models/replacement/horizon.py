"""Planned replacements and failures at one position that is replaced by age, over a finite horizon.

Time is cut into cells, and every age is a whole number of them. Until the first failure the replacements fall on
known dates, and are counted exactly. A part fitted after a failure is taken to start anywhere in its cell, which
leaves an error of the order of the squared cell. Its successors follow from a division of power series, by FFT.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._lifetimes.distributions import Lifetime
from maintenance_tool._lifetimes.renewal import renewals

_DAMPING = 1e-10  # what wraps round in the FFT is this much smaller than the solution


class Counts(NamedTuple):
    """Expected events by replacement age (rows) and cell (columns)."""

    planned: Floats
    failed: Floats


def counts_by_cell(lifetime: Lifetime, step: float, ages: Ints, horizon: float, start_age: float = 0.0) -> Counts:
    """Events in each cell of length `step` up to `horizon`, for replacement at each of `ages`, given in cells.

    Before the start the position has run to failure for `start_age`. A part that is then overdue is replaced at once.
    A part that falls due at the very end is not.
    """
    cells = max(math.ceil(horizon / step - 1e-9), 1)
    past = min(math.ceil(start_age / step), int(ages.max()))  # parts fitted earlier than this are overdue at any age
    limit, rows = ages[:, None], np.arange(ages.size)[:, None]
    edges = np.arange(int(ages.max()) + 2) * step
    survival, mean_survival = lifetime.survival(edges), np.diff(lifetime.restricted_mean(edges)) / step
    reaches = survival[limit]

    # The parts in place at the start: the original one, and those fitted 0, 1, 2, ... cells before it.
    fitted = -np.diff(renewals(lifetime, np.maximum(start_age - edges[: past + 1], 0.0))) if past else np.zeros(0)
    original = start_age / step < limit - 1e-9
    young = np.append(0.0, np.cumsum(fitted * mean_survival[:past]))[np.minimum(limit, past)]
    overdue = np.maximum(1 - young - original * lifetime.survival(start_age), 0.0)

    # Runs of planned replacements on known dates, from the original part and from the overdue ones.
    dated = np.zeros((ages.size, cells))
    first_failures = np.zeros((ages.size, cells))
    for weight, worn in ((original * 1.0, start_age / step), (overdue, 0.0)) if past else ((1.0, 0.0),):
        whole, part = int(worn), worn % 1
        done, age = np.divmod(np.arange(cells + 1) + whole, limit)
        lasted = weight * reaches**done
        first_failures -= np.diff(lasted * lifetime.survival(edges + part * step)[age])
        due = (age == 0) & (done > 0)
        if part:  # each date lies inside the cell before
            dated += (lasted * due)[:, 1:]
            dated[:, -1] *= cells - part < horizon / step - 1e-9
        else:
            dated += (lasted * due)[:, :-1]
    dated[:, :1] += overdue

    # From a start anywhere in one cell: the chance of failing so many cells later, or of reaching the age.
    length = past + cells
    lag = np.arange(min(edges.size - 1, length))
    fails = np.zeros((ages.size, length))
    fails[:, lag] = -np.diff(np.where(lag < limit, mean_survival[lag], reaches), prepend=1.0)
    planned = np.zeros((ages.size, length + 1))
    planned[rows, np.minimum(limit, length)] = reaches

    size = fft.next_fast_len(2 * length, real=True)
    damping = _DAMPING ** (np.arange(length) / size)

    def spectrum(series: Floats) -> np.ndarray:
        return fft.rfft(series * damping[: series.shape[-1]], size)

    def series(spectrum: np.ndarray, start: int = 0) -> Floats:
        return fft.irfft(spectrum, size)[:, start : start + cells] / damping[start : start + cells]

    to_failure, to_planned = spectrum(fails), spectrum(planned[:, :length])
    failed, undated = first_failures, np.zeros_like(dated)
    if past:
        history = spectrum(fitted[::-1])
        failed, undated = failed + series(history * to_failure, past), series(history * to_planned, past)
    starts = spectrum(failed + undated) / (1 - to_failure - to_planned)
    failed, undated = failed + series(starts * to_failure), undated + series(starts * to_planned)
    used = np.minimum(horizon / step - np.arange(cells), 1.0)
    return Counts(np.maximum(dated + undated * used, 0.0), np.maximum(failed * used, 0.0))
