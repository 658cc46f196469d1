"""Random lives and CRTs for the simulation, and the doubt about them that is drawn once for each run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._lifetimes.distributions import Exponential, Lifetime
from maintenance_tool._lifetimes.doubt import Doubt, plausible_lifetimes
from maintenance_tool._lifetimes.rates import RenewalRate
from maintenance_tool._models.inspection.detection import EXPONENTIAL, FIXED, varying_crt
from maintenance_tool._models.inspection.machine import Machine
from maintenance_tool._models.inspection.wear import age_at_hazard, of_family, two_parameters

Keys = NDArray[np.uint64]
NEVER = 1e9  # years; a finite stand-in for a life that outlasts any horizon
_GOLDEN = 0x9E3779B97F4A7C15
_P90 = float(special.ndtri(0.9))
_LONGEST_CRT = 14.0  # as a cumulative hazard: one CRT in a million is longer


def advanced(keys: Keys, steps: int) -> Keys:
    """The keys of random streams, so many numbers further on."""
    return keys + np.uint64(steps * _GOLDEN % 2**64)


def uniform(keys: Keys, step: int) -> Floats:
    """Each stream's number in (0, 1) at this step ahead, by SplitMix64 (Steele, Lea and Flood).

    Every position has a stream of its own, so its n-th part has the same life under every plan. numpy's generators
    cannot step a million streams at once.
    """
    bits = advanced(keys, step)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits ^= bits >> np.uint64(shift)
        bits *= np.uint64(factor)
    bits ^= bits >> np.uint64(31)
    bits >>= np.uint64(12)
    return (bits.view(np.int64) + 0.5) * 2.0**-52


def misses(share: Floats, chance: Floats | float) -> Ints:
    """How many looks miss the damage before one finds it, given a uniform number and the chance of each."""
    with np.errstate(divide="ignore"):
        return np.minimum(np.log(share) / -np.abs(np.log1p(-chance)), 1e15).astype(np.int64)


@dataclass(frozen=True)
class Doubts:
    """What is not known about each component. A range holds the P10 and P90 of a factor whose median is 1."""

    fits: Sequence[Doubt | None]
    life_range: Floats  # by low or high, and component
    crt_range: Floats

    def __bool__(self) -> bool:
        return any(self.fits) or bool((self.life_range != 1).any() or (self.crt_range != 1).any())


def _factors(ranges: Floats, runs: int, rng: np.random.Generator) -> Floats:
    """Lognormal on each side of the median, by run and component."""
    scores = rng.standard_normal((runs, ranges.shape[1])) / _P90
    return np.where(scores < 0, ranges[0], ranges[1]) ** np.abs(scores)


class _Bands:
    """The renewal rates of many components in one array, so that one search inverts them all."""

    def __init__(self, rates: dict[int, RenewalRate], components: int) -> None:
        self._rates = rates
        self._offset, self._top = np.zeros((2, components))
        rows, offset = [], 0.0
        for row, rate in rates.items():
            edges, counts = np.array((0.0, *rate.ends)), np.array(rate.counts)
            before = np.cumsum(counts) - counts
            rows.append([offset + before, before, edges[:-1], counts / np.diff(edges)])
            self._offset[row], self._top[row] = offset, before[-1] + 0.5
            offset += before[-1] + 1
        self._knots, self._before, self._starts, self._slopes = np.concatenate(rows, axis=1)

    def age(self, component: Ints, count: Floats) -> Floats:
        band = np.searchsorted(self._knots, self._offset[component] + np.minimum(count, self._top[component]), "right")
        return self._starts[band - 1] + (count - self._before[band - 1]) / np.maximum(self._slopes[band - 1], 1e-100)

    def count(self, ages: Floats) -> Floats:
        """For ages by run and component: the counts in the columns that have rates."""
        return np.column_stack([rate.cumulative(ages[:, row]) for row, rate in self._rates.items()])


class Lives:
    """A machine's lives and CRTs as arrays, in years. A cell is a component, or with doubt a component in one run."""

    def __init__(self, machine: Machine, hours_per_year: float) -> None:
        self._machine = machine
        kinds = [type(life) for life in machine.lives]
        self._kinds = list(dict.fromkeys(kinds))
        self._kind = np.array([self._kinds.index(kind) for kind in kinds])
        self._crt_kinds = np.unique(machine.crt_distribution).tolist()
        rates = {row: life for row, life in enumerate(machine.lives) if isinstance(life, RenewalRate)}
        self._bands = _Bands(rates, len(kinds)) if rates else None
        values = [two_parameters(life) if isinstance(life, Lifetime) else [1.0, 1.0] for life in machine.lives]
        self._given = np.vstack(
            [np.transpose(values), np.full(len(kinds), 1 / hours_per_year), machine.crt_months / 12]
        )
        self._first, self._second, self._stretch, self._crt = self._given
        # A renewal rate is a Poisson process, which is what repairs that never renew give.
        self.renewed = np.where([kind is RenewalRate for kind in kinds], 0.0, machine.repair_quality)

    def draw_doubt(self, doubts: Doubts, runs: int, rng: np.random.Generator) -> None:
        """Give each of the next runs its own lives and CRTs."""
        first, second, stretch, crt = np.repeat(self._given[:, None], runs, axis=1)
        for row, (life, doubt) in enumerate(zip(self._machine.lives, doubts.fits, strict=True)):
            if doubt and isinstance(life, Lifetime):
                drawn = plausible_lifetimes(life, doubt, runs, rng)
                for values, name in zip((first, second), drawn._parameters, strict=False):
                    values[:, row] = getattr(drawn, name)
        stretch *= _factors(doubts.life_range, runs, rng)
        crt *= _factors(doubts.crt_range, runs, rng)
        self._first, self._second, self._stretch, self._crt = (each.ravel() for each in (first, second, stretch, crt))

    def chance_of_damage(self, years: float) -> Floats:
        """By run (or for all runs) and component: a bound on the chance that a first part shows damage in time.

        It is 1 in redundant groups, which are simulated whole.
        """
        machine, count = self._machine, len(self._kind)
        component = np.arange(self._crt.size) % count
        longest = self.crt(np.arange(self._crt.size), component, np.full(component.size, _LONGEST_CRT))
        ages = (years + longest) / np.minimum(machine.cleaning_factor, 1)[component] / self._stretch
        ages, first, second = (each.reshape(-1, count) for each in (ages, self._first, self._second))
        hazard = np.empty(ages.shape)
        for number, kind in enumerate(self._kinds):
            at = self._kind == number
            if issubclass(kind, Lifetime):
                hazard[:, at] = of_family(kind, first[:, at], second[:, at]).cumulative_hazard(ages[:, at])
            elif self._bands:
                hazard[:, at] = self._bands.count(ages)
        return np.where(machine.redundant, 1.0, -np.expm1(-hazard))

    def age(self, cell: Ints, component: Ints, hazard: Floats) -> Floats:
        """The age at which each part's cumulative hazard reaches this value."""
        ages = np.empty(hazard.size)
        with np.errstate(over="ignore"):
            for number, kind in enumerate(self._kinds):
                at = slice(None) if len(self._kinds) == 1 else np.flatnonzero(self._kind[component] == number)
                if issubclass(kind, Lifetime):
                    ages[at] = age_at_hazard(kind, self._first[cell[at]], self._second[cell[at]], hazard[at])
                elif self._bands:
                    ages[at] = self._bands.age(component[at], hazard[at])
            return np.minimum(ages * self._stretch[cell], NEVER)

    @property
    def crts_vary(self) -> bool:
        """Whether any CRT differs from part to part."""
        return self._crt_kinds != [FIXED]

    def crt(self, cell: Ints, component: Ints, hazard: Floats | None) -> Floats:
        """Each part's CRT, given a standard exponential number for it where CRTs vary."""
        crt = self._crt[cell]
        for kind in self._crt_kinds:
            if kind != FIXED and hazard is not None:
                at = np.flatnonzero(self._machine.crt_distribution[component] == kind)
                variation = self._machine.crt_variation[component[at]]
                unit = Exponential(1.0) if kind == EXPONENTIAL else varying_crt(kind, 1.0, variation)
                values = [getattr(unit, name) for name in unit._parameters]
                crt[at] *= age_at_hazard(type(unit), values[0], values[-1], hazard[at])
        return crt
