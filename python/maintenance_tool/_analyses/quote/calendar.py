"""The proposal in a technician's words: what is done to each part, and on which visit."""

from __future__ import annotations

import math
from datetime import date
from typing import NamedTuple

import numpy as np

from maintenance_tool._analyses.formats import to_digits
from maintenance_tool._analyses.quote import words
from maintenance_tool._analyses.quote.reading import Reading
from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._analyses.quote.words import Columns, Topic
from maintenance_tool._analyses.result import Table
from maintenance_tool._arrays import Bools
from maintenance_tool._messages import Message, public, sentences
from maintenance_tool._models.inspection.parts import Policy
from maintenance_tool._quote.solution import Solution
from maintenance_tool._quote.study import Study
from maintenance_tool._quote.timing import Timing

_MOST_DAYS = 260
_BATCH_CELLS = 400_000
_NAMES = 6


class Day(NamedTuple):
    """A visit, a trip or an overhaul. The names are JSON keys."""

    date: date
    year: int
    visit: int | None  # counted from 1
    work: Message
    parts: float  # expected to be replaced
    hours: float


def inspect_words(every: int) -> Message:
    """How often a component is inspected."""
    if every > 1:
        return public("policy.every_kth", "1 visit in {count}", count=every)
    return public("policy.every_visit", "every visit") if every else public("policy.never", "never")


def replace_words(study: Study, policy: Policy, row: int) -> Message:
    """When a component is replaced."""
    rules, every, age = [], float(policy.replace_every[row]), float(policy.replace_at_age[row])
    if math.isfinite(every):
        months = public("word.months", "{months:# month|# months}", months=to_digits(12 * every, 3))
        rules.append(
            public(
                "policy.calendar",
                "all, every {time}",
                time=words.duration(every) if every >= 2 and every % 0.5 == 0 else months,
            )
        )
    if math.isfinite(age):
        rules.append(
            public(
                "policy.age", "each at {hours:,.0f} hours", hours=to_digits(age * study.parts.hours_per_year[row], 4)
            )
        )
    if years := (np.flatnonzero(study.overhauled[row]) + 1).tolist():
        rules.append(public("policy.overhaul", "overhaul in year {years}", years=words.listing(years)))
    if rules:
        return words.listing(rules)
    watched = (
        policy.inspect_every[row] * study.parts.shows_damage[row] or policy.monitored[row] * study.parts.monitored[row]
    )
    return public("policy.when_worn", "when worn") if watched else public("policy.on_failure", "on failure")


def calendar_section(reading: Reading, solution: Solution, timing: Timing) -> Section:
    """The days of the contract's term. Where every visit is the same, the first year's stand for all."""
    study, plan = solution.study, solution.proposed.plan
    term = study.contract.term(study.timeline).years
    alike = not (study.overhauls or plan.policy.has_rule.any() or (plan.policy.inspect_every > 1).any())
    alike = alike and plan.calendar.fixed is not None and plan.calendar.fixed >= 4 and term > 1
    count = int(np.searchsorted(timing.dates, 1 if alike else term))
    days = _days(reading, solution, timing, min(count, _MOST_DAYS))
    columns: Columns = [
        (public("word.date", "Date"), "date"), (public("calendar.visit", "Visit"), "integer"),
        (public("calendar.work", "Work"), "text"), (public("calendar.parts", "Parts, expected"), "decimal"),
        (public("calendar.hours", "Hours of work"), "decimal"),
    ]  # fmt: skip
    known = not np.isnan(reading.work_hours).any()
    note = sentences(
        public(
            "calendar.note",
            "The dates are targets. Damaged parts that an inspection finds are replaced on the same visit.",
        ),
        public("calendar.alike", "The later years have the same visits.") if alike else None,
        public("calendar.cut", "Only the first {count} days of work are listed.", count=_MOST_DAYS)
        if count > _MOST_DAYS
        else None,
    )
    rows = [(day.date, day.visit, day.work, day.parts, day.hours)[: 4 + known] for day in days]
    table = Table(
        public("calendar.title", "Service calendar"),
        columns[: 4 + known],
        rows,
        note,
        terminal=False,
        topic=Topic.CALENDAR,
    )
    section = Section({"service_calendar": [day._asdict() for day in days]}, [table])
    if solution.optimised and days and not known:
        template = "For hours of work in the service calendar, enter Work on a visit and Work on a planned replacement."
        section.assumptions.append(Message("calendar.no_hours", template))
    return section


def _days(reading: Reading, solution: Solution, timing: Timing, count: int) -> list[Day]:
    study, calendar, policy = solution.study, solution.proposed.plan.calendar, solution.proposed.plan.policy
    everything, used = np.arange(len(study.parts)), np.zeros(timing.dates.size)
    batches = math.ceil(everything.size * timing.edges.size / _BATCH_CELLS)
    for rows in np.array_split(everything, min(batches, everything.size)) if count else ():
        demand = timing.of(rows)
        used += (demand.batches + demand.certain).sum(axis=0)
    numbers = dict(zip(timing.place_of(calendar.times).tolist(), range(calendar.times.size), strict=True))
    every, said = policy.inspect_every, {}
    visit_hours, part_hours = reading.work_hours
    days = []
    for at, time in enumerate(timing.dates[:count].tolist()):
        visit = numbers.get(at)
        inspected = (every > 0) & (visit is not None) & ((visit or 0) % np.maximum(every, 1) == every // 2)
        renewed = timing.renewed_on(at)
        by_age = np.isfinite(policy.replace_at_age) & (visit is not None) & ~renewed
        overhaul = abs(time - round(time)) < 1e-9 and any(each.year - 1 == round(time) for each in study.overhauls)
        tasks = np.array([inspected & ~renewed, by_age, renewed])
        if (key := (tasks.tobytes(), overhaul)) not in said:
            said[key] = _work(study, tasks, overhaul)
        hours = (visit is not None) * visit_hours + used[at] * part_hours
        day = words.date_after(study.contract.start, time)
        days.append(
            Day(day, math.floor(time + 1e-9) + 1, None if visit is None else visit + 1, said[key], used[at], hours)
        )
    return days


def _work(study: Study, tasks: Bools, overhaul: bool) -> Message:
    inspected, by_age, renewed = (words.listing(_labels(study, rows), _NAMES) if rows.any() else None for rows in tasks)
    whole = (
        public("calendar.overhaul", "Overhaul: renew {parts}.", parts=renewed)
        if overhaul
        else public("calendar.renew", "Renew {parts}.", parts=renewed)
    )
    work = sentences(
        whole if renewed else None,
        inspected and public("calendar.inspect", "Inspect {parts}.", parts=inspected),
        by_age and public("calendar.by_age", "Replace if due by age: {parts}.", parts=by_age),
    )
    return work or public("calendar.nothing", "Nothing is due.")


def _labels(study: Study, rows: Bools) -> list[str]:
    """A name alone stands for that part wherever it is."""
    if rows.all() and rows.size > 1:
        return [words.names_of(study, rows)]
    names = study.components.names
    elsewhere = {names[row] for row in np.flatnonzero(~rows).tolist()}
    labels = [
        f"{names[row]} ({study.label(row).removeprefix(names[row] + ', ')})" if names[row] in elsewhere else names[row]
        for row in np.flatnonzero(rows).tolist()
    ]
    return list(dict.fromkeys(labels))
