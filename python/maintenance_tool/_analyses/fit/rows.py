"""Rows of ages, dates, from-to ages or counts of failures and survivors, as lives."""

from __future__ import annotations

import re

import numpy as np

from maintenance_tool._analyses.codes import Coded
from maintenance_tool._analyses.fit.glance import glance_at, name_of, number_the_rows
from maintenance_tool._analyses.fit.layout import FAILURE_MODE, LOWER_END
from maintenance_tool._analyses.fit.life_table import life_table
from maintenance_tool._analyses.fit.lives import TALLIES, Account, Lives
from maintenance_tool._analyses.fit.status import names_no_failure, statuses
from maintenance_tool._analyses.fit.units import DAYS_A_YEAR, YEARS
from maintenance_tool._analyses.formats import counted, listed
from maintenance_tool._arrays import Bools, Floats
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.headings import are_marks
from maintenance_tool._inputs.table import InputTable

_FEW_CODES = 8
_STATUS_LIKE = re.compile("reason|cause|type|stat|code|result|fail|cens|susp|event|why|action")
_NO_COUNT = re.compile(
    r"[(\[]|(?:id|serial|year|cost|price|batch|lot|model|temp|temperature|load|\w\W+(?:no|nr|number))\W*$"
)


def dated_rows(table: InputTable) -> Bools:
    """The rows whose age comes from their dates."""
    return np.isnan(table["age"]) & ~np.isnat(table["installed"])


def row_lives(inputs: Inputs, account: Account, status: Coded, calendar: str) -> Lives:
    """The lives of a table with one age to a row. Dates give hours, or else this unit of calendar time."""
    table, dated = account.table, dated_rows(account.table)
    open_end = np.isnan(table["age"]) & ~dated & ~np.isnan(table["last_good_age"])
    no_age = np.isnan(table["age"]) & ~dated & ~open_end
    if inputs["skip_missing_ages"]:
        account.leave_out("no_age", no_age)
    account.refuse(
        no_age, "age" if table.heading("age") else "installed",
        "a value is missing. Enter the unit's age or the date on which it was installed, or leave such rows out with "
        "--set skip_missing_ages=yes.",
    )  # fmt: skip
    counts_apart = not any(table["status"]) and not np.isnan([table[name] for name in TALLIES]).all()
    failed = ~open_end if counts_apart else _failed(account, status, dated, open_end)
    last_good = _last_good(account, open_end, failed)
    ages, entries = _ages(inputs, account, dated, failed, calendar)
    ages = np.where(open_end, last_good, ages)
    last_good = np.where(open_end | ~failed & (last_good == 0), np.nan, last_good)

    for rows, column, message in (
        ((entries >= ages) & (entries > 0), "entry_age",
         "the unit enters at or after its Age. Enter a lower entry age."),
        (last_good > ages, "last_good_age", "this is above the unit's Age. Enter the inspection before it."),
        (~failed & (last_good < ages), "last_good_age",
         "a running unit has no failure to place. Clear this cell, or mark the unit as failed. If the unit was "
         "watched from this age on, map the column as Entry age."),
        (last_good < entries, "last_good_age",
         "this is below the entry age, at which the unit still worked. Enter at least the entry age."),
    ):  # fmt: skip
        account.refuse(rows, column, message)
    lives = Lives(np.arange(len(table)), ages, failed, table["count"], entries, last_good)
    if counts_apart:
        return life_table(account, lives)
    _warn_of_unused_counts(table)
    return lives


