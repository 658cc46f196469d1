"""DataFrames as engineers have them, through the reader that reads files."""

import pickle
from datetime import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from maintenance_tool import InputError, analyse, quote
from maintenance_tool._files.frames import Frame
from maintenance_tool._inputs.checked import check
from maintenance_tool._inputs.raw import RawInputs
from support.tables import COMPONENTS, PARTS

QUICK = {"runs": 0, "max_inspections": 12}
AGES = [4100, 6300, 7800, 9400, 11_200]


def components():
    return pd.DataFrame(COMPONENTS[1:], columns=COMPONENTS[0])


def quoted(frame, **settings):
    return quote(example=True, components=frame, settings=QUICK | settings)


def read(**columns):
    frame = pd.DataFrame({"Name": ["a", "b"], "Rate": 0.5, **columns})
    inputs = check((), [PARTS], RawInputs(tables={"parts": Frame("parts", frame).grid(PARTS, {})}))
    inputs.stop_if_faulty()
    assert not inputs.findings.warnings
    return inputs.tables["parts"]


def refusal(call, *arguments, **keywords):
    with pytest.raises(InputError) as raised:
        call(*arguments, **keywords)
    return raised.value


@pytest.fixture(scope="module")
def plain_answer():
    return quoted(components())


@pytest.mark.parametrize(
    "column",
    [
        [1.17, np.nan],
        pd.Series([1.17, None], dtype=object),
        pd.Series([np.float32(1.17), pd.NA], dtype=object),
        pd.Series([Decimal("1.17"), pd.NaT], dtype=object),
        pd.Series(["1,17", None], dtype="string"),
        pd.Series([1.17, None], dtype="float32"),
        pd.Series([1.17, None], dtype="Float32"),
        pd.Series([1.17, None], dtype="Float64"),
        pd.Series([1.17, None], dtype="category"),
        pd.Series([1.17, None], dtype="float32").astype("category"),
        pd.Series([1.17, np.nan], dtype=pd.SparseDtype("float32")),
    ],
    ids=lambda column: str(getattr(column, "dtype", "list")),
)
def test_numbers_and_blanks_of_every_dtype(column):
    np.testing.assert_array_equal(read(Life=column)["life"], [1.17, np.nan])


@pytest.mark.parametrize("dtype", ["Int8", "UInt64", "category", object])
def test_whole_numbers_with_a_blank(dtype):
    np.testing.assert_array_equal(read(Count=pd.Series([3, None], dtype=dtype))["count"], [3, np.nan])


def test_a_float_is_never_taken_for_thousands_and_a_long_number_keeps_its_digits():
    table = read(Name=[2**62 + 1, 7], Price=[1.125, 2.375])
    assert list(table["price"]) == [1.125, 2.375]
    assert table["name"] == ["4611686018427387905", "7"]


def test_booleans_are_flags_and_no_numbers():
    assert read(Spare=[True, False])["spare"] == [True, False]
    assert read(Spare=pd.Series([np.True_, None], dtype="boolean"))["spare"] == [True, None]
    assert '"True" is not a number' in str(refusal(read, Count=[True, False]))
    assert '"inf" is not a number' in str(refusal(read, Life=[1, np.inf]))


MOMENT = "2024-03-31 23:59:59.999999999"


@pytest.mark.parametrize(
    "column",
    [
        pd.to_datetime([MOMENT, None]),
        pd.to_datetime([MOMENT, None]).tz_localize("America/Chicago"),
        pd.to_datetime([MOMENT, None]).astype("category"),
        pd.Series([np.datetime64(MOMENT), np.datetime64("NaT", "ns")], dtype=object),
        pd.Series([datetime(2024, 3, 31, 23, 59, 59), None], dtype=object),
        pd.to_datetime([MOMENT, None]).to_period("s"),
    ],
    ids=lambda column: str(column.dtype),
)
def test_a_time_stays_on_its_own_day(column):
    assert read(Fitted=column)["fitted"].tolist() == [datetime(2024, 3, 31, 23, 59, 59), None]


def test_a_year_that_python_cannot_hold_is_a_fault():
    assert "is not a date" in str(refusal(read, Fitted=np.array(["12000-01-01"] * 2, "datetime64[s]")))


