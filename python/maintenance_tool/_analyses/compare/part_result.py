"""One part's comparison as a result: figures, tables and JSON."""

from __future__ import annotations

import math
from typing import Any

from maintenance_tool._analyses.compare import charts, sentences
from maintenance_tool._analyses.compare.part import LABELS, Part
from maintenance_tool._analyses.result import Figure, Format, Result, Table
from maintenance_tool._models.replacement.strategies import STRATEGIES


def part_result(part: Part) -> Result:
    """The answer for one part."""
    currency = part.inputs["currency"]
    figures = [
        *(
            Figure(f"{label}, {currency} a year", cost, "money")
            for label, cost in zip(LABELS, part.yearly, strict=True)
        ),
        Figure("Best replacement age, hours", _age(part)),
        Figure(f"Winner's margin, {currency} a year", part.margin * part.year, "money"),
    ]
    if part.doubt:
        figures.append(Figure("Chance that it is best", min(part.doubt[0][part.winner], 0.999), "percent"))
    return Result(
        sentences.headline(part),
        figures,
        sentences.notes(part),
        charts.part_charts(part),
        [_strategies(part), _break_evens(part)],
        sentences.assumptions(part),
        sentences.warnings(part),
        _data(part),
    )


def _age(part: Part) -> float | str:
    return "never" if math.isinf(part.age) else part.age


def _failures_a_year(part: Part) -> list[float]:
    return [float(one.failed / one.length) * part.year for one in part.cycles()]


def _strategies(part: Part) -> Table:
    columns: list[tuple[str, Format]] = [
        ("Strategy", "text"), ("Replace at (hours)", "number"), *((label, "money") for label in charts.COST_LABELS),
        ("Total a year", "money"), ("Per operating hour", "number"), ("Failures a year", "number"),
    ]  # fmt: skip
    ages = (None, _age(part), part.intervention_age)
    values: list[Any] = [LABELS, ages, *part.breakdown.T, part.yearly, part.found.rates, _failures_a_year(part)]
    if part.doubt:
        columns.append(("Chance of being best", "percent"))
        values.append(part.doubt[0])
    note = f"Costs are in {part.inputs['currency']} a year. Under monitoring the age is a mean: each part has its own."
    return Table("Strategies compared", columns, list(zip(*values, strict=True)), note, [part.winner])


def _break_even_values(part: Part) -> dict[str, float]:
    """By the name of the setting."""
    even = part.break_evens
    return {
        "monitoring_programme_cost": even.monitoring_programme,
        "intervention_cost": even.intervention_cost,
        "discrimination_level": even.discrimination_level,
        "missed_warnings": even.missed_warnings,
        "age_programme_cost": even.age_programme,
    }


def _break_evens(part: Part) -> Table:
    rows = []
    for name, value in _break_even_values(part).items():
        setting = part.inputs.fields[name]
        format: Format = "number" if setting.kind == "share" else "money"
        label, scale = (f"{setting.label} (%)", 100) if setting.kind == "share" else (setting.heading, 1)
        limit = "none" if math.isnan(value) else value * scale
        strategy = LABELS[1 if name == "age_programme_cost" else 2]
        rows.append((label, strategy, Figure("", part.inputs[name] * scale, format), Figure("", limit, format)))
    return Table(
        "Break-even values",
        (("Input", "text"), ("Strategy", "text"), ("As entered", "number"), ("Cheapest up to", "number")),
        rows,
        'Each input is changed alone. "None" means that the strategy loses even with this input at zero.',
    )


def _data(part: Part) -> dict[str, Any]:
    def by_strategy(values: Any) -> dict[str, Any]:
        return dict(zip(STRATEGIES, values, strict=True))

    found = part.winner_map
    return {
        "component": part.inputs["component"],
        "currency": part.inputs["currency"],
        "winner": STRATEGIES[part.winner],
        "runner_up": STRATEGIES[part.runner_up],
        "margin": part.margin,
        "margin_share": part.margin_share,
        "cost_rates": by_strategy(part.found.rates),
        "costs_per_year": by_strategy(part.yearly),
        "failures_per_year": by_strategy(_failures_a_year(part)),
        "best_age": part.age,
        "intervention_age": part.intervention_age,
        "mean_life": part.life.mean_life,
        "break_even": _break_even_values(part),
        "chance_best": part.doubt and by_strategy(part.doubt[0]),
        "curve": [{"age": age, "cost_rate": rate} for age, rate in zip(*charts.cost_curve(part), strict=True)],
        "map": {
            "shapes": found.shapes,
            "cost_ratios": found.ratios,
            "winners": [[STRATEGIES[at] for at in row] for row in found.winners],
        },
    }
