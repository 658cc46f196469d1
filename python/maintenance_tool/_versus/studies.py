"""Quotes each study, and checks that they can be compared."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from maintenance_tool._analyses.analysis import analyse, override
from maintenance_tool._analyses.formats import listed, percent
from maintenance_tool._analyses.quote import ANALYSIS
from maintenance_tool._analyses.quote.result import Quoted
from maintenance_tool._analyses.result import Result
from maintenance_tool._errors import InputError, Place
from maintenance_tool._inputs.checked import Progress, no_progress
from maintenance_tool._inputs.columns import clean_text
from maintenance_tool._inputs.fields import same_name
from maintenance_tool._inputs.raw import RawInputs
from maintenance_tool._messages import SUPPLIER, Message, is_for_customer, public
from maintenance_tool._quote.study import Study
from maintenance_tool._versus.comparison import Alternative
from maintenance_tool._workbook.sources import Sources, gather

MOST = 6
_NOT_NEEDED = {"sensitivity_range": 0, "what_if_rows": "", "what_if_columns": "", "strategy_advice": ""}


class Source(NamedTuple):
    """A study's inputs."""

    label: str  # of its file or scenario, for the supplier
    raw: RawInputs
    name: str = ""  # for the customer; blank leaves it to `read_studies`


@dataclass(frozen=True)
class Studies:
    """The alternatives. The first gives the customer and the language."""

    alternatives: list[Alternative]
    language: str
    is_example: bool
    warnings: list[str]


def from_file(path: Path, settings: Sequence[tuple[str, Any, Place]] = (), name: str = "") -> Source:
    """A saved study, with some settings changed."""
    return Source(path.name, gather(ANALYSIS, Sources(path, None, settings)), name)


def read_studies(sources: Sequence[Source], progress: Progress = no_progress) -> Studies:
    """An alternative with no name is called after its machine, its supplier or its file: the first that differs."""
    if not 2 <= len(sources) <= MOST:
        raise InputError(f"A comparison takes 2 to {MOST} studies, and has {len(sources)}.")
    results = [_quoted(source, progress) for source in sources]
    quotes: list[Quoted] = [result.detail for result in results if isinstance(result.detail, Quoted)]
    studies, labels = [each.solution.study for each in quotes], [source.label for source in sources]
    _check(labels, studies)
    names = _names(sources, studies)
    alternatives = [
        Alternative(name, each.solution, each.offering.lead if each.offering.lead.price else None)
        for name, each in zip(names, quotes, strict=True)
    ]
    warnings: list[str] = list(_unlike(names, studies))
    for name, result in zip(names, results, strict=True):
        warnings += [_of(name, warning) for warning in result.warnings]
    language = quotes[0].reading.presentation.language
    return Studies(alternatives, language, any(result.example for result in results), warnings)


def _quoted(source: Source, progress: Progress) -> Result:
    override(ANALYSIS, source.raw, [(name, value, Place()) for name, value in _NOT_NEEDED.items()])
    try:
        return analyse(ANALYSIS, source.raw, lambda task, *count: progress(f"{source.label}: {task}", *count))
    except InputError as error:
        if source.label in str(error):
            raise
        raise InputError(f"{source.label}: {error}") from None


def _differing(labels: Sequence[str], studies: Sequence[Study], value: Callable[[Study], str]) -> str:
    """Each study's value, in words; nothing if they agree."""
    values = list(map(value, studies))
    if len(set(map(same_name, values))) == 1:
        return ""
    return listed([f"{each} in {label}" for label, each in zip(labels, values, strict=True)], MOST)


def _check(labels: Sequence[str], studies: Sequence[Study]) -> None:
    if found := _differing(labels, studies, lambda study: study.heading.currency):
        raise InputError(
            f"The currencies differ: {found}. Nothing is converted, so enter the amounts of every study in one "
            f"currency."
        )
    if found := _differing(labels, studies, lambda study: percent(study.timeline.discount_rate)):
        raise InputError(
            f"The discount rates differ: {found}. Present values compare only at one rate, the customer's. Enter it "
            "in every study, or give it with --set discount_rate=RATE."
        )


def _names(sources: Sequence[Source], studies: Sequence[Study]) -> list[str]:
    machines, suppliers = zip(
        *((each.heading.subject or "", each.heading.supplier or "") for each in studies), strict=True
    )
    labels = [source.label for source in sources]
    stems = [label[:-5] if label.lower().endswith((".xlsx", ".xlsm")) else label for label in labels]
    for defaults in (machines, suppliers, stems, labels):
        names = [clean_text(source.name) or default for source, default in zip(sources, defaults, strict=True)]
        if all(names) and len(set(map(same_name, names))) == len(names):
            return names
    raise InputError(
        f"The studies cannot be told apart, as they are called {listed(names, MOST)}. Give each its own Machine or "
        "file name, or use --name."
    )


def _unlike(names: Sequence[str], studies: Sequence[Study]) -> Iterator[Message]:
    if found := _differing(names, studies, lambda study: study.heading.customer or "nobody"):
        yield Message("versus.customers", "The customers differ: {found}. The page names the first.", found=found)
    if len({study.timeline.inflation_rate for study in studies}) > 1:
        yield public("versus.inflations", "The alternatives assume different rates of inflation.")
    if len({float(study.machines.count @ study.machines.hours_per_year) for study in studies}) > 1:
        yield public(
            "versus.hours", "The alternatives run for different machine hours a year, so their output may differ."
        )


def _of(name: str, warning: str) -> str:
    if is_for_customer(warning):
        return public("risk.of", "{what}: {figure}", what=name, figure=warning)
    audience = warning.audience if isinstance(warning, Message) else SUPPLIER
    return Message("versus.warning", "{name}: {warning}", audience, name=name, warning=warning)
