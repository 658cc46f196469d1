"""Adding an analysis's findings to the Findings table, in a study or in a file of their own."""

from __future__ import annotations

from datetime import date

from maintenance_tool._analyses.analysis import Analysis
from maintenance_tool._analyses.formats import counted, listed, to_digits
from maintenance_tool._analyses.handing_on import FINDINGS, Row
from maintenance_tool._analyses.result import Result
from maintenance_tool._errors import InputError
from maintenance_tool._files.workbooks import Book, Cells
from maintenance_tool._inputs.columns import clean_text
from maintenance_tool._inputs.fields import same_name
from maintenance_tool._inputs.raw import Grid
from maintenance_tool._workbook.names import table_area
from maintenance_tool._workbook.tables import column_names

TABLE = f"quote.{FINDINGS.name}.table"
_ABOUT = {"component", "analysis", "source"}
_DIGITS = 4


def rows_of(analysis: Analysis, result: Result) -> list[Row]:
    """A result's findings for a sheet, where people read them: estimates are rounded."""
    return [
        {name: to_digits(cell, _DIGITS) if _is_estimate(name, cell) else cell for name, cell in row.items()}
        for row in exact_rows(analysis, result)
    ]


def exact_rows(analysis: Analysis, result: Result) -> list[Row]:
    """A result's findings, dated and named. Of two for one part, the first counts."""
    if not result.findings:
        raise InputError(f"This result has nothing to hand on to the quote. {result.no_findings}".strip())
    when = f" ({'an example, ' * bool(result.example)}{date.today()})"
    rows: dict[str, Row] = {}
    for found in result.findings:
        rows.setdefault(
            same_name(found["component"]), found | {"analysis": analysis.name, "source": found["source"] + when}
        )
    return list(rows.values())


def _is_estimate(name: str, cell: object) -> bool:
    return isinstance(cell, float) and name in ("crt_months", "crt_sd", "replace_at_age", "early_cost", "yearly_cost")


def has_values(row: Row) -> bool:
    """Whether a finding changes anything. One that does not withdraws its earlier row."""
    return any(cell is not None for name, cell in row.items() if name not in _ABOUT)


def table_of(book: Book) -> Cells:
    """A book's Findings table, with its header."""
    area = table_area(book, TABLE)
    return (Grid.of(book.below(area)).cells() if area else []) or [[]]


def merged(old: Cells, new: list[Row]) -> tuple[Cells, str]:
    """The old table with the new rows, and what was done in words.

    A finding takes the row that its analysis wrote for that component before. No row moves, and the user's own columns
    keep their cells.
    """
    names = column_names(FINDINGS, old[0])
    lacking = [each for each in FINDINGS.columns if each.name not in names]
    header, names = [*old[0], *(each.heading for each in lacking)], [*names, *(each.name for each in lacking)]
    rows = [[*row, *[None] * (len(header) - len(row))] for row in old[1:]]
    declared, at = {column.name for column in FINDINGS.columns}, [names.index("component"), names.index("analysis")]
    earlier: dict[tuple[str, ...], Cells] = {}
    for row in rows:
        earlier.setdefault(tuple(same_name(clean_text(row[each])) for each in at), []).append(row)
    put, replaced, withdrawn = [], 0, []
    for found in new:
        own = earlier.get((same_name(found["component"]), found["analysis"]), [])
        if has_values(found):
            put.append(found["component"])
            replaced += bool(own)
            if not own:
                rows += (own := [[None] * len(header)])
        elif own:
            withdrawn.append(found["component"])
        for number, row in enumerate(own):
            cells = {name: found[name] for name in _ABOUT} if number else found
            row[:] = [cells.get(name) if name in declared else cell for name, cell in zip(names, row, strict=True)]
    if not put and not withdrawn:
        raise InputError(f"This result advises no age, monitor or rounds, so it has no finding. {new[0]['source']}.")
    said = [f"Handed on {listed(put)} to the Findings"] * bool(put)
    said += [f"replaced {counted(replaced, 'earlier row')}"] * bool(replaced)
    said += [f"withdrew the earlier finding for {listed(withdrawn)}"] * bool(withdrawn)
    words = "; ".join(said)
    sources = list(dict.fromkeys(found["source"] for found in new if has_values(found)))
    source = f" Source: {sources[0]}." if len(sources) == 1 else ""
    return [header, *rows], f"{words[0].upper()}{words[1:]}.{source}"
