"""From checked cells to the model's options, the doubts, the target and the contract."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from maintenance_tool._analyses.formats import listed
from maintenance_tool._analyses.lifetime_inputs import GivenLife
from maintenance_tool._analyses.quote.option_inputs import FEWEST_RUNS
from maintenance_tool._arrays import Bools
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._lifetimes.rates import RenewalRate
from maintenance_tool._models.inspection.choice import Target
from maintenance_tool._models.inspection.contract import Contract
from maintenance_tool._models.inspection.detection import CRT_DISTRIBUTIONS, CRT_VARIATIONS
from maintenance_tool._models.inspection.draws import Doubts
from maintenance_tool._models.inspection.machine import Machine
from maintenance_tool._models.inspection.timeline import Timeline

_MONITOR = ("monitor_trip_cost", "monitor_investment", "monitor_yearly_cost")
_OWN_COSTS = {"preventive_cost": "own_preventive_cost", "emergency_cost": "own_emergency_cost"}
_STOPS = ("inspection_stop_hours", "preventive_stop_hours")


def _own_staff(table: InputTable) -> Bools:
    return np.array([flag is True for flag in table["own_staff"]], dtype=bool)


def check_options(inputs: Inputs, lives: list[GivenLife | None], horizon: float) -> None:
    """Record the faults that span several of the options' inputs."""
    _check_columns(inputs.tables["components"], lives)
    table = inputs.tables["components"]

    def require(name: str, remedy: str) -> None:
        if not inputs.given(name):
            inputs.fault(name, f"a value is missing. {remedy}")

    if (table["monitored"] > 0).any():
        require("monitor_trip_cost", "A component is monitored, so enter the cost of a planned trip, or 0.")
    for column, setting in _OWN_COSTS.items():
        if (_own_staff(table) & np.isnan(table[column])).any():
            require(setting, "A component is marked Own staff, so enter what that staff's labour costs, or 0.")
    if any(inputs[name] for name in _STOPS) and not inputs["downtime_hours"]:
        require("downtime_rate", "Planned stops are charged by the hour, so enter what an hour's stop costs.")
    if inputs["supplier_cost_share"] is not None:
        require("margin", "Enter the margin on the full-service fee, such as 15%, or clear the supplier's cost share.")
    if inputs["penalty_rate"]:
        require("guaranteed_availability", "Enter the availability below which the penalty is paid, or clear it.")
    unknown = not inputs.given("downtime_hours") and np.isnan(table["downtime_hours"]).any()
    for name in ("target_availability", "guaranteed_availability"):
        if unknown and inputs[name] is not None:
            inputs.fault(name, "availability is not known. Enter the Downtime of a failure (downtime_hours).")
    if 0 < (inputs["runs"] or 0) < FEWEST_RUNS:
        inputs.fault("runs", f"so few runs say nothing. Enter at least {FEWEST_RUNS}, or 0 for no risk figures.")
    if horizon and inputs["contract_years"]:
        timeline = Timeline(inputs["hours_per_year"], horizon)
        if inputs["contract_years"] - 1 >= timeline.years - 1e-9:
            inputs.fault(
                "contract_years",
                f"the contract outlasts the horizon of {timeline.years:.4g} years. Shorten it, or extend the horizon.",
            )


def _check_columns(table: InputTable, lives: list[GivenLife | None]) -> None:
    def refuse(rows: Bools, name: str, message: str) -> None:
        for row in np.flatnonzero(rows).tolist():
            table.fault(row, name, message)

    crt, sd, size, needs = (table[name] for name in ("crt_months", "crt_sd", "group_size", "group_needs"))
    takes_sd = np.array([kind in ("gamma", "lognormal") for kind in table["crt_distribution"]], dtype=bool)
    refuse(takes_sd & np.isnan(sd), "crt_sd", "a value is missing. A gamma or lognormal CRT takes its SD in months.")
    refuse(
        ~takes_sd & (sd > 0), "crt_sd",
        "only a gamma or lognormal CRT has an SD of its own. Choose one under CRT distribution, or clear this.",
    )  # fmt: skip
    least, most = CRT_VARIATIONS
    refuse(
        takes_sd & (crt > 0) & ((sd < least * crt) | (sd > most * crt)), "crt_sd",
        f"the SD is out of proportion to the CRT. Enter months between {least:g} and {most:g} times the CRT.",
    )  # fmt: skip
    rates = np.array([life is not None and isinstance(life.life, RenewalRate) for life in lives], dtype=bool)
    refuse(
        rates & (table["repair_quality"] < 1), "repair_quality",
        "this part's life is a renewal rate, but imperfect repair needs a distribution. Give it a Weibull or another "
        "distribution, or clear this.",
    )  # fmt: skip
    refuse((size > 1) & np.isnan(needs), "group_needs", "a value is missing. Enter how many of a group must work.")
    refuse((needs > 0) & np.isnan(size), "group_size", "a value is missing. Enter the positions in each group.")
    refuse(needs > size, "group_needs", "the group needs more positions than it has. Enter at most its Group size.")
    refuse(
        table["positions"] % size > 0, "group_size",
        "the positions do not divide into whole groups of this size. Change it, or give the others their own row.",
    )  # fmt: skip
    refuse(table["crt_low"] > crt, "crt_low", "the low end is above the CRT. Enter at most the CRT.")
    refuse(table["crt_high"] < crt, "crt_high", "the high end is below the CRT. Enter at least the CRT.")
    refuse((crt == 0) & (table["crt_high"] > 0), "crt_high", "a CRT of 0 takes no range. Enter a likely CRT above 0.")


