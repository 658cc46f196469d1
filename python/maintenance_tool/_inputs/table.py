"""The one reader of tables: finds the data in a grid and checks it against its declaration."""

from __future__ import annotations

import re
from array import array
from collections.abc import MutableSequence, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, islice
from typing import Any

from maintenance_tool._errors import Place, column_letters
from maintenance_tool._inputs import headings, notices
from maintenance_tool._inputs.codes import CodedColumn, Glossary
from maintenance_tool._inputs.columns import Column, NumberColumn, clean_text, column_for, says_nothing
from maintenance_tool._inputs.fields import Field, Kind, TableSpec, key, whole
from maintenance_tool._inputs.findings import MOST_PER_COLUMN, Findings
from maintenance_tool._inputs.header import Header, Renames, find_header
from maintenance_tool._inputs.numbers import ANY_NUMBER, looks_numeric, parse_number, unit_after
from maintenance_tool._inputs.raw import Grid, Row, is_blank
from maintenance_tool._inputs.rows import DataRows
from maintenance_tool._inputs.units import is_currency, same_currency, unit_named, units_in
from maintenance_tool._inputs.unused import is_aside, likely_columns, void_mark
from maintenance_tool._progress import advance

_SAMPLE = 2_000
_WITH_UNIT = re.compile(r"[<>-]?[0-9][0-9.,]* ?[^\W\d].{0,8}")


@dataclass
class InputTable:
    """A checked table. `table[name]` is a column, whether or not the file had it.

    Numbers are float arrays with NaN for a blank or faulty cell, dates are datetime64[s] arrays with NaT, text and
    choices are lists with "", and flags are lists of True, False and None. Defaults are filled in.
    """

    spec: TableSpec
    findings: Findings
    grid: Grid
    header: Header
    rows: MutableSequence[int] = field(default_factory=lambda: array("q"))  # each row's number in its sheet or file
    columns: dict[str, Any] = field(default_factory=dict)
    extras: dict[str, Any] = field(default_factory=dict)  # undeclared columns by header, if the table keeps them
    unused: list[str] = field(default_factory=list)  # the headers of the others that hold values; a warning names them
    left_out: dict[int, str] = field(default_factory=dict)  # rows that are no data, by number: header, note or total
    like_totals: set[int] = field(default_factory=set)  # by number: rows of data that mention or resemble a total

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, name: str) -> Any:
        if name not in self.columns:
            declared = next(column for column in self.spec.columns if column.name == name)
            blank = column_for(replace(declared, required=False), lambda row, message: None)
            blank.add([None])
            one = blank.finish("", "")
            self.columns[name] = one * len(self) if isinstance(one, list) else one.repeat(len(self))
        return self.columns[name]

    def heading(self, name: str) -> str:
        """The user's own header for a column, or "" if the file lacks it.

        It includes a unit that stands in the row below or in the cells. A column that column_names maps to a name
        with a sense of its own, as in "Censored=Flag", is headed by that name.
        """
        return self.header.meaning(self.header.positions[name]) if name in self.header.positions else ""

    def place(self, row: int | None, name: str = "") -> Place:
        """The cell of a row (counted from 0; None for the header) and a column (its name, or an extra's header)."""
        label = next((column.label for column in self.spec.columns if column.name == name), name)
        names = self.columns.get(self.spec.label_column)
        about = ", ".join(filter(None, (names[row][:40] if names and row is not None else "", label)))
        position = self.header.positions.get(name)
        column = 0 if position is None else self.grid.left + position
        return Place(
            self.grid.source, self.grid.sheet, self.header.row if row is None else self.rows[row], column, about
        )

    def fault(self, row: int | None, name: str, message: str) -> None:
        """Record a fault in a cell: its cause, then its remedy."""
        if row is not None and self.rows[row] in self.like_totals:
            message += " But if this row is a total, as it seems to be, delete it instead."
        self.findings.fault(self.place(row, name), message)


