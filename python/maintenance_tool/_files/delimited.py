"""CSV and other delimited text, in whatever encoding and dialect it was saved."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

from maintenance_tool import _limits
from maintenance_tool._errors import InputError
from maintenance_tool._files.access import reading
from maintenance_tool._files.web_page import MARKUP, web_grid
from maintenance_tool._inputs.fields import TableSpec
from maintenance_tool._inputs.header import find_header
from maintenance_tool._inputs.numbers import looks_numeric
from maintenance_tool._inputs.raw import SPACES, Grid, Row
from maintenance_tool._messages import Message
from maintenance_tool._progress import step

_BLOCK = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_DELIMITERS = (*",;\t|", *SPACES)
_SPACED = {
    " ": re.compile(r'"[^"]*"|[^\W\d]\S* (?:\([^)]*\)|\[[^]]*\])|\S+'),
    "  ": re.compile(r'"[^"]*"|\S+(?: \S+)*'),
}
_LETTER = re.compile(r"[^\W\x00-\x7f]|[a-z][¡-¿][a-z]")  # a sign within a word is a letter of another code page
_MIXED = "utf-8 with stray cp1252"
_END = "\uffff"  # a last line of our own, which ends up in a cell if a quotation mark is never closed
_LINE_END = re.compile(r"\r\n?|\n")


def _as_cp1252(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("maintenance_tool.cp1252", _as_cp1252)


@step("Reading the table")
def delimited_grid(path: Path, spec: TableSpec, renames: Mapping[str, str], encoding: str | None) -> Grid:
    """The file's rows, split at the delimiter under which its header reads best. It may be a web page."""
    if path.is_file() and path.stat().st_size > _limits.UNPACKED_BYTES:
        raise InputError(f"{path} is over the limit of {_limits.UNPACKED_BYTES / 1e6:,.0f} MB. Split it.")
    encoding, warnings = _encoding(path, encoding)
    if MARKUP.match(_text(path, encoding, 1_000)):
        page = web_grid(path, _text(path, encoding))
        return replace(page, warnings=(*page.warnings, *warnings))

    delimiter = _delimiter({each: _first_rows(path, encoding, each) for each in _DELIMITERS}, spec, renames)
    grid = Grid(lambda: _rows(path, encoding, delimiter), str(path), delimiter=delimiter, warnings=warnings)
    _refuse_too_long(path, grid, spec)
    return grid


def _text(path: Path, encoding: str, size: int = -1) -> str:
    with _opened(path, encoding) as text:
        return text.read(size).lstrip("\ufeff")


def _first_rows(path: Path, encoding: str, delimiter: str) -> list[Row]:
    rows: list[Row] = []
    with suppress(_QuoteError):  # quotation marks need only make sense under the right delimiter
        rows.extend(row for _, row in islice(_rows(path, encoding, delimiter), 200))
    return rows


def _delimiter(samples: Mapping[str, list[Row]], spec: TableSpec, renames: Mapping[str, str]) -> str:
    """The delimiter under which the header reads best; with no header, the one that gives the most numbers."""
    fits: dict[str, Any] = {}
    for delimiter, rows in samples.items():
        header = find_header(Grid.of(rows), spec, renames)
        if header is None or header.assumed:
            continue
        widths = [len(row) for row in rows[header.row :] if row]
        if delimiter in SPACES and (
            not _is_even(rows[header.row - 1 :], len(header.texts))
            or any(columns > 1 for columns, _, _ in (fits[each] for each in fits if each not in SPACES))
            or any(_splits(samples[each][header.row - 1 :]) for each in samples if each not in SPACES)
        ):
            continue
        # In a file of one column, a comma is part of a number and a space part of a name.
        fits[delimiter] = len(header.positions), len(header.texts), max(widths, default=0) <= len(header.texts)
    return max(fits, key=fits.__getitem__) if fits else max(samples, key=lambda each: _evenness(samples[each]))


def _is_even(rows: list[Row], width: int) -> bool:
    """Whether most of the rows below the first have this many values."""
    widths = [len(row) for row in rows[1:] if row]
    return 2 * widths.count(width) > len(widths)


def _splits(rows: list[Row]) -> bool:
    """Whether a header and its rows fall into the same columns. Their spaces are then part of the values."""
    return bool(rows) and len(rows[0]) > 1 and _is_even(rows, len(rows[0]))


def _evenness(rows: list[Row]) -> tuple[bool, bool, float]:
    """Whether most rows have the same number of values, two at least; whether all are split; the share of numbers."""
    widths = Counter(len(row) for row in rows if row)
    if not widths:
        return False, False, 0.0
    width, count = widths.most_common(1)[0]
    cells = [cell for row in rows for cell in row]
    return width > 1 and 2 * count > widths.total(), min(widths) > 1, sum(map(looks_numeric, cells)) / len(cells)


class _QuoteError(InputError):
    """Quotation marks that do not pair up."""


