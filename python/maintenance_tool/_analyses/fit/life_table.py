"""A life table: a row for each age, with its failures and survivors counted in two columns."""

from __future__ import annotations

import re

import numpy as np

from maintenance_tool._analyses.fit.glance import are_counts, glance_at, name_of
from maintenance_tool._analyses.fit.groups import Named
from maintenance_tool._analyses.fit.lives import TALLIES, Account, Lives
from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._inputs.table import InputTable

_FEWEST_STEPS = 3  # between rows, to tell a running total from a count


def life_table(account: Account, lives: Lives) -> Lives:
    """Each row's failures and survivors, from two columns of counts."""
    table = account.table
    failures, survivors, at_risk = (table[name] for name in TALLIES)
    if np.isnan(failures).all():
        table.fault(None, "", 'the table counts survivors but no failures. Map them: "column_names=Failures=Yours".')
    failures = np.nan_to_num(failures)
    account.refuse(
        ~lives.failed & (failures > 0), "failures",
        "these units have no age. Enter the age when found. If they have not failed, count them under Survivors.",
    )  # fmt: skip
    if re.search("[ck]um|todate|sofar|runningtotal", name_of(table.heading("failures"))):
        table.fault(None, "failures", "these are running totals. Give the failures of each row by themselves.")
    if not np.isnan(survivors).all():
        survivors = _leaving(table, lives, failures, np.nan_to_num(survivors))
    elif not np.isnan(at_risk).all():
        survivors = _from_at_risk(table, lives, failures, at_risk)
        account.refuse(np.isnan(at_risk), "at_risk", "a value is missing. Enter the units that reach this row.")
        account.refuse(
            survivors < 0, "at_risk", "this is less than the row's failures and the next age's units at risk. Mend one."
        )
    elif (lives.counts != 1).any():
        table.fault(None, "count", "this may count the units at risk or the survivors. Head it At risk, or Survivors.")
    elif failures.max() <= 1:
        survivors = 1 - failures
        table.findings.warn(f'Under "{table.heading("failures")}", 1 was read as failed, and 0 as still running.')
    else:
        _lacks_survivors(table)
    account.layout = "as a life table"
    account.assumptions.append(
        "A row's failures came at its Age, or since its Last good age if it has one. Its survivors ran up to its Age."
    )
    rows, none = np.tile(lives.row, 2), np.full(len(table), np.nan)
    return Lives(
        rows, lives.ages[rows], np.arange(rows.size) < len(table), np.append(failures, np.nan_to_num(survivors)),
        lives.entries[rows], np.append(lives.last_good, none),
    )  # fmt: skip


def _lacks_survivors(table: InputTable) -> None:
    seen = glance_at(table)
    if counts := [seen.texts[at] for at in seen.free if are_counts(seen.filled[at])]:
        table.fault(
            None,
            "",
            f'the table counts failures but no survivors. If "{counts[0]}" counts the units last seen running, map it '
            f'with --set "column_names=Survivors={counts[0]}". Otherwise add a column Survivors, or At risk.',
        )
    table.findings.warn("The table counts no survivors. Add a column Survivors: without them the life is too short.")


def _by_age(table: InputTable, lives: Lives) -> tuple[Ints, Bools]:
    """The rows of each part in the order of their ages, and which of them is a part's last."""
    group = Named.of(table["component"]).number * len(table) + Named.of(table["profile"]).number
    order = np.lexsort((~lives.failed, lives.ages, group))
    return order, np.diff(group[order], append=-1) != 0


def _from_at_risk(table: InputTable, lives: Lives, failures: Floats, at_risk: Floats) -> Floats:
    """Those who neither fail at an age nor are at risk at the next have left as survivors."""
    (order, last), survivors = _by_age(table, lives), np.empty(len(table))
    survivors[order] = (at_risk - failures)[order] - np.where(last, 0, np.roll(at_risk[order], -1))
    return survivors


def _leaving(table: InputTable, lives: Lives, failures: Floats, survivors: Floats) -> Floats:
    """Some tables count all who are still running at each age, and so count a unit in many rows."""
    order, last = _by_age(table, lives)
    leaving, heading = _from_at_risk(table, lives, failures, survivors + failures), table.heading("survivors")
    steps = leaving[order][~last]
    if steps.size < _FEWEST_STEPS or steps.min() < 0 or not failures[order][1:].any():
        return survivors
    if not steps.any():
        table.findings.warn(
            f'"{heading}" falls by just the failures of each row, so it was read as all the units still running at '
            "that age, and each unit was counted once."
        )
        return leaving
    table.findings.warn(
        f'"{heading}" was read as the units that were last seen at each age, {survivors.sum():,.0f} in all. If it '
        "counts all that are still running, the life is far too long: add each row's failures to it, and head it "
        '"At risk".'
    )
    return survivors
