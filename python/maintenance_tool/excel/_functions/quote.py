"""Worksheet functions of the inspection model."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from maintenance_tool import _limits
from maintenance_tool._analyses.lifetime_inputs import DISTRIBUTION
from maintenance_tool._analyses.quote import ANALYSIS
from maintenance_tool._analyses.quote.example import posisorter
from maintenance_tool._analyses.quote.option_inputs import CRT_DISTRIBUTION, CRT_SD, DETECTION
from maintenance_tool._analyses.quote.plan_inputs import allowed_visits
from maintenance_tool._analyses.quote.reading import read_study
from maintenance_tool._analyses.quote.risk import affordable_runs
from maintenance_tool._analyses.quote.target import explained
from maintenance_tool._analyses.quote.words import TERM_LABELS
from maintenance_tool._errors import InputError
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.fields import Field
from maintenance_tool._lifetimes.distributions import FAMILIES, Lifetime
from maintenance_tool._lifetimes.renewal import renewals
from maintenance_tool._models.inspection.detection import CRT_DISTRIBUTIONS, CRT_VARIATIONS, preventive_fraction
from maintenance_tool._models.inspection.spares import WEEKS_PER_YEAR, base_stock
from maintenance_tool._quote.breakdown import by_machine
from maintenance_tool._quote.choice import whole_rows
from maintenance_tool._quote.offering import Offering
from maintenance_tool._quote.solution import Solution, proposing, solve
from maintenance_tool.excel._functions.declaration import Cells, Gives, Range, inputs_in, worksheet_function

# The three arguments that give a lifetime, in every function that takes one.
LIFE = (
    replace(
        DISTRIBUTION, required=True, help="Weibull, gamma, normal, lognormal or exponential.",
        choices={name: DISTRIBUTION.choices[name] for name in FAMILIES},
    ),
    Field("a", "a", "number", "The shape of a Weibull or gamma life; otherwise the mean life.", required=True, above=0),
    Field("b", "b", "number", "The scale of a Weibull or gamma life; the SD of a normal or lognormal one.", minimum=0),
)  # fmt: skip


def lifetime_of(distribution: str, a: float, b: float | None) -> Lifetime:
    """The lifetime that the LIFE arguments describe. An exponential life has no use for b."""
    if distribution != "exponential" and not b:
        raise InputError(f"A {distribution} life needs b, its scale or SD. Enter a number above 0.")
    return FAMILIES[distribution](*(a, b)[: len(FAMILIES[distribution]._parameters)])


@worksheet_function(
    Field("hours", "hours", "number", "The operating hours in which renewals are counted.", required=True, minimum=0),
    *LIFE,
    Field("start_age", "start_age", "number", "The machine's age at the start. Blank is new.", default=0, minimum=0),
    example=(40_000, "Weibull", 2, 26_600),
    gives=Gives(1.334, places=3),
)
def mt_renewals(hours: float, distribution: str, a: float, b: float | None, start_age: float) -> float:
    """Expected renewals at one position in so many operating hours.

    Hours, start_age and the life's scale, mean or SD share one unit of time. The answer is a count.
    """
    before, after = renewals(lifetime_of(distribution, a, b), [start_age, start_age + hours])
    return max(after - before, 0.0)


_INSPECTIONS = Field(
    "inspections", "inspections", "number", "Inspection visits a year; 0 is none, and 0.5 one every 2 years.",
    required=True, minimum=0, maximum=_limits.VISITS_PER_YEAR,
)  # fmt: skip
_MACHINE = (
    Range("components", "The Components table, with its header row."),
    Range("settings", "Two columns: the names or labels of settings, and their values."),
)
_LIBRARY = (
    Range("library", "The lifetime library with its header row, for parts whose life is there.", required=False),
    Range("age_bands", "The Age bands with their header row, for lives of the kind table.", required=False),
    Range("machines", "For a site: the Machines table, with its header row.", required=False),
    Range("overhauls", "The Overhauls table, with its header row.", required=False),
)
_MODEL_SETTINGS = (
    "hours_per_year", "horizon_hours", "inspection_cost", "preventive_cost", "emergency_cost", "downtime_cost",
    "downtime_hours",
)  # fmt: skip
_PARTS = posisorter().tables["components"]
_SETTINGS = tuple((name, posisorter().settings[name]) for name in _MODEL_SETTINGS)
_KEPT = 4  # Excel calls many cells of one table in turn, in a Python that stays alive
_solutions: dict[str, tuple[Inputs, Solution]] = {}


def _read_and_solved(plan: str, settings: Cells, **tables: Cells | None) -> tuple[Inputs, Solution]:
    """The quote for these ranges, unless it is among the latest few. A change of cost reuses the counted events."""
    key, latest = repr((plan, settings, tables)), next(reversed(_solutions.values()), None)
    if key not in _solutions:
        inputs = inputs_in(ANALYSIS, settings, **tables)
        inputs.settings["proposed_plan"] = plan  # each function is told its plan
        study = read_study(inputs).study
        with explained(study):
            _solutions[key] = inputs, solve(study, counted=latest and latest[1].costing.counter)
    _solutions[key] = found = _solutions.pop(key)
    if len(_solutions) > _KEPT:
        del _solutions[next(iter(_solutions))]
    return found


def _solved(**ranges: Any) -> Solution:
    return _read_and_solved("best", **ranges)[1]


def _proposing(inspections: float, **ranges: Any) -> Solution:
    """The quote with this frequency as its proposal, by the method that the command would take for it."""
    if (visits := allowed_visits(inspections)) is None:
        raise InputError(
            f"inspections: {inspections:g} is not a frequency. Enter a whole number, or 0.5, 0.33, 0.25, 0.2 or 0.1."
        )
    return proposing(_solved(**ranges), visits)


def _offering(inspections: float, **ranges: Any) -> Offering:
    solution = _proposing(inspections, **ranges)
    if not (runs := affordable_runs(_read_and_solved("best", **ranges)[0], solution)):
        raise InputError("The setting runs is 0, which turns the simulation off. Clear it.")
    return Offering(solution, runs)


@worksheet_function(
    Field("crt_months", "crt_months", "number", "The months between visible damage and failure.",
          required=True, minimum=0, maximum=1200),
    _INSPECTIONS, DETECTION, CRT_DISTRIBUTION, CRT_SD,
    example=(1.5, 4),
    gives=Gives(0.5, places=2),
)  # fmt: skip
def mt_preventive_fraction(
    crt_months: float, inspections: float, detection: float, crt_distribution: str | None, crt_sd: float | None
) -> float:
    """The share of worn parts that inspections find before they fail.

    The CRT and its SD are in months. The answer is a fraction from 0 to 1.
    """
    if (crt_distribution in ("gamma", "lognormal")) != (crt_sd is not None):
        raise InputError("crt_sd goes with a gamma or lognormal CRT. Give both, or neither.")
    variation, (least, most) = crt_sd / crt_months if crt_sd and crt_months else 1.0, CRT_VARIATIONS
    if not least <= variation <= most:
        raise InputError(f"crt_sd is out of proportion. Enter months between {least:g} and {most:g} times the CRT.")
    kind = CRT_DISTRIBUTIONS.index(crt_distribution or "fixed")
    return float(preventive_fraction(crt_months, inspections, detection, kind, variation))


@worksheet_function(*_MACHINE, _INSPECTIONS, *_LIBRARY, example=(_PARTS, _SETTINGS, 8), gives=Gives(205_729))
def mt_trmc(inspections: float, **ranges: Any) -> float:
    """Total relevant maintenance cost over the horizon at so many inspections a year; a present value if discounted.

    The answer is in the settings' currency. The tables are in the units of their headings.
    """
    return _proposing(inspections, **ranges).proposed.trmc


@worksheet_function(*_MACHINE, _INSPECTIONS, *_LIBRARY, example=(_PARTS, _SETTINGS, 8), gives=Gives(79.6, places=1))
def mt_failures(inspections: float, **ranges: Any) -> float:
    """Expected failures over the horizon at so many inspections a year.

    The answer is a count. Money is in the settings' currency, and the tables are in the units of their headings.
    """
    return _proposing(inspections, **ranges).proposed.failures


@worksheet_function(*_MACHINE, _INSPECTIONS, *_LIBRARY, example=(_PARTS, _SETTINGS, 8), gives=Gives(0.996, places=4))
def mt_availability(inspections: float, **ranges: Any) -> float:
    """The expected share of operating hours not lost, at so many inspections a year.

    The answer is a fraction from 0 to 1. Money is in the settings' currency, and the tables are in the units of their
    headings.
    """
    if math.isnan(availability := _proposing(inspections, **ranges).proposed.availability):
        raise InputError("Availability is not known. Add downtime_hours, the downtime of a failure, to the settings.")
    return availability


@worksheet_function(*_MACHINE, *_LIBRARY, example=(_PARTS, _SETTINGS), gives=Gives(8))
def mt_best_inspections(**ranges: Any) -> float:
    """The number of inspections a year with the lowest total relevant maintenance cost, up to max_inspections.

    The answer is in visits a year. Money is in the settings' currency, and the tables are in the units of their
    headings.
    """
    return _solved(**ranges).best_visits


@worksheet_function(
    *_MACHINE, *_LIBRARY, example=(_PARTS, (*_SETTINGS, ("max_inspections", 12))), gives=Gives(205_729, at=(9, 1))
)
def mt_sweep(**ranges: Any) -> Cells:
    """A table of the cost, failures and availability at each number of inspections a year, with a header row.

    Costs and failures are totals over the horizon. Money is in the settings' currency, and the tables are in the units
    of their headings.
    """
    rows = [
        [visits, plan.trmc, plan.failures, plan.availability, *plan.terms]
        for visits, plan in enumerate(whole_rows(_solved(**ranges).sweep))
    ]
    return [["Inspections a year", "TRMC", "Failures", "Availability", *map(str, TERM_LABELS.values())], *rows]


@worksheet_function(*_MACHINE, *_LIBRARY, example=(_PARTS, _SETTINGS), gives=Gives("formula"))
def mt_method(**ranges: Any) -> str:
    """The method by which the other functions count events: formula where that is right, or else exact.

    The answer is a word. Money is in the settings' currency, and the tables are in the units of their headings.
    """
    return _solved(**ranges).method


@worksheet_function(
    *_MACHINE, _INSPECTIONS, *_LIBRARY, example=(_PARTS, _SETTINGS, 8), gives=Gives(205_729, at=(-1, 1))
)
def mt_machines(inspections: float, **ranges: Any) -> Cells:
    """A table of each machine's cost, failures and availability, and the site's, with a header row.

    Costs and failures are totals over the horizon. Money is in the settings' currency, and the tables are in the units
    of their headings.
    """
    solution = _proposing(inspections, **ranges)
    cost, (trmc, _, *others) = solution.proposed, by_machine(solution, solution.proposed)
    rows = [list(row) for row in zip(solution.study.machines.names, trmc, *others, strict=True)]
    return [
        ["Machine", "TRMC", "Failures", "Availability"],
        *rows,
        ["Site", cost.trmc, cost.failures, cost.availability],
    ]


@worksheet_function(
    *_MACHINE, *_LIBRARY, example=(_PARTS, (*_SETTINGS, ("max_inspections", 12))), gives=Gives(8, at=(-4, 1))
)
def mt_optimised_plan(**ranges: Any) -> Cells:
    """A table of the best plan for each part, with a header row; then its visits, cost and lower bound.

    Inspect every counts visits: 2 is every other one. Money is in the settings' currency, and the tables are in the
    units of their headings.
    """
    solution = _read_and_solved("optimised", **ranges)[1]
    assert solution.optimised
    study, cost, policy = solution.study, solution.proposed, solution.proposed.plan.policy
    ages, watched = policy.replace_at_age * study.parts.hours_per_year, policy.monitored & (study.parts.monitored > 0)
    choices = zip(
        policy.inspect_every, policy.replace_every, ages, map(("no", "yes").__getitem__, watched.tolist()), strict=True
    )
    totals = {
        "Inspections a year": cost.frequency,
        "TRMC": cost.trmc,
        "Failures": cost.failures,
        "Lower bound": solution.optimised.lower_bound,
    }
    return [
        ["Component", "Inspect every", "Replace every (years)", "Replace at age (hours)", "Monitored"],
        *([study.label(row), *each] for row, each in enumerate(choices)),
        *([label, value, None, None, None] for label, value in totals.items()),
    ]


@worksheet_function(
    *_MACHINE, _INSPECTIONS,
    Field("chance", "chance", "share", "The chance that the cost stays below the answer, such as 90%.",
          required=True, minimum=0.001, maximum=0.999),
    *_LIBRARY,
    example=(_PARTS, _SETTINGS, 8, 0.9),
    gives=Gives(222_000, places=-3),
)  # fmt: skip
def mt_trmc_percentile(inspections: float, chance: float, **ranges: Any) -> float:
    """The total relevant maintenance cost that is not exceeded with the given chance. It is simulated.

    The answer is in the settings' currency. The tables are in the units of their headings.
    """
    risk = _offering(inspections, **ranges).risk
    assert risk
    return risk.cost[0].quantile(chance)


@worksheet_function(
    *_MACHINE, _INSPECTIONS, *_LIBRARY,
    example=(_PARTS, (*_SETTINGS, ("supplier_cost_share", 0.75), ("margin", 0.15)), 8),
    gives=Gives(10_800, places=-2),
)  # fmt: skip
def mt_service_fee(inspections: float, **ranges: Any) -> float:
    """The full-service fee of year 1, before rounding. The settings need supplier_cost_share and margin.

    The answer is in the settings' currency. The tables are in the units of their headings.
    """
    if not (price := _offering(inspections, **ranges).lead.price):
        raise InputError("A fee needs your own cost. Add supplier_cost_share and margin to the settings.")
    return price.fee


@worksheet_function(
    Field("demand_per_year", "demand_per_year", "number", "The parts used in a year.",
          required=True, minimum=0, maximum=1e9),
    Field("lead_time_weeks", "lead_time_weeks", "number", "The weeks from ordering a part to having it.",
          required=True, above=0, maximum=520),
    Field("fill_rate", "fill_rate", "share", "The share of parts needed that must be on the shelf. Blank is 95%.",
          default=0.95, above=0, maximum=0.9999),
    Field("preventive_fraction", "preventive_fraction", "share",
          "The share of the parts that is used on visits, and so in batches. Blank is none.", default=0),
    replace(_INSPECTIONS, kind="integer", help="Inspection visits a year.", required=False, default=0),
    example=(11.3, 4, 0.95),
    gives=Gives(4),
)  # fmt: skip
def mt_spare_stock(
    demand_per_year: float, lead_time_weeks: float, fill_rate: float, preventive_fraction: float, inspections: int
) -> int:
    """The least stock of a part that meets a fill rate, if each part used is reordered at once.

    The answer is a number of parts.
    """
    if preventive_fraction and not inspections:
        raise InputError("Parts are used on visits, but there are none. Enter the inspections a year.")
    found = demand_per_year * preventive_fraction
    return int(base_stock(demand_per_year - found, found, inspections, lead_time_weeks / WEEKS_PER_YEAR, fill_rate))
