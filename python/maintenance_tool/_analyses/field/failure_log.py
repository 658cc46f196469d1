"""The Failures table: a separate log of breakdowns, which tells the order lines that followed one from the rest."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from maintenance_tool._arrays import Bools, Ints
from maintenance_tool._models.field_records.screening import Lines, combined

REPAIR_DAYS = 7  # an order up to so long after a failure is its repair


@dataclass(frozen=True)
class FailureLog:
    """Each array has an element for each line of the log."""

    day: Ints
    site: Ints
    part: Ints

    def repairs(self, lines: Lines, issued: Bools) -> tuple[Bools, Ints]:
        """Which order lines mended a failure, and the lines of the log that no order mended.

        A failure takes the first line of its site and part, from its own day on, that still has a part to give.
        """
        pair = combined(np.append(lines.site, self.site), np.append(lines.part, self.part))
        day = np.append(lines.day, self.day)
        moment = pair * (np.ptp(day) + REPAIR_DAYS + 1) + day - day.min()
        ordered, failed = np.split(moment, [lines.day.size])
        candidates = np.flatnonzero(issued)[np.argsort(ordered[issued], kind="stable")]
        moments, room = [*ordered[candidates].tolist(), np.inf], lines.quantity[candidates].tolist()
        repaired, unmended, at = np.zeros(lines.day.size, dtype=bool), [], 0
        for line in np.argsort(failed, kind="stable").tolist():
            while moments[at] < failed[line]:
                at += 1
            if moments[at] > failed[line] + REPAIR_DAYS:
                unmended.append(line)
                continue
            repaired[candidates[at]] = True
            room[at] -= 1
            at += room[at] <= 0
        return repaired, np.sort(np.array(unmended, dtype=np.int64))
