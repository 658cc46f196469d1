"""Builds the Windows download on Linux: a per-user installer, and a zip that runs where it is unpacked.

It needs Python 3.11, micromamba and makensis (Debian's nsis).
"""

from __future__ import annotations

import argparse
import hashlib
import re
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import lock
import runtime

from manual import write_manual

ROOT = lock.HERE.parent
_LONGEST_PATH = 140  # Windows allows 259 letters, and the user's folder needs the rest
_NSIS_LICENCES = ("doc/nsis/copyright", "doc/nsis/COPYING", "nsis/COPYING")


def assemble(folder: Path, version: str, options: argparse.Namespace) -> None:
    """Everything that both the installer and the zip hold."""
    python, licences = folder / "runtime", folder / "licences"
    if options.python_zip:
        runtime.add_embeddable_python(python, licences, options.python_zip, options.sha256)
    else:
        runtime.add_conda_python(python, licences, folder.with_name("conda"))
    runtime.add_wheels(python, licences)
    runtime.add_product(python, version)
    shared = Path(shutil.which("makensis") or "").resolve().parents[1] / "share"
    (licences / "nsis").mkdir()
    shutil.copy(next(shared / name for name in _NSIS_LICENCES if (shared / name).is_file()), licences / "nsis")
    sys.path.append(str(python / "packages"))  # for markdown-it-py, which is pure Python and in the lock
    sys.dont_write_bytecode = True
    write_manual(ROOT, folder / "manual")
    runtime.finish(python)
    (folder / "maintenance-tool.cmd").write_bytes(_script("maintenance-tool.cmd"))
    longest = max((str(path.relative_to(folder)) for path in folder.rglob("*")), key=len)
    if len(longest) > _LONGEST_PATH:
        sys.exit(f"{longest} could be too long a path on Windows.")


def _script(name: str) -> bytes:
    return (lock.HERE / "files" / name).read_text("ascii").replace("\n", "\r\n").encode()


def write_zip(folder: Path, target: Path) -> None:
    """With the workbook in sight, and scripts in the installer's place."""
    with ZipFile(target, "w", ZIP_DEFLATED, compresslevel=9, strict_timestamps=False) as archive:
        for path in sorted(filter(Path.is_file, folder.rglob("*"))):
            archive.write(path, Path("MaintenanceTool") / path.relative_to(folder))
        archive.write(ROOT / "MaintenanceTool.xlsm", "MaintenanceTool/MaintenanceTool.xlsm")
        for name in ("Set up.cmd", "Undo set-up.cmd"):
            archive.writestr(f"MaintenanceTool/{name}", _script(name))


def write_installer(folder: Path, target: Path, version: str) -> None:
    """Its uninstaller lists each file, so that nothing of the user's goes with a folder."""
    paths = sorted(folder.rglob("*"), reverse=True)
    with (removals := folder.with_name("removals.nsh")).open("w", encoding="utf-8") as file:
        for path in paths:
            name = str(path.relative_to(folder)).replace("/", "\\").replace("$", "$$")
            print("RMDir" if path.is_dir() else "Delete", f'"$INSTDIR\\{name}"', file=file)
    size = sum(path.stat().st_size for path in paths) // 1024
    defined = {"VERSION": version, "FOLDER": folder, "REMOVALS": removals, "TARGET": target, "KILOBYTES": size}
    lock.run(
        "makensis", "-V2", "-WX", *(f"-D{key}={value}" for key, value in defined.items()), lock.HERE / "installer.nsi"
    )


def main() -> None:
    """Build, and print each file's size and hash."""
    parser = argparse.ArgumentParser("python3 windows/build.py", description=__doc__)
    parser.add_argument("--output", type=Path, default=ROOT / "dist", metavar="FOLDER", help="by default dist")
    parser.add_argument(
        "--python-zip", type=Path, metavar="FILE", help="python.org's embeddable Python, which is signed"
    )
    parser.add_argument("--sha256", default="", metavar="HASH", help="the SHA-256 that this file must have")
    options = parser.parse_args()
    if "{}.{}".format(*sys.version_info) != lock.VERSION:
        sys.exit(f"Run this with Python {lock.VERSION}, as it compiles modules for that version.")
    lock.check(lock.requirements())
    for program in ("makensis", *["micromamba"] * (not options.python_zip)):
        if not shutil.which(program):
            sys.exit(f"{program} is not installed. See docs/developing.md.")
    version = re.findall(r'__version__ = "(.+)"', (ROOT / "python/maintenance_tool/__init__.py").read_text("utf-8"))[0]
    with tempfile.TemporaryDirectory() as work, ThreadPoolExecutor() as pool:
        folder = Path(work) / "MaintenanceTool"
        assemble(folder, version, options)
        installer, archive = (folder.with_name(f"MaintenanceTool-{version}{end}") for end in ("-setup.exe", ".zip"))
        zipped = pool.submit(write_zip, folder, archive)
        write_installer(folder, installer, version)
        zipped.result()
        options.output.mkdir(parents=True, exist_ok=True)
        for path in (installer, archive):
            size, digest = path.stat().st_size / 1e6, hashlib.sha256(path.read_bytes()).hexdigest()
            print(f"{shutil.move(path, options.output / path.name)}: {size:.1f} MB, SHA-256 {digest}")


if __name__ == "__main__":
    main()
