import json
import multiprocessing
import os
import signal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import pytest
from openpyxl import load_workbook

from maintenance_tool import InputError, quote
from maintenance_tool._analyses.quote import ANALYSIS
from maintenance_tool._files.access import shipped
from maintenance_tool._portfolio import folder as folders
from maintenance_tool._portfolio.folder import Request, quote_folder
from maintenance_tool._portfolio.study import Orders, quote_study
from maintenance_tool._workbook.build import library_bytes, study_draft
from maintenance_tool._workbook.contents import Contents, example_contents
from support.portfolio import study


def fill(folder, files):
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return folder


def names(folder):
    return sorted(path.name for path in Path(folder).iterdir())


def cells(path):
    return [value for sheet in load_workbook(path, data_only=True) for row in sheet.values for value in row if value]


@pytest.fixture
def in_this_process(monkeypatch):
    """For the tests that are not about the workers, which take a second to start."""
    monkeypatch.setattr(folders, "in_workers", lambda work, tasks, jobs: ((task, work(task)) for task in tasks))


def test_it_quotes_ranks_and_writes(tool, tmp_path):
    folder = fill(
        tmp_path / "contracts",
        {
            "a.xlsx": study(customer="Small", runs=200),
            "b.xlsx": study(customer="=Large", downtime_cost=3000),
            "c.xlsx": study(hours_per_year="lots"),
        },
    )
    ran = tool("portfolio", "contracts", "--jobs", 2)
    assert ran.code == 2
    assert ran.out.startswith("Quoted 2 of 3 studies: the saving on offer is EUR ")
    assert "c.xlsx was not quoted" in ran.err and '"lots" is not a number' in ran.err
    assert names("contracts-portfolio-quotes") == ["a-quote.xlsx", "b-quote.xlsx"]
    alone = quote(folder / "a.xlsx", output="alone.xlsx")
    assert cells("contracts-portfolio-quotes/a-quote.xlsx") == cells("alone.xlsx")

    summary = cells("contracts-portfolio.xlsx")
    assert summary.index("=Large") < summary.index("Small")
    assert "Internal: not for the customer" in summary
    assert pytest.approx(alone["price"]["fee"]) in summary
    assert any('"lots" is not a number' in str(cell) for cell in summary)


def test_savings_are_for_a_year_and_currencies_stay_apart(tool, tmp_path, in_this_process):
    files = {
        "long.xlsx": study(customer="Long", horizon_hours=225_000),
        "short.xlsx": study(customer="Short", downtime_cost=2500, currency="€"),
        "present.xlsx": study(customer="Present", discount_rate=0.08, horizon_hours=37_500, currency="eur"),
        "yen.xlsx": study(customer="Yen", downtime_cost=150_000, currency="JPY"),
    }
    fill(tmp_path / "in", files)
    data = tool("portfolio", "in", "--json").json
    assert names(tmp_path) == ["in"] and names("in") == sorted(files)

    whole = {name: quote(f"in/{name}")["saving"]["against_current"] for name in files}
    years = {"short.xlsx": 40_000 / 3750, "long.xlsx": 60, "present.xlsx": sum(1.08 ** -(n + 0.5) for n in range(10))}
    yearly = {name: whole[name] / count for name, count in years.items()}
    assert whole["long.xlsx"] > whole["short.xlsx"]
    assert [(each["currency"], each["rank"], each["study"]) for each in data["studies"]] == [
        ("EUR", 1, "short.xlsx"), ("EUR", 2, "long.xlsx"), ("EUR", 3, "present.xlsx"), ("JPY", 1, "yen.xlsx"),
    ]  # fmt: skip
    assert {each["study"]: each["saving_per_year"] for each in data["studies"][:3]} == pytest.approx(yearly)
    assert [each["saving_per_year"] for each in data["currencies"]] == pytest.approx(
        [sum(yearly.values()), whole["yen.xlsx"] / (40_000 / 3750)]
    )


def test_a_dearer_proposal_is_a_negative_saving(tool, tmp_path, in_this_process):
    fill(tmp_path / "in", {"a.xlsx": study(proposed_plan="40"), "b.xlsx": study(proposed_plan="4")})
    same, dearer = tool("portfolio", "in", "--json", "-o", "all.xlsx").json["studies"]
    assert (same["study"], same["saving_per_year"]) == ("b.xlsx", 0)
    assert dearer["saving_per_year"] < 0 and dearer["saving_share"] < 0


def test_doubtful_rankings_carry_warnings(tool, tmp_path, in_this_process):
    files = {
        "a.xlsx": study(customer="Twice"),
        "a copy.xlsx": study(customer="Twice"),
        "b.xlsx": study(customer="New", current_inspections=None, currency="USD", max_inspections=3),
    }
    fill(tmp_path / "in", files)
    data = tool("portfolio", "in", "--json", "--set", "inspection_cost=900").json
    alone = quote("in/b.xlsx", settings={"inspection_cost": 900})
    assert data["studies"][-1]["saving_per_year"] == pytest.approx(
        alone["saving"]["against_run_to_failure"] / alone["horizon_years"]
    )
    assert data["studies"][-1]["warnings"] == alone["warnings"]
    clues = ["not given in b.xlsx", "a copy.xlsx and a.xlsx", "set for inspection_cost", "quotes for b.xlsx"]
    assert all(clue in warning for clue, warning in zip(clues, data["warnings"], strict=True))


