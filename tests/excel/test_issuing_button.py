RECORD = "quote.issued.table"


def test_create_quote_keeps_a_record_that_outlasts_a_restored_scenario(excel):
    excel["fee"], excel["annexes"], excel["sensitivity_range"], excel["max_inspections"] = 12_000, "none", 0, 9
    excel["mt.quote.scenario"] = "First"
    excel.press("save_scenario")
    excel.press("create_internal_report")
    assert not excel.table(RECORD)
    assert "as version 1. Save this workbook" in excel.press("create_report")
    assert "as version 1, which has not changed" in excel.press("create_report")
    excel["fee"] = 11_000
    assert "as version 2." in excel.press("create_report")
    kept = excel.table(RECORD)
    assert {row[1] for row in kept} == {1, 2}
    excel.press("restore_scenario")
    assert excel.table(RECORD) == kept
    assert "as version 3." in excel.press("create_report")


def test_calculate_takes_an_existing_site_from_the_sheets_of_work_orders(excel):
    excel["annexes"], excel["sensitivity_range"], excel["max_inspections"] = "none", 0, 9
    excel["existing_site"] = site = excel.table("field.sites.table")[0][0]
    assert "clear the line in italics" in excel.press("calculate")  # the example's orders are nobody's record
    excel["mt.field.note"] = None
    assert "as version 1." in excel.press("create_report")
    kept = [row[-1] for row in excel.table(RECORD) if row[3] == "own_record"]
    assert kept and all(site in details for details in kept)
