"""Which version a quote is: the one that was last issued if nothing has changed, or else the next."""

from __future__ import annotations

import math
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from maintenance_tool._analyses.lifetime_inputs import LIFETIME_TABLES
from maintenance_tool._analyses.quote import terms
from maintenance_tool._analyses.quote.changes import SETTINGS, Change, changes_between, in_words
from maintenance_tool._analyses.quote.issued import ISSUED, Details, IssuedOffer, Record, Version, filled_cells
from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.fields import READING, same_name
from maintenance_tool._messages import Message
from maintenance_tool._quote.offering import Offered, Offering
from maintenance_tool._quote.study import Study

# These head the document or choose what it shows. They change no quote.
_NOT_KEPT = {
    "customer", "reference", "quote_date", "valid_days", "contract_start", "language", "annexes", "sensitivity_range",
    "what_if_rows", "what_if_columns", "strategy_advice", "signed_version", "signed_offer", "signed_start", "site",
    *(each.name for each in READING),
}  # fmt: skip


class Issue(NamedTuple):
    """A quote's place in the record."""

    version: Version
    is_new: bool  # the record does not have it yet
    earlier: Version | None  # the version before it, for the same customer
    changes: list[Change]

    def section(self) -> Section:
        """What the supplier is told."""
        data = {"in_record": not self.is_new, "changes": [each.detail for each in self.changes]}
        if not self.earlier:
            return Section(data)
        template = "This is version {version} of {reference}. {changes}"
        said = in_words(self.earlier, self.changes)
        note = Message(
            "version.is", template, version=self.version.number, reference=self.version.reference, changes=said
        )
        return Section(data, notes=[note])


def versioned(inputs: Inputs, offering: Offering) -> tuple[Offering, Issue]:
    """The offering under its reference, version and dates. A version keeps its dates until it lapses."""
    study, record, kept = offering.solution.study, Record(inputs.tables[ISSUED.name]), _kept_inputs(inputs)
    customer = study.heading.customer or ""
    reference = inputs["reference"] or record.reference_for(customer) or study.heading.reference
    numbers = record.numbers(reference)

    def headed(number: int, day: date) -> tuple[Offering, Version]:
        heading = terms.read_heading(inputs, day)._replace(reference=reference, version=number)
        contract = replace(study.contract, start=terms.start_of(inputs, heading.valid_until))
        restated = offering.restated(replace(study, heading=heading, contract=contract))
        return restated, _version(restated, kept)

    def issue(version: Version, is_new: bool, earlier: Version | None) -> Issue:
        if earlier and same_name(earlier.customer) != same_name(customer):  # never tell of another customer's quote
            template = (
                "The reference {reference} was issued to {other}, so version {version} does not say what changed. "
                "For another customer, enter a new Reference, or clear it."
            )
            other = earlier.customer or "no named customer"
            inputs.warn(
                Message("version.other_customer", template, reference=reference, other=other, version=version.number)
            )
            earlier = None
        return Issue(version, is_new, earlier, changes_between(earlier, version) if earlier else [])

    last = record.version(reference, numbers[-1]) if numbers else None
    if last and same_name(last.customer) == same_name(customer):
        again, version = headed(last.number, last.date)
        if not changes_between(last, version) and (inputs["quote_date"] or date.today() <= last.valid_until):
            return again, issue(version, False, record.version(reference, numbers[-2]) if numbers[1:] else None)
    fresh, version = headed(last.number + 1 if last else 1, date.today())
    return fresh, issue(version, True, last)


def _version(offering: Offering, inputs: dict[str, list[Details]]) -> Version:
    study = offering.solution.study
    heading, contract = study.heading, study.contract
    agreed = {
        "customer": heading.customer or "", "subject": heading.subject, "supplier": heading.supplier,
        "currency": heading.currency, "start": contract.start.isoformat(), "years": contract.term(study.timeline).years,
        "indexation": contract.indexation, "vat_rate": contract.vat_rate, "payment_days": contract.payment_days,
        "warranty_years": study.warranty_years, "penalty": [contract.penalty_rate, contract.penalty_cap],
        "own_offers": contract.own_offers, "lead": contract.lead.name, "rates": _rates(study),
    }  # fmt: skip
    offers = list(map(_offer, offering.offers))
    return Version(
        heading.reference, heading.version, heading.customer or "", heading.date, heading.valid_until, agreed, offers,
        inputs,
    )  # fmt: skip


def _rates(study: Study) -> dict[str, float]:
    """The shared prices of what the supplier provides."""
    billed = [each for each in study.prices if each.unit and any(charge.service for charge in each.charges.values())]
    return {each.name: float(each.shared) for each in billed if math.isfinite(each.shared)}


def _offer(offered: Offered) -> IssuedOffer:
    offer, study, price, plan = offered.offer, offered.study, offered.price, offered.cost.plan
    agreed = {
        "visits": list(plan.calendar.frequencies), "covers": sorted(map(str, offer.covers)), "extras": offer.extras,
        "response_hours": offer.response_hours, "fees": price.offered_by_year.tolist() if price else None,
        "guarantee": study.contract.guaranteed_availability if offer.guaranteed else None,
    }  # fmt: skip
    policy = plan.policy
    unusual = (policy.inspect_every != 1) | policy.has_rule | (~policy.monitored & (study.parts.monitored > 0))
    rules = [
        {
            "component": study.label(row),
            "row": row,
            **{name: values[row].item() for name, values in policy.arrays().items() if np.isfinite(values[row])},
        }
        for row in np.flatnonzero(unusual).tolist()
    ]
    return IssuedOffer(offer.name, price.offered if price else None, agreed, rules)


def _kept_inputs(inputs: Inputs) -> dict[str, list[Details]]:
    """The inputs as they were understood; of the library, only what the components may refer to."""
    settings = {
        name: inputs[name]
        for name, field in inputs.fields.items()
        if not (name in _NOT_KEPT or field.internal or inputs[name] is None or not inputs.given(name))
        and (field.required or inputs[name] != field.default)
    }
    kept = {name: filled_cells(table) for name, table in inputs.tables.items() if name != ISSUED.name and len(table)}
    names = _names(kept["components"])
    for spec in (spec for spec in LIFETIME_TABLES if spec.name in kept):
        kept[spec.name] = [row for row in kept[spec.name] if _names([row]) & names]
        names |= _names(kept[spec.name])
    return {SETTINGS: [settings], **{name: rows for name, rows in kept.items() if rows}}


def _names(rows: list[Details]) -> set[str]:
    return {same_name(row[name]) for row in rows for name in ("component", "part_number") if name in row}
