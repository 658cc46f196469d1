"""What would change the answer: each cost, CRT and life in turn, multiplied by a factor."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._models.inspection.costs import Outlook, caught_shares
from maintenance_tool._models.inspection.machine import FAILED, FOUND, MONITORED, Machine
from maintenance_tool._models.inspection.plans import cheapest
from maintenance_tool._models.inspection.simulation import estimate
from maintenance_tool._models.inspection.wear import longer, yearly_repairs

COSTS = ("inspection_cost", "preventive_cost", "emergency_cost", "downtime_cost", "unit_price")
WIDEST = 4.0  # a change of the best frequency is sought from a quarter of each input to four times it
MOST_SEARCHED = 200  # components whose lives or CRTs are searched all together
_SCAN_STEPS, _SPLITS = 12, 8

# For some factors: the TRMC by factor and frequency, and the proposed plan's by factor.
Response = Callable[[Floats], tuple[Floats, Floats]]


class Switch(NamedTuple):
    """The factor at which another frequency becomes the best, and that frequency."""

    factor: float
    visits: int


@dataclass(frozen=True)
class Swing:
    """One input lowered and raised."""

    name: str  # one of COSTS, "crt_months" or "life"
    component: int | None  # None for the whole machine
    changes: Floats  # in the plan's TRMC, with the input lower and higher
    switches: tuple[Switch | None, Switch | None] | None  # below and above; None where none was sought


def changed(machine: Machine, name: str, factors: Floats) -> Machine:
    """The machine with each component's CRT or life multiplied by its factor."""
    if name == "life":
        lives = [
            life if factor == 1 else longer(life, factor) for life, factor in zip(machine.lives, factors, strict=True)
        ]
        return replace(machine, lives=lives)
    return replace(machine, crt_months=machine.crt_months * factors)


def _split(ends: Floats) -> Floats:
    return np.linspace(ends[0], ends[1], _SPLITS + 1)


