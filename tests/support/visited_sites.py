"""A plain event simulation of parts that are inspected, and the work orders that it leaves. Time is in years."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from support.work_orders import DAYS, FIRST_DAY, SITE_HEADER, files

YEAR = 365.25
HOURS = 4000


@dataclass(frozen=True)
class Wear:
    """A Weibull life in operating hours, and its CRT in months. `crt_sd` makes that a gamma one."""

    shape: float
    scale: float
    crt: float
    detection: float = 1.0
    crt_sd: float = 0.0

    def replacements(self, rng, positions, hours, visits, end, renewed=()):
        """The time and the kind of each replacement. All positions are new at 0, and at each of `renewed`."""
        times, kinds, visits = [], [], np.append(visits, np.inf)
        for start, stop in zip([0.0, *renewed], [*renewed, end], strict=True):
            fitted = np.full(positions, start)
            while fitted.size:
                size = fitted.size
                fails = fitted + self.scale / hours * rng.weibull(self.shape, size)
                spread = (self.crt_sd / self.crt) ** 2 if self.crt_sd else 0
                crt = self.crt / 12 * (rng.gamma(1 / spread, spread, size) if spread else 1)
                first = np.searchsorted(visits, np.maximum(fails - crt, fitted), side="right")
                seen = visits[np.minimum(first + rng.geometric(self.detection, size) - 1, visits.size - 1)]
                fitted = np.minimum(seen, fails)
                kinds += np.where(seen < fails, "planned", "call-out")[fitted < stop].tolist()
                fitted = fitted[fitted < stop]
                times += fitted.tolist()
        return np.array([*times, *np.repeat(renewed, positions)]), np.array(
            kinds + ["calendar"] * positions * len(renewed)
        )

    def components(self, positions=100, price=500, name="Belt"):
        """A Components table that leaves the life to the library."""
        varying = f"gamma,{self.crt_sd}" if self.crt_sd else ","
        return (
            "Component,Positions,Unit price,CRT (months),Detection,CRT distribution,CRT SD\n"
            f"{name},{positions},{price},{self.crt},{self.detection:.0%},{varying}\n"
        )


def record(
    rng,
    wear,
    frequencies=(4,),
    positions=200,
    sites=24,
    oldest=9,
    dates="own",
    renew_every=None,
    part="Belt",
    days=DAYS,
):
    """Rows of Sites and of Orders. Visits keep each site's `own` dates, the `same` at all sites, or `wander`."""
    site_rows, order_rows = [], []
    for number, age in enumerate(rng.permutation(np.linspace(1, oldest, sites))):
        name, frequency = f"{part} {number}", frequencies[number % len(frequencies)]
        start, hours = days - round(age * YEAR), round(HOURS * rng.uniform(0.7, 1.3))
        site_rows.append([name, FIRST_DAY + timedelta(start), hours, part, positions, frequency])
        rounds = np.arange((age + 1) * frequency)
        rounds = rounds + ((20 - start) / YEAR * frequency % 1 if dates == "same" else rng.random())
        rounds += rng.uniform(-0.3, 0.3, rounds.size) * (dates == "wander")
        renewed = np.arange(renew_every, age, renew_every) if renew_every else ()
        times, kinds = wear.replacements(rng, positions, hours, rounds / (frequency or 1), age + 0.01, renewed)
        day = start + np.floor(times * YEAR).astype(int)
        for kind in np.unique(kinds).tolist():
            used = np.unique(day[(kinds == kind) & (day >= 0) & (day < days)], return_counts=True)
            order_rows += [
                [FIRST_DAY + timedelta(int(each)), name, part, int(quantity), kind, ""]
                for each, quantity in zip(*used, strict=True)
            ]
    return site_rows, order_rows


def command(sites, orders, days=DAYS):
    """Writes both tables to the current folder, and returns the command that reads them."""
    settings = ("--set", "max_quantity=0", "--set", f"window_end={FIRST_DAY + timedelta(days - 1)}")
    return (*files(sites, orders, [*SITE_HEADER, "Inspections per year"]), *settings)
