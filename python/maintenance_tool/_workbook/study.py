"""The stored format of a study: inputs are found by defined name, so users may move and insert cells.

A setting is one named cell. A table is a named header row, with its data in the rows below. A name that a study
lacks reads as blank, so a release may add inputs without changing the format version. Renaming or reinterpreting
one needs a new version, and a migration in `read_study`.
"""

from __future__ import annotations

from maintenance_tool._analyses.analysis import Analysis, marks_an_example
from maintenance_tool._errors import InputError, Place
from maintenance_tool._files.workbooks import Book
from maintenance_tool._inputs.columns import clean_text
from maintenance_tool._inputs.fields import Field, TableSpec
from maintenance_tool._inputs.raw import Grid, RawInputs

FORMAT_VERSION = 2  # version 1 has the same names, but its tables stand side by side
VERSION_NAME = "mt_format_version"
FOLDER, CHOSEN_FILE = "mt.folder", "mt.chosen_file"  # cells in which the VBA leaves these for Python
SCENARIO_STORE = "mt.scenarios.table"


def setting_name(analysis: Analysis, setting: Field) -> str:
    """A setting's defined name. The main job's have no prefix."""
    return setting.name if analysis.name == "quote" else f"{analysis.name}.{setting.name}"


def table_name(analysis: Analysis | None, spec: TableSpec) -> str:
    """The defined name of a table's header row."""
    return f"{spec.name}.table" if spec.shared or analysis is None else f"{analysis.name}.{spec.name}.table"


def part_name(analysis: Analysis, part: str) -> str:
    """The defined name of something on an analysis's sheet that is no input, such as its status cell."""
    return f"mt.{analysis.name}.{part}"


def is_study(book: Book) -> bool:
    """Whether this product wrote the workbook. One from a later release is refused."""
    area = book.locate(VERSION_NAME)
    if area is None:
        return False
    version = clean_text(book.at(area))
    if version not in map(str, range(1, FORMAT_VERSION + 1)):
        newer = version.isdecimal() and int(version) > FORMAT_VERSION
        raise InputError(
            f'{Place(book.source, area.sheet, area.row, area.column)}: the format version is "{version}", and this '
            f"release reads up to version {FORMAT_VERSION}. "
            + ("Install a newer MaintenanceTool." if newer else "Undo the change to that cell.")
        )
    return True


def read_table(book: Book, analysis: Analysis | None, spec: TableSpec) -> Grid | None:
    """A study's table, or None if it has none."""
    area = book.locate(table_name(analysis, spec))
    return area and Grid.of(book.below(area), book.source, area.sheet, area.row, area.column)


def read_study(book: Book, analysis: Analysis) -> RawInputs:
    """Everything that a study holds for one analysis."""
    if not is_study(book):
        raise not_a_study(book.source, analysis)
    raw = RawInputs(note=clean_text(book.at(book.locate(part_name(analysis, "note")))))
    raw.is_example = marks_an_example(analysis, raw.note)
    for setting in analysis.all_settings:
        if area := book.locate(setting_name(analysis, setting)):
            raw.settings[setting.name] = (book.at(area), Place(book.source, area.sheet, area.row, area.column))
    for spec in analysis.tables:
        if grid := read_table(book, analysis, spec):
            raw.tables[spec.name] = grid
    if analysis.borrows:
        raw.borrowed = read_study(book, analysis.borrows)
    return raw


def not_a_study(source: str, analysis: Analysis) -> InputError:
    """The error for another kind of file in a study's place."""
    table = f", or pass a table with {analysis.tables[0].flag}" if analysis.tables else ""
    return InputError(
        f'{source} is not a MaintenanceTool study. Make one with "maintenance-tool new study.xlsx"{table}.'
    )
