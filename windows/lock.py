"""Locks what the Windows download holds. Run `python3 windows/lock.py` after a change of dependencies.

It installs uv for itself, because pip judges a requirement's markers by the system that it runs on.
"""

from __future__ import annotations

import argparse
import hashlib
import json
import re
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
WHEELS, PYTHON = HERE / "wheels.lock", HERE / "python.lock"
VERSION = "3.11"
FOR_WINDOWS = ("--platform=win_amd64", f"--python-version={VERSION}", "--only-binary=:all:", "--no-deps")
CONDA = ("--yes", "--platform=win-64", "--override-channels", "--channel=conda-forge")
# Not OpenSSL, SQLite or Tk, which nothing loads. Windows has its own ucrt; the tests give this one to Wine.
_CONDA_PACKAGES = ("python", "bzip2", "libexpat", "libffi", "liblzma", "libzlib", "ucrt", "vc14_runtime")
REFRESH = 'Run "python3 windows/lock.py", and commit the lock.'
WITHDRAWN = 'If a locked version is no longer to be had, run "python3 windows/lock.py --upgrade".'
_HEAD = "# Written by windows/lock.py.\n"


def declared() -> dict[str, Any]:
    """The project's pyproject.toml."""
    return tomllib.loads((HERE.parent / "pyproject.toml").read_text("utf-8"))


def requirements() -> list[str]:
    """The product's own, and two that are taken out again.

    markdown-it-py renders the manual. pyOpenVBA leaves its licence: the workbook's VBA starts from its blank project.
    """
    project = declared()["project"]
    tools = [each for each in project["optional-dependencies"]["test"] if each.startswith(("markdown-it", "pyOpenVBA"))]
    return [*project["dependencies"], *tools]


def locked(path: Path) -> dict[str, str]:
    """Each pinned package of a lock file, with the SHA-256 of its archive."""
    lines = [line for line in path.read_text("utf-8").splitlines() if not line.startswith("#")]
    return {pin: digest for pin, _, digest in (line.partition(" --hash=sha256:") for line in lines)}


def check(wanted: list[str]) -> None:
    """Stop unless the lock meets each requirement. An entry that nothing asks for is no fault."""
    try:
        from packaging.requirements import Requirement
    except ImportError:
        from pip._vendor.packaging.requirements import Requirement  # type: ignore[assignment]

    versions = dict(pin.split("==") for pin in locked(WHEELS))
    windows = {"sys_platform": "win32", "platform_system": "Windows", "os_name": "nt", "platform_machine": "AMD64"}
    for each in map(Requirement, wanted):
        if each.marker and not each.marker.evaluate({**windows, "python_version": VERSION}):
            continue
        version = versions.get(_plain(each.name))
        if not version or not each.specifier.contains(version, prereleases=True):
            has = f"has {version}" if version else "lacks it"
            sys.exit(f"pyproject.toml asks for {each}, but windows/{WHEELS.name} {has}. {REFRESH}")


def _plain(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def run(*command: object, seconds: int = 900, remedy: str = "") -> str:
    """A command's output."""
    try:
        ran = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=seconds)
    except subprocess.TimeoutExpired:
        sys.exit(f"{command[0]} did not finish in {seconds} seconds.")
    if ran.returncode:
        sys.exit(f"{command[0]} failed:\n{ran.stdout}{ran.stderr}{remedy}")
    return ran.stdout


def _wheels(work: Path, kept: Iterable[str]) -> dict[str, str]:
    (work / "pins.txt").write_text("\n".join(kept))  # uv keeps the versions that its output holds, where they fit
    (work / "wanted.txt").write_text("\n".join(requirements()))
    run(sys.executable, "-m", "pip", "install", "--quiet", "--target", work / "uv", "uv")
    run(
        work / "uv/bin/uv", "pip", "compile", work / "wanted.txt", "--output-file", work / "pins.txt", "--system-certs",
        "--python-platform=x86_64-pc-windows-msvc", f"--python-version={VERSION}", "--only-binary=:all:", "--quiet",
    )  # fmt: skip
    run(sys.executable, "-m", "pip", "download", *FOR_WINDOWS, "--requirement", work / "pins.txt", "--dest", work)
    pins = {}
    for wheel in work.glob("*.whl"):
        name, version, *_ = wheel.name.lower().split("-")
        pins[f"{_plain(name)}=={version}"] = hashlib.sha256(wheel.read_bytes()).hexdigest()
    return pins


def _python(work: Path) -> dict[str, str]:
    plan = run("micromamba", "create", *CONDA, "--dry-run", "--json", "--prefix", work / "python", f"python={VERSION}")
    found = {each["name"]: each for each in json.loads(plan)["actions"]["LINK"]}
    return {"{name}={version}={build}".format(**found[name]): found[name]["sha256"] for name in _CONDA_PACKAGES}


def _write(path: Path, pins: dict[str, str]) -> None:
    path.write_text(_HEAD + "".join(f"{pin} --hash=sha256:{pins[pin]}\n" for pin in sorted(pins)))
    print("Wrote", path)


def main() -> None:
    """Add what is newly declared, drop what no longer is, and keep the other versions."""
    parser = argparse.ArgumentParser("python3 windows/lock.py", description=main.__doc__)
    parser.add_argument("--upgrade", action="store_true", help="take the newest of all, Python too (needs micromamba)")
    upgrade = parser.parse_args().upgrade
    with tempfile.TemporaryDirectory() as work:
        _write(WHEELS, _wheels(Path(work), () if upgrade else locked(WHEELS)))
        if upgrade:
            _write(PYTHON, _python(Path(work)))


if __name__ == "__main__":
    main()
