"""Clean rows for any declared table, and the habits of people who keep such rows.

A habit changes a `Sheet`. It returns the ids of the warnings that must then be given, if any.
"""

from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np
import openpyxl

from maintenance_tool import _analyses
from maintenance_tool._inputs.fields import NUMERIC
from support.tables import save_csv, save_sheets

TABLES = {f"{analysis.name}.{spec.name}": spec for analysis in _analyses.load_all() for spec in analysis.tables}
NAMES = ["Divert", "Total Flow Meter", "Drive belt", "Sum pump 2", "All-steel roller", "Mean Well PSU", "Pump #4"]
UNITS = {"hours": ["h", "hrs", "Std."], "weeks": ["wk", "week", "wks"], "months": ["mo", "mnd"], "days": ["d", "day"]}
NOTES = [["Prices valid until 1 March"], ["* as of 2024"], ["Checked by:", "J"], ["Source: plant records"]]


@dataclass
class Sheet:
    spec: object
    columns: list
    header: list
    body: list  # the rows of data, as they will be saved
    values: list  # the same rows, as they are meant
    above: list = field(default_factory=list)
    before: dict = field(default_factory=dict)  # other rows, by the row of data that follows them
    kind: str = "csv"
    hidden: list = field(default_factory=list)
    sheets: dict = field(default_factory=dict)

    def insert(self, at, row):
        self.before.setdefault(at, []).append(row)

    def of_kind(self, *kinds):
        return [at for at, column in enumerate(self.columns) if column.kind in kinds]

    def rows(self):
        rows = [*self.above, self.header]
        for at in range(len(self.body) + 1):
            rows += [*self.before.get(at, []), *self.body[at : at + 1]]
        return rows


def clean_value(column, row, rng):
    if column.kind == "text":
        return f"{rng.choice(NAMES)} {'ABCDEFGHIJKL'[row]}"
    if column.kind in ("choice", "flag"):
        return rng.choice(list(column.choices) or ["yes", "no"])
    if column.kind == "date":
        return (date(2020, 1, 1) + timedelta(rng.randrange(999))).isoformat()
    low = max(bound for bound in (column.lowest, column.above, 0) if bound is not None)
    high = min(bound for bound in (column.highest, column.below, low + 900_000) if bound is not None)
    value = low + (high - low) * rng.uniform(0.1, 0.9)
    return round(value) if column.kind in ("integer", "money") else round(value, 2)


def clean_sheet(spec, rng):
    """Every required column and some of the others, with one of figures at least, in any order."""
    figures = next(each for each in spec.columns if each.kind in (*NUMERIC, "date"))
    always = (figures.name, spec.label_column, *(each.name for each in spec.columns[:2]))
    columns = [each for each in spec.columns if each.required or each.name in always or rng.random() < 0.3]
    if rng.random() < 0.3:
        rng.shuffle(columns)
    body = [
        [clean_value(column, row, rng) for column in columns] for row in range(rng.randint(4, min(9, spec.max_rows)))
    ]
    header = [column.heading for column in columns]
    return Sheet(spec, columns, header, body, [list(row) for row in body], kind=rng.choice(["csv", "xlsx", "xls"]))


def titles(sheet, rng):
    sheet.above = [["Plant north; hall 2"], ["Exported", "2024-01-31"], []]


def units_row(sheet, rng):
    def unit_of(column):
        plain = {"money": "EUR", "integer": "pcs" if not column.unit and "year" not in column.label.lower() else "-"}
        return rng.choice(UNITS[column.unit]) if column.unit in UNITS else plain.get(column.kind, "-")

    units = [None if unit == "-" else f"[{unit}]" for unit in map(unit_of, sheet.columns)]
    sheet.before.setdefault(0, []).insert(0, units)


def pasted_header(sheet, rng):
    sheet.insert(rng.randrange(len(sheet.body)), [rng.choice([str, str.upper])(each.label) for each in sheet.columns])


def units_in_cells(sheet, rng):
    for row in sheet.body:
        for at, column in enumerate(sheet.columns):
            if column.unit in UNITS and column.kind in NUMERIC:
                row[at] = f"{row[at]}{rng.choice(['', ' '])}{rng.choice(UNITS[column.unit])}"


def amounts_as_invoiced(sheet, rng):
    form = rng.choice(["{} excl. VAT", "€ {} ex VAT", "{} EUR (net)", "€ {grouped},-", "{grouped},-- excl. btw"])
    for row in sheet.body:
        for at in sheet.of_kind("money"):
            row[at] = form.format(row[at], grouped=f"{row[at]:,}".replace(",", "."))


