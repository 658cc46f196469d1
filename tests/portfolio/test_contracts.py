"""A portfolio reviews every signed contract, and ranks those that lose money."""

from pathlib import Path

import numpy as np
import pytest
from openpyxl import load_workbook

from support.inspection import write_csv
from support.portfolio import study
from support.running_sites import HEADER, START, order_lines, sites_table, worn_parts

ORDERS = ("--orders", "orders.csv", "--until", "2023-12-31")
TERMS = {"fee": 11_000, "contract_start": START, "contract_years": 6, "proposed_plan": "8", "max_inspections": 8}


@pytest.fixture
def folder(tool):
    rng, lives = np.random.default_rng(6), {"Easy": 1.3, "Hard": 0.55, "Worst": 0.4}
    lines = [line for site, each in lives.items() for line in order_lines(site, *worn_parts(rng, 3, 8, each))]
    write_csv("orders.csv", [HEADER, *lines])
    Path("in").mkdir()

    def add(customer, *options, **settings):
        path = Path(f"in/{customer.lower()}.xlsx")
        path.write_bytes(study(customer=customer, **TERMS | settings))
        return tool("quote", path, "--issue", "--json", *options).json

    return add


def test_losing_contracts_come_first_and_none_is_passed_over_in_silence(tool, folder):
    for customer in ("Easy", "Hard", "Worst", "Absent"):
        folder(customer, signed_version=1)
    folder("Unsigned")
    ran = tool("portfolio", "in", *ORDERS, "--json", "-o", "all.xlsx", "--jobs", 1)
    assert ran.code == 2 and "absent.xlsx was not reviewed" in ran.err
    ran.code = 0
    data = ran.json
    assert len(data["studies"]) == 5
    assert [(each["customer"], each["rank"], each["losing"]) for each in data["contracts"]] == [
        ("Worst", 1, True), ("Hard", 2, True), ("Easy", 3, False),
    ]  # fmt: skip
    assert data["contracts"][1]["money"] == tool("review", "in/hard.xlsx", *ORDERS, "--json").json["money"]
    assert "never name Absent" in data["not_reviewed"][0]["reason"]
    assert any("not marked as signed" in each and "unsigned.xlsx" in each for each in data["warnings"])
    cells = [cell for sheet in load_workbook("all.xlsx") for row in sheet.values for cell in row]
    assert pytest.approx(data["contracts"][0]["money"]["expected_result"]) in cells


def test_a_contract_with_no_work_at_all_is_not_taken_for_a_gain(tool, folder):
    folder("Idle", signed_version=1)
    lines = order_lines("Idle", *worn_parts(np.random.default_rng(1), 3, 8, 1.0))
    part = HEADER.index("Component")
    write_csv("orders.csv", [HEADER, *([*line[:part], "Other", *line[part + 1 :]] for line in lines)])
    data = tool("portfolio", "in", *ORDERS, "--json", "--jobs", 1).json
    assert any(each.startswith("No order counts as work for idle.xlsx") for each in data["warnings"])


def test_an_existing_site_is_quoted_and_reviewed_from_the_same_export(tool, folder):
    write_csv("sites.csv", sites_table("Easy", "Hard"))
    record = (*ORDERS, "--sites", "sites.csv", "--since", START)
    alone = folder("Acme", *record, existing_site="Hard", contract_start="2023-01-01", signed_version=1)
    data = tool("portfolio", "in", *record, "--json", "--jobs", 1).json
    assert data["studies"][0]["headline"] == alone["headline"]
    (contract,) = data["contracts"]
    assert contract["from"] == "2023-01-01" and contract["chance_explains"]
    assert contract["work"]["expected"] > 5_000  # a typical site of that age needs about 4,000
