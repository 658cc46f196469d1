"""What every benchmark job shares."""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Row:
    """One job beside its yardstick. Times are median seconds."""

    job: str
    beside: str
    ours: float
    theirs: float
    speed_up: float  # the target for theirs / ours; below 1 where ours may take longer
    check: str  # how both answers were checked, with the errors found
    correct: bool


def side_by_side(*jobs: Callable[[], Any], repeats: int = 5) -> list[tuple[float, Any]]:
    """Each job's median CPU time and its answer. They take turns, after one run that is not timed."""
    answers = [job() for job in jobs]
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(repeats):
        for job, taken in zip(jobs, times, strict=True):
            began = time.process_time()
            job()
            taken.append(time.process_time() - began)
    return list(zip(map(statistics.median, times), answers, strict=True))
