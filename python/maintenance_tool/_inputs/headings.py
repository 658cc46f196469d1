"""What a header says beyond the name of its column: a unit, a scale, a currency, or what 1 and 0 stand for.

Nothing is converted. A header that disagrees with the declaration is refused, under our name or mapped to it.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from maintenance_tool._inputs.columns import clean_text
from maintenance_tool._inputs.fields import NUMERIC, Field, key
from maintenance_tool._inputs.units import (
    currencies_in,
    factor,
    includes_tax,
    is_unit,
    unit_named,
    units_in,
    words_of,
)

BRACKETED = re.compile(r"(.+?)\s*[(\[]\s*(?:in )?(.*?)\s*[)\]]")
_MULTIPLE = re.compile(
    r"000|10\^|1e[36]\b|\b(?:thousands?|millions?|mln|mio|tsd|cents?|pence|k|kh|khrs?|[kmt](?:eur|usd|gbp))\b"
    r"|\b[kmt][€$£]|[€$£][km]\b"
)
_PER_TIME = re.compile(r"(?:\bper |\ba |/ ?)(?:year|yr|month|week|day|hour)|\b(?:annual|yearly|monthly|weekly|daily)\b")
_PER_PACK = re.compile(r"(?:\bper |/ ?)(?:[0-9]{2,3}\b|(?:box|pack|set|pair|dozen|pallet|lot|kg|m|metre|meter)\b)")
_FOR_ALL = re.compile(r"\b(?:total|extended|sum|summe|gesamt\w*|totaal\w*)\b")
_COUNTS = ("quantity", "positions")
_MEASURE = re.compile(r"m|m2|m3|met(?:re|er)s?|ft|feet|kg|g|t|l|lit(?:re|er)s?")
_OTHER_LIVES = {
    "scale": re.compile(r"\b(?:[bl] ?[0-9]{1,2}|mtbf|mttf|mean|median)\b"),
    "mean": re.compile(r"\b(?:[bl] ?[0-9]{1,2}|median)\b"),
}
_PERCENT = re.compile(r"%|\b(?:percent|percentage|pct)\b")
_LEGEND = re.compile(r"\b(?:1|yes|true)\s*(?:[=:]|if\b|for\b|is\b|means\b)([^,;/0]*)")
_SPANS = frozenset(("age", "life", "time", "scale", "mean", "sd", "reading", "meter"))
_MARKS = frozenset(("0", "1", "yes", "no", "y", "n", "true", "false", "x"))
_NEGATIONS = frozenset(("not", "non", "no", "without"))
_FAILED = ("fail", "broke", "dead", "uncens")
_UNFAILED = ("susp", "cens", "surviv", "running", "alive", "working", "unfail", "prevent", "planned")


class Verdict(NamedTuple):
    """What one header means for the cells below it."""

    problem: str = ""
    meaning: str = ""  # the header as an analysis is to take it, where that is not its own text
    doubtful: bool = False  # it may scale its numbers
    percent: bool = False  # its cells must show whether 1 is 1% or 100%
    currencies: tuple[str, ...] = ()


def of_unit(text: str, unit: str, column: Field) -> Verdict:
    """The verdict on a header that names one of our columns, and adds this unit."""
    if not unit or key(unit) == "optional" or text == column.heading or column.kind not in NUMERIC:
        return Verdict()
    if is_unit(unit, column):
        return Verdict(currencies=tuple(currencies_in(unit)) if column.kind == "money" else ())
    if column.kind == "money":
        return Verdict(_not_plain(text, column))
    if column.kind == "share" and _PERCENT.fullmatch(unit.lower()):
        return Verdict(percent=True)
    if column.unit or units_in(column.label) and units_in(unit) - units_in(column.label):
        return Verdict(_other_unit(text, column, units_in(unit) or {unit_named(unit)}))
    if column.name in _COUNTS and _MEASURE.fullmatch(unit.lower()):
        return Verdict(f'"{text}" is no number of parts. Give that number, and head it "{column.heading}".')
    return Verdict(doubtful=any(each.search(unit.lower()) for each in (_MULTIPLE, _PER_TIME, _PERCENT)))


def of_mapping(text: str, ours: str, column: Field) -> Verdict:
    """The verdict on the user's header `text`, which column_names maps to our name `ours`."""
    bracketed = BRACKETED.fullmatch(text)
    if column.kind not in NUMERIC:
        # "Suspended=Flag" says what 1 stands for, as the header "Suspended" would.
        own = key(bracketed[1] if bracketed else text) in column.keys
        if own or key(ours) in (key(column.name), key(column.label)):
            return Verdict()
        return Verdict(meaning=f"{ours} ({bracketed[2]})" if bracketed else ours)
    stated = BRACKETED.fullmatch(ours)
    if stated and (verdict := of_unit(ours, stated[2], column)).problem:
        return verdict
    plain = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text).lower()
    if column.kind == "money":
        return _of_mapped_money(text, plain, column)
    if column.name in _OTHER_LIVES and _OTHER_LIVES[column.name].search(plain):
        return Verdict(f'"{text}" is another measure of life than the {column.label}. Map it to its own column.')
    if _PERCENT.search(plain):
        return of_unit(text, "%", column)
    if bracketed and column.name in _COUNTS and _MEASURE.fullmatch(bracketed[2].lower()):
        return of_unit(text, bracketed[2], column)
    theirs, wanted = units_in(text), units_in(column.heading) | units_in(ours)
    if wanted and theirs - wanted or _MULTIPLE.search(plain) or _is_inverse(plain, column):
        return Verdict(_other_unit(text, column, theirs, wanted))
    if column.unit:
        return of_unit(text, bracketed[2], column) if bracketed and not (stated or theirs) else Verdict()
    if _PER_TIME.search(plain):
        return Verdict(doubtful=not wanted)
    if stated or units_in(ours) - units_in(column.heading):
        return Verdict(meaning=f"{text} ({stated[2] if stated else min(units_in(ours))})" if not bracketed else ours)
    named = takes_unit(column) and len(theirs) == 1 and not wanted
    return Verdict(meaning=f"{bracketed[1] if bracketed else text} ({min(theirs)})" if named else "")


