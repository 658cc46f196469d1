import gc
import json
import os
from dataclasses import dataclass

import pytest
from hypothesis import settings

from maintenance_tool._analyses.analysis import analyse
from maintenance_tool._cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
gc.set_threshold(100_000)  # workbooks are many small objects, which the collector would walk again and again


def pytest_collection_finish():
    gc.freeze()


os.environ["MAINTENANCE_TOOL_PROGRESS_AFTER"] = "never"  # or output and calls to Excel would depend on the time taken


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


@pytest.fixture(autouse=True)
def _own_faults_are_raised(monkeypatch):
    monkeypatch.setenv("MAINTENANCE_TOOL_DEBUG", "1")


@pytest.fixture
def tool(capsys, monkeypatch, tmp_path):
    """Runs the command line in an empty folder: tool("quote", "--example", "--json").json"""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return Ran(code, *capsys.readouterr())

    return run


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"In CI a skip is a failure: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def plain_study(tmp_path_factory):
    path = tmp_path_factory.mktemp("plain") / "study.xlsx"
    assert main(["new", str(path)]) == 0
    content = path.read_bytes()
    yield path
    assert path.read_bytes() == content, "A test has changed the study that others share."


def spelt(raw):
    tables = {name: (grid.cells(), grid.source, grid.sheet, grid.warnings) for name, grid in raw.tables.items()}
    return repr((raw.settings, tables, raw.note, raw.is_example, raw.borrowed and spelt(raw.borrowed)))


@pytest.fixture(scope="session")
def _results_of_builds():
    return {}


@pytest.fixture
def quick_builds(_results_of_builds, monkeypatch):
    """Each new .xlsm shows every analysis. With this, inputs that an earlier build had are not worked out again."""

    def remembered(analysis, raw, *progress):
        if (key := (analysis.run, spelt(raw))) not in _results_of_builds:
            _results_of_builds[key] = analyse(analysis, raw, *progress)
        return _results_of_builds[key]

    monkeypatch.setattr("maintenance_tool._workbook.build.analyse", remembered)
