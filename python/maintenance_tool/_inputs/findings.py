"""Collects faults and warnings, so that users see all of them at once."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable

from maintenance_tool._errors import Fault, InputError, Place

MOST_PER_COLUMN = 25


class Findings:
    """What is wrong or doubtful in one run's inputs. A cell keeps its first fault only."""

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self._faults: dict[Hashable, Fault] = {}
        self._per_column: Counter[Hashable] = Counter()
        self._unlisted: defaultdict[Hashable, bytearray] = defaultdict(bytearray)  # by column: 1 at each faulty row

    def __bool__(self) -> bool:
        return bool(self._faults)

    def fault(self, place: Place, message: str) -> None:
        """Record a fault. A column that is wrong throughout is cut short, so that the others still show."""
        identity = (place.source, place.sheet, place.row, place.column) if place.column else (place, message)
        if identity in self._faults:
            return
        column = (place.source, place.sheet, place.column)
        if self._per_column[column] < MOST_PER_COLUMN:
            self._per_column[column] += 1
            self._faults[identity] = Fault(place, message)
        else:
            self.count(place.source, place.sheet, place.row, place.column)

    def count(self, source: str, sheet: str, row: int, column: int) -> None:
        """Count a fault in a column that has enough of them listed."""
        rows = self._unlisted[source, sheet, column]
        row = row or len(rows)
        rows.extend(bytes(max(row + 1 - len(rows), 0)))
        rows[row] = 1

    def warn(self, message: str) -> None:
        """Record something that may be a slip."""
        if message not in self.warnings:
            self.warnings.append(message)

    def stop_if_faulty(self) -> None:
        """Raise one error that lists every fault."""
        if self._faults:
            faults = sorted(self._faults.values(), key=lambda f: (f.place.source, f.place.sheet, f.place.row))
            if more := sum(rows.count(1) for rows in self._unlisted.values()):
                faults.append(Fault(Place(), f"There are {more:,} more faults in the same columns."))
            raise InputError(faults) from None
