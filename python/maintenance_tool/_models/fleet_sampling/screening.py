"""Outliers among readings: whole rows that lie far from the rest, then single values."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from maintenance_tool._arrays import Bools, Floats

ROW_P_VALUE = 0.001
_FEW_ROWS = 80
_FILLED = 0.9  # a column with more blanks than this allows would keep too many rows out of the distance


@dataclass(frozen=True)
class Screening:
    """What was dropped and why. A value is marked only if its row was kept."""

    rows: Bools
    values: Bools  # a row for each reading, a column for each indicator
    p_values: Floats  # NaN for a row with blanks
    z_scores: Floats
    z_limit: float

    @property
    def dropped(self) -> Bools:
        """The values that are left out for either reason."""
        return self.values | self.rows[:, None]


def screen(days: Floats, levels: Floats) -> Screening:
    """Mark rows by their Mahalanobis distance over the days and all indicators, and values by their z-score.

    Both are taken on all the readings, before any is dropped. NaN is a blank.
    """
    p_values = _row_p_values(np.column_stack([days, levels]))
    rows = p_values < ROW_P_VALUE
    z_scores = np.column_stack([_z_scores(column) for column in levels.T])
    limit = 2.5 if days.size < _FEW_ROWS else 3.0
    return Screening(rows, (np.abs(z_scores) > limit) & ~rows[:, None], p_values, z_scores, limit)


def _z_scores(values: Floats) -> Floats:
    filled = values[~np.isnan(values)]
    if filled.size < 2 or np.ptp(filled) == 0:
        return values * 0.0
    return (values - filled.mean()) / filled.std(ddof=1)


def _row_p_values(columns: Floats) -> Floats:
    """The chi-square tail of each squared distance. Constant and repeated columns add no degree of freedom."""
    columns = columns[:, np.mean(~np.isnan(columns), axis=0) >= _FILLED]
    complete = ~np.isnan(columns).any(axis=1)
    p_values = np.full(complete.size, np.nan)
    if complete.sum() > 2:
        scores = np.column_stack([_z_scores(column) for column in columns[complete].T])
        directions, lengths, _ = np.linalg.svd(scores, full_matrices=False)
        if rank := int(np.sum(lengths > lengths[0] * 1e-9)):
            distances = (len(scores) - 1) * np.sum(directions[:, :rank] ** 2, axis=1)
            p_values[complete] = special.chdtrc(rank, distances)
    return p_values
