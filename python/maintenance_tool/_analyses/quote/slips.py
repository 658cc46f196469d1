"""Inputs that are allowed, but may well be slips; and what the reading of a study had to assume."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from maintenance_tool._analyses.lifetime_inputs import SHORT_LIFE_HOURS, GivenLife
from maintenance_tool._analyses.quote.words import listing, names_of
from maintenance_tool._lifetimes.distributions import Lifetime
from maintenance_tool._messages import Message
from maintenance_tool._quote.study import Study


def _mean_life(given: GivenLife) -> float:
    life = given.life
    if isinstance(life, Lifetime):
        return float(life.mean_life)
    return life.ends[-1] / sum(life.counts) if sum(life.counts) else np.inf


def slips(study: Study, lives: list[GivenLife], without_hours: list[str]) -> Iterator[Message]:
    """The warnings for the supplier."""
    parts, timeline, names = study.parts, study.timeline, study.components.names
    mean, hours = np.array([_mean_life(given) for given in lives]), parts.hours_per_year
    short = (mean < np.minimum(SHORT_LIFE_HOURS, hours / 10)) | (mean < hours * timeline.years / 2000)
    if (short := short & ~(parts.is_rate & (mean >= 1))).any():  # a rate may pool the defects of a whole plant
        shown = dict.fromkeys(f"{names[at]} ({mean[at]:.3g} hours)" for at in np.flatnonzero(short))
        template = "The mean life is very short for {parts}. Lives are in operating hours: was it typed in years?"
        yield Message("slip.short_life", template, parts=listing(list(shown)))
    if (long := ~short & ~parts.is_rate & (parts.crt_months * hours / 12 > mean)).any():
        template = "The CRT is longer than the mean life for {parts}. The CRT is in months, the life in hours."
        yield Message("slip.long_crt", template, parts=names_of(study, long))
    last_band = np.array([given.life.ends[-1] if given.kind == "table" else np.inf for given in lives])  # type: ignore[union-attr]
    if (beyond := parts.age_hours + hours * timeline.years > last_band * (1 + 1e-9)).any():
        template = "The horizon runs past the last age band of {parts}. That band's rate is kept to the end."
        yield Message("slip.past_bands", template, parts=names_of(study, beyond))
    if without_hours:
        yield Message(
            "slip.no_hours",
            "No hours are given for the renewals of {parts}, so they are taken to fall within the horizon of "
            "{hours:,.0f} hours. Fill in Renewals over (hours).",
            parts=listing(without_hours), hours=timeline.horizon_hours,
        )  # fmt: skip
    if timeline.years < 0.1:
        template = "The horizon is only {hours:g} operating hours. Was it meant in years?"
        yield Message("slip.short_horizon", template, hours=timeline.horizon_hours)
    for name, rate in (("discount", timeline.discount_rate), ("inflation", timeline.inflation_rate)):
        if rate >= 0.25:
            yield Message(
                "slip.rate", "The {name} rate is {rate:.0%} a year. Check that this is meant.", name=name, rate=rate
            )
    yield from _of_the_site(study)


def _of_the_site(study: Study) -> Iterator[Message]:
    parts, machines, machine = study.parts, study.machines, study.components.machine
    if empty := [name for at, name in enumerate(machines.names) if at not in machine]:
        template = "No component with a life is on {machines}, so only the visits are costed there."
        yield Message("slip.empty_machine", template, machines=listing(empty))
    if (older := parts.age_hours > machines.age_hours[machine] * (1 + 1e-9)).any() and machines.age_hours.any():
        template = "The Age of {parts} is above that of its machine. Check both: they are in operating hours."
        yield Message("slip.older_part", template, parts=names_of(study, older))
    if (idle := np.isfinite(study.policy.replace_every) & (study.policy.replace_every >= study.timeline.years)).any():
        template = (
            "No replacement of {parts} by the calendar falls due within the horizon. The count starts with the "
            "contract."
        )
        yield Message("slip.idle_calendar", template, parts=names_of(study, idle))
    overdue = parts.age_hours > study.policy.replace_every * parts.hours_per_year
    if (overdue := overdue & (parts.age_hours == machines.age_hours[machine])).any():
        template = (
            "The calendar renews {parts} from the start of the contract only, so none is taken to have been renewed "
            "that way before. If they were, enter the hours since then as their Age."
        )
        yield Message("slip.overdue_calendar", template, parts=names_of(study, overdue))
    if study.overhauls and parts.is_rate.any():
        template = "No overhaul renews {parts}, whose life is a renewal rate and has no age to set back."
        yield Message("slip.overhauled_rate", template, parts=names_of(study, parts.is_rate))
    if study.method == "formula" and study.has_rules:
        yield Message(
            "method.formula_refused",
            "The formula cannot count replacement by a rule or an overhaul, so the figures are exact. Clear the "
            "Method.",
        )
