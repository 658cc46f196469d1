"""Moves each life from the pooled sites to the median site, and says how far sites lie from that."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from maintenance_tool._analyses.field.estimates import Estimate, Spread
from maintenance_tool._analyses.lifetime_inputs import ENOUGH_SITES
from maintenance_tool._arrays import Ints
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._models.field_records.direct import logs_of
from maintenance_tool._models.field_records.site_factors import (
    Likelihood,
    Median,
    fit_median,
    shared_share,
    spread_near,
    usual_spread,
)
from maintenance_tool._models.field_records.site_likelihoods import added_by_visits, of_counts, of_lives

_FEWEST_SITES = 3

Component = tuple[Estimate, Sequence[Estimate], Ints]  # over all sites, its profiles, and the numbers of its sites


def to_median_site(inputs: Inputs, components: Sequence[Component]) -> None:
    """Changes the estimates."""
    medians = _together(inputs, [overall for overall, _, _ in components], "Comparing sites")
    shared = shared_share([replace(each, sites=components[at][2][each.sites]) for at, each in medians.items()])
    for at, median in medians.items():
        overall, profiles, _ = components[at]
        _move(inputs, overall, median, shared)
        for each in profiles:
            if each.direct and each.shared_shape and median.spread:
                each.direct = each.direct.moved_to(np.array([median.logs[0], logs_of(each.direct.life)[1]]))
        within = _together(inputs, profiles)
        usual = usual_spread(list(within.values())) if within else median.spread
        for number, each in enumerate(profiles):
            if each.direct:
                _move(inputs, each, within.get(number) or _fit(inputs, each, _likelihood(each), usual), shared)


def _together(inputs: Inputs, estimates: Sequence[Estimate], progress: str = "") -> dict[int, Median]:
    """By place, for those with enough sites. One with few renewals takes much of its spread from the others."""
    likelihoods, medians = {}, {}
    for at, each in enumerate(estimates):
        if progress:
            inputs.progress(progress, at, len(estimates))
        if each.direct and each.sites >= _FEWEST_SITES:
            likelihoods[at] = _likelihood(each)
            medians[at] = _fit(inputs, each, likelihoods[at])
    usual = usual_spread(list(medians.values())) if medians else 0.0
    for at, alone in medians.items():
        if (spread := spread_near(alone, usual)) != alone.spread:
            medians[at] = _fit(inputs, estimates[at], likelihoods[at], spread)
    return medians


def _keeps_shape(inputs: Inputs, estimate: Estimate) -> bool:
    return bool(inputs["known_shape"]) or estimate.shared_shape


def _fit(inputs: Inputs, estimate: Estimate, likelihood: Likelihood, spread: float | None = None) -> Median:
    assert estimate.direct
    return fit_median(likelihood, logs_of(estimate.direct.life), _keeps_shape(inputs, estimate), spread)


def _likelihood(estimate: Estimate) -> Likelihood:
    fit, lost = estimate.direct, estimate.lost
    assert fit
    if estimate.lives:
        return of_lives(estimate.lives, np.arange(estimate.lives.failures.size))
    added = None
    if lost.crt:
        with suppress(NoAnswerError):
            guess = float(np.nan_to_num(fit.scatter.site_spread))
            added = added_by_visits(estimate.counts, lost.visits, lost.crt, logs_of(fit.life), guess)
        added = added or (lambda *_: np.log(estimate.more_with_visits(estimate.everything.site))[estimate.counts.site])
    return of_counts(estimate.counts, estimate.between or fit.life, added)


def _for_new_site(median: Median) -> float:
    """A few sites that happen to be alike must not pass for proof that all are."""
    return median.widened if median.sites.size >= ENOUGH_SITES else max(median.widened, median.plausible)


def _move(inputs: Inputs, estimate: Estimate, median: Median, shared: float) -> None:
    fit = estimate.direct
    assert fit
    estimate.spread = Spread(median.spread, _for_new_site(median), shared if median.spread else math.nan)
    if median.spread or fit.life is not estimate.life:
        scatter = None if _keeps_shape(inputs, estimate) else median.scatter(fit.scatter)
        estimate.direct = fit.moved_to(median.logs, scatter, inputs["confidence"])
        estimate.life = estimate.direct.life
