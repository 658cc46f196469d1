"""The guide for Python's users, and the notebook."""

import os
import re
from pathlib import Path

import matplotlib
import nbclient
import nbformat
import openpyxl
import pytest
from matplotlib import pyplot

import maintenance_tool

DOCS = Path(__file__).parents[2] / "docs"


def test_the_guide_is_short_and_its_code_runs(tmp_path, monkeypatch):
    guide, names = (DOCS / "python.md").read_text("utf-8"), {}
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    for block in re.findall(r"```python\n(.*?)```", guide, re.DOTALL):
        exec(block, names)
    pyplot.close("all")
    assert {path.name for path in tmp_path.iterdir()} == {"offer.xlsx", "costs.png"}
    assert names["answer"]["components"][0]["name"] == "Belt"
    assert len(guide.split()) <= 500


CHECKS = """
np.testing.assert_allclose(found, truth.loc[found.index], rtol=0.1)
assert len(found) == 3 and len(answer.tables["findings_used"]) == 3
assert answer["best"]["trmc"] < answer["current"]["trmc"]
assert plans[100]["inspections_per_year"] < plans[6000]["inspections_per_year"]
"""


@pytest.mark.slow
def test_the_notebook_finds_the_true_lives_and_writes_an_offer(tmp_path, monkeypatch):
    notebook = nbformat.read(DOCS / "work-orders-to-price.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(CHECKS))
    monkeypatch.setenv("PYTHONPATH", str(Path(maintenance_tool.__file__).parents[1]), prepend=os.pathsep)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    nbclient.NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 2
    assert sum("Assumptions</summary>" in output.get("data", {}).get("text/html", "") for output in outputs) == 2
    assert any("row 'WO-0003' (Quantity)" in output.get("text", "") for output in outputs)
    first_page = openpyxl.load_workbook(tmp_path / "offer.xlsx").worksheets[0]
    assert any("Example customer (simulated)" in str(cell) for row in first_page.values for cell in row)
