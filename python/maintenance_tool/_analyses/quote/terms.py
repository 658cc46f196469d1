"""From checked cells to the contract, its offers, and how the customer's document is to look."""

from __future__ import annotations

import math
import re
import zlib
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from maintenance_tool._analyses.formats import listed
from maintenance_tool._analyses.quote.contract_inputs import ANNEXES
from maintenance_tool._analyses.quote.plan_inputs import read_plan
from maintenance_tool._analyses.quote.site import Site
from maintenance_tool._analyses.quote.words import listing
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.columns import did_you_mean
from maintenance_tool._inputs.fields import key, same_name
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._languages import check_language
from maintenance_tool._messages import Message
from maintenance_tool._models.inspection.timeline import Timeline
from maintenance_tool._quote.contract import Contract, Offer
from maintenance_tool._quote.prices import ALL_SERVICES, Service
from maintenance_tool._quote.study import Heading

_LIST = re.compile(r"[,;+&/]|\band\b", re.IGNORECASE)
_NONE, _ALL = ("none", "nothing", "no"), ("all", "everything", "full", "fullservice")
_SERVICES = {key(service): service for service in Service} | {
    "visit": Service.VISITS, "inspections": Service.VISITS, "labor": Service.LABOUR, "part": Service.PARTS,
    "spares": Service.PARTS, "callout": Service.CALL_OUTS,
}  # fmt: skip
_ANNEXES = {name: name for name in ANNEXES} | {
    "cost": "costs", "costofownership": "costs", "ownership": "costs", "servicecalendar": "calendar",
    "spareparts": "spares", "liveassumptions": "assumptions", "lifetimes": "method",
}  # fmt: skip
_CALL_OUTS_ONLY, _INSPECTIONS = Offer("call_outs_only", "run_to_failure"), Offer("inspections", "proposed")


class Presentation(NamedTuple):
    """How the customer's document is to look."""

    language: str
    annexes: frozenset[str]


def _words(text: str, known: dict[str, object]) -> list[str]:
    """The items of a list, which spaces alone may part."""
    items = [item.strip() for item in _LIST.split(text) if key(item)]
    return [word for item in items for word in ([item] if key(item) in (*known, *_NONE, *_ALL) else item.split())]


def read_presentation(inputs: Inputs) -> Presentation:
    """The language and the annexes. Faults are recorded."""
    language = (inputs["language"] or "en").strip()
    if problem := check_language(language):
        inputs.fault("language", problem)
    chosen: set[str] = set()
    for word in _words(inputs["annexes"] or "all", dict(_ANNEXES)):
        if key(word) not in (*_ANNEXES, *_NONE, *_ALL):
            hint = did_you_mean(word, ANNEXES)
            inputs.fault("annexes", f'"{word}" is no annex.{hint} Enter all, none, or some of {", ".join(ANNEXES)}.')
        chosen |= set(ANNEXES) if key(word) in _ALL else {_ANNEXES.get(key(word), "")}
    return Presentation(language, frozenset(chosen - {""}))


def read_heading(inputs: Inputs, today: date | None = None) -> Heading:
    """A reference that is left blank tells the quotes of one day apart by their customer and subject."""
    day = inputs["quote_date"].date() if inputs["quote_date"] else today or date.today()
    mark = zlib.crc32(f"{inputs['customer']}\n{inputs['machine']}".encode()) % 16**4
    reference = inputs["reference"] or f"Q-{day:%Y%m%d}-{mark:04X}"
    lapses = day + timedelta(min(inputs["valid_days"] or 0, (date.max - day).days))
    return Heading(
        inputs["customer"], inputs["machine"], inputs["currency"], reference, day, inputs["supplier"], 1, lapses
    )


def start_of(inputs: Inputs, lapses: date) -> date:
    """The contract's first day: as typed, or else the first of the month after the quote lapses."""
    if inputs["contract_start"]:
        return inputs["contract_start"].date()
    return (lapses.replace(day=1) + timedelta(31)).replace(day=1)


def read_contract(site: Site, timeline: Timeline, heading: Heading) -> Contract:
    """The contract; where none is to be priced, that of the proposal billed by use. Faults are recorded."""
    inputs, table, lapses = site.inputs, site.inputs.tables["offers"], heading.valid_until
    guaranteed = inputs["guaranteed_availability"] is not None
    offers = [_offer(site, table, row, guaranteed) for row in range(len(table))]
    if not offers and (inputs.given("supplier_cost_share") or inputs.given("fee")):
        offers = [
            _CALL_OUTS_ONLY,
            _INSPECTIONS,
            Offer("full_service", "proposed", ALL_SERVICES, guaranteed=guaranteed),
        ]
    elif not offers and any(inputs.given(name) for name in ("contract_years", "margin", "guaranteed_availability")):
        inputs.warn(
            Message("contract.incomplete", "No full-service contract is priced, as its settings are incomplete.")
        )
    start = inputs["contract_start"].date() if inputs["contract_start"] else None
    for name, day in (("quote_date", heading.date), ("contract_start", start)):
        if day and day.year > 2200:
            inputs.fault(name, f"the year {day.year} is too far ahead. Check the date.")
            lapses = date.today()
    contract = Contract(
        inputs["contract_years"] or timeline.spans.size,
        start_of(inputs, lapses),
        tuple(offers) or (_INSPECTIONS,), bool(len(table)),
        inputs["supplier_cost_share"], inputs["margin"], inputs["confidence"], inputs["fee_indexation"] or 0.0,
        inputs["price_step"], inputs["vat_rate"], inputs["payment_days"], inputs["response_hours"] or 0.0,
        inputs["guaranteed_availability"], inputs["penalty_rate"] or 0.0, inputs["penalty_cap"],
    )  # fmt: skip
    if inputs["fee"] is not None:
        contract = _with_typed_fee(inputs, contract)
    _check(site, contract)
    return contract


