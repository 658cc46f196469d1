"""Writes the generated files into the checkout."""

import argparse
from pathlib import Path

from maintenance_tool._build import example_workbook, generated_files
from maintenance_tool._files.access import write_whole

parser = argparse.ArgumentParser("python -m maintenance_tool._build", description="Run this in the project's folder.")
parser.add_argument("--without-wrappers", type=Path, metavar="FILE", help="write only a workbook for Import Functions")
target = parser.parse_args().without_wrappers
for name, content in ({target: example_workbook(with_wrappers=False)} if target else generated_files()).items():
    write_whole(Path(name), content)
    print("Wrote", name)
