"""The renewal function M(t) = F(t) + integral of M(t - u) dF(u), for many parts and ages at once.

A few ages of each part are found by `inversion`. For whole curves, and what that leaves, there is a lattice.
Each life is moved onto a lattice of step h in the way that keeps its mean (a cell's mass is shared linearly
between its two ends). On a lattice the equation is a division of power series, done by FFT. The error then runs
in h**2, h**(2 + k), h**4, ... for a cdf that starts as t**k, so three grids extrapolate the first two terms
away. Each part's grid is halved until two successive extrapolations agree. Far out, M is replaced by its straight
asymptote, but only after the solution has been seen to lie on it.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._errors import InputError, NoAnswerError
from maintenance_tool._lifetimes.distributions import Exponential, Lifetime, batch_shape, parameters
from maintenance_tool._lifetimes.inversion import inverted
from maintenance_tool._lifetimes.rates import Life, RenewalRate

_Spectra = NDArray[np.complex128]

_TOLERANCE = 6e-7  # on the change between two extrapolations; the finer one, which is returned, is closer still
_MOST_INVERTED = 4  # ages of each part; more are cheaper on one lattice
_ON_LINE = 3e-7
_FEWEST_STEPS = 32
_STEPS_IN_BULK = 2  # the coarsest grid has so many between the 10th and 90th percentiles of the life
_SHORT_STEPS = 1024
_MOST_STEPS = 2**22
_BATCH_CELLS = 2**14  # small enough for the processor's cache
_EXACT_CELLS = 6  # near zero a cdf is too rough for Gauss's rule
_GAUSS = 0.5 / np.sqrt(3.0)
_STENCIL = 8
_NEGLIGIBLE = 1e-15  # a share of lives
_AGE_SPAN = 4.0  # ages within this factor of each other share a grid
_CHANCE_SPAN = 100.0  # if their chances of a failure are within this factor
_DAMPING = 1e-10  # what wraps round in the FFT is this much smaller than the solution


def renewals(lifetime: Lifetime, age: ArrayLike) -> Floats:
    """Expected number of renewals by `age` at a position that starts new and is renewed at each failure.

    Args:
        lifetime: The life of the part, such as `Weibull(shape=2, scale=26_600)`. Its parameters may be arrays, with
            an element for each part.
        age: The running time of the position, zero or more, in the lifetime's unit of time. An array broadcasts
            against the lifetime's parameters.

    Returns:
        The expected count for one position, with a relative error below 1e-6: a float, or an array of the broadcast
        shape.

    Raises:
        InputError: An age is negative or not finite, or the arrays do not broadcast.
        NoAnswerError: The count cannot be computed to six digits.

    Example:
        >>> from maintenance_tool import Weibull, renewals
        >>> print(round(renewals(Weibull(shape=2.0, scale=26_600), 40_000), 4))
        1.3338
        >>> renewals(Weibull(shape=[2.0, 2.9], scale=[26_600, 33_560]), 40_000).round(4).tolist()
        [1.3338, 0.9187]
    """
    if not isinstance(lifetime, Lifetime):
        raise InputError(f"{lifetime!r} is not a lifetime. Pass one such as Weibull(shape=2, scale=26600).")
    try:
        ages = np.asarray(age, dtype=float)
    except (TypeError, ValueError):
        ages = np.asarray(np.nan)
    if not np.all(np.isfinite(ages) & (ages >= 0)):
        raise InputError("The age for a renewal count must be a finite number, zero or more.")
    try:
        shape = batch_shape(lifetime)
        np.broadcast_shapes(shape, ages.shape)
    except ValueError:
        shapes = ", ".join(f"{name} {value.shape}" for name, value in {**parameters(lifetime), "age": ages}.items())
        raise InputError(
            f"These arrays do not broadcast: {shapes}. Give each one value, or one for each part."
        ) from None
    if isinstance(lifetime, Exponential):
        return ages / lifetime.mean
    parts, ages = np.broadcast_arrays(np.arange(int(np.prod(shape))).reshape(shape), ages)
    return _solve(lifetime._map(np.ravel), parts.ravel(), ages.ravel()).reshape(ages.shape)[()]


def renewal_table(lives: Sequence[Life], ages: ArrayLike) -> Floats:
    """M at each of `ages` (columns) for single lives of any mix of kinds (rows)."""
    ages = np.asarray(ages, dtype=float)
    table = np.empty((len(lives), ages.size))
    families: dict[type[Lifetime], dict[int, Lifetime]] = {}
    for row, life in enumerate(lives):
        if isinstance(life, RenewalRate):
            table[row] = life.cumulative(ages)
        else:
            families.setdefault(type(life), {})[row] = life
    for family, members in families.items():
        values = np.array([list(parameters(life).values()) for life in members.values()])
        distinct, which = np.unique(values, axis=0, return_inverse=True)
        table[list(members)] = renewals(family(*distinct.T[:, :, None]), ages)[which.ravel()]
    return table


def _pick(lifetime: Lifetime, parts: Ints | slice) -> Lifetime:
    return lifetime._map(lambda value: value[parts])


def _solve(lifetime: Lifetime, parts: Ints, ages: Floats) -> Floats:
    """M for each pair of a part (an index into the flat parameters) and an age."""
    result = np.array(_pick(lifetime, parts).cdf(ages))
    todo = result > 1e-9  # F <= M <= F / (1 - F), so a tiny F is the answer
    if ages.size <= _MOST_INVERTED * (parts.max(initial=0) + 1):
        at = np.flatnonzero(todo)
        found = inverted(_pick(lifetime, parts[at]), ages[at], result[at])
        result[at], todo[at] = found, np.isnan(found)
    if not todo.any():
        return result
    with np.errstate(over="ignore", invalid="ignore"):
        mean = lifetime.mean_life
        spread = lifetime.variance / mean**2
        # Waves in M die out as exp(-2 pi**2 spread t / mean); a long tail takes of the order of `spread` lives.
        settled = mean * (8 + 0.7 / spread + 40 * spread**1.5)

    while (far := todo & (ages > 2 * settled[parts])).any():
        tried = np.unique(parts[far])
        probes = settled[tried, None] - mean[tried, None] * np.array([0.0, 0.17, 0.31, 0.5, 1.9])
        found = _refine(lifetime, np.repeat(tried, probes.shape[1]), probes.ravel()).reshape(probes.shape)
        line = probes / mean[tried, None] + (spread[tried, None] - 1) / 2
        on_line = np.all(np.abs(found - line) <= _ON_LINE * line, axis=1)
        done = far & np.isin(parts, tried[on_line])
        result[done] = ages[done] / mean[parts[done]] + (spread[parts[done]] - 1) / 2
        todo &= ~done
        settled[tried[~on_line]] *= 4
    if todo.any():
        result[todo] = _refine(lifetime, parts[todo], ages[todo])
    return result


def _refine(lifetime: Lifetime, parts: Ints, ages: Floats) -> Floats:
    """Halve each grid until the extrapolated M has settled at every age asked of it."""
    _, one_of, alike = np.unique(list(parameters(lifetime).values()), axis=1, return_index=True, return_inverse=True)
    parts = one_of[alike.ravel()[parts]]  # parts with the same life share their grids
    oldest = np.zeros(parts.max() + 1)
    np.maximum.at(oldest, parts, ages)
    tier = np.floor((np.log(oldest[parts]) - np.log(ages)) / np.log(_AGE_SPAN)).astype(np.int64)
    # What wraps round is a share of the grid's largest count, and would swamp a far smaller one.
    failed = _pick(lifetime, parts).cdf(ages)
    rarity = np.floor(-np.log(failed) / np.log(_CHANCE_SPAN)).astype(np.int64)
    tier = tier * (rarity.max() + 1) + rarity
    _, first, grid = np.unique(parts * (tier.max() + 1) + tier, return_index=True, return_inverse=True)
    length = np.zeros(first.size)
    np.maximum.at(length, grid, ages)
    # Beyond the longest life there is no mass to compute. Grids are put in order of that, so that a batch is alike.
    reach = np.minimum(_pick(lifetime, parts[first]).quantile(1 - _NEGLIGIBLE) / length, 1.0)
    order = np.argsort(reach)
    lives, length, reach = _pick(lifetime, parts[first[order]]), length[order], reach[order]
    grid = np.argsort(order)[grid]
    by_grid = np.argsort(grid)

    # Grids too coarse to see the bulk of the distribution could agree with each other and still be wrong.
    width = np.maximum(lives.quantile(0.9) - lives.quantile(0.1), length * 1e-12)
    start = np.maximum(2 ** np.ceil(np.log2(_STEPS_IN_BULK * length / width)), _FEWEST_STEPS)
    second_order = np.broadcast_to(2.0 ** np.minimum(2 + lives._power_at_zero, 4.0), length.shape)[grid]

    raw, once, twice = np.full((3, ages.size), np.nan)
    pending = np.ones(ages.size, dtype=bool)
    steps = _FEWEST_STEPS
    while pending.any():
        if steps > _MOST_STEPS:
            culprit = _pick(lives, grid[pending][0])
            raise NoAnswerError(
                f"The renewals of {culprit} by age {ages[pending][0]:g} cannot be computed to six digits. "
                "Check its parameters, and that the life and the horizon are in the same unit."
            )
        now = by_grid[(pending & (start[grid] <= steps))[by_grid]]
        if now.size:
            value = failed[now] + _on_grid(lives, length, reach, steps, grid[now], ages[now])
            better = value + (value - raw[now]) / 3
            best = better + (better - once[now]) / (second_order[now] - 1)
            # Ask that the step before was nearly good too: two wrong values can agree by chance.
            change = np.maximum(np.abs(best - twice[now]), np.abs(best - better) / 16)
            pending[now] = ~(change <= _TOLERANCE * best)
            raw[now], once[now], twice[now] = value, better, best
        steps *= 2
    return twice


def _on_grid(lives: Lifetime, length: Floats, reach: Floats, steps: int, grid: Ints, ages: Floats) -> Floats:
    """M - F at each age, from lattices of `steps` steps, in batches of bounded size. `grid` is sorted."""
    used, row = np.unique(grid, return_inverse=True)
    lives, step, reach = _pick(lives, used[:, None]), length[used, None] / steps, reach[used]
    rough = 1 - np.diff(lives.restricted_mean(step * np.arange(_EXACT_CELLS + 1))) / step
    positions = ages / length[grid] * steps
    only_ends = np.all(positions == steps)
    lattice, result = _Lattice(steps), np.empty(ages.size)
    batch = max(_BATCH_CELLS // steps, 1)
    for low in range(0, used.size, batch):
        chosen, asked = slice(low, low + batch), slice(*np.searchsorted(row, (low, low + batch)))
        spectra = lattice.later_renewals(_pick(lives, chosen), step[chosen], rough[chosen], reach[chosen].max())
        if only_ends:
            result[asked] = lattice.ends(spectra)[row[asked] - low]
        else:
            result[asked] = _interpolate(lattice.curves(spectra), row[asked] - low, positions[asked])
    return result


class _Lattice:
    """What all lives share on a lattice of so many steps."""

    def __init__(self, steps: int) -> None:
        self.steps = steps
        # Undoing the damping magnifies rounding errors. Long lattices have larger ones, so they get more padding.
        self.size = 3 * steps // 2 if steps <= _SHORT_STEPS else 2 * steps
        self.damping = _DAMPING ** (np.arange(steps + 1) / self.size)
        # Multiplying a spectrum by this sums the masses up to each point, with half of that point's own.
        turns = np.exp(-2j * np.pi / self.size * np.arange(self.size // 2 + 1))
        self.summing = 1 / (1 - self.damping[1] * turns) - 0.5

    def later_renewals(self, lives: Lifetime, step: Floats, rough: Floats, reach: float) -> _Spectra:
        """The spectrum of the second and later renewals, one row per life.

        `rough` is the mean cdf over each of the first cells. No life outlasts the share `reach` of the lattice.
        """
        cells = min(max(int(reach * self.steps) + 3, _EXACT_CELLS + 1), self.steps + 1)
        middles = np.arange(_EXACT_CELLS, cells) + 0.5
        smooth = (lives.cdf(step * (middles - _GAUSS)) + lives.cdf(step * (middles + _GAUSS))) / 2
        masses = np.diff(np.concatenate([np.zeros_like(step), rough, smooth], axis=1))
        spectra = np.fft.rfft(masses * self.damping[:cells], self.size)
        rest = 1 - spectra
        spectra *= spectra
        spectra /= rest
        return spectra

    def curves(self, spectra: _Spectra) -> Floats:
        """The expected count up to each point."""
        return np.fft.irfft(spectra * self.summing, self.size)[:, : self.steps + 1] / self.damping

    def ends(self, spectra: _Spectra) -> Floats:
        """The last column of `curves`, at far less cost."""
        return (spectra @ self._to_end).real

    @cached_property
    def _to_end(self) -> _Spectra:
        phases = np.arange(self.summing.size) * self.steps % self.size / self.size
        weights = self.summing * np.exp(2j * np.pi * phases) / (self.size * self.damping[-1])
        weights[1:-1] *= 2  # for the half of the spectrum that is not stored
        return weights


def _interpolate(curves: Floats, rows: Ints, positions: Floats) -> Floats:
    """Lagrange interpolation of each row at a fractional column; exact at whole columns."""
    nearest = np.rint(positions).astype(np.int64)
    result = curves[rows, nearest]
    between = np.flatnonzero(np.abs(positions - nearest) > 1e-11)
    if between.size:
        nodes = np.arange(_STENCIL)
        left = np.clip(positions[between].astype(np.int64) - _STENCIL // 2 + 1, 0, curves.shape[1] - _STENCIL)
        binomials = np.cumprod(np.append(1.0, -(_STENCIL - nodes[1:]) / nodes[1:]))
        weights = binomials / ((positions[between] - left)[:, None] - nodes)
        values = curves[rows[between, None], left[:, None] + nodes]
        result[between] = (weights * values).sum(axis=1) / weights.sum(axis=1)
    return result
