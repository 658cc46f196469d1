"""What would change the answer: the tornado chart, and where the best frequency changes."""

from __future__ import annotations

from typing import Any

import numpy as np

from maintenance_tool._analyses.formats import text
from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._analyses.quote.solution import Solution
from maintenance_tool._analyses.result import Chart, Series, Table
from maintenance_tool._models.inspection.sensitivity import COSTS, MOST_SEARCHED, Sensitivity, Swing, Switch

_MOST_COMPONENTS = 4
_LABELS = {"unit_price": "Part prices", "crt_months": "CRT", "life": "Life"}


def tornado_section(solution: Solution) -> Section:
    """The costs, all lives and CRTs together, and those of the costliest components."""
    case, plan = solution.case, solution.proposed
    if not (share := case.inputs["sensitivity_range"]):
        return Section({"sensitivity": None})
    study = Sensitivity(solution.outlook, len(solution.sweep) - 1, plan.visits, share)
    costs = solution.outlook.by_component(plan.visits)[2] @ case.timeline.weights
    parts = [None] * (costs.size > 1) + np.argsort(-costs, kind="stable")[:_MOST_COMPONENTS].tolist()
    swings = [study.of_cost(name) for name in COSTS]
    for done, part in enumerate(parts, 1):
        swings += [study.of_parts(name, part) for name in ("life", "crt_months")]
        case.inputs.progress("Trying other lives and CRTs", done, len(parts))
    swings.sort(key=lambda swing: -round(np.ptp([0, *swing.changes]) / (plan.trmc or 1), 12))

    labels = [_label(solution, swing) for swing in swings]
    lower, higher = (f"{share * 100:.3g}% {word}" for word in ("lower", "higher"))
    note = "Each input is changed by itself, and the proposal is kept. The best frequency, now "
    note += f"{solution.best_visits} a year, is followed from a quarter of each input to four times it."
    if any(swing.switches is None for swing in swings):
        note += f" It is not followed for simulated components, nor for more than {MOST_SEARCHED} components at once."
    table = Table(
        "What would change the answer",
        (
            ("Input", "text"), (f"TRMC if {lower}", "money"), (f"TRMC if {higher}", "money"),
            ("Best frequency if lower", "text"), ("Best frequency if higher", "text"),
        ),
        [
            (label, *(plan.trmc + swing.changes), *(_switch_words(solution, swing, side) for side in (0, 1)))
            for label, swing in zip(labels, swings, strict=True)
        ],
        note,
    )  # fmt: skip
    chart = Chart(
        "tornado", "What moves the cost of the proposal", "stacked bars", "Input",
        f"Change in TRMC, {case.inputs['currency']}",
        [Series(f"Input {name}", [each.changes[at] for each in swings]) for at, name in enumerate((lower, higher))],
        labels, "money",
    )  # fmt: skip
    return Section({"sensitivity": [_data(solution, swing) for swing in swings]}, [table], [chart])


def _label(solution: Solution, swing: Swing) -> str:
    label = _LABELS.get(swing.name) or solution.case.inputs.fields[swing.name].label
    if swing.name in COSTS:
        return label
    return f"{label} of {'all parts' if swing.component is None else solution.case.names[swing.component]}"


def _value(solution: Solution, swing: Swing) -> float | None:
    """The input as it stands, where it is one number: a cost that all components share, a CRT, or a mean life."""
    machine = solution.case.machine
    if swing.name != "life":
        values = np.atleast_1d(getattr(machine, swing.name))
        values = values if swing.component is None else values[[swing.component]]
        return float(values[0]) if values.min() == values.max() else None
    mean = None if swing.component is None else getattr(machine.lives[swing.component], "mean_life", None)
    return None if mean is None else float(mean)


def _switch_words(solution: Solution, swing: Swing, side: int) -> str:
    if swing.switches is None:
        return "not followed"
    if (switch := swing.switches[side]) is None:
        return "no change"
    words = f"{switch.visits} a year {('below', 'above')[side]}"
    if (value := _value(solution, swing)) is None:
        return f"{words} {switch.factor:.0%} of it"
    unit = {"life": " h mean", "crt_months": " months"}.get(swing.name, "")
    return f"{words} {text(float(f'{value * switch.factor:.3g}'), 'text')}{unit}"


def _data(solution: Solution, swing: Swing) -> dict[str, Any]:
    value = _value(solution, swing)

    def switch(found: Switch | None) -> dict[str, Any] | None:
        if found is None:
            return None
        at = None if value is None else value * found.factor
        return {"factor": found.factor, "value": at, "inspections_per_year": found.visits}

    below, above = swing.switches or (None, None)
    return {
        "input": swing.name,
        "component": None if swing.component is None else solution.case.names[swing.component],
        "value": value,
        **dict(zip(("trmc_if_lower", "trmc_if_higher"), solution.proposed.trmc + swing.changes, strict=True)),
        "searched": swing.switches is not None,
        "switch_below": switch(below),
        "switch_above": switch(above),
    }
