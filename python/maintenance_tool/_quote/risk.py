"""How far a plan's cost, failures and availability may stray from their means."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from maintenance_tool import _limits
from maintenance_tool._arrays import Floats
from maintenance_tool._models.inspection.draws import Doubts
from maintenance_tool._models.inspection.simulation import Upkeep, events_per_run, simulate
from maintenance_tool._models.inspection.spread import Spread, spreads
from maintenance_tool._quote.contract import Burden, Offer
from maintenance_tool._quote.costing import Costing
from maintenance_tool._quote.ledger import Ledger, certain_quantities
from maintenance_tool._quote.prices import Event, by_kind
from maintenance_tool._quote.study import Plan, Target


@dataclass(frozen=True)
class Risk:
    """Each list has the whole horizon first, and then each year."""

    cost: list[Spread]  # the horizon's is the TRMC, a present value; a year's is the money paid in it
    failures: list[Spread]
    availability: list[Spread]  # of NaN where a downtime is unknown
    chance_of_target: list[float] | None
    chance_of_guarantee: list[float] | None
    burdens: dict[Offer, Burden]


def room_for_runs(costing: Costing, plan: Plan) -> tuple[int, float]:
    """How many runs of a plan stay within the limit on events, and the events of one."""
    each = events_per_run(costing.study.parts, costing.counter.per_position(plan).sum(axis=(0, 2)))
    return int(_limits.SIMULATED_EVENTS / each), each


def assess(
    costing: Costing,
    plan: Plan,
    runs: int,
    doubts: Doubts | None = None,
    offers: Sequence[Offer] = (),
    delay: Floats | None = None,
) -> Risk:
    """Simulate a plan so many times, with the offers that are made on it. `delay` is as in `Ledger.delayed`."""
    study, tariff, timeline = costing.study, costing.tariff, costing.study.timeline
    contract, years = study.contract, timeline.spans.size
    measures = (tariff.cost, tariff.failures, tariff.hours_lost, *(tariff.covered(offer.covers) for offer in offers))
    pieces = [(at, *piece) for at, measure in enumerate(measures) for piece in measure.pieces(years)]
    values = np.nan_to_num([by_kind(rates, len(study.parts), delay) for _, rates, _ in pieces])
    standing = Ledger(certain_quantities(study, plan), years)
    certain = np.array([standing.yearly(measure) for measure in measures])[:, None]
    if np.isnan(tariff.hours_lost.rates[Event.FAILED]).any():
        certain[2] = np.nan
    spans = np.append(timeline.years, timeline.spans)[:, None]
    guaranteed = any(offer.guaranteed for offer in offers)
    targets = [study.target, Target(contract.guaranteed_availability) if guaranteed else None]
    upkeep = Upkeep(study.parts, plan.calendar, plan.policy, study.overhauled)

    def figures() -> Iterator[Floats]:
        done = 0
        for by_piece in simulate(upkeep, values, runs, study.seed, doubts):
            totals = np.repeat(certain, by_piece.shape[1], axis=1)
            for (at, _, factors), piece in zip(pieces, by_piece, strict=True):
                totals[at] += piece * factors
            cost, failures, hours, *covered = totals
            all_failures, all_hours = (np.vstack([each.sum(axis=1), each.T]) for each in (failures, hours))
            yield np.vstack([
                cost @ timeline.weights + standing.at_start(tariff.cost),
                (cost * timeline.price_level).T,
                all_failures,
                np.maximum(1 - all_hours / (spans * timeline.hours_per_year), 0.0),
                *(each.met(all_failures, all_hours, spans, timeline.hours_per_year) for each in targets if each),
                *(contract.burdens(offer, timeline, each, hours) for offer, each in zip(offers, covered, strict=True)),
            ])  # fmt: skip
            done += len(cost)
            costing.progress("Simulating the risk with doubt" if doubts else "Simulating the risk", done, runs)

    found = iter(spreads(figures(), runs))
    cost, failures, availability = (list(islice(found, spans.size)) for _ in range(3))
    met, kept = ([each.mean for each in islice(found, spans.size)] if wanted else None for wanted in targets)
    return Risk(cost, failures, availability, met, kept, {offer: Burden(*islice(found, 3)) for offer in offers})