def _used(inputs: Inputs, names: tuple[str, ...], in_use: bool | np.bool_, lack: str) -> dict[str, Any]:
    """These settings, with 0 for a blank; or none, with a warning if any was filled in to no purpose."""
    if not in_use and (idle := [inputs.fields[name].label for name in names if inputs[name]]):
        inputs.warn(f"Not used, as {lack}: {listed(idle)}.")
    return {name: inputs[name] or 0.0 for name in names if in_use}


def with_options(machine: Machine, inputs: Inputs) -> Machine:
    """The basic machine with the options that the user turned on."""
    table = inputs.tables["components"]
    own_staff, crt = _own_staff(table), table["crt_months"]
    staff = _used(inputs, (*_OWN_COSTS.values(), "training_cost"), own_staff.any(), "no component is marked Own staff")
    labour: dict[str, Any] = {
        column: np.where(own_staff & np.isnan(table[column]), staff.pop(setting, 0.0), getattr(machine, column))
        for column, setting in _OWN_COSTS.items()
    }
    rate = inputs["downtime_rate"]
    if rate is None:
        rate = inputs["downtime_cost"] / inputs["downtime_hours"] if inputs["downtime_hours"] else 0.0
    looks = inputs["opportunistic_detection"] or 0.0
    plain: dict[str, Any] = {
        **{name: table[name] for name in ("detection", "monitored", "repair_quality", "cleaning_factor")},
        **{name: np.nan_to_num(table[name], nan=1).astype(np.int64) for name in ("group_size", "group_needs")},
        **{name: inputs[name] or 0.0 for name in _STOPS},
    }
    return replace(
        machine,
        crt_distribution=np.array([CRT_DISTRIBUTIONS.index(kind or "fixed") for kind in table["crt_distribution"]]),
        crt_variation=np.divide(table["crt_sd"], crt, out=np.ones(len(table)), where=(crt > 0) & (table["crt_sd"] > 0)),
        own_staff=own_staff,
        downtime_rate=rate,
        opportunistic_detection=looks,
        past_inspections=inputs["current_inspections"] or 0,
        **plain,
        **labour,
        **staff,
        **_used(inputs, _MONITOR, table["monitored"].any(), "no component has a Monitored share"),
        **_used(inputs, ("opportunistic_cost",), looks > 0, "no Detection on a call-out is given"),
    )


def read_doubts(inputs: Inputs, lives: list[GivenLife]) -> Doubts:
    """The ranges that the user gave, and the errors of fitted lifetimes. A blank end has no doubt on its side."""
    table = inputs.tables["components"]
    life = np.array([table["life_low"], table["life_high"]])
    crt = np.array([table["crt_low"], table["crt_high"]]) / np.where(table["crt_months"] > 0, table["crt_months"], 1)
    return Doubts([given.doubt for given in lives], np.nan_to_num(life, nan=1), np.nan_to_num(crt, nan=1))


def read_target(inputs: Inputs) -> Target | None:
    """The target, if there is one."""
    if inputs["target_availability"] is None and inputs["target_failures"] is None:
        return None
    return Target(inputs["target_availability"], inputs["target_failures"], inputs["target_applies"] == "every year")


def read_contract(inputs: Inputs, timeline: Timeline) -> Contract | None:
    """The full-service contract, if one is to be priced."""
    if inputs["supplier_cost_share"] is None:
        if any(inputs[name] is not None for name in ("contract_years", "margin", "guaranteed_availability")):
            inputs.warn("No full-service contract is priced, as its settings are incomplete.")
        return None
    return Contract(
        inputs["contract_years"] or timeline.spans.size, inputs["supplier_cost_share"], inputs["margin"],
        inputs["confidence"], inputs["guaranteed_availability"], inputs["penalty_rate"] or 0.0,
    )  # fmt: skip
