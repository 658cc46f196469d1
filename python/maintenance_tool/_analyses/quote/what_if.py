"""A two-way table: the quote solved again for each pair of values of any two inputs."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from maintenance_tool import _limits
from maintenance_tool._analyses.lifetime_inputs import LIFE_COLUMNS
from maintenance_tool._analyses.quote.case import Case, read_case
from maintenance_tool._analyses.quote.inputs import COMPONENTS, COST_SETTINGS
from maintenance_tool._analyses.quote.option_inputs import MODEL_COLUMNS, MODEL_SETTINGS
from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._analyses.quote.solution import Solution, solve
from maintenance_tool._analyses.result import Format, Table
from maintenance_tool._errors import InputError, NoAnswerError, Place, faults_of
from maintenance_tool._inputs.checked import Inputs, check, no_progress
from maintenance_tool._inputs.columns import did_you_mean
from maintenance_tool._inputs.fields import NUMERIC, Field, key, same_name
from maintenance_tool._inputs.findings import Findings
from maintenance_tool._inputs.raw import RawInputs
from maintenance_tool._models.inspection.sensitivity import changed

_MOST_VALUES = {"what_if_rows": 20, "what_if_columns": 8}
_MOST_COMPONENT_CELLS = 500_000
_MOST_SIMULATED_CELLS = 25
_VISITS = Field(
    "inspections", "Inspections a year", "integer", "", minimum=0, maximum=_limits.VISITS_PER_YEAR,
    aliases=("inspections_per_year", "visits"),
)  # fmt: skip
_LIFE = Field("life", "Life", "share", "", minimum=0.05, maximum=20)
_SETTINGS = (_VISITS, *(each for each in (*COST_SETTINGS, *MODEL_SETTINGS) if each.kind in NUMERIC))
_NO_EFFECT = ("life_low", "life_high", "crt_low", "crt_high", "lead_time_weeks")
_COLUMNS = (_LIFE, *(each for each in COMPONENTS.columns if each.kind in NUMERIC and each.name not in _NO_EFFECT))
# What changes the renewal counts. For any other input, the quote's own are used again.
_WEAR = {each.name for each in (_LIFE, *LIFE_COLUMNS, *MODEL_COLUMNS)} | {
    "hours_per_year", "horizon_hours", "horizon_years", "start_age_hours",
}  # fmt: skip


@dataclass(frozen=True)
class Axis:
    """One input and the values to try."""

    setting: str  # where the user asked for it
    field: Field
    rows: list[int] | None  # of the components table; None for a setting
    component: str | None
    values: list[float]

    @property
    def label(self) -> str:
        """The input, with its component."""
        return f"{self.component}: {self.field.heading}" if self.component else self.field.heading

    @property
    def data(self) -> dict[str, Any]:
        """The axis in the JSON."""
        return {"input": self.field.name, "component": self.component, "values": self.values}

    def shown(self, value: float) -> str:
        """A value as a heading."""
        return f"{value * 100:.6g}%" if self.field.kind == "share" else f"{value:,.10g}"


def read_axes(inputs: Inputs) -> list[Axis]:
    """The rows, the columns, both or neither. Faults are recorded."""
    axes = [axis for name in _MOST_VALUES if inputs[name] and (axis := _read_axis(inputs, name))]
    if len(axes) == 2:
        one, other = axes
        overlap = one.rows is other.rows or bool(set(one.rows or ()) & set(other.rows or ()))
        if overlap and other.field.name in (one.field.name, *one.field.replaces):
            inputs.fault(other.setting, "the rows vary the same input. Choose another for the columns.")
    return axes


def _read_axis(inputs: Inputs, setting: str) -> Axis | None:
    table = inputs.tables["components"]
    named, equals, listed = inputs[setting].rpartition("=")
    component, _, name = (part.strip() for part in named.rpartition(":"))
    rows = [
        row for row, each in enumerate(table["component"]) if not component or same_name(each) == same_name(component)
    ]
    fields = _COLUMNS if component else (*_SETTINGS, *_COLUMNS)
    field = next((each for each in fields if key(name) in each.keys), None)
    problem = ""
    if not equals or not listed.strip():
        problem = 'no values are given. Write an input and its values, such as "downtime_cost = 500; 1000; 2000".'
    elif field is None:
        hint = did_you_mean(name, (each.name for each in fields))
        problem = (
            f'"{name}" is not a number that the cost depends on.{hint} Name a setting, a column, life or inspections.'
        )
    elif component and not rows:
        problem = f'there is no component "{component}".{did_you_mean(component, table["component"][:500])}'
    elif field in LIFE_COLUMNS and not (rows := [row for row in rows if table[field.name][row] >= 0]):
        problem = (
            f'no {field.label} is typed in the Components table for this. Vary "life", such as "life = 80%; 120%".'
        )
    if problem or field is None:
        inputs.fault(setting, problem)
        return None
    values = _values(inputs, setting, field, listed)
    is_setting = not component and field in _SETTINGS
    return Axis(
        setting, field, None if is_setting else rows, table["component"][rows[0]] if component else None, values
    )


def _values(inputs: Inputs, setting: str, field: Field, listed: str) -> list[float]:
    """Semicolons part the values. Without any, commas do, which leaves no room for a comma inside a number."""
    texts = [each.strip() for each in listed.split(";" if ";" in listed else ",") if each.strip()]
    if ";" not in listed and any(re.match(r"0\d", each) for each in texts) or re.search(r"\d,\d.*, |, .*\d,\d", listed):
        inputs.fault(setting, 'the commas can be read two ways. Part the values with semicolons: "500; 1,000".')
        return []
    if len(texts) > _MOST_VALUES[setting]:
        inputs.fault(setting, f"there are {len(texts)} values, over the limit of {_MOST_VALUES[setting]}. Give fewer.")
        return []
    values = []
    for each in texts:
        mark = {"decimal_mark": (inputs["decimal_mark"], Place())}
        parsed = check([field], (), RawInputs({field.name: (each, Place()), **mark}))
        try:
            parsed.stop_if_faulty()
        except InputError as error:
            inputs.fault(setting, faults_of(error)[0].message)
        values.append(parsed[field.name])
    return values


def _varied(case: Case, choices: list[tuple[Axis, float]]) -> Case:
    """The case read again with these values, so that they meet every rule and build-up that typed ones do."""
    inputs, findings = case.inputs, Findings()
    settings, raw = dict(inputs.settings), dict(inputs.raw.settings)
    table = replace(inputs.tables["components"], findings=findings, columns=dict(inputs.tables["components"].columns))
    stretch = np.ones(len(table))
    for axis, value in choices:
        name = axis.field.name
        if axis.field is _LIFE:
            stretch[axis.rows] = value
        elif axis.field is _VISITS:
            settings["proposed_plan"] = str(value)
        elif axis.rows is None:
            settings |= {name: value, **dict.fromkeys(axis.field.replaces)}
            raw = {each: cell for each, cell in raw.items() if each not in axis.field.replaces}
            raw[name] = (value, Place())
        else:
            table.columns[name] = column = table[name].copy()
            column[axis.rows] = value
    settings["contract_years"] = None  # it may outlast a shorter horizon, and does not bear on the cost
    tables = {**inputs.tables, "components": table}
    varied = read_case(
        Inputs(inputs.fields, replace(inputs.raw, settings=raw), findings, settings, tables, no_progress)
    )
    return replace(varied, machine=changed(varied.machine, "life", stretch))


def _cell(solution: Solution, choices: list[tuple[Axis, float]]) -> tuple[float, float, int | None]:
    """The proposal's TRMC and failures, and the best frequency. All are blank where no plan meets a proposed target."""
    same_wear = not any(axis.field.name in _WEAR for axis, _ in choices)
    try:
        case = _varied(solution.case, choices)
        solved = solve(case, solution.outlook.per_position if same_wear else None)
    except InputError as error:
        if type(error) is NoAnswerError and solution.case.proposed == "target":
            return np.nan, np.nan, None
        values = " and ".join(f"{axis.label} {axis.shown(value)}" for axis, value in choices)
        solution.case.inputs.fault(choices[0][0].setting, f"with {values}: {faults_of(error)[0]}")
        raise
    return solved.proposed.trmc, solved.proposed.failures, solved.best_visits


