"""Native Excel charts. Their data stand on a hidden sheet, and again in the chart for a preview pane."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from openpyxl.chart import BarChart, ScatterChart
from openpyxl.chart.data_source import (
    AxDataSource,
    NumData,
    NumDataSource,
    NumFmt,
    NumRef,
    NumVal,
    StrData,
    StrRef,
    StrVal,
)
from openpyxl.chart.marker import Marker
from openpyxl.chart.series import Series as BarSeries
from openpyxl.chart.series import SeriesLabel, XYSeries
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.colors import ColorChoice, SchemeColor
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Font, Paragraph, ParagraphProperties, RegularTextRun

from maintenance_tool import _look
from maintenance_tool._analyses.formats import axis_pattern, plottable
from maintenance_tool._analyses.result import Chart, Series
from maintenance_tool._messages import public
from maintenance_tool._reports.cells import Formula, plain
from maintenance_tool._reports.document import Document

_DATA_SHEET = public("sheet.chart_data", "Chart data")
_POINT = 12_700  # drawing units
_THEME = ("bg1", "tx1", "bg2", "tx2", *(f"accent{number}" for number in range(1, 7)), "hlink", "folHlink")


def native_chart(document: Document, chart: Chart) -> Any:
    """The openpyxl chart for a description, whose values may be formulas."""
    data = _Data(document)
    chart = replace(chart, **{name: document.say(getattr(chart, name)) for name in ("title", "x_label", "y_label")})
    drawn: Any = ScatterChart(scatterStyle="lineMarker") if chart.kind == "xy" else BarChart(gapWidth=60)
    drawn.varyColors, drawn.roundedCorners, drawn.visible_cells_only = False, False, False
    categories = None if chart.kind == "xy" else AxDataSource(strRef=data.texts(chart.categories))
    for at, (number, series) in enumerate(chart.coloured):
        colour = _colour(document.template.chart_colours[number])
        name, values = SeriesLabel(data.texts([series.name])), NumDataSource(data.numbers(series.y, chart.log_y))
        if categories:
            fill = GraphicalProperties(solidFill=colour)
            drawn.ser.append(BarSeries(at, at, name, fill, cat=categories, val=values, invertIfNegative=False))
        else:
            line, marker = _line_and_marker(series, colour)
            along = AxDataSource(data.numbers(series.x, chart.log_x))
            drawn.ser.append(XYSeries(at, at, name, line, marker=marker, xVal=along, yVal=values, smooth=False))
    font = document.template.samples["Text"].font.name or _look.FONT
    drawn.title = _title(chart.title, _letters(font, 12, _look.INK, bold=True))
    _axes(drawn, chart, _letters(font, 10, _look.MUTED))
    for axis in (drawn.x_axis, drawn.y_axis):
        if axis.numFmt:
            axis.numFmt.formatCode = document.language.tagged(axis.numFmt.formatCode)
    if len(chart.series) > 1:
        drawn.legend.position, drawn.legend.overlay = "b", False
        drawn.legend.txPr = _text_style(_letters(font, 10, _look.INK))
    else:
        drawn.legend = None
    drawn.graphical_properties = GraphicalProperties(solidFill=_look.WHITE, ln=LineProperties(noFill=True))
    return drawn


class _Data:
    """Writes each list as a new column of the hidden sheet."""

    def __init__(self, document: Document) -> None:
        book, name = document.workbook, document.say(_DATA_SHEET)
        self._document = document
        self._sheet = book[name] if name in book else document.new_sheet(name, hidden=True)
        self._column = self._sheet.max_column

    def _write(self, cells: list[Any]) -> str:
        self._column += 1
        return str(self._document.block(self._sheet, 1, self._column, [[cell] for cell in cells or [None]]))

    def texts(self, texts: Iterable[Any]) -> StrRef:
        cells = list(texts)
        points = [StrVal(at, str(self._document.say(plain(text)))) for at, text in enumerate(cells)]
        return StrRef(self._write(cells), StrData(len(cells), points))

    def numbers(self, numbers: Iterable[Any], logarithmic: bool) -> NumRef:
        cells = [each if isinstance(each, Formula) else plottable(each, logarithmic) for each in numbers]
        points = [
            NumVal(at, v=repr(float(plain(each))))
            for at, each in enumerate(cells)
            if isinstance(plain(each), int | float)
        ]
        return NumRef(self._write(cells), NumData("General", len(cells), points))


def _colour(fill: Any) -> ColorChoice:
    """A cell's fill as a drawing's colour. Excel's palette gives theme colours, made lighter or darker by a tint."""
    if fill.type != "theme":
        return ColorChoice(srgbClr=fill.rgb[-6:] if fill.type == "rgb" else _look.MUTED)
    scale, offset = round((1 - abs(fill.tint)) * 100_000), round(max(fill.tint, 0) * 100_000)
    return ColorChoice(schemeClr=SchemeColor(val=_THEME[fill.theme], lumMod=scale, lumOff=offset))


