"""A simulated fleet that shows the method, and the haul-truck engines of Carstens (2012)."""

from __future__ import annotations

from typing import Any

import numpy as np

from maintenance_tool._analyses.analysis import Example

_UNITS, _FLEET_HOURS, _INTERVAL, _CHANGE_AT = 36, (14_000, 20_000), 500, 6000
_SHAPE, _SCALE, _IRON, _VIBRATION = 2.0, 22_000.0, 0.045, 0.5


def simulated_fleet() -> Example:
    """Engines whose iron and vibration raise the hazard and whose silicon does not, changed at 6,000 hours."""
    random = np.random.default_rng(7)
    events: list[tuple[Any, ...]] = [("Unit", "Life", "Age (hours)", "Status")]
    readings: list[tuple[Any, ...]] = [
        ("Unit", "Life", "Age (hours)", "Iron (ppm)", "Vibration (mm/s)", "Silicon (ppm)")
    ]
    for number in range(1, _UNITS + 1):
        unit, hours_left, life = f"Engine {number:02}", int(random.integers(*_FLEET_HOURS)), 0
        while hours_left > 0:
            life += 1
            end, status, rows = _life(random, hours_left)
            events.append((unit, life, end, status))
            readings += [(unit, life, *row) for row in rows]
            hours_left -= end
    return Example(
        "Example: a simulated fleet with illustrative costs. These are not real engines.",
        {
            "planned_cost": 12_000,
            "failure_cost": 40_000,
            "currency": "EUR",
            "inspection_interval": _INTERVAL,
            "component": "Engine",
        },
        {"events": events, "readings": readings},
    )


def _life(random: np.random.Generator, hours_left: int) -> tuple[int, str, list[tuple[Any, ...]]]:
    iron, vibration, endurance = random.uniform(8, 14), random.uniform(1.8, 2.4), random.exponential()
    end, rows = min(hours_left, _CHANGE_AT), []
    for age in range(0, end, _INTERVAL):
        silicon = round(random.gamma(9, 0.7), 1) if age % (2 * _INTERVAL) == 0 else None
        sampled = not age or random.random() > 0.08  # an oil sample is sometimes missed
        rows.append((age, round(iron) if sampled else None, round(vibration, 1), silicon if sampled else None))
        factor = np.exp(_IRON * (iron - 10) + _VIBRATION * (vibration - 2))
        failure = _SCALE * ((age / _SCALE) ** _SHAPE + endurance / factor) ** (1 / _SHAPE)
        if failure < min(age + _INTERVAL, end):
            return int(failure) + 1, "failed", rows
        endurance -= factor * (((age + _INTERVAL) / _SCALE) ** _SHAPE - (age / _SCALE) ** _SHAPE)
        iron += random.gamma(0.25, 14)
        vibration += random.gamma(0.2, 0.9)
    return end, "running" if end == hours_left else "preventive", rows


# Appendix Table 1: truck, oil age at the event, failed, iron (ppm), boost (kPa), left exhaust (deg C).
_THESIS = (
    (1, 552.0, 0, 38.0, 183.5, 607), (2, 418.32, 0, 31.17, 164.0, 591), (2, 561.0, 0, 40.0, 170.0, 515),
    (3, 634.67, 0, 59.22, 199.0, 623), (3, 538.0, 0, 75.0, 191.5, 619), (5, 486.42, 0, 35.88, 176.5, 633),
    (5, 385.0, 0, 27.0, 198.0, 636), (5, 872.0, 0, 33.0, 157.5, 604), (6, 454.0, 0, 22.0, 186.0, 640),
    (6, 399.0, 0, 13.0, 88.0, 555), (6, 904.0, 1, 22.0, 194.5, 608), (7, 562.0, 0, 8.0, 173.5, 607),
    (7, 222.18, 1, 9.44, 178.5, 653), (7, 422.64, 0, 11.98, 180.5, 631), (7, 338.0, 0, 14.0, 192.5, 601),
    (8, 840.0, 0, 20.0, 192.5, 610), (8, 48.4, 1, 43.47, 184.0, 606), (8, 105.6, 1, 38.02, 187.5, 639),
    (8, 324.0, 0, 19.0, 166.5, 609),
)  # fmt: skip


def thesis() -> Example:
    """The 19 lives, with the three covariates of the thesis's final model. Its iron is in hundreds of ppm."""
    events: list[tuple[Any, ...]] = [("Unit", "Life", "Age (hours)", "Status")]
    readings: list[tuple[Any, ...]] = [
        ("Unit", "Life", "Age (hours)", "Iron (100 ppm)", "Boost (kPa)", "Left exhaust (°C)")
    ]
    for life, (truck, age, failed, iron, boost, exhaust) in enumerate(_THESIS, 1):
        events.append((f"Truck {truck}", life, age, "failed" if failed else "preventive"))
        readings.append((f"Truck {truck}", life, age, round(iron / 100, 4), boost, exhaust))
    return Example(
        "Example: 19 oil lives of haul-truck engines, from Carstens (2012). Only the readings at each event were "
        "published.",
        {"planned_cost": 65_000, "failure_cost": 1_600_000, "currency": "ZAR", "inspection_interval": 168},
        {"events": events, "readings": readings},
    )
