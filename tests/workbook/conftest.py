import pytest
from openpyxl.worksheet.merge import MergedCellRange


@pytest.fixture(autouse=True)
def _merged_cells_keep_their_borders(monkeypatch):
    """These tests edit studies with openpyxl, which spends a third of each load on drawing borders anew."""
    monkeypatch.setattr(MergedCellRange, "format", lambda self: None)
