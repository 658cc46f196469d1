"""A component's life over some of its sites, by the chosen method, with the life that visits took restored."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import numpy as np

from maintenance_tool._analyses.field.changes import Followed
from maintenance_tool._analyses.field.given_crts import GivenCrt
from maintenance_tool._analyses.field.lost_life import Evidence, LostLife, find_lost_life
from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._lifetimes.distributions import Weibull
from maintenance_tool._models.field_records.bands import Bands, pool
from maintenance_tool._models.field_records.counts import Counts, totals
from maintenance_tool._models.field_records.direct import DirectFit, fit_direct, fit_scale, logs_of
from maintenance_tool._models.field_records.inspected import Expected, expected_renewals
from maintenance_tool._models.field_records.natural import NaturalFit, Revision, fit_natural, lengthened
from maintenance_tool._models.field_records.paired import Lives, fit_paired
from maintenance_tool._models.field_records.plotted import Curve, fit_plotted
from maintenance_tool._models.field_records.visits import Crt, Visits

_REVISIONS = 3  # of the CRT, for parts that are followed


@dataclass(frozen=True)
class Spread:
    """The SD between sites of the logarithm of a life."""

    measured: float
    for_new_site: float  # wider, by what few sites leave unknown
    shared: float  # the share of the variance that a site's parts have in common; NaN if not measured


@dataclass
class Estimate:
    """A component's life over all sites, or in one usage profile."""

    component: str
    profile: str
    counts: Counts
    everything: Counts  # with the early ages that the fit leaves out
    lost: LostLife
    life: Weibull | None = None
    why_not: str = ""
    direct: DirectFit | None = None  # the fit behind `life`, unless that is the plotted one
    shared_shape: bool = False  # a profile that takes the shape of all sites
    lives: Lives | None = None  # if set, `direct` rests on these and not on the counts; a row for each of the part's
    visited: Expected | None = None  # for `everything`, where life was restored to a fit of the counts
    between: Weibull | None = None  # the life between replacements, in that case
    pooled: Weibull | None = None  # the life that suits all the sites' renewals together
    spread: Spread | None = None  # if set, `life` is the median site's

    @property
    def label(self) -> str:
        """The component, with its profile."""
        return f"{self.component} ({self.profile})" if self.profile else self.component

    @property
    def renewals(self) -> float:
        """The worn parts on which it rests."""
        return float((self.lives.failures if self.lives else self.counts.renewals).sum())

    @property
    def sites(self) -> int:
        """The sites on which it rests."""
        return int(np.count_nonzero(self.lives.exposure[:, 0])) if self.lives else self.counts.sites

    @property
    def values(self) -> dict[str, float]:
        """The life's figures by their JSON keys; NaN without a life."""
        life = self.life
        found = (life.shape, life.scale, life.mean_life, life.quantile(0.1)) if life else (np.nan,) * 4
        return dict(zip(("shape", "scale", "mean_life", "b10"), map(float, found), strict=True))

    @property
    def worn(self) -> Floats:
        """The worn parts at each of the component's sites."""
        return totals(self.counts.site, self.counts.renewals, self.lost.visits.inspections.size)

    @property
    def restored_hours(self) -> float:
        """The life that was given back to a part, on average; NaN if it is not known."""
        return self.lost.hours(self.worn) if self.life and not self.lost.unknown else np.nan

    def more_with_visits(self, group: Ints) -> Floats:
        """For groups of the cells of `everything`: the renewals with visits, over those without."""
        if self.visited is None:
            return np.ones(group.max(initial=-1) + 1)
        visited, unvisited = (totals(group, each) for each in (self.visited.on_dates, self.visited.unvisited[0]))
        return np.maximum(visited, 1e-100) / np.maximum(unvisited, 1e-100)

    def unvisited_bands(self, width: float) -> Bands:
        """The renewals by age band, less those that visits added."""
        bands = pool(self.everything, width)
        return replace(bands, renewals=bands.renewals / self.more_with_visits(self.everything.band))


def plot(inputs: Inputs, estimate: Estimate, shape: float | None) -> dict[str, Curve]:
    """The plotted fit, or NoAnswerError."""
    if estimate.lives:
        raise NoAnswerError(
            "the plotted fit needs parts that are only ever changed when worn, on machines of known age"
        )
    return fit_plotted(estimate.unvisited_bands(inputs["band_hours"]), shape, inputs["early_age"])