def _with_typed_fee(inputs: Inputs, contract: Contract) -> Contract:
    lead = contract.lead
    if not lead.has_fee:
        inputs.fault("fee", "no offer covers anything, so none has a fee. Fill in Covers, or clear this.")
    offers = tuple(replace(offer, fee=inputs["fee"]) if offer is lead else offer for offer in contract.offers)
    return replace(contract, offers=offers)


def _offer(site: Site, table: InputTable, row: int, guaranteed: bool) -> Offer:
    def number(name: str) -> float | None:
        return None if math.isnan(table[name][row]) else float(table[name][row])

    name, covers = table["offer"][row], set()
    if name and (first := [same_name(each) for each in table["offer"]].index(same_name(name))) != row:
        table.fault(row, "offer", f"row {table.rows[first]} has this name too. Give each offer its own.")
    for word in _words(table["covers"][row], dict(_SERVICES)):
        if key(word) in _ALL:
            covers |= set(Service)
        elif key(word) in _SERVICES:
            covers.add(_SERVICES[key(word)])
        elif key(word) not in _NONE:
            hint = did_you_mean(word, list(Service))
            table.fault(
                row, "covers", f'"{word}" is nothing to cover.{hint} Enter all, none, or some of {", ".join(Service)}.'
            )
    plan = read_plan(site.inputs, table["plan"][row] or "proposed", lambda cause: table.fault(row, "plan", cause), True)
    if number("response_hours") is not None and not (site.downtime_hours > 0).all():
        cause = "a response time changes the Downtime of a failure, which is not given."
        table.fault(row, "response_hours", f"{cause} Enter those hours (downtime_hours), or clear this.")
    if number("fee") and not covers and not number("extras"):
        table.fault(row, "covers", "the offer has a Fee, but covers nothing. Enter what the fee pays for.")
    if table["guarantee"][row] and not (guaranteed and (covers or number("extras"))):
        cause = "a guarantee needs a fee that covers something, and the Guaranteed availability."
        table.fault(row, "guarantee", f"{cause} Enter those, or clear this.")
    wanted = Service.CALL_OUTS in covers if table["guarantee"][row] is None else table["guarantee"][row]
    return Offer(
        name,
        plan,
        frozenset(covers),
        number("response_hours"),
        number("extras") or 0.0,
        number("fee"),
        guaranteed and wanted,
    )


def _check(site: Site, contract: Contract) -> None:
    inputs = site.inputs

    def require(name: str, remedy: str) -> None:
        if not inputs.given(name):
            inputs.fault(name, f"a value is missing. {remedy}")

    unpriced = [offer.name for offer in contract.offers if offer.has_fee and offer.fee is None]
    if unpriced and contract.own_offers:
        remedy = f"Enter a Fee for {listed(unpriced)}, or have it priced: enter"
        require("supplier_cost_share", f"{remedy} your cost as a share of your rates, such as 75%.")
        require("margin", f"{remedy} your margin, such as 15%.")
    elif unpriced:
        require("margin", "Enter the margin on the full-service fee, such as 15%, or clear the supplier's cost share.")
    if inputs["penalty_rate"]:
        require("guaranteed_availability", "Enter the availability below which the penalty is paid, or clear it.")
    if inputs["penalty_cap"] is not None:
        require("penalty_rate", "Enter the penalty for each hour that the cap limits, or clear the cap.")
    shorter = site.downtime_hours < contract.response_hours
    if contract.response_hours > np.nanmax(site.downtime_hours, initial=0.0):
        inputs.fault(
            "response_hours", "this is part of the Downtime of a failure, but is longer. Correct one of the two."
        )
    elif shorter.any() and any(offer.response_hours is not None for offer in contract.offers):
        names = listing(list(dict.fromkeys(site.components.names[row] for row in np.flatnonzero(shorter))))
        inputs.fault(
            "response_hours",
            f"this is part of the Downtime of a failure, but is longer than that of {names}. Correct one of the two.",
        )
    if not inputs.given("response_hours") and any(offer.response_hours for offer in contract.offers):
        inputs.warn(
            Message(
                "contract.response_added",
                "The offers' response times are added to the Downtime of a failure. If that already includes waiting "
                "for you, enter the Response time today (response_hours).",
            )
        )
    if (
        contract.own_offers
        and inputs.given("guaranteed_availability")
        and not any(e.guaranteed for e in contract.offers)
    ):
        inputs.warn(
            Message("contract.no_guarantee", "No offer has the guarantee. Enter yes under Guarantee for those that do.")
        )
