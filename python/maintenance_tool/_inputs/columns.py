"""Turns the cells of one field into values. A setting is a column with one cell.

Cells arrive in chunks, so that a long file is never held as text. What can be read two ways is settled at the
end, when the whole file has been seen.
"""

from __future__ import annotations

import math
import operator
import re
import unicodedata
from array import array
from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal
from difflib import get_close_matches
from functools import lru_cache, partial
from numbers import Real
from typing import Any

import numpy as np

from maintenance_tool._arrays import Bools, Floats
from maintenance_tool._inputs import dates
from maintenance_tool._inputs.fields import NUMERIC, Field, key
from maintenance_tool._inputs.numbers import OTHER_MARK, parse_number
from maintenance_tool._inputs.raw import BadCell, error_cell, is_blank

_ERROR_TEXT = re.compile(r"#(?:N/A|REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|CALC!)")
_INVISIBLE = re.compile("[\x00-\x1f\x7f\u200b\u200e\u200f\ufeff\ufffe\uffff\ud800-\udfff]")
_NO_VALUE = frozenset(("n/a", "na", "n.a.", "null", "-", "–", "—"))
_LARGEST = 1e15
_LONGEST_TEXT = 2_000

Report = Callable[[int, str], None]


def clean_text(cell: object) -> str:
    """A cell as one tidy line of text."""
    if isinstance(cell, float):
        return "" if math.isnan(cell) else f"{cell:.15g}"
    if isinstance(cell, date):
        return cell.isoformat().removesuffix("T00:00:00")
    text = "" if cell is None else cell.shown if isinstance(cell, BadCell) else str(cell)
    return " ".join(_INVISIBLE.sub(" ", unicodedata.normalize("NFC", text)).split())


def is_error_text(cell: object) -> bool:
    """Whether a cell is the text of an Excel error, such as #REF!."""
    return isinstance(cell, str) and bool(_ERROR_TEXT.fullmatch(cell.strip()))


def quoted(cell: object) -> str:
    """A cell's content for a message."""
    text = clean_text(cell)
    return f'"{text[:57]}..."' if len(text) > 60 else f'"{text}"'


def did_you_mean(word: str, candidates: Iterable[str]) -> str:
    """A hint to put in a message, or nothing."""
    by_key = {key(candidate): candidate for candidate in candidates}
    close = get_close_matches(key(word), by_key, n=1, cutoff=0.75)
    return f' Did you mean "{by_key[close[0]]}"?' if close else ""


def _is_number(cell: object) -> bool:
    return isinstance(cell, Real | Decimal) and not isinstance(cell, bool)


class Column:
    """Text, choices and flags; and what all kinds of column share."""

    def __init__(self, field: Field, report: Report) -> None:
        self.field = field
        self.size = 0
        self.marks: set[str] = set()  # decimal marks that its cells prove
        self.currencies: set[str] = set()
        self._report = report
        self._faulty: set[int] = set()
        self._values: Any = []
        self._tidy = lru_cache(maxsize=2**16, typed=True)(clean_text)

    def add(self, cells: Iterable[Any]) -> None:
        """Take the next cells."""
        for cell in cells:
            if type(cell) is str and cell[:1] == "#" and is_error_text(cell):
                cell = error_cell(cell.strip())
            if type(cell) is BadCell:
                self._fault(self.size, cell.message)
                cell = None
            self._take(cell)
            self.size += 1

    def _fault(self, row: int, message: str) -> None:
        if row not in self._faulty:
            self._faulty.add(row)
            self._report(row, message)

    def _missing(self, rows: Iterable[int]) -> None:
        if self.field.required:
            for row in rows:
                self._fault(int(row), f"a value is missing. Enter {self.field.allowed}. {self.field.help}")

    def _take(self, cell: Any) -> None:
        field, text = self.field, self._tidy(cell if isinstance(cell, str | float) else clean_text(cell))
        if len(text) > _LONGEST_TEXT:
            self._fault(self.size, f"the text is longer than the limit of {_LONGEST_TEXT:,} characters. Shorten it.")
        if text and field.kind != "text":
            choice = field.words.get(key(text), "") if not text.startswith("-") else ""
            if not choice and text.lower() not in _NO_VALUE:
                hint = did_you_mean(text, field.words.values())
                self._fault(self.size, f"{quoted(text)} is not known.{hint} Enter {field.allowed}.")
            text = choice
        self._values.append(text)

    def finish(self, mark: str, order: str) -> Any:
        """All the values, given the file's decimal mark and the date order (either may be unknown)."""
        self._missing(row for row, text in enumerate(self._values) if not text)
        if self.field.kind == "flag":
            return [text == "yes" if text else self.field.default for text in self._values]
        return [text or self.field.default or "" for text in self._values]


