"""The risk of the proposed plan: running the simulation, and saying what it found."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from maintenance_tool import _limits
from maintenance_tool._analyses.formats import shown_column, to_digits
from maintenance_tool._analyses.quote import words
from maintenance_tool._analyses.quote.option_inputs import FEWEST_RUNS
from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._analyses.quote.words import Columns, Topic, money
from maintenance_tool._analyses.result import Chart, Figure, Format, Series, Table
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._messages import Message, public, sentences
from maintenance_tool._models.inspection.simulation import TooManyEventsError
from maintenance_tool._models.inspection.spread import Spread
from maintenance_tool._quote.offering import Offering
from maintenance_tool._quote.risk import Risk, assess, room_for_runs
from maintenance_tool._quote.solution import Solution
from maintenance_tool._quote.study import RUNS, Study

_LEVELS = {"p10": 0.1, "p50": 0.5, "p90": 0.9}
_HEADS = (
    public("risk.mean", "Mean"), public("risk.low", "Low (P10)"), public("risk.middle", "Middle (P50)"),
    public("risk.high", "High (P90)"),
)  # fmt: skip
_BANDS = 14
_APART, _ERRORS = 0.02, 4.0  # the expected and the simulated cost disagree when they are further apart than both


def affordable_runs(inputs: Inputs, solution: Solution) -> int:
    """The runs to simulate; 0 if the risk figures are off. TooManyEventsError if the site is too large for them."""
    if not (runs := solution.study.runs):
        return 0
    room, each = room_for_runs(solution.costing, solution.proposed.plan)
    limit = f"the limit of {_limits.SIMULATED_EVENTS:,} simulated events"
    if runs > room and runs != RUNS:
        remedy = f"Enter at most {room:,}" if room >= FEWEST_RUNS else "Enter 0"
        inputs.fault("runs", f"{runs:,} runs of {each:,.0f} events each are over {limit}. {remedy}.")
        inputs.stop_if_faulty()
    if room < FEWEST_RUNS:
        raise TooManyEventsError(f"One run takes {each:,.0f} events, so even {FEWEST_RUNS} runs are over {limit}.")
    if runs > room:
        runs = room // 10 * 10
        template = "The risk figures rest on {runs:,} runs, not {usual:,}, to stay within {limit}."
        inputs.warn(Message("risk.fewer_runs", template, runs=runs, usual=RUNS, limit=limit))
    return runs


def _figures(spread: Spread) -> dict[str, float]:
    return {"mean": spread.mean, **{name: spread.quantile(level) for name, level in _LEVELS.items()}}


def _data(spread: Spread) -> dict[str, Any]:
    return {**_figures(spread), "sd": spread.sd, "standard_error": spread.standard_error}


def risk_section(offering: Offering) -> Section:
    """The spread of cost, failures and availability."""
    solution, risk, study = offering.solution, offering.risk, offering.solution.study
    if risk is None:
        unused = Message(
            "risk.doubt_unused", "Doubt about lives and CRTs shows only in the risk figures, and there are none."
        )
        return Section({"risk": None}, assumptions=[unused] if study.doubts else [])
    cost = alone = risk.cost[0]
    if study.doubts:
        alone = assess(solution.costing, solution.proposed.plan, offering.fewer_runs).cost[0]
    doubt_share = max(1 - (alone.sd / cost.sd) ** 2, 0.0) if cost.sd else 0.0
    low, high = (money(study, to_digits(cost.quantile(level), 4)) for level in (0.1, 0.9))
    note = sentences(
        public("risk.range",
            "There are 8 chances in 10 that maintenance and downtime will cost between {low} and {high}.", low=low,
            high=high),
        public("risk.doubt", "Doubt about the parts' lives causes {share:.0%} of that uncertainty.",
            share=doubt_share) if study.doubts else None,
    )  # fmt: skip
    data = {
        **_data(cost),
        "runs": cost.runs,
        "seed": study.seed,
        "failures": _data(risk.failures[0]),
        "availability": _data(risk.availability[0]),
        "chance_alone": _data(alone),
        "doubt_share": doubt_share,
        "site_spread": float(study.doubts.site_spread.mean()),
        "years": [
            {"year": year, **{name: _data(getattr(risk, name)[year]) for name in ("cost", "failures", "availability")}}
            for year in range(1, len(risk.cost))
        ],
    }
    tables, charts = _tables(study, risk, alone), _charts(study, risk)
    return Section({"risk": data}, tables, charts, [note], [_how(study, cost.runs)], _disagreement(solution, alone))


def _how(study: Study, runs: int) -> Message:
    doubts = study.doubts
    return sentences(
        public("risk.how", "The risk figures come from simulating the proposal {runs:,} times, part by part.",
            runs=runs),
        public("risk.own_doubt", "Each run draws its own lives and CRTs within the doubt given for each component.")
        if doubts.by_component
        else None,
        public(
            "risk.sites",
            "In each run the lives also move as they do from site to site, with a spread of {spread:.2f}.",
            spread=float(doubts.site_spread.mean()),
        ) if doubts.site_spread.any() else None,
        None if doubts else public(
            "risk.chance_alone",
            "They show chance alone: the lives and CRTs are taken as known, and doubt about them would add to it."
        ),
    )  # fmt: skip


def _disagreement(solution: Solution, simulated: Spread) -> list[str]:
    """A check of one method by another. Where the formula is known to be wrong, that has been said."""
    stated, check = solution.proposed.trmc, solution.check
    gap, error = simulated.mean - stated, math.hypot(simulated.standard_error, solution.proposed.standard_error or 0)
    known = solution.method == "formula" and check and not check.holds
    if known or abs(gap) <= max(_APART * stated, _ERRORS * error) or not simulated.sd:
        return []
    return [
        public(
            "risk.disagrees",
            "Simulated part by part, the proposal costs {simulated} on average, against the {stated} stated. The fee "
            "rests on the simulation.",
            simulated=money(solution.study, to_digits(simulated.mean, 4)), stated=money(solution.study, stated),
        )
    ]  # fmt: skip


def _tables(study: Study, risk: Risk, alone: Spread) -> list[Table]:
    known = not math.isnan(risk.availability[0].mean)

    def row(label: str, spread: Spread, format: Format) -> list[Any]:
        size = spread.standard_error
        error = (
            public("risk.error_share", "{share:.4%}", share=size)
            if format == "availability"
            else Figure("", to_digits(size, 2))
        )
        return [label, *(Figure("", value, format) for value in _figures(spread).values()), error]

    def columns(format: Format, what: str = "") -> Columns:
        return [
            (public("risk.of", "{what}: {figure}", what=what, figure=head) if what else head, format) for head in _HEADS
        ]

    rows = [row(words.in_currency(words.TRMC, study), risk.cost[0], "money")]
    if study.doubts:
        rows.append(row(public("risk.alone", "TRMC by chance alone"), alone, "money"))
    rows.append(row(words.FAILURES, risk.failures[0], "decimal"))
    by_year = [*columns("decimal", words.FAILURES)]
    if known:
        rows.append(row(words.AVAILABILITY, risk.availability[0], "availability"))
        by_year += columns("availability", words.AVAILABILITY)
    years = list(enumerate(words.year_labels(study.timeline)))[1:]
    note = public(
        "risk.note",
        "Simulated. There is 1 chance in 10 of a figure below the low one, and 1 in 10 of one above the high. The "
        "standard error is that of the mean.",
    )
    return [
        Table(
            "risk", public("risk.title", "Risk of the proposal"),
            [(public("risk.over", "Over the horizon"), "text"), *columns("number"),
                (public("risk.error", "Standard error"), "number")],
            rows, note, topic=Topic.RISK,
        ),
        Table(
            "cost_by_year", public("risk.cost_by_year", "Risk by year: cost"),
            [(words.YEAR, "text"), *columns("money")],
            [(label, *_figures(risk.cost[year]).values()) for year, label in years],
            public("risk.paid", "Maintenance and downtime, in {currency} as paid in each year.",
                currency=study.heading.currency),
            terminal=False, topic=Topic.RISK,
        ),
        Table(
            "failures_by_year", public("risk.failures_by_year", "Risk by year: failures"),
            [(words.YEAR, "text"), *by_year],
            [
                (label, *_figures(risk.failures[year]).values(),
                    *_figures(risk.availability[year]).values())[: 1 + len(by_year)]
                for year, label in years
            ],
            terminal=False, topic=Topic.RISK,
        ),
    ]  # fmt: skip


def _histogram(study: Study, total: Spread) -> Chart:
    """Bands of a round width, which hold all but the rarest outcomes."""
    least, most = total.quantile(0.002), total.quantile(0.998)
    needed = max(most - least, most / 1000, 1e-6) / _BANDS
    power = 10.0 ** math.floor(math.log10(needed))
    width = next(step * power for step in (1, 2, 2.5, 5, 10) if step * power >= needed)
    middles = width * np.arange(round(least / width), round(most / width) + 1)
    edges = np.append(middles - width / 2, middles[-1] + width / 2)
    below = 1 - np.array([total.chance_above(edge) for edge in edges])
    likely = np.diff(below.clip(0.1, 0.9))
    series = [
        Series(public("risk.likely", "The middle 8 chances in 10"), likely),
        Series(public("risk.unlikely", "The others"), np.diff(below) - likely, colour=7),
    ]
    return Chart(
        "risk", public("risk.histogram", "What the whole horizon may cost"), "stacked columns",
        words.in_currency(public("word.maintenance_cost", "Maintenance cost (TRMC)"), study),
        public("risk.chance", "Chance"),
        series, [public("list.one", "{item}", item=each) for each in shown_column(middles, "money")], "percent",
        topic=Topic.RISK,
    )  # fmt: skip


def _charts(study: Study, risk: Risk) -> list[Chart]:
    years = risk.cost[1:]
    series = [
        Series(
            head, [year.quantile(level) for year in years], range(1, len(years) + 1),
            "line and points" if level == 0.5 else "dashed" if len(years) > 1 else "points", colour,
        )
        for head, level, colour in zip(_HEADS[1:], _LEVELS.values(), (5, 0, 4), strict=True)
    ]  # fmt: skip
    title = public("risk.by_year", "Maintenance cost by year: 8 chances in 10 lie between the dashed lines")
    by_year = Chart(
        "risk_by_year", title, "xy", words.YEAR, study.heading.currency, series, y_format="money", topic=Topic.RISK
    )
    return [_histogram(study, risk.cost[0]), by_year]
