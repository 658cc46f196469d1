"""Units as people spell them: beside a number, in a header, or in a row below it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache

from maintenance_tool._inputs.fields import NUMERIC, Field, key, narrow

SIGN = (
    r"(?i:EUR|USD|GBP|CHF|JPY|CNY|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|ZAR|INR|BRL|MXN|SGD|HKD|KRW|TRY|AED|euros?)"
    r"|(?:US|[ACRS]|NZ|HK)?\$|[€£¥₹₩₺₪]|kr\.?|zł|Kč|Fr\.|R(?!\S)"  # R1 is a name
)
_SIGN_CODES = {
    "€": "EUR", "EURO": "EUR", "EUROS": "EUR", "£": "GBP", "¥": "JPY CNY", "₹": "INR", "₩": "KRW", "₺": "TRY",
    "₪": "ILS", "$": "USD CAD AUD NZD SGD HKD MXN BRL", "US$": "USD", "A$": "AUD", "C$": "CAD", "R$": "BRL",
    "S$": "SGD", "NZ$": "NZD", "HK$": "HKD", "KR": "SEK NOK DKK", "ZŁ": "PLN", "KČ": "CZK", "FR": "CHF", "R": "ZAR",
}  # fmt: skip
_SPELLINGS = {
    "seconds": "s sec secs second",
    "minutes": "min mins minute minuten",
    "hours": "h hr hrs hour hourly operatinghours runninghours ophours ophrs uur uren std stunde stunden heure heures",
    "days": "d day daily dag dagen tag tage tagen jour jours",
    "weeks": "w wk wks week weekly weken wo woche wochen semaine semaines",
    "months": "mo mos mon mth mths mnth mnths month monthly mnd maand maanden monat monate monaten mois",
    "quarters": "quarter quarterly",
    "years": "y yr yrs year yearly annual annum jr jaar jaren jahr jahre jahren an ans",
    "km": "kms kilometres kilometers kilometre kilometer",
    "miles": "mi mile mileage",
    "cycles": "cycle cyc",
    "shifts": "shift",
}
_NAMES = {spelling: name for name, others in _SPELLINGS.items() for spelling in (name, *others.split())}
# In a longer text these are as often other words: "Min price", "Tag", "Std dev", "Life cycle cost".
_ONLY_LAST = frozenset(("h", "d", "w", "y", "min", "sec", "mo", "mon", "mi", "cycle", "shift", "second"))
_ONLY_ALONE = frozenset(("s", "std", "tag", "an", "ans", "wo", "jr"))
_ENDINGS = {
    **{each: _NAMES[each] for each in ("hours", "hrs", "stunden", "uren", "days", "dagen", "weeks", "months", "years")},
    **{each: _NAMES[each] for each in ("cycles", "wochen", "weken", "monate", "maanden", "jahre", "jaren")},
    # "tage" alone would also end "voltage".
    **{
        f"{each}tage": "days" for each in ("betriebs", "kalender", "arbeits", "warn", "lauf", "stand", "liefer", "satz")
    },
}
_DAYS = {"days": 1.0, "weeks": 7.0, "months": 365.25 / 12, "quarters": 365.25 / 4, "years": 365.25}
_HOURS = {"seconds": 1 / 3600, "minutes": 1 / 60, "hours": 1.0}

_PIECE = r"(?:pcs?|pce|pieces?|units?|items?|parts?|ea|each|st|stk|stck|stück|stuks?)"
_COUNTED = re.compile(rf"(?:{_PIECE}|x|×|#|no|nos|nr|qty|count|number|off|times|visits?)\.?", re.I)
_EACH = re.compile(rf"(?:/|\b(?:per|pro|je|a) )\s*{_PIECE}\b\.?|\b(?:each|ea|apiece|p/st)\b\.?", re.I)
_TAX = r"(?:vat|v\.a\.t|btw|mwst|ust|tva|iva|gst|moms|(?:sales )?tax(?:es)?)"
_RATE = r"(?:[0-9]{1,2} ?% ?)?"
_NET = re.compile(
    rf"(?:\b(?:ex|exc|excl|exkl|excluding|exclusief|exclusive of|without|before|plus|zzgl|ohne|hors)\b|\+)"
    rf"[. ]*{_RATE}{_TAX}\b\.?|\b(?:net|netto|excl|ht)\b\.?",
    re.I,
)
_GROSS = re.compile(
    rf"\b(?:inc|incl|inkl|including|inclusief|with)\b[. ]*{_RATE}{_TAX}\b|\b(?:gross|brutt?o|ttc)\b", re.I
)
_SIGN_APART = re.compile(rf"(?<![^\W\d])(?!R\b)(?:{SIGN})(?![^\W\d])")
_YEARLY = re.compile(r"\b(?:per|a) year\b")
_PER_YEAR = re.compile(r"(?:/ ?a|p\.? ?a\.?|(?:/|\b(?:per|pro|a) )\s*(\w+)\.?)$", re.I)


def is_currency(text: str) -> bool:
    """Whether this text is a currency sign or code."""
    return re.fullmatch(SIGN, text.strip()) is not None


def currencies_in(text: str) -> list[str]:
    """The currency signs and codes in a longer text."""
    return [text.strip()] if is_currency(text) else _SIGN_APART.findall(text.replace("_", " "))


def same_currency(signs: Iterable[str]) -> bool:
    """Whether these signs and codes can all stand for one currency."""
    names = [sign.strip(" .").upper() for sign in signs]
    return not names or bool(set.intersection(*(set(_SIGN_CODES.get(name, name).split()) for name in names)))


def includes_tax(text: str) -> bool:
    """Whether a text says that an amount includes VAT."""
    return bool(_GROSS.search(text.replace("_", " ")))


def without_net(text: str) -> str:
    """A text without the words that leave an amount as it is: "excl. VAT" and "each"."""
    return re.sub(r"\(\s*\)", "", _EACH.sub(" ", _NET.sub(" ", text))).strip()


def without_per_year(text: str, field: Field) -> str:
    """An amount without its "/yr" or "p.a.", if the field is a yearly one anyway."""
    rate = _YEARLY.search(f"{field.label} {field.unit}") and _PER_YEAR.search(text)
    return text[: rate.start()].strip() if rate and (not rate[1] or unit_named(rate[1]) == "years") else text


def words_of(text: str) -> list[str]:
    """The words of a header in lower case, however it joins them: "OilHours", "oil_hours"."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", narrow(text)).casefold())


