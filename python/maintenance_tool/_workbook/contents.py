"""Everything that users put into a study, by defined name: from the examples, or from an older study."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from maintenance_tool._analyses.analysis import Analysis, example_inputs
from maintenance_tool._errors import InputError, Place
from maintenance_tool._files.workbooks import Area, Cells, SavedBook
from maintenance_tool._inputs.fields import Field, TableSpec, in_group, key
from maintenance_tool._inputs.header import find_header
from maintenance_tool._inputs.raw import BadCell, Grid, Row, is_blank
from maintenance_tool._workbook.input_cells import ordered
from maintenance_tool._workbook.study import SCENARIO_STORE, part_name, setting_name, table_name

# Settings of the workbook's buttons, each in a cell named "mt." and its name.
FILES = in_group(
    "Files, for the buttons",
    Field("output_folder", "Folder for reports", "text", "Blank is the workbook's own folder, or else Documents."),
    Field("template", "Quote template", "text", "The full path of your restyled copy of the quote template."),
    Field("components_file", "Components to import", "text", "The full path of a file. Leave blank to be asked."),
    Field("library_file", "Library to import", "text", "The full path of the team's file. Leave blank to be asked."),
)  # fmt: skip


@dataclass
class Contents:
    """Cells and tables by name. A table starts with its header row."""

    cells: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, Cells] = field(default_factory=dict)
    lost: list[str] = field(default_factory=list)  # names whose cells had been deleted

    def table(self, analysis: Analysis | None, spec: TableSpec) -> Cells:
        """A table in the sheet's order of columns, with the user's own columns last."""
        return arranged(spec, self.tables.get(table_name(analysis, spec), []))


def arranged(spec: TableSpec, rows: Sequence[Row]) -> Cells:
    """Rows under every declared column. A header such as "Censored" or "CRT (weeks)" carries meaning, and is kept."""
    texts = list(rows[0]) if rows else []
    found = find_header(Grid.of([texts]), spec, {})
    positions = found.positions if found else {}
    header: list[Any] = []
    for column in ordered(spec):
        own = texts[positions[column.name]] if column.name in positions else column.name
        header.append(column.heading if key(own) in map(key, (column.name, column.label, column.heading)) else own)
    used = {at for row in rows for at, cell in enumerate(row) if not is_blank(cell)}
    extras = sorted(used - set(positions.values()))
    sources = [*(positions.get(column.name) for column in ordered(spec)), *extras]
    body = [[row[at] if at is not None and at < len(row) else None for at in sources] for row in rows[1:]]
    return [[*header, *(texts[at] for at in extras)], *body]


def example_contents(analyses: Sequence[Analysis]) -> Contents:
    """Each analysis's default example. Their libraries are joined."""
    contents = Contents()
    for analysis in analyses:
        raw = example_inputs(analysis)
        contents.cells[part_name(analysis, "note")] = raw.note
        for setting in analysis.settings:
            in_sight = not setting.advanced and setting.kind != "flag" and len(str(setting.default)) < 25
            default = setting.default if in_sight else None
            contents.cells[setting_name(analysis, setting)] = raw.settings.get(setting.name, (default,))[0]
        for spec in analysis.tables:
            if spec.name in raw.tables:
                header, *rows = arranged(spec, raw.tables[spec.name].cells())
                table = contents.tables.setdefault(table_name(analysis, spec), [header])
                table += [row for row in rows if not spec.shared or row not in table]
    return contents


def contents_of(book: SavedBook, analyses: Sequence[Analysis]) -> Contents:
    """What a study holds. A formula in an input gives its value."""
    contents = Contents()

    def found(names: Sequence[str]) -> Iterator[tuple[str, Area]]:
        for name in dict.fromkeys(names):
            try:
                if area := book.locate(name):
                    yield name, area
            except InputError:
                contents.lost.append(name)

    cells = [setting_name(analysis, setting) for analysis in analyses for setting in analysis.all_settings]
    cells += [*(part_name(analysis, "note") for analysis in analyses), *(f"mt.{each.name}" for each in FILES)]
    for name, area in found(cells):
        contents.cells[name] = _usable(book, area, [[book.at(area)]])[0][0]
    tables = [table_name(analysis, spec) for analysis in analyses for spec in analysis.tables]
    for name, area in found([*tables, SCENARIO_STORE]):
        contents.tables[name] = _usable(book, area, Grid.of(book.below(area)).cells())
    return contents


def _usable(book: SavedBook, area: Area, rows: Cells) -> Cells:
    """An Excel error is carried over as text, and still refused there. A formula without a value cannot be."""
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            if isinstance(cell, BadCell) and not cell.shown.startswith("#"):
                raise InputError(
                    f"{Place(book.source, area.sheet, area.row + down, area.column + across)}: {cell.message}"
                )
    return rows
