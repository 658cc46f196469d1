"""A worksheet function is declared once. Its checks, VBA wrapper, help and example come from that declaration."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from maintenance_tool._analyses.analysis import Analysis, checked_inputs, override
from maintenance_tool._errors import InputError, NoAnswerError, Place
from maintenance_tool._inputs.checked import Inputs, check
from maintenance_tool._inputs.columns import clean_text, column_for
from maintenance_tool._inputs.fields import Field, key
from maintenance_tool._inputs.findings import Findings
from maintenance_tool._inputs.raw import Grid, RawInputs, from_excel, is_blank

Cells = list[list[Any]]


@dataclass(frozen=True)
class Range:
    """An argument that is a block of cells. The function gets its rows, or None if it was left out."""

    name: str
    help: str
    required: bool = True


class Gives(NamedTuple):
    """What a function's example returns. Its docstring says so, and the tests run that."""

    value: float | str
    places: int = 0  # to which a number is rounded
    at: tuple[int, int] | None = None  # the row and column of the value, if a table is returned


@dataclass(frozen=True)
class WorksheetFunction:
    """A function for cells. A `Field` argument arrives checked; given a range, the function runs on each cell."""

    name: str
    help: str
    arguments: tuple[Field | Range, ...]
    example: tuple[Any, ...]  # a value for each leading argument; rows for a Range
    compute: Callable[..., Any]
    units: str  # for Python's help alone, as Excel's has no room
    gives: Gives

    @property
    def signature(self) -> inspect.Signature:
        """The arguments, with None for those that may be left out."""
        kind, empty = inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.empty
        return inspect.Signature(
            [inspect.Parameter(each.name, kind, default=empty if each.required else None) for each in self.arguments]
        )

    @property
    def usage(self) -> str:
        """The function as its help spells it, with brackets round what may be left out."""
        return f"{self.name}({', '.join(each.name if each.required else f'[{each.name}]' for each in self.arguments)})"

    def __call__(self, *positional: Any, **named: Any) -> Any:
        """A finite number, text, or rows of them. Bad input raises InputError."""
        given = self.signature.bind(*positional, **named).arguments
        cells = {each.name: as_cells(given.get(each.name)) for each in self.arguments}
        fields = [each for each in self.arguments if isinstance(each, Field)]
        ranges = {each.name: self._range(each, cells[each.name]) for each in self.arguments if isinstance(each, Range)}
        try:
            blocks = np.broadcast_arrays(*(np.array(cells[each.name], dtype=object) for each in fields), [[0]])
        except ValueError:
            raise InputError(f"{self.name}: the ranges differ in size. Give ranges of one size.") from None

        def answer(at: tuple[int, ...]) -> Any:
            values = {each.name: (block[at], Place(self.name)) for each, block in zip(fields, blocks, strict=False)}
            inputs = check([replace(each, label=each.name) for each in fields], (), RawInputs(values))
            inputs.stop_if_faulty()
            return self.compute(**ranges, **{each.name: inputs[each.name] for each in fields})

        height, width = blocks[0].shape
        answers = [[answer((row, column)) for column in range(width)] for row in range(height)]
        if height * width == 1 and isinstance(answers[0][0], list | tuple):
            return [[_table_cell(cell) for cell in row] for row in answers[0][0]]
        values = [[self._single(each) for each in row] for row in answers]
        return values[0][0] if height * width == 1 else values

    def _range(self, argument: Range, cells: Cells) -> Cells | None:
        if not all(is_blank(cell) for row in cells for cell in row):
            return cells
        if argument.required:
            raise InputError(f"{self.name} ({argument.name}): the range is empty. {argument.help}")
        return None

    def _single(self, value: Any) -> Any:
        if isinstance(value, list | tuple):
            raise InputError(f"{self.name} returns a table, so it takes one value for each single argument.")
        value = value.item() if isinstance(value, np.ndarray | np.generic) else value
        if value is None or (isinstance(value, float) and not math.isfinite(value)):
            raise NoAnswerError(f"{self.name} has no finite answer for these arguments.")
        return value


def worksheet_function(
    *arguments: Field | Range, example: Sequence[Any], gives: Gives
) -> Callable[[Callable[..., Any]], WorksheetFunction]:
    """Declare a function: `mt_sweep` becomes MT_SWEEP, its docstring is its help, and then its units.

    Required arguments come first. Help texts stay under 255 characters, which is all that Excel shows.
    """

    def declare(compute: Callable[..., Any]) -> WorksheetFunction:
        help, _, units = (" ".join(each.split()) for each in (compute.__doc__ or "").partition("\n\n"))
        return WorksheetFunction(compute.__name__.upper(), help, arguments, tuple(example), compute, units, gives)

    return declare


def as_cells(value: Any) -> Cells:
    """Whatever Excel or a Python caller passed, as rows of one length. A flat list is one row."""
    if hasattr(value, "columns"):  # a DataFrame
        value = [list(value.columns), *value.astype(object).where(value.notna(), None).to_numpy().tolist()]
    elif isinstance(value, Mapping):
        value = list(value.items())
    elif hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, list | tuple | range) or not value:
        return [[None if isinstance(value, list | tuple | range) else from_excel(value)]]
    rows: Any = value if isinstance(value[0], list | tuple) else [value]
    width = max(map(len, rows))
    return [[*map(from_excel, row), *[None] * (width - len(row))] for row in rows]


def _table_cell(value: Any) -> Any:
    value = value.item() if isinstance(value, np.ndarray | np.generic) else value
    return "" if value is None or (isinstance(value, float) and not math.isfinite(value)) else value


def values_in(cells: Cells, field: Field) -> Any:
    """A range's cells, row by row, checked as one column of a table is (see `InputTable`)."""
    findings = Findings()
    column = column_for(field, lambda at, message: findings.fault(Place(about=f"{field.name}, cell {at + 1}"), message))
    column.add(cell for row in cells for cell in row)
    values = column.finish(next(iter(column.marks)) if len(column.marks) == 1 else "", "")
    findings.stop_if_faulty()
    return values


def inputs_in(analysis: Analysis, settings: Cells | None, **tables: Cells | None) -> Inputs:
    """An analysis's inputs from a range of names and values, and tables with their header rows.

    As for `Analysis.run`, faults are collected and not yet raised. A misspelt setting is refused, never skipped.
    """
    pairs: dict[str, tuple[str, Any, Place]] = {}
    for number, (name, *rest) in enumerate(settings or [], 1):
        if not rest:
            raise InputError("The settings need two columns: names or labels, then values.")
        setting, place = analysis.setting(clean_text(name)), Place(f"settings, row {number}")
        heading = is_blank(rest[0]) or key(rest[0]) in ("value", "values")
        if setting and setting.name in pairs:
            raise InputError(f"{place}: {setting.label} is given twice. Keep one.")
        if setting or not heading:
            pairs[setting.name if setting else clean_text(name)] = (clean_text(name), rest[0], place)
    raw = RawInputs(tables={name: Grid.of(cells, name) for name, cells in tables.items() if cells})
    override(analysis, raw, list(pairs.values()))
    return checked_inputs(analysis, raw)
