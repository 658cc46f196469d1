"""Which rows below a header are data: not blank rows, repeated headers, a row of units, or totals."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from itertools import dropwhile, islice

from maintenance_tool._errors import Place
from maintenance_tool._inputs.columns import clean_text, says_nothing
from maintenance_tool._inputs.fields import NUMERIC, Field, TableSpec, narrow
from maintenance_tool._inputs.findings import Findings
from maintenance_tool._inputs.header import Header
from maintenance_tool._inputs.numbers import is_currency, is_unit, parse_number
from maintenance_tool._inputs.raw import SPACES, Grid, Row, is_blank

Numbered = list[tuple[int, Row]]

CHUNK = 2_000
_WORD = r"(?:totals?|totaal|totale|totalt|sum|summe|gesamt|gesamtsumme|gesamtergebnis|eindtotaal|合計|合计|총계|итого)"
_TOTAL = re.compile(rf"((?:grand|sub|zwischen)[ -]?)?{_WORD} ?:?")
_AVERAGE = "average|mean|median|gemiddelde|mittelwert"
_MENTION = re.compile(rf"\b(?:(?:sub|zwischen)?{_WORD}|{_AVERAGE})\b")
_LETTER = re.compile(r"[^\x00-@]")
_SUMMED = 2_000  # a row is compared with the sum of at most this many above it


class DataRows:
    """A table's rows in chunks, each row with its number and as wide as the header."""

    def __init__(self, grid: Grid, spec: TableSpec, header: Header, findings: Findings) -> None:
        self._grid, self._header, self._findings = grid, header, findings
        self._width = len(header.texts)
        self._fields = {header.positions[each.name]: each for each in spec.columns if each.name in header.positions}
        self._used = list(self._fields) if spec.extras == "ignore" else range(self._width)
        self._first = min(self._fields)
        self._recent: list[Row] = []  # the latest rows of data
        self._section = 0  # how many rows of data there are since the last total
        self._names: set[str] = set()  # words such as Total that have proved to be names
        self._lengths: dict[int, int] = {}  # each number of values on a line, with the first such line

    def __iter__(self) -> Iterator[Numbered]:
        rows = dropwhile(lambda row: row[0] <= self._header.row, self._grid.rows())
        held: Numbered = []  # the last row so far, which is judged when it is known whether others follow
        while chunk := list(islice(rows, CHUNK)):
            plain = self._is_plain(chunk)
            filled = chunk if plain else list(self._filled(chunk))
            if not filled:
                continue
            kept = self._without_totals(held, last=False)
            kept += self._keep(filled[:-1]) if plain else self._without_totals(filled[:-1], last=False)
            held = filled[-1:]
            if kept:
                yield kept
        if kept := self._without_totals(held, last=True):
            yield kept
        self._check_lengths(last=kept[0][0] if kept else 0)

    def _is_plain(self, chunk: Numbered) -> bool:
        """Whether these are all ordinary rows of data, as in most of a long file."""
        rows = [row for _, row in chunk]
        if not self._recent or set(map(len, rows)) != {self._width}:
            return False
        leads = [{row[at] for row in rows} for at in range(self._first + 1)]
        if any(map(is_blank, leads[-1])):
            return False
        text = "\n".join(cell for lead in leads for cell in lead if isinstance(cell, str))
        if _LETTER.search(text) and _MENTION.search(text.lower()):
            return False
        heading = self._header.texts[self._first]
        if heading in _tidy(text) and heading in map(_tidy, leads[-1]):
            return False
        self._lengths.setdefault(self._width, chunk[0][0])
        return True

    def _filled(self, chunk: Numbered) -> Iterator[tuple[int, Row]]:
        texts, width, first = self._header.texts, self._width, self._first
        for number, row in chunk:
            length = len(row)
            if self._grid.delimiter in SPACES and length not in (0, width):
                self._findings.fault(
                    Place(self._grid.source, row=number),
                    f"the line has {length} values between spaces, but the table has {width} columns. Write n/a for a "
                    "value that is missing, and put quotes round any that holds a space.",
                )
                continue
            if length < width:
                row = [*row, *[""] * (width - length)]
            elif length > width and self._grid.delimiter and not all(map(is_blank, row[width:])):
                self._too_long(number, length)
                continue
            if is_blank(row[first]) and all(is_blank(row[position]) for position in self._used):
                continue
            if (
                isinstance(row[first], str)
                and _tidy(row[first]) == texts[first]
                and list(map(_tidy, row[:width])) == texts
            ):
                continue
            if number == self._header.row + 1 and self._holds_units(row):
                continue
            self._lengths.setdefault(length, number)
            yield number, row

    def _too_long(self, number: int, length: int) -> None:
        self._findings.fault(
            Place(self._grid.source, row=number),
            f"the line has {length} values but the header has {self._width}. Put quotes round any value that "
            f"holds a {self._grid.delimiter!r}, or save the file again from Excel.",
        )

    def _check_lengths(self, last: int) -> None:
        """A bare 1,200 pushes a blank off the end of its line, and a cut-off file ends on a short one."""
        if not self._grid.delimiter or self._width not in self._lengths:
            return
        for length, number in self._lengths.items():
            if length > self._width and self._grid.delimiter == ",":
                self._too_long(number, length)
            elif length < self._width and number == last and len(self._lengths) == 2:
                self._findings.warn(
                    f"{Place(self._grid.source, row=number)}: the last line has only {length} of the {self._width} "
                    "values that the others have. Check that the file was not cut short."
                )

    def _holds_units(self, row: Row) -> bool:
        """Whether a row only restates the columns' own units."""
        units = [(column, _tidy(row[at]).strip("()[]")) for at, column in self._fields.items()]
        units = [(column, text) for column, text in units if not says_nothing(text)]
        signs = [text for column, text in units if column.kind == "money" and is_currency(text)]
        if not units or not all(text in signs or is_unit(text, column) for column, text in units):
            return False
        self._header.currencies.update(signs)
        return True

    def _keep(self, rows: Numbered) -> Numbered:
        self._recent += [row for _, row in rows]
        self._section += len(rows)
        if len(self._recent) > 2 * _SUMMED:
            del self._recent[: -_SUMMED - 1]
        return rows

    def _without_totals(self, rows: Numbered, last: bool) -> Numbered:
        kept: Numbered = []
        for number, row in rows:
            if self._is_total(number, row, last):
                self._section = 0
            else:
                kept += self._keep([(number, row)])
        return kept

    def _is_total(self, number: int, row: Row, last: bool) -> bool:
        """A site may really be called Total, so the word alone is not enough."""
        position, cell = next((at, cell) for at, cell in enumerate(row) if not is_blank(cell))
        label = cell.lower() if isinstance(cell, str) else ""
        named = bool(_MENTION.search(label))
        if not named and not last or label in self._names:
            return False
        others = [(column, row[at]) for at, column in self._fields.items() if not named or at != position]
        if any(column.kind not in NUMERIC and not says_nothing(cell) for column, cell in others):
            self._names.update([label] if named else [])
            return False
        partial = any(column.required and says_nothing(cell) for column, cell in others)
        word, aside = _TOTAL.fullmatch(_tidy(label)), position not in self._fields
        if word and (word[1] or partial) or (named or partial) and self._sums(row, least=1 if word else 2):
            return True
        place = Place(self._grid.source, self._grid.sheet, number, self._grid.left + position)
        if word and last and self._recent:
            self._findings.warn(f"{place}: this row was left out as a total. If it is data, give it another name.")
            return True
        summary = word or aside and re.fullmatch(_AVERAGE, _tidy(label).rstrip(" :"))
        if self._recent and (summary or last and (named and aside or self._sums(row, least=4))):
            self._findings.warn(f"{place}: this row looks like a total, but was read as data. If it is one, delete it.")
        self._names.update([label] if summary else [])
        return False

    def _sums(self, row: Row, least: int) -> bool:
        """Whether each number in a row is the sum of its column: since the last total, or from the top."""
        totals = {at: _number(row[at], column) for at, column in self._fields.items() if column.kind in NUMERIC}
        totals = {at: total for at, total in totals.items() if total}
        return bool(totals) and any(
            all(
                math.isclose(sum(_number(each[at], self._fields[at]) for each in self._recent[-count:]), total,
                             rel_tol=1e-6)
                for at, total in totals.items()
            )
            for count in {self._section, len(self._recent)}
            if least <= count <= _SUMMED
        )  # fmt: skip


def _tidy(cell: object) -> str:
    return narrow(clean_text(cell))


def _number(cell: object, column: Field) -> float:
    """A cell's number, or 0. In a sum, "1.170" is taken for a thousand where decimals are rarely so many."""
    number = parse_number(clean_text(cell), column)
    if number is None:
        return 0.0
    return (
        number.value * 1000 if number.two_ways and isinstance(cell, str) and column.kind != "number" else number.value
    )
