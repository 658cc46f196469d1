"""An existing customer's site as tables of the quote: its machines, its positions and its own record."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from maintenance_tool._analyses.analysis import checked_inputs
from maintenance_tool._analyses.field.sites import Fleet, Names, day_numbers, read_fleet
from maintenance_tool._analyses.formats import listed
from maintenance_tool._analyses.quote import ANALYSIS as QUOTE
from maintenance_tool._analyses.quote import terms
from maintenance_tool._analyses.quote.issued import Details, as_table, filled_cells
from maintenance_tool._analyses.site_orders import field_inputs, read_used, site_names, without_example
from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._errors import InputError, Place
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.columns import did_you_mean
from maintenance_tool._inputs.fields import same_name
from maintenance_tool._inputs.raw import Grid, RawInputs, Row
from maintenance_tool._quote.review import UNWORN

_YEAR = 365.25
_RULES = ("replace_every", "replace_at_age")
_FEW_UNWORN = 0.1  # of a part's changes


class ExistingSite(NamedTuple):
    """What takes the place of the study's own inputs."""

    names: list[str]
    tables: dict[str, list[Row]]
    settings: dict[str, float]
    account: str
    warnings: list[str]


def quote_inputs(raw: RawInputs, names: str) -> RawInputs:
    """The quote's inputs for these sites. `raw` is that of `field`, with the quote's borrowed."""
    site, own = read_site(raw, names), _borrowed(raw)
    typed = {name: cell for name, cell in own.settings.items() if cell[1].source.startswith(("--set", "settings["))}
    typed["existing_site"] = (None, Place())  # it has been dealt with
    settings = own.settings | {name: (value, Place("The Sites table")) for name, value in site.settings.items()} | typed
    tables = {name: Grid.of(rows, f"The {name} of {listed(site.names)}") for name, rows in site.tables.items()}
    tables["components"] = replace(tables["components"], warnings=tuple(site.warnings))
    return replace(own, settings=settings, tables=own.tables | tables, account=site.account)


def _borrowed(raw: RawInputs) -> RawInputs:
    """An option that tells how to read the orders is not meant for the quote's own tables."""
    own = raw.borrowed or RawInputs()
    shared = [name for name in ("codes", "column_names") if own.settings.get(name) == raw.settings.get(name)]
    return replace(own, settings={name: cell for name, cell in own.settings.items() if name not in shared})


def read_site(raw: RawInputs, names: str) -> ExistingSite:
    """Each site of the Sites table is one machine. Prices, CRTs and lives stay the study's."""
    study, raw = checked_inputs(QUOTE, _borrowed(raw)), without_example(raw)
    study.stop_if_faulty()
    warnings = list(study.findings.warnings)
    fleet, sites = _fleet(raw, site_names(names), warnings)
    rows = np.flatnonzero(np.isin(fleet.site, sites) & (fleet.positions > 0))
    start = terms.start_of(study, terms.read_heading(study).valid_until)
    ages = np.maximum(fleet.age(np.arange(fleet.site.size), day_numbers(start)), 0).round()
    shown, hours = [fleet.site_names[at] for at in sites], (fleet.hours_a_day * _YEAR).round(6)
    if empty := [name for at, name in zip(sites, shown, strict=True) if at not in fleet.site[rows]]:
        raise InputError(f"The Sites table gives {listed(empty)} no positions. Enter them there.")
    known, machines = {same_name(row["machine"]): row for row in filled_cells(study.tables["machines"])}, []
    for at, name in zip(sites, shown, strict=True):
        oldest = max(rows[fleet.site[rows] == at].tolist(), key=lambda row: -fleet.born[row])
        own = {"machine": name, "count": None, "hours_per_year": float(hours[oldest]), "age_hours": float(ages[oldest])}
        machines.append(
            known.get(same_name(name), {}) | own | ({"profile": fleet.profile[oldest]} if fleet.profile[oldest] else {})
        )
    placed, others = _components(study, fleet, rows, ages, machines, warnings)
    before = replace(fleet, after_last_day=np.minimum(fleet.after_last_day, day_numbers(start)))
    account, record = _own_record(raw, before, placed, shown, warnings)
    settings = {"hours_per_year": float(hours[rows].max())}
    if (visits := np.unique(fleet.inspections[rows])).size == 1 and not np.isnan(visits[0]):
        settings["current_inspections"] = float(visits[0])
    cells = {
        "machines": machines, "components": [*(row for each in placed.values() for row in each), *others],
        "own_record": record,
    }  # fmt: skip
    tables = {spec.name: as_table(spec, cells[spec.name]) for spec in QUOTE.tables if spec.name in cells}
    taken = f"The machines, ages and positions are those of {listed(shown)} in the Sites table, on {start}."
    return ExistingSite(shown, tables, settings, f"{taken} {account}", warnings)


