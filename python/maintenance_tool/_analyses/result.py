"""A result is plain data. The sheet, the report, the terminal and the JSON all draw it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Literal

import numpy as np

from maintenance_tool._errors import LabelledRow
from maintenance_tool._messages import is_confidential

MOST_SERIES, MOST_POINTS, MOST_CATEGORIES = 8, 400, 40  # in a chart

# "number" gets about four significant digits; "price" shows cents; "availability" is a percentage with three decimals.
Format = Literal["text", "integer", "money", "price", "number", "decimal", "percent", "availability", "date"]


@dataclass(frozen=True)
class Figure:
    """A key figure; or, without a label, a table cell with a format of its own. A value may always be text."""

    label: str
    value: Any
    format: Format = "number"
    internal: bool = False  # for the supplier's eyes only


@dataclass(frozen=True)
class Table:
    """Rows under headed columns. None and NaN show as a blank. Keep to 9 columns, with long text in the first."""

    id: str  # its key in Python's `tables`, and so a promise; only the pieces of one wide table share it
    title: str
    columns: Sequence[tuple[str, Format]]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    highlight: Sequence[int] = ()  # rows to mark, such as the best
    terminal: bool = True  # False leaves it to the report
    internal: bool = False
    spans: Sequence[int] = ()  # of a report's ten columns, for each of its own; by default as the texts need
    topic: str = ""  # for a report that sorts its tables and charts by subject
    cut: str = ""  # if it lists only part of what there is: which part


@dataclass(frozen=True)
class Series:
    """Values to plot. `x` is for the kind "xy" only; NaN leaves a gap."""

    name: str
    y: Any
    x: Any = None
    style: Literal["line", "dashed", "points", "line and points", "marked"] = "line"  # "marked": large, for an optimum
    colour: int | None = None  # counted from 0; by default, the series' position


@dataclass(frozen=True)
class Chart:
    """A chart, within the sizes above.

    A sheet gets one chart for each `key` in the example's result, with the example's kind, axis formats and scales.
    """

    key: str
    title: str
    kind: Literal["xy", "columns", "stacked columns", "bars", "stacked bars"]
    x_label: str  # for bars too, this labels the categories
    y_label: str
    series: Sequence[Series]
    categories: Sequence[str] = ()
    y_format: Format = "number"
    log_x: bool = False
    log_y: bool = False
    internal: bool = False
    topic: str = ""

    @property
    def axis_ends(self) -> tuple[float | None, float | None]:
        """Where the x and y axes stop. An axis of shares that come near 100% would otherwise run on to 120%."""

        def end(label: str, whole: float | None, values: list[Any]) -> float | None:
            whole = 100 if label.endswith("(%)") else whole
            most = max((value for value in values if isinstance(value, int | float) and value == value), default=0)
            return whole if whole and 0.8 * whole < most <= whole else None

        across = [x for series in self.series if series.x is not None for x in series.x]
        up = [y for series in self.series for y in series.y] if self.kind == "xy" else []
        return end(self.x_label, None, across), end(self.y_label, 1 if self.y_format == "percent" else None, up)

    @property
    def coloured(self) -> list[tuple[int, Series]]:
        """Each series with its colour. Two of one style never share a colour."""
        taken: dict[tuple[int, str], Series] = {}
        for at, series in enumerate(self.series[:MOST_SERIES]):
            wanted = at if series.colour is None else series.colour
            tried = ((wanted + step) % MOST_SERIES for step in range(MOST_SERIES))
            taken[next(colour for colour in tried if (colour, series.style) not in taken), series.style] = series
        return [(colour, series) for (colour, _), series in taken.items()]


@dataclass
class Result:
    """The answer in a sentence, then key figures, charts, tables, assumptions and warnings."""

    headline: str
    figures: list[Figure] = field(default_factory=list)  # up to six
    notes: list[str] = field(default_factory=list)  # up to three sentences under the headline
    charts: list[Chart] = field(default_factory=list)  # the first is on page one
    tables: list[Table] = field(default_factory=list)  # the first follows it
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    data: dict[str, Any] = field(default_factory=dict)  # the JSON; its keys are promises
    beside: Mapping[int, Sequence[Any]] = field(default_factory=dict)  # by sheet row: results beside the main table
    library_rows: list[dict[str, Any]] = field(default_factory=list)  # lifetimes to keep, by library column name
    no_library_rows: str = ""  # why there are none, and the remedy
    findings: list[dict[str, Any]] = field(default_factory=list)  # for the quote, by Findings column name
    no_findings: str = ""  # why there may be none, and the remedy
    detail: object = None  # for a report that needs more, as the live quote does
    example: str = ""  # set while the inputs are still marked as an example's
    title: str = ""  # filled in from the declaration
    settings: list[Figure] = field(default_factory=list)  # likewise, unless the answer rests on other inputs

    def for_customer(self) -> Result:
        """The result without what is for the supplier's eyes only."""
        parts: dict[str, Any] = {
            name: [each for each in getattr(self, name) if not each.internal]
            for name in ("figures", "charts", "tables", "settings")
        }
        return replace(self, **parts, warnings=[each for each in self.warnings if not is_confidential(each)])

    def as_json(self) -> dict[str, Any]:
        """Plain Python values that make strict JSON: anything not finite becomes None."""
        return _plain({"headline": self.headline, **self.data, "warnings": self.warnings})


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(name): _plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, str):
        return str(value)
    if isinstance(value, LabelledRow):
        return int(value)
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    return None if isinstance(value, float) and not math.isfinite(value) else value