def test_other_files_are_passed_over_and_a_second_run_is_the_same(tool, tmp_path, in_this_process):
    others = {
        "export.xls": b"a\tb",
        "library.xlsx": library_bytes(Contents()),
        "notes.txt": b"",
        "template.xlsx": shipped("templates/quote-template.xlsx").read_bytes(),
    }
    folder = fill(tmp_path / "in", {"a.XLSX": study(), "~$a.XLSX": b"lock", "._a.XLSX": b"", **others})
    fill(folder / "archive", {"old.xlsx": study()})
    quote(folder / "a.XLSX", output=folder / "report.xlsx")
    command = ("portfolio", "in", "--json", "-o", "in/all.xlsx", "--template", "in/template.xlsx")
    first = tool(*command).json
    assert [each["quote"] for each in first["studies"]] == [str(Path("in/all-quotes/a-quote.xlsx"))]
    assert first["passed_over"] == sorted([*others, "report.xlsx"])
    assert tool(*command).json == first


def test_a_file_that_cannot_be_opened_is_not_passed_over(tool, tmp_path, in_this_process):
    fill(tmp_path / "in", {"cut.xlsx": study()[:5000], "empty.xlsm": b""})
    ran = tool("portfolio", "in", "--json", "-o", "all.xlsx")
    assert ran.code == 2
    assert [each["study"] for each in json.loads(ran.out)["failed"]] == ["cut.xlsx", "empty.xlsm"]
    assert "Nothing was quoted: 2 studies failed." in cells("all.xlsx")


def test_studies_with_one_stem_get_a_quote_each(tool, tmp_path, in_this_process):
    fill(tmp_path / "in", {"a.xlsx": study(), "A.xlsm": study(), "a (xlsx).xlsx": study()})
    studies = tool("portfolio", "in", "--json", "--quotes", "out").json["studies"]
    assert len({each["quote"].casefold() for each in studies}) == len(names("out")) == 3


def test_an_earlier_quote_never_passes_for_a_new_one(tool, tmp_path, in_this_process):
    folder = fill(tmp_path / "in", {"a.xlsx": study(), "gone.xlsx": study()})
    command = ("portfolio", "in", "--json", "--quotes", "out")
    assert tool(*command).code == 0
    earlier = Path("out/a-quote.xlsx").read_bytes()

    fill(folder, {"a.xlsx": study(hours_per_year="lots")})
    (folder / "gone.xlsx").unlink()
    ran = tool(*command)
    assert names("out") == ["a-quote (OUT OF DATE).xlsx", "gone-quote.xlsx"]
    assert Path("out/a-quote (OUT OF DATE).xlsx").read_bytes() == earlier
    assert "now named a-quote (OUT OF DATE).xlsx" in ran.err and "out of date: gone-quote.xlsx" in ran.err

    fill(folder, {"a.xlsx": study()})
    assert tool(*command).code == 0
    assert names("out") == ["a-quote.xlsx", "gone-quote.xlsx"]


def test_a_study_in_a_quotes_place_is_left_alone(tool, tmp_path, in_this_process):
    fill(tmp_path / "in", {"a.xlsx": study()})
    fill(tmp_path / "out", {"a-quote.xlsx": study()})
    ran = tool("portfolio", "in", "--json", "--quotes", "out")
    assert ran.code == 2 and "never overwritten" in ran.err
    assert Path("out/a-quote.xlsx").read_bytes() == study()


def test_a_quote_that_excel_holds_is_reported(tool, tmp_path, in_this_process, monkeypatch):
    def refuse(*_):
        raise PermissionError

    fill(tmp_path / "in", {"a.xlsx": study()})
    fill(tmp_path / "out", {"a-quote.xlsx": b"earlier", "~$a-quote.xlsx": b"lock"})
    monkeypatch.setattr(os, "replace", refuse)
    ran = tool("portfolio", "in", "--json", "--quotes", "out")
    assert ran.code == 2 and "is open in Excel" in ran.err and "Do not send it" in ran.err


def test_the_ranking_is_shown_even_if_the_summary_cannot_be_written(tool, tmp_path, in_this_process, monkeypatch):
    def full(path, content):
        raise InputError("No space left")

    fill(tmp_path / "in", {"a.xlsx": study()})
    monkeypatch.setattr("maintenance_tool._cli.portfolio.write_whole", full)
    ran = tool("portfolio", "in")
    assert ran.code == 2 and "Ranking in EUR" in ran.out and "No space left" in ran.err


def test_a_study_is_opened_once(tmp_path, monkeypatch):
    folder, opened, usual = fill(tmp_path / "in", {"a.xlsx": study(signed_version=1)}), [], Path.open
    monkeypatch.setattr(Path, "open", lambda path, *how, **more: opened.append(path.name) or usual(path, *how, **more))
    quoted, _ = quote_study(folder / "a.xlsx", (), None, False, None, Orders())
    assert "No quote has been issued" in quoted.not_reviewed and opened.count("a.xlsx") == 1


