"""Which units failed. Words speak for themselves; yes, no, 1 and 0 take their meaning from the header."""

from __future__ import annotations

import re

import numpy as np

from maintenance_tool._arrays import Floats
from maintenance_tool._inputs.columns import quoted
from maintenance_tool._inputs.fields import Field, key
from maintenance_tool._inputs.table import InputTable

_FAILED = ("failed", "failure", "failures", "fail", "f", "broken", "dead", "event", "uncensored", "notcensored")
_RUNNING = (
    "running", "stillrunning", "run", "s", "c", "suspended", "suspension", "censored", "rightcensored",
    "survived", "survivor", "working", "ok", "inservice", "alive", "unfailed", "notfailed",
)  # fmt: skip
_WORDS = dict.fromkeys(_FAILED, True) | dict.fromkeys(_RUNNING, False)  # whether each means failed
_MARKS = dict.fromkeys(("yes", "y", "true", "1"), True) | dict.fromkeys(("no", "n", "false", "0"), False)
_WHOLE = re.compile(r"([01])[.,]0+")
_LEGEND = re.compile(r"\b(0|1|yes|no|true|false)\s*(?:[=:]|if\b|for\b|is\b|means\b)\s*([a-z][a-z -]*)")

STATUS = Field(
    "status", "Status", "text",
    "Failed, or running for a unit that is still in service or was taken out unbroken. F and S will do; so will yes "
    'and no, or 1 and 0, under the header "Failed" or "Censored".',
    suggestions=("failed", "running"),
    aliases=(
        "Failed", "Failure", "Fail", "Is failed", "Has failed", "Event", "Observed", "Event observed", "Uncensored",
        "State", "Outcome", "F/S", "Censored", "Is censored", "Right censored", "Censor", "Censoring", "Suspended",
        "Suspension", "Running", "Still running", "Survived",
    ),
)  # fmt: skip


def statuses(table: InputTable) -> Floats:
    """1 for a failure, 0 for a running unit, and NaN for a blank or faulty cell."""
    cells, heading = table["status"], table.heading("status")
    words = {cell: _word(cell) for cell in set(cells)}
    meanings = dict(_WORDS)
    if any(word in _MARKS for word in words.values()):
        yes_is_failed = _yes_is_failed(table, heading)
        meanings |= {mark: yes == yes_is_failed for mark, yes in _MARKS.items()}
    values = {cell: float(meanings.get(word, np.nan)) for cell, word in words.items()}
    found = np.array([values[cell] for cell in cells])
    for row in np.flatnonzero(np.isnan(found)).tolist():
        if cells[row]:
            table.fault(row, "status", f"{quoted(cells[row])} is not known. Enter failed or running.")
    return found


def _word(cell: str) -> str:
    """A sign or a decimal point is kept, so that -1 and 0.1 are not taken for 1."""
    whole = _WHOLE.fullmatch(cell)
    return whole[1] if whole else cell if re.search(r"\d", cell) else key(cell)


def _yes_is_failed(table: InputTable, heading: str) -> bool:
    legend = [(mark, key(word)) for mark, word in _LEGEND.findall(heading.casefold()) if key(word) not in _MARKS]
    name = key(re.split(r"[(\[]", heading)[0])
    plain = re.sub(r"^(?:is|has)", "", name)
    if legend:
        readings = {_MARKS[mark] == _WORDS[word] for mark, word in legend if word in _WORDS}
        if len(readings) == 1:
            return readings.pop()
    elif plain in _WORDS and len(plain) > 1 or plain.endswith("observed"):
        return _WORDS.get(plain, True)
    elif "cens" not in name:
        table.findings.warn(
            f'Under "{heading}", 1 or yes was read as failed, and 0 or no as still running. If it is the other way '
            'round, head the column "Censored", or write failed and running.'
        )
        return True
    table.fault(
        None,
        "status",
        f'"{heading}" leaves open whether 1 or yes marks a failure or a running unit. Head the column "Failed" or '
        '"Censored", whichever 1 stands for.',
    )
    return True
