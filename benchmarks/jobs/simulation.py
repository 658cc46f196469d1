"""10,000 simulated lives of the example machine, beside numpy drawing one Weibull value per position and run."""

from __future__ import annotations

import numpy as np
from timing import Row, side_by_side

from maintenance_tool._analyses.analysis import checked_inputs, example_inputs
from maintenance_tool._analyses.quote import ANALYSIS
from maintenance_tool._analyses.quote.case import read_case
from maintenance_tool._models.inspection.risk import Risk, assess

RUNS, VISITS = 10_000, 8
EXPECTED = {0.1: 190_600, 0.5: 205_900, 0.9: 221_900}  # from a separate simulation of 40,000 runs


def rows() -> list[Row]:
    """Ours includes the percentiles of every year, and the fee."""
    case = read_case(checked_inputs(ANALYSIS, example_inputs(ANALYSIS)))
    machine, plan = case.machine, np.full(case.timeline.spans.size, VISITS)

    def ours() -> Risk:
        return assess(machine, case.timeline, plan, RUNS, 1, contract=case.contract)

    def theirs() -> int:
        rng = np.random.default_rng(1)
        sizes = (RUNS * machine.positions).astype(int)
        return sum(rng.weibull(life.shape, size).size for life, size in zip(machine.lives, sizes, strict=True))

    (our_time, risk), (their_time, drawn) = side_by_side(ours, theirs)
    error = max(abs(risk.cost[0].quantile(level) / value - 1) for level, value in EXPECTED.items())
    check = f"P10, P50 and P90 within {error:.2%} of a separate simulation"
    job = f"{RUNS:,} simulated lives of the example machine"
    return [Row(job, f"numpy drawing {drawn:,} Weibull values", our_time, their_time, 1, check, error < 0.01)]
