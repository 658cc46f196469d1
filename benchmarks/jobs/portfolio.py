"""`portfolio` of 500 studies in wall time, on two cores beside one. It needs two idle cores, and several minutes."""

from __future__ import annotations

import json
import shutil
import tempfile
from pathlib import Path

import numpy as np
from processes import TOOL, TRIAL, run_python
from timing import Row

from maintenance_tool import quote
from maintenance_tool._analyses import load
from maintenance_tool._workbook.build import study_draft
from maintenance_tool._workbook.contents import example_contents

STUDIES, FEW = (12, 4) if TRIAL else (500, 50)
_MOST_GROWTH = 1.25  # of peak memory, from FEW to STUDIES


def _write_studies(folder: Path) -> list[Path]:
    """The example, with its 10,000 simulated runs, for customers that all differ."""
    rng, analyses = np.random.default_rng(0), [load("quote")]
    folder.mkdir()
    for number in range(STUDIES):
        contents = example_contents(analyses)
        contents.cells |= {
            "customer": f"Customer {number}",
            "currency": ("EUR", "EUR", "USD")[number % 3],
            "horizon_hours": int(rng.integers(20_000, 60_000)),
            "downtime_cost": int(rng.integers(300, 3000)),
            "current_inspections": int(rng.integers(0, 13)),
        }
        (folder / f"{number:03}.xlsx").write_bytes(study_draft(analyses, contents, False).to_bytes())
    return sorted(folder.iterdir())


def rows() -> list[Row]:
    """Each side runs once, and writes every quote and the summary."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        studies = _write_studies(folder / "all")
        (folder / "few").mkdir()
        for study in studies[:FEW]:
            shutil.copy(study, folder / "few")
        _, few, one, two = (  # the first run caches the bytecode
            run_python((*TOOL, "portfolio", which, "--json", "-o", f"{at}.xlsx", "--jobs", str(jobs)), folder)
            for at, (which, jobs) in enumerate((("few", 2), ("few", 2), ("all", 1), ("all", 2)))
        )
        on_one, on_two = (json.loads(used.output)["studies"] for used in (one, two))
        written = all((folder / each.pop("quote")).is_file() for each in (*on_one, *on_two))
        alone = quote(folder / "all" / on_two[0]["study"])
    error = abs(on_two[0]["saving_per_year"] * alone["horizon_years"] / alone["saving"]["against_current"] - 1)
    same = on_one == on_two and len(on_two) == STUDIES and written and error < 1e-9
    check = (
        f"{'the same' if same else 'DIFFERENT'} figures on both, and from `quote` for the first; largest process "
        f"{two.megabytes:.0f} MB, and {few.megabytes:.0f} MB for {FEW} studies; CPU {two.cpu:.0f} and {one.cpu:.0f} s"
    )
    correct = same and two.megabytes < _MOST_GROWTH * few.megabytes
    return [Row(f"`portfolio` of {STUDIES} studies, wall time", "one core", two.wall, one.wall, 1.7, check, correct)]
