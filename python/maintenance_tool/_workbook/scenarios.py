"""Saved what-ifs of the Dashboard. A hidden table stores them, and the Scenarios sheet is drawn from it.

A stored row is the scenario's name, a kind, a key, and cells: "setting" has the value of the setting with that
defined name; "table" has one row of the table with that name; "figure" has a result's value and format.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from maintenance_tool._analyses.analysis import Analysis, marks_an_example
from maintenance_tool._analyses.formats import Shown, shown, storable
from maintenance_tool._analyses.result import Result
from maintenance_tool._errors import Place
from maintenance_tool._files.workbooks import Area, Book, Cells
from maintenance_tool._inputs.columns import clean_text
from maintenance_tool._inputs.fields import Field, same_name
from maintenance_tool._inputs.raw import Grid, RawInputs
from maintenance_tool._workbook import buttons, styles
from maintenance_tool._workbook import marked_rows as marked
from maintenance_tool._workbook.banner import draw_banner, draw_buttons
from maintenance_tool._workbook.draft import Draft, corners
from maintenance_tool._workbook.editable import EditableBook, cell_value
from maintenance_tool._workbook.names import SCENARIO_STORE, find, part_name, setting_name, table_area, table_name
from maintenance_tool._workbook.tables import write_table

SHEET, _STORE_SHEET = "Scenarios", "Scenario store"
MOST = 24
_VIEW, _NAMES = "mt.scenarios.view", "mt.scenarios.names"
_STORE_COLUMNS = 100
_ANSWER = "Answer"


@dataclass
class Scenario:
    """The Dashboard's inputs, by defined name, and what they gave. The library is not part of it."""

    name: str
    settings: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, Cells] = field(default_factory=dict)
    figures: dict[str, tuple[Any, Any]] = field(default_factory=dict)  # value and format, by label


def name_cell(place: str) -> str:
    """The defined name of the cell in which a sheet's buttons find the scenario's name."""
    return f"mt.{place}.scenario"


def figures_of(result: Result) -> dict[str, tuple[Any, Any]]:
    """What a scenario keeps of its result."""
    return {_ANSWER: (result.headline, "text")} | {
        f.label: (storable(f.value), f.format) for f in result.figures if not f.internal
    }


def from_sheet(book: Book, analysis: Analysis, name: str) -> Scenario:
    """The inputs that the book has now."""
    scenario = Scenario(name)
    for cell in (part_name(analysis, "note"), *(setting_name(analysis, each) for each in analysis.all_settings)):
        if area := find(book, cell):
            scenario.settings[cell] = cell_value(book.at(area))
    for spec in analysis.tables:
        if not (spec.shared or spec.is_record) and (area := table_area(book, table_name(analysis, spec))):
            rows = Grid.of(book.below(area)).cells()
            scenario.tables[table_name(analysis, spec)] = [_trimmed(list(map(cell_value, row))) for row in rows]
    return scenario


def to_sheet(book: EditableBook, analysis: Analysis, scenario: Scenario) -> None:
    """Put a scenario's inputs back. Cells that already agree are left alone, with any formula in them."""
    now = from_sheet(book, analysis, "")
    for spec in analysis.tables:
        name = table_name(analysis, spec)
        if name in now.tables and now.tables[name] != scenario.tables.get(name):
            write_table(book, name, spec, scenario.tables.get(name, []))
    for name, value in now.settings.items():
        if value != scenario.settings.get(name):
            book.put(name, scenario.settings.get(name))


def as_inputs(analysis: Analysis, scenario: Scenario, now: RawInputs) -> RawInputs:
    """A scenario's inputs, with the library that the study has now."""
    source, note = f'The scenario "{scenario.name}"', clean_text(scenario.settings.get(part_name(analysis, "note")))
    raw = RawInputs(note=note, is_example=marks_an_example(analysis, note))
    for setting in analysis.all_settings:
        raw.settings[setting.name] = (scenario.settings.get(setting_name(analysis, setting)), Place(source))
    for spec in analysis.tables:
        if spec.shared and spec.name in now.tables:
            raw.tables[spec.name] = now.tables[spec.name]
        elif rows := scenario.tables.get(table_name(analysis, spec)):
            raw.tables[spec.name] = Grid.of(rows, f"{source}, {spec.title}")
    return raw


def _trimmed(row: list[Any]) -> list[Any]:
    while row and row[-1] is None:
        row.pop()
    return row


def load(book: EditableBook) -> dict[str, Scenario]:
    """The saved scenarios, by `same_name`."""
    scenarios: dict[str, Scenario] = {}
    for name, kind, key, *cells in Grid.of(book.below(book.need(SCENARIO_STORE))).cells()[1:]:
        scenario = scenarios.setdefault(same_name(clean_text(name)), Scenario(clean_text(name)))
        if kind == "setting":
            scenario.settings[key] = cell_value(cells[0])
        elif kind == "table":
            scenario.tables.setdefault(key, []).append(_trimmed(list(map(cell_value, cells))))
        elif kind == "figure":
            scenario.figures[key] = (cells[0], cells[1])
    return scenarios


