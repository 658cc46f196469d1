"""How far a plan's cost, failures and availability may stray from their means."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from maintenance_tool import _limits
from maintenance_tool._arrays import Bools, Floats
from maintenance_tool._models.inspection.draws import Doubts
from maintenance_tool._models.inspection.simulation import Upkeep, events_per_run, simulate
from maintenance_tool._models.inspection.spread import Spread, spreads
from maintenance_tool._quote.contract import Burden, Offer
from maintenance_tool._quote.costing import Costing
from maintenance_tool._quote.ledger import Ledger, certain_quantities
from maintenance_tool._quote.prices import Event, by_kind
from maintenance_tool._quote.study import Plan, Study, Target


@dataclass(frozen=True)
class Risk:
    """Each list has the whole horizon first, and then each year."""

    cost: list[Spread]  # the horizon's is the TRMC, a present value; a year's is the money paid in it
    failures: list[Spread]
    availability: list[Spread]  # of NaN where a downtime is unknown
    chance_of_target: list[float] | None
    burdens: dict[Offer, Burden]
    chance_of_guarantee: dict[Offer, list[float]]


def delay_of(study: Study, offer: Offer) -> Floats | None:
    """By component: the share by which the offer's response time lengthens the downtime of a failure."""
    if offer.response_hours is None or offer.response_hours == study.contract.response_hours:
        return None
    hours = study.stop_hours[Event.FAILED]
    longer = np.maximum(offer.response_hours - study.contract.response_hours, -hours) * ~study.parts.own_staff
    return np.divide(longer, hours, out=np.zeros(hours.size), where=hours > 0)


def room_for_runs(costing: Costing, plan: Plan) -> tuple[int, float]:
    """How many runs of a plan stay within the limit on events, and the events of one."""
    each = events_per_run(costing.study.parts, costing.counter.per_position(plan).sum(axis=(0, 2)))
    return int(_limits.SIMULATED_EVENTS / each), each


def assess(costing: Costing, plan: Plan, runs: int, doubts: Doubts | None = None, offers: Sequence[Offer] = ()) -> Risk:
    """Simulate a plan so many times, with the offers that are made on it."""
    study, tariff, timeline = costing.study, costing.tariff, costing.study.timeline
    contract, years, guaranteed = study.contract, timeline.spans.size, [each for each in offers if each.guaranteed]
    measures = [(each, None) for each in (tariff.cost, tariff.failures, tariff.hours_lost)]
    measures += [(tariff.covered(offer.covers), None) for offer in offers]
    measures += [(tariff.hours_lost, delay_of(study, offer)) for offer in guaranteed]  # type: ignore[misc]
    pieces = [(at, delay, *piece) for at, (measure, delay) in enumerate(measures) for piece in measure.pieces(years)]
    values = np.nan_to_num([by_kind(rates, len(study.parts), delay) for _, delay, rates, _ in pieces])
    standing = Ledger(certain_quantities(study, plan), years)
    certain = np.array([standing.yearly(measure) for measure, _ in measures])[:, None]
    if np.isnan(tariff.hours_lost.rates[Event.FAILED]).any():
        certain[2] = np.nan
    spans, upkeep = (
        np.append(timeline.years, timeline.spans)[:, None],
        Upkeep(study.parts, plan.calendar, plan.policy, study.overhauled),
    )

    def with_total(by_year: Floats) -> Floats:
        return np.vstack([by_year.sum(axis=1), by_year.T])

    def met(target: Target, failures: Floats, hours: Floats) -> Bools:
        return target.met(with_total(failures), with_total(hours), spans, timeline.hours_per_year)

    def figures() -> Iterator[Floats]:
        done = 0
        for by_piece in simulate(upkeep, values, runs, study.seed, doubts):
            totals = np.repeat(certain, by_piece.shape[1], axis=1)
            for (at, _, _, factors), piece in zip(pieces, by_piece, strict=True):
                totals[at] += piece * factors
            cost, failures, hours, *others = totals
            lost = dict(zip(guaranteed, others[len(offers) :], strict=True))
            yield np.vstack([
                cost @ timeline.weights + standing.at_start(tariff.cost),
                (cost * timeline.price_level).T,
                with_total(failures),
                np.maximum(1 - with_total(hours) / (spans * timeline.hours_per_year), 0.0),
                *([met(study.target, failures, hours)] if study.target else []),
                *(contract.burdens(offer, timeline, each, lost.get(offer, hours)) for offer,
                    each in zip(offers, others, strict=False)),
                *(met(Target(contract.guaranteed_availability), failures, each) for each in lost.values()),
            ])  # fmt: skip
            done += len(cost)
            costing.progress("Simulating the risk with doubt" if doubts else "Simulating the risk", done, runs)

    found = iter(spreads(figures(), runs))

    def chances() -> list[float]:
        return [each.mean for each in islice(found, spans.size)]

    cost, failures, availability = (list(islice(found, spans.size)) for _ in range(3))
    on_target, burdens = chances() if study.target else None, {offer: Burden(*islice(found, 3)) for offer in offers}
    return Risk(cost, failures, availability, on_target, burdens, {offer: chances() for offer in guaranteed})
