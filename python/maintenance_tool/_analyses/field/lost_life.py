"""Whether visits cut a component's life short, and with which CRT that is undone."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from maintenance_tool._analyses.field.given_crts import RECORD, GivenCrt
from maintenance_tool._arrays import Floats
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._models.field_records.call_outs import ImpliedCrt, implied_crt
from maintenance_tool._models.field_records.counts import Counts, totals
from maintenance_tool._models.field_records.inspected import Expected
from maintenance_tool._models.field_records.natural import NaturalFit, Revision
from maintenance_tool._models.field_records.visits import Crt, Visits, one_frequency

_TELLING = 0.8  # the call-out ratio counts if so many worn parts have a kind of visit
_FEW = 0.1  # sites with no more of the worn parts may take the usual visits for their own
_MOST_CAUGHT, _ENOUGH = 0.9, 0.2  # a ratio settles a CRT if sites that catch no more have so many of the worn parts
_NEARLY_ALL = 0.97
_NEGLIGIBLE = 0.005  # of a life
_AGREES = 0.01  # in the share caught, beyond its interval
_CONTRADICTS = 0.05  # a smaller gap in the share caught is within what the model itself leaves out

Trial = Callable[[Visits, Crt, Revision | None], NaturalFit]


class Unknown(Enum):
    """Why a life stays the one between replacements."""

    VISITS = auto()
    KINDS = auto()  # no CRT is given, and the orders do not tell planned work from call-outs
    LOWER_LIMIT = auto()  # visits caught nearly all, and no CRT is given that agrees
    LIFE = auto()  # no natural life fits


@dataclass(frozen=True)
class Evidence:
    """What the record says of one component's visits. Each array has an element for each of its sites."""

    counts: Counts
    visits: Visits  # the inspections are NaN where unknown
    worn: Floats
    planned: Floats
    called_out: Floats
    confidence: float

    @property
    def tells_kinds(self) -> bool:
        """Whether the call-out ratio speaks for the worn parts."""
        return bool(self.planned.sum() + self.called_out.sum() >= _TELLING * self.worn.sum())

    def implied(self, findable: float = 1.0) -> ImpliedCrt | None:
        """The fixed CRT that the call-out ratio implies."""
        return implied_crt(self.planned, self.called_out, self.visits.inspections, self.confidence, findable)

    def findable(self, crt: Crt, expected: Expected) -> float:
        """The share that visits catch by the exact method, over that by the formula. It is below 1 where parts fail
        before their first visit."""
        inspections = self.visits.inspections
        found, used = (totals(self.counts.site, each, inspections.size) for each in (expected.found, expected.on_dates))
        visited = inspections > 0
        by_formula = crt.caught(inspections[visited]) @ used[visited]
        return float(found[visited].sum() / by_formula) if by_formula > 0 and found[visited].sum() > 0 else 1.0


@dataclass(frozen=True)
class LostLife:
    """What became of the life that visits took. With neither a `crt` nor `unknown`, they took none to speak of."""

    visits: Visits
    crt: Crt | None = None  # with which it was restored
    source: str = ""
    unknown: Unknown | None = None
    why_no_life: str = ""
    findable: float = 1.0
    filled: int = 0  # sites that took the usual visits for their own

    def hours(self, worn: Floats) -> float:
        """The mean operating hours that were restored to a part, given each site's worn parts."""
        return float(np.average(self.visits.lost_hours(self.crt), weights=worn)) if self.crt else 0.0

    def record_inspections(self, worn: Floats) -> float | None:
        """One frequency that stands for the sites'; None if theirs are not known."""
        return None if self.unknown is Unknown.VISITS else float(one_frequency(self.visits.inspections, worn))


def predicted_share(crt: Crt, implied: ImpliedCrt) -> float:
    """The share of the worn parts that visits would catch with this CRT, at the sites on record."""
    return min(float(crt.caught(implied.inspections) @ implied.weights) * implied.findable, 1.0)


def _agrees(crt: Crt, implied: ImpliedCrt, slack: float) -> bool:
    low, high = implied.caught_interval
    return low - slack <= predicted_share(crt, implied) <= high + slack


def contradicts(implied: ImpliedCrt, crt: Crt) -> bool:
    """Whether what visits caught is beyond chance for this CRT, and far enough from it to matter."""
    return not _agrees(crt, implied, 1e-9) and abs(predicted_share(crt, implied) - implied.caught) > _CONTRADICTS


