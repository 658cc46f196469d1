from pathlib import Path

import pytest


@pytest.fixture
def fit(tool):
    """Runs the command on rows of life data, with settings: fit(rows, known_shape=2).json"""

    def run(rows, *options, **settings):
        lines = (",".join("" if cell is None else str(cell) for cell in row) for row in rows)
        Path("data.csv").write_text("\n".join(lines), encoding="utf-8")
        return tool("fit", "data.csv", "--json", *options, *(f"--set={name}={v}" for name, v in settings.items()))

    return run
