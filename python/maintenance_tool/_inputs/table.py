"""The one reader of tables: finds the data in a grid and checks it against its declaration."""

from __future__ import annotations

import math
import re
from array import array
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import partial
from itertools import islice
from typing import Any

from maintenance_tool._errors import Place
from maintenance_tool._inputs.columns import Column, NumberColumn, clean_text, column_for
from maintenance_tool._inputs.fields import NUMERIC, Field, TableSpec, key
from maintenance_tool._inputs.findings import Findings
from maintenance_tool._inputs.header import Header, find_header
from maintenance_tool._inputs.numbers import parse_number
from maintenance_tool._inputs.raw import Grid, Row, is_blank

_CHUNK = 20_000
_SAMPLE = 2_000
_TOTAL = re.compile(r"\s*(?:(?:grand|sub)[ -]?)?(?:totals?|totaal|sum|summe|gesamt)\s*:?\s*", re.IGNORECASE)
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
        self._faults: list[tuple[int, str, str]] = []
        self._ignored_marks: set[str] = set()
        if header is not None:
            self._read(header)
        elif any(not is_blank(cell) for _, row in islice(grid.rows(), _SAMPLE) for cell in row):
            self._whole(f"no header row of the {spec.title} table was found. {self._expected()}")
        elif spec.required or grid.delimiter:
            self._whole(f"the {spec.title} table is empty. {self._expected()}")

    @property
    def marks(self) -> set[str]:
        """The decimal marks that the table's numbers prove, or failing that, its other columns."""
        return set().union(*(column.marks for column in self.columns.values())) or self._ignored_marks

    def finish(self, mark: str, named_mark: str, date_order: str) -> InputTable:
        """The table, given the decimal mark that its file shows and the one that the user named."""
        table = self.table
        declared = {column.name for column in table.spec.columns}
        for name, column in self.columns.items():
            if named_mark and isinstance(column, NumberColumn):
                column.contradict(named_mark)
            (table.columns if name in declared else table.extras)[name] = column.finish(named_mark or mark, date_order)
        for fault in self._faults:
            table.fault(*fault)
        if len(signs := sorted(set().union(*(column.currencies for column in self.columns.values())))) > 1:
            table.findings.warn(f"{table.place(None)}: amounts are in {' and '.join(signs)}. None was converted.")
        return table

    def _expected(self) -> str:
        columns = self.table.spec.columns
        names = ", ".join(column.heading for column in [c for c in columns if c.required] or columns[:4])
        return (
            f'It needs a header row with {names}. Map other names with --set "column_names={columns[0].label}=Yours".'
        )

    def _whole(self, message: str) -> None:
        self.table.findings.fault(self.table.place(None), message)

    def _read(self, header: Header) -> None:
        table, spec = self.table, self.table.spec
        for position, problem in header.problems.items():
            table.findings.fault(replace(table.place(None), column=table.grid.left + position), problem)
        fields = {column.name: column for column in spec.columns if column.name in header.positions}
        rows = self._data_rows(header, fields)
        chunk = list(islice(rows, _CHUNK))
        fields |= self._undeclared(header, chunk[:_SAMPLE])
        for name, column in fields.items():
            self.columns[name] = column_for(column, partial(self._note, name))
        missing = [column.heading for column in spec.columns if column.required and column.name not in fields]
        if missing:
            self._whole(f"the {spec.title} table has no column {' or '.join(missing)}. {self._expected()}")
        elif not chunk and spec.required:
            self._whole(f"the {spec.title} table has no rows. Enter at least one below the header.")
        while chunk:
            if len(table) > spec.max_rows:
                self._whole(f"the {spec.title} table is over the limit of {spec.max_rows:,} rows. Split it.")
                table.findings.stop_if_faulty()
            for name, reader in self.columns.items():
                position = header.positions[name]
                reader.add([row[position] for row in chunk])
            chunk = list(islice(rows, _CHUNK))

    def _note(self, name: str, row: int, message: str) -> None:
        self._faults.append((row, name, message))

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
                kept[text] = replace(_ANY_NUMBER, name=text, label=text, kind="money" if numeric else "text")
                header.positions[text] = position
                continue
            if all(parsed):
                texts = (n for n, cell in zip(parsed, cells, strict=True) if n and isinstance(cell, str))
                self._ignored_marks |= {number.mark for number in texts if number.mark and not number.two_ways}
            if cells and (close := get_close_matches(key(text), absent, n=1, cutoff=0.8)):
                table.findings.warn(
                    f'{table.place(None)}: the column "{text}" was not used. If it is "{absent[close[0]]}", rename it.'
                )
        return kept

    def _data_rows(self, header: Header, fields: dict[str, Field]) -> Iterator[Row]:
        """The rows below the header, padded to its width, without blank rows, repeated headers and totals."""
        table, width = self.table, len(header.texts)
        used = list(header.positions.values()) if table.spec.extras == "ignore" else range(width)
        first = min(header.positions.values())
        held: list[tuple[int, Row]] = []  # the latest rows; all of them while the table is short
        for number, row in table.grid.rows():
            if number <= header.row:
                continue
            if len(row) < width:
                row = [*row, *[None] * (width - len(row))]
            elif table.grid.delimiter and not all(map(is_blank, row[width:])):
                table.findings.fault(
                    Place(table.grid.source, row=number),
                    f"the line has {len(row)} values but the header has {width}. Put quotes round any value that "
                    f"holds a {table.grid.delimiter!r}, or save the file again from Excel.",
                )
                continue
            if is_blank(row[first]) and all(is_blank(row[position]) for position in used):
                continue
            if row[first] == header.texts[first] and [clean_text(cell) for cell in row[:width]] == header.texts:
                continue
            if self._is_labelled_total(row, header, fields, last=False):
                continue
            held.append((number, row))
            if len(held) > _CHUNK:
                yield from self._release(held[:-1])
                del held[:-1]
        if len(held) > 1 and (
            self._is_labelled_total(held[-1][1], header, fields, last=True) or _sums(held, header, fields)
        ):
            held.pop()
        yield from self._release(held)

    def _release(self, rows: list[tuple[int, Row]]) -> list[Row]:
        self.table.rows.extend(number for number, _ in rows)
        return [row for _, row in rows]

    @staticmethod
    def _is_labelled_total(row: Row, header: Header, fields: dict[str, Field], last: bool) -> bool:
        """A site may really be called Total, so the word must be the row's only text, and the row last or partial."""
        position, label = next(((at, cell) for at, cell in enumerate(row) if cell is not None and cell != ""), (0, ""))
        if not isinstance(label, str) or not _TOTAL.fullmatch(label):
            return False
        others = [(fields[name], row[at]) for name, at in header.positions.items() if name in fields and at != position]
        if any(column.kind not in NUMERIC and not is_blank(cell) for column, cell in others):
            return False
        return last or any(column.required and is_blank(cell) for column, cell in others)


def _sums(rows: list[tuple[int, Row]], header: Header, fields: dict[str, Field]) -> bool:
    """Whether the last row lacks a required name and holds only the sums of the rows above it."""
    last = rows[-1][1]
    filled = {name: column for name, column in fields.items() if not is_blank(last[header.positions[name]])}
    if not filled or not any(column.required and name not in filled for name, column in fields.items()):
        return False
    for name, column in filled.items():
        numbers = [parse_number(clean_text(row[header.positions[name]]), column) for _, row in rows]
        *parts, total = (number.value if number else 0.0 for number in numbers)
        if len(rows) < 3 or numbers[-1] is None or not math.isclose(sum(parts), total, rel_tol=1e-6):
            return False
    return True
