"""The stored format of a study: inputs are found by defined name, so users may move and insert cells.

A setting is one named cell. A table is a named header row, with its data in the rows below. A name that a study
lacks reads as blank, so a release may add inputs without changing the format version. Renaming or reinterpreting
one needs a new version, and a migration in `read_study`.
"""

from __future__ import annotations

from collections.abc import Container
from dataclasses import replace
from typing import Any

from maintenance_tool._analyses import QUESTIONS
from maintenance_tool._analyses.analysis import Analysis, marks_an_example
from maintenance_tool._errors import InputError, Place
from maintenance_tool._files.workbooks import Book
from maintenance_tool._inputs.columns import clean_text
from maintenance_tool._inputs.fields import Field, TableSpec
from maintenance_tool._inputs.raw import BadCell, Grid, RawInputs
from maintenance_tool._workbook.names import (
    CHOSEN_FILE,
    FOLDER,
    VERSION_NAME,
    find,
    part_name,
    setting_name,
    table_area,
    table_name,
    was_deleted,
)
from maintenance_tool._workbook.unread import fresh_study_command, study_warnings

__all__ = ["CHOSEN_FILE", "FOLDER", "VERSION_NAME", "part_name", "setting_name", "table_name"]

FORMAT_VERSION = 2  # version 1 has the same names, but its tables stand side by side


def is_study(book: Book) -> bool:
    """Whether this product wrote the workbook, as a study or a library. One from a later release is refused."""
    area = find(book, VERSION_NAME)
    if area is None:  # the hidden sheet may have been deleted, and it holds no input
        return was_deleted(book, VERSION_NAME) or holds_an_analysis(book)
    version = clean_text(book.at(area))
    if version and version not in map(str, range(1, FORMAT_VERSION + 1)):
        newer = version.isdecimal() and int(version) > FORMAT_VERSION
        raise InputError(
            f'{Place(book.source, area.sheet, area.row, area.column)}: the format version is "{version}", and this '
            f"release reads up to version {FORMAT_VERSION}. "
            + ("Install a newer MaintenanceTool." if newer else "Undo the change to that cell, or clear it.")
        )
    return True


def holds_an_analysis(book: Book) -> bool:
    """Whether the workbook has the sheet of some analysis, as a library or a blank table has not."""
    return any(find(book, f"mt.{command}.note") for command in QUESTIONS)


def read_table(book: Book, analysis: Analysis | None, spec: TableSpec) -> Grid | None:
    """A study's table, or None if it has none."""
    area = table_area(book, table_name(analysis, spec))
    if area is None:
        return None
    grid = Grid.of(book.below(area), book.source, area.sheet, area.row, area.column)
    return replace(grid, hidden_rows=book.hidden_rows(area.sheet))


def read_study(book: Book, analysis: Analysis, without: Container[str] = ()) -> RawInputs:
    """Everything that a study holds for one analysis, but for the tables that come from elsewhere."""
    if not is_study(book):
        raise not_a_study(book.source, analysis)
    for spec in analysis.tables:
        if spec.required and spec.name not in without and was_deleted(book, table_name(analysis, spec)):
            raise InputError(
                f"{book.source or 'This workbook'}: the {spec.title} table, or its header row, has been deleted. Undo "
                f"that, give the table with {spec.flag} FILE, or get an empty one with {fresh_study_command(book)}."
            )
    raw = _own_inputs(book, analysis, without)
    if analysis.borrows:  # it may do without them
        raw.borrowed = _own_inputs(book, analysis.borrows, without)
    return raw


def _own_inputs(book: Book, analysis: Analysis, without: Container[str]) -> RawInputs:
    raw = RawInputs(note=clean_text(book.at(find(book, part_name(analysis, "note")))))
    raw.is_example = marks_an_example(analysis, raw.note)
    for setting in analysis.all_settings:
        name = setting_name(analysis, setting)
        if area := find(book, name):
            raw.settings[setting.name] = (book.at(area), Place(book.source, area.sheet, area.row, area.column))
        elif was_deleted(book, name):
            raw.settings[setting.name] = _deleted_setting(book, setting)
    tables = [spec for spec in analysis.tables if spec.name not in without]
    for spec in tables:
        if grid := read_table(book, analysis, spec):
            raw.tables[spec.name] = grid
    if warnings := tuple(study_warnings(book, analysis, tables)):
        first = analysis.tables[0].name  # a table's warnings reach the result, so the study's travel with one
        raw.tables[first] = replace(raw.tables.get(first, Grid.of([])), warnings=warnings)
    return raw


def _deleted_setting(book: Book, setting: Field) -> tuple[Any, Place]:
    """A blank, whose place explains itself should the analysis turn out to need the setting."""
    source = book.source or "This workbook"
    remedy = f"Undo that, use --set {setting.name}=VALUE, or get it back with {fresh_study_command(book)}."
    if setting.required:
        return BadCell("", f"its cell has been deleted. {remedy}"), Place(source)
    return None, Place(f"{source}, in a row that has been deleted")


def not_a_study(source: str, analysis: Analysis) -> InputError:
    """The error for another kind of file in a study's place."""
    table = f", or pass a table with {analysis.tables[0].flag}" if analysis.tables else ""
    return InputError(
        f'{source} is not a MaintenanceTool study. Make one with "maintenance-tool new study.xlsx"{table}.'
    )
