"""The account that an analysis gives of the lines of its table."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from maintenance_tool._analyses.formats import counted
from maintenance_tool._arrays import Bools, Ints
from maintenance_tool._inputs.table import InputTable


def left_out_clause(table: InputTable, lines: Mapping[str, Any]) -> str:
    """The end of a sentence such as "Read 40 lines: ...", from the number of lines left out for each cause."""
    causes = ", ".join(f"{number:,} {cause}" for cause, number in lines.items() if number)
    clause = f"{counted(sum(lines.values()), 'line')} left out ({causes})" if causes else "none left out"
    return clause + besides(len(table.left_out))


def besides(rows: int) -> str:
    """The end of that sentence, for the rows that the reader took for no data."""
    return f", besides {counted(rows, 'row')} of headings, notes or totals" if rows else ""


def lines_data(table: InputTable, left_out: Mapping[str, Bools | Ints]) -> dict[str, Any]:
    """For the JSON: how many lines were read and used, and the rows of the others by cause."""
    rows = np.asarray(table.rows)
    causes = {cause: {"lines": rows[at].size, "rows": rows[at]} for cause, at in left_out.items()}
    return {
        "read": rows.size,
        "used": rows.size - sum(rows[at].size for at in left_out.values()),
        "left_out": causes,
        "other_rows": sorted(table.left_out),
    }
