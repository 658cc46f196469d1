"""Three offers for the customer, and the supplier's own view of the full-service fee."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from maintenance_tool._analyses.formats import text
from maintenance_tool._analyses.quote.risk import Simulated
from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._analyses.quote.sentences import money, year_labels
from maintenance_tool._analyses.quote.solution import Solution
from maintenance_tool._analyses.result import INTERNAL, Figure, Format, Table
from maintenance_tool._models.inspection.contract import Contract, Price
from maintenance_tool._models.inspection.costs import Outcome

OFFERS_TITLE = "Three offers"
OFFER_LABELS = {"call_outs_only": "Call-outs only", "inspections": "Inspections", "full_service": "Full service"}


class Offer(NamedTuple):
    """An offer's level yearly figures over the contract's term."""

    service: float  # paid to the supplier
    own_costs: float  # downtime, and any monitors and staff of the customer's own
    total: float
    failures_per_year: float
    availability: float


def _time_and_materials(plan: Outcome, contract: Contract) -> Offer:
    term, years = contract.term(plan.timeline), slice(contract.years)
    total = (plan.costs[:, years].sum(axis=0) @ term.weights + plan.upfront) / term.annuity
    service = float(plan.billed[years] @ term.weights) / term.annuity
    availability = np.maximum(1 - plan.hours_lost[years].sum() / term.horizon_hours, 0.0)
    return Offer(service, total - service, total, plan.yearly_failures[years].sum() / term.years, availability)


def offers(solution: Solution, contract: Contract, fee: float) -> dict[str, Offer]:
    """The three offers, by the keys of OFFER_LABELS. The fee is NaN where it is not known."""
    alone, inspected = (_time_and_materials(solution.plans[name], contract) for name in ("run_to_failure", "proposed"))
    full = inspected._replace(service=fee, total=fee + inspected.own_costs)
    return dict(zip(OFFER_LABELS, (alone, inspected, full), strict=True))


def offers_section(solution: Solution, simulated: Simulated | None) -> Section:
    """Only the table marked internal, and the data under "price", show the supplier's cost and margin."""
    case, contract = solution.case, solution.case.contract
    if contract is None:
        return Section({"offers": None, "price": None})
    price, kept = (simulated.risk.price, simulated.risk.chance_of_guarantee) if simulated else (None, None)
    three, years = offers(solution, contract, price.fee if price else np.nan), contract.term(case.timeline).years
    currency = case.inputs["currency"]
    columns: list[tuple[str, Format]] = [
        (f"A year, over {years:.3g} year{'s' * (years != 1)}", "text"),
        (f"Service, {currency}", "money"),
        (f"Downtime and own costs, {currency}", "money"),
        (f"Total, {currency}", "money"),
        ("Failures", "decimal"),
        ("Availability", "availability"),
    ]
    note = "The first two are expected costs of time and materials. Full service is the proposal for a fixed fee"
    note += "." if price else ", which is not priced, as there are no risk figures."
    if contract.guaranteed_availability is not None:
        penalty = f", or {money(solution, contract.penalty_rate)} for each further hour lost" * bool(
            contract.penalty_rate
        )
        note += f" It guarantees {contract.guaranteed_availability * 100:.6g}% availability in each year{penalty}."
    section = Section(
        {"offers": {name: offer._asdict() for name, offer in three.items()}, "price": None},
        [Table(OFFERS_TITLE, columns, [(OFFER_LABELS[name], *offer) for name, offer in three.items()], note)],
        assumptions=[
            "The full-service fee is the same in every year, and pro rata for a part of one. It covers the visits, "
            "labour and parts" + ", except for parts marked Own staff" * bool(case.machine.own_staff.any()) + ". "
            "Downtime stays the customer's cost" + ", as do the monitors" * bool(case.machine.monitored.any()) + "."
        ],
    )
    if price:
        kept = kept and kept[1 : contract.years + 1]
        figures = {**asdict(price), "expected_margin": price.expected_margin, "chance_of_guarantee": kept}
        section.data["price"] = {"contract_years": years, **figures}
        section.tables.append(_internal_table(contract, price, currency))
        section.warnings += [INTERNAL + warning for warning in _doubts(price, kept or [])]
    if price and kept:
        rows = list(zip(year_labels(solution)[1:], kept, strict=False))
        heads: list[tuple[str, Format]] = [("Year", "text"), ("Chance", "percent")]
        section.tables.append(Table("Chance of keeping the guarantee", heads, rows, terminal=False, internal=True))
    return section


def _doubts(price: Price, kept: Sequence[float]) -> Iterator[str]:
    if price.covered_cost <= price.expected_cost:
        yield (
            "at the chosen confidence your cost is no more than its mean, as happens when failures are rare. The fee "
            "covers the mean and your margin, so one bad year can cost many fees. Consider a higher confidence."
        )
    if min(kept, default=1) < 0.5:
        yield (
            f"the guaranteed availability is kept with a chance of only {min(kept):.0%} in its worst year. "
            "Lower the guarantee, or propose more visits."
        )


def _internal_table(contract: Contract, price: Price, currency: str) -> Table:
    loss = Figure("", price.chance_of_loss, "percent") if price.chance_of_loss >= 0.001 else "under 0.1%"
    rows = [
        (f"Fee, {currency} a year", price.fee),
        (f"Expected cost, {currency} a year", price.expected_cost),
        (f"Cost covered, at {text(contract.confidence, 'percent')} confidence, {currency} a year", price.covered_cost),
        *[(f"Expected penalty, {currency} a year", price.expected_penalty)] * bool(contract.penalty_rate),
        ("Margin at that confidence", Figure("", contract.margin, "percent")),
        ("Expected margin", Figure("", price.expected_margin, "percent")),
        ("Chance of a loss over the term", loss),
    ]
    note = "Penalties are not in the fee. They count in the expected margin and the chance of a loss."
    columns: list[tuple[str, Format]] = [("Figure", "text"), ("Value", "money")]
    return Table("Price of full service", columns, rows, note * bool(contract.penalty_rate), internal=True)
