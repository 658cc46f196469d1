"""Checks one analysis's raw inputs against their declarations."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from maintenance_tool._errors import Place
from maintenance_tool._inputs import notices
from maintenance_tool._inputs.codes import Glossary
from maintenance_tool._inputs.columns import Column, column_for
from maintenance_tool._inputs.fields import Field, TableSpec, key, reading_settings
from maintenance_tool._inputs.findings import Findings
from maintenance_tool._inputs.raw import Grid, RawInputs, is_blank
from maintenance_tool._inputs.table import InputTable, TableReader
from maintenance_tool._progress import step

Progress = Callable[[str, int, int], None]  # what is being done, steps done, steps in all


def no_progress(task: str, done: int, total: int) -> None:
    """Show nothing."""


@dataclass
class Inputs:
    """Checked inputs. `inputs[name]` is a setting: a float, int, str, bool or datetime; None if blank or faulty."""

    fields: dict[str, Field]
    raw: RawInputs
    findings: Findings = field(default_factory=Findings)
    settings: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, InputTable] = field(default_factory=dict)
    progress: Progress = no_progress

    def __getitem__(self, name: str) -> Any:
        return self.settings[name]

    def given(self, name: str) -> bool:
        """Whether the user filled this setting in, rightly or wrongly."""
        return name in self.raw.settings and not is_blank(self.raw.settings[name][0])

    def place(self, name: str) -> Place:
        """Where a setting was given, or would be."""
        if name in self.raw.settings:
            return replace(self.raw.settings[name][1], about=self.fields[name].label)
        return Place(f"Setting {name}", about=self.fields[name].label)

    def fault(self, name: str, message: str) -> None:
        """Record a fault in a setting: its cause, then its remedy."""
        self.findings.fault(self.place(name), message)

    def warn(self, message: str) -> None:
        """Add a warning to the result."""
        self.findings.warn(message)

    def stop_if_faulty(self) -> None:
        """Raise one InputError for all the faults so far."""
        self.findings.stop_if_faulty()


def reading_options(raw: RawInputs) -> tuple[dict[str, str], str | None]:
    """The user's column names and text encoding, which are needed before a file is opened."""
    inputs = check((), (), raw)
    inputs.stop_if_faulty()
    return _renames(inputs), inputs["encoding"]


@step("Checking the inputs")
def check(settings: Sequence[Field], tables: Sequence[TableSpec], raw: RawInputs) -> Inputs:
    """Parse everything. Faults are collected, not raised, so that the analysis can add its own."""
    reading = reading_settings(settings)
    inputs = Inputs({setting.name: setting for setting in (*settings, *reading)}, raw)
    for setting in reading:
        inputs.settings[setting.name] = _value(_setting_column(inputs, setting), "", "")
    named_mark = {"point": ".", "comma": ","}.get(inputs["decimal_mark"], "")
    order = inputs["date_order"] or ""

    renames = _renames(inputs)
    glossary = Glossary(inputs["codes"] or "", tables) if "codes" in inputs.settings else None
    columns = [_setting_column(inputs, setting) for setting in settings]
    grids = [raw.tables.get(spec.name, Grid.of([])) for spec in tables]
    readers = [
        TableReader(spec, grid, renames, inputs["column_names"] or "", glossary, inputs.findings)
        for spec, grid in zip(tables, grids, strict=True)
    ]
    marks: defaultdict[str, set[str]] = defaultdict(set)
    for column in columns:
        marks[inputs.place(column.field.name).source] |= column.marks
    for reader in readers:
        marks[reader.table.grid.source] |= reader.marks
    shown = {source: next(iter(found)) for source, found in marks.items() if len(found) == 1}

    for column in columns:
        setting, place = column.field, inputs.place(column.field.name)
        # In an option a point is a decimal point, except where "1.000" may well be a thousand.
        small = not place.row and setting.kind in ("number", "share") and setting.unit != "hours"
        pointed = small and "," not in str(raw.settings.get(setting.name, ("",))[0])
        mark = "." if pointed else named_mark or shown.get(place.source, "")
        inputs.settings[setting.name] = _value(column, mark, order)
    for reader in readers:
        grid = reader.table.grid
        mark = shown.get(grid.source, "") if marks[grid.source] or named_mark else reader.hinted_mark()
        inputs.tables[reader.table.spec.name] = reader.finish(mark, named_mark, order)
        reader.check_currency(inputs.settings.get("currency") or "")
        for warning in grid.warnings:
            inputs.warn(warning)
    for warning in notices.unread_sheets(grids):
        inputs.warn(warning)
    return inputs


def _setting_column(inputs: Inputs, setting: Field) -> Column:
    column = column_for(setting, lambda row, message: inputs.fault(setting.name, message))
    column.add([inputs.raw.settings.get(setting.name, (None,))[0]])
    return column


def _value(column: Column, mark: str, order: str) -> Any:
    value = column.finish(mark, order)[0]
    if column.field.kind == "date":
        return value.item()
    if isinstance(value, float):
        return None if math.isnan(value) else int(value) if column.field.kind == "integer" else float(value)
    return None if value == "" else value


def _renames(inputs: Inputs) -> dict[str, str]:
    """The user's column names, each with the name of ours that it stands for."""
    renames = {}
    for pair in filter(str.strip, (inputs["column_names"] or "").split(";")):
        ours, equals, theirs = pair.partition("=")
        if not equals or not key(ours) or not key(theirs):
            inputs.fault(
                "column_names",
                f'"{pair.strip()}" is no pair of names round a "=". Write pairs such as "Date=Booked on".',
            )
        renames[key(theirs)] = ours.strip()
    return renames
