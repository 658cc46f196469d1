"""The model's assumptions in words, with each option that is on."""

from __future__ import annotations

from typing import Any

import numpy as np

from maintenance_tool._analyses.formats import listed, text
from maintenance_tool._analyses.quote.case import Case
from maintenance_tool._analyses.quote.solution import Solution
from maintenance_tool._analyses.result import Format, Table
from maintenance_tool._arrays import Bools
from maintenance_tool._models.inspection.detection import CRT_DISTRIBUTIONS


def model_assumptions(solution: Solution) -> list[str]:
    """How parts fail, and how they are found and mended."""
    case, machine, simulator = solution.case, solution.case.machine, solution.outlook.simulator

    def names(rows: Bools) -> str:
        return "all parts" if rows.all() and rows.size > 1 else listed([case.names[at] for at in np.flatnonzero(rows)])

    def about(rows: Bools, sentence: str) -> list[str]:
        return [sentence.replace("PARTS", names(rows), 1)] if rows.any() else []

    stops = "Any one failure stops the machine" + ", except in a redundant group" * bool(machine.redundant.any())
    finds = "finds it with the chance given as Detection" if (machine.detection < 1).any() else "always finds it"
    lost = "is counted only for the simulated parts" if simulator else "is not counted"
    sentences = [
        stops + (", and a replaced part is as good as new." if (machine.repair_quality == 1).all() else "."),
        "A worn part shows damage for its conditional residual time (CRT) before it fails. An inspection in that time "
        f"{finds}. The life lost by replacing it a little early {lost}.",
        *about(machine.crt_distribution > 0, "The CRT of PARTS varies from part to part, around the mean given."),
        *about(
            machine.monitored > 0,
            "Monitors report a share of the wear of PARTS in time for a planned trip. Every plan has them, today's and "
            "run to failure too. Their investment and running cost count as inspection costs.",
        ),
        *about(
            machine.own_staff,
            "The customer's own staff replace PARTS, in every plan. That labour and those parts are outside the "
            "supplier's service. Training counts as an inspection cost.",
        ),
        *about(
            machine.repair_quality < 1,
            "A repair of PARTS renews the part with the chance given as Repair quality, and otherwise leaves its age.",
        ),
        *about(
            machine.cleaning_factor != 1,
            "In years with visits, the life of PARTS is multiplied by the Cleaning factor."
            + f" Before the start, the machine is taken to have had {'such' if machine.past_inspections else 'no'} "
            "visits." * bool(case.timeline.start_age_hours),
        ),
        *about(
            machine.redundant,
            "The positions of PARTS form redundant groups. A failure that leaves its group working waits for the next "
            "visit, and counts as planned work. One that stops the group is a call-out, which renews its failed parts.",
        ),
    ]
    if machine.inspection_stop_hours or machine.preventive_stop_hours:
        sentences.append(
            f"A visit stops production for {machine.inspection_stop_hours:g} hours, and a planned replacement for "
            f"{machine.preventive_stop_hours:g}. That is downtime, at {text(machine.downtime_rate, 'price')} an hour."
        )
    if machine.opportunistic_detection:
        sentences.append(
            "A call-out by the supplier also inspects the other parts, and finds each visible damage with a chance of "
            f"{machine.opportunistic_detection * 100:.4g}%. What it finds counts as planned work."
        )
    if simulator:
        sentences.append(
            f"The events of {names(machine.simulated)} have no formula, and are simulated: {simulator.close_runs:,} "
            f"times for the plans compared, and at least {simulator.quick_runs:,} times for each other frequency."
        )
    return sentences


def option_tables(case: Case) -> list[Table]:
    """The components that have options or doubts of their own, with those columns that any of them uses."""
    machine, table, doubts = case.machine, case.inputs.tables["components"], case.doubts
    crts = [
        CRT_DISTRIBUTIONS[kind] + (f", SD {sd:g}" if sd > 0 else "")
        for kind, sd in zip(machine.crt_distribution.tolist(), table["crt_sd"].tolist(), strict=True)
    ]
    groups = [f"{needs} of {size}" for needs, size in zip(machine.group_needs, machine.group_size, strict=True)]
    fitted = np.array([doubt is not None for doubt in doubts.fits])
    columns: dict[str, list[tuple[str, Format, Bools, Any]]] = {
        "Options by component": [
            ("CRT distribution", "text", machine.crt_distribution > 0, crts),
            ("Detection", "percent", machine.detection < 1, machine.detection),
            ("Monitored share", "percent", machine.monitored > 0, machine.monitored),
            ("Own staff", "text", machine.own_staff, machine.own_staff),
            ("Repair quality", "percent", machine.repair_quality < 1, machine.repair_quality),
            ("Cleaning factor", "number", machine.cleaning_factor != 1, machine.cleaning_factor),
            ("Group needs", "text", machine.redundant, groups),
        ],
        "Doubt by component": [
            ("Life low", "percent", doubts.life_range[0] != 1, table["life_low"]),
            ("Life high", "percent", doubts.life_range[1] != 1, table["life_high"]),
            ("CRT low (months)", "number", doubts.crt_range[0] != 1, table["crt_low"]),
            ("CRT high (months)", "number", doubts.crt_range[1] != 1, table["crt_high"]),
            ("Doubt from a fit", "text", fitted, fitted),
        ],
    }
    tables = []
    for title, each in columns.items():
        if used := [column for column in each if column[2].any()]:
            rows = [
                (case.names[at], *(values[at] if on[at] else None for _, _, on, values in used))
                for at in np.flatnonzero(np.any([column[2] for column in used], axis=0))
            ]
            tables.append(Table(title, [("Component", "text"), *(column[:2] for column in used)], rows, terminal=False))
    return tables
