"""The proposal in a technician's words: what is done to each part, and on which visit."""

from __future__ import annotations

import math
from collections.abc import Iterator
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
from maintenance_tool._quote.study import Plan, Study
from maintenance_tool._quote.timing import Timing

_MOST_DAYS = 260
_BATCH_CELLS = 400_000
_NAMES = 12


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


def _between_visits(plan: Plan) -> float:
    """The years, where they are longest and a rule must wait for a visit; 0 if there are no visits."""
    visits = min(filter(None, plan.calendar.frequencies), default=0)
    return (1 - 1e-6) / visits if visits and plan.calendar.times.size else 0.0


def _too_often(plan: Plan) -> Bools:
    """The rules by calendar or by age that fall due more often than the visits come."""
    years = _between_visits(plan)
    return (plan.policy.replace_every < min(years, 1 - 1e-6)) | (plan.policy.replace_at_age < years)


def unkept_rules(study: Study, plan: Plan, whose: str) -> Iterator[Message]:
    """Rules that the visits of a plan cannot carry out."""
    if not plan.calendar.times.size and (by_age := np.isfinite(plan.policy.replace_at_age)).any():
        yield Message(
            "rules.no_visits",
            "{whose} has no visits, so its rule by age for {parts} is not carried out. Give that plan a number of "
            "visits, or use Replace every.",
            whose=whose, parts=words.names_of(study, by_age),
        )  # fmt: skip
    if (often := _too_often(plan)).any():
        yield Message(
            "rules.few_visits",
            "{whose} has too few visits for the rule of {parts}, so that work is done and costed only once a visit. "
            "Give that plan more visits.",
            whose=whose, parts=words.names_of(study, often),
        )  # fmt: skip


def _renewed_twice(study: Study, plan: Plan) -> Iterator[Message]:
    """An overhaul does not set a calendar back."""
    twice, every = np.zeros(len(study.parts), dtype=bool), plan.policy.replace_every
    for interval in np.unique(every[np.isfinite(every) & study.overhauled.any(axis=1)]).tolist():
        due = plan.calendar.due_dates(interval)
        near = (np.abs(np.subtract.outer(np.arange(study.overhauled.shape[1]), due)) < interval / 10).any(axis=1)
        twice |= (every == interval) & (study.overhauled & near).any(axis=1)
    if twice.any():
        template = (
            "The calendar and an overhaul fall due together for {parts}. Unless the work falls on the same day, both "
            "are costed: leave the part out of the overhaul, or change its Replace every."
        )
        yield Message("rules.twice", template, parts=words.names_of(study, twice))


def replace_words(study: Study, plan: Plan, row: int) -> Message:
    """When a component is really replaced."""
    policy, years, rules = plan.policy, _between_visits(plan), []
    every, age = float(policy.replace_every[row]), float(policy.replace_at_age[row]) if years else math.inf
    if plan.calendar.fixed and (every < years < 1 or age < years):
        rules, every, age = [public("policy.each_visit", "all, on every visit")], math.inf, math.inf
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
    if not rules:
        watched = (
            years * policy.inspect_every[row] * study.parts.shows_damage[row]
            or policy.monitored[row] * study.parts.monitored[row]
        )
        rules.append(public("policy.when_worn", "when worn") if watched else public("policy.on_failure", "on failure"))
    if overhauls := (np.flatnonzero(study.overhauled[row]) + 1).tolist():
        rules.append(public("policy.overhaul", "at the overhaul in year {years}", years=words.listing(overhauls)))
    return words.listing(rules)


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
    cut = sentences(
        public("calendar.alike", "The later years have the same visits.") if alike else None,
        public("calendar.cut", "Only the first {count} days of work are listed.", count=_MOST_DAYS)
        if count > _MOST_DAYS
        else None,
    )
    note = sentences(
        _routine(study, plan.policy) if plan.calendar.times.size else None,
        public(
            "calendar.note",
            "The dates are targets. Damaged parts that an inspection finds are replaced on the same visit.",
        ),
        cut,
    )
    rows = [(day.date, day.visit, day.work, day.parts, day.hours)[: 4 + known] for day in days]
    table = Table(
        "calendar",
        public("calendar.title", "Service calendar"),
        columns[: 4 + known],
        rows,
        note,
        terminal=False,
        topic=Topic.CALENDAR,
        cut=cut,
    )
    data = {
        "service_routine": _routine(study, plan.policy) or None,
        "service_calendar": [day._asdict() for day in days],
    }
    section = Section(data, [table])
    section.warnings += [*unkept_rules(study, plan, "The proposal"), *_renewed_twice(study, plan)]
    if study.today and study.today != plan:
        section.warnings += unkept_rules(study, study.today, "Today's plan")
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
    routine = bool(_routine(study, policy))
    visit_hours, part_hours = reading.work_hours
    days = []
    for at, time in enumerate(timing.dates[:count].tolist()):
        visit = numbers.get(at)
        inspected = (every > 1) & (visit is not None) & ((visit or 0) % np.maximum(every, 1) == every // 2)
        renewed = timing.renewed_on(at)
        overhaul = abs(time - round(time)) < 1e-9 and any(each.year - 1 == round(time) for each in study.overhauls)
        if (key := (inspected.tobytes(), renewed.tobytes(), overhaul, visit is None)) not in said:
            said[key] = _work(study, routine and visit is not None, inspected & ~renewed, renewed, overhaul)
        hours = (visit is not None) * visit_hours + used[at] * part_hours
        day = words.date_after(study.contract.start, time)
        days.append(
            Day(day, math.floor(time + 1e-9) + 1, None if visit is None else visit + 1, said[key], used[at], hours)
        )
    return days


def _named(study: Study, rows: Bools) -> Message:
    return words.listing(_labels(study, rows), _NAMES)


def _routine(study: Study, policy: Policy) -> Message:
    """What is done on every visit."""
    inspected, by_age = policy.inspect_every == 1, np.isfinite(policy.replace_at_age)
    return sentences(
        public("calendar.routine_inspect", "The routine of every visit: inspect {parts}.",
            parts=_named(study, inspected)) if inspected.any() else None,
        public("calendar.routine_age", "On every visit, replace what has reached its age among {parts}.",
            parts=_named(study, by_age)) if by_age.any() else None,
    )  # fmt: skip


def _work(study: Study, routine: bool, inspected: Bools, renewed: Bools, overhaul: bool) -> Message:
    """The routine, and what this day adds to it."""
    work = [public("calendar.routine", "Routine.")] if routine else []
    if inspected.any():
        work.append(public("calendar.inspect", "Inspect {parts}.", parts=_named(study, inspected)))
    if renewed.any() and overhaul:
        work.append(public("calendar.overhaul", "Overhaul: renew {parts}.", parts=_named(study, renewed)))
    elif renewed.any():
        work.append(public("calendar.renew", "Renew {parts}.", parts=_named(study, renewed)))
    return sentences(*work) or public("calendar.nothing", "Nothing is due.")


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
