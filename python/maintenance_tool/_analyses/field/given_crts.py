"""The CRTs that the user gives: in the study's Components table, else in the library, else as a setting."""

from __future__ import annotations

import math
from dataclasses import dataclass

from maintenance_tool._analyses import quote
from maintenance_tool._analyses.analysis import borrowed_inputs
from maintenance_tool._analyses.quote.findings import take_findings
from maintenance_tool._errors import InputError
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.fields import same_name
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._models.field_records.visits import Crt
from maintenance_tool._models.inspection.detection import CRT_DISTRIBUTIONS, CRT_VARIATIONS

STUDY, LIBRARY, SETTING, RECORD = "study", "library", "setting", "record"


@dataclass(frozen=True)
class GivenCrt:
    """A CRT, with the study's Detection and CRT distribution, and where its months come from."""

    crt: Crt
    source: str


class GivenCrts:
    """Finds a component's. Faults in the study are not raised: a cell that cannot be read gives no CRT."""

    def __init__(self, inputs: Inputs) -> None:
        self._setting = math.nan if inputs["crt_months"] is None else float(inputs["crt_months"])
        self._tables: dict[str, InputTable] = {}
        try:
            take_findings(study := borrowed_inputs(quote.ANALYSIS, inputs))
            tables = study.tables
            self._tables = {STUDY: tables["components"], LIBRARY: tables["library"]}
        except InputError:
            inputs.warn("The study's components cannot be read, so its CRTs are not used.")
        self._rows = {source: _rows(table) for source, table in self._tables.items()}

    def of(self, component: str) -> GivenCrt | None:
        """None if nothing gives it a sound one."""
        rows = {source: rows[name] for source, rows in self._rows.items() if (name := same_name(component)) in rows}
        offered = {source: float(self._tables[source]["crt_months"][row]) for source, row in rows.items()}
        for source, months in (offered | {SETTING: self._setting}).items():
            if not math.isnan(months):
                crt = _with_columns(months, self._tables[STUDY], rows[STUDY]) if STUDY in rows else Crt(months)
                return GivenCrt(crt, source) if crt else None
        return None


def _rows(table: InputTable) -> dict[str, int]:
    """Each component's first row that has a CRT, or else its first."""
    rows: dict[str, int] = {}
    for row in sorted(range(len(table)), key=lambda row: math.isnan(table["crt_months"][row])):
        rows.setdefault(same_name(table["component"][row]), row)
    return rows


def _with_columns(months: float, components: InputTable, row: int) -> Crt | None:
    kind, sd, detection = (components[name][row] for name in ("crt_distribution", "crt_sd", "detection"))
    variation = sd / months if kind in ("gamma", "lognormal") and months else 1.0
    if math.isnan(detection) or not CRT_VARIATIONS[0] <= variation <= CRT_VARIATIONS[1]:
        return None
    return Crt(months, float(detection), CRT_DISTRIBUTIONS.index(kind or "fixed"), float(variation))
