from copy import deepcopy

import pytest

from maintenance_tool._files.access import shipped
from support.engine import Excel, MemoryBackend


@pytest.fixture(scope="session")
def shipped_cells():
    return MemoryBackend(shipped("MaintenanceTool.xlsm"))


@pytest.fixture
def excel(shipped_cells, tmp_path):
    """The shipped workbook, open in the test engine."""
    user = Excel(deepcopy(shipped_cells))
    user["mt.folder"] = str(tmp_path)
    user["runs"] = 0
    return user