def find_lost_life(
    evidence: Evidence, given: GivenCrt | None, mean_life: float, trial: Trial | None
) -> tuple[LostLife, NaturalFit | None]:
    """The decision, and the natural fit if it took one. `trial` makes that fit, where the record allows any."""
    visits, filled = _with_usual_visits(evidence)
    if _nothing_lost(evidence, visits, given, mean_life):
        return LostLife(visits), None
    if np.isnan(visits.inspections).any():
        return LostLife(visits, unknown=Unknown.VISITS), None
    lost = LostLife(visits, filled=filled)
    if not (given or evidence.tells_kinds and evidence.implied()):
        return replace(lost, unknown=Unknown.KINDS), None
    try:
        if trial is None:
            raise NoAnswerError("the direct method, which allows for them, finds no life")
        return _restored(evidence, given, lost, trial)
    except NoAnswerError as error:
        return replace(lost, unknown=Unknown.LIFE, why_no_life=str(error)), None


def _with_usual_visits(evidence: Evidence) -> tuple[Visits, int]:
    """A site whose parts were mostly replaced on visits had some, whatever the Sites table says."""
    inspections = evidence.visits.inspections
    unknown = np.isnan(inspections) | ((inspections == 0) & (evidence.planned > evidence.called_out))
    few = not unknown.all() and evidence.worn[unknown].sum() <= _FEW * evidence.worn.sum()
    usual = np.quantile(inspections[~unknown], 0.5, method="lower") if few else np.nan
    return replace(evidence.visits, inspections=np.where(unknown, usual, inspections)), int(few * unknown.sum())


def _nothing_lost(evidence: Evidence, visits: Visits, given: GivenCrt | None, mean_life: float) -> bool:
    if not visits.inspections.any():
        return True
    if not evidence.tells_kinds:
        return bool(given and not given.crt.shows)
    caught = evidence.planned.sum() / (evidence.planned.sum() + evidence.called_out.sum())
    if not caught or not np.isnan(visits.inspections).any():
        return not caught
    at_most = caught**2 / max(1 - caught, 1e-9) * visits.hours_per_year.max()  # yearly visits, and a CRT that varies
    return bool(at_most < _NEGLIGIBLE * min(mean_life, evidence.counts.end.max()))


def _restored(
    evidence: Evidence, given: GivenCrt | None, lost: LostLife, trial: Trial
) -> tuple[LostLife, NaturalFit | None]:
    """A given CRT stands unless the call-out ratio speaks against it."""
    implied = evidence.implied() if evidence.tells_kinds else None
    by_given: tuple[LostLife, NaturalFit | None] | None = None
    if given and (implied is None or not _plainly_wrong(given.crt, implied)):
        natural = trial(lost.visits, given.crt, None)
        findable = evidence.findable(natural.crt, natural.expected)
        by_given = replace(lost, crt=given.crt, source=given.source, findable=findable), natural
        implied = implied and evidence.implied(findable)
        if implied is None or _agrees(given.crt, implied, _AGREES):
            return by_given
        if contradicts(implied, given.crt):
            by_given = None
    assert implied

    def fitting(crt: Crt, findable: float) -> Crt:
        return crt.catching(min(implied.caught / findable, _NEARLY_ALL), implied.inspections, implied.weights)

    kind = given.crt if given and given.crt.detection else Crt(math.nan)
    natural = trial(
        lost.visits, fitting(kind, implied.findable), lambda crt, counted: fitting(crt, evidence.findable(crt, counted))
    )
    lost = replace(lost, findable=evidence.findable(natural.crt, natural.expected))
    if _settles(natural.crt, evidence.implied(lost.findable)):
        return replace(lost, crt=natural.crt, source=RECORD), natural
    return by_given or (replace(lost, unknown=Unknown.LOWER_LIMIT), None)


def _plainly_wrong(crt: Crt, implied: ImpliedCrt) -> bool:
    """Whether no allowance for early failures could square a CRT with the record, so that it is not worth a fit."""
    low, high = implied.caught_interval
    return not low / 2 <= predicted_share(crt, implied) <= high * 2


def _settles(crt: Crt, implied: ImpliedCrt | None) -> bool:
    """Once visits catch nearly all, any longer CRT gives the same ratio."""
    if implied is None or not math.isfinite(implied.interval[1]) or implied.caught / implied.findable >= _NEARLY_ALL:
        return False
    return bool(implied.weights[crt.caught(implied.inspections) <= _MOST_CAUGHT].sum() >= _ENOUGH)
