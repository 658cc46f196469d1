"""From the checked table to the life data of each component and profile."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from maintenance_tool._analyses.fit.inputs import LIFE_DATA, MOST_GROUPS
from maintenance_tool._analyses.fit.status import statuses
from maintenance_tool._analyses.fit.units import DAYS_A_YEAR, Unit, unit_of
from maintenance_tool._analyses.formats import listed
from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.fields import same_name
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._lifetimes.fitting.data import LifeData, life_data

UNNAMED = "Unnamed part"


@dataclass(frozen=True)
class Group:
    """The units of one component under one usage profile."""

    component: str
    profile: str
    data: LifeData

    @property
    def name(self) -> str:
        """Both names, for sentences and charts."""
        return f"{self.component} ({self.profile})" if self.profile else self.component


@dataclass(frozen=True)
class Records:
    """Everything that was read."""

    groups: list[Group]
    unit: Unit
    source: str  # the name of the file or the sheet


def read_records(inputs: Inputs) -> Records:
    """The groups, or InputError with every fault in the table."""
    table = inputs.tables[LIFE_DATA.name]
    if not len(table):
        inputs.stop_if_faulty()
    if not table.heading("age") and not table.heading("installed"):
        table.fault(
            None,
            "",
            "the Life data table has no column Age, and no column Installed to work ages out from. "
            'Add one, or map yours with --set "column_names=Age=Yours".',
        )
        inputs.stop_if_faulty()
    used = set(table.header.positions.values())
    unused = [f'"{text}"' for at, text in enumerate(table.header.texts) if text and at not in used]
    dated = np.isnan(table["age"]) & ~np.isnat(table["installed"])
    unit = unit_of(inputs, table, bool(dated.any()))
    _flag(table, np.isnan(table["age"]) & ~dated, "age" if table.heading("age") else "installed",
          "a value is missing. Enter the unit's age, or the date on which it was installed.")  # fmt: skip
    failed = _failed(table, dated, unused)
    ages, entries = _ages(inputs, table, dated, failed)

    last_good = np.where(~failed & (table["last_good_age"] == 0), np.nan, table["last_good_age"])
    _flag(table, entries >= ages, "entry_age", "the unit enters at or after its Age. Enter a lower entry age.")
    _flag(table, last_good > ages, "last_good_age", "this is above the unit's Age. Enter the inspection before it.")
    _flag(table, ~failed & (last_good < ages), "last_good_age",
          "a running unit has no failure to place. Clear this cell, or mark the unit as failed.")  # fmt: skip
    _flag(table, last_good < entries, "last_good_age",
          "this is below the entry age, at which the unit still worked. Enter at least the entry age.")  # fmt: skip
    members = _members(inputs, table)
    if early := inputs["early_age"]:
        chosen = np.isin(np.arange(len(table)), np.concatenate([np.empty(0, int), *members.values()]))
        _flag(table, chosen & (last_good < early) & (early < ages), "last_good_age",
              f"this failure may be before or after age {early:,.10g}, up to which failures are left out. "
              "Set early_age to the age of an inspection.")  # fmt: skip
    inputs.stop_if_faulty()

    if unused:
        inputs.warn(f"The fit does not use the column{'s' * (len(unused) > 1)} {listed(unused)}.")
    columns = (ages, failed, table["count"], entries, last_good)
    groups = [Group(*names, life_data(*(column[rows] for column in columns))) for names, rows in members.items()]
    return Records(groups, unit, PurePath(table.grid.source).name or table.grid.sheet)


def _flag(table: InputTable, rows: Bools, column: str, message: str) -> None:
    for row in np.flatnonzero(rows).tolist():
        table.fault(row, column, message)


def _failed(table: InputTable, dated: Bools, unused: list[str]) -> Bools:
    in_service = dated & np.isnat(table["removed"])
    if table.heading("status"):
        status = statuses(table)
        status[np.isnan(status) & in_service] = 0
        status[np.isnan(status) & (table["last_good_age"] < table["age"])] = 1
        _flag(table, np.isnan(status), "status", "a value is missing. Enter failed or running.")
        _flag(table, in_service & (status == 1), "removed", "the unit failed, but has no date. Enter the day.")
        return status != 0
    if unused:
        table.fault(
            None,
            "",
            f"the Life data table has no column Status. If {listed(unused).replace(' and ', ' or ')} tells which "
            'units failed, map it with --set "column_names=Status=Yours". Otherwise add one with failed or running.',
        )
    which = "every unit that was removed" if dated.any() else "every unit"
    table.findings.warn(
        f"There is no Status column, so {which} was read as failed. If some had not failed, add the column: "
        "without them the life comes out too short."
    )
    return ~in_service


def _ages(inputs: Inputs, table: InputTable, dated: Bools, failed: Bools) -> tuple[Floats, Floats]:
    """Each row's age and entry age: as typed, or else from its dates."""
    start, end = (np.datetime64(inputs[name] or "NaT", "s") for name in ("window_start", "window_end"))
    if (~dated & ~np.isnat(table["installed"])).any():
        inputs.warn(f'Where a row has both, "{table.heading("age")}" was taken as the age and the dates were not used.')
    if not dated.any():
        if inputs["window_start"] or inputs["window_end"]:
            inputs.warn("The start and end of the records were not used: they apply to rows with dates and no Age.")
        return table["age"], np.nan_to_num(table["entry_age"])
    installed, removed = table["installed"], table["removed"]
    hours = np.where(np.isnan(table["hours_per_year"]), inputs["hours_per_year"] or np.nan, table["hours_per_year"])
    if np.isnan(hours[dated]).any() and not inputs.given("hours_per_year"):
        inputs.fault("hours_per_year", "ages from dates need the operating hours a year. Enter them, such as 3750.")
    in_service = dated & np.isnat(removed)
    if (in_service & ~failed).any() and not inputs.given("window_end"):
        inputs.fault("window_end", "some units have no removal date. Enter the day up to which they have run.")
    if start >= end:
        inputs.fault("window_end", "the records end on or before the day that they start. Enter a later day.")
        inputs.stop_if_faulty()
    ended = np.where(in_service, end, removed)
    # A record of the last day may carry a time.
    late = removed.astype("datetime64[D]") > end
    for rows, column, message in (
        (removed <= installed, "removed", "this is not after the unit was installed, so it has no age. Mend a date."),
        (in_service & (end <= installed), "installed", "this is not before the records end. Mend it or window_end."),
        (late, "removed", "this is after the records end. Mend it or window_end."),
        (removed <= start, "removed", "this is not after the records start. Delete the row, or mend window_start."),
    ):
        _flag(table, dated & rows, column, message)

    def hours_until(moment: np.ndarray | np.datetime64) -> Floats:
        return (moment - installed) / np.timedelta64(1, "D") / DAYS_A_YEAR * hours

    sound = (ended > installed) & ~(removed <= start)
    ages = np.where(dated, np.where(sound, hours_until(ended), np.nan), table["age"])
    entries = np.fmax(table["entry_age"], np.where(dated, hours_until(start), 0.0))
    return ages, np.fmax(entries, 0.0)


