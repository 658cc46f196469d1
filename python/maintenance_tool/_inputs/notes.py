"""Tells a section's heading or a note from a row of data that lacks its figures."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from maintenance_tool._inputs.columns import clean_text, is_error_text, says_nothing
from maintenance_tool._inputs.dates import parse_date
from maintenance_tool._inputs.fields import NUMERIC, Field, TableSpec, key
from maintenance_tool._inputs.numbers import parse_number
from maintenance_tool._inputs.raw import SPACES, BadCell, Row, is_blank
from maintenance_tool._inputs.units import units_in

_WORD = re.compile(r"[^\W\d]{2}|[^\x00-\u2e7f]|^[A-Z]$")
_MARKED = re.compile(
    r"[*#(†]|[0-9]\) |//|(?:notes?|nb|n\.b|source|remarks?|printed|exported|generated|prepared|updated"
    r"|end of|page [0-9]+|opmerking|bron|hinweis|quelle)\b|[^:]*:(?: |$)",
    re.IGNORECASE,
)
_NUMBERED = re.compile(r"[0-9]+[.)]? +[^\W\d]{4}")  # "2. Drives"
_SENTENCE = 5  # words


def has_value(cell: object, column: Field) -> bool:
    """Whether a cell holds the number or the date that its column calls for."""
    if not isinstance(cell, str):
        return cell is not None
    if column.kind == "date":
        return not all(map(math.isnan, parse_date(cell)))
    return bool(cell) and parse_number(cell, column) is not None


def is_figure(cell: object) -> bool:
    """Whether a cell is a number or a date, or starts as one."""
    return cell.lstrip(" -+.,<>~€$£")[:1].isdecimal() if isinstance(cell, str) else cell is not None


@dataclass(frozen=True)
class Notes:
    """Judges the rows of one table."""

    spec: TableSpec
    fields: Mapping[int, Field]  # by position
    width: int
    delimiter: str

    def text(self, row: Row, length: int, after_gap: bool) -> str:
        """The words of a row that is a heading or a note, and "" for any other. Its line had `length` values."""
        cells = {at: cell for at, cell in enumerate(row) if not is_blank(cell)}
        first = cells[min(cells)]
        if any(isinstance(cell, BadCell) or is_error_text(cell) for cell in cells.values()):
            return ""
        if not isinstance(first, str) or says_nothing(first):
            return ""
        text = " ".join(map(clean_text, cells.values()))
        lacking = any(each.required and says_nothing(row[at]) for at, each in self.fields.items())
        if len(cells) == 1:
            found = self._is_alone_note(text, self.fields.get(min(cells)), lacking, after_gap)
        else:
            found = self._is_spread_note(cells, lacking, after_gap, bool(self.delimiter) and length != self.width)
        return text if found and _WORD.search(text) else ""

    def may_be_name(self, row: Row) -> bool:
        """Whether a heading could as well be a row that was begun and not finished."""
        (at, cell), *others = ((at, cell) for at, cell in enumerate(row) if not is_blank(cell))
        in_text = at in self.fields and self.fields[at].kind == "text"
        return in_text and not others and len(cell.split()) < 3 and not _MARKED.match(cell.strip())

    def lone_name(self, row: Row) -> str:
        """The name in a row that holds nothing else, and needs nothing else."""
        at, *others = (at for at, cell in enumerate(row) if not is_blank(cell))
        needed = [at for at, each in self.fields.items() if each.required]
        return clean_text(row[at]) if not others and needed == [at] and self.fields[at].kind == "text" else ""

    def _is_alone_note(self, text: str, column: Field | None, lacking: bool, after_gap: bool) -> bool:
        marked, wordy = bool(_MARKED.match(text)), len(text.split()) >= _SENTENCE
        if column is None or column.kind in (*NUMERIC, "date"):
            if is_figure(text):
                return marked or wordy or self.width > 1 and bool(_NUMBERED.match(text)) and not units_in(text)
            return marked or wordy or self.width > 1 or after_gap
        if key(text) in column.words or isinstance(column.suggestions, tuple) and text.lower() in column.suggestions:
            return False
        # Where a name is all that a row needs, a name is a row. In a library it needs a life as well.
        if column.kind == "text" and column.required and not lacking and not self.spec.shared:
            return self.width > 1 and (marked or wordy and after_gap)
        return self.width > 1

    def _is_spread_note(self, cells: Mapping[int, Any], lacking: bool, after_gap: bool, split: bool) -> bool:
        """A note in several cells: "Checked by:" and a name, or a sentence that was `split` at a comma of its own."""
        typed = {at: each for at, each in self.fields.items() if at in cells and each.kind in (*NUMERIC, "date")}
        figures = [has_value(cells[at], each) for at, each in typed.items()]
        spaced = split and self.delimiter in SPACES
        first = cells[min(cells)].strip()
        if not lacking and all(figures) and not spaced:
            return not figures and first.endswith(":")
        marked = bool(_MARKED.match(first))
        if any(figures):
            return marked and (split or len(cells) == 2 and (after_gap or first.endswith(":")))
        wordy = len((" ".join(cells.values()) if split else first).split()) >= _SENTENCE
        return marked or spaced or wordy + split + after_gap > 1
