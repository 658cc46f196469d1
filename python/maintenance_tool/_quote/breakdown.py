"""A plan's figures by component and by machine."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from maintenance_tool._arrays import Floats
from maintenance_tool._quote.ledger import Ledger, PlanCost
from maintenance_tool._quote.prices import FAILURES, PLANNED, USES_A_PART, Measure, Owner
from maintenance_tool._quote.solution import Solution


class ByComponent(NamedTuple):
    """Over the horizon. The cost is a present value, without the visits that all share."""

    renewals: Floats
    preventive_fraction: Floats
    failures: Floats
    cost: Floats


class ByMachine(NamedTuple):
    """Over the horizon, for all the machines of a row together."""

    trmc: Floats  # its parts, its own share of each visit, and its overhauls
    beyond_parts: Floats  # the last two of those
    failures: Floats
    availability: Floats


def by_component(solution: Solution, cost: PlanCost) -> ByComponent:
    """What each component brings under a plan."""
    ledger, count = solution.ledger_of(cost), len(solution.study.parts)
    renewals, planned, failures = (ledger.count(kinds, count).sum(axis=1) for kinds in (USES_A_PART, PLANNED, FAILURES))
    fraction = np.divide(planned, renewals, out=np.full(count, np.nan), where=renewals > 0)
    return ByComponent(renewals, fraction, failures, _present(solution, ledger, Owner.COMPONENT, count))


def by_machine(solution: Solution, cost: PlanCost) -> ByMachine:
    """What each machine brings under a plan. An overhaul of several machines is the site's."""
    study, ledger, parts = solution.study, solution.ledger_of(cost), by_component(solution, cost)
    machines, machine, count = study.machines, study.components.machine, len(study.machines.names)
    own = _present(solution, ledger, Owner.MACHINE, count)
    for overhaul, value in zip(
        study.overhauls, _present(solution, ledger, Owner.OVERHAUL, len(study.overhauls)), strict=True
    ):
        if overhaul.machine is not None:
            own[overhaul.machine] += value
    stops = Measure(study.stop_hours)
    lost = np.bincount(machine, ledger.by_owner(stops, Owner.COMPONENT, machine.size).sum(axis=1), count)
    lost += ledger.by_owner(stops, Owner.MACHINE, count).sum(axis=1)
    availability = np.maximum(1 - lost / (machines.count * machines.hours_per_year * study.timeline.years), 0.0)
    return ByMachine(
        own + np.bincount(machine, parts.cost, count),
        own,
        np.bincount(machine, parts.failures, count).astype(float),
        availability,
    )


def _present(solution: Solution, ledger: Ledger, owner: Owner, count: int) -> Floats:
    return ledger.by_owner(solution.costing.tariff.cost, owner, count) @ solution.study.timeline.weights
