"""Page one of the quote: the price, what it buys, and the offers beside today."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from maintenance_tool._analyses.quote import sentences, words
from maintenance_tool._analyses.quote.changes import MOST_IN_FULL, in_words
from maintenance_tool._analyses.quote.offers import offer_label
from maintenance_tool._analyses.quote.versions import Issue
from maintenance_tool._analyses.quote.words import Columns, money
from maintenance_tool._analyses.result import Chart, Figure, Format, Result, Series, Table
from maintenance_tool._messages import Message, public
from maintenance_tool._messages import sentences as paragraph
from maintenance_tool._quote.contract import Offer
from maintenance_tool._quote.offering import Offered
from maintenance_tool._quote.prices import ALL_SERVICES
from maintenance_tool._reports.cells import Formula, literal
from maintenance_tool._reports.document import Document
from maintenance_tool._reports.page import Page
from maintenance_tool._reports.quote import wording
from maintenance_tool._reports.quote.workings import LiveOffer, Workings
from maintenance_tool._reports.template import COLUMNS

_CHANGED = public(
    "front.changed",
    "What-if: figures among the assumptions have been changed, so this is no longer the quote as issued.",
)
_ASK = public("front.ask", "please ask")
_DASH = "\N{EN DASH}"
_SERVICE, _OWN = public("front.service", "Service bill"), public("front.own", "Downtime and own costs")
_SMALLEST_CHART, _LARGEST_CHART = 140, 280
_DEAREST_CHARTED = 4  # times the lead offer


def cover_words(offer: Offer) -> Message:
    """What an offer's fee pays for."""
    covered = [label for service, label in words.SERVICES.items() if service in offer.covers]
    return words.listing(covered + [words.EXTRAS] * bool(offer.extras))


def draw_front(document: Document, result: Result, workings: Workings) -> Page:
    """The page, with its chart as large as the rest leaves room for."""
    offering, heading = workings.quoted.offering, workings.solution.study.heading
    title, day = public("front.title", "Maintenance quote"), document.language.date(heading.date)
    subtitle = heading.subject or public("front.subject", "Maintenance plan and price")
    if heading.supplier:
        subtitle = public("front.from", "{subject}, from {supplier}", subject=subtitle, supplier=heading.supplier)
    page = Page.first(
        document, public("sheet.quote", "Quote"), title=title, subtitle=subtitle, customer=heading.customer or "",
        date=day, reference=heading.reference,
    )  # fmt: skip
    reference = public(
        "front.version", "{reference}, version {version}", reference=heading.reference, version=heading.version
    )
    facts = [
        Figure(public("front.customer", "Customer"), heading.customer, "text"),
        Figure(public("front.reference", "Reference"), reference, "text"),
        Figure(public("word.date", "Date"), day, "text"),
        Figure(public("front.valid", "Valid until"), document.language.date(heading.valid_until), "text"),
    ]
    page.figures(facts, "Text", "Note", most=4)
    if result.example:
        page.text(public("front.example", "An example with illustrative figures, and no real offer."), "Note")
    page.text(wording.while_unchanged(workings, "", _CHANGED), "Warning")
    page.figures(_tiles(workings))
    page.gap()
    page.text(_what_it_buys(offering.lead))
    page.text(wording.while_unchanged(workings, _against_today(offering.lead, offering.today)))
    for warning in result.warnings:
        page.text(public("front.warning", "Please note: {warning}", warning=warning), "Warning")
    table = _side_by_side(workings)
    _tell_changes(page, workings.quoted.issue, page.room - page.height_of(table) - 15)
    if (room := page.room - page.height_of(table) - 15) >= _SMALLEST_CHART:
        page.chart(_chart(workings), min(room, _LARGEST_CHART))
    page.table(table)
    return page


def _tell_changes(page: Page, issue: Issue, room: float) -> None:
    """As fully as the room allows. The chart gives way before the first changes do."""
    if issue.earlier and issue.changes:
        texts = [in_words(issue.earlier, issue.changes, count) for count in range(MOST_IN_FULL, -1, -1)]
        fitting = [each for each in texts[:-2] if page.height_of_text(each) <= room - _SMALLEST_CHART]
        fitting += [each for each in texts if page.height_of_text(each) <= room]
        page.text([*fitting, texts[-1]][0])


def _lead(workings: Workings) -> LiveOffer:
    return next(each for each in workings.offers if each.offered is workings.quoted.offering.lead)


