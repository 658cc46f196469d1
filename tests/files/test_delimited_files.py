import csv

import pytest

from support.tables import BEST_COST, COMPONENTS, csv_text, quote, read, refusal, save_csv, save_text


@pytest.mark.parametrize(
    "dialect",
    [
        *({"encoding": name} for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *({"delimiter": mark} for mark in ";\t|"),
        *({"line_end": end} for end in "\n\r"),
        {"quoting": csv.QUOTE_ALL},
        {"encoding": "utf-16", "delimiter": "\t"},
    ],
    ids=str,
)
def test_dialects_give_the_clean_quote(tool, dialect):
    assert quote(tool, save_csv("parts.csv", COMPONENTS, **dialect)).json["best"]["trmc"] == BEST_COST


@pytest.mark.parametrize(
    "change",
    [
        lambda text: "sep=,\r\n" + text,
        lambda text: text.replace(",", ", "),
        lambda text: text.replace("\r\n", ",\r\n"),
        lambda text: text.replace("0\r\n", "0,\r\n"),
        lambda text: text.rstrip(),
        lambda text: text + ",,,,,,\r\n\x1a",
        lambda text: text.replace("Shoe", 'Shoe 12"'),
        lambda text: text.replace("Shoe", "Shoe\0"),
    ],
)
def test_habits_of_exporters(tool, change):
    assert quote(tool, save_text("parts.csv", change(csv_text(COMPONENTS)))).json["best"]["trmc"] == BEST_COST


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Förderband", "Courroie trapézoïdale"]),
        ("cp1251", ["Подшипник роликовый", "Ремень приводной", "Насос охлаждения", "Фильтр масляный"]),
        ("cp932", ["ころがり軸受", "駆動ベルト", "冷却ポンプ", "オイルフィルター"]),
    ],
)
def test_a_code_page_is_guessed_and_announced(tmp_path, encoding, names):
    table = read(save_csv(tmp_path / "t", [["Name"], *zip(names)], encoding=encoding))
    assert table["name"] == names
    assert f"read as {encoding}" in table.findings.warnings[0]


def test_a_named_code_page_settles_it_but_yields_to_a_byte_order_mark(tmp_path):
    for encoding in ("cp1250", "utf-8-sig", "utf-16"):
        table = read(save_csv(tmp_path / "t", [["Name"], ["Łożysko"]], encoding=encoding), encoding="cp1250")
        assert (table["name"], table.findings.warnings) == (["Łożysko"], [])
    path = save_csv(tmp_path / "t", [["Name"], ["é"]], encoding="cp1252")
    assert "is not a text encoding" in refusal(path, encoding="western")
    assert "is not utf-8 text" in refusal(path, encoding="utf-8")


def test_a_line_added_in_another_encoding_spoils_no_name(tmp_path):
    (tmp_path / "t").write_bytes("Name\nCafé\nCafé\n".encode() + "Café\n".encode("cp1252"))
    assert read(tmp_path / "t")["name"] == ["Café"] * 3


def test_a_code_page_that_shows_only_late_in_a_long_file(tmp_path):
    path = save_text(tmp_path / "t", "Name\n" + ("x" * 999 + "\n") * 1100 + "Café", "cp1252")
    assert read(path)["name"][-1] == "Café"


def test_in_a_single_column_a_comma_is_a_decimal_mark(tool):
    commas = tool("fit", save_text("a.csv", "Age\n1,5\n2,25\n4\n"), "--json").json
    assert commas["scale"] == tool("fit", save_text("b.csv", "Age\n1.5\n2.25\n4\n"), "--json").json["scale"]


@pytest.mark.parametrize("text", ["Name,Count\nA,5\nB,1,200\n", "Name,Count,Life,Note\nA,5,6,\nB,1,200,7,\n"])
def test_a_bare_comma_in_a_number_shifts_no_column(tmp_path, text):
    message = refusal(save_text(tmp_path / "t", text))
    assert "line 3: the line has" in message and "Put quotes" in message


@pytest.mark.parametrize(
    "text",
    [
        'Name,Note\nA,"big\nB,small\nC,small\n',
        'Name,Note,Count\nA,",1\nB,",2\nC,x,3\n',
        'Name,Note\nA,"\nB,x\nC,"\nD,x\n',
        'Name,Note\nA,"cut sho',
    ],
)
def test_a_stray_quotation_mark_swallows_no_rows(tmp_path, text):
    assert "line 2: a quotation mark is not closed" in refusal(save_text(tmp_path / "t", text))


def test_lines_are_counted_through_cells_of_several(tmp_path):
    text = 'Name;Note;Count\nA;"one,\n""two"", three\n";1\nB;;x\n'
    assert 'line 5 (B, Count): "x" is not a number' in refusal(save_text(tmp_path / "t", text))


def test_a_file_cut_off_within_a_line_gets_a_warning(tmp_path):
    table = read(save_text(tmp_path / "t", "Name,Price,Life\nA,1250,7\nB,12"))
    assert "line 3: the last line has only 2 of the 3 values" in table.findings.warnings[0]
