"""From checked cells to the policies, the doubts and the target; and the faults that span them."""

from __future__ import annotations

import numpy as np

from maintenance_tool._analyses.formats import listed
from maintenance_tool._analyses.quote.option_inputs import FEWEST_RUNS
from maintenance_tool._analyses.quote.site import Site, flags, or_else
from maintenance_tool._arrays import Bools, Floats
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._models.inspection.detection import CRT_VARIATIONS
from maintenance_tool._models.inspection.draws import Doubts
from maintenance_tool._models.inspection.parts import Policy
from maintenance_tool._quote.study import OpenChoices, Target

_OWN_COSTS = {"preventive_cost": "own_preventive_cost", "emergency_cost": "own_emergency_cost"}
_STOPS = ("inspection_stop_hours", "preventive_stop_hours")
_RULES = ("replace_every", "replace_at_age", "today_replace_every", "today_replace_at_age")
_SHORTEST_RULE = 1 / 53  # years


def check_options(site: Site, years: float) -> None:
    """Record the faults that span several of the options' inputs."""
    inputs, table = site.inputs, site.inputs.tables["components"]
    _check_columns(site)

    def require(name: str, remedy: str) -> None:
        if not inputs.given(name):
            inputs.fault(name, f"a value is missing. {remedy}")

    if (table["monitored"] > 0).any():
        require("monitor_trip_cost", "A component is monitored, so enter the cost of a planned trip, or 0.")
    for column, setting in _OWN_COSTS.items():
        if (flags(table, "own_staff") & np.isnan(table[column])).any():
            require(setting, "A component is marked Own staff, so enter what that staff's labour costs, or 0.")
    if any(inputs[name] for name in _STOPS) and not (site.machine_downtime_hours > 0).all():
        require("downtime_rate", "Planned stops are charged by the hour, so enter what an hour's stop costs.")
    unknown = not inputs.given("downtime_hours") and np.isnan(site.downtime_hours).any()
    for name in ("target_availability", "guaranteed_availability"):
        if unknown and inputs[name] is not None:
            inputs.fault(name, "availability is not known. Enter the Downtime of a failure (downtime_hours).")
    if 0 < (inputs["runs"] or 0) < FEWEST_RUNS:
        inputs.fault("runs", f"so few runs say nothing. Enter at least {FEWEST_RUNS}, or 0 for no risk figures.")
    if years and inputs["contract_years"] and inputs["contract_years"] - 1 >= years - 1e-9:
        inputs.fault(
            "contract_years",
            f"the contract outlasts the horizon of {years:.4g} years. Shorten it, or extend the horizon.",
        )


def _check_columns(site: Site) -> None:
    table, column = site.inputs.tables["components"], site.column

    def refuse(components: Bools, name: str, message: str) -> None:
        for row in np.unique(site.placement.rows[components]).tolist():
            table.fault(row, name, message)

    crt, sd, size, needs = site.crt_months, column("crt_sd"), column("group_size"), column("group_needs")
    if table.heading("crt_months"):
        refuse(
            np.isnan(crt),
            "crt_months",
            "a value is missing. Enter the months between visible damage and failure, or 0.",
        )
    elif (lacking := np.unique(site.placement.rows[np.isnan(crt)])).size:
        names = listed(list(dict.fromkeys(table["component"][row] for row in lacking)))
        table.fault(
            None,
            "",
            f"the Components table has no column CRT (months), and no library or finding gives a CRT for {names}. Add "
            "it, with the months between visible damage and failure, or 0; or map yours with "
            '--set "column_names=CRT=Yours".',
        )
    takes_sd = np.array([kind in ("gamma", "lognormal") for kind in column("crt_distribution")], dtype=bool)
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
    rates = site.is_rate
    needing = {"repair_quality": ("imperfect repair", column("repair_quality") < 1)}
    for name, (what, used) in (needing | {name: ("a rule", column(name) > 0) for name in _RULES}).items():
        refuse(
            rates & used, name,
            f"this part's life is a renewal rate, but {what} needs a distribution. Give it a Weibull or another "
            "distribution, or clear this.",
        )  # fmt: skip
    for name in _RULES:
        years = _in_years(site, name)
        unit = "years" if name.endswith("every") else "operating hours"
        refuse((years > 0) & (years < _SHORTEST_RULE), name, f"that is less than a week. Enter it in {unit}.")
    refuse(
        (column("monitor_cost") > 0) & ~(column("monitored") > 0), "monitored",
        "the part has a Monitor cost, but its monitor catches nothing. Enter the share that it catches, or clear the "
        "cost.",
    )  # fmt: skip
    refuse((size > 1) & np.isnan(needs), "group_needs", "a value is missing. Enter how many of a group must work.")
    refuse((needs > 0) & np.isnan(size), "group_size", "a value is missing. Enter the positions in each group.")
    refuse(needs > size, "group_needs", "the group needs more positions than it has. Enter at most its Group size.")
    refuse(
        column("positions") % size > 0, "group_size",
        "the positions do not divide into whole groups of this size. Change it, or give the others their own row.",
    )  # fmt: skip
    at_once = flags(table, "repair_at_once")[site.placement.rows]
    refuse(
        at_once & ~(needs < size),
        "repair_at_once",
        "this is for a redundant group. Enter its size and needs, or clear this.",
    )
    refuse(
        at_once & ~(site.downtime_hours > 0), "repair_at_once",
        "a repair at once takes the Downtime of a failure, which is not given. Enter those hours (downtime_hours).",
    )  # fmt: skip
    refuse(column("crt_low") > crt, "crt_low", "the low end is above the CRT. Enter at most the CRT.")
    refuse(column("crt_high") < crt, "crt_high", "the high end is below the CRT. Enter at least the CRT.")
    refuse((crt == 0) & (column("crt_high") > 0), "crt_high", "a CRT of 0 takes no range. Enter a likely CRT above 0.")


