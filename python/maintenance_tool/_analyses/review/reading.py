"""From the record of issued quotes and the work orders to a Review."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

import numpy as np

from maintenance_tool._analyses.analysis import checked_inputs
from maintenance_tool._analyses.field import ANALYSIS as FIELD
from maintenance_tool._analyses.field.sites import day_numbers
from maintenance_tool._analyses.formats import listed
from maintenance_tool._analyses.quote import ANALYSIS as QUOTE
from maintenance_tool._analyses.quote.changes import SETTINGS, offer_name
from maintenance_tool._analyses.quote.issued import ISSUED, IssuedOffer, Record, Version, as_table
from maintenance_tool._analyses.quote.reading import Reading, read_study
from maintenance_tool._analyses.quote.words import date_after
from maintenance_tool._analyses.site_orders import Used, field_inputs, read_used, site_names, without_example
from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._errors import InputError, NoAnswerError, Place
from maintenance_tool._inputs.checked import Inputs, Progress, check
from maintenance_tool._inputs.columns import did_you_mean
from maintenance_tool._inputs.fields import key, same_name
from maintenance_tool._inputs.raw import Grid, RawInputs, Row
from maintenance_tool._models.inspection.calendar import Calendar
from maintenance_tool._models.inspection.parts import Policy
from maintenance_tool._quote.contract import Offer
from maintenance_tool._quote.prices import Service
from maintenance_tool._quote.review import Orders, Review
from maintenance_tool._quote.study import Plan, Study

# What a review takes from the study as it is now. All else is as it was issued.
_NOW = (
    "customer", "reference", "signed_version", "signed_offer", "signed_start", "site", "supplier_cost_share", "margin",
    "confidence",
)  # fmt: skip


@dataclass(frozen=True)
class Running:
    """A contract, and the orders since its start."""

    review: Review
    version: Version
    offer: str  # as the customer's document named it
    start: date
    first_day: date  # of the record
    last_day: date
    sites: list[str]
    labels: list[str]  # by group
    account: str
    warnings: list[str]


def signed_inputs(raw: RawInputs) -> Inputs:
    """The quote's record, and its settings that tell what was signed."""
    own = replace(raw, settings={name: cell for name, cell in raw.settings.items() if name != "codes"})
    return check([each for each in QUOTE.settings if each.name in _NOW], [ISSUED], own)


def read_running(raw: RawInputs, progress: Progress) -> Running:
    """`raw` is that of `field`, with the quote's borrowed."""
    raw, now = without_example(raw), signed_inputs(raw.borrowed or RawInputs())
    version, signed = _signed(now)
    reading = _as_issued(version)
    study, plan = _with_offer(reading.study, version, signed, now)
    start = now["signed_start"].date() if now["signed_start"] else version.start
    term = study.contract.term(study.timeline).years
    first, last = _window(raw, start, date_after(start, term) - timedelta(1))
    sites, group, labels, rows, of_row = _placed(study, site_names(now["site"]), first)
    used = _used(raw, rows, sites, first, last)
    years = np.arange(math.ceil(term) + 1)
    anniversaries = day_numbers([date_after(start, year) for year in years.tolist()])

    def time(days: Any) -> Floats:
        return np.minimum(np.interp(days, anniversaries, years), term)

    begun, ended = time(day_numbers([first, last + timedelta(1)])).tolist()
    span = begun, term if last + timedelta(1) == date_after(start, term) else ended
    orders = Orders(group, span, of_row[used.row], time(used.day + 0.5), used.quantity, used.said)
    fees = np.array(signed.terms["fees"] or np.zeros(study.contract.years))
    review = Review(study, plan, fees, orders, reading.spread_is_known, progress=progress)
    warnings = [*now.findings.warnings, *used.warnings]
    return Running(
        review, version, offer_name(version, signed), start, first, last, sites, labels, used.account, warnings
    )


def _signed(now: Inputs) -> tuple[Version, IssuedOffer]:
    now.stop_if_faulty()
    record = Record(now.tables[ISSUED.name])
    reference = now["reference"] or record.reference_for(now["customer"]) or ""
    if not (numbers := record.numbers(reference)):
        whose = f"with the reference {reference}" if reference else f"to {now['customer'] or 'this customer'}"
        if references := list(dict.fromkeys(now.tables[ISSUED.name]["reference"])):
            raise NoAnswerError(
                f"No quote has been issued {whose}. The record has {listed(references)}: enter the one that was "
                "signed as the Reference (reference)."
            )
        raise NoAnswerError(
            f"No quote has been issued {whose}, so there is nothing to review. Issue the quote that was signed with "
            f'Create quote or "maintenance-tool quote STUDY --issue", or give its record with {ISSUED.flag} FILE.'
        )
    number = now["signed_version"] or numbers[-1]
    if number not in numbers:
        now.fault("signed_version", f"{reference} has no such version. Enter one of {', '.join(map(str, numbers))}.")
        now.stop_if_faulty()
    if not now["signed_version"] and numbers[1:]:
        now.warn(f"The latest version, {number}, is taken to be the signed one. Enter the Signed version to be sure.")
    version = record.version(reference, number)
    names = [offer_name(version, each) for each in version.offers]
    wanted = now["signed_offer"] or version.terms["lead"]
    exact = [each for each in version.offers if same_name(each.name) == same_name(wanted)]
    alike = [each for each, name in zip(version.offers, names, strict=True) if key(name) == key(wanted)]
    if not (found := exact or alike):
        hint = did_you_mean(wanted, names)
        now.fault("signed_offer", f'version {number} has no offer "{wanted}".{hint} Enter one of {", ".join(names)}.')
        now.stop_if_faulty()
    if not now["signed_offer"] and names[1:]:
        now.warn(f"{offer_name(version, found[0])} is taken to be the signed offer. Enter the Signed offer to be sure.")
    return version, found[0]


