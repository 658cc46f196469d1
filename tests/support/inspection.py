"""Machines for tests of the quote, and a slow, plain event loop to check the simulation against."""

import math
import random
from dataclasses import replace
from pathlib import Path

import numpy as np

from maintenance_tool._lifetimes.distributions import Weibull
from maintenance_tool._models.inspection.machine import Machine
from maintenance_tool._models.inspection.timeline import Timeline

# The PosiSorter of Stein (2009), Tables 3 and 6.
HEADER = ["Component", "Positions", "Unit price", "CRT (months)", "Distribution", "Shape", "Scale"]
PARTS = [
    ["Divert", 45, 83, 1.5, "Weibull", 2.0, 26_600],
    ["Crossing", 19, 212, 1.0, "Weibull", 2.9, 33_560],
    ["Shoe", 1170, 17, 0.5, "Weibull", 1.1, 340_000],
    ["Merge", 46, 36, 3.0, "Weibull", 1.3, 137_000],
]
HORIZON = Timeline(3750, 40_000)


def parts(**columns):
    """The PosiSorter's table with more columns, each one value for all parts or a list of four."""
    values = [each if isinstance(each, list) else [each] * len(PARTS) for each in columns.values()]
    return [[*HEADER, *columns], *([*row, *(each[at] for each in values)] for at, row in enumerate(PARTS))]


def write_csv(name, rows):
    Path(name).write_text("\n".join(",".join("" if cell is None else str(cell) for cell in row) for row in rows))
    return name


def run_quote(tool, table=None, *options, **settings):
    """The example with other components and settings. The risk and the tornado are off unless asked for."""
    settings = {"runs": 0, "sensitivity_range": 0, **settings}
    pairs = [part for name, value in settings.items() for part in ("--set", f"{name}={value}")]
    files = ("--components", write_csv("parts.csv", table)) if table else ()
    return tool("quote", "--example", "--json", *pairs, *files, *options)


def machine_of(lives, positions, crt_months, unit_price=50.0, **options):
    """A machine with the PosiSorter's costs. A list becomes an array."""
    arrays = (np.array(each, dtype=float) for each in (positions, unit_price, crt_months, 40, 360, 1000, 2))
    options = {name: np.array(value) if isinstance(value, list) else value for name, value in options.items()}
    return replace(Machine(lives, *arrays, inspection_cost=960.0), **options)


def posisorter(**options):
    _, positions, prices, crts, _, shapes, scales = zip(*PARTS, strict=True)
    return machine_of(list(map(Weibull, shapes, scales)), positions, crts, prices, **options)


class _Position:
    """One position of a Weibull component. Time is in years, and `left` is the wear until it fails."""

    def __init__(self, machine, row, number, hours_per_year, rng):
        self.machine, self.row, self.rng = machine, row, rng
        self.group = (row, number // machine.group_size[row])
        self.shape, self.scale = float(machine.lives[row].shape), float(machine.lives[row].scale) / hours_per_year
        self.fails_at_age = self.left = 0.0
        self.repair(as_new=True)

    def repair(self, as_new=False):
        machine, row, rng = self.machine, self.row, self.rng
        if as_new or rng.random() < machine.repair_quality[row]:
            self.fails_at_age = self.left = 0.0
        age = self.scale * ((self.fails_at_age / self.scale) ** self.shape + rng.expovariate(1)) ** (1 / self.shape)
        self.left, self.fails_at_age = self.left + age - self.fails_at_age, age
        spread, sigma = machine.crt_variation[row] ** 2, math.sqrt(math.log1p(machine.crt_variation[row] ** 2))
        factors = (
            1,
            rng.expovariate(1),
            rng.gammavariate(1 / spread, spread),
            rng.lognormvariate(-(sigma**2) / 2, sigma),
        )
        self.crt = machine.crt_months[row] / 12 * factors[machine.crt_distribution[row]]
        self.watched, self.failed = rng.random() < machine.monitored[row], False

    def is_found(self, chance, slowing):
        visible = self.failed or (not self.watched and self.left * slowing < self.crt)
        return visible and self.rng.random() < chance


def plain_events(machine, timeline, visits, runs, seed=0):
    """Events by run, kind (found, monitored, call-out, replaced with its group) and component, one at a time."""
    rng, counts = random.Random(seed), np.zeros((runs, 4, len(machine.lives)))
    birth, past = -timeline.start_age_hours / timeline.hours_per_year, machine.past_inspections
    plan = {**dict.fromkeys(range(math.floor(birth), 0), past), **dict(enumerate(visits))}
    dates = [(year + (at + 0.5) / count, True) for year, count in plan.items() for at in range(count)]
    dates += [(year, False) for year in plan]
    dates = [*sorted(date for date in dates if birth < date[0] < timeline.years), (timeline.years, False)]
    for run in range(runs):
        everything = [
            _Position(machine, row, number, timeline.hours_per_year, rng)
            for row, positions in enumerate(machine.positions)
            for number in range(int(positions))
        ]
        now = birth
        for date, is_visit in dates:
            slowing = [float(each) if plan[math.floor(now)] else 1.0 for each in machine.cleaning_factor]
            while True:
                running = [each for each in everything if not each.failed]
                first = min(running, key=lambda each: each.left * slowing[each.row])  # noqa: B023
                wait = first.left * slowing[first.row]
                step = min(wait, date - now)
                for each in running:
                    each.left -= step / slowing[each.row]
                now = now + wait if wait == step else date
                if wait == step:
                    work = _failure(machine, first, everything, slowing)
                else:
                    work = [
                        (each, 0)
                        for each in everything
                        if is_visit and (each.failed or each.is_found(machine.detection[each.row], slowing[each.row]))
                    ]
                for each, kind in work:
                    counts[run, kind, each.row] += now >= 0
                    each.repair()
                if wait != step:
                    break
    return counts


def _failure(machine, part, everything, slowing):
    if part.watched:
        return [(part, 1)]
    part.failed = True
    down = [each for each in everything if each.group == part.group and each.failed]
    if machine.group_size[part.row] - len(down) >= machine.group_needs[part.row]:
        return []
    work = [(each, 2 if each is part else 3) for each in down]
    chance = 0 if machine.own_staff[part.row] else machine.opportunistic_detection
    return work + [(each, 0) for each in everything if each not in down and each.is_found(chance, slowing[each.row])]
