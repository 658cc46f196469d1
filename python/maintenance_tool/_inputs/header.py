"""Finds a table's header row and matches its columns to the declaration."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import islice

from maintenance_tool._inputs.columns import clean_text
from maintenance_tool._inputs.fields import NUMERIC, Field, TableSpec, key, narrow
from maintenance_tool._inputs.numbers import is_currency, is_unit, looks_numeric, parse_number
from maintenance_tool._inputs.raw import Grid, Row, is_blank

_SEARCHED_ROWS = 100
_BRACKETED = re.compile(r"(.+?)\s*[(\[]\s*(?:in )?(.*?)\s*[)\]]")
_SUFFIXED = re.compile(r"(.+?)(?:[\s_]+in)?(?:[\s_]+([^\s_]+)|([%€£$¥]))")
_SCALED = re.compile(
    r"%|000|10\^|\b(?:thousands?|millions?|k|per (?:year|month|week|day|hour)|a year)\b", re.IGNORECASE
)


@dataclass
class Header:
    """A header row. Positions count from 0 within the grid."""

    row: int
    texts: list[str]
    positions: dict[str, int] = field(default_factory=dict)  # by field name
    problems: dict[int, str] = field(default_factory=dict)  # by position
    doubts: list[str] = field(default_factory=list)
    currencies: set[str] = field(default_factory=set)  # named above columns of money
    assumed: bool = False  # the file has no header row, and `row` is the one above its first line


def find_header(grid: Grid, spec: TableSpec, renames: Mapping[str, str]) -> Header | None:
    """The row near the top that names the most columns; None if no row names any."""
    rows = dict(islice(grid.rows(), _SEARCHED_ROWS))
    headers = [_match(number, row, spec, renames) for number, row in rows.items()]
    best = max(headers, key=lambda header: len(header.positions), default=None)
    if best is None or not best.positions:
        return _assumed(rows, spec, renames)
    for header in headers[: headers.index(best)]:
        if 2 * len(header.positions) > max(len(best.positions), 2) and _has_data(header, best.row, rows, spec):
            best.problems[min(best.positions.values())] = (
                f"this is a second header, below a table that starts in row {header.row}. "
                "Put all the rows under one header, or remove the other table."
            )
    return best


def _assumed(rows: Mapping[int, Row], spec: TableSpec, renames: Mapping[str, str]) -> Header | None:
    """Columns by their numbers, for a table that starts with its data: as column_names or the declaration says."""
    number, row = next(((number, row) for number, row in rows.items() if not all(map(is_blank, row))), (0, ()))
    filled = [cell for cell in row if not is_blank(cell)]
    if not filled or 2 * sum(map(looks_numeric, filled)) < len(filled):
        return None
    texts = [f"Column {at}" for at in range(1, max(map(len, rows.values())) + 1)]
    header = _match(number - 1, texts, spec, renames)
    if not header.positions and len(filled) >= len(spec.unheaded):
        header.positions = {name: at for at, name in enumerate(spec.unheaded)}
    header.assumed = True
    return header if header.positions else None


def _has_data(header: Header, end: int, rows: Mapping[int, Row], spec: TableSpec) -> bool:
    """Whether a row between this header and row `end` has a number where the header calls for one."""
    numeric = [(header.positions.get(column.name), column) for column in spec.columns if column.kind in NUMERIC]
    return any(
        at is not None and at < len(row) and parse_number(clean_text(row[at]), column)
        for number, row in rows.items()
        if header.row < number < end
        for at, column in numeric
    )


def _match(number: int, row: Row, spec: TableSpec, renames: Mapping[str, str]) -> Header:
    header = Header(number, [narrow(clean_text(cell)) for cell in row])
    claims: dict[str, list[tuple[int, int, str]]] = {}
    for position, text in enumerate(header.texts):
        if found := _field_for(text, spec, renames):
            column, rank, unit = found
            rank = 3 if _unit_problem(text, unit, column) else rank
            claims.setdefault(column.name, []).append((rank, position, unit))
    for name, claimed in claims.items():
        (rank, position, unit), *others = sorted(claimed)
        header.positions[name] = position
        _note_unit(header, next(column for column in spec.columns if column.name == name), unit)
        for other_rank, other, _ in others:
            if other_rank == rank:
                header.problems[other] = (
                    f'"{header.texts[other]}" and "{header.texts[position]}" are the same column twice. '
                    "Remove or rename one."
                )
    return header


def _note_unit(header: Header, column: Field, unit: str) -> None:
    position = header.positions[column.name]
    text = header.texts[position]
    if problem := _unit_problem(text, unit, column):
        header.problems[position] = problem
    elif column.kind == "money" and is_currency(unit):
        header.currencies.add(unit)
    elif column.kind in NUMERIC and _SCALED.search(unit):
        header.doubts.append(f'the numbers under "{text}" were taken as they stand, as "{column.heading}".')


def _field_for(text: str, spec: TableSpec, renames: Mapping[str, str]) -> tuple[Field, int, str] | None:
    """The field that a header names, how weak its claim is (a label beats an alias), and the unit that it adds."""
    name = key(text)
    if not name:
        return None
    bracketed, suffixed = _BRACKETED.fullmatch(text), _SUFFIXED.fullmatch(text)
    unit, suffix = bracketed[2] if bracketed else "", (suffixed[2] or suffixed[3]) if suffixed else ""
    for column in spec.columns:
        if renames.get(name) in column.keys:
            return column, 0, ""
    sign = "" if key(unit or suffix) else unit or suffix  # such as % or €, which a name's key leaves out
    for column in spec.columns:
        if name in column.keys:
            own = name in (key(column.name), key(column.label), key(column.heading))
            return column, 1 if own else 2, sign if sign == "%" or is_currency(sign) else ""
    for column in spec.columns:
        if bracketed and key(bracketed[1]) in column.keys:
            return column, 2, unit
        fits = is_currency(suffix) if column.kind == "money" else is_unit(suffix, column)
        if suffixed and fits and key(suffixed[1]) in column.keys:
            return column, 2, suffix
    return None


def _unit_problem(text: str, unit: str, column: Field) -> str:
    if not unit or key(unit) == "optional" or text == column.heading:
        return ""
    if column.kind == "money":
        plain = is_currency(unit) or key(unit) == "each"
        return "" if plain else f'"{text}" may be in another unit. Give plain amounts under "{column.heading}".'
    if column.kind == "share" and unit == "%":
        return f'"{text}" leaves open whether 1 is 1% or 100%. Head it "{column.heading}", and write values as 8%.'
    if column.unit and not is_unit(unit, column):
        return f'"{text}" is not in {column.unit}. Convert it and head it "{column.heading}".'
    return ""
