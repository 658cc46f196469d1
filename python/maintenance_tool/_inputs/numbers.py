"""Numbers as people write them: "1.234,5", "€ 83", "8%", "(1,200)"."""

from __future__ import annotations

import math
import re
from datetime import date
from numbers import Real
from typing import NamedTuple

from maintenance_tool._inputs.fields import Field, narrow
from maintenance_tool._inputs.units import SIGN, is_unit, without_net, without_per_year

_CURRENCY = re.compile(rf"^([-+]?)\s*({SIGN})\s*|\s*({SIGN})$")
_PLAIN = re.compile(r"-?[0-9]+(?:([.,])(?:[0-9]{1,2}|[0-9]{4,}))?")
_NUMERIC = re.compile(r" ?[-+]?[.,]?[0-9][-+0-9.,:/eET]* ?")
_TWO_WAYS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_DECIMAL = re.compile(r"(?:[0-9]*([.,])[0-9]+|[0-9]+[.,]?)(?:[eE][-+]?[0-9]+)?")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,'’ ])(?:[0-9]{2}\1)*[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)([.,])[0-9]*)?")
_UNSEEN = re.compile("[\0\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_GUARDED = re.compile(r"""^'|^="(.*)"$""")  # what exporters add to keep Excel from converting a value
_NO_CENTS = re.compile(r"(?<=[0-9])([.,]) ?[-=—]+$")  # "450.000,-"
_UNIT_AFTER = re.compile(r"(.*?[0-9][.,]?)\s*((?![eE][-+]?[0-9])(?:[^\W\d]|[/×(\[]).*)")
_LETTER = re.compile(r"[^\W\d]{2}")
ANY_NUMBER = Field("", "", "money", "", minimum=-math.inf)
OTHER_MARK = {".": ",", ",": "."}


class Number(NamedTuple):
    """A parsed number, and what it shows about its file."""

    value: float  # when `two_ways`, the reading with `mark` as the decimal mark; the other is 1,000 times it
    mark: str = ""
    two_ways: bool = False
    currency: str = ""


def looks_numeric(cell: object) -> bool:
    """Whether a cell is a number, a date, or text of nothing but digits and their signs."""
    return bool(_NUMERIC.fullmatch(cell)) if isinstance(cell, str) else isinstance(cell, Real | date)


def unit_after(text: str) -> str:
    """The words after the number that a text starts with, as in "3 wk"."""
    found = _UNIT_AFTER.fullmatch(narrow(text).strip())
    return found[2] if found and looks_numeric(found[1].replace(" ", "")) else ""


def parse_number(text: str, field: Field) -> Number | None:
    """The number in this text, or None. Signs of money, percent and units count only where the field has them."""
    if plain := _PLAIN.fullmatch(text):
        return _finite(Number(float(text.replace(",", ".")), plain[1] or ""))
    text = _UNSEEN.sub("", narrow(text)).replace("−", "-").replace("–", "-")
    text = _GUARDED.sub(r"\1", " ".join(text.split()))
    factor, currency = 1.0, ""
    if text.startswith("(") and text.endswith(")"):
        factor, text = -1.0, text[1:-1].strip()
    if field.kind == "money":
        text = without_net(text).rstrip(",;") if _LETTER.search(text) else text
        text = without_per_year(text, field).removesuffix(":-")
        if field.unit:
            text = text.removesuffix(field.unit).rstrip()
        if sign := _CURRENCY.search(text):
            currency, text = sign[2] or sign[3], _CURRENCY.sub(r"\1", text, count=1)
    elif field.kind == "share" and text.endswith("%"):
        factor, text = factor * 100, text[:-1].rstrip()
    elif (unit := _UNIT_AFTER.fullmatch(text)) and is_unit(unit[2], field):
        text = unit[1]
    text = _NO_CENTS.sub(r"\g<1>00", text)
    if text[:1] in ("-", "+"):
        factor, text = -abs(factor) if text[0] == "-" else factor, text[1:].lstrip()
    elif text.endswith("-"):  # as accounting systems export a credit
        factor, text = -abs(factor), text[:-1].rstrip()

    if found := _TWO_WAYS.fullmatch(text):
        # Nobody means a thousand percent, so "2.125%" has one reading.
        return Number(float(text.replace(",", ".")) / factor, found[1], abs(factor) == 1, currency)
    if found := _DECIMAL.fullmatch(text):
        return _finite(Number(float(text.replace(",", ".")) / factor, found[1] or "", False, currency))
    if found := _GROUPED.fullmatch(text):
        value = float(text.replace(found[1], "").replace(",", "."))
        return _finite(Number(value / factor, found[2] or OTHER_MARK.get(found[1], ""), False, currency))
    return None


def _finite(number: Number) -> Number | None:
    return number if math.isfinite(number.value) else None
