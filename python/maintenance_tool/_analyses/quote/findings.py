"""What the other analyses hand on to the quote. A finding takes the place of the Components table's own cells."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from maintenance_tool._analyses.formats import text
from maintenance_tool._analyses.handing_on import AGE, CRT, EARLY_HOURS, FINDINGS, LIFE, MONITOR
from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._analyses.quote.words import Columns, listing
from maintenance_tool._analyses.result import Figure, Format, Table
from maintenance_tool._errors import Place
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.fields import Field, same_name
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._lifetimes.distributions import FAMILIES
from maintenance_tool._messages import Message
from maintenance_tool._quote.ownership import CostLine

_FIELDS = {column.name: column for column in FINDINGS.columns}
_TRIP, _YEARLY = "monitor_trip_cost", "yearly_cost"
# Cells that are taken together. The first of each says whether a row has them.
_KINDS = (CRT, (AGE,), MONITOR, (_FIELDS["unit_price"],), LIFE)
_FORMATS: dict[str, Format] = {"money": "price", "share": "percent", "choice": "text"}
_SIGNS = {"€": "eur", "$": "usd", "£": "gbp"}
_ANALYSES = {
    "field": "the work orders", "compare": "the strategies compared", "lifecycle": "the life-cycle comparison",
    "condition": "the condition readings", "sample": "the sampling plan",
}  # fmt: skip


@dataclass(frozen=True)
class Finding:
    """One row that was used. Its values are by column, in hours."""

    component: str
    analysis: str
    source: str
    values: dict[str, Any]
    replaced: dict[str, Any]  # the cells of the first component that it applies to
    proposal_only: set[str]  # the values that today's plan does without

    @property
    def line(self) -> CostLine | None:
        """Its yearly cost."""
        return CostLine(self.component, self.values[_YEARLY], "yearly") if _YEARLY in self.values else None


def rows_by_name(components: InputTable) -> dict[str, list[int]]:
    """The rows of the Components table that each name or part number stands for."""
    rows = defaultdict(list)
    for row, names in enumerate(zip(components["component"], components["part_number"], strict=True)):
        for name in set(map(same_name, names)) - {""}:
            rows[name].append(row)
    return dict(rows)


def take_findings(inputs: Inputs, without: str = "") -> list[Finding]:
    """Put the findings into the Components table, but for those of one analysis, and say which were used."""
    found, table = inputs.tables[FINDINGS.name], inputs.tables["components"]
    if not len(found):
        return []
    known, taken = rows_by_name(table), set[tuple[int, str]]()
    used, unknown, overruled = [], [], []
    for at in reversed(range(len(found))):
        name, cells = found["component"][at], {each: _cell(found, each, at) for each in _FIELDS}
        kinds = [kind for kind in _KINDS if cells[kind[0].name] is not None]
        rows = known.get(same_name(name), [])
        if without and same_name(found["analysis"][at]) == without:
            continue
        if kinds and not rows:
            unknown.append(name)
        elif not _is_sound(inputs, at, cells):
            continue
        finding = Finding(name, found["analysis"][at], found["source"][at], {}, {}, set())
        for kind in kinds:
            free = [row for row in rows if (row, kind[0].name) not in taken]
            overruled += [f"{name} ({kind[0].label})"] * (len(free) < len(rows))
            taken |= {(row, kind[0].name) for row in free}
            for row in reversed(free):
                _put(inputs, row, kind, cells, finding)
        if cells[_YEARLY] is not None and (rows or not kinds):
            finding.values[_YEARLY] = cells[_YEARLY]
        used += [finding] * bool(finding.values)
    if unknown:
        template = "The Findings for {parts} are not used, as the Components table has no such name or part number."
        inputs.warn(Message("findings.unknown", template, parts=listing(list(dict.fromkeys(unknown[::-1])))))
    if overruled:
        template = "The Findings have several rows for {parts}. The lowest is used: delete the one that you distrust."
        inputs.warn(Message("findings.twice", template, parts=listing(list(dict.fromkeys(overruled)))))
    _set_trip(inputs, used)
    return used[::-1]


def _cell(table: InputTable, name: str, row: int) -> Any:
    cell = table[name][row]
    if isinstance(cell, float):
        return None if math.isnan(cell) else float(cell)
    return cell or None


def _is_sound(inputs: Inputs, at: int, cells: dict[str, Any]) -> bool:
    """A fault is named here, or it would be blamed on the Components table."""
    faults = {}
    ours, theirs = (_SIGNS.get(each, same_name(each or "")) for each in (inputs["currency"], cells["currency"]))
    if theirs and theirs != ours:
        faults["currency"] = (
            f"these amounts are in {cells['currency']}, and the quote is in {inputs['currency']}. Convert them, and "
            "change this cell."
        )
    for first, *others in (CRT, MONITOR, LIFE):
        if cells[first.name] is None and (filled := [each.label for each in others if cells[each.name] is not None]):
            faults[first.name] = f"a value is missing. Enter it, or clear {listing(filled)}."
    needed = FAMILIES[cells["distribution"]]._parameters if cells["distribution"] else ()
    for name in (*needed, *["crt_sd"] * (cells["crt_distribution"] in ("gamma", "lognormal"))):
        if cells[name] is None:
            faults[name] = "a value is missing. This row's distribution needs it."
    for name, message in faults.items():
        inputs.tables[FINDINGS.name].fault(at, name, message)
    return not faults


def _hours_per_year(inputs: Inputs, row: int, converts: bool) -> float:
    """Of a component's machine; or the mean of them all, for one that is on every machine."""
    machines, own = inputs.tables["machines"], same_name(inputs.tables["components"]["machine"][row])
    usual = inputs["hours_per_year"] or math.nan
    on = [at for at, name in enumerate(machines["machine"]) if own in ("", same_name(name))]
    hours = np.nan_to_num(machines["hours_per_year"][on], nan=usual)
    if converts and on and np.ptp(hours) > 0:
        template = (
            "The finding for {part} is converted at the mean hours of machines that differ in them, which can be far "
            "off. Give that part a row for each machine."
        )
        inputs.warn(Message("findings.mean_hours", template, part=inputs.tables["components"]["component"][row]))
    return float(np.average(hours, weights=machines["count"][on])) if on else usual


