"""Small pieces of the live quote's formulas."""

from __future__ import annotations

import math
from collections.abc import Sequence

from maintenance_tool._files.workbooks import Area
from maintenance_tool._reports.cells import Formula


def span(references: Sequence[Formula]) -> str:
    """The range from the first of some neighbouring cells to the last."""
    return f"{references[0].text}:{references[-1].text.rpartition('!')[2]}"


def total(references: Sequence[Formula]) -> Formula:
    """The sum of neighbouring cells."""
    return Formula(f"SUM({span(references)})", math.fsum(each.value for each in references))


def dot(one: Sequence[Formula], other: Sequence[Formula]) -> Formula:
    """The sum of the products of two rows."""
    value = math.fsum(a.value * b.value for a, b in zip(one, other, strict=True))
    return Formula(f"SUMPRODUCT({span(one)},{span(other)})", value)


def row_of(area: Area, at: int) -> Area:
    """One row of a block."""
    return area._replace(row=area.row + at, rows=1)


def column_of(area: Area, at: int) -> Area:
    """One column of a block."""
    return area._replace(column=area.column + at, columns=1)
