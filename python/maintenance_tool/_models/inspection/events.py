"""The event simulation of one batch of runs.

Most positions never show damage within the horizon, so only those that may are drawn. Positions that cannot affect
each other all advance by one part in each step. Those that can are left to `call_outs` and `groups`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, Protocol

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._models.inspection.call_outs import run_with_call_outs
from maintenance_tool._models.inspection.draws import Lives
from maintenance_tool._models.inspection.fitted import HANDED_ON, Fitted, Fitter
from maintenance_tool._models.inspection.groups import Repairs, Waiting
from maintenance_tool._models.inspection.parts import Parts
from maintenance_tool._models.inspection.schedule import Schedule

_CHUNK = 32_000  # positions; few enough for the processor's cache
_FEW = 3_000  # a step is wasted on so few, so they wait for those of the other chunks


class Record(Protocol):
    """Takes the run, component, kind and time of some events; and their sizes, where they are not 1.

    The component may be one number for all.
    """

    def __call__(self, run: Ints, component: Ints, kind: Ints, time: Floats, size: Floats | None = None) -> None: ...


def _chunks(count: int) -> Iterator[slice]:
    edges = np.linspace(0, count, -(-count // _CHUNK) + 1).round().astype(int).tolist()
    return (slice(*pair) for pair in pairwise(edges))


class Batch:
    """Some runs. `chance` is that of simulating a position, by run (or for all runs) and component."""

    def __init__(
        self, parts: Parts, lives: Lives, schedule: Schedule, chance: Floats, runs: int, rng: np.random.Generator
    ) -> None:
        self._parts, self._lives, self._schedule, self._runs, self._rng = parts, lives, schedule, runs, rng
        self._chance, self._fitter = chance, Fitter(parts, lives, schedule, chance)

    def run(self, record: Record) -> None:
        """Record every event up to the end of the horizon."""
        parts, fitter, schedule = self._parts, self._fitter, self._schedule
        repairs = Repairs(parts, fitter.repair_years, record)
        if parts.opportunistic_detection:
            self._run_together(repairs)
        else:
            self._run_apart(self._alone(), repairs)
            self._run_apart(self._grouped(parts.redundant & ~parts.waits), repairs)
            for fitted in self._grouped(parts.waits):
                Waiting(parts, fitter, schedule, fitted, repairs.note).run()
        repairs.record_overlaps()

    def _first(self, **columns: Any) -> Fitted:
        keys = self._rng.bit_generator.random_raw(columns["run"].size)
        return self._fitter.first(Fitted(key=keys, **columns))

    def _alone(self) -> Iterator[Fitted]:
        """The positions outside redundant groups, in chunks. A component with many has chunks of its own."""
        positions = (self._lives.positions * ~self._parts.redundant).astype(np.int64)
        counts = self._rng.binomial(positions, self._chance, (self._runs, positions.size))
        for row in np.flatnonzero(counts.sum(axis=0) > _FEW):
            runs, counts[:, row] = np.repeat(np.arange(self._runs), counts[:, row]), 0
            yield from (self._first(run=runs[chunk], component=row) for chunk in _chunks(runs.size))
        runs = np.repeat(np.arange(self._runs), counts.sum(axis=1))
        components = np.repeat(np.tile(np.arange(positions.size), self._runs), counts.ravel())
        yield from (self._first(run=runs[chunk], component=components[chunk]) for chunk in _chunks(runs.size))

    def _grouped(self, chosen: Bools) -> Iterator[Fitted]:
        """The positions of some redundant components, with their groups numbered in order."""
        rows = np.flatnonzero(chosen)
        positions = self._parts.positions[rows].astype(np.intp)
        if not (component := np.repeat(rows, positions)).size:
            return
        groups = positions // self._parts.group_size[rows]
        group = np.repeat(np.arange(groups.sum()), np.repeat(self._parts.group_size[rows], groups))
        drawn = self._rng.random((self._runs, component.size)) < self._chance[:, component]
        run, place = np.divmod(np.flatnonzero(drawn), component.size)
        yield self._first(run=run, component=component[place], group=run * groups.sum() + group[place])

    def _run_together(self, repairs: Repairs) -> None:
        parts, pieces = self._parts, list(self._alone())
        if parts.redundant.any():
            for each in pieces:
                each.group = np.array(-1)
            pieces += self._grouped(parts.redundant)
        if not any(pieces):
            return
        fitted = Fitted.joined(pieces)
        if parts.waits.any():
            Waiting(parts, self._fitter, self._schedule, fitted, repairs.note).run_with_call_outs()
        else:
            run_with_call_outs(parts, self._fitter, self._schedule, fitted, repairs.note)

    def _run_apart(self, chunks: Iterable[Fitted], repairs: Repairs) -> None:
        if left := [self._advanced(each, repairs, _FEW) for each in chunks]:
            self._advanced(Fitted.joined(left), repairs, 0)

    def _advanced(self, fitted: Fitted, repairs: Repairs, few: int) -> Fitted:
        """Replace part after part, until so few positions have events to come."""
        fitter = self._fitter
        while len(fitted) > few:
            fitted = fitted.take(np.flatnonzero(fitted.due < self._schedule.end), *HANDED_ON, "due", "kind")
            repairs.note(fitted, fitted.due, fitted.kind)
            new = fitter.successors(fitted, fitted.due, fitted.kind)
            fitted = fitter.with_fate(new.take(fitter.may_show(new)))
        return fitted
