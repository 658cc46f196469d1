"""One customer's share of the work orders, read by the reader and the rules of `field`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from maintenance_tool._analyses.field import ANALYSIS as FIELD
from maintenance_tool._analyses.field.inputs import SITES
from maintenance_tool._analyses.field.orders import BY_RULE, FATES, Record, read_record
from maintenance_tool._analyses.formats import counted, listed
from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._errors import InputError, NoAnswerError, Place
from maintenance_tool._inputs.checked import Inputs, check
from maintenance_tool._inputs.fields import same_name
from maintenance_tool._inputs.raw import Grid, RawInputs, Row
from maintenance_tool._messages import Message
from maintenance_tool._quote.review import CALLED_OUT, PLANNED, UNMARKED, UNWORN

_OF_THE_FIT = ("component", "profile_by", "hours_per_year", "method", "known_shape", "early_age", "confidence")
_ELSEWHERE = ("orders.outside_window", "orders.unknown_site")  # ids of warnings
_BY_SIZE = [list(FATES).index(name) for name in ("large_quantity", "low_price")]


class Used(NamedTuple):
    """The lines that used a part. Days count from 1970."""

    row: Ints  # of the Sites table
    day: Ints
    quantity: Floats
    said: Ints
    account: str  # of every line
    warnings: list[str]


def without_example(raw: RawInputs) -> RawInputs:
    """A new study's sheet of work orders holds an example, which must never count as a customer's record."""
    if not raw.is_example or not raw.borrowed:
        return raw
    from_study = {place.source for _, place in raw.settings.values() if place.sheet}
    if not from_study:  # the example itself was asked for
        return raw
    example = next(iter(FIELD.examples.values()))().settings
    return replace(
        raw,
        settings={name: cell for name, cell in raw.settings.items() if not (cell[1].sheet and name in example)},
        tables={name: grid for name, grid in raw.tables.items() if grid.source not in from_study},
        is_example=False,
    )


def field_inputs(raw: RawInputs, sites: list[Row] | None = None, with_orders: bool = True, **settings: Any) -> Inputs:
    """The record's inputs, with another Sites table or other settings."""
    if "orders" not in raw.tables:
        raise InputError(
            "There are no work orders. Give their file with --orders FILE; or put them on the study's sheet Orders, "
            f"and clear the line in italics on the sheet {FIELD.sheet}, which marks them as an example."
        )
    kept = {name: cell for name, cell in raw.settings.items() if name not in _OF_THE_FIT}
    tables = raw.tables | ({"sites": Grid.of(sites, "The quoted site")} if sites else {})
    changed = {name: (value, Place()) for name, value in settings.items()}
    specs = FIELD.tables if with_orders else (SITES,)
    return check(FIELD.settings, specs, replace(raw, settings=kept | changed, tables=tables))


def read_used(inputs: Inputs, names: list[str]) -> Used:
    """The lines of the Sites table's sites, which have these names. Other sites' lines are no cause for a warning."""
    try:
        record = read_record(inputs)
    except NoAnswerError as error:
        none = np.zeros(0, dtype=np.int64)
        warning = (
            f"No order line in that time is for a listed part of {listed(names)}, so none is taken to have worn out. "
            f"Check that this is so. {' '.join(str(error).splitlines()[1:])}"
        )
        return Used(none, none, np.zeros(0), none, "No order line was used.", [warning])
    lines = record.with_fate("used", "by_calendar")
    said = np.select(
        [np.isin(lines, record.with_fate("by_calendar")), record.called_out[lines], record.planned[lines]],
        [UNWORN, CALLED_OUT, PLANNED],
        UNMARKED,
    )
    warnings = [each for each in inputs.findings.warnings if not (isinstance(each, Message) and each.id in _ELSEWHERE)]
    if (sized := np.flatnonzero(np.isin(record.fate, _BY_SIZE))).size:
        warnings.append(
            f"The rules on large quantities and cheap parts left out {counted(record.net[sized].sum(), 'part')}. If "
            "they wore out, the site looks better than it is: enter 0 as the Largest quantity (max_quantity) and "
            "the Lowest unit price (min_unit_price)."
        )
    return Used(record.row[lines], record.lines.day[lines], record.net[lines], said, _account(record), warnings)


def _account(record: Record) -> str:
    fates = np.bincount(record.fate[: record.orders], minlength=len(FATES))
    causes = {
        "used": record.ordered("used", "by_calendar").size,
        "outside that time": record.ordered("outside_window", "not_in_service").size,
        "for other sites": record.ordered("unknown_site").size,
        "for other parts": record.ordered("unknown_component", "not_at_site", "no_part").size,
        "left out by the rules": int(fates[list(BY_RULE)].sum()),
    }
    causes["returned, empty or left out by their code"] = record.orders - sum(causes.values())
    told = [f"{count:,} {cause}" for cause, count in causes.items() if count]
    return f"Read {counted(record.orders, 'order line')}: {listed(told, len(told))}."


def site_names(text: str | None) -> list[str]:
    """Names that semicolons part, each once."""
    return list({same_name(name): name.strip() for name in (text or "").split(";") if name.strip()}.values())
