"""Moving to a fresh workbook: what comes along, and exactly what stays behind."""

from __future__ import annotations

import re
import zlib
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from maintenance_tool._analyses import QUESTIONS, load_all
from maintenance_tool._analyses.analysis import Analysis
from maintenance_tool._analyses.formats import counted
from maintenance_tool._files.access import shipped
from maintenance_tool._files.workbooks import Area, Book, SavedBook, open_book
from maintenance_tool._inputs.columns import clean_text
from maintenance_tool._inputs.raw import is_blank
from maintenance_tool._workbook import sheet_charts
from maintenance_tool._workbook.answer import FIGURES
from maintenance_tool._workbook.build import study_draft
from maintenance_tool._workbook.contents import FILES, Contents, contents_of, input_areas
from maintenance_tool._workbook.names import SCENARIO_STORE, VERSION_NAME, find
from maintenance_tool._workbook.package import Package, Spot
from maintenance_tool._workbook.released_texts import RELEASED_TEXTS

WORKBOOK = "MaintenanceTool.xlsm"
_FUNCTIONS_SHEET = "Functions"
_SHEETS_WITHOUT_NAMES = ("Start", _FUNCTIONS_SHEET, "xlwings.conf")
_OUR_NOTE = "MaintenanceTool: "  # on a faulty cell
_SHOWN_CHARACTERS = 40


def moved(
    book: SavedBook, package: Package | None, analyses: Sequence[Analysis], with_buttons: bool
) -> tuple[Contents, list[str]]:
    """A book's inputs with their comments, and a line for each thing that a fresh workbook would not have."""
    contents = contents_of(book, analyses)
    inputs = input_areas(book, analyses)
    if not with_buttons:
        inputs = {name: area for name, area in inputs.items() if name not in (f"mt.{each.name}" for each in FILES)}
    known, machinery = _our_texts(), _machinery(book)
    ours = {area.sheet for area in (*inputs.values(), *_outputs(book))} | {*_SHEETS_WITHOUT_NAMES, *machinery}
    left = [f'the sheet "{sheet}"' for sheet in (package.sheets if package else book.sheet_names) if sheet not in ours]
    for sheet in (sheet for sheet in book.sheet_names if sheet in ours - machinery):
        here = {name: area for name, area in inputs.items() if area.sheet == sheet}
        formulas = package.formula_cells(sheet) if package else set()
        loose = _loose_cells(book, sheet, list(here.values()), formulas)
        own = {spot: value for spot, value in loose.items() if checksum(sheet, value) not in known}
        left += [f"{_address(area)} ({_shown(own[area.row, area.column])})" for area in _runs(sheet, list(own))]
        as_values = [spot for spot in formulas if _holder(here, spot)]
        left += [f"the formula in {_address(area)}, whose value is kept" for area in _runs(sheet, as_values)]
        if package:
            left += _take_comments(package, sheet, here, contents)
            left += _drawings(package, sheet)
    left += [f'the name "{name}"' for name in book.names if _is_own_name(book, name, inputs)]
    if package:
        modules = re.findall(rb"\n(?:Module|Class|BaseClass)=(?!Mt)(\w+)\r", package.read("xl/vbaProject.bin"))
        left += [f'the VBA module "{module.decode()}"' for module in modules]
    else:
        left.append("any comments, formulas and pictures: save the study as .xlsx first to keep or list them")
    return contents, left


def checksum(sheet: str, value: Any) -> str:
    """Stands for a fixed text of ours, wherever it has moved to. Only the Functions sheet has fixed data."""
    text = f"{value:.12g}" if isinstance(value, int | float) else clean_text(value)
    if not isinstance(value, str) or sheet == _FUNCTIONS_SHEET:
        text = f"{sheet}!{text}"
    return f"{zlib.crc32(text.encode(errors='replace')):08x}"


def fixed_texts(book: Book, sheets: Sequence[str]) -> set[str]:
    """The checksums of the labels, headings and help in a workbook that nobody has changed."""
    inputs = input_areas(book, load_all()).values()
    return {
        checksum(sheet, value)
        for sheet in set(sheets) - _machinery(book)
        for value in _loose_cells(book, sheet, [area for area in inputs if area.sheet == sheet], set()).values()
    }


def _our_texts() -> set[str]:
    plain, with_buttons = study_draft(load_all(), Contents(), with_buttons=False), open_book(shipped(WORKBOOK))
    assert with_buttons
    return {
        *RELEASED_TEXTS.split(),
        *fixed_texts(plain, list(plain.sheets)),
        *fixed_texts(with_buttons, with_buttons.sheet_names),
    }


