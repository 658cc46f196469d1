"""Uses the product that this Python has installed, in the current folder, as a user would.

Given the folder of an earlier trial, it also requires the same figures.
"""

import json
import math
import subprocess
import sys
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import pandas
from openpyxl import load_workbook

import maintenance_tool
from maintenance_tool._analyses import QUESTIONS

PACKAGE = Path(maintenance_tool.__file__).parent
SOURCE = Path(__file__).parents[1] / "python/maintenance_tool"
PUBLISHED_COST = "205,729"


def tool(*arguments: str) -> str:
    command = [Path(sys.executable).with_name("maintenance-tool"), *arguments]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def figures(value: Any, path: str = "") -> Iterator[tuple[str, float]]:
    if isinstance(value, dict | list):
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from figures(each, f"{path}/{key}")
    elif isinstance(value, int | float):
        yield path, value


def files(package: Path) -> set[Path]:
    return {path.relative_to(package) for path in package.rglob("*.*") if path.suffix != ".pyc"}


assert PACKAGE.is_relative_to(sys.prefix), PACKAGE
assert files(SOURCE) <= files(PACKAGE), files(SOURCE) - files(PACKAGE)
assert PUBLISHED_COST in tool("quote", "--example")
tool("new", "study.xlsm")
tool("new", "carried.xlsm", "--from", "study.xlsm")
tool("templates", "templates")
results = {}
for command in QUESTIONS:
    report = f"carried-{command}.xlsx"
    options = ["--template", "templates/quote-template.xlsx", "--json", "-o", report]
    results[command] = json.loads(tool(command, "carried.xlsm", *options))
    assert load_workbook(report).sheetnames
tool("new", "plain.xlsx", "--example", "site")
results["site"] = json.loads(tool("quote", "plain.xlsx", "--set", "language=de", "--json", "-o", "site.xlsx"))
assert load_workbook("site.xlsx").sheetnames

parts = pandas.DataFrame({"Component": ["Belt"], "Positions": 10, "Unit price": 50, "CRT": 0, "Mean": 8000})
results["frame"] = answer = maintenance_tool.quote(example=True, components=parts.assign(Distribution="exponential"))
assert math.isclose(answer["components"][0]["renewals"], 10 * 40_000 / 8000, rel_tol=1e-3)
assert answer["headline"][:20] in answer.summary() and "<table" in answer._repr_html_()
assert answer.tables and all(isinstance(each, pandas.DataFrame) for each in answer.tables.values())
if find_spec("matplotlib"):
    for chart in answer.charts:
        answer.plot(chart).figure.savefig(f"{chart}.png")

found = dict(figures(results))
assert len(found) > 1000
Path("figures.json").write_text(json.dumps(found))
for folder in sys.argv[1:]:
    expected = json.loads(Path(folder, "figures.json").read_text())
    differing = [
        (key, found.get(key), expected.get(key))
        for key in sorted(found.keys() | expected.keys())
        if not math.isclose(found.get(key, 0), expected.get(key, 0), rel_tol=1e-4, abs_tol=1e-6)
    ]
    assert not differing, (len(differing), differing[:20])
