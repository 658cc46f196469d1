"""Many simulated lives of a site, in batches of bounded size."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from maintenance_tool import _limits
from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._models.inspection.calendar import Calendar
from maintenance_tool._models.inspection.draws import Doubts, Lives
from maintenance_tool._models.inspection.events import Batch, Record
from maintenance_tool._models.inspection.parts import KINDS, PLAIN_KINDS, Parts, Policy
from maintenance_tool._models.inspection.schedule import Schedule
from maintenance_tool._models.inspection.wear import repairs_by

Progress = Callable[[str, int, int], None]  # what is being done, steps done, steps in all

_BATCH_POSITIONS = 2**18
_FEW_CELLS = 2  # for each position, in a run's table of counts
_BATCH_RUNS = 2_500
_STEP_EVENTS = 1_000  # a step takes as long as this many events, however few it holds
_DEPTH_EVENTS = 10  # the same, shared among a hundred runs


class TooManyEventsError(NoAnswerError):
    """The simulation would pass the limit on events."""


def no_progress(task: str, done: int, total: int) -> None:
    """Show nothing."""


class Upkeep(NamedTuple):
    """Some components and all that is done to them. `overhauls` flags the start of each year, by component."""

    parts: Parts
    calendar: Calendar
    policy: Policy
    overhauls: Bools

    def take(self, rows: Ints) -> Upkeep:
        """These components only."""
        return Upkeep(self.parts.take(rows), self.calendar, self.policy.take(rows), self.overhauls[rows])


def events_per_run(parts: Parts, renewals: Floats) -> float:
    """About how many events one run takes, given each component's renewals per position within the horizon.

    It counts those before the start too, and one for setting up each component.
    """
    if parts.age_hours.any():
        past = parts.age * parts.wear_per_year / (parts.cleaning_factor if parts.past_inspections else 1)
        renewals = renewals + repairs_by(parts, past[:, None])[:, 0] + parts.age / parts.past_replace_at_age
    # With few positions and many renewals, the steps set the time.
    steps = renewals[(parts.positions > 0) & (parts.redundant | ~parts.is_rate)].max(initial=0.0)
    return max(float(parts.positions @ (renewals + parts.redundant)) + len(parts), _DEPTH_EVENTS * steps)


class _Tally:
    """Adds up events by run and year and, if asked, by kind, component and year.

    With few components it counts each run's events by `kinds`, component and year, and values them at the end.
    """

    def __init__(self, upkeep: Upkeep, values: Floats, kinds: int, counts: Floats | None, watch: Record | None) -> None:
        self._components, self._years, self._counts = values.shape[-1], len(upkeep.calendar.frequencies), counts
        self._in_service, self._may_overrun = upkeep.parts.age_hours.any(), upkeep.calendar.end > self._years
        self._values = values.reshape(len(values), -1)
        self._cells, self._work, self._watch = kinds * self._components, 0, watch

    def start(self, runs: int) -> None:
        self._totals = np.zeros((self._cells or len(self._values), runs * self._years))

    def __call__(self, run: Ints, component: Ints, kind: Ints, time: Floats, size: Floats | None = None) -> None:
        self._work += max(time.size, _STEP_EVENTS)
        if self._work > 2 * _limits.SIMULATED_EVENTS:  # doubt, or a CRT longer than the life, can outrun the estimate
            raise TooManyEventsError(
                f"The simulation passed the limit of {_limits.SIMULATED_EVENTS:,} events. Lower runs, and check for "
                "a very short life, a very wide doubt about one, or a CRT longer than the life."
            )
        if self._watch or self._in_service:
            component = np.broadcast_to(component, time.size)
        if self._in_service:
            at = np.flatnonzero(time >= 0)  # what happened before the start is not counted
            run, component, kind, time = run[at], component[at], kind[at], time[at]
            size = None if size is None else size[at]
        if self._watch:
            self._watch(run, component, kind, time, size)
        year, slot = (
            (np.minimum(time, self._years - 1) if self._may_overrun else time).astype(np.intp),
            run * self._years,
        )
        slot += year
        if self._cells:
            slot += kind * (self._components * self._totals.shape[1])
            slot += component * self._totals.shape[1]
            np.add.at(self._totals.reshape(-1), slot, 1.0 if size is None else size)
            return
        event = kind * self._components + component
        for totals, values in zip(self._totals, self._values, strict=True):
            np.add.at(totals, slot, values.take(event) if size is None else values.take(event) * size)
        if self._counts is not None:
            np.add.at(self._counts.reshape(-1), event * self._years + year, 1.0 if size is None else size)

    def finish(self) -> Floats:
        """By value, run and year."""
        totals = self._totals
        if self._cells:
            if self._counts is not None:
                by_run = totals.reshape(self._cells, -1, self._years)
                self._counts.reshape(-1, self._years)[: self._cells] += np.ones(by_run.shape[1]) @ by_run
            totals = self._values[:, : self._cells] @ totals
        return totals.reshape(len(totals), -1, self._years)


def simulate(
    upkeep: Upkeep,
    values: Floats,
    runs: int,
    seed: int,
    doubts: Doubts | None = None,
    counts: Floats | None = None,
    worst: Parts | None = None,
    watch: Record | None = None,
) -> Iterator[Floats]:
    """For batch after batch of runs: the sum of each of `values` over the events, by value, run and year.

    `values` is by value, kind of event and component. Events are also added into `counts`, by kind, component and
    year. With one seed, every frequency meets the same parts. So do parts that differ in their lives and CRTs, if all
    are given the same `worst`: parts whose damage shows no later than theirs. `watch` is shown every event, with
    its run counted within the batch.
    """
    parts = upkeep.parts.under(upkeep.policy)
    lives, schedule = Lives(parts), Schedule(*upkeep)
    years = schedule.end - schedule.births

    def chances(of: Lives) -> Floats:
        """Of simulating a position. Parts with a rule are all simulated."""
        return np.where(schedule.ruled, 1.0, of.chance_of_damage(years))

    chance = chances(Lives(worst) if worst else lives)
    positions = lives.positions @ np.maximum(chance[0], parts.redundant / 8) + chance.size
    size = int(np.clip(_BATCH_POSITIONS / positions, 1, _BATCH_RUNS))
    kinds = KINDS if parts.redundant.any() else PLAIN_KINDS
    few = kinds * len(parts) * len(upkeep.calendar.frequencies) <= _FEW_CELLS * positions
    tally = _Tally(upkeep, values, kinds * few, counts, watch)
    for number, done in enumerate(range(0, runs, size)):
        count, rng = min(size, runs - done), np.random.default_rng([number, seed])
        if doubts:
            lives.draw_doubt(doubts, count, rng)
            chance = chances(lives)
        tally.start(count)
        Batch(parts, lives, schedule, chance, count, rng).run(tally)
        yield tally.finish()


@dataclass(frozen=True)
class Estimate:
    """The mean events of a plan, by kind, component and year; and their weighted sum in each run."""

    events: Floats
    sums: Floats

    @property
    def standard_error(self) -> float:
        """Of the mean of the sums."""
        return float(self.sums.std(ddof=1) / np.sqrt(self.sums.size))

    def joined(self, other: Estimate) -> Estimate:
        """With further runs."""
        share = other.sums.size / (self.sums.size + other.sums.size)
        return Estimate(self.events + (other.events - self.events) * share, np.append(self.sums, other.sums))


def estimate(
    upkeep: Upkeep, values: Floats, weights: Floats, runs: int, seed: int, worst: Parts | None = None
) -> Estimate:
    """Simulate the expected events of a plan. They are summed with `values` and each year's `weights`."""
    counts = np.zeros((KINDS, len(upkeep.parts), weights.size))
    sums = [totals[0] @ weights for totals in simulate(upkeep, values[None], runs, seed, counts=counts, worst=worst)]
    return Estimate(counts / runs, np.concatenate(sums))
