"""The record of issued quotes: versions, what the customer is told, and that writing it loses nothing."""

import csv
import shutil
from datetime import date, timedelta
from pathlib import Path
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook

import maintenance_tool
from maintenance_tool._analyses import load
from maintenance_tool._analyses.analysis import analyse
from maintenance_tool._analyses.quote import versions
from maintenance_tool._errors import InputError, Place
from maintenance_tool._workbook import issued_record
from maintenance_tool._workbook.build import study_draft
from maintenance_tool._workbook.contents import example_contents
from maintenance_tool._workbook.sources import Sources, gather
from support.inspection import HEADER, PARTS, ids, parts, run_quote, write_csv

QUICK = ("--set", "runs=0", "--set", "sensitivity_range=0", "--set", "max_inspections=9")
OFFERS = ["Offer", "Plan", "Covers", "Response time", "Extras a year", "Fee"]


@pytest.fixture
def issue(tool):
    def run(table=None, *options, **settings):
        settings = {"fee": 12_000, "max_inspections": 9, **settings}
        return run_quote(tool, table, "--issue", "--issued", "record.csv", *options, **settings)

    return run


@pytest.fixture
def study(tool):
    quote = [load("quote")]
    Path("study.xlsx").write_bytes(study_draft(quote, example_contents(quote), False).to_bytes())
    return Path("study.xlsx")


def page_one(path):
    sheet = load_workbook(path, data_only=True).worksheets[0]
    return " ".join(str(cell) for row in sheet.iter_rows(values_only=True) for cell in row if cell), sheet


def later(monkeypatch, days):
    class Later(date):
        @classmethod
        def today(cls):
            return date.today() + timedelta(days)

    monkeypatch.setattr(versions, "date", Later)


def test_only_issuing_a_new_version_changes_the_study_and_then_only_its_record(tool, study):
    before = study.read_bytes()
    assert not tool("quote", study, *QUICK, "--json").json["in_record"]
    assert study.read_bytes() == before
    shutil.copy(study, "before.xlsx")
    first = tool("quote", study, *QUICK, "--json", "--issue").json
    old, new = ZipFile("before.xlsx"), ZipFile(study)
    changed = {name for name in old.namelist() if old.read(name) != new.read(name)} - {"xl/workbook.xml"}
    assert len(changed) == 1
    issued = study.read_bytes()
    again = tool("quote", study, *QUICK, "--json", "--issue", "--set", "language=en_GB", "--set", "annexes=none").json
    assert (again["reference"], again["version"], again["in_record"]) == (first["reference"], 1, True)
    draft = tool("quote", study, *QUICK, "--set", "payment_days=60")
    assert "Version 2 of" in draft.out and "not in the record yet" in draft.out
    assert study.read_bytes() == issued
    load_workbook(study).save(study)  # as another program saves it
    second = maintenance_tool.quote(study, issue=True, settings={"runs": 0, "max_inspections": 9, "payment_days": 60})
    assert (second["version"], second["changes"]) == (2, ["the time to pay from 30 days to 60 days"])


def test_a_version_keeps_its_reference_and_dates_until_it_lapses(issue, monkeypatch):
    first = issue().json
    later(monkeypatch, 30)
    again = issue().json
    assert [again[name] for name in ("reference", "version", "valid_until")] == [
        first["reference"],
        1,
        first["valid_until"],
    ]
    later(monkeypatch, 31)
    renewed = issue().json
    assert (renewed["reference"], renewed["version"]) == (first["reference"], 2)
    assert renewed["valid_until"] == str(date.today() + timedelta(61))
    assert renewed["changes"]


@pytest.mark.parametrize(
    ("table", "settings", "told"),
    [
        (None, {"fee": 11_500}, "the fee a year from EUR 12,000 to EUR 11,500 (Full service)"),
        (None, {"proposed_plan": 6}, "the visits from 8 a year to 6 a year (Full service and Inspections)"),
        (None, {"contract_years": 5}, "the term from 10.7 years to 5 years"),
        (None, {"guaranteed_availability": "99%"}, "the guaranteed availability from none to 99% (Full service)"),
        (None, {"inspection_cost": 970}, "our rates or part prices"),
        (None, {"downtime_cost": 1001}, "details behind the expected figures"),
        (None, {"valid_days": 31, "contract_start": "2090-01-01"}, "the last day of validity from"),
        ([HEADER, *PARTS[:3]], {}, "no longer included: Merge"),
        ([HEADER, ["Divert", 46, *PARTS[0][2:]], *PARTS[1:]], {}, "the number of Divert"),
        (parts(**{"Inspect every": [None, None, None, 2]}), {}, "when we inspect or replace Merge"),
    ],
)
def test_each_change_makes_a_version_and_is_told_alone(issue, table, settings, told):
    issue(contract_start="2090-01-01")
    second = issue(table, **{"contract_start": "2090-01-01", **settings}).json
    assert (second["version"], [each[: len(told)] for each in second["changes"]]) == (2, [told])
    again = issue(table, **{"contract_start": "2090-01-01", **settings}).json
    assert (again["version"], again["changes"]) == (2, second["changes"])


