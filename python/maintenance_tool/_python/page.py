"""A result as HTML, for a notebook. The styles suit any theme, and are inline, as viewers drop style sheets."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence
from dataclasses import replace

from maintenance_tool import _look
from maintenance_tool._analyses.formats import counted, shown_rows, text
from maintenance_tool._analyses.result import Figure, Result, Table

_MOST_ROWS, _FIRST_ROWS = 20, 12  # a table of more than the one shows the other, its marked rows and its last
_MOST_WARNINGS = 6  # the others are one click away
_UNBROKEN = 28  # letters
_INTERNAL = "internal: not for the customer"
_RULE = "1px solid rgba(122,134,148,.35)"
_MUTED = "opacity:.72;font-size:.9em"
_CELL = f"padding:.25em .7em;border-bottom:{_RULE};vertical-align:top"


def page(result: Result) -> str:
    """The answer, its warnings, its key figures and its first table. The rest is folded."""
    tables = [table for table in result.tables if table.rows]
    settings = [(each.label, text(each.value, "text")) for each in result.settings if not each.internal]
    blocks = [
        _tag("div", _escaped(result.title), _MUTED),
        _tag("div", _escaped(result.headline), "font-size:1.25em;font-weight:600;line-height:1.3;margin:.15em 0 .4em"),
        *(_tag("div", _escaped(note), "margin:.25em 0") for note in result.notes),
        _tag("div", _escaped(result.example), f"{_MUTED};font-style:italic;margin:.4em 0"),
        _warnings(result.warnings),
        _tag("div", "".join(map(_figure, result.figures)), "display:flex;flex-wrap:wrap;gap:.5em;margin:.8em 0"),
        *(
            _folded(_title(table), _table(table), is_open=not at and not table.internal)
            for at, table in enumerate(tables)
        ),
        _folded("Assumptions", _list(result.assumptions)),
        _folded(
            "Settings",
            _table(Table("settings", "", (("Setting", "text"), ("Value", "text")), settings)) if settings else "",
        ),
    ]
    # MathJax would take the text between two dollar signs for a formula.
    style = "max-width:68em;line-height:1.4;text-align:left"
    return f'<div class="tex2jax_ignore mathjax_ignore" style="{style}">{"".join(blocks)}</div>'


def _escaped(words: object) -> str:
    return html.escape(str(words))


def _tag(name: str, content: str, style: str) -> str:
    return f'<{name} style="{style}">{content}</{name}>' if content else ""


def _folded(title: str, content: str, is_open: bool = False) -> str:
    summary = f'<summary style="cursor:pointer;display:list-item;font-weight:600;padding:.2em 0">{title}</summary>'
    return f"<details{' open' * is_open}>{summary}{content}</details>" if content else ""


def _list(items: Iterable[str]) -> str:
    return _tag("ul", "".join(f"<li>{_escaped(item)}</li>" for item in items), "margin:.2em 0;padding-left:1.4em")


def _warnings(warnings: Sequence[str]) -> str:
    if not warnings:
        return ""
    first, others = warnings[:_MOST_WARNINGS], warnings[_MOST_WARNINGS:]
    content = f"<b>{counted(len(warnings), 'warning')}</b>{_list(first)}"
    content += _folded(f"{len(others):,} more", _list(others))
    style = f"border-left:4px solid #{_look.WARNING};background:rgba(224,138,30,.12);padding:.4em .8em;margin:.7em 0"
    return _tag("div", content, style)


def _figure(figure: Figure) -> str:
    if not (value := text(figure.value, figure.format)):
        return ""
    label = _tag("div", _escaped(f"{figure.label} ({_INTERNAL})" if figure.internal else figure.label), _MUTED)
    content = _tag("div", _escaped(value), "font-size:1.2em;font-weight:600") + label
    return _tag("div", content, "flex:1 1 7.5em;max-width:18em;padding:.45em .7em;background:rgba(31,95,168,.1)")


def _title(table: Table) -> str:
    remarks = [_INTERNAL] * table.internal + [f'tables["{table.id}"]']
    return f"{_escaped(table.title)} {_tag('span', _escaped(', '.join(remarks)), f'{_MUTED};font-weight:400')}"


def _cell(words: str, side: str) -> str:
    """Short texts stay on one line, and all keep their indents."""
    spacing = "pre" if len(words) <= _UNBROKEN else "pre-wrap;min-width:14em"
    return f'<td style="{_CELL};text-align:{side};white-space:{spacing}">{_escaped(words)}</td>'


def _table(table: Table) -> str:
    count = len(table.rows)
    marked = set(table.highlight)
    kept = range(count) if count <= _MOST_ROWS else sorted({*range(_FIRST_ROWS), *sorted(marked)[:6], count - 1})
    sides = ["left" if format == "text" else "right" for _, format in table.columns]
    heads = "".join(
        f'<th style="{_CELL};vertical-align:bottom;text-align:{side}">{_escaped(heading)}</th>'
        for (heading, _), side in zip(table.columns, sides, strict=True)
    )
    lines, previous = [], -1
    for at, row in zip(kept, shown_rows(replace(table, rows=[table.rows[at] for at in kept])), strict=True):
        if at > previous + 1:
            gap = f"… {counted(at - previous - 1, 'more row')}"
            lines.append(f'<tr><td colspan="{len(sides)}" style="{_CELL};{_MUTED};text-align:left">{gap}</td></tr>')
        cells = "".join(_cell(str(cell), side) for cell, side in zip(row, sides, strict=True))
        style = "background:rgba(46,158,107,.16);font-weight:600" if at in marked else "background:none"
        lines.append(f'<tr style="{style}">{cells}</tr>')
        previous = at
    content = f"<thead><tr>{heads}</tr></thead><tbody>{''.join(lines)}</tbody>"
    grid = _tag("table", content, "border-collapse:collapse;table-layout:auto;margin:0;color:inherit;font-size:.95em")
    note = _tag("div", _escaped(table.note), f"{_MUTED};margin-top:.3em")
    return _tag("div", grid + note, "overflow-x:auto;margin:.2em 0 .9em")
