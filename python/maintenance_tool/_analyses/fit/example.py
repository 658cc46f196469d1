"""Simulated life data. Each example says which life it was drawn from."""

from __future__ import annotations

from datetime import date, timedelta
from typing import Any

import numpy as np

from maintenance_tool._analyses.analysis import Example
from maintenance_tool._analyses.fit.units import DAYS_A_YEAR


def belts() -> Example:
    """One part, with failures and units still running."""
    rng = np.random.default_rng(11)
    lives, watched = 12_000 * rng.weibull(2.5, 60), rng.uniform(4_000, 18_000, 60)
    rows = [
        ("Drive belt", "Simulated", int(round(min(life, end), -1)), "failed" if life <= end else "running")
        for life, end in zip(lives, watched, strict=True)
    ]
    return Example(
        "Example: 60 simulated drive belts, drawn from a Weibull life with shape 2.5 and scale 12,000 hours.",
        {},
        {"life_data": [("Component", "Profile", "Age", "Status"), *sorted(rows)]},
    )


def dates() -> Example:
    """Several parts and profiles, by their dates. Failures before the records start were never written down."""
    rng = np.random.default_rng(12)
    start, end = date(2019, 1, 1), date(2024, 12, 31)
    rows: list[tuple[Any, ...]] = [("Component", "Profile", "Installed", "Removed", "Hours per year", "Status")]
    for component, profile, hours, shape, scale in (
        ("Roller", "Simulated, busy", 6_000, 2.8, 24_000),
        ("Roller", "Simulated, quiet", 3_750, 2.8, 36_000),
        ("Sensor", "Simulated", 6_000, 0.7, 40_000),
    ):
        for _ in range(90):
            installed = date(2014, 1, 1) + timedelta(int(rng.integers(3_650)))
            removed = installed + timedelta(int(np.ceil(scale * rng.weibull(shape) / hours * DAYS_A_YEAR)))
            if removed > start:
                failed = removed <= end
                rows.append(
                    (
                        component,
                        profile,
                        installed,
                        removed if failed else None,
                        hours,
                        "failed" if failed else "running",
                    )
                )
    return Example(
        "Example: simulated records, drawn from Weibull lives. Rollers have shape 2.8 and scale 24,000 hours (busy) "
        "or 36,000 (quiet); sensors have shape 0.7 and scale 40,000.",
        {"window_start": start, "window_end": end},
        {"life_data": rows},
    )


def inspections() -> Example:
    """Failures that were found only at the next inspection."""
    edges = np.arange(0, 14_001, 2_000).tolist()
    lives = 11_000 * np.random.default_rng(13).weibull(3.0, 150)
    counts = np.histogram(lives, [*edges, np.inf])[0].tolist()
    rows = [("Seal", "Simulated", *each, "failed") for each in zip(edges, edges[1:], counts, strict=False) if each[2]]
    return Example(
        "Example: 150 simulated seals, inspected every 2,000 hours and drawn from a Weibull life with shape 3 and "
        "scale 11,000 hours.",
        {},
        {
            "life_data": [
                ("Component", "Profile", "Last good age", "Age", "Count", "Status"),
                *rows,
                ("Seal", "Simulated", None, edges[-1], counts[-1], "running"),
            ]
        },
    )


EXAMPLES = {"belts": belts, "dates": dates, "inspections": inspections}
