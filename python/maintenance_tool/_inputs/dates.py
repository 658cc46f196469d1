"""Dates as people write them. A date is held as seconds since 1970 until its column is complete."""

from __future__ import annotations

import math
import re
from datetime import date, datetime, timedelta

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
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.IGNORECASE)


def seconds(moment: date) -> float:
    """Seconds since 1970, ignoring any time zone."""
    full = moment if isinstance(moment, datetime) else datetime(moment.year, moment.month, moment.day)
    return float(round((full.replace(tzinfo=None) - _EPOCH).total_seconds()))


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


def parse_date(text: str) -> tuple[float, float]:
    """The date read day first and read month first. They are equal when the text settles it; NaN if impossible."""
    text = _WEEKDAY.sub("", text.strip())
    if re.fullmatch(r"[0-9]+(?:[.,][0-9]+)?", text):
        both = from_number(float(text.replace(",", ".")))
        return both, both
    clock = 0.0
    if time := _TIME.search(text):
        hour = int(time[1]) % 12 + 12 * (time[4].lower() == "pm") if time[4] else int(time[1])
        clock = hour * 3600 + int(time[2]) * 60 + int(time[3] or 0) if hour <= 24 and int(time[2]) < 60 else math.nan
        text = text[: time.start()]
    parts = re.findall(r"[0-9]+|[^\W\d_]+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", text))
    numbers = [part for part in parts if part.isdecimal()]
    if len(parts) != 3 or len(numbers) < 2 or any(len(part) > 4 for part in numbers):
        return math.nan, math.nan
    if len(numbers) == 2:
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        both = _day(_year(year), _month(next(part for part in parts if not part.isdecimal())), int(day)) + clock
        return both, both
    first, second, third = map(int, numbers)
    if len(numbers[0]) == 4:
        both = _day(first, second, third) + clock
        return both, both
    return _day(_year(numbers[2]), second, first) + clock, _day(_year(numbers[2]), first, second) + clock


def _year(digits: str) -> int:
    return int(digits) if len(digits) != 2 else int(digits) + (2000 if int(digits) < 70 else 1900)


def _month(word: str) -> int:
    for number, names in enumerate(_MONTHS, 1):
        if len(word) >= 3 and any(name.startswith(word.lower()) for name in names.split()):
            return number
    return 0


def _day(year: int, month: int, day: int) -> float:
    try:
        return seconds(datetime(year, month, day)) if year >= 1900 else math.nan
    except ValueError:
        return math.nan