class TableReader:
    """Reads a grid in two steps, because a number such as "1.170" may be settled by another table of its file."""

    def __init__(
        self,
        spec: TableSpec,
        grid: Grid,
        renames: Renames,
        column_names: str,
        glossary: Glossary | None,
        findings: Findings,
    ) -> None:
        header = find_header(grid, spec, renames)
        self.table = InputTable(spec, findings, grid, header or Header(0, []), [] if grid.labelled else array("q"))
        self.columns: dict[str, Column] = {}
        self._faults: dict[str, list[tuple[int, str]]] = {}  # by column; they wait for the names of their rows
        self._ignored_marks: dict[str, str] = {}  # each with the header of an unused column that shows it
        self._renames, self._column_names = renames, column_names
        self._glossary = glossary
        self._coded: dict[str, CodedColumn] = {}
        self._currencies: set[str] = set()  # named above columns of money
        self._percent: set[str] = set()  # columns whose bare numbers are percentages
        self._unused: dict[int, list[Any]] = {}  # by position: some of the values of each column that is not read
        if header is not None:
            self._read(header)
        elif any(not is_blank(cell) for _, row in islice(grid.rows(), _SAMPLE) for cell in row):
            self._whole(
                f"no header row of the {spec.title} table was found. {self._expected()} {self._mapping(self._needed())}"
            )
        elif spec.required or grid.delimiter:
            self._whole(f"the {spec.title} table is empty. {self._expected()}")

    @property
    def marks(self) -> set[str]:
        """The decimal marks that the table's numbers prove."""
        return set().union(*(column.marks for column in self.columns.values()))

    def hinted_mark(self) -> str:
        """The decimal mark that unused columns suggest. They may hold codes such as 1.2, so the user is told."""
        numeric = [column for column in self.columns.values() if isinstance(column, NumberColumn)]
        if len(self._ignored_marks) != 1 or not any(any(column.two_ways.values()) for column in numeric):
            return ""
        ((mark, heading),) = self._ignored_marks.items()
        if mark == "." and self.table.grid.delimiter == ";":
            return ""
        self.table.findings.warn(notices.hinted_mark(self.table.place(None), mark, heading))
        return mark

    def check_currency(self, currency: str) -> None:
        """Warn of amounts marked with several currencies, or with another than the study's."""
        table = self.table
        signs = sorted(self._currencies.union(*(column.currencies for column in self.columns.values())))
        money = [self.columns[each.name] for each in table.spec.columns if each.name in self.columns]
        declared = self._currencies.union(*(column.currencies for column in money))
        if not same_currency(signs):
            table.findings.warn(notices.mixed_currencies(table.place(None), signs))
        elif is_currency(currency) and not same_currency([*declared, currency]):
            table.findings.warn(notices.other_currency(table.place(None), min(declared), currency))

    def finish(self, mark: str, named_mark: str, date_order: str) -> InputTable:
        """The table, given the decimal mark that its file shows and the one that the user named."""
        table = self.table
        declared = {column.name for column in table.spec.columns}
        for name, column in self.columns.items():
            if named_mark and isinstance(column, NumberColumn):
                column.contradict(named_mark)
            values = column.finish(named_mark or mark, date_order)
            if column.field.kind == "text" and any(whole(text) != text for text in set(values)):
                values = list(map({text: whole(text) for text in set(values)}.__getitem__, values))
            (table.columns if name in declared else table.extras)[name] = values
        for name, column in self.columns.items():
            if name in table.columns and isinstance(column, NumberColumn) and not named_mark:
                for row in column.likely_thousands(mark)[:1]:
                    table.findings.warn(notices.likely_thousands(table.place(row, name), table[name][row], mark))
        for name, coded in self._coded.items():
            if notice := coded.notice(table.place(None, name)):
                table.findings.warn(notice)
            if (first := coded.first_unknown) is not None and name in self._faults:
                self._faults[name] = [(row, text + coded.remedy() * (row == first)) for row, text in self._faults[name]]
        for name, faults in self._faults.items():
            for row, message in faults:
                table.fault(row, name, message)
        if table.header.positions:
            self._account(table.header)
        return table

    def _needed(self) -> list[Field]:
        """The required columns; if there are none, the first with figures."""
        columns = self.table.spec.columns
        return [each for each in columns if each.required] or [min(columns, key=lambda each: each.kind == "text")]

    def _expected(self) -> str:
        columns = self.table.spec.columns
        required = ", ".join(column.heading for column in columns if column.required)
        names = required or f"names such as {', '.join(column.heading for column in columns[:2])}"
        return f"It needs a header row with {names}."

    def _mapping(self, missing: Sequence[Field]) -> str:
        """How to map these columns, and keep the pairs that are set for others."""
        names = set().union(*(column.keys for column in missing))
        texts = set(map(key, self.table.header.texts))
        pairs = [pair.strip().partition("=") for pair in self._column_names.split(";") if pair.strip()]
        kept = ["".join(pair) for pair in pairs if key(pair[0]) not in names or key(pair[2]) in texts]
        setting = "; ".join([*kept, *(f"{column.label}=Yours" for column in missing)])
        return f'Map other names with --set "column_names={setting}".'

    def _whole(self, message: str) -> None:
        self.table.findings.fault(self.table.place(None), message)

    def _read(self, header: Header) -> None:
        table, spec = self.table, self.table.spec
        rows = DataRows(table.grid, spec, header, self._renames, table.findings)
        table.left_out, table.like_totals = rows.left_out, rows.like_totals
        chunks = iter(rows)
        start = list(islice(chunks, 2))
        sample = [row for chunk in start for _, row in chunk][:_SAMPLE]
        fields = {each.name: self._declared(each, sample) for each in spec.columns if each.name in header.positions}
        for position, verdict in header.verdicts.items():
            if verdict.problem:
                self._header_fault(position, verdict.problem)
        for name, column in (fields | self._undeclared(header, sample)).items():
            self.columns[name] = column_for(column, partial(self._note, name))
            if self._glossary and column.kind in ("choice", "flag"):
                self._coded[name] = CodedColumn(self.columns[name], self._glossary)
        for chunk in chain(start, chunks):
            self._add(chunk)
            advance(f"Checking the rows of {spec.title}", len(table), 0)
        self._currencies |= rows.currencies

    def _add(self, chunk: Sequence[tuple[int, Row]]) -> None:
        table, spec = self.table, self.table.spec
        table.rows.extend([number for number, _ in chunk])
        if len(table) > spec.max_rows:
            self._whole(f"the {spec.title} table is over the limit of {spec.max_rows:,} rows. Split it.")
            table.findings.stop_if_faulty()
        for name, reader in self.columns.items():
            position = table.header.positions[name]
            cells = [row[position] for _, row in chunk]
            if name in self._percent:
                cells = [f"{clean_text(cell)}%" if looks_numeric(cell) else cell for cell in cells]
            reader.add(self._coded[name].translated(cells) if name in self._coded else cells)
        for position, cells in self._unused.items():
            if not cells:
                cells += [row[position] for _, row in chunk if not says_nothing(row[position])]

    def _account(self, header: Header) -> None:
        """Say which columns are missing, and what was read that the user may not expect, or was not read."""
        table, spec = self.table, self.table.spec
        absent = [column for column in spec.columns if column.name not in header.positions]
        unused = {at: cells for at, cells in self._unused.items() if cells and not is_aside(header.texts[at], cells)}
        named = {header.texts[at]: cells for at, cells in unused.items() if header.texts[at]}
        table.unused, likely = list(named), likely_columns(named, absent)
        if missing := [column for column in absent if column.required and not column.may_be_blank]:
            guesses = [f' "{text}" may be {column.label}.' for text, column in likely.items() if column in missing]
            self._whole(
                f"the {spec.title} table has no column {' or '.join(column.heading for column in missing)}. "
                f"{self._expected()} {self._mapping(missing)}{''.join(guesses)}"
            )
        elif not len(table) and spec.required:
            self._whole(f"the {spec.title} table has no rows. Enter at least one below the header.")
        if unused:
            hints = [notices.likely_column(text, column) for text, column in likely.items()]
            hints += [notices.void_rows(text, mark) for text, cells in named.items() if (mark := void_mark(cells))]
            if spec.extras == "numbers":
                hints += [notices.unit_in_cells(text) for text, cells in named.items() if _have_units(cells)]
            names = [
                f'"{header.texts[at]}"'
                if header.texts[at]
                else notices.no_heading(column_letters(table.grid.left + at))
                for at in unused
            ]
            table.findings.warn(notices.unused_columns(Place(table.grid.source, table.grid.sheet), names, hints))
        if hidden := table.grid.hidden_rows and [row for row in table.rows if row in table.grid.hidden_rows]:
            table.findings.warn(notices.hidden_rows(table.grid, spec, hidden))
        if header.assumed:
            table.findings.warn(notices.no_header(table.grid, spec, header))

    def _header_fault(self, position: int, problem: str) -> None:
        self.table.findings.fault(replace(self.table.place(None), column=self.table.grid.left + position), problem)

    def _declared(self, column: Field, sample: list[Row]) -> Field:
        """A declared column as this file has it, once its header has been held against its first cells."""
        table, header = self.table, self.table.header
        position = header.positions[column.name]
        text, verdict = header.meaning(position), header.verdicts.get(position, headings.Verdict())
        cells = [row[position] for row in sample if not says_nothing(row[position])]
        self._currencies.update(verdict.currencies)
        if verdict.doubtful and cells:
            table.findings.warn(notices.not_scaled(table.place(None), text, column))
        if column.name in header.unmatched and cells:
            table.findings.warn(notices.read_as(table.place(None), header.unmatched[column.name], column))
        if verdict.percent:
            self._settle_percent(column, cells)
        problem = headings.sense_problem(header.texts[position], header.mapped.get(column.name, ""), column)
        if problem and headings.are_marks(cells):
            self._header_fault(position, problem)
        if not headings.takes_unit(column):
            return column
        # The analysis takes this column's unit from its header, so its cells may name the same one.
        named = units_in(text) or {unit_named(unit_after(cell)) for cell in set(cells) if isinstance(cell, str)} - {""}
        if len(named) != 1:
            return column
        if not units_in(text):
            header.verdicts[position] = verdict._replace(meaning=f"{text} ({min(named)})")
        return replace(column, unit=min(named))

    def _settle_percent(self, column: Field, cells: list[Any]) -> None:
        """Under "(%)", 90 is 90%. But 0.9 may be a cell that shows 90%, or 0.9%."""
        position = self.table.header.positions[column.name]
        bare = [parse_number(clean_text(cell), column) for cell in cells if looks_numeric(cell)]
        values = [abs(number.value) for number in bare if number and number.value]
        if values and min(values) > 1 and (column.highest or 2) <= 1:
            self._percent.add(column.name)
        elif values:
            self._header_fault(
                position,
                f'"{self.table.header.texts[position]}" leaves open whether 1 is 1% or 100%. Write its values as 8%, '
                f'and head it "{column.heading}".',
            )

    def _note(self, name: str, row: int, message: str) -> None:
        table, waiting = self.table, self._faults.setdefault(name, [])
        if len(waiting) < MOST_PER_COLUMN:
            waiting.append((row, message))
        else:
            grid = table.grid
            table.findings.count(grid.source, grid.sheet, table.rows[row], grid.left + table.header.positions[name])

    def _undeclared(self, header: Header, sample: list[Row]) -> dict[str, Field]:
        """Fields for the extra columns that this table keeps. The others may still show the decimal mark."""
        extras = self.table.spec.extras
        kept: dict[str, Field] = {}
        for position, text in enumerate(header.texts):
            if position in header.positions.values():
                continue
            cells = [row[position] for row in sample if not is_blank(row[position])]
            parsed = [parse_number(clean_text(cell), ANY_NUMBER) for cell in cells]
            numeric = 2 * sum(map(bool, parsed)) > len(cells) or (not cells and len(sample) == _SAMPLE)
            if text and (numeric and extras != "ignore" or cells and extras == "any"):
                if text in kept or text in header.positions:
                    self._whole(f'two columns are headed "{text}". Rename one.')
                    continue
                priced = any(number and number.currency for number in parsed)  # elsewhere a dash is a blank
                kind: Kind = "text" if not numeric else "money" if priced else "number"
                kept[text] = replace(ANY_NUMBER, name=text, label=text, kind=kind)
                header.positions[text] = position
                continue
            self._unused[position] = []
            if text and all(parsed):
                texts = (n for n, cell in zip(parsed, cells, strict=True) if n and isinstance(cell, str))
                self._ignored_marks |= {number.mark: text for number in texts if number.mark and not number.two_ways}
        return kept


def _have_units(cells: Sequence[Any]) -> bool:
    return 2 * sum(bool(_WITH_UNIT.fullmatch(clean_text(cell))) for cell in cells) > len(cells)
