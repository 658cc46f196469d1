"""Life data: what is known of each unit's age at failure."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from maintenance_tool._arrays import Bools, Floats
from maintenance_tool._errors import InputError, NoAnswerError


@dataclass(frozen=True)
class LifeData:
    """Rows of units. Build it with `life_data`, which checks it. A column that no row uses is None."""

    ages: Floats
    failed: Bools
    given_counts: Floats | None = None
    given_entries: Floats | None = None
    given_last_good: Floats | None = None

    @cached_property
    def counts(self) -> Floats:
        """The units that each row stands for."""
        return np.ones_like(self.ages) if self.given_counts is None else self.given_counts

    @cached_property
    def entries(self) -> Floats:
        """The age from which a failure would have been recorded."""
        return np.zeros_like(self.ages) if self.given_entries is None else self.given_entries

    @property
    def last_good(self) -> Floats:
        """The age that a unit is known to have reached. It is below `ages` for a failure between inspections."""
        return self.ages if self.given_last_good is None else self.given_last_good

    @cached_property
    def between(self) -> Bools:
        """The failures that are known only between two ages."""
        return self.last_good < self.ages

    @property
    def exact(self) -> Bools:
        """The failures at a known age."""
        return self.failed & ~self.between

    @property
    def failures(self) -> float:
        """How many units failed."""
        return float(np.count_nonzero(self.failed) if self.given_counts is None else self.given_counts @ self.failed)

    @property
    def running(self) -> float:
        """How many units had not failed."""
        return float(self.counts.sum()) - self.failures


def life_data(
    ages: ArrayLike,
    failed: ArrayLike,
    counts: ArrayLike | None = None,
    entry_ages: ArrayLike | None = None,
    last_good_ages: ArrayLike | None = None,
) -> LifeData:
    """A checked copy of the columns, without rows that count no units. A last good age of NaN means none."""
    age = _column("ages", ages)
    if not (age[age.argmin()] > 0 and age[age.argmax()] < np.inf):  # these find a NaN too, and sooner than min
        _refuse("ages", age, ~(np.isfinite(age) & (age > 0)), "a number above zero")
    flags = _flags(failed, len(age))
    count = entry = last_good = None
    if counts is not None:
        count = _column("counts", counts, len(age))
        _refuse("counts", count, ~(np.isfinite(count) & (count >= 0)), "zero or more")
    if entry_ages is not None:
        entry = _column("entry_ages", entry_ages, len(age))
        _refuse("entry_ages", entry, ~((entry >= 0) & (entry < age)), "at least zero and below the unit's age")
    if last_good_ages is not None:
        last_good = _column("last_good_ages", last_good_ages, len(age))
        last_good = np.where(np.isnan(last_good), age, last_good)
        outside = (last_good < (0 if entry is None else entry)) | (last_good > age)
        _refuse("last_good_ages", last_good, outside, "between the unit's entry age and its age")
        _refuse("last_good_ages", last_good, ~flags & (last_good < age), "NaN for a unit that has not failed")
    if count is not None and not count.all():
        if not count.any():
            raise InputError("Every count is zero, so there are no units to fit.")
        return life_data(*(None if each is None else each[count > 0] for each in (age, flags, count, entry, last_good)))  # type: ignore[arg-type]
    return LifeData(
        age,
        flags,
        count,
        entry if entry is not None and entry.any() else None,
        last_good if last_good is not None and (last_good < age).any() else None,
    )


def _column(name: str, values: ArrayLike, size: int | None = None) -> Floats:
    try:
        if np.asarray(values).dtype.kind in "mMc":
            raise TypeError
        column = np.array(values, dtype=float)
    except (TypeError, ValueError):
        remedy = "True or 1 for a failure, and False or 0 for a running unit" if name == "failed" else "plain numbers"
        raise InputError(f"{name} must hold {remedy}.") from None
    if column.ndim != 1 or not column.size:
        raise InputError(f"{name} must be a flat list with one value for each unit, and at least one.")
    if size not in (None, len(column)):
        raise InputError(f"{name} has {len(column):,} values but ages has {size:,}. Give one for each age.")
    return column


def _flags(failed: ArrayLike, size: int) -> Bools:
    if isinstance(failed, np.ndarray) and failed.dtype == bool and failed.shape == (size,):
        return np.array(failed)
    values = _column("failed", failed, size)
    flags = values == 1
    _refuse("failed", values, values != flags, "True or 1 for a failure, or False or 0 for a running unit")
    return flags


def _refuse(name: str, values: Floats, bad: Bools, wanted: str) -> None:
    if bad.any():
        at = int(bad.argmax())
        raise InputError(f"{name}[{at}] is {values[at]:g}. It must be {wanted}.")


def beyond(data: LifeData, age: float) -> LifeData:
    """The data without early failures: as if each unit had been watched only from this age.

    The time that survivors spent below the age goes too. To keep it would count their luck but not the others' loss.
    """
    kept = data.ages > age
    if not kept.any():
        raise NoAnswerError(f"No unit is older than {age:,.6g}, the age up to which failures are left out. Lower it.")
    entries = np.maximum(data.entries[kept], age)
    return life_data(data.ages[kept], data.failed[kept], data.counts[kept], entries, data.last_good[kept])


def suspended_up_to(data: LifeData, age: float) -> LifeData:
    """The data with early failures counted as units taken out unworn, which is how a ranking leaves them out."""
    return replace(data, failed=data.failed & (data.ages > age))


WEIBAYES_OFFER = "If you know the Weibull shape from similar parts, give it as known_shape (the Weibayes method)."


def require_spread(data: LifeData) -> None:
    """Raise NoAnswerError unless the data can tell how widely lives vary."""
    first = data.failed.argmax()
    if not data.failed[first]:
        raise NoAnswerError(f"No unit has failed, so the data cannot show when failures come. {WEIBAYES_OFFER}")
    # Most data are cleared by the first failure alone, which saves a pass over them.
    reached = data.last_good[data.last_good.argmax()]
    if data.ages[first] < reached or data.ages[data.failed].min() < reached:
        return
    if data.given_last_good is not None:
        cause = "All the failures may have come at one age, which no unit is known to have passed"
    elif data.failures == 1:
        cause = "The only failure is also the longest age"
    else:
        cause = "All the failures are at one age, and no unit is older"
    raise NoAnswerError(f"{cause}, so the data cannot show how widely lives vary. {WEIBAYES_OFFER}")


def totals(values: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """The distinct values in order, and the sum of the counts of each."""
    distinct, at = np.unique(values, return_inverse=True)
    return distinct, np.bincount(at, counts, len(distinct)).astype(float)


def inspection_gaps(data: LifeData) -> tuple[Floats, Floats, Floats]:
    """Each distinct pair of ages between which units failed, and how many did."""
    pairs = data.last_good[data.between] + 1j * data.ages[data.between]  # complex numbers sort as pairs
    distinct, counts = totals(pairs, data.counts[data.between])
    return distinct.real, distinct.imag, counts