def over_all_sites(
    inputs: Inputs, name: str, everything: Counts, evidence: Evidence, given: GivenCrt | None, followed: Followed | None
) -> Estimate:
    """The component's life. How much of it visits took is settled here, for its profiles too."""
    counts, shape = evidence.counts, inputs["known_shape"]
    estimate = Estimate(
        name, "", counts, everything, LostLife(evidence.visits), lives=followed.lives if followed else None
    )
    try:
        estimate.direct = _direct(inputs, estimate, shape)
    except NoAnswerError as error:
        estimate.why_not = str(error)
    if estimate.direct or (estimate.renewals and inputs["method"] == "plotted"):
        between = estimate.direct
        trial = partial(_trial, inputs, counts, between, followed is not None) if between else None
        mean_life = float(between.life.mean_life) if between else counts.exposure.sum() / estimate.renewals
        estimate.lost, natural = find_lost_life(evidence, given, mean_life, trial)
        estimate.why_not = ""
        try:
            if natural and followed:
                estimate.lives = followed.natural(estimate.lost.visits, natural.crt)
                estimate.direct = _direct(inputs, estimate, shape)
            elif natural:
                _take(estimate, natural)
            _conclude(inputs, estimate, shape)
        except NoAnswerError as error:
            estimate.why_not, estimate.direct = str(error), None
    return estimate


def in_profile(inputs: Inputs, overall: Estimate, profile: str, member: Bools) -> Estimate:
    """The life at some sites. If they cannot settle a shape of their own, they take that of `overall`."""
    counts, everything = (each.only(member[each.site]) for each in (overall.counts, overall.everything))
    lives, lost = overall.lives and overall.lives.only(member), overall.lost
    blank = Estimate(overall.component, profile, counts, everything, lost, lives=lives)

    def fitted(shape: float | None, shape_error: float = 0.0) -> Estimate:
        estimate, restoring = replace(blank), lost.crt and not lives
        if restoring or inputs["method"] == "direct" or not estimate.renewals:
            estimate.direct = _direct(inputs, estimate, shape, shape_error)
        if lost.crt and restoring and estimate.direct:
            error = shape_error if shape else None
            _take(estimate, fit_natural(counts, lost.visits, lost.crt, estimate.direct, inputs["confidence"], error))
        _conclude(inputs, estimate, shape)
        return estimate

    try:
        return fitted(inputs["known_shape"])
    except NoAnswerError as error:
        blank.why_not = str(error)
    if overall.life:
        with suppress(NoAnswerError):
            shared = fitted(float(overall.life.shape), overall.direct.doubt.first if overall.direct else 0.0)
            return replace(shared, shared_shape=True, why_not="")
    return blank


def _direct(inputs: Inputs, estimate: Estimate, shape: float | None, shape_error: float = 0.0) -> DirectFit:
    confidence = inputs["confidence"]
    if not estimate.renewals:
        raise NoAnswerError("no renewal was recorded")
    if estimate.lives:
        return fit_paired(estimate.lives, confidence, shape, shape_error)
    if shape:
        return fit_scale(estimate.counts, shape, confidence, shape_error)
    return fit_direct(estimate.counts, confidence)


def _trial(
    inputs: Inputs,
    counts: Counts,
    between: DirectFit,
    followed: bool,
    visits: Visits,
    crt: Crt,
    revised: Revision | None,
) -> NaturalFit:
    """Parts that are followed are fitted later, once. Until then their life only serves to allow for early failures."""
    if not followed:
        shape_error = 0.0 if inputs["known_shape"] else None
        return fit_natural(counts, visits, crt, between, inputs["confidence"], shape_error, revised)
    for _ in range(_REVISIONS if revised else 1):
        expected = expected_renewals(counts, visits, crt, lengthened(counts, visits, crt, between.life)[None])
        crt = revised(crt, expected) if revised else crt
    return NaturalFit(between, crt, expected)


def _take(estimate: Estimate, natural: NaturalFit) -> None:
    estimate.between = estimate.direct.life if estimate.direct else None
    estimate.direct, estimate.visited = natural.fit, natural.expected
    if not np.array_equal(estimate.counts.start, estimate.everything.start):
        life = logs_of(natural.fit.life)[None]
        estimate.visited = expected_renewals(estimate.everything, estimate.lost.visits, natural.crt, life)


def _conclude(inputs: Inputs, estimate: Estimate, shape: float | None) -> None:
    if inputs["method"] == "plotted":
        estimate.direct = None
        estimate.life = cast(Weibull, plot(inputs, estimate, shape)["Weibull"].life)
    elif estimate.direct:
        estimate.life = estimate.direct.life
    estimate.pooled = estimate.life
