"""Finds a table's header row and matches its columns to the declaration."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from maintenance_tool._inputs import headings
from maintenance_tool._inputs.columns import clean_text, says_nothing
from maintenance_tool._inputs.fields import NUMERIC, Field, TableSpec, key, narrow
from maintenance_tool._inputs.headings import BRACKETED, Verdict
from maintenance_tool._inputs.numbers import looks_numeric, parse_number
from maintenance_tool._inputs.raw import BadCell, Grid, Row, is_blank
from maintenance_tool._inputs.units import currencies_in, is_unit, unit_named, units_in

Renames = Mapping[str, str]  # the key of each of the user's column names, with our name as they typed it

_SEARCHED_ROWS = 100
_GAP = re.compile(r"[\s_,]+(?:in[\s_]+)?|(?=[%€£$¥])")
_UNIT_ONLY = re.compile(r"[(\[].*[)\]]|%|[dmyjt]{1,4}(?:[-./][dmyjt]{1,4}){2}.*|date|text|name", re.IGNORECASE)


@dataclass
class Header:
    """A header row. Positions count from 0 within the grid."""

    row: int
    texts: list[str]
    positions: dict[str, int] = field(default_factory=dict)  # by field name
    verdicts: dict[int, Verdict] = field(default_factory=dict)  # by position
    mapped: dict[str, str] = field(default_factory=dict)  # by field name: our name as column_names has it
    units: dict[int, str] = field(default_factory=dict)  # by position, from a row of units
    below: list[int] = field(default_factory=list)  # further rows of the header: its units, or a pasted copy
    unmatched: dict[str, str] = field(default_factory=dict)  # by field name: another name in a pasted copy
    assumed: bool = False  # the file has no header row, and `row` is the one above its first line

    def meaning(self, position: int) -> str:
        """A column's header, with the unit or the sense that it was given elsewhere."""
        return self.verdicts.get(position, Verdict()).meaning or self.texts[position]


class Claim(NamedTuple):
    """A header's claim to be one of our columns."""

    column: Field
    rank: int  # a mapping beats a label, and a label an alias
    unit: str = ""
    ours: str = ""


def find_header(grid: Grid, spec: TableSpec, renames: Renames) -> Header | None:
    """The row near the top that names the most columns; None if no row names any."""
    rows = dict(islice(grid.rows(), _SEARCHED_ROWS))
    headers = [match(number, row, spec, renames) for number, row in rows.items()]
    best = max(headers, key=lambda header: len(header.positions), default=None)
    if best is None or not best.positions:
        return _assumed(rows, spec, renames)
    for header in headers[: headers.index(best)]:
        if 2 * len(header.positions) > max(len(best.positions), 2) and _has_data(header, best.row, rows, spec):
            best.verdicts[min(best.positions.values())] = Verdict(
                f"this is a second header, below a table that starts in row {header.row}. "
                "Put all the rows under one header, or remove the other table."
            )
            return best
    for lower in headers[headers.index(best) + 1 :]:
        if not any(lower.texts):
            continue
        if is_header(lower, best, rows[lower.row]):
            best = _pasted(best, lower)
        elif _is_units_row(best, rows[lower.row], spec):
            _take_units(best, lower, spec)
        else:
            break
    return best


def is_header(found: Header, above: Header, row: Row) -> bool:
    """Whether a row below a table's header is a header too: it has no figures, and half of it names columns."""
    if any(looks_numeric(cell) for cell, text in zip(row, above.texts, strict=False) if clean_text(cell) != text):
        return False
    if found.texts[: len(above.texts)] == above.texts:
        return True
    return len(found.positions) > 1 and 2 * len(found.positions) >= min(
        sum(map(bool, found.texts)), len(above.positions)
    )


def _pasted(above: Header, lower: Header) -> Header:
    """Rows were pasted below a header along with their own, which is the one that describes them."""
    if any(above.positions.get(name) != at for name, at in lower.positions.items()):
        lower.texts += [""] * (len(above.texts) - len(lower.texts))
        for name, at in above.positions.items():
            if name not in lower.positions and not lower.texts[at]:
                lower.positions[name], lower.texts[at] = at, above.texts[at]
        return lower
    above.below.append(lower.row)
    for name, at in above.positions.items():
        if name in lower.positions and lower.texts[at] != above.texts[at]:
            verdict, upper = lower.verdicts[at], above.verdicts[at]
            if verdict != Verdict() or upper == Verdict() and not BRACKETED.fullmatch(above.texts[at]):
                above.texts[at], above.verdicts[at] = lower.texts[at], verdict
                above.mapped[name] = lower.mapped.get(name, "")
        elif name not in lower.positions and at < len(lower.texts) and lower.texts[at]:
            above.unmatched[name] = lower.texts[at]
    return above


