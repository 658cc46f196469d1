"""Random lives and CRTs for the simulation, and the doubt about them that is drawn once for each run."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import special

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._lifetimes.distributions import Exponential, Gamma, Lifetime, Weibull
from maintenance_tool._lifetimes.doubt import Doubt, plausible_lifetimes
from maintenance_tool._lifetimes.rates import RenewalRate
from maintenance_tool._models.inspection.detection import EXPONENTIAL, FIXED, varying_crt
from maintenance_tool._models.inspection.parts import Parts, of_family
from maintenance_tool._models.inspection.wear import age_at_hazard

Keys = NDArray[np.uint64]
NEVER = 1e9  # years; a finite stand-in for a life that outlasts any horizon
_LOG_NEVER = float(np.log(NEVER))
_GOLDEN = 0x9E3779B97F4A7C15
# SplitMix64's third shift changes only the low 33 bits, which are worth less than 1e-9 here.
_MIXERS = [(np.uint64(30), np.uint64(0xBF58476D1CE4E5B9)), (np.uint64(27), np.uint64(0x94D049BB133111EB))]
_P90 = float(special.ndtri(0.9))
_STRANDS = 2.0**20  # a stream of defects is so many positions, each with so small a share that it has at most one
_TABLE = np.linspace(-20, 7, 8001)  # logarithms of the cumulative hazard; beyond them that of the age goes straight on
_LONGEST_CRT = 14.0  # as a cumulative hazard: one CRT in a million is longer


def advanced(keys: Keys, steps: int) -> Keys:
    """The keys of random streams, so many numbers further on."""
    return keys + np.uint64(steps * _GOLDEN % 2**64)


def uniform(keys: Keys, step: int) -> Floats:
    """Each stream's number in (0, 1) at this step ahead, by SplitMix64 (Steele, Lea and Flood).

    Every position has a stream of its own, so its n-th part has the same life under every plan. numpy's generators
    cannot step a million streams at once.
    """
    bits = advanced(keys, step) if step else keys
    for shift, factor in _MIXERS:
        mixed = bits >> shift
        mixed ^= bits
        bits = np.multiply(mixed, factor, out=mixed)
    return share_of(bits)


def share_of(bits: Keys) -> Floats:
    """Random bits as numbers in (0, 1)."""
    share = bits.view(np.int64).astype(float)
    share *= 2.0**-64 * (1 - 2.0**-50)
    share += 0.5
    return share


def exponential(keys: Keys, step: int) -> Floats:
    """The same, as a standard exponential number."""
    share = uniform(keys, step)
    return np.negative(np.log(share, out=share), out=share)


def misses(share: Floats, chance: Floats | float) -> Ints:
    """How many looks miss the damage before one finds it, given a uniform number and the chance of each."""
    with np.errstate(divide="ignore"):
        count = np.log(share, out=share)
        count *= -1 / np.maximum(np.abs(np.log1p(-chance)), 1e-14)
    return count.astype(np.int64)


@dataclass(frozen=True)
class Doubts:
    """What is not known about each component. A range holds the P10 and P90 of a factor whose median is 1."""

    fits: Sequence[Doubt | None]
    life_range: Floats  # by low or high, and component
    crt_range: Floats
    # By component: the SD between sites of the logarithm of its life, and the share of that variance that all share.
    site_spread: Floats = field(default_factory=lambda: np.zeros(1))
    spread_shared: Floats = field(default_factory=lambda: np.ones(1))

    @property
    def by_component(self) -> bool:
        """Whether any component has a doubt of its own."""
        return any(self.fits) or bool((self.life_range != 1).any() or (self.crt_range != 1).any())

    def __bool__(self) -> bool:
        return self.by_component or bool(self.site_spread.any())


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
    """Lives and CRTs as arrays, in years. A cell is a component, or with doubt a component in one run."""

    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self._families = list(parts.by_family())
        self._crt_kinds = np.unique(parts.crt_distribution).tolist()
        rates = {row: parts.rates[int(parts.first[row])] for row in np.flatnonzero(parts.is_rate).tolist()}
        self._bands = _Bands(rates, len(parts)) if rates else None
        self._given = np.vstack([parts.first, parts.second, 1 / parts.wear_per_year, parts.crt_months / 12])
        self._all_weibull = not rates and [family for family, _ in self._families] == [Weibull]
        self._use(*self._given)
        # A renewal rate is a Poisson process, which is what repairs that never renew give. Outside a redundant
        # group its defects do not wait for each other, however many show at once.
        self.renewed = np.where(parts.is_rate, 0.0, parts.repair_quality)
        self.streams = parts.is_rate & ~parts.redundant
        self._strands = np.where(self.streams, _STRANDS, 1.0)
        self.positions = parts.positions * self._strands

    def draw_doubt(self, doubts: Doubts, runs: int, rng: np.random.Generator) -> None:
        """Give each of the next runs its own lives and CRTs."""
        first, second, stretch, crt = np.repeat(self._given[:, None], runs, axis=1)
        for row, doubt in enumerate(doubts.fits):
            if doubt and isinstance(life := self._parts.life(row), Lifetime):
                drawn = plausible_lifetimes(life, doubt, runs, rng)
                for values, name in zip((first, second), drawn._parameters, strict=False):
                    values[:, row] = getattr(drawn, name)
        stretch *= _factors(doubts.life_range, runs, rng)
        crt *= _factors(doubts.crt_range, runs, rng)
        if doubts.site_spread.any():
            scores = np.sqrt(doubts.spread_shared) * rng.standard_normal((runs, 1))
            if (doubts.spread_shared < 1).any():
                scores = scores + np.sqrt(1 - doubts.spread_shared) * rng.standard_normal(stretch.shape)
            stretch *= np.exp(doubts.site_spread * scores)
        self._use(*(each.ravel() for each in (first, second, stretch, crt)))

    def _use(self, first: Floats, second: Floats, stretch: Floats, crt: Floats) -> None:
        self._first, self._second, self._stretch, self._crt = first, second, stretch, crt
        if self._all_weibull:
            self._power, self._log_scale = 1 / first, np.log(second * stretch)

    def chance_of_damage(self, years: Floats) -> Floats:
        """By run (or for all runs) and component: a bound on the chance that a first part shows damage in its years."""
        parts, count = self._parts, len(self._parts)
        component = np.arange(self._crt.size) % count
        longest = self.crt(np.arange(self._crt.size), component, np.full(component.size, _LONGEST_CRT))
        ages = (years[component] + longest) / np.minimum(parts.cleaning_factor, 1)[component] / self._stretch
        ages, first, second = (each.reshape(-1, count) for each in (ages, self._first, self._second))
        hazard = np.empty(ages.shape)
        for family, at in self._families:
            hazard[:, at] = of_family(family, first[:, at], second[:, at]).cumulative_hazard(ages[:, at])
        if self._bands:
            hazard[:, parts.is_rate] = self._bands.count(ages)
        return -np.expm1(-hazard / self._strands)

    def age(self, cell: Ints, component: Ints, hazard: Floats) -> Floats:
        """The age at which each part's cumulative hazard reaches this value."""
        if self._all_weibull:  # the usual case, in half the time
            ages = np.log(hazard)
            ages *= self._power.take(cell)
            ages += self._log_scale.take(cell)
            if ages.max(initial=0.0) > _LOG_NEVER:
                np.minimum(ages, _LOG_NEVER, out=ages)
            return np.exp(ages, out=ages)
        ages, families = np.empty(hazard.size), self._parts.family
        with np.errstate(over="ignore"):
            for family, rows in self._families:
                for at, cells in _where(families[component] == families[rows[0]], cell):
                    ages[at] = _ages(family, self._first[cells], self._second[cells], hazard[at])
            if self._bands:
                for at, some in _where(self._parts.is_rate[component], component):
                    ages[at] = self._bands.age(some, hazard[at] * self._strands[some])
            return np.minimum(ages * self._stretch[cell], NEVER)

    @property
    def crts_vary(self) -> bool:
        """Whether any CRT differs from part to part."""
        return self._crt_kinds != [FIXED]

    def crt(self, cell: Ints, component: Ints, hazard: Floats | None) -> Floats:
        """Each part's CRT, given a standard exponential number for it where CRTs vary."""
        if hazard is None:
            return self._crt.take(cell)
        factors = np.ones(hazard.size)
        for kind in set(self._crt_kinds) - {FIXED}:
            for at, some in _where(self._parts.crt_distribution[component] == kind, component):
                variation = self._parts.crt_variation[some]
                unit = Exponential(1.0) if kind == EXPONENTIAL else varying_crt(kind, 1.0, variation)
                values = [getattr(unit, name) for name in unit._parameters]
                factors[at] = _ages(type(unit), values[0], values[-1], hazard[at])
        return factors * self._crt.take(cell)


def _where(chosen: Bools, column: Ints) -> Iterator[tuple[Ints | slice, Ints]]:
    """The chosen places, if there are any, and the column there. Either may be one value for all."""
    if chosen.all():
        yield slice(None), column
    elif chosen.any():
        at = np.flatnonzero(chosen)
        yield at, column[at]


def _ages(family: type[Lifetime], first: Floats, second: Floats, hazard: Floats) -> Floats:
    """`age_at_hazard`. A gamma's takes fifty times as long as the others', so many of one shape come from a table."""
    if family is not Gamma or np.ndim(first):
        return age_at_hazard(family, first, second, hazard)
    logs, place = _gamma_table(float(first)), (np.log(hazard) - _TABLE[0]) / (_TABLE[1] - _TABLE[0])
    left = place.astype(np.intp).clip(0, _TABLE.size - 2)
    return second * np.exp(logs[left] + (place - left) * np.diff(logs)[left])


@lru_cache(maxsize=64)
def _gamma_table(shape: float) -> Floats:
    return np.log(np.maximum(age_at_hazard(Gamma, np.array(shape), np.array(1.0), np.exp(_TABLE)), 1e-300))
