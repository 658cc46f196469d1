from datetime import date, datetime, time

import pytest

from support.tables import WORKBOOK_WRITERS, column_file, read, refusal, save_csv, save_openpyxl


def dates_in(folder, cells, save=save_csv, **settings):
    return read(column_file(folder, "Fitted", cells, save), **settings)["fitted"].tolist()


@pytest.mark.parametrize(
    "text",
    [
        "2009-03-31", "2009/3/31", "31-03-2009", "31.03.2009", "03/31/2009", "3/31/09", "31-03-09", "31 Mar 2009",
        "31-MAR-09", "March 31st, 2009", "Tuesday, 31 March 2009", "31 mrt 2009", "31. März 2009", "39903",
        "20090331", "２００９／０３／３１", "2009年3月31日",
    ],
)  # fmt: skip
def test_spellings_of_a_day(tmp_path, text):
    assert dates_in(tmp_path, [text]) == [datetime(2009, 3, 31)]


@pytest.mark.parametrize(
    "text",
    [
        "2009-03-31 18:00", "2009-03-31T18:00:00", "2009-03-31T18:00:00.000Z", "2009-03-31 18:00:00+02:00",
        "31-03-2009 18:00", "3/31/2009 6:00 PM", "31 Mar 2009, 18:00", "39903.75", "39903,75", "20090331 18:00",
    ],
)  # fmt: skip
def test_spellings_with_a_time(tmp_path, text):
    assert dates_in(tmp_path, [text]) == [datetime(2009, 3, 31, 18)]


@pytest.mark.parametrize(
    "cell",
    ["31-02-2009", "2009", "March 2009", "soon", "2009-03-31 25:00", "9999-12-31", "1900-01-01", 12, True]
    + [date(9999, 12, 31), date(1905, 7, 1), time(12)],
)
@pytest.mark.parametrize("save", WORKBOOK_WRITERS[:2])
def test_what_is_no_date_is_named(tmp_path, save, cell):
    message = refusal(column_file(tmp_path, "Fitted", [cell], save))
    assert "Sheet!B2 (Part 1, Fitted)" in message and "is not a date" in message


@pytest.mark.parametrize(("clue", "month"), [("13/04/2009", 4), ("04/13/2009", 3)])
def test_the_whole_column_settles_the_order(tmp_path, clue, month):
    assert dates_in(tmp_path, ["03/04/2009"] * 5000 + [clue])[0].month == month


def test_an_open_order_is_asked_for(tmp_path):
    cells = ["01/01/2009", "03/04/2009", "2009-12-31"]
    message = refusal(column_file(tmp_path, "Fitted", cells))
    assert "line 3" in message and "2009-04-03 or 2009-03-04" in message and "date_order=mdy" in message
    assert dates_in(tmp_path, cells, date_order="dmy")[1] == datetime(2009, 4, 3)
    assert dates_in(tmp_path, cells, date_order="mdy")[1] == datetime(2009, 3, 4)


def test_a_date_against_the_order_is_named(tmp_path):
    path = column_file(tmp_path, "Fitted", ["13/04/2009", "14/04/2009", "04/15/2009"])
    assert "line 4 (Part 3, Fitted): the dates here are day first" in refusal(path)
    assert refusal(path, date_order="mdy").count("the dates here are month first") == 2


def test_a_short_year_in_front_is_not_taken_for_the_day(tmp_path):
    cells = ["19-03-01", "19-07-28", "20-01-15"]
    assert "date_order=ymd" in refusal(column_file(tmp_path, "Fitted", cells))
    assert dates_in(tmp_path, cells, date_order="ymd")[1] == datetime(2019, 7, 28)
    assert dates_in(tmp_path, ["01-03-19", "28-07-19", "15-01-20"])[1] == datetime(2019, 7, 28)


def test_a_mistyped_day_does_not_make_the_column_year_first(tmp_path):
    assert "line 3" in refusal(column_file(tmp_path, "Fitted", ["28-04-09", "31-04-09"]))


def test_a_column_that_excel_half_converted_is_refused(tmp_path):
    swapped = [datetime(2009, 3, 4), "13/04/2009", datetime(2009, 11, 5), "28/05/2009"]
    message = refusal(column_file(tmp_path, "Fitted", swapped, save_openpyxl))
    assert "Sheet!B3" in message and "swapped their day and month" in message
    sound = [datetime(2009, 3, 24), "13/04/2009"]
    assert dates_in(tmp_path, sound, save_openpyxl) == [datetime(2009, 3, 24), datetime(2009, 4, 13)]


def test_dates_give_the_same_fit_in_any_spelling(tool):
    lives = [(date(2019, 3, 1), date(2020, 5, 17)), (date(2018, 1, 15), date(2021, 2, 3))]
    lives += [(date(2020, 2, 2), date(2021, 6, 21)), (date(2017, 12, 25), date(2022, 1, 9))]
    scales = set()
    for form in ("%Y-%m-%d", "%d-%m-%Y", "%m/%d/%Y", "%d %b %Y"):
        rows = [["Installed", "Removed"], *([day.strftime(form) for day in life] for life in lives)]
        scales.add(tool("fit", save_csv("lives.csv", rows), "--set", "hours_per_year=4000", "--json").json["scale"])
    assert len(scales) == 1