def _with_fee(workings: Workings, live: LiveOffer, *others: Formula, lacking: Any = _ASK) -> Any:
    """The fee plus other amounts. It is a plain number, and a change that bears on it withdraws it."""
    fee = live.offered.level_fee(rounded=True)
    if math.isnan(fee):
        return lacking
    text, value = (
        "+".join([repr(float(fee)), *(each.text for each in others)]),
        fee + sum(each.value for each in others),
    )
    withdrawn = literal(workings.document.say(lacking)) if isinstance(lacking, str) else "0"
    return Formula(f"IF({live.fee_holds.text}=1,{text},{withdrawn})" if live.offered.offer.has_fee else text, value)


def _tiles(workings: Workings) -> list[Figure]:
    live, study = _lead(workings), workings.solution.study
    lead, currency, yearly = live.offered, study.heading.currency, live.offered.yearly()
    if not lead.offer.has_fee:
        price = Figure(
            public("tile.bill", "Expected service bill a year, {currency}, without VAT", currency=currency),
            live.by_use,
            "money",
        )
    else:
        label = public(
            "tile.fee", "{offer}: {currency} a year, without VAT", offer=offer_label(lead), currency=currency
        )
        if study.contract.indexation:
            label = public(
                "tile.first_fee",
                "{offer}: {currency} in year 1, without VAT",
                offer=offer_label(lead),
                currency=currency,
            )
        price = Figure(label, _ASK, "text")
        if lead.price:
            fee = Formula(
                f"IF({live.fee_holds.text}=1,{lead.price.offered!r},{literal(workings.document.say(_ASK))})",
                lead.price.offered,
            )
            price = Figure(label, fee, "integer" if lead.price.offered % 1 == 0 else "price")
    last = Figure(public("tile.availability", "Expected availability"), yearly.availability, "availability")
    if math.isnan(yearly.availability):
        last = Figure(public("tile.failures", "Expected failures a year"), yearly.failures_per_year, "decimal")
    return [
        price,
        Figure(public("tile.term", "Term"), words.duration(study.contract.term(study.timeline).years), "text"),
        last,
    ]


def _what_it_buys(lead: Offered) -> Message:
    calendar, offer = lead.cost.plan.calendar, lead.offer
    if calendar.fixed is None:
        work = public(
            "buys.phases",
            "We visit in phases ({phases}) and replace worn parts before they fail",
            phases=words.plan_words(calendar),
        )
    elif calendar.fixed:
        work = public(
            "buys.visits",
            "We visit {often} and replace worn parts before they fail",
            often=sentences.how_often(calendar.fixed),
        )
    else:
        work = public("buys.no_visits", "We make no regular visits, and come when a part must be replaced")
    if not offer.has_fee:
        return public("buys.by_use", "{work}, and bill what is used.", work=work)
    if offer.covers == ALL_SERVICES:
        return public("buys.all", "{work}, for one fixed fee that covers {cover}.", work=work, cover=cover_words(offer))
    return public(
        "buys.some",
        "{work}, for a fixed fee that covers {cover}; the rest is billed as it is used.",
        work=work,
        cover=cover_words(offer),
    )


def _against_today(lead: Offered, today: Offered | None) -> str:
    """The service bill and the downtime apart, as one may rise while the other falls. With no today, no saving."""
    new, study = lead.yearly(), lead.study
    if math.isnan(new.total):
        return ""
    if not today:
        return public(
            "today.unknown", "Expect a service bill of {service} a year, and {own} in downtime and own costs.",
            service=money(study, new.service), own=money(study, new.own_costs),
        )  # fmt: skip
    old = today.yearly()

    def moves(before: float, after: float) -> Message:
        amounts = {"before": money(study, before), "after": money(study, after)}
        if amounts["before"] == amounts["after"]:
            return public("today.stays", "stays at {after}", **amounts)
        if after > before:
            return public("today.rises", "rises from {before} to {after}", **amounts)
        return public("today.falls", "falls from {before} to {after}", **amounts)

    way, share = sentences.change(new.total, old.total)
    totals = {
        "less": public("today.less", "Together that is {share} less than today.", share=share),
        "more": public("today.more", "Together that is {share} more than today.", share=share),
    }
    return paragraph(
        public(
            "today.both",
            "In an average year your service bill {service}, and the cost of downtime and your own work {own}.",
            service=moves(old.service, new.service), own=moves(old.own_costs, new.own_costs),
        ),
        totals.get(way),
    )  # fmt: skip


