"""A two-way table: the quote solved again for each pair of values of any two inputs."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from maintenance_tool import _limits
from maintenance_tool._analyses.lifetime_inputs import DATA_SHEET_COLUMNS, LIFE_COLUMNS
from maintenance_tool._analyses.quote import words
from maintenance_tool._analyses.quote.inputs import COMPONENTS, COST_SETTINGS
from maintenance_tool._analyses.quote.option_inputs import MODEL_SETTINGS
from maintenance_tool._analyses.quote.prices import PriceKind
from maintenance_tool._analyses.quote.reading import Reading, read_study
from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._analyses.quote.what_if_labels import LABELS
from maintenance_tool._analyses.quote.words import Topic
from maintenance_tool._analyses.result import Format, Table
from maintenance_tool._errors import InputError, Place, faults_of
from maintenance_tool._inputs.checked import Inputs, check, no_progress
from maintenance_tool._inputs.columns import did_you_mean
from maintenance_tool._inputs.fields import NUMERIC, Field, key, same_name
from maintenance_tool._inputs.findings import Findings
from maintenance_tool._inputs.raw import RawInputs
from maintenance_tool._messages import Message, public, sentences
from maintenance_tool._quote.sensitivity import LIFE, changed
from maintenance_tool._quote.solution import NoPlanMeetsError, Solution, solve_by
from maintenance_tool._quote.study import Study

_MOST_VALUES = {"what_if_rows": 20, "what_if_columns": 8}
_MOST_COMPONENT_CELLS = 500_000
_MOST_SLOW_CELLS = 25  # where they are simulated or optimised
_VISITS = Field(
    "inspections", "Inspections a year", "number", "", minimum=0, maximum=_limits.VISITS_PER_YEAR,
    aliases=("inspections_per_year", "visits"),
)  # fmt: skip
_LIFE = Field("life", "Life", "share", "", minimum=0.05, maximum=20)
_SETTINGS = (_VISITS, *(each for each in (*COST_SETTINGS, *MODEL_SETTINGS) if each.kind in NUMERIC))
_NO_EFFECT = ("life_low", "life_high", "crt_low", "crt_high", "lead_time_weeks")
_COLUMNS = (_LIFE, *(each for each in COMPONENTS.columns if each.kind in NUMERIC and each.name not in _NO_EFFECT))


@dataclass(frozen=True)
class Axis:
    """One input and the values to try."""

    setting: str  # where the user asked for it
    field: Field
    rows: list[int] | None  # of the components table; None for a setting
    component: str | None
    values: list[float]
    name: str  # of the input, for the reader

    @property
    def label(self) -> str:
        """The input, with its component."""
        return (
            public("risk.of", "{what}: {figure}", what=self.component, figure=self.name)
            if self.component
            else self.name
        )

    @property
    def data(self) -> dict[str, Any]:
        """The axis in the JSON."""
        return {"input": self.field.name, "component": self.component, "values": self.values}

    def shown(self, value: float) -> str:
        """A value as a heading."""
        return (
            words.percent(value)
            if self.field.kind == "share"
            else public("tornado.amount", "{value:,.10g}", value=value)
        )


def read_axes(inputs: Inputs, kinds: Sequence[PriceKind]) -> list[Axis]:
    """The rows, the columns, both or neither. Faults are recorded."""
    axes = [axis for name in _MOST_VALUES if inputs[name] and (axis := _read_axis(inputs, name, kinds))]
    if len(axes) == 2:
        one, other = axes
        overlap = one.rows is other.rows or bool(set(one.rows or ()) & set(other.rows or ()))
        if overlap and other.field.name in (one.field.name, *one.field.replaces):
            inputs.fault(other.setting, "the rows vary the same input. Choose another for the columns.")
    return axes


def _read_axis(inputs: Inputs, setting: str, kinds: Sequence[PriceKind]) -> Axis | None:
    table = inputs.tables["components"]
    named, equals, listed = inputs[setting].rpartition("=")
    component, _, name = (part.strip() for part in named.rpartition(":"))
    rows = [
        row for row, each in enumerate(table["component"]) if not component or same_name(each) == same_name(component)
    ]
    settings = (
        *_SETTINGS,
        *(inputs.fields[each] for each in (*(kind.name for kind in kinds), "warranty_years") if each in inputs.fields),
    )
    fields = _COLUMNS if component else (*settings, *_COLUMNS)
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
    elif field.name in (each.name for each in (*LIFE_COLUMNS, *DATA_SHEET_COLUMNS)) and not (
        rows := [row for row in rows if table[field.name][row] >= 0]
    ):
        problem = (
            f'no {field.label} is typed in the Components table for this. Vary "life", such as "life = 80%; 120%".'
        )
    if problem or field is None:
        inputs.fault(setting, problem)
        return None
    values = _values(inputs, setting, field, listed)
    is_setting = not component and field in settings
    label = ({kind.name: kind.label for kind in kinds} | LABELS).get(field.name, field.heading)
    part = table["component"][rows[0]] if component else None
    return Axis(setting, field, None if is_setting else rows, part, values, label)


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
        value = parsed[field.name]
        values.append(int(value) if field is _VISITS and value is not None and value == int(value) else value)
    return values


def _varied(inputs: Inputs, reading: Reading, choices: list[tuple[Axis, float]]) -> Study:
    """The study read again with these values, so that they meet every rule and build-up that typed ones do."""
    findings = Findings()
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
    changed_inputs = Inputs(inputs.fields, replace(inputs.raw, settings=raw), findings, settings, tables, no_progress)
    varied = read_study(changed_inputs, reading.price_kinds, reading.findings)
    factors = stretch[np.searchsorted(table.rows, varied.sheet_rows)]
    return replace(varied.study, parts=changed(varied.study.parts, LIFE, factors))


def _cell(
    inputs: Inputs, reading: Reading, solution: Solution, choices: list[tuple[Axis, float]]
) -> tuple[float, float, float | None]:
    """The proposal's TRMC and failures, and the best frequency. All are blank where no plan meets a proposed target."""
    try:
        solved = solve_by(_varied(inputs, reading, choices), solution)
    except NoPlanMeetsError:
        return np.nan, np.nan, None
    except InputError as error:
        values = " and ".join(f"{axis.label} {axis.shown(value)}" for axis, value in choices)
        inputs.fault(choices[0][0].setting, f"with {values}: {faults_of(error)[0]}")
        raise
    return solved.proposed.trmc, solved.proposed.failures, solved.best_visits


