"""What programs and companies built on the release with format version 1."""

from pathlib import Path

from openpyxl import load_workbook
from openpyxl.styles import PatternFill

from support.inspection import HEADER, PARTS, run_quote, write_csv

RELEASED = Path(__file__).parents[1] / "workbook" / "released"


def keys(value, path=""):
    if isinstance(value, dict):
        return {key for name, each in value.items() for key in keys(each, f"{path}{name}.")}
    if isinstance(value, list) and value:
        return {key for each in value for key in keys(each, path)}
    return {path.rstrip(".")}


def test_every_key_of_its_json_is_still_there(tool):
    settings = {
        "runs": 100, "sensitivity_range": 0.2, "monitor_trip_cost": 9, "target_failures": 9, "what_if_rows": "CRT = 1",
        "what_if_columns": "inspections = 2", "strategy_advice": "yes", "guaranteed_availability": 0.99,
        "max_inspections": 9, "method": "formula",
    }  # fmt: skip
    plan = write_csv("plan.csv", [["From year", "Inspections per year"], [1, 2]])
    answer = run_quote(tool, [[*HEADER, "Monitored share"], [*PARTS[0], 0.3]], "--typed-plan", plan, **settings).json
    assert set((RELEASED / "quote-keys-1.txt").read_text().split()) - keys(answer) == set()


def test_a_template_restyled_from_it_still_works(tool):
    template = load_workbook(RELEASED / "quote-template-1.xlsx")
    header = next(cell for name, cell in template["Style"].iter_rows(max_col=2) if name.value == "Table header")
    header.fill = PatternFill("solid", fgColor="AA0055")
    template["Style"].append(["Terms", "Our general terms apply."])
    template.save("ours.xlsx")
    run_quote(tool, None, "-o", "quote.xlsx", "--template", "ours.xlsx")
    book = load_workbook("quote.xlsx")
    cells = {cell.value: cell for row in book["Quote"].iter_rows() for cell in row}
    assert cells["Today"].fill.fgColor.rgb.endswith("AA0055") and "Our general terms apply." in cells
    assert {"headline", "proposed_trmc", "cost_of_ownership", "best_inspections", "downtime_cost"} <= set(
        book.defined_names
    )