def _is_units_row(header: Header, row: Row, spec: TableSpec) -> bool:
    """Whether a row has units where figures belong, and no figure."""
    fields = {header.positions[each.name]: each for each in spec.columns if each.name in header.positions}
    cells = {at: cell for at, cell in enumerate(row[: len(header.texts)]) if not says_nothing(cell)}
    if not cells:  # a dash for each column that has no unit
        return len(header.texts) > 1
    if any(isinstance(cell, BadCell) or looks_numeric(cell) for cell in cells.values()):
        return False
    texts = {at: narrow(clean_text(cell)) for at, cell in cells.items()}
    numeric = {at: text for at, text in texts.items() if at in fields and fields[at].kind in NUMERIC}
    if any(parse_number(text, fields[at]) for at, text in numeric.items()):
        return False
    known = sum(is_unit(text, fields[at]) or _is_any_unit(text) for at, text in numeric.items())
    if len(texts) == 1 and min(texts) == min(fields):
        return bool(known)  # anything else is a heading
    ours = {at: text for at, text in texts.items() if at in fields}
    named = any(at not in numeric and not _UNIT_ONLY.fullmatch(text) for at, text in ours.items())
    if known:
        return known > named
    return bool(ours or spec.extras != "ignore") and all(map(_UNIT_ONLY.fullmatch, ours.values()))


def _is_any_unit(text: str) -> bool:
    return bool(text == "%" or unit_named(text) or len(text) < 12 and currencies_in(text))


def _take_units(header: Header, lower: Header, spec: TableSpec) -> None:
    header.below.append(lower.row)
    header.units |= {at: text.strip("()[] ") for at, text in enumerate(lower.texts) if not says_nothing(text)}
    for column in spec.columns:
        at = header.positions.get(column.name, -1)
        unit = header.units.get(at, "").removeprefix("in ")
        if column.kind not in NUMERIC or says_nothing(unit) or header.verdicts[at].problem:
            continue
        bracketed, above = BRACKETED.fullmatch(header.texts[at]), header.verdicts[at]
        text = f"{bracketed[1] if bracketed else header.texts[at]} ({unit})"
        verdict = headings.of_unit(text, unit, column)
        stated = units_in(header.meaning(at))
        if verdict.problem:
            verdict = Verdict(f'{verdict.problem} Clear "{unit}" in row {lower.row}.')
        elif not column.unit and stated and units_in(f"({unit})") - stated:
            verdict = Verdict(f'"{header.texts[at]}" has the unit "{unit}" below it. Keep the one that is right.')
        plain = stated or is_unit(unit, column) or column.kind != "number"
        header.verdicts[at] = verdict._replace(
            meaning=above.meaning if plain else text,
            percent=verdict.percent or above.percent,
            doubtful=verdict.doubtful or above.doubtful,
            currencies=verdict.currencies + above.currencies,
        )


def _assumed(rows: Mapping[int, Row], spec: TableSpec, renames: Renames) -> Header | None:
    """Columns by their numbers, for a table that starts with its data: as column_names or the declaration says."""
    number, row = next(((number, row) for number, row in rows.items() if not all(map(is_blank, row))), (0, ()))
    filled = [cell for cell in row if not is_blank(cell)]
    if not filled or 2 * sum(map(looks_numeric, filled)) < len(filled):
        return None
    texts = [f"Column {at}" for at in range(1, max(map(len, rows.values())) + 1)]
    header = match(number - 1, texts, spec, renames)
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


def match(number: int, row: Row, spec: TableSpec, renames: Renames) -> Header:
    """A row, read as a header."""
    header = Header(number, [narrow(clean_text(cell)) for cell in row])
    claims: dict[str, list[tuple[int, int, str, Verdict]]] = {}
    for position, text in enumerate(header.texts):
        if found := _mapped(text, spec, renames) or claim(text, spec):
            column, rank, unit, ours = found
            verdict = headings.of_mapping(text, ours, column) if ours else headings.of_unit(text, unit, column)
            rank = 3 if verdict.problem and not ours else rank
            claims.setdefault(column.name, []).append((rank, position, ours, verdict))
    for name, claimed in claims.items():
        (rank, position, ours, verdict), *others = sorted(claimed)
        header.positions[name], header.verdicts[position], header.mapped[name] = position, verdict, ours
        for other_rank, other, _, _ in others:
            if other_rank == rank:
                header.verdicts[other] = Verdict(
                    f'"{header.texts[other]}" and "{header.texts[position]}" are the same column twice. '
                    "Remove or rename one."
                )
    return header


def _mapped(text: str, spec: TableSpec, renames: Renames) -> Claim | None:
    """The column that column_names makes of a header, whether or not it repeats the header's brackets."""
    if not renames:
        return None
    bracketed = BRACKETED.fullmatch(text)
    ours = renames.get(key(text)) or bracketed and renames.get(key(bracketed[1]))
    found = claim(ours, spec) if ours else None
    return Claim(found.column, 0, ours=ours) if ours and found else None


def claim(text: str, spec: TableSpec) -> Claim | None:
    """The column that a header names, with the unit that it adds."""
    name = key(text)
    if not name or text[0].isdecimal() and looks_numeric(text) or len(text) > 200:
        return None
    bracketed = BRACKETED.fullmatch(text)
    for column in spec.columns:
        if name in column.keys:
            own = name in (key(column.name), key(column.label), key(column.heading))
            signs = re.findall("[%€£$¥]", text)  # which a name's key leaves out
            return Claim(column, 1 if own else 2, signs[0] if signs else "")
    splits = [(key(text[: gap.start()]), text[gap.end() :]) for gap in _GAP.finditer(text)]
    for column in spec.columns:
        if bracketed and key(bracketed[1]) in column.keys:
            return Claim(column, 2, bracketed[2])
    for column in spec.columns:
        for start, unit in splits:
            if start in column.keys and (column.unit or column.kind == "money") and is_unit(unit, column):
                return Claim(column, 2, unit)
    return None
