"""A first look at the columns of a table, whether or not the reader knows them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import dropwhile, islice

from maintenance_tool._inputs.columns import clean_text, says_nothing
from maintenance_tool._inputs.fields import key
from maintenance_tool._inputs.numbers import ANY_NUMBER, looks_numeric, parse_number
from maintenance_tool._inputs.raw import Row
from maintenance_tool._inputs.table import InputTable

_ROWS = 500


@dataclass(frozen=True)
class Glance:
    """A header and the first rows below it. Positions count from 0."""

    row: int  # the header's number
    texts: list[str]
    used: dict[str, int]  # the position of each column that the reader knows
    rows: list[Row]

    def column(self, at: int) -> list[str]:
        """A column as text, with "" for a cell that says nothing."""
        return ["" if at >= len(row) or says_nothing(row[at]) else clean_text(row[at]) for row in self.rows]

    @cached_property
    def filled(self) -> list[list[str]]:
        """Of each column, the cells that say something."""
        return [list(filter(None, self.column(at))) for at in range(len(self.texts))]

    @property
    def free(self) -> list[int]:
        """The columns that have a header and values, and are not read."""
        return [at for at, text in enumerate(self.texts) if text and at not in self.used.values() and self.filled[at]]


def glance_at(table: InputTable) -> Glance:
    """Where the reader knows no column, the header is the first row that is about as wide as the rest."""
    if len(table):
        below, data = dropwhile(lambda row: row[0] < table.rows[0], table.grid.rows()), set(table.rows[:_ROWS])
        rows = [row for number, row in islice(below, _ROWS) if number in data]
        return Glance(table.header.row, table.header.texts, table.header.positions, rows)
    first = list(islice(table.grid.rows(), _ROWS))
    if (header := table.header).positions:  # but all that it knows are empty
        return Glance(header.row, header.texts, header.positions, [row for number, row in first if number > header.row])
    filled = [[cell for cell in row if not says_nothing(cell)] for _, row in first]
    widest = max(map(len, filled), default=0)
    for at, cells in enumerate(filled):
        if len(cells) >= max(2, widest - 1) and not all(map(looks_numeric, cells)):
            return Glance(first[at][0], list(map(clean_text, first[at][1])), {}, [row for _, row in first[at + 1 :]])
    return Glance(0, [], {}, [])


def name_of(heading: str) -> str:
    """A header without its unit, case and punctuation."""
    return key(re.split(r"[(\[]", heading)[0])


def mostly(found: Iterable[object]) -> bool:
    """Whether a test holds for most cells. The reader then names the others, where they might go unnoticed."""
    results = list(map(bool, found))
    return 2 * sum(results) > len(results)


def is_number(cell: str) -> bool:
    """Whether a cell is a number, and no date or text."""
    return looks_numeric(cell) and parse_number(cell, ANY_NUMBER) is not None


def are_counts(cells: list[str]) -> bool:
    """Whether these cells are whole numbers."""
    return mostly(is_number(cell) and not re.search(r"[.,][0-9]?[1-9]$|^-", cell) for cell in cells)


def number_the_rows(cells: list[str]) -> bool:
    """Whether these cells are whole numbers that all differ and lie close together, as serial numbers do."""
    numbers = {int(cell) for cell in cells if cell.isdecimal() and len(cell) < 19}
    return len(numbers) == len(cells) and max(numbers) - min(numbers) < 1.5 * len(cells)
