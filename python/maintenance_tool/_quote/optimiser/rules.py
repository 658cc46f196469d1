"""Tries replacement by age and by calendar at one frequency. Both come in whole numbers of visits."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._models.inspection.calendar import Calendar, renewal_times
from maintenance_tool._models.inspection.exact import Routine
from maintenance_tool._models.inspection.parts import FAILED, SCHEDULED
from maintenance_tool._quote.optimiser.problem import Problem, valued

# Some ways, the rule of each as a calendar and an age in years, and their events per position.
Trials = tuple[Ints, Floats, Floats]
# In a small study, and in a large one: the ages tried at first, the rounds that narrow the best, and the calendars.
_AGES, _ROUNDS, _CALENDARS = {True: 48, False: 7}, {True: 8, False: 4}, {True: 48, False: 20}
_LEAST_ROWS = 48  # of one call of the lattice


def _range(problem: Problem, routine: Routine, items: Ints, values: Floats) -> tuple[Floats, Floats]:
    """In visits. In the long run no age below the mean life times the ratio of the two costs can pay."""
    parts, visits = routine.parts, routine.calendar.frequencies[0]
    median, last = parts.quantiles([0.5, 0.999]) * np.maximum(parts.cleaning_factor, 1)
    oldest = np.minimum(last, routine.calendar.end + parts.age)
    ratio = values[items, SCHEDULED].sum(axis=1) / np.maximum(values[items, FAILED].sum(axis=1), 1e-300)
    youngest = np.minimum(median * ratio, routine.calendar.end) / (8 if problem.is_small else 2)
    highest = np.maximum(np.ceil(oldest * visits), 1)
    return np.clip(np.floor(youngest * visits), 1, highest), highest


def _spread(low: float, high: float, count: int) -> list[int]:
    if high - low < count:
        return list(range(int(low), int(high) + 1))
    return np.unique(np.geomspace(low, high, count).round()).astype(int).tolist()


def by_age(
    problem: Problem, routine: Routine, ways: Ints, rows: Ints, overhauls: Floats, values: Floats
) -> Iterator[Trials]:
    """A coarse grid of ages for the routine's `rows`, and then ever closer to the best of each."""
    items, visits, edges = problem.ways.item[ways], routine.calendar.frequencies[0], problem.study.timeline.edges
    low, high = (each[rows] for each in _range(problem, routine, _scattered(items, rows, len(routine.parts)), values))
    asked = [(at, n) for at in range(ways.size) for n in _spread(low[at], high[at], _AGES[problem.is_small])]
    costs: list[dict[int, float]] = [{} for _ in ways]
    size = max(len(routine.parts), _LEAST_ROWS)
    for _ in range(_ROUNDS[problem.is_small]):
        for start in range(0, len(asked), size):
            at, counts = np.array(asked[start : start + size]).T
            events = routine.events(overhauls, edges, counts / visits, rows[at]).swapaxes(0, 1)
            for each, count, cost in zip(
                at.tolist(), counts.tolist(), valued(events, values[items[at]]).tolist(), strict=True
            ):
                costs[each][count] = cost
            yield ways[at], np.column_stack([np.full(at.size, np.inf), counts / visits]), events
        asked = [(at, n) for at, known in enumerate(costs) for n in _beside_best(known, 3 if problem.is_small else 1)]


def _scattered(items: Ints, rows: Ints, size: int) -> Ints:
    everything = np.zeros(size, dtype=np.int64)
    everything[rows] = items
    return everything


def _beside_best(costs: dict[int, float], count: int) -> list[int]:
    best = sorted(costs, key=costs.__getitem__)[:count]
    return [(a + b) // 2 for a, b in pairwise(sorted(costs)) if b - a > 1 and (a in best or b in best)]


def by_calendar(problem: Problem, calendar: Calendar, ways: Ints, ages: Floats) -> Iterator[Trials]:
    """A calendar beats the best age only through the end of the horizon, so it is sought near that age, in years."""
    visits, edges, age_of = (
        calendar.frequencies[0],
        problem.study.timeline.edges,
        dict(zip(ways.tolist(), ages, strict=True)),
    )
    most, small = max(int(np.ceil(calendar.end * visits - 1e-9)) - 1, 1), problem.is_small
    for some, routine, overhauls in problem.routines(calendar, ways, by_age=False):
        near = np.array([age_of[way] for way in some.tolist()]) * visits
        low, high = (np.clip(np.round(near * factor), 1, most) for factor in ((0.3, 30) if small else (0.8, 1.5)))
        # The longest intervals that fit so many times into the horizon waste least at its end.
        fitting = np.ceil(calendar.end * visits / np.arange(2, most + 2) - 1e-9).astype(int).tolist()
        counts = _spread(low.min(), high.max(), _CALENDARS[True]) if small else []
        for count in sorted({*counts, *fitting}, reverse=True)[: None if small else _CALENDARS[False]]:
            if (at := np.flatnonzero((low <= count) & (count <= high))).size:
                flags = np.bincount(overhauls.astype(int), minlength=1)
                events = routine.events(renewal_times(calendar, count / visits, flags), edges).swapaxes(0, 1)
                yield some[at], np.tile([count / visits, np.inf], (at.size, 1)), events[at]
