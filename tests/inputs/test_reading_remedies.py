"""Each kind of remedy is followed as its message words it, and leads to the clean result."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time

import pytest

from maintenance_tool._errors import InputError
from support.habits import TABLES
from support.tables import (
    BEST_COST,
    COMPONENTS,
    changed,
    column_file,
    csv_text,
    quote,
    read,
    refusal,
    save_csv,
    save_openpyxl,
    save_sheets,
    save_text,
)

HEADER, *BODY = COMPONENTS


@dataclass
class User:
    """Someone with a file, who does what a message says."""

    rows: list
    message: str = ""
    options: tuple = ()

    def found(self, pattern):
        found = re.search(pattern, self.message)
        assert found, self.message
        return found.groups()

    def row(self):
        return int(self.found(r"line (\d+)")[0]) - 1

    def column(self, heading):
        return next(at for at, text in enumerate(self.rows[0]) if text.startswith(heading))


def map_the_columns(user):
    (setting,) = user.found(r'--set "(column_names=[^"]*)"')
    for theirs, ours in re.findall(r'"([^"]*)" may be ([\w ]+)\.', user.message):
        setting = setting.replace(f"{ours}=Yours", f"{ours}={theirs}")
    user.options = ("--set", setting)


def convert_the_column(user):
    theirs, times, ours = user.found(r'"([^"]*)" is not in .*multiply by ([\d.]+)\) and head it "([^"]*)"')
    at = user.column(theirs.split(" (")[0])
    if "Clear" in user.message:
        user.rows.pop(int(*user.found(r"Clear .* in row (\d+)")) - 1)
    for row in user.rows:
        row[at] = ours if row is user.rows[0] else round(row[at] * float(times), 4)


def enter_the_value(user):
    label, value = user.found(r"line \d+ \(\w+, ([\w ]+)\).*(?:not of \w+:|, enter) ([\d.]*\d%?)")
    user.rows[user.row()][user.column(label)] = value


def rename_the_column(user):
    theirs, ours = user.found('If "([^"]*)" is "([^"]*)", rename it')
    user.rows[0][user.column(theirs)] = ours


def delete_the_row(user):
    user.found("total.*delete it")
    user.rows.pop(user.row())


def retype_as_thousands(user):
    user.rows[user.row()][6] = user.found(r"If it is (\d+), type it so")[0]


def write_percentages(user):
    theirs, ours = user.found(r'"([^"]*)" leaves open.*as 8%, and head it "([^"]*)"')
    at = user.column(theirs)
    for row in user.rows:
        row[at] = ours if row is user.rows[0] else f"{row[at]:.0%}"


def take_off_the_tax(user):
    user.found(r"includes VAT\. Enter the amount without it")
    user.rows[user.row()][2] = 83


def match_the_first_header(user):
    first = user.rows[int(*user.found(r"match the header in row (\d+), and delete this row")) - 1]
    second = user.rows.pop(at := user.row())
    user.rows[at:] = [[row[second.index(text)] for text in first] for row in user.rows[at:]]


def fill_in_the_row(user):
    user.found("A row that should count needs its figures")
    user.rows[user.row()] = BODY[1]


def rename_the_row(user):
    user.found("fill it in and give it another name")
    user.rows[user.row()] = BODY[-1]


def with_column(heading, cells):
    return [[*row, cell] for row, cell in zip(COMPONENTS, [heading, *cells], strict=True)]


IN_WEEKS = [[*row[:3], row[3] * 365.25 / 84, *row[4:]] for row in BODY]
SWAPPED = [[row[0], row[2], row[1], *row[3:]] for row in (HEADER, *BODY[2:])]
CASES = {
    "a column by another name": (changed(C1="Price/unit"), map_the_columns),
    "two of them": (changed(B1="Positions fitted", C1="List price"), map_the_columns),
    "a header in weeks": ([changed(D1="CRT (weeks)")[0], *IN_WEEKS], convert_the_column),
    "a row of units with weeks": ([changed(D1="CRT")[0], ["", "pcs", "", "weeks"], *IN_WEEKS], convert_the_column),
    "a cell in years": (changed(D5="0.25 yr"), enter_the_value),
    "a percentage without its sign": (with_column("Detection", [1, 100, 1, 1]), enter_the_value),
    "percentages or shares": (with_column("Detection (%)", [1] * 4), write_percentages),
    "a total that is out of date": ([*COMPONENTS, ["Total", 1200, 300, 5, "given", 2, 40000]], delete_the_row),
    "thousands among decimal points": (changed(G3="40.000"), retype_as_thousands),
    "a price with VAT": (changed(C2="100.43 incl. VAT"), take_off_the_tax),
    "a second header in another order": ([*COMPONENTS[:3], *SWAPPED], match_the_first_header),
    "a name without figures": ([*COMPONENTS[:2], ["Crossing"], *BODY[2:]], fill_in_the_row),
    "a part taken for a total": ([*COMPONENTS[:4], ["Total", 46]], rename_the_row),
}  # fmt: skip


@pytest.mark.parametrize("case", CASES)
def test_a_remedy_leads_to_the_clean_quote(tool, case):
    rows, follow = CASES[case]
    user = User([list(row) for row in rows])
    user.message = "\n".join(
        line for line in quote(tool, save_csv("parts.csv", rows)).err.splitlines() if "parts" in line
    )
    follow(user)
    ran = quote(tool, save_csv("parts.csv", user.rows), *user.options)
    assert ran.json["best"]["trmc"] == BEST_COST and "parts.csv" not in ran.err


def test_renaming_an_unused_column_brings_it_in(tool):
    user = User(with_column("Cost of downtime", [5000] * 4))
    user.message = quote(tool, save_csv("parts.csv", user.rows)).err
    rename_the_column(user)
    clean = quote(tool, save_csv("clean.csv", with_column("Downtime cost", [5000] * 4))).json["best"]
    assert quote(tool, save_csv("parts.csv", user.rows)).json["best"] == clean and clean["trmc"] != BEST_COST


def test_a_mapping_that_is_advised_keeps_those_already_set(tool):
    path = save_csv("parts.csv", changed(B1="Aantal", C1="List price"))
    user = User([], quote(tool, path, "--set", "column_names=Positions=Aantal; Price=Prijs").err)
    map_the_columns(user)
    assert user.options[1] == "column_names=Positions=Aantal; Unit price=List price"
    assert quote(tool, path, *user.options).json["best"]["trmc"] == BEST_COST


@pytest.mark.parametrize("name", TABLES)
def test_the_hint_names_the_column_that_is_missing(tmp_path, name):
    spec = TABLES[name]
    for column in (each for each in spec.columns if each.required and not each.may_be_blank):
        header = ["Eigen" if each is column else each.heading for each in spec.columns]
        message = refusal(save_csv(tmp_path / "t", [header]), spec)
        assert f'"column_names={column.label}=Yours"' in message


@pytest.mark.parametrize(
    ("rows", "encoding", "setting", "column", "value"),
    [
        ([["Name", "Life"], ["A", "1.170"]], "utf-8", "(decimal_mark)=(comma)", "life", 1170),
        ([["Name", "Fitted"], ["A", "03/04/2009"]], "utf-8", "(date_order)=(mdy)", "fitted", "2009-03-04T00:00:00"),
        ([["Name"], ["Łożysko"]], "cp1250", "(encoding)=(cp1250)", "name", "Łożysko"),
    ],
)
def test_a_setting_that_is_advised_settles_it(tmp_path, rows, encoding, setting, column, value):
    path = save_csv(tmp_path / "t", rows, encoding=encoding)
    try:
        (message,) = read(path).findings.warnings
    except InputError as error:
        message = str(error)
    table = read(path, **dict([re.search(setting, message).groups()]))
    assert value in (table[column][0], str(table[column][0])) and not table.findings.warnings


def test_the_sense_that_is_advised_gives_the_clean_fit(tool):
    lives = [[900, 0], [1500, 0], [2100, 1], [2600, 0], [3000, 1]]
    clean = tool("fit", save_csv("a.csv", [["Age", "Censored"], *lives]), "--json").json
    path = save_csv("b.csv", [["Age", "SuspFlag"], *lives])
    user = User([], tool("fit", path, "--set", "column_names=Status=SuspFlag").err)
    map_the_columns(user)
    assert tool("fit", path, *user.options, "--json").json["scale"] == clean["scale"]


@pytest.mark.parametrize(
    ("text", "remedy", "mended"),
    [
        (csv_text(COMPONENTS).replace("1170", "1,170"), "Put quotes round", ("1,170", '"1,170"')),
        (csv_text(COMPONENTS).replace("Shoe", '"Shoe'), "Check the quotation marks", ('"Shoe', "Shoe")),
        (csv_text(COMPONENTS, " ").replace("Shoe", "Shoe 2"), "put quotes round", ("Shoe 2", '"Shoe 2"')),
        (
            csv_text(with_column("Profile", ["A", "B", "x", "D"]), " ").replace(" x", " "),
            "Write n/a",
            ("0 \r", "0 n/a\r"),
        ),
    ],
)
def test_a_mended_line_gives_the_clean_quote(tool, text, remedy, mended):
    assert remedy in quote(tool, save_text("parts.txt", text)).err
    assert quote(tool, save_text("parts.txt", text.replace(*mended))).json["best"]["trmc"] == BEST_COST


def test_naming_a_sheet_or_joining_the_sheets_settles_which_is_read(tmp_path):
    spec, path = TABLES["quote.components"], tmp_path / "t.xlsx"
    with pytest.raises(InputError, match="or put all the rows on one sheet") as caught:
        read(save_sheets(path, {"A": COMPONENTS[:3], "B": [HEADER, *BODY[2:]]}), spec)
    (title,) = re.search('Name the right one "(.*)"', str(caught.value)).groups()
    named = read(save_sheets(path, {"A": COMPONENTS[:3], title: COMPONENTS}), spec)
    joined = read(save_sheets(path, {"A": [*COMPONENTS[:3], HEADER, *BODY[2:]]}), spec)
    assert named["component"] == joined["component"] == [row[0] for row in BODY]
    assert not joined.findings.warnings


def test_deleting_the_hidden_rows_that_are_named_gives_the_clean_table(tmp_path):
    spec, rows = TABLES["quote.components"], [*COMPONENTS[:2], ["Old", *BODY[0][1:]], *BODY[1:]]
    path = save_openpyxl(tmp_path / "t", rows, lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True))
    (warning,) = read(path, spec).findings.warnings
    del rows[int(warning.arguments["rows"]) - 1]
    assert read(save_openpyxl(path, rows), spec)["component"] == [row[0] for row in BODY]


@pytest.mark.parametrize(
    ("heading", "cell", "remedy", "typed"),
    [
        ("Life", date(2024, 5, 1), "Format it as a number and type it again", 1.5),
        ("Life", time(1, 30), "Format it as a number and type it again", 1.5),
        ("Life", "#REF!", "Mend its formula or type the value", 1.5),
        ("Life", "=3/2", "or type the value", 1.5),
        ("Life", "about 1.5", "Enter a number", 1.5),
        ("Life", "1.170", "Retype it", 1170),
        ("Count", -4, "Enter a whole number, at least 0", 4),
        ("Price", "-", "Enter a number", 0),
        ("Kind", "Weibul", "Enter one of Weibull", "Weibull"),
        ("Spare", "maybe", "Enter one of yes, no", True),
        ("Fitted", "soon", "Enter one such as 2009-03-31", datetime(2009, 3, 31)),
    ],
)
def test_retyping_the_cell_that_is_named_mends_the_table(tmp_path, heading, cell, remedy, typed):
    def retype(sheet):
        sheet[address].number_format, sheet[address] = "General", typed

    path = column_file(tmp_path, heading, [typed, cell], save_openpyxl)
    (address,) = User([], refusal(path)).found(rf"Sheet!(\w+) .*{remedy}")
    column_file(tmp_path, heading, [typed, cell], save_openpyxl, edit=retype)
    table = read(path)
    assert table[heading.lower()][1] == typed and not table.findings.warnings


def test_unmerging_the_number_that_is_named_mends_the_table(tmp_path):
    def merge(sheet):
        sheet.merge_cells("B2:B3")

    def unmerge(sheet):
        merge(sheet)
        sheet.unmerge_cells("B2:B3")
        sheet[address] = 5

    path = column_file(tmp_path, "Price", [5, None], save_openpyxl, edit=merge)
    (address,) = User([], refusal(path)).found(r"Sheet!(\w+) .*Unmerge it and fill in every row")
    assert read(column_file(tmp_path, "Price", [5, None], save_openpyxl, edit=unmerge))["price"].tolist() == [5, 5]


@pytest.mark.parametrize(
    ("table", "clean", "stray"),
    [
        ("machines", [["Machine", "Count"], ["North", 1], ["South", 2]], ["Hall B", None]),
        ("cost_lines", [["Cost line", "Amount"], ["Energy", 9000], ["Water", 1200]], ["Utilities", 10_200]),
    ],
)
def test_deleting_the_row_that_was_read_in_doubt_gives_the_clean_table(tmp_path, table, clean, stray):
    spec, user = TABLES[f"quote.{table}"], User([clean[0], stray, *clean[1:]])
    (user.message,) = read(save_csv(tmp_path / "t", user.rows), spec).findings.warnings
    user.found("delete it")
    user.rows.pop(user.row())
    assert user.rows == clean and not read(save_csv(tmp_path / "t", user.rows), spec).findings.warnings


def test_the_codes_that_are_advised_give_the_clean_fit(tool):
    lives = [[900, "failed"], [1500, "failed"], [2100, "running"], [2600, "failed"]]
    clean = tool("fit", save_csv("a.csv", [["Age", "Status"], *lives]), "--json").json
    path = save_csv("b.csv", [["Age", "Status"], *([age, state.replace("failed", "Z7")] for age, state in lives)])
    code, form = User([], tool("fit", path).err).found(r'"(\w+)" is not known.*--set "(codes=failed=)')
    assert tool("fit", path, "--set", form + code, "--json").json["scale"] == clean["scale"]
