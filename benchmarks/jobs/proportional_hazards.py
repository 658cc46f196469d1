"""Weibull proportional hazards on start-stop rows, beside lifelines' Weibull AFT with an entry column."""

from __future__ import annotations

import numpy as np
import pandas as pd
from lifelines import WeibullAFTFitter
from timing import Row, side_by_side

from maintenance_tool import fit_weibull_ph

ROWS, SHAPE, SCALE, INTERVAL = 100_000, 2.0, 3000.0, 250.0
COEFFICIENTS = np.array([0.5, -0.3, 0.2, 0.0, 0.4])


def simulated_rows() -> pd.DataFrame:
    """Lives of up to 16 inspections, whose covariates wander."""
    random, shape = np.random.default_rng(1), (15_000, 16)
    values = np.cumsum(random.normal(0, 0.4, (*shape, len(COEFFICIENTS))), axis=1)
    start = np.broadcast_to(np.arange(shape[1]) * INTERVAL, shape)
    hazard = (start / SCALE) ** SHAPE + random.exponential(size=shape) / np.exp(values @ COEFFICIENTS)
    failure = SCALE * hazard ** (1 / SHAPE)
    failed = failure < start + INTERVAL
    alive = np.cumsum(failed, axis=1) - failed == 0
    frame = pd.DataFrame(values[alive], columns=[f"z{at}" for at in range(len(COEFFICIENTS))])
    stop = np.minimum(failure, start + INTERVAL)
    return frame.assign(start=start[alive], stop=stop[alive], failed=failed[alive]).iloc[:ROWS]


def rows() -> list[Row]:
    """The two are one model: a hazard coefficient is minus the shape times a coefficient of the AFT scale."""
    frame = simulated_rows()
    names = list(frame.columns[: len(COEFFICIENTS)])
    arrays = [frame[each].to_numpy() for each in ("start", "stop", "failed", names)]
    (ours, fit), (theirs, peer) = side_by_side(
        lambda: fit_weibull_ph(*arrays),
        lambda: WeibullAFTFitter().fit(frame, "stop", "failed", entry_col="start"),
        repeats=3,
    )
    shape = np.exp(peer.params_["rho_"]["Intercept"])
    apart = np.abs(np.r_[shape, -shape * peer.params_["lambda_"][names]] - np.r_[fit.shape, fit.coefficients]).max()
    errors = np.abs(np.r_[fit.shape - SHAPE, fit.coefficients - COEFFICIENTS])
    from_truth = (errors / np.r_[fit.shape_error, fit.coefficient_errors]).max()
    gain = fit.log_likelihood - peer.log_likelihood_
    check = (
        f"parameters within {apart:.1e} of the peer's and {from_truth:.1f} standard errors of the truth; "
        f"log-likelihood {gain:+.1e} against the peer's"
    )
    job = f"Weibull proportional hazards, {len(frame):,} start-stop rows, {len(names)} covariates"
    correct = bool(apart < 1e-3 and from_truth < 4 and gain > -1e-6)
    return [Row(job, "lifelines' Weibull AFT", ours, theirs, 39.6, check, correct)]