def _fleet(raw: RawInputs, wanted: list[str], warnings: list[str]) -> tuple[Fleet, list[int]]:
    inputs, names = field_inputs(raw, with_orders=False), Names()
    fleet = read_fleet(inputs, names, Names()) if len(inputs.tables["sites"]) else None
    if fleet is None:
        raise InputError("There is no Sites table to take the machines from. Fill it in, or give it with --sites FILE.")
    if not wanted:
        raise InputError(f"No site is named. Enter the Existing site, such as {fleet.site_names[0]}.")
    for name in wanted:
        if names.find(name) is None:
            hint = did_you_mean(name, fleet.site_names[:500])
            raise InputError(f'The Sites table has no site "{name}".{hint} Choose from {listed(fleet.site_names)}.')
    sites = [names.find(name) or 0 for name in wanted]
    ended = fleet.site[np.isin(fleet.site, sites) & (fleet.after_last_day <= day_numbers(inputs["window_end"]))]
    if closed := [fleet.site_names[at] for at in np.unique(ended)]:
        warnings.append(f"{listed(closed)} has an End date in the Sites table, but is quoted as if it had run on.")
    return fleet, sites


def _components(
    study: Inputs, fleet: Fleet, rows: Ints, ages: Floats, machines: list[Details], warnings: list[str]
) -> tuple[dict[int, list[Details]], list[Details]]:
    """The study's rows for each row of the Sites table; and those that the Sites table does not know."""
    table, by_name = filled_cells(study.tables["components"]), {same_name(each["machine"]): each for each in machines}
    placed: dict[int, list[Details]] = {}
    unpriced, matched = [], set()
    for row in rows.tolist():
        site, part = fleet.site_names[fleet.site[row]], fleet.part_names[fleet.part[row]]
        named = [at for at, each in enumerate(table) if same_name(part) in map(same_name, _names(each))]
        if not named:
            unpriced.append(part)
            continue
        homes = [same_name(table[at].get("machine", site)) for at in named]
        home = same_name(site) if same_name(site) in homes else homes[0]
        here = [table[at] for at, each in zip(named, homes, strict=True) if each == home]
        matched |= set(named)
        if here[1:] and sum(each["positions"] for each in here) != fleet.positions[row]:
            raise InputError(
                f"{site} has {fleet.positions[row]:,.0f} positions of {part}, which stands in {len(here)} rows of the "
                "Components table with another total. Make them add up to that, or join them."
            )
        own: Details = {"machine": site, **({} if here[1:] else {"positions": float(fleet.positions[row])})}
        own["age_hours"] = None if ages[row] == by_name[same_name(site)]["age_hours"] else float(ages[row])
        placed[row] = [each | own for each in here]
    if not placed:
        raise InputError(
            f"The Components table has none of the site's parts: {listed(unpriced)}. Add them, with their prices."
        )
    rest = [each for at, each in enumerate(table) if at not in matched]
    others = [each for each in rest if "machine" not in each or same_name(each["machine"]) in by_name]
    for names, what in (
        (unpriced, "Not quoted, as the Components table gives them no price"),
        ([each["component"] for each in others], "Quoted with the study's positions, as the Sites table has none"),
        ([each["component"] for each in rest if each not in others], "Not quoted, as they are on other machines"),
    ):
        if names:
            warnings.append(f"{what}: {listed(list(dict.fromkeys(names)))}.")
    return placed, others


def _names(component: Details) -> Iterator[str]:
    return (component[name] for name in ("component", "part_number") if name in component)


def _own_record(
    raw: RawInputs, fleet: Fleet, placed: dict[int, list[Details]], sites: list[str], warnings: list[str]
) -> tuple[str, list[Details]]:
    """A part's count tells of its life only where the study and the orders agree on whether it is changed unworn."""
    rows = np.array(list(placed))
    rows = rows[fleet.after_last_day[rows] > fleet.first_day[rows]]
    if not rows.size:
        warnings.append(f"{listed(sites)} has no own record: the orders cover none of its time before the start.")
        return "No order line was used.", []
    names = [(fleet.site_names[fleet.site[row]], fleet.part_names[fleet.part[row]]) for row in rows]
    first, last = (each[rows].astype("datetime64[D]").tolist() for each in (fleet.first_day, fleet.after_last_day - 1))
    table: list[Row] = [("Site", "Component", "Start date", "End date", "Hours per year", "Positions")]
    table += [(*pair, begun, ended, 1000, 1) for pair, begun, ended in zip(names, first, last, strict=True)]
    used = read_used(field_inputs(raw, table, window_end=max(last)), sites)
    warnings += used.warnings
    worn, unworn = (
        np.bincount(used.row, used.quantity * ((used.said == UNWORN) == e), rows.size) for e in (False, True)
    )
    record, unclear = [], []
    for at, (row, (site, part), begun, ended) in enumerate(zip(rows.tolist(), names, *fleet.watch(rows), strict=True)):
        ruled = any(each.get(f"today_{rule}", each.get(rule)) for each in placed[row] for rule in _RULES)
        if (not unworn[at]) if ruled else unworn[at] > _FEW_UNWORN * (worn[at] + unworn[at]):
            unclear.append(part)
            continue
        record.append({
            "component": part, "machine": site, "from_hours": round(begun), "to_hours": round(ended),
            "worn": float(worn[at]),
            "visits": None if np.isnan(fleet.inspections[row]) else float(fleet.inspections[row]),
        })  # fmt: skip
    if unclear:
        warnings.append(
            f"The own record is not used for {listed(list(dict.fromkeys(unclear)))}: the orders and the study differ "
            "on whether it is changed unworn. Enter today's rule under Components, and mark those orders calendar."
        )
    return used.account, [each for each in record if each["to_hours"] > each["from_hours"]]
