"""CSV and other delimited text, in whatever encoding and dialect it was saved."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Iterator, Mapping
from itertools import islice
from pathlib import Path

from maintenance_tool import _limits
from maintenance_tool._errors import InputError
from maintenance_tool._files.access import open_input
from maintenance_tool._inputs.fields import TableSpec
from maintenance_tool._inputs.header import find_header
from maintenance_tool._inputs.raw import Grid, Row

_BLOCK = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]


def delimited_grid(path: Path, spec: TableSpec, renames: Mapping[str, str], encoding: str | None) -> Grid:
    """The file's rows, split at the delimiter under which its header reads best."""
    encoding, warnings = (encoding, ()) if encoding else _encoding(path)
    _refuse_too_long(path, spec)

    def grid(delimiter: str) -> Grid:
        return Grid(lambda: _rows(path, encoding, delimiter), str(path), delimiter=delimiter, warnings=warnings)

    def fit(delimiter: str) -> tuple[int, int, bool]:
        candidate = grid(delimiter)
        header = find_header(candidate, spec, renames)
        if header is None:
            return 0, 0, False
        # In a file of one column, a comma is part of a number.
        overflows = any(len(row) > len(header.texts) for _, row in islice(candidate.rows(), 200))
        return len(header.positions), len(header.texts), not overflows

    return grid(max(",;\t|", key=fit))


def _encoding(path: Path) -> tuple[str, tuple[str, ...]]:
    with open_input(path) as file:
        block = file.read(_BLOCK)
        for mark, encoding in _MARKS:
            if block.startswith(mark):
                return encoding, ()
        if block.count(0) > len(block) / 4:
            return "utf-16-le" if block[1::2].count(0) > block[::2].count(0) else "utf-16-be", ()
        if re.search(rb"[\x00-\x08\x0e-\x19]", block.rstrip(b"\0")) or block.startswith(b"%PDF"):
            raise InputError(f"{path} is neither a workbook nor a text table. Save the table as .xlsx or CSV.")
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            while block:
                decoder.decode(block)
                block = file.read(_BLOCK)
            return "utf-8", ()
        except UnicodeDecodeError:
            encoding = _code_page(block)
    if not re.search(r"[^\W\x00-\x7f]", block.decode(encoding, "replace")):
        return encoding, ()
    return encoding, (
        f"{path} was read as {encoding}. If names look wrong, name its code page: --set encoding=cp1250.",
    )


def _code_page(block: bytes) -> str:
    """Western European, unless whole words are outside ASCII: short files mislead a statistical guess."""
    if not re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", block):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(block, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _refuse_too_long(path: Path, spec: TableSpec) -> None:
    """Counting the filled lines takes a moment; parsing them all would not."""
    if path.stat().st_size > _limits.UNPACKED_BYTES:
        raise InputError(f"{path} is over the limit of {_limits.UNPACKED_BYTES / 1e6:,.0f} MB. Split it.")
    if path.stat().st_size > _limits.TABLE_ROWS:
        with open_input(path) as file:
            blocks = iter(lambda: file.read(_BLOCK), b"")
            lines = sum(len(block.translate(None, b",;\t \r\0").split()) for block in blocks)
        if lines > _limits.TABLE_ROWS + 2_000:
            raise InputError(f"{path}: the {spec.title} table is over the limit of {spec.max_rows:,} rows. Split it.")


def _rows(path: Path, encoding: str, delimiter: str) -> Iterator[tuple[int, Row]]:
    line = 1
    try:
        with open_input(path) as file, io.TextIOWrapper(file, encoding, newline="") as text:
            lines = (each.strip("\ufeff\x1a\0") for each in text)
            reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
            for row in reader:
                if reader.line_num > line and _swallowed_rows(row, delimiter):
                    raise csv.Error("a quotation mark is never closed")
                yield line, row
                line = reader.line_num + 1
    except LookupError:
        raise InputError(f'"{encoding}" is not a text encoding. Use one such as utf-8 or cp1252.') from None
    except UnicodeError:
        raise InputError(
            f"{path} is not {encoding} text throughout. Save it as CSV UTF-8, or name its code page: "
            "--set encoding=cp1252."
        ) from None
    except csv.Error as error:
        raise InputError(f"{path}, line {line}: {error}. Check the quotation marks on that line.") from None


def _swallowed_rows(row: Row, delimiter: str) -> bool:
    """Whether a cell of several lines holds what look like whole rows of the table."""
    later_lines = [part for cell in row for part in cell.splitlines()[1:]]
    whole = [part.count(delimiter) >= max(len(row) - 1, 2) for part in later_lines]
    return bool(whole) and all(whole[:-1] or whole)
