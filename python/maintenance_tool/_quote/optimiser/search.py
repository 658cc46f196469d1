"""The search: frequencies in the order of their promise, and at each the ways and rules that may still win.

Given the frequency the items are independent, so each takes its cheapest choice.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._models.inspection.floor import floors
from maintenance_tool._quote.optimiser import rules
from maintenance_tool._quote.optimiser.problem import Problem, valued
from maintenance_tool._quote.optimiser.screen import Screen
from maintenance_tool._quote.study import Plan

# In a small study, and in a large one: how far a guess may be too high, and the least gain worth a search for a rule.
_MARGIN, _WORTH = {True: 0.08, False: 0.01}, {True: 1e-4, False: 4e-3}
_MUST_SAVE = 1e-4  # for an inspection or a rule: more than the error between two lattices
_ALL_TROUBLE = 2e-3  # of the whole cost: at most so much is given up, over all items, to keep the plan simple
_RARE_MUST_SAVE = 1e-3  # and for visits years apart, on a yearly rhythm
_TIE = 1e-9
_SLACK = {True: 0.0, False: 1.5e-3}  # the share of the bound that may be lost to guessed floors
# Work is counted in cells of a lattice. A search may take this much, or so much for each item if that is more.
_LEAST_WORK, _WORK_PER_ITEM = {True: 4e8, False: 3e7}, 1.2e5
_LATTICE, _FLOOR_STEP, _FLOOR_CELL = 15_000, 800, 0.04


class Choices:
    """Every choice that has been counted at one frequency."""

    def __init__(self, problem: Problem, visits: float) -> None:
        self.problem, self.visits, self.calendar = problem, visits, problem.sweep[visits].plan.calendar
        self.standing, self.plain = problem.standing(self.calendar), np.full(problem.ways.item.size, -1)
        self.way, self.rules = np.zeros(0, dtype=np.int64), np.zeros((0, 2))
        self.events = np.zeros((0, *problem.costs.shape[1:]))

    def add(self, trials: list[rules.Trials]) -> None:
        """Keep more choices."""
        self.way, self.rules, self.events = map(
            np.concatenate, zip((self.way, self.rules, self.events), *trials, strict=True)
        )

    def count(self, ways: Ints) -> None:
        """See that these ways are known with no rule."""
        if (new := ways[self.plain[ways] < 0]).size:
            self.plain[new] = self.way.size + np.arange(new.size)
            self.add([(new, np.full((new.size, 2), np.nan), self.problem.events(self.visits, new))])

    def costs(self, values: Floats, some: Ints | slice = slice(None)) -> Floats:
        """By choice."""
        return valued(self.events[some], values[self.problem.ways.item[self.way[some]]]) + self.standing[self.way[some]]

    def ranks(self, values: Floats) -> Floats:
        """The same, but so that a tie goes to the simpler choice."""
        ways, first = self.problem.ways, np.searchsorted(self.problem.ways.item, self.problem.ways.item)
        complexity = _TIE * (self.way - first[self.way] + ways.monitored[self.way])
        complexity += _MUST_SAVE * (1.0 * (ways.every[self.way] > 0) + ~np.isnan(self.rules[:, 0]))
        departures = 1.0 * (ways.every[self.way] > 1) + ~np.isnan(self.rules[:, 0])
        trouble = min(_MUST_SAVE, _ALL_TROUBLE / self.problem.rows.size) * self.problem.sweep[self.visits].trmc
        return self.costs(values) * (1 + complexity + _TIE * np.isfinite(self.rules[:, 1])) + departures * trouble

    def cheapest(self, values: Floats, allowed: Bools) -> Ints:
        """Each item's best choice among some ways."""
        item, ranks = self.problem.ways.item[self.way], np.where(allowed[self.way], self.ranks(values), np.inf)
        order = np.lexsort((ranks, item))
        return order[np.flatnonzero(np.diff(item[order], prepend=-1))]

    def plan(self, chosen: Ints) -> Plan:
        """The plan with one choice for each item."""
        ways, way = self.problem.ways, self.way[chosen]
        return Plan(self.calendar, self.problem.policy_of(ways.every[way], ways.monitored[way], self.rules[chosen]))


class Found(NamedTuple):
    """The best that a search found, and its value."""

    choices: Choices
    chosen: Ints
    value: float

    @property
    def rank(self) -> float:
        """The value, but so that a tie goes to fewer visits."""
        visits = self.choices.visits
        return self.value * (1 + _TIE * visits + _RARE_MUST_SAVE * (0 < visits < 1))


