from pathlib import Path

import pytest

from maintenance_tool._analyses.condition.examples import simulated_fleet

SETTINGS = simulated_fleet().settings


@pytest.fixture
def condition(tool):
    """Runs the command on tables, given as frames or as text, with the example's settings."""

    def run(settings=None, **tables):
        arguments = [f"--set={name}={value}" for name, value in {**SETTINGS, **(settings or {})}.items()]
        for name, table in tables.items():
            text = table.replace(" / ", "\n") if isinstance(table, str) else table.to_csv(index=False)
            Path(f"{name}.csv").write_text(text, encoding="utf-8")
            arguments += [f"--{name}", f"{name}.csv"]
        return tool("condition", *arguments, "--json")

    return run
