"""A Weibull fit with 40% of the units still running, beside the faster of relife and surpyval."""

from __future__ import annotations

import numpy as np
import surpyval
from relife.lifetime_models import Weibull
from scipy.optimize import brentq
from timing import Row, side_by_side

from maintenance_tool import fit_weibull


def rows() -> list[Row]:
    """A small and a large sample. The small one is fitted many times over, for the clock's sake."""
    return [_row(100, speed_up=63, calls=20), _row(1_000_000, speed_up=140, calls=1)]


def _row(size: int, speed_up: float, calls: int) -> Row:
    rng = np.random.default_rng(size)
    lives = 1000 * rng.weibull(2.0, size)
    stops = rng.weibull(2.0, size)
    stops *= np.quantile(lives / stops, 0.6)  # so that the stop comes first for 40% of the units
    ages, failed = np.minimum(lives, stops), lives <= stops
    entry, censored = np.zeros(size), (~failed).astype(int)

    def ours() -> tuple[float, float]:
        fit = fit_weibull(ages, failed)
        return fit.shape, fit.scale

    def relife() -> tuple[float, float]:
        shape, rate = Weibull().fit(ages, failed, entry).get_params()
        return shape, 1 / rate

    def surpyval_fit() -> tuple[float, float]:
        scale, shape = surpyval.Weibull.fit(x=ages, c=censored).params
        return shape, scale

    jobs = [lambda job=job: [job() for _ in range(calls)][-1] for job in (ours, relife, surpyval_fit)]
    (taken, answer), *peers = side_by_side(*jobs, repeats=5 if calls > 1 else 3)
    (their_time, theirs), name = min(zip(peers, ("relife", "surpyval"), strict=True))
    exact = _reference(ages, failed)
    error, their_error = (np.abs(np.divide(each, exact) - 1).max() for each in (answer, theirs))
    return Row(
        f"Weibull fit, {size:,} rows, {1 - failed.mean():.0%} running",
        name,
        taken / calls,
        their_time / calls,
        speed_up,
        f"against the bracketed root of the likelihood equation: ours {error:.0e}, theirs {their_error:.0e}",
        bool(error < 1e-9 and their_error < 1e-2),
    )


def _reference(ages: np.ndarray, failed: np.ndarray) -> tuple[float, float]:
    logs = np.log(ages)
    shape = brentq(lambda k: 1 / k + logs[failed].mean() - np.average(logs, weights=ages**k), 0.5, 8, xtol=1e-14)
    return shape, (np.sum(ages**shape) / failed.sum()) ** (1 / shape)
