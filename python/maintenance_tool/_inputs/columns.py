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
from collections.abc import Callable, Iterable, Sequence
from datetime import date, time, timedelta
from decimal import Decimal
from difflib import get_close_matches
from functools import lru_cache, partial
from itertools import chain
from numbers import Real
from typing import Any

import numpy as np

from maintenance_tool._arrays import Bools, Floats
from maintenance_tool._inputs import dates
from maintenance_tool._inputs.fields import NUMERIC, Field, key
from maintenance_tool._inputs.findings import MOST_PER_COLUMN
from maintenance_tool._inputs.numbers import OTHER_MARK, parse_number, unit_after
from maintenance_tool._inputs.raw import BadCell, error_cell, is_blank
from maintenance_tool._inputs.units import factor, includes_tax, unit_named

_ERROR_TEXT = re.compile(
    r"#(?:N/A|REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|CALC!"
    r"|NV|BEZUG!|WERT!|ZAHL!|N/B|VERW!|DEEL/0!|WAARDE!|NAAM\?|GETAL!)"  # as German and Dutch Excel save them in CSV
)
_CONTROL = re.compile("[\x00-\x1f\x7f\ufffe\uffff\ud800-\udfff]")
_NO_WIDTH = re.compile("[\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_PLAIN_LINES = re.compile(r"(?:(?:-?[0-9]{1,15}+(?:[.,][0-9]{1,20}+)?)?\n)*+")
_NO_VALUE = frozenset(("n/a", "na", "n.a.", "null", "-", "–", "—"))
_LARGEST = 1e15
_LONGEST_TEXT = 2_000
_MOST_PROOFS = 20
_CODES = dict(zip(dates.ORDERS, ("dmy", "mdy", "ymd"), strict=True))

Report = Callable[[int, str], None]


def clean_text(cell: object) -> str:
    """A cell as one tidy line of text."""
    if type(cell) is str and cell.isascii() and cell.isprintable():
        return " ".join(cell.split())
    if isinstance(cell, float):
        return "" if math.isnan(cell) else f"{cell:.15g}"
    if isinstance(cell, date):
        return cell.isoformat().removesuffix("T00:00:00")
    text = "" if cell is None else cell.shown if isinstance(cell, BadCell) else str(cell)
    return " ".join(_CONTROL.sub(" ", unicodedata.normalize("NFC", _NO_WIDTH.sub("", text))).split())


def says_nothing(cell: object) -> bool:
    """Whether a cell is blank, or stands for a blank as "n/a" and a dash do."""
    return is_blank(cell) or clean_text(cell).lower() in ("", *_NO_VALUE)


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
        self._faulty = bytearray()  # 1 at each faulty row
        self._faults = 0
        self._values: Any = []
        self._choice = lru_cache(maxsize=2**10)(self._read_choice)

    def add(self, cells: Iterable[Any]) -> None:
        """Take the next cells."""
        cells = list(cells)
        self._faulty.extend(bytes(len(cells)))
        if self._take_all(cells):
            self.size += len(cells)
            return
        for cell in cells:
            if type(cell) is str and "#" in cell and is_error_text(cell):
                cell = error_cell(cell.strip())
            if type(cell) is BadCell:
                self._fault(self.size, cell.message)
                cell = None
            self._take(cell)
            self.size += 1

    def _fault(self, row: int, message: str | Callable[[], str]) -> None:
        """Report a cell once. Only the first few faults are ever listed, so a costly message may be a function."""
        if not self._faulty[row]:
            self._faulty[row] = 1
            self._faults += 1
            if callable(message):
                message = message() if self._faults <= MOST_PER_COLUMN else "this has a fault like those above."
            self._report(row, message)

    def _missing(self, rows: Iterable[int]) -> None:
        if self.field.required and not self.field.may_be_blank:
            message = f"a value is missing. Enter {self.field.allowed}. {self.field.help}"
            for row in rows:
                self._fault(int(row), message)

    def _take_all(self, cells: list[Any]) -> bool:
        """Take plain and faultless cells at once, just as `_take` would one by one; or take none and return False."""
        if set(map(type, cells)) != {str}:
            return False
        texts = {cell: clean_text(cell) for cell in set(cells)}
        if any(len(text) > _LONGEST_TEXT or "#" in text and is_error_text(text) for text in texts.values()):
            return False
        values = texts if self.field.kind == "text" else {cell: self._choice(text) for cell, text in texts.items()}
        if None in values.values():
            return False
        self._values.extend(map(values.__getitem__, cells))
        return True

    def _take(self, cell: Any) -> None:
        field, text = self.field, clean_text(cell)
        if len(text) > _LONGEST_TEXT:
            self._fault(self.size, f"the text is longer than the limit of {_LONGEST_TEXT:,} characters. Shorten it.")
        value = text if field.kind == "text" else self._choice(text)
        if value is None:
            hint = partial(did_you_mean, text, field.words.values())
            self._fault(self.size, lambda: f"{quoted(text)} is not known.{hint()} Enter {field.allowed}.")
        self._values.append(value or "")

    def knows(self, text: str) -> bool:
        """Whether a text is one of the choices, or a blank."""
        return self._choice(text) is not None

    def _read_choice(self, text: str) -> str | None:
        """The choice that a text stands for: "" for none, and None if it is not known."""
        if text.lower() in ("", *_NO_VALUE):
            return ""
        if number := re.fullmatch(r"([-+.,]?[0-9]+?)(?:[.,]0+)?", text):  # 1.0 is 1, but -1 and .1 are not
            return self.field.words.get(number[1])
        return self.field.words.get(key(text))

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
        self._long_decimals = False  # whether a cell such as "1234.500" shows that three decimals are the habit
        self._parse = lru_cache(maxsize=2**12)(partial(parse_number, field=field))

    def _take_all(self, cells: list[Any]) -> bool:
        types = set(map(type, cells))
        if types == {str}:
            return self._take_digits(cells)
        if not types <= {float, str, type(None)} or any(cell for cell in cells if type(cell) is str):
            return False
        values = np.array([cell if type(cell) is float else math.nan for cell in cells])
        self._values.frombytes(values.clip(-1e300, 1e300).tobytes())
        return True

    def _take_digits(self, cells: list[str]) -> bool:
        """Take text that is all blanks and bare numbers, with at most one kind of separator."""
        lines = "\n".join(cells) + "\n"
        mark = "," if "," in lines else "."
        if not _PLAIN_LINES.fullmatch(lines) or lines.count("\n") != len(cells) or mark == "," and "." in lines:
            return False
        pointed = lines.replace(",", ".").splitlines() if mark == "," else cells
        values = np.array([float(text) if text else math.nan for text in pointed])
        self._values.frombytes(values.tobytes())
        if mark in lines:
            codes = np.frombuffer(lines.encode(), np.uint8)
            ends, separators = np.flatnonzero(codes == ord("\n")), np.flatnonzero(codes == ord(mark))
            rows = np.searchsorted(ends, separators)
            starts = np.append(0, ends + 1)[rows]
            starts += codes[starts] == ord("-")
            two_ways = (ends[rows] - separators == 4) & (separators - starts <= 3) & (codes[starts] != ord("0"))
            self.two_ways[mark].extend((self.size + rows[two_ways]).tolist())
            self._long_decimals |= bool((ends[rows] - separators > 3)[~two_ways].any())
            for row in rows[~two_ways][:_MOST_PROOFS].tolist():
                self._prove(mark, self.size + row)
        return True

    def _prove(self, mark: str, row: int) -> None:
        self.marks.add(mark)
        if len(self._certain[mark]) < _MOST_PROOFS:
            self._certain[mark].append(row)

    def _take(self, cell: Any) -> None:
        value, field = math.nan, self.field
        if isinstance(cell, str) and (number := self._parse(cell)):
            value = number.value
            if number.two_ways:
                self.two_ways[number.mark].append(self.size)
            elif number.mark:
                self._prove(number.mark, self.size)
                self._long_decimals |= bool(re.search(rf"[{number.mark}][0-9]{{3}}", cell))
            if number.currency:
                self.currencies.add(number.currency)
        elif type(cell) is float or _is_number(cell):
            value = float(min(max(cell, -1e300), 1e300))
        elif isinstance(cell, date):
            self._fault(self.size, f"the cell holds the date {quoted(cell)}. Format it as a number and type it again.")
        elif isinstance(cell, time | timedelta):
            self._fault(self.size, f"the cell holds the time {quoted(cell)}. Format it as a number and type it again.")
        # Accounting formats show a zero as a dash, so for money a dash could be a blank or a zero.
        elif (text := clean_text(cell).lower()) and (text not in _NO_VALUE or field.kind == "money" and len(text) == 1):
            self._fault(self.size, partial(self._no_number, cell))
        self._values.append(value)

    def _no_number(self, cell: Any) -> str:
        field, text = self.field, clean_text(cell)
        if field.kind == "money" and includes_tax(text):
            return f"{quoted(cell)} includes VAT. Enter the amount without it."
        after = unit_after(text)
        if (unit := unit_named(after)) and unit_named(field.unit):
            number, times = self._parse(text.removesuffix(after)), factor(unit, field.unit)
            value = f": {number.value * times:.6g}" if number and times and not number.two_ways else ""
            return f"{quoted(cell)} is not a number. Enter a number of {field.unit}, not of {unit}{value}."
        return f"{quoted(cell)} is not a number. Enter {field.allowed}. {field.help}"

    def likely_thousands(self, mark: str) -> Sequence[int]:
        """The rows such as "450.000" that this mark makes 450, though nothing else here has three decimals."""
        rows, values = self.two_ways.get(mark, ()), np.array(self._values)
        if not rows or self.field.kind != "money" and self.field.unit != "hours":
            return ()
        fine = np.abs(values - values.round(2)) > 1e-9
        padded = not fine[rows].any()
        fine[rows] = False
        return rows if not fine.any() and not self._long_decimals and (padded or self.field.kind == "money") else ()

    def contradict(self, mark: str) -> None:
        """Report cells that prove another decimal mark than the one the user named."""
        for row in self._certain[OTHER_MARK[mark]]:
            self._fault(row, "the number is written with another decimal mark than decimal_mark names. Change either.")

    def finish(self, mark: str, order: str) -> Floats:
        values, faulty = np.array(self._values), np.frombuffer(self._faulty, bool)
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
                faulty[rows] = True
        values[faulty] = np.nan
        blank = np.isnan(values)
        self._missing(np.flatnonzero(blank))
        for row in np.flatnonzero(~blank & self._out_of_range(values)).tolist():
            self._fault(row, partial(self._range_message, values[row]))
        if self.field.default is not None:
            values[blank] = self.field.default
        values[faulty] = np.nan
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
        self._values = array("d")  # three readings of each cell
        self._converted = array("q")  # rows that a spreadsheet holds as dates

    def _take_all(self, cells: list[Any]) -> bool:
        if set(map(type, cells)) != {str}:
            return False
        readings = {cell: dates.parse_date(cell) for cell in set(cells)}
        if any(cell and math.isnan(each[0]) and math.isnan(each[1]) for cell, each in readings.items()):
            return False
        self._values.extend(chain.from_iterable(map(readings.__getitem__, cells)))
        return True

    def _take(self, cell: Any) -> None:
        readings = dates.NO_DATE
        if isinstance(cell, date):
            if cell.year in dates.YEARS:
                readings = (dates.seconds(cell),) * 3
                self._converted.append(self.size)
        elif isinstance(cell, str):
            readings = dates.parse_date(cell)
        elif _is_number(cell):
            readings = (dates.from_number(float(cell)),) * 3
        if math.isnan(readings[0]) and all(map(math.isnan, readings)) and not says_nothing(cell):
            years = f"from {dates.YEARS[0]} to {dates.YEARS[-1]}"
            self._fault(self.size, lambda: f"{quoted(cell)} is not a date {years}. Enter one such as 2009-03-31.")
        self._values.extend(readings)

    def finish(self, mark: str, order: str) -> Any:
        readings = dict(zip(dates.ORDERS, np.array(self._values).reshape(-1, 3).T, strict=True))
        blank = np.isnan(list(readings.values())).all(axis=0)
        order, *rivals = [order] if order else _likely_orders(readings)
        values = readings[order]
        for row in np.flatnonzero(np.isnan(values) & ~blank):
            self._fault(int(row), f"the dates here are {order}, but this one cannot be. Write it as 2009-03-31.")
        for rival in rivals:
            if len(rows := np.flatnonzero(np.abs(values - readings[rival]) > 0)):
                one, other = (_moments(each[rows[:1]])[0].astype("datetime64[D]") for each in (values, readings[rival]))
                self._fault(
                    int(rows[0]),
                    f"this date could be {one} or {other}, and no other in its column settles it. Write dates as "
                    f"{one}, or set the date order: --set date_order={_CODES[order]} or date_order={_CODES[rival]}.",
                )
                break
        self._refuse_half_converted(readings["day first"], readings["month first"])
        self._missing(np.flatnonzero(blank))
        return _moments(values)

    def _refuse_half_converted(self, day_first: Floats, month_first: Floats) -> None:
        """Excel, set to the other date order, swaps day and month where it can and leaves the rest as text."""
        left = np.flatnonzero(np.isnan(day_first) != np.isnan(month_first))
        if not len(left) or not self._converted or (np.abs(day_first - month_first) > 0).any():
            return
        moments = _moments(day_first[self._converted])
        months = moments.astype("datetime64[M]")
        days = (moments - months) // np.timedelta64(1, "D") + 1
        if days.max() <= 12 and (days != months.astype(int) % 12 + 1).any():
            self._fault(
                int(left[0]),
                "this date is text, while those up to the 12th of a month are real dates, so Excel has probably "
                "swapped their day and month. Use the original export; or, if they are right, retype the text dates.",
            )


def _likely_orders(readings: dict[str, Floats]) -> list[str]:
    """The orders that read the most dates. Year first is never assumed, and is only asked about where it brings the
    dates about as close together: 31-03-09 and 02-04-09 are far more likely two days apart than 29 years."""
    counts = {order: int(np.isfinite(values).sum()) for order, values in readings.items()}
    year_first = counts.pop("year first")
    orders = [order for order, count in counts.items() if count == max(counts.values())]
    if year_first >= counts[orders[0]] > 1:
        usual, unusual = (np.nanmax(readings[o]) - np.nanmin(readings[o]) for o in (orders[0], "year first"))
        orders += ["year first"] if unusual < 2 * usual else []
    return orders


def _moments(seconds: Floats) -> Any:
    moments = np.nan_to_num(seconds).astype(np.int64).astype("datetime64[s]")
    moments[np.isnan(seconds)] = np.datetime64("NaT", "s")
    return moments


def column_for(field: Field, report: Report) -> Column:
    """The right kind of column for a field."""
    kind = NumberColumn if field.kind in NUMERIC else DateColumn if field.kind == "date" else Column
    return kind(field, report)
