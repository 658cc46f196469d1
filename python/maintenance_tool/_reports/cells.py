"""What a report's cell can hold beyond a plain value, and how other cells refer to it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from maintenance_tool._analyses.result import Figure

_LONGEST_LITERAL = 250  # Excel refuses a longer piece of text inside a formula


@dataclass(frozen=True)
class Formula:
    """A formula, without its "=", and the value that the engine gives for it."""

    text: str
    value: Any


@dataclass(frozen=True)
class Editable:
    """A number that the reader may change, between two bounds."""

    value: float
    lowest: float = 0.0
    highest: float = 1e15


def plain(cell: Any) -> Any:
    """The value that a cell shows."""
    if isinstance(cell, Figure):
        return Figure(cell.label, plain(cell.value), cell.format)
    return cell.value if isinstance(cell, Formula | Editable) else cell


def literal(text: str) -> str:
    """Any text, as text inside a formula."""
    pieces = [text[start : start + _LONGEST_LITERAL] for start in range(0, len(text), _LONGEST_LITERAL)] or [""]
    return "&".join('"' + piece.replace('"', '""') + '"' for piece in pieces)
