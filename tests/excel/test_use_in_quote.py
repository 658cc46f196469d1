import pytest

FINDINGS = "quote.findings.table"


def test_the_work_orders_reach_the_dashboard_and_a_repeat_adds_no_row(excel):
    assert excel.press("hand_on", "field").startswith("Handed on Divert, Crossing, Shoe and Merge to the Findings.")
    excel["field.component"] = "Shoe"
    assert "replaced 1 earlier row" in excel.press("hand_on", "field")
    assert [row[:2] for row in excel.table(FINDINGS)] == [
        [name, "field"] for name in ("Divert", "Crossing", "Shoe", "Merge")
    ]
    excel.press("calculate")
    assert ": 3% cheaper than today's 4" in excel["mt.quote.headline"]
    assert "This uses Findings: Divert, Crossing, Shoe and Merge from the work orders." in excel["mt.quote.notes"]


@pytest.mark.parametrize(
    ("command", "ending"),
    [
        ("compare", "no component Gearbox"), ("lifecycle", "no component Standard"),
        ("condition", "no component Engine"), ("sample", "Press Calculate on the Dashboard"),
    ],
)  # fmt: skip
def test_each_sheet_hands_on_and_names_what_the_dashboard_lacks(excel, command, ending):
    assert ending in excel.press("hand_on", command)
    assert excel.table(FINDINGS)[0][1] == command
