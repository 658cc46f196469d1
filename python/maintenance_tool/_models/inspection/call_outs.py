"""Call-outs that also inspect the other parts, for a batch of runs.

Time is cut into windows. In each, the failures that really happen are found for all runs at once, as if no part that
is fitted in the window could show damage in it. Where one does, the run's events stand up to that moment, and the rest
of its window is done again. So the events are those of a loop over one failure after the other.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._models.inspection.fitted import HANDED_ON, Fitted, Fitter
from maintenance_tool._models.inspection.parts import FAILED, FOUND, Parts
from maintenance_tool._models.inspection.schedule import Schedule

Note = Callable[[Fitted, Floats, Ints], None]  # takes the positions, times and kinds of some replacements

_LITTLE, _MUCH = 0.06, 0.2  # of a window's work is done again; the next one is then wider, or narrower


def run_with_call_outs(parts: Parts, fitter: Fitter, schedule: Schedule, fitted: Fitted, note: Note) -> None:
    """Note every replacement up to the end of the horizon."""
    if not len(fitted):
        return
    start = float(schedule.births.min())
    width = (schedule.end - start) / np.sqrt(len(fitted) / (fitted.run[-1] + 1))
    narrowest, calling = width / 8, ~parts.own_staff
    while start < schedule.end:
        until = start + width if start + 1.3 * width < schedule.end else schedule.end
        active, work = np.flatnonzero(fitted.shows < until), []
        while active.size:
            work.append(active.size)
            active = _settled(fitter, fitted, active, calling, start, until, note)
        again = sum(work[1:]) / work[0] if work else 0.0
        start, width = until, max(width * (1.4 if again < _LITTLE else 0.6 if again > _MUCH else 1), narrowest)


def _settled(
    fitter: Fitter, fitted: Fitted, active: Ints, calling: Bools, start: float, until: float, note: Note
) -> Ints:
    """Replace the parts whose damage shows before `until`. Returns those of the runs that must be done again."""
    some = fitted.take(active, "run", "component", "shows", "due", "kind", "looks_left")
    failing = np.flatnonzero((some.kind == FAILED) & (some.due < until) & calling.take(some.component))
    calls, before = _call_outs(some, failing, start, until)
    call_runs, call_times = np.append(some.run.take(calls), -1), np.append(some.due.take(calls), np.inf)
    finder = before + some.looks_left
    seen_at = call_times.take(finder, mode="clip")
    found = (call_runs.take(finder, mode="clip") == some.run) & (seen_at < some.due)
    now = np.where(found, seen_at, some.due)

    ended = np.flatnonzero(now < until)
    now, kind = now.take(ended), np.where(found, FOUND, some.kind).take(ended)
    new = fitter.with_fate(fitter.successors(fitted.take(active.take(ended), *HANDED_ON), now, kind))
    cuts = np.full(some.run[-1] + 1, np.inf)
    if (soon := np.flatnonzero(new.shows < until)).size:
        np.minimum.at(cuts, new.run[soon], new.shows[soon])
        stand = np.flatnonzero(now <= cuts.take(new.run))
        ended, now, kind, new = ended.take(stand), now.take(stand), kind.take(stand), new.take(stand)

    # Each part that stays has been missed by the call-outs that stand.
    staying = np.ones(active.size, dtype=bool)
    staying[ended] = False
    stays, runs = np.flatnonzero(staying), call_runs[:-1]
    made = np.bincount(runs, minlength=cuts.size)
    standing = np.cumsum(made) - np.bincount(runs[call_times[:-1] > cuts.take(runs)], minlength=cuts.size)
    fitted.looks_left[active.take(stays)] -= np.maximum(standing.take(some.run.take(stays)) - before.take(stays), 0)

    note(new, now, kind)
    fitted.put(active.take(ended), new)
    again = active[(cuts < until).take(some.run)] if soon.size else soon
    return again[fitted.shows.take(again) < until]


def _call_outs(some: Fitted, failing: Ints, start: float, until: float) -> tuple[Ints, Ints]:
    """Those of the `failing` that no call-out finds in time, in order; and how many precede each part's damage."""
    count, width = failing.size, until - start
    band = some.run * (2 * width)  # each run's times in a band of their own, so that one sort orders them all
    order = np.argsort(np.append((band + some.due).take(failing), band + np.maximum(some.shows, start - width / 2)))
    is_failure = order < count
    failures_before = np.empty(order.size, dtype=np.intp)
    failures_before[order] = np.cumsum(is_failure)
    failing, failures_before = failing.take(order[is_failure]), failures_before[count:]
    since = np.minimum(failures_before.take(failing), np.arange(count))
    looks_left = some.looks_left.take(failing)

    # A failure happens unless enough earlier ones do. Each round is right for at least one more of each run.
    happens, so_far = np.ones(count, dtype=bool), np.arange(count + 1)
    while not np.array_equal(happens, happens := so_far[:-1] - so_far.take(since) <= looks_left):
        np.cumsum(happens, out=so_far[1:])
    return failing[happens], so_far.take(failures_before)
