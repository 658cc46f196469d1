"""What the buttons do. Users' workbooks call `press`, so its name and arguments stay as they are.

Each action reads and computes before it writes anything, and returns the text for the status cell. Until it
writes, Esc stops it.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from maintenance_tool import __version__, _analyses
from maintenance_tool._analyses.analysis import Analysis, analyse
from maintenance_tool._analyses.formats import counted, shown
from maintenance_tool._analyses.lifetime_inputs import LIBRARY, LIFETIME_TABLES
from maintenance_tool._analyses.result import Result
from maintenance_tool._errors import Fault, InputError, faults_of, unexpected
from maintenance_tool._files.access import unused_path, write_whole
from maintenance_tool._files.workbooks import Area, Cells
from maintenance_tool._inputs.checked import check
from maintenance_tool._inputs.columns import clean_text
from maintenance_tool._inputs.fields import READING, TableSpec, same_name
from maintenance_tool._inputs.raw import RawInputs
from maintenance_tool._messages import is_confidential, public
from maintenance_tool._progress import Watch, advance, run_to_the_end, step, stoppable
from maintenance_tool._workbook import scenarios, snapshot, supplier_view
from maintenance_tool._workbook.answer import show_result, unfold_used_columns, wipe_supplier_view
from maintenance_tool._workbook.banner import NOT_DONE, status_name
from maintenance_tool._workbook.sources import study_inputs, table_file
from maintenance_tool._workbook.study import CHOSEN_FILE, FOLDER, is_study, read_study, setting_name, table_name
from maintenance_tool._workbook.tables import checked_rows, write_table
from maintenance_tool.excel import _examples, _folders, _status_bar, _xlwings
from maintenance_tool.excel._link import link_to
from maintenance_tool.excel._open_book import OpenBook

if TYPE_CHECKING:
    from maintenance_tool._versus.studies import Source

_UNDO = "Before last restore or import"
_LONGEST_STATUS = 420


def press(action: str, place: str) -> None:
    """Run a button of the workbook that called, and report in its status cell."""
    caller = _xlwings.load().Book.caller()
    with suppress(Exception):
        link_to(caller).ignore_cancel_key()  # first, since listing the book's names runs VBA
    run(OpenBook(caller), action, place)


def run(book: OpenBook, action: str, place: str) -> None:
    """Run a button of this workbook."""
    watch = Watch()
    with _status_bar.shown(watch, book.link, lambda: book.link.read(book.need(status_name(place)).cell())[0][0]):
        press = _Press(book, place)
        try:
            with stoppable(watch), step("Working"):
                status, faults = _outcome(press, action)
        except KeyboardInterrupt:
            status, faults, press.checked_inputs = _stopped(press), (), False
        if press.checked_inputs:
            with suppress(Exception), step("Marking the inputs"):  # the status cell still gives the reason
                book.mark(cells := press.cells_of(faults))
                if {cell for cell, _ in cells} & set(supplier_view.setting_cells(book, press.analysis)):
                    supplier_view.show_settings(book, press.analysis, True)
        cleared = "".join(f" The filter on {sheet} was cleared, to write there." for sheet in book.cleared_filters)
        book.put(status_name(place), status[: _LONGEST_STATUS - len(cleared)] + cleared)


def _outcome(press: _Press, action: str) -> tuple[str, tuple[Fault, ...]]:
    """The status, and the faults to mark."""
    try:
        if not is_study(press.book) or action not in _ACTIONS:
            raise InputError("This workbook does not belong to this release. Install the latest MaintenanceTool.")
        return f"{_ACTIONS[action](press)} ({datetime.now():%H:%M:%S})", ()
    except InputError as error:
        faults = faults_of(error)
        several = f"{len(faults)} inputs need attention; see the red cells. First: " * (len(faults) > 1)
        return f"{NOT_DONE}. {press.done}{several}{faults[0]}", faults
    except Exception as error:
        return f"{NOT_DONE}. {press.done}{unexpected(error)} If a sheet is protected, unprotect it.", ()


def _stopped(press: _Press) -> str:
    try:
        with step("Putting the inputs back"):
            press.book.undo()
    except Exception:
        return f'{NOT_DONE}. You stopped it, and not all could be put back. Restore the scenario "{_UNDO}".'
    return f"{NOT_DONE}. You stopped it. No input or file was changed. ({datetime.now():%H:%M:%S})"


@dataclass
class _Press:
    """One press of a button."""

    book: OpenBook
    place: str
    done: str = ""  # what has been changed already, should a later step fail
    checked_inputs: bool = False

    @cached_property
    def analysis(self) -> Analysis:
        return _analyses.load(self.place if self.place in _analyses.QUESTIONS else "quote")

    def text(self, name: str) -> str:
        value = self.book.at(self.book.locate(name))
        return value.strip() if isinstance(value, str) else clean_text(value)

    def folder(self) -> Path:
        """The workbook's own. On OneDrive that is a web address, and Documents stands in."""
        own = self.text(FOLDER)
        return Path(own) if own and "://" not in own and Path(own).is_dir() else _folders.documents()

    def path(self, name: str) -> Path | None:
        return _folders.typed_path(self.text(name), self.folder())

    def calculate(self, internal: bool = False, first: Callable[[Result], None] = lambda _: None) -> Result:
        """Compute from the cells as they are now, saved or not, and show the result.

        `first` is slow work on the result that can still be stopped. Should it fail, the result is shown all the same.
        """
        book, analysis = self.book, self.analysis
        self.checked_inputs = True
        if analysis.name == "quote":
            with book.harmless():
                self.fold_internal(shown=internal)
        raw, inputs = study_inputs(book, analysis), snapshot.take(book, analysis)
        unfold_used_columns(book, analysis)
        result = analyse(analysis, raw, advance)
        try:
            first(result)
        except Exception:
            self.show(result, inputs, internal)
            raise
        self.show(result, inputs, internal)
        return result

    @step("Writing the answer")
    def show(self, result: Result, inputs: snapshot.Snapshot, internal: bool) -> None:
        book = self.book
        snapshot.forget(book, self.analysis)
        with book.batch():
            show_result(book, self.analysis, result, internal)
        with book.batch():
            snapshot.keep(book, inputs)

    def fold_internal(self, shown: bool) -> None:
        """First of all, so that nothing stays in sight if the calculation fails."""
        book, analysis = self.book, self.analysis
        with book.batch():
            if not shown and wipe_supplier_view(book, analysis):
                snapshot.forget(book, analysis)
            supplier_view.show_settings(book, analysis, shown)
        if not supplier_view.has_button(book):
            scenarios.redraw_if_internal(book, analysis)

    def cells_of(self, faults: tuple[Fault, ...]) -> list[tuple[Area, str]]:
        """The faults that lie in input cells. A table's header is no input."""
        owners = [each for each in (self.analysis, self.analysis.borrows) if each]
        areas = [self.book.locate(table_name(owner, spec)) for owner in owners for spec in owner.tables]
        headers = {(area.sheet, area.row) for area in areas if area}
        return [
            (Area(place.sheet, place.row, place.column), fault.message[:1].upper() + fault.message[1:])
            for fault in faults
            if (place := fault.place).sheet
            and place.column
            and not place.source
            and (place.sheet, place.row) not in headers
        ]

    def new_file(self, title: str, content: bytes) -> Path:
        """Write a file that overwrites nothing."""
        run_to_the_end()
        path = unused_path(self.path("mt.output_folder") or self.folder(), f"{title} {date.today()}", ".xlsx")
        write_whole(path, content)
        return path

    def chosen_file(self) -> Path:
        path = self.path(CHOSEN_FILE)
        if path is None:
            raise InputError("No file was chosen. Press the button again.")
        return path

    def chosen_tables(self, *specs: TableSpec) -> dict[str, Cells]:
        """The checked tables of the file that the user chose."""
        path, raw = self.chosen_file(), RawInputs(read_study(self.book, self.analysis).settings)
        raw.settings = {each.name: raw.settings[each.name] for each in READING if each.name in raw.settings}
        raw.tables = table_file(path, self.analysis, specs[0], raw)
        inputs = check((), [spec for spec in specs if spec.name in raw.tables], raw)
        inputs.stop_if_faulty()
        self.done = "".join(f"{warning} " for warning in inputs.findings.warnings)
        return {name: checked_rows(table) for name, table in inputs.tables.items()}

    def keep_for_undo(self) -> None:
        """A macro empties Excel's own undo list."""
        saved = scenarios.load(self.book)
        saved[same_name(_UNDO)] = scenarios.from_sheet(self.book, self.analysis, _UNDO)
        scenarios.store(self.book, self.analysis, saved)

    def saved_scenario(self) -> scenarios.Scenario:
        name, saved = self.text(scenarios.name_cell(self.place)), scenarios.load(self.book)
        if same_name(name) not in saved:
            cause = f'There is no scenario "{name}"' if name else "No scenario is named"
            raise InputError(f"{cause}. {'Pick one in the cell Scenario name' if saved else 'Save one first'}.")
        return saved[same_name(name)]

    def add_to_library(self, tables: dict[str, Cells]) -> str:
        from maintenance_tool._workbook.library import library_of, merged

        old, replaced = library_of(self.book), {}
        for spec in (spec for spec in LIFETIME_TABLES if spec.name in tables):
            name = table_name(None, spec)
            rows, replaced[spec.name] = merged(spec, old.tables[name], tables[spec.name])
            write_table(self.book, name, spec, rows)
        count = len(tables[LIBRARY.name]) - 1
        put = f"Put {counted(count, 'lifetime')} in the Library"
        return (
            f"{put}, in place of {replaced[LIBRARY.name]:,} with the same name and profile."
            if replaced[LIBRARY.name]
            else f"{put}."
        )


