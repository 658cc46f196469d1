from datetime import datetime
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

from maintenance_tool._analyses import QUESTIONS, load, load_all
from maintenance_tool._analyses.analysis import checked_inputs
from maintenance_tool._files.access import shipped
from maintenance_tool._files.workbooks import open_book
from maintenance_tool._workbook.build import study_draft
from maintenance_tool._workbook.contents import Contents, contents_of
from maintenance_tool._workbook.study import read_study
from support.office import named_cell

WORKBOOK = shipped("MaintenanceTool.xlsm")


@pytest.fixture
def study(plain_study):
    return plain_study


def edited(study, **cells):
    book = load_workbook(study)
    for name, value in cells.items():
        named_cell(book, name).value = value
    book.save("edited.xlsx")
    return book


def numbers_in(data):
    if isinstance(data, dict):
        return [number for name, item in data.items() if name not in ("row", "line") for number in numbers_in(item)]
    if isinstance(data, list):
        return [number for item in data for number in numbers_in(item)]
    return [data] if isinstance(data, float) else []


@pytest.mark.parametrize("command", QUESTIONS)
def test_a_new_study_gives_each_examples_answer(answer_of, study, command):
    example, saved = answer_of(command, "--example"), answer_of(command, study)
    assert saved["headline"] == example["headline"]
    assert numbers_in(saved) == pytest.approx(numbers_in(example), rel=1e-6)


def test_the_macro_workbook_is_read_headless_and_never_saved(tool):
    tool("new", "mine.xlsm")
    assert tool("quote", "mine.xlsm", "--set", "runs=0").code == 0
    assert tool("quote", "mine.xlsm", "--json").json["best"]["trmc"] == pytest.approx(205_728.8, abs=0.05)
    assert Path("mine.xlsm").read_bytes() == WORKBOOK.read_bytes()


def test_nothing_that_holds_inputs_is_overwritten(tool, study):
    content = study.read_bytes()
    Path("other.xlsx").write_bytes(content)
    for command in (
        ("new", study),
        ("quote", study, "-o", study),
        ("quote", study, "-o", "other.xlsx"),
        ("fit", "--example", "--json", "--save-to-library", study),
    ):
        ran = tool(*command)
        assert (ran.code, "never overwritten" in ran.err) == (2, True)
    assert study.read_bytes() == Path("other.xlsx").read_bytes() == content


def test_faults_in_a_study_are_named_by_cell(tool, study):
    book = edited(study, discount_rate=8, downtime_cost="=1+1", inspection_cost=-1)
    ran = tool("quote", "edited.xlsx")
    assert ran.code == 2
    for name, cause in (
        ("discount_rate", "If you meant 8%"),
        ("downtime_cost", "no stored value"),
        ("inspection_cost", "negative"),
    ):
        cell = named_cell(book, name)
        assert any(f"{cell.parent.title}!{cell.coordinate}" in line and cause in line for line in ran.err.splitlines())
    assert list(Path().iterdir()) == [Path("edited.xlsx")]


def test_a_later_format_is_refused(tool, study):
    edited(study, mt_format_version=99)
    assert "Install a newer" in tool("quote", "edited.xlsx").err
    assert tool("new", "fresh.xlsx", "--from", "edited.xlsx").code == 2


def test_a_study_that_lacks_a_newer_input_still_opens(tool, study):
    book = load_workbook(study)
    del book.defined_names["inflation_rate"], book.defined_names["quote.typed_plan.table"]
    book.save("older.xlsx")
    assert tool("quote", "older.xlsx", "--json").json["best"]["trmc"] == pytest.approx(205_728.8, abs=0.05)


