"""The visits behind a record, and what they do to a part whose life is long against the time between them.

A visit finds a damaged part with the chance p, so the part goes at the (l + 1)-th visit after its damage shows with the
chance p * (1 - p)**l. It then loses what is left of its CRT. For a fixed CRT h, p = 1 and visits d apart, the mean loss
is h - d/2 where h is at least d, and h**2 / (2d) below that.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._lifetimes.solvers import root_between
from maintenance_tool._models.field_records.counts import totals
from maintenance_tool._models.inspection.detection import FIXED, longest_crt, preventive_fraction, visible_time

LONGEST_CRT = 1200.0  # months
_STEPS = 32  # between two visits
_MOST_LOOKS = 2000
_FIRST_VISIT = 1.2  # gaps, as visits are not punctual
_SURPRISES = 0.02  # no CRT rules a call-out out
_USUAL_CRTS = (1, 3, 6, 9)  # months
_REGULAR = 0.9  # planned work keeps to a beat if its phases, as unit vectors, have a mean as long as this


@dataclass(frozen=True)
class Crt:
    """How long damage shows before a part fails, and how surely a visit sees it."""

    months: float
    detection: float = 1.0
    distribution: int = FIXED
    variation: float = 1.0

    @property
    def shows(self) -> bool:
        """Whether a visit can find anything."""
        return bool(self.months and self.detection)

    def caught(self, inspections: Floats) -> Floats:
        """The share of worn parts that visits find, at each frequency."""
        return preventive_fraction(self.months, inspections, self.detection, self.distribution, self.variation)

    def catching(self, share: float, inspections: Floats, weights: Floats) -> Crt:
        """The shortest CRT of this kind with which sites of these frequencies catch this share between them."""

        def excess(months: float) -> float:
            return float(replace(self, months=months).caught(inspections) @ weights) - share

        return replace(
            self, months=root_between(excess, 0, LONGEST_CRT, 2e-12) if excess(LONGEST_CRT) > 0 else LONGEST_CRT
        )

    def lost(self, inspections: Floats) -> Floats:
        """The mean years of life that a part loses, at each frequency."""
        frequencies, which = np.unique(inspections, return_inverse=True)
        return np.array([self._lost(each) if each and self.months else 0.0 for each in frequencies])[which]

    def _lost(self, frequency: float) -> float:
        return float(self.lost_by_age(frequency)[1][-1])

    def lost_by_age(self, frequency: float) -> tuple[Floats, Floats]:
        """Ages, and the mean loss of a part that goes at each, in years. A young part has had few visits to lose by."""
        chances, shown = self._looks(frequency)
        left = chances[:, None] * (self.months / 12 - shown)
        lost = np.append(0.0, np.cumsum(left[:, 1:] + left[:, :-1])) / (2 * _STEPS)
        return np.arange(lost.size) / (_STEPS * frequency), lost

    def _looks(self, frequency: float) -> tuple[Floats, Floats]:
        """For each visit since the damage showed: the chance that it is the first to see it, and E[min(CRT, wait)] in
        years for the waits that end at it."""
        crt = np.array([self.months / 12]), np.array([self.distribution]), np.array([self.variation])
        looks = np.arange(1 if self.detection == 1 else min(math.ceil(longest_crt(*crt)[0] * frequency), _MOST_LOOKS))
        waits = (looks[:, None] + np.linspace(0, 1, _STEPS + 1)) / frequency
        shown = visible_time(*crt, waits.reshape(1, -1)).reshape(waits.shape)
        return self.detection * (1 - self.detection) ** looks, shown

    def ahead(self, frequency: float, phase: Floats) -> Floats:
        """How far all renewals, and those on visits, run ahead of their trend at each share of the way from one visit
        to the next. The unit is the renewals of one such round."""
        chances, shown = self._looks(frequency)
        steps = np.linspace(0, 1, _STEPS + 1)
        prevented = chances @ (shown - shown[:, :1]) * frequency  # of the failures that were due by each step
        everything = np.trapezoid(prevented, steps) - np.interp(phase, steps, prevented)
        return np.array([everything, prevented[-1] * (0.5 - phase)])


@dataclass(frozen=True)
class Visits:
    """An element for each site of a part."""

    inspections: Floats  # a year
    hours_per_year: Floats
    visit_age: Floats  # the machine's hours at any one visit; NaN where the record shows no regular dates

    def lost_hours(self, crt: Crt) -> Floats:
        """The mean operating hours that a part loses at each site."""
        return crt.lost(self.inspections) * self.hours_per_year

    def losses(self, crt: Crt) -> list[Loss | None]:
        """For each site; None where visits take nothing."""
        in_years = {each: Loss.of(crt, each) for each in set(self.inspections.tolist()) if each and crt.shows}
        return [
            in_years[each].in_hours(hours) if each in in_years else None
            for each, hours in zip(self.inspections.tolist(), self.hours_per_year.tolist(), strict=True)
        ]


class Loss(NamedTuple):
    """What one site's visits take from a part, by its age."""

    ages: Floats
    mean: Floats  # at each of those
    found_first: float  # the mean for a part that its first visit finds
    found_later: float
    gap: float  # between visits
    reach_first: float  # a first visit finds the parts that would fail within so long
    reach_later: float

    @staticmethod
    def of(crt: Crt, frequency: float) -> Loss:
        """In years."""
        (ages, mean), years = crt.lost_by_age(frequency), crt.months / 12
        first, caught = (
            years / 2 * (1 + (crt.distribution != FIXED) * crt.variation**2),
            float(crt.caught(np.array([frequency]))[0]),
        )
        return Loss(ages, mean, first, mean[-1] / caught, 1 / frequency, years * crt.detection, caught / frequency)

    def in_hours(self, hours_per_year: float) -> Loss:
        """The same in operating hours."""
        return Loss._make(each * hours_per_year for each in self)

    def outlived(self, ages: Floats) -> Floats:
        """The natural age that a part still in place is known to reach, as visits found it sound."""
        return ages + np.interp(ages, self.ages, self.mean)

    def due(self, ages: Floats, found: float, since_visit: float) -> tuple[Floats, Floats]:
        """For parts of these ages that go now: when they would have failed, and weights for their hazards then.

        `found` is the share that a visit found, or NaN. The last visit on record was `since_visit` ago.
        """
        if math.isnan(found):
            outlived = self.outlived(ages)
            return outlived, (self.outlived(ages + self.ages[1]) - outlived) / self.ages[1]
        unseen = ages <= min(since_visit, _FIRST_VISIT * self.gap)
        missed = max(self.gap - self.reach_later, _SURPRISES * self.gap)
        weights = found * np.where(unseen, self.reach_first, self.reach_later) + (1 - found) * np.where(
            unseen, self.gap, missed
        )
        return ages + found * np.where(unseen, self.found_first, self.found_later), weights / self.gap


def visit_times(site: Ints, years: Floats, inspections: Floats) -> Floats:
    """For each site, the time of one visit on the beat that its planned work keeps; NaN if it keeps to none.

    `site` and `years` have an element for each day with planned work, and `inspections` one for each site.
    """
    frequency = np.nan_to_num(inspections)
    angle, days = 2 * np.pi * years * frequency[site], totals(site, 1.0, frequency.size)
    across, up = (totals(site, part(angle), frequency.size) for part in (np.cos, np.sin))
    regular = (days > 1) & (frequency > 0) & (np.hypot(across, up) >= _REGULAR * days)
    return np.arctan2(up, across) / (2 * np.pi * np.where(regular, frequency, np.nan))


def one_frequency(inspections: Floats, weights: Floats) -> float:
    """The frequency that costs about as much life as these do between them, over a range of usual CRTs."""
    if np.ptp(inspections) == 0:
        return float(inspections[0])
    tried, crts = np.geomspace(0.01, 1, 200) * inspections.max(), [Crt(months) for months in _USUAL_CRTS]
    on_record = sum(np.average(crt.lost(inspections), weights=weights) for crt in crts)
    return float(np.interp(on_record, np.sum([crt.lost(tried) for crt in crts], axis=0), tried))
