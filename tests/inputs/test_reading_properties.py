"""Any clean table, saved in any dialect, gives the clean result or a message that names the cause."""

import csv
from datetime import date
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal, assert_equal

from maintenance_tool._errors import InputError
from maintenance_tool._inputs.columns import column_for
from support.tables import PARTS, WORKBOOK_WRITERS, read, save_csv

NAMES = st.text("abcXYZé019 ,;|\"'-/()\n", max_size=10).map(lambda text: f"P{text}x")
CLEAN_ROWS = st.lists(
    st.fixed_dictionaries(
        {
            "name": NAMES,
            "count": st.none() | st.integers(0, 2_000_000),
            "price": st.none() | st.decimals(-(10**7), 10**7, places=2),
            "life": st.none() | st.decimals(0, 2000, places=3),
            "rate": st.none() | st.decimals(0, 1, places=3),
            "kind": st.sampled_from([None, "Weibull", "normal"]),
            "spare": st.none() | st.booleans(),
            "fitted": st.none() | st.dates(date(1990, 1, 1), date(2040, 1, 1)),
        }
    ),
    min_size=1,
    max_size=6,
)
SPELLINGS = st.fixed_dictionaries(
    {
        "marks": st.sampled_from([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\xa0")]),
        "money": st.sampled_from(["{}", "€ {}", "{} EUR"]),
        "percent": st.booleans(),
        "date": st.sampled_from(
            [("%Y-%m-%d", ""), ("%d %b %Y", ""), ("%d-%m-%Y", "dmy"), ("%m/%d/%Y 00:00", "mdy"), ("%d.%m.%y", "dmy")]
        ),
        "case": st.sampled_from([str, str.upper, str.lower]),
        "space": st.sampled_from(["{}", " {} "]),
    }
)
LAYOUTS = st.fixed_dictionaries(
    {
        "columns": st.permutations([column.name for column in PARTS.columns] + ["remark"]),
        "titles": st.sampled_from([[], [["Parts; hall 2, north"], []]]),
        "gap": st.integers(1, 8),
        "total": st.booleans(),
    }
)
DIALECTS = st.fixed_dictionaries(
    {
        "delimiter": st.sampled_from(",;\t|"),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
        "line_end": st.sampled_from(["\r\n", "\n"]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    }
)


def spelt(name, value, style):
    if value is None or name == "name":
        return value
    if name == "fitted":
        text = value.strftime(style["date"][0])
    elif name in ("kind", "spare"):
        text = style["case"](str(value))
    else:
        percent = name == "rate" and style["percent"]
        text = f"{value * 100:.1f}%" if percent else f"{value:,}"
        text = text.translate(dict(zip(b".,", style["marks"], strict=True)))
        text = style["money"].format(text) if name == "price" else text
    return style["space"].format(text)


def laid_out(rows, layout, cell):
    names = layout["columns"]
    body = [[cell(name, row[name]) if name in row else "see, also" for name in names] for row in rows]
    table = [[name.title() for name in names], *body]
    table.insert(layout["gap"], [])
    total = [["Total", *[None] * (len(names) - 1)]] * layout["total"]
    return [*layout["titles"], *table, *total]


def assert_clean(table, rows):
    assert table["name"] == [" ".join(row["name"].split()) for row in rows]
    for name in ("count", "price", "life", "rate"):
        assert_allclose(table[name], np.array([row[name] for row in rows], float), rtol=1e-14)
    assert table["kind"] == [row["kind"] or "" for row in rows]
    assert table["spare"] == [row["spare"] for row in rows]
    assert_array_equal(table["fitted"], np.array([row["fitted"] for row in rows], "datetime64[s]"))


def assert_clean_or_asked(path, rows, style):
    try:
        table = read(path)
    except InputError as error:
        assert all("--set decimal_mark" in line or "--set date_order" in line for line in str(error).splitlines())
        table = read(path, decimal_mark={".": "point", ",": "comma"}[style["marks"][0]], date_order=style["date"][1])
    assert_clean(table, rows)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("tables") / "parts"


@settings(max_examples=150)
@given(CLEAN_ROWS, SPELLINGS, LAYOUTS, DIALECTS)
@pytest.mark.slow
def test_any_csv_dialect(path, rows, style, layout, dialect):
    save_csv(path, laid_out(rows, layout, lambda name, value: spelt(name, value, style)), **dialect)
    assert_clean_or_asked(path, rows, style)


@given(CLEAN_ROWS, LAYOUTS, st.sampled_from(WORKBOOK_WRITERS))
def test_any_workbook_of_values(path, rows, layout, save):
    save(path, laid_out(rows, layout, lambda name, value: float(value) if isinstance(value, Decimal) else value))
    assert_clean(read(path), rows)


@given(CLEAN_ROWS, SPELLINGS, LAYOUTS, st.sampled_from(WORKBOOK_WRITERS))
def test_any_workbook_of_text(path, rows, style, layout, save):
    save(path, laid_out(rows, layout, lambda name, value: spelt(name, value, style)))
    assert_clean_or_asked(path, rows, style)


@settings(max_examples=100)
@given(st.binary(max_size=60) | st.text('019,;."\n -eTotal%€#', max_size=60).map(str.encode))
def test_any_bytes_below_a_header_give_rows_or_a_message(path, content):
    path.write_bytes(b"Name,Price,Fitted\n" + content)
    try:
        table = read(path)
    except InputError as error:
        assert str(path) in str(error)
    else:
        assert all(table["name"]) and len(table["name"]) == len(table["price"]) == len(table)


@settings(max_examples=200)
@given(
    st.sampled_from(PARTS.columns),
    st.lists(st.from_regex(r"(-?[0-9]{1,5}(\.[0-9]{1,4})?)?", fullmatch=True), max_size=8)
    | st.lists(st.from_regex(r"(-?[0-9]{1,4}([.,][0-9]{3})?)?", fullmatch=True), max_size=4)
    | st.lists(st.sampled_from(["", " a ", "normal", "no", "#N/A", "n/a", "1\n2", "3/4/09", "13/4/2009"]), max_size=4)
    | st.lists(st.floats() | st.none() | st.just(""), max_size=4),
    st.sampled_from(["", ".", ","]),
)
@pytest.mark.slow
def test_cells_taken_together_read_as_they_do_one_by_one(field, cells, mark):
    def outcome(together):
        faults = []
        column = column_for(field, lambda *fault: faults.append(fault))
        if not together:
            column._take_all = lambda cells: False
        column.add(cells[:2])
        column.add(cells[2:])
        return column.finish(mark, ""), faults, sorted(column.marks)

    assert_equal(outcome(True), outcome(False))
