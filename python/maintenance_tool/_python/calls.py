"""`quote` and `analyse`: Python's arguments as the sources and outputs of a run."""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, Protocol

from maintenance_tool import _analyses
from maintenance_tool._analyses.analysis import Analysis
from maintenance_tool._api import Outputs, run
from maintenance_tool._errors import InputError, Place
from maintenance_tool._files.frames import Frame, as_setting, is_frame
from maintenance_tool._python.answer import Answer, answer_of
from maintenance_tool._workbook.sources import Sources

File = str | PathLike[str]


class DataFrameOrSeries(Protocol):
    """What pandas' two classes share. Named this way, they are checked without pandas' stubs, and never imported."""

    @property
    def iloc(self) -> Any: ...


def analyse(
    command: str,
    study: File | DataFrameOrSeries | None = None,
    *,
    example: bool | str = False,
    settings: Mapping[str, Any] | DataFrameOrSeries | None = None,
    output: File | None = None,
    template: File | None = None,
    issue: bool = False,
    **tables: File | DataFrameOrSeries | None,
) -> Answer:
    """Run one of the seven analyses, as its command does.

    Args:
        command: "quote", "fit", "field", "compare", "lifecycle", "condition" or "sample".
        study: A study workbook. For "fit", it may be the life data themselves: a file or a DataFrame.
        example: True for the default example in place of a study, or an example's name.
        settings: Values by name or label, which replace the study's or the example's; None clears one. Ages are in
            operating hours, money is in the study's currency, and a share is 0.08 or "8%". `maintenance-tool COMMAND
            --help` lists every setting with its unit.
        output: The .xlsx file for the report. Without it, nothing is written.
        template: Your restyled copy of the report's template.
        issue: For "quote": put this version into the record of issued quotes.
        **tables: A file or a DataFrame for any table, such as `orders=frame`, in the units of its headings. A frame is
            checked as a file is, and is never changed. A named index counts as a column.

    Returns:
        An `Answer`: a dict of what `--json` prints, which also has `summary()`, `tables` and `plot()`.

    Raises:
        InputError: With every fault, each named by its cell, line or row label.

    Example:
        >>> import pandas as pd
        >>> from maintenance_tool import analyse
        >>> ages = [4100, 6300, 7800, 9400, 11_200, 12_000]
        >>> belts = pd.DataFrame({"Age (hours)": ages, "Status": 5 * ["failed"] + ["running"]})
        >>> life = analyse("fit", belts)
        >>> round(life["shape"], 1), round(life["scale"], -2)
        (3.0, 9800.0)
    """
    if command not in _analyses.QUESTIONS:
        raise InputError(f'There is no analysis "{command}". Choose from {", ".join(_analyses.QUESTIONS)}.')
    if issue and command != "quote":
        raise InputError(f"Only a quote can be issued, and {command} makes none.")
    analysis = _analyses.load(command)
    given = {name: _table(name, table) for name, table in tables.items() if table is not None}
    if is_frame(study):
        name = _data_table(analysis, given)
        given[name], study = Frame(name, study), None
    changed = _settings(analysis, settings)
    sources = Sources(_path("study", study), "" if example is True else example or None, changed, given)
    outputs = Outputs(_path("output", output), _path("template", template), issue=issue)
    try:
        return answer_of(command, run(analysis, sources, outputs))
    except InputError as error:
        _add_notes(error, given)
        raise error.with_traceback(None) from error.__cause__  # a notebook would bury the faults under our frames


