"""Which columns of readings to use, by the settings and by what the columns hold."""

from __future__ import annotations

import re

import numpy as np

from maintenance_tool._analyses.condition.inputs import MOST_COVARIATES
from maintenance_tool._analyses.condition.records import Records
from maintenance_tool._analyses.formats import listed
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.columns import did_you_mean
from maintenance_tool._inputs.fields import key
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._models.proportional_hazards.forecast import TRENDS
from maintenance_tool._models.proportional_hazards.histories import covered_share

_LEAST_COVERAGE = 0.5
_UNIT_IN_BRACKETS = re.compile(r"\s*[(\[].*[)\]]$")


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


def wanted_columns(inputs: Inputs, table: InputTable) -> list[str]:
    """The headers of the columns that were asked for, without those that never change."""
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
    if constant := [name for name in names if np.fmin.reduce(table.extras[name]) == np.fmax.reduce(table.extras[name])]:
        inputs.warn(
            f"{table.spec.title}: {listed(constant, MOST_COVARIATES)} never "
            f"{'change, and so were' if constant[1:] else 'changes, and so was'} left out."
        )
        names = [name for name in names if name not in constant]
    if len(names) > MOST_COVARIATES:
        inputs.fault("covariates", f"{len(names)} columns are over the limit of {MOST_COVARIATES}. List those to use.")
    for name in names if choice != "best" else ():
        if np.isnan(table.extras[name]).all():
            table.fault(None, name, "the column is empty. Fill it in, or leave it out.")
    return names


def trend_degrees(inputs: Inputs, table: InputTable) -> dict[str, int]:
    """The degree of each column's trend."""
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


def well_covered(inputs: Inputs, records: Records) -> list[int]:
    """The columns to choose from. Models are compared on the same running time, so a rare one would starve the rest."""
    shares = [covered_share(records.lives, records.readings, at) for at in range(len(records.names))]
    least = _LEAST_COVERAGE * max([*shares, 1e-9])
    if rare := [name for name, share in zip(records.names, shares, strict=True) if share < least]:
        inputs.warn(
            f"{listed(rare)} went untried, being read for too little of the running time. To use such a column, list "
            "it under Readings to use (covariates)."
        )
    return [at for at, share in enumerate(shares) if share >= least]