class Sensitivity:
    """The swings of one plan's cost, with the plan held as it is."""

    def __init__(self, outlook: Outlook, most_visits: int, plan: Ints, share: float) -> None:
        self._outlook, self._most, self._plan = outlook, most_visits, plan
        self._ends = np.array([1 - share, 1 + share])
        self._curve, self._cost = self._figures(outlook)
        self._best = int(cheapest(self._curve))

    def _figures(self, outlook: Outlook) -> tuple[Floats, float]:
        return outlook.present_values[: self._most + 1].sum(axis=1), outlook.outcome(self._plan).trmc

    def of_cost(self, name: str) -> Swing:
        """A cost changes no event, so every TRMC is a straight line in it."""
        machine = self._outlook.machine
        doubled = {each: 2 * getattr(machine, each) for each in (name, *["downtime_rate"] * (name == "downtime_cost"))}
        curve, cost = self._figures(replace(self._outlook, machine=replace(machine, **doubled)))

        def response(factors: Floats) -> tuple[Floats, Floats]:
            return self._curve + np.outer(factors - 1, curve - self._curve), factors * (cost - self._cost)

        return self._swing(name, None, response, rounds=1)

    def of_parts(self, name: str, component: int | None) -> Swing:
        """The life or the CRT of one component, or of all."""
        machine = self._outlook.machine
        rows = np.arange(len(machine.lives)) if component is None else np.array([component])
        if machine.simulated[rows].any():
            return Swing(name, component, self._simulated(name, rows), None)
        before = self._own_costs(self._copies(rows, "", np.ones(1)), 1)

        def response(factors: Floats) -> tuple[Floats, Floats]:
            curves, costs = self._own_costs(self._copies(rows, name, factors), factors.size)
            return self._curve + curves - before[0], costs - before[1]

        if rows.size > MOST_SEARCHED:
            return Swing(name, component, np.concatenate([response(end)[1] for end in self._ends[:, None]]), None)
        return self._swing(name, component, response, rounds=1 if name == "life" else 3)

    def _copies(self, rows: Ints, name: str, factors: Floats) -> Outlook:
        """An outlook with these components once for each factor."""
        outlook, copies = self._outlook, np.tile(rows, factors.size)
        machine = outlook.machine.take(copies)
        if name:
            machine = changed(machine, name, np.repeat(factors, rows.size))
        visited, unvisited = outlook.per_position[copies], outlook.unvisited[copies]
        if name == "life":
            visited = yearly_repairs(machine, outlook.timeline)
            unvisited = yearly_repairs(machine, outlook.timeline, visited=False) if machine.cleaned else visited
        most = outlook.caught.shape[1] - 1
        caught = caught_shares(machine, most) if name == "crt_months" else outlook.caught[copies]
        return Outlook(machine, outlook.timeline, visited, unvisited, caught)

    def _own_costs(self, copies: Outlook, count: int) -> tuple[Floats, Floats]:
        """What each set of copies costs, without the visits: by frequency, and under the plan."""
        machine, weights, caught = copies.machine, copies.timeline.weights, copies.caught[:, : self._most + 1].T
        cost, monitored = machine.tariff.cost, machine.monitored
        each = (caught - monitored) * cost[FOUND] + monitored * cost[MONITORED] + (1 - caught) * cost[FAILED]
        curves = each * (copies.renewals @ weights)
        curves[0] = each[0] * machine.positions * (copies.unvisited @ weights)
        planned = copies.by_component(self._plan)[2] @ weights
        return curves.reshape(len(curves), count, -1).sum(axis=2).T, planned.reshape(count, -1).sum(axis=1)

    def _simulated(self, name: str, rows: Ints) -> Floats:
        """The plan is simulated again at each end. Searching every frequency as well would take too long."""
        simulated = self._outlook.machine.simulated
        moved = np.isin(np.flatnonzero(simulated), rows)
        changes = np.array([self._simulate(name, np.where(moved, end, 1.0)) for end in self._ends]) - self._as_given
        if (others := rows[~simulated[rows]]).size:
            costs = self._own_costs(self._copies(others, name, np.append(1.0, self._ends)), 3)[1]
            changes += costs[1:] - costs[0]
        return changes

    @cached_property
    def _as_given(self) -> float:
        return self._simulate("life", np.ones(self._outlook.machine.simulated.sum()))

    def _simulate(self, name: str, factors: Floats) -> float:
        """What the simulated components cost under the plan. All calls meet the same parts, so few runs will do."""
        simulator, timeline = self._outlook.simulator, self._outlook.timeline
        assert simulator
        machine, ones = simulator.machine, np.ones(factors.size)
        worst = changed(changed(machine, "life", ones * self._ends[0]), "crt_months", ones * self._ends[1])
        runs = min(2 * simulator.quick_runs, simulator.close_runs)
        events = estimate(changed(machine, name, factors), timeline, self._plan, runs, simulator.seed, worst).events
        return float(np.tensordot(machine.tariff.cost, events, 2) @ timeline.weights)

    def _swing(self, name: str, component: int | None, response: Response, rounds: int) -> Swing:
        """Scan outwards on both sides, narrow each first change so many times, and then interpolate."""
        scan = WIDEST ** (np.array([[-1], [1]]) * np.arange(_SCAN_STEPS + 1) / _SCAN_STEPS)
        curves, costs = response(np.concatenate([[1.0], self._ends, scan.ravel()]))
        brackets = [self._bracket(*side) for side in zip(scan, np.split(curves[3:], 2), strict=True)]
        for _ in range(rounds):
            if sides := {side: _split(each[0]) for side, each in enumerate(brackets) if each}:
                finer = np.split(response(np.concatenate(list(sides.values())))[0], len(sides))
                for (side, factors), own in zip(sides.items(), finer, strict=True):
                    brackets[side] = self._bracket(factors, own) or brackets[side]
        below, above = (bracket and self._switch(*bracket) for bracket in brackets)
        return Swing(name, component, costs[1:3] - costs[0], (below, above))

    def _bracket(self, factors: Floats, curves: Floats) -> tuple[Floats, Floats] | None:
        """The first two neighbouring factors between which the best frequency changes, with their curves."""
        others = np.flatnonzero(cheapest(curves[1:].T) != self._best)
        return (factors[others[0] :][:2], curves[others[0] :][:2]) if others.size else None

    def _switch(self, factors: Floats, curves: Floats) -> Switch:
        near, far = curves - curves[:, [self._best]]
        rivals = np.union1d(np.flatnonzero(far < 0), [cheapest(curves[1])])
        near, far = np.maximum(near[rivals], 0.0), np.minimum(far[rivals], -1e-300)
        first = np.lexsort((far, np.round(shares := near / (near - far), 6)))[0]
        return Switch(float(factors[0] + shares[first] * (factors[1] - factors[0])), int(rivals[first]))