def quote(
    study: File | None = None,
    *,
    example: bool | str = False,
    settings: Mapping[str, Any] | DataFrameOrSeries | None = None,
    output: File | None = None,
    template: File | None = None,
    issue: bool = False,
    **tables: File | DataFrameOrSeries | None,
) -> Answer:
    """The best maintenance plan for a machine or a site, with its cost, its risk and its price.

    Args:
        study: A study workbook. Without one, give the settings and at least `components`.
        example: True for the default example in place of a study, or an example's name, such as "site".
        settings: Values by name or label, which replace the study's or the example's; None clears one. Ages are in
            operating hours, money is in the study's currency, and a share is 0.08 or "8%". `maintenance-tool quote
            --help` lists every setting with its unit.
        output: The .xlsx file for the customer's offer. Without it, nothing is written.
        template: Your restyled copy of the offer's template.
        issue: Put this version into the record of issued quotes: the study's, or the file that `issued` names.
        **tables: A file or a DataFrame for any table, such as `components`, `machines` or `library`, in the units of
            its headings. A frame is checked as a file is, and is never changed. A named index counts as a column.

    Returns:
        An `Answer`: a dict of what `--json` prints, which also has `summary()`, `tables` and `plot()`. Unlike the
        offer, it holds your own cost and margin.

    Raises:
        InputError: With every fault, each named by its cell, line or row label.

    Example:
        >>> import pandas as pd
        >>> from maintenance_tool import quote
        >>> parts = pd.DataFrame({
        ...     "Component": ["Belt"], "Positions": [40], "Unit price": [300], "CRT (months)": [1.5],
        ...     "Distribution": ["Weibull"], "Shape": [2.0], "Scale (hours)": [26_600],
        ... })
        >>> costs = {"inspection_cost": 900, "preventive_cost": 100, "emergency_cost": 800, "downtime_cost": 2500}
        >>> answer = quote(components=parts, settings={"hours_per_year": 4000, "horizon_years": 10, **costs})
        >>> answer["best"]["inspections_per_year"]
        8
    """
    return analyse(
        "quote", study, example=example, settings=settings, output=output, template=template, issue=issue, **tables
    )


def _path(name: str, file: object) -> Path | None:
    if file is not None and not isinstance(file, str | PathLike):
        raise InputError(f"{name} is a {type(file).__name__}. Give a file's path.")
    return None if file is None else Path(file)


def _table(name: str, table: object) -> Path | Frame:
    if is_frame(table):
        return Frame(name, table)
    if isinstance(table, Answer) and name in ("library", "findings"):
        raise InputError(f'{name} is a whole answer. Give its table: {name}=answer.tables["{name}"].')
    if not isinstance(table, str | PathLike):
        raise InputError(f"{name} is a {type(table).__name__}. Give a file's path, or a DataFrame of pandas.")
    return Path(table)


def _data_table(analysis: Analysis, given: Mapping[str, object]) -> str:
    """The table that a frame in the study's place stands for."""
    if not analysis.data_table:
        choices = ", ".join(f"{spec.name}=" for spec in analysis.tables)
        raise InputError(f"A DataFrame is one table, not a study. Say which, with one of the keywords {choices}.")
    if analysis.data_table in given:
        raise InputError(f"{analysis.data_table} is given twice. Keep one.")
    return analysis.data_table


def _settings(analysis: Analysis, settings: Any) -> list[tuple[str, Any, Place]]:
    if settings is None:
        return []
    if not hasattr(settings, "items") or getattr(settings, "ndim", 1) != 1:
        raise InputError(f'settings is a {type(settings).__name__}. Give a dict, such as {{"downtime_cost": 2500}}.')
    return [
        (str(name), as_setting(value, analysis.setting(str(name))), Place(f"settings[{name!r}]"))
        for name, value in settings.items()
    ]


def _add_notes(error: InputError, tables: Mapping[str, Path | Frame]) -> None:
    """The remedies are worded for files and the command line. A traceback shows these notes below them."""
    text = str(error)
    if "--set" in text:
        error.add_note('In Python, --set NAME=VALUE is settings={"NAME": "VALUE"}.')
    for frame in tables.values():
        if isinstance(frame, Frame) and f"{frame.name}: " in text and "header row" in text:
            index = frame.data.index
            if None in index.names and index.dtype.kind not in "iu":
                error.add_note(f"The index of {frame.name} is read as a column only if it has a name: see rename_axis.")
