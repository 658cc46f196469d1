"""Meter readings of repaired machines: a part's life is the gap between two readings, and not the reading itself."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from maintenance_tool._analyses.fit.glance import glance_at, name_of
from maintenance_tool._analyses.fit.groups import Named
from maintenance_tool._analyses.fit.layout import METER_AT_FITTING
from maintenance_tool._analyses.fit.lives import Account, Lives
from maintenance_tool._analyses.formats import counted
from maintenance_tool._arrays import Bools, Ints
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.table import InputTable

READINGS = "meter readings"
_NO_CHANCE = math.log(1e-3)
_MOSTLY = 0.8
_PAIRS = 2.5  # rows to a machine; two may as well be two positions, of which one has failed
_LATE_START = 4
_DATE = re.compile("date|datum")
_METER = re.compile("meter|smu|cumul")


def from_meters(inputs: Inputs, account: Account, lives: Lives, position: Ints) -> Lives:
    """The lives, with their ages as gaps if these are readings. `position` numbers each row's machine and part."""
    table = account.table
    if not _are_readings(inputs, account, lives, position[lives.row]):
        return lives
    order, first = _in_turn(lives, position[lives.row])
    last = np.append(first[1:], True)
    if (lives.counts != 1).any():
        table.fault(None, "count", "a meter reading is of one part. Give each a row of its own, and clear this column.")
    fitted = np.empty(order.size)
    fitted[order] = np.where(first, 0.0, np.roll(lives.ages[order], 1))
    given = table["entry_age"][lives.row]
    fitted = np.where(np.isnan(given), fitted, given)
    account.layout = "as meter readings"
    account.assumptions.append(
        "A life runs from the reading at which the part was fitted, or else from the machine's previous reading, or "
        "else from zero. Each reading but a machine's last was a change of its one part for a new one."
    )
    gaps, from_zero = (lives.ages - fitted)[order], first & np.isnan(given)[order]
    if (~from_zero).sum() > 1 and (late := from_zero & (gaps > _LATE_START * gaps[~from_zero].max())).any():
        inputs.warn(
            f"The first reading of {counted(int(late.sum()), 'machine')} is far above every gap, yet counts as one "
            "life from zero. If the log began later, the life is far too long: give that row the Entry age at which "
            "its part was fitted."
        )
    if fallen := _fallen(table, lives, position[lives.row]):
        inputs.warn(
            f"The meter of {counted(fallen, 'machine')} falls once in the order of its rows. The readings were sorted "
            "by size, and not by date. If the meter was replaced, add its old count to the later readings."
        )
    if (open_ended := int(lives.failed[order][last].sum())) and (any(table["unit"]) or from_zero.any()):
        inputs.warn(
            f"The last reading of {counted(open_ended, 'machine')} is a failure. Add a running row with today's "
            "reading for each: without the parts now in place, the life comes out too short."
        )
    return replace(
        lives, ages=lives.ages - fitted, entries=np.zeros(order.size), last_good=np.maximum(lives.last_good - fitted, 0)
    )


def _fallen(table: InputTable, lives: Lives, machine: Ints) -> int:
    """In a dated log, how many machines have readings that run one way but for one step."""
    if not any(_DATE.search(name_of(heading)) for heading in table.unused):
        return 0
    order = np.argsort(machine, kind="stable")
    steps, same = np.diff(lives.ages[order]), np.diff(machine[order]) == 0
    rises, falls = (np.bincount(machine[order][1:], same & each) for each in (steps > 0, steps < 0))
    return int(((np.minimum(rises, falls) == 1) & (rises + falls > 2)).sum())


def _in_turn(lives: Lives, machine: Ints) -> tuple[Ints, Bools]:
    """The lives in the order of machine and reading, and which of them is a machine's first."""
    order = np.lexsort((~lives.failed, lives.ages, machine))
    return order, np.diff(machine[order], prepend=-1) != 0


def _are_readings(inputs: Inputs, account: Account, lives: Lives, machine: Ints) -> bool:
    table, remedy = account.table, f'--set "ages_are={READINGS}"'
    if inputs["ages_are"]:
        if inputs["ages_are"] == READINGS and not any(table["unit"]) and np.isnan(table["entry_age"]).all():
            inputs.warn('There is no Unit column, so all readings are of one machine. Map it: "Unit=Yours".')
        return inputs["ages_are"] == READINGS
    if METER_AT_FITTING.fullmatch(name_of(table.heading("entry_age"))):
        return True
    if not lives.row.size or (lives.counts != 1).any() or lives.entries.any():
        return False
    doubt = "If they are the meter readings of repaired machines, the life is far too long:"
    if any(table["unit"]):
        sure, likely = _signs(lives, machine)
        rising = f'Under "{table.heading("unit")}", units repeat with rising ages'
        if sure:
            inputs.warn(
                f"{rising} and end on a running row. These were taken for meter readings, and the gaps between them "
                f'for the lives. Confirm it with {remedy}, or set "ages_are=part ages".'
            )
            return True
        if likely:
            inputs.warn(f"{rising}, which were read as the ages of parts. {doubt} use {remedy}.")
            return False
    elif where := next(_unnamed_machines(table, lives), ""):
        inputs.warn(
            f"The ages rise {where}, and end on a running row. They were read as the ages of parts. {doubt} name the "
            f"machines in a column Unit, and use {remedy}."
        )
        return False
    if _METER.search(name_of(table.heading("age")).replace("kilometer", "")):
        inputs.warn(f'The values of "{table.heading("age")}" were read as the ages of parts. {doubt} use {remedy}.')
    return False


def _signs(lives: Lives, machine: Ints) -> tuple[bool, bool]:
    """Whether these are surely readings of these machines, and whether they may well be."""
    order, first = _in_turn(lives, machine)
    sizes = np.diff(np.append(np.flatnonzero(first), first.size))
    repeated, number, running = sizes > 1, np.cumsum(first) - 1, ~lives.failed[order]
    if not repeated.any():
        return False, False
    ends_running = running[np.append(first[1:], True)] & (np.bincount(number, running) < np.maximum(sizes / 2, 2))
    in_order = np.bincount(number[1:], (np.diff(order) < 0) & ~first[1:], sizes.size) == 0
    # Were these ages, the part still in place would be the oldest of a machine's n parts about once in n.
    # A test that is stopped at one age is the exception.
    stopped = np.unique(lives.ages[~lives.failed]).size < 2
    often = sizes[repeated].mean() > _PAIRS
    sure = ends_running[repeated].all() and -np.log(sizes).sum() < _NO_CHANCE and often and not stopped
    merely_sorted = sizes.size > 1 and np.all(np.diff(lives.ages) >= 0)
    rising = 0.0 if merely_sorted else in_order[repeated].mean()
    return bool(sure), bool(max(rising, ends_running[repeated].mean()) >= _MOSTLY)


def _unnamed_machines(table: InputTable, lives: Lives) -> Iterator[str]:
    """Where readings show though no Unit names their machines: in a column that is not used, or in runs of rows."""
    if table.unused:
        seen = glance_at(table)
        some = lives.only(lives.row < len(seen.rows))
        for at in seen.free:
            if some.row.size and _signs(some, Named.of(seen.column(at)).number[some.row])[0]:
                yield f'within each "{seen.texts[at]}"'
    if not any(table["component"]) and _signs(lives, np.cumsum(np.diff(lives.ages, prepend=0) < 0))[0]:
        yield "in runs of rows"
