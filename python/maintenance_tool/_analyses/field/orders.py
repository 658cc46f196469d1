"""The Orders table: what becomes of each line. Every line is either used or counted under one reason."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from maintenance_tool._analyses.codes import Coded, Codes
from maintenance_tool._analyses.field.failure_log import REPAIR_DAYS, FailureLog
from maintenance_tool._analyses.field.inputs import NONE
from maintenance_tool._analyses.field.sites import Fleet, Names, day_numbers, fleet_of_orders, read_fleet
from maintenance_tool._analyses.field.work_types import MEANINGS, WorkTypes, parts_issued, read_work_types
from maintenance_tool._analyses.formats import counted, listed
from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.columns import did_you_mean, says_nothing
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._messages import Message
from maintenance_tool._models.field_records import screening

# What can become of a line, by its JSON key. The first that applies counts.
FATES = {
    "outside_window": "Outside the window",
    "ignored_code": "Left out by its code",
    "no_part": "No part is named",
    "unknown_site": "Site not in the Sites table",
    "zero_quantity": "The quantity is zero",
    "returned": "Returns, and lines returned in full",
    "unmatched_return": "Return with nothing to cancel",
    "crash_reason": "Rule: a crash word in the reason",
    "crash_part": "Rule: the order includes a crash part",
    "large_quantity": "Rule: above the largest quantity",
    "low_price": "Rule: below the lowest unit price",
    "unknown_component": "Component not in the Sites table",
    "not_at_site": "Component not listed for the site",
    "not_in_service": "Site not in service on that date",
    "first_change": "First change on record: it starts a life",
    "by_calendar": "Changed unworn, as by the calendar: a survivor",
    "used": "Used as wear",
}
IN_THE_FIT = ("used", "by_calendar", "first_change")
FATE = {name: number for number, name in enumerate(FATES)}
_COUNTED = [FATE[name] for name in IN_THE_FIT]
BY_RULE = range(FATE["crash_reason"], FATE["crash_reason"] + len(screening.RULES))
_UNPLACED = (
    "no_part", "unknown_site", "unknown_component", "not_at_site", "not_in_service", "unmatched_return",
    "outside_window",
)  # fmt: skip


@dataclass(frozen=True)
class Record:
    """The fleet and its lines. Each array has an element for each order line, then for each of `unmended`."""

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
    codes: list[Coded]
    unmended: Ints  # the lines of the log of failures that no order line matches
    failures_from: int  # the first day on which a failure would be known as one

    @property
    def orders(self) -> int:
        """How many lines the Orders table has."""
        return self.fate.size - self.unmended.size

    def with_fate(self, *names: str) -> Ints:
        """The lines that met one of these fates."""
        return np.flatnonzero(np.isin(self.fate, [FATE[name] for name in names]))

    def ordered(self, *names: str) -> Ints:
        """The same, of the Orders table alone."""
        lines = self.with_fate(*names)
        return lines[lines < self.orders]


def read_record(inputs: Inputs) -> Record:
    """The record, or an InputError with every fault."""
    sites, parts, reasons, table = Names(), Names(), Names(), inputs.tables["orders"]
    codes = Codes(inputs, MEANINGS, {*inputs.tables["sites"]["site"], *inputs.tables["sites"]["component"]})
    if table.header.positions and not table.heading("component"):
        table.fault(
            None, "", 'the Orders table has no column Component. Map yours with --set "column_names=Component=Yours".'
        )
    fleet = read_fleet(inputs, sites, parts)
    day, site, part = _places(table, codes, fleet, sites, parts)
    log = FailureLog(*_places(inputs.tables["failures"], codes, fleet, sites, parts))
    types = read_work_types(inputs, codes)
    codes.warn_of_unseen()
    own = len(fleet.part_names) if fleet else 0
    no_part = np.array([at >= own and says_nothing(name) for at, name in enumerate(parts.shown)])
    lines = screening.Lines(
        day, site, part, Names().number(["", *table["order"]])[1:] - 1, reasons.number(["", *table["reason"]])[1:],
        parts_issued(inputs, types, ~types.ignored & ~no_part[part]), table["unit_price"],
    )  # fmt: skip
    lines, types, unmended = _with_failures(lines, types, log)
    rules = screening.Rules(
        screening.mentions(reasons.shown, _entries(inputs["crash_words"])),
        _named(inputs, "crash_parts", parts),
        np.where(_named(inputs, "bulk_parts", parts), np.inf, inputs["max_quantity"] or np.inf),
        inputs["min_unit_price"],
    )
    net = screening.net_of_returns(lines, rules.crash_reasons[lines.reason], types.ignored | no_part[lines.part])
    rule = screening.broken_rule(lines, net, rules, types.by_calendar)
    outside = (lines.day < day_numbers(inputs["window_start"])) | (lines.day > day_numbers(inputs["window_end"]))
    fleet = fleet or fleet_of_orders(inputs, sites, parts, lines, (net > 0) & (rule < 0) & ~outside)

    listed_pairs, pairs = (each.site * len(parts.shown) + each.part for each in (fleet, lines))
    order = np.argsort(listed_pairs)
    row = order[np.minimum(np.searchsorted(listed_pairs, pairs, sorter=order), order.size - 1)]
    applies = (
        outside,
        types.ignored,
        no_part[lines.part],
        lines.site >= len(fleet.site_names),
        lines.quantity == 0,
        net == 0,
        net < 0,
        *(rule == number for number in range(len(BY_RULE))),
        lines.part >= len(fleet.part_names),
        (listed_pairs[row] != pairs) | (fleet.positions[row] == 0),
        (lines.day < fleet.first_day[row]) | (lines.day >= fleet.after_last_day[row]),
        (lines.day == fleet.born[row]) & fleet.from_orders,
        types.by_calendar,
    )
    fate = np.select(applies, list(range(len(applies))), FATE["used"])
    record = Record(
        inputs, fleet, sites.shown, parts.shown, lines, net, fate, row, types.planned, types.called_out, types.columns,
        unmended, _failures_from(inputs, fleet, log),
    )  # fmt: skip
    if not record.with_fate("used").size:
        causes = "\n".join(_account(record, name) for name in FATES if record.ordered(name).size)
        raise NoAnswerError(f"No order line is left to fit. Check the window, the names and the rules.\n{causes}")
    _warn_of_losses(record)
    _warn_of_gaps(record, day, "order", fleet.first_day.min())
    _warn_of_gaps(record, log.day, "logged failure", record.failures_from)
    return record


def _places(
    table: InputTable, codes: Codes, fleet: Fleet | None, sites: Names, parts: Names
) -> tuple[Ints, Ints, Ints]:
    """The day, site and part of each line."""
    return (
        day_numbers(table["date"]),
        sites.number(codes.renamed(table["site"], fleet.site_names if fleet else ())),
        parts.number(codes.renamed(table["component"], fleet.part_names if fleet else ())),
    )


def _with_failures(
    lines: screening.Lines, types: WorkTypes, log: FailureLog
) -> tuple[screening.Lines, WorkTypes, Ints]:
    """The lines as a log of failures explains them, followed by a line for each failure that has none."""
    if not log.day.size:
        return lines, types, log.day
    repaired, unmended = log.repairs(lines, (lines.quantity > 0) & ~types.ignored)
    more = (log.day[unmended], log.site[unmended], log.part[unmended], -1, 0, 1.0, np.nan)

    def longer(values: Any, added: Any) -> Any:
        return np.append(values, np.broadcast_to(added, unmended.size))

    called_out = types.called_out | repaired
    types = WorkTypes(
        types.columns,
        planned=longer(types.planned & ~called_out, False),
        called_out=longer(called_out, True),
        by_calendar=longer(~called_out & (types.by_calendar | ~types.worn), False),
        worn=longer(types.worn | called_out, True),
        returned=longer(types.returned, False),
        ignored=longer(types.ignored, False),
    )
    return screening.Lines(*map(longer, vars(lines).values(), more)), types, unmended


def _failures_from(inputs: Inputs, fleet: Fleet, log: FailureLog) -> int:
    """The start of the watch, unless the log of failures clearly begins later."""
    first, end = int(fleet.first_day.min()), fleet.after_last_day.max()
    days = np.unique(log.day[(log.day >= first) & (log.day < end)])
    if not days.size:
        if log.day.size:
            inputs.warn("No logged failure falls within the record. Check the dates of the Failures table.")
        return first
    # A fleet that starts new has few failures at first, so only machines that were in service already can show it.
    from_new = not fleet.from_orders and fleet.born.min() >= first
    if from_new or not screening.beyond_chance(days[0] - first, end - days[0], days.size):
        return first
    inputs.warn(
        f"The log of failures begins only on {np.datetime64(int(days[0]), 'D')}. Earlier orders tell how old the parts "
        "were, but the time before that day does not count as time without a failure."
    )
    return int(days[0])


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


def _account(record: Record, fate: str) -> Message:
    """How many lines met a fate, and whose they are."""
    at = record.ordered(fate)
    by_site = fate in ("unknown_site", "not_in_service")
    names, numbers = (record.site_names, record.lines.site) if by_site else (record.part_names, record.lines.part)
    distinct, lines = np.unique(numbers[at], return_counts=True)
    whose = [names[number] for number in distinct[np.argsort(-lines, kind="stable")]]
    known = record.fleet.site_names if by_site else record.fleet.part_names
    hint = did_you_mean(whose[0], known[:500]) if fate.startswith("unknown") else ""
    detail = "" if fate == "outside_window" else f" ({listed(whose)})"
    if fate == "no_part":
        detail = f", first at {record.inputs.tables['orders'].place(int(at[0]))}"
    return Message(
        f"orders.{fate}", "{fate}: {lines:# order line|# order lines}{left_out}{detail}.{hint}",
        fate=FATES[fate], lines=at.size, left_out=" left out" * (fate not in IN_THE_FIT), detail=detail, hint=hint,
    )  # fmt: skip


def _warn_of_losses(record: Record) -> None:
    inputs, part, size = record.inputs, record.lines.part, len(record.part_names)
    for fate in _UNPLACED:
        if record.ordered(fate).size:
            inputs.warn(_account(record, fate))
    if (added := record.fate[record.orders :]).size:
        inputs.warn(
            f"{counted(added.size, 'failure')} in the log had no order line within {REPAIR_DAYS} days, first at "
            f"{inputs.tables['failures'].place(int(record.unmended[0]))}. {np.isin(added, _COUNTED).sum():,} of them "
            "fall within the record, and each is taken as one part replaced on that day."
        )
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
        numbered = record.lines.order[repeated[0]] >= 0
        place = inputs.tables["orders"].place(int(repeated[0]), "order" if numbered else "date")
        inputs.warn(
            f"Lines that repeat an earlier line{' of their order' * bool(numbered)}: {repeated.size:,}, first at "
            f"{place}. All are counted; remove them if two exports overlap."
        )


def _warn_of_gaps(record: Record, day: Ints, noun: str, first: int) -> None:
    """An export that covers less than the window makes every life look longer."""
    inputs, last = record.inputs, record.fleet.after_last_day.max() - 1
    days = np.unique(np.concatenate([[first - 1, last + 1], day[(day >= first) & (day <= last)]]))
    silent = np.diff(days) - 1
    at = int(np.argmax(silent))
    if screening.beyond_chance(silent[at], last + 1 - first - silent[at], days.size - 2):
        since, until = (np.datetime64(int(day), "D") for day in (days[at] + 1, days[at + 1] - 1))
        inputs.warn(
            f"There is no {noun} at all from {since} to {until}. If the export misses that time, every life comes out "
            "too long: narrow the window."
        )