def _with_warnings(press: _Press, message: str, result: Result) -> str:
    count = len(result.for_customer().warnings)
    read = f" Read the {counted(count, 'warning')} beside the answer." * bool(count)
    return message + read + supplier_view.hint(press.book, result)


def _calculate(press: _Press) -> str:
    return _with_warnings(press, "Calculated.", press.calculate())


def _supplier_view(press: _Press) -> str:
    press.calculate(internal=True)
    return "Calculated. Your own figures now show here, under Tables and on Settings."


def _create_report(press: _Press, internal: bool = False) -> str:
    from maintenance_tool._reports import report_bytes

    analysis = press.analysis
    title = f"{analysis.sheet} report"
    if customer := analysis.setting("customer"):
        title = f"{'INTERNAL report' if internal else 'Quote'} {press.text(setting_name(analysis, customer))[:50]}"
    made: list[bytes] = []

    def draw(result: Result) -> None:
        made.append(report_bytes(analysis, result, press.path("mt.template"), internal))

    result = press.calculate(first=draw)
    path = press.new_file(title, *made)
    press.done = f"Wrote {path}, but did not record it, so do not send it. "
    issued = _issue(press.book, result) if analysis.name == "quote" and not internal else ""
    if internal and not supplier_view.has_button(press.book):
        supplier_view.show_settings(press.book, analysis, True)
    press.book.open_file(path)
    return _with_warnings(press, f"Wrote {path}{issued}", result)


