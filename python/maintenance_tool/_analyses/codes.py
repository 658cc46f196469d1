"""The user's own codes, such as PM01 or "Seized": what the setting says they mean, and which of them a table holds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from maintenance_tool._analyses.formats import listed
from maintenance_tool._analyses.result import Table
from maintenance_tool._arrays import Bools, Ints
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.codes import BLANK as BLANK
from maintenance_tool._inputs.codes import OTHERS, code_name, codes_in, fits
from maintenance_tool._inputs.columns import quoted
from maintenance_tool._inputs.fields import Field, key, same_name
from maintenance_tool._inputs.table import InputTable

IGNORE = "ignore"
IGNORE_WORDS = ("left out", "leave out", "skip")
_MOST_SHOWN = 20  # codes of one column


def codes_setting(example: str) -> Field:
    """The setting, with an example of it for one analysis."""
    return Field(
        "codes", "Your codes", "text",
        f'What your own codes mean, such as "{example}". A * stands for any text, and {BLANK} for an empty cell.',
    )  # fmt: skip


@dataclass(frozen=True)
class Coded:
    """One column: its distinct codes, what each means ("" if that is not known), and the code of each row."""

    heading: str
    codes: list[str]
    meanings: list[str]
    code: Ints
    given: Bools  # the rows whose code the setting names

    def means(self, *meanings: str) -> Bools:
        """The rows with any of these meanings."""
        return np.array([each in meanings for each in self.meanings], dtype=bool)[self.code]

    @property
    def blank(self) -> Bools:
        """The rows that have no code."""
        return np.array([each == BLANK for each in self.codes], dtype=bool)[self.code]

    def found(self, rows: Any = slice(None)) -> list[tuple[str, int, str]]:
        """Each code in these rows with its number of lines and its meaning, the commonest first."""
        lines = np.bincount(self.code[rows], minlength=len(self.codes))
        order = np.argsort(-lines, kind="stable")[: np.count_nonzero(lines)].tolist()
        return [(self.codes[at], int(lines[at]), self.meanings[at]) for at in order]

    def counted(self, rows: Any) -> str:
        """The codes in these rows, for a sentence."""
        shown = [f"{code if code == BLANK else quoted(code)} ({lines:,})" for code, lines, _ in self.found(rows)]
        return listed(shown, 12)


class Codes:
    """The setting `codes`. `meanings` holds each meaning with other words for it; `names` are the user's own."""

    def __init__(self, inputs: Inputs, meanings: Mapping[str, Sequence[str]], names: Collection[str] = ()) -> None:
        self._inputs = inputs
        self._words = {key(word): meaning for meaning, others in meanings.items() for word in (meaning, *others)}
        self._names = set(map(same_name, names))
        self._meanings: dict[str, str] = {}  # by code
        self._renames: dict[str, str] = {}
        self._unseen: dict[str, str] = {}
        for pair in filter(str.strip, (inputs["codes"] or "").split(";")):
            ours, equals, theirs = (part.strip() for part in pair.partition("="))
            if not self._is_ours(ours) and self._is_ours(theirs):
                ours, theirs = theirs, ours
            if equals and self._is_ours(ours):
                self._add(ours, theirs)
            else:
                also = ", or a name in the Sites table" if names else ""
                inputs.fault(
                    "codes",
                    f'{quoted(pair)} gives no meaning to a code. Write pairs such as "{next(iter(meanings))}=A, B", '
                    f"with semicolons between them. Before the = stands one of {', '.join(meanings)}{also}.",
                )

    def _is_ours(self, word: str) -> bool:
        return key(word) in self._words or same_name(word) in self._names

    def _add(self, ours: str, theirs: str) -> None:
        meaning = self._words.get(key(ours))
        known = self._meanings if meaning else self._renames
        for code in codes_in(theirs):
            name = code_name(code)
            if known.setdefault(name, meaning or ours) != (meaning or ours):
                self._inputs.fault("codes", f"{quoted(name)} is given two meanings. Keep one.")
            if name not in (BLANK, OTHERS):
                self._unseen[name] = code

    def _look_up(self, names: Sequence[str], known: Mapping[str, str]) -> list[str]:
        """What the setting says of each code. One that is spelt out wins over a pattern."""
        patterns = {code: code.split("*") for code in known if "*" in code and code != OTHERS}
        found = []
        for name in names:
            code = name
            if name not in known:
                code = next((each for each, pieces in patterns.items() if name != BLANK and fits(name, pieces)), "")
            self._unseen.pop(code, None)
            found.append(known.get(code, ""))
        return found

    def read(self, table: InputTable, columns: Mapping[str, Callable[[str], str]]) -> list[Coded]:
        """These columns, each with what its codes mean where the setting is silent.

        A bare * and (blank) hold in the columns in which the setting names a code, or else in the first.
        """
        distinct = [_distinct(table[column]) for column in columns]
        spelt_out = {code: meaning for code, meaning in self._meanings.items() if code not in (BLANK, OTHERS)}
        given = [self._look_up(list(map(code_name, codes)), spelt_out) for codes, _ in distinct]
        named = [any(each) for each in given]
        named[0] = named[0] or not any(named)
        coded = []
        for (column, usual), (codes, code), meanings, is_named in zip(
            columns.items(), distinct, given, named, strict=True
        ):
            rest = self._meanings if is_named else {}
            is_given = np.array(list(map(bool, meanings)), dtype=bool)[code]
            for at, text in enumerate(codes):
                if text == BLANK:
                    meanings[at] = rest.get(BLANK, "")
                elif not meanings[at]:
                    meanings[at] = usual(text) or rest.get(OTHERS, "")
            coded.append(Coded(table.heading(column), codes, meanings, code, is_given))
        return coded

    def renamed(self, cells: list[str], names: Collection[str]) -> list[str]:
        """A column of sites or parts, with each code that stands for one of `names` replaced by it."""
        own = set(map(same_name, names))
        known = {code: name for code, name in self._renames.items() if same_name(name) in own}
        if not known:
            return cells
        texts = [text for text in set(cells) if same_name(text) not in own]
        found = dict(zip(texts, self._look_up(list(map(code_name, texts)), known), strict=True))
        return [found.get(cell) or cell for cell in cells]

    def warn_of_unseen(self) -> None:
        """Once every column is read: a code that none holds may be mistyped, or stand in a column that is not used."""
        if self._unseen:
            self._inputs.warn(
                f"Your codes: no line has {listed(list(map(quoted, self._unseen.values())))}. If some should, check "
                "the spelling, and that column_names maps their column."
            )


