"""The workbook that is open in Excel. Every call to Excel is slow, so cells move in blocks and changes in batches."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any

from maintenance_tool import _look
from maintenance_tool._errors import InputError
from maintenance_tool._files.workbooks import Area, Cells
from maintenance_tool._progress import run_to_the_end, uninterrupted
from maintenance_tool._workbook.editable import EditableBook
from maintenance_tool.excel._link import Link, link_to

_MARK = "mt_mark_{}"
_MOST_MARKS = 25
_OUR_NOTE = "MaintenanceTool: "
_COLUMN_WIDTH = 11


@dataclass
class _Changes:
    """What is yet to be sent to Excel. Cells are emptied first, and then written in order."""

    erased: list[Area] = field(default_factory=list)
    written: list[tuple[Area, Cells]] = field(default_factory=list)
    # Whether each row or column is to show, by sheet and by whether they are rows.
    shown: defaultdict[tuple[str, bool], dict[int, bool]] = field(default_factory=lambda: defaultdict(dict))


@dataclass
class _Before:
    """A sheet as it was, and the areas that have changed since."""

    values: Cells
    formulas: dict[Area, Callable[[], None]]
    areas: list[Area] = field(default_factory=list)


class OpenBook(EditableBook):
    """An xlwings book. Its first change, unless `undoable` or `harmless`, makes a button run to its end."""

    def __init__(self, book: Any) -> None:
        super().__init__("")
        self._link = link_to(book)
        listed = self._link.listed_names()
        self._knows_all_names = listed is not None
        self._references: dict[str, str | None] = dict(listed or {})
        self._changes, self._batching = _Changes(), False
        self._had_filter: dict[str, bool] = {}
        self._before: dict[str, _Before] = {}
        self._changing: Callable[[Area], None] = lambda _: run_to_the_end()

    @property
    def link(self) -> Link:
        """The way to Excel itself."""
        return self._link

    @property
    def cleared_filters(self) -> list[str]:
        """The sheets whose filter had to go."""
        return [sheet for sheet, had in self._had_filter.items() if had]

    def _reference(self, name: str) -> str | None:
        if not self._knows_all_names and name.lower() not in self._references:
            self._references[name.lower()] = self._link.reference(name)
        return self._references.get(name.lower())

    def _load(self, sheet: str) -> Cells:
        self._send()
        return self._read(self._link.used(sheet))

    def block(self, area: Area) -> Cells:
        """Exactly an area's cells, without the rest of its sheet."""
        if area.sheet in self._sheets:
            return super().block(area)
        self._send()
        return self._read(area)

    def _read(self, area: Area) -> Cells:
        return [row for part in self._parts(area) for row in self._link.read(part)]

    def _parts(self, area: Area) -> Iterator[Area]:
        step = max(1, self._link.cells_at_once // area.columns)
        for top in range(0, area.rows, step):
            yield area.cell(top).sized(min(step, area.rows - top), area.columns)

    @contextmanager
    def batch(self) -> Iterator[None]:
        """Send these changes together at the end. If working them out fails, none is sent."""
        self._batching = True
        try:
            yield
            self._send()
        finally:
            self._changes, self._batching = _Changes(), False

    @contextmanager
    def undoable(self) -> Iterator[None]:
        """After a stop, `undo` takes these changes of cells back."""
        outer, self._changing = self._changing, self._remember
        try:
            yield
        finally:
            self._changing = outer

    @contextmanager
    def harmless(self) -> Iterator[None]:
        """These changes may stay after a stop, which waits for them."""
        with uninterrupted():
            outer, self._changing = self._changing, lambda _: None
            try:
                yield
            finally:
                self._changing = outer

    def _remember(self, area: Area) -> None:
        if area.sheet not in self._before:
            values = self.cells(area.sheet)
            parts = self._parts(Area(area.sheet, 1, 1, len(values), len(values[0])))
            try:
                formulas = {cell: enter for part in parts for cell, enter in self._link.formulas(part).items()}
            except Exception:  # there is no way back, which need not keep the button from its work
                run_to_the_end()
                formulas = {}
            self._before[area.sheet] = _Before(values, formulas)
        self._before[area.sheet].areas.append(area)

    def undo(self) -> None:
        """Put back the values and formulas that `undoable` changes replaced."""
        self._changes = _Changes()
        for sheet, before in self._before.items():
            for area in before.areas:
                rows = [row[area.column - 1 :][: area.columns] for row in before.values[area.row - 1 :][: area.rows]]
                if area.rows * area.columns > 1:
                    self.replace(area, rows)
                else:  # it may be merged
                    self.write(area, [(rows and rows[0]) or [None]])
            for cell, enter in before.formulas.items():
                is_text = str(before.values[cell.row - 1][cell.column - 1]).startswith("=")
                if not is_text and any(_overlap(cell, area) for area in before.areas):
                    enter()
            self._sheets.pop(sheet, None)

    def _store(self, area: Area, rows: Cells) -> None:
        self._changing(area)
        self._changes.written.append((area, rows))
        self._changed()

    def _erase(self, area: Area) -> None:
        self._changing(area)
        if any(_overlap(area, written) for written, _ in self._changes.written):
            self._send()
        self._changes.erased.append(area)
        self._changed()

    def show_rows(self, area: Area, shown: bool) -> None:
        self._changes.shown[area.sheet, True].update(dict.fromkeys(range(area.row, area.row + area.rows), shown))
        self._changed()

    def show_columns(self, area: Area, shown: bool) -> None:
        columns = range(area.column, area.column + area.columns)
        self._changes.shown[area.sheet, False].update(dict.fromkeys(columns, shown))
        self._changed()

    def _changed(self) -> None:
        if not self._batching:
            self._send()

    def _send(self) -> None:
        changes, self._changes = self._changes, _Changes()
        for area in (*changes.erased, *(area for area, _ in changes.written)):
            if area.rows * area.columns > 1:  # a single row may be one that is hidden
                self._unfilter(area.sheet)
        for areas in _by_sheet(changes.erased):
            self._link.clear(areas)
        for area, rows in changes.written:
            for part in self._parts(area):
                typed = [list(map(_as_typed, row)) for row in rows[part.row - area.row :][: part.rows]]
                # A plain value also suits a merged cell, which cannot be cleared in part.
                self._link.write(part, typed if part.rows * part.columns > 1 else typed[0][0])
        for (sheet, of_rows), lines in changes.shown.items():
            for shown in (False, True):
                runs = _runs(line for line, state in lines.items() if state == shown)
                areas = [Area(sheet, at, 1, size, 1) if of_rows else Area(sheet, 1, at, 1, size) for at, size in runs]
                self._link.resize(areas, of_rows, (_look.ROW_POINTS if of_rows else _COLUMN_WIDTH) * shown)

    def _unfilter(self, sheet: str) -> None:
        """Over filtered rows, Excel repeats a block's first values and skips the hidden rows."""
        if sheet in self._had_filter:
            return
        filters = self._link.filters(sheet)
        for show_all in filters:
            with suppress(Exception):  # the one before may have been the same filter
                show_all()
        if filters and self._link.filters(sheet):
            raise InputError(f"The sheet {sheet} is filtered. Clear the filter, and press the button again.")
        self._had_filter[sheet] = bool(filters)

    def enter(self, cell: Area, formula: str) -> None:
        """Enter a formula of ours."""
        self._changing(cell)
        self._link.enter(cell, formula)
        self._sheets.pop(cell.sheet, None)

    def mark(self, faults: Sequence[tuple[Area, str]]) -> None:
        """Colour faulty input cells and note why, in place of the earlier marks. Names follow inserted rows."""
        names, link, earlier = [_MARK.format(number + 1) for number in range(_MOST_MARKS)], self._link, []
        for name in names:
            if (reference := self._reference(name)) is None:
                break
            earlier.append(Area.parse(reference))
        for cells in _by_sheet(filter(None, earlier)):
            link.colour(cells, _look.INPUT_FILL)
            for cell in cells:
                link.delete_note(cell, _OUR_NOTE)
        for name in reversed(names[len(faults) : len(earlier)]):
            link.set_name(name, None)
        for name, (cell, reason) in zip(names, faults, strict=False):
            link.set_name(name, cell)
            link.add_note(cell, _OUR_NOTE + reason)  # a user's own note stays
        for cells in _by_sheet(cell for cell, _ in faults[:_MOST_MARKS]):
            link.colour(cells, _look.FAULT_FILL)

    def open_file(self, path: Path) -> None:
        """Show a report in Excel. It is written already, so a refusal is no failure."""
        with suppress(Exception):
            self._link.book.app.books.open(str(path))


def _as_typed(cell: Any) -> Any:
    """Excel reads what it is given as if typed. The apostrophe keeps "=1+1" and "1-3" as text."""
    if isinstance(cell, str):
        return f"'{cell}"
    return "" if cell is None else cell


def _overlap(one: Area, other: Area) -> bool:
    return (
        one.sheet == other.sheet
        and -one.rows < one.row - other.row < other.rows
        and -one.columns < one.column - other.column < other.columns
    )


def _by_sheet(areas: Iterable[Area]) -> Iterable[list[Area]]:
    groups = defaultdict(list)
    for area in areas:
        groups[area.sheet].append(area)
    return groups.values()


def _runs(numbers: Iterable[int]) -> Iterator[tuple[int, int]]:
    """The start and length of each unbroken run."""
    for _, pairs in groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0]):
        run = [number for _, number in pairs]
        yield run[0], len(run)
