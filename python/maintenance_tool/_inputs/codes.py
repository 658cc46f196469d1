"""The setting `codes`: the user's own words, such as "Seized" or PM01, in the columns that take one of ours."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from maintenance_tool._errors import Place
from maintenance_tool._inputs.columns import Column, clean_text, is_error_text, quoted, says_nothing
from maintenance_tool._inputs.fields import TableSpec, key, same_name
from maintenance_tool._inputs.notices import some
from maintenance_tool._inputs.raw import BadCell
from maintenance_tool._messages import Message

BLANK, OTHERS = "(blank)", "*"


def code_name(code: str) -> str:
    """A code without its case and spacing."""
    return BLANK if says_nothing(code) else same_name(code)


def codes_in(text: str) -> list[str]:
    """The codes after one "=". Commas part them, except within quotes."""
    return [code.strip().strip('"') for code in re.findall(r'\s*"[^"]*"|[^,]+', text) or [""]]


def fits(text: str, pieces: Sequence[str]) -> bool:
    """Whether a text is these pieces in turn, with anything between them."""
    at = len(pieces[0])
    for piece in pieces[1:-1]:
        if (at := text.find(piece, at)) < 0:
            return False
        at += len(piece)
    return text.startswith(pieces[0]) and text[at:].endswith(pieces[-1])


class Glossary:
    """The setting, for the columns of choices in these tables. A meaning holds wherever it is one of the choices."""

    def __init__(self, setting: str, tables: Sequence[TableSpec]) -> None:
        self.setting = setting.strip(" ;")
        self.words = {word for spec in tables for column in spec.columns for word in column.words}
        choices = {key(each) for spec in tables for column in spec.columns for each in column.words.values()}
        self.pairs: list[tuple[str, str]] = []  # each code's name, with its meaning as typed
        for pair in filter(str.strip, setting.split(";")):
            ours, _, theirs = (part.strip() for part in pair.partition("="))
            if key(ours) not in self.words and key(theirs) in choices:
                ours, theirs = theirs, ours
            self.pairs += [(code_name(code), ours) for code in codes_in(theirs) if theirs]


class CodedColumn:
    """Puts our words for the user's in one column of choices, and counts the codes."""

    def __init__(self, column: Column, glossary: Glossary) -> None:
        self._column, self._glossary = column, glossary
        self._meanings: dict[str, set[str]] = {}  # by name
        self._mistyped: dict[str, str] = {}  # the names whose meaning no column knows
        for name, ours in glossary.pairs:
            if meaning := column.field.words.get(key(ours)):
                self._meanings.setdefault(name, set()).add(meaning)
            elif key(ours) not in glossary.words:
                self._mistyped[name] = ours
        self._spellings: dict[str, str] = {}  # the first of each name
        self._lines: Counter[tuple[str, str]] = Counter()  # by code and meaning, which is "" if it is not known
        self.first_unknown: int | None = None  # a row, counted from 0

    def translated(self, cells: list[Any]) -> list[Any]:
        """The next cells, in our words."""
        ours: dict[Any, Any] = {}
        for cell, lines in Counter(cells).items():
            if isinstance(cell, BadCell) or is_error_text(cell):
                continue
            text = clean_text(cell)
            name = code_name(text)
            meanings = self._meanings_of(name, text)
            if len(meanings) > 1:
                ours[cell] = BadCell(text, f"Your codes (codes) give {quoted(name)} two meanings. Keep one.")
            elif not meanings and name in self._mistyped:
                meant, allowed = quoted(self._mistyped[name]), self._column.field.allowed
                ours[cell] = BadCell(text, f"Your codes (codes) make this {meant}. Before the =, write {allowed}.")
            elif meanings or not self._column.knows(text):
                shown = self._spellings.setdefault(name, BLANK if name == BLANK else text)
                self._lines[shown, min(meanings, default="")] += lines
                ours[cell] = min(meanings, default=cell)
                if not meanings and self.first_unknown is None:
                    self.first_unknown = self._column.size + cells.index(cell)
        return [ours.get(cell, cell) for cell in cells] if ours else cells

    def _meanings_of(self, name: str, text: str) -> set[str]:
        """A code that is spelt out wins over a pattern. A bare * leaves our own words as they are."""
        if name in self._meanings or name == BLANK:
            return self._meanings.get(name, set())
        patterns = (code for code in self._meanings if code != OTHERS and "*" in code and fits(name, code.split("*")))
        return self._meanings.get(next(patterns, "" if self._column.knows(text) else OTHERS), set())

    def _counted(self, known: bool) -> Iterator[tuple[str, int, str]]:
        for (code, meaning), lines in self._lines.most_common():
            if bool(meaning) == known:
                yield code if code == BLANK else quoted(code), lines, meaning

    def remedy(self) -> str:
        """For the first cell that is not known: all such codes, and how to give them a meaning."""
        found = some([f"{code} ({lines:,})" for code, lines, _ in self._counted(known=False)])
        pair = f"{next(iter(self._column.field.words.values()))}=Yours, Yours"
        setting = "; ".join(filter(None, (self._glossary.setting, pair)))
        return f' This column has the codes {found}. Say what each means with --set "codes={setting}".'

    def notice(self, place: Place) -> Message | None:
        """How the user's codes were read, if the column has any."""
        found = [
            Message("reading.code", "{code} ({lines:,}) as {meaning}", code=code, lines=lines, meaning=meaning)
            for code, lines, meaning in self._counted(known=True)
        ]
        told = Message("reading.codes", "{place}: your codes were read: {codes}.", place=str(place), codes=some(found))
        return told if found else None
