"""The least that a component can cost on given visits, under any rule for replacing it.

Working back from the horizon, each part gets the due date that is best for the moment at which it is fitted. A rule by
age or by calendar is one such choice of dates, so none can do better.
"""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._models.inspection.calendar import INSTANT
from maintenance_tool._models.inspection.exact import Routine
from maintenance_tool._models.inspection.lattice import Fates, Lattice
from maintenance_tool._models.inspection.parts import FAILED, FOUND, MONITORED, SCHEDULED
from maintenance_tool._models.inspection.series import products_in_runs, running_sum


def floors(routine: Routine, rows: Ints, values: Floats, overhauls: Floats) -> Floats:
    """Per position, for the parts of a routine by age at one frequency, which are all renewed at `overhauls`.

    `rows` has each part in order, once or several times. `values` has the present value of one event by row, kind
    and year.
    """
    lattice, calendar = routine.lattices[0], routine.calendar
    total = values[:, SCHEDULED][:, calendar.year_of(overhauls)].sum(axis=1)
    for start, end in pairwise(np.union1d(overhauls, [0.0, calendar.end]).tolist()):
        before = None if start in overhauls else routine.at_start()
        fates, shift, _ = routine.first_fates(0, start, before)
        first = round(shift / lattice.grid.period)
        future = _Future(routine, rows, values, end)
        future.work_back_to(first)
        passed = math.floor((start - lattice.origin - shift) * lattice.stretch.frequency + INSTANT)
        total += future.cost(future.paths(fates), first, passed).sum(axis=1)
    return total


class _Future:
    """What each way of ending a part costs from then until `end`: the event itself, and all the parts after it."""

    def __init__(self, routine: Routine, rows: Ints, values: Floats, end: float) -> None:
        self._lattice: Lattice = routine.lattices[0]
        lattice, grid, self._rows = self._lattice, self._lattice.grid, rows
        self._periods = max(math.ceil((end - lattice.origin) / grid.period - INSTANT), 1)
        starts = lattice.origin + np.arange(self._periods * grid.cells) * grid.cell
        visits = starts[:: grid.cells // grid.visits]
        self._inside, self._visits = np.clip((end - starts) / grid.cell, 0, 1), int(np.sum(visits < end - INSTANT))
        cell_year, visit_year = (routine.calendar.year_of(each.clip(0)) for each in (starts + grid.cell / 2, visits))
        self._ended = values[:, FAILED][:, cell_year] * self._inside
        self._found, self._due = values[:, FOUND][:, visit_year[:: grid.visits]], values[:, SCHEDULED][:, visit_year]
        watched = lattice.parts.monitored[rows, None]
        self._reported = (
            watched * (values[:, MONITORED][:, cell_year] * self._inside - self._ended) if watched.any() else None
        )

    def paths(self, fates: Fates) -> list[Floats]:
        """What `cost` needs of some fates, by row and cohort."""
        lives = fates.lives if self._reported is not None else fates.lives[..., :0]
        return [
            each if len(each) == self._rows.size else each[self._rows]
            for each in (fates.ends, lives, fates.found, fates.staying)
        ]

    def cost(self, paths: list[Floats], period: int, passed: int) -> Floats:
        """By row and cohort, with the best due date: for parts fitted in a period, after so many of its visits."""
        grid, (ends, lives, found, running) = self._lattice.grid, paths
        periods = min(found.shape[-1], self._periods - period)
        cells, visits = periods * grid.cells, min(periods * grid.visits, self._visits - period * grid.visits)
        ahead = slice(period * grid.cells, period * grid.cells + cells)
        spent = products_in_runs(ends[..., :cells], self._ended[:, ahead], grid.cells // grid.visits)
        if self._reported is not None:
            spent += products_in_runs(lives[..., :cells], self._reported[:, ahead], grid.cells // grid.visits)
        spent[..., grid.visits - 1 : -1 : grid.visits] += (
            found[..., 1:periods] * self._found[:, None, period + 1 : period + periods]
        )
        so_far = running_sum(spent)
        if visits <= passed + 1:
            return so_far[..., -1]
        due = self._due[:, None, period * grid.visits + passed + 1 : period * grid.visits + visits]
        by_rule = running[..., passed + 1 : visits] * due
        by_rule += so_far[..., passed : visits - 1]
        return np.minimum(so_far[..., -1], by_rule.min(axis=-1))

    def _after(self, paths: list[Floats], period: int) -> Floats:
        """By row and node: the least that a part fitted in a period costs after it. That is settled for all at once."""
        grid, (ends, lives, found, running) = self._lattice.grid, paths
        if period + 1 == self._periods or found.shape[-1] == 1:
            return np.zeros(ends.shape[:2])
        beyond = [ends[..., grid.cells :], lives[..., grid.cells :], found[..., 1:], running[..., grid.visits :]]
        least = self.cost(beyond, period + 1, 0)
        if (opening := (period + 1) * grid.visits) < self._visits:  # the last node is fitted on that very visit
            least[:, :-1] = np.minimum(least[:, :-1], running[:, :-1, grid.visits] * self._due[:, opening, None])
        return least + found[..., 1] * self._found[:, period + 1, None]

    def work_back_to(self, first: int) -> None:
        """Add the cost of a part fitted at each node to the ways of ending that fit one there."""
        grid, nodes = self._lattice.grid, self._lattice.grid.gaps + 1
        paths = [each[:, :nodes] for each in self.paths(self._lattice.node_fates)]
        between, width, births = grid.gaps // grid.visits, grid.cells // grid.gaps, grid.births
        ends, lives, _, running = paths
        for period in range(self._periods - 1, first - 1, -1):
            own, visit = slice(period * grid.cells, (period + 1) * grid.cells), period * grid.visits
            later, visits = self._after(paths, period), min(grid.visits, self._visits - visit)
            for node in range(nodes - 1, -1, -1):
                near = slice(max(node - 1, 0) * width, min(node + 1, grid.gaps) * width)
                cells = slice(own.start + near.start, own.start + near.stop)
                shares = births[near, node] * self._inside[cells]
                spent = ends[:, node, : grid.cells] * self._ended[:, own]
                if self._reported is not None:
                    spent += lives[:, node, : grid.cells] * self._reported[:, own]
                cost = spent.sum(axis=1) + later[:, node]
                if (passed := node // between) + 1 < visits:
                    so_far = np.cumsum(spent, axis=1)[:, width * between - 1 :: width * between]
                    due = running[:, node, passed + 1 : visits] * self._due[:, visit + passed + 1 : visit + visits]
                    cost = np.minimum(cost, (so_far[:, passed : visits - 1] + due).min(axis=1))
                cost /= 1 - ends[:, node, near] @ shares  # its own successor may be fitted at this very node
                self._ended[:, cells] += cost[:, None] * shares
                if node < grid.gaps and not node % between:
                    self._due[:, period * grid.visits + node // between] += cost
            self._found[:, period] += cost
