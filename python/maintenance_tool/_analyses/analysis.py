"""What an analysis declares, and the one way to run it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from maintenance_tool._analyses.formats import percent
from maintenance_tool._analyses.result import Figure, Format, Result
from maintenance_tool._errors import InputError, Place
from maintenance_tool._inputs.checked import Inputs, Progress, check, no_progress
from maintenance_tool._inputs.columns import did_you_mean
from maintenance_tool._inputs.fields import Field, TableSpec, key, reading_settings
from maintenance_tool._inputs.raw import Grid, RawInputs, Row
from maintenance_tool._progress import step


@dataclass(frozen=True)
class Example:
    """Inputs to try an analysis with. Each table starts with its header row."""

    note: str  # the source of the data, and whether they are simulated or illustrative
    settings: Mapping[str, Any]
    tables: Mapping[str, Sequence[Row]] = field(default_factory=dict)


@dataclass(frozen=True)
class Analysis:
    """A question that the product answers. Its command, sheet, report and reference come from this alone.

    `run` gets inputs that may still hold faults. It adds its own, calls `inputs.stop_if_faulty()`, and then computes.
    """

    name: str
    title: str
    sheet: str
    settings: tuple[Field, ...]  # at most 16 that are not `advanced`, counting one for each group
    tables: tuple[TableSpec, ...]
    examples: Mapping[str, Callable[[], Example]]  # the first is the default
    run: Callable[[Inputs], Result]
    main_table: str = ""  # stands on the analysis's own sheet, with the results `beside` it
    beside: tuple[tuple[str, Format], ...] = ()
    data_table: str = ""  # the command takes this table's file in place of a study
    finds_lifetimes: bool = False  # its results can go into the library
    hands_on: bool = False  # its results can go into the quote's Findings
    limits: Mapping[str, int] = field(default_factory=dict)  # its own, for the reference page
    borrows: Analysis | None = None  # it also reads that analysis's inputs: see `borrowed_inputs`

    @property
    def all_settings(self) -> tuple[Field, ...]:
        """Its own settings, and those for reading files."""
        return (*self.settings, *reading_settings(self.settings))

    def setting(self, name: str) -> Field | None:
        """The setting with this name or label."""
        exact = (setting for setting in self.all_settings if key(name) == key(setting.name))
        loose = (setting for setting in self.all_settings if key(name) in setting.keys)
        return next(exact, None) or next(loose, None)


def example_inputs(analysis: Analysis, name: str = "") -> RawInputs:
    """The inputs of the named example, or of the default one."""
    if name and name not in analysis.examples:
        raise InputError(f'{analysis.name} has no example "{name}". Choose from {", ".join(analysis.examples)}.')
    example = analysis.examples[name or next(iter(analysis.examples))]()
    return RawInputs(
        {setting: (value, Place("The example")) for setting, value in example.settings.items()},
        {table: Grid.of(rows, f"The example's {table}") for table, rows in example.tables.items()},
        example.note,
        example_inputs(analysis.borrows) if analysis.borrows else None,
        is_example=True,
    )


def marks_an_example(analysis: Analysis, note: str) -> bool:
    """Whether a study's note is the mark that one of our examples left there."""
    return bool(note) and any(example().note == note for example in analysis.examples.values())


def override(analysis: Analysis, raw: RawInputs, settings: Sequence[tuple[str, Any, Place]]) -> None:
    """Change settings by name or label. An empty value clears one."""
    owners = [(analysis, raw), *([(analysis.borrows, raw.borrowed)] if analysis.borrows and raw.borrowed else [])]
    changed: set[str] = set()
    unknown = []
    for name, value, place in settings:
        found = [(setting, inputs) for owner, inputs in owners if (setting := owner.setting(name))]
        if not found:
            hint = did_you_mean(name, (setting.name for owner, _ in owners for setting in owner.all_settings))
            unknown.append(
                f'{place}: there is no setting "{name}".{hint} "maintenance-tool {analysis.name} --help" lists them.'
            )
        for setting, inputs in found:
            for other in set(setting.replaces) - changed if value not in ("", None) else ():
                inputs.settings.pop(other, None)
            inputs.settings[setting.name] = (value, place)
            changed.add(setting.name)
    if unknown:
        raise InputError("\n".join(unknown))


def checked_inputs(analysis: Analysis, raw: RawInputs) -> Inputs:
    """The parsed inputs, with any faults still to be raised."""
    return check(analysis.settings, analysis.tables, raw)


def borrowed_inputs(lender: Analysis, inputs: Inputs) -> Inputs:
    """The inputs of the analysis that this one `borrows`, from the same study, example and options."""
    return checked_inputs(lender, inputs.raw.borrowed or RawInputs())


def analyse(analysis: Analysis, raw: RawInputs, progress: Progress = no_progress) -> Result:
    """Check the inputs and answer the question, or raise InputError with every fault."""
    inputs = checked_inputs(analysis, raw)
    inputs.progress = progress
    try:
        with step("Calculating"):
            result = analysis.run(inputs)
    finally:
        inputs.stop_if_faulty()  # a fault in the input explains whatever else went wrong
    result.title = analysis.title
    result.warnings = list(dict.fromkeys([*inputs.findings.warnings, *result.warnings]))
    if not result.settings:
        result.example = raw.note if raw.is_example else ""
        result.assumptions = [*filter(None, [raw.note]), *result.assumptions]
        result.settings = settings_used(analysis, inputs)
    return result


def settings_used(analysis: Analysis, inputs: Inputs) -> list[Figure]:
    """The settings that have a value, for a report to list."""
    return [_as_figure(each, inputs[each.name]) for each in analysis.settings if inputs[each.name] is not None]


def _as_figure(setting: Field, value: Any) -> Figure:
    return Figure(setting.heading, percent(value) if setting.kind == "share" else value, "text", setting.internal)
