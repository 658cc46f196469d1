"""A plain event loop for one position, as an independent check on replacement by age."""

import numpy as np


def simulate(life, due, horizon, start_age=0.0, runs=200_000, weight=np.ones_like, seed=0):
    """Weighted planned replacements and failures in each run. `due(fitted)` is when a part fitted then is replaced."""
    rng = np.random.default_rng(seed)
    fitted = np.full(runs, -float(start_age))
    fails = fitted + life.quantile(rng.random(runs))
    while (before := fails < 0).any():
        fitted[before] = fails[before]
        fails[before] += life.quantile(rng.random(before.sum()))
    planned, failed = np.zeros((2, runs))
    going = np.arange(runs)
    while going.size:
        replaced = np.maximum(due(fitted), 0.0)
        now = np.minimum(replaced, fails)
        inside = now < horizon * (1 - 1e-12)
        going, now, in_time = going[inside], now[inside], (replaced < fails)[inside]
        planned[going] += in_time * weight(now)
        failed[going] += ~in_time * weight(now)
        fitted, fails = now, now + life.quantile(rng.random(going.size))
    return planned, failed


def agrees(value, sample, slack=0.0):
    """Whether a value is within four standard errors of a sample's mean, plus a relative slack."""
    return abs(value - sample.mean()) <= 4 * sample.std() / np.sqrt(sample.size) + slack * abs(value) + 1e-9
