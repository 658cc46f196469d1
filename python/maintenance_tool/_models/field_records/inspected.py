"""The renewals that a natural life gives at sites with visits, by the quote's exact method.

That method has its visits on fixed days, and a site has its own. So the renewals that visits add are averaged over one
round of visits. Where a site's dates are known, what they move from one cell to the next is given apart.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._lifetimes.distributions import Weibull
from maintenance_tool._models.field_records.counts import Counts
from maintenance_tool._models.field_records.surface import weibull_renewals
from maintenance_tool._models.field_records.visits import Crt, Visits
from maintenance_tool._models.inspection.calendar import Calendar
from maintenance_tool._models.inspection.exact import Exact, Routine
from maintenance_tool._models.inspection.parts import FOUND, Parts

_TICKS = 8  # in a round of visits
_POINTS = 120  # on a curve
_HOURS_APART = 1.25  # sites' hours a year are interpolated between values in this ratio
_MOST_FREQUENCIES, _FREQUENCIES_APART = 8, 1.15  # where there are more, they are rounded to steps of this ratio
_SETTLED = 25  # mean lives, after which renewals come at a steady rate
_MOST_CELLS = 20e6  # of a lattice: about a second
_FLOOR = 1e-3  # of a cell's renewals without visits


class Expected(NamedTuple):
    """Renewals by cell. The first two have a row for each life, and the others are for the first life."""

    unvisited: Floats
    renewals: Floats  # for visits on any dates
    moved: Floats  # into each cell, by the dates on record
    found: Floats  # on visits, on those dates

    @property
    def on_dates(self) -> Floats:
        """The first life's renewals, with visits on the dates on record."""
        return np.maximum(self.renewals[0] + self.moved, 0.0)


def expected_renewals(counts: Counts, visits: Visits, crt: Crt, lives: Floats) -> Expected:
    """`lives` has a row of ln(shape) and ln(scale) for each of a few lives that are much alike."""
    ages = np.array([counts.start, counts.end])
    curve = weibull_renewals(lives[:, :1, None], lives[:, 1:, None], ages)
    added, (found, moved) = np.zeros_like(curve), np.zeros((2, *ages.shape))
    for frequency, cells in _by_frequency(visits.inspections[counts.site] * (crt.months > 0)):
        site, own = counts.site[cells], ages[:, cells]
        hours, inspections = visits.hours_per_year[site], visits.inspections[site]
        curves = _Curves(lives, crt, frequency, hours, own[1])
        added[..., cells], found[:, cells] = curves.added(own), curves.found(own)

        gap = hours / inspections
        around = np.maximum(own + gap * np.array([-0.5, 0.5])[:, None, None], 0.0)
        in_round = np.diff(weibull_renewals(lives[0, 0], lives[0, 1], around) + curves.added(around)[0], axis=0)[0]
        ahead = np.nan_to_num(crt.ahead(frequency, (own - visits.visit_age[site]) / gap % 1)) * in_round * (own > 0)
        moved[:, cells] = ahead[0]
        found[:, cells] += ahead[1]

    def in_cells(cumulative: Floats) -> Floats:
        return counts.positions * (cumulative[..., 1, :] - cumulative[..., 0, :])

    unvisited = np.maximum(in_cells(curve), 1e-300)
    return Expected(
        unvisited, np.maximum(in_cells(curve + added), _FLOOR * unvisited), in_cells(moved), in_cells(found)
    )


def _by_frequency(inspections: Floats) -> Iterator[tuple[float, Ints]]:
    """The cells with visits, in groups."""
    visited = np.flatnonzero(inspections > 0)
    values = inspections[visited]
    if np.unique(values).size > _MOST_FREQUENCIES:
        values = np.round(np.log(values) / math.log(_FREQUENCIES_APART))
    for value in np.unique(values):
        cells = visited[values == value]
        yield float(np.round(1 / np.mean(1 / inspections[cells]), 9)), cells


