"""Runs the tests, after installing what they need into .venv. Arguments go to pytest.

With --all it also runs the tests that are marked slow.
It installs LibreOffice too where apt allows that. Elsewhere, the tests that need it skip.
"""

import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PYTHON = ROOT / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OFFICE = ("libreoffice-calc", "python3-uno", "poppler-utils", "fonts-liberation", "fonts-crosextra-carlito")


def install_libreoffice():
    if not shutil.which("apt-get") or subprocess.run(["dpkg", "-s", *OFFICE], capture_output=True).returncode == 0:
        return
    apt = [*([] if os.geteuid() == 0 else ["sudo", "-n"]), "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    print("Installing LibreOffice", flush=True)
    try:
        subprocess.run([*apt, "update"])
        subprocess.run(
            [*apt, "install", "-y", "--no-install-recommends", *OFFICE], check=True, stdout=subprocess.DEVNULL
        )
    except (OSError, subprocess.CalledProcessError):
        print("LibreOffice could not be installed, so the tests that need it will skip.")


def install_packages():
    """Installs the checkout in place, and again only after pyproject.toml has changed."""
    declared, installed = (ROOT / "pyproject.toml").read_bytes(), ROOT / ".venv" / "installed-for-tests.toml"
    if not PYTHON.exists():
        venv.create(ROOT / ".venv", with_pip=True)
    elif installed.exists() and installed.read_bytes() == declared:
        return
    print("Installing the packages for the tests", flush=True)
    if subprocess.run([PYTHON, "-m", "pip", "install", "--quiet", "--editable", ".[test]"], cwd=ROOT).returncode:
        sys.exit("The packages for the tests could not be installed.")
    installed.write_bytes(declared)


def main():
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("MaintenanceTool needs Python 3.11 or later.")
    install_packages()
    install_libreoffice()
    # The tests, and the processes that they start, run the checkout's source even if a copy has been installed since.
    environment = {
        **os.environ,
        "PYTHONPATH": str(ROOT / "python"),
        "OMP_NUM_THREADS": "1",
        "OPENBLAS_NUM_THREADS": "1",
    }
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # or each of those processes compiles the product anew
    arguments = [argument for argument in sys.argv[1:] if argument != "--all"]
    chosen = [] if "--all" in sys.argv else ["-m", "not slow"]
    workers = ["--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile"]
    command = [PYTHON, "-m", "pytest", *workers, *chosen, *arguments]
    sys.exit(subprocess.run(command, cwd=ROOT, env=environment).returncode)


if __name__ == "__main__":
    main()