def test_a_timedelta_is_calendar_time_or_downtime_but_never_operating_hours():
    numbers = components().assign(**{"Downtime (hours)": 3.0, "Lead time (weeks)": 2.0})
    times = numbers.assign(**{"Downtime (hours)": pd.Timedelta("3h"), "Lead time (weeks)": pd.Timedelta(days=14)})
    assert quoted(times) == quoted(numbers)
    assert quoted(components(), downtime_hours=pd.Timedelta("3h")) == quoted(components(), downtime_hours=3)
    assert "row 0 (a, Life): the cell holds a Timedelta" in str(refusal(read, Life=pd.to_timedelta([5, 6], "h")))

    days = [41.125, 63, 78.5, 94, 112]
    life = analyse("fit", pd.DataFrame({"Age": pd.to_timedelta(days, "D"), "Status": "failed"}))
    assert life == analyse("fit", pd.DataFrame({"Age (days)": days, "Status": "failed"}))
    assert "days" in life["headline"]
    hours = pd.DataFrame({"Age (hours)": pd.to_timedelta(days, "D"), "Status": "failed"})
    assert "holds a Timedelta" in str(refusal(analyse, "fit", hours))


def with_levels(*labels):
    return components().set_axis(pd.MultiIndex.from_tuples(labels), axis=1)


UNITS = [("Component", ""), ("Positions", ""), ("Unit price", "EUR"), ("CRT", "months"), ("Distribution", ""),
         ("Renewals", "Unnamed: 5_level_1"), ("Renewals over", "hours")]  # fmt: skip
GROUPS = [("Component", ""), ("Stock", "Positions"), ("Stock", "Unit price"), ("CRT", "months"),
          ("Life", "Distribution"), ("Life", "Renewals"), ("Life", "Renewals over (hours)")]  # fmt: skip
