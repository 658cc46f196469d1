import gc
import json
import os
from dataclasses import dataclass

import pytest
from hypothesis import settings

from maintenance_tool._cli import main
from maintenance_tool._workbook import build
from maintenance_tool.excel._functions.declaration import WorksheetFunction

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
    """Each new .xlsm shows every analysis and function. With this, what an earlier build worked out is used again."""

    def remembered(work, key):
        def call(*arguments):
            if (known := key(*arguments)) not in _results_of_builds:
                _results_of_builds[known] = work(*arguments)
            return _results_of_builds[known]

        return call

    monkeypatch.setattr(build, "analyse", remembered(build.analyse, lambda analysis, raw: (analysis.run, spelt(raw))))
    example = remembered(WorksheetFunction.__call__, lambda function, *arguments: (function.name, repr(arguments)))
    monkeypatch.setattr(WorksheetFunction, "__call__", example)


@pytest.fixture(scope="session")
def _answers():
    return {}


@pytest.fixture
def answer_of(_answers, tool):
    """A command's JSON for "--example", or for a study that no test changes. Each is worked out once."""

    def answer(command, source):
        if (command, source) not in _answers:
            _answers[command, source] = tool(command, source, "--json")
        return _answers[command, source].json

    return answer
