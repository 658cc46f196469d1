"""How a value is shown: the same digits in a sentence, the terminal, a sheet and a report."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from maintenance_tool._analyses.result import Figure, Format, Table
from maintenance_tool._arrays import Ints

_FIXED = {
    "integer": "#,##0", "money": "#,##0", "price": "#,##0.00", "decimal": "#,##0.0",
    "percent": "0.0%", "availability": "0.000%", "date": "yyyy-mm-dd",
}  # fmt: skip
_DECIMALS = ["#,##0" + ("." + "0" * places if places else "") for places in range(9)]
BEST_AVAILABILITY = 0.99999  # the most that is shown, as 100% would read as a promise
_SCIENTIFIC = "0.000E+00"
PATTERNS = (*_DECIMALS, _SCIENTIFIC, "0.0%", "0.000%", "yyyy-mm-dd")  # every number format that a result can have


class Shown(NamedTuple):
    """A cell's value (None, text, a finite number or a date) and its Excel number format."""

    value: Any
    pattern: str = "General"

    def __str__(self) -> str:
        value, pattern = self
        if value is None or isinstance(value, str):
            return value or ""
        if isinstance(value, date):
            return f"{value:%Y-%m-%d}"
        if pattern in ("General", _SCIENTIFIC):
            return f"{value:,.10g}" if pattern == "General" else f"{value:.3e}"
        places = len(pattern.rstrip("%").partition(".")[2])
        value *= 1 + 1e-15  # Excel rounds a half away from zero
        return f"{value:z,.{places}{'%' if pattern.endswith('%') else 'f'}}"


def storable(value: Any) -> Any:
    """A value as a cell can hold it: no numpy type, flag, NaN or infinity."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.item()
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return str(value)
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "unlimited"
    return value


def _significant(size: float, digits: int) -> str:
    if size == 0:
        return _DECIMALS[0]
    places = max(digits - 1 - math.floor(math.log10(size)), 0)
    return _DECIMALS[places] if places < len(_DECIMALS) and size < 1e11 else _SCIENTIFIC


def shown_column(values: Iterable[Any], format: Format) -> list[Shown]:
    """A column's cells. They share their decimals, unless that would round a small number away."""
    cells = [value if isinstance(value, Figure) else storable(value) for value in values]
    numbers = [abs(cell) for cell in cells if isinstance(cell, int | float)]
    largest = max(numbers, default=0)
    whole = largest < 1e11 and all(number == round(number) for number in numbers)
    pattern = _FIXED.get(format, "General")
    if format == "number" or (format == "money" and largest < 100) or largest >= 1e11:
        pattern = _DECIMALS[0] if whole else _significant(largest, 4)
    if format == "number" and pattern in _DECIMALS:  # 1.5 and 3 need not be 1.500 and 3.000
        fewer = range(_DECIMALS.index(pattern))
        pattern = next((_DECIMALS[at] for at in fewer if all(round(each, at) == each for each in numbers)), pattern)
    result = []
    for cell in cells:
        if isinstance(cell, Figure):
            result.append(shown(cell.value, cell.format))
        elif isinstance(cell, date):
            result.append(Shown(cell, _FIXED["date"]))
        elif not isinstance(cell, int | float):
            result.append(Shown(cell))
        elif format == "availability":
            result.append(Shown(min(cell, BEST_AVAILABILITY), pattern))
        else:
            tiny = format == "number" and not whole and 0 < abs(cell) < largest / 100
            own = _significant(abs(cell), 2) if tiny else pattern
            result.append(Shown(cell, own if len(own) > len(pattern) else pattern))
    return result


def shown(value: Any, format: Format = "number") -> Shown:
    """One value by itself."""
    return shown_column([value], format)[0]


def shown_rows(table: Table) -> list[Sequence[Shown]]:
    """A table's cells, row by row."""
    columns = [shown_column((row[at] for row in table.rows), format) for at, (_, format) in enumerate(table.columns)]
    return list(zip(*columns, strict=True))


def text(value: Any, format: Format = "number") -> str:
    """A value for use in a sentence."""
    return str(shown(value, format))


def to_digits(value: float, digits: int) -> float:
    """A number without the digits that an estimate cannot vouch for."""
    return float(f"{value:.{digits}g}")


def rounded(value: float, digits: int = 3) -> str:
    """An estimate for use in a sentence."""
    return f"{to_digits(value, digits):,.12g}"


def percent(share: float) -> str:
    """A share, with no more digits than it has."""
    return f"{share * 100:.6g}%"


def counted(number: float, one: str, many: str = "") -> str:
    """A number with its noun: "1 life", "1,200 lives"."""
    return f"{number:,.0f} {one if number == 1 else many or one + 's'}"


def listed(names: Sequence[str], most: int = 5) -> str:
    """Names for use in a sentence: "A, B and C", or "A, B and 12 more"."""
    names = [*names[:most], f"{len(names) - most:,} more"] if len(names) > most else list(names)
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def plottable(value: Any, logarithmic: bool) -> float | None:
    """A chart's value; None, which leaves a gap, where the axis cannot show it."""
    return float(value) if value is not None and math.isfinite(value) and (value > 0 or not logarithmic) else None


def evenly_chosen(count: int, most: int) -> Ints:
    """The indices of at most so many of a chart's points, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)


def axis_pattern(values: Iterable[Any], format: Format) -> str:
    """The number format of an axis, with no more decimals than its ticks need."""
    finite = [value for value in values if plottable(value, False) is not None] or [0.0]
    spread = max(finite) - min(finite)
    if format in ("percent", "availability"):
        return "0%" if spread >= 0.1 else "0.0%" if spread >= 0.01 else "0.000%"
    return _DECIMALS[0] if spread >= 1000 else "General"