def _last_good(account: Account, open_end: Bools, failed: Bools) -> Floats:
    """In from-to rows a blank start is zero. Elsewhere it marks a failure at a known age."""
    table = account.table
    start, heading = table["last_good_age"], table.heading("last_good_age")
    if np.isnan(start).all():
        return start
    blank = np.isnan(start) & failed & ~np.isnan(table["age"])
    leads = blank.any() and np.all(table["age"][blank] == np.nanmin(start))
    sided = any(name_of(code).startswith("left") for code in set(table["status"]))
    if not (open_end.any() or sided or LOWER_END.fullmatch(name_of(heading)) or leads and not any(table["status"])):
        if leads:
            table.findings.warn(
                f'A blank under "{heading}" was read as a failure at exactly its Age, in '
                f"{counted(blank.sum(), 'row')}. If these were found at a first inspection, enter 0."
            )
        return start
    account.layout = "as from-to rows"
    if blank.any() and not leads:
        table.findings.warn(
            f'A blank under "{heading}" was read as 0, in {counted(blank.sum(), "row")}: the units failed at some '
            "time up to their Age. For a failure at a known age, enter that age in both columns."
        )
    return np.where(blank, 0.0, start)


def _failed(account: Account, status: Coded, dated: Bools, open_end: Bools) -> Bools:
    table = account.table
    in_service = dated & np.isnat(table["removed"])
    if not any(table["status"]) and (told := _told_by_layout(table, in_service, open_end)) is not None:
        return told
    if not table.heading("status"):
        _warn_of_no_status(table, dated, in_service)
        return ~in_service
    values = statuses(table, status, account.kept)
    values[status.blank & np.isnan(values) & (in_service | open_end)] = 0
    values[np.isnan(values) & (table["last_good_age"] < table["age"])] = 1
    missing = status.blank & np.isnan(values) & account.kept
    if missing.any() and status.given.any() and not status.means("running").any():
        values[missing] = 0
        table.findings.warn(
            f'A blank under "{status.heading}" was read as running, in {counted(missing.sum(), "row")}. '
            'Confirm it by adding "running=(blank)" to Your codes (codes).'
        )
    elif not np.isnan(values[~status.blank & account.kept]).any():
        account.refuse(
            missing, "status",
            'a value is missing. Enter failed or running, or say what a blank means: --set "codes=running=(blank)".',
        )  # fmt: skip
    account.refuse(in_service & (values == 1), "removed", "the unit failed, but has no date. Enter the day.")
    account.refuse(open_end & (values == 1), "age", "the unit failed, but has no age. Enter the age when it was found.")
    return values != 0


def _told_by_layout(table: InputTable, in_service: Bools, open_end: Bools) -> Bools | None:
    """Which units failed, where other columns than Status say so."""
    if open_end.any():
        return ~open_end
    if ("fail" in name_of(table.heading("removed")) or not np.isnat(table["last_seen"]).all()) and dated_rows(
        table
    ).all():
        return ~in_service
    for column in ("failure_mode", "component", "profile"):
        if any(table[column]) and FAILURE_MODE.fullmatch(name_of(table.heading(column))):
            running = {cell: names_no_failure(cell) for cell in set(table[column])}
            if any(running.values()):
                return np.array([not running[cell] for cell in table[column]]) & ~in_service
    return None


def _unused(table: InputTable) -> dict[str, list[str]]:
    """The first cells of the columns that are not read."""
    if not table.unused:
        return {}
    seen = glance_at(table)
    return {seen.texts[at]: seen.filled[at] for at in seen.free if seen.texts[at] in table.unused}


def _warn_of_no_status(table: InputTable, dated: Bools, in_service: Bools) -> None:
    """A column with few different values may be the status, unless it names a site or the like beside open dates."""
    coded = [
        f'"{text}"'
        for text, cells in _unused(table).items()
        if len(set(cells)) <= _FEW_CODES and len(set(cells)) < len(table)
        if not in_service.any()
        or _STATUS_LIKE.search(name_of(text))
        or are_marks(cells)
        or len(cells) == (~in_service).sum()
    ]
    if coded:
        table.fault(
            None,
            "",
            f"the Life data table has no column Status. If {listed(coded).replace(' and ', ' or ')} tells which "
            'units failed, map it with --set "column_names=Status=Yours"; if it counts them, as "Failures=Yours; '
            'Survivors=Yours". Otherwise add a Status with failed or running.',
        )
    which = "every unit that was removed" if dated.any() else "every unit"
    table.findings.warn(
        f"There is no Status column, so {which} was read as failed. If some had not failed, add the column: "
        "without them the life comes out too short."
    )