class Search:
    """Minimises the cost plus a shadow price on the failures and hours lost of each year; with no target, 0."""

    def __init__(self, problem: Problem, known: dict[float, Choices], prices: Floats | None = None) -> None:
        self.problem, self.known = problem, known
        on_failures, on_hours = np.zeros((2, problem.weights.size)) if prices is None else prices
        self.values = problem.costs + problem.failures * on_failures + problem.hours_lost * on_hours
        self._screen, self._margin = Screen(problem, self.values), _MARGIN[problem.is_small]
        self._all = np.arange(problem.ways.item.size)
        self.shared, self._floors = {}, {}
        for visits, cost in problem.sweep.items():
            money, failures, lost = problem.beyond_items(visits)
            self.shared[visits] = money + failures @ on_failures + lost @ on_hours
            self._floors[visits] = self._screen.guesses(visits, self._margin) + problem.standing(cost.plan.calendar)
        self._firm = {visits: np.zeros(self._all.size, dtype=bool) for visits in problem.sweep}
        self._work, self._most_work = 0.0, max(_LEAST_WORK[problem.is_small], _WORK_PER_ITEM * problem.rows.size)

    def purchases(self) -> list[tuple[Bools, float]]:
        """With the monitors, and if they are optional without any: the ways allowed, and what that adds."""
        everything, problem = np.ones(self._all.size, dtype=bool), self.problem
        without = [(~problem.has_monitor(self._all), -problem.monitor_outlay)] if problem.monitors_are_optional else []
        return [*without, (everything, 0.0)]

    def _total(self, visits: float, by_way: Floats) -> float:
        least = (self.problem.least_by_item(self._all[ok], by_way[ok]).sum() + added for ok, added in self.purchases())
        return self.shared[visits] + min(least)

    def run(self, beat: float = np.inf) -> Found:
        """The best plan. With a value to `beat`, also counts every choice that a plan below that value could hold."""
        best, opened, solved = None, set(), set()  # type: ignore[var-annotated]
        while waiting := {z: self._total(z, each) for z, each in self._floors.items() if z not in solved}:
            visits = min(waiting, key=waiting.__getitem__)
            if best and (waiting[visits] >= (beat if beat < np.inf else best.rank) or self._work > self._most_work):
                break
            self.problem.costing.progress("Searching for the best plan", len(opened | {visits}), len(self._floors))
            slack = max(beat - waiting[visits], 0.0) if beat < np.inf else 0.0
            if visits not in opened:
                opened.add(visits)
                self._open(visits, slack)
                if self._work < self._most_work / 2:  # its firmer floors may put another frequency first
                    continue
            if self._work > self._most_work / 2:
                visits = min(opened - solved, key=lambda z: self._total(z, self._floors[z]))
            solved.add(visits)
            found = self._solve(self.known[visits], slack)
            best = min(best or found, found, key=lambda each: each.rank)
        assert best
        return best

    def _promising(self, choices: Choices, slack: float, worth: float = 0.0) -> Ints:
        """The ways whose floor lies below the best choice so far for their item, with or without monitors."""
        costs, item, wanted = choices.costs(self.values), self.problem.ways.item, np.zeros(self._all.size, dtype=bool)
        for allowed, _ in self.purchases():
            best = self.problem.least_by_item(choices.way[allowed[choices.way]], costs[allowed[choices.way]])
            wanted |= allowed & (self._floors[choices.visits] <= best[item] * (1 - worth) + slack)
        return np.flatnonzero(wanted)

    def _in_turn(self, visits: float, ways: Ints) -> Ints:
        """Of these, each item's way with the lowest floor."""
        item = self.problem.ways.item[ways]
        order = np.lexsort((self._floors[visits][ways], item))
        return ways[order[np.flatnonzero(np.diff(item[order], prepend=-1))]]

    def _count(self, visits: float, ways: Ints) -> Choices:
        """Count some ways with no rule, and guess their floors anew from that."""
        problem = self.problem
        choices = self.known[visits] = self.known.get(visits) or Choices(problem, visits)
        new = ways[(choices.plain[ways] < 0) & ~problem.is_as_typed(visits, ways) & (problem.ways.every[ways] > 0)]
        self._work += self._cells(visits, new, False).sum() + _LATTICE * problem.lattices(new)
        choices.count(ways)
        ways = ways[~self._firm[visits][ways]]
        plain, standing = choices.costs(self.values, choices.plain[ways]), choices.standing[ways]
        possible = problem.may_have_rule[problem.ways.item[ways]] & bool(visits)
        ratios = np.where(possible, self._screen.ratio(problem.ways.item[ways], plain - standing), 1.0)
        # Inspections can make a rule worth more than the screen, which has none, believes.
        possible &= problem.is_small | (ratios < 1 - _WORTH[False] / 4)
        self._floors[visits][ways] = (plain - standing) * ratios * (1 - self._margin * possible) + standing
        self._firm[visits][ways] = ~possible
        return choices

    def _open(self, visits: float, slack: float) -> None:
        """Put counted floors in the place of guesses, where they may matter."""
        for allowed, _ in self.purchases():
            choices = self._count(visits, self._in_turn(visits, self._all[allowed]))
        self._count(visits, self._promising(choices, slack))
        self._firm_up(choices, self._promising(choices, slack, _WORTH[self.problem.is_small]))

    def _cells(self, visits: float, ways: Ints, by_age: bool) -> Floats:
        exact, lanes, every = (
            self.problem.costing.counter.exact,
            self.problem.lanes(ways),
            self.problem.ways.every[ways],
        )
        cells = np.zeros(ways.size)
        for multiple in np.unique(every).tolist():
            cells[every == multiple] = exact.cells(visits, multiple, by_age)[lanes[every == multiple]]
        return cells

    def _firm_up(self, choices: Choices, ways: Ints) -> None:
        """Work out the floors of ways that have been counted."""
        problem, visits = self.problem, choices.visits
        ways = ways[~self._firm[visits][ways]]
        for some, routine, overhauls in problem.routines(choices.calendar, ways, by_age=True):
            lattice, grid = routine.lattices[0], routine.lattices[0].grid
            steps = lattice.periods * (grid.gaps + 1)
            self._work += _LATTICE + steps * (_FLOOR_STEP + _FLOOR_CELL * some.size * lattice.periods * grid.cells)
            least = floors(routine, np.arange(some.size), self.values[problem.ways.item[some]], overhauls)
            plain = choices.costs(self.values, choices.plain[some])
            self._floors[visits][some] = np.minimum(least + choices.standing[some], plain)
        self._work += self._cells(visits, ways, True).sum()
        self._firm[visits][ways] = True

    def _solve(self, choices: Choices, slack: float) -> Found:
        problem, visits = self.problem, choices.visits
        tried = ~problem.may_have_rule[problem.ways.item] | (visits == 0)
        worth = _WORTH[problem.is_small]
        while (ways := self._promising(choices, slack, worth))[~tried[ways]].size:
            ways = self._in_turn(visits, ways[~tried[ways]])
            tried[ways] = True
            trials: list[rules.Trials] = []
            for some, routine, overhauls in problem.routines(choices.calendar, ways, by_age=True):
                trials += rules.by_age(problem, routine, some, np.arange(some.size), overhauls, self.values)
            counted = choices.way.size
            choices.add(trials)
            self._work += self._cells(visits, choices.way[counted:], True).sum() / 4 + _LATTICE * len(trials)
            if visits >= 1 and (ways := np.intersect1d(ways, self._promising(choices, slack, worth))).size:
                order = counted + np.lexsort((choices.costs(self.values, slice(counted, None)), choices.way[counted:]))
                best = order[np.searchsorted(choices.way[order], ways)]
                choices.add(list(rules.by_calendar(problem, choices.calendar, ways, choices.rules[best, 1])))
        costs, options = choices.costs(self.values), []
        for allowed, added in self.purchases():
            chosen = choices.cheapest(self.values, allowed)
            options.append(Found(choices, chosen, self.shared[visits] + added + float(costs[chosen].sum())))
        return min(options, key=lambda found: found.value)

    def bound(self) -> float:
        """No plan in which each component has a regular calendar of its own, of at most the visits, is below this."""
        tried, item = list(self._floors), self.problem.ways.item
        while True:
            known, firm = np.array(list(self._floors.values())), np.array(list(self._firm.values()))
            so_far = np.minimum.accumulate(known, axis=0)
            totals = [self._total(visits, each) for visits, each in zip(tried, so_far, strict=True)]
            at = int(np.argmin(totals))
            # How far each guess lies below its item's lowest firm floor, and so may lower the bound for nothing.
            sure = self.problem.least_by_item(self._all, np.where(firm, known, np.inf)[: at + 1].min(axis=0))
            gaps = np.maximum(
                np.minimum(sure, 2 * self.problem.least_by_item(self._all, so_far[at]))[item] - known[: at + 1], 0.0
            )
            gaps *= ~firm[: at + 1]
            lost = -self.problem.least_by_item(self._all, -gaps.max(axis=0)).sum()
            if lost <= (_SLACK[self.problem.is_small] + _TIE) * totals[at] or self._work > 1.3 * self._most_work:
                return totals[at]
            worst = np.argmax(np.sum(gaps * (gaps >= gaps.max(axis=0)), axis=1) * (1 + _TIE * np.arange(at + 1)))
            ways = np.flatnonzero((gaps[worst] > 0) & ~firm[worst])
            choices = self._count(tried[worst], ways)
            self._firm_up(choices, ways[self._floors[tried[worst]][ways] < sure[item[ways]]])
