"""Gathers an analysis's raw inputs from a study or an example, table files and overrides."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from maintenance_tool._analyses import load
from maintenance_tool._analyses.analysis import Analysis, example_inputs, override
from maintenance_tool._errors import InputError, Place
from maintenance_tool._files.delimited import delimited_grid
from maintenance_tool._files.frames import Frame
from maintenance_tool._files.sheets import best_sheet
from maintenance_tool._files.workbooks import Book, open_book
from maintenance_tool._inputs.checked import reading_options
from maintenance_tool._inputs.columns import clean_text
from maintenance_tool._inputs.fields import TableSpec
from maintenance_tool._inputs.raw import Grid, RawInputs
from maintenance_tool._messages import Message
from maintenance_tool._workbook.findings import TABLE as FINDINGS_TABLE
from maintenance_tool._workbook.names import find
from maintenance_tool._workbook.study import is_study, not_a_study, read_study, read_table, setting_name

Settings = Sequence[tuple[str, Any, Place]]
RECORD_TABLES = ("orders", "sites", "failures")  # of field, which a quote and a review also read
_EXISTING_SITE = "existing_site"


@dataclass(frozen=True)
class Sources:
    """Where one run's inputs come from."""

    study: Path | None = None
    example: str | None = None  # "" for the default example
    settings: Settings = ()
    tables: Mapping[str, Path | Frame] = field(default_factory=dict)

    @property
    def files(self) -> list[Path]:
        """Every file that is read."""
        return [*filter(None, [self.study]), *(each for each in self.tables.values() if isinstance(each, Path))]


def table_specs(analysis: Analysis) -> dict[str, TableSpec]:
    """The tables that a command takes, by name."""
    return {spec.name: spec for spec in (*analysis.tables, *(analysis.borrows.tables if analysis.borrows else ()))}


def gather(analysis: Analysis, sources: Sources, opened: Book | None = None) -> RawInputs:
    """The raw inputs: the study, which may be `opened` already, or the example; then whatever replaces part of it."""
    if sources.study and sources.example is not None:
        raise InputError(f"Give either {sources.study} or the example, not both.")
    book = opened or (open_book(sources.study) if sources.study else None)
    if site := setting_text(analysis, _EXISTING_SITE, book, sources.settings):
        return _for_site(_gathered(load("field"), sources, book), site)
    has_window = any(name.startswith("window_") for name, _, _ in sources.settings)
    if analysis.setting(_EXISTING_SITE) and (has_window or sources.tables.keys() & RECORD_TABLES):
        raise InputError("Work orders bear on a quote only for an existing customer. Add --site NAME.")
    return _gathered(analysis, sources, book)


def study_inputs(book: Book, analysis: Analysis) -> RawInputs:
    """What an open study gives an analysis to run on."""
    site = setting_text(analysis, _EXISTING_SITE, book)
    return _for_site(read_study(book, load("field")), site) if site else read_study(book, analysis)


def setting_text(analysis: Analysis, name: str, book: Book | None, changed: Settings = ()) -> str:
    """A setting that decides what else is read: as it is changed for this run, or else as the study has it."""
    if not (setting := analysis.setting(name)):
        return ""
    values = [value for each, value, _ in changed if analysis.setting(each) is setting]
    if not values and book and is_study(book):
        values = [book.at(find(book, setting_name(analysis, setting)))]
    return clean_text(values[-1]) if values else ""


def _for_site(raw: RawInputs, site: str) -> RawInputs:
    from maintenance_tool._analyses.existing_site import quote_inputs

    return quote_inputs(raw, site)


def _gathered(analysis: Analysis, sources: Sources, book: Book | None) -> RawInputs:
    files = dict(sources.tables)
    raw = RawInputs(borrowed=RawInputs() if analysis.borrows else None)
    if sources.example is not None:
        raw = example_inputs(analysis, sources.example)
    elif sources.study:
        if book and is_study(book):
            raw = read_study(book, analysis, without=files)
            if not raw.settings and not (raw.borrowed and raw.borrowed.settings):
                of_findings = find(book, FINDINGS_TABLE)
                kind, flag = (
                    ("a file of findings", "--findings") if of_findings else ("a lifetime library", "--library")
                )
                raise InputError(f"{sources.study} is {kind}, not a study. Name a study, and pass this with {flag}.")
        elif analysis.data_table and analysis.data_table not in files:
            files[analysis.data_table] = sources.study
        else:
            raise not_a_study(str(sources.study), analysis)
    elif not files and not sources.settings:
        raise InputError(f'Name a study workbook, or try "maintenance-tool {analysis.name} --example".')
    override(analysis, raw, sources.settings)

    specs = table_specs(analysis)
    for name, path in files.items():
        if name not in specs:
            raise InputError(f'{analysis.name} has no table "{name}". Its tables are {", ".join(specs)}.')
        for owner, inputs in ((analysis, raw), (analysis.borrows, raw.borrowed)):
            if owner and inputs and specs[name] in owner.tables:
                grids = table_file(path, owner, specs[name], raw)
                for each in (each for each in grids if each == name or each not in files):
                    of_study = inputs.tables[each].warnings if each in inputs.tables else ()
                    inputs.tables[each] = replace(grids[each], warnings=(*of_study, *grids[each].warnings))
                if inputs.note and not specs[name].shared and owner.tables[0].name == name:
                    if sources.study and inputs.is_example:
                        left = Message(
                            "study.example_settings",
                            "The sheet {sheet} of {study} is still marked as an example, and its settings were used "
                            "with {file}. Check them, and clear the line in italics there.",
                            sheet=owner.sheet,
                            study=sources.study.name,
                            file=path.name,
                        )
                        inputs.tables[name] = replace(
                            inputs.tables[name], warnings=(*inputs.tables[name].warnings, left)
                        )
                    inputs.note = f"{specs[name].title}: {path.name}. The other inputs: {inputs.note}"
    return raw


def table_file(path: Path | Frame, analysis: Analysis, spec: TableSpec, raw: RawInputs) -> dict[str, Grid]:
    """A table from any file, by its name. A library comes with its age bands."""
    renames, encoding = reading_options(raw)
    if isinstance(path, Frame):
        return {spec.name: path.grid(spec, renames)}
    book = open_book(path)
    if book is None:
        return {spec.name: delimited_grid(path, spec, renames, encoding)}
    if not is_study(book):
        return {spec.name: best_sheet(book, spec, renames)}
    wanted = [each for each in analysis.tables if each.shared] if spec.name == "library" else [spec]
    grids = {each.name: grid for each in wanted if (grid := read_table(book, analysis, each))}
    if spec.name not in grids:
        raise InputError(f"{path} has no {spec.title} table. Choose another file.")
    return grids
