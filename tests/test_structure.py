import ast
import subprocess
import sys
import tomllib
from pathlib import Path

import maintenance_tool
from maintenance_tool.excel._computer import XLWINGS_VERSION

ROOT = Path(__file__).parents[1]
SOURCE = ROOT / "python" / "maintenance_tool"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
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


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (each.name.split(".") for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), each.name] for each in node.names)


def test_imports_run_one_way_and_only_excel_knows_xlwings():
    for rank, layer in enumerate(LAYERS):
        for path in (SOURCE / layer).rglob("*.py"):
            for package, *inner in imports(path):
                assert package != "xlwings" or layer == "excel", path
                assert package != "maintenance_tool" or not set(inner[:1]) & set(LAYERS[rank + 1 :]), (path, inner)


def test_xlwings_is_pinned():
    assert f"xlwings=={XLWINGS_VERSION}" in PROJECT["dependencies"]


def test_a_quote_loads_no_heavy_library(tmp_path):
    code = "import sys, maintenance_tool as m; m.quote(example=True, output='q.xlsx'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert not {"pandas", "statsmodels", "scipy.stats", "scipy.optimize", "xlwings"} & set(loaded.stdout.split())


def test_every_exported_name_exists():
    assert [getattr(maintenance_tool, name).__name__ for name in maintenance_tool.__all__] == maintenance_tool.__all__
