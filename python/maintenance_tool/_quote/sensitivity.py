"""What would change the answer: each price, CRT and life in turn, multiplied by a factor."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._models.inspection.parts import PLAIN_KINDS, Parts
from maintenance_tool._models.inspection.simulation import estimate
from maintenance_tool._quote.counting import Counter
from maintenance_tool._quote.ledger import value_of
from maintenance_tool._quote.phasing import cheapest
from maintenance_tool._quote.solution import Solution
from maintenance_tool._quote.study import Method, Plan

LIFE, CRT = "life", "crt_months"
WIDEST = 4.0  # a change of the best frequency is sought from a quarter of each input to four times it
MOST_SEARCHED = {"formula": 200, "exact": 8}  # components whose lives or CRTs are searched all together
_BATCH_CELLS = 100_000  # components times plans that the formula counts at once
_RIVALS = 3  # frequencies that the exact method counts at each factor, beside the best


class _Search(NamedTuple):
    """So many steps outwards on each side; then each first change is split in parts, so many times."""

    steps: int
    parts: int
    rounds: int


_SEARCHES = {"formula": _Search(12, 8, 3), "exact": _Search(4, 3, 2)}


class Switch(NamedTuple):
    """The factor at which another frequency becomes the best, and that frequency."""

    factor: float
    visits: float


@dataclass(frozen=True)
class Swing:
    """One input lowered and raised."""

    name: str  # of a price's input, LIFE or CRT
    component: int | None  # None for the whole site
    changes: Floats  # in the proposal's TRMC, with the input lower and higher
    switches: tuple[Switch | None, Switch | None] | None  # below and above; None where none was sought


class _Change(NamedTuple):
    name: str
    rows: Ints
    factor: float


# For pairs of an input's number and a factor: the TRMC by pair and frequency.
Curves = Callable[[list[tuple[int, float]]], Floats]


def changed(parts: Parts, name: str, factors: Floats) -> Parts:
    """The parts with each one's CRT or life multiplied by its factor."""
    if name == LIFE:
        return replace(parts, life_factor=parts.life_factor * factors)
    return replace(parts, crt_months=parts.crt_months * factors)