def _warn_of_unused_counts(table: InputTable) -> None:
    for name in TALLIES:
        if not np.isnan(table[name]).all():
            table.findings.warn(
                f'"{table.heading(name)}" was not used, because the rows have a Status. For a life table, map its '
                'counts in place of the Status: --set "column_names=Failures=Yours; Survivors=Yours".'
            )
    if table.heading("count"):
        return
    for text, cells in _unused(table).items():
        whole = all(re.fullmatch("[0-9]{1,6}", cell) for cell in cells)
        if whole and len(set(cells)) > 1 and not _NO_COUNT.search(text.lower()) and not number_the_rows(cells):
            table.findings.warn(
                f'Each row was read as one unit. If "{text}" says how many units a row stands for, this fit is wrong: '
                + (f'map it with --set "column_names=Count={text}".' if name_of(text) else 'head it "Count".')
            )


def _ages(inputs: Inputs, account: Account, dated: Bools, failed: Bools, calendar: str) -> tuple[Floats, Floats]:
    """Each row's age and entry age: as typed, or else from its dates."""
    table = account.table
    start, end = (np.datetime64(inputs[name] or "NaT", "s") for name in ("window_start", "window_end"))
    if (~dated & ~np.isnat(table["installed"])).any():
        inputs.warn(f'Where a row has both, "{table.heading("age")}" was taken as the age and the dates were not used.')
    if not dated.any():
        if inputs["window_start"] or inputs["window_end"]:
            inputs.warn("The start and end of the records were not used: they apply to rows with dates and no Age.")
        return table["age"], np.nan_to_num(table["entry_age"])
    installed, removed = table["installed"], table["removed"]
    hours = np.where(np.isnan(table["hours_per_year"]), inputs["hours_per_year"] or np.nan, table["hours_per_year"])
    if calendar:
        hours = np.full(len(table), 1 / YEARS[calendar])
    elif np.isnan(hours[dated]).any() and not inputs.given("hours_per_year"):
        inputs.fault(
            "hours_per_year",
            "ages from dates need the operating hours a year. Enter them, such as 3750. For a life in calendar time, "
            "set age_unit to days or years instead.",
        )
    in_service, last_seen = dated & np.isnat(removed), table["last_seen"]
    if (in_service & ~failed & np.isnat(last_seen)).any() and not inputs.given("window_end"):
        inputs.fault("window_end", "some units have no removal date. Enter the day up to which they have run.")
    if start >= end:
        inputs.fault("window_end", "the records end on or before the day that they start. Enter a later day.")
        inputs.stop_if_faulty()
    ended = np.where(in_service, np.where(np.isnat(last_seen), end, last_seen), removed)
    # A record of the last day may carry a time.
    late = removed.astype("datetime64[D]") > end
    for rows, column, message in (
        (removed < installed, "removed", "this is before the unit was installed, so it has no age. Mend a date."),
        (in_service & (end < installed), "installed", "this is after the records end. Mend it or window_end."),
        (in_service & (last_seen < installed), "last_seen", "this is before the unit was installed. Mend a date."),
        (in_service & (last_seen <= start), "last_seen", "this is not after the records start. Delete the row."),
        (late, "removed", "this is after the records end. Mend it or window_end."),
        (removed <= start, "removed", "this is not after the records start. Delete the row, or mend window_start."),
    ):
        account.refuse(dated & rows, column, message)

    def hours_until(moment: np.ndarray | np.datetime64) -> Floats:
        return (moment - installed) / np.timedelta64(1, "D") / DAYS_A_YEAR * hours

    sound = (ended >= installed) & ~(ended <= start)
    ages = np.where(dated, np.where(sound, hours_until(ended), np.nan), table["age"])
    entries = np.fmax(table["entry_age"], np.where(dated, hours_until(start), 0.0))
    return ages, np.fmax(entries, 0.0)
