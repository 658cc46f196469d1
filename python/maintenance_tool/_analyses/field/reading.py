"""How the work orders were read, and what they cannot tell, in words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from maintenance_tool._analyses.codes import BLANK
from maintenance_tool._analyses.field.failure_log import REPAIR_DAYS
from maintenance_tool._analyses.field.orders import BY_RULE, FATES, IN_THE_FIT, Record
from maintenance_tool._analyses.field.solution import Part
from maintenance_tool._analyses.formats import counted, listed
from maintenance_tool._analyses.lines import left_out_clause

_MOSTLY = 0.6
_AS_SURVIVORS = (
    "Parts that are changed unworn are survivors, and counting them as worn makes a life far too short. Mark such "
    'lines with the Visit "calendar", or by their code or Reason, as in --set "codes=calendar={}".'
)
_CAUSES = {
    "outside the window": ("outside_window",),
    "by their code": ("ignored_code",),
    "with no part": ("no_part", "zero_quantity"),
    "as returns": ("returned", "unmatched_return"),
    "by the rules": tuple(list(FATES)[number] for number in BY_RULE),
    "with no place in the Sites table": ("unknown_site", "unknown_component", "not_at_site", "not_in_service"),
}


def how_read(record: Record) -> str:
    """Every line, in one sentence."""
    worn, unworn, first = (record.ordered(name) for name in IN_THE_FIT)
    uses = [f"{worn.size:,} as wear ({counted(record.net[worn].sum(), 'part')})"]
    if unworn.size:
        uses.append(f"{unworn.size:,} as changed unworn ({counted(record.net[unworn].sum(), 'survivor')})")
    if first.size:
        uses.append(f"{first.size:,} as the start of a first life")
    sentence = f"Read {counted(record.orders, 'order line')}: {listed(uses)}"
    causes = {words: record.ordered(*fates).size for words, fates in _CAUSES.items()}
    sentence += f"; {left_out_clause(record.inputs.tables['orders'], causes)}"
    if logged := len(record.inputs.tables["failures"]):
        sentence += f"; and {counted(logged, 'logged failure')}, {logged - record.unmended.size:,} with an order line"
    return f"{sentence}. Ages are in operating hours."


def warnings(record: Record, parts: Sequence[Part]) -> Iterator[str]:
    """What the record leaves open about why parts were changed, and how old they were."""
    yield from _unmarked_survivors(record, parts)
    rough = [part for part in parts if part.changes.reset_ages and not part.overall.lives]
    if rough:
        names = [f"{part.name} ({part.changes.unworn_share:.0%})" for part in rough]
        yield (
            f"Some parts were changed unworn, but too few have a known age to allow for it, for {listed(names)}. "
            "Those changes are left out, so the life may come out too long by about that share."
        )
    followed = [part for part in parts if part.overall.lives]
    if crowded := [part.name for part in followed if part.changes.excess]:
        yield (
            f"On some days a site changed more worn parts than it holds, for {listed(crowded)}. The extra parts were "
            "not counted. Check the Positions, and look for repeated lines."
        )
    if thin := [
        part.name for part in followed if part.overall.renewals < (part.changes.worn.sum() - part.changes.excess) / 2
    ]:
        yield (
            f"Most worn parts were fitted before the window, so their age is not known, for {listed(thin)}. "
            "The life rests on the others; an earlier window start would add to them."
        )


def _unmarked_survivors(record: Record, parts: Sequence[Part]) -> Iterator[str]:
    visit, used = record.codes[0], record.ordered("used")
    planned = [code for code, _, meaning in visit.found(used) if meaning == "planned"]
    remedy = _AS_SURVIVORS.format(planned[0] if planned else "PM02")
    regular = {part.name: gap for part in parts if (gap := part.changes.hidden_calendar())}
    mostly_planned = [
        part.name
        for part in parts
        if not part.crt and not part.changes.reset_ages and part.planned.sum() > _MOSTLY * part.changes.worn.sum()
    ]
    if regular:
        names = [f"{name} (every {gap})" for name, gap in regular.items()]
        yield f"The changes keep to a calendar, yet were counted as wear, for {listed(names)}. {remedy}"
    if names := [name for name in mostly_planned if name not in regular]:
        yield f"Most changes were planned, and were counted as parts found worn, for {listed(names)}. {remedy}"
    told = record.planned.any() or record.called_out.any() or record.with_fate("by_calendar").size
    if not (told or regular) and all(code == BLANK or meaning for code, _, meaning in visit.found(used)):
        yield (
            "The orders do not tell why parts were changed, so all were counted as worn, and there is no call-out "
            f"ratio. {remedy} Or give a separate log of breakdowns as the Failures table."
        )


def assumptions(record: Record, parts: Sequence[Part]) -> Iterator[str]:
    """What the reading rests on."""
    inputs = record.inputs
    machines = (
        "A part's life runs from one change to the next, and the last is still running"
        if record.fleet.from_orders
        else "Each machine was new on its start date and runs its hours evenly"
    )
    yield (
        f"The work orders are complete from {inputs['window_start']:%Y-%m-%d} to {inputs['window_end']:%Y-%m-%d}. "
        f"{machines}. A worn part is replaced by a new one."
    )
    if record.planned[record.with_fate("used")].any():
        yield "A part that was replaced on a planned visit was found worn there, and was not changed by the calendar."
    if len(inputs.tables["failures"]):
        yield (
            f"An order line up to {REPAIR_DAYS} days after a logged failure of its site and part mended that failure. "
            "Any other line was changed unworn, unless its Visit or Reason says that it was worn."
        )
    if reset := [part.name for part in parts if part.changes.by_calendar.any() and part.overall.lives]:
        yield (
            f"Parts changed unworn count as survivors for {listed(reset)}. Such a change takes the oldest parts, and "
            "parts of unknown age are left out. The life is that of a part which is left in until it is worn; the "
            "cost of changing it sooner is not in it."
        )
    if few := [part.name for part in parts if part.changes.by_calendar.any() and not part.overall.lives]:
        yield f"The few parts that were changed unworn are left out for {listed(few)}."
