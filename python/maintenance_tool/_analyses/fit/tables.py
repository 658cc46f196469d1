"""The tables of a fit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from maintenance_tool._analyses.fit.groups import Group
from maintenance_tool._analyses.fit.sentences import pattern
from maintenance_tool._analyses.fit.solution import Solution
from maintenance_tool._analyses.formats import percent
from maintenance_tool._analyses.result import Figure, Format, Table
from maintenance_tool._lifetimes.distributions import parameters

_LIVES = {"mean_life": "Mean life", "b1": "1% fail by (B1)", "b10": "10% fail by (B10)", "median": "Half fail by"}


def label(solution: Solution, name: str, unit: str) -> str:
    """What to call one of a solution's `values`."""
    family = solution.fit.family.name.capitalize()
    words = _LIVES.get(name) or f"{family} {'SD' if name == 'sd' else name}"
    return words if name == "shape" else f"{words}, {unit}"


def _names(solution: Solution) -> list[str]:
    """A lognormal or exponential life's mean is its mean life, and needs no second row."""
    repeated = "mean" if solution.fit.family.name != "normal" else ""
    return [*_LIVES, *(name for name in parameters(solution.life) if name != repeated)]


def estimates(solutions: Sequence[Solution], unit: str, several: bool) -> Table:
    """Each figure with its range."""
    rows = [
        [
            *[each.group.name] * several,
            label(each, name, unit),
            *(Figure("", value) for value in (each.values[name], *each.ranges[name])),
        ]
        for each in solutions
        for name in _names(each)
    ]
    middle = "Cautious line" if all(each.is_bound for each in solutions) else "Estimate"
    columns: list[tuple[str, Format]] = [("Part", "text")] if several else []
    return Table(
        "estimates",
        "The life, and how sure it is",
        [*columns, ("Figure", "text"), (middle, "number"), ("At least", "number"), ("At most", "number")],
        rows,
        f"Each range holds the true value with {percent(solutions[0].options.confidence)} confidence.",
        terminal=not several,
    )


def groups_table(groups: Sequence[Group], solutions: Sequence[Solution], unit: str) -> Table:
    """One row for each component and profile."""
    solved = {id(each.group): each for each in solutions}
    rows = []
    for group in groups:
        row = [group.name, group.data.failures, group.data.running]
        if each := solved.get(id(group)):
            kind = "cautious Weibull" if each.is_bound else each.fit.family.name
            shape = each.weibull.shape if each.weibull else None
            rows.append([*row, each.values["mean_life"], each.values["b10"], shape, pattern(each.shape_range), kind])
        else:
            rows.append([*row, None, None, None, "no estimate", None])
    return Table(
        "lives", "The life of each part",
        [
            ("Part", "text"), ("Failures", "integer"), ("Still running", "integer"), (f"Mean life ({unit})", "number"),
            (f"10% fail by ({unit})", "number"), ("Weibull shape", "number"), ("Pattern", "text"), ("Life", "text"),
        ],
        rows,
    )  # fmt: skip


def ranking(solutions: Sequence[Solution], unit: str, several: bool) -> Table:
    """The distributions by AIC, with the reported one marked."""
    rows: list[list[Any]] = []
    marked = []
    for each in solutions:
        for candidate in each.ranking:
            fit, name = candidate.fit, candidate.fit.family.name.capitalize()
            if fit is each.likeliest:
                marked.append(len(rows))
            rows.append([
                f"{each.group.name}: {name}" if several else name, fit.aic, fit.aic - each.ranking[0].fit.aic,
                candidate.largest_gap, candidate.p_value, fit.lifetime.mean_life, fit.lifetime.quantile(0.1),
            ])  # fmt: skip
    return Table(
        "ranking", "Distributions compared, best first",
        [
            ("Distribution", "text"), ("AIC", "decimal"), ("Behind the best", "decimal"), ("Largest gap", "percent"),
            ("Test of fit", "percent"), (f"Mean life ({unit})", "number"), (f"10% fail by ({unit})", "number"),
        ],
        rows,
        "A lower AIC is better, but less than 2 behind is as good. The gap is the largest difference between the "
        "share failed on the curve and in the data. The test is the chance of so poor a match if the distribution "
        "is right: distrust one under 5%. A distribution that has no best fit to these data is not listed.",
        marked,
        terminal=not several,
    )  # fmt: skip
