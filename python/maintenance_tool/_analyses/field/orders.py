"""The Orders table: what becomes of each line. Every line is either used or counted under one reason."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from maintenance_tool._analyses.field.inputs import NONE
from maintenance_tool._analyses.field.sites import Fleet, Names, day_numbers, read_fleet
from maintenance_tool._analyses.formats import listed
from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.columns import did_you_mean
from maintenance_tool._models.field_records import screening

# What can become of a line, by its JSON key. The first that applies counts.
FATES = {
    "outside_window": "Outside the window",
    "unknown_site": "Site not in the Sites table",
    "returned": "Returns, and lines returned in full",
    "unmatched_return": "Return with nothing to cancel",
    "crash_reason": "Rule: a crash word in the reason",
    "crash_part": "Rule: the order includes a crash part",
    "large_quantity": "Rule: above the largest quantity",
    "low_price": "Rule: below the lowest unit price",
    "unknown_component": "Component not in the Sites table",
    "not_at_site": "Component not listed for the site",
    "not_in_service": "Site not in service on that date",
    "used": "Used as wear",
}
FATE = {name: number for number, name in enumerate(FATES)}
BY_RULE = range(FATE["crash_reason"], FATE["crash_reason"] + len(screening.RULES))
_UNPLACED = ("unknown_site", "unknown_component", "not_at_site", "not_in_service", "unmatched_return", "outside_window")
_SUSPECT_GAP = 12  # a silence in which this many orders were due is no chance


@dataclass(frozen=True)
class Record:
    """The fleet and its order lines. Each array has an element for each line."""

    inputs: Inputs
    fleet: Fleet
    site_names: list[str]  # the fleet's, then those that only the orders have
    part_names: list[str]
    lines: screening.Lines
    net: Floats  # the quantity after returns
    fate: Ints
    row: Ints  # in the fleet, for a line that is used
    planned: Bools
    called_out: Bools

    def with_fate(self, name: str) -> Ints:
        """The lines that met this fate."""
        return np.flatnonzero(self.fate == FATE[name])


def read_record(inputs: Inputs) -> Record:
    """The record, or an InputError with every fault."""
    sites, parts, reasons, table = Names(), Names(), Names(), inputs.tables["orders"]
    fleet = read_fleet(inputs, sites, parts)
    lines = screening.Lines(
        day_numbers(table["date"]), sites.number(table["site"]), parts.number(table["component"]),
        Names().number(["", *table["order"]])[1:] - 1, reasons.number(table["reason"]),
        table["quantity"], table["unit_price"],
    )  # fmt: skip
    rules = screening.Rules(
        screening.mentions(reasons.shown, _entries(inputs["crash_words"])),
        _named(inputs, "crash_parts", parts),
        np.where(_named(inputs, "bulk_parts", parts), np.inf, inputs["max_quantity"] or np.inf),
        inputs["min_unit_price"],
    )
    net = screening.net_of_returns(lines, rules.crash_reasons[lines.reason])
    rule = screening.broken_rule(lines, net, rules)

    listed_pairs, pairs = (each.site * len(parts.shown) + each.part for each in (fleet, lines))
    order = np.argsort(listed_pairs)
    row = order[np.minimum(np.searchsorted(listed_pairs, pairs, sorter=order), order.size - 1)]
    applies = (
        (lines.day < day_numbers(inputs["window_start"])) | (lines.day > day_numbers(inputs["window_end"])),
        lines.site >= len(fleet.site_names),
        net == 0,
        net < 0,
        *(rule == number for number in range(len(BY_RULE))),
        lines.part >= len(fleet.part_names),
        (listed_pairs[row] != pairs) | (fleet.positions[row] == 0),
        (lines.day < fleet.first_day[row]) | (lines.day >= fleet.after_last_day[row]),
    )
    fate = np.select(applies, list(range(len(applies))), FATE["used"])
    planned, called_out = (np.array([visit == kind for visit in table["visit"]]) for kind in ("planned", "call-out"))
    record = Record(inputs, fleet, sites.shown, parts.shown, lines, net, fate, row, planned, called_out)
    if not record.with_fate("used").size:
        causes = "\n".join(_account(record, name) for name in FATES if record.with_fate(name).size)
        raise NoAnswerError(f"No order line is left to fit. Check the window, the names and the rules.\n{causes}")
    _warn_of_losses(record)
    _warn_of_gaps(record)
    return record


def _entries(setting: str | None) -> list[str]:
    entries = [entry.strip() for entry in re.split("[;,]", setting or "") if entry.strip()]
    return [] if [entry.lower() for entry in entries] == [NONE] else entries


def _named(inputs: Inputs, setting: str, parts: Names) -> Bools:
    """Which parts a setting lists. A name may itself hold a comma."""
    chosen = np.zeros(len(parts.shown), dtype=bool)
    for entry in (inputs[setting] or "").split(";"):
        for name in [entry] if parts.find(entry) is not None else _entries(entry):
            if (number := parts.find(name)) is not None:
                chosen[number] = True
            else:
                hint = did_you_mean(name, parts.shown[:500])
                inputs.warn(f'{inputs.fields[setting].label}: no site or order has the part "{name}".{hint}')
    return chosen


def _account(record: Record, fate: str) -> str:
    """How many lines met a fate, and whose they are."""
    at = record.with_fate(fate)
    by_site = fate in ("unknown_site", "not_in_service")
    names, numbers = (record.site_names, record.lines.site) if by_site else (record.part_names, record.lines.part)
    distinct, lines = np.unique(numbers[at], return_counts=True)
    whose = [names[number] for number in distinct[np.argsort(-lines, kind="stable")]]
    known = record.fleet.site_names if by_site else record.fleet.part_names
    hint = did_you_mean(whose[0], known[:500]) if fate.startswith("unknown") else ""
    detail = "" if fate == "outside_window" else f" ({listed(whose)})"
    return f"{FATES[fate]}: {at.size:,} order line{'s' * (at.size != 1)} left out{detail}.{hint}"


def _warn_of_losses(record: Record) -> None:
    inputs, part, size = record.inputs, record.lines.part, len(record.part_names)
    for fate in _UNPLACED:
        if record.with_fate(fate).size:
            inputs.warn(_account(record, fate))
    used = record.with_fate("used")
    kept = np.bincount(part[used], record.net[used], size)
    # These two rules go by size alone, so they may well have dropped wear.
    for fate, rule, remedy in (
        ("large_quantity", "large quantities", "list the part under Bulk parts (bulk_parts)"),
        ("low_price", "cheap parts", "lower the Lowest unit price (min_unit_price)"),
    ):
        at = record.with_fate(fate)
        lost = np.bincount(part[at], record.net[at], size)
        heavy = np.flatnonzero((lost > 0.1 * (lost + kept))[: len(record.fleet.part_names)])
        if heavy.size:
            shares = [f"{record.part_names[each]} ({lost[each] / (lost[each] + kept[each]):.0%})" for each in heavy]
            inputs.warn(
                f"The rule on {rule} drops much of the demand for {listed(shares)}. "
                f"If that was wear, the life comes out too long: {remedy}."
            )
    if (repeated := used[screening.repeats(record.lines)[used]]).size:
        place = inputs.tables["orders"].place(int(repeated[0]), "order")
        inputs.warn(
            f"Lines that repeat an earlier line of their order: {repeated.size:,}, first at {place}. "
            "All are counted; remove them if two exports overlap."
        )


def _warn_of_gaps(record: Record) -> None:
    """An export that covers less than the window makes every life look longer."""
    inputs, fleet, lines = record.inputs, record.fleet, record.lines
    first, last = fleet.first_day.min(), fleet.after_last_day.max() - 1
    days = np.unique(np.concatenate([[first - 1, last + 1], lines.day[(lines.day >= first) & (lines.day <= last)]]))
    silent = np.diff(days) - 1
    at = int(np.argmax(silent))
    rest = last + 1 - first - silent[at]
    if silent[at] > max(rest / 20, 31) and silent[at] * (days.size - 2) / rest > _SUSPECT_GAP:
        since, until = (np.datetime64(int(day), "D") for day in (days[at] + 1, days[at + 1] - 1))
        inputs.warn(
            f"There is no order at all from {since} to {until}. If the export misses that time, every life comes out "
            "too long: narrow the window."
        )
