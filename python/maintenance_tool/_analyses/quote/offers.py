"""The offers side by side, and the supplier's own view of each fee."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from maintenance_tool._analyses.formats import to_digits
from maintenance_tool._analyses.lifetime_inputs import ENOUGH_RENEWALS, ENOUGH_SITES
from maintenance_tool._analyses.quote import words
from maintenance_tool._analyses.quote.reading import Reading
from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._analyses.quote.words import Columns, confidential, money
from maintenance_tool._analyses.result import Figure, Format, Table
from maintenance_tool._messages import Message, public
from maintenance_tool._models.inspection.simulation import TooManyEventsError
from maintenance_tool._quote.breakdown import by_component
from maintenance_tool._quote.contract import Fee
from maintenance_tool._quote.offering import USUAL_SPREAD, Offered, Offering

_THIN_SHARE = 0.25  # of the parts' cost
OFFER_LABELS = {
    "call_outs_only": public("offer.call_outs_only", "Call-outs only"),
    "inspections": public("offer.inspections", "Inspections"),
    "full_service": public("offer.full_service", "Full service"),
}


def offer_label(offered: Offered) -> str:
    """The supplier's own name for it, or ours."""
    contract, offer = offered.study.contract, offered.offer
    if not any(offer is each for each in contract.offers):
        return words.PLAN_LABELS["current"]
    if len(contract.offers) == 1 and not contract.own_offers:
        return words.PLAN_LABELS["proposed"]
    return offer.name if contract.own_offers else OFFER_LABELS[offer.name]


def offers_section(reading: Reading, offering: Offering) -> Section:
    """Only the tables marked internal, the confidential warnings and the data show the supplier's cost and margin."""
    study, contract = reading.study, reading.study.contract
    heading = study.heading
    section = Section({"reference": heading.reference, "version": heading.version, "valid_until": heading.valid_until})
    if not contract.own_offers and not contract.lead.has_fee:
        section.data |= {"offers": None, "price": None}
        return section
    section.data["offers"] = {
        each.offer.name: {
            **each.yearly(rounded=False)._asdict(),
            **({"price": _price_data(each)} if contract.own_offers else {}),
        }
        for each in offering.offers
    }
    section.data["price"] = _price_data(offering.lead)
    section.tables.append(_side_by_side(offering))
    if priced := [each for each in offering.offers if each.price]:
        section.tables.append(_fees(priced))
    if judged := [each for each in priced if each.price and each.price.expected_cost >= 0]:
        section.tables.append(_margins(judged))
        section.warnings += [warning for each in judged for warning in _doubts(each)]
        section.warnings += _thin_record(reading, offering)
    section.warnings += [warning for each in offering.offers for warning in _promises(each)]
    if kept := [each for each in offering.offers if each.chance_of_guarantee]:
        rows = zip(
            words.year_labels(study.timeline)[1:], *(each.chance_of_guarantee or [] for each in kept), strict=False
        )
        heads: Columns = [("Year", "text"), *((offer_label(each), "percent") for each in kept)]
        section.tables.append(
            Table("guarantee", "Chance of keeping the guarantee", heads, list(rows), terminal=False, internal=True)
        )
    if not offering.runs and any(each.offer.has_fee and not each.price for each in offering.offers):
        section.notes.append(Message("offers.no_runs", "The fee is not priced, as there are no risk figures."))
    if offering.lead.cost.plan != offering.solution.proposed.plan:
        template = (
            "No offer has the proposed plan, so the annexes describe a plan that is not on offer. Clear the Plan of "
            "one."
        )
        section.warnings.append(Message("offers.other_plan", template))
    if offering.lead in judged and not reading.spread_is_known:
        _add_typical_site(section, offering)
    return section


def _price_data(offered: Offered) -> dict[str, Any] | None:
    if not (price := offered.price):
        return None
    study = offered.study
    names = ("fee", "expected_cost", "covered_cost", "expected_penalty", "chance_of_loss", "expected_margin", "margin")
    return {
        "offer": offered.offer.name,
        "contract_years": study.contract.term(study.timeline).years,
        **{name: getattr(price, name) for name in names},
        "fee_by_year": price.by_year,
        "offered_by_year": price.offered_by_year,
        "time_and_materials": offered.time_and_materials,
        "chance_of_guarantee": offered.chance_of_guarantee,
    }


def _side_by_side(offering: Offering) -> Table:
    study = offering.solution.study
    years, currency = study.contract.term(study.timeline).years, study.heading.currency
    columns: Columns = [
        (f"A year, over {words.duration(years)}", "text"), (f"Service, {currency}", "money"),
        (f"Downtime and own costs, {currency}", "money"), (f"Total, {currency}", "money"), ("Failures", "decimal"),
        ("Availability", "availability"),
    ]  # fmt: skip
    shown = [each for each in (offering.today, *offering.offers) if each]
    note = "Service is the rounded fee, and the expected bill for what the fee does not cover."
    return Table(
        "offers",
        "Offers",
        columns,
        [(offer_label(each), *each.yearly()) for each in shown],
        note,
        [shown.index(offering.lead)],
    )


def _fees(priced: list[Offered]) -> Table:
    study = priced[0].study
    columns: Columns = [("Year", "text"), *((offer_label(each), "money") for each in priced)]
    fees = (each.price.offered_by_year for each in priced if each.price)
    rows = list(zip(words.year_labels(study.timeline)[1:], *fees, strict=False))
    return Table(
        "fees", f"Fee by year, {study.heading.currency}", columns, rows, terminal=bool(study.contract.indexation)
    )


