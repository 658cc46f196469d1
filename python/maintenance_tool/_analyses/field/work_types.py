"""What kind of work each order line was: by its Visit, its Reason, the user's codes and any log of failures."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from maintenance_tool._analyses.codes import IGNORE, IGNORE_WORDS, Coded, Codes
from maintenance_tool._analyses.formats import counted
from maintenance_tool._arrays import Bools, Floats
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.fields import key

# Each meaning that a code can have, and other words for it.
MEANINGS = {
    "call-out": ("unplanned", "corrective", "emergency", "breakdown", "unscheduled", "CM", "failed", "failure"),
    "planned": ("planned visit", "preventive", "preventative", "scheduled", "inspection", "PM"),
    "calendar": ("survivor", "suspension", "suspended"),
    "worn": ("wear", "issue"),
    "return": ("returned",),
    IGNORE: IGNORE_WORDS,
}
_WORDS = {key(word): meaning for meaning, others in MEANINGS.items() for word in (meaning, *others)}
_BY_CALENDAR = re.compile(
    r"\b(?:calendar|fixed[ -](?:interval|time|age)|(?:time|age|interval)[ -]based|hard[ -]time|(?:age|life|time) "
    r"(?:limit|expired)|(?:interval|periodic|routine|scheduled) (?:change|exchange|replacement|renewal))",
    re.IGNORECASE,
)
_MANY_RETURNS = 0.25  # of the parts issued


@dataclass(frozen=True)
class WorkTypes:
    """Each array has an element for each line of the Orders table."""

    columns: list[Coded]
    planned: Bools
    called_out: Bools
    by_calendar: Bools
    worn: Bools  # known to be, whatever the kind of visit
    returned: Bools
    ignored: Bools


def read_work_types(inputs: Inputs, codes: Codes) -> WorkTypes:
    """A part that was changed at a call-out had failed, whatever its Reason may seem to say."""
    visit, reason = codes.read(inputs.tables["orders"], {"visit": _usual_visit, "reason": _usual_reason})

    def either(meaning: str) -> Bools:
        return visit.means(meaning) | reason.means(meaning)

    ignored, called_out = either(IGNORE), either("call-out")
    by_calendar = either("calendar") & ~called_out
    planned = either("planned") & ~called_out & ~by_calendar
    worn = (planned | called_out | either("worn")) & ~by_calendar
    unknown = visit.means("") & ~visit.blank & ~(ignored | called_out | by_calendar | planned)
    if unknown.any() and not len(inputs.tables["failures"]):
        inputs.warn(
            f'Under "{visit.heading}", these codes are not known: {visit.counted(unknown)}. Their lines count as worn '
            'parts, and not in the call-out ratio. Say what they mean with --set "codes=call-out=A, B; planned=C; '
            'calendar=D; ignore=E", where calendar is for parts that were changed unworn.'
        )
    if (guessed := by_calendar & reason.means("calendar") & ~reason.given & ~visit.means("calendar") & ~ignored).any():
        inputs.warn(
            f"By their Reason, these lines were read as parts changed unworn: {reason.counted(guessed)}. Confirm it "
            'with --set "codes=calendar=Yours", or enter "planned=Yours" if the parts were found worn.'
        )
    return WorkTypes([visit, reason], planned, called_out, by_calendar, worn, either("return"), ignored)


def _usual_visit(code: str) -> str:
    return _WORDS.get(key(code)) or _usual_reason(code)


def _usual_reason(text: str) -> str:
    return "calendar" if _BY_CALENDAR.search(text) else ""


def parts_issued(inputs: Inputs, types: WorkTypes, counts: Bools) -> Floats:
    """Each line's quantity, with issues positive and returns negative. Only the lines that count settle the sign."""
    table = inputs.tables["orders"]
    quantity, blank = table["quantity"].copy(), np.isnan(table["quantity"])
    if not table.heading("quantity"):
        inputs.warn(
            "There is no Quantity column, so each line was read as one part. If a line can stand for several, every "
            'life comes out too long. If the export has one, map it with --set "column_names=Quantity=Yours".'
        )
    elif (at := np.flatnonzero(blank & counts)).size:
        place = table.place(int(at[0]), "quantity")
        inputs.warn(f"{counted(at.size, 'line')} with no quantity, first at {place}: each was read as one part.")
    if _issues_are_negative(inputs, quantity[counts & ~blank & ~types.returned]):
        quantity = -quantity
    quantity[blank] = 1.0
    quantity[types.returned] = -np.abs(quantity[types.returned])
    issued, back = (np.maximum(sign * quantity[counts], 0).sum() for sign in (1, -1))
    if back > _MANY_RETURNS * issued > 0:
        inputs.warn(
            f"Returns cancel {min(back / issued, 1):.0%} of the parts issued. If some are deliveries to stock, every "
            'life comes out too long: leave them out by their code, as in --set "codes=ignore=RECEIPT".'
        )
    return quantity


def _issues_are_negative(inputs: Inputs, quantity: Floats) -> bool:
    if inputs["issue_sign"]:
        return inputs["issue_sign"] == "negative"
    negative, positive = int(np.sum(quantity < 0)), int(np.sum(quantity > 0))
    if negative <= positive:
        return False
    if quantity.sum() >= 0:
        inputs.tables["orders"].fault(
            None,
            "quantity",
            f"most lines ({negative:,}) are negative, as issues are in a stock ledger, yet the {positive:,} positive "
            'ones hold as many parts. Leave out any deliveries to stock by their code (--set "codes=ignore=RECEIPT"), '
            "or give the sign of an issue: --set issue_sign=negative or issue_sign=positive.",
        )
        inputs.stop_if_faulty()
    inputs.warn(
        f"Most quantities are negative, so {counted(negative, 'negative line')} were read as issues, and "
        f"{counted(positive, 'positive line')} as returns. To confirm or change this, "
        "enter the Sign of an issue (issue_sign)."
    )
    return True