def _distinct(cells: Sequence[str]) -> tuple[list[str], Ints]:
    """The codes, each in its first spelling, and the number of each cell's code."""
    numbers: dict[str, int] = {}
    codes: list[str] = []
    spellings = dict.fromkeys(cells, 0)
    for text in spellings:
        name = code_name(text)
        spellings[text] = numbers.setdefault(name, len(numbers))
        if len(numbers) > len(codes):
            codes.append(BLANK if name == BLANK else text)
    return codes, np.fromiter(map(spellings.__getitem__, cells), np.int64, len(cells))


def codes_found(columns: Sequence[Coded]) -> Iterator[dict[str, Any]]:
    """For the JSON: the commonest codes of each column. The rest are counted by meaning, with no code."""
    for column in (each for each in columns if each.heading):
        found, rest = column.found(), Counter[str]()
        for _, lines, meaning in found[_MOST_SHOWN:]:
            rest[meaning] += lines
        for code, lines, meaning in (*found[:_MOST_SHOWN], *((None, rest[each], each) for each in rest)):
            yield {"column": column.heading, "code": code, "lines": lines, "read_as": meaning or None}


def codes_table(columns: Sequence[Coded], unknown: str, terminal: bool) -> Table:
    """The codes found, with their counts. `unknown` says how a code without a meaning was read."""
    rows = [
        ((each["code"] or "(other codes)")[:60], each["column"], each["lines"], each["read_as"] or unknown)
        for each in codes_found(columns)
    ]
    return Table(
        "codes",
        "Codes found",
        (("Code", "text"), ("Column", "text"), ("Lines", "integer"), ("Read as", "text")),
        rows,
        "To read a code in another way, enter it under Your codes (codes).",
        terminal=terminal,
    )
