"""From the checked table to the life data of each component and profile, with an account of every line."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from maintenance_tool._analyses.codes import IGNORE, Coded
from maintenance_tool._analyses.fit.groups import Group, Named, grouping_of, groups_of
from maintenance_tool._analyses.fit.layout import recognise
from maintenance_tool._analyses.fit.lives import Account, Lives
from maintenance_tool._analyses.fit.meters import from_meters
from maintenance_tool._analyses.fit.nevada import nevada_lives
from maintenance_tool._analyses.fit.rows import dated_rows, row_lives
from maintenance_tool._analyses.fit.solution import Options, options_of
from maintenance_tool._analyses.fit.status import read_status
from maintenance_tool._analyses.fit.units import Unit, calendar_unit, unit_of
from maintenance_tool._analyses.formats import counted
from maintenance_tool._arrays import Ints
from maintenance_tool._inputs.checked import Inputs


@dataclass(frozen=True)
class Records:
    """Everything that was read."""

    groups: list[Group]
    unit: Unit
    source: str  # the name of the file or the sheet
    lives: Lives  # each unit once, though several failure modes may share it
    account: Account
    status: Coded
    options: Options
    by_mode: bool  # each group is a failure mode
    dead_on_arrival: Ints  # the rows of failures at an age of zero


def read_records(inputs: Inputs) -> Records:
    """The groups and the options, or InputError with every fault in the inputs."""
    account, options = recognise(inputs), options_of(inputs)
    table = account.table
    if not len(table):
        inputs.stop_if_faulty()
    status = read_status(inputs, table)
    account.leave_out("ignored_code", status.means(IGNORE))
    lives, unit = _lives(inputs, account, status)
    grouping = grouping_of(inputs, account, lives, status)
    lives = _with_units(account, lives.only(account.kept[lives.row]))
    inputs.stop_if_faulty()
    if not account.layout and not dated_rows(table).any():
        position = Named.of(table["unit"]).number * len(grouping.parts.names) + grouping.parts.number
        lives = from_meters(inputs, account, lives, position)
    aged = _with_age(inputs, account, lives)
    inputs.stop_if_faulty()
    groups = groups_of(account, lives, grouping)
    inputs.stop_if_faulty()
    source = PurePath(table.grid.source).name or table.grid.sheet
    dead = lives.row[lives.failed & (lives.ages == 0)]
    return Records(groups, unit, source, aged, account, status, options, grouping.modes is not None, dead)


def _lives(inputs: Inputs, account: Account, status: Coded) -> tuple[Lives, Unit]:
    table = account.table
    if table.spec.extras == "numbers":
        lives, period = nevada_lives(account)
        return lives, unit_of(inputs, table, period, "the chart's periods", otherwise="periods")
    if not table.heading("age") and not table.heading("installed"):
        table.fault(
            None,
            "",
            "the Life data table has no column Age, and no column Installed to work ages out from. "
            'Add one, or map yours with --set "column_names=Age=Yours". If each row also has a start, map that as '
            "Last good age if the unit failed at some time between the two, or as Entry age if it was watched from "
            'then on. For the dates of changes alone, use "maintenance-tool field".',
        )
        inputs.stop_if_faulty()
    dated = dated_rows(table)
    calendar = calendar_unit(inputs) if dated.all() and np.isnan(table["hours_per_year"]).all() else ""
    unit = unit_of(inputs, table, calendar or "hours" if dated.any() else "", "the dates")
    return row_lives(inputs, account, status, calendar), unit


def _with_units(account: Account, lives: Lives) -> Lives:
    some = lives.only(lives.counts != 0)
    account.leave_out("zero_count", np.bincount(some.row, minlength=len(account.table)) == 0)
    if lives.row.size and not some.row.size:
        account.table.fault(
            None, "count", "every count is zero, so there is nothing to fit. Enter the numbers of units."
        )
    elif not some.row.size and not account.table.findings:
        account.table.fault(None, "", "every row was left out, so there is nothing to fit. Check the codes and ages.")
    return some


def _with_age(inputs: Inputs, account: Account, lives: Lives) -> Lives:
    """A unit that never ran says nothing about wear."""
    table, zero = account.table, lives.ages == 0
    aged = lives.only(~zero)
    account.leave_out("zero_age", np.bincount(aged.row, minlength=len(table)) == 0)
    if zero.all():
        table.fault(None, "age", "every age is zero, so there is nothing to fit. Check the column.")
    if (dead := lives.only(zero & lives.failed)).row.size:
        inputs.warn(
            f"Left out: {counted(dead.counts.sum(), 'failure')} at an age of zero, first at "
            f"{table.place(int(dead.row[0]))}. The life does not cover parts that are dead on arrival. If they did "
            "run, enter their ages, or an Age with a Last good age of 0."
        )
    early = inputs["early_age"] or 0
    for row in aged.row[(aged.last_good < early) & (early < aged.ages)].tolist():
        table.fault(
            row,
            "last_good_age",
            f"this failure may be before or after age {early:,.10g}, up to which failures are left out. "
            "Set early_age to the age of an inspection.",
        )
    return aged
