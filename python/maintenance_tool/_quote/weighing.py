"""Weighs a site's own record against the fleet's: its lives shift, and the doubt about them narrows."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._lifetimes.distributions import Lifetime
from maintenance_tool._lifetimes.doubt import plausible_lifetimes
from maintenance_tool._models.inspection.parts import Parts
from maintenance_tool._models.inspection.site_factor import LOGS, Factors, expected_at, posterior
from maintenance_tool._quote.counting import Counter
from maintenance_tool._quote.offering import USUAL_SPREAD
from maintenance_tool._quote.study import Plan, Study

USUAL_SHARE = 0.5  # of the variance between sites, which a site's parts have in common where nobody has measured it
_LEAST_OWN = 1 / 3  # of the spread: no part follows its site so closely that its count should settle all the others
_P90 = float(special.ndtri(0.9))
_DRAWS = 400


class Evidence(NamedTuple):
    """Counts of worn parts. Components that the record does not tell apart are one group."""

    group: Ints  # by component; -1 where there is no record
    counts: Floats  # by group
    expected: Floats  # by component and LOGS
    hours: Floats  # by component: the age at which its record ends


class Weighed(NamedTuple):
    """The study for this site; and by group, the factor on its life and the count that this would have given."""

    study: Study
    factors: Floats
    fitted: Floats


def events_between(
    study: Study, parts: Parts, plan: Plan, overhauled: Bools, span: tuple[float, float], column: str, factors: Floats
) -> Floats:
    """Between two times: the events by kind, part and factor, where each factor multiplies a column of the parts."""
    rows = np.repeat(np.arange(len(parts)), factors.size)
    varied = parts.take(rows)
    varied = replace(varied, **{column: getattr(varied, column) * np.tile(factors, len(parts))})
    timeline = replace(study.timeline, horizon_hours=plan.calendar.end * study.timeline.hours_per_year)
    counter = Counter(varied, timeline, overhauled[rows], "exact")
    edges = np.unique([0.0, *span, plan.calendar.end])
    events = counter.per_position(Plan(plan.calendar, plan.policy.take(rows)), edges)
    return (events[:, :, np.searchsorted(edges, span[0])] * varied.positions).reshape(-1, len(parts), factors.size)


def with_usual_spread(study: Study) -> Study:
    """The study, where sites differ at least as much as is usual."""
    doubts = study.doubts
    less = np.broadcast_to(doubts.site_spread < USUAL_SPREAD, len(study.parts))
    spread, shared = np.where(less, USUAL_SPREAD, doubts.site_spread), np.where(less, USUAL_SHARE, doubts.spread_shared)
    return replace(study, doubts=replace(doubts, site_spread=spread, spread_shared=shared))


def weigh(study: Study, evidence: Evidence) -> Weighed:
    """A life's typed range is replaced by what the record leaves of it. The errors of a fit stay, for its shape."""
    doubts, group, seen = study.doubts, evidence.group, evidence.group >= 0
    spread = np.broadcast_to(doubts.site_spread, group.size)
    shared, own = spread * np.sqrt(doubts.spread_shared), spread * np.sqrt(1 - doubts.spread_shared)
    low, high = np.log(doubts.life_range)
    variance = np.maximum(own, _LEAST_OWN * spread) ** 2 + ((high - low) / (2 * _P90)) ** 2
    usual = np.maximum(evidence.expected[seen, LOGS.size // 2], 1e-12)
    shares = usual / np.bincount(group[seen], usual)[group[seen]]

    def by_group(values: Floats) -> Floats:
        return np.bincount(group[seen], shares * values[seen]).astype(float)

    expected = np.zeros((evidence.counts.size, LOGS.size))
    np.add.at(expected, group[seen], evidence.expected[seen])
    apart = np.sqrt(by_group(variance + _fit_errors(study, evidence) ** 2))
    prior = Factors(by_group((low + high) / np.sqrt(2 * np.pi) / _P90), by_group(shared), apart)
    found, site_mean, site_sd = posterior(prior, evidence.counts, expected)

    centre, shared = shared * site_mean, shared * site_sd
    centre[seen], shared[seen] = found.centre[group[seen]], found.shared[group[seen]]
    # A simulation draws each component's own part by itself, so those of one group would average out.
    own[seen] = (found.own / np.sqrt(np.bincount(group[seen], shares**2)))[group[seen]]
    own[seen] = np.minimum(own[seen], np.maximum(apart, found.own)[group[seen]])
    spread = np.hypot(shared, own).round(6)
    doubts = replace(
        doubts,
        life_range=np.where(seen, 1.0, doubts.life_range),
        site_spread=spread,
        spread_shared=np.divide(shared**2, shared**2 + own**2, out=np.ones(spread.size), where=spread > 0),
    )
    parts = replace(study.parts, life_factor=study.parts.life_factor * np.exp(centre.round(6)))
    fitted = [expected_at(each, np.array([log]))[0] for each, log in zip(expected, found.centre, strict=True)]
    return Weighed(replace(study, parts=parts, doubts=doubts), np.exp(found.centre), np.array(fitted))


def _fit_errors(study: Study, evidence: Evidence) -> Floats:
    """The standard error of the logarithm of each fitted life, at the ages that the record has seen."""
    errors = np.zeros(len(study.parts))
    for row, doubt in enumerate(study.doubts.fits):
        if doubt and evidence.group[row] >= 0 and isinstance(life := study.parts.life(row), Lifetime):
            share = np.clip(-np.expm1(-life.cumulative_hazard(evidence.hours[row])), 1e-4, 0.6)
            ages = plausible_lifetimes(life, doubt, _DRAWS, np.random.default_rng(0)).quantile(share)
            errors[row] = np.ptp(np.log(np.maximum(np.quantile(ages, [0.1, 0.9]), 1e-9))) / (2 * _P90)
    return errors
