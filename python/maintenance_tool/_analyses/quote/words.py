"""The words that many parts of a quote share. All that the customer may read is made with `public`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from datetime import date, timedelta
from enum import StrEnum
from typing import Any

import numpy as np

from maintenance_tool._analyses.formats import Shown, shown
from maintenance_tool._analyses.result import Format
from maintenance_tool._arrays import Bools
from maintenance_tool._messages import CONFIDENTIAL, Message, public
from maintenance_tool._models.inspection.calendar import Calendar
from maintenance_tool._models.inspection.timeline import Timeline
from maintenance_tool._quote.prices import Service, Term
from maintenance_tool._quote.study import Study

Columns = Sequence[tuple[str, Format]]


class Topic(StrEnum):
    """What a table or chart is about, which decides its sheet in the customer's file."""

    COSTS = "costs"
    CALENDAR = "calendar"
    RISK = "risk"
    SPARES = "spares"
    COMPONENTS = "components"
    WHAT_IF = "what_if"
    METHOD = "method"


def confidential(id: str, template: str, /, **arguments: Any) -> Message:
    """A warning that tells of the supplier's cost or margin."""
    return Message(id, "Not shown to the customer: " + template, CONFIDENTIAL, **arguments)


YEAR = public("word.year", "Year")
COMPONENT = public("word.component", "Component")
MACHINE = public("word.machine", "Machine")
PLAN = public("word.plan", "Plan")
TRMC = public("word.trmc", "TRMC")
FAILURES = public("word.failures", "Failures")
AVAILABILITY = public("word.availability", "Availability")
TOTAL = public("word.total", "Total")
YES = public("word.yes", "yes")
VISITS_A_YEAR = public("word.visits_a_year", "Visits a year")
INSPECTIONS_A_YEAR = public("word.inspections_a_year", "Inspections a year")
PRESENT_VALUE = public("word.present_value", "Present value")
EXPECTED_FAILURES = public("word.expected_failures", "Expected failures")
COST_OF_OWNERSHIP = public("word.total_cost_of_ownership", "Total cost of ownership")
TERM_LABELS = {
    Term.INSPECTION: public("term.inspection", "Inspections"),
    Term.PREVENTIVE: public("term.preventive", "Planned work"),
    Term.EMERGENCY: public("term.emergency", "Call-outs"),
    Term.DOWNTIME: public("term.downtime", "Downtime"),
}
SERVICES = {
    Service.VISITS: public("service.visits", "visits"), Service.LABOUR: public("service.labour", "planned labour"),
    Service.PARTS: public("service.parts", "parts"), Service.CALL_OUTS: public("service.call_outs", "call-outs"),
}  # fmt: skip
EXTRAS = public("service.extras", "extras")
PLAN_LABELS = {
    "run_to_failure": public("plan.run_to_failure", "Run to failure"),
    "current": public("plan.current", "Today"),
    "proposed": public("plan.proposed", "Proposed"),
    "best": public("plan.best", "Best fixed"),
    "flexible": public("plan.flexible", "Flexible"),
    "target": public("plan.target", "Target"),
    "typed": public("plan.typed", "Typed"),
    "optimised": public("plan.optimised", "Optimised"),
}


def money(study: Study, amount: float) -> Message:
    """An amount with the customer's currency."""
    return public("word.money", "{currency} {amount}", currency=study.heading.currency, amount=shown(amount, "money"))


def exact_money(study: Study, amount: float) -> Message:
    """The same with its cents, if it has any: for an amount that is to be paid."""
    seen = shown(amount, "integer" if round(amount, 2) == round(amount) else "price")
    return public("word.money", "{currency} {amount}", currency=study.heading.currency, amount=seen)


def price(amount: float) -> Shown:
    """An amount with its cents."""
    return shown(amount, "price")


def percent(share: float) -> Message:
    """A share, with no more digits than it has."""
    return public("word.percent", "{number:.6g}%", number=share * 100)


def in_currency(label: str, study: Study) -> Message:
    """A heading with the currency of what stands under it."""
    return public("word.in_currency", "{label}, {currency}", label=label, currency=study.heading.currency)


def listing(items: Sequence[Any], most: int = 5) -> Message:
    """ "A, B and C", or "A, B and 12 more"."""
    if len(items) > most:
        items = [*items[:most], public("list.more", "{count:,} more", count=len(items) - most)]
    joined = public("list.one", "{item}", item=items[0])
    for item in items[1:-1]:
        joined = public("list.next", "{before}, {item}", before=joined, item=item)
    return joined if len(items) == 1 else public("list.last", "{before} and {item}", before=joined, item=items[-1])


def names_of(study: Study, rows: Bools, most: int = 5) -> Message:
    """Some components for use in a sentence, each name once."""
    if rows.all() and rows.size > 1:
        return public("list.all_parts", "all parts")
    return listing(list(dict.fromkeys(study.components.names[at] for at in np.flatnonzero(rows).tolist())), most)


def duration(years: float) -> Message:
    """ "1 year", or "10.7 years"."""
    return public("word.years", "{years:# year|# years}", years=float(f"{years:.3g}"))


def date_after(start: date, years: float) -> date:
    """The day so many years on. Whole years fall on the same day of the year."""

    def anniversary(count: int) -> date:
        return date(start.year + count, start.month, 1) + timedelta(start.day - 1)

    whole = math.floor(years + 1e-9)
    first = anniversary(whole)
    return first + timedelta(round((years - whole) * (anniversary(whole + 1) - first).days))


def year_labels(timeline: Timeline) -> list[Message]:
    """The start, and each year."""
    years = [
        public("year.part", "{year} ({share:.0%})", year=year, share=span)
        if span < 1 - 1e-9
        else public("year.whole", "{year}", year=year)
        for year, span in enumerate(timeline.spans.tolist(), 1)
    ]
    return [public("year.start", "Start"), *years]


def frequency_words(visits: float) -> Message:
    """ "8 a year", or "one every 2 years"."""
    if 0 < visits < 1:
        return public("frequency.rare", "one every {years} years", years=round(1 / visits))
    return public("frequency.yearly", "{visits} a year", visits=round(visits))


def frequency_label(visits: float) -> Message:
    """The same under the heading "Inspections a year": "8", or "1 in 2 years"."""
    if 0 < visits < 1:
        return public("frequency.rare_label", "1 in {years} years", years=round(1 / visits))
    return public("frequency.label", "{visits}", visits=round(visits))


def plan_words(calendar: Calendar) -> Message:
    """A plan as "8 a year", or as "none in year 1 and 8 a year in years 2 to 11"."""
    phases, visits = calendar.phases, calendar.frequencies
    if len(phases) > 4:
        ends = {"least": min(visits), "most": max(visits)}
        return public("phases.many", "{least} to {most} a year in {count} phases", count=len(phases), **ends)
    words = []
    for first, last, frequency in phases:
        count = frequency_words(frequency) if frequency else public("frequency.none", "none")
        if len(phases) == 1:
            words.append(count)
        elif first == last:
            words.append(public("phases.year", "{visits} in year {year}", visits=count, year=first))
        else:
            words.append(
                public("phases.years", "{visits} in years {first} to {last}", visits=count, first=first, last=last)
            )
    return listing(words)
