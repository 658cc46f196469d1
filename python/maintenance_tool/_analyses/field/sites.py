"""The Sites table: which parts were watched where, and between which ages."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from maintenance_tool import _limits
from maintenance_tool._analyses.field.inputs import NONE
from maintenance_tool._analyses.formats import listed
from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.columns import did_you_mean
from maintenance_tool._inputs.fields import key, same_name
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._models.field_records.drivers import Driver
from maintenance_tool._models.field_records.screening import Lines, beyond_chance, combined

MOST_BANDS = 400
_MOST_CELLS = 2_000_000
_YEAR = 365.25


class Names:
    """Numbers names from 0, ignoring case and spacing. The first spelling is the one shown."""

    def __init__(self) -> None:
        self.shown: list[str] = []
        self._numbers: dict[str, int] = {}

    def number(self, texts: Sequence[str]) -> Ints:
        """The number of each name; new names get the next."""
        spellings = dict.fromkeys(texts, 0)
        for text in spellings:
            spellings[text] = self._numbers.setdefault(same_name(text), len(self.shown))
            if spellings[text] == len(self.shown):
                self.shown.append(text)
        return np.fromiter(map(spellings.__getitem__, texts), np.int64, len(texts))

    def find(self, text: str) -> int | None:
        """The number of a name that has one."""
        return self._numbers.get(same_name(text))


@dataclass(frozen=True)
class Fleet:
    """Each array has an element for each row of the Sites table. Days count from 1970."""

    site_names: list[str]
    part_names: list[str]
    site: Ints
    part: Ints
    positions: Floats
    born: Ints
    hours_a_day: Floats
    first_day: Ints  # of the watch
    after_last_day: Ints
    inspections: Floats  # NaN where unknown
    drivers: dict[str, Driver]
    profile: list[str]
    from_orders: bool = False  # there is no Sites table: a row is one position, "born" at its first change on record

    def age(self, row: Any, day: Any) -> Floats:
        """A machine's operating hours at the start of a day."""
        return (day - self.born[row]) * self.hours_a_day[row]

    def watch(self, rows: Any) -> tuple[Floats, Floats]:
        """The ages between which these rows were watched; equal where they were not."""
        start = self.age(rows, self.first_day[rows])
        return start, np.maximum(self.age(rows, self.after_last_day[rows]) * (self.positions[rows] > 0), start)


def day_numbers(dates: Any) -> Any:
    """Days since 1970, without the time of day."""
    return np.asarray(dates, dtype="datetime64[s]").astype("datetime64[D]").astype(np.int64)


def read_fleet(inputs: Inputs, sites: Names, parts: Names) -> Fleet | None:
    """The fleet; None if there is no Sites table; or an InputError with every fault in the inputs."""
    table = inputs.tables["sites"]
    site, part = sites.number(table["site"]), parts.number(table["component"])
    _check(inputs, site, part, parts)
    inputs.stop_if_faulty()
    if not len(table):
        inputs.warn(
            "With no Sites table, the orders cannot tell a machine's age or hours, how many of a part it holds, or "
            f"which machines never changed one. Each site was taken to run {inputs['hours_per_year']:,.10g} hours a "
            "year with one of each part. If it holds several, the life shown is only the time between changes on "
            "that machine, far below a part's own: add a Sites table before you quote with it."
        )
        return None
    if inputs["hours_per_year"]:
        inputs.warn("The setting hours_per_year was not used: the Sites table gives each site's hours.")

    born, ended = day_numbers(table["start_date"]), _filled(table["end_date"], site)
    last = day_numbers(inputs["window_end"])
    inspections = _filled(table["inspections_per_year"], site)
    if inputs["inspections_per_year"] is not None:
        inspections[np.isnan(inspections)] = inputs["inspections_per_year"]
    fleet = Fleet(
        list(sites.shown), list(parts.shown), site, part, table["positions"], born, table["hours_per_year"] / _YEAR,
        np.maximum(born, day_numbers(inputs["window_start"])),
        np.where(np.isnat(ended), last, np.minimum(day_numbers(ended), last)) + 1,
        inspections, {name: _filled(values, site) for name, values in table.extras.items()},
        _filled(table["profile"], site),
    )  # fmt: skip
    _check_size(inputs, fleet)
    inputs.stop_if_faulty()
    _warn_of_slips(inputs, fleet)
    return fleet


def fleet_of_orders(inputs: Inputs, sites: Names, parts: Names, lines: Lines, changes: Bools) -> Fleet:
    """The fleet that the `changes` imply: one position of each part at each site that changed it."""
    if not changes.any():
        raise NoAnswerError("No order line is left to fit. Check the window, the codes and the rules.")
    by_day = np.flatnonzero(changes)[np.argsort(lines.day[changes], kind="stable")]
    first = by_day[np.unique(combined(lines.site[by_day], lines.part[by_day]), return_index=True)[1]]
    site, part, born = lines.site[first], lines.part[first], lines.day[first]
    _check_parts(inputs, parts, "orders")
    inputs.stop_if_faulty()
    size = first.size
    fleet = Fleet(
        list(sites.shown), list(parts.shown), site, part, np.ones(size), born,
        np.full(size, inputs["hours_per_year"] / _YEAR), born, _last_days(inputs, sites, lines)[site] + 1,
        np.full(size, inputs["inspections_per_year"] or np.nan), {}, [""] * size, from_orders=True,
    )  # fmt: skip
    _check_size(inputs, fleet)
    inputs.stop_if_faulty()
    return fleet


