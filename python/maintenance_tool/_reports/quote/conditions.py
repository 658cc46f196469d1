"""Page two of the quote: the fee by year, the conditions, and the signatures."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import timedelta
from itertools import groupby
from typing import Any

import numpy as np

from maintenance_tool._analyses.quote import words
from maintenance_tool._analyses.quote.offers import offer_label
from maintenance_tool._analyses.quote.result import Quoted
from maintenance_tool._analyses.quote.words import Columns, exact_money
from maintenance_tool._analyses.result import Format, Table
from maintenance_tool._messages import Message, public, sentences
from maintenance_tool._quote.offering import Offered
from maintenance_tool._quote.prices import ALL_SERVICES, Event, Owner
from maintenance_tool._quote.study import Study
from maintenance_tool._reports.page import Page
from maintenance_tool._reports.quote.assumptions import UNITS
from maintenance_tool._reports.quote.front import cover_words

_TERMS = public("sheet.terms", "Terms")
_SIGNATURE_POINTS, _LINE_POINTS, _LEAST_FEE_POINTS = 82, 45, 200
_LISTED = public("sheet.listed", "Listed parts")
_MOST_NAMED = 8  # parts; more get a sheet of their own
_MOST_WITH_VAT = 3  # offers that each get a column with VAT


def draw_conditions(page: Page, quoted: Quoted) -> list[Page]:
    """A long table of fees, or a company's long terms, get a sheet of their own, so that this page can be signed."""
    study, template = quoted.solution.study, page.document.template
    page.turn()
    columns: Columns = [
        (public("conditions.subject", "Subject"), "text"),
        (public("conditions.agreed", "What is agreed"), "text"),
    ]
    conditions = Table(
        "conditions", public("conditions.title", "Conditions"), columns, list(_conditions(quoted)), spans=(2, 8)
    )
    signing = _SIGNATURE_POINTS * ((len(template.signatures) + 1) // 2) + 2 * _LINE_POINTS
    priced = [each for each in quoted.offering.offers if each.price]
    terms = sum(page.height_of_text(each, "Note") for each in template.terms)
    left = page.room - page.height_of(conditions) - signing
    apart = terms > left - (min(page.height_of(_fees(study, priced)), _LEAST_FEE_POINTS) if priced else 0)
    if priced:
        page.table(_fees(study, priced), start_here=True, reserve=page.room - left + (0 if apart else terms))
    page.table(conditions)
    page.gap(6)
    others = []
    if apart and template.terms:
        others.append(Page.titled(page.document, _TERMS, _TERMS))
        page.text(public("conditions.terms_apart", 'The annex "{sheet}" is part of this offer.', sheet=_TERMS), "Note")
    for text in template.terms:
        (others[0] if others else page).text(text, "Text" if others else "Note")
    if len(study.contract.offers) > 1:
        page.gap()
        choices = [
            public("conditions.box", "    \N{WHITE SQUARE}\N{NO-BREAK SPACE}{offer}", offer=offer_label(each))
            for each in quoted.offering.offers
        ]
        page.text(sentences(public("conditions.chosen", "Offer chosen:"), *choices))
    page.signatures(template.signatures)
    if len(set(study.components.names)) > _MOST_NAMED:
        others.append(Page.titled(page.document, _LISTED, _LISTED))
        others[-1].running_table(_listed_parts(study))
    return others


def _listed_parts(study: Study) -> Table:
    components, machines = study.components, study.machines
    homes = [machines.names[at] for at in components.machine.tolist()]
    texts = {
        words.MACHINE: homes if machines.named else [], public("word.assembly", "Assembly"): components.assemblies,
        words.COMPONENT: components.names, public("word.part_number", "Part number"): components.part_numbers,
    }  # fmt: skip
    used = {label: each for label, each in texts.items() if any(each)}
    columns: Columns = [*((label, "text") for label in used), (public("word.positions", "Positions"), "integer")]
    rows = list(zip(*used.values(), study.parts.positions.tolist(), strict=True))
    order = np.argsort(components.machine, kind="stable").tolist()
    return Table(
        "listed_parts", public("listed.title", "The parts that this offer is for"), columns, [rows[at] for at in order]
    )


def _fees(study: Study, priced: list[Offered]) -> Table:
    """Years with the same fees share a row."""
    contract, term = study.contract, study.contract.term(study.timeline)
    fees, vat = np.array([each.price.offered_by_year for each in priced if each.price]), contract.vat_rate
    heads: list[str] = [offer_label(each) for each in priced]
    if vat and len(priced) == 1:
        fees = np.vstack([fees, (fees * vat).round(2), fees + (fees * vat).round(2)])
        heads += [public("fees.vat", "VAT, {rate}", rate=words.percent(vat)), public("fees.with_vat", "With VAT")]
    elif vat and len(priced) <= _MOST_WITH_VAT:
        fees = np.vstack([fees, fees + (fees * vat).round(2)])
        heads += [public("fees.offer_with_vat", "{offer}, with VAT", offer=each) for each in heads]
    format: Format = "integer" if (fees.round(2) % 1 == 0).all() else "price"
    rows: list[list[Any]] = []
    for amounts, run in groupby(range(term.spans.size), lambda year: fees[:, year].tolist()):
        years = list(run)
        label = words.year_labels(term)[years[0] + 1]
        if len(years) > 1:
            label = public("fees.years", "{first} to {last}, each", first=years[0] + 1, last=years[-1] + 1)
        rows.append([label, words.date_after(contract.start, years[0]), *amounts])
    rows.append([public("fees.total", "Whole term"), None, *fees.sum(axis=1)])
    note = public("fees.level", "The fee is the same in every year, and pro rata for a part of one.")
    if contract.indexation:
        note = public(
            "fees.indexed", "The fee rises by {rate} a year, rounded as shown.", rate=words.percent(contract.indexation)
        )
    taxed = public("fees.vat_added", "VAT of {rate} is added.", rate=words.percent(vat)) if vat else None
    columns: Columns = [
        (words.YEAR, "text"),
        (public("fees.from", "From"), "date"),
        *((head, format) for head in heads),
    ]
    title = words.in_currency(public("fees.title", "Fee by year"), study)
    return Table(
        "fees",
        title,
        columns,
        rows,
        sentences(note, taxed if vat is not None else public("fees.vat_extra", "Any VAT is extra.")),
        [len(rows) - 1],
    )


def _conditions(quoted: Quoted) -> Iterator[tuple[Message, Message]]:
    study, contract = quoted.solution.study, quoted.solution.study.contract
    offers, years = quoted.offering.offers, contract.term(study.timeline).years
    yield public("conditions.scope", "Equipment"), _scope(study)
    if with_fee := [each for each in offers if each.offer.has_fee]:
        covered = [
            public("conditions.covers", "{offer}: {cover}.", offer=offer_label(each), cover=cover_words(each.offer))
            for each in with_fee
        ]
        overhauls = any(each.year <= contract.years for each in study.overhauls)
        split = (
            public("conditions.overhauls", "The overhauls in the plan count as planned labour and parts.")
            if overhauls
            else None
        )
        yield public("conditions.covered", "Covered"), sentences(*covered, split)
        yield public("conditions.not_covered", "Not covered"), _not_covered(quoted)
    if any(each.offer.covers != ALL_SERVICES for each in offers):
        yield public("conditions.by_use", "Billed by use"), _rates(quoted)
    if any(each.offer.response_hours is not None for each in offers):
        yield (
            public("front.response", "Response time"),
            public(
                "conditions.response", "From your call until our engineer is on site, as page 1 states for each offer."
            ),
        )
    if study.warranty_years:
        last = words.date_after(contract.start, study.warranty_years) - timedelta(1)
        yield (
            public("conditions.warranty", "Warranty"),
            public(
                "conditions.free",
                "Until {date}, call-outs and their parts are free, and lie outside any fee.",
                date=last,
            ),
        )
    if guaranteed := [offer_label(each) for each in offers if each.offer.guaranteed]:
        yield public("conditions.guarantee", "Guarantee"), _guarantee(study, guaranteed)
    yield public("conditions.start", "Start and term"), public(
        "conditions.dates", "From {start} to {end}: {years}. This quote is valid until {valid}.", start=contract.start,
        end=words.date_after(contract.start, years) - timedelta(1), years=words.duration(years),
        valid=study.heading.valid_until,
    )  # fmt: skip
    invoiced = public("conditions.monthly", "A fee is invoiced in equal monthly parts, and other work once it is done.")
    yield public("conditions.payment", "Payment"), sentences(
        invoiced if with_fee else public("conditions.when_done", "Work is invoiced once it is done."),
        public("conditions.due", "Invoices are due within {days:# day|# days}.", days=contract.payment_days),
    )  # fmt: skip


def _scope(study: Study) -> Message:
    machines, parts = study.machines, words.listing(list(dict.fromkeys(study.components.names)), _MOST_NAMED)
    hours = [
        public("scope.machine", "{count}{name} ({hours:,.0f} hours a year)",
            count=f"{count:.0f} \N{MULTIPLICATION SIGN} " if count > 1 else "",
            name=name or public("scope.unnamed", "The machine"), hours=each)
        for name, count, each in zip(machines.names, machines.count, machines.hours_per_year, strict=True)
    ]  # fmt: skip
    if len(set(study.components.names)) > _MOST_NAMED:
        return public(
            "scope.annex",
            '{machines}, with the parts in the annex "{sheet}".',
            machines=words.listing(hours, 6),
            sheet=_LISTED,
        )
    return public(
        "scope.listed", "{machines}, with these listed parts: {parts}.", machines=words.listing(hours, 6), parts=parts
    )


def _not_covered(quoted: Quoted) -> Message:
    study, lifeless = quoted.solution.study, [each.name for each in quoted.reading.lifeless]
    staff = words.names_of(study, study.parts.own_staff) if study.parts.own_staff.any() else None
    return sentences(
        public(
            "excluded.always",
            "Damage from crashes or misuse, parts that are not listed, stops from other causes, and lost production.",
        ),
        public("excluded.lifeless", "Parts with no known life: {parts}.", parts=words.listing(lifeless))
        if lifeless
        else None,
        staff and public("excluded.staff", "The work and parts of your own staff, on {parts}.", parts=staff),
        public("excluded.monitors", "Buying and running the monitors.") if study.parts.monitored.any() else None,
    )


def _rates(quoted: Quoted) -> Message:
    """The shared prices of what the supplier provides."""
    study, labels, rates, own = (
        quoted.solution.study,
        {each.name: each.label for each in quoted.reading.price_kinds},
        [],
        False,
    )
    for price in study.prices:
        if not any(charge.service for charge in price.charges.values()):
            continue
        paying = price.follows_shared & price.supplied & (price.multiples != 0)
        amount, unit = price.shared, price.unit
        if price.owner is Owner.SITE and Event.VISIT in price.charges:
            extra = quoted.solution.costing.tariff.billed.rates.get(Event.MACHINE_VISIT, 0.0) * study.machines.count
            amount += float(np.sum(extra))
        if unit is not None and amount and paying.any():
            rates.append(
                public(
                    "rates.one",
                    "{label} {amount} {unit}",
                    label=labels[price.name],
                    amount=exact_money(study, amount),
                    unit=UNITS.get(unit, unit),
                )
            )
        own |= price.owner is Owner.COMPONENT and price.name != "unit_price" and not np.isnan(price.own).all()
    return sentences(
        public("rates.by_use", "What no fee covers, at today's rates: {rates}.", rates=words.listing(rates, 8))
        if rates
        else None,
        public("rates.parts", "Parts are billed at our list prices."),
        public("rates.own", "Some parts have rates of their own.") if own else None,
    )


def _guarantee(study: Study, offers: list[str]) -> Message:
    contract, machines, year = study.contract, study.machines, study.timeline.hours_per_year
    level = contract.guaranteed_availability or 0
    shares = [
        public("guarantee.share", "{machine} {share}", machine=name, share=words.percent(share))
        for name, share in zip(machines.names, machines.flow_share.tolist(), strict=True)
    ]
    return sentences(
        public(
            "guarantee.level",
            "With {offers} we guarantee {share} availability in each year, counting the hours lost to failures of the "
            "listed parts and to our work.",
            offers=words.listing(offers), share=words.percent(level),
        ),
        public(
            "guarantee.allowance", "That allows {hours:,g} lost hours in {year:,.0f}.",
            hours=round((1 - level) * year, 2), year=year,
        ),
        public(
            "guarantee.site",
            "Each machine's lost time counts as a share of its own hours, times its share of the output: {shares}.",
            shares=words.listing(shares, len(shares)),
        )
        if machines.named
        else None,
        public("guarantee.penalty", "We pay {amount} for each further hour lost.",
            amount=exact_money(study, contract.penalty_rate))
        if contract.penalty_rate
        else None,
        None if contract.penalty_cap is None else public(
            "guarantee.cap", "That is limited to {amount} a year.", amount=exact_money(study, contract.penalty_cap)
        ),
    )  # fmt: skip
