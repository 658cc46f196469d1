"""The score as a Markov chain that moves at inspections: its estimate from readings, and the life that it leaves."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._lifetimes.distributions import Weibull
from maintenance_tool._models.proportional_hazards.hazard import added_hazard, age_after, risk_factor, time_survived
from maintenance_tool._models.proportional_hazards.histories import Spells, firsts

_LEAST_IN_BAND = 10
_SUBSTEPS = 8
_LONGEST_GAP = 400  # in substeps
_STEPS_PER_STRIDE = 200
_MOST_DOUBLINGS = 100


@dataclass(frozen=True)
class Chain:
    """States in rising order of score, which hold from one inspection to the next."""

    scores: Floats
    transitions: Floats
    start: Floats  # the chance of each state when new
    interval: float
    edges: Floats | None = None  # between the states; by default, halfway
    moves_seen: int = 0

    def state(self, score: Floats) -> Ints:
        """The state that each score falls in."""
        edges = (self.scores[1:] + self.scores[:-1]) / 2 if self.edges is None else self.edges
        return np.searchsorted(edges, score, side="right")

    @property
    def only_worsens(self) -> bool:
        """Whether no state improves, and a worse state has the worse prospects."""
        at_most = np.cumsum(self.transitions, axis=1)
        ordered = (np.diff(self.scores) >= 0).all() and (np.diff(at_most, axis=0) <= 1e-12).all()
        return bool(ordered) and not np.tril(self.transitions, -1).any()

    def strides(self) -> Iterator[tuple[float, Floats]]:
        """The length of each step and the transitions after it.

        After 400 inspections they are taken two at a time, then four, so a step stays under 0.5% of the time passed.
        """
        length, transitions = self.interval, self.transitions
        for doubling in range(_MOST_DOUBLINGS):
            for _ in range(_STEPS_PER_STRIDE * (1 if doubling else 2)):
                yield length, transitions
            length, transitions = 2 * length, _normalised(transitions @ transitions)
        raise NoAnswerError("The fitted failure rate is so low that lives have no end. Check the readings.")


def estimate_chain(base: Weibull, spells: Spells, score: Floats, interval: float, states: int) -> Chain:
    """Band the score into at most so many states, and estimate the moves between inspections."""
    lasting = spells.stop > spells.start
    edges = _band_edges(score[lasting], states)
    state = np.searchsorted(edges, score, side="right")
    size = len(edges) + 1
    # Each state gets the hazard that makes it expect as many failures as its spells do.
    wear = np.maximum(added_hazard(base, 0.0, spells.start, spells.stop), 1e-300 * lasting)
    scores = np.log(np.bincount(state, wear * risk_factor(score), size) / np.bincount(state, wear, size))

    first = firsts(spells.life)
    young = first & (spells.start <= max(interval / 2, np.quantile(spells.start[first], 0.1)))
    start = np.bincount(state[young], minlength=size) / young.sum()

    seen = inspected(spells, interval)
    life, age, state = spells.life[seen], spells.start[seen], state[seen]
    paired = life[1:] == life[:-1]
    transitions = estimate_transitions(state[:-1][paired], state[1:][paired], np.diff(age)[paired] / interval, size)
    return Chain(scores, transitions, start, interval, edges, int(paired.sum()))


def inspected(spells: Spells, interval: float) -> Bools:
    """Marks the spells that start with an inspection. Of readings that come faster, one in each interval counts."""
    life, age = spells.life[spells.known], spells.start[spells.known]
    since_first = age - age[firsts(life)][np.cumsum(firsts(life)) - 1]
    seen = spells.known.copy()
    seen[spells.known] = firsts(life) | firsts(np.floor(since_first / interval + 0.25 + 1e-9).astype(np.int64))
    return seen


def _band_edges(score: Floats, states: int) -> Floats:
    """Bands of equal width between the extreme percentiles, with thin ones merged. A few values are a band each."""
    values = np.unique(score.round(9))
    if len(values) <= states:
        return (values[1:] + values[:-1]) / 2
    low, high = np.quantile(score, [0.01, 0.995])
    edges = np.unique(np.linspace(low, high, states + 1)[1:-1])
    counts = np.bincount(np.searchsorted(edges, score, side="right"), minlength=len(edges) + 1)
    while len(edges) and counts.min() < _LEAST_IN_BAND:
        thin = int(counts.argmin())
        at = thin - 1 if thin == len(edges) or (thin and counts[thin - 1] < counts[thin + 1]) else thin
        counts[at + 1] += counts[at]
        edges, counts = np.delete(edges, at), np.delete(counts, at)
    return edges


def estimate_transitions(before: Ints, after: Ints, gaps: Floats, size: int) -> Floats:
    """The transitions over one interval, from pairs of states that lie `gaps` intervals apart.

    Even gaps give the shares of the moves. Uneven ones give the maximum likelihood estimate of a chain in shorter
    steps, by expectation maximisation. Moves divided by time would miss those that happen within one gap.
    """
    even = np.abs(gaps - 1) <= 0.1
    if even.sum() >= 0.9 * len(gaps):
        counts = np.bincount(before[even] * size + after[even], minlength=size**2)
        return _normalised(counts.reshape(size, size).astype(float))
    substeps = int(np.clip(round(_SUBSTEPS / float(np.median(gaps))), 1, _SUBSTEPS))
    steps = np.clip(np.round(gaps * substeps), 1, None)
    if np.median(steps) > _LONGEST_GAP / 2:
        raise NoAnswerError(
            f"The readings lie about {np.median(gaps):,.0f} inspection intervals apart, too far to show what happens "
            "between two inspections. Check the inspection interval."
        )
    usable = steps <= min(_LONGEST_GAP, 5 * np.median(steps))
    seen = np.zeros((int(steps[usable].max()) + 1, size, size))
    np.add.at(seen, (steps[usable].astype(int), before[usable], after[usable]), 1)
    moves = seen.sum(axis=0)
    step = _normalised(moves + np.diag(np.einsum("k,kij->i", np.arange(len(seen)) - 1.0, seen)))
    for _ in range(300):
        powers = [np.eye(size)]
        for _ in seen[1:]:
            powers.append(powers[-1] @ step)
        surprise = seen / np.maximum(powers, 1e-200)
        pull, expected = np.zeros((size, size)), np.zeros((size, size))
        for count in range(len(seen) - 1, 0, -1):
            pull = surprise[count] + pull @ step.T
            expected += powers[count - 1].T @ pull
        step, last = _normalised(step * expected), step
        if np.abs(step - last).max() < 1e-6:
            break
    return np.linalg.matrix_power(step, substeps)


def _normalised(counts: Floats) -> Floats:
    """Rows that add up to one. A state that was never seen to move stays."""
    counts = counts + np.diag(counts.sum(axis=1) == 0)
    return counts / counts.sum(axis=1, keepdims=True)


def remaining_life(
    base: Weibull, chain: Chain, age: Floats, score: Floats, wait: Floats, confidence: float
) -> tuple[Floats, Floats, Floats]:
    """The mean and central limits of the time to failure of units whose next inspection is `wait` away.

    While a unit is in its present state it keeps its own score rather than the state's.
    """
    rows = np.arange(len(age))
    scores, alive = np.tile(chain.scores, (len(age), 1)), np.zeros((len(age), len(chain.scores)))
    scores[rows, chain.state(score)], alive[rows, chain.state(score)] = score, 1
    mean, limits = np.zeros(len(age)), np.zeros((2, len(age)))
    start, stop, transitions, strides = age, age + wait, chain.transitions, chain.strides()
    while len(rows):
        spell = (base, scores, start[:, None], stop[:, None])
        mean[rows] += (alive * time_survived(*spell)).sum(axis=1)
        survivors = alive * np.exp(-added_hazard(*spell))
        for limit, level in zip(limits, ((1 + confidence) / 2, (1 - confidence) / 2), strict=True):
            if (now := (alive.sum(axis=1) > level) & (survivors.sum(axis=1) <= level)).any():
                limit[rows[now]] = _age_at(base, scores[now], alive[now], start[now], level) - age[rows[now]]
        going = survivors.sum(axis=1) > 1e-9
        rows, scores, alive, start = rows[going], scores[going], survivors[going] @ transitions, stop[going]
        length, transitions = next(strides)
        stop = start + length
    return mean, limits[0], limits[1]


def survival_ahead(base: Weibull, chain: Chain, age: Floats, score: Floats, times: Floats) -> Floats:
    """A row for each unit that has just been inspected: its chance of working at each of these close times from now."""
    rows = np.arange(len(age))
    factors, alive = np.tile(risk_factor(chain.scores), (len(age), 1)), np.zeros((len(age), len(chain.scores)))
    factors[rows, chain.state(score)], alive[rows, chain.state(score)] = risk_factor(score), 1
    added = added_hazard(base, 0.0, age + times[:-1, None], age + times[1:, None])
    survival = np.ones((len(age), len(times)))
    for step, inspections in enumerate(np.diff(np.floor(times / chain.interval)).tolist()):
        alive = alive * np.exp(-factors * added[step, :, None])
        if inspections:
            alive = alive @ _normalised(np.linalg.matrix_power(chain.transitions, int(min(inspections, 1e9))))
        survival[:, step + 1] = alive.sum(axis=1)
    return survival


def _age_at(base: Weibull, scores: Floats, alive: Floats, start: Floats, level: float) -> Floats:
    """The age at which a mixture of states has only `level` left.

    Its logarithm is convex in the baseline's cumulative hazard, so Newton's method climbs to it from below.
    """
    factors, added = risk_factor(scores), np.zeros(len(start))
    for _ in range(50):
        left = alive * np.exp(-factors * added[:, None])
        excess = np.log(left.sum(axis=1) / level)
        added += excess * left.sum(axis=1) / (left * factors).sum(axis=1)
        if excess.max() < 1e-12:
            break
    return age_after(base, 0.0, start, added)
