"""The defined names of a study, and where they lead after users have moved, copied and deleted things."""

from __future__ import annotations

from collections.abc import Iterator

from maintenance_tool import _analyses
from maintenance_tool._analyses.analysis import Analysis
from maintenance_tool._analyses.formats import listed
from maintenance_tool._analyses.lifetime_inputs import LIFETIME_TABLES
from maintenance_tool._errors import InputError
from maintenance_tool._files.workbooks import Area, Book, SavedBook
from maintenance_tool._inputs.fields import Field, TableSpec
from maintenance_tool._inputs.raw import is_blank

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


def find(book: Book, name: str) -> Area | None:
    """Where a name leads; None if the book lacks it or its cells were deleted.

    A copy of a sheet stands in for the original once that is deleted.
    """
    if area := _live(book, name):
        return area
    if not isinstance(book, SavedBook):
        return None
    heirs = [area for sheet in book.local_names if (area := twin(book, sheet, name)) and _is_orphan(book, sheet)]
    if len(heirs) > 1:
        raise InputError(
            f"{book.source}: the sheets {listed([area.sheet for area in heirs])} are copies of one that was deleted. "
            "Keep the right one, and delete the others."
        )
    return heirs[0] if heirs else None


def was_deleted(book: Book, name: str) -> bool:
    """Whether the book once had cells of this name. A study from an earlier release may never have had them."""
    try:
        known = book.locate(name) is not None
    except InputError:
        known = True
    return known and find(book, name) is None


def twin(book: SavedBook, sheet: str, name: str) -> Area | None:
    """A copied sheet's own cells of this name."""
    area = Area.parse(book.local_names.get(sheet, {}).get(name.lower(), ""))
    return area if area and area.sheet == sheet else None


def _live(book: Book, name: str) -> Area | None:
    try:
        area = book.locate(name)
    except InputError:
        return None
    if area and isinstance(book, SavedBook) and area.sheet not in book.sheet_names:
        return None  # some programs delete a sheet and leave its names
    return area


def _is_orphan(book: SavedBook, sheet: str) -> bool:
    """Whether the sheet that this one was copied from is gone, and not merely one of its rows."""
    return not any(_live(book, name) for name in book.local_names[sheet] if twin(book, sheet, name))


def table_area(book: Book, name: str) -> Area | None:
    """A table's header row, with the headed columns that have been added at either side."""
    area = find(book, name)
    if area is None:
        return None
    others = [other for other in neighbours(book, name) if other.sheet == area.sheet]

    def is_headed(column: int) -> bool:
        claimed = any(other.column <= column < other.column + other.columns for other in others)
        return column > 0 and not claimed and not is_blank(book.at(area._replace(column=column)))

    first, end = area.column, area.column + area.columns
    while is_headed(end):
        end += 1
    if all(other.column > area.column for other in others):  # a column between two tables is the left one's
        while is_headed(first - 1):
            first -= 1
    return area._replace(column=first, columns=end - first)


def neighbours(book: Book, name: str) -> Iterator[Area]:
    """What may stand beside a table: results, and in format version 1 other tables."""
    command = name.partition(".")[0]
    if command in _analyses.QUESTIONS:
        analysis = _analyses.load(command)
        names = [table_name(analysis, spec) for spec in analysis.tables]
        names += [part_name(analysis, part) for part in ("beside", "details")]
    else:
        names = [table_name(None, spec) for spec in LIFETIME_TABLES]
    return (area for other in names if other != name and (area := find(book, other)))
