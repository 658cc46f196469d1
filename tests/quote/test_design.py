"""Every amount comes from the declared prices, and every text says whom it is for."""

from pathlib import Path

import numpy as np
import pytest
from openpyxl import load_workbook

from maintenance_tool._analyses.analysis import analyse, example_inputs, override
from maintenance_tool._analyses.quote import analysis_with
from maintenance_tool._analyses.quote.prices import PRICES, PriceKind
from maintenance_tool._errors import Place
from maintenance_tool._inputs.fields import Field
from maintenance_tool._messages import Message, public
from maintenance_tool._quote.prices import USES_A_PART, Charge, Service, Term
from maintenance_tool._reports import report_bytes
from support.office import formula_differences, named_cell, needs_libreoffice, recalculated
from support.packages import parts_of
from support.plain_site import quoted, random_study

DISPOSAL = PriceKind(
    Field("disposal_cost", "Disposal cost", "money", "Taking one worn part away.", unit="per part"),
    public("price.disposal_cost", "Disposal cost"),
    dict.fromkeys(USES_A_PART, Charge(Term.PREVENTIVE, Service.PARTS)),
)


@needs_libreoffice
def test_a_new_kind_of_cost_is_declared_once(tmp_path):
    analysis = analysis_with([*PRICES, DISPOSAL])

    def quote(amount):
        raw = example_inputs(analysis)
        settings = {
            "disposal_cost": amount,
            "runs": 500,
            "strategy_advice": "yes",
            "what_if_rows": "disposal_cost = 250",
        }
        override(analysis, raw, [(name, value, Place()) for name, value in settings.items()])
        return analyse(analysis, raw)

    none, issued = quote(0).as_json(), quote(100)
    some, renewals = issued.as_json(), sum(each["renewals"] for each in none["components"])
    assert some["proposed"]["trmc"] - none["proposed"]["trmc"] == pytest.approx(100 * renewals)
    assert some["strategy_advice"]["trmc"] == pytest.approx(some["best"]["trmc"])
    assert some["risk"]["mean"] - none["risk"]["mean"] == pytest.approx(100 * renewals, rel=0.01)
    assert some["price"]["expected_cost"] - none["price"]["expected_cost"] == pytest.approx(
        0.75 * 100 * renewals / some["horizon_years"], rel=0.01
    )
    (bar,) = [each for each in some["sensitivity"] if each["input"] == "disposal_cost"]
    assert bar["trmc_if_higher"] - some["proposed"]["trmc"] == pytest.approx(20 * renewals)

    (path := tmp_path / "quote.xlsx").write_bytes(report_bytes(analysis, issued))
    same, changed = recalculated(path, {}, {"disposal_cost": 250})
    assert formula_differences(path, same)[0] == []
    dearer = none["proposed"]["trmc"] + 250 * renewals
    assert [named_cell(changed, "proposed_trmc").value, some["what_if"]["trmc"][0][0]] == pytest.approx(
        [dearer] * 2, abs=0.005
    )
    assert any("Disposal cost EUR 100 per part" in str(cell) for row in same["Quote"].values for cell in row)


def rerun(folder, settings, rows, overhauls, name, component, factor):
    """The study with one input of the tornado changed by hand."""
    columns = {
        "life": ("Scale", "Mean", "SD"), "crt_months": ("CRT", "CRT SD"), "unit_price": ("Unit price",),
        "component_inspection_cost": ("Inspection cost",),
    }.get(name, ())  # fmt: skip
    rows = [
        row | {each: row[each] * factor for each in columns if row.get(each) and component in (None, row["Component"])}
        for row in rows
    ]
    overhauls = [each | {"Cost": each["Cost"] * (factor if name == "overhaul_cost" else 1)} for each in overhauls]
    return quoted(folder, settings | ({name: settings[name] * factor} if name in settings else {}), rows, overhauls)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_every_bar_and_what_if_cell_equals_a_rerun_by_the_same_method(tmp_path, seed):
    settings, rows, overhauls = random_study(seed + 700, rules=seed % 2, components=2)
    stops = {"inspection_stop_hours": 3, "preventive_stop_hours": 0.5, "downtime_rate": [150, None][seed // 2 % 2]}
    settings |= {**{name: value for name, value in stops.items() if value}, "proposed_plan": 6, "max_inspections": 1}
    settings |= {"method": ["formula", "exact"][seed % 2], "downtime_cost": 700}
    axes = {"what_if_rows": "downtime_cost = 350; 2100", "what_if_columns": "P0: life = 70%"}
    answer = quoted(tmp_path, settings, rows, overhauls, sensitivity_range=0.2, **axes)
    assert ("downtime_rate" in [bar["input"] for bar in answer["sensitivity"]]) == ("downtime_rate" in settings)
    for number, bar in enumerate(answer["sensitivity"]):
        side, factor = [("trmc_if_lower", 0.8), ("trmc_if_higher", 1.2)][(seed + number) % 2]
        again = rerun(tmp_path, settings, rows, overhauls, bar["input"], bar["component"], factor)
        assert bar[side] == pytest.approx(again["proposed"]["trmc"], rel=1e-7), bar
    cells = [
        rerun(tmp_path, settings | {"downtime_cost": cost}, rows, overhauls, "life", "P0", 0.7) for cost in (350, 2100)
    ]
    assert np.ravel(answer["what_if"]["trmc"]) == pytest.approx([each["proposed"]["trmc"] for each in cells], rel=1e-7)


def test_a_downtime_cost_leaves_a_typed_rate_for_planned_stops_alone(tool):
    settings = ("inspection_stop_hours=3", "downtime_rate=150", "proposed_plan=6", "runs=0")
    bars = tool("quote", "--example", "--json", *(f"--set={each}" for each in settings)).json["sensitivity"]
    assert next(bar for bar in bars if bar["input"] == "downtime_cost")["trmc_if_higher"] == pytest.approx(
        271_206, abs=1
    )


def test_what_is_said_to_the_supplier_stays_out_of_the_customers_file(tool):
    (folder := Path("Rival Ltd")).mkdir()
    table = "Component,Positions,Unit price,CRT,Distribution,Mean,Colour\nGetriebeöl,9,50,1,exponential,9000,red\n"
    (folder / "parts.csv").write_bytes(table.encode("cp1252"))
    answer = tool(
        "quote", "--example", "--json", "--components", folder / "parts.csv", "--set=runs=100", "-o", "quote.xlsx"
    ).json
    private = [each["text"] for each in answer["messages"] if each["audience"] != "customer"]
    assert (
        any("Rival Ltd" in text for text in private)
        and [each["text"] for each in answer["messages"]] == answer["warnings"]
    )
    assert not [name for name, part in parts_of("quote.xlsx").items() if b"Rival" in part or b"--set" in part]
    assert "Getriebeöl" in [row[0] for row in load_workbook("quote.xlsx")["Assumptions"].values]


def test_every_sentence_of_a_quote_has_an_id():
    analysis = analysis_with(PRICES)
    raw = example_inputs(analysis, "site")
    override(
        analysis,
        raw,
        [
            (name, value, Place())
            for name, value in {"runs": 100, "max_inspections": 1, "strategy_advice": "yes"}.items()
        ],
    )
    result = analyse(analysis, raw)
    texts = [result.headline, *result.notes, *result.warnings, *result.assumptions[1:]]
    assert len(texts) > 20 and [text for text in texts if not isinstance(text, Message)] == []
