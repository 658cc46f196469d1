"""A simulated record of 17 parcel sorters over 27 months. Stein (2009) does not publish the real work orders."""

from __future__ import annotations

from collections import Counter
from datetime import date, timedelta
from itertools import compress
from typing import Any

import numpy as np

from maintenance_tool._analyses.analysis import Example

WINDOW = (date(2007, 1, 1), date(2009, 3, 31))
# Positions, unit price, CRT in months, shape and scale: the thesis's, but for the divert's CRT, which is 1.5 there.
PARTS = {
    "Divert": (45, 83, 0.5, 2.0, 26_600),
    "Crossing": (19, 212, 1.0, 2.9, 33_560),
    "Shoe": (1170, 17, 0.5, 1.1, 340_000),
    "Merge": (46, 36, 3.0, 1.3, 137_000),
}
_SITES = 17
_YEAR = 365.25
_LIVES = 12  # drawn for each position: more than any needs


def simulated_sites(seed: int = 2009) -> Example:
    """Wear as the inspection model has it, shorter-lived crossings on fast machines, and the clutter of an export."""
    rng = np.random.default_rng(seed)
    days = (WINDOW[1] - WINDOW[0]).days + 1
    sites: list[tuple[Any, ...]] = []
    lines: list[tuple[Any, ...]] = []  # day of the window, site, visit, reason, part, quantity, price
    for number, years in enumerate(rng.permutation(np.linspace(1.5, 11, _SITES)), 1):
        site, start = f"Site {number:02}", days - round(years * _YEAR)
        hours, length = 250 * int(rng.integers(12, 21)), 10 * int(rng.integers(7, 16))
        speed, visits = float(rng.choice([1.8, 2.0, 2.4, 2.6])), int(rng.choice([2, 4, 4, 6]))
        for part, (usual, price, crt, shape, scale) in PARTS.items():
            positions = round(usual * length / 100)
            sites.append((
                site, WINDOW[0] + timedelta(start), hours, part, positions, visits, speed, length, "AB"[number % 2]
            ))  # fmt: skip
            own = scale * rng.lognormal(0, 0.05) * ((2.2 / speed) ** 2 if part == "Crossing" else 1)
            lives = own / hours * _YEAR * rng.weibull(shape, (_LIVES, positions))
            for (day, visit), quantity in _renewals(lives, crt * _YEAR / 12, _YEAR / visits, start, days).items():
                lines.append((day, site, visit, "Worn" if visit == "planned" else "Failed", part, quantity, price))
        lines += _clutter(site, rng.integers(max(start, 0), days - 7, 4).tolist(), rng)
    numbers: dict[tuple[Any, ...], int] = {}
    orders = [
        (WINDOW[0] + timedelta(day), site, part, quantity, visit, reason,
         f"WO-{numbers.setdefault((day, site, reason), len(numbers) + 1):04}", price)
        for day, site, visit, reason, part, quantity, price in sorted(lines)
    ]  # fmt: skip
    return Example(
        f"Example: a simulated record of {_SITES} sites over 27 months, drawn around the lifetimes of Stein (2009).",
        {"window_start": WINDOW[0], "window_end": WINDOW[1], "crash_parts": "Guide rail", "bulk_parts": "Divert"},
        {
            "sites": (
                ("Site", "Start date", "Hours per year", "Component", "Positions", "Inspections per year",
                 "Speed", "Length", "Partner"),
                *sites,
            ),
            "orders": (("Date", "Site", "Component", "Quantity", "Visit", "Reason", "Order", "Unit price"), *orders),
        },
    )  # fmt: skip


def _renewals(lives: Any, crt: float, gap: float, start: int, days: int) -> Counter[tuple[int, str]]:
    """Parts used by day of the window and kind of visit. `lives` has a column for each position; all is in days."""
    used: Counter[tuple[int, str]] = Counter()
    fitted = np.zeros(lives.shape[1])
    for life in lives:
        visit = (np.floor((fitted + np.maximum(life - crt, 0)) / gap + 0.5 + 1e-9) + 0.5) * gap
        caught, fitted = visit < fitted + life, np.minimum(visit, fitted + life)
        day = start + fitted.astype(int)
        seen = (day >= 0) & (day < days)
        used.update(zip(day[seen].tolist(), np.where(caught[seen], "planned", "call-out").tolist(), strict=True))
    return used


def _clutter(site: str, days: list[int], rng: np.random.Generator) -> list[tuple[Any, ...]]:
    """Lines that are not wear: one kind for each rule, and a return."""
    crash, rail, stock, spare = days
    kinds: tuple[list[tuple[Any, ...]], ...] = (
        [(crash, site, "call-out", "Crash of a parcel", "Shoe", int(rng.integers(3, 30)), 17)],
        [
            (rail, site, "call-out", "Broken", "Guide rail", 1, 640),
            (rail, site, "call-out", "Broken", "Shoe", int(rng.integers(2, 9)), 17),
        ],
        [(stock, site, "planned", "Stock", "Shoe", 15, 17)],
        [(stock, site, "planned", "Worn", "Bolt", 8, 0.2)],
        [
            (spare, site, "planned", "Spare", "Merge", 2, 36),
            (spare + 2, site, "planned", "Not needed", "Merge", -2, 36),
        ],
    )
    happened = rng.random(len(kinds)) < (0.4, 0.25, 0.1, 0.25, 0.25)
    return [line for kind in compress(kinds, happened) for line in kind]