def _machinery(book: Book) -> set[str]:
    """The hidden sheets that the buttons work with."""
    names = [VERSION_NAME, SCENARIO_STORE]
    names += [f"mt.{command}.{part}" for command in QUESTIONS for part in ("last", "chart.1")]
    return {area.sheet for name in names if (area := find(book, name))}


def _outputs(book: Book) -> Iterator[Area]:
    """The cells that the buttons write to."""
    for place in (*QUESTIONS, "start", "library", "scenarios"):
        for part in ("status", "stale", "headline", "notes", "figure_markers", "scenario"):
            if area := find(book, f"mt.{place}.{part}"):
                yield area
        for number in range(1, FIGURES + 1):
            if area := find(book, f"mt.{place}.figure.{number}"):
                yield area.cell(-1).sized(2, 1)
        if area := find(book, f"mt.{place}.beside"):
            yield area.to_bottom
        if area := find(book, f"mt.{place}.details") or find(book, f"mt.{place}.view"):
            marked = [down for down, row in enumerate(book.below(area)) if not is_blank(row[0])]
            yield area.sized(max(marked, default=0) + 1, area.columns)


def _loose_cells(book: Book, sheet: str, inputs: list[Area], formulas: set[Spot]) -> dict[Spot, Any]:
    """The filled cells of a sheet that are neither an input nor a result."""
    areas = [*inputs, *(area for area in _outputs(book) if area.sheet == sheet)]
    loose: dict[Spot, Any] = dict.fromkeys(formulas, "a formula")
    for row, cells in enumerate(book.cells(sheet), 1):
        loose |= {(row, column): value for column, value in enumerate(cells, 1) if not is_blank(value)}
    loose = {spot: value for spot, value in loose.items() if not any(_holds(area, spot) for area in areas)}
    if sheet == _FUNCTIONS_SHEET:  # each example's formula is spelt out to the left of its value
        examples = {(row, column + 1) for (row, column), value in loose.items() if re.match(r"=\w*\(?MT_", str(value))}
        return {spot: value for spot, value in loose.items() if spot not in examples}
    return loose


def _holds(area: Area, spot: Spot) -> bool:
    return area.row <= spot[0] < area.row + area.rows and area.column <= spot[1] < area.column + area.columns


def _holder(inputs: dict[str, Area], spot: Spot) -> str | None:
    return next((name for name, area in inputs.items() if _holds(area, spot)), None)


def _runs(sheet: str, spots: list[Spot]) -> Iterator[Area]:
    """Cells that stand below each other, joined."""
    ordered = enumerate(sorted((column, row) for row, column in spots))
    for _, run in groupby(ordered, lambda each: (each[1][0], each[1][1] - each[0])):
        (_, (column, row)), *rest = run
        yield Area(sheet, row, column, 1 + len(rest))


def _address(area: Area) -> str:
    return f"{area.sheet}!{area.address.replace('$', '')}"


def _shown(value: Any) -> str:
    text = clean_text(getattr(value, "shown", value))
    return f'"{text[:_SHOWN_CHARACTERS]}..."' if len(text) > _SHOWN_CHARACTERS else f'"{text}"'


def _take_comments(package: Package, sheet: str, inputs: dict[str, Area], contents: Contents) -> list[str]:
    """Add the comments on inputs to the contents, and list the others."""
    left = []
    for (row, column), comment in package.comments(sheet):
        if comment.text.startswith(_OUR_NOTE):
            continue
        name = _holder(inputs, (row, column))
        if name:
            down, across = row - inputs[name].row, column - inputs[name].column
            if name in contents.cells or any(not is_blank(cells[across]) for cells in contents.tables[name]):
                contents.comments.setdefault(name, {})[down, across] = comment
                continue
        left.append(f"the comment on {_address(Area(sheet, row, column))} ({_shown(comment.text)})")
    return left


def _drawings(package: Package, sheet: str) -> Iterator[str]:
    """Our own charts draw on a hidden sheet, and our only shapes are buttons."""
    for part in package.linked(package.sheets[sheet], "drawing").values():
        drawing = package.xml(part)
        charts = package.linked(part, "chart").values()
        counts = {
            "picture": len(drawing.findall(".//{*}pic")),
            "chart": sum(sheet_charts.SHEET.encode() not in package.read(chart) for chart in charts),
            "shape": sum(shape.find(".//{*}cNvPr[@hidden]") is None for shape in drawing.iterfind(".//{*}sp")),
        }
        yield from (f'{counted(count, kind)} on the sheet "{sheet}"' for kind, count in counts.items() if count)


def _is_own_name(book: SavedBook, name: str, inputs: dict[str, Area]) -> bool:
    return name not in inputs and not name.startswith(("mt.", "mt_", "_xl")) and "#REF" not in book.names[name]