def _encoding(path: Path, named: str | None) -> tuple[str, tuple[str, ...]]:
    """The encoding, and a warning if it is a guess. One run may read several files, so a file's own mark wins."""
    with reading(path) as file:
        block = file.read(_BLOCK)
        for mark, encoding in _MARKS:
            if block.startswith(mark):
                return encoding, ()
        even, odd = block[::2].count(0), block[1::2].count(0)
        if abs(even - odd) > len(block) / 8:
            return "utf-16-le" if odd > even else "utf-16-be", ()
        if named:
            return named, ()
        if re.search(rb"[\x01-\x08\x0e-\x19]", block) or block.startswith(b"%PDF"):
            raise InputError(f"{path} is neither a workbook nor a text table. Save the table as .xlsx or CSV.")
        file.seek(0)
        lines = (line for lines in iter(lambda: file.readlines(_BLOCK), []) for line in _beyond_ascii(lines))
        valid, invalid = 0, bytearray()
        for line in lines:
            try:
                line.decode()
                valid += 1
            except UnicodeDecodeError:
                invalid += line
                if len(invalid) > _BLOCK:
                    break
    if not invalid:
        return "utf-8", ()
    good = len(re.findall(r"[^\x00-\x7f]", invalid.decode(errors="ignore")))
    # Parts of an East Asian code page pass for UTF-8 by chance, but seldom whole lines or most letters.
    mixed = valid + good / 3 >= invalid.decode(errors="replace").count("\ufffd")
    encoding = _MIXED if mixed else _code_page(bytes(invalid))
    if encoding == "cp1252" and not _LETTER.search(invalid.decode(encoding, "replace")):
        return encoding, ()
    guessed = Message(
        "reading.code_page",
        "{file} was read as {encoding}. If names look wrong, name its code page: --set encoding=cp1250.",
        file=str(path),
        encoding=encoding,
    )
    return encoding, (guessed,)


def _beyond_ascii(lines: list[bytes]) -> list[bytes]:
    return [line for line in lines if not line.isascii()]


def _code_page(block: bytes) -> str:
    """Western European, unless whole words are outside ASCII: short files mislead a statistical guess."""
    if not re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", block):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(block, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _refuse_too_long(path: Path, grid: Grid, spec: TableSpec) -> None:
    """Counting the lines takes a moment; reading their values would not."""
    most = _limits.TABLE_ROWS + 2_000  # titles and totals are no rows; the reader itself has the last word
    lines, quoted = 0, False
    with reading(path) as file:
        while block := file.read(_BLOCK):
            lines += len(block.translate(None, b",;|\t \0").split())
            quoted = quoted or b'"' in block
    if lines > most and (not quoted or any(islice((row for _, row in grid.rows() if any(row)), most, None))):
        raise InputError(f"{path}: the {spec.title} table is over the limit of {spec.max_rows:,} rows. Split it.")


@contextmanager
def _opened(path: Path, encoding: str) -> Iterator[io.TextIOWrapper]:
    codec, errors = ("utf-8", "maintenance_tool.cp1252") if encoding == _MIXED else (encoding, "strict")
    try:
        with reading(path) as file, io.TextIOWrapper(file, codec, errors, newline="") as text:
            yield text
    except LookupError:
        raise InputError(f'"{encoding}" is not a text encoding. Use one such as utf-8 or cp1252.') from None
    except UnicodeError:
        raise InputError(
            f"{path} is not {encoding} text throughout, or was cut short. Save it as CSV UTF-8, or name its code "
            "page: --set encoding=cp1252."
        ) from None


def _rows(path: Path, encoding: str, delimiter: str) -> Iterator[tuple[int, Row]]:
    line, width = 1, 0
    with _opened(path, encoding) as text:
        lines = (each.strip("\ufeff\x1a\0") for each in text)
        if delimiter in SPACES:
            yield from enumerate((_spaced(each, delimiter) for each in lines), 1)
            return
        reader = csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
        try:
            for row in reader:
                if reader.line_num > line:
                    if row[-1].endswith(_END) or _swallowed_rows(row, delimiter, width):
                        raise csv.Error("a quotation mark is not closed on its line")
                elif row == [_END]:
                    return
                yield line, row
                line, width = reader.line_num + 1, len(row) or width
        except csv.Error as error:
            raise _QuoteError(f"{path}, line {line}: {error}. Check the quotation marks on that line.") from None


def _spaced(line: str, gap: str) -> list[str]:
    """A line's values between gaps of at least one space, or of two. "Age (km)" and "a b" in quotes are one each."""
    if gap == " " and '"' not in line and "(" not in line and "[" not in line:
        return line.split()
    return [cell.strip('"') for cell in _SPACED[gap].findall(line)]


def _swallowed_rows(row: Row, delimiter: str, width: int) -> bool:
    """Whether each line of a row of several is a whole row of the table, as between two ditto marks."""
    lines = [line for line in _LINE_END.split(delimiter.join(row)) if line]
    return width > 1 and len(lines) > 1 and all(line.count(delimiter) >= width - 1 for line in lines)
