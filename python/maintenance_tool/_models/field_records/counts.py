"""One part's renewals, counted by site and band of machine age."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from maintenance_tool._arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Counts:
    """A cell for each site and band in which it was watched: from which machine age to which, and what it used."""

    site: Ints
    band: Ints
    positions: Floats
    start: Floats
    end: Floats
    renewals: Floats

    @property
    def exposure(self) -> Floats:
        """Position-hours watched."""
        return self.positions * (self.end - self.start)

    @property
    def sites(self) -> int:
        """How many sites were watched."""
        return np.unique(self.site).size

    def only(self, chosen: Bools) -> Counts:
        """These cells."""
        return Counts(*(getattr(self, each.name)[chosen] for each in fields(self)))


def totals(group: Ints, values: ArrayLike, size: int = 0) -> Floats:
    """The sum of the values in each group, for groups numbered from 0."""
    return np.bincount(group, np.broadcast_to(values, group.shape), size).astype(float)


def count_by_band(
    positions: Floats, start: Floats, end: Floats, band_hours: float, site: Ints, age: Floats, quantity: ArrayLike
) -> Counts:
    """Split each site's watch, from age `start` to `end`, over the bands, and count its order lines into them.

    The first three arrays have an element for each site; the last three, for each line. `site` indexes the former.
    """
    first = np.floor(start / band_hours + 1e-9).astype(np.int64)
    spans = np.where(end > start, np.maximum(np.ceil(end / band_hours - 1e-9).astype(np.int64) - first, 1), 0)
    offset = np.cumsum(spans) - spans
    owner = np.repeat(np.arange(spans.size), spans)
    band = first[owner] + np.arange(owner.size) - offset[owner]
    cell = offset[site] + np.clip(np.floor(age / band_hours).astype(np.int64) - first[site], 0, spans[site] - 1)
    return Counts(
        owner,
        band,
        positions[owner],
        np.maximum(band * band_hours, start[owner]),
        np.minimum((band + 1) * band_hours, end[owner]),
        totals(cell, quantity, owner.size),
    )
