"""One component's changes, day by day at each site: for following the age of its parts, and for spotting a calendar."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from maintenance_tool._analyses.field.orders import FATE, Record
from maintenance_tool._analyses.field.sites import day_numbers
from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._models.field_records.counts import totals
from maintenance_tool._models.field_records.paired import Lives, follow
from maintenance_tool._models.field_records.screening import combined, usual_gap
from maintenance_tool._models.field_records.visits import Crt, Visits

_NEGLIGIBLE = 0.03  # so small a share of changes by the calendar leaves the ages much as they were
_SMALL = 0.15  # up to this share, the counts by machine age are better than following a few of the parts


@dataclass(frozen=True)
class Changes:
    """An element for each site and day on which parts were changed, in that order. `site` indexes the part's rows."""

    site: Ints
    day: Ints
    age: Floats  # of the machine
    positions: Floats
    worn: Floats
    planned: Floats  # of the worn
    called_out: Floats  # of the worn
    by_calendar: Floats

    @property
    def unworn_share(self) -> float:
        """The share of the parts that were changed unworn."""
        return float(self.by_calendar.sum() / ((self.worn + self.by_calendar).sum() or 1))

    @property
    def reset_ages(self) -> bool:
        """Whether so many parts were changed unworn that a machine's age no longer tells theirs."""
        return self.unworn_share > _NEGLIGIBLE

    @property
    def excess(self) -> float:
        """The worn parts beyond the number that their site holds."""
        return float(np.maximum(self.worn - self.positions, 0).sum())

    def hidden_calendar(self) -> str:
        """The interval at which all positions are changed without a call-out, if they keep to one."""
        whole = self.worn - self.called_out >= self.positions
        for clock, unit in ((self.age, "operating hours"), (self.day.astype(float), "days")):
            if gap := usual_gap(self.site, clock, whole):
                return f"{float(f'{gap:.3g}'):,.10g} {unit}"
        return ""


def changes_of(record: Record, rows: Ints, lines: Ints) -> Changes:
    """From a component's rows of the fleet, and its lines of wear and of changes by the calendar."""
    site, day, net = np.searchsorted(rows, record.row[lines]), record.lines.day[lines], record.net[lines]
    _, first, at = np.unique(combined(site, day - day.min(initial=0)), return_index=True, return_inverse=True)
    unworn, row = record.fate[lines] == FATE["by_calendar"], rows[site[first]]
    kinds = (~unworn, record.planned[lines] & ~unworn, record.called_out[lines], unworn)
    return Changes(
        site[first], day[first], record.fleet.age(row, day[first] + 0.5), record.fleet.positions[row],
        *(totals(at, net * kind, first.size) for kind in kinds),
    )  # fmt: skip


@dataclass(frozen=True)
class Followed:
    """The parts' own lives, as the orders show them."""

    lives: Lives
    natural: Callable[[Visits, Crt], Lives]  # the same, with what visits took restored


def lives_of(record: Record, rows: Ints, changes: Changes) -> Followed | None:
    """None where the counts by machine age serve better."""
    from_orders = record.fleet.from_orders
    if not (from_orders or changes.reset_ages):
        return None
    lives = _followed(record, rows, changes)
    if not from_orders and changes.unworn_share < _SMALL and lives.failures.sum() < changes.worn.sum() / 2:
        return None
    return Followed(lives, partial(_followed, record, rows, changes))


def _followed(
    record: Record, rows: Ints, changes: Changes, visits: Visits | None = None, crt: Crt | None = None
) -> Lives:
    """Follow each site's parts. Their ages are known from the start only where the window saw them new."""
    fleet, sites = record.fleet, []
    seen_new = fleet.born[rows] >= day_numbers(record.inputs["window_start"])
    new = fleet.hours_a_day[rows] * 0.5 * fleet.from_orders  # a change counts at noon
    start, end = fleet.watch(rows)
    start = np.maximum(np.maximum(start, fleet.age(rows, record.failures_from)), record.inputs["early_age"])
    bounds = np.searchsorted(changes.site, np.arange(rows.size + 1))
    losses = visits.losses(crt) if visits and crt else [None] * rows.size
    told = changes.planned + changes.called_out
    found = changes.planned / np.where(told > 0, told, np.nan)
    for site, row in enumerate(rows):
        own = slice(bounds[site], bounds[site + 1])
        sites.append(
            follow(
                fleet.positions[row], changes.age[own], changes.worn[own], changes.by_calendar[own],
                new[site] if seen_new[site] else None, start[site], end[site],
                losses[site], found[own],
            )
        )  # fmt: skip
    return Lives.of(sites)
