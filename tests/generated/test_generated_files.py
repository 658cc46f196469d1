import re
from io import BytesIO

import pytest

from maintenance_tool._build import example_workbook, generated_files
from maintenance_tool._files.access import shipped
from support.packages import findings, lint_findings, own_findings, parts_of, patched, vba_modules

WORKBOOK = shipped("MaintenanceTool.xlsm")
SMALL = shipped("templates/quote-components.xlsx")
SHEET, BOOK = "xl/worksheets/sheet1.xml", "xl/workbook.xml"
VALUE = re.compile(rb"(?<=v>)-?[0-9.]+(?:[eE][-+]?[0-9]+)?(?=</)")
REBUILD = 'is not a fresh build. Run "python -m maintenance_tool._build".'


@pytest.mark.usefixtures("quick_builds")
def test_the_committed_files_equal_a_fresh_build():
    """Computed values may differ in their last digits between processors; all else is compared byte for byte."""
    fresh = generated_files()
    assert {f"templates/{path.name}" for path in shipped("templates").iterdir()} <= set(fresh)
    for name, content in fresh.items():
        if name.endswith(".md"):
            assert shipped(name).read_bytes() == content, f"{name} {REBUILD}"
            continue
        ours, theirs = parts_of(shipped(name)), parts_of(BytesIO(content))
        assert list(ours) == list(theirs), f"{name} {REBUILD}"
        for part in ours:
            same = VALUE.sub(b"", ours[part]) == VALUE.sub(b"", theirs[part])
            assert same, f"{part} of {name} {REBUILD}"
            stored, computed = ([float(each) for each in VALUE.findall(side[part])] for side in (ours, theirs))
            assert stored == pytest.approx(computed, rel=1e-5, abs=1e-8), f"{part} of {name} {REBUILD}"


@pytest.mark.parametrize(
    "path", [WORKBOOK, SMALL, shipped("templates/quote-template.xlsx")], ids=lambda path: path.name
)
def test_shipped_workbooks_pass_the_package_checks(path):
    assert findings(path) == []


@pytest.mark.parametrize(
    "command", [("new", "out.xlsx"), ("quote", "--example", "-o", "out.xlsx"), ("fit", "--example", "-o", "out.xlsx")]
)
def test_written_workbooks_pass_the_package_checks(tool, command):
    assert tool(*command).code == 0
    assert findings("out.xlsx") == []


@pytest.mark.parametrize(
    ("check", "part", "old", "new"),
    [
        ("xml", SHEET, rb"</sheetData>", rb""),
        (
            "audit",
            SHEET,
            rb"<sheetViews>",
            rb'<pageMargins left="1" right="1" top="1" bottom="1" header="1" footer="1"/><sheetViews>',
        ),
        ("audit", "xl/_rels/workbook.xml.rels", rb"worksheets/sheet1", rb"worksheets/gone"),
        ("audit", "[Content_Types].xml", rb"spreadsheetml.sheet.main", rb"spreadsheetml.wrong"),
        ("merges", SHEET, rb"</mergeCells>", rb'<mergeCell ref="B4:C5"/></mergeCells>'),
        ("style", SHEET, rb'(<c r="B1") s="\d+"', rb'\1 s="9999"'),
        ("formula", SHEET, rb'(<c r="C1"[^>]*)/>', rb"\1><f>SUM(A1:A2</f></c>"),
        ("formula", SHEET, rb'(<c r="C1"[^>]*)/>', rb"\1><f>SUM(A1+)</f></c>"),
        ("number", SHEET, rb'(<c r="C1"[^>]*)/>', rb"\1><v>nan</v></c>"),
        ("sheet name", BOOK, rb'name="Components"', rb'name="Components of the parcel sorter in hall 2"'),
        ("defined name", BOOK, rb'name="quote.components.table"', rb'name="FY2027"'),
    ],
)
def test_each_package_check_can_fail(tmp_path, check, part, old, new):
    broken = patched(SMALL, tmp_path / "broken.xlsx", part, old, new)
    assert any(finding.startswith(check) for finding in findings(broken))


@pytest.mark.parametrize(
    ("check", "part", "old", "new"),
    [
        ("code name", SHEET, rb'codeName="Sheet1"', rb'codeName="Sheet99"'),
        ("button", "xl/drawings/vmlDrawing1.vml", rb"StartCheckSetup", rb"Nothing"),
    ],
)
def test_each_macro_check_can_fail(tmp_path, check, part, old, new):
    broken = patched(WORKBOOK, tmp_path / "broken.xlsm", part, old, new)
    assert [finding.partition(":")[0] for finding in own_findings(broken)] == [check]


def our_modules(path):
    return {name: code for name, code in vba_modules(path).items() if name.startswith("Mt")}


def test_the_vba_passes_both_linters():
    modules = our_modules(WORKBOOK)
    assert set(modules) == {"MtBridge", "MtButtons", "MtFunctions"}
    assert lint_findings(modules) == {}
    assert max(len(line) for code in modules.values() for line in code.splitlines()) < 1024


@pytest.mark.parametrize(
    ("linter", "old", "new"),
    [
        ("pyvbaanalysis", "ReportFailure place, remedy", "ReportFailure plaice, remedy"),
        ("vbalidator", "Exit Sub\r\n    End If", "Exit Sub"),
        ("vbalidator for the Mac", 'Remember "Worksheet', 'Rememmber "Worksheet'),
    ],
)
def test_each_linter_can_fail(linter, old, new):
    modules = our_modules(WORKBOOK)
    assert old in modules["MtBridge"]
    assert linter in lint_findings({**modules, "MtBridge": modules["MtBridge"].replace(old, new)}, linter)


@pytest.mark.usefixtures("quick_builds")
def test_the_build_for_import_functions_has_no_wrappers_and_names_our_module(tmp_path):
    path = tmp_path / "plain.xlsm"
    path.write_bytes(example_workbook(with_wrappers=False))
    assert set(our_modules(path)) == {"MtBridge", "MtButtons"}
    assert b"UDF MODULES" in parts_of(path)["xl/sharedStrings.xml"]
    assert b"UDF MODULES" not in parts_of(WORKBOOK)["xl/sharedStrings.xml"]
