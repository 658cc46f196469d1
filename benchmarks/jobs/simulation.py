"""10,000 simulated lives of the example machine, beside numpy drawing one Weibull value per position and run."""

from __future__ import annotations

import numpy as np
from timing import Row, side_by_side

from maintenance_tool._analyses.analysis import checked_inputs, example_inputs
from maintenance_tool._analyses.quote import ANALYSIS
from maintenance_tool._analyses.quote.reading import read_study
from maintenance_tool._quote.risk import Risk, assess
from maintenance_tool._quote.solution import solve

RUNS, VISITS = 10_000, 8
EXPECTED = {0.1: 190_600, 0.5: 205_900, 0.9: 221_900}  # from a separate simulation of 40,000 runs


def rows() -> list[Row]:
    """Ours includes the percentiles of every year, and the fee."""
    study = read_study(checked_inputs(ANALYSIS, example_inputs(ANALYSIS))).study
    costing, parts = solve(study).costing, study.parts

    def ours() -> Risk:
        return assess(costing, study.plan(VISITS), RUNS, offers=[study.contract.lead])

    def theirs() -> int:
        rng = np.random.default_rng(1)
        sizes = (RUNS * parts.positions).astype(int)
        return sum(rng.weibull(shape, size).size for shape, size in zip(parts.first, sizes, strict=True))

    (our_time, risk), (their_time, drawn) = side_by_side(ours, theirs)
    error = max(abs(risk.cost[0].quantile(level) / value - 1) for level, value in EXPECTED.items())
    check = f"P10, P50 and P90 within {error:.2%} of a separate simulation"
    job = f"{RUNS:,} simulated lives of the example machine"
    return [Row(job, f"numpy drawing {drawn:,} Weibull values", our_time, their_time, 3, check, error < 0.01)]