def what_if_section(solution: Solution, axes: list[Axis]) -> Section:
    """One table each for the proposal's cost, its failures, and the best frequency."""
    if not axes:
        return Section({"what_if": None})
    case, down, across = solution.case, axes[0], axes[1] if len(axes) > 1 else None
    others = [[(across, value)] for value in across.values] if across else [[]]
    count = len(down.values) * len(others)
    simulates = case.machine.simulated.any() or any(axis.field.name == "opportunistic_detection" for axis in axes)
    most = min(_MOST_COMPONENT_CELLS // len(case.names), _MOST_SIMULATED_CELLS if simulates else count)
    if count > most:
        case.inputs.fault(
            down.setting, f"{count} cells are over the limit of {most} for this machine. Give fewer values."
        )
        case.inputs.stop_if_faulty()
    cells = []
    for value in down.values:
        for other in others:
            cells.append(_cell(solution, [(down, value), *other]))
            case.inputs.progress("Filling the what-if table", len(cells), count)
    trmc, failures, best = (
        [list(each[start : start + len(others)]) for start in range(0, count, len(others))]
        for each in zip(*cells, strict=True)
    )

    grid = np.array(trmc)
    idle = [axis for at, axis in enumerate(axes) if len(axis.values) > 1 and not np.ptp(grid, axis=at).any()]
    warnings = [f"In the what-if table, {axis.label} changes nothing. Check that the quote uses it." for axis in idle]
    if (highest := len(solution.sweep) - 1) != solution.best_visits and any(highest in row for row in best):
        warnings.append(
            f"In the what-if table, {highest} inspections a year is the most that was tried. More may be cheaper "
            "there: raise Most inspections (max_inspections)."
        )

    def table(title: str, format: Format, grid: list[list[Any]], note: str = "") -> Table:
        heads = [across.shown(value) for value in across.values] if across else [title]
        columns: list[tuple[str, Format]] = [(down.label, "text"), *((head, format) for head in heads)]
        rows = [(down.shown(value), *row) for value, row in zip(down.values, grid, strict=True)]
        return Table(f"What if: {title}", columns, rows, " ".join(filter(None, (columns_note, note))))

    columns_note = f"Across: {across.label}." if across else ""
    chosen = case.proposed in ("best", "flexible", "target") and all(axis.field is not _VISITS for axis in axes)
    notes = ["The plan is chosen anew in each cell."] * chosen + ["Simulated."] * bool(simulates)
    notes += ["A blank: no plan meets the target."] * any(cell[2] is None for cell in cells)
    data = {"rows": down.data, "columns": across and across.data}
    return Section(
        {"what_if": {**data, "trmc": trmc, "failures": failures, "best_inspections": best}},
        [
            table("TRMC", "money", trmc, " ".join(notes)),
            table("failures", "decimal", failures),
            table("best frequency", "integer", best),
        ],
        warnings=warnings,
    )
