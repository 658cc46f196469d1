"""The tables of a web page, which many systems export under the name of a workbook."""

from __future__ import annotations

import re
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path
from typing import Any

from maintenance_tool import _limits
from maintenance_tool._errors import InputError
from maintenance_tool._files.workbooks import MERGED, Cells, unmerged
from maintenance_tool._inputs.numbers import ANY_NUMBER, parse_number
from maintenance_tool._inputs.raw import Grid
from maintenance_tool._messages import Message

MARKUP = re.compile(
    r"\s*(?:<(?:\?xml|!doctype|!--|html|head|body|meta|title|table|div|style|script|link|form|h[1-6]|p|br|center|font)"
    r"(?!\w)|mime-version:)",
    re.IGNORECASE,
)
_HIDDEN = re.compile(r"display\s*:\s*none", re.IGNORECASE)
_MOST_SPANNED = 1_000


def web_grid(path: Path, text: str) -> Grid:
    """The rows of a page's tables, one table below the other, as Excel would show them."""
    start = text[:5_000].lower()
    packed = start.lstrip().startswith("mime-version") or re.search(r"<(?:\w+:)?workbook\b|<office:document", start)
    page = _Page(path)
    if not packed:
        page.feed(text)
        page.close()
    if not any(map(any, page.cells)):
        raise InputError(f"{path} is a web page or XML, whatever its name. Open it in Excel and save it as .xlsx.")
    if page.depth:
        raise InputError(f"{path} is a web page that ends within its table. Export it again.")
    warning = Message(
        "reading.web_page",
        "{file} is a web page. Its table was read with the numbers as it shows them, which may be rounded.",
        file=str(path),
    )
    grid = Grid.of(unmerged(page.cells, page.merges, _spread), str(path), path.stem)
    return replace(grid, warnings=(warning,), hidden_rows=page.hidden_rows)


def _spread(cell: Any) -> Any:
    """What a cell that spans rows is worth in the lower ones. On a page, numbers are text too."""
    return MERGED if parse_number(cell or "", ANY_NUMBER) else cell


class _Page(HTMLParser):
    """Collects cells. A page may leave out the tags that end cells and rows."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.cells: Cells = []
        self.merges: list[tuple[int, int, int]] = []
        self.hidden_rows: set[int] = set()
        self.depth = 0  # of tables within tables
        self._path, self._size = path, 0
        self._covered: dict[int, int] = {}  # by column: the last row that a cell above spans
        self._column: int | None = None  # of the cell that is open
        self._unseen = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = dict(attrs)
        if tag == "table":
            self.depth += 1
            self._column = None
        elif tag == "tr":
            self.cells.append([])
            self._column = None
            if "hidden" in given or _HIDDEN.search(given.get("style") or ""):
                self.hidden_rows.add(len(self.cells))
        elif tag in ("td", "th") and self.cells:
            self._open_cell(_span(given.get("rowspan")), _span(given.get("colspan")))
        elif tag in ("script", "style"):
            self._unseen = True
        elif tag in ("br", "p", "div", "li", "sup"):  # a footnote's digit must not join a number
            self.handle_data("^" if tag == "sup" else " ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self._column = None
        if tag == "table":
            self.depth, self._covered = max(self.depth - 1, 0), {}
        self._unseen = False

    def handle_data(self, data: str) -> None:
        if self._column is not None and not self._unseen:
            self.cells[-1][self._column] += data

    def _open_cell(self, rows: int, columns: int) -> None:
        row, number = self.cells[-1], len(self.cells)
        before = len(row)
        while self._covered.get(len(row), 0) >= number:
            row.append("")
        self._column = len(row)
        row += [""] * columns
        if rows > 1:
            self.merges.append((number, number + rows - 1, self._column + 1))
            self._covered |= dict.fromkeys(range(self._column, len(row)), number + rows - 1)
        self._size += len(row) - before
        if self._size > _limits.SHEET_CELLS:
            raise InputError(f"{self._path} is over the limit of {_limits.SHEET_CELLS:,} cells. Split it.")


def _span(text: str | None) -> int:
    return min(max(int(text), 1), _MOST_SPANNED) if text and text.isdecimal() and len(text) < 9 else 1