def test_a_fault_of_our_own_is_reported_with_its_study(tool, tmp_path, in_this_process, monkeypatch):
    fill(tmp_path / "in", {"a.xlsx": study()})
    monkeypatch.delenv("MAINTENANCE_TOOL_DEBUG")
    monkeypatch.setattr("maintenance_tool._portfolio.study.analyse", lambda *_: 1 / 0)
    assert "ZeroDivisionError" in quote_study(Path("in/a.xlsx"), (), None, False, None, Orders()).reason
    assert tool("portfolio", "in").code == 1


def test_a_study_whose_worker_dies_stops_no_other(tmp_path):
    def kill_the_worker(task, done, total):
        if done == 1:
            (worker,) = multiprocessing.active_children()
            worker.kill()

    folder = fill(tmp_path / "in", {"a.xlsx": study(), "b.xlsx": study(runs=500_000), "c.xlsx": study()})
    quotes = fill(tmp_path / "out", {"b-quote.xlsx": b""})
    (failed,) = quote_folder(Request(folder, quotes, jobs=1), kill_the_worker).failed
    assert failed.study == "b.xlsx" and "stopped (exit code" in failed.reason
    assert names(quotes) == ["a-quote.xlsx", "b-quote (OUT OF DATE).xlsx", "c-quote.xlsx"]


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C is sent to a process group")
@pytest.mark.parametrize(("awaited", "pause"), [("out", 0.15), ("out/0-quote.xlsx", 0)], ids=["starting", "working"])
def test_ctrl_c_leaves_only_whole_files(tmp_path, awaited, pause):
    fill(tmp_path / "in", {f"{number}.xlsx": study() for number in range(200)})
    command = [sys.executable, "-m", "maintenance_tool", "portfolio", "in", "--quotes", "out", "--jobs", "2"]
    with subprocess.Popen(
        command, cwd=tmp_path, stderr=subprocess.PIPE, text=True, start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:  # fmt: skip
        while not (tmp_path / awaited).exists() and process.poll() is None:
            time.sleep(0.01)
        time.sleep(pause)
        os.killpg(process.pid, signal.SIGINT)
        said = process.communicate(timeout=60)[1]  # the workers share the pipe, so this waits for them too
    assert process.returncode == 130
    written = list(tmp_path.glob("out/*"))
    assert (
        said.startswith("Interrupted. Already written" if written else "Interrupted. No file") and said.count("\n") == 1
    )
    assert names(tmp_path) == ["in", "out"][: 1 + bool(written)]
    for path in written:
        assert path.name.endswith("-quote.xlsx") and zipfile.ZipFile(path).testzip() is None


@pytest.mark.parametrize(
    ("arguments", "clue"),
    [
        (["nowhere"], "does not exist"),
        (["in/a.xlsx"], "is a file"),
        (["."], "holds no study"),
        (["in", "--jobs", "0"], "Give 1 or more"),
        (["in", "--set", "downtime_cots=1"], "downtime_cost"),
        (["in", "--set", "runs=many"], "--set runs"),
        (["in", "--set", "currency=EUR"], "nothing is converted"),
        (["in", "--template", "in/a.xlsx"], "letterhead"),
        (["in", "-o", "in/a.xlsx"], "never overwritten"),
        (["in", "-o", "summary.csv"], "ends in .xlsx"),
        (["in", "-o", "."], "is a folder"),
        (["in", "-o", "nowhere/summary.xlsx"], "does not exist"),
        (["in", "--quotes", "in"], "a folder of their own"),
        (["in", "--quotes", "in/a.xlsx"], "cannot be made"),
    ],
)
def test_a_fault_in_the_command_stops_it_before_anything_is_written(tool, tmp_path, arguments, clue):
    fill(tmp_path / "in", {"a.xlsx": study()})
    ran = tool("portfolio", *arguments)
    assert (ran.code, ran.out) == (2, "") and clue in ran.err
    assert names(tmp_path) == ["in"] and names("in") == ["a.xlsx"]


def test_a_team_library_prices_every_study(tool, tmp_path, in_this_process):
    contents = example_contents([ANALYSIS])
    contents.cells["runs"] = 0
    contents.tables["quote.components.table"] = [["Component", "Positions", "Unit price", "CRT"], ["Belt", 1, 0, 0]]
    fill(tmp_path / "studies", {"a.xlsx": study_draft([ANALYSIS], contents, False).to_bytes()})
    Path("team.csv").write_text("Component,Distribution,Mean\nBelt,exponential,3750\n")
    assert tool("portfolio", "studies", "--json").code == 2
    answer = tool("portfolio", "studies", "--json", "--library", "team.csv").json
    assert answer["studies"][0]["proposed_cost_per_year"] == pytest.approx(360 + 1000)
    assert "The example's customer stands in a.xlsx" in answer["warnings"][0]
