"""A pandas DataFrame as a grid, for the one reader of tables. Nothing here imports pandas."""

from __future__ import annotations

import math
import re
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import MAXYEAR, MINYEAR, date, datetime, timedelta
from decimal import Decimal
from itertools import count
from typing import Any

import numpy as np

from maintenance_tool._errors import InputError, LabelledRow
from maintenance_tool._inputs.columns import clean_text
from maintenance_tool._inputs.fields import Field, TableSpec
from maintenance_tool._inputs.header import Renames, match
from maintenance_tool._inputs.raw import BadCell, Grid, Row
from maintenance_tool._inputs.units import currencies_in, factor, unit_named, units_in

_CHUNK = 2_000
_EXACT = 10**15  # a whole number below this reads the same as a float
_UNNAMED = re.compile(r"Unnamed: \d+(?:_level_\d+)?")  # what pandas calls a column that had no heading
_CLOCK_HOURS = ("downtime_hours", "response_hours")  # all other hours are operating hours


def is_frame(value: object) -> bool:
    """Whether this is a DataFrame or a Series. Whoever holds one has imported pandas."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame | pandas.Series)


@dataclass(frozen=True, eq=False)
class Frame:
    """A DataFrame or a Series that stands in for a table's file."""

    table: str
    data: Any

    @property
    def name(self) -> str:
        """What messages call it, in place of a file's name."""
        return f"DataFrame {self.table}"

    def grid(self, spec: TableSpec, renames: Renames) -> Grid:
        """Its cells, numbered as the lines of the CSV file that it would make. A named index counts as a column."""
        frame = self._as_frame(spec, renames)
        index = frame.index
        levels = [at for at, name in enumerate(index.names) if name is not None and not _is_copy(frame, at)]
        labels = [*(index.names[at] for at in levels), *frame.columns]
        columns = [*(index.get_level_values(at) for at in levels), *(column for _, column in frame.items())]
        header = self._header(labels, spec, renames)
        fields = [_field(text, spec, renames) for text in header] or [None] * len(columns)
        repeated = None if index.is_unique else index.duplicated(keep=False)

        def rows() -> Iterator[tuple[int, Row]]:
            if header:
                yield LabelledRow(1), header
            for start in range(0, len(index), _CHUNK):
                part = slice(start, start + _CHUNK)
                cells = [_cells(each.array[part]) for each in columns]
                for at, column in enumerate(cells):
                    if timedelta in set(map(type, column)):
                        heading = clean_text(header[at]) if header else ""
                        cells[at] = [_duration(cell, heading, fields[at]) for cell in column]
                for at, label, row in zip(count(start), index[part].tolist(), zip(*cells, strict=True)):
                    position = at if repeated is not None and repeated[at] else None
                    yield LabelledRow(at + 2, (label, position)), row

        return Grid(rows, self.name, labelled=True)

    def _as_frame(self, spec: TableSpec, renames: Renames) -> Any:
        """A Series is one column, unless its labels are the table's headings, as those of `frame.loc[label]` are."""
        data = self.data
        if data.ndim == 2:
            return data
        is_row = len(match(0, data.index[:100].tolist(), spec, renames).positions) > 1 and data.index.is_unique
        return data.to_frame().T if is_row else data.to_frame()

    def _header(self, labels: list[Any], spec: TableSpec, renames: Renames) -> list[Any]:
        """Empty where pandas has merely numbered the columns: those numbers must never pass for a row of data."""
        if labels and all(isinstance(label, int | float | np.number) for label in labels):
            if labels == list(range(len(labels))):
                return []
            raise InputError(
                f"{self.name}: its columns are headed by numbers, such as {labels[0]}. Name them; and if those "
                "numbers are its first row, read it again with header=None."
            )
        parts = [[_heading(part) for part in (each if isinstance(each, tuple) else (each,))] for each in labels]
        naming = Counter(
            level
            for each in parts
            if sum(part is not None for part in each) > 1
            for level, part in enumerate(each)
            if _field(part, spec, renames)
        )
        level = min(naming, key=lambda at: (-naming[at], at), default=0)
        return [_flattened(each, level, spec, renames) for each in parts]


