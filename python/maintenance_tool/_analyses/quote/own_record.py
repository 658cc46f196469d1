"""An existing customer's own record of worn parts, which shifts the lives that the quote rests on."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from maintenance_tool import _limits
from maintenance_tool._analyses.quote import words
from maintenance_tool._analyses.quote.plan_inputs import allowed_visits
from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._analyses.quote.site import Site, machine_named
from maintenance_tool._analyses.quote.site_inputs import OWN_RECORD
from maintenance_tool._analyses.quote.words import Columns
from maintenance_tool._analyses.result import Table
from maintenance_tool._arrays import Ints
from maintenance_tool._inputs.columns import did_you_mean
from maintenance_tool._inputs.fields import same_name
from maintenance_tool._messages import Message, public
from maintenance_tool._models.inspection.calendar import Calendar
from maintenance_tool._models.inspection.parts import SCHEDULED, Policy
from maintenance_tool._models.inspection.site_factor import LOGS
from maintenance_tool._quote.offering import USUAL_SPREAD
from maintenance_tool._quote.study import Plan, Study
from maintenance_tool._quote.weighing import Evidence, events_between, weigh, with_usual_spread

_MISFIT = 3.5  # standard deviations of a Poisson count


class OwnCount(NamedTuple):
    """One row of the record, weighed. The names are JSON keys."""

    component: str
    machine: str | None
    worn: float
    expected: float  # with the lives as given
    life_factor: float
    spread: float  # that is left


def place_own_record(site: Site) -> Ints:
    """Each component's row in the table, or -1. Faults are recorded."""
    table, group = site.inputs.tables[OWN_RECORD.name], np.full(site.placement.rows.size, -1)
    labels = [site.column(name) for name in ("component", "part_number")]
    keys = np.array([[same_name(text) for text in each] for each in labels] if len(table) else [])
    for row, name in enumerate(table["component"]):
        machines = machine_named(table, row, site.machines)
        chosen = np.isin(site.placement.machine, machines) & (keys == same_name(name)).any(axis=0)
        if name and machines and not site.column("positions")[chosen].any():
            hint = did_you_mean(name, labels[0][:500])
            table.fault(row, "component", f'no component "{name}" with a life is there.{hint} Correct or delete it.')
        elif (group[chosen] >= 0).any():
            table.fault(row, "component", f"row {table.rows[group[chosen].max()]} has this part too. Join the two.")
        elif table["to_hours"][row] <= table["from_hours"][row]:
            table.fault(row, "to_hours", "the record must end after it starts. Correct one of the two ages.")
        elif (table["to_hours"][row] > _limits.YEARS * site.machines.hours_per_year[machines]).any():
            table.fault(row, "to_hours", f"that is over the limit of {_limits.YEARS} years. Enter operating hours.")
        group[chosen] = row
    return group


def with_own_record(
    study: Study, site: Site, group: Ints, policy: Policy, spread_is_known: bool
) -> tuple[Study, list[OwnCount]]:
    """The study for this site. `policy` is today's, which the record is taken to have followed."""
    table, warn = site.inputs.tables[OWN_RECORD.name], site.inputs.warn
    if not len(table):
        return study, []
    if not spread_is_known:
        study = with_usual_spread(study)
        template = (
            "The own record is weighed as if sites differ as much as is usual (a spread of {spread}). Measure that "
            "from your Work orders, or enter the Spread between sites in the Settings."
        )
        warn(Message("own_record.usual_spread", template, spread=USUAL_SPREAD))
    evidence = _evidence(study, site, group, policy)
    weighed, seen = weigh(study, evidence), group >= 0
    usual = np.bincount(group[seen], evidence.expected[seen, LOGS.size // 2])
    left = np.bincount(group[seen], weighed.study.doubts.site_spread[seen]) / np.bincount(group[seen])
    names = table["component"], [name or None for name in table["machine"]]
    figures = (each.tolist() for each in (evidence.counts, usual, weighed.factors, left))
    misfits = 2 * np.abs(np.sqrt(evidence.counts + 0.375) - np.sqrt(weighed.fitted + 0.375)) > _MISFIT
    if misfits.any():
        template = (
            "The own record of {parts} is further from the given life than the spread between sites allows, so it got "
            "too little weight. Check the count and the life, or raise the Spread between sites (site_spread)."
        )
        parts = words.listing(list(dict.fromkeys(names[0][row] for row in np.flatnonzero(misfits))))
        warn(Message("own_record.misfit", template, parts=parts))
    if (table["to_hours"][group[seen]] > study.parts.age_hours[seen] * 1.001 + 1).any():
        template = (
            "The own record runs past the age at which the quote starts. Unless the parts have been renewed since, "
            "enter the Machine age at the start (start_age_hours), or the Age under Machines."
        )
        warn(Message("own_record.age", template))
    return weighed.study, list(map(OwnCount, *names, *figures))


def _evidence(study: Study, site: Site, group: Ints, policy: Policy) -> Evidence:
    table, parts = site.inputs.tables[OWN_RECORD.name], study.parts
    visits = np.nan_to_num(table["visits"], nan=parts.past_inspections)[group]
    spans = np.array([table[name][group] / parts.hours_per_year for name in ("from_hours", "to_hours")])
    expected = np.zeros((len(parts), LOGS.size))
    cases = np.vstack([spans, visits]).T
    for case in np.unique(cases[group >= 0], axis=0):
        rows, (start, end, often) = np.flatnonzero((cases == case).all(axis=1) & (group >= 0)), case.tolist()
        new = replace(parts.take(rows), age_hours=np.zeros(rows.size))
        calendar = Calendar.of(often and (allowed_visits(often) or max(round(often), 1)), end)
        never = np.zeros((rows.size, len(calendar.frequencies)), dtype=bool)
        plan = Plan(calendar, policy.take(rows))
        events = events_between(study, new, plan, never, (start, end), "life_factor", np.exp(LOGS))
        expected[rows] = events[:SCHEDULED].sum(axis=0)
    return Evidence(group, table["worn"], expected, table["to_hours"][group])


def own_record_section(counts: list[OwnCount], account: str) -> Section:
    """The customer is told that the record counts; the factors are know-how, like the lives."""
    section = Section({"own_record": [each._asdict() for each in counts] or None, "how_read": account or None})
    section.notes += filter(None, [account])
    if counts:
        section.assumptions.append(
            public(
                "own_record.weighed",
                "The lives are adjusted to your own record of {count:# worn part|# worn parts}, which is weighed "
                "against that of other sites.",
                count=round(sum(each.worn for each in counts)),
            )
        )
        columns: Columns = [
            ("Component", "text"), ("Machine", "text"), ("Worn parts", "integer"), ("At a typical site", "decimal"),
            ("Life here", "percent"), ("Spread left", "number"),
        ]  # fmt: skip
        rows = [(*each[:-1], round(each.spread, 2)) for each in counts]
        note = "Life here is a share of the given life. The plan, the risk and the fee all use it."
        section.tables.append(Table("own_record", "The site's own record", columns, rows, note))
    return section
