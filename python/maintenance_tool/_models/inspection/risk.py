"""How far a plan's cost, failures and availability may stray from their means."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._models.inspection.choice import Target
from maintenance_tool._models.inspection.contract import Contract, Price
from maintenance_tool._models.inspection.costs import standing_totals
from maintenance_tool._models.inspection.draws import Doubts
from maintenance_tool._models.inspection.machine import Machine
from maintenance_tool._models.inspection.simulation import Progress, no_progress, simulate
from maintenance_tool._models.inspection.spread import Spread, spreads
from maintenance_tool._models.inspection.timeline import Timeline


@dataclass(frozen=True)
class Risk:
    """Each list has the whole horizon first, and then each year."""

    cost: list[Spread]  # the horizon's is the TRMC, a present value; a year's is the money paid in it
    failures: list[Spread]
    availability: list[Spread]  # of NaN where a downtime is unknown
    chance_of_target: list[float] | None
    chance_of_guarantee: list[float] | None
    price: Price | None


def assess(
    machine: Machine,
    timeline: Timeline,
    visits: Ints,
    runs: int,
    seed: int,
    doubts: Doubts | None = None,
    target: Target | None = None,
    contract: Contract | None = None,
    progress: Progress = no_progress,
) -> Risk:
    """Simulate a plan so many times."""
    tariff, standing = machine.tariff, standing_totals(machine, timeline, visits)
    values = np.stack([tariff.cost, tariff.failures, np.nan_to_num(tariff.hours_lost), tariff.billed])
    certain = np.vstack([standing[:4].sum(axis=0), standing[4:]])[:, None]
    if np.isnan(machine.downtime_hours).any():
        certain[2] = np.nan
    spans = np.append(timeline.years, timeline.spans)[:, None]
    guaranteed = contract.guaranteed_availability if contract else None
    targets = [target, None if guaranteed is None else Target(guaranteed)]
    task = "Simulating the risk" + (" with doubt" if doubts else "")

    def figures() -> Iterator[Floats]:
        done = 0
        for totals in simulate(machine, timeline, visits, values, runs, seed, doubts):
            cost, failures, hours, billed = totals + certain
            all_failures, all_hours = (np.vstack([each.sum(axis=1), each.T]) for each in (failures, hours))
            yield np.vstack([
                cost @ timeline.weights + machine.monitor_investment,
                (cost * timeline.price_level).T,
                all_failures,
                np.maximum(1 - all_hours / (spans * timeline.hours_per_year), 0.0),
                *(each.met(all_failures, all_hours, spans, timeline.hours_per_year) for each in targets if each),
                *(contract.burdens(timeline, billed, hours) if contract else ()),
            ])  # fmt: skip
            done += len(cost)
            progress(task, done, runs)

    found = iter(spreads(figures(), runs))
    cost, failures, availability = (list(islice(found, spans.size)) for _ in range(3))
    met, kept = ([each.mean for each in islice(found, spans.size)] if wanted else None for wanted in targets)
    return Risk(cost, failures, availability, met, kept, contract.price(timeline, *found) if contract else None)
