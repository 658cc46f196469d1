"""A result's tables as DataFrames. What a report words for the eye, such as a range, becomes numbers again."""

from __future__ import annotations

import ast
import math
import re
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from maintenance_tool import _analyses
from maintenance_tool._analyses.handing_on import FINDINGS
from maintenance_tool._analyses.lifetime_inputs import LIBRARY
from maintenance_tool._analyses.result import Figure, Format, Result, Table
from maintenance_tool._inputs.fields import TableSpec
from maintenance_tool._messages import Message
from maintenance_tool._workbook import findings

_NUMBER = r"[-+]?\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?%?"
_RANGE = re.compile(rf"(?P<low>{_NUMBER}) to (?P<high>{_NUMBER})|({_NUMBER}) or more|up to ({_NUMBER})|open")
_YEARS = ("year.start", "year.whole", "year.part")
_FREQUENCIES = ("frequency.label", "frequency.rare_label")
_CUT = "Cut short"
_BY_NUMBER = ("what_if", "error_shares")  # tables whose rows are named by a number


def frames(command: str, result: Result) -> dict[str, pd.DataFrame]:
    """Every table that has rows, by id; then the lifetimes and findings that it hands on."""
    found: dict[str, pd.DataFrame] = {}
    for table in (each for each in result.tables if each.rows):
        name, frame, title = table.id, _frame(table), str(table.title)
        if name in found:  # a wide table that the report cuts in two
            frame, title = _joined(found[name], frame), title.partition(",")[0]
        if table.cut:  # in a column, because attrs are neither shown nor saved
            frame[_CUT] = str(table.cut)
        frame.attrs = {"title": title, "note": str(table.note), "internal": table.internal}
        found[name] = frame
    if result.library_rows:
        found["library"] = _handed_on(LIBRARY, result.library_rows)
    handed = findings.exact_rows(_analyses.load(command), result) if result.findings else []
    if handed := list(filter(findings.has_values, handed)):
        found["findings"] = _handed_on(FINDINGS, handed)
    return found


def _joined(left: pd.DataFrame, right: pd.DataFrame) -> pd.DataFrame:
    if left.iloc[:, 0].equals(right.iloc[:, 0]):
        return pd.concat([left, right.iloc[:, 1:]], axis=1)
    return left.merge(right, how="outer", on=left.columns[0])


def _handed_on(spec: TableSpec, rows: Sequence[dict[str, Any]]) -> pd.DataFrame:
    """The rows as the input table that they are meant for, without its empty columns."""
    columns = {column.heading: [_value(row.get(column.name)) for row in rows] for column in spec.columns}
    frame = pd.DataFrame({heading: cells for heading, cells in columns.items() if set(cells) != {None}})
    frame.attrs = {"title": spec.title, "note": spec.help, "internal": True}
    return frame


def _frame(table: Table) -> pd.DataFrame:
    name = table.id
    columns: list[pd.Series] = []
    for at, (heading, format) in enumerate(table.columns):
        cells = [_value(row[at]) for row in table.rows]
        if name == "error_shares" and not at:
            cells = ["0%" if cell == "Right" else cell for cell in cells]
        if (name, heading) == ("left_out", "Row"):
            cells = list(map(_row_label, cells))
        if not at and name.startswith(_BY_NUMBER) and all(re.fullmatch(_NUMBER, str(cell)) for cell in cells):
            format = "integer"
        columns += _columns(str(heading), format, cells)
    return pd.concat(columns, axis=1)


def _columns(heading: str, format: Format, cells: list[Any]) -> Iterator[pd.Series]:
    """One column; or two, for a range, or for numbers among which some cells have words."""
    filled = [cell for cell in cells if cell is not None]
    arguments = [cell.arguments for cell in cells if isinstance(cell, Message)]
    if filled and all(isinstance(cell, date) for cell in filled) or format == "date" and not filled:
        yield pd.Series(cells, name=heading, dtype="datetime64[s]")
    elif all(isinstance(cell, Message) and cell.id in _YEARS for cell in cells):
        yield pd.Series([each.get("year", 0) for each in arguments], name=heading)
        if any(cell.id == "year.part" for cell in cells):
            shares = [cell.arguments.get("share", float(cell.id == "year.whole")) for cell in cells]
            yield pd.Series(shares, name="Share of the year")
    elif all(isinstance(cell, Message) and cell.id in _FREQUENCIES for cell in cells):
        yield pd.Series([each.get("visits", 1 / each.get("years", 1)) for each in arguments], name=heading, dtype=float)
    elif format == "text" and heading.startswith(("Range", "Age (")) and all(map(_RANGE.fullmatch, map(str, filled))):
        for end, ends in zip(("from", "to"), zip(*map(_ends, cells), strict=True), strict=True):
            yield pd.Series(ends, name=f"{heading}, {end}", dtype=float)
    elif format in ("text", "date"):
        yield pd.Series([str(cell) if isinstance(cell, str) else cell for cell in cells], name=heading)
    else:
        numbers = pd.Series([_number(cell) for cell in cells], name=heading, dtype=float)
        whole = format == "integer" and (numbers.abs() < 1e15).all() and (numbers == numbers.round()).all()
        yield numbers.astype("int64") if whole else numbers
        words = [str(cell) if isinstance(cell, str) and math.isnan(_number(cell)) else None for cell in cells]
        if any(words):
            yield pd.Series(words, name=f"{heading}, in words")


def _value(cell: Any) -> Any:
    cell = cell.value if isinstance(cell, Figure) else cell
    cell = cell.item() if isinstance(cell, np.ndarray | np.generic) else cell
    return None if cell == "" or cell != cell else cell


def _row_label(text: str) -> Any:
    """A line's number, or a frame's label as `loc` takes it. One that is no literal, such as a date, stays text."""
    try:
        return ast.literal_eval(text)
    except (SyntaxError, ValueError):
        return text


def _number(cell: Any) -> float:
    if not isinstance(cell, str):
        return math.nan if cell is None else float(cell)
    if not re.fullmatch(_NUMBER, cell):
        return math.nan
    return float(cell.replace(",", "").removesuffix("%")) / (100 if cell.endswith("%") else 1)


def _ends(cell: str | None) -> tuple[float, float]:
    """The ends of a range. One that the data leave open is NaN."""
    low, high, least, most = found.groups() if (found := _RANGE.fullmatch(cell or "")) else (None,) * 4
    return _number(low or least), _number(high or most)