class NumberColumn(Column):
    """Numbers, as floats with NaN for a blank."""

    def __init__(self, field: Field, report: Report) -> None:
        super().__init__(field, report)
        self._values = array("d")
        self.two_ways = {".": array("q"), ",": array("q")}  # rows such as "1.170", by their separator
        self._certain = {".": array("q"), ",": array("q")}  # rows that prove each mark; the first few only
        self._parse = lru_cache(maxsize=2**12)(partial(parse_number, field=field))

    def _take(self, cell: Any) -> None:
        value = math.nan
        if type(cell) is str and (number := self._parse(cell)):
            value = number.value
            if number.two_ways:
                self.two_ways[number.mark].append(self.size)
            elif number.mark:
                self.marks.add(number.mark)
                if len(self._certain[number.mark]) < 20:
                    self._certain[number.mark].append(self.size)
            if number.currency:
                self.currencies.add(number.currency)
        elif type(cell) is float or _is_number(cell):
            value = float(min(max(cell, -1e300), 1e300))
        elif isinstance(cell, date):
            self._fault(self.size, f"the cell holds the date {quoted(cell)}. Format it as a number and type it again.")
        elif not is_blank(cell):
            text = clean_text(cell).lower()
            # Accounting formats show a zero as a dash, so for money a dash could be a blank or a zero.
            if text not in _NO_VALUE or (self.field.kind == "money" and len(text) == 1):
                field = self.field
                self._fault(self.size, f"{quoted(cell)} is not a number. Enter {field.allowed}. {field.help}")
        self._values.append(value)

    def contradict(self, mark: str) -> None:
        """Report cells that prove another decimal mark than the one the user named."""
        for row in self._certain[OTHER_MARK[mark]]:
            self._fault(row, "the number is written with another decimal mark than decimal_mark names. Change either.")

    def finish(self, mark: str, order: str) -> Floats:
        values = np.array(self._values)
        for separator, rows in self.two_ways.items():
            if mark and separator != mark:
                values[rows] = np.round(values[rows] * 1000)
            for row in rows[:5] if not mark else ():
                text = f"{values[row]:.3f}".replace(".", separator)
                self._fault(
                    row,
                    f'"{text}" could be {values[row]:g} or {values[row] * 1000:.0f}, and nothing else in the file '
                    "settles it. Retype it, or set the decimal mark: --set decimal_mark=point or decimal_mark=comma.",
                )
            if not mark:
                self._faulty.update(rows)
        values[list(self._faulty)] = np.nan
        blank = np.isnan(values)
        self._missing(np.flatnonzero(blank))
        for row in np.flatnonzero(~blank & self._out_of_range(values)).tolist():
            self._fault(row, self._range_message(values[row]))
        if self.field.default is not None:
            values[blank] = self.field.default
        values[list(self._faulty)] = np.nan
        return values

    def _out_of_range(self, values: Floats) -> Bools:
        field = self.field
        bad = np.abs(values) > _LARGEST
        for bound, beyond in (
            (field.lowest, operator.lt), (field.above, operator.le),
            (field.highest, operator.gt), (field.below, operator.ge),
        ):  # fmt: skip
            if bound is not None:
                bad |= beyond(values, bound)
        return bad | (values != np.round(values)) if field.kind == "integer" else bad

    def _range_message(self, value: float) -> str:
        if abs(value) > _LARGEST:
            return f"{value:g} is beyond the limit of {_LARGEST:g}. Check the number, or use a larger unit."
        if self.field.kind == "share" and value > 0 and not self._out_of_range(np.array([value / 100]))[0]:
            return (
                f"{value:g} means {value * 100:g}%, and this must be {self.field.allowed}. "
                f"If you meant {value:g}%, enter {value:g}% or {value / 100:g}."
            )
        cause = "is negative" if value < 0 and (self.field.lowest or 0) >= 0 else "is not allowed"
        return f"{value:,.10g} {cause}. Enter {self.field.allowed}."


class DateColumn(Column):
    """Dates, as datetime64 with NaT for a blank."""

    def __init__(self, field: Field, report: Report) -> None:
        super().__init__(field, report)
        self._values = array("d")
        self._parse = lru_cache(maxsize=2**14)(dates.parse_date)

    def _take(self, cell: Any) -> None:
        readings = (math.nan, math.nan)
        if isinstance(cell, date):
            readings = (dates.seconds(cell),) * 2
        elif _is_number(cell):
            readings = (dates.from_number(float(cell)),) * 2
        elif isinstance(cell, str):
            readings = self._parse(cell)
        if math.isnan(readings[0]) and math.isnan(readings[1]) and clean_text(cell).lower() not in ("", *_NO_VALUE):
            self._fault(self.size, f"{quoted(cell)} is not a date. Enter one such as 2009-03-31.")
        self._values.extend(readings)

    def finish(self, mark: str, order: str) -> Any:
        day_first, month_first = np.array(self._values).reshape(-1, 2).T
        only_day, only_month = (
            ~np.isnan(one) & np.isnan(other) for one, other in ((day_first, month_first), (month_first, day_first))
        )
        blank = np.isnan(day_first) & np.isnan(month_first)
        if not order and (only_day.any() or only_month.any()):
            order = "day first" if only_day.sum() >= only_month.sum() else "month first"
        values = month_first if order == "month first" else day_first
        for row in np.flatnonzero(np.isnan(values) & ~blank):
            self._fault(int(row), f"the dates here are {order}, but this one cannot be. Write them all one way.")
        for row in np.flatnonzero((day_first != month_first) & ~blank)[:1] if not order else ():
            one, other = (np.datetime64(int(both[row]), "s").astype("datetime64[D]") for both in (values, month_first))
            self._fault(
                int(row),
                f"this date could be {one} or {other}, and no other in its column settles it. Write dates as {one}, "
                "or set the date order: --set date_order=dmy or date_order=mdy.",
            )
        self._missing(np.flatnonzero(blank))
        moments = np.nan_to_num(values).astype(np.int64).astype("datetime64[s]")
        moments[np.isnan(values)] = np.datetime64("NaT", "s")
        return moments


def column_for(field: Field, report: Report) -> Column:
    """The right kind of column for a field."""
    kind = NumberColumn if field.kind in NUMERIC else DateColumn if field.kind == "date" else Column
    return kind(field, report)
