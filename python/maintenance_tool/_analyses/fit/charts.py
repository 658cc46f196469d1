"""The charts of a fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from maintenance_tool._analyses.fit.solution import Solution
from maintenance_tool._analyses.formats import evenly_chosen, percent
from maintenance_tool._analyses.result import MOST_SERIES, Chart, Series
from maintenance_tool._arrays import Floats

_MOST_POINTS = 150
_CURVE_POINTS = 60
_NONE_LEFT = 12  # the cumulative hazard at which curves stop


def charts(solutions: Sequence[Solution], unit: str) -> list[Chart]:
    """The share failed, the probability plot and the failure rate. Of many groups, those with the most failures."""
    busiest = sorted(solutions, key=lambda each: -each.data.failures)
    lines, plotted = busiest[:MOST_SERIES], busiest[: MOST_SERIES // 2]
    age = f"Age ({unit})"

    def title(words: str, shown: Sequence[Solution]) -> str:
        return words + (f": the {len(shown)} groups with the most failures" if len(shown) < len(solutions) else "")

    if len(solutions) == 1:
        shares = _with_band(solutions[0], on_paper=False)
        paper = _with_band(solutions[0], on_paper=True)
    else:
        shares = [_curve(each, each.group.name, on_paper=False) for each in lines]
        paper = [_curve(each, each.group.name, on_paper=True) for each in plotted]
        for at, each in enumerate(plotted):
            paper += [replace(seen, colour=at) for seen in _points(each, f"{each.group.name}, seen", on_paper=True)]
    rates = []
    for each in lines:
        ages = np.linspace(0, _last_age(each), _CURVE_POINTS + 1)[1:]
        ages = ages[each.life.cumulative_hazard(ages) < _NONE_LEFT]
        rates.append(Series(each.group.name, 1000 * each.life.hazard(ages), ages))
    return [
        Chart("failed", title("Share failed by each age", lines), "xy", age, "Share failed", shares,
              y_format="percent"),
        Chart("probability", title("Probability plot on Weibull paper", plotted), "xy", age,
              "Cumulative hazard (1 = 63% failed)", paper, log_x=True, log_y=True),
        Chart("rate", title("Failure rate by age", lines), "xy", age, f"Failures per 1,000 {unit} of use", rates),
    ]  # fmt: skip


def _last_age(solution: Solution) -> float:
    """A little past the data, or where nearly all have failed."""
    last_failure = solution.data.ages[solution.data.failed].max(initial=0.0)
    return max(min(1.25 * solution.data.ages.max(), float(solution.life.quantile(0.995))), last_failure)


def _heights(shares: Floats, on_paper: bool) -> Floats:
    return -np.log1p(-shares) if on_paper else shares


def _shares(solution: Solution, on_paper: bool) -> Floats:
    """The shares failed at which to draw a curve."""
    life, last = solution.life, _last_age(solution)
    if on_paper:
        first = solution.data.ages[solution.data.failed].min(initial=last / 2)
        top = float(np.clip(life.cumulative_hazard(last), 1e-11, _NONE_LEFT))
        bottom = float(np.clip(0.7 * life.cumulative_hazard(first), max(top * 1e-6, 1e-12), top / 10))
        return -np.expm1(-np.geomspace(bottom, top, _CURVE_POINTS))
    return np.clip(life.cdf(np.linspace(0, last, _CURVE_POINTS + 1)[1:]), 1e-12, 1 - 1e-6)


def _curve(solution: Solution, name: str, on_paper: bool) -> Series:
    shares = _shares(solution, on_paper)
    return Series(name, _heights(shares, on_paper), solution.life.quantile(shares))


def _points(solution: Solution, name: str, on_paper: bool) -> list[Series]:
    if solution.observed is None:
        return []
    ages, shares = solution.observed.points(solution.life)
    drawn = np.flatnonzero((shares > 0) & (shares < 1 - 1e-9) | (not on_paper))
    drawn = drawn[evenly_chosen(len(drawn), _MOST_POINTS)]
    return [Series(name, _heights(shares[drawn], on_paper), ages[drawn], "points")] if drawn.size else []


def _with_band(solution: Solution, on_paper: bool) -> list[Series]:
    """One group's curve, what was seen, and the range of the age at each share."""
    name = "Cautious line" if solution.is_bound else f"Fitted {solution.fit.family.name}"
    series = [_curve(solution, name, on_paper), *_points(solution, "Seen in the data", on_paper)]
    shares, last = _shares(solution, on_paper), _last_age(solution)
    # The range is one series with a gap in it, so that both of its sides share a colour and a name.
    low, high = np.array([solution.region.quantile(share) for share in shares]).T
    ages, heights = np.concatenate([low, [last], high]), _heights(np.concatenate([shares, [np.nan], shares]), on_paper)
    first = float(solution.life.quantile(shares[0])) / 10 if on_paper else 0.0
    drawn = (ages > first) & (ages <= last * (3 if on_paper else 1.1))
    return [*series, Series(f"{percent(solution.options.confidence)} range", heights[drawn], ages[drawn], "dashed")]