def _last_days(inputs: Inputs, sites: Names, lines: Lines) -> Ints:
    """The last day of each site's watch: that of the window, unless its orders stop too long before it for chance."""
    start, end, size = day_numbers(inputs["window_start"]), day_numbers(inputs["window_end"]), len(sites.shown)
    inside = (lines.day >= start) & (lines.day <= end)
    site, day = np.unique([lines.site[inside], lines.day[inside]], axis=1)
    first, last = np.full(size, end), np.full(size, start)
    np.minimum.at(first, site, day)
    np.maximum.at(last, site, day)
    gone = beyond_chance(end - last, last - first, np.bincount(site, minlength=size) - 1) & (last > first)
    if gone.any():
        names = [f"{sites.shown[at]} ({np.datetime64(int(last[at]), 'D')})" for at in np.flatnonzero(gone)]
        inputs.warn(f"Taken to have left service with their last order, as none follows for long: {listed(names)}.")
    return np.where(gone, last, end)


def _filled(column: Any, site: Ints) -> Any:
    """A column whose blanks take the first value given for their site. Texts get one spelling."""
    if isinstance(column, list):
        names = Names()
        numbers = names.number(["", *column])[1:]
        filled = _filled(np.where(numbers > 0, numbers, np.nan), site)
        return [names.shown[number] for number in np.nan_to_num(filled).astype(int)]
    given = np.flatnonzero(~np.isnan(column))
    source = np.full(site.max() + 1, -1)
    sites, first = np.unique(site[given], return_index=True)
    source[sites] = given[first]
    return np.where(np.isnan(column) & (source[site] >= 0), column[source[site]], column)


def _check(inputs: Inputs, site: Ints, part: Ints, parts: Names) -> None:
    table = inputs.tables["sites"]
    if inputs["window_start"] and inputs["window_end"] and inputs["window_end"] <= inputs["window_start"]:
        inputs.fault("window_end", f"the window must end after its start, {inputs['window_start']:%Y-%m-%d}.")
    first: dict[tuple[int, int], int] = {}
    for row, pair in enumerate(zip(site.tolist(), part.tolist(), strict=True)):
        if (earlier := first.setdefault(pair, row)) != row and table["site"][row] and table["component"][row]:
            table.fault(
                row,
                "component",
                f"this site and component are also in row {table.rows[earlier]}. "
                "Add up their positions, or give each machine a site name of its own.",
            )
    for row in np.flatnonzero(table["end_date"] < table["start_date"]).tolist():
        table.fault(row, "end_date", "the site ends before its Start date. Correct either, or clear this one.")
    if len(table):
        _check_parts(inputs, parts, "sites")
    elif not inputs.given("hours_per_year"):
        table.fault(
            None,
            "",
            "the Sites table has no rows. Enter the Site, Start date, Hours per year, Component and Positions of each "
            "machine. Or, if a machine holds one of each part, give the hours alone: --set hours_per_year=4000.",
        )
    if (by := inputs["profile_by"]) and key(by) not in map(key, (NONE, "profile", *table.extras)):
        choices = ", ".join(("Profile", *table.extras))
        inputs.fault("profile_by", f'the Sites table has no driver "{by}". Enter {choices} or {NONE}.')


def _check_parts(inputs: Inputs, parts: Names, source: str) -> None:
    table = inputs.tables[source]
    if len(parts.shown) > _limits.COMPONENTS:
        table.fault(None, "component", f"the limit is {_limits.COMPONENTS:,} components. Split the table.")
    if (only := inputs["component"]) and parts.find(only) is None:
        hint = did_you_mean(only, parts.shown[:500])
        inputs.fault(
            "component",
            f'the {table.spec.title} table has no "{only}".{hint} Enter one of its components, or clear this.',
        )


def _check_size(inputs: Inputs, fleet: Fleet) -> None:
    table, (start, end) = inputs.tables["sites"], fleet.watch(slice(None))
    too_old = np.flatnonzero(fleet.after_last_day - fleet.born > _limits.YEARS * _YEAR)
    if too_old.size and fleet.from_orders:
        inputs.fault("window_end", f"the record is longer than the limit of {_limits.YEARS} years. Narrow the window.")
        return
    for row in too_old.tolist():
        table.fault(
            row, "start_date", f"the window ends past the limit of {_limits.YEARS} years of age. Check both dates."
        )
    if not np.any(end > start):
        inputs.fault("window_end", "no site had positions in service in the window. Check it against the Sites table.")
    elif not too_old.size:
        oldest = end[end > start].max()
        narrowest = np.ceil(max(oldest / MOST_BANDS, np.sum(end - start) / _MOST_CELLS))
        if inputs["band_hours"] < narrowest:
            inputs.fault(
                "band_hours",
                f"the limit is {MOST_BANDS} bands, and {_MOST_CELLS:,} over all sites and components. "
                f"Enter at least {narrowest:,.0f} hours.",
            )
        if inputs["early_age"] >= oldest:
            inputs.fault("early_age", f"that leaves nothing to fit. Enter an age below {oldest:,.0f} hours.")


def _warn_of_slips(inputs: Inputs, fleet: Fleet) -> None:
    table: InputTable = inputs.tables["sites"]
    first = np.unique(fleet.site, return_index=True)[1][fleet.site]

    def sites(chosen: Any) -> str:
        return listed([fleet.site_names[number] for number in np.unique(fleet.site[chosen])])

    for name in ("start_date", "hours_per_year"):
        if (differs := table[name] != table[name][first]).any():
            inputs.warn(f"{table.heading(name)} differs between the rows of {sites(differs)}. Each row keeps its own.")
    if (outside := fleet.after_last_day <= fleet.first_day).any():
        inputs.warn(f"Left out, as they were not in service in the window: {sites(outside)}.")
    if (idle := table["hours_per_year"] < 170).any():
        inputs.warn(f"Hours per year is very low for {sites(idle)}. Was it typed as hours a day or a week?")
