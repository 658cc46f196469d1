"""What the jobs that time a whole process share. They need Linux or macOS."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

TOOL = ("-m", "maintenance_tool")
TRIAL = bool(os.environ.get("BENCHMARK_TRIAL"))  # small sizes, to try a job out

# A new process starts with its parent's peak memory on the clock, so a small one stands between.
_METER = """
import os, subprocess, sys, time
began = time.perf_counter()
_, status, used = os.wait4(subprocess.Popen(sys.argv[2:]).pid, 0)
with open(sys.argv[1], "w") as file:
    print(used.ru_utime + used.ru_stime, time.perf_counter() - began, used.ru_maxrss, file=file)
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Used(NamedTuple):
    """What a process took. The CPU time includes its children; the memory is that of the largest among them."""

    cpu: float
    wall: float
    megabytes: float
    output: str


def run_python(arguments: Sequence[str], folder: Path) -> Used:
    """Run Python in a scratch folder. Bytecode is cached there, so every run but the first is as if installed."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    environment["PYTHONPYCACHEPREFIX"] = str(folder / "bytecode")
    with tempfile.TemporaryDirectory() as scratch:
        readings = Path(scratch, "readings")
        command = [sys.executable, "-S", "-c", _METER, str(readings), sys.executable, *arguments]
        ran = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)
        if ran.returncode:
            raise RuntimeError(f"python {' '.join(arguments)} failed:\n{ran.stderr}")
        cpu, wall, memory = map(float, readings.read_text().split())
    return Used(cpu, wall, memory * (1 if sys.platform == "darwin" else 1024) / 1e6, ran.stdout)


def in_turns(commands: Sequence[Sequence[str]], folder: Path, repeats: int) -> list[Used]:
    """Each command's median times, peak memory and last output."""
    turns = [[run_python(command, folder) for command in commands] for _ in range(repeats)]
    return [
        Used(
            statistics.median(run.cpu for run in runs),
            statistics.median(run.wall for run in runs),
            max(run.megabytes for run in runs),
            runs[-1].output,
        )
        for runs in zip(*turns, strict=True)
    ]
