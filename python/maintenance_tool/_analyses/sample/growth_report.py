"""What was learnt from the readings, as tables and as JSON."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import numpy as np

from maintenance_tool._analyses.lines import lines_data
from maintenance_tool._analyses.result import Table
from maintenance_tool._analyses.sample.readings import Readings
from maintenance_tool._models.fleet_sampling.screening import ROW_P_VALUE

_CURVES = {
    "linear": "Line from zero: {0:.4g} × days",
    "intercept": "Best line: {0:.4g} + {1:.4g} × days",
    "item_age": "With item age: {0:.4g} × days + {1:.4g} × age",
    "quadratic": "Quadratic: {0:.4g} × days + {1:.4g} × days²",
    "cubic": "Cubic: {0:.4g} × days + {1:.4g} × days² + {2:.4g} × days³",
    "logarithmic": "Logarithmic: {0:.4g} × ln(days)",
    "inverse": "Inverse: {0:.5g} / days",
    "power": "Power: days^{0:.4g}",
    "exponential": "Exponential: exp({0:.4g} × days)",
}
_MOST_LISTED = 1000
_R_SQUARED = (
    "R² is the share of the differences between readings that a curve explains; below zero, their plain average does "
    "better. The uncentred R², which many programs print for a curve without a constant, flatters it."
)


def growth_tables(readings: Readings) -> list[Table]:
    """The line of each indicator, every curve of the chosen one, and the outliers."""
    lines = []
    for name, kept, curves in zip(readings.names, readings.kept.T, readings.curves, strict=True):
        line, free = curves.get("linear"), curves.get("intercept")
        from_zero = (*line.coefficients, line.r_squared, line.r_squared_uncentred) if line else (None,) * 3
        lines.append((name, kept.sum(), *from_zero, *((*free.coefficients, free.r_squared) if free else (None,) * 3)))
    shapes = [
        (wording.format(*curve.coefficients).replace("+ -", "- "), _bounded(curve.r_squared), curve.r_squared_uncentred)
        for name, wording in _CURVES.items()
        if (curve := readings.curves[readings.chosen].get(name))
    ]
    tables = [
        Table(
            "growth", "Growth of each indicator",
            (
                ("Indicator", "text"), ("Readings used", "integer"), ("Growth a day, from zero", "number"),
                ("R²", "percent"), ("Uncentred R²", "percent"), ("Best line: start", "number"),
                ("Best line: growth a day", "number"), ("Best line: R²", "percent"),
            ),
            lines, _R_SQUARED, [readings.chosen],
        ),
        Table(
            "growth_curves", f"Growth curves of {readings.name}",
            (("Curve", "text"), ("R²", "percent"), ("Uncentred R²", "percent")),
            shapes, "These are for comparison. The plan assumes a line from zero for each item.", terminal=False,
        ),
    ]  # fmt: skip
    return [*tables, _outlier_table(readings)] if readings.screening else tables


def _bounded(r_squared: float) -> float | str:
    return "below -100%" if r_squared < -1 else r_squared


def _outlier_table(readings: Readings) -> Table:
    rows, values = _outliers(readings)
    reasons = [f"Whole sample (p = {each['p_value']:.1g})" for each in rows]
    reasons += [f"One value (z = {each['z_score']:.1f})" for each in values]
    listed = [
        (reason, *(each[name] for name in ("sample", "indicator", "level", "days", "row")))
        for reason, each in zip(reasons, [*rows, *values], strict=True)
    ]
    limit = readings.screening.z_limit if readings.screening else 0
    note = (
        f"Dropped: {len(rows):,} of {len(readings.table):,} samples whose days and levels together lie far from "
        f"the rest (Mahalanobis distance, p below {ROW_P_VALUE}), and {len(values):,} single values more than "
        f"{limit:g} standard deviations from their indicator's mean."
    )
    cut = f"The first {_MOST_LISTED:,} are listed; the JSON has all." if len(listed) > _MOST_LISTED else ""
    return Table(
        "outliers", "Outliers that were dropped",
        (
            ("What was dropped", "text"), ("Sample", "text"), ("Indicator", "text"),
            ("Level", "number"), ("Days", "number"), ("Row", "integer"),
        ),
        listed[:_MOST_LISTED] or [("Nothing", *[None] * 5)],
        f"{note} {cut}".strip(), terminal=False, cut=cut,
    )  # fmt: skip


def _outliers(readings: Readings) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    table, screening = readings.table, readings.screening
    if not screening:
        return [], []

    def about(row: Any, column: Any) -> dict[str, Any]:
        where = {"row": table.rows[row], "sample": table["sample"][row] or None, "days": table["days"][row]}
        return where | {"indicator": readings.names[column], "level": readings.levels[row, column]}

    return (
        [about(row, readings.chosen) | {"p_value": screening.p_values[row]} for row in np.flatnonzero(screening.rows)],
        [about(*at) | {"z_score": screening.z_scores[tuple(at)]} for at in np.argwhere(screening.values)],
    )


def growth_data(readings: Readings) -> dict[str, Any]:
    """The JSON of the readings."""
    rows, values = _outliers(readings)
    return {
        "count": len(readings.table),
        "lines": lines_data(readings.table, readings.left_out),
        "indicator": readings.name,
        "oldest_day": readings.used[0].max(),
        "multivariate_outliers": rows,
        "univariate_outliers": values,
        "indicators": [
            {"name": name, "used": kept.sum(), "curves": {kind: asdict(curve) for kind, curve in curves.items()}}
            for name, kept, curves in zip(readings.names, readings.kept.T, readings.curves, strict=True)
        ],
    }
