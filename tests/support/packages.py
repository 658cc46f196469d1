"""Checks that guard against Excel's offer to repair a file. Each finding starts with the name of its check."""

import math
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree
from zipfile import ZIP_DEFLATED, ZipFile

import pyopenvba
from oletools.olevba import VBA_Parser
from openpyxl.formula.tokenizer import Tokenizer, TokenizerError
from openpyxl.worksheet.cell_range import CellRange
from openxml_audit import OpenXmlValidator

# Every openpyxl file has these two, and Excel opens such files as they are.
_HARMLESS = re.compile(r"/xl/styles.xml: Unexpected element '(?:b|i|u|color|sz|family|scheme)'|inline-string cell")


def vba_modules(path):
    return {Path(name).stem: code for *_, name, code in VBA_Parser(str(path)).extract_macros()}


def parts_of(path):
    with ZipFile(path) as package:
        return {name: package.read(name) for name in package.namelist()}


def patched(path, target, part, old, new):
    """A copy of a package with one piece of one part replaced."""
    parts = parts_of(path)
    parts[part], count = re.subn(old, new, parts[part], count=1)
    assert count, f"{old} is not in {part}"
    with ZipFile(target, "w", ZIP_DEFLATED) as package:
        for name, content in parts.items():
            package.writestr(name, content)
    return target


def findings(path):
    malformed = [f"xml: {issue}" for issue in pyopenvba.check_file(path).issues]
    audit = [f"audit: {each.part_uri}: {each.description}" for each in OpenXmlValidator().validate(path).errors]
    found = [*malformed, *(each for each in audit if not _HARMLESS.search(each))]
    return found if malformed else [*found, *own_findings(path)]


def own_findings(path):
    parts = parts_of(path)
    book = ElementTree.fromstring(parts["xl/workbook.xml"])
    sheets = [ElementTree.fromstring(xml) for name, xml in parts.items() if re.match(r"xl/worksheets/[^/]*xml$", name)]
    styles = len(ElementTree.fromstring(parts["xl/styles.xml"]).find("{*}cellXfs"))
    for name in (sheet.get("name") for sheet in book.iterfind(".//{*}sheet")):
        if len(name) > 31 or re.search(r"[\[\]:*?/\\]|\.py$", name):
            yield f"sheet name: {name}"
    for name in book.iterfind(".//{*}definedName"):
        if re.fullmatch(r"[A-Z]{1,3}[0-9]+|R[0-9]*C[0-9]*|[RC]", name.get("name"), re.IGNORECASE):
            yield f"defined name: {name.get('name')} looks like a cell"
        yield from _formula_findings(name.text)
    for sheet in sheets:
        merged = [cell for merge in sheet.iterfind(".//{*}mergeCell") for cell in CellRange(merge.get("ref")).cells]
        if len(set(merged)) < len(merged):
            yield "merges: two overlap"
        for cell in sheet.iterfind(".//{*}c"):
            if int(cell.get("s", 0)) >= styles:
                yield f"style: {cell.get('r')} has none of that number"
            if cell.get("t", "n") == "n" and not math.isfinite(float(cell.findtext("{*}v") or 0)):
                yield f"number: {cell.get('r')} is not finite"
        for tag in ("f", "formula", "formula1", "formula2"):
            for formula in sheet.iterfind(".//{*}" + tag):
                yield from _formula_findings(formula.text)
    if "xl/vbaProject.bin" in parts:
        modules = vba_modules(path)
        for owner in (book.find("{*}workbookPr"), *(sheet.find("{*}sheetPr") for sheet in sheets)):
            if owner.get("codeName") not in modules:
                yield f"code name: {owner.get('codeName')} has no module"
        macros = re.findall(r"^Public Sub (\w+)\(\)", "\n".join(modules.values()), re.MULTILINE)
        drawings = b"".join(xml for name, xml in parts.items() if name.endswith(".vml")).decode()
        for macro in set(re.findall(r"<x:FmlaMacro>(?:\[0\]!)?([^<]*)", drawings)) - set(macros):
            yield f"button: {macro} is no macro"


def _formula_findings(text):
    try:
        tokens = [token for token in Tokenizer(f"={text}").items if token.type != "WHITE-SPACE"]
    except (TokenizerError, IndexError):
        tokens = []
    depth = sum({"OPEN": 1, "CLOSE": -1}.get(token.subtype, 0) for token in tokens)
    pairs = zip(tokens, [*tokens[1:], None], strict=False)
    dangling = any(
        a.type == "OPERATOR-INFIX" and (b is None or b.type in ("OPERATOR-INFIX", "SEP") or b.subtype == "CLOSE")
        for a, b in pairs
    )
    long_text = any(token.subtype == "TEXT" and len(token.value.replace('""', '"')) > 257 for token in tokens)
    if not tokens or depth or dangling or long_text or len(text) > 8192:
        yield f"formula: {text[:80]}"


def lint_findings(modules, only=None):
    """What the two VBA linters say, vbalidator for Windows and for the Mac, or only the one of that name."""
    scripts = Path(sys.executable).parent
    with tempfile.TemporaryDirectory() as folder:
        for name, code in modules.items():
            Path(folder, f"{name}.bas").write_text(code, newline="")
        vbalidator = [scripts / "vbalidator", "--host", "excel", "--output", "report.json", "."]
        commands = {
            "pyvbaanalysis": [scripts / "pyvbaanalysis", "--whole-project", "--fail-level", "warning", "."],
            "vbalidator": vbalidator,
            "vbalidator for the Mac": [*vbalidator, "--define", "MAC=True"],
        }
        runs = {
            name: subprocess.run(commands[name], cwd=folder, capture_output=True, text=True)
            for name in ([only] if only else commands)
        }
    return {name: run.stdout + run.stderr for name, run in runs.items() if run.returncode}
