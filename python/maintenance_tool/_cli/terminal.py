"""A result as text."""

from __future__ import annotations

import textwrap
from typing import Any

from maintenance_tool._analyses.formats import shown_rows, text
from maintenance_tool._analyses.result import Result, Table

_WIDTH = 110
_MOST_ROWS = 20


def summary(result: Result) -> str:
    """The answer, its key figures and its main tables."""
    figures = [(figure.label, text(figure.value, figure.format)) for figure in result.figures]
    labels, values = (max((len(pair[at]) for pair in figures), default=0) for at in (0, 1))
    blocks = [
        "\n".join(textwrap.fill(sentence, _WIDTH) for sentence in (result.headline, *result.notes)),
        textwrap.fill(result.example, _WIDTH),
        "\n".join(f"  {label:<{labels}}  {value:>{values}}" for label, value in figures if value),
        *(_table(table) for table in result.tables if table.terminal and table.rows),
    ]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _table(table: Table) -> str:
    rows = [[str(cell) for cell in row] for row in shown_rows(table)[:_MOST_ROWS]]
    widths = [max(len(row[at]) for row in rows) for at in range(len(table.columns))]
    headers = [
        textwrap.wrap(label, max(width, 13), break_long_words=False) or [""]
        for (label, _), width in zip(table.columns, widths, strict=True)
    ]
    widths = [max(width, *map(len, header)) for header, width in zip(headers, widths, strict=True)]
    depth = max(map(len, headers))
    header_rows = zip(*([""] * (depth - len(header)) + header for header in headers), strict=True)

    def line(cells: Any, marked: bool = False) -> str:
        padded = (
            cell.ljust(width) if format == "text" else cell.rjust(width)
            for cell, width, (_, format) in zip(cells, widths, table.columns, strict=True)
        )
        return (("> " if marked else "  ") + "  ".join(padded)).rstrip()

    lines = [table.title + (" (internal: not for the customer)" if table.internal else ""), *map(line, header_rows)]
    lines += [line(row, at in table.highlight) for at, row in enumerate(rows)]
    if len(table.rows) > len(rows):
        lines.append(f"  and {len(table.rows) - len(rows):,} more rows in the report")
    return "\n".join([*lines, *textwrap.wrap(table.note, _WIDTH, initial_indent="  ", subsequent_indent="  ")])
