"""The life that visits took, in words and as a table."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from maintenance_tool._analyses.field.estimates import Estimate
from maintenance_tool._analyses.field.given_crts import LIBRARY, RECORD, SETTING, STUDY
from maintenance_tool._analyses.field.lost_life import Unknown
from maintenance_tool._analyses.field.solution import Part
from maintenance_tool._analyses.formats import listed, rounded
from maintenance_tool._analyses.lifetime_inputs import CUT_SHORT, NATURAL
from maintenance_tool._analyses.result import Table
from maintenance_tool._models.inspection.detection import EXPONENTIAL

SOURCES = {RECORD: "the call-out ratio", STUDY: "the study", LIBRARY: "the library", SETTING: "the setting"}
_GIVE_A_CRT = "the CRT, in the study's Components table (--components) or as the setting crt_months"
_UNKNOWN = {
    Unknown.VISITS: (
        "the visits a year are not known",
        "To restore it here, give the Inspections per year (inspections_per_year); 0 if there were none.",
    ),
    Unknown.KINDS: (
        "the orders do not tell planned work from call-outs",
        f"To restore it here, fill in Visit, or give {_GIVE_A_CRT}.",
    ),
    Unknown.LOWER_LIMIT: (
        "visits caught nearly every worn part, which gives only a lower limit for the CRT",
        f"To restore it here, give {_GIVE_A_CRT}.",
    ),
    Unknown.LIFE: ("visits cannot be allowed for", "Check the CRT, or give a Known shape (known_shape)."),
}
_WORTH_A_WARNING = 0.02  # of a life
_FEW_ROUNDS, _MANY_PARTS = 1.5, 0.25  # a life of so few rounds of visits, for such a share of the worn parts


def kind_of(estimate: Estimate) -> str | None:
    """The kind of life, as the library names it."""
    if estimate.life is None:
        return None
    return CUT_SHORT if estimate.lost.unknown else NATURAL


def library_cells(estimate: Estimate) -> dict[str, Any]:
    """What a quote needs to know of the visits behind a life."""
    lost = estimate.lost
    cells: dict[str, Any] = {"life_kind": kind_of(estimate)}
    if lost.unknown and (visits := lost.record_inspections(estimate.worn)) is not None:
        cells["record_inspections"] = visits
    return cells


def _restored(parts: Sequence[Part]) -> list[Part]:
    return [part for part in parts if part.overall.life and part.overall.lost.crt]


def _share(estimate: Estimate) -> float:
    return estimate.restored_hours / estimate.values["mean_life"]


def notes(parts: Sequence[Part]) -> Iterator[str]:
    """How much was restored, and with which CRT, for the part that gained most."""
    if not (restored := _restored(parts)):
        return
    most = max((part.overall for part in restored), key=_share)
    assert most.lost.crt
    yield (
        f"Visits replace worn parts before they fail. The life that this took is restored: "
        f"{'at most ' * (len(restored) > 1)}{_share(most):.1%} of the mean life, or "
        f"{rounded(most.restored_hours, 2)} hours, for {most.component}, with a CRT of {most.lost.crt.months:.3g} "
        f"months from {SOURCES[most.lost.source]}."
    )


def table(parts: Sequence[Part]) -> Table:
    """A row for each component, unless visits took nothing from any."""
    estimates = [part.overall for part in parts if part.overall.life]
    rows = [
        (each.component, kind_of(each), each.lost.crt and each.lost.crt.months, SOURCES.get(each.lost.source, ""),
         each.restored_hours, _share(each))
        for each in estimates
    ]  # fmt: skip
    return Table(
        "lost_life", "The life that visits took",
        (("Component", "text"), ("Life shown", "text"), ("CRT used (months)", "price"), ("CRT from", "text"),
         ("Hours restored", "integer"), ("Share of the life", "percent")),
        rows if any(each.lost.crt or each.lost.unknown for each in estimates) else [],
        "A natural life runs until the part would have failed. One between replacements is shorter, by what visits "
        "took; a quote restores that with its own CRT.",
    )  # fmt: skip


def warnings(parts: Sequence[Part]) -> Iterator[str]:
    """Where the life was not restored, or may not be restored in full."""
    left: dict[tuple[Unknown, str], list[str]] = {}
    for part in parts:
        if (lost := part.overall.lost).unknown and any(each.life for each in (part.overall, *part.profiles)):
            left.setdefault((lost.unknown, lost.why_no_life), []).append(part.name)
    for (unknown, detail), names in left.items():
        cause, remedy = _UNKNOWN[unknown]
        yield (
            f"The life of {listed(names)} is the time between replacements, which visits may have cut short: "
            f"{cause}{f' ({detail})' * bool(detail)}. The library marks it so, and a quote restores the rest with "
            f"its own CRT. {remedy}"
        )
    restored = _restored(parts)
    more = {part.name: _more_if_it_varies(part) for part in restored}
    if names := [f"{name} ({share:.0%})" for name, share in more.items() if share > _WORTH_A_WARNING]:
        yield (
            "The CRT from the call-out ratio is taken to be fixed, with visits that miss nothing. If it varies widely "
            f"or they miss damage, the life is longer than shown, by about as much as this: {listed(names)}. "
            "Give the CRT with its Detection and CRT distribution in the study's Components table (--components)."
        )
    if names := [part.name for part in restored if _lasts_few_rounds(part.overall)]:
        yield (
            f"The life is about as short as the time between visits for {listed(names)}. Its shape then depends on "
            "the dates of the visits, and may lie outside its range."
        )
    if short := [part for part in restored if part.overall.between and _spans_few_bands(part)]:
        yield (
            f"The age bands are too wide to show the shape well for {listed([part.name for part in short])}, and the "
            "failures between visits depend on it. Set the Age band (band_hours) to about "
            f"{rounded(min(part.overall.values['mean_life'] for part in short) / 4, 1)} hours."
        )


def _spans_few_bands(part: Part) -> bool:
    return part.overall.values["mean_life"] < part.bands.width


def _more_if_it_varies(part: Part) -> float:
    """The share by which the life is longer, if the call-out ratio comes from an exponential CRT."""
    estimate, implied = part.overall, part.crt
    if part.given or not (implied and estimate.lost.crt):
        return math.nan
    varying = replace(estimate.lost.crt, distribution=EXPONENTIAL)
    varying = varying.catching(implied.caught / implied.findable, implied.inspections, implied.weights)
    return replace(estimate.lost, crt=varying).hours(estimate.worn) / estimate.values["mean_life"] - _share(estimate)


def _lasts_few_rounds(estimate: Estimate) -> bool:
    visits = estimate.lost.visits
    rounds = estimate.values["mean_life"] / visits.hours_per_year * visits.inspections
    return bool(np.average((rounds > 0) & (rounds < _FEW_ROUNDS), weights=estimate.worn) > _MANY_PARTS)


def assumptions(parts: Sequence[Part]) -> Iterator[str]:
    """What the restoring rests on."""
    restored = _restored(parts)
    if restored:
        yield (
            "Each site has had its Inspections per year, evenly spaced, since it was new. The ranges take the CRT that "
            "was used as certain."
        )
    if names := [part.name for part in restored if part.overall.lost.filled]:
        yield f"A few sites give no Inspections per year, and take that of the typical site, for {listed(names)}."
