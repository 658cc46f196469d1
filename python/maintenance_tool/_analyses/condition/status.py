"""How each life ended: by our words, by 1 and 0 under their header, by the user's codes, or by a date of failure."""

from __future__ import annotations

import numpy as np

from maintenance_tool._analyses.codes import IGNORE, IGNORE_WORDS, Coded, Codes
from maintenance_tool._analyses.formats import listed
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.columns import quoted
from maintenance_tool._inputs.fields import Field, key, whole
from maintenance_tool._inputs.headings import are_marks, sense_problem
from maintenance_tool._inputs.table import InputTable

_WORDS = {
    "failed": ("failure", "fail", "f", "1", "yes", "true"),
    "preventive": ("planned", "replaced", "preventive change", "preventative", "pm"),
    "running": ("in service", "in use", "still running"),
    "suspended": ("suspension", "censored", "s", "0", "no", "false"),
}
_PLAIN = Field("status", "Status", "choice", "", choices=_WORDS)
_REMEDY = (
    "Enter failed, preventive, running or suspended, or say what the codes mean: "
    '--set "codes=failed=A, B; preventive=C; running=(blank); ignore=D".'
)


def read_status(inputs: Inputs, table: InputTable) -> tuple[Coded, str]:
    """Put the column Status into our words. It returns the codes found, and how anything unsaid was taken."""
    heading = table.heading("status")
    opposite = bool(sense_problem(heading, "", _PLAIN))
    swapped = {"failed": "running" if "running" in key(heading) else "suspended", "suspended": "failed"}

    def usual(code: str) -> str:
        word = whole(code)
        meaning = "" if word.startswith(("-", ".")) else _PLAIN.words.get(key(word), "")
        return swapped.get(meaning, "") if opposite and are_marks([word]) else meaning

    codes = Codes(inputs, {**_WORDS, IGNORE: IGNORE_WORDS})
    (coded,) = codes.read(table, {"status": usual})
    codes.warn_of_unseen()
    if not heading:
        return coded, _without_status(table)
    unknown = np.flatnonzero(coded.means("") & (~coded.blank | (table.spec.name == "events")))
    remedy = f" The column holds {coded.counted(slice(None))}. {_REMEDY}"
    for row in np.sort(unknown[np.unique(coded.code[unknown], return_index=True)[1]]).tolist():
        cause = "a value is missing." if coded.blank[row] else f"{quoted(table['status'][row])} is not known."
        table.fault(row, "status", cause + remedy)
        remedy = " Say what it means too."
    table.columns["status"] = [coded.meanings[code] for code in coded.code.tolist()]
    return coded, f'Under "{heading}", 1 or yes did not fail' * (opposite and are_marks(coded.codes))


def _without_status(table: InputTable) -> str:
    if table.spec.name == "events" and "fail" in key(heading := table.heading("date")):
        table.columns["status"] = np.where(np.isnat(table["date"]), "running", "failed").tolist()
        return f'With no column Status, a life with a "{heading}" failed and the others are running'
    others = f" The columns not used are {listed(list(map(quoted, table.unused)))}." if table.unused else ""
    table.fault(
        None, "status", f"the {table.spec.title} table has no column Status. Add one, with failed on each row that "
        f'failed, or map yours with --set "column_names=Status=Yours".{others}',
    )  # fmt: skip
    return ""
