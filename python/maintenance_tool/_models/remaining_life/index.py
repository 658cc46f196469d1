"""One health index from all the readings: about 0 when new and 1 at failure."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._models.proportional_hazards.histories import Lives, Readings, firsts, read_at_failure

ENTRIES = 16
_SPANS = np.linspace(0, 1, ENTRIES + 1) ** 1.7  # of a history, counted back from its last reading
# Lives differ in their level from the start, which the curves allow for. So such differences count less than changes.
_BETWEEN_LIVES = 1 / 3
_FAR_OUT = 30  # times the range of most values


@dataclass(frozen=True)
class Series:
    """Rows of readings in order of life and age. A blank holds its column's last value, and is NaN before the first."""

    life: Ints
    age: Floats
    values: Floats

    def of(self, lives: Bools) -> Series:
        """The rows of the marked lives."""
        rows = lives[self.life]
        return Series(self.life[rows], self.age[rows], self.values[rows])

    def span(self, life: Ints, age: Floats) -> tuple[Ints, Ints]:
        """The first row of each life, and the row after the last that had been read by that age."""
        # Complex numbers sort by their real part, then by their imaginary one.
        return np.searchsorted(self.life, life), np.searchsorted(self.life + 1j * self.age, life + 1j * age, "right")


def series_of(lives: Lives, readings: Readings, wanted: Bools) -> Series:
    """The readings of the wanted lives, without any taken at the failure itself."""
    used = wanted[readings.life] & ~read_at_failure(lives, readings)
    life, age = readings.life[used], readings.age[used]
    values, read = np.empty((len(life), len(readings.columns))), np.zeros(len(life), dtype=bool)
    for at, column in enumerate(readings.columns):
        column = column[used]
        given = ~np.isnan(column)
        values[:, at] = column[np.maximum.accumulate(np.where(given | firsts(life), np.arange(len(life)), 0))]
        read |= given
    life, age, values = life[read], age[read], values[read]
    last_of_its_age = np.roll(firsts(life) | (age != np.roll(age, 1)), -1)
    return Series(life[last_of_its_age], age[last_of_its_age], values[last_of_its_age])


@dataclass(frozen=True)
class Scales:
    """How each column is taken: a value that is not yet read is the usual first one, and a wild one is reined in."""

    usual_first: Floats
    low: Floats
    high: Floats
    logarithmic: Bools  # where the noise grows in step with the reading

    def __call__(self, values: Floats) -> Floats:
        """The values as the index weighs them."""
        values = np.where(np.isnan(values), self.usual_first, values).clip(self.low, self.high)
        return np.log(values, out=values, where=self.logarithmic)

    def are_wild(self, values: Floats) -> Bools:
        """Marks the values that are reined in."""
        return (values < self.low) | (values > self.high)


def _scale(life: Ints, column: Floats) -> tuple[float, float, float, bool]:
    """One column's entries in `Scales`."""
    life, column = life[~np.isnan(column)], column[~np.isnan(column)]
    if not len(column):
        return 0.0, 0.0, 0.0, False
    first, ordered, (least, most) = firsts(life), np.sort(column), np.quantile(column, [0.05, 0.95])
    if most > least:  # stand-ins such as 9999 may be too many to pass as the odd wild value
        ordered = ordered[np.abs(ordered - (least + most) / 2) < _FAR_OUT * (most - least)]
    usual, wild = float(np.median(column[first])), max(len(ordered) // 200, 1) if len(ordered) > 20 else 0
    low, high = ordered[wild], ordered[-1 - wild]
    if low > 0 and not first.all():
        # Box and Cox's comparison, on the steps from one reading to the next.
        kept = column.clip(low, high)
        plain, relative = (np.abs(np.diff(each))[~first[1:]].mean() for each in (kept, np.log(kept)))
        if relative * np.exp(np.log(kept).mean()) < 0.85 * plain:
            return usual, low / 3, high * 3, True
    return usual, low - (high - low) / 2, high + (high - low) / 2, False


@dataclass(frozen=True)
class HealthIndex:
    """A weighted sum of the readings."""

    scales: Scales
    weights: Floats
    offset: float
    shares: Floats  # each column's part in the rise from new to failed

    def __call__(self, values: Floats) -> Floats:
        """The index of each row."""
        return self.scales(values) @ self.weights + self.offset


def fit_index(series: Series, wear: Floats) -> HealthIndex:
    """The weights that follow this wear best, by least squares, with each life counting alike."""
    life = np.cumsum(firsts(series.life)) - 1
    counts = np.bincount(life)
    scales = Scales(*map(np.array, zip(*(_scale(life, column) for column in series.values.T), strict=True)))
    table, weight = np.c_[scales(series.values), wear], 1 / counts[life] / len(counts)
    centre = weight @ table
    table -= centre
    spread = np.sqrt(weight @ table[:, :-1] ** 2)
    spread[spread <= 1e-12 * np.abs(centre[:-1])] = np.inf
    table[:, :-1] /= spread
    own = np.add.reduceat(table, np.flatnonzero(firsts(life))) / counts[:, None]
    products = (table.T * weight) @ table - (1 - _BETWEEN_LIVES) * own.T @ own / len(counts)
    weights = np.linalg.solve(products[:-1, :-1] + 1e-9 * np.eye(len(spread)), products[:-1, -1])
    rises = weights * products[:-1, -1]
    explained = max(rises.sum(), 1e-3 * products[-1, -1], 1e-12)
    weights *= products[-1, -1] / explained / spread  # least squares alone would fall short of 1 at failure
    return HealthIndex(scales, weights, float(centre[-1] - centre[:-1] @ weights), rises / explained)


@dataclass(frozen=True)
class Histories:
    """A column for each history: the mean age and index of runs of readings, which get shorter towards the last."""

    age: Floats
    level: Floats
    count: Floats

    @property
    def entries(self) -> Floats:
        """How many runs of each history hold a reading."""
        return (self.count > 0).sum(axis=0)

    @property
    def latest(self) -> Floats:
        """The mean index over the last few readings; NaN with none."""
        count = self.count[-2:].sum(axis=0)
        return (self.level * self.count)[-2:].sum(axis=0) / np.where(count > 0, count, np.nan)

    def part(self, chosen: slice | Bools | Ints) -> Histories:
        """Some of the histories."""
        return Histories(self.age[:, chosen], self.level[:, chosen], self.count[:, chosen])


def histories(series: Series, level: Floats, life: Ints, age: Floats) -> Histories:
    """What had been read of each of these lives by that age."""
    first, after = series.span(life, age)
    size = after - first
    back = np.minimum(np.maximum(np.round(_SPANS[:, None] * size), np.arange(ENTRIES + 1)[:, None]), size)
    edges = (after - back.astype(np.int64))[::-1]
    count = np.diff(edges, axis=0).astype(float)
    ages, levels = (np.diff(np.r_[0, np.cumsum(each)][edges], axis=0) for each in (series.age, level))
    return Histories(np.clip(ages / np.maximum(count, 1), 0, age), levels / np.maximum(count, 1), count)