class Sensitivity:
    """The swings of the proposal's cost, with the plan held as it is."""

    def __init__(self, solution: Solution) -> None:
        self._solution, self._costing, self._study = solution, solution.costing, solution.study
        self._method = solution.costing.counter.method
        self._ends = 1 + self._study.sensitivity_range * np.array([-1, 1])
        self._plans = [cost.plan for cost in solution.sweep.values()]
        self._curve = np.array([cost.trmc for cost in solution.sweep.values()])
        self._best = int(cheapest(self._curve))
        # By kind, component and piece of the tariff; and by year and piece.
        self._values, self._weights = (
            np.stack(each, axis=-1) for each in zip(*self._costing.tariff.values, strict=True)
        )

    def of_price(self, name: str) -> Swing:
        """A price changes no event, so every TRMC is a straight line in it."""
        measure = self._costing.tariff.measure(
            prices=[share for price in self._study.prices if (share := price.share_of(name))]
        )
        slope = np.array([value_of(cost, measure) for cost in self._solution.sweep.values()])

        def curves(asked: list[tuple[int, float]]) -> Floats:
            return self._curve + np.outer([factor - 1 for _, factor in asked], slope)

        changes = (self._ends - 1) * value_of(self._solution.proposed, measure)
        return Swing(name, None, changes, self._switches(curves, 1, _Search(12, 8, 1))[0])

    def of_parts(self, inputs: Sequence[tuple[str, int | None]]) -> list[Swing]:
        """The life or the CRT of one component each, or of all."""
        everything, simulated = np.arange(len(self._study.parts)), self._costing.simulated
        rows = [everything if component is None else everything[[component]] for _, component in inputs]
        names = [name for name, _ in inputs]
        asked = [
            _Change(name, each[~simulated[each]], end)
            for name, each in zip(names, rows, strict=True)
            for end in self._ends
        ]
        changes = self._differences(asked, [self._solution.proposed.plan], self._method).reshape(-1, 2)
        searched = [
            at for at, each in enumerate(rows) if each.size <= MOST_SEARCHED[self._method] and not simulated[each].any()
        ]

        def curves(pairs: list[tuple[int, float]]) -> Floats:
            self._costing.progress("Trying other lives and CRTs", next(rounds), search.rounds + 1)
            return self._curves([_Change(names[searched[at]], rows[searched[at]], factor) for at, factor in pairs])

        search = _SEARCHES[self._method]
        rounds = iter(range(1, search.rounds + 2))
        switches = dict(zip(searched, self._switches(curves, len(searched), search), strict=True))
        return [
            Swing(name, component, changes[at] + self._simulated(name, rows[at]), switches.get(at))
            for at, (name, component) in enumerate(inputs)
        ]

    def _differences(
        self, asked: list[_Change], plans: Sequence[Plan], method: Method, wanted: Bools | None = None
    ) -> Floats:
        """By change and plan: what it adds to the TRMC. Only the `wanted` ones are counted."""
        counter, study = self._costing.counter, self._study
        sizes = [each.rows.size for each in asked]
        rows, owner = np.concatenate([each.rows for each in asked]), np.repeat(np.arange(len(asked)), sizes)
        differences = np.zeros((len(asked), len(plans)))
        if not rows.size:
            return differences
        parts = counter.parts.take(rows)
        for name in (LIFE, CRT):
            parts = changed(parts, name, np.repeat([each.factor if each.name == name else 1 for each in asked], sizes))
        copies = Counter(parts, study.timeline, study.overhauled[rows], method)
        values = self._values[:PLAIN_KINDS, rows] * parts.positions[:, None]
        policies = {plan.policy.key: plan.policy for plan in plans}
        policies = {key: policy.take(rows) for key, policy in policies.items()}
        step = max(_BATCH_CELLS // rows.size, 1) if method == "formula" and wanted is None else 1
        for first in range(0, len(plans), step):
            at = np.arange(rows.size) if wanted is None else np.flatnonzero(wanted[owner, first])
            if at.size:
                some = plans[first : first + step]
                after = copies.present([Plan(e.calendar, policies[e.policy.key]) for e in some], at, self._weights)
                originals, which = np.unique(rows[at], return_inverse=True)
                after -= counter.by(method).present(some, originals, self._weights)[:, which]
                gaps = np.einsum("krpw,krw->rp", after, values[:, at])
                np.add.at(differences[:, first : first + step], owner[at], gaps)
        return differences

    def _curves(self, asked: list[_Change]) -> Floats:
        """The exact method counts only the frequencies that the formula's changes leave in the running."""
        guessed = self._curve + self._differences(asked, self._plans, "formula")
        if self._method == "formula":
            return guessed
        wanted = guessed <= np.sort(guessed, axis=1)[:, :_RIVALS][:, -1:]
        wanted[:, self._best] = True
        counted = self._curve + self._differences(asked, self._plans, "exact", wanted)
        least = np.where(wanted, counted, np.inf).min(axis=1, keepdims=True)
        return np.where(wanted, counted, least + (guessed - guessed.min(axis=1, keepdims=True)) + 1e-6 * least)

    def _simulated(self, name: str, rows: Ints) -> Floats:
        """The plan is simulated again at each end. Searching every frequency as well would take too long."""
        simulator = self._costing.simulator
        if not simulator or not (moved := np.isin(simulator.rows, rows)).any():
            return np.zeros(2)
        return np.array([self._simulate(name, np.where(moved, end, 1.0)) for end in self._ends]) - self._as_given

    @cached_property
    def _as_given(self) -> float:
        return self._simulate(LIFE, np.ones(self._costing.simulated.sum()))

    def _simulate(self, name: str, factors: Floats) -> float:
        """What the simulated components cost under the plan. All calls meet the same parts, so few runs will do."""
        simulator, weights = self._costing.simulator, self._weights
        assert simulator
        upkeep, values = simulator.upkeep(self._solution.proposed.plan), self._values[:, simulator.rows]
        worst = changed(changed(upkeep.parts, LIFE, self._ends[0]), CRT, self._ends[1])
        runs = min(2 * simulator.quick_runs, simulator.close_runs)
        upkeep = upkeep._replace(parts=changed(upkeep.parts, name, factors))
        events = estimate(upkeep, values[..., 0], weights[:, 0], runs, simulator.seed, worst).events
        return float(np.sum(events @ weights * values))

    def _switches(self, curves: Curves, inputs: int, search: _Search) -> list[tuple[Switch | None, Switch | None]]:
        """Scan outwards on both sides of each input, narrow each first change, and then interpolate."""
        scan = WIDEST ** (np.arange(1, search.steps + 1) / search.steps)
        sides = [(at, side) for at in range(inputs) for side in (-1, 1)]
        # For each side that is still open: the factors to try, between two whose curves are known.
        trying = {(at, side): scan**side for at, side in sides}
        known = {each: [(1.0, self._curve)] for each in sides}
        for _ in range(search.rounds + 1):
            if not trying:
                break
            found = iter(curves([(at, factor) for (at, _), factors in trying.items() for factor in factors.tolist()]))
            for side, factors in list(trying.items()):
                points = [known[side][0], *((factor, next(found)) for factor in factors), *known[side][1:]]
                first = next((at for at, (_, each) in enumerate(points) if cheapest(each) != self._best), None)
                known[side] = points[first - 1 : first + 1] if first else []
                if first:
                    trying[side] = np.linspace(points[first - 1][0], points[first][0], search.parts + 1)[1:-1]
                else:
                    del trying[side]
        switches = [self._switch(*known[side]) if known[side] else None for side in sides]
        return list(zip(switches[::2], switches[1::2], strict=True))

    def _switch(self, inside: tuple[float, Floats], beyond: tuple[float, Floats]) -> Switch:
        near, far = (curve - curve[self._best] for _, curve in (inside, beyond))
        rivals = np.union1d(np.flatnonzero(far < 0), [cheapest(beyond[1])])
        near, far = np.maximum(near[rivals], 0.0), np.minimum(far[rivals], -1e-300)
        first = np.lexsort((far, np.round(shares := near / (near - far), 6)))[0]
        factor = inside[0] + shares[first] * (beyond[0] - inside[0])
        return Switch(float(factor), list(self._solution.sweep)[rivals[first]])