SHAPES = {
    "named index": lambda frame: frame.set_index("Component"),
    "index and column": lambda frame: frame.set_index("Component", drop=False),
    "two levels": lambda frame: frame.set_index(["Component", "Positions"]),
    "dates as labels": lambda frame: frame.set_axis(pd.date_range("2024-01-01", periods=4)),
    "nullable": lambda frame: frame.convert_dtypes(),
    "categories": lambda frame: frame.astype("category"),
    "text": lambda frame: frame.astype(str),
    "blank rows": lambda frame: frame.reindex([0, 1, 9, 2, 3, 8]),
    "header in the first row": lambda frame: pd.DataFrame(COMPONENTS),
    "units below": lambda frame: with_levels(*UNITS),
    "units above": lambda frame: with_levels(*(each[::-1] for each in UNITS)),
    "groups above": lambda frame: with_levels(*GROUPS),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_the_shape_of_a_frame_changes_neither_the_answer_nor_the_frame(shape, plain_answer):
    frame = SHAPES[shape](components())
    before = frame.copy(deep=True)
    assert quoted(frame) == plain_answer
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize("step", [1, -1])
def test_a_wrong_unit_in_any_level_is_refused(step):
    labels = [("CRT", "weeks") if each[0] == "CRT" else each for each in UNITS]
    assert "CRT (weeks)" in str(refusal(quoted, with_levels(*(each[::step] for each in labels))))


@pytest.mark.parametrize(
    ("index", "label"),
    [
        (range(4), "1"),
        ([40, 30, 20, 10], "30"),
        (list("abcd"), "'b'"),
        (pd.date_range("2024-01-01", periods=4), "2024-01-02"),
        (list("abbd"), "'b' at iloc[1]"),
        (pd.MultiIndex.from_product([["north", "south"], [7, 8]]), "('north', 8)"),
    ],
)
def test_a_fault_is_named_by_its_row_label(index, label):
    error = refusal(quoted, components().assign(Positions=[45, -1, 1170, 46]).set_axis(index))
    assert str(error).startswith(f"DataFrame components, row {label} (Crossing, Positions): -1 is negative.")
    assert str(pickle.loads(pickle.dumps(error))) == str(error)


def test_every_row_that_a_message_mentions_has_its_label():
    frame = components().set_axis(list("abcd"))
    twice = str(refusal(quoted, frame.assign(Component=["Divert", "Crossing", "Divert", "Merge"])))
    assert "row 'c' (Divert, Component): this component is a duplicate of the one in row 'a'" in twice
    frame.loc["note"] = ["Prices of last year, to be checked", *[None] * 6]
    frame = frame.loc[["a", "note", "b", "c", "d"]]
    assert any("row 'note'" in warning for warning in quoted(frame)["warnings"])


def test_labels_hold_beyond_the_first_thousands_of_rows():
    ages = pd.DataFrame({"Age": np.arange(1.0, 5001), "Status": "failed"}, index=np.arange(5000) * 10)
    ages.loc[43_210, "Age"] = -1
    assert "row 43210 (Age)" in str(refusal(analyse, "fit", ages))


def test_a_missing_column_gets_a_remedy_in_python():
    error = refusal(quoted, components().set_index("Component").rename_axis(None))
    assert str(error).startswith("DataFrame components: the Components table has no column Component.")
    assert "settings={" in error.__notes__[0] and "rename_axis" in error.__notes__[1]


def test_column_names_map_a_frames_columns(plain_answer):
    frame = components().rename(columns={"Component": "Teil"}).set_index("Teil")
    assert quoted(frame, column_names="Component=Teil")["best"] == plain_answer["best"]


def test_an_empty_frame_is_an_empty_table(plain_answer):
    assert "has no rows" in str(refusal(quoted, components().iloc[:0]))
    assert "is empty" in str(refusal(quoted, pd.DataFrame()))
    without = quote(example=True, components=components(), cost_lines=pd.DataFrame(), settings=QUICK)
    assert without["ownership"]["total"] == pytest.approx(plain_answer["best"]["trmc"])
    assert plain_answer["ownership"]["total"] > 2 * plain_answer["best"]["trmc"]


def test_a_series_is_a_column_or_a_row():
    expected = analyse("fit", pd.DataFrame({"Age": AGES}))["scale"]
    assert analyse("fit", pd.Series(AGES, name="Age"))["scale"] == expected
    assert analyse("fit", pd.Series(AGES), settings={"column_names": "Age=Column 1"})["scale"] == expected
    assert quoted(components().iloc[1]) == quoted(components().iloc[[1]])


def test_numbers_as_headings_never_become_a_row_or_lose_one():
    mapped = {"column_names": "Age=Column 1; Failed=Column 2"}
    life = analyse("fit", pd.DataFrame(np.array([AGES, [1, 1, 1, 0, 1]]).T), settings=mapped)
    assert life["lines"]["read"] == 5 and "has no header row" in life["warnings"][0]
    assert "headed by numbers" in str(refusal(analyse, "fit", pd.DataFrame({3900: AGES})))


def test_settings_may_come_from_pandas_and_numpy():
    typed = {"downtime_cost": 2500, "discount_rate": 0.08, "contract_start": "2031-01-06", "current_inspections": None}
    computed = {"downtime_cost": np.int64(2500), "discount_rate": np.float32(0.08), "current_inspections": pd.NA,
                "contract_start": np.datetime64("2031-01-06")}  # fmt: skip
    assert quote(example=True, settings=pd.Series(QUICK | computed)) == quote(example=True, settings=QUICK | typed)


def test_what_is_no_table_is_refused_with_a_remedy(tmp_path):
    assert "components is a list. Give a file's path, or a DataFrame" in str(refusal(quoted, COMPONENTS))
    assert "keywords components=" in str(refusal(quote, components()))
    assert "given twice" in str(refusal(analyse, "fit", components(), life_data=components()))
    assert 'no table "parts"' in str(refusal(quote, example=True, parts=components()))
    assert "Give a dict" in str(refusal(quote, example=True, settings=components()))
    assert 'answer.tables["library"]' in str(refusal(quote, example=True, library=analyse("fit", example=True)))
    output = tmp_path / "offer.xlsx"
    assert "Name a file" in str(refusal(quote, example=True, issue=True, issued=pd.DataFrame(), output=output))
    assert not output.exists()
