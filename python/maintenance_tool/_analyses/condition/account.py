"""How the tables were read, and what became of each line."""

from __future__ import annotations

from typing import Any

import numpy as np

from maintenance_tool._analyses.condition.case import Case
from maintenance_tool._analyses.formats import counted
from maintenance_tool._analyses.lines import besides, lines_data
from maintenance_tool._analyses.result import Table
from maintenance_tool._arrays import Bools
from maintenance_tool._models.proportional_hazards.histories import read_at_failure

_CAUSES = {
    "ignored": "ignored by your codes", "zero_age": "of age 0", "life_left_out": "of lives left out",
    "no_value": "with no reading to use", "at_failure": "read at the failure itself",
}  # fmt: skip


def lines(case: Case) -> dict[str, dict[str, Any]]:
    """For each table that was given: its lines, those that were used, and the rows of the others by cause."""
    found = {}
    for name, table in case.layout.given.items():
        causes = case.layout.left_out.get(name, {}) | (_unused_readings(case) if name == "readings" else {})
        found[name] = lines_data(table, {cause: rows for cause, rows in causes.items() if rows.any()})
    return found


def _unused_readings(case: Case) -> dict[str, Bools]:
    records = case.records
    if records.rows is None:  # every row then helps to give the length of its life
        return {}
    blank = np.ones(len(records.rows), dtype=bool)
    for column in records.readings.columns:
        blank &= np.isnan(column)
    causes = {"no_value": blank, "at_failure": ~blank & read_at_failure(records.lives, records.readings)}
    given, rows = np.asarray(case.layout.given["readings"].rows), np.asarray(records.table.rows)[records.rows]
    return {cause: np.isin(given, rows[marked]) for cause, marked in causes.items()}


def how_read(case: Case) -> str:
    """What the tables were taken to say."""
    records, lives, account = case.records, case.records.lives, lines(case)
    failed, running = int(lives.failed.sum()), int(lives.running.sum())
    changed = len(lives) - failed - running
    readings = sum(each["used"] for name, each in account.items() if name != "events")
    causes = [(each["lines"], cause) for table in account.values() for cause, each in table["left_out"].items()]
    why = ", ".join(f"{count:,} {_CAUSES[cause]}" for count, cause in causes)
    others = sum(len(each["other_rows"]) for each in account.values())
    parts = [
        f"Read {counted(len(lives), 'life', 'lives')} of {counted(len(records.units), 'unit')}: {failed:,} failed"
        + f", {changed:,} ended without failure" * bool(changed)
        + f" and {running:,} running, {'in' if case.layout.in_hours else 'taken to be in'} hours",
        f"{counted(readings, 'line')} of readings in {counted(len(records.names), 'column')}" if records.names else "",
        (f"{counted(sum(count for count, _ in causes), 'line')} left out ({why})" if causes else "none left out")
        + besides(others),
    ]
    return ". ".join(filter(None, ("; ".join(filter(None, parts)), *case.layout.taken, records.taken))) + "."


def lines_table(case: Case) -> Table:
    """The same account, table by table."""
    rows = []
    for name, each in lines(case).items():
        title = case.layout.given[name].spec.title
        rows.append((f"{title}: used", each["used"]))
        rows += [(f"{title}: left out, {_CAUSES[cause]}", out["lines"]) for cause, out in each["left_out"].items()]
        rows += [(f"{title}: headings, notes or totals", len(each["other_rows"]))] * bool(each["other_rows"])
    return Table("lines", "What became of each line", [("Lines", "text"), ("Count", "integer")], rows, terminal=False)
