"""Collects faults and warnings, so that users see all of them at once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable

from maintenance_tool._errors import Fault, InputError, Place

_MOST_PER_COLUMN = 25


class Findings:
    """What is wrong or doubtful in one run's inputs. A cell keeps its first fault only."""

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self._faults: dict[Hashable, Fault] = {}
        self._per_column: Counter[Hashable] = Counter()

    def __bool__(self) -> bool:
        return bool(self._faults)

    def fault(self, place: Place, message: str) -> None:
        """Record a fault. A column that is wrong throughout is cut short, so that the others still show."""
        identity = (place.source, place.sheet, place.row, place.column) if place.column else (place, message)
        if identity not in self._faults:
            column = (place.source, place.sheet, place.column)
            self._per_column[column] += 1
            if self._per_column[column] <= _MOST_PER_COLUMN:
                self._faults[identity] = Fault(place, message)

    def warn(self, message: str) -> None:
        """Record something that may be a slip."""
        if message not in self.warnings:
            self.warnings.append(message)

    def stop_if_faulty(self) -> None:
        """Raise one error that lists every fault."""
        if self._faults:
            faults = sorted(self._faults.values(), key=lambda f: (f.place.source, f.place.sheet, f.place.row))
            if more := self._per_column.total() - len(faults):
                faults.append(Fault(Place(), f"There are {more:,} more faults in the same columns."))
            raise InputError(faults) from None
