"""The columns that a table does not declare, and which of ours each may be."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from itertools import pairwise
from typing import Any

from maintenance_tool._inputs.columns import clean_text
from maintenance_tool._inputs.fields import NUMERIC, Field, key
from maintenance_tool._inputs.headings import BRACKETED
from maintenance_tool._inputs.notes import has_value, is_figure
from maintenance_tool._inputs.units import words_of

_REMARKS = re.compile(
    r"(?:my|our|own)?(?:remarks?|notes?|comments?|memo|opmerking(?:en)?|bemerkung(?:en)?|anmerkung(?:en)?|kommentar)"
)
_VOID = re.compile(
    r"cancell?ed|void(?:ed)?|rejected|deleted|revers(?:ed|al)|return(?:ed)?|storn(?:o|iert)|geannuleerd|vervallen|retoure?"
)
_COUNTERS = ("", "no", "nr", "line", "lineno", "row", "rowno", "index", "pos", "unnamed0")
_FILLERS = frozenset(("of", "a", "an", "the", "per", "in", "for", "at", "on"))
_ALIKE = 0.8


def is_aside(heading: str, cells: Sequence[Any]) -> bool:
    """Whether a column holds remarks or numbers the rows, so that nobody expects it to count."""
    if _REMARKS.fullmatch(key(heading)):
        return not all(map(is_figure, cells))
    texts = [clean_text(cell).removesuffix(".") for cell in cells]
    if key(heading) not in _COUNTERS or not all(text.isdecimal() and len(text) < 9 for text in texts):
        return False
    return int(texts[0]) <= 1 and all(int(later) == int(earlier) + 1 for earlier, later in pairwise(texts))


def void_mark(cells: Sequence[Any]) -> str:
    """A value by which a column says that its row did not happen, or was taken back; or ""."""
    texts = dict.fromkeys(cell for cell in cells if isinstance(cell, str))
    return next((clean_text(text) for text in texts if _VOID.fullmatch(key(text))), "")


def likely_columns(unused: Mapping[str, Sequence[Any]], absent: Sequence[Field]) -> dict[str, Field]:
    """The absent column that each unused header probably is. Where two are as likely, neither is suggested."""
    scores = {
        (heading, at): score
        for heading, cells in unused.items()
        for at, column in enumerate(absent)
        if (score := _likeness(heading, column)) >= _ALIKE and _suits(cells, column)
    }
    return {
        heading: absent[at]
        for (heading, at), score in scores.items()
        if sum(rival >= score for pair, rival in scores.items() if pair[0] == heading or pair[1] == at) == 1
    }


def _likeness(heading: str, column: Field) -> float:
    """1 for the same words in any order; less for a slip of the pen, or for a required name with a word more."""
    bracketed = BRACKETED.fullmatch(heading)
    theirs = _stems(bracketed[1] if bracketed else heading)
    scores = [0.0]
    for name in (column.label, *column.aliases):
        ours = _stems(name)
        if theirs == ours:
            return 1.0
        if len(theirs) == len(ours) and theirs and _is_slip(theirs - ours, ours - theirs):
            scores.append(0.9)
        if column.required and ours and ours < theirs:
            scores.append(_ALIKE + len(ours) / len(theirs) / 20)
    return max(scores)


def _is_slip(theirs: set[str], ours: set[str]) -> bool:
    return len(theirs) == 1 and SequenceMatcher(None, min(theirs), min(ours)).ratio() >= _ALIKE


def _stems(text: str) -> set[str]:
    return {word.removesuffix("s") for word in words_of(text) if word not in _FILLERS}


def _suits(cells: Sequence[Any], column: Field) -> bool:
    """Whether most of these cells could stand in a column."""
    cells = cells[:50]
    if column.kind in NUMERIC:
        return 2 * sum(has_value(cell, column) or is_figure(cell) for cell in cells) >= len(cells)
    if column.kind == "date":
        return 2 * sum(has_value(clean_text(cell), column) for cell in cells) >= len(cells)
    return True