def what_if_section(inputs: Inputs, reading: Reading, solution: Solution, axes: list[Axis]) -> Section:
    """One table each for the proposal's cost, its failures, and the best frequency."""
    if not axes:
        return Section({"what_if": None})
    study, down, across = solution.study, axes[0], axes[1] if len(axes) > 1 else None
    others = [[(across, value)] for value in across.values] if across else [[]]
    count = len(down.values) * len(others)
    simulates = solution.costing.simulated.any() or any(axis.field.name == "opportunistic_detection" for axis in axes)
    slow = simulates or study.proposed == "optimised"
    most = _MOST_COMPONENT_CELLS // len(study.parts) // (1 if solution.method == "formula" else 100)
    if count > (most := min(max(most, 4), _MOST_SLOW_CELLS if slow else count)):
        inputs.fault(down.setting, f"{count} cells are over the limit of {most} for this machine. Give fewer values.")
        inputs.stop_if_faulty()
    cells = []
    for value in down.values:
        for other in others:
            cells.append(_cell(inputs, reading, solution, [(down, value), *other]))
            inputs.progress("Filling the what-if table", len(cells), count)
    trmc, failures, best = (
        [list(each[start : start + len(others)]) for start in range(0, count, len(others))]
        for each in zip(*cells, strict=True)
    )
    columns_note = public("what_if.across", "Across: {input}.", input=across.label) if across else None

    def table(id: str, what: Message, format: Format, grid: list[list[Any]], *notes: str | None) -> Table:
        heads = [across.shown(value) for value in across.values] if across else [what]
        columns: list[tuple[str, Format]] = [(down.label, "text"), *((head, format) for head in heads)]
        rows = [(down.shown(value), *row) for value, row in zip(down.values, grid, strict=True)]
        title = public("what_if.title", "What if: {what}", what=what)
        return Table(id, title, columns, rows, sentences(columns_note, *notes), topic=Topic.WHAT_IF)

    chosen = study.proposed in ("best", "flexible", "target", "optimised") and all(
        each.field is not _VISITS for each in axes
    )
    notes = (
        public("what_if.chosen", "The plan is chosen anew in each cell.") if chosen else None,
        public("what_if.simulated", "Simulated.") if simulates else None,
        public("what_if.blank", "A blank: no plan meets the target.")
        if any(cell[2] is None for cell in cells)
        else None,
    )
    data = {
        "rows": down.data,
        "columns": across and across.data,
        "trmc": trmc,
        "failures": failures,
        "best_inspections": best,
    }
    tables = [
        table("what_if_trmc", words.TRMC, "money", trmc, *notes),
        table("what_if_failures", public("what_if.failures", "failures"), "decimal", failures),
        table("what_if_best", public("what_if.best", "best frequency"), "number", best),
    ]
    return Section({"what_if": data}, tables, warnings=list(_warnings(solution, axes, trmc, best)))


def _warnings(solution: Solution, axes: list[Axis], trmc: list[list[Any]], best: list[list[Any]]) -> Iterator[Message]:
    for at, axis in enumerate(axes):
        if len(axis.values) > 1 and not np.ptp(np.array(trmc), axis=at).any():
            template = "In the what-if table, {input} changes nothing. Check that the quote uses it."
            yield Message("what_if.idle", template, input=axis.label)
    if (highest := solution.study.most_visits) != solution.best_visits and any(highest in row for row in best):
        yield Message(
            "what_if.at_most",
            "In the what-if table, {visits} inspections a year is the most that was tried. More may be cheaper there: "
            "raise Most inspections (max_inspections).",
            visits=highest,
        )
