"""A chart's description, drawn with matplotlib. Users' names stay text: none is read as a formula."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.transforms import ScaledTranslation

from maintenance_tool import _look
from maintenance_tool._analyses.formats import plottable
from maintenance_tool._analyses.result import Chart, Format
from maintenance_tool._arrays import Floats

_INK, _MUTED, _RULE = (f"#{colour}" for colour in (_look.INK, _look.MUTED, _look.RULE))
_WIDTH, _HEIGHT, _BAR = 8.0, 4.6, 0.32  # inches
_BESIDE = 36  # letters on one line beside a bar
_STYLES: dict[str, dict[str, Any]] = {
    "line": {},
    "dashed": {"linestyle": "--", "linewidth": 1.4},
    "points": {"linestyle": "", "marker": "o", "markersize": 4},
    "line and points": {"marker": "o", "markersize": 4},
    "marked": {"linestyle": "", "marker": "o", "markersize": 10, "markeredgecolor": "white", "zorder": 3},
}


def draw(chart: Chart, axes: Axes | None, is_example: bool) -> Axes:
    """The chart on these axes, or on those of a new figure."""
    lying = chart.kind.endswith("bars")
    if axes is None:
        from matplotlib import pyplot

        bar = _BAR * (1.4 if any(len(name) > _BESIDE for name in chart.categories) else 1)
        height = max(3.2, 1.8 + bar * len(chart.categories)) if lying else _HEIGHT
        _, axes = pyplot.subplots(figsize=(_WIDTH, height), facecolor="white")
        axes.figure.set_layout_engine("constrained", w_pad=0.12, h_pad=0.12)  # type: ignore[union-attr]
    inches = axes.get_position().width * axes.figure.bbox.width / axes.figure.dpi
    drawn = _lines(chart, axes) if chart.kind == "xy" else _bars(chart, axes, lying, inches)

    remarks = ["internal: not for the customer"] * chart.internal + ["example"] * is_example
    title = f"{chart.title} ({'; '.join(remarks)})" if remarks else chart.title
    words: dict[str, Any] = {"parse_math": False, "color": _MUTED}
    axes.set_title(textwrap.fill(title, round(11 * inches)), loc="left", weight="bold", color=_INK, parse_math=False)
    axes.set_xlabel(chart.y_label if lying else chart.x_label, **words)
    axes.set_ylabel("" if lying else textwrap.fill(chart.y_label, 48), **words)
    _numbers(axes.xaxis if lying else axes.yaxis, chart.y_format)
    axes.grid(False)
    axes.grid(True, axis="x" if lying else "y", color=_RULE, linewidth=0.7)
    axes.set_axisbelow(True)
    axes.tick_params(which="both", colors=_MUTED, length=0, pad=5)
    for side, spine in axes.spines.items():
        spine.set(color=_RULE, visible=side == ("left" if lying else "bottom"))
    if len(drawn) > 1:
        _legend(axes, drawn, inches)
    return axes


def _values(values: Iterable[Any], logarithmic: bool) -> Floats:
    return np.array([plottable(value, logarithmic) for value in values], dtype=float)


def _lines(chart: Chart, axes: Axes) -> list[tuple[Any, str]]:
    drawn = []
    for colour, series in chart.coloured:
        x, y = _values(series.x, chart.log_x), _values(series.y, chart.log_y)
        if np.isfinite(x + y).any():
            style: dict[str, Any] = {"color": f"#{_look.SERIES[colour]}", "linewidth": 2} | _STYLES[series.style]
            drawn.append((axes.plot(x, y, **style)[0], series.name))
    axes.set(xscale="log" if chart.log_x and drawn else "linear", yscale="log" if chart.log_y and drawn else "linear")
    _numbers(axes.xaxis, "number")
    along = np.concatenate([[], *(line.get_xdata() for line, _ in drawn)])
    if not chart.log_x and (along == along.round())[np.isfinite(along)].all():
        axes.xaxis.set_major_locator(ticker.MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    return drawn


def _bars(chart: Chart, axes: Axes, lying: bool, inches: float) -> list[tuple[Any, str]]:
    places, stacked = np.arange(len(chart.categories)), chart.kind.startswith("stacked")
    width = 0.65 if stacked else 0.75 / max(len(chart.coloured), 1)
    above, below = np.zeros((2, places.size))
    drawn = []
    for at, (colour, series) in enumerate(chart.coloured):
        values = np.nan_to_num(_values(series.y, chart.log_y))
        shift = 0 if stacked else (at - (len(chart.coloured) - 1) / 2) * width
        start = np.where(values < 0, below, above)
        bars = (axes.barh if lying else axes.bar)(
            places + shift, values, width, start, color=f"#{_look.SERIES[colour]}"
        )
        for bar in bars:  # only the baseline may stop the margins
            (bar.sticky_edges.x if lying else bar.sticky_edges.y)[:] = [] if chart.log_y else [0]
        drawn.append((bars, series.name))
        if stacked:
            above, below = above + values.clip(min=0), below + values.clip(max=0)
    if chart.log_y:
        (axes.set_xscale if lying else axes.set_yscale)("log")
    elif any((_values(series.y, False) < 0).any() for series in chart.series):
        (axes.axvline if lying else axes.axhline)(0, color=_MUTED, linewidth=0.8)
    axes.autoscale_view()
    if lying:
        axes.set_yticks(places, [_wrapped(name, _BESIDE, 2) for name in chart.categories], parse_math=False)
        axes.set_ylim(places.size - 0.4, -0.6)
        return drawn
    room = int(12.5 * inches / max(places.size, 1))  # letters under one column
    if all(len(word) <= room and len(name) <= 3 * room for name in chart.categories for word in name.split()):
        axes.set_xticks(places, [_wrapped(name, room, 4) for name in chart.categories], parse_math=False)
    else:
        names = [_wrapped(name, 28, 1) for name in chart.categories]
        axes.set_xticks(places, names, rotation=40, ha="right", rotation_mode="anchor", parse_math=False)
    return drawn


def _wrapped(name: str, letters: int, lines: int) -> str:
    """A name that is too long loses its middle, as similar parts differ at the end."""
    short, kept = name, letters * lines // 2
    while len(textwrap.wrap(short, letters)) > lines:
        kept -= 1
        short = f"{name[:kept].rstrip()}…{name[len(name) - kept :].lstrip()}"
    return "\n".join(textwrap.wrap(short, letters))


def _numbers(axis: Axis, format: Format) -> None:
    """Ticks in full, with no offset or power of ten beside the axis."""
    scale, sign = (100, "%") if format in ("percent", "availability") else (1, "")
    axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: f"{value * scale:z,.12g}{sign}"))
    if axis.get_scale() == "log":
        low, high = axis.get_view_interval()
        if high < 1000 * low:
            axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high > 5 * low else "all"))
        axis.set_minor_locator(ticker.NullLocator())
    else:
        axis.set_major_locator(ticker.MaxNLocator(7, steps=[1, 2, 2.5, 5, 10]))


def _legend(axes: Axes, drawn: list[tuple[Any, str]], inches: float) -> None:
    """Below the labels, where it hides no data."""
    names = [_wrapped(name, 34, 2) for _, name in drawn]
    longest = max(len(line) for name in names for line in name.split("\n"))
    columns = max(min(int(14 * inches / (longest + 7)), len(names)), 1)
    fits = sum(len(name) + 7 for name in names) < 15 * inches
    rows = 1 if fits else math.ceil(len(names) / columns)
    labels = axes.xaxis.get_tightbbox()
    depth = (axes.bbox.y0 - labels.y0) / axes.figure.dpi if labels else 0.0
    anchor = axes.transAxes + ScaledTranslation(0, -depth, axes.figure.dpi_scale_trans)
    legend = axes.legend(
        [handle for handle, _ in drawn], ["-"] * len(names), loc="upper center", bbox_to_anchor=(0.5, 0),
        bbox_transform=anchor, ncols=math.ceil(len(names) / rows), frameon=False, labelcolor=_INK,
    )  # fmt: skip
    for text, name in zip(legend.get_texts(), names, strict=True):  # matplotlib would drop a name such as "_spare"
        text.set(text=name, parse_math=False)
