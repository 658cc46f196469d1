"""The record of issued quotes: its table, and a version as rows of that table.

A version keeps its terms, its offers and the inputs behind them, so that it can be compared and reviewed however the
study and the library change later. It keeps nothing of the supplier's cost or margin.
"""

from __future__ import annotations

import datetime
import json
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from maintenance_tool._inputs.fields import Field, TableSpec, same_name
from maintenance_tool._inputs.raw import Row
from maintenance_tool._inputs.table import InputTable

# fmt: off
ISSUED = TableSpec(
    "issued", "Issued quotes",
    "Create quote, or quote --issue, adds each new version here. Change nothing; to withdraw a version, delete all its "
    "rows.",
    (
        Field("reference", "Reference", "text", "The quote's reference.", required=True),
        Field("version", "Version", "integer", "Counted from 1 for each reference.", required=True, minimum=1),
        Field("line", "Line", "integer", "The row's place within its version.", required=True, minimum=1),
        Field("entry", "Entry", "text", "The quote itself, an offer, a part's rule, or inputs that it rests on.",
              required=True),
        Field("name", "For", "text", "The customer, or the offer."),
        Field("date", "Date", "date", "The date on the quote."),
        Field("valid_until", "Valid until", "date", "The last day on which it could be accepted."),
        Field("fee", "Fee", "money", "The offered fee of year 1."),
        Field("details", "Details", "text", "The rest, as JSON.", required=True),
    ),
    is_record=True,
)
# fmt: on
Details = dict[str, Any]
_QUOTE, _OFFER, _RULE = "quote", "offer", "rule"


class IssuedOffer(NamedTuple):
    """One offer as the customer got it."""

    name: str
    fee: float | None  # of year 1, rounded
    terms: Details
    rules: list[Details]  # for each component that is not simply inspected on every visit


@dataclass(frozen=True)
class Version:
    """One issued quote."""

    reference: str
    number: int
    customer: str
    date: datetime.date
    valid_until: datetime.date
    terms: Details
    offers: list[IssuedOffer]
    inputs: dict[str, list[Details]]  # the filled cells of each table's rows; the settings are one such row

    @property
    def start(self) -> datetime.date:
        """Of the contract."""
        return datetime.date.fromisoformat(self.terms["start"])

    def rows(self) -> list[list[Any]]:
        """As a table, with its header."""
        lines = list(self._lines())
        lines[0][-1] = {**self.terms, "check": _checksum(lines)}
        body = [[self.reference, self.number, at, *line[:-1], _json(line[-1])] for at, line in enumerate(lines, 1)]
        return [[column.heading for column in ISSUED.columns], *body]

    def _lines(self) -> Iterator[list[Any]]:
        yield [_QUOTE, self.customer or None, self.date, self.valid_until, None, self.terms]
        for offer in self.offers:
            yield [_OFFER, offer.name, None, None, offer.fee, {**offer.terms, "name": offer.name}]
            yield from ([_RULE, offer.name, None, None, None, rule] for rule in offer.rules)
        for table, rows in self.inputs.items():
            yield from ([table, None, None, None, None, row] for row in rows)


def filled_cells(table: InputTable) -> list[Details]:
    """Each row of a checked table, without its blanks and its defaults."""
    rows: list[Details] = [{} for _ in range(len(table))]
    for column in table.spec.columns:
        values: Any = table[column.name]
        for row, value in zip(rows, values.tolist() if isinstance(values, np.ndarray) else values, strict=True):
            if value == value and value not in (None, "", column.default):
                row[column.name] = value
    return rows


def as_table(spec: TableSpec, rows: list[Details]) -> list[Row]:
    """Such rows under a header again."""
    columns = [each for each in spec.columns if each.required or any(row.get(each.name) is not None for row in rows)]
    cells = ([row.get(each.name) for each in columns] for row in rows)
    spelt = ([("no", "yes")[cell] if isinstance(cell, bool) else cell for cell in row] for row in cells)
    return [[each.heading for each in columns], *spelt]


def _json(details: Any) -> str:
    return json.dumps(details, ensure_ascii=False, default=str, allow_nan=False)


def _checksum(lines: list[list[Any]]) -> str:
    """Without the names, which a spreadsheet may respell: the details hold them too."""
    kept = [[entry, *days, fee and f"{fee:.12g}", details] for entry, _, *days, fee, details in lines]
    return f"{zlib.crc32(_json(kept).encode(errors='replace')):08x}"


class Record:
    """The checked table. A version is read only when it is asked for."""

    def __init__(self, table: InputTable) -> None:
        self._table = table
        self._rows: dict[tuple[str, int], list[int]] = {}
        for row, (reference, number) in enumerate(zip(table["reference"], table["version"].tolist(), strict=True)):
            if number >= 1:
                self._rows.setdefault((same_name(reference), int(number)), []).append(row)

    def numbers(self, reference: str) -> list[int]:
        """The versions of a reference, in order."""
        return sorted(number for each, number in self._rows if each == same_name(reference))

    def reference_for(self, customer: str | None) -> str | None:
        """That of the customer's latest quote. A study that is copied for another customer has none."""
        table = self._table
        heads = [
            row
            for row, entry in enumerate(table["entry"])
            if entry == _QUOTE and same_name(table["name"][row]) == same_name(customer or "")
        ]
        return table["reference"][heads[-1]] if heads else None

    def version(self, reference: str, number: int) -> Version:
        """A version that the record has, or an InputError if its rows are no longer as they were written."""
        table = self._table
        rows = sorted(self._rows[same_name(reference), number], key=lambda row: table["line"][row])
        try:
            lines = [self._line(row) for row in rows]
            intact = lines[0][-1].pop("check", None) == _checksum(lines)
        except (ValueError, TypeError):
            intact = False
        if not intact:
            table.fault(
                rows[0],
                "version",
                f"the rows of version {number} of {reference} are no longer as they were issued. Undo the change, or "
                "delete all the rows of this version. To change a quote, change the study and issue it again.",
            )
            table.findings.stop_if_faulty()
        (_, _, day, lapses, _, terms), *others = lines
        offers: list[IssuedOffer] = []
        inputs: dict[str, list[Details]] = {}
        for entry, _, _, _, fee, details in others:
            if entry == _OFFER:
                offers.append(IssuedOffer(details.pop("name"), fee, details, []))
            elif entry == _RULE:
                offers[-1].rules.append(details)
            else:
                inputs.setdefault(entry, []).append(details)
        return Version(table["reference"][rows[0]], number, terms["customer"], day, lapses, terms, offers, inputs)

    def _line(self, row: int) -> list[Any]:
        table = self._table
        days = [table[name][row].astype("datetime64[D]").item() for name in ("date", "valid_until")]
        fee = None if np.isnan(table["fee"][row]) else float(table["fee"][row])
        return [table["entry"][row], table["name"][row], *days, fee, dict(json.loads(table["details"][row]))]
