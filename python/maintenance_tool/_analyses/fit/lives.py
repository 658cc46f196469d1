"""The units that the rows of a table stand for, whatever its layout."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._inputs.table import InputTable


@dataclass(frozen=True)
class Lives:
    """An element for each set of like units. A row of a life table or a Nevada chart gives several."""

    row: Ints  # of the table, counted from 0
    ages: Floats
    failed: Bools
    counts: Floats
    entries: Floats
    last_good: Floats  # NaN unless the unit failed between two ages

    def only(self, chosen: Bools | Ints) -> Lives:
        """These elements."""
        return Lives(*(getattr(self, each.name)[chosen] for each in fields(self)))


TALLIES = ("failures", "survivors", "at_risk")  # the columns of a life table
# Why a row may be left out, by JSON key.
CAUSES = {
    "ignored_code": "by their code",
    "no_age": "with no age",
    "other_part": "of other parts or profiles",
    "zero_count": "with a count of zero",
    "zero_age": "with an age of zero",
}


class Account:
    """What became of the table's rows, and how they were understood."""

    def __init__(self, table: InputTable) -> None:
        self.table = table
        self.layout = ""  # completes "Read 20 lines", unless the layout is the plain one
        self.taken_for: dict[str, str] = {}  # our name for each header that was recognised by its cells
        self.assumptions: list[str] = []
        self.kept = np.ones(len(table), dtype=bool)
        self.left_out = {cause: np.zeros(len(table), dtype=bool) for cause in CAUSES}

    def leave_out(self, cause: str, rows: Bools) -> None:
        """Count these rows under a cause, unless another has applied already."""
        self.left_out[cause] |= rows & self.kept
        self.kept = self.kept & ~rows

    def refuse(self, rows: Bools, column: str, message: str) -> None:
        """Record a fault in each of these rows that has not been left out."""
        for row in np.flatnonzero(rows & self.kept).tolist():
            self.table.fault(row, column, message)