def _put(inputs: Inputs, row: int, kind: tuple[Field, ...], cells: dict[str, Any], finding: Finding) -> None:
    converts = bool(cells["use_per_year"]) and any(each.unit == "hours" and cells[each.name] for each in kind)
    table, hours = inputs.tables["components"], _hours_per_year(inputs, row, converts)
    in_hours = hours / cells["use_per_year"] if cells["use_per_year"] and hours > 0 else 1.0
    values = {
        each.name: cells[each.name] * in_hours if each.unit == "hours" else cells[each.name]
        for each in kind
        if cells[each.name] is not None
    }
    new: dict[str, Any] = values
    if kind is CRT:
        old = table["crt_months"][row]  # the doubt about a CRT stays in proportion to it
        ratio = values["crt_months"] / old if old > 0 else math.nan
        new = {name: table[name][row] * (ratio or math.nan) for name in ("crt_low", "crt_high")}
        new |= {"crt_distribution": "", "crt_sd": math.nan, "detection": 1.0, **values}
        plain = {"crt_distribution": "fixed", "detection": 1.0}
        values |= {name: new[name] or plain[name] for name in plain if table[name][row] not in ("", plain[name])}
    elif kind is LIFE:
        others = (*(each.name for each in LIFE[1:]), "renewals", "renewals_over", "mtbf", "l10")
        new = {**dict.fromkeys(others, math.nan), **values}
    elif kind is MONITOR:
        new = _monitor(table, row, values, hours, finding)
    elif kind[0] is AGE:  # it takes the place of a typed calendar too
        new = {**values, "replace_every": math.nan}
        for rule in (AGE.name, "replace_every"):
            if math.isnan(table[f"today_{rule}"][row]):
                new[f"today_{rule}"] = np.nan_to_num(table[rule][row])
        finding.proposal_only.add(AGE.name)
    finding.values.update(values)
    finding.replaced.update({name: _cell(table, name, row) for name in values if name in new.keys() - {"monitor_cost"}})
    for name, value in new.items():
        table[name][row] = value