def test_the_suppliers_cost_and_margin_are_neither_kept_nor_told(issue):
    priced = {"fee": "", "runs": 200, "price_step": 1000, "supplier_cost_share": 0.7531, "site_spread": 0}
    first = issue(margin=0.1537, **priced).json
    assert issue(margin=0.1538, **priced).json["version"] == 1
    second = issue(None, "-o", "q.xlsx", margin=0.3141, **priced).json
    was, now = (each["price"]["offered_by_year"][0] for each in (first, second))
    assert f"Changed: the fee a year from EUR {was:,.0f} to EUR {now:,.0f} (Full service)." in page_one("q.xlsx")[0]
    kept = Path("record.csv").read_text("utf-8")
    assert not any(each in kept for each in ("7531", "1537", "3141", "margin", f"{second['price']['fee']:.0f}."))


def test_another_customer_learns_nothing_of_the_first(issue):
    first = issue().json
    other = issue(customer="Rival", fee=9_000).json
    assert (other["version"], other["changes"]) == (1, []) and other["reference"] != first["reference"]
    same = issue(None, "-o", "q.xlsx", customer="Third", fee=8_000, reference=first["reference"]).json
    assert (same["version"], same["changes"]) == (2, []) and "version.other_customer" in ids(same)
    assert "12,000" not in page_one("q.xlsx")[0]


def test_many_changes_to_five_offers_leave_the_offer_on_two_pages(issue):
    def offers(fee, covers, hours):
        rows = [[f"A rather long offer name {n}", n + hours, covers, hours, 100 * hours, fee + n] for n in range(5)]
        return "--offers", write_csv("offers.csv", [OFFERS, *rows])

    issue(None, *offers(9_000, "visits", 1), fee="", response_hours=1)
    changed = {"contract_years": 4, "fee_indexation": "2%", "guaranteed_availability": "99%", "vat_rate": "21%"}
    issue([HEADER, *PARTS[1:]], *offers(19_000, "all", 2), "-o", "q.xlsx", fee="", response_hours=1, **changed)
    text, sheet = page_one("q.xlsx")
    assert "This replaces version 1" in text and "further changes to" in text and "the equipment" in text
    assert len(sheet.row_breaks.brk) == 1


def test_a_record_that_a_spreadsheet_has_sorted_and_saved_its_own_way_goes_on(issue):
    issue(fee=12_000.5)
    header, *rows = csv.reader(Path("record.csv").read_text("utf-8-sig").splitlines())
    rows = [[*row[:7], row[7].replace(".", ","), row[8], "sent by post"] for row in reversed(rows)]
    with open("record.csv", "w", newline="", encoding="cp1252") as file:
        csv.writer(file, delimiter=";").writerows([[*header, "My note"], *rows])
    assert issue(fee=12_000.5).json["version"] == 1
    assert [issue(fee=11_000.25).json["version"] for _ in range(2)] == [2, 2]
    assert Path("record.csv").read_text("utf-8-sig").count("sent by post") == len(rows)


@pytest.mark.parametrize("damage", [(",12000,", ",11000,"), ('""shape"": 2.0', '""shape"": 2.1'), ('"{', '"')])
def test_an_edited_record_is_refused_and_left_alone(issue, damage):
    issue()
    record = Path("record.csv")
    record.write_text(edited := record.read_text("utf-8").replace(*damage, 1), "utf-8")
    ran = issue(fee=13_000)
    assert ran.code == 2 and "record.csv" in ran.err and "no longer as they were issued" in ran.err
    assert record.read_text("utf-8") == edited


def test_two_who_issue_at_once_do_not_share_a_version(study):
    quote = load("quote")
    ours, theirs = (
        analyse(quote, gather(quote, Sources(study, None, [("runs", 0, Place()), ("fee", fee, Place())]))).detail.issue
        for fee in (1, 2)
    )
    issued_record.add_to_file(study, theirs.version)
    with pytest.raises(InputError, match="issued meanwhile"):
        issued_record.add_to_file(study, ours.version)


def test_a_study_that_cannot_keep_the_record_gets_a_remedy_and_no_quote(tool, study):
    old = shutil.copy(Path(__file__).parents[2] / "workbook" / "released" / "study-1.xlsm", "old.xlsm")
    ran = tool("quote", old, *QUICK, "--issue")
    assert ran.code == 2 and "--from OLD.xlsm" in ran.err and "--issued FILE.csv" in ran.err
    assert tool("quote", old, *QUICK, "--json", "--issue", "--issued", "old.csv").json["in_record"]
    Path("~$study.xlsx").touch()
    assert "is open in Excel" in tool("quote", study, *QUICK, "--issue").err
    assert "no study to keep the record" in tool("quote", "--example", "--issue").err
    assert not list(Path().glob("*-quote.xlsx"))
    write_csv("parts.csv", [HEADER, *PARTS])
    assert tool("quote", "--example", *QUICK, "--issue", "--issued", "parts.csv").code == 2
    assert Path("parts.csv").read_text().count("\n") == len(PARTS)
