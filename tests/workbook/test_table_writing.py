"""Writing to a table on a sheet changes what must change, and adds the columns that the sheet lacks."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from maintenance_tool._analyses.lifetime_inputs import AGE_BANDS, LIBRARY
from maintenance_tool._files.workbooks import Area
from maintenance_tool._workbook.draft import Draft
from maintenance_tool._workbook.editable import NoRoomError
from maintenance_tool._workbook.library import library_of, merged
from maintenance_tool._workbook.tables import write_table

TABLE, BANDS = "library.table", "age_bands.table"


class Recording(Draft):
    """A library whose table starts in B1, and which notes the cells that are written."""

    def __init__(self, rows, named_columns):
        super().__init__("")
        self.written = set()
        self.name(TABLE, Area("Library", 1, 2, 1, named_columns))
        self.write(Area("Library", 1, 2), rows)
        self.written.clear()

    def _store(self, area, rows):
        self.written |= {area.cell(down, across).address for down in range(area.rows) for across in range(area.columns)}
        super()._store(area, rows)

    def add(self, new):
        rows, replaced = merged(LIBRARY, library_of(self).tables[TABLE], new)
        write_table(self, TABLE, LIBRARY, rows)
        return replaced


def test_only_the_cells_of_the_saved_lifetime_are_written():
    book = Recording([["Component", None, "Mean", "Mine"], ["A", "x", 1, "=kept"], ["B", "y", 2, None]], 3)
    assert book.add([["Mean", "Component", "Source", "Shape"], [5, "A", "Fit", None]]) == 1
    assert book.written == {"$F$1", "$D$2", "$F$2"}
    assert library_of(book).tables[TABLE] == [
        ["Component", None, "Mean", "Mine", "Source"],
        ["A", "x", 5, "=kept", "Fit"],
        ["B", "y", 2, None, None],
    ]


def test_beside_another_table_columns_are_inserted_or_asked_for():
    book = Recording([["Component", "Mean", None, "Component"], ["A", 1, None, "Band"]], 2)
    book.name(BANDS, Area("Library", 1, 5))
    new = [["Component", "Shape", "Source"], ["B", 2, "Fit"]]
    with pytest.raises(NoRoomError, match='Library!C1: .* lacks "Shape" and "Source"'):
        book.add(new)
    assert not book.written

    def insert_columns(area):
        at = area.column - 1
        book.write(
            Area("Library", 1, 1), [[*row[:at], *[None] * area.columns, *row[at:]] for row in book.cells("Library")]
        )
        book.name(TABLE, Area("Library", 1, 2, 1, 2 + area.columns))
        book.name(BANDS, Area("Library", 1, 5 + area.columns))
        return True

    book.insert_columns = insert_columns
    book.add(new)
    assert library_of(book).tables == {
        TABLE: [["Component", "Shape", "Source", "Mean"], ["A", None, None, 1], ["B", 2, "Fit", None]],
        BANDS: [["Component"], ["Band"]],
    }


ROWS = st.lists(st.tuples(st.sampled_from("ABCDEFGH"), st.integers(1, 3).map(float)), max_size=40)


@given(ROWS, ROWS)
def test_a_merge_keeps_every_other_row_in_its_place(old, new):
    book = Recording([["Component", "Renewals", "Mine"], *([*row, f"note {at}"] for at, row in enumerate(old))], 2)
    rows, replaced = merged(AGE_BANDS, library_of(book).tables[TABLE], [["Component", "Renewals"], *new])
    write_table(book, TABLE, AGE_BANDS, rows)
    after, fresh = library_of(book).tables[TABLE][1:], dict(new)
    assert replaced == sum(name in fresh for name, _ in old)
    assert sorted((name, value) for name, value, _ in after if name in fresh) == sorted(new)
    for at, (name, value) in enumerate(old):
        assert after[at][2] == f"note {at}" and after[at][0] in (name, None)
        assert name in fresh or after[at][:2] == [name, value]