def keys_with_decimals(sheet, rng):
    for at in sheet.of_kind("text")[1:2]:
        for number, (row, values) in enumerate(zip(sheet.body, sheet.values, strict=True), 1):
            row[at], values[at] = f"{number}.0", str(number)


def sums(sheet, start, end, label, rng):
    """A total as Excel's AutoSum gives it, filled in with the choices of the row above or not."""
    row = [None] * len(sheet.columns)
    for at in sheet.of_kind("number", "integer", "money", "share"):
        row[at] = round(sum(values[at] for values in sheet.values[start:end]), 2)
    for at in sheet.of_kind("choice") if rng.random() < 0.5 else ():
        row[at] = sheet.body[end - 1][at]
    row[(sheet.of_kind("text") or [0])[0]] = label
    return row


def subtotals(sheet, rng):
    label, middle = rng.choice(["Subtotal", "Total", "Sub-total drives", "Summe"]), rng.randint(2, len(sheet.body) - 2)
    sheet.insert(middle, sums(sheet, 0, middle, label, rng))
    sheet.insert(len(sheet.body), sums(sheet, middle, len(sheet.body), label, rng))


def total(sheet, rng):
    label = rng.choice(["Total", "TOTAL:", "Grand total", "Total per year", "Totaal excl. btw", "Total (EUR)"])
    sheet.insert(len(sheet.body), sums(sheet, 0, len(sheet.body), label, rng))


def takes_a_lone_name(sheet):
    """Whether words in the first cell make a whole row. See `test_a_lone_name_among_figures_is_pointed_out`."""
    needed = [each for each in sheet.columns if each.required]
    return needed == sheet.columns[:1] and needed[0].kind == "text" and not sheet.spec.shared


def headings(sheet, rng):
    if takes_a_lone_name(sheet):
        return []
    for at, text in ((0, "Infeed"), (rng.randint(1, len(sheet.body) - 1), rng.choice(["2. Drives", "Hall B:"]))):
        sheet.insert(at, [text])
    return ["reading.notes_left_out"]


def note_below(sheet, rng):
    for row in [[]] * rng.randint(0, 2) + rng.sample(NOTES[takes_a_lone_name(sheet) :], 2):
        sheet.insert(len(sheet.body), row)
    return ["reading.notes_left_out"]


def unused_column(sheet, rng):
    if sheet.spec.extras == "any":
        return []
    sheet.header = [*sheet.header, "Supplier"]
    sheet.body = [[*row, "Works store"] for row in sheet.body]
    return ["reading.unused_columns"]


def hidden_row(sheet, rng):
    sheet.kind = "xlsx"
    sheet.hidden = [rng.choice(sheet.body)]
    return ["reading.hidden_rows"]


def old_sheet(sheet, rng):
    sheet.kind = sheet.kind.replace("csv", "xlsx")
    sheet.sheets[sheet.spec.name[:30]] = [[each.heading for each in sheet.columns], *sheet.values[1:]]
    return ["reading.unread_sheets"]


HABITS = [
    titles, keys_with_decimals, units_in_cells, amounts_as_invoiced, pasted_header, units_row, subtotals, total,
    headings, note_below, unused_column, hidden_row, old_sheet,
]  # fmt: skip


def save(sheet, folder, rng):
    path, rows = folder / f"table.{sheet.kind}", sheet.rows()
    if sheet.kind == "csv":
        padding = [None] * len(sheet.header) * rng.randint(0, 1)
        return save_csv(path, [[*row, *padding[len(row) :]] for row in rows], rng.choice(",;\t"))
    save_sheets(path, {**sheet.sheets, "Current": rows}, hidden=list(sheet.sheets))
    if sheet.hidden:
        book = openpyxl.load_workbook(path)
        book["Current"].row_dimensions[rows.index(sheet.hidden[0]) + 1].hidden = True
        book.save(path)
    return path


def assert_clean(table, sheet):
    for column, values in zip(sheet.columns, zip(*sheet.values, strict=True), strict=True):
        found = table[column.name]
        if column.kind == "date":
            np.testing.assert_array_equal(found, np.array(values, "datetime64[s]"))
        else:
            assert list(found) == [value == "yes" if column.kind == "flag" else value for value in values], column.name
