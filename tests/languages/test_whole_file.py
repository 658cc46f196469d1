"""A made-up language, and a user who writes no Latin letter: any that is in the customer's file bypassed the catalogue.

It has the numbers and dates of Russian, so that a decimal point or an English date shows too.
"""

import re
import shutil
from pathlib import Path
from string import Formatter
from xml.etree import ElementTree
from zipfile import ZipFile

import pytest
from babel.messages import Catalog
from babel.messages.pofile import write_po
from openpyxl import load_workbook

from maintenance_tool import _languages
from maintenance_tool._analyses.quote import what_if
from maintenance_tool._analyses.quote.prices import PRICES
from maintenance_tool._languages.upkeep import extract
from support.foreign_studies import STUDIES, write_study
from support.office import formula_differences, needs_libreoffice, recalculated

RELEASED_TEMPLATE = Path(__file__).parent / "released-template.xlsx"
ENGLISH = re.compile(r"[A-Za-z]|(?<![\d.])\d+\.\d+(?![\d.])|\d,\d{3},|\d{4}-\d\d")


def disguised(template):
    def hide(text):
        return re.sub("[A-Za-z]", lambda found: chr(0x430 + ord(found[0].lower()) - ord("a")), text)

    return "".join(
        hide(words) + ("" if name is None else f"{{{name}:{hide(spec) if '|' in spec else spec}}}")
        for words, name, spec, _ in Formatter().parse(template)
    )


@pytest.fixture(scope="module", autouse=True)
def _made_up_language(tmp_path_factory):
    folder, catalog = tmp_path_factory.mktemp("languages"), Catalog()
    for id, template in extract().items():
        catalog.add(template, disguised(template), context=id)
    with (folder / "ru.po").open("wb") as file:
        write_po(file, catalog)
    for path in _languages.FOLDER.glob("*.po"):
        shutil.copy(path, folder)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_languages, "FOLDER", folder)
        yield
    _languages.catalogue.cache_clear()


def texts(path):
    """All that a reader can come to see: hidden sheets and every branch of a formula too."""
    book = load_workbook(path)
    yield from (book.properties.title, *book.sheetnames)
    for sheet in book:
        yield from (re.sub("&[PN]", "", part.text or "") for part in (sheet.oddFooter.left, sheet.oddFooter.right))
        yield from (rule.error for rule in sheet.data_validations.dataValidation)
        for cell in sheet._cells.values():
            if cell.data_type == "f":
                yield from re.findall('"((?:[^"]|"")*)"', cell.value)
    yield from (cell.value for sheet in load_workbook(path, data_only=True) for cell in sheet._cells.values())
    with ZipFile(path) as file:
        for chart in (ElementTree.fromstring(file.read(name)) for name in file.namelist() if "charts/chart" in name):
            yield from (each.text for where in (".//{*}t", ".//{*}strCache//{*}v") for each in chart.findall(where))


def english_in(path):
    return sorted({text for text in texts(path) if isinstance(text, str) and ENGLISH.search(text)})


@pytest.mark.parametrize("name", STUDIES)
def test_no_text_of_a_quote_bypasses_the_catalogue(tool, name):
    assert tool("quote", write_study(name), "--set", "language=ru", "-o", "quote.xlsx", "--json").json
    assert english_in("quote.xlsx") == []


def test_nor_of_a_second_version_on_a_template_of_the_first_release(tool):
    options = "--set", "language=ru", "--issued", "record.csv", "--issue", "--template", RELEASED_TEMPLATE, "--json"
    assert tool("quote", write_study("plain"), *options).json["version"] == 1
    changes = {"fee": 9500.25, "vat_rate": 0.081, "contract_years": 3, "payment_days": 14, "hours_per_year": 4000}
    assert tool("quote", write_study("plain", **changes), *options, "-o", "quote.xlsx").json["changes"]
    assert english_in("quote.xlsx") == []


def test_nor_of_a_comparison(tool):
    studies = write_study("plain"), write_study("phases", machine="Новая", horizon_years=4, discount_rate=0)
    for options in ((), ("--with-fees", "--set", "horizon_years=6")):
        assert tool("versus", *studies, "--set", "language=ru", "-o", "page.xlsx", "--json", *options).json
        assert english_in("page.xlsx") == []


def test_the_search_finds_english(tool):
    tool("quote", write_study("plain"), "-o", "quote.xlsx")
    assert {"Workings", "Page  of ", "What a year costs you", "please ask"} <= set(english_in("quote.xlsx"))


def test_every_input_of_a_what_if_has_a_label_for_the_customer():
    labelled = {*what_if.LABELS, *(kind.name for kind in PRICES)}
    assert {field.name for field in (*what_if._SETTINGS, *what_if._COLUMNS)} | {"warranty_years"} <= labelled


@needs_libreoffice
def test_recalculated_sentences_stay_in_the_language(tool):
    study = write_study("plain", language="de_CH")
    tool("quote", study, "-o", "quote.xlsx")
    tool("quote", study, "-o", "dearer.xlsx", "--set", "downtime_cost=9000")
    same, changed = recalculated("quote.xlsx", {}, {"downtime_cost": 9000})
    assert formula_differences("quote.xlsx", same)[0] == []
    ((sheet, address),) = same.defined_names["headline"].destinations
    before, after, engine = (
        book[sheet][address.replace("$", "")].value
        for book in (same, changed, load_workbook("dearer.xlsx", data_only=True))
    )
    assert before != after == engine
    assert "-mal pro Jahr inspizieren" in after
