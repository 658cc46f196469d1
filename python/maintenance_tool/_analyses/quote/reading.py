"""From checked cells to a Study. Raw inputs go no further."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from maintenance_tool import _limits
from maintenance_tool._analyses.lifetime_inputs import GivenLife, Lifetimes
from maintenance_tool._analyses.quote import costs, options, terms
from maintenance_tool._analyses.quote.findings import Finding, take_findings
from maintenance_tool._analyses.quote.own_record import OwnCount, place_own_record, with_own_record
from maintenance_tool._analyses.quote.plan_inputs import (
    check_typed_plan,
    read_plan,
    todays_visits,
    typed_plan,
)
from maintenance_tool._analyses.quote.prices import PRICES, PriceKind, read_prices
from maintenance_tool._analyses.quote.site import Site, or_else, place_components, read_machines, with_overhauls
from maintenance_tool._analyses.quote.slips import slips
from maintenance_tool._analyses.quote.words import frequency_words, names_of
from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._messages import Message
from maintenance_tool._models.inspection.calendar import Calendar
from maintenance_tool._models.inspection.natural_life import natural_lives
from maintenance_tool._models.inspection.timeline import Timeline
from maintenance_tool._quote.study import Plan, Study

_FAR_RESTORED = 1.25


class Lifeless(NamedTuple):
    """A row of the bill of materials that has no life, and is left out."""

    name: str
    part_number: str
    positions: float  # on all its machines
    value: float


@dataclass(frozen=True)
class Reading:
    """A study, and where its inputs came from: what the wording needs beyond the figures."""

    study: Study
    price_kinds: Sequence[PriceKind]
    lives: list[GivenLife]
    unit_prices: Floats
    sheet_rows: Ints  # each component's row in its table's sheet or file
    build_ups: list[Message]
    lifeless: list[Lifeless]
    findings: list[Finding]
    work_hours: Floats  # of a visit and of one planned replacement; NaN where not given
    presentation: terms.Presentation
    spread_is_known: bool  # between sites
    own_record: list[OwnCount]


def read_study(
    inputs: Inputs, price_kinds: Sequence[PriceKind] = PRICES, findings: list[Finding] | None = None
) -> Reading:
    """The study, or an InputError with every fault. `findings` are those that the Components table already holds."""
    findings = take_findings(inputs) if findings is None else findings
    machines = read_machines(inputs)
    hours_per_year = inputs["hours_per_year"] or float(np.nan_to_num(machines.hours_per_year).max())
    horizon = _horizon(inputs, hours_per_year)
    timeline = Timeline(hours_per_year or 1.0, horizon, inputs["discount_rate"], inputs["inflation_rate"])
    today = todays_visits(inputs)
    proposed = read_plan(inputs, inputs["proposed_plan"] or "best", partial(inputs.fault, "proposed_plan"))
    lifetimes = Lifetimes(inputs, horizon or 1.0)
    site = Site(inputs, machines, place_components(inputs, machines, lifetimes))
    site = with_overhauls(site, timeline.spans.size if horizon else 0)
    shared, build_ups = costs.read_shared_costs(site)
    costs.check_cost_lines(inputs)
    check_typed_plan(inputs)
    heading, presentation = terms.read_heading(inputs), terms.read_presentation(inputs)
    contract = terms.read_contract(site, timeline, heading)
    options.check_options(site, timeline.years)
    recorded = place_own_record(site)
    inputs.stop_if_faulty()

    policy, todays_policy, open_choices = options.read_policies(site)
    known = today is not None or todays_policy.key != policy.key
    if known and today is None:
        template = (
            "Inspections today is blank, but some parts have a practice under Today, so today's plan is taken to have "
            "no visits. Enter the visits, or 0."
        )
        inputs.warn(Message("today.no_visits", template))
    lines = [*costs.read_cost_lines(inputs, timeline.spans.size), *(each.line for each in findings if each.line)]
    study = Study(
        heading, timeline, machines, site.components, replace(site.parts, past_inspections=today or 0), policy,
        open_choices,
        site.overhauls, tuple(read_prices(site, price_kinds, shared)), site.stop_hours,
        inputs["warranty_years"] or 0, tuple(lines),
        today=Plan(Calendar.of(today or 0, timeline.years), todays_policy) if known else None,
        typed=typed_plan(inputs, timeline), proposed=proposed, most_visits=inputs["max_inspections"],
        most_phases=inputs["phases"], target=options.read_target(inputs), method=inputs["method"],
        doubts=options.read_doubts(site), runs=inputs["runs"], seed=inputs["seed"],
        contract=contract, fill_rate=inputs["fill_rate"],
        sensitivity_range=inputs["sensitivity_range"],
    )  # fmt: skip
    study = _with_natural_lives(study, site)
    for warning in slips(study, site.lives, list(dict.fromkeys(lifetimes.without_hours))):
        inputs.warn(warning)
    sheet_rows = np.array(inputs.tables["components"].rows)[site.placement.rows]
    work_hours = np.array([inputs["inspection_hours"], inputs["preventive_hours"]], dtype=float)
    measured = inputs.given("site_spread") or any(life.site_spread >= 0 for life in site.lives)
    study, own_record = with_own_record(study, site, recorded, todays_policy, measured)
    return Reading(
        study,
        price_kinds,
        site.lives,
        site.column("unit_price"),
        sheet_rows,
        build_ups,
        _lifeless(site),
        findings,
        work_hours,
        presentation,
        measured or bool(own_record),
        own_record,
    )


def _horizon(inputs: Inputs, per_year: float) -> float:
    """The horizon in hours; 0 where a fault stands in its way."""
    hours, years = inputs["horizon_hours"], inputs["horizon_years"]
    if not inputs.given("horizon_hours") and not inputs.given("horizon_years"):
        inputs.fault("horizon_hours", "the horizon is missing. Enter it in operating hours, or in years.")
    if not per_year or (hours is None and years is None):
        return 0.0
    if hours is None:
        return years * per_year
    if years is None and inputs["hours_per_year"] is None:
        inputs.fault("horizon_hours", "each machine has its own hours a year. Enter the horizon in years instead.")
    elif years is not None and abs(hours / per_year - years) > min(0.005, 0.001 * years):
        inputs.fault(
            "horizon_years",
            f"{years:g} years are {years * per_year:,.0f} hours, but the horizon in hours is {hours:,.0f}. "
            "Clear one of the two.",
        )
    elif hours / per_year > _limits.YEARS:
        inputs.fault(
            "horizon_hours",
            f"that is {hours / per_year:,.0f} years, over the limit of {_limits.YEARS} years. "
            "Shorten it, or check the operating hours a year.",
        )
        return 0.0
    return hours


def _with_natural_lives(study: Study, site: Site) -> Study:
    """Undo the cut that visits made in a life between replacements, or the exact method would count it twice."""
    parts, warn = study.parts, site.inputs.warn
    cut = np.array([life.cut_short for life in site.lives]) & parts.shows_damage
    if not cut.any():
        return study
    if study.method == "formula" and not study.has_rules:
        return replace(study, parts=replace(parts, renewals_are_fixed=cut))
    recorded = np.array([life.record_inspections for life in site.lives])
    visits, factors = or_else(recorded, parts.past_inspections or np.nan), np.ones(len(parts))
    first = parts.first.copy()
    for frequency in np.unique(visits[cut & (visits > 0)]).tolist():
        rows = np.flatnonzero(cut & (visits == frequency))
        first[rows], factors[rows] = natural_lives(parts.take(rows), frequency)
    if (assumed := cut & np.isnan(recorded) & (visits > 0)).any():
        warn(
            Message(
                "lives.cut_short",
                "The library's life of {parts} is a time between replacements, which visits had cut short. The exact "
                "method takes those visits to be today's, {visits}. Fill in Visits in the record, or analyse the "
                "Work orders again.",
                parts=names_of(study, assumed), visits=frequency_words(parts.past_inspections),
            )
        )  # fmt: skip
    if (far := factors > _FAR_RESTORED).any():
        warn(
            Message(
                "lives.cut_short_far",
                "Visits took much of the life of {parts}, which the library holds as a time between replacements. The "
                "quote restores up to {more:.0%}, but only roughly. Analyse the Work orders again with the CRT.",
                parts=names_of(study, far), more=float(factors.max() - 1),
            )
        )  # fmt: skip
    if (unknown := cut & np.isnan(visits)).any():
        warn(
            Message(
                "lives.cut_short_unknown",
                "The library's life of {parts} is a time between replacements, which unknown visits had cut short, so "
                "its renewals are taken to be the same in every plan. Fill in Visits in the record, or analyse "
                "the Work orders again.",
                parts=names_of(study, unknown),
            )
        )  # fmt: skip
    return replace(study, parts=replace(parts, first=first, life_factor=factors, renewals_are_fixed=unknown))


def _lifeless(site: Site) -> list[Lifeless]:
    table, positions = site.inputs.tables["components"], {}  # type: ignore[var-annotated]
    for row, machine in site.placement.lacking:
        positions[row] = positions.get(row, 0.0) + table["positions"][row] * site.machines.count[machine]
    return [
        Lifeless(table["component"][row], table["part_number"][row], count, count * table["unit_price"][row])
        for row, count in positions.items()
    ]