def _monitor(table: InputTable, row: int, values: dict[str, Any], hours: float, finding: Finding) -> dict[str, Any]:
    """A part that is monitored today is measured by the finding. Any other gains its monitor in the proposal."""
    new = {"monitored": values["monitored"]}
    if values.keys() & {"monitor_cost", "early_cost"}:
        positions, typed = table["positions"][row], np.nan_to_num(table["monitor_cost"][row])
        monitors = values["monitor_cost"] * positions if "monitor_cost" in values else typed
        new["monitor_cost"] = monitors + values.get("early_cost", 0.0) * positions * hours / EARLY_HOURS
    if not table["monitored"][row] > 0 or table["today_monitored"][row] is False:
        new["today_monitored"] = False
        finding.proposal_only.update(values)
    return new


def _set_trip(inputs: Inputs, used: list[Finding]) -> None:
    """The study has one price for the trip after an alarm. Where it is blank, the dearest is the safe one."""
    monitors = [each for each in used if each.values.get("monitored")]
    offered = [each.values.pop(_TRIP, None) for each in monitors]
    if not monitors or inputs.given(_TRIP):
        return
    if None in offered:
        if inputs["emergency_cost"] is None or inputs["preventive_cost"] is None:
            return  # the quote asks for it
        offered.append(max(inputs["emergency_cost"] - inputs["preventive_cost"], 0.0))
    inputs.settings[_TRIP] = trip = max(each for each in offered if each is not None)
    inputs.raw = replace(inputs.raw, settings={**inputs.raw.settings, _TRIP: (trip, Place(FINDINGS.title))})
    if None in offered and trip == offered[-1]:
        template = (
            "The Trip after an alarm (monitor_trip_cost) is blank. It is taken as {amount}, so that answering an alarm "
            "costs as much as a call-out. Enter your own."
        )
        inputs.warn(Message("findings.trip", template, amount=text(trip, "price")))
    else:
        monitors[offered.index(trip)].values[_TRIP] = trip


def findings_section(findings: list[Finding]) -> Section:
    """Each value that was handed on, with its source. Sources may name other customers, so they are the supplier's."""
    sources = list(dict.fromkeys(each.source.rstrip(".") or "No source is given" for each in findings))
    data, rows = [], []
    for each in findings:
        source = each.source.rstrip(".") or "No source is given"
        inputs = [
            {
                "name": name, "label": _FIELDS[name].heading, "value": value, "in_place_of": each.replaced.get(name),
                "today_too": name not in each.proposal_only,
            }
            for name, value in each.values.items()
        ]  # fmt: skip
        data.append(
            {"component": each.component, "analysis": each.analysis or None, "source": source, "inputs": inputs}
        )
        for one in inputs:
            format = _FORMATS.get(_FIELDS[one["name"]].kind, "number")
            pair = (Figure("", one[side], format) for side in ("value", "in_place_of"))
            plans = "every plan" if one["today_too"] else "not today's"
            rows.append((each.component, one["label"], *pair, plans, f"[{sources.index(source) + 1}]"))
    if not findings:
        return Section({"findings": data})
    columns: Columns = [
        ("Component", "text"), ("Input", "text"), ("Finding", "number"), ("In place of", "number"),
        ("Holds in", "text"), ("Source", "text"),
    ]  # fmt: skip
    note = " ".join(f"[{number}] {source}." for number, source in enumerate(sources, 1))
    table = Table("findings_used", "Findings used, and their sources", columns, rows, note, internal=True)
    return Section({"findings": data}, [table], notes=[_summary(findings)])


def _summary(findings: list[Finding]) -> Message:
    """It names the analyses alone, as a customer may see the Dashboard."""
    names = defaultdict(list)
    for each in findings:
        names[_ANALYSES.get(same_name(each.analysis), "the Findings table")].append(each.component)
    pieces = [f"{listing(list(dict.fromkeys(parts)), 4)} from {origin}" for origin, parts in names.items()]
    return Message("findings.used", "This uses Findings: {pieces}.", pieces="; ".join(pieces))