def _issue(book: OpenBook, result: Result) -> str:
    from maintenance_tool._analyses.quote.result import Quoted
    from maintenance_tool._workbook.issued_record import add_to_book, lacks_record

    assert isinstance(result.detail, Quoted)
    issue = result.detail.issue
    if cause := lacks_record(book):
        return f", but did not record it. {cause}."
    if not issue.is_new:
        return f" as version {issue.version.number}, which has not changed."
    add_to_book(book, issue.version)
    return f" as version {issue.version.number}. Save this workbook to keep the record."


def _save_scenario(press: _Press) -> str:
    saved = scenarios.load(press.book)
    unused = (name for number in range(1, 99) if same_name(name := f"Scenario {number}") not in saved)
    name = clean_text(press.text(scenarios.name_cell(press.place))) or next(unused)
    if len({*saved, same_name(name), same_name(_UNDO)}) > scenarios.MOST:
        raise InputError(f"A workbook holds {scenarios.MOST - 1} scenarios. Delete one on the Scenarios sheet.")
    scenario = scenarios.from_sheet(press.book, press.analysis, name)
    scenario.figures = scenarios.figures_of(press.calculate())
    scenarios.store(press.book, press.analysis, saved | {same_name(name): scenario})
    return f'{"Replaced" if same_name(name) in saved else "Saved"} the scenario "{name}". See the Scenarios sheet.'


def _restore_scenario(press: _Press) -> str:
    scenario = press.saved_scenario()
    with press.book.undoable():
        press.keep_for_undo()
        scenarios.to_sheet(press.book, press.analysis, scenario)
    press.done = f'The scenario "{scenario.name}" was restored, but not calculated. '
    now = scenarios.figures_of(press.calculate())
    same = all(str(shown(*then)) == str(shown(*now.get(label, then))) for label, then in scenario.figures.items())
    changed = " Its figures differ from those saved, because the Library or the release has changed." * (not same)
    return f'Restored "{scenario.name}".{changed} The earlier inputs are the scenario "{_UNDO}".'