def store(book: EditableBook, analysis: Analysis, scenarios: dict[str, Scenario]) -> None:
    """Replace the saved scenarios, and draw them side by side."""
    rows: Cells = []
    for each in scenarios.values():
        rows += [[each.name, "figure", label, *figure] for label, figure in each.figures.items()]
        rows += [[each.name, "setting", name, value] for name, value in each.settings.items() if value is not None]
        rows += [[each.name, "table", name, *row] for name, table in each.tables.items() for row in table]
    header = book.need(SCENARIO_STORE)
    book.replace(header.cell(1).sized(1, header.columns).to_bottom, rows)
    book.replace(book.need(_VIEW).to_bottom, list(_side_by_side(analysis, list(scenarios.values()))))


def redraw_if_internal(book: EditableBook, analysis: Analysis) -> None:
    """The first release listed the supplier's cost and margin too, where they differed."""
    internal = {each.heading for each in analysis.settings if each.internal}
    if (view := find(book, _VIEW)) and any(row[1] in internal for row in book.below(view)):
        book.replace(view.to_bottom, list(_side_by_side(analysis, list(load(book).values()))))


def _side_by_side(analysis: Analysis, scenarios: list[Scenario]) -> Iterator[list[Any]]:
    if not scenarios:
        yield marked.text_row("None saved yet.", marked.NOTE, 1)
        return
    width = 1 + len(scenarios)
    yield [marked.HEADER * width, "Scenario", *(each.name for each in scenarios)]
    for label in dict.fromkeys([_ANSWER, *(label for each in scenarios for label in each.figures)]):
        blank = ("Not calculated" if label == _ANSWER else None, "text")
        yield marked.table_row([Shown(label), *(shown(*each.figures.get(label, blank)) for each in scenarios)])
    yield marked.text_row("", marked.PLAIN, width)
    yield marked.text_row("Inputs (those that differ are marked)", marked.HEADING, width)
    for setting in (each for each in analysis.settings if not each.internal):
        values = [each.settings.get(setting_name(analysis, setting)) for each in scenarios]
        differs = len(set(values)) > 1
        if differs or (not setting.advanced and values[0] is not None):
            yield marked.table_row([Shown(setting.heading), *(_as_typed(setting, v) for v in values)], differs)
    for spec in analysis.tables:
        tables = [each.tables.get(table_name(analysis, spec), [[]])[1:] for each in scenarios]
        if any(tables):
            changed = [sum(a != b for a, b in zip_longest(table, tables[0])) for table in tables]
            texts = [
                f"{len(t):,} rows" + f", {n:,} unlike the first's" * bool(n)
                for t, n in zip(tables, changed, strict=True)
            ]
            yield marked.table_row([Shown(spec.title), *map(Shown, texts)], any(changed))


def _as_typed(setting: Field, value: Any) -> Shown:
    if not isinstance(value, float) or setting.kind not in ("share", "date"):
        return shown(value) if isinstance(value, float) and value.is_integer() else Shown(storable(value))
    return shown(value, "percent" if setting.kind == "share" else "date")


def draw_name_cell(draft: Draft, label: Area, cell: Area, place: str) -> None:
    """The cell for a scenario's name, with the saved ones in its drop-down."""
    draft.cell(label, "Scenario name ", {**styles.NOTE, "align": "right", "shrink": True})
    draft.cell(cell, None, {**styles.INPUT, "num_format": "@"}, name_cell(place))
    rule = {
        "validate": "list", "source": f"={_NAMES}", "show_error": False, "input_title": "Scenario name",
        "input_message": "Type a new name and press Save scenario, or pick a saved one and press Restore scenario.",
    }  # fmt: skip
    draft.sheets[cell.sheet].data_validation(*corners(cell.cell()), rule)


def draw_scenarios(draft: Draft, analysis: Analysis, stored: Cells) -> None:
    """The Scenarios sheet and the hidden store, holding these stored rows."""
    draw_banner(draft, SHEET, styles.TAB_MAIN, SHEET, 6)
    draw_buttons(draft, (*buttons.SCENARIOS, *buttons.VERSUS), [Area(SHEET, 1, 3)], Area(SHEET, 2, 2, 1, 5))
    draft.write(Area(SHEET, 2, 2), [["A scenario holds the Dashboard's inputs, with its settings and its tables."]])
    draw_name_cell(draft, Area(SHEET, 3, 2), Area(SHEET, 3, 3), "scenarios")
    view = Area(SHEET, 5, 1, 1, 2 + MOST)
    draft.name(_VIEW, view)
    names = view.cell(0, 2).sized(1, MOST)
    draft.name(_NAMES, f"OFFSET({names.cell()},0,0,1,MAX(COUNTA({names}),1))")
    draft.columns(view.cell(0, 1), width=38, style=styles.TEXT)
    draft.columns(names, width=30, style={**styles.TEXT, "align": "right", "text_wrap": True, "indent": 1})
    draft.rows(view, height=22)
    draft.rows(view.cell(1), height=64)
    marked.add_formats(draft, view.cell(0, 1).sized(300, 1 + MOST), 1)
    draft.sheets[SHEET].freeze_panes(5, 2)

    draft.sheet(_STORE_SHEET)
    header = Area(_STORE_SHEET, 1, 1, 1, _STORE_COLUMNS)
    draft.name(SCENARIO_STORE, header)
    draft.write(header, [["Scenario", "Kind", "Key", "Cells"], *stored[1:]])
    store(draft, analysis, load(draft))