def _margins(offers: list[Offered]) -> Table:
    contract, currency = offers[0].study.contract, offers[0].study.heading.currency
    prices = [each.price for each in offers if each.price]

    def row(label: str, name: str, format: Format = "money") -> list[Any]:
        return [label, *(Figure("", getattr(price, name), format) for price in prices)]

    rows = [
        row(f"Fee before rounding, {currency}", "fee"),
        [f"The same work billed by use, {currency}", *(each.time_and_materials for each in offers)],
        row(f"Expected cost, {currency}", "expected_cost"),
        *([row(f"Expected penalty, {currency}", "expected_penalty")] if contract.penalty_rate else []),
        row(f"Cost covered, at {words.percent(contract.confidence)} confidence, {currency}", "covered_cost"),
        row("Margin at that confidence", "margin", "percent"),
        row("Expected margin", "expected_margin", "percent"),
        ["Chance of a loss over the term", *map(_chance_of_loss, prices)],
    ]
    columns: Columns = [("For year 1", "text"), *((offer_label(each), "money") for each in offers)]
    note = "The cost covered includes the penalties." if contract.penalty_rate else ""
    return Table("margin", "Price and margin", columns, rows, note, internal=True)


def _chance_of_loss(price: Fee) -> Figure | str:
    return Figure("", price.chance_of_loss, "percent") if price.chance_of_loss >= 0.001 else "under 0.1%"


def _doubts(offered: Offered) -> Iterator[Message]:
    price, study, name = offered.price, offered.study, offer_label(offered)
    assert price
    if (
        offered.offer.fee is None
        and price.covered_cost <= (price.expected_cost + price.expected_penalty) * (1 + 1e-9)
        and price.chance_of_loss
    ):
        yield confidential(
            "price.rare_failures",
            "at the chosen confidence your cost of {offer} is no more than its mean, as happens when failures are "
            "rare. "
            "The fee covers the mean and your margin, so one bad year can cost many fees. Consider a higher "
            "confidence.",
            offer=name,
        )
    if price.offered < offered.time_and_materials * (1 - 1e-9):
        yield confidential(
            "price.below_time_and_materials",
            "the fee of {offer}, {fee}, is less than the {billed} that the same work earns as time and materials. You "
            "take the risk and pay for it: consider a higher fee.",
            offer=name, fee=money(study, price.offered), billed=money(study, offered.time_and_materials),
        )  # fmt: skip
    if price.margin < 0:
        yield confidential(
            "price.loss",
            "at the typed fee, {offer} makes a loss with a chance of {chance:.0%}.",
            offer=name,
            chance=price.chance_of_loss,
        )


def _promises(offered: Offered) -> Iterator[Message]:
    """What an offer says but will hardly do, whether or not its cost is known."""
    study, name, visits = offered.study, offer_label(offered), offered.cost.plan.calendar.times
    if visits.size and visits[0] >= study.contract.term(study.timeline).years:
        template = "No visit of {offer} falls within the contract's term. Lengthen the term, or propose more visits."
        yield Message("offers.no_visit", template, offer=name)
    chances = offered.chance_of_guarantee
    if not chances and offered.offer.guaranteed and offered.price:
        if offered.yearly().availability < (study.contract.guaranteed_availability or 0):
            template = "the guaranteed availability of {offer} is above the expected one. Lower the guarantee."
            yield confidential("price.guarantee_above", template, offer=name)
    elif (worst := min(chances or [1])) < 0.5:
        yield confidential(
            "price.guarantee",
            "the guaranteed availability of {offer} is kept with a chance of only {chance:.0%} in its worst year. "
            "Lower "
            "the guarantee, or propose more visits.",
            offer=name, chance=worst,
        )  # fmt: skip


def _thin_record(reading: Reading, offering: Offering) -> Iterator[Message]:
    """A small record misjudges its own doubt, which matters unless those parts cost little."""
    thin, solution = np.array([life.is_thin for life in reading.lives]), offering.solution
    if not thin.any():
        return
    costs = by_component(solution, solution.proposed).cost
    if costs[thin].sum() > _THIN_SHARE * costs.sum():
        yield confidential(
            "price.thin_record",
            "the record is too thin to price. The life of {parts} rests on fewer than {renewals} renewals or {sites} "
            "sites, and makes {share:.0%} of the parts' cost. A loss may be far likelier than shown: gather more work "
            "orders, or offer time and materials.",
            parts=words.names_of(reading.study, thin), renewals=ENOUGH_RENEWALS, sites=ENOUGH_SITES,
            share=float(costs[thin].sum() / costs.sum()),
        )  # fmt: skip


def _add_typical_site(section: Section, offering: Offering) -> None:
    lead = offering.lead
    try:
        other = offering.if_sites_differ()
    except TooManyEventsError:
        other = None
    if not other or not lead.price or other.covered_cost <= lead.price.covered_cost * (1 + 1e-9):
        return
    effect = Message("price.fee_would_be", "it would be about {fee}", fee=money(lead.study, to_digits(other.fee, 3)))
    if lead.offer.fee is not None:
        template = "its margin would be {margin:.0%}, with a chance of a loss of {chance:.0%}"
        effect = Message("price.margin_would_be", template, margin=other.margin, chance=other.chance_of_loss)
    section.data["price"]["at_usual_spread"] = {"site_spread": USUAL_SPREAD, "fee": other.fee, "margin": other.margin}
    section.warnings.append(
        confidential(
            "price.typical_site",
            "the fee assumes a typical site. If lives differ between sites as much as is usual (a spread of {spread}), "
            "{effect}. Enter the Spread between sites in the Settings, or measure it from your Work orders.",
            spread=USUAL_SPREAD, effect=effect,
        )
    )  # fmt: skip
