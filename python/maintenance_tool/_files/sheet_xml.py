"""What the XML of a worksheet shows beyond its values: errors, formulas never calculated, merges, and its extent."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO

from maintenance_tool._inputs.raw import BadCell, error_cell

Spot = tuple[int, int]  # row and column, from 1

NOT_STORED = BadCell(
    "a formula",
    "the formula has no stored value. Open the file in Excel and save it, or type the value.",
)
_BLOCK = 2**20
_CELL = re.compile(rb"""<c (?:[^>]*? )?r=["']([A-Z]+)([0-9]+)["']""")
_WIDE = re.compile(rb"""r=["']([A-Z]{2,3})[0-9]+["'][^>]*(?<!/)>\s*<[vif]""")
_ERROR = re.compile(rb"""t=["']e["'][^>]*(?<!/)>""")
_FORMULA = re.compile(rb"<f(?: [^>]*)?(?:/>|>[^<]*</f>)\s*(?:<v>([^<]*))?")
_HIDDEN_ROW = re.compile(rb"""<row [^>]*?\b(?:hidden=["'](?:1|true)|ht=["']0(?:\.0*)?)["'][^>]*>""")
_ROW_NUMBER = re.compile(rb""" r=["']([0-9]+)""")
_MERGE = re.compile(rb"""<mergeCell ref=["']([A-Z]+)([0-9]+):[A-Z]+([0-9]+)""")


def column_number(letters: str) -> int:
    """The column, counted from 1, that has these letters."""
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))


@dataclass
class Survey:
    """One pass over a sheet's XML."""

    unusable: dict[Spot | None, BadCell] = field(default_factory=dict)  # None for a cell that states no address
    merges: list[tuple[int, int, int]] = field(default_factory=list)  # top row, bottom row, left column
    hidden_rows: set[int] = field(default_factory=set)
    height: int = 1
    width: int = 26  # at least: only wider sheets are measured
    values: int = 0
    blocks: int = 0
    filled_blocks: int = 0  # those after them hold formats alone


def survey(part: IO[bytes], awaits_calculation: bool) -> Survey:
    """Survey a sheet. A library that cannot calculate stores 0 for every formula, and asks Excel to work them out."""
    found = Survey()
    zeros: list[Spot | None] = []
    rows_before = 0
    for xml in whole_rows(part):
        found.blocks += 1
        if b"<mergeCell " in xml:
            found.merges += [(int(m[2]), int(m[3]), column_number(m[1].decode())) for m in _MERGE.finditer(xml)]
        end = max(xml.rfind(b"</v>"), xml.rfind(b"</is>"))
        for formula in _FORMULA.finditer(xml):
            if formula[1] == b"0":
                zeros += [_spot(xml, formula.start())] if awaits_calculation else []
            elif formula[1]:
                awaits_calculation = False
            elif not re.search(
                rb"""t=["'](?:str|inlineStr)""", xml[xml.rfind(b"<c", 0, formula.start()) : formula.end()]
            ):
                found.unusable[_spot(xml, formula.start())] = NOT_STORED
            end = max(end, formula.start())
        rows_before, first_row = rows_before + xml.count(b"<row"), rows_before + 1
        if end < 0:
            continue
        if b"hidden=" in xml or b'ht="0' in xml:
            found.hidden_rows.update(_hidden_rows(xml, first_row))
        for error in _ERROR.finditer(xml):
            code = re.search(rb"<v>([^<]+)", xml[error.end() : xml.find(b"</c>", error.end())])
            found.unusable[_spot(xml, error.start())] = error_cell(code[1].decode() if code else "#N/A")
        found.values += xml.count(b"</v>") + xml.count(b"</is>")
        found.filled_blocks = found.blocks
        found.height = (_spot(xml, end) or (found.height + xml.count(b"<row"), 0))[0]
        found.width = max([found.width, *(column_number(letters.decode()) for letters in set(_WIDE.findall(xml)))])
    if awaits_calculation:
        found.unusable |= dict.fromkeys(zeros, NOT_STORED)
    return found


def _hidden_rows(xml: bytes, first_row: int) -> Iterator[int]:
    """The rows that are hidden, filtered out or of no height. A row need not state its number."""
    for row in _HIDDEN_ROW.finditer(xml):
        number = _ROW_NUMBER.search(row[0])
        yield int(number[1]) if number else first_row + xml.count(b"<row", 0, row.start())


def whole_rows(part: IO[bytes]) -> Iterator[bytes]:
    """A sheet's XML in blocks that each end before a row, and without the prefix that some exporters give tags."""
    rest = b""
    while block := part.read(_BLOCK):
        xml = rest + block
        if b":row" in xml or b":worksheet" in xml or b":mergeCell " in xml:
            xml = re.sub(rb"<(/?)\w+:", rb"<\1", xml)
        end = max(xml.rfind(b"<row"), 0)
        rest = xml[end:]
        yield xml[:end]
    yield rest


def _spot(xml: bytes, position: int) -> Spot | None:
    """The address of the cell round a position."""
    cell = _CELL.match(xml, max(xml.rfind(b"<c", 0, position), 0))
    return (int(cell[2]), column_number(cell[1].decode())) if cell else None
