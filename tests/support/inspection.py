"""Machines for tests of the quote, and a slow, plain event loop to check the simulation against."""

import math
import random
from pathlib import Path

import numpy as np

from maintenance_tool._analyses.analysis import checked_inputs, example_inputs, override
from maintenance_tool._analyses.quote import ANALYSIS
from maintenance_tool._analyses.quote.reading import read_study
from maintenance_tool._errors import Place
from maintenance_tool._inputs.raw import Grid
from maintenance_tool._lifetimes.distributions import Weibull
from maintenance_tool._models.inspection.calendar import Calendar
from maintenance_tool._models.inspection.parts import Parts, Policy
from maintenance_tool._models.inspection.simulation import Upkeep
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


def ids(answer):
    """Of a quote's warnings."""
    return {each["id"] for each in answer["messages"]}


def parts_of(lives, positions, crt_months, hours_per_year=1000, **options):
    """Parts for the models. Each option is one value for all, or a list."""
    columns = {"positions": positions, "crt_months": crt_months, "hours_per_year": hours_per_year}
    arrays = {name: np.array(value, dtype=float) for name, value in columns.items()}
    shared = {name: options.pop(name) for name in ("opportunistic_detection", "past_inspections") if name in options}
    return Parts.of(lives, **arrays, **shared, **{name: np.array(value) for name, value in options.items()})


def posisorter(**options):
    _, positions, _, crts, _, shapes, scales = zip(*PARTS, strict=True)
    return parts_of(list(map(Weibull, shapes, scales)), positions, crts, 3750, **options)


def upkeep_of(parts, years, visits):
    """Every part inspected on every visit, with no rules."""
    calendar = Calendar.of(visits, years)
    none = np.zeros((len(parts), len(calendar.frequencies)), dtype=bool)
    return Upkeep(parts, calendar, Policy(np.ones(len(parts), dtype=int)), none)


def study_of(table=None, analysis=ANALYSIS, tables=None, **settings):
    """The example's Study, with other components, tables and settings."""
    raw = example_inputs(analysis)
    raw.tables |= {name: Grid.of(rows, name) for name, rows in {"components": table, **(tables or {})}.items() if rows}
    override(analysis, raw, [(name, value, Place()) for name, value in settings.items()])
    return read_study(checked_inputs(analysis, raw)).study


class _Position:
    """One position of a Weibull component. Time is in years, and `left` is the wear until it fails."""

    def __init__(self, machine, row, number, hours_per_year, rng):
        self.machine, self.row, self.rng = machine, row, rng
        self.group = (row, number // machine.group_size[row])
        self.shape, self.scale = float(machine.first[row]), float(machine.second[row]) / hours_per_year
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
    rng, counts = random.Random(seed), np.zeros((runs, 4, len(machine)))
    birth, past = -machine.age[0], machine.past_inspections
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