def _in_years(site: Site, rule: str) -> Floats:
    """A rule's column in years, with 0 for none and NaN for a blank."""
    hours = site.machines.hours_per_year[site.placement.machine]
    return site.column(rule) if rule.endswith("every") else site.column(rule) / hours


def read_policies(site: Site) -> tuple[Policy, Policy, OpenChoices]:
    """The typed policy, today's, and what is left to the optimiser."""
    every, calendar, age, today_calendar, today_age = (
        site.column("inspect_every"),
        *(_in_years(site, e) for e in _RULES),
    )

    def policy(every: Floats, calendar: Floats, age: Floats, monitored: Bools) -> Policy:
        calendar, age = (np.where(each > 0, each, np.inf) for each in (calendar, age))
        return Policy(or_else(every, 1).astype(np.int64), calendar, age, monitored)

    watched, unwatched_today = (
        site.parts.monitored > 0,
        flags(site.inputs.tables["components"], "today_monitored", False),
    )
    today = policy(
        or_else(site.column("today_inspect_every"), every), or_else(today_calendar, calendar), or_else(today_age, age),
        ~(unwatched_today[site.placement.rows] & watched),
    )  # fmt: skip
    no_rule = np.isnan(calendar) & np.isnan(age) & ~site.parts.is_rate
    choices = OpenChoices(np.isnan(every), no_rule, watched & ~np.isnan(site.column("monitor_cost")))
    return policy(every, calendar, age, np.array(True)), today, choices


def read_doubts(site: Site) -> Doubts:
    """The ranges that the user gave, and the errors of fitted lifetimes. A blank end has no doubt on its side."""
    life = np.array([site.column("life_low"), site.column("life_high")])
    crt = np.array([site.column("crt_low"), site.column("crt_high")]) / np.where(
        site.crt_months > 0, site.crt_months, 1
    )
    fits = [given.doubt for given in site.lives]
    return Doubts(fits, np.nan_to_num(life, nan=1), np.nan_to_num(crt, nan=1), *_between_sites(site))


def _between_sites(site: Site) -> tuple[Floats, Floats]:
    """A typed spread moves all lives together. A part that `field` has not measured takes the others' mean."""
    if site.inputs["site_spread"] is not None:
        return np.full(len(site.lives), site.inputs["site_spread"]), np.ones(len(site.lives))
    spread, shared = np.array([(life.site_spread, life.spread_shared) for life in site.lives]).T
    measured = ~np.isnan(spread)
    if not measured.any():
        return np.zeros(spread.size), np.ones(spread.size)
    shared = or_else(shared, 1.0)
    return or_else(spread, np.sqrt(np.mean(spread[measured] ** 2))), np.where(measured, shared, shared[measured].mean())


def read_target(inputs: Inputs) -> Target | None:
    """The target, if there is one."""
    if inputs["target_availability"] is None and inputs["target_failures"] is None:
        return None
    return Target(inputs["target_availability"], inputs["target_failures"], inputs["target_applies"] == "every year")
