"""The one reader of tables: finds the data in a grid and checks it against its declaration."""

from __future__ import annotations

import math
import re
from array import array
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import partial
from itertools import chain, islice
from typing import Any

from maintenance_tool._errors import Place
from maintenance_tool._inputs import notices
from maintenance_tool._inputs.columns import Column, NumberColumn, clean_text, column_for
from maintenance_tool._inputs.fields import Field, Kind, TableSpec, key
from maintenance_tool._inputs.findings import MOST_PER_COLUMN, Findings
from maintenance_tool._inputs.header import Header, find_header
from maintenance_tool._inputs.numbers import is_currency, parse_number, same_currency
from maintenance_tool._inputs.raw import Grid, Row, is_blank
from maintenance_tool._inputs.rows import DataRows

_SAMPLE = 2_000
_WITH_UNIT = re.compile(r"[<>-]?[0-9][0-9.,]* ?[^\W\d].{0,8}")
_ANY_NUMBER = Field("", "", "money", "", minimum=-math.inf)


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
    rows: array[int] = field(default_factory=lambda: array("q"))  # each row's number in its sheet or file
    columns: dict[str, Any] = field(default_factory=dict)
    extras: dict[str, Any] = field(default_factory=dict)  # undeclared columns by header, if the table keeps them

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
        """The user's own header for a column, or "" if the file lacks it."""
        return self.header.texts[self.header.positions[name]] if name in self.header.positions else ""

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
        self.findings.fault(self.place(row, name), message)


