"""`quote --example` with one option at a time, as a whole process, beside the same without."""

from __future__ import annotations

import json
import math
import tempfile
from collections.abc import Iterator
from pathlib import Path

from example_options import OPTIONS, arguments
from processes import TOOL, TRIAL, in_turns, run_python
from timing import Row

EXAMPLE = (*TOOL, "quote", "--example", "-o", "quote.xlsx", "--json")
REPEATS = 1 if TRIAL else 3


def rows() -> Iterator[Row]:
    """Times are CPU times. Each option's cost is checked against the simulation of its risk, which has its own runs."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run_python(EXAMPLE, folder)
        for option in list(OPTIONS)[: 1 if TRIAL else None]:
            ours, plain = in_turns([(*EXAMPLE, *arguments(option, folder)), EXAMPLE], folder, REPEATS)
            answer = json.loads(ours.output)
            cost, simulated = answer["proposed"], answer["risk"]["chance_alone"]
            gap = abs(simulated["mean"] / cost["trmc"] - 1)
            error = math.hypot(simulated["standard_error"], cost.get("standard_error") or 0) / cost["trmc"]
            check = f"TRMC {cost['trmc']:,.0f}, within {gap:.2%} of its simulation"
            yield Row(
                f"Option: {option}", "`quote --example`", ours.cpu, plain.cpu, 1 / 5, check, gap < 0.004 + 3 * error
            )