def _chart(workings: Workings) -> Chart:
    """An offer that is many times as dear would flatten the others, so it stands in the table only."""
    study, lead = workings.solution.study, _lead(workings)
    today = workings.quoted.offering.today
    dearest = max(_DEAREST_CHARTED * (lead.offered.cost.trmc or math.inf), 2 * today.cost.trmc if today else 0)
    shown = [each for each in workings.offers if each.offered.cost.trmc <= dearest]
    shown = [each for each in shown if not math.isnan(each.offered.yearly().total)] or [lead]
    series = [
        Series(_SERVICE, [_with_fee(workings, each, each.by_use, lacking=None) for each in shown], colour=0),
        Series(_OWN, [each.own_costs for each in shown], colour=7),
    ]
    title, labels = public("front.chart", "What a year costs you"), [offer_label(each.offered) for each in shown]
    return Chart("offers", title, "stacked columns", "", study.heading.currency, series, labels, "money")


def _side_by_side(workings: Workings) -> Table:
    study, offers, rows = workings.solution.study, workings.offers, []
    contract, timeline = study.contract, study.timeline

    def row(label: str, format: Format, cell: Callable[[LiveOffer], Any], wanted: Any = True) -> None:
        if wanted:
            rows.append(
                [label, *(Figure("", _DASH if (value := cell(each)) is None else value, format) for each in offers)]
            )

    def response(live: LiveOffer) -> Message | None:
        hours = (
            contract.response_hours or None
            if live.offered.offer.response_hours is None
            else live.offered.offer.response_hours
        )
        return None if hours is None else public("word.hours", "{hours:# hour|# hours}", hours=hours)

    def lost(live: LiveOffer) -> float:
        return (1 - live.offered.yearly().availability) * timeline.hours_per_year

    fees, known = any(each.has_fee for each in contract.offers), not math.isnan(offers[0].offered.cost.availability)
    row(public("cash.visits", "Visits"), "text", lambda each: words.plan_words(each.offered.cost.plan.calendar))
    row(
        public("front.covers", "The fee covers"),
        "text",
        lambda each: cover_words(each.offered.offer) if each.offered.offer.has_fee else None,
        fees,
    )
    row(
        public("front.response", "Response time"),
        "text",
        response,
        any(each.response_hours is not None for each in contract.offers),
    )
    guarantee = words.percent(contract.guaranteed_availability or 0)
    row(
        public("front.guarantee", "Guaranteed availability"), "text",
        lambda each: guarantee if each.offered.offer.guaranteed else None,
        any(each.guaranteed for each in contract.offers),
    )  # fmt: skip
    fee = public("front.mean_fee", "Fixed fee, on average") if contract.indexation else public("front.fee", "Fixed fee")
    row(fee, "money", lambda each: _with_fee(workings, each) if each.offered.offer.has_fee else None, fees)
    row(
        public("front.by_use", "Billed by use, expected"),
        "money",
        lambda each: None if each.offered.offer.covers == ALL_SERVICES else each.by_use,
    )
    row(_OWN, "money", lambda each: each.own_costs)
    row(
        public("front.total", "Total a year"),
        "money",
        lambda each: _with_fee(workings, each, each.by_use, each.own_costs),
    )
    marked = len(rows) - 1
    row(
        public("tile.failures", "Expected failures a year"),
        "decimal",
        lambda each: each.offered.yearly().failures_per_year,
    )
    row(public("front.hours", "Hours of output lost a year"), "decimal", lost, known)
    row(
        public("tile.availability", "Expected availability"),
        "availability",
        lambda each: each.offered.yearly().availability,
        known,
    )
    note = public("front.plain", "Each figure is an average year of the term, at today's prices and without VAT.")
    if timeline.discount_rate or timeline.inflation_rate:
        note = public(
            "front.level",
            "Each amount is the level yearly sum with the same present value over the term, without VAT. As issued, "
            "prices grow by {inflation} a year and are discounted at {discount}.",
            inflation=words.percent(timeline.inflation_rate), discount=words.percent(timeline.discount_rate),
        )  # fmt: skip
    columns: Columns = [(public("front.a_year", "{currency} a year", currency=study.heading.currency), "text")]
    columns = [*columns, *((offer_label(each.offered), "money") for each in offers)]
    note = paragraph(
        note, public("front.chance", "Only a fee is fixed: the other figures will differ from year to year by chance.")
    )
    title = (
        public("front.offers", "The offers side by side")
        if len(contract.offers) > 1
        else public("front.offer", "The offer")
    )
    each = min((COLUMNS - 2) // len(offers), 3)
    return Table(
        "offers", title, columns, rows, note, [marked], spans=[COLUMNS - each * len(offers), *[each] * len(offers)]
    )
