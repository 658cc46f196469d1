"""Recognises life data in other layouts than ours, and has the one reader read them again as what they are.

These names are not aliases, because they stand for our columns only where the table lacks them and the cells agree.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from maintenance_tool._analyses.fit.glance import (
    Glance,
    are_counts,
    glance_at,
    is_number,
    mostly,
    name_of,
    number_the_rows,
)
from maintenance_tool._analyses.fit.inputs import LIFE_DATA, SETTINGS
from maintenance_tool._analyses.fit.lives import TALLIES, Account
from maintenance_tool._analyses.fit.nevada import chart_columns
from maintenance_tool._analyses.fit.status import are_statuses, names_no_failure
from maintenance_tool._errors import Place
from maintenance_tool._inputs.checked import Inputs, check
from maintenance_tool._inputs.columns import clean_text
from maintenance_tool._inputs.dates import parse_date
from maintenance_tool._inputs.fields import TableSpec, key
from maintenance_tool._inputs.raw import Grid, Row

_LABELS = {column.name: column.label for column in LIFE_DATA.columns}
_NEVADA = replace(
    LIFE_DATA,
    columns=tuple(
        replace(each, required=True, default=None, help="The units that were shipped in this period.")
        if each.name == "count"
        else each
        for each in LIFE_DATA.columns
    ),
    extras="numbers",
)
_FIGURE = r"[0-9][0-9.,' ]*"
_ONWARDS = r"\+|(?:or|and) (?:more|over|later)"
_OPEN_END = re.compile(rf"[-+]?(?:inf|infinity|∞)|open|>|\*|{_ONWARDS}", re.IGNORECASE)
_RANGE = re.compile(
    rf"(?P<from>{_FIGURE})(?:-|–|to) ?(?P<to>{_FIGURE})|(?:<=?|≤|up to|under) ?(?P<under>{_FIGURE})|"
    rf"(?:>=?|≥|over) ?(?P<over>{_FIGURE})|(?P<plus>{_FIGURE})(?:{_ONWARDS})",
    re.IGNORECASE,
)
_HOW_MANY = "(?:number|no|num|n|qty|quantity|count|units)(?:of)?"
_SPAN = "(?:age|time|hours|days|weeks|months|years|km|miles|cycles)"
_METER = f"(?:{_SPAN}|meter|hourmeter|odometer|reading|smu)"
_FAILED = "(?:failures?|failed|fails|f|deaths|events?|returns|returned|defects|broken)"
_RUNNING = (
    "(?:suspensions?|suspended|s|censor|censored|survivors|survived|surviving|(?:still)?(?:running|working|ok|good)|"
    "withdrawn|withdrawals|removed|unfailed|notfailed|unbroken|intact)"
)
_MACHINE = (
    "(?:unit|machine|asset|equipment|serial|system|vehicle|truck|bus|car|aircraft|engine|pump|turbine|site|line|"
    "position|tag|item|device|plant|sn)"
)
_DATE = "(?:date)?(?:of)?(?:{})(?:date|on|since)?"
_FAILED_ON = _DATE.format("failed|failure|fail")
FAILURE_MODE = re.compile(
    r"(?:failure|fault|damage|root)?(?:mode|cause|mechanism)s?(?:id|offailure)?|(?:failure|fault)type"
)
METER_AT_FITTING = re.compile(f"{_METER}(?:at|when)(?:install|fit).*|(?:install|fit).*{_METER}")
LOWER_END = re.compile(
    f"(?:interval)?(?:from|lower|left|start)(?:bound|limit)?(?:in)?{_SPAN}?|{_SPAN}(?:from|lower|start)"
)


def _are_numbers(cells: list[str]) -> bool:
    return mostly(is_number(cell) or _OPEN_END.fullmatch(cell) for cell in cells)


def _are_dates(cells: list[str]) -> bool:
    cells = [cell for cell in cells if not _still_runs(cell)]
    return not _are_numbers(cells) and mostly(not np.isnan(parse_date(cell)).all() for cell in cells)


def _repeat(cells: list[str]) -> bool:
    return len(set(cells)) < len(cells)


def _still_runs(cell: str) -> bool:
    """Whether a cell says in words that there is no end yet."""
    return bool(_OPEN_END.fullmatch(cell)) or cell[:1].isalpha() and names_no_failure(cell)


# For each of our columns, in the order in which they are looked for: what people call it, and what its cells are.
_OTHER_NAMES: tuple[tuple[str, str, Callable[[list[str]], bool]], ...] = (
    ("age", f"(?:interval)?(?:to|upper|right|end|stop)(?:bound|limit)?(?:in)?{_SPAN}?|{_SPAN}(?:to|upper|end)|"
     f"stateendtime|{_SPAN}(?:tofailure|tofors|inservice|run)|{_METER}(?:at|when)(?:remov|fail).*|"
     f"(?:remov|fail).*{_METER}|cumulative{_SPAN}|meter|hourmeter|meter(?:reading|hours)|odometer|mileage|smu",
     _are_numbers),
    ("status", ".*", are_statuses),
    ("last_good_age", f"{LOWER_END.pattern}|lastinspect(?:ed|ion)", _are_numbers),
    ("entry_age", METER_AT_FITTING.pattern, _are_numbers),
    ("count", "n", lambda cells: are_counts(cells) and not number_the_rows(cells)),
    ("count", f"freq|numberin(?:state|group)|groupsize|multiplicity|anzahl|aantal|stück|stuks|pcs|pieces|"
     f"{_HOW_MANY}(?:units|items|parts|pieces)|(?:unit|item|part)count", are_counts),
    ("count", "number|units", lambda cells: are_counts(cells) and _repeat(cells) and "1" in cells),
    ("failures", f"(?:{_HOW_MANY}|cum|cumulative)?{_FAILED}(?:count|qty)?", are_counts),
    ("survivors", f"(?:{_HOW_MANY})?{_RUNNING}(?:count|qty)?", are_counts),
    ("at_risk", f"(?:{_HOW_MANY})?(?:atrisk|risk|entering|atstart)", are_counts),
    ("installed", _DATE.format("inservice|commissioned|commissioning|fitted|start|from"), _are_dates),
    ("installed", _DATE.format("ship|shipped|shipment|delivery|delivered|sale|sold"), _are_dates),
    ("removed", _FAILED_ON, _are_dates),
    ("removed", _DATE.format("replaced|replacement|returned|return|end|to"), _are_dates),
    ("last_seen", _DATE.format("suspended|suspension|censor|censored|censoring|lastobserved|removed|removal|end"),
     _are_dates),
    ("unit", f"{_MACHINE}(?:id|no|nr|number|name|code)?|id", _repeat),
    ("failure_mode", FAILURE_MODE.pattern, bool),
)  # fmt: skip


def recognise(inputs: Inputs) -> Account:
    """The table. Where its layout calls for it, the inputs are checked again, and what was found before is dropped."""
    table = inputs.tables[LIFE_DATA.name]
    seen, grid = glance_at(table), table.grid
    if chart := chart_columns(seen):
        headed = _edited(grid, lambda number, row: _with(row, chart) if number == seen.row else row)
        return _read_again(inputs, headed, {}, _NEVADA)
    found = _other_names(seen)
    positions = seen.used | found
    if inputs.findings or found:
        grid = _with_plain_ends(grid, seen, positions)
    if not found and grid is table.grid or not positions.keys() & {"age", "installed"}:
        return Account(table)
    return _read_again(inputs, grid, {name: seen.texts[at] for name, at in found.items()}, LIFE_DATA)


def _other_names(seen: Glance) -> dict[str, int]:
    """The position of each of our columns that the table holds under another name."""
    used = {name: at for name, at in seen.used.items() if seen.filled[at]}
    headings, found = list(map(name_of, seen.texts)), dict[str, int]()
    free = [at for at in seen.free if headings[at] not in ("f", "s") or {"f", "s"} <= set(headings)]
    if "removed" in used:
        # It may count the survivors; and beside a day of failure, it is the day on which a survivor left.
        beside = "status" not in used and any(re.fullmatch(_FAILED_ON, headings[at]) for at in free)
        if beside or "installed" not in used and _is_one(seen, used["removed"], "survivors"):
            free.append(used.pop("removed"))
    for name, names, suits in _OTHER_NAMES:
        if name in used | found or name == "age" and "installed" in used:
            continue
        each = [at for at in free if re.fullmatch(names, headings[at]) and suits(seen.filled[at])]
        each = [at for at in each if name != "count" or headings[at] == key(seen.texts[at])]  # not "n (rpm)"
        if len(each) == 1 or each and name == "unit":
            found[name] = min(each, key=lambda at: len(set(seen.filled[at])))
            free.remove(found[name])

    known = used | found
    unwanted = {"installed", "removed", "last_seen"} if "age" in known else set()
    # "Failed" alone is a status. Beside "Suspended" it is one of two counts.
    if "status" in known:
        tally = next((name for name in ("failures", "survivors") if _is_one(seen, known["status"], name)), "")
        if tally and known.keys() & set(TALLIES) - {tally}:
            found[tally] = known["status"]
        else:
            unwanted.update(TALLIES)
    # Without counts, Start and End may as well be a meter's readings, or the span in which a unit was watched.
    start = headings[found["last_good_age"]] if "last_good_age" in found else ""
    if re.search("start|left", start) and "age" in used:
        unwanted.add("last_good_age")
    elif "start" in start and "interval" not in start and not known.keys() & {"count", "failures"}:
        return {}
    return {name: at for name, at in found.items() if name not in unwanted}


def _is_one(seen: Glance, at: int, column: str) -> bool:
    rules = ((names, suits) for name, names, suits in _OTHER_NAMES if name == column)
    return any(re.fullmatch(names, name_of(seen.texts[at])) and suits(seen.filled[at]) for names, suits in rules)


def _with_plain_ends(grid: Grid, seen: Glance, positions: Mapping[str, int]) -> Grid:
    """Open ends such as "inf" and "still running" become blanks, and an age such as "100-200" becomes two cells."""
    spans = ("age", "last_good_age") if "last_good_age" in positions else ()
    ends = [positions[name] for name in (*spans, "removed") if name in positions]
    ages = seen.filled[positions["age"]] if "age" in positions and not spans else []
    ranges, width = mostly(map(_RANGE.fullmatch, ages)), len(seen.texts)

    def edit(number: int, row: Row) -> Row:
        if number <= seen.row:
            return _with(row, {width: "Last good age"} if ranges and number == seen.row else {})
        if ranges and positions["age"] < len(row):
            ends_of_row = _ends(clean_text(row[positions["age"]]))
            return _with(row, dict(zip((width, positions["age"]), ends_of_row, strict=False)))
        return _with(row, {at: "" for at in ends if at < len(row) and _still_runs(clean_text(row[at]))})

    return _edited(grid, edit) if ends or ranges else grid


def _ends(age: str) -> tuple[str, ...]:
    if found := _RANGE.fullmatch(age):
        return found["from"] or found["over"] or found["plus"] or "0", found["to"] or found["under"] or ""
    return (age, age) if is_number(age) else ()


def _with(row: Row, cells: Mapping[int, Any]) -> Row:
    if not cells:
        return row
    return [cells.get(at, row[at] if at < len(row) else None) for at in range(max(len(row), max(cells) + 1))]


def _edited(grid: Grid, edit: Callable[[int, Row], Row]) -> Grid:
    def rows() -> Iterator[tuple[int, Row]]:
        return ((number, edit(number, row)) for number, row in grid.rows())

    return replace(grid, rows=rows)


def _read_again(inputs: Inputs, grid: Grid, headers: Mapping[str, str], spec: TableSpec) -> Account:
    pairs = [inputs["column_names"] or "", *(f"{name}={key(text)}" for name, text in headers.items())]
    settings = inputs.raw.settings | {"column_names": (";".join(pairs), Place("Setting column_names"))}
    del inputs.tables[spec.name]
    again = check(SETTINGS, [spec], replace(inputs.raw, settings=settings, tables={spec.name: grid}))
    inputs.findings, inputs.tables = again.findings, again.tables
    account = Account(inputs.tables[spec.name])
    account.taken_for = {text: _LABELS[name] for name, text in headers.items() if key(text) != key(name)}
    return account