def unit_named(text: str) -> str:
    """The unit of time or use that the whole of this text spells, or ""."""
    return _NAMES.get(key(text), "")


def units_in(text: str) -> set[str]:
    """The units of time or use that a header mentions."""
    words = words_of(text)
    found = {unit for word in words for ending, unit in _ENDINGS.items() if word.endswith(ending)}
    for at, word in enumerate(words, 1):
        if word in _NAMES and word not in _ONLY_ALONE and (word not in _ONLY_LAST or at == len(words)):
            found.add(_NAMES[word])
    return found | {unit_named(inner) for inner in re.findall(r"[(\[](.*?)[)\]]", text)} - {""}


def factor(unit: str, wanted: str) -> float | None:
    """How many of the wanted unit go into one of another. Hours are operating hours, and so no part of a day."""
    return next((scale[unit] / scale[wanted] for scale in (_DAYS, _HOURS) if {unit, wanted} <= scale.keys()), None)


def is_unit(text: str, field: Field) -> bool:
    """Whether this text says nothing but what the field's numbers are anyway: its unit, "pcs", "EUR excl. VAT"."""
    return bool(text) and field.kind in NUMERIC and _restates(text, field.kind, field.unit, field.label)


@lru_cache(maxsize=2**10)
def _restates(text: str, kind: str, unit: str, label: str) -> bool:
    text = text.strip("()[] ")
    counted = re.sub(r" (?:per|a) year$", "", label)  # the hours of "Hours per year"
    if kind == "money":
        rest = key(_SIGN_APART.sub("", without_net(text.replace("/", " per ").replace("_", " "))))
        return is_currency(text) or rest in ("", key(unit)) and "%" not in without_net(text)
    if unit and key(text) == key(unit) or (named := unit_named(text)) and named == unit:
        return True
    if (rate := _PER_YEAR.search(text)) and (not rate[1] or unit_named(rate[1]) == "years"):
        rest = text[: rate.start()].strip()
        return bool(_YEARLY.search(f"{label} {unit}")) and (not rest or _restates(rest, kind, unit, counted))
    if unit_named(text):
        return not unit and units_in(counted) == {unit_named(text)} and " per " not in counted
    return kind != "share" and not unit_named(unit) and bool(_COUNTED.fullmatch(text))
