"""The thesis's route to a life: renewals by age band, and from them the first-failure distribution."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from maintenance_tool._arrays import Floats
from maintenance_tool._models.field_records.counts import Counts, totals


@dataclass(frozen=True)
class Bands:
    """The sites pooled into bands of machine age, from new up to the oldest age watched."""

    width: float
    positions: Floats  # position-hours watched, over the band's width: a position watched for half the band is half
    renewals: Floats

    @property
    def ends(self) -> Floats:
        """The age at which each band ends."""
        return self.width * np.arange(1.0, self.positions.size + 1, dtype=float)

    @property
    def per_position(self) -> Floats:
        """a(i); NaN in a band in which no site was watched. Its running sum is the renewal function."""
        return self.renewals / np.where(self.positions > 0, self.positions, np.nan)


def pool(counts: Counts, width: float) -> Bands:
    """Add up the sites, each with the share of every band that it was watched in."""
    return Bands(width, totals(counts.band, counts.exposure) / width, totals(counts.band, counts.renewals))


def first_failures(per_position: Floats) -> Floats:
    """The share of new parts that first fail in each band: p(i) = a(i) - sum over j < i of a(j) * p(i - j).

    Noise can make a share negative. It is NaN from the first band that was not watched.
    """
    shares = np.empty_like(per_position)
    with np.errstate(over="ignore", invalid="ignore"):
        for band, renewed in enumerate(per_position):
            shares[band] = renewed - per_position[:band] @ shares[:band][::-1]
    return shares


def plotted_points(bands: Bands) -> tuple[Floats, Floats]:
    """Ages, and the share failed by each, for a probability plot: as far as the running sum of p stays below 1."""
    with np.errstate(over="ignore", invalid="ignore"):
        failed = np.cumsum(first_failures(bands.per_position))
    usable = np.logical_and.accumulate((failed >= 0) & (failed < 1)) & (failed > 0)
    return bands.ends[usable], failed[usable]
