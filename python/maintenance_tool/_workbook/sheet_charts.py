"""The charts on an analysis's sheet, and the hidden cells that they draw.

A button cannot add a series, so each chart has one ready for every colour and style. Those that a result does not
use stand in hidden columns, and unused categories in hidden rows, which a chart leaves out.
"""

from __future__ import annotations

import math
from typing import Any, get_args, get_type_hints

from maintenance_tool import _look
from maintenance_tool._analyses.formats import axis_pattern, evenly_chosen, plottable
from maintenance_tool._analyses.result import MOST_CATEGORIES, MOST_POINTS, MOST_SERIES, Chart, Series
from maintenance_tool._files.workbooks import Area
from maintenance_tool._workbook.draft import Draft
from maintenance_tool._workbook.editable import EditableBook

SHEET = "Chart data"
_STYLES = get_args(get_type_hints(Series)["style"])
_TITLES = 2  # columns: the titles, then the categories
_NOT_COMPUTED = "No chart for these inputs"
_ANY_SIZE = "[>=1000]#,##0;[<=-1000]-#,##0;General"
_SMALL = {"size": 9, "color": f"#{_look.MUTED}", "bold": False}
_RULE = {"color": f"#{_look.RULE}"}


def data_area(chart: Chart, after: Area | None) -> Area:
    """Cells for a chart's data. No two charts share a column, and one with categories has its rows to itself."""
    column = after.column + after.columns if after else 1
    if chart.kind == "xy":
        return Area(SHEET, 1, column, 1 + MOST_POINTS, _TITLES + 2 * MOST_SERIES * len(_STYLES))
    return Area(
        SHEET,
        2 + MOST_POINTS + column // (_TITLES + MOST_SERIES) * (4 + MOST_CATEGORIES),
        column,
        1 + MOST_CATEGORIES,
        _TITLES + MOST_SERIES,
    )


def fill_chart(book: EditableBook, area: Area, chart: Chart | None) -> None:
    """Write a chart's data, and hide the rest of its cells."""
    if chart is None:  # an empty series lets the legend say why
        kind: Any = "xy" if area.row == 1 else "columns"
        chart = Chart("", _NOT_COMPUTED, kind, "", "", [Series(_NOT_COMPUTED, [math.nan], [1])], [" "])
    columns: dict[int, list[Any]] = {1: [None, *chart.categories[:MOST_CATEGORIES]]}
    for at, series in chart.coloured:
        values = [series.name, *(plottable(y, chart.log_y) for y in series.y)]
        if chart.kind == "xy":
            along = [None, *(plottable(x, chart.log_x) for x in series.x)]
            columns[_slot(at, series.style)] = _thinned(along)
            columns[_slot(at, series.style) + 1] = _thinned(values)
        else:
            columns[_TITLES + at] = values[: area.rows]
    book.clear(area)
    write_titles(book, area, chart)
    height = max(map(len, columns.values()), default=0)
    padded = [[*columns.get(at, ()), *[None] * height][:height] for at in range(1, max(columns, default=0) + 1)]
    book.write(area.cell(0, 1), list(zip(*padded, strict=True)))
    book.show_columns(area.cell(0, _TITLES).sized(1, area.columns - _TITLES), False)
    step = 2 if chart.kind == "xy" else 1
    for at in sorted(columns)[1::step]:
        book.show_columns(area.cell(0, at).sized(1, step), True)
    if area.row > 1:
        book.show_rows(area.cell(1).sized(area.rows - 1, 1), False)
        book.show_rows(area.sized(max(height, 1), 1), True)


def write_titles(book: EditableBook, area: Area, chart: Chart) -> None:
    """Write a chart's title and the labels of its axes."""
    titles = [chart.title, chart.x_label or " ", chart.y_label or " "]  # an empty one would show as "Axis Title"
    book.write(_titles(area), [[text] for text in titles])


def _titles(area: Area) -> Area:
    """The title and the two axis labels, in rows that are never hidden."""
    return Area(area.sheet, 1, area.column, 3, 1)


def _slot(at: int, style: str) -> int:
    return _TITLES + 2 * (at * len(_STYLES) + _STYLES.index(style))


def _thinned(column: list[Any]) -> list[Any]:
    head, *points = column
    return [head, *(points[at] for at in evenly_chosen(len(points), MOST_POINTS))]


def native_chart(draft: Draft, area: Area, example: Chart) -> Any:
    """The XlsxWriter chart for cells that are already filled, with the example's kind, formats and scales."""
    kind = "scatter" if example.kind == "xy" else "bar" if example.kind.endswith("bars") else "column"
    subtype = "straight_with_markers" if kind == "scatter" else "stacked" if "stacked" in example.kind else None
    chart = draft.workbook.add_chart({"type": kind, "subtype": subtype})
    cells = draft.block(area)

    def data(role: str, at: int) -> dict[str, Any]:
        """A column below its name, and the values that a viewer shows before any recalculation."""
        stored = [row[at] for row in cells[1:]]
        while stored and stored[-1] is None:
            stored.pop()
        return {role: f"={area.cell(1, at).sized(area.rows - 1, 1)}", f"{role}_data": stored}

    for at, colour in enumerate(f"#{each}" for each in _look.SERIES):
        slots = [(_slot(at, style) + 1, _line(style, colour)) for style in _STYLES] if kind == "scatter" else []
        for column, look in slots or [(_TITLES + at, {"fill": {"color": colour}, "gap": 60})]:
            along = data("categories", column - 1 if slots else 1)
            chart.add_series({"name": f"={area.cell(0, column)}", **along, **data("values", column), **look})

    title, x_label, y_label = (f"={_titles(area).cell(row)}" for row in range(3))
    chart.set_title({"name": title, "name_font": {"size": 11, "color": f"#{_look.INK}"}})
    axis = {"name_font": _SMALL, "num_font": _SMALL, "line": _RULE, "major_tick_mark": "none", "label_position": "low"}
    across = {**axis, "name": x_label, "major_gridlines": {"visible": False}, "log_base": example.log_x and 10}
    up = {
        **axis,
        "name": y_label,
        "major_gridlines": {"visible": True, "line": _RULE},
        "log_base": example.log_y and 10,
    }
    up["num_format"] = _lasting(axis_pattern((y for series in example.series for y in series.y), example.y_format))
    across["max"], up["max"] = example.axis_ends
    if kind == "scatter":
        across["crossing"] = up["crossing"] = "min"
        across["num_format"] = _ANY_SIZE
    if kind == "bar":  # XlsxWriter names a bar chart's axes by how they lie
        across, up = {**up, "label_position": "high"}, {**across, "reverse": True, "name": None}
    chart.set_x_axis(across)
    chart.set_y_axis(up)
    chart.set_legend({"position": "right", "font": {"size": 9, "color": f"#{_look.INK}"}})
    chart.set_chartarea({"border": {"none": True}})
    return chart


def _lasting(pattern: str) -> str:
    """An axis format that also suits figures of another size than the example's."""
    return "0.0#%" if pattern.endswith(("0.0%", "0.000%")) else pattern if "%" in pattern else _ANY_SIZE


def _line(style: str, colour: str) -> dict[str, Any]:
    joined = style not in ("points", "marked")
    line = {"color": colour, "width": 2, "dash_type": "dash" if style == "dashed" else "solid"}
    marker = {
        "type": "circle",
        "size": 10 if style == "marked" else 5,
        "fill": {"color": colour},
        "border": {"color": colour},
    }
    return {
        "line": line if joined else {"none": True},
        "marker": {"type": "none"} if style in ("line", "dashed") else marker,
    }
