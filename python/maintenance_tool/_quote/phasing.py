"""The cheapest plan in phases, where each year has a cost of its own for each frequency."""

from __future__ import annotations

import numpy as np

from maintenance_tool._arrays import Floats, Ints

TIE = 1e-10  # costs this close, relatively, are the same cost


def cheapest(costs: Floats) -> Ints:
    """The first index along the first axis whose cost ties with the least."""
    return np.argmax(costs <= costs.min(axis=0) * (1 + TIE), axis=0)


def best_flexible_plan(costs: Floats, spans: Floats, most_phases: int) -> Ints:
    """Visits for each year in the cheapest plan of at most so many phases, given costs by frequency and year.

    Dynamic programming over the last phase's first year. Ties go to fewer phases, then to fewer visits.
    """
    years = spans.size
    frequency = np.zeros((years + 1, years + 1), dtype=np.int64)  # for one phase, by first year and end
    phase_cost, phase_visits = np.full((2, years + 1, years + 1), np.inf)
    for first in range(years):
        totals = np.cumsum(costs[:, first:], axis=1)
        frequency[first, first + 1 :] = best = cheapest(totals)
        phase_cost[first, first + 1 :] = totals[best, np.arange(years - first)]
        phase_visits[first, first + 1 :] = best * np.cumsum(spans[first:])

    ends = np.arange(years + 1)
    cost = visits = np.where(ends == 0, 0.0, np.inf)
    starts, totals_by_phases = [], []
    for _ in range(min(most_phases, years)):
        options, option_visits = cost[:, None] + phase_cost, visits[:, None] + phase_visits
        start = np.argmin(np.where(options <= options.min(axis=0) * (1 + TIE), option_visits, np.inf), axis=0)
        cost, visits = options[start, ends], option_visits[start, ends]
        starts.append(start)
        totals_by_phases.append(cost[-1])

    plan, end = np.empty(years, dtype=np.int64), years
    for start in reversed(starts[: int(cheapest(np.array(totals_by_phases))) + 1]):
        plan[start[end] : end] = frequency[start[end], end]
        end = start[end]
    return plan
