"""The distribution of simulated figures, kept in memory that does not grow with the runs."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from maintenance_tool._arrays import Floats

_CHUNK_RUNS = 20_000
LEVELS = np.linspace(0, 1, 2001)


@dataclass(frozen=True)
class Spread:
    """One figure over many runs."""

    mean: float
    sd: float
    runs: int
    quantiles: Floats  # at LEVELS

    @property
    def standard_error(self) -> float:
        """How far the mean may be off by chance."""
        return self.sd / math.sqrt(self.runs)

    def quantile(self, level: float) -> float:
        """The value that this share of the runs stay below."""
        return float(np.interp(level, LEVELS, self.quantiles))

    def chance_above(self, value: float) -> float:
        """The share of runs above a value, to about 0.0005. A run that differs by rounding alone is not above it."""
        above = int(np.searchsorted(self.quantiles, value + 1e-12 * abs(value), "right"))
        if above in (0, LEVELS.size):
            return float(above == 0)
        return float(1 - np.interp(value, self.quantiles[above - 1 : above + 1], LEVELS[above - 1 : above + 1]))


def _chunks(batches: Iterable[Floats], runs: int) -> Iterator[Floats]:
    """Batches joined into chunks of about equal size."""
    size = runs / math.ceil(runs / _CHUNK_RUNS)
    held: list[Floats] = []
    done, chunks = 0, 1
    for batch in batches:
        held.append(batch)
        done += batch.shape[1]
        if done >= min(chunks * size, runs):
            chunk, held, chunks = np.concatenate(held, axis=1), [], chunks + 1
            yield chunk


def spreads(batches: Iterable[Floats], runs: int) -> list[Spread]:
    """The spread of each figure, from batches by figure and run.

    Up to 20,000 runs the quantiles are exact. Beyond that, they are the mean of those of chunks of that size.
    """
    done = 0
    quantiles: Any
    mean = squares = quantiles = np.zeros(1)
    for chunk in _chunks(batches, runs):
        chunk.sort(axis=1)
        count, own = chunk.shape[1], chunk.mean(axis=1)
        below, beyond = np.divmod(LEVELS * (count - 1), 1)
        low, high = (chunk[:, np.minimum(below.astype(int) + step, count - 1)] for step in (0, 1))
        share = count / (done + count)
        squares = squares + chunk.var(axis=1) * count + (own - mean) ** 2 * done * share
        mean = mean + (own - mean) * share
        quantiles = quantiles + (low + beyond * (high - low) - quantiles) * share
        done += count
    sds = np.sqrt(squares / max(done - 1, 1))
    return [Spread(float(m), float(sd), done, q) for m, sd, q in zip(mean, sds, quantiles, strict=True)]
