"""The manual as data: its pages, the commands that they print, and the tutorial's steps."""

import re
from pathlib import Path

from maintenance_tool._analyses import load
from maintenance_tool._workbook.buttons import buttons_of
from maintenance_tool._workbook.names import setting_name

ROOT = Path(__file__).parents[2]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
    for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")))
}
TUTORIAL = "docs/tutorial.md"
_FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.M | re.S)
_INDENTED = re.compile(r"\n\n((?: {4}.*\n)+)")
_INLINE = re.compile(r"`((?:(?:maintenance-tool|python3?|py|bash|pip) |\.ci/)[^`]+)`")


def commands(page):
    """Every line of every code block that is not marked as another language, and whole commands within sentences."""
    blocks = [code for language, code in _FENCED.findall(PAGES[page]) if language in ("", "sh", "bash", "console")]
    prose = _FENCED.sub("", PAGES[page])
    lines = "".join([*blocks, *_INDENTED.findall(prose)]).replace("\\\n", " ").splitlines()
    drawn = re.compile("[\u2500-\u25ff]")  # a diagram
    return [" ".join(line.split()) for line in (*lines, *_INLINE.findall(prose)) if line and not drawn.search(line)]


def tutorial_steps():
    """The text of each numbered step, by its number."""
    return {int(number): text for number, text in re.findall(r"^## (\d)\. (.*?)(?=^## )", PAGES[TUTORIAL], re.M | re.S)}


def typed(text):
    """What Excel makes of these keys."""
    if re.fullmatch(r"[\d.]+%?", text):
        return float(text.rstrip("%")) / (100 if text.endswith("%") else 1)
    return text or None


def follow(step, excel):
    """Type the step's tables and press its buttons, in the order of the page. Yields each button once pressed."""
    quote = load("quote")
    actions = {button.caption: button.action for button in buttons_of(quote)}
    for table, caption in re.findall(r"((?:^\|.*\n)+)|[Pp]ress\s\*\*(.+?)\*\*", step, re.M):
        if caption:
            status = excel.press(actions[caption])
            assert not status.startswith("Not done"), status
            yield caption
            continue
        header, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines())
        if header == ["Cell", "Type"]:
            names = {setting.label: setting_name(quote, setting) for setting in quote.settings}
            for label, text in rows:
                excel[names[label]] = typed(text)
            continue
        area = excel.area("quote.components.table")
        on_sheet = [heading.partition(" (")[0] for heading in excel.read(area)[0]]
        for heading, *cells in zip(header, *rows, strict=True):
            excel.type(area.cell(1, on_sheet.index(heading)), [[typed(text)] for text in cells])
