"""Everything that users put into a study, by defined name: from the examples, or from an older study."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from maintenance_tool._analyses.analysis import Analysis, example_inputs
from maintenance_tool._analyses.lifetime_inputs import LIFETIME_TABLES
from maintenance_tool._errors import InputError, Place
from maintenance_tool._files.workbooks import Area, Book, Cells
from maintenance_tool._inputs.fields import Field, TableSpec, in_group, key
from maintenance_tool._inputs.header import find_header
from maintenance_tool._inputs.raw import BadCell, Grid, Row, is_blank
from maintenance_tool._workbook.editable import cell_value
from maintenance_tool._workbook.input_cells import ordered
from maintenance_tool._workbook.names import SCENARIO_STORE, find, part_name, setting_name, table_area, table_name
from maintenance_tool._workbook.package import Comment

# Settings of the workbook's buttons, each in a cell named "mt." and its name.
FILES = in_group(
    "Files, for the buttons",
    Field("output_folder", "Folder for reports", "text", "Blank is the workbook's own folder, or else Documents."),
    Field("template", "Quote template", "text", "The full path of your restyled copy of the quote template."),
    Field("components_file", "Components to import", "text", "The full path of a file. Leave blank to be asked."),
    Field("library_file", "Library to import", "text", "The full path of the team's file. Leave blank to be asked."),
    Field("versus_file", "Study to compare with", "text", "The full path of another study. Leave blank to be asked."),
)  # fmt: skip


@dataclass
class Contents:
    """Cells and tables by name. A table starts with its header row."""

    cells: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, Cells] = field(default_factory=dict)
    comments: dict[str, dict[tuple[int, int], Comment]] = field(default_factory=dict)  # by offset in those cells

    def table(self, analysis: Analysis | None, spec: TableSpec) -> Cells:
        """A table in the sheet's order of columns, with the user's own columns last."""
        return arranged(spec, self.tables.get(table_name(analysis, spec), []))

    def inputs(self, analysis: Analysis) -> list[Cells]:
        """All that an analysis reads, as cells would hold it, for a comparison."""
        blocks: list[Cells] = []
        for owner in filter(None, (analysis, analysis.borrows)):
            blocks.append([[self.cells.get(setting_name(owner, setting)) for setting in owner.all_settings]])
            blocks += [self.table(owner, spec) for spec in owner.tables]
        return [[list(map(cell_value, row)) for row in block] for block in blocks]

    def table_comments(self, analysis: Analysis | None, spec: TableSpec) -> dict[tuple[int, int], Comment]:
        """A table's comments, by their offset in the sheet's order of columns."""
        name = table_name(analysis, spec)
        if name not in self.comments:
            return {}
        order = _column_order(spec, self.tables[name])
        return {(down, order.index(across)): comment for (down, across), comment in self.comments[name].items()}


def arranged(spec: TableSpec, rows: Sequence[Row]) -> Cells:
    """Rows under every declared column. A header such as "Censored" or "CRT (weeks)" carries meaning, and is kept."""
    order = _column_order(spec, rows)
    header, *body = ([row[at] if at is not None and at < len(row) else None for at in order] for row in rows or [[]])
    for at, column in enumerate(ordered(spec)):
        if header[at] is None or key(header[at]) in map(key, (column.name, column.label, column.heading)):
            header[at] = column.heading
    return [header, *body]


def _column_order(spec: TableSpec, rows: Sequence[Row]) -> list[int | None]:
    """Where the rows have each declared column, and then each other column that holds something."""
    found = find_header(Grid.of(rows[:1]), spec, {})
    positions = found.positions if found else {}
    used = {at for row in rows for at, cell in enumerate(row) if not is_blank(cell)}
    return [*(positions.get(column.name) for column in ordered(spec)), *sorted(used - set(positions.values()))]


def empty_contents(analyses: Sequence[Analysis]) -> Contents:
    """No data at all: only the defaults that a new study shows."""
    contents = Contents()
    for analysis in analyses:
        for setting in analysis.settings:
            in_sight = not setting.advanced and setting.kind != "flag" and len(str(setting.default)) < 25
            contents.cells[setting_name(analysis, setting)] = setting.default if in_sight else None
    return contents


def example_contents(analyses: Sequence[Analysis], of_quote: str = "") -> Contents:
    """Each analysis's default example, or the quote's of this name. Their libraries are joined."""
    contents = empty_contents(analyses)
    for analysis in analyses:
        raw = example_inputs(analysis, of_quote if analysis.name == "quote" else "")
        contents.cells[part_name(analysis, "note")] = raw.note
        for setting in analysis.settings:
            if setting.name in raw.settings:
                contents.cells[setting_name(analysis, setting)] = raw.settings[setting.name][0]
        for spec in analysis.tables:
            if spec.name in raw.tables:
                header, *rows = arranged(spec, raw.tables[spec.name].cells())
                table = contents.tables.setdefault(table_name(analysis, spec), [header])
                known = [row[:2] for row in table]  # a library's rows start with the component and the profile
                table += [row for row in rows if not spec.shared or row[:2] not in known]
    return contents


def input_areas(book: Book, analyses: Sequence[Analysis]) -> dict[str, Area]:
    """The cells of every input that a book has, by name. A table reaches to the bottom of its sheet."""
    cells = [setting_name(analysis, setting) for analysis in analyses for setting in analysis.all_settings]
    cells += [*(part_name(analysis, "note") for analysis in analyses), *(f"mt.{each.name}" for each in FILES)]
    tables = [table_name(analysis, spec) for analysis in analyses for spec in analysis.tables]
    tables += [table_name(None, spec) for spec in LIFETIME_TABLES]
    areas = {name: area.cell() for name in cells if (area := find(book, name))}
    areas |= {name: area.to_bottom for name in tables if (area := table_area(book, name))}
    if area := find(book, SCENARIO_STORE):
        areas[SCENARIO_STORE] = area.to_bottom
    return areas


def contents_of(book: Book, analyses: Sequence[Analysis]) -> Contents:
    """What a study holds. A formula in an input gives its value."""
    contents = Contents()
    for name, area in input_areas(book, analyses).items():
        if area.rows == 1:
            contents.cells[name] = _usable(book, area, [[book.at(area)]])[0][0]
        else:
            contents.tables[name] = _usable(book, area, Grid.of(book.below(area)).cells())
    return contents


def _usable(book: Book, area: Area, rows: Cells) -> Cells:
    """An Excel error is carried over as text, and still refused there. A formula without a value cannot be."""
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            if isinstance(cell, BadCell) and not cell.shown.startswith("#"):
                raise InputError(
                    f"{Place(book.source, area.sheet, area.row + down, area.column + across)}: {cell.message}"
                )
    return rows
