"""Call-outs that also inspect the other parts, for a batch of runs.

Time is cut into windows. In each, the failures that really happen are found for all runs at once, as if no part that
is fitted in the window could show damage in it. Where one does, the run's events stand up to that moment, and the rest
is left to the next window. So the events are those of a loop over one failure after the other.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._models.inspection.fitted import Fitted, Fitter
from maintenance_tool._models.inspection.parts import FAILED, Parts
from maintenance_tool._models.inspection.schedule import Schedule

Note = Callable[[Fitted, Floats, Ints], None]  # takes the positions, times and kinds of some replacements

_LITTLE, _MUCH = 0.06, 0.2  # of a window's work is left; the next one is then wider, or narrower


def run_with_call_outs(parts: Parts, fitter: Fitter, schedule: Schedule, fitted: Fitted, note: Note) -> None:
    """Note every replacement up to the end of the horizon."""
    start, end, runs = float(schedule.births.min()), schedule.end, int(fitted.run.max()) + 1
    width = 2 * (end - start) / np.sqrt(len(fitted) / runs)
    narrowest, calling = width / 16, ~parts.own_staff if parts.own_staff.any() else None
    # Each window reads a little of every column, which takes as long as reading all of it. So they are kept small;
    # a batch has at most a few thousand runs.
    fitted.run, fitted.component = fitted.run.astype(np.int16), fitted.component.astype(np.int32)
    fitted.kind, until, left = fitted.kind.astype(np.int8), start, 0.0
    while start < end:
        if left < _MUCH:
            until = until + width if until + 1.3 * width < end else end
        active = np.flatnonzero(fitted.shows < until)
        start, left = _settled(fitter, fitted, active, _Window(start, until, runs, calling), note)
        width = max(width * (1.3 if left < _LITTLE else 0.7 if left > _MUCH else 1), narrowest)


class _Window(NamedTuple):
    start: float
    until: float
    runs: int
    calling: Bools | None  # the components whose failure brings a call-out, unless that is all of them


def _settled(fitter: Fitter, fitted: Fitted, active: Ints, window: _Window, note: Note) -> tuple[float, float]:
    """Replace the `active` parts. Returns the time up to which all runs stand, and the share of work to do again."""
    some, until = fitted.take(active), window.until
    some.run, some.component = some.run.astype(np.intp), some.component.astype(np.intp)
    calls, before = _call_outs(some, window)
    call_runs, call_times = some.run.take(calls), some.due.take(calls)
    # Each run's call-outs end with one that never comes.
    made = np.cumsum(np.bincount(call_runs, minlength=window.runs))
    times = np.full(calls.size + window.runs, np.inf)
    times[np.arange(calls.size) + call_runs] = call_times
    finder = np.minimum(before + some.looks_left, made.take(some.run))
    finder += some.run
    now = np.minimum(times.take(finder), some.due)
    kind = some.kind * (now == some.due)  # or else FOUND, which is 0

    new, stands = fitter.successors(some, now, kind), now < until
    lasting = fitter.may_show(new, stands)
    new, reached, left = fitter.with_fate(new.take(lasting)), until, 0.0
    if (soon := np.flatnonzero(new.shows < until)).size:
        cuts = np.full(window.runs, np.inf)
        np.minimum.at(cuts, new.run[soon], new.shows[soon])
        tried = np.count_nonzero(stands)
        stands &= now <= cuts.take(some.run)
        reached, left = float(cuts.min()), (tried - np.count_nonzero(stands) + soon.size) / tried
        made -= np.bincount(call_runs[call_times > cuts.take(call_runs)], minlength=window.runs)
        kept = np.flatnonzero(stands.take(lasting))
        lasting, new = lasting.take(kept), new.take(kept)

    ended, stays = np.flatnonzero(stands), np.flatnonzero(~stands)
    note(some.take(ended, "run", "component", "group"), now.take(ended), kind.take(ended).astype(np.intp))
    missed = np.maximum(made.take(some.run.take(stays)) - before.take(stays), 0)
    fitted.looks_left[active.take(stays)] = some.looks_left.take(stays) - missed
    fitted.shows[active.take(ended)] = np.inf
    fitted.put(active.take(lasting), new)
    return reached, left


def _call_outs(some: Fitted, window: _Window) -> tuple[Ints, Ints]:
    """The failures that no call-out prevents, by run and time; and how many of them precede each part's damage."""
    fails = (some.kind == FAILED) & (some.due < window.until)
    failing = np.flatnonzero(fails if window.calling is None else fails & window.calling.take(some.component))
    count = failing.size
    order = _order(np.append(some.run.take(failing), some.run), np.append(some.due.take(failing), some.shows), window)
    is_failure, failures_before = order < count, np.empty(order.size, dtype=np.intp)
    failures_before[order] = np.cumsum(is_failure, dtype=np.intp)
    failing, failures_before = failing.take(order.take(np.flatnonzero(is_failure))), failures_before[count:]
    since, looks_left = failures_before.take(failing), some.looks_left.take(failing)

    # A failure happens unless enough earlier ones do. Each round is right for at least one more of each run.
    happens, so_far = np.ones(count, dtype=bool), np.arange(count + 1)
    since = np.minimum(since, so_far[:-1])
    while not np.array_equal(happens, happens := so_far[:-1] - so_far.take(since) <= looks_left):
        so_far[1:] = happens
        np.cumsum(so_far, out=so_far)
    return failing.take(np.flatnonzero(happens)), so_far.take(failures_before)


def _order(runs: Ints, times: Floats, window: _Window) -> Ints:
    """By run, time and place. Sorting one number that holds all three is much faster than an argsort."""
    place_bits = runs.size.bit_length()
    time_bits = min(62 - place_bits - window.runs.bit_length(), 50)
    times -= window.start
    times *= 2.0 ** (time_bits - 1) / (window.until - window.start)
    keys = np.maximum(np.add(times, 2, out=times), 0, out=times).astype(np.int64)
    keys += np.left_shift(runs, time_bits, out=runs)
    keys <<= place_bits
    keys += np.arange(keys.size)
    keys.sort()
    keys &= (1 << place_bits) - 1
    return keys
