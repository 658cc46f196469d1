"""Which units failed. Words speak for themselves; yes, no, 1 and 0 take their meaning from the header."""

from __future__ import annotations

import re
from functools import cache

import numpy as np

from maintenance_tool._analyses.codes import IGNORE, IGNORE_WORDS, Coded, Codes
from maintenance_tool._arrays import Bools, Floats
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.columns import quoted, says_nothing
from maintenance_tool._inputs.fields import Field, key
from maintenance_tool._inputs.table import InputTable

_FAILED = ("failed", "failure", "failures", "fail", "f", "broken", "dead", "event", "uncensored", "notcensored")
_RUNNING = (
    "running", "stillrunning", "run", "s", "c", "suspended", "suspension", "censored", "rightcensored",
    "survived", "survivor", "working", "ok", "inservice", "alive", "unfailed", "notfailed",
)  # fmt: skip
_WORDS = dict.fromkeys(_FAILED, True) | dict.fromkeys(_RUNNING, False)  # whether each means failed
_SIDES = {"left": True, "interval": True, "exact": True, "right": False}  # the kinds of censoring in from-to rows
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


def read_status(inputs: Inputs, table: InputTable) -> Coded:
    """Each code in the Status column, with its meaning where the user's codes, our words or the header give one."""
    codes = Codes(inputs, {"failed": _FAILED, "running": _RUNNING, IGNORE: IGNORE_WORDS})
    yes_is_failed = cache(lambda: _yes_is_failed(table, table.heading("status")))

    def usual(code: str) -> str:
        word = _word(code)
        if word in _MARKS:
            return "failed" if _MARKS[word] == yes_is_failed() else "running"
        sides = _SIDES if table.heading("last_good_age") else {}
        return {True: "failed", False: "running", None: ""}[_WORDS.get(word, sides.get(word.removesuffix("censored")))]

    (status,) = codes.read(table, {"status": usual})
    codes.warn_of_unseen()
    return status


def statuses(table: InputTable, status: Coded, rows: Bools) -> Floats:
    """1 for a failure, 0 for a running unit, and NaN otherwise. Each unknown code in `rows` is one fault."""
    unknown = np.flatnonzero(status.means("") & ~status.blank & rows)
    remedy = (
        f"The column holds {status.counted(rows)}. Enter failed or running, or say what the codes mean: "
        '--set "codes=failed=A, B; running=C, (blank); ignore=D".'
    )
    for row in np.sort(unknown[np.unique(status.code[unknown], return_index=True)[1]]).tolist():
        table.fault(row, "status", f"{quoted(table['status'][row])} is not known. {remedy}".strip())
        remedy = ""
    return np.select([status.means("failed"), status.means("running")], [1.0, 0.0], np.nan)


def are_statuses(cells: list[str]) -> bool:
    """Whether these cells are our words for failed and running, and hold both."""
    return {_WORDS.get(_word(cell)) for cell in set(cells)} == {True, False}


def names_no_failure(mode: str) -> bool:
    """Whether a failure mode is a way to say that there was none."""
    return (
        says_nothing(mode)
        or key(mode) in ("none", "nofailure", "nofault", "0")
        or len(mode) > 1
        and key(mode) in _RUNNING
    )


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
