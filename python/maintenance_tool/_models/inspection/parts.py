"""How a site's components wear, and what a plan does to each. Nothing here knows of money."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from hashlib import blake2b
from typing import Any, Self

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._lifetimes.distributions import FAMILIES, Lifetime, parameters
from maintenance_tool._lifetimes.rates import Life, RenewalRate

# What the three methods count. The first four can befall any part:
FOUND = 0  # an inspection finds it damaged
MONITORED = 1  # a monitor reports it
FAILED = 2  # it fails, and stops the machine
SCHEDULED = 3  # a rule or an overhaul renews it
ALSO_FAILED = 4  # it had failed in a redundant group, and is replaced when that group stops
SPARE_FAILED = 5  # it fails in a redundant group that is repaired at once
GROUP_STOPPED = 6  # such repairs overlap, and stop the machine
GROUP_DOWN = 7  # the length of those stops, in repair times
PLAIN_KINDS, KINDS = 4, 8

_FAMILIES = tuple(FAMILIES.values())
RATE = len(_FAMILIES)  # in place of a family


def _for_all(value: float) -> Any:
    return field(default_factory=lambda: np.array(value))


def two_parameters(life: Lifetime) -> list[float]:
    """One part's parameters in the constructor's order. An exponential life gets a second that is never used."""
    return [*map(float, parameters(life).values()), 1.0][:2]


def of_family(family: type[Lifetime], first: Floats, second: Floats) -> Lifetime:
    """The lifetimes with these parameters."""
    return family(*(first, second)[: len(family._parameters)])


class Columns:
    """A frozen dataclass whose arrays have one element for each component. One value stands for all."""

    def __post_init__(self) -> None:
        arrays = self.arrays()
        size = np.broadcast_shapes(*(each.shape for each in arrays.values()))
        for name, value in arrays.items():
            if value.shape != size:
                object.__setattr__(self, name, np.broadcast_to(value, size))

    def arrays(self) -> dict[str, Any]:
        """The columns by name."""
        values = ((name, getattr(self, name)) for name in self.__dataclass_fields__)  # type: ignore[attr-defined]
        return {name: value for name, value in values if isinstance(value, np.ndarray)}

    def equals(self, other: Self) -> bool:
        """Whether every field is the same."""
        pairs = ((getattr(self, each.name), getattr(other, each.name)) for each in fields(self))  # type: ignore[arg-type]
        return all(np.array_equal(a, b) if isinstance(a, np.ndarray) else a == b for a, b in pairs)

    def take(self, rows: Ints | Bools) -> Self:
        """These components only."""
        some = object.__new__(type(self))  # the columns are of one length already, and checking that is slow
        for name in self.__dataclass_fields__:  # type: ignore[attr-defined]
            value = getattr(self, name)
            vars(some)[name] = value[rows] if isinstance(value, np.ndarray) else value
        return some


@dataclass(frozen=True, eq=False)
class Policy(Columns):
    """What a plan does to each component. Time is in years, and infinity is no rule."""

    inspect_every: Ints  # 1 is on every visit, and 0 never
    replace_every: Floats = _for_all(np.inf)
    replace_at_age: Floats = _for_all(np.inf)
    monitored: Bools = _for_all(True)  # whether its monitor, if it has one, is fitted

    @cached_property
    def key(self) -> bytes:
        """Equal for equal policies."""
        return blake2b(np.array(list(self.arrays().values()), dtype=float).tobytes(), digest_size=16).digest()

    @cached_property
    def has_rule(self) -> Bools:
        """The components that are replaced by calendar or by age."""
        return np.isfinite(self.replace_every) | np.isfinite(self.replace_at_age)


@dataclass(frozen=True, eq=False)
class Parts(Columns):
    """Components in series. Build it with `of`. Each default turns an option of the model off."""

    family: Ints  # an index into FAMILIES, or RATE
    first: Floats  # the life's parameters, in operating hours; for a rate, its index in `rates`
    second: Floats
    rates: tuple[RenewalRate, ...]
    positions: Floats
    crt_months: Floats  # the mean, where it varies
    hours_per_year: Floats
    age_hours: Floats = _for_all(0.0)  # at the start, since all its positions were new

    life_factor: Floats = _for_all(1.0)  # the parts last this many times their given life
    renewals_are_fixed: Bools = _for_all(False)  # the given life is one that visits had already cut short
    crt_distribution: Ints = _for_all(0)  # an index into CRT_DISTRIBUTIONS
    crt_variation: Floats = _for_all(1.0)  # SD over mean, for a gamma or lognormal CRT
    detection: Floats = _for_all(1.0)
    monitored: Floats = _for_all(0.0)  # the share of renewals that a monitor catches
    own_staff: Bools = _for_all(False)  # their call-outs inspect no other part
    repair_quality: Floats = _for_all(1.0)  # the chance that a repair renews the part
    cleaning_factor: Floats = _for_all(1.0)  # parts last this many times as long in years with visits
    group_size: Ints = _for_all(1)
    group_needs: Ints = _for_all(1)
    repair_hours: Floats = _for_all(0.0)  # above 0, a failed spare is repaired at once and waits for no visit
    opportunistic_detection: float = 0.0

    # What was done before the start, on a machine in service.
    past_inspections: float = 0
    past_inspect_every: Ints = _for_all(1)
    past_replace_at_age: Floats = _for_all(np.inf)

    @staticmethod
    def of(lives: Sequence[Life], **columns: Any) -> Parts:
        """Components with these lives."""
        rates = {life: at for at, life in enumerate(dict.fromkeys(e for e in lives if isinstance(e, RenewalRate)))}
        table = np.array([
            [RATE, rates[life], 1.0] if isinstance(life, RenewalRate)
            else [_FAMILIES.index(type(life)), *two_parameters(life)]
            for life in lives
        ]).reshape(-1, 3)  # fmt: skip
        return Parts(table[:, 0].astype(np.int64), table[:, 1], table[:, 2], tuple(rates), **columns)

    def __len__(self) -> int:
        return self.family.size

    def life(self, row: int) -> Life:
        """One component's life as it was given."""
        if self.family[row] == RATE:
            return self.rates[int(self.first[row])]
        return of_family(_FAMILIES[self.family[row]], self.first[row], self.second[row])

    def by_family(self) -> Iterator[tuple[type[Lifetime], Ints]]:
        """Each family of distribution that is in use, with its components."""
        for number in sorted(set(self.family.tolist()) - {RATE}):
            yield _FAMILIES[number], np.flatnonzero(self.family == number)

    @cached_property
    def lifetimes(self) -> list[tuple[Lifetime, Ints]]:
        """The same, as lifetimes whose parameters are a column."""
        return [(of_family(each, self.first[at, None], self.second[at, None]), at) for each, at in self.by_family()]

    @cached_property
    def longest_life(self) -> Floats:
        """The years that hardly any new part outlasts."""
        return self.quantiles([1 - 1e-10])[0]

    def quantiles(self, shares: Sequence[float]) -> Floats:
        """By share and component: the years by which so many new parts have failed. NaN for a rate."""
        ages = np.full((len(self), len(shares)), np.nan)
        with np.errstate(over="ignore"):
            for life, rows in self.lifetimes:
                ages[rows] = life.quantile(np.array(shares))
        return ages.T / self.wear_per_year

    @property
    def wear_per_year(self) -> Floats:
        """The hours of its given life that a part uses up in a year without cleaning."""
        return self.hours_per_year / self.life_factor

    @property
    def age(self) -> Floats:
        """In years, at the start."""
        return self.age_hours / self.hours_per_year

    @property
    def is_rate(self) -> Bools:
        """The components whose life is a renewal rate, and so has no ages."""
        return self.family == RATE

    @property
    def redundant(self) -> Bools:
        """The components whose groups survive a failure."""
        return self.group_needs < self.group_size

    @property
    def waits(self) -> Bools:
        """The redundant components whose failed spares wait for an inspection."""
        return self.redundant & (self.repair_hours == 0)

    @property
    def coupled(self) -> Bools:
        """The components whose positions affect each other, so that only simulation can count their events."""
        return self.redundant | (self.opportunistic_detection > 0)

    @property
    def shows_damage(self) -> Bools:
        """The components in which an inspection can find anything."""
        return (self.crt_months > 0) & (self.detection > 0)

    def under(self, policy: Policy) -> Parts:
        """The same, without the monitors that a policy leaves out."""
        return replace(self, monitored=self.monitored * policy.monitored)

    def distinct(self, *more: Floats) -> tuple[Ints, Ints]:
        """One row for each kind of component, whatever its positions; and each component's kind."""
        columns = [value for name, value in self.arrays().items() if name != "positions"]
        table = np.ascontiguousarray(np.column_stack([*columns, *more]), dtype=float)
        whole_rows = table.view(np.dtype((np.void, table.shape[1] * table.itemsize))).ravel()
        _, first, kind = np.unique(whole_rows, return_index=True, return_inverse=True)
        return first, kind.ravel()
