"""The cheapest fixed frequency, the cheapest plan in phases, and the cheapest plan that meets a target."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._models.inspection.calendar import Calendar
from maintenance_tool._quote.costing import Costing, frequencies
from maintenance_tool._quote.ledger import PlanCost
from maintenance_tool._quote.phasing import TIE, best_flexible_plan, cheapest
from maintenance_tool._quote.race import raced
from maintenance_tool._quote.simulator import CLOSE, QUICK
from maintenance_tool._quote.study import Target

Sweep = dict[float, PlanCost]  # by visits a year, in rising order

_MOST_NEIGHBOURS, _NEIGHBOUR_CELLS = (
    16,
    2e6,
)  # the plans tried round the best in phases, and the work that they may take
_TARGET_ROUNDS = 4


def cheapest_of(plans: Iterable[PlanCost], target: Target | None = None) -> PlanCost | None:
    """The first of the cheapest plans that meet the target."""
    meeting = [each for each in plans if not target or each.meets(target)]
    return meeting[int(cheapest(np.array([each.trmc for each in meeting])))] if meeting else None


def sweep_of(costing: Costing, named: Iterable[float] = ()) -> Sweep:
    """Every frequency. Where they are simulated, the named ones and all that may be chosen are simulated closely."""
    study, sweep = costing.study, {}
    tried = frequencies(study)
    if costing.simulator:
        costing.simulator.check_size(len(tried))
    for visits in tried:
        sweep[visits] = costing.cost(study.plan(visits), QUICK)
        if not costing.is_separable:
            costing.progress("Costing each frequency", len(sweep), len(tried))
    wanted = [visits for visits in named if visits in sweep]
    while costing.simulator:
        sweep |= {visits: costing.cost(sweep[visits].plan) for visits in wanted}
        sweep = dict(zip(tried, raced(costing, list(sweep.values())), strict=True))
        if not (wanted := [z for z in _at_target(sweep, study.target) if costing.stage_of(sweep[z]) < CLOSE]):
            break
    return sweep


def _at_target(sweep: Sweep, target: Target | None) -> list[float]:
    """The cheapest frequency that meets the target, and the one below it."""
    if not (target and (meeting := cheapest_of(sweep.values(), target))):
        return []
    at = list(sweep).index(meeting.frequency or 0)
    return list(sweep)[max(at - 1, 0) : at + 1]


def whole_rows(sweep: Sweep) -> list[PlanCost]:
    """The whole frequencies, from 0."""
    return [cost for visits, cost in sweep.items() if not 0 < visits < 1]


def _yearly_costs(sweep: Sweep) -> Floats:
    return np.array([each.costs.sum(axis=0) * each.timeline.weights for each in whole_rows(sweep)])


def _in_phases(costing: Costing, costs: Floats, stage: int = CLOSE) -> list[PlanCost]:
    """The cheapest by these yearly costs. Where a year without visits bears on later ones, also the best with none."""
    study = costing.study
    spans, plans = study.timeline.spans, []
    for least in (0,) if costing.is_separable or len(costs) == 1 else (0, 1):
        plans.append(least + best_flexible_plan(costs[least:], spans, study.most_phases))
        if plans[-1].all():
            break
    return [costing.cost(study.plan(visits), stage) for visits in plans]


def flexible_plan(costing: Costing, sweep: Sweep) -> PlanCost:
    """The cheapest plan in phases. Where one year affects the next, the cheapest that a search from there finds."""
    rows = whole_rows(sweep)
    candidates = _in_phases(costing, _yearly_costs(sweep), QUICK)
    best = cheapest_of(raced(costing, [cheapest_of(sweep.values()) or rows[0], *candidates])) or rows[0]
    if costing.counter.method == "formula" or costing.simulator:
        return best
    phased = cheapest_of([cheapest_of(rows) or rows[0], *candidates]) or best
    return cheapest_of([best, _improved(costing, phased, _yearly_costs(sweep))]) or best


def _improved(costing: Costing, start: PlanCost, costs: Floats) -> PlanCost:
    """Try the neighbouring plans in the order of their yearly costs, and move to each that is cheaper."""
    study, best, tried = costing.study, start, {start.plan.calendar.frequencies}
    work = costing.counter.exact.work(max(start.plan.calendar.frequencies)).sum() * study.most_phases
    years = np.arange(study.timeline.spans.size)
    for _ in range(int(min(_MOST_NEIGHBOURS, _NEIGHBOUR_CELLS / work))):
        near = [each for each in _neighbours(best.plan.calendar, len(costs) - 1) if tuple(each) not in tried]
        near = [each for each in near if np.count_nonzero(np.diff(each)) < study.most_phases]
        if not near:
            break
        visits = min(near, key=lambda each: costs[each, years].sum())
        tried.add(tuple(visits))
        if (cost := costing.cost(study.plan(visits))).trmc < best.trmc * (1 - TIE):
            best = cost
    return best


def _neighbours(calendar: Calendar, most_visits: int) -> Iterator[Ints]:
    """One phase with a visit more or less, or a year longer."""
    visits = np.array(calendar.frequencies, dtype=np.int64)
    for first, last, frequency in calendar.phases:
        changes = [(first - 1, last, frequency + step) for step in (-1, 1) if 0 <= frequency + step <= most_visits]
        for start, end, changed in (*changes, (max(first - 2, 0), last, frequency), (first - 1, last + 1, frequency)):
            yield np.where((np.arange(visits.size) >= start) & (np.arange(visits.size) < end), changed, visits)


def target_plan(costing: Costing, sweep: Sweep, target: Target) -> PlanCost | None:
    """The cheapest frequency that meets the target; for a target in every year, the cheapest plan in phases."""
    plans, timeline, rows = list(sweep.values()), costing.study.timeline, whole_rows(sweep)

    def met(plan: PlanCost) -> Bools:
        return target.met(plan.yearly_failures, plan.hours_lost, timeline.spans, timeline.hours_per_year)

    costs, allowed = _yearly_costs(sweep), np.array([met(each) for each in rows])
    for _ in range(_TARGET_ROUNDS if target.every_year else 0):
        # A year that misses the target is charged more than any whole plan costs.
        found = _in_phases(costing, np.where(allowed, costs, 2 * costs.max(axis=0).sum() + 1))
        plans += found
        # After a change of frequency, a year can miss it on damage left from the year before.
        missed = np.flatnonzero(~met(found[0]))
        visits = np.array(found[0].plan.calendar.frequencies, dtype=np.int64)[missed]
        if not allowed[visits, missed].any():
            break
        allowed[visits, missed] = False
    return cheapest_of(plans, target)
