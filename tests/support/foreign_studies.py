"""Studies that between them turn every option of the quote on. The user's own words have no Latin letter."""

from pathlib import Path

from maintenance_tool._analyses import load
from maintenance_tool._workbook.build import study_draft
from maintenance_tool._workbook.contents import Contents

BELT, MOTOR, SHOE, FAN, BOLT, NORTH, SOUTH = "Лента", "Мотор", "Башмак", "Вентилятор", "Болт", "Север", "Юг"
SETTINGS = {
    "customer": "Клиент", "machine": "Сортер", "supplier": "Поставщик", "reference": "17", "currency": "€",
    "hours_per_year": 3750, "horizon_years": 5.5, "inspection_cost": 960.5, "preventive_cost": 40,
    "emergency_cost": 360, "downtime_cost": 1000, "downtime_hours": 2.5, "current_inspections": 2,
    "max_inspections": 10, "runs": 0, "sensitivity_range": 0, "fee": 9000.5,
}  # fmt: skip
PARTS = [
    {"Component": BELT, "Positions": 45, "CRT (months)": 1.5, "Distribution": "Weibull", "Shape": 2.5, "Scale": 16_600},
    {"Component": MOTOR, "Positions": 6, "CRT (months)": 1, "Distribution": "lognormal", "Mean": 23_000, "SD": 9000},
    {"Component": SHOE, "Positions": 100, "CRT (months)": 0.5, "Distribution": "exponential", "Mean": 240_000},
]
LINES = [
    {"Cost line": "Покупка", "Amount": 450_000, "When": "once", "Year": 0},
    {"Cost line": "Энергия", "Amount": 9000, "When": "yearly", "Escalation": 0.035},
    {"Cost line": "Ремонт", "Amount": 9000, "When": "once", "Year": 2},
    {"Cost line": "Остаток", "Amount": -9000, "When": "at end"},
]
PRICED = {"fee": None, "runs": 100, "supplier_cost_share": 0.75, "margin": 0.15}


def parts(*extras):
    return [part | extra for part, extra in zip(PARTS, [*extras, {}, {}, {}], strict=False)]


# Each study's settings and tables.
STUDIES = {
    "plain": ({}, {}),
    "phases": (
        {
            **PRICED, "proposed_plan": "typed", "current_inspections": None, "start_age_hours": 9000,
            "target_failures": 0.001, "target_availability": 0.99995, "warranty_years": 1, "vat_rate": 0.081,
            "discount_rate": 0.065, "inflation_rate": 0.025, "fee_indexation": 0.025, "method": "formula",
        },
        {"typed_plan": [{"From year": year, "Inspections per year": count} for year,
            count in ((1, 0), (2, 3), (4, 1))]},
    ),
    "options": (
        {
            **PRICED, "inspection_cost": None, "preventive_cost": None, "emergency_cost": None, "downtime_cost": None,
            "labour_rate": 82.5, "engineers": 2, "travel_hours": 1.5, "inspection_hours": 4.5, "preventive_hours": 0.25,
            "emergency_hours": 2, "emergency_rate_factor": 1.5, "downtime_rate": 1250, "monitor_trip_cost": 160,
            "monitor_investment": 9000, "monitor_yearly_cost": 400, "own_preventive_cost": 40, "own_emergency_cost": 90,
            "training_cost": 300, "inspection_stop_hours": 0.2, "preventive_stop_hours": 0.1, "site_spread": 0.3,
            "sensitivity_range": 0.2, "strategy_advice": "yes", "lead_time_weeks": 4, "target_failures": 9.5,
            "target_applies": "every year", "what_if_rows": "labour_rate = 70.5; 90",
            "what_if_columns": f"{BELT}: scale = 15000; 20000",
        },
        {
            "components": parts(
                {"CRT distribution": "gamma", "CRT SD": 0.5, "Detection": 0.9, "Life low": 0.8, "Life high": 1.2},
                {"Monitored share": 0.6, "CRT low": 0.5, "CRT high": 2, "Emergency cost": 500},
                {"Own staff": "yes", "Cleaning factor": 1.1},
            )
        },
    ),
    "simulated": (
        {
            "runs": 100, "opportunistic_detection": 0.4, "opportunistic_cost": 30, "max_inspections": 3,
            "downtime_hours": 30, "proposed_plan": 0.5,
        },
        {
            "components": parts(
                {"Group size": 3, "Group needs": 2},
                {"Group size": 2, "Group needs": 1, "Repair at once": "yes"},
                {"Repair quality": 0.8},
            )
        },
    ),
    "site": (
        {
            **PRICED, "proposed_plan": "optimised", "guaranteed_availability": 0.985, "penalty_rate": 250.5,
            "penalty_cap": 5000, "vat_rate": 0.19, "response_hours": 2, "lead_time_weeks": 4, "contract_years": 4,
            "warranty_years": 1, "fee_indexation": 0.03, "discount_rate": 0.06, "max_inspections": 6,
        },
        {
            "machines": [
                {"Machine": NORTH, "Count": 2, "Age": 8000, "Inspection cost": 120, "Flow share": 0.25},
                {"Machine": SOUTH, "Hours per year": 5000, "Downtime cost": 2000, "Flow share": 0.5},
            ],
            "components": [
                *parts({"Assembly": "Привод", "Replace every": 3}, {"Replace at age": 15_000, "Inspection cost": 15}),
                {"Component": FAN, "Positions": 2, "CRT (months)": 2, "L10": 20_000, "Machine": SOUTH},
                {"Component": FAN, "Positions": 2, "CRT (months)": 2, "MTBF": 90_000, "Machine": NORTH},
                {"Component": BOLT, "Positions": 10, "Part number": "4711"},
            ],
            "overhauls": [{"Year": 3, "Machine": NORTH, "Cost": 12_000}],
            "offers": [
                {"Offer": "Бронза", "Plan": 2, "Covers": "visits", "Response time": 8},
                {"Offer": "Серебро", "Covers": "visits, labour", "Response time": 4},
                {"Offer": "Золото", "Covers": "all", "Response time": 1.5, "Extras a year": 1200},
            ],
        },
    ),
}  # fmt: skip


def write_study(name, **changes):
    settings, tables = STUDIES[name]
    tables = {"components": PARTS, "cost_lines": LINES, **tables}
    tables["components"] = [{"Unit price": 83.5, **row} for row in tables["components"]]
    contents = Contents(SETTINGS | settings | changes)
    for table, rows in tables.items():
        header = list(dict.fromkeys(label for row in rows for label in row))
        contents.tables[f"quote.{table}.table"] = [header, *([row.get(each) for each in header] for row in rows)]
    Path(f"{name}.xlsx").write_bytes(study_draft([load("quote")], contents, False).to_bytes())
    return f"{name}.xlsx"
