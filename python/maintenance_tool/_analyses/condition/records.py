"""What the tables say about a fleet, and the pieces that both ways of giving it share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from maintenance_tool._analyses.formats import listed
from maintenance_tool._arrays import Bools, Ints
from maintenance_tool._inputs.fields import same_name
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._models.proportional_hazards.histories import Lives, Readings

_MOST_DESCRIBED = 50


@dataclass(frozen=True)
class Records:
    """A fleet's lives and readings."""

    lives: Lives
    readings: Readings  # with a column for each of `names`
    names: list[str]
    units: list[str]
    table: InputTable  # the one that holds the covariates
    unrecorded_renewals: int = 0
    taken: str = ""  # how something that the tables left unsaid was taken: a sentence without its stop
    rows: Ints | None = None  # of the table, for each reading; None where the same rows give the lives

    def units_of(self, lives: Bools | Ints) -> str:
        """The units of these lives, for a sentence."""
        return listed([self.units[unit] for unit in dict.fromkeys(self.lives.unit[lives].tolist())], 3)


class Names:
    """Numbers the user's own names in order of appearance. A blank is -1."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self._numbers: dict[str, int] = {"": -1}

    def add(self, texts: Sequence[str]) -> Ints:
        """The numbers of these names, which may be new."""
        for text in dict.fromkeys(texts):
            if self._numbers.setdefault(same_name(text), len(self.names)) == len(self.names):
                self.names.append(text)
        return self.find(texts)

    def find(self, texts: Sequence[str]) -> Ints:
        """The numbers of these names; -2 for one that is unknown."""
        numbers = {text: self._numbers.get(same_name(text), -2) for text in dict.fromkeys(texts)}
        return np.fromiter(map(numbers.__getitem__, texts), np.int64, len(texts))

    @property
    def are_numbers(self) -> bool:
        """Whether all the names are whole numbers."""
        return all(name.isdecimal() and len(name) < 18 for name in self.names)

    def in_order(self, numbers: Ints) -> Ints:
        """A key that sorts these names by value if all are whole numbers, and by first appearance otherwise."""
        return np.array([*map(int, self.names), -1])[numbers] if self.are_numbers else numbers


def unit_column(table: InputTable) -> str:
    """The column that names the unit. Where only lives are named, each is a unit."""
    return "life" if any(table["life"]) and not any(table["unit"]) else "unit"


def names_no_unit(table: InputTable) -> bool:
    """Whether no row names a unit or a life."""
    return not any(table[unit_column(table)])


def named_by_row(table: InputTable, first: Bools) -> list[str]:
    """Names for units that have none, after the row in which each begins."""
    begins = np.maximum.accumulate(np.where(first, np.arange(len(table)), 0))
    return [f"Row {table.rows[row]}" for row in begins.tolist()]


def has_status(table: InputTable, *statuses: str) -> Bools:
    """Marks the rows with one of these statuses."""
    return np.fromiter((status in statuses for status in table["status"]), bool, len(table))


def faults(
    table: InputTable, column: str, bad: Bools, message: str | Callable[[int], str], rows: Ints | None = None
) -> None:
    """Record a fault wherever `bad` is true. `rows` gives the table's row for each entry, if they were reordered."""
    for at in np.flatnonzero(bad)[:_MOST_DESCRIBED].tolist():
        table.fault(at if rows is None else int(rows[at]), column, message if isinstance(message, str) else message(at))


def rows_named(table: InputTable, rows: Ints) -> str:
    """Rows of a table, for a warning."""
    return f"{table.spec.title}, row{'s' * (len(rows) > 1)} {listed([str(table.rows[row]) for row in rows.tolist()])}"


def hours(age: float) -> str:
    """An age as the user gave it."""
    return f"{age:,.8g} hours"
