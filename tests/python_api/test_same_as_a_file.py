"""Every table of every analysis gives the same answer as a frame and as that frame's CSV file."""

import json
import re

import pandas as pd
import pytest

from maintenance_tool import _analyses, analyse, quote

QUICK = {"runs": 0, "max_inspections": 12}
COSTS = {"planned_cost": 1, "failure_cost": 5, "inspection_interval": 100}


def frame(header, *rows):
    return pd.DataFrame(rows, columns=header)


def of_example(command, name):
    tables = _analyses.load(command).examples[name]().tables
    return {table: frame(*rows) for table, rows in tables.items()}


def with_dates(table, column):
    return table.assign(**{column: pd.to_datetime(table[column])})


def bands(component):
    header = ["Component", "From age", "To age", "Renewals"]
    return frame(header, [component, 0, 20_000, 0.45], [component, 20_000, 50_000, 1.3])


def site(folder):
    return "site", QUICK | {"proposed_plan": "best"}, of_example("quote", "site")


def machine(folder):
    quote(example=True, settings=QUICK, issue=True, issued=folder / "record.csv")
    tables = of_example("quote", "posisorter")
    tables["components"].loc[0, ["Distribution", "Shape", "Scale"]] = ["table", None, None]
    return True, QUICK | {"proposed_plan": "typed"}, tables | {
        "age_bands": bands("Divert"),
        "typed_plan": frame(["From year", "Inspections per year"], [1, 2], [4, 8]),
        "findings": frame(["Component", "CRT (months)"], ["Merge", 2.5]),
        "own_record": frame(["Component", "To age", "Worn parts"], ["Crossing", 30_000, 14]),
        "issued": pd.read_csv(folder / "record.csv", sep=None, engine="python", encoding="utf-8-sig"),
    }  # fmt: skip


def lives(folder):
    return "dates", {}, of_example("fit", "dates")


def work_orders(folder):
    tables = of_example("field", "sorters")
    orders = with_dates(tables["orders"], "Date")
    failures = orders.loc[orders["Visit"] == "call-out", ["Date", "Site", "Component"]]
    return True, {}, tables | {"orders": orders, "failures": failures}


def strategies(folder):
    return "fitted", {}, of_example("compare", "fitted") | {"age_bands": bands("Divert")}


def designs(folder):
    library = frame(["Component", "Distribution", "Mean", "SD"], ["Premium", "normal", 950_000, 120_000])
    points = frame(["Design", "Life used", "Wear"], ["Premium", 0, 0], ["Premium", 0.6, 0.25], ["Premium", 1, 1])
    tables = of_example("lifecycle", "trucks")
    tables["designs"].loc[1, ["Distribution", "Mean", "SD", "Wear onset", "Wear exponent"]] = None
    return True, {}, tables | {"library": library, "age_bands": bands("Divert"), "curve_points": points}


def measured_wear(folder):
    return "measurements", {}, of_example("lifecycle", "measurements")


def events(folder):
    return "thesis", {}, of_example("condition", "thesis")


def intervals(folder):
    rows = [[f"U{at}", 0, 400 + 137 * at % 900, "failed" if at % 4 else "running", 10.5 + at % 7] for at in range(24)]
    return False, COSTS, {
        "intervals": frame(["Unit", "From age", "To age", "Status", "Iron"], *rows)
    }  # fmt: skip


def run_to_failure(folder):
    rows = [[f"U{unit}", 100 * at, 5 + at * (1 + unit % 3) / 2] for unit in range(12) for at in range(4 + unit * 5 % 7)]
    return False, COSTS, {
        "readings": frame(["Unit", "Age", "Iron"], *rows),
        "running": frame(["Unit", "Age", "Iron"], ["R1", 100, 5.5], ["R1", 200, 7.25]),
    }  # fmt: skip


def oil_samples(folder):
    return True, {}, of_example("sample", "gearboxes")


CASES = {
    "quote": (site, machine), "fit": (lives,), "field": (work_orders,), "compare": (strategies,),
    "lifecycle": (designs, measured_wear), "condition": (events, intervals, run_to_failure), "sample": (oil_samples,),
}  # fmt: skip


def without_sources(answer, folder):
    text = json.dumps(answer, indent=1).replace(json.dumps(f"{folder}/")[1:-1], "")
    return re.sub(r"DataFrame (\w+)", r"\1.csv", text).splitlines()


@pytest.mark.parametrize("command", _analyses.QUESTIONS)
def test_every_table_gives_the_answer_of_its_csv_file(command, tmp_path):
    tried = set()
    for case in CASES[command]:
        example, settings, frames = case(tmp_path)
        files = {name: tmp_path / f"{name}.csv" for name in frames}
        for name, table in frames.items():
            table.index = range(2, len(table) + 2)  # as the file's lines, so that messages name the same numbers
            table.to_csv(files[name], index=False)
        before = {name: table.copy(deep=True) for name, table in frames.items()}
        answers = [analyse(command, example=example, settings=settings, **tables) for tables in (frames, files)]
        assert without_sources(answers[0], tmp_path) == without_sources(answers[1], tmp_path), case.__name__
        for name, table in frames.items():
            pd.testing.assert_frame_equal(table, before[name])
        tried |= set(frames)
    assert tried == {spec.name for spec in _analyses.load(command).tables}


def test_an_existing_site_is_quoted_from_frames_of_its_record(tmp_path):
    frames = of_example("field", "sorters")
    files = {name: tmp_path / f"{name}.csv" for name in frames}
    for name, table in frames.items():
        table.to_csv(files[name], index=False)
    settings = QUICK | {"existing_site": "Site 14"}
    answers = [quote(example=True, settings=settings, **tables) for tables in (frames, files)]
    assert without_sources(answers[0], tmp_path) == without_sources(answers[1], tmp_path)
    assert answers[0]["best"] != quote(example=True, settings=QUICK)["best"]