class _Curves:
    """Renewals per position against machine age, for cells with one frequency. Ages come with the cells last."""

    def __init__(self, lives: Floats, crt: Crt, frequency: float, hours: Floats, oldest: Floats) -> None:
        steps = math.ceil(math.log(hours.max() / hours.min()) / math.log(_HOURS_APART) - 1e-9)
        nodes = np.geomspace(hours.min(), hours.max(), steps + 1)
        place = np.interp(hours, nodes, np.arange(steps + 1))
        used, node = np.unique([np.floor(place), np.ceil(place)], return_inverse=True)
        self._node, self._share = node.reshape(2, -1), np.array([1 - place % 1, place % 1])
        self._hours = nodes[used.astype(int)]

        mean_life = np.exp(lives[0, 1]) * special.gamma(1 + np.exp(-lives[0, 0]))
        years = min(np.max(oldest / self._hours[self._node[0]]), _SETTLED * mean_life / self._hours[0])
        tick = 1 / frequency / _TICKS
        ticks = np.linspace(0, 1, _POINTS) ** 1.5 * (years / tick + 2 * _TICKS)
        ticks = np.unique(np.maximum(np.round(ticks), _TICKS // 2))
        times, at = np.unique((ticks[:, None] + np.arange(_TICKS) - (_TICKS - 1) / 2) * tick, return_inverse=True)

        events = _counted(lives, self._hours, crt, frequency, times)
        unvisited = weibull_renewals(lives[:, :1, None], lives[:, 1:, None], self._hours[:, None] * times)
        self._years = np.append(0.0, ticks * tick)
        self._added, self._found = (
            np.insert(each[..., at.reshape(-1, _TICKS)].mean(axis=-1), 0, 0.0, axis=-1)
            for each in (events.sum(axis=0) - unvisited, events[FOUND, 0])
        )

    def added(self, ages: Floats) -> Floats:
        """For each life, the renewals beyond those that it would have without visits."""
        return self._read(self._added, ages)

    def found(self, ages: Floats) -> Floats:
        """For the first life, the renewals on visits."""
        return self._read(self._found, ages)

    def _read(self, curves: Floats, ages: Floats) -> Floats:
        """Beyond its end, a curve goes on as in its later half."""
        known, middle = self._years, self._years.size // 2
        slope = (curves[..., -1] - curves[..., middle]) / (known[-1] - known[middle])
        sides = []
        for node, share in zip(self._node, self._share, strict=True):
            years = ages / self._hours[node]
            node = np.broadcast_to(node, years.shape)
            place = np.interp(years, known, np.arange(known.size))
            left = np.minimum(place.astype(int), known.size - 2)
            below, above = curves[..., node, left], curves[..., node, left + 1]
            beyond = np.maximum(years - known[-1], 0.0) * slope[..., node]
            sides.append(share * (below + (place - left) * (above - below) + beyond))
        return sides[0] + sides[1]


def _counted(lives: Floats, hours: Floats, crt: Crt, frequency: float, times: Floats) -> Floats:
    """Events so far, by kind, life, hours a year and time. All share a lattice, to keep differences smooth."""
    parts = Parts.of(
        [Weibull(*np.exp(life)) for life in lives for _ in hours],
        positions=np.array(1.0),
        hours_per_year=np.tile(hours, len(lives)),
        crt_months=np.array(crt.months),
        crt_distribution=np.array(crt.distribution),
        crt_variation=np.array(crt.variation),
        detection=np.array(crt.detection),
    )
    exact = Exact(parts, times[-1])
    if (
        exact.cells(frequency).max() * len(parts) > _MOST_CELLS
        or not exact.resolves(np.arange(len(parts)), np.array(1 / frequency)).all()
    ):
        raise NoAnswerError("too many parts fail early, against the time between visits, to count what visits do")
    routine = Routine(parts, Calendar.of(frequency, times[-1]), 1, float(exact.spacing.min()), False, None)
    events = routine.events(np.zeros(0), np.append(0.0, times))
    return np.cumsum(events, axis=-1).reshape(len(events), len(lives), hours.size, -1)
