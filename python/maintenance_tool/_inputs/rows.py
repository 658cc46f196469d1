"""Which rows below a header are data: not blank rows, further headers, headings, notes or totals."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import dropwhile, islice

from maintenance_tool._errors import Place
from maintenance_tool._inputs import notices
from maintenance_tool._inputs.columns import clean_text, says_nothing
from maintenance_tool._inputs.fields import NUMERIC, Field, TableSpec, key, narrow
from maintenance_tool._inputs.findings import Findings
from maintenance_tool._inputs.header import Header, Renames, is_header, match
from maintenance_tool._inputs.headings import BRACKETED, has_two_senses
from maintenance_tool._inputs.notes import Notes, has_value, is_figure
from maintenance_tool._inputs.raw import SPACES, Grid, Row, is_blank
from maintenance_tool._inputs.totals import Ruling, Totals
from maintenance_tool._inputs.units import units_in

Numbered = list[tuple[int, Row]]

CHUNK = 2_000
_AHEAD = 200  # a total at the top is compared with at most this many rows below it
_RULE = re.compile(r"[-=_*+| ]*[-=_*`]{3}[-=_*+| ]*")


class DataRows:
    """A table's rows in chunks, each row with its number and as wide as the header."""

    def __init__(self, grid: Grid, spec: TableSpec, header: Header, renames: Renames, findings: Findings) -> None:
        self._grid, self._spec, self._header, self._renames, self._findings = grid, spec, header, renames, findings
        self._width = len(header.texts)
        self._fields = {header.positions[each.name]: each for each in spec.columns if each.name in header.positions}
        self._first = min(self._fields)
        self._typed = {at: each for at, each in self._fields.items() if each.kind in (*NUMERIC, "date")}
        self._used = list(self._fields) if spec.extras == "ignore" else range(self._width)
        self._totals = Totals(self._fields, [at for at in self._used if at not in self._fields])
        self._telling: list[int] = []  # the columns that show at a glance whether rows are ordinary
        self._lengths: dict[int, int] = {}  # each number of values on a line, with the first such line
        self._previous = max([header.row, *header.below])  # the last row so far that was not blank
        self._note_in = Notes(spec, self._fields, self._width, grid.delimiter)
        self._notes: dict[int, str] = {}  # by row
        self._bare_names: set[int] = set()  # rows that are headings only if other rows follow them
        self._lone_names: dict[int, str] = {}  # by row: complete rows that could as well be headings
        self._has_figures = False
        self._unfinished: Numbered = []  # such a row, while none has
        self._ruled: dict[Ruling, list[tuple[int, str]]] = {Ruling.LIKELY: [], Ruling.DOUBTFUL: []}
        self.left_out: dict[int, str] = dict.fromkeys(header.below, "header")  # by row: header, note or total
        self.like_totals: set[int] = set()  # rows that were read as data all the same
        self.currencies: set[str] = set()  # named in further headers

    def __iter__(self) -> Iterator[Numbered]:
        start = self._previous
        rows = dropwhile(lambda row: row[0] <= start, self._grid.rows())
        first: Numbered = []  # the rows of data, as far as they are searched for the sums of groups
        held: Numbered = []  # the last row so far, which is judged when it is known whether others follow
        while chunk := list(islice(rows, CHUNK)):
            plain = self._is_plain(chunk)
            filled = chunk if plain else list(self._filled(chunk))
            if not filled:
                continue
            kept = self._judged(held, filled[:1])
            kept += self._keep(filled[:-1]) if plain else self._judged(filled[:-1], filled[-1:])
            held = filled[-1:]
            if kept:
                first += kept[: _AHEAD - len(first)]
                yield kept
        if kept := self._judged(held, []) + self._unfinished:
            yield kept
        self._doubt_group_sums(first + kept if len(first) < _AHEAD else first)
        self._check_lengths(last=kept[0][0] if kept else 0)
        self._report()

    def _is_plain(self, chunk: Numbered) -> bool:
        """Whether these are all ordinary rows of data, as in most of a long file."""
        rows = [row for _, row in chunk]
        if not self._totals.recent or not self._typed or set(map(len, rows)) != {self._width}:
            return False
        figures, filled = self._telling = self._telling or self._fullest()
        if not all(map(is_figure, {row[figures] for row in rows})) or any(map(is_blank, {r[filled] for r in rows})):
            return False
        leads = {*range(self._first + 1), *self._totals.labelled}
        if any(self._totals.mentioned({row[at] for row in rows}) for at in leads):
            return False
        self._lengths.setdefault(self._width, chunk[0][0])
        self._previous = chunk[-1][0]
        return True

    def _fullest(self) -> list[int]:
        """The column with the most figures so far, and the fullest of the others."""
        rows = self._totals.recent
        figures = max(self._typed, key=lambda at: sum(is_figure(row[at]) for row in rows))
        others = [at for at in sorted(self._used) if at != figures] or [figures]
        return [figures, max(others, key=lambda at: sum(not is_blank(row[at]) for row in rows))]

    def _filled(self, chunk: Numbered) -> Iterator[tuple[int, Row]]:
        """The rows that hold something and are no header. Those that are notes are recorded as such."""
        width, delimiter = self._width, self._grid.delimiter
        for number, row in chunk:
            length = len(row)
            if length < width:
                row = [*row, *[""] * (width - length)]
            too_long = length > width and delimiter and not all(map(is_blank, row[width:]))
            if not too_long and all(is_blank(row[position]) for position in self._used):
                continue
            after_gap, self._previous = number > self._previous + 1, number
            figures = any(has_value(row[at], column) for at, column in self._typed.items())
            odd = not figures or after_gap or length != width or str(row[self._first]).endswith(":")
            if not figures and self._is_header(number, row) or self._is_same_header(row):
                self.left_out[number] = "header"
            elif odd and (note := self._note_in.text(row, length, after_gap)):
                self._notes[number] = note
                if not after_gap and self._note_in.may_be_name(row):
                    self._bare_names.add(number)
                yield number, row
            elif delimiter in SPACES and length != width:
                self._uneven(number, row, length)
            elif too_long:
                self._too_long(number, length)
            else:
                self._lengths.setdefault(length, number)
                self._has_figures |= figures
                if not figures and (name := self._note_in.lone_name(row)):
                    self._lone_names[number] = name
                yield number, row

    def _uneven(self, number: int, row: Row, length: int) -> None:
        """Between spaces, nothing shows which column a line skips."""
        if length < self._width and self._totals.is_total_word(row[0]):
            self.left_out[number] = "total"
            return
        self._findings.fault(
            Place(self._grid.source, row=number),
            f"the line has {length} values between spaces, but the table has {self._width} columns. Write n/a for a "
            "value that is missing, and put quotes round any that holds a space.",
        )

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
                self._findings.warn(notices.cut_short(Place(self._grid.source, row=number), length, self._width))

    def _is_same_header(self, row: Row) -> bool:
        texts = self._header.texts
        return row[self._first] == texts[self._first] and [_tidy(cell) for cell in row[: self._width]] == texts

    def _is_header(self, number: int, row: Row) -> bool:
        """Whether a row repeats the header, its units or the line below it. One that differs from it is a fault."""
        header, texts = self._header, [_tidy(cell) for cell in row[: self._width]]
        units = {at: text.strip("()[] ") for at, text in enumerate(texts) if not says_nothing(text)}
        if list(map(key, texts)) == list(map(key, header.texts)) or _RULE.fullmatch(" ".join(texts)):
            return True
        if units and units == header.units:
            return True
        if len(units) < 2:
            return False
        lower = match(number, row, self._spec, self._renames)
        if not is_header(lower, header, row):
            return False
        for column in self._spec.columns:
            if problem := self._difference(lower, column):
                at = lower.positions.get(column.name, header.positions.get(column.name, 0))
                self._findings.fault(Place(self._grid.source, self._grid.sheet, number, self._grid.left + at), problem)
        return True

    def _difference(self, lower: Header, column: Field) -> str:
        """Why the rows below a second header cannot be read by the first, as far as this column goes."""
        header = self._header
        above, at = header.positions.get(column.name), lower.positions.get(column.name)
        remedy = f"Make the rows below it match the header in row {header.row}, and delete this row."
        if at is not None and at != above:
            return f'this is a second header, with "{lower.texts[at]}" in another column than the first. {remedy}'
        if above is None or lower.texts[above] in ("", header.texts[above]):
            return ""
        if at is None or lower.verdicts[at].problem or not self._means_the_same(column, at, lower):
            return f'this is a second header, with "{lower.texts[above]}" below "{header.texts[above]}". {remedy}'
        self.currencies.update(lower.verdicts[at].currencies)
        return ""

    def _means_the_same(self, column: Field, at: int, lower: Header) -> bool:
        """Two names of one column may differ in their unit, or as Failed does from Censored."""
        one, other = self._header.meaning(at), lower.meaning(at)
        if column.kind in NUMERIC:
            return bool(column.unit) or column.kind == "money" or _unit(other) in (set(), _unit(one))
        return not has_two_senses(column) or key(one) == key(other)

    def _keep(self, rows: Numbered) -> Numbered:
        self._totals.add([row for _, row in rows])
        self._unfinished = [] if rows else self._unfinished
        return rows

    def _judged(self, rows: Numbered, after: Numbered) -> Numbered:
        """The rows that are data. `after` is the row that follows them, if any does."""
        kept: Numbered = []
        for index, (number, row) in enumerate(rows, 1):
            self._unfinished = []
            if number in self._notes:
                self._take_note(number, row)
                continue
            ahead = 1 if self._totals.recent else _AHEAD
            ruling = self._totals.judge(row, [other for _, other in (rows[index : index + ahead] + after)[:ahead]])
            if ruling in self._ruled:
                self._ruled[ruling].append((number, _name(row)))
            if ruling in (Ruling.TOTAL, Ruling.LIKELY):
                self.left_out[number] = "total"
                self._totals.start_section()
                continue
            kept.append((number, row))
            if ruling is not Ruling.DATA:
                self.like_totals.add(number)
            if ruling is Ruling.DOUBTFUL:
                self._totals.start_section()
            else:
                self._totals.add([row])
        return kept

    def _doubt_group_sums(self, rows: Numbered) -> None:
        doubted = dict(self._ruled[Ruling.DOUBTFUL])
        rows = [each for each in rows if each[0] not in doubted]
        for index in self._totals.group_sums([row for _, row in rows]):
            number, row = rows[index]
            doubted[number] = _name(row)
            self.like_totals.add(number)
        self._ruled[Ruling.DOUBTFUL] = sorted(doubted.items())

    def _take_note(self, number: int, row: Row) -> None:
        self._totals.start_section(self._notes[number])
        if self._totals.is_total_word(self._notes[number]):
            self.left_out[number] = "total"
            del self._notes[number]
        else:
            self.left_out[number] = "note"
            self._unfinished = [(number, row)] if number in self._bare_names else []

    def _report(self) -> None:
        for number, _ in self._unfinished:
            del self._notes[number], self.left_out[number]
        if self._notes:
            self._findings.warn(notices.notes_left_out(self._grid, list(self._notes.items())))
        if self._has_figures and (rows := [each for each in self._lone_names.items() if each[0] not in self.left_out]):
            self._findings.warn(notices.names_read(self._grid, rows))
        if rows := self._ruled[Ruling.LIKELY]:
            self._findings.warn(notices.totals_left_out(self._grid, rows))
        if rows := self._ruled[Ruling.DOUBTFUL]:
            self._findings.warn(notices.totals_read(self._grid, rows))


def _name(row: Row) -> str:
    return clean_text(next(cell for cell in row if not is_blank(cell)))


def _tidy(cell: object) -> str:
    return narrow(clean_text(cell))


def _unit(heading: str) -> set[str]:
    bracketed = BRACKETED.fullmatch(heading)
    return units_in(heading) or ({key(bracketed[2])} if bracketed else set())
