"""Whether a review's verdict and a price from a site's own record hold what they state, on simulated sites.

    python benchmarks/contracts.py [SITES]

Each site is the example's PosiSorter at 8 visits a year, drawn by the tests' plain simulation.
"""

from __future__ import annotations

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from maintenance_tool._analyses.review.reading import read_running
from maintenance_tool._inputs.checked import no_progress
from maintenance_tool._quote.review import FALSE_ALARMS
from support.inspection import PARTS
from support.running_sites import HOURS, issued, order_lines, site_lives, with_orders, work, worn_parts

SHARE, VISITS = 0.75, 8 * 960


def alarms(sites: int, years: float, age: int, lives: float) -> str:
    """How often the work, and any component, is said to be beyond chance."""
    rng, found, shared = np.random.default_rng(1), [], {}
    quote, _ = issued(runs=0, fee=12_000, start_age_hours=age * HOURS, current_inspections=8)
    for _ in range(sites):
        time, component, failed = worn_parts(rng, age + years, 8, lives)
        lines = order_lines("Plant", (time - age)[time >= age], component[time >= age], failed[time >= age])
        review = read_running(with_orders(quote, lines, years), no_progress).review
        vars(review).update(shared)  # these do not depend on the orders
        found.append([review.chance < FALSE_ALARMS, (review.chance_by_group < FALSE_ALARMS).any()])
        shared = {name: vars(review)[name] for name in ("by_chance", "_by_life", "runs")}
    return "work {:.1%}, any component {:.1%}".format(*np.mean(found, axis=0))


def summary(rows: list[list[float]]) -> str:
    """From each site's true cost, and its expected and its 90% cost with and without its record."""
    true, expected, covered, plain, plain_covered = np.array(rows).T

    def told(mean: np.ndarray, high: np.ndarray) -> str:
        bias, error = mean.sum() / true.sum() - 1, np.sqrt(np.mean((mean / true - 1) ** 2))
        return f"covers {np.mean(true <= high):.1%}, bias {bias:+.1%}, error {error:.1%}"

    return f"{told(expected, covered)}; without the record {told(plain, plain_covered)}"


def repriced(sites: int, truth: tuple[float, float], crts: float, **settings: float) -> str:
    """The last 5 years of 8."""
    rng, rows, shared = np.random.default_rng(2), [], {}
    quote, _ = issued(runs=0, fee=12_000, **settings)
    for _ in range(sites):
        time, component, failed = worn_parts(rng, 8, 8, site_lives(rng, *truth), crts)
        lines = order_lines("Plant", time[time < 3], component[time < 3], failed[time < 3])
        review = replace(read_running(with_orders(quote, lines, 3), no_progress).review, most_runs=500)
        vars(review).update(shared)
        ahead = review.outlook.costs[:, review.left].sum(axis=1)
        plain = SHARE * (review.band.measures[1][:, review.left].sum(axis=1) + 5 * VISITS)
        true = SHARE * (work(component, failed)[time >= 3].sum() + 5 * VISITS)
        rows.append([true, ahead.mean(), np.quantile(ahead, 0.9), plain.mean(), np.quantile(plain, 0.9)])
        shared = {name: getattr(review, name) for name in ("by_chance", "band", "_by_life", "runs")}
    return summary(rows)


def own_record(sites: int, truth: tuple[float, float], **settings: float) -> str:
    """A quote for 5 years of a machine that is 5 years old, with its last 3 on record."""
    rng, rows = np.random.default_rng(3), []

    def price(tables: dict[str, list[list[object]]], runs: int) -> list[float]:
        usual = {"horizon_years": 5, "start_age_hours": 5 * HOURS, "current_inspections": 8, "max_inspections": 0}
        found = issued(tables, runs=runs, method="exact", **usual, **settings)[1].data["price"]
        return [5 * found["expected_cost"], 5 * found["covered_cost"]]

    plain = price({}, 4000)
    for _ in range(sites):
        time, component, failed = worn_parts(rng, 10, 8, site_lives(rng, *truth))
        counts = np.bincount(component[(time >= 2) & (time < 5)], minlength=len(PARTS)).tolist()
        table = [[part[0], 2 * HOURS, 5 * HOURS, count] for part, count in zip(PARTS, counts, strict=True)]
        true = SHARE * (work(component, failed)[time >= 5].sum() + 5 * VISITS)
        rows.append(
            [true, *price({"own_record": [["Component", "From age", "To age", "Worn parts"], *table]}, 400), *plain]
        )
    return summary(rows)


def main(sites: int) -> None:
    """Print each case as it ends."""
    cases = {
        "False alarms after 9 months": lambda: alarms(3 * sites, 0.75, 0, 1.0),
        "False alarms after 3.5 years, machine 5 years old": lambda: alarms(3 * sites, 3.5, 5, 1.0),
        "True alarms after 1 year, lives 30% shorter": lambda: alarms(sites, 1, 0, 0.7),
        "True alarms after 3 years, lives 30% shorter": lambda: alarms(sites, 3, 0, 0.7),
        "True alarms after 3 years, lives 15% shorter": lambda: alarms(sites, 3, 0, 0.85),
        "Re-priced, sites differ by 0.3 as quoted": lambda: repriced(sites, (0.3, 1.0), 1.0, site_spread=0.3),
        "Re-priced, 0.3 and half shared, not quoted": lambda: repriced(sites, (0.3, 0.5), 1.0),
        "Own record, sites differ by 0.3 as quoted": lambda: own_record(sites, (0.3, 1.0), site_spread=0.3),
        "Re-priced, CRTs half of those quoted": lambda: repriced(sites, (0.3, 1.0), 0.5, site_spread=0.3),
        "Re-priced, sites alike as quoted": lambda: repriced(sites, (0.0, 1.0), 1.0, site_spread=0),
        "Own record, 0.3 and half shared, not quoted": lambda: own_record(sites, (0.3, 0.5)),
    }
    for name, case in cases.items():
        print(f"{name}: {case()}", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 300)
