"""Which order lines are wear: returns are set against what was issued, and rules pick out the crashes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints

_DENIAL = r"(?:no|non|not(?: an?)?|without|keine?|ohne|geen|zonder)[ -]"
RULES = ("reason", "part", "quantity", "unit_price")
_LOOK_BACK = 50  # open lines among which a return looks for the one that it fits best
_SUSPECT_GAP = 12  # a silence in which this many orders were due is no chance
_FEWEST_GAPS, _NEAR, _MOST = 5, 0.07, 0.6  # of so many gaps or more, most lie this near to one length

_TWINS_IN_A_ROW = 25


@dataclass(frozen=True)
class Lines:
    """Order lines. Sites, parts, orders and reasons are numbered from 0; a line without an order has -1."""

    day: Ints
    site: Ints
    part: Ints
    order: Ints
    reason: Ints
    quantity: Floats
    unit_price: Floats  # NaN where unknown


@dataclass(frozen=True)
class Rules:
    """What marks a line as something other than wear (Stein 2009, appendix 5)."""

    crash_reasons: Bools  # for each reason
    crash_parts: Bools  # for each part: only a crash needs it
    max_quantity: Floats  # for each part
    min_unit_price: float


def mentions(texts: Sequence[str], words: Sequence[str]) -> Bools:
    """Whether each text has a word that starts with one of `words`, in any case. "No crash" does not count."""
    pattern = re.compile(rf"(?<![^\W_])({_DENIAL})?(?:{'|'.join(map(re.escape, words))})", re.IGNORECASE)
    return np.array([bool(words) and "" in pattern.findall(text) for text in texts], dtype=bool)


def net_of_returns(lines: Lines, crash: Bools, aside: Bools) -> Floats:
    """Each line's quantity once every return is set against earlier issues of that part to that site.

    A return goes first to its own order. Otherwise it goes to the latest line that is large enough, with a crash
    returned to a crash. What finds nothing to cancel stays negative. Lines set `aside` count as nothing.
    """
    net = np.where(aside, 0.0, lines.quantity)
    pair = combined(lines.site, lines.part)
    for group, eligible in ((combined(pair, lines.order + 1), lines.order >= 0), (pair, True)):
        rows = np.flatnonzero(np.isin(group, group[(net < 0) & eligible]) & (net != 0))
        rows = rows[np.lexsort((net[rows] < 0, lines.day[rows], group[rows]))]
        net[rows] = _cancel(group[rows].tolist(), lines.day[rows].tolist(), crash[rows].tolist(), net[rows].tolist())
    return net


def _cancel(group: list[int], day: list[int], crash: list[bool], left: list[float]) -> list[float]:
    issued: list[int] = []
    for line in range(len(left)):
        if line and group[line] != group[line - 1]:
            issued = []
        if left[line] > 0:
            issued.append(line)
        while left[line] < 0 and issued:
            owed = -left[line]
            *_, at = max(
                (left[each] >= owed, crash[each] and crash[line], day[each], left[each] == owed, at)
                for at, each in enumerate(issued[-_LOOK_BACK:], max(len(issued) - _LOOK_BACK, 0))
            )
            taken = min(owed, left[issued[at]])
            left[line] += taken
            left[issued[at]] -= taken
            if not left[issued[at]]:
                del issued[at]
    return left


def broken_rule(lines: Lines, net: Floats, rules: Rules, by_calendar: Bools) -> Ints:
    """For each line, the index in RULES of the first rule that drops it; -1 for wear.

    Lines without an order number count as one order when they share a site and a day. A change by the calendar may
    well take every position, so no quantity is too large for it.
    """
    job = combined(lines.site, np.where(lines.order >= 0, 2 * lines.order, 2 * (lines.day - lines.day.min()) + 1))
    broken = (
        rules.crash_reasons[lines.reason],
        np.isin(job, job[rules.crash_parts[lines.part] & (net > 0)]),
        (net > rules.max_quantity[lines.part]) & ~by_calendar,
        lines.unit_price < rules.min_unit_price,
    )
    return np.select(broken, list(range(len(RULES))), -1)


def repeats(lines: Lines) -> Bools:
    """Lines that equal an earlier one in order number, day, site, part and quantity.

    Without order numbers equal lines are usual, so they count only where, for days on end, every line has its twin.
    """
    same = lines.order + 1
    for column in (lines.site, lines.part, lines.day, lines.quantity):
        same = combined(same, np.unique(column, return_inverse=True)[1])
    _, first, kind, counts = np.unique(same, return_index=True, return_inverse=True, return_counts=True)
    by_day = np.argsort(lines.day[first], kind="stable")
    twinned = counts[by_day] % 2 == 0
    stretch, doubled = np.cumsum(~twinned), np.zeros(first.size, dtype=bool)
    doubled[by_day] = twinned & (np.bincount(stretch, twinned)[stretch] >= _TWINS_IN_A_ROW)
    repeated = (lines.order >= 0) | doubled[kind]
    repeated[first] = False
    return repeated


def beyond_chance(silent: Any, rest: Any, orders: Any) -> Any:
    """Whether so many days without an order are too many, where the rest of the days had so many with one."""
    return (silent > np.maximum(rest / 20, 31)) & (silent * orders > _SUSPECT_GAP * rest)


def usual_gap(site: Ints, hours: Floats, whole: Bools) -> float | None:
    """The hours after which most `whole` changes come, if they keep to a calendar. Changes are in order of time.

    The time is counted from a site's previous change, and else from its previous whole one.
    """
    for chosen in (np.ones_like(whole), whole):
        gaps = np.diff(hours[chosen])[(np.diff(site[chosen]) == 0) & whole[chosen][1:]]
        if gaps.size >= _FEWEST_GAPS and np.mean(np.abs(gaps / np.median(gaps) - 1) < _NEAR) >= _MOST:
            return float(np.median(gaps))
    return None


def combined(one: Ints, other: Ints) -> Ints:
    """A number from 0 for each distinct pair."""
    return np.unique(one * (other.max(initial=0) + 1) + other, return_inverse=True)[1]