def _as_issued(version: Version) -> Reading:
    """The record has no cost and margin, and the fees are given, so any will do here."""
    source, inputs = f"Version {version.number} of {version.reference}", version.inputs
    settings = {**inputs[SETTINGS][0], "supplier_cost_share": 1.0, "margin": 0.0, "customer": version.customer}
    raw = RawInputs({name: (value, Place(source)) for name, value in settings.items()})
    for spec in (spec for spec in QUOTE.tables if spec.name in inputs):
        raw.tables[spec.name] = Grid.of(as_table(spec, inputs[spec.name]), source)
    return read_study(checked_inputs(QUOTE, raw))


def _with_offer(study: Study, version: Version, signed: IssuedOffer, now: Inputs) -> tuple[Study, Plan]:
    terms = signed.terms
    offer = Offer(
        signed.name, "proposed", frozenset(map(Service, terms["covers"])), terms["response_hours"], terms["extras"],
        signed.fee, terms["guarantee"] is not None,
    )  # fmt: skip
    if offer.has_fee and signed.fee is None:
        raise NoAnswerError(
            f"{offer_name(version, signed)} was issued without a fee. Type the agreed Fee, and issue the quote again."
        )
    contract = replace(
        study.contract, offers=(offer,), cost_share=now["supplier_cost_share"], margin=now["margin"],
        confidence=now["confidence"],
    )  # fmt: skip
    columns = {name: each.copy() for name, each in Policy(np.ones(len(study.parts), dtype=np.int64)).arrays().items()}
    for rule in signed.rules:
        for name in columns.keys() & rule.keys():
            columns[name][rule["row"]] = rule[name]
    return replace(study, contract=contract), Plan(
        Calendar.of(terms["visits"], study.timeline.years), Policy(**columns)
    )


def _window(raw: RawInputs, start: date, end: date) -> tuple[date, date]:
    """The days of the term for which the orders are complete."""
    fields = [replace(each, required=False) for each in FIELD.settings if each.name.startswith("window_")]
    inputs = check(fields, [], replace(raw, settings={k: v for k, v in raw.settings.items() if k != "codes"}))
    if "orders" in raw.tables and not inputs.given("window_end"):
        inputs.fault(
            "window_end",
            "a value is missing. Enter the last day for which the orders are complete, or use --until DATE.",
        )
    inputs.stop_if_faulty()
    first = max(start, inputs["window_start"].date()) if inputs["window_start"] else start
    last = min(end, inputs["window_end"].date()) if inputs["window_end"] else end
    if last <= first:
        raise NoAnswerError(
            f"The contract runs from {start} to {end}, and the orders cover none of that time. Check their window "
            "(window_start and window_end), or enter the day on which the contract really started (signed_start)."
        )
    return first, last


def _placed(study: Study, sites: list[str], first: date) -> tuple[list[str], Ints, list[str], list[Row], Ints]:
    """The sites; each component's group, and each group's label; and a Sites table, with the group of each row.

    An order names a part by its name or its number. It tells machines apart only if each is a site.
    """
    machines, components, heading = study.machines, study.components, study.heading
    sites = sites or list(machines.names if machines.named else filter(None, [heading.customer]))
    if not sites:
        raise InputError("The quote names no customer or machine. Enter the Site in the orders (site).")
    apart = machines.named and set(map(same_name, sites)) == set(map(same_name, machines.names))
    groups: dict[tuple[int, str], int] = {}
    homes = (components.machine * apart).tolist()
    keys = zip(homes, map(same_name, components.names), strict=True)
    group = np.array([groups.setdefault(each, len(groups)) for each in keys])
    firsts = np.unique(group, return_index=True)[1].tolist()
    told = apart and len(sites) > 1
    labels = [components.names[at] + f", {machines.names[homes[at]]}" * told for at in firsts]
    known: dict[tuple[int, str], tuple[str, set[int]]] = {}
    for names in (components.names, components.part_numbers):
        for home, name, number in zip(homes, names, group.tolist(), strict=True):
            if name:
                known.setdefault((home, same_name(name)), (name, set()))[1].add(number)
    rows: list[Row] = [("Site", "Start date", "Hours per year", "Component", "Positions")]
    of_row = []
    for (home, spelt), (name, numbers) in known.items():
        if (home, spelt) in groups or len(numbers) == 1:
            for site in [machines.names[home]] if apart else sites:
                rows.append((site, first, 1000, name, 1))
                of_row.append(groups.get((home, spelt), min(numbers)))
    return sites, group, labels, rows, np.array(of_row)


def _used(raw: RawInputs, rows: list[Row], sites: list[str], first: date, last: date) -> Used:
    """A site that no order and no Sites table names is more likely misspelt than free of wear."""
    inputs = field_inputs(raw, rows, window_start=first, window_end=last)
    used = read_used(inputs, sites)
    seen = {same_name(rows[1 + row][0]) for row in used.row.tolist()}
    if silent := [each for each in sites if same_name(each) not in seen]:
        table = check([], FIELD.tables[:1], raw).tables["sites"]
        names = list(dict.fromkeys([*inputs.tables["orders"]["site"], *table["site"]]))
        if unknown := [each for each in silent if same_name(each) not in map(same_name, names)]:
            problem = (
                f"The orders never name {listed(unknown)}.{did_you_mean(unknown[0], names[:500])} They have "
                f"{listed(names) or 'no site'}. Enter the Site in the orders (site); or, for a site that has used no "
                "part, list it in the Sites table."
            )
            if not seen:
                raise InputError(problem)
            used.warnings.append(problem)
    return used