def _of_mapped_money(text: str, plain: str, column: Field) -> Verdict:
    each = re.search(r"\b(?:unit|per|price)\b", column.heading.lower())
    scaled = any(pattern.search(plain) for pattern in (_MULTIPLE, _PER_PACK)) or "(%)" in plain
    timed = _PER_TIME.search(plain) and units_in(text) - units_in(column.heading) - {"years"}
    if scaled or timed or includes_tax(text) or each and _FOR_ALL.search(plain):
        return Verdict(_not_plain(text, column))
    return Verdict(currencies=tuple(currencies_in(text)))


def _is_inverse(plain: str, column: Field) -> bool:
    """Whether a header gives the time between events where their rate is wanted, or the reverse."""
    if _PER_TIME.search(column.heading.lower()):
        return bool(re.search(r"\b(?:interval|between|every)\b", plain))
    return bool(unit_named(column.unit) and re.search(r"\b(?:rate|frequency)\b", plain))


def _not_plain(text: str, column: Field) -> str:
    if includes_tax(text):
        return f'"{text}" includes VAT. Give the amounts without it, and head them "{column.heading}".'
    return f'"{text}" may be in another unit. Give plain amounts, and head them "{column.heading}".'


def _other_unit(text: str, column: Field, theirs: set[str], wanted: Iterable[str] = ()) -> str:
    yearly = _PER_TIME.search(column.label.lower())
    unit = column.label.lower() if yearly else column.unit or " and ".join(sorted(wanted)) or "plain numbers"
    times = factor(min(theirs), unit) if len(theirs) == 1 else None
    how = f" (multiply by {times:.6g})" if times and times != 1 else ""
    return f'"{text}" is not in {unit}. Convert it{how} and head it "{column.heading}".'


def takes_unit(column: Field) -> bool:
    """Whether a column is an age or a life whose unit is the user's to choose, and is given in its header."""
    return column.kind == "number" and not column.unit and bool(_SPANS & set(words_of(column.label)[-1:]))


def are_marks(cells: Iterable[object]) -> bool:
    """Whether any of these cells is a 1, a 0, a yes or a no, which take their sense from the header."""
    return any(re.sub(r"[.,]0+$", "", clean_text(cell)).lower() in _MARKS for cell in cells)


def has_two_senses(column: Field) -> bool:
    """Whether a column of text goes by opposite names, such as Failed and Censored."""
    return column.kind == "text" and {1, -1} <= set(map(_sense, column.aliases))


def sense_problem(text: str, ours: str, column: Field) -> str:
    """Why a header must not stand above 1 and 0 in this column, if it says that they mean the opposite."""
    theirs = _sense(text)
    if column.kind == "flag" and ours and _is_negated(text) and not _is_negated(column.label):
        return f'"{text}" is the opposite of {column.label}. Swap yes and no, and head it "{column.heading}".'
    one = column.words.get("1", "")
    if _sense(one) and -_sense(one) in (theirs, _sense(ours)):
        return f'under "{text}", 1 or yes would be read as {one}. In place of each value, enter {column.allowed}.'
    if not ours or not has_two_senses(column) or key(text) in column.keys or _LEGEND.search(text.lower()):
        return ""
    if theirs in (0, _sense(ours) or 1):  # under a name such as Status, 1 is taken for a failure
        return ""
    same, other = (next(name for name in column.aliases if _sense(name) == each) for each in (theirs, -theirs))
    return (
        f'"{text}" is mapped to {ours}, but its 1 or yes seems to mean {same.lower()}. If so, map it '
        f'with --set "column_names={same}={text}". If not, head it "{other}".'
    )


def _is_negated(text: str) -> bool:
    words = words_of(text)
    return bool(_NEGATIONS & set(words[:-1])) and "yes" not in words


def _sense(text: str) -> int:
    """What a yes under this header says of a unit: 1 for failed, -1 for not failed, and 0 if it does not tell."""
    legend = _LEGEND.search(text.lower())
    text = legend[1] if legend else text
    words = words_of(text)
    sense = any(word.startswith(_FAILED) for word in words) - any(word.startswith(_UNFAILED) for word in words)
    return -sense if _is_negated(text) else sense
