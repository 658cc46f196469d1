"""From checked inputs to a fitted model, with a warning for everything that was decided on the way."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from maintenance_tool._analyses.condition.inputs import MOST_COVARIATES, MOST_RUNNING_UNITS
from maintenance_tool._analyses.condition.intervals import from_intervals
from maintenance_tool._analyses.condition.readings import from_events
from maintenance_tool._analyses.condition.records import Records
from maintenance_tool._analyses.formats import counted, listed
from maintenance_tool._errors import Fault, InputError, NoAnswerError
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.columns import did_you_mean
from maintenance_tool._inputs.fields import key
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._models.proportional_hazards.fit import CovariateError, HazardFit, Likelihood
from maintenance_tool._models.proportional_hazards.forecast import TRENDS
from maintenance_tool._models.proportional_hazards.histories import Alignment, Readings, Spells, align, covered_share
from maintenance_tool._models.proportional_hazards.selection import Selection, select, use_all

_LEAST_COVERAGE = 0.5
_UNIT_IN_BRACKETS = re.compile(r"\s*[(\[].*[)\]]$")


@dataclass(frozen=True)
class Case:
    """A fleet and the model of its hazard."""

    records: Records
    candidates: list[str]
    selection: Selection  # its subsets count within `candidates`
    names: list[str]  # the covariates in use; `readings`, `spells` and `fit` have these alone
    degrees: list[int]  # of their trends
    readings: Readings
    spells: Spells
    fit: HazardFit
    age_only: HazardFit


def fitted_case(inputs: Inputs) -> Case:
    """Read the records, choose the covariates and fit the model."""
    inputs.stop_if_faulty()
    table = _covariate_table(inputs)
    names, degrees = _wanted(inputs, table), _trends(inputs, table)
    inputs.stop_if_faulty()
    records = from_intervals(table, names) if table.spec.name == "intervals" else from_events(inputs, names)
    if records.lives.running.sum() > MOST_RUNNING_UNITS:
        raise InputError(f"The fleet is over the limit of {MOST_RUNNING_UNITS:,} running units. Split it.")
    if not records.lives.failed.any():
        given = table if table.spec.name == "intervals" else inputs.tables["events"]
        message = "no life ended in failure, so there is no failure rate to fit. Add lives with the status failed."
        raise NoAnswerError([Fault(given.place(None, "status"), message)])

    choosing = key(inputs["covariates"]) == "best"
    columns = _well_covered(inputs, records) if choosing else list(range(len(names)))
    candidates = [names[at] for at in columns]
    try:
        alignment, likelihood = _prepared(records, columns)
        selection = select(likelihood, len(alignment.spells.life)) if choosing else use_all(likelihood)
        fit, age_only = selection.fits[selection.chosen], selection.fits[()]
        if len(selection.chosen) < len(columns):  # the others no longer cut the lives short, or into pieces
            columns = [columns[at] for at in selection.chosen]
            del alignment, likelihood
            alignment, likelihood = _prepared(records, columns)
            fit, age_only = likelihood.fit(), likelihood.fit(())
    except CovariateError as error:
        hint = " To keep the column in the table, list the others under Readings to use (covariates)."
        raise NoAnswerError([Fault(table.place(None, error.column), f"{error}{hint}")]) from None
    _warn_of_alignment(inputs, records, alignment)
    used = [names[at] for at in columns]
    return Case(
        records, candidates, selection, used, [degrees[name] for name in used], records.readings.only(columns),
        alignment.spells, fit, age_only,
    )  # fmt: skip


def _prepared(records: Records, columns: list[int]) -> tuple[Alignment, Likelihood]:
    alignment = align(records.lives, records.readings.only(columns))
    spells, names = alignment.spells, [records.names[at] for at in columns]
    if not spells.failed.any():
        raise NoAnswerError(
            f"No life that failed has an earlier reading of {listed(names)}. Add their readings, or list fewer columns "
            "under Readings to use (covariates)."
        )
    return alignment, Likelihood(spells.start, spells.stop, spells.failed, spells.covariates, names)


def _covariate_table(inputs: Inputs) -> InputTable:
    events, readings, intervals = (inputs.tables[name] for name in ("events", "readings", "intervals"))
    if len(intervals) and (len(events) or len(readings)):
        intervals.fault(
            None, "", "there are events or readings too. Give those or start-stop rows, and clear the rest."
        )
    elif not len(intervals) and not len(events):
        raise InputError("There are no lives to learn from. Fill in the Events (--events) and Readings (--readings).")
    return intervals if len(intervals) else readings


def _header(inputs: Inputs, setting: str, table: InputTable, name: str) -> str | None:
    """The covariate that a setting names, with or without its unit."""
    for spelling in (str.casefold, key, lambda header: key(_UNIT_IN_BRACKETS.sub("", header))):
        if len(found := [header for header in table.extras if spelling(header) == spelling(name.strip())]) == 1:
            return found[0]
    known = f"Choose from {listed(list(table.extras), 12)}." if table.extras else "Add it."
    hint = did_you_mean(name, table.extras)
    inputs.fault(setting, f'the {table.spec.title} table has no column of numbers "{name.strip()}".{hint} {known}')
    return None


def _parts(text: str, table: InputTable) -> list[str]:
    commas = ";" not in text and not any("," in header for header in table.extras)
    return [part for part in text.split("," if commas else ";") if part.strip()]


def _wanted(inputs: Inputs, table: InputTable) -> list[str]:
    choice = key(inputs["covariates"])
    if choice in ("best", "all"):
        names = list(table.extras)
        unused = [
            text for at, text in enumerate(table.header.texts) if text and at not in table.header.positions.values()
        ]
        if unused and len(table):
            inputs.warn(
                f"{table.spec.title}: {listed(unused)} did not hold numbers, and so went unused. Write a yes or no as "
                "1 or 0."
            )
    else:
        parts = [] if choice == "none" else _parts(inputs["covariates"], table)
        names = list(dict.fromkeys(filter(None, (_header(inputs, "covariates", table, part) for part in parts))))
    if len(names) > MOST_COVARIATES:
        inputs.fault("covariates", f"{len(names)} columns are over the limit of {MOST_COVARIATES}. List those to use.")
    for name in names if choice != "best" else ():
        if np.isnan(table.extras[name]).all():
            table.fault(None, name, "the column is empty. Fill it in, or leave it out.")
    return names


def _trends(inputs: Inputs, table: InputTable) -> dict[str, int]:
    usual, own = TRENDS.index("linear"), {}
    for part in _parts(inputs["trend"], table):
        name, _, form = part.rpartition("=")
        if key(form) not in TRENDS:
            inputs.fault("trend", f'"{form.strip()}" is not known. Enter one of {", ".join(TRENDS)}.')
        elif not name:
            usual = TRENDS.index(key(form))
        elif header := _header(inputs, "trend", table, name):
            own[header] = TRENDS.index(key(form))
    return dict.fromkeys(table.extras, usual) | own


def _well_covered(inputs: Inputs, records: Records) -> list[int]:
    """The columns to choose from. Models are compared on the same running time, so a rare one would starve the rest."""
    shares = [covered_share(records.lives, records.readings, at) for at in range(len(records.names))]
    least = _LEAST_COVERAGE * max([*shares, 1e-9])
    if rare := [name for name, share in zip(records.names, shares, strict=True) if share < least]:
        inputs.warn(
            f"{listed(rare)} went untried, being read for too little of the running time. To use such a column, list "
            "it under Readings to use (covariates)."
        )
    return [at for at, share in enumerate(shares) if share >= least]


def _warn_of_alignment(inputs: Inputs, records: Records, alignment: Alignment) -> None:
    lost = int((alignment.unread & records.lives.failed).sum())
    for lives, message in (
        (alignment.unread, "Readings are missing for {}. Their running time after a first reading was due is left "
         f"out of the fit, and with it {counted(lost, 'failure')}."),
        (alignment.late, "The first reading came late in {}. The fit counts each from that reading on."),
        (alignment.end_ignored & records.lives.failed, "A reading taken at the failure itself was set aside in {}, "
         "since it could have given no warning."),
        (alignment.end_held, "The only reading was taken at the end in {}, and stands for the whole life. That can "
         "make readings look more telling than they are."),
    ):  # fmt: skip
        if lives.any():
            inputs.warn(message.format(f"{counted(int(lives.sum()), 'life', 'lives')} ({records.units_of(lives)})"))
