"""One part's comparison as a result: figures, tables and JSON."""

from __future__ import annotations

import math
from itertools import zip_longest
from typing import Any

from maintenance_tool._analyses.compare import charts, findings, sentences
from maintenance_tool._analyses.compare.part import LABELS, Part
from maintenance_tool._analyses.result import Figure, Format, Result, Table
from maintenance_tool._models.replacement.strategies import STRATEGIES


def part_result(part: Part) -> Result:
    """The answer for one part."""
    currency = part.inputs["currency"]
    figures = [
        *(
            Figure(f"{label}, {currency} {part.per}", cost, "money")
            for label, cost in zip(part.labels, part.costs, strict=True)
        ),
        Figure("Best replacement age, hours", _age(part)),
    ]
    if part.runner_up is not None:
        figures.append(Figure(f"Winner's margin, {currency} {part.per}", part.margin * part.period, "money"))
    if part.doubt:
        figures.append(Figure("Chance that it is best", min(part.doubt[0][part.winner], 0.999), "percent"))
    return Result(
        sentences.headline(part),
        figures,
        sentences.notes(part),
        charts.part_charts(part),
        [table for table in (_strategies(part), _break_evens(part)) if table.rows],
        sentences.assumptions(part),
        sentences.warnings(part),
        _data(part),
        findings=list(findings.of_part(part)),
        no_findings=findings.NO_FINDINGS,
    )


def _age(part: Part) -> float | str:
    return "never" if math.isinf(part.age) else part.age


def _rates(part: Part) -> list[float]:
    return part.found.rates[: len(part.labels)].tolist()


def _failures(part: Part) -> list[float]:
    return [float(one.failed / one.length) * part.period for one in part.cycles()]


def _strategies(part: Part) -> Table:
    columns: list[tuple[str, Format]] = [
        ("Strategy", "text"), ("Replace at (hours)", "number"), *((label, "money") for label in charts.COST_LABELS),
        (f"Total {part.per}", "money"), ("Per operating hour", "number"), (f"Failures {part.per}", "number"),
    ]  # fmt: skip
    ages = (None, _age(part), part.intervention_age)[: len(part.labels)]
    values: list[Any] = [part.labels, ages, *part.breakdown.T, part.costs, _rates(part), _failures(part)]
    if part.doubt:
        columns.append(("Chance of being best", "percent"))
        values.append(part.doubt[0])
    note = f"Costs are in {part.inputs['currency']} {part.per}."
    note += " Under monitoring the age is a mean: each part has its own." * part.monitored
    return Table("strategies", "Strategies compared", columns, list(zip(*values, strict=True)), note, [part.winner])


def _break_even_values(part: Part) -> dict[str, float]:
    """By the name of the setting."""
    even = part.break_evens
    return {
        "monitoring_programme_cost": even.monitoring_programme if part.has_year else math.nan,
        "intervention_cost": even.intervention_cost,
        "discrimination_level": even.discrimination_level,
        "missed_warnings": even.missed_warnings,
        "age_programme_cost": even.age_programme if part.has_year else math.nan,
    }


def _break_evens(part: Part) -> Table:
    rows = []
    for name, value in _break_even_values(part).items():
        setting = part.inputs.fields[name]
        if not part.monitored and name != "age_programme_cost" or not part.has_year and setting.unit == "a year":
            continue
        format: Format = "number" if setting.kind == "share" else "money"
        label, scale = (f"{setting.label} (%)", 100) if setting.kind == "share" else (setting.heading, 1)
        limit = "none" if math.isnan(value) else value * scale
        strategy = LABELS[1 if name == "age_programme_cost" else 2]
        rows.append((label, strategy, Figure("", part.inputs[name] * scale, format), Figure("", limit, format)))
    return Table(
        "break_even",
        "Break-even values",
        (("Input", "text"), ("Strategy", "text"), ("As entered", "number"), ("Cheapest up to", "number")),
        rows,
        'Each input is changed alone. "None" means that the strategy loses even with this input at zero.',
    )


def _data(part: Part) -> dict[str, Any]:
    def by_strategy(values: Any) -> dict[str, Any]:
        return dict(zip_longest(STRATEGIES, values))

    found = part.winner_map
    return {
        "component": part.inputs["component"],
        "currency": part.inputs["currency"],
        "winner": STRATEGIES[part.winner],
        "runner_up": None if part.runner_up is None else STRATEGIES[part.runner_up],
        "margin": part.margin,
        "margin_share": part.margin_share,
        "cost_rates": by_strategy(_rates(part)),
        "costs_per_year": by_strategy(part.costs if part.has_year else ()),
        "failures_per_year": by_strategy(_failures(part) if part.has_year else ()),
        "best_age": part.age,
        "intervention_age": part.intervention_age if part.monitored else None,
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
