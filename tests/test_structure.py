import ast
import subprocess
import sys
import tomllib
from functools import cache
from importlib.metadata import packages_distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import maintenance_tool
from maintenance_tool.excel._computer import XLWINGS_VERSION

ROOT = Path(__file__).parents[1]
SOURCE = ROOT / "python" / "maintenance_tool"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
PYWIN32 = {"pythoncom", "win32api", "win32com", "win32event", "win32gui", "winerror"}  # xlwings brings it on Windows
LAYERS = (
    "_lifetimes",
    "_models",
    "_quote",
    "_inputs",
    "_analyses",
    "_files",
    "_workbook",
    "_reports",
    "_versus",
    "excel",
    "_build",
    "_cli",
)
homes = cache(packages_distributions)


@cache
def import_statements(path):
    return [node for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.Import | ast.ImportFrom)]


def imports(path):
    for node in import_statements(path):
        if isinstance(node, ast.Import):
            yield from (each.name.split(".") for each in node.names)
        else:
            yield from ([*node.module.split("."), each.name] for each in node.names)


def test_imports_run_one_way_and_only_excel_knows_xlwings():
    for rank, layer in enumerate(LAYERS):
        for path in (SOURCE / layer).rglob("*.py"):
            for package, *inner in imports(path):
                assert package != "xlwings" or layer == "excel", path
                assert package != "maintenance_tool" or not set(inner[:1]) & set(LAYERS[rank + 1 :]), (path, inner)


def distributions(requirements):
    return {canonicalize_name(Requirement(line).name) for line in requirements}


def imported_from(folder):
    """The distributions that a folder's code imports. A module that none of those installed has stands for itself."""
    modules = {name[0] for path in folder.rglob("*.py") for name in imports(path)}
    ours = {path.stem for top in ("python", "tests", "windows", "benchmarks") for path in (ROOT / top).iterdir()}
    foreign = modules - ours - sys.stdlib_module_names - PYWIN32
    return {canonicalize_name(name) for module in foreign for name in homes().get(module, [module])}


def test_the_product_imports_what_it_declares_and_no_more():
    declared = distributions([*PROJECT["dependencies"], *EXTRAS["plot"]])
    only_for_rebuilding = {"pyopenvba"}
    for_a_templates_logo = {"pillow"}  # without it, openpyxl drops the pictures of a workbook that it loads
    assert imported_from(SOURCE) - only_for_rebuilding | for_a_templates_logo == declared
    assert f"xlwings=={XLWINGS_VERSION}" in PROJECT["dependencies"]


def test_the_tests_import_what_is_declared_for_them_and_no_more():
    imported, declared = imported_from(ROOT / "tests"), distributions(EXTRAS["test"])
    run_as_programs = {"ipykernel", "mypy", "pytest-xdist", "pyvbaanalysis", "vbalidator"}
    in_libreoffice = {"com", "uno"}
    assert imported - in_libreoffice <= declared | distributions(PROJECT["dependencies"])
    assert declared - run_as_programs <= imported | imported_from(SOURCE) | imported_from(ROOT / "windows")


def test_a_quote_loads_no_heavy_library(tmp_path):
    code = "import sys, maintenance_tool as m; m.quote(example=True, output='q.xlsx'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert not {"pandas", "statsmodels", "scipy.stats", "scipy.optimize", "xlwings"} & set(loaded.stdout.split())


def test_every_exported_name_exists():
    assert [getattr(maintenance_tool, name).__name__ for name in maintenance_tool.__all__] == maintenance_tool.__all__
