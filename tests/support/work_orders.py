"""Simulated work orders, written without any of the product's mathematics."""

import csv
from datetime import date, timedelta

import numpy as np

FIRST_DAY, DAYS = date(2007, 1, 1), 821
WINDOW = ("--set", "window_start=2007-01-01", "--set", "window_end=2009-03-31")
SITE_HEADER = ["Site", "Start date", "Hours per year", "Component", "Positions"]
ORDER_HEADER = ["Date", "Site", "Component", "Quantity", "Visit", "Reason"]


def simulate(rng, part="Divert", shape=2.0, scale=26_600, positions=45, sites=17, spread=0.0, prefix="S"):
    """Rows of the Sites and Orders tables. Each site's scale differs from `scale` by the log-normal `spread`."""
    site_rows, order_rows = [], []
    for number in range(sites):
        name, hours = f"{prefix}{number}", int(rng.integers(2500, 5500))
        start = DAYS - int(rng.uniform(1, 11) * 365)
        count = round(positions * rng.uniform(0.5, 1.5))
        site_rows.append([name, FIRST_DAY + timedelta(start), hours, part, count])
        life = scale * rng.lognormal(0, spread) / hours * 365.25
        lives = life * rng.weibull(shape, (4 + int(4 * (DAYS - start) / life), count))
        days = start + np.floor(np.cumsum(lives, axis=0))
        for day in days[(days >= 0) & (days < DAYS)].tolist():
            order_rows.append([FIRST_DAY + timedelta(day), name, part, 1, "call-out", "worn"])
    return site_rows, order_rows


def files(sites, orders, site_header=SITE_HEADER, order_header=ORDER_HEADER):
    """Writes both tables to the current folder, and returns the command that reads them."""
    for name, rows in (("sites.csv", [site_header, *sites]), ("orders.csv", [order_header, *orders])):
        with open(name, "w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    return ("field", "--sites", "sites.csv", "--orders", "orders.csv", *WINDOW, "--json")