def _members(inputs: Inputs, table: InputTable) -> dict[tuple[str, str], Ints]:
    """The rows of each component and profile that is to be fitted, in the order of the table."""
    chosen = table["count"] != 0
    if not chosen.any():
        table.fault(None, "count", "every count is zero, so there is nothing to fit. Enter the numbers of units.")
    from_file = table.grid.delimiter or (table.grid.sheet and table.grid.source)
    fallback = {"component": PurePath(table.grid.source).stem if from_file else UNNAMED, "profile": ""}
    codes, names = [], []
    for column in ("component", "profile"):
        cells, wanted = table[column], inputs[column] or ""
        spelt: dict[str, str] = {}
        for cell in dict.fromkeys(cells):
            spelt.setdefault(same_name(cell), cell)
        number = {name: at for at, name in enumerate(spelt)}
        by_cell = {cell: number[same_name(cell)] for cell in set(cells)}
        codes.append(np.array([by_cell[cell] for cell in cells]))
        names.append(
            [name or wanted or fallback[column] for name in spelt.values()] if len(spelt) == 1 else [*spelt.values()]
        )
        if not any(spelt):
            continue
        if column == "component":
            _flag(table, codes[-1] == number.get("", -1), column, "the name is missing. Name the part in every row.")
        if wanted:
            present = [f'"{names[-1][at]}"' for at in np.unique(codes[-1][chosen])]
            chosen = chosen & (codes[-1] == number.get(same_name(wanted), -1))
            if present and not chosen.any():
                inputs.fault(column, f'the data have no "{wanted}". Choose from {listed(present)}, or leave it blank.')
    rows = np.flatnonzero(chosen)
    pairs = (codes[0] * len(names[1]) + codes[1])[rows]
    distinct, sizes = np.unique(pairs, return_counts=True)
    if len(distinct) > MOST_GROUPS:
        table.fault(
            None,
            "component",
            f"there are {len(distinct):,} components and profiles, over the limit of {MOST_GROUPS:,}. "
            "Name the kind of part here and not the single unit, or split the table.",
        )
        return {}
    parts = np.split(rows[np.argsort(pairs, kind="stable")], np.cumsum(sizes)[:-1])
    return {(names[0][codes[0][part[0]]], names[1][codes[1][part[0]]]): part for part in parts if part.size}