class TableReader:
    """Reads a grid in two steps, because a number such as "1.170" may be settled by another table of its file."""

    def __init__(self, spec: TableSpec, grid: Grid, renames: Mapping[str, str], findings: Findings) -> None:
        header = find_header(grid, spec, renames)
        self.table = InputTable(spec, findings, grid, header or Header(0, []))
        self.columns: dict[str, Column] = {}
        self._faults: dict[str, list[tuple[int, str]]] = {}  # by column; they wait for the names of their rows
        self._ignored_marks: dict[str, str] = {}  # each with the header of an unused column that shows it
        if header is not None:
            self._read(header)
        elif any(not is_blank(cell) for _, row in islice(grid.rows(), _SAMPLE) for cell in row):
            self._whole(f"no header row of the {spec.title} table was found. {self._expected()}")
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
        self.table.findings.warn(
            f'{self.table.place(None)}: numbers such as 1{mark}170 were read with "{mark}" as the decimal mark, as in '
            f'the column "{heading}". If that is wrong, --set decimal_mark={"comma" if mark == "." else "point"}.'
        )
        return mark

    def check_currency(self, currency: str) -> None:
        """Warn of amounts marked with several currencies, or with another than the study's."""
        table = self.table
        signs = sorted(table.header.currencies.union(*(column.currencies for column in self.columns.values())))
        money = [self.columns[each.name] for each in table.spec.columns if each.name in self.columns]
        declared = table.header.currencies.union(*(column.currencies for column in money))
        if not same_currency(signs):
            table.findings.warn(f"{table.place(None)}: amounts are in {' and '.join(signs)}. None was converted.")
        elif is_currency(currency) and not same_currency([*declared, currency]):
            table.findings.warn(
                f"{table.place(None)}: amounts are in {min(declared)}, but the currency is {currency}. "
                "None was converted."
            )

    def finish(self, mark: str, named_mark: str, date_order: str) -> InputTable:
        """The table, given the decimal mark that its file shows and the one that the user named."""
        table = self.table
        declared = {column.name for column in table.spec.columns}
        for name, column in self.columns.items():
            if named_mark and isinstance(column, NumberColumn):
                column.contradict(named_mark)
            (table.columns if name in declared else table.extras)[name] = column.finish(named_mark or mark, date_order)
        for name, faults in self._faults.items():
            for row, message in faults:
                table.fault(row, name, message)
        return table

    def _expected(self) -> str:
        columns = self.table.spec.columns
        required = ", ".join(column.heading for column in columns if column.required)
        names = required or f"names such as {', '.join(column.heading for column in columns[:2])}"
        return (
            f'It needs a header row with {names}. Map other names with --set "column_names={columns[0].label}=Yours".'
        )

    def _whole(self, message: str) -> None:
        self.table.findings.fault(self.table.place(None), message)

    def _read(self, header: Header) -> None:
        table, spec = self.table, self.table.spec
        for position, problem in header.problems.items():
            table.findings.fault(replace(table.place(None), column=table.grid.left + position), problem)
        for doubt in header.doubts:
            table.findings.warn(f"{table.place(None)}: {doubt}")
        fields = {column.name: column for column in spec.columns if column.name in header.positions}
        chunks = iter(DataRows(table.grid, spec, header, table.findings))
        start = list(islice(chunks, 2))
        fields |= self._undeclared(header, [row for chunk in start for _, row in chunk][:_SAMPLE])
        for name, column in fields.items():
            self.columns[name] = column_for(column, partial(self._note, name))
        missing = [column.heading for column in spec.columns if column.required and column.name not in fields]
        if missing:
            self._whole(f"the {spec.title} table has no column {' or '.join(missing)}. {self._expected()}")
        elif not start and spec.required:
            self._whole(f"the {spec.title} table has no rows. Enter at least one below the header.")
        for chunk in chain(start, chunks):
            table.rows.extend([number for number, _ in chunk])
            if len(table) > spec.max_rows:
                self._whole(f"the {spec.title} table is over the limit of {spec.max_rows:,} rows. Split it.")
                table.findings.stop_if_faulty()
            for name, reader in self.columns.items():
                position = header.positions[name]
                reader.add([row[position] for _, row in chunk])
        if hidden := table.grid.hidden_rows and [row for row in table.rows if row in table.grid.hidden_rows]:
            table.findings.warn(notices.hidden_rows(table.grid, spec, hidden))
        if header.assumed:
            table.findings.warn(notices.no_header(table.grid, spec, header))

    def _note(self, name: str, row: int, message: str) -> None:
        table, waiting = self.table, self._faults.setdefault(name, [])
        if len(waiting) < MOST_PER_COLUMN:
            waiting.append((row, message))
        else:
            grid = table.grid
            table.findings.count(grid.source, grid.sheet, table.rows[row], grid.left + table.header.positions[name])

    def _undeclared(self, header: Header, sample: list[Row]) -> dict[str, Field]:
        """Fields for the extra columns that this table keeps. The others may still show the decimal mark."""
        table, spec = self.table, self.table.spec
        absent = {key(column.label): column.heading for column in spec.columns if column.name not in header.positions}
        kept: dict[str, Field] = {}
        for position, text in enumerate(header.texts):
            if not text or position in header.positions.values():
                continue
            cells = [row[position] for row in sample if not is_blank(row[position])]
            parsed = [parse_number(clean_text(cell), _ANY_NUMBER) for cell in cells]
            numeric = 2 * sum(map(bool, parsed)) > len(cells) or (not cells and len(sample) == _SAMPLE)
            if numeric and spec.extras != "ignore" or cells and spec.extras == "any":
                if text in kept or text in header.positions:
                    self._whole(f'two columns are headed "{text}". Rename one.')
                    continue
                priced = any(number and number.currency for number in parsed)  # elsewhere a dash is a blank
                kind: Kind = "text" if not numeric else "money" if priced else "number"
                kept[text] = replace(_ANY_NUMBER, name=text, label=text, kind=kind)
                header.positions[text] = position
                continue
            if all(parsed):
                texts = (n for n, cell in zip(parsed, cells, strict=True) if n and isinstance(cell, str))
                self._ignored_marks |= {number.mark: text for number in texts if number.mark and not number.two_ways}
            if spec.extras == "numbers" and 2 * sum(bool(_WITH_UNIT.fullmatch(clean_text(c))) for c in cells) > len(
                cells
            ):
                table.findings.warn(
                    f'{table.place(None)}: the column "{text}" was not used. If it holds readings, take the unit out '
                    "of its cells."
                )
            if cells and (close := get_close_matches(key(text), absent, n=1, cutoff=0.8)):
                table.findings.warn(
                    f'{table.place(None)}: the column "{text}" was not used. If it is "{absent[close[0]]}", rename it.'
                )
        return kept
