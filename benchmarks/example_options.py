"""The quote's example with one option at a time."""

from __future__ import annotations

import csv
from pathlib import Path

from maintenance_tool._analyses.quote.example import posisorter

# By option: its settings, and the values of its columns for the example's four components.
OPTIONS: dict[str, tuple[dict[str, object], dict[str, object]]] = {
    "call-outs inspect, 40%": ({"opportunistic_detection": "40%"}, {}),
    "call-outs inspect, 100%": ({"opportunistic_detection": "100%"}, {}),
    "exact method": ({"method": "exact"}, {}),
    "optimised plan": ({"proposed_plan": "optimised"}, {}),
    "flexible plan": ({"proposed_plan": "flexible"}, {}),
    "target": ({"proposed_plan": "target", "target_availability": "99.6%"}, {}),
    "machine in service": ({"start_age_hours": 20_000}, {}),
    "discounting": ({"discount_rate": "8%"}, {}),
    "stops for visits": ({"inspection_stop_hours": 1, "downtime_rate": 500}, {}),
    "spread between sites": ({"site_spread": 0.3}, {}),
    "what-if table": (
        {"what_if_rows": "life = 80%; 100%; 120%", "what_if_columns": "downtime_cost = 500; 1000; 2000"},
        {},
    ),
    "strategy advice": ({"strategy_advice": "yes"}, {}),
    "up to 365 visits": ({"max_inspections": 365}, {}),
    "warranty": ({"warranty_years": 2}, {}),
    "guarantee": ({"guaranteed_availability": "99.4%", "penalty_rate": 200}, {}),
    "German": ({"language": "de"}, {}),
    "detection": ({}, {"Detection": 0.8}),
    "exponential CRT": ({}, {"CRT distribution": "exponential"}),
    "gamma CRT": ({}, {"CRT distribution": "gamma", "CRT SD": 0.5}),
    "lognormal CRT": ({}, {"CRT distribution": "lognormal", "CRT SD": 0.5}),
    "monitors": ({"monitor_trip_cost": 200, "monitor_investment": 20_000}, {"Monitored share": 0.8}),
    "own staff": ({"own_preventive_cost": 20, "own_emergency_cost": 100}, {"Own staff": "yes"}),
    "imperfect repair": ({}, {"Repair quality": 0.7}),
    "minimal repair": ({}, {"Repair quality": 0}),
    "cleaning": ({}, {"Cleaning factor": 1.2}),
    "redundancy": ({}, {"Group size": (3, "", 2, 2), "Group needs": (2, "", 1, 1)}),
    "redundancy, repaired at once": (
        {},
        {"Group size": (3, "", 2, 2), "Group needs": (2, "", 1, 1), "Repair at once": ("yes", "", "yes", "yes")},
    ),
    "doubt about lives": ({}, {"Life low": 0.8, "Life high": 1.25}),
    "every second visit": ({}, {"Inspect every": 2}),
    "calendar replacement": ({}, {"Replace every (years)": (4, 5, "", "")}),
    "replacement by age": ({}, {"Replace at age (hours)": (15_000, 20_000, "", "")}),
}


def arguments(option: str, folder: Path) -> list[str]:
    """What the option adds to `quote --example`. Its table of components, if it has one, is written to the folder."""
    settings, columns = OPTIONS[option]
    added = [word for name, value in settings.items() for word in ("--set", f"{name}={value}")]
    if not columns:
        return added
    header, *rows = posisorter().tables["components"]
    more = [each if isinstance(each, tuple) else (each,) * len(rows) for each in columns.values()]
    path = folder / f"option-{list(OPTIONS).index(option)}.csv"
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(
            [(*header, *columns), *((*a, *b) for a, b in zip(rows, zip(*more, strict=True), strict=True))]
        )
    return [*added, "--components", str(path)]
