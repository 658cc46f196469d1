"""Columns split by spaces, and files with no header row."""

from dataclasses import replace

import pytest

from support.tables import BEST_COST, COMPONENTS, PARTS, quote, read, refusal, save_text

LIVES = [(1696, 1), (1171, 1), (927.5, 1), (2300, 0), (1941, 1)]


def lives(header, line):
    return header + "".join(line.format(*row) + "\n" for row in LIVES)


@pytest.mark.parametrize(
    "text",
    [
        lives("Age Failed\n", "{} {}"),
        lives("Life test, hall 2\n\n   Age   Failed  \r\n", "{:8} {:6}  \r"),
        lives("Age (hours) Failed\n", "{} \t{}"),
        lives('"Time to failure" "Failed"\n', "{} {}").replace(".", ","),
        lives("Time to failure   Failed\n", "{:<17} {}"),
    ],
)
def test_spaces_give_the_clean_fit(tool, text):
    clean = tool("fit", save_text("a.csv", lives("Age,Failed\n", "{},{}")), "--json").json
    assert tool("fit", save_text("b.txt", text), "--json").json["scale"] == clean["scale"]


def test_aligned_columns_may_hold_single_spaces(tool):
    text = "".join("".join(f"{cell!s:24}" for cell in row) + "\n" for row in COMPONENTS).replace("Shoe  ", "Shoe 2")
    assert quote(tool, save_text("parts.prn", text)).json["best"]["trmc"] == BEST_COST


@pytest.mark.parametrize("line", ["C 7", "Drive belt 7 8"])
def test_a_gap_or_a_space_in_a_name_shifts_no_column(tmp_path, line):
    message = refusal(save_text(tmp_path / "t", f"Name Count Life\nA 1 2\nB 3 4\n{line}\n"))
    assert "line 4: the line has" in message and "between spaces" in message


@pytest.mark.parametrize("gap", ["\t", ", ", "; ", " | "])
@pytest.mark.parametrize("cut", [False, True])
def test_spaces_do_not_beat_the_real_delimiter_where_they_split_as_evenly(tmp_path, gap, cut):
    rows = [["Name", "Count", "Price", "Life left"], *[["Belt 1", "2", "3", "4"][: 4 - cut]] * 3]
    table = read(save_text(tmp_path / "t", "\n".join(map(gap.join, rows))))
    assert (table["name"], table["count"].tolist()) == (["Belt 1"] * 3, [2] * 3)


def test_one_column_is_not_split_at_its_spaces(tmp_path):
    assert read(save_text(tmp_path / "t", "Name\nDrive belt\nIdler roller\n"))["name"] == ["Drive belt", "Idler roller"]


@pytest.mark.parametrize(
    "text", ["1 1 0.5  \n1 2 -0.25  \n", "1,1,0.5\n1,2,-0.25\n", "1;1;0,5\n1;2;-0,25", "1 1 0,5\n1 2 -,25"]
)
def test_a_table_may_declare_the_columns_of_a_file_without_a_header(tmp_path, text):
    table = read(save_text(tmp_path / "t", text), replace(PARTS, extras="numbers", unheaded=("name", "life")))
    assert (table["name"], table["life"].tolist(), list(table.rows)) == (["1", "1"], [1, 2], [1, 2])
    assert table.extras["Column 3"].tolist() == [0.5, -0.25]
    assert [warning.id for warning in table.findings.warnings] == ["reading.no_header"]


def test_any_table_without_a_header_can_be_mapped_by_number(tmp_path):
    path = save_text(tmp_path / "t", "5 A\n7 B\n")
    assert "no header row" in refusal(path)
    table = read(path, column_names="Name=Column 2; Count=Column 1")
    assert (table["name"], table["count"].tolist()) == (["A", "B"], [5, 7])