def _line_and_marker(series: Series, colour: ColorChoice) -> tuple[GraphicalProperties, Marker]:
    dash: Any = "dash" if series.style == "dashed" else "solid"
    joined = series.style not in ("points", "marked")
    line = LineProperties(w=2 * _POINT, solidFill=colour, prstDash=dash) if joined else LineProperties(noFill=True)
    if series.style in ("line", "dashed"):
        return GraphicalProperties(ln=line), Marker("none")
    fill = GraphicalProperties(solidFill=colour, ln=LineProperties(solidFill=colour))
    # LibreOffice takes a marker's colour from the series.
    return GraphicalProperties(solidFill=colour, ln=line), Marker("circle", 11 if series.style == "marked" else 5, fill)


def _axes(drawn: Any, chart: Chart, letters: CharacterProperties) -> None:
    across, up = drawn.x_axis, drawn.y_axis
    for axis, label, logarithmic in ((across, chart.x_label, chart.log_x), (up, chart.y_label, chart.log_y)):
        axis.delete, axis.tickLblPos, axis.majorTickMark = False, "low", "none"
        axis.title = _title(label, letters) if label else None
        axis.txPr = _text_style(letters)
        axis.spPr = GraphicalProperties(ln=LineProperties(solidFill=_look.RULE))
        axis.scaling.logBase = 10 if logarithmic else None
    across.scaling.max, up.scaling.max = chart.axis_ends
    across.majorGridlines, across.axPos = None, "l" if chart.kind.endswith("bars") else "b"
    up.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill=_look.RULE, w=_POINT // 2))
    up.numFmt = NumFmt(axis_pattern((plain(y) for series in chart.series for y in series.y), chart.y_format), False)
    if chart.kind == "xy":
        across.numFmt = NumFmt(axis_pattern((plain(x) for series in chart.series for x in series.x), "number"), False)
        across.crosses = up.crosses = "min"
        return
    if not chart.log_y and not any((plain(y) or 0) < 0 for series in chart.series for y in series.y):
        up.scaling.min = 0  # or bars of nearly one length would look very different
    if chart.kind.startswith("stacked"):
        drawn.grouping, drawn.overlap = "stacked", 100
    if chart.kind.endswith("bars"):
        drawn.type, up.axPos, up.tickLblPos = "bar", "b", "high"
        across.scaling.orientation, up.crosses = "maxMin", "autoZero"
        across.title = None


def _letters(font: str, size: int, colour: str, bold: bool = False) -> CharacterProperties:
    return CharacterProperties(sz=size * 100, b=bold, solidFill=colour, latin=Font(typeface=font))


def _text_style(letters: CharacterProperties) -> RichText:
    paragraph = Paragraph(ParagraphProperties(defRPr=letters), endParaRPr=letters)
    paragraph.r = []
    return RichText(p=[paragraph])


def _title(text: str, letters: CharacterProperties) -> Title:
    paragraph = Paragraph(ParagraphProperties(defRPr=letters), r=[RegularTextRun(letters, text)])
    return Title(Text(rich=RichText(p=[paragraph])), overlay=False)
