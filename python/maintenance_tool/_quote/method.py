"""Whether the formula is right for a study, and what to do with one that is too large for the exact method."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from maintenance_tool import _limits
from maintenance_tool._arrays import Bools, Floats
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._models.inspection.parts import FAILED, PLAIN_KINDS
from maintenance_tool._quote.choice import Sweep, cheapest_of
from maintenance_tool._quote.costing import Costing, frequencies
from maintenance_tool._quote.counting import Counter
from maintenance_tool._quote.ledger import PlanCost
from maintenance_tool._quote.simulator import QUICK
from maintenance_tool._quote.study import Plan, Study

COST_TOLERANCE, FAILURE_TOLERANCE, FAILURE_SLACK = 0.004, 0.02, 0.5
_CLEARLY = 0.75  # within this share of the tolerance at the telling frequencies, the others need no check
_TELLING = (0, 0.1, 0.5, 1, 2, 4, 12, 24)
_NOISE = 2.0  # standard errors, where the true figure is simulated


class Pair(NamedTuple):
    """One plan by formula and exactly."""

    formula: PlanCost
    exact: PlanCost

    @property
    def cost_error(self) -> float:
        """The share by which the formula is too high; negative where it is too low."""
        return self.formula.trmc / self.exact.trmc - 1 if self.exact.trmc else float(self.formula.trmc > 0)

    @property
    def certain_error(self) -> float:
        """The size of that error, less what a simulation's own noise may explain."""
        noise = _NOISE * (self.exact.standard_error or 0) / self.exact.trmc if self.exact.trmc else 0
        return abs(self.cost_error) - noise

    @property
    def failures_agree(self) -> bool:
        """Whether the failures are within tolerance."""
        gap = abs(self.formula.failures - self.exact.failures)
        return gap <= max(FAILURE_TOLERANCE * self.exact.failures, FAILURE_SLACK)


@dataclass(frozen=True)
class FormulaCheck:
    """The formula beside the exact method."""

    proposed: Pair
    worst: Pair  # in cost
    wrong_failures: Pair | None  # among the plans compared
    best: float  # the formula's cheapest frequency
    true_best: float  # the truly cheapest of those that were checked

    @property
    def holds(self) -> bool:
        """Whether the formula is right for this study."""
        return self.worst.certain_error <= COST_TOLERANCE and not self.wrong_failures and self.best == self.true_best


def check_formula(exact: Costing, sweep: Sweep, plans: dict[str, PlanCost]) -> FormulaCheck:
    """Check the plans compared and a few telling frequencies; then all, if that leaves the answer in doubt."""
    best = plans["best"]
    compared = {name: Pair(plan, exact.cost(plan.plan)) for name, plan in plans.items()}
    wrong = next((compared[name] for name in ("proposed", *compared) if not compared[name].failures_agree), None)

    def check(tried: Collection[float]) -> FormulaCheck:
        pairs = []
        for z in tried:
            pairs.append(Pair(sweep[z], exact.cost(sweep[z].plan, QUICK)))
            exact.progress("Checking the formula", len(pairs), len(tried))
        pairs += [compared["best"]]
        true_best = cheapest_of(pair.exact for pair in sorted(pairs, key=lambda pair: pair.exact.frequency or 0))
        assert true_best
        noise = _NOISE * (true_best.standard_error or 0)
        beaten = true_best.trmc + noise < compared["best"].exact.trmc * (1 - 1e-9)
        worst = max([*pairs, *compared.values()], key=lambda pair: pair.certain_error)
        frequency = best.frequency or 0
        return FormulaCheck(
            compared["proposed"], worst, wrong, frequency, (true_best.frequency or 0) if beaten else frequency
        )

    rivals = [z for z in sweep if sweep[z].trmc <= best.trmc * (1 + 3 * COST_TOLERANCE)]
    found = check([z for z in sweep if z in (*_TELLING, *rivals, max(sweep))])
    if found.holds and found.worst.certain_error > _CLEARLY * COST_TOLERANCE:
        return check(sweep)
    return found


def left_to_formula(study: Study, counter: Counter) -> Bools:
    """The components that the exact method has no room for: those on which it would gain least for its work."""
    parts, exact, lanes = study.parts, counter.exact, counter.lanes(study.policy)
    ruled = study.policy.has_rule | study.overhauled.any(axis=1)
    wanted = (parts.shows_damage | ruled) & ~parts.is_rate & ~counter.simulated(ruled)
    work = sweep_work(study, counter)
    if work[np.unique(lanes[wanted])].sum() <= _limits.EXACT_CELLS:
        return np.zeros(len(parts), dtype=bool)
    if work[np.unique(lanes[wanted & ruled])].sum() > _limits.EXACT_CELLS:
        raise NoAnswerError(
            "Components with a rule or an overhaul must be counted exactly, and these are too many, or too "
            "short-lived, "
            "for so long a horizon. Lower Most inspections (max_inspections), shorten the horizon, or quote part of "
            "the site."
        )
    renewals = counter.renewals.sum(axis=1)
    life_lost = np.minimum(parts.crt_months / 12 * renewals / study.timeline.years, 1.0)
    gain = np.bincount(lanes, np.where(ruled, 1e30, parts.positions * renewals * life_lost) * wanted, len(exact.parts))
    order = np.argsort(-gain / work, kind="stable")
    affordable = (work[order] <= _limits.EXACT_CELLS / 10) | (gain[order] >= 1e30)
    fits = affordable & (np.cumsum(work[order] * affordable) <= _limits.EXACT_CELLS)
    return wanted & ~ruled & ~np.isin(lanes, order[fits])


def sweep_work(study: Study, counter: Counter) -> Floats:
    """By lane: the cells of an exact sweep."""
    exact, lanes = counter.exact, counter.lanes(study.policy)
    by_age = np.zeros(len(exact.parts), dtype=bool)
    by_age[lanes] = np.isfinite(study.policy.replace_at_age)
    return sum((exact.work(visits, by_age) for visits in frequencies(study)), exact.past_work())


class Shortfall(NamedTuple):
    """How far the proposal's cost may be off, for the components that were left to the formula."""

    components: Bools
    measured: float  # their exact cost under the proposal less the one given, where that could be counted
    unmeasured: float  # a bound for the others


def shortfall(costing: Costing, left: Bools, plan: Plan) -> Shortfall:
    """One plan takes a small share of a sweep's work, so most of them can be checked after all."""
    study, weights = costing.study, costing.study.timeline.weights
    fixed = study.parts.renewals_are_fixed & ~left
    whole = Counter(replace(study.parts, renewals_are_fixed=fixed), study.timeline, study.overhauled, "exact")
    work = sum(
        (whole.exact.work(phase.inspections_per_year) for phase in plan.calendar.phases), whole.exact.past_work()
    )
    rows = np.flatnonzero(left)
    rows = rows[np.argsort(work[whole.lanes(plan.policy)[rows]], kind="stable")]
    checked, others = np.split(
        rows, [np.count_nonzero(np.cumsum(work[whole.lanes(plan.policy)[rows]]) <= _limits.EXACT_CELLS / 8)]
    )
    values = costing.tariff.values[0][0][:PLAIN_KINDS] * study.parts.positions
    gaps = whole.per_position(plan, rows=checked) - costing.counter.per_position(plan)[:, checked]
    # Each inspection replaces at most one part in a position, and that spares or brings at most one failure.
    bound = values[FAILED, others].sum() * (plan.calendar.billed @ weights)
    return Shortfall(left, float(np.sum(gaps @ weights * values[:, checked])), float(bound))
