"""Prints the oldest version that pyproject.toml allows of each library, as constraints for pip."""

import tomllib
from pathlib import Path

from packaging.requirements import Requirement

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
for each in map(Requirement, [*project["dependencies"], *project["optional-dependencies"]["plot"]]):
    floors = [bound.version for bound in each.specifier if bound.operator in (">=", "==")]
    if len(floors) != 1:
        raise SystemExit(f"{each} in pyproject.toml needs one oldest version. Give it with >=.")
    print(f"{each.name}=={floors[0]}")
