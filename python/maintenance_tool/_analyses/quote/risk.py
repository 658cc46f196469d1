"""The risk of the proposed plan: running the simulation, and saying what it found."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from maintenance_tool import _limits
from maintenance_tool._analyses.formats import shown_column, to_digits
from maintenance_tool._analyses.quote.option_inputs import FEWEST_RUNS
from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._analyses.quote.sentences import money, year_labels
from maintenance_tool._analyses.quote.solution import Solution
from maintenance_tool._analyses.result import Chart, Figure, Format, Series, Table
from maintenance_tool._models.inspection.costs import RUNS
from maintenance_tool._models.inspection.risk import Risk, assess
from maintenance_tool._models.inspection.simulation import TooManyEventsError, events_per_run
from maintenance_tool._models.inspection.spread import Spread

_LEVELS = {"p10": 0.1, "p50": 0.5, "p90": 0.9}
_HEADS = ("Mean", "Low (P10)", "Middle (P50)", "High (P90)")
_BANDS = 14
_APART, _ERRORS = 0.02, 3.0  # formula and simulation disagree when they are further apart than both of these


@dataclass(frozen=True)
class Simulated:
    """The proposal's risk, with any doubt, and its cost by chance alone."""

    risk: Risk
    chance_alone: Spread

    @property
    def has_doubt(self) -> bool:
        """Whether the risk holds more than chance."""
        return self.chance_alone is not self.risk.cost[0]

    @property
    def doubt_share(self) -> float:
        """The share of the cost's variance that the doubt causes."""
        sd = self.risk.cost[0].sd
        return max(1 - (self.chance_alone.sd / sd) ** 2, 0.0) if sd else 0.0


def simulate_proposal(solution: Solution) -> Simulated | None:
    """None if the risk figures are off. TooManyEventsError if the machine is too large for them."""
    case, inputs = solution.case, solution.case.inputs
    if not (runs := inputs["runs"]):
        return None
    each = events_per_run(case.machine, case.timeline, solution.outlook.per_position)
    room, limit = int(_limits.SIMULATED_EVENTS / each), f"the limit of {_limits.SIMULATED_EVENTS:,} simulated events"
    if runs > room and runs != RUNS:
        remedy = f"Enter at most {room:,}" if room >= FEWEST_RUNS else "Enter 0"
        inputs.fault("runs", f"{runs:,} runs of {each:,.0f} events each are over {limit}. {remedy}.")
        inputs.stop_if_faulty()
    if room < FEWEST_RUNS:
        raise TooManyEventsError(f"One run takes {each:,.0f} events, so even {FEWEST_RUNS} runs are over {limit}.")
    if runs > room:
        runs = room // 10 * 10
        inputs.warn(f"The risk figures rest on {runs:,} runs, not {RUNS:,}, to stay within {limit}.")
    plan = (case.machine, case.timeline, solution.proposed.visits, runs, inputs["seed"])
    risk = assess(*plan, case.doubts, case.target, case.contract, inputs.progress)
    return Simulated(risk, (assess(*plan, progress=inputs.progress) if case.doubts else risk).cost[0])


def _figures(spread: Spread) -> dict[str, float]:
    return {"mean": spread.mean, **{name: spread.quantile(level) for name, level in _LEVELS.items()}}


def _data(spread: Spread) -> dict[str, Any]:
    return {**_figures(spread), "sd": spread.sd, "standard_error": spread.standard_error}


def _rounded(amount: float) -> float:
    """To four digits: a simulated amount deserves no more."""
    return to_digits(amount, 4)


def risk_section(solution: Solution, simulated: Simulated | None) -> Section:
    """The spread of cost, failures and availability."""
    if simulated is None:
        unused = ["Doubt about lives and CRTs shows only in the risk figures, and there are none."]
        return Section({"risk": None}, assumptions=unused if solution.case.doubts else [])
    risk, cost, seed = simulated.risk, simulated.risk.cost[0], solution.case.inputs["seed"]
    low, high = (money(solution, _rounded(cost.quantile(level))) for level in (0.1, 0.9))
    note = f"There are 8 chances in 10 that maintenance and downtime will cost between {low} and {high}."
    if simulated.has_doubt:
        note += f" Doubt about lives and CRTs causes {simulated.doubt_share:.0%} of that uncertainty."
    doubt = (
        "Each run draws its own lives and CRTs within the doubt given for them, for each component by itself."
        if simulated.has_doubt
        else "They show chance alone: the lives and CRTs are taken as known, and doubt about them would add to it."
    )
    data = {
        **_data(cost),
        "runs": cost.runs,
        "seed": seed,
        "failures": _data(risk.failures[0]),
        "availability": _data(risk.availability[0]),
        "chance_alone": _data(simulated.chance_alone),
        "doubt_share": simulated.doubt_share,
        "years": [
            {"year": year, **{name: _data(getattr(risk, name)[year]) for name in ("cost", "failures", "availability")}}
            for year in range(1, len(risk.cost))
        ],
    }
    return Section(
        {"risk": data},
        _tables(solution, simulated),
        _charts(solution, risk),
        [note],
        [f"The risk figures come from simulating the proposal {cost.runs:,} times, part by part. {doubt}"],
        _disagreement(solution, simulated.chance_alone),
    )