def as_setting(value: Any, field: Field | None) -> Any:
    """A setting's value that may have been taken from a frame or an array."""
    return _duration(_plain(value), "", field)


def _plain(value: Any) -> Any:
    """A value of numpy or pandas as Python's own, with None for one that is missing."""
    if isinstance(value, np.datetime64 | np.timedelta64):
        return value.astype(f"{value.dtype.char}8[us]").item()
    if isinstance(value, np.floating):
        return None if np.isnan(value) else float(str(value))  # the float32 0.1 is not 0.10000000149
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, float | Decimal) and value != value:
        return None
    if pandas := sys.modules.get("pandas"):
        if value is pandas.NA or value is pandas.NaT:
            return None
        if isinstance(value, pandas.Timestamp):
            return value.to_pydatetime(warn=False) if MINYEAR <= value.year <= MAXYEAR else str(value)
        if isinstance(value, pandas.Timedelta):
            return value.to_pytimedelta()
    return value


def _cell(value: Any) -> Any:
    """A value as a workbook holds it. A time is that on its own clock, as in a file."""
    value = _plain(value)
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, int):
        return float(value) if abs(value) < _EXACT else str(value)
    if isinstance(value, float | Decimal):
        return str(value) if math.isinf(value) else float(value)
    if isinstance(value, datetime):
        return value.replace(tzinfo=None, microsecond=0)
    return value if value is None or isinstance(value, date | timedelta) else str(value)


def _cells(values: Any) -> list[Any]:
    kind = values.dtype.categories.dtype if hasattr(values.dtype, "categories") else values.dtype
    if kind.kind == "f":  # tolist would add digits to a float32
        own = getattr(kind, "numpy_dtype", getattr(kind, "subtype", kind))
        return [_cell(each) for each in values.to_numpy(own, na_value=np.nan)]
    return [each if type(each) is str else _cell(each) for each in values.tolist()]


def _duration(cell: Any, heading: str, field: Field | None) -> Any:
    """A Timedelta in its column's unit. It is time on the clock, so it never passes for operating hours."""
    if not isinstance(cell, timedelta):
        return cell
    days = cell / timedelta(days=1)
    if field and field.name in _CLOCK_HOURS:
        return days * 24
    if field and field.kind == "number":
        units = {field.unit} if field.unit else units_in(heading)
        if not units:
            return f"{days:.8f} days"
        if len(units) == 1 and (times := factor("days", min(units))):
            return days * times
    return BadCell(
        str(cell),
        "the cell holds a Timedelta, which is time on the clock. Enter a number in the column's unit. Only for a "
        'machine that never stops are the operating hours column / pd.Timedelta("1h").',
    )


def _is_copy(frame: Any, level: int) -> bool:
    """Whether a level of the index is also a column, as `set_index(drop=False)` leaves it."""
    return frame.index.names[level] in list(frame.columns)


def _heading(label: Any) -> Any:
    return None if isinstance(label, str) and (not label.strip() or _UNNAMED.fullmatch(label)) else _cell(label)


def _field(heading: Any, spec: TableSpec, renames: Renames) -> Field | None:
    names = match(0, [heading], spec, renames).positions
    return next((column for column in spec.columns if column.name in names), None)


def _flattened(parts: Sequence[Any], level: int, spec: TableSpec, renames: Renames) -> Any:
    """One heading for the levels of a column. Those above its name are groups; any other goes in brackets."""
    filled = [part for part in parts if part is not None]
    if len(filled) < 2:
        return next(iter(filled), None)
    texts = [clean_text(part) for part in parts]
    if _field(joined := " ".join(filter(None, texts)), spec, renames):
        return joined
    named = (at for at in range(min(level, len(texts) - 1), -1, -1) if _field(texts[at], spec, renames))
    at = next(named, next(at for at, text in enumerate(texts) if text))
    units = [text for text in texts[:at] if unit_named(text) or units_in(text) or currencies_in(text) or "%" in text]
    rest = ", ".join(filter(None, (*units, *texts[at + 1 :])))
    return f"{texts[at]} ({rest})" if rest else texts[at]
