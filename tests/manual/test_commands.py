"""Every command that the manual prints is run: here as printed, here at a trial size, or by a named check."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from maintenance_tool._analyses import load
from maintenance_tool._reports.pdf import libreoffice
from maintenance_tool.excel import udfs
from support import running_sites, work_orders
from support.inspection import write_csv
from support.manual import PAGES, ROOT, TUTORIAL, commands
from support.portfolio import study
from support.wear import wearing_fleet

# What cannot run within a test: the file that runs it, and the words by which it does.
ELSEWHERE = {
    r"python3 -m venv \.venv && .* pip install \.": (".ci/packages", "install_in wheel"),
    r'python -m pip install "\.\[\w+\]"': ("tests/run.py", '"pip", "install"'),
    r"pip install matplotlib": (".ci/packages", "matplotlib"),
    r"(\w+=\d+ )*python3 tests/run\.py.*": (".ci/run", "python3 tests/run.py"),
    r"\.ci/(run|windows|packages)": (".ci/run", "bash .ci/windows"),
    r"python3 windows/build\.py": (".ci/windows", "windows/build.py"),
    r"MaintenanceTool-<version>-setup\.exe /S.*": ("tests/wine/proof.py", 'INSTALLER), "/S"'),
    r'".*\\uninstall\.exe" /S': ("tests/wine/proof.py", 'uninstall.exe", "/S"'),
    r"maintenance-tool setup": ("tests/wine/proof.py", "Set up.cmd"),
    r"maintenance-tool doctor": ("tests/wine/proof.py", 'tool("doctor"'),
}
# Its result is whatever the registries hold that day. .ci/windows builds from the lock that it wrote.
NEVER_RUN = {"python3 windows/lock.py"}
# Each benchmark's arguments for a trial.
TRIALS = {
    "run": ["simulation"],
    "memory": ["0.02"],
    "contracts": ["4"],
    "price_cover": ["alike-111", "--repeats", "2"],
    "known_lives": ["1"],
    "wearing_fleets": ["1"],
    "turbofans": ["."],
}
BENCHMARK = re.compile(r"python benchmarks/(\w+)\.py.*")
MODULE = re.compile(r"PYTHONPATH=python \.venv/bin/python (-m maintenance_tool\..*)")
FORMULA = re.compile(r"=(MT_\w+\(.*\))")
PRINTED = sorted({command for page in PAGES for command in commands(page)})


def runs_elsewhere(command):
    return any(re.fullmatch(pattern, command) for pattern in ELSEWHERE)


def is_ours(command):
    return command.startswith("maintenance-tool ") and not runs_elsewhere(command)


def matching(pattern):
    return sorted({found[1] for command in PRINTED if (found := pattern.fullmatch(command))})


def test_no_command_is_left_that_nothing_runs():
    left = [each for each in PRINTED if not (is_ours(each) or runs_elsewhere(each) or each in NEVER_RUN)]
    assert [each for each in left if not any(kind.fullmatch(each) for kind in (BENCHMARK, MODULE, FORMULA))] == []
    assert set(matching(BENCHMARK)) <= set(TRIALS)
    tests = "".join(path.read_text("utf-8") for path in ROOT.glob("tests/**/test_*.py"))
    assert [page for page, text in PAGES.items() if "```python" in text and f'{Path(page).name}"' not in tests] == []
    for file, words in ELSEWHERE.values():
        assert words in (ROOT / file).read_text("utf-8"), file


def a_signed_contract(tool, path):
    lines = running_sites.order_lines("North", *running_sites.worn_parts(np.random.default_rng(1), 6, 8))
    write_csv("orders.csv", [running_sites.HEADER, *lines])
    terms = {"contract_start": running_sites.START, "contract_years": 8, "runs": 500, "max_inspections": 8}
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_bytes(study(customer="North", signed_version=1, **terms))
    assert tool("quote", path, "--issue", "--json").json["in_record"]


def two_alternatives(tool):
    for name, age in (("keep", 30_000), ("replace", 0)):
        Path(f"{name}.xlsx").write_bytes(study(start_age_hours=age, fee=12_000, max_inspections=8))


def a_parts_list(tool):
    write_csv("parts.csv", load("quote").examples["posisorter"]().tables["components"])


def ages(header, failed, running):
    lives = 9000 * np.random.default_rng(1).weibull(2.5, 30)
    return [header, *([round(min(life, 9000)), failed if life < 9000 else running] for life in lives)]


def exports(tool):
    """Simulated orders, also under the headers and codes of the two public exports."""
    rng = np.random.default_rng(1)
    work_orders.files(*work_orders.simulate(rng, sites=8))
    Path("study.xlsx").write_bytes(study())

    def changes(first):
        days = np.cumsum(1 + 60 * rng.weibull(2, (8, 8)), axis=1).astype(int)
        return [
            (np.datetime64(first) + day, f"M{at}", rng.random() < 0.6) for at, row in enumerate(days) for day in row
        ]

    made = changes("2014-06-01")
    write_csv("PdM_maint.csv", [["datetime", "machineID", "comp"], *([day, at, "comp1"] for day, at, _ in made)])
    failures = ([day, at, "comp1"] for day, at, failed in made if failed)
    write_csv("PdM_failures.csv", [["datetime", "machineID", "failure"], *failures])
    lines = ([day, at, "Tooth", "PM01" if failed else "PM02", "Replace"] for day, at, failed in changes("2004-01-01"))
    write_csv("excavators-cleaned.csv", [["BscStartDate", "Asset", "Part", "PMType", "Action"], *lines])


def a_fleet(tool):
    tables = wearing_fleet(1).tables()
    tables["events"].to_csv("events.csv", index=False)
    tables["readings"].to_csv("oil.csv", index=False)


# The files that a page takes its reader to have.
GIVEN = {
    "docs/command-line.md": a_parts_list,
    "docs/tables.md": lambda tool: write_csv("export.csv", ages(["Run time", "Finding"], "Leaking", None)),
    "docs/guides/condition.md": a_fleet,
    "docs/guides/contracts.md": lambda tool: a_signed_contract(tool, "north.xlsx"),
    "docs/guides/field.md": exports,
    "docs/guides/fit.md": lambda tool: write_csv("belts.csv", ages(["Age (hours)", "Status"], "failed", "running")),
    "docs/guides/portfolio.md": lambda tool: a_signed_contract(tool, "contracts/north.xlsx"),
    "docs/guides/studies.md": lambda tool: tool("new", "study.xlsm"),
    "docs/guides/versus.md": two_alternatives,
}
SLOW = {"command-line", "condition", "findings", "portfolio", "site", "studies"}


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=[pytest.mark.slow] if Path(page).stem in SLOW else [])
        for page in PAGES
        if page != TUTORIAL and any(map(is_ours, commands(page)))  # test_tutorial.py runs the tutorial's
    ],
)
def test_a_pages_commands_run_in_its_order(tool, page):
    if page in GIVEN:
        GIVEN[page](tool)
    for command in filter(is_ours, commands(page)):
        arguments = shlex.split(command)[1:]
        if "--pdf" in arguments and not libreoffice():
            pytest.skip("LibreOffice is not installed")
        if "--help" in arguments:
            with pytest.raises(SystemExit, match="^0$"):
                tool(*arguments)
            continue
        before = set(Path().rglob("*"))
        ran = tool(*arguments)
        assert ran.code == 0, (command, ran.err)
        assert set(Path().rglob("*")) > before or "Wrote" in ran.out, command


@pytest.mark.parametrize("formula", matching(FORMULA))
def test_a_formula_gives_a_number(formula):
    assert eval(formula, vars(udfs).copy()) > 0


def python(folder, source, *arguments):
    environment = {**os.environ, "PYTHONPATH": str(source / "python")}
    return subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.slow
@pytest.mark.parametrize("module", matching(MODULE))
def test_a_developers_command_writes_into_a_copy_of_the_source(tmp_path, module):
    shutil.copytree(ROOT / "python", tmp_path / "python")
    for folder in ("docs", "templates"):
        (tmp_path / folder).mkdir()
    before = set(tmp_path.rglob("*"))
    ran = python(tmp_path, tmp_path, "-B", *module.split())
    assert (ran.stderr, ran.returncode) == ("", int(module.endswith("_languages fr")))  # all is still to translate
    assert set(tmp_path.rglob("*")) > before


def turbofans(folder):
    """Simulated engines, laid out as NASA's."""
    rng = np.random.default_rng(1)
    for part, seen in (("train", 1.0), ("test", 0.6)):
        lives = rng.integers(60, 120, 20)
        rows = [
            [unit, cycle, *((cycle / life) ** 2 + rng.normal(0, 0.05, 2))]
            for unit, life in enumerate(lives, 1)
            for cycle in range(1, int(seen * life) + 1)
        ]
        np.savetxt(folder / f"{part}_FD001.txt", rows, "%g")
    np.savetxt(folder / "RUL_FD001.txt", lives - (seen * lives).astype(int), "%d")


@pytest.mark.slow
@pytest.mark.parametrize("name", matching(BENCHMARK))
def test_a_benchmark_prints_its_figures(tmp_path, name):
    """Whether a target is met is for the full run to say."""
    turbofans(tmp_path)
    ran = python(tmp_path, ROOT, ROOT / "benchmarks" / f"{name}.py", *TRIALS[name])
    assert ran.returncode in (0, 1) and "Traceback" not in ran.stderr, ran.stderr
    assert re.search(r"\d", ran.stdout.splitlines()[-1]) and "WRONG" not in ran.stdout
