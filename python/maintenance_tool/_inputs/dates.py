"""Dates as people write them. A date is held as seconds since 1970 until its column is complete."""

from __future__ import annotations

import math
import re
from datetime import date, datetime, timedelta
from functools import lru_cache

from maintenance_tool._inputs.fields import narrow

Readings = tuple[float, float, float]  # one for each of ORDERS
ORDERS = ("day first", "month first", "year first")
NO_DATE = (math.nan,) * 3
# A date outside these years is a number in a date's format, or an export's stand-in for none, such as 9999-12-31.
YEARS = range(1910, 2200)

_EPOCH = datetime(1970, 1, 1)
_EXCEL_EPOCH = datetime(1899, 12, 30)
_SERIALS = (3_654, 109_574)  # 1910 to 2199; a bare year such as 2009 must not pass for a serial number
_TIME = re.compile(
    r"[T\s,]+(\d{1,2}):(\d{2})(?::(\d{2})(?:[.,]\d+)?)?\s*([ap]m)?\s*(?:z|utc|[-+]\d{2}(?::?\d{2})?)?$", re.IGNORECASE
)
_MONTHS = (
    "january januari januar", "february februari februar", "march maart mrt märz mrz", "april", "may mei mai",
    "june juni", "july juli", "august augustus", "september", "october oktober", "november", "december dezember",
)  # fmt: skip
_CLOCK = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.IGNORECASE)


def seconds(moment: date) -> float:
    """Seconds since 1970, ignoring any time zone."""
    if not isinstance(moment, datetime):
        return (moment.toordinal() - _EPOCH.toordinal()) * 86_400.0
    return float(round(((moment.replace(tzinfo=None) if moment.tzinfo else moment) - _EPOCH).total_seconds()))


def serial(moment: date) -> float:
    """Excel's number for a date."""
    return (seconds(moment) - seconds(_EXCEL_EPOCH)) / 86_400


def from_number(number: float) -> float:
    """An Excel serial number, or a number such as 20090331; NaN if it is neither."""
    if _SERIALS[0] <= number <= _SERIALS[1]:
        return seconds(_EXCEL_EPOCH + timedelta(days=number))
    if 19_000_101 <= number <= 21_991_231 and number == int(number):
        return _day(int(number) // 10_000, int(number) // 100 % 100, int(number) % 100)
    return math.nan


def parse_date(text: str) -> Readings:
    """The date read in each order. The readings are equal when the text settles it, and NaN where impossible."""
    day, _, rest = text.rpartition(" " if " " in text else "T")
    if time := _CLOCK.fullmatch(rest):  # the usual time stamp, without the search below
        clock: float = int(time[1]) * 3600 + int(time[2]) * 60 + int(time[3] or 0)
    else:
        day, clock = narrow(text).strip(), 0
        if re.fullmatch(r"[0-9]+(?:[.,][0-9]+)?", day):
            return (from_number(float(day.replace(",", "."))),) * 3
        if time := _TIME.search(day):
            hour = int(time[1]) % 12 + 12 * (time[4].lower() == "pm") if time[4] else int(time[1])
            possible = int(time[1]) <= 24 and int(time[2]) < 60
            day, clock = day[: time.start()], hour * 3600 + int(time[2]) * 60 + int(time[3] or 0)
            clock = clock if possible else math.nan
    first, second, third = _parse_day(day)
    return first + clock, second + clock, third + clock


@lru_cache(maxsize=2**14)
def _parse_day(text: str) -> Readings:
    text = _WEEKDAY.sub("", narrow(text).strip())
    if re.fullmatch(r"[0-9]{8}", text):
        return (from_number(int(text)),) * 3
    parts = re.findall(r"[0-9]+|[^\W\d_]+", re.sub(r"(?<=\d)(?:(?:st|nd|rd|th)\b|[年月日년월일])", " ", text))
    numbers = [part for part in parts if part.isdecimal()]
    if len(parts) != 3 or len(numbers) < 2 or any(len(part) > 4 for part in numbers):
        return NO_DATE
    if len(numbers) == 2:
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        return (_day(_year(year), _month(next(part for part in parts if not part.isdecimal())), int(day)),) * 3
    first, second, third = map(int, numbers)
    year_first = _day(_year(numbers[0]), second, third)
    if len(numbers[0]) == 4 or "年" in text or "년" in text:
        return (year_first,) * 3
    return _day(_year(numbers[2]), second, first), _day(_year(numbers[2]), first, second), year_first


def _year(digits: str) -> int:
    return int(digits) if len(digits) != 2 else int(digits) + (2000 if int(digits) < 70 else 1900)


def _month(word: str) -> int:
    for number, names in enumerate(_MONTHS, 1):
        if len(word) >= 3 and any(name.startswith(word.lower()) for name in names.split()):
            return number
    return 0


def _day(year: int, month: int, day: int) -> float:
    try:
        return seconds(datetime(year, month, day)) if year in YEARS else math.nan
    except ValueError:
        return math.nan
