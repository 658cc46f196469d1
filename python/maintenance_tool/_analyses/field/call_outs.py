"""Parts used on visits and at call-outs, added up over the components."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from maintenance_tool._analyses.field.orders import Record
from maintenance_tool._analyses.field.solution import Part
from maintenance_tool._arrays import Ints
from maintenance_tool._models.field_records.call_outs import ImpliedCrt, implied_crt


@dataclass(frozen=True)
class Usage:
    """Worn parts replaced. Those whose kind of visit is not recorded count in `renewals` alone."""

    renewals: float
    planned: float
    called_out: float

    @property
    def ratio(self) -> float:
        """The call-out ratio; NaN where no visit is recorded."""
        return self.called_out / known if (known := self.planned + self.called_out) else np.nan


@dataclass(frozen=True)
class SiteUsage:
    """One site. `inspections` is NaN if unknown, or if it differs between the site's components."""

    name: str
    age: float  # at the end of its watch
    inspections: float
    usage: Usage
    expected: float  # renewals, by the fitted lives
    crt: ImpliedCrt | None


def _usage(record: Record, parts: Sequence[Part], group: Ints, size: int) -> list[Usage]:
    lines = np.concatenate([part.lines for part in parts])
    kinds = (1.0, record.planned[lines], record.called_out[lines])
    totals = [np.bincount(group[lines], record.net[lines] * kind, size).tolist() for kind in kinds]
    return [Usage(*each) for each in zip(*totals, strict=True)]


def in_all(parts: Sequence[Part]) -> Usage:
    """All sites together."""
    sums = np.sum([(part.bands.renewals.sum(), part.planned.sum(), part.called_out.sum()) for part in parts], axis=0)
    return Usage(*sums.tolist())


def by_band(record: Record, parts: Sequence[Part]) -> list[Usage]:
    """For each band of machine age, from new. Without a Sites table, no machine has an age."""
    if record.fleet.from_orders:
        return []
    size = max(part.bands.positions.size for part in parts)
    bands = record.fleet.age(record.row, record.lines.day + 0.5) // record.inputs["band_hours"]
    return _usage(record, parts, np.clip(bands, 0, size - 1).astype(np.int64), size)


def by_site(record: Record, parts: Sequence[Part]) -> list[SiteUsage]:
    """For each site that was watched."""
    fleet, size, confidence = record.fleet, len(record.fleet.site_names), record.inputs["confidence"]
    rows = np.concatenate([part.rows for part in parts])
    site, age = fleet.site[rows], np.zeros(size)
    np.maximum.at(age, site, fleet.watch(rows)[1])
    fewest, most = np.full((2, size), np.nan)
    np.fmin.at(fewest, site, fleet.inspections[rows])
    np.fmax.at(most, site, fleet.inspections[rows])
    visits = np.where(fewest == most, most, np.nan)
    expected = np.bincount(site, np.concatenate([part.expected_by_site for part in parts]), size)
    shows_crt = any(part.crt for part in parts)
    return [
        SiteUsage(
            fleet.site_names[at], np.nan if fleet.from_orders else age[at], visits[at], usage, expected[at],
            implied_crt(np.array([usage.planned]), np.array([usage.called_out]), visits[[at]], confidence)
            if shows_crt else None,
        )
        for at, usage in enumerate(_usage(record, parts, record.lines.site, size))
        if age[at]
    ]  # fmt: skip
