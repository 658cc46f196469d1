"""Lives and their readings, aligned into spells in which the covariates hold.

A reading holds until the next one of its covariate, so no spell is explained by a value from after it. The one
exception is the short time before a life's first reading, which is marked as not `known`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints

_HELD_BACK_GAPS = 2


@dataclass(frozen=True)
class Lives:
    """One entry for each life, in order of unit and then of time. `end` is the present age of a running life."""

    unit: Ints
    entry: Floats
    end: Floats
    failed: Bools
    running: Bools

    def __len__(self) -> int:
        return len(self.end)


@dataclass(frozen=True)
class Readings:
    """Readings in order of life and age, with an array for each covariate and NaN where it was not read."""

    life: Ints
    age: Floats
    columns: Sequence[Floats]
    until: Floats | None = None  # for ready spells: the age at which each stops

    def only(self, columns: Sequence[int]) -> Readings:
        """The readings of these covariates."""
        return Readings(self.life, self.age, [self.columns[at] for at in columns], self.until)


@dataclass(frozen=True)
class Spells:
    """Spells in order of life and age. A running life that has just been read ends in one of no length."""

    life: Ints
    start: Floats
    stop: Floats
    failed: Bools
    covariates: Floats
    known: Bools  # every covariate had been read by the start

    def where(self, chosen: Bools) -> Spells:
        """Some of the spells."""
        return Spells(*(getattr(self, each.name)[chosen] for each in fields(self)))


@dataclass(frozen=True)
class Alignment:
    """The spells, and what had to be decided to get them. Each mask has an entry for each life."""

    spells: Spells
    late: Bools  # counts only from its first reading, which came long after its start
    unread: Bools  # lacks a covariate, and so counts only until a first reading is usually taken
    end_ignored: Bools  # had a reading at its very end, which was set aside
    end_held: Bools  # had no reading but the one at its very end, which stands for the whole life


def firsts(groups: Ints) -> Bools:
    """Marks the first of each run of equal values."""
    return np.r_[True, groups[1:] != groups[:-1]][: len(groups)]


def lasts(groups: Ints) -> Bools:
    """Marks the last of each run of equal values."""
    return np.roll(firsts(groups), -1)


def sums_before(groups: Ints, values: Floats) -> Floats:
    """The sum of the earlier values in each one's run."""
    totals, first = np.cumsum(values) - values, firsts(groups)
    return totals - totals[first][np.cumsum(first) - 1]


def usual_gap(life: Ints, age: Floats) -> float:
    """The median step in age between the readings of a life; infinite where no life has two."""
    gaps = np.diff(age)[life[1:] == life[:-1]]
    return float(np.median(gaps[gaps > 0])) if (gaps > 0).any() else np.inf


@dataclass(frozen=True)
class _Covariate:
    """How one covariate covers the lives."""

    used: Bools  # for each reading
    first_age: Floats  # the others are for each life
    first_value: Floats
    begin: Floats
    finish: Floats
    end_ignored: Bools
    end_held: Bools


def _cover(lives: Lives, readings: Readings, values: Floats) -> _Covariate:
    read = ~np.isnan(values)
    counts = np.bincount(readings.life[read], minlength=len(lives))
    read_once = 2 * (counts == 1).sum() > (counts > 0).sum()  # a trait of the life rather than a series
    # A reading at the very end would be paired with the failure but with no running time, and so inflate its effect.
    at_end = read & (readings.age >= lives.end[readings.life]) & ~lives.running[readings.life]
    held = at_end & (counts[readings.life] == 1) & read_once
    used = read & (~at_end | held)
    life, age, first = readings.life[used], readings.age[used], firsts(readings.life[used])
    reach = np.inf if read_once else _HELD_BACK_GAPS * usual_gap(life, age)

    first_age = np.full(len(lives), np.inf)
    first_age[life[first]] = age[first]
    first_value = np.full(len(lives), np.median(values[used][first]) if first.any() else np.nan)
    first_value[life[first]] = values[used][first]
    in_time = first_age[first_age < lives.end]
    due = min(float(np.median(in_time)), reach) if len(in_time) else 0.0
    unread = np.isinf(first_age)
    return _Covariate(
        used, first_age, first_value,
        np.where(~unread & (first_age - lives.entry > reach), first_age, lives.entry),
        np.where(unread, np.minimum(due, lives.end), lives.end),
        *(np.bincount(readings.life[each], minlength=len(lives)) > 0 for each in (at_end & ~held, held)),
    )  # fmt: skip


def read_at_failure(lives: Lives, readings: Readings) -> Bools:
    """Marks the readings that came too late to give a warning. A life's only reading is a trait of it, and counts."""
    several = np.bincount(readings.life, minlength=len(lives)) > 1
    return (lives.failed & several)[readings.life] & (readings.age >= lives.end[readings.life])


def covered_share(lives: Lives, readings: Readings, column: int) -> float:
    """The share of all running time for which a covariate has a value."""
    cover = _cover(lives, readings, readings.columns[column])
    return float(np.maximum(cover.finish - cover.begin, 0).sum() / (lives.end - lives.entry).sum())


def align(lives: Lives, readings: Readings) -> Alignment:
    """Cut each life at its readings."""
    covers = [_cover(lives, readings, values) for values in readings.columns]
    nowhere = np.zeros(len(lives), dtype=bool)
    begin = np.max([lives.entry, *(cover.begin for cover in covers)], axis=0)
    finish = np.min([lives.end, *(cover.finish for cover in covers)], axis=0)
    known_from = np.max([lives.entry, *(cover.first_age for cover in covers)], axis=0)
    used = np.any([np.full(len(readings.age), readings.until is not None), *(cover.used for cover in covers)], axis=0)

    # Each life gets a cut where it begins to count, and one at each reading. `source` is the reading behind a cut.
    source = np.r_[np.full(len(lives), -1), np.flatnonzero(used)]
    life, age = np.r_[np.arange(len(lives)), readings.life[used]], np.r_[begin, readings.age[used]]
    order = np.lexsort((age, life))
    source, life, age = source[order], life[order], age[order]
    counts = (age >= begin[life]) & ((age < finish[life]) | ((age == lives.end[life]) & lives.running[life]))
    kept = counts & (lasts(life) | (age != np.roll(age, -1))) & (finish >= begin)[life]
    kept &= (age < finish[life]) | (finish == lives.end)[life]

    def latest(usable: Bools, values: Floats, otherwise: Floats) -> Floats:
        at = np.maximum.accumulate(np.where(np.r_[usable, False][source], source, -1))[kept]
        found = np.r_[readings.life, -1][at] == life[kept]
        return np.where(found, np.r_[values, np.nan][at], otherwise[life[kept]])

    covariates = np.empty((kept.sum(), len(covers)))
    for at, (cover, values) in enumerate(zip(covers, readings.columns, strict=True)):
        covariates[:, at] = latest(cover.used, values, cover.first_value)
    owner, start = life[kept], age[kept]
    stop = np.where(lasts(owner), finish[owner], np.roll(start, -1))
    if readings.until is not None:
        stop = np.minimum(stop, latest(used, readings.until, finish))
    failed = lives.failed[owner] & (stop == lives.end[owner])
    return Alignment(
        Spells(owner, start, stop, failed, covariates, start >= known_from[owner]),
        begin > lives.entry,
        finish < lives.end,
        np.any([nowhere, *(cover.end_ignored for cover in covers)], axis=0),
        np.any([nowhere, *(cover.end_held for cover in covers)], axis=0),
    )
