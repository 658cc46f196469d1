"""What the figures rest on, in words and in tables, with each option that is on."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from maintenance_tool._analyses.formats import shown, to_digits
from maintenance_tool._analyses.lifetime_inputs import BEARING_SHAPE, GivenLife
from maintenance_tool._analyses.quote.reading import Reading
from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._analyses.quote.words import (
    COMPONENT,
    YES,
    Topic,
    duration,
    names_of,
    percent,
    public,
)
from maintenance_tool._analyses.result import Format, Table
from maintenance_tool._arrays import Bools
from maintenance_tool._lifetimes.distributions import Lifetime, parameters
from maintenance_tool._messages import Message, sentences
from maintenance_tool._quote.prices import Event
from maintenance_tool._quote.solution import Solution
from maintenance_tool._quote.study import Study

_CRTS = (
    public("crt.fixed", "fixed"), public("crt.exponential", "exponential"), public("crt.gamma", "gamma"),
    public("crt.lognormal", "lognormal"),
)  # fmt: skip
_FAMILIES = {
    "Weibull": public("life.weibull", "Weibull"), "normal": public("life.normal", "normal"),
    "exponential": _CRTS[1], "gamma": _CRTS[2], "lognormal": _CRTS[3],
}  # fmt: skip
_PARAMETERS = {
    "shape": public("life.shape", "shape"), "scale": public("life.scale", "scale"), "mean": public("life.mean", "mean"),
    "sd": public("life.sd", "SD"),
}  # fmt: skip


def basis(reading: Reading) -> list[Message]:
    """What any reader of the figures must know. It tells nothing of lifetimes or method."""
    study, timeline = reading.study, reading.study.timeline
    age = float(study.machines.age_hours.max())
    if study.machines.named:
        horizon = public(
            "basis.site", "The horizon is {years}, from each machine's present age.", years=duration(timeline.years)
        )
    elif age:
        horizon = public(
            "basis.aged",
            "The horizon is {hours} operating hours, or {years:.4g} years, from a machine age of {age} hours.",
            hours=shown(timeline.horizon_hours), years=timeline.years, age=shown(age),
        )  # fmt: skip
    else:
        horizon = public(
            "basis.new", "The horizon is {hours} operating hours, or {years:.4g} years, from new.",
            hours=shown(timeline.horizon_hours), years=timeline.years,
        )  # fmt: skip
    partial = public("basis.partial", "The last year counts pro rata.") if timeline.spans[-1] < 1 - 1e-9 else None
    money = public("basis.plain", "Amounts are at today's prices and are not discounted.")
    if timeline.discount_rate or timeline.inflation_rate:
        money = public(
            "basis.discounted",
            "Prices grow by {inflation:.2%} a year and are discounted at {discount:.2%} a year, from the middle of "
            "each "
            "year to the start. Totals are present values.",
            inflation=timeline.inflation_rate, discount=timeline.discount_rate,
        )  # fmt: skip
    trmc = public(
        "basis.trmc",
        "Maintenance cost is the total relevant maintenance cost (TRMC): inspections, planned replacements, call-outs, "
        "parts and downtime. The figures are expected values; any one year will differ by chance.",
    )
    return [sentences(horizon, partial), trmc, money, *_of_money(study), *reading.build_ups]


def _of_money(study: Study) -> Iterator[Message]:
    if study.warranty_years:
        yield public(
            "basis.warranty",
            "Under warranty, for {years}, call-outs and their parts are free in every plan; downtime is not.",
            years=duration(study.warranty_years),
        )  # fmt: skip
    if study.machines.named:
        yield public(
            "basis.flow",
            "The machines share each visit. The site's availability counts each machine's lost hours by its share of "
            "the site's output.",
        )
    if any(line.when == "at end" for line in study.cost_lines) and study.timeline.discount_rate:
        yield public("basis.at_end", "An amount at the end is discounted from the horizon's last day.")


def assumptions_section(reading: Reading, solution: Solution) -> Section:
    """How parts fail, and how they are found and mended."""
    tables = [_lives(reading), *_option_tables(reading)]
    return Section({}, tables, assumptions=[*_model(solution), *_options(solution), *_data_sheets(reading)])


def _model(solution: Solution) -> Iterator[Message]:
    study, parts, simulator = solution.study, solution.study.parts, solution.costing.simulator
    yield sentences(
        public("model.stops_unless", "Any one failure stops its machine, except in a redundant group.")
        if parts.redundant.any()
        else public("model.stops", "Any one failure stops its machine."),
        public("model.renews", "A replaced part is as good as new.") if (parts.repair_quality == 1).all() else None,
        public("model.crt", "A worn part shows damage for its CRT (P-F interval) before it fails."),
        public("model.may_find", "An inspection in that time finds it with the chance given as Detection.")
        if (parts.detection < 1).any()
        else public("model.finds", "An inspection in that time always finds it."),
    )
    if study.has_rules:
        yield public(
            "model.rules",
            "A rule by calendar or by age is carried out on the nearest visit. Life that is left at the end of the "
            "horizon has no value here, so the rules suit this term and not a longer one.",
        )
    if simulator:
        yield public(
            "model.simulated",
            "The events of {parts} have no formula, and are simulated: {close:,} times for the plans compared, and at "
            "least {quick:,} times for each other frequency.",
            parts=names_of(study, solution.costing.simulated), close=simulator.close_runs, quick=simulator.quick_runs,
        )  # fmt: skip


def _options(solution: Solution) -> Iterator[Message]:
    study, parts = solution.study, solution.study.parts
    if (rows := parts.crt_distribution > 0).any():
        yield public(
            "option.crt",
            "The CRT of {parts} varies from part to part, around the mean given.",
            parts=names_of(study, rows),
        )
    if (rows := parts.monitored > 0).any():
        yield public(
            "option.monitors",
            "Monitors report a share of the wear of {parts} in time for a planned trip. A plan has them unless it says "
            "otherwise, run to failure too. Their investment and running cost count as inspection costs.",
            parts=names_of(study, rows),
        )
    if (rows := parts.own_staff).any():
        yield public(
            "option.staff",
            "The customer's own staff replace {parts}, in every plan. That labour and those parts are outside the "
            "supplier's service. Training counts as an inspection cost.",
            parts=names_of(study, rows),
        )
    if (rows := parts.repair_quality < 1).any():
        yield public(
            "option.repair",
            "A repair of {parts} renews the part with the chance given as Repair quality, and otherwise leaves its "
            "age.",
            parts=names_of(study, rows),
        )  # fmt: skip
    if (rows := parts.cleaning_factor != 1).any():
        yield public(
            "option.cleaning",
            "In years with visits, the life of {parts} is multiplied by the Cleaning factor. Before the start, "
            "today's visits count.",
            parts=names_of(study, rows),
        )
    if (rows := parts.waits).any():
        yield public(
            "option.groups",
            "The positions of {parts} form redundant groups. A failure that leaves its group working waits for the "
            "next "
            "visit, and counts as planned work. One that stops the group is a call-out, which renews its failed parts.",
            parts=names_of(study, rows),
        )
    if (rows := parts.redundant & ~parts.waits).any():
        yield public(
            "option.at_once",
            "The positions of {parts} form redundant groups, in which each failure gets a call-out at once. The "
            "machine "
            "stops only while more are in repair than the group can spare, and only those stops count as failures.",
            parts=names_of(study, rows),
        )
    visit, planned = (float(study.stop_hours[event][0]) for event in (Event.MACHINE_VISIT, Event.FOUND))
    if visit or planned:
        yield public(
            "option.stops",
            "A visit stops each machine for {visit:g} hours, and a planned replacement for {planned:g}. That is "
            "downtime.",
            visit=visit, planned=planned,
        )  # fmt: skip
    if parts.opportunistic_detection:
        yield public(
            "option.looks",
            "A call-out by the supplier also inspects the other parts, and finds each visible damage with a chance of "
            "{chance}. What it finds counts as planned work.",
            chance=percent(parts.opportunistic_detection),
        )


def _data_sheets(reading: Reading) -> Iterator[Message]:
    sheets = np.array([life.data_sheet for life in reading.lives])
    if (rows := sheets == "mtbf").any():
        yield public(
            "life.mtbf",
            "The life of {parts} is a data sheet's MTBF. It is taken as exponential (shape 1): no wear-out.",
            parts=names_of(reading.study, rows),
        )  # fmt: skip
    if (rows := sheets == "l10").any():
        yield public(
            "life.l10",
            "The life of {parts} is a data sheet's L10. It is taken as Weibull with shape {shape}, as is usual for "
            "bearings.",
            parts=names_of(reading.study, rows), shape=BEARING_SHAPE,
        )  # fmt: skip


def life_words(given: GivenLife) -> Message:
    """A lifetime, without its source."""
    life = given.life
    if isinstance(life, Lifetime):
        words = _FAMILIES[given.kind]
        for name, value in parameters(life).items():
            words = public(
                "life.with",
                "{before}, {name} {value:,.12g}",
                before=words,
                name=_PARAMETERS[name],
                value=to_digits(float(value), 5),
            )
        return words
    if given.kind == "given":
        return public(
            "life.given", "{count:.6g} renewals in {hours:,.0f} hours", count=life.counts[0], hours=life.ends[0]
        )
    return public("life.bands", "{count} age bands up to {hours:,.0f} hours", count=len(life.ends), hours=life.ends[-1])


def _lives(reading: Reading) -> Table:
    study = reading.study
    columns: list[tuple[str, Format]] = [
        (COMPONENT, "text"), (public("lives.life", "Life in operating hours"), "text"),
        (public("word.positions", "Positions"), "integer"), (public("lives.crt", "CRT (months)"), "number"),
    ]  # fmt: skip
    words = {id(life): life for life in reading.lives}
    said = {number: life_words(life) for number, life in words.items()}
    figures = zip(reading.lives, study.parts.positions.tolist(), study.parts.crt_months.tolist(), strict=True)
    rows = [(study.label(row), said[id(life)], *others) for row, (life, *others) in enumerate(figures)]
    return Table("lifetimes", public("lives.title", "Lifetimes"), columns, rows, terminal=False, topic=Topic.METHOD)


def _option_tables(reading: Reading) -> Iterator[Table]:
    """The components that have options or doubts of their own, with those columns that any of them uses."""
    study, parts, doubts = reading.study, reading.study.parts, reading.study.doubts

    def crt(row: int) -> Message:
        kind, sd = _CRTS[parts.crt_distribution[row]], parts.crt_variation[row] * parts.crt_months[row]
        return kind if parts.crt_distribution[row] < 2 else public("crt.with_sd", "{kind}, SD {sd:g}", kind=kind, sd=sd)

    def group(row: int) -> Message:
        return public("option.group", "{needs} of {size}", needs=parts.group_needs[row], size=parts.group_size[row])

    def yes(row: int) -> Message:
        return YES

    fitted, crts = np.array([doubt is not None for doubt in doubts.fits]), doubts.crt_range * parts.crt_months
    columns: dict[tuple[str, Message], list[tuple[Message, Format, Bools, Any]]] = {
        ("options", public("options.title", "Options by component")): [
            (public("options.crt", "CRT distribution"), "text", parts.crt_distribution > 0, crt),
            (public("options.detection", "Detection"), "percent", parts.detection < 1, parts.detection.item),
            (public("options.monitored", "Monitored share"), "percent", parts.monitored > 0, parts.monitored.item),
            (public("options.staff", "Own staff"), "text", parts.own_staff, yes),
            (public("options.repair", "Repair quality"), "percent", parts.repair_quality < 1,
                parts.repair_quality.item),
            (public("options.cleaning", "Cleaning factor"), "number", parts.cleaning_factor != 1,
                parts.cleaning_factor.item),
            (public("options.group", "Group needs"), "text", parts.redundant, group),
        ],
        ("doubts", public("doubts.title", "Doubt by component")): [
            (public("doubts.life_low", "Life low"), "percent", doubts.life_range[0] != 1, doubts.life_range[0].item),
            (public("doubts.life_high", "Life high"), "percent", doubts.life_range[1] != 1, doubts.life_range[1].item),
            (public("doubts.crt_low", "CRT low (months)"), "number", doubts.crt_range[0] != 1, crts[0].item),
            (public("doubts.crt_high", "CRT high (months)"), "number", doubts.crt_range[1] != 1, crts[1].item),
            (public("doubts.fit", "Doubt from a fit"), "text", fitted, yes),
        ],
    }  # fmt: skip
    for (id, title), each in columns.items():
        if used := [column for column in each if column[2].any()]:
            rows = [
                (study.label(at), *(value(at) if on[at] else None for _, _, on, value in used))
                for at in np.flatnonzero(np.any([column[2] for column in used], axis=0)).tolist()
            ]
            heads: list[tuple[str, Format]] = [(COMPONENT, "text"), *(column[:2] for column in used)]
            yield Table(id, title, heads, rows, terminal=False, topic=Topic.METHOD)