def _disagreement(solution: Solution, simulated: Spread) -> list[str]:
    formula = solution.proposed.trmc
    gap, error = simulated.mean - formula, math.hypot(simulated.standard_error, solution.proposed.standard_error or 0)
    if abs(gap) <= max(_APART * formula, _ERRORS * error) or not simulated.sd:
        return []
    return [
        f"Simulated part by part, the proposal costs {money(solution, _rounded(simulated.mean))} on average, against "
        f"{money(solution, formula)} by formula. The formula leaves out the life lost by replacing parts early, and "
        "the timing of visits at the start and end of a plan. Rely on the simulated figure."
    ]


def _tables(solution: Solution, simulated: Simulated) -> list[Table]:
    risk, currency = simulated.risk, solution.case.inputs["currency"]
    known = not math.isnan(risk.availability[0].mean)

    def row(label: str, spread: Spread, format: Format) -> list[Any]:
        size = spread.standard_error
        error = f"{size:.4%}" if format == "availability" else Figure("", float(f"{size:.2g}"), "text")
        return [label, *(Figure("", value, format) for value in _figures(spread).values()), error]

    def columns(format: Format, what: str = "") -> list[tuple[str, Format]]:
        return [(f"{what}: {head[0].lower()}{head[1:]}" if what else head, format) for head in _HEADS]

    years = list(enumerate(year_labels(solution)))[1:]
    return [
        Table(
            "Risk of the proposal",
            [("Over the horizon", "text"), *columns("number"), ("Standard error", "number")],
            [
                row(f"TRMC, {currency}", risk.cost[0], "money"),
                *[row("TRMC by chance alone", simulated.chance_alone, "money")] * simulated.has_doubt,
                row("Failures", risk.failures[0], "decimal"),
                *[row("Availability", risk.availability[0], "availability")] * known,
            ],
            note="Simulated. There is 1 chance in 10 of a figure below the low one, and 1 in 10 of one above the high. "
            "The standard error is that of the mean.",
        ),
        Table(
            "Risk by year: cost",
            [("Year", "text"), *columns("money")],
            [(label, *_figures(risk.cost[year]).values()) for year, label in years],
            note=f"Maintenance and downtime, in {currency} as paid in each year.",
            terminal=False,
        ),
        Table(
            "Risk by year: failures",
            [("Year", "text"), *columns("decimal", "Failures"), *columns("availability", "Availability") * known],
            [
                (label, *_figures(risk.failures[year]).values(), *[*_figures(risk.availability[year]).values()] * known)
                for year, label in years
            ],
            terminal=False,
        ),
    ]


def _histogram(total: Spread, currency: str) -> Chart:
    """Bands of a round width, which hold all but the rarest outcomes."""
    least, most = total.quantile(0.002), total.quantile(0.998)
    needed = max(most - least, most / 1000, 1e-6) / _BANDS
    power = 10.0 ** math.floor(math.log10(needed))
    width = next(step * power for step in (1, 2, 2.5, 5, 10) if step * power >= needed)
    middles = width * np.arange(round(least / width), round(most / width) + 1)
    edges = np.append(middles - width / 2, middles[-1] + width / 2)
    below = 1 - np.array([total.chance_above(edge) for edge in edges])
    likely = np.diff(below.clip(0.1, 0.9))
    return Chart(
        "risk", "What the whole horizon may cost", "stacked columns", f"Maintenance cost (TRMC), {currency}", "Chance",
        [Series("The middle 8 chances in 10", likely), Series("The others", np.diff(below) - likely)],
        [str(each) for each in shown_column(middles, "money")], "percent",
    )  # fmt: skip


def _charts(solution: Solution, risk: Risk) -> list[Chart]:
    currency, years = solution.case.inputs["currency"], risk.cost[1:]
    return [
        _histogram(risk.cost[0], currency),
        Chart(
            "risk_by_year", "Maintenance cost by year: 8 chances in 10 lie between the dashed lines", "xy", "Year",
            currency,
            [
                Series(
                    head, [year.quantile(level) for year in years], range(1, len(years) + 1),
                    "line and points" if level == 0.5 else "dashed" if len(years) > 1 else "points",
                )
                for head, level in zip(_HEADS[1:], _LEVELS.values(), strict=True)
            ],
            y_format="money",
        ),
    ]  # fmt: skip
