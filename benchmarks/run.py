"""Runs each job beside its peer on one thread, checks both answers and prints the ratios.

Usage: python benchmarks/run.py [JOB ...], where a job is the name of a module in jobs/.
"""

from __future__ import annotations

import os
import sys
from importlib import import_module
from pathlib import Path


def main(names: list[str]) -> int:
    """Exit with 1 if an answer is wrong or a target is missed."""
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    print("| Job | Beside | Ours (s) | Theirs (s) | Ratio | Target | Met | Check |\n" + "|---" * 8 + "|")
    all_met = True
    for name in names or sorted(path.stem for path in Path(__file__).with_name("jobs").glob("*.py")):
        for row in import_module(f"jobs.{name}").rows():
            ratio = row.theirs / row.ours
            met = row.correct and ratio >= row.speed_up
            all_met &= met
            if row.speed_up >= 1:
                figures = f"{ratio:.3g} times faster | at least {row.speed_up:g}"
            else:
                figures = f"{1 / ratio:.3g} times as long | at most {1 / row.speed_up:g}"
            verdict = "yes" if met else "no" if row.correct else "WRONG ANSWER"
            cells = (row.job, row.beside, f"{row.ours:.3g}", f"{row.theirs:.3g}", figures, verdict, row.check)
            print("|", " | ".join(cells), "|", flush=True)
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
