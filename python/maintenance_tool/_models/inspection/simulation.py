"""Many simulated lives of a machine, in batches of bounded size."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from maintenance_tool import _limits
from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._models.inspection.draws import Doubts, Lives
from maintenance_tool._models.inspection.events import Batch
from maintenance_tool._models.inspection.machine import KINDS, Machine
from maintenance_tool._models.inspection.schedule import Schedule
from maintenance_tool._models.inspection.timeline import Timeline
from maintenance_tool._models.inspection.wear import yearly_repairs

Progress = Callable[[str, int, int], None]  # what is being done, steps done, steps in all

_BATCH_POSITIONS = 50_000  # small enough for the processor's cache
_COUPLED_BATCH_POSITIONS = 2**17  # few of these move in any one step, so more are needed to fill it
_BATCH_RUNS = 2_500
_STEP_EVENTS = 1_000  # a step takes as long as this many events, however few it holds
_DEPTH_EVENTS = 10  # the same, shared among a hundred runs
_QUICK_EVENTS, _CLOSE_EVENTS = 8, 400  # the most that each run asked for may spend on one plan
_CLOSE_PLANS = 8  # about how many plans are estimated closely
_CELL_EVENTS = 16  # keeping a component's year at one frequency counts as this many events, to bound the memory
_FEWEST_RUNS = 3


class TooManyEventsError(NoAnswerError):
    """The simulation would pass the limit on events."""


def no_progress(task: str, done: int, total: int) -> None:
    """Show nothing."""


def events_per_run(machine: Machine, timeline: Timeline, per_position: Floats) -> float:
    """About how many events one run takes, with those before the start and one for setting up each component."""
    renewals = per_position.sum(axis=1)
    if timeline.start_age_hours:
        past = Timeline(timeline.start_age_hours, timeline.start_age_hours)
        renewals = renewals + yearly_repairs(machine, past, machine.past_inspections > 0)[:, 0]
    steps = renewals[machine.positions > 0].max(initial=0.0)  # with few positions and many renewals, these set the time
    return max(float(machine.positions @ (renewals + machine.redundant)) + len(machine.lives), _DEPTH_EVENTS * steps)


class _Tally:
    """Adds up events by run and year and, if asked, by kind, component and year."""

    def __init__(self, values: Floats, years: int, counts: Floats | None) -> None:
        self._components, self._years, self._counts = values.shape[-1], years, counts
        self._values = values.reshape(len(values), -1)
        self._work = 0

    def start(self, runs: int) -> Floats:
        self._totals = np.zeros((len(self._values), runs * self._years))
        return self._totals.reshape(-1, runs, self._years)

    def __call__(self, run: Ints, component: Ints, kind: Ints, time: Floats) -> None:
        self._work += max(time.size, _STEP_EVENTS)
        if self._work > 2 * _limits.SIMULATED_EVENTS:  # doubt, or a CRT longer than the life, can outrun the estimate
            raise TooManyEventsError(
                f"The simulation passed the limit of {_limits.SIMULATED_EVENTS:,} events. Lower runs, and check for "
                "a very short life, a very wide doubt about one, or a CRT longer than the life."
            )
        if time.size and time.min() < 0:
            at = np.flatnonzero(time >= 0)  # what happened before the start is not counted
            run, component, kind, time = run[at], component[at], kind[at], time[at]
        year, event = np.minimum(time.astype(np.intp), self._years - 1), kind * self._components + component
        slot = run * self._years + year
        for totals, values in zip(self._totals, self._values, strict=True):
            np.add.at(totals, slot, values[event])
        if self._counts is not None:
            np.add.at(self._counts.reshape(-1), event * self._years + year, 1.0)


def simulate(
    machine: Machine,
    timeline: Timeline,
    visits: Ints,
    values: Floats,
    runs: int,
    seed: int,
    doubts: Doubts | None = None,
    counts: Floats | None = None,
    worst: Machine | None = None,
) -> Iterator[Floats]:
    """For batch after batch of runs: the sum of each of `values` over the events, by value, run and year.

    `values` is by value, kind of event and component. Events are also added into `counts`, by kind, component and
    year. With one seed, every plan meets the same parts. So do machines that differ in their lives and CRTs, if all
    are given the same `worst`: one whose damage shows no later than theirs.
    """
    lives = Lives(machine, timeline.hours_per_year)
    schedule = Schedule(timeline, visits, machine.past_inspections)
    years = schedule.end - schedule.birth
    chance = (Lives(worst, timeline.hours_per_year) if worst else lives).chance_of_damage(years)
    room = _COUPLED_BATCH_POSITIONS if machine.simulated.any() else _BATCH_POSITIONS
    size = int(np.clip(room / (machine.positions @ chance[0] + chance.size), 1, _BATCH_RUNS))
    # Once glibc has freed a block this large, it keeps each batch's memory for the next. That halves the time.
    np.empty(3_000_000)
    tally = _Tally(values, visits.size, counts)
    for number, done in enumerate(range(0, runs, size)):
        count, rng = min(size, runs - done), np.random.default_rng([seed, number])
        if doubts:
            lives.draw_doubt(doubts, count, rng)
            chance = lives.chance_of_damage(years)
        totals = tally.start(count)
        Batch(machine, lives, schedule, chance, count, rng, tally).run()
        yield totals


@dataclass(frozen=True)
class Estimate:
    """The mean events of a plan, by kind, component and year, and the standard error of their present cost."""

    events: Floats
    standard_error: float
    runs: int


def estimate(
    machine: Machine, timeline: Timeline, visits: Ints, runs: int, seed: int, worst: Machine | None = None
) -> Estimate:
    """Simulate the expected events of a plan."""
    counts = np.zeros((KINDS, len(machine.lives), visits.size))
    total = squares = 0.0
    for totals in simulate(
        machine, timeline, visits, machine.tariff.cost[None], runs, seed, counts=counts, worst=worst
    ):
        present = totals[0] @ timeline.weights
        total, squares = total + present.sum(), squares + present @ present
    variance = max(squares - total**2 / runs, 0.0) / (runs - 1)
    return Estimate(counts / runs, float(np.sqrt(variance / runs)), runs)


class Simulator:
    """Estimates plans for the components that have no formula: quickly to screen them, closely to choose."""

    def __init__(
        self, machine: Machine, timeline: Timeline, per_position: Floats, runs: int, seed: int, progress: Progress
    ) -> None:
        self.rows = np.flatnonzero(machine.simulated)
        self.machine, self._timeline, self.seed, self.progress = machine.take(self.rows), timeline, seed, progress
        self._events = events_per_run(self.machine, timeline, per_position[self.rows])
        # A larger machine averages out more within each run, so it needs fewer runs for the same relative error.
        self.close_runs = int(np.clip(runs * _CLOSE_EVENTS / self._events, _FEWEST_RUNS, max(runs, _FEWEST_RUNS)))
        self.quick_runs = int(np.clip(runs * _QUICK_EVENTS / self._events, _FEWEST_RUNS, self.close_runs))
        self._close: dict[bytes, Estimate] = {}

    def screen(self, most_visits: int) -> list[Estimate]:
        """A quick estimate of each frequency."""
        count, years = most_visits + 1, self._timeline.spans.size
        events = self._events * (count * self.quick_runs + _CLOSE_PLANS * self.close_runs)
        events = max(events, count * years * self.rows.size * _CELL_EVENTS)
        if events > _limits.SIMULATED_EVENTS:
            raise TooManyEventsError(
                f"Redundancy and opportunistic replacement are simulated, and {count} frequencies would take "
                f"{events:,.0f} events, over the limit of {_limits.SIMULATED_EVENTS:,}. Lower Most inspections "
                "(max_inspections) or runs, shorten the horizon, or quote part of the machine."
            )
        estimates = []
        for visits in range(count):
            estimates.append(estimate(self.machine, self._timeline, np.full(years, visits), self.quick_runs, self.seed))
            self.progress("Simulating each frequency", visits + 1, count)
        return estimates

    def closely(self, visits: Ints) -> Estimate:
        """A close estimate of one plan."""
        if (key := visits.tobytes()) not in self._close:
            self._close[key] = estimate(self.machine, self._timeline, visits, self.close_runs, self.seed)
        return self._close[key]
