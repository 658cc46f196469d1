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
_RARE_MUST_SAVE = 1e-3  # and for visits years apart, on a yearly rhythm
_TIE = 1e-9
_WORK, _FLOOR_WORK = 1.0e8, 1.5e8  # in cells: after this no more frequencies are solved, and no more floors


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

    def costs(self, values: Floats) -> Floats:
        """By choice."""
        return valued(self.events, values[self.problem.ways.item[self.way]]) + self.standing[self.way]

    def ranks(self, values: Floats) -> Floats:
        """The same, but so that a tie goes to the simpler choice."""
        ways, first = self.problem.ways, np.searchsorted(self.problem.ways.item, self.problem.ways.item)
        complexity = _TIE * (self.way - first[self.way] + ways.monitored[self.way])
        complexity += _MUST_SAVE * (1.0 * (ways.every[self.way] > 0) + ~np.isnan(self.rules[:, 0]))
        return self.costs(values) * (1 + complexity + _TIE * np.isfinite(self.rules[:, 1]))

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
            self._floors[visits] = self._screen.guesses(visits) * (1 - self._margin) + problem.standing(
                cost.plan.calendar
            )
        self._firm: set[float] = set()
        self._work = self._floor_work = 0.0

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
        best, solved = None, set()  # type: ignore[var-annotated]
        while waiting := {z: self._total(z, each) for z, each in self._floors.items() if z not in solved}:
            visits = min(waiting, key=waiting.__getitem__)
            if best and (waiting[visits] >= (beat if beat < np.inf else best.rank) or self._work > _WORK):
                break
            self.problem.costing.progress("Searching for the best plan", len(solved) + 1, len(self._floors))
            slack = max(beat - waiting[visits], 0.0) if beat < np.inf else 0.0
            if visits not in self._firm and (not best or self._floor_work < _FLOOR_WORK):
                self._firm_up(visits, slack)
                if self._floor_work < _FLOOR_WORK / 2:
                    continue
            solved.add(visits)
            found = self._solve(visits, slack)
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

    def _count_plain(self, visits: float, slack: float) -> Choices:
        """Count the promising ways with no rule, and guess their floors anew from that."""
        problem = self.problem
        choices = self.known[visits] = self.known.get(visits) or Choices(problem, visits)
        for allowed, _ in self.purchases():
            choices.count(self._in_turn(visits, self._all[allowed]))
        promising = self._promising(choices, slack)
        new = promising[choices.plain[promising] < 0]
        self._work += self._cells(visits, new, False).sum()
        choices.count(new)
        return choices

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

    def _firm_up(self, visits: float, slack: float) -> None:
        """Put counted floors in the place of guesses, where they may matter."""
        problem, choices, floor = self.problem, self._count_plain(visits, slack), self._floors[visits]
        ways = np.flatnonzero(choices.plain >= 0)
        plain, standing = choices.costs(self.values)[choices.plain[ways]], choices.standing[ways]
        ratios = self._screen.ratio(problem.ways.item[ways], plain - standing) if visits else np.ones(ways.size)
        possible = problem.may_have_rule[problem.ways.item[ways]] & bool(visits)
        # Inspections can make a rule worth more than the screen, which has none, believes.
        doubt = np.where(
            problem.ways.every[ways] > 0, self._margin * (problem.is_small | (ratios < 0.999)), self._margin / 4
        )
        floor[ways] = np.where(possible, (plain - standing) * ratios * (1 - doubt) + standing, plain)
        wanted = np.intersect1d(self._promising(choices, slack, _WORTH[problem.is_small]), ways[possible])
        work = float(self._cells(visits, wanted, False).sum()) * max(visits * problem.study.timeline.years, 20) / 8
        if self._floor_work + work <= _FLOOR_WORK:
            self._floor_work += work
            for some, routine, overhauls in problem.routines(choices.calendar, wanted, by_age=True):
                least = floors(routine, np.arange(some.size), self.values[problem.ways.item[some]], overhauls)
                floor[some] = np.minimum(least + choices.standing[some], plain[np.searchsorted(ways, some)])
        else:
            self._floor_work = _FLOOR_WORK
        self._firm.add(visits)

    def _solve(self, visits: float, slack: float) -> Found:
        problem, choices = self.problem, self._count_plain(visits, slack)
        tried = ~problem.may_have_rule[problem.ways.item] | (visits == 0)
        worth = _WORTH[problem.is_small]
        while (ways := self._promising(choices, slack, worth))[~tried[ways]].size:
            ways = self._in_turn(visits, ways[~tried[ways]])
            tried[ways], trials = True, []
            for some, routine, overhauls in problem.routines(choices.calendar, ways, by_age=True):
                trials += rules.by_age(problem, routine, some, np.arange(some.size), overhauls, self.values)
            counted = choices.way.size
            choices.add(trials)
            self._work += self._cells(visits, choices.way[counted:], True).sum()
            if visits >= 1 and (ways := np.intersect1d(ways, self._promising(choices, slack, worth))).size:
                order = counted + np.lexsort((choices.costs(self.values)[counted:], choices.way[counted:]))
                best = order[np.searchsorted(choices.way[order], ways)]
                choices.add(list(rules.by_calendar(problem, choices.calendar, ways, choices.rules[best, 1])))
        costs, options = choices.costs(self.values), []
        for allowed, added in self.purchases():
            chosen = choices.cheapest(self.values, allowed)
            options.append(Found(choices, chosen, self.shared[visits] + added + float(costs[chosen].sum())))
        return min(options, key=lambda found: found.value)

    def bound(self) -> float:
        """No plan in which each component has a regular calendar of its own, of at most the visits, is below this."""
        while True:
            so_far = np.minimum.accumulate(np.array(list(self._floors.values())), axis=0)
            totals = [self._total(visits, each) for visits, each in zip(self._floors, so_far, strict=True)]
            at = int(np.argmin(totals))
            least = self.problem.least_by_item(self._all, so_far[at])[self.problem.ways.item]
            # The frequency with a guessed floor that the bound rests on most.
            guessed = {
                z: least[each <= least].sum() for z, each in list(self._floors.items())[: at + 1] if z not in self._firm
            }
            if not any(guessed.values()) or self._floor_work >= _FLOOR_WORK or self._work > 1.5 * _WORK:
                return totals[at]
            self._firm_up(max(guessed, key=guessed.__getitem__), 0.0)
