"""The manual's links, its plain pages for account managers, and its reference."""

import re

import pytest

from maintenance_tool._analyses import load, load_all
from maintenance_tool._build.reference import reference_page
from maintenance_tool._workbook.buttons import all_buttons
from maintenance_tool._workbook.contents import FILES
from maintenance_tool.excel._functions import all_functions
from support.manual import PAGES, ROOT, TUTORIAL

LINK = re.compile(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)")
FOR_MANAGERS = [
    TUTORIAL,
    *(page for page, _ in LINK.findall(re.search(r"^\| Guides for account managers.*", PAGES["README.md"], re.M)[0])),
]


def links(page):
    """The file and the anchor of each link or picture."""
    folder = (ROOT / page).parent
    return [((folder / path).resolve() if path else ROOT / page, anchor) for path, anchor in LINK.findall(PAGES[page])]


def anchors(path):
    headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_and_anchors_lead_somewhere(page):
    assert [link for link in links(page) if not link[0].exists() or (link[1] and link[1] not in anchors(link[0]))] == []


def test_the_readme_names_every_page_and_every_picture_is_shown():
    assert {ROOT / page for page in PAGES} - {path for path, _ in links("README.md")} == {ROOT / "README.md"}
    assert set(ROOT.glob("docs/pictures/*.png")) <= {path for page in PAGES for path, _ in links(page)}


def test_the_source_names_only_pages_that_exist():
    files = [path for kind in ("python/**/*.py", "python/**/*.po", "windows/*.py") for path in ROOT.glob(kind)]
    assert {page for path in files for page in re.findall(r"docs/[\w/-]+\.md", path.read_text("utf-8"))} <= set(PAGES)


@pytest.mark.parametrize("page", FOR_MANAGERS)
def test_an_account_managers_page_has_no_json_formula_or_code_name(page):
    text = re.sub(r"\]\([^)]*\)|\b[a-z]{2}_[A-Z]{2}\b", "", PAGES[page])  # addresses of links, and locales
    assert re.findall(r"(?i)json|```|[{}=×÷^√∫Σ−_]|\b(?:exp|ln|log|min|max)\(|\d ?[*/] ?\d", text) == []


@pytest.mark.parametrize("page", FOR_MANAGERS)
def test_what_such_a_page_names_in_bold_is_in_the_workbook(page):
    quote = load("quote")
    fields = [*quote.settings, *FILES, *(column for spec in quote.tables for column in spec.columns)]
    known = {each.label for each in fields} | {spec.title for spec in quote.tables}
    known |= {button.caption for button in all_buttons([quote])} | {"Scenario name", "New study", "New empty study"}
    bold = re.findall(r"\*\*(.+?)\*\*", " ".join(PAGES[page].split()))
    assert [name for name in bold if name not in known and not re.search(r"^\d|\.$", name)] == []


def test_the_reference_names_every_input_in_its_place_and_gives_every_meaning():
    analyses, functions = load_all(), all_functions()
    page = reference_page(analyses, functions)
    sections = {part.partition("\n")[0]: part for part in re.split(r"^## ", page, flags=re.M)}
    for analysis in analyses:
        own = sections[analysis.name]
        assert all(f"`{each.name}`" in own.partition("### ")[0] for each in analysis.settings)
        for spec in analysis.tables:
            table = (
                (sections["For every command"] if spec.shared else own).split(f"(`{spec.flag}`)")[1].split("### ")[0]
            )
            assert all(f"**{column.label}**" in table for column in spec.columns)
    assert all(each.usage in page for each in functions)
    inputs = [each for one in analyses for each in (*one.all_settings, *(c for s in one.tables for c in s.columns))]
    inputs += [argument for each in functions for argument in each.arguments]
    assert [each.name for each in inputs if each.help.partition(" Blank is ")[0] not in page] == []
