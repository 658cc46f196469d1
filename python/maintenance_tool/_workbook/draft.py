"""A workbook being built: cells are collected, and XlsxWriter writes them at the end."""

from __future__ import annotations

import io
from collections import defaultdict
from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any, NamedTuple

import xlsxwriter

from maintenance_tool import _look
from maintenance_tool._files.workbooks import Area, Cells
from maintenance_tool._workbook import styles
from maintenance_tool._workbook.editable import EditableBook, cell_value

Style = Mapping[str, Any]  # XlsxWriter's format properties
BUTTON_PIXELS = 122
_COMMENT_CHARACTERS = 42  # in a line
_CREATED = datetime(2026, 1, 1)  # fixed, so that two builds are the same file


class _Formula(NamedTuple):
    text: str
    value: Any
    is_array: bool


class Draft(EditableBook):
    """Sheets are laid out with styles and names, then filled through `EditableBook` as the buttons fill them."""

    def __init__(self, title: str, has_library: bool = False) -> None:
        super().__init__("")
        self.has_library = has_library  # with its drop-down lists
        self._file = io.BytesIO()
        self.workbook = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self.workbook.set_properties({"title": title, "created": _CREATED})
        self.sheets: dict[str, Any] = {}
        self._names: dict[str, str] = {}
        self._values: defaultdict[str, dict[tuple[int, int], Any]] = defaultdict(dict)
        self._styles: defaultdict[str, dict[tuple[int, int], Style]] = defaultdict(dict)
        self._columns: defaultdict[str, defaultdict[int, dict[str, Any]]] = defaultdict(lambda: defaultdict(dict))
        self._rows: defaultdict[str, defaultdict[int, dict[str, Any]]] = defaultdict(lambda: defaultdict(dict))
        self._formats: dict[str, Any] = {}
        self._finishing: list[Callable[[], object]] = []

    def sheet(self, name: str, tab: str = "") -> Any:
        """The XlsxWriter sheet of this name. One that is added without a tab colour is hidden."""
        if name not in self.sheets:
            self.sheets[name] = sheet = self.workbook.add_worksheet(name)
            if tab:
                sheet.set_tab_color(f"#{tab}")
                sheet.hide_gridlines(2)
                sheet.set_paper(9)
                sheet.set_landscape()
                sheet.set_margins(0.4, 0.4, 0.4, 0.5)
                sheet.set_footer("&L&8&A&R&8Page &P of &N", {"margin": 0.25})
            else:
                sheet.hide()
        return self.sheets[name]

    def format(self, style: Style) -> Any:
        """The XlsxWriter format of a style."""
        identity = repr(sorted(style.items()))
        if identity not in self._formats:
            self._formats[identity] = self.workbook.add_format(dict(style))
        return self._formats[identity]

    def name(self, name: str, target: Area | str) -> None:
        """Give a name to cells or to a formula."""
        self._names[name] = str(target)

    def cell(self, area: Area, value: Any = None, style: Style | None = None, name: str = "") -> Area:
        """Lay out a cell. An area of several is merged into one."""
        if style is not None:
            self.paint(area, style)
        if area.rows * area.columns > 1:
            self.sheets[area.sheet].merge_range(*corners(area), "")
        self.write(area, [[value]])
        if name:
            self.name(name, area.cell())
        return area

    def paint(self, area: Area, style: Style) -> None:
        """Give every cell of an area a style."""
        for row in range(area.row, area.row + area.rows):
            for column in range(area.column, area.column + area.columns):
                self._styles[area.sheet][row, column] = style

    def formula(self, area: Area, text: str, value: Any, is_array: bool = False) -> None:
        """A formula with its value, for Protected View and for readers that do not calculate."""
        self._values[area.sheet][area.row, area.column] = _Formula(text, cell_value(value), is_array)

    def columns(self, area: Area, **options: Any) -> None:
        """Set the width, style, hidden, level or collapsed of an area's columns."""
        for column in range(area.column, area.column + area.columns):
            self._columns[area.sheet][column].update(options)

    def rows(self, area: Area, **options: Any) -> None:
        """Set the height, style or hidden of an area's rows."""
        for row in range(area.row, area.row + area.rows):
            self._rows[area.sheet][row].update(options)

    def at_end(self, step: Callable[[], object]) -> None:
        """Put off placing a chart or a button until the cells and their sizes are final."""
        self._finishing.append(step)

    def button(self, corner: Area, caption: str, macro: str, offset: int = 0) -> None:
        """A form button, so many pixels to the right of a cell's corner."""
        options = {"macro": macro, "caption": caption, "width": BUTTON_PIXELS - 6, "height": 30, "y_offset": 7}
        sheet = self.sheets[corner.sheet]
        self.at_end(lambda: sheet.insert_button(*corners(corner)[:2], {**options, "x_offset": offset}))

    def comment(self, area: Area, text: str, author: str) -> None:
        """A note on a cell, large enough for its text."""
        lines = sum(1 + len(line) // _COMMENT_CHARACTERS for line in text.splitlines())
        options = {"author": author, "width": 260, "height": min(max(18 * lines + 12, 74), 600)}
        self.at_end(lambda: self.sheets[area.sheet].write_comment(*corners(area)[:2], text, options))

    def link(self, area: Area, text: str, target: Area) -> None:
        """A link to a place in the workbook."""
        sheet, format = self.sheets[area.sheet], self.format(styles.LINK)
        self.write(area, [[text]])
        address = f"internal:{target}".replace("$", "")
        self.at_end(lambda: sheet.write_url(*corners(area)[:2], address, format, text))

    def show_rows(self, area: Area, shown: bool) -> None:
        self.rows(area, hidden=not shown)

    def show_columns(self, area: Area, shown: bool) -> None:
        self.columns(area, hidden=not shown)

    def _reference(self, name: str) -> str | None:
        return self._names.get(name)

    def _load(self, sheet: str) -> Cells:
        cells: Cells = []
        for (row, column), value in self._values[sheet].items():
            cells.extend([] for _ in range(row - len(cells)))
            cells[row - 1].extend([None] * (column - len(cells[row - 1])))
            cells[row - 1][column - 1] = value.value if isinstance(value, _Formula) else value
        return cells

    def _store(self, area: Area, rows: Cells) -> None:
        values = self._values[area.sheet]
        for row, cells in enumerate(rows, area.row):
            for column, value in enumerate(cells, area.column):
                if value is None:
                    values.pop((row, column), None)
                else:
                    values[row, column] = value

    def _erase(self, area: Area) -> None:
        rows, columns = range(area.row, area.row + area.rows), range(area.column, area.column + area.columns)
        values = self._values[area.sheet]
        for cell in [(row, column) for row, column in values if row in rows and column in columns]:
            del values[cell]

    def to_bytes(self) -> bytes:
        """The finished file."""
        for name, sheet in self.sheets.items():
            self._write_sizes(name, sheet)
            values, looks = self._values[name], self._styles[name]
            for row, column in sorted(values.keys() | looks.keys()):
                style = looks.get((row, column))
                _write(sheet, row - 1, column - 1, values.get((row, column)), style and self.format(style))
        for step in self._finishing:
            step()
        for name, target in self._names.items():
            self.workbook.define_name(name, f"={target}")
        self.workbook.close()
        return self._file.getvalue()

    def _write_sizes(self, name: str, sheet: Any) -> None:
        for column, options in self._columns[name].items():
            style = options.get("style")
            sheet.set_column(column - 1, column - 1, options.get("width"), style and self.format(style), options)
        for row, options in self._rows[name].items():
            style = options.get("style")
            sheet.set_row(row - 1, options.get("height", _look.ROW_POINTS), style and self.format(style), options)


def corners(area: Area) -> tuple[int, int, int, int]:
    """An area as XlsxWriter takes it."""
    return area.row - 1, area.column - 1, area.row + area.rows - 2, area.column + area.columns - 2


def _write(sheet: Any, row: int, column: int, value: Any, format: Any) -> None:
    if isinstance(value, _Formula):
        stored = "" if value.value is None else value.value
        if value.is_array:
            sheet.write_array_formula(row, column, row, column, f"{{={value.text}}}", format, stored)
        else:
            sheet.write_formula(row, column, f"={value.text}", format, stored)
    elif value is None:
        sheet.write_blank(row, column, None, format)
    elif isinstance(value, bool):
        sheet.write_boolean(row, column, value, format)
    elif isinstance(value, float):
        sheet.write_number(row, column, value, format)
    elif value.startswith("<r>") and value.endswith("</r>"):  # XlsxWriter would take this for its own markup
        sheet.write_rich_string(row, column, value[:1], value[1:2], value[2:], *filter(None, [format]))
    else:
        sheet.write_string(row, column, value, format)
