"""Finds a table's header row and matches its columns to the declaration."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import islice

from maintenance_tool._inputs.columns import clean_text
from maintenance_tool._inputs.fields import Field, TableSpec, key
from maintenance_tool._inputs.numbers import is_currency, is_unit
from maintenance_tool._inputs.raw import Grid, Row

_SEARCHED_ROWS = 100
_BRACKETED = re.compile(r"(.+?)\s*[(\[](.*)[)\]]")


@dataclass
class Header:
    """A header row. Positions count from 0 within the grid."""

    row: int
    texts: list[str]
    positions: dict[str, int] = field(default_factory=dict)  # by field name
    problems: dict[int, str] = field(default_factory=dict)  # by position


def find_header(grid: Grid, spec: TableSpec, renames: Mapping[str, str]) -> Header | None:
    """The row near the top that names the most columns; None if no row names any."""
    best = None
    for number, row in islice(grid.rows(), _SEARCHED_ROWS):
        header = _match(number, row, spec, renames)
        if len(header.positions) > (len(best.positions) if best else 0):
            best = header
    return best


def _match(number: int, row: Row, spec: TableSpec, renames: Mapping[str, str]) -> Header:
    header = Header(number, [clean_text(cell) for cell in row])
    claims: dict[str, list[tuple[int, int]]] = {}
    for position, text in enumerate(header.texts):
        if found := _field_for(text, spec, renames):
            column, rank, problem = found
            claims.setdefault(column.name, []).append((rank, position))
            if problem:
                header.problems[position] = problem
    for name, claimed in claims.items():
        (rank, position), *others = sorted(claimed)
        header.positions[name] = position
        for other_rank, other in others:
            header.problems.pop(other, None)
            if other_rank == rank:
                header.problems[other] = (
                    f'"{header.texts[other]}" and "{header.texts[position]}" are the same column twice. '
                    "Remove or rename one."
                )
    return header


def _field_for(text: str, spec: TableSpec, renames: Mapping[str, str]) -> tuple[Field, int, str] | None:
    """The field that a header names, how weak its claim is (a label beats an alias), and any fault in its unit."""
    name = key(text)
    if not name:
        return None
    for column in spec.columns:
        if renames.get(name) in column.keys:
            return column, 0, ""
    for column in spec.columns:
        if name in column.keys:
            return column, 1 if name in (key(column.name), key(column.label), key(column.heading)) else 2, ""
    if bracketed := _BRACKETED.fullmatch(text):
        for column in spec.columns:
            if key(bracketed[1]) in column.keys:
                unit = bracketed[2]
                if column.kind == "money" and not is_currency(unit) and key(unit) not in ("each", "optional"):
                    return column, 3, f'"{text}" may be in another unit. Give plain amounts under "{column.heading}".'
                if column.unit and column.kind != "money" and not is_unit(unit, column):
                    return column, 3, f'"{text}" is not in {column.unit}. Convert it and head it "{column.heading}".'
                if unit.strip() == "%" and column.kind == "share":
                    return column, 3, f'"{text}" leaves open whether 1 is 1% or 100%. Head it "{column.heading}".'
                return column, 2, ""
    return None
