"""The formula of Stein (2009). It keeps the renewals N fixed, whatever the visits, which find a share Y of them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._models.inspection.calendar import Calendar
from maintenance_tool._models.inspection.detection import preventive_fraction
from maintenance_tool._models.inspection.parts import FAILED, FOUND, MONITORED, PLAIN_KINDS, Parts
from maintenance_tool._models.inspection.wear import renewals_between

_BATCH_CELLS = 100_000  # parts times edges, to bound the memory


class Formula:
    """Counts any component's events, and keeps the renewals for the next plan."""

    def __init__(self, parts: Parts) -> None:
        self.parts = parts
        self._cleaned = bool((parts.cleaning_factor != 1).any())
        self._renewals: dict[bytes, Floats] = {}

    def renewals(self, edges: Floats, visited: Bools | bool = True) -> Floats:
        """Per position, by component and the bins between `edges`."""
        cleaned = np.broadcast_to(visited if self._cleaned else True, edges.size - 1)
        if (key := edges.tobytes() + cleaned.tobytes()) not in self._renewals:
            batches = np.array_split(
                np.arange(len(self.parts)), min(1 + len(self.parts) * edges.size // _BATCH_CELLS, len(self.parts) or 1)
            )
            found = [renewals_between(self.parts.take(rows), edges, cleaned) for rows in batches]
            self._renewals[key] = np.concatenate(found)
        return self._renewals[key]

    def _shares(self, rows: Ints, inspections: Floats) -> Floats:
        """By kind, row and each of its inspections a year: the share of the renewals."""
        parts = self.parts
        columns = (parts.monitored, parts.crt_months, parts.detection, parts.crt_distribution, parts.crt_variation)
        monitored, crt, *others = (each[rows, None] for each in columns)
        found = preventive_fraction(crt, inspections, *others)
        shares = np.zeros((PLAIN_KINDS, *found.shape))
        shares[FOUND], shares[FAILED] = (1 - monitored) * found, (1 - monitored) * (1 - found)
        shares[MONITORED] = monitored
        return shares

    def events(self, calendar: Calendar, rows: Ints, inspect_every: Ints, edges: Floats) -> Floats:
        """Events per position by kind, row and the bins between `edges`, none of which spans two years."""
        density = calendar.density[calendar.year_of(edges[:-1])]
        distinct, which = (density[:1], [0]) if calendar.fixed is not None else np.unique(density, return_inverse=True)
        return (
            self._shares(rows, np.outer(calendar.share_inspected(inspect_every), distinct))[..., which]
            * self.renewals(edges, density > 0)[rows]
        )

    def weighted(
        self, calendars: Sequence[Calendar], rows: Ints, inspect_every: Ints, edges: Floats, weights: Floats
    ) -> Floats:
        """By kind, row, calendar (each of one frequency) and column of `weights`: `events` times `weights`."""
        density = np.array([each.density[0] for each in calendars])
        every, which = np.unique(inspect_every, return_inverse=True)
        inspections = (np.column_stack([each.share_inspected(every) for each in calendars]) * density)[which]
        renewals = np.stack([self.renewals(edges, visited)[rows] @ weights for visited in (False, True)], axis=1)
        return self._shares(rows, inspections)[..., None] * renewals[:, (density > 0) * 1]
