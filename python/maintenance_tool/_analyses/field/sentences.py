"""What the work orders say, in words."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from maintenance_tool._analyses.field import spread
from maintenance_tool._analyses.field.call_outs import SiteUsage, in_all
from maintenance_tool._analyses.field.estimates import Estimate
from maintenance_tool._analyses.field.lost_life import predicted_share
from maintenance_tool._analyses.field.orders import Record
from maintenance_tool._analyses.field.solution import Part
from maintenance_tool._analyses.fit import sentences as fit_words
from maintenance_tool._analyses.formats import listed, percent, rounded
from maintenance_tool._analyses.lifetime_inputs import ENOUGH_RENEWALS, ENOUGH_SITES
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._models.field_records.bands import first_failures
from maintenance_tool._models.field_records.drivers import AGE
from maintenance_tool._models.field_records.surface import SHAPES

_WIDE_SPREAD = 0.4
_SILENT_SITE = 10  # renewals that were due at a site that has none
_MOST_CONFLICTS = 10


def pattern(estimate: Estimate) -> str:
    """What the shape shows, going by its whole range; nothing where it has none."""
    if not estimate.direct:
        return ""
    low, high = np.where(np.isnan(estimate.direct.shape_interval), (0, math.inf), estimate.direct.shape_interval)
    return fit_words.pattern((low, high))


def meanings(estimates: Sequence[Estimate]) -> str:
    """What each of their patterns means for maintenance."""
    return fit_words.meanings(set(map(pattern, estimates)))


def headline(parts: Sequence[Part]) -> str:
    """The answer."""
    lives = sorted((part.overall.values["mean_life"], part.name) for part in parts if part.overall.life)
    if not lives:
        return f"The work orders give no lifetime yet. For {parts[0].name}, {parts[0].overall.why_not}."
    shortest, name = lives[0]
    if len(lives) == 1:
        return f"{name} lasts about {rounded(shortest)} operating hours on average."
    longest, other = lives[-1]
    return (
        f"The mean life runs from about {rounded(shortest)} operating hours for {name} "
        f"to {rounded(longest)} for {other}."
    )


def notes(parts: Sequence[Part]) -> Iterator[str]:
    """What drives demand, and what visits catch."""
    drivers = [
        f"{driver} for {part.name}"
        for part in parts
        for driver in dict.fromkeys(each.driver for each in part.effects if each.clear and each.driver != AGE)
    ]
    if drivers:
        yield f"Besides age and hours of use, demand depends on {listed(drivers, 3)}."
    if not math.isnan(ratio := in_all(parts).ratio) and not any(part.changes.reset_ages for part in parts):
        yield f"Call-outs used {ratio:.0%} of the worn parts; planned visits caught the other {1 - ratio:.0%}."


def warnings(record: Record, parts: Sequence[Part], sites: Sequence[SiteUsage]) -> Iterator[str]:
    """Reasons to distrust the lives."""
    inputs = record.inputs
    estimates = [each for part in parts for each in (part.overall, *part.profiles)]
    reasons: dict[str, list[str]] = {}
    for each in estimates:
        if each.why_not:
            reasons.setdefault(each.why_not, []).append(each.label)
    for reason, names in reasons.items():
        yield f"No lifetime for {listed(names)}: {reason}. {_remedy(inputs, reason)}"

    direct = [(each, each.direct) for each in estimates if each.direct]
    doubts = (
        ([each for each in estimates if each.life and each.renewals < ENOUGH_RENEWALS],
         f"With fewer than {ENOUGH_RENEWALS} renewals, the life is rough for {{}}: too thin a record to price on."),
        ([each for each, _ in direct if each.counts.sites < ENOUGH_SITES],
         f"Fewer than {ENOUGH_SITES} sites cannot show well how sites differ, so the ranges may be too narrow for "
         "{}: too thin a record to price on."),
        ([each for each, fit in direct if np.isnan([*fit.shape_interval, *fit.scale_interval]).any()],
         f"A range is open at one end for {{}}: a shape beyond {SHAPES[0]:g} to {SHAPES[1]:g} cannot be ruled out."),
        ([each for each, _ in direct if spread.data(each)["site_spread"] > _WIDE_SPREAD],
         "Sites differ so much that one life describes them poorly for {}. Group them into usage profiles."),
    )  # fmt: skip
    for chosen, words in doubts:
        if chosen:
            yield words.format(listed([each.label for each in chosen]))
    if silent := [site.name for site in sites if not site.usage.renewals and site.expected > _SILENT_SITE]:
        yield (
            f"No wear is on record for {listed(silent)}, though much was due. If orders are missing, every life comes "
            "out too long: add them, or take those sites out of the Sites table."
        )
    if inputs["method"] == "plotted":
        yield "The plotted fit has no ranges, so a quote will take these lives as certain. The direct method has them."
        if noisy := negative_shares(parts):
            yield f"Noise makes a share of first failures negative for {listed(noisy)}. Try wider age bands."


def _remedy(inputs: Inputs, reason: str) -> str:
    if reason.startswith(("no renewal", "the sites are too few")):
        return "Use a longer record or more sites, or a life from elsewhere."
    if inputs["method"] == "plotted":
        return "Use the direct method, or another width of age band."
    if "known age" in reason:
        return "Use a longer record, or give a Known shape (known_shape) to fit the scale alone."
    return "Add sites of other ages, narrow the age bands, or give a Known shape (known_shape) to fit the scale alone."


def negative_shares(parts: Sequence[Part]) -> list[str]:
    """The components whose first-failure distribution dips below zero."""
    return [part.name for part in parts if np.any(first_failures(part.bands.per_position) < -1e-12)]


def conflicts(parts: Sequence[Part]) -> Iterator[str]:
    """Where the record contradicts the CRT that was given."""
    found = [(part.name, part.crt, part.given) for part in parts if part.crt and part.given and part.contradicted]
    for name, crt, given in found[:_MOST_CONFLICTS]:
        predicted = predicted_share(given.crt, crt)
        yield (
            f"{name}: the record contradicts the {given.source}'s CRT of {given.crt.months:g} months. With it, visits "
            f"would catch {predicted:.0%} of the worn parts, but they caught {crt.caught:.0%}, as with a fixed CRT of "
            f"{'at least ' * math.isinf(crt.interval[1])}{crt.months:.2g} months. A quote "
            f"{'overstates' if predicted > crt.caught else 'understates'} what visits prevent: review the CRT."
        )
    if rest := [name for name, *_ in found[_MOST_CONFLICTS:]]:
        yield f"The record also contradicts the given CRT for {listed(rest)}."


def assumptions(record: Record, parts: Sequence[Part]) -> Iterator[str]:
    """What the figures rest on."""
    inputs = record.inputs
    if inputs["method"] == "direct":
        counted_by_band = not all(part.overall.lives for part in parts)
        fitted = "each site's renewals by age band" if counted_by_band else "the ages of worn parts and survivors"
        yield (
            f"Lives are Weibull, fitted to {fitted}. Ranges have {percent(inputs['confidence'])} confidence and allow "
            "for the differences between sites. They are for the median site, not for any one."
        )
    if inputs["known_shape"]:
        yield f"The shape of {inputs['known_shape']:g} is yours, and is taken as certain. Only the scale is fitted."
    if inputs["early_age"]:
        yield (
            f"Renewals up to a machine age of {inputs['early_age']:,.10g} hours are left out of the fit. "
            "A quote based on it does not cover failures of running in."
        )
    if far := [
        part.name for part in parts if part.overall.values["mean_life"] > part.overall.counts.end.max(initial=0)
    ]:
        yield (
            f"The mean life is beyond the oldest machine on record for {listed(far)}, so it is extrapolated. "
            "Renewals within the ages on record are far surer than the mean life."
        )
    if any(part.crt for part in parts):
        yield "An implied CRT supposes a fixed CRT, and visits that find all visible damage and replace nothing else."