def _delete_scenario(press: _Press) -> str:
    name, saved = press.saved_scenario().name, scenarios.load(press.book)
    del saved[same_name(name)]
    scenarios.store(press.book, press.analysis, saved)
    return f'Deleted the scenario "{name}".'


def _compare_scenarios(press: _Press) -> str:
    from maintenance_tool._versus.studies import MOST, Source

    saved = [each for name, each in scenarios.load(press.book).items() if name != same_name(_UNDO)]
    if not 2 <= len(saved) <= MOST:
        remedy = "Save each alternative as a scenario" if len(saved) < 2 else "Delete some, in a copy of this workbook"
        raise InputError(f"A comparison takes 2 to {MOST} saved scenarios, and this has {len(saved)}. {remedy}.")
    now = read_study(press.book, press.analysis)
    return _compare(press, [Source(e.name, scenarios.as_inputs(press.analysis, e, now), e.name) for e in saved])


def _versus_study(press: _Press) -> str:
    from maintenance_tool._versus.studies import Source, from_file

    own = Source(public("versus.ours", "Our proposal"), study_inputs(press.book, press.analysis))
    return _compare(press, [own, from_file(press.chosen_file())])


def _compare(press: _Press, sources: list[Source]) -> str:
    from maintenance_tool._versus.report import report_bytes
    from maintenance_tool._versus.result import compared
    from maintenance_tool._versus.studies import read_studies

    studies = read_studies(sources, advance)
    result, customer = compared(studies), studies.alternatives[0].study.heading.customer or ""
    path = press.new_file(f"Comparison {customer[:50]}", report_bytes(studies, result, press.path("mt.template")))
    press.book.open_file(path)
    warnings = [each for each in result.warnings if not is_confidential(each)]
    first = f" {counted(len(warnings), 'warning')}, first: {warnings[0]}" if warnings else ""
    return f"Wrote {path}{first}"


def _import_components(press: _Press) -> str:
    spec = next(spec for spec in press.analysis.tables if spec.name == press.analysis.main_table)
    rows = press.chosen_tables(spec)[spec.name]
    with press.book.undoable():
        press.keep_for_undo()
        write_table(press.book, table_name(press.analysis, spec), spec, rows)
    imported = f"Imported {counted(len(rows) - 1, 'component')}. {press.done}"
    press.done = f"{imported}They were not calculated. "
    return _with_warnings(press, f'{imported}The earlier ones are in the scenario "{_UNDO}".', press.calculate())


def _save_to_library(press: _Press) -> str:
    from maintenance_tool._workbook.library import as_rows

    return press.add_to_library({LIBRARY.name: as_rows(press.calculate())})


def _hand_on(press: _Press) -> str:
    from maintenance_tool.excel._handing_on import hand_on

    return hand_on(press.book, press.analysis, press.calculate())


def _import_library(press: _Press) -> str:
    return f"{press.add_to_library(press.chosen_tables(*LIFETIME_TABLES))} {press.done}".strip()


def _export_library(press: _Press) -> str:
    from maintenance_tool._workbook.build import library_bytes
    from maintenance_tool._workbook.library import library_of

    path = press.new_file("Lifetime library", library_bytes(library_of(press.book)))
    return f"Wrote {path}"


def _check_setup(press: _Press) -> str:
    from maintenance_tool.excel._checks import missing_packages

    if missing := missing_packages():
        raise InputError(
            f"Excel reaches {sys.executable}, which lacks {', '.join(missing)}. Install MaintenanceTool again."
        )
    read_study(press.book, press.analysis)
    return f"All is well: Excel reaches MaintenanceTool {__version__} in {sys.executable}."


_ACTIONS: dict[str, Callable[[_Press], str]] = {
    "calculate": _calculate,
    "supplier_view": _supplier_view,
    "create_report": _create_report,
    "create_internal_report": lambda press: _create_report(press, internal=True),
    "save_scenario": _save_scenario,
    "restore_scenario": _restore_scenario,
    "delete_scenario": _delete_scenario,
    "compare_scenarios": _compare_scenarios,
    "versus_study": _versus_study,
    "import_components": _import_components,
    "save_to_library": _save_to_library,
    "hand_on": _hand_on,
    "import_library": _import_library,
    "export_library": _export_library,
    "check_setup": _check_setup,
    "enter_examples": lambda press: _examples.enter(press.book),
    "clear_examples": lambda press: _examples.clear(press.book),
}