@pytest.mark.usefixtures("quick_builds")
def test_from_carries_every_input_even_a_faulty_one(tool, study):
    book = edited(study, customer="Café 1-3", quote_date=datetime(2027, 3, 1), downtime_cost="soon", labour_rate=80)
    header = named_cell(book, "library.table")
    header.offset(20, 0).value = "Belt"
    book.save("edited.xlsx")
    assert tool("new", "fresh.xlsm", "--from", "edited.xlsx").code == 0
    old, new = (contents_of(open_book(Path(name)), load_all()) for name in ("edited.xlsx", "fresh.xlsm"))
    assert {name: new.cells[name] for name in old.cells} == old.cells
    assert {name: new.tables[name] for name in old.tables} == old.tables
    fresh = load_workbook("fresh.xlsm", data_only=True)
    assert '"soon" is not a number' in named_cell(fresh, "mt.quote.status").value
    assert named_cell(fresh, "mt.quote.headline").value is None
    assert named_cell(fresh, "mt.fit.headline").value


def test_a_library_file_grows_and_feeds_a_quote(tool):
    for _ in range(2):
        fit = tool("fit", "--example", "--json", "--save-to-library", "team.xlsx").json
    rows = contents_of(open_book(Path("team.xlsx")), load_all()).tables["library.table"][1:]
    ((name, _, _, shape, scale, *_),) = rows
    assert (shape, scale) == pytest.approx((fit["shape"], fit["scale"]))
    Path("parts.csv").write_text(f"Component,Positions,Unit price,CRT\n{name},1,10,1\n")
    Path("typed.csv").write_text(
        f"Component,Positions,Unit price,CRT,Distribution,Shape,Scale\nA,1,10,1,Weibull,{shape},{scale}\n"
    )
    quote = ("quote", "--example", "--set", "runs=0", "--json", "--components")
    looked_up = tool(*quote, "parts.csv", "--library", "team.xlsx").json
    assert looked_up["best"]["trmc"] == pytest.approx(tool(*quote, "typed.csv").json["best"]["trmc"])


WORDS = st.text(st.sampled_from("aB é=+-@'\"<>&,;1.r/_x0"), min_size=1, max_size=12).map(
    lambda text: "=" + " ".join(text.split())
)
AMOUNTS = st.floats(0, 1e9).map(lambda number: float(f"{number:.15g}"))


@settings(max_examples=15)
@given(WORDS, AMOUNTS, st.lists(st.tuples(WORDS, st.integers(0, 10**6), AMOUNTS), min_size=1, max_size=8))
def test_inputs_survive_a_study_and_its_successor(tmp_path_factory, customer, cost, parts):
    quote, path = load("quote"), tmp_path_factory.mktemp("trip") / "study.xlsx"
    table = [
        ["Unit price", "Remark", "Component", "Positions"],
        *([price, "kept", name, count] for name, count, price in parts),
    ]
    contents = Contents({"customer": customer, "downtime_cost": cost}, {"quote.components.table": table})
    for _ in range(2):
        path.write_bytes(study_draft([quote], contents, with_buttons=False).to_bytes())
        contents = contents_of(open_book(path), [quote])
    inputs = checked_inputs(quote, read_study(open_book(path), quote))
    read = inputs.tables["components"]
    assert (inputs["customer"], inputs["downtime_cost"]) == (customer, cost)
    assert list(zip(read["component"], read["positions"], read["unit_price"], strict=True)) == parts
    assert [row[-1] for row in contents.tables["quote.components.table"]] == ["Remark", *["kept"] * len(parts)]


def test_what_is_left_of_an_example_is_pointed_out(tool, study):
    Path("ages.csv").write_text("Age,Status\n1.2,failed\n1.9,failed\n2.5,failed\n")
    ran = tool("fit", study, "--life-data", "ages.csv")
    assert "The other inputs: Example" in ran.out
    assert "Lifetimes of study.xlsx is still marked as an example" in ran.err
    assert "the longest is only 2.5" in ran.err


def test_a_library_takes_only_hours_and_is_no_study(tool):
    Path("ages.csv").write_text("Age,Status\n1200,failed\n1900,failed\n2500,failed\n")
    refused = tool("fit", "ages.csv", "--set", "age_unit=km", "--save-to-library", "team.xlsx")
    assert (refused.code, "set hours_per_unit" in refused.err, "only 3 failures" in refused.err) == (2, True, False)
    assert tool("fit", "ages.csv", "--set", "component=Belt", "--save-to-library", "team.xlsx").code == 0
    assert "team.xlsx is a lifetime library, not a study" in tool("quote", "team.xlsx").err
