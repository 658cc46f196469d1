"""The proposal by machine, assembly and part; and the parts that could not be costed."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from maintenance_tool._analyses.quote import words
from maintenance_tool._analyses.quote.reading import Reading
from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._analyses.quote.words import Columns, Topic
from maintenance_tool._analyses.result import Format, Table
from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._messages import public
from maintenance_tool._models.inspection.parts import FAILED
from maintenance_tool._quote.breakdown import ByComponent, by_component, by_machine
from maintenance_tool._quote.solution import Solution

_INDENT = "\N{EM SPACE}"
_POSITIONS, _SHARE = public("word.positions", "Positions"), public("word.share", "Share")
_SITE = public("site.whole", "The whole site")
_SHARED = public("site.shared", "Shared: visits and the site's own costs")


def parts_section(reading: Reading, solution: Solution) -> Section:
    """Results by component and, for a site, by machine."""
    study, parts = solution.study, by_component(solution, solution.proposed)
    components, machines = study.components, by_machine(solution, solution.proposed)
    per_position = solution.per_position.sum(axis=1).tolist()
    data = {
        "components": [
            {
                "name": name,
                "machine": _machine_name(solution, row),
                "assembly": components.assemblies[row] or None,
                "part_number": components.part_numbers[row] or None,
                "renewals_per_position": per_position[row],
                **dict(zip(ByComponent._fields, figures, strict=True)),
            }
            for row, (name, figures) in enumerate(
                zip(components.names, _filled(solution, parts).T.tolist(), strict=True)
            )
        ],
        "machines": [
            {"name": name or None, "count": count, "trmc": trmc, "failures": failures, "availability": availability}
            for name, count, trmc, _, failures, availability in zip(
                study.machines.names, study.machines.count, *machines, strict=True
            )
        ],
        "shared_cost": solution.proposed.trmc - machines.trmc.sum(),
    }
    section = Section(data)
    if study.machines.named:
        section.tables.append(_machines(solution))
    if study.machines.named or any(components.assemblies):
        section.tables.append(_tree(solution, parts))
    _add_lifeless(section, reading)
    return section


def _filled(solution: Solution, parts: ByComponent) -> Floats:
    """A component with no positions has the preventive fraction that one position would have."""
    if np.isnan(parts.preventive_fraction).any():
        events = solution.costing.counter.per_position(solution.proposed.plan).sum(axis=2)
        alone = 1 - np.divide(
            events[FAILED], events.sum(axis=0), out=np.ones(events.shape[1]), where=events.any(axis=0)
        )
        parts = parts._replace(
            preventive_fraction=np.where(np.isnan(parts.preventive_fraction), alone, parts.preventive_fraction)
        )
    return np.array(parts)


def _machine_name(solution: Solution, row: int) -> str | None:
    machines = solution.study.machines
    return machines.names[solution.study.components.machine[row]] if machines.named else None


def beside_rows(reading: Reading, solution: Solution) -> dict[int, list[float]]:
    """By row of the Components table, over all its machines: renewals, preventive fraction, failures and cost."""
    renewals, fraction, failures, cost = _filled(solution, by_component(solution, solution.proposed))
    rows, which = np.unique(reading.sheet_rows, return_inverse=True)
    weights = renewals + 1e-300
    sums = [np.bincount(which, each).astype(float) for each in (renewals, fraction * weights, failures, cost)]
    sums[1] /= np.bincount(which, weights)
    return dict(zip(rows.tolist(), np.column_stack(sums).tolist(), strict=True))


def _machines(solution: Solution) -> Table:
    study, new, old = solution.study, solution.proposed, solution.plans.get("current")
    plans = [each for each in (old, new) if each]
    figures = [by_machine(solution, each) for each in plans]
    heads: Columns = [
        (words.in_currency(words.TRMC, study), "money"),
        (words.FAILURES, "decimal"),
        (words.AVAILABILITY, "availability"),
    ]
    columns: list[tuple[str, Format]] = [(words.MACHINE, "text"), (public("site.count", "Count"), "integer")]
    columns += [
        (public("site.today", "{figure} today", figure=label), format) for label, format in heads if old
    ] + list(heads)
    rows: list[list[Any]] = [
        [
            name,
            study.machines.count[at],
            *(each[at] for one in figures for each in (one.trmc, one.failures, one.availability)),
        ]
        for at, name in enumerate(study.machines.names)
    ]
    rows.append(
        [
            _SHARED,
            None,
            *(
                each
                for plan, one in zip(plans, figures, strict=True)
                for each in (plan.trmc - one.trmc.sum(), None, None)
            ),
        ]
    )
    rows.append(
        [
            _SITE,
            study.machines.count.sum(),
            *(each for plan in plans for each in (plan.trmc, plan.failures, plan.availability)),
        ]
    )
    note = public(
        "site.note", "Over the horizon, for all the machines of a row together. The last columns are the proposal's."
    )
    return Table(
        "machines", public("site.title", "By machine"), columns, rows, note, [len(rows) - 1], topic=Topic.COSTS
    )


def _tree(solution: Solution, parts: ByComponent) -> Table:
    study, total, machines = solution.study, solution.proposed.trmc, by_machine(solution, solution.proposed)
    lines: list[tuple[int, str, float | None, float]] = [(0, _SITE, solution.proposed.failures, total)]
    depth = 1 + study.machines.named
    for machine in np.argsort(-machines.trmc, kind="stable").tolist():
        if study.machines.named:
            lines.append((1, study.machines.names[machine], machines.failures[machine], machines.trmc[machine]))
        lines += _branches(solution, parts, np.flatnonzero(study.components.machine == machine), depth)
        if machines.beyond_parts[machine]:
            lines.append(
                (depth, public("tree.own", "Its inspections and overhauls"), None, machines.beyond_parts[machine])
            )
    lines.append((1, _SHARED, None, total - machines.trmc.sum()))
    rows = [
        (public("tree.line", "{indent}{name}", indent=_INDENT * level, name=name), failures, cost, cost / (total or 1))
        for level, name, failures, cost in lines
    ]
    columns: Columns = [
        (public("tree.where", "Site, machine, assembly and part"), "text"), (words.FAILURES, "decimal"),
        (words.in_currency(words.TRMC, study), "money"), (_SHARE, "percent"),
    ]  # fmt: skip
    marked = [at for at, line in enumerate(lines) if line[0] < depth]
    return Table(
        "cost_tree",
        public("tree.title", "Cost tree of the proposal"),
        columns,
        rows,
        "",
        marked,
        False,
        topic=Topic.COSTS,
    )


def _branches(
    solution: Solution, parts: ByComponent, rows: Ints, depth: int
) -> Iterator[tuple[int, str, float, float]]:
    """The costliest first, at each level."""
    components, groups = solution.study.components, {}  # type: ignore[var-annotated]
    for row in rows[np.argsort(-parts.cost[rows], kind="stable")].tolist():
        groups.setdefault(components.assemblies[row], []).append(row)
    for assembly, members in sorted(groups.items(), key=lambda group: (not group[0], -parts.cost[group[1]].sum())):
        if assembly:
            yield depth, assembly, parts.failures[members].sum(), parts.cost[members].sum()
        for row in members:
            yield depth + bool(assembly), components.names[row], parts.failures[row], parts.cost[row]


def _add_lifeless(section: Section, reading: Reading) -> None:
    study, lifeless = reading.study, sorted(reading.lifeless, key=lambda each: -each.value)
    lacking = sum(each.value for each in lifeless)
    whole = lacking + float(reading.unit_prices @ study.parts.positions) or 1.0
    section.data["parts_without_life"] = [{**each._asdict(), "share_of_value": each.value / whole} for each in lifeless]
    if not lifeless:
        return
    section.warnings.append(
        public(
            "lifeless.warning",
            "No life is known for {count:# part|# parts}, with {share:.1%} of the value of all parts: {names}. Their "
            "failures are not in these figures, and no fee covers them.",
            count=len(lifeless), share=lacking / whole, names=words.listing([each.name for each in lifeless]),
        )
    )  # fmt: skip
    columns: Columns = [
        (words.COMPONENT, "text"), (public("word.part_number", "Part number"), "text"), (_POSITIONS, "integer"),
        (words.in_currency(public("word.value", "Value"), study), "money"), (_SHARE, "percent"),
    ]  # fmt: skip
    rows = [(*each, each.value / whole) for each in lifeless] + [(words.TOTAL, "", None, lacking, lacking / whole)]
    section.tables.append(
        Table(
            "no_life",
            public("lifeless.title", "Parts with no life, left out"),
            columns,
            rows,
            "",
            [len(lifeless)],
            topic=Topic.COSTS,
        )
    )
