"""Assembles the folder `runtime`: Python for Windows, the locked wheels and the product, less what is never loaded."""

from __future__ import annotations

import ast
import compileall
import hashlib
import json
import py_compile
import re
import shutil
import sys
from pathlib import Path
from zipfile import ZipFile

import lock

ROOT = lock.HERE.parent
_TAG = "python" + lock.VERSION.replace(".", "")
# Without "import site", this Python sees no other's packages, PYTHONHOME or PYTHONPATH.
_PATH = ("start", f"{_TAG}.zip", ".", "DLLs", "Lib", "packages", r"packages\win32", r"packages\win32\lib")
_BESIDE_PYTHON = ("python.exe", "pythonw.exe", "python3.dll", f"{_TAG}.dll", "vcruntime140.dll", "vcruntime140_1.dll",
                  "msvcp140.dll", "zlib.dll")  # fmt: skip
_UNUSED = """
DLLs/_*test* DLLs/xx* DLLs/_tkinter.pyd DLLs/_ssl.pyd DLLs/_hashlib.pyd DLLs/_sqlite3.pyd DLLs/_msi.pyd
Lib/site-packages Lib/idlelib Lib/tkinter Lib/turtle* Lib/ensurepip Lib/venv Lib/lib2to3 Lib/distutils Lib/msilib
Lib/pydoc_data Lib/sqlite3 **/test **/tests **/__pycache__
packages/bin packages/*.pth packages/*.chm packages/pyopenvba packages/pythonwin packages/adodbapi packages/isapi
packages/win32comext/[!s]* packages/win32/scripts packages/win32/*.exe packages/win32com/HTML **/[Dd]emos
packages/xlwings/pro packages/xlwings/xlwingslib* packages/xlwings/quickstart* packages/xlwings/rest
packages/xlwings/html packages/xlwings/js packages/xlwings/mac_dict.py packages/xlwings/_xlmac.py
packages/PIL/_avif* packages/PIL/_imagingtk* packages/PIL/_imagingft* packages/PIL/_imagingcms*
packages/markdown_it packages/mdurl
packages/numpy/distutils packages/numpy/random/_examples
packages/*.dist-info/RECORD
**/*.pyi **/*.pyx **/*.pxd **/*.pxi **/*.h **/*.c **/*.cpp **/*.lib **/*.a **/*.pdb packages/*/*.whl packages/*.whl
"""
# These go too, unless the product imports them.
_OPTIONAL = ("scipy.cluster", "scipy.datasets", "scipy.io", "scipy.odr", "scipy.signal")
_COMPILED_ONLY = "babel filelock numpy openpyxl pandas PIL scipy xlrd xlsxwriter"
_LICENCE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)


def conda_python(prefix: Path) -> dict[str, Path]:
    """Fetch conda-forge's Python into a folder. Returns where each package was unpacked."""
    pins = lock.locked(lock.PYTHON)
    lock.run(
        "micromamba", "create", *lock.CONDA, "--quiet", "--no-deps", "--prefix", prefix, *pins, remedy=lock.WITHDRAWN
    )
    records = [json.loads(path.read_text("utf-8")) for path in prefix.glob("conda-meta/*.json")]
    records = [each for each in records if each["name"] != "pip"]  # it comes unasked, and is left behind
    if {"{name}={version}={build}".format(**each): each["sha256"] for each in records} != pins:
        sys.exit(f"The packages in {prefix} are not those of {lock.PYTHON}.")
    return {each["name"]: Path(each["extracted_package_dir"]) for each in records}


def add_conda_python(runtime: Path, licences: Path, prefix: Path) -> None:
    """conda-forge's build, which is not signed."""
    packages = conda_python(prefix)
    for folder in ("DLLs", "Lib"):
        shutil.copytree(prefix / folder, runtime / folder)
    for name in _BESIDE_PYTHON:
        shutil.copy(prefix / name, runtime)
    for pattern in ("ffi*.dll", "libbz2.dll", "libexpat.dll", "liblzma.dll"):
        shutil.copy(next(prefix.glob(f"Library/bin/{pattern}")), runtime / "DLLs")
    for name, folder in packages.items():
        if name != "ucrt":
            shutil.copytree(folder / "info/licenses", licences / name)


def add_embeddable_python(runtime: Path, licences: Path, archive: Path, sha256: str) -> None:
    """python.org's "Windows embeddable package", which is signed."""
    if hashlib.sha256(archive.read_bytes()).hexdigest() != sha256.lower():
        sys.exit(f"{archive} does not have the SHA-256 that was given. Download it again.")
    with ZipFile(archive) as package:
        if f"{_TAG}.dll" not in package.namelist():
            sys.exit(f"{archive} is not an embeddable Python {lock.VERSION}. Download the 64-bit one of that version.")
        package.extractall(runtime)
    (licences / "python").mkdir(parents=True)
    shutil.copy(runtime / "LICENSE.txt", licences / "python")


def add_wheels(runtime: Path, licences: Path) -> None:
    """The locked wheels, each with its licences."""
    packages = runtime / "packages"
    lock.run(
        sys.executable, "-m", "pip", "install", "--quiet", "--no-compile", "--require-hashes", *lock.FOR_WINDOWS,
        "--requirement", lock.WHEELS, "--target", packages, remedy=lock.WITHDRAWN,
    )  # fmt: skip
    for record in packages.glob("*.dist-info/RECORD"):
        name = record.parent.name.removesuffix(".dist-info")
        files = [line.rsplit(",", 2)[0] for line in record.read_text("utf-8").splitlines()]
        texts = [each for each in files if _LICENCE.search(each) and not each.endswith((".py", ".pyi", ".bas"))]
        texts = [each for each in texts if not re.search(r"/tests/|xlwings.*pro\b", each, re.IGNORECASE)]
        if not texts:
            sys.exit(f"{name} comes with no licence, so it cannot be passed on.")
        (licences / name).mkdir(parents=True)
        for number, each in enumerate(texts, 1):
            shutil.copy(packages / each, licences / name / f"{number} {Path(each).name}")
    # The add-in looks for its DLLs beside python.exe, and Windows does for those of pywin32.
    for dll in (*packages.glob("xlwings*.dll"), *packages.glob("pywin32_system32/*.dll")):
        shutil.move(dll, runtime)


def add_product(runtime: Path, version: str) -> None:
    """The package as its wheel would install it. Building the wheel would need tools that are not locked."""
    setup, package = lock.declared(), runtime / "packages/maintenance_tool"
    shutil.copytree(ROOT / "python/maintenance_tool", package)
    for source, target in setup["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"].items():
        (package.parent / target).parent.mkdir(exist_ok=True)
        (shutil.copytree if (ROOT / source).is_dir() else shutil.copy)(ROOT / source, package.parent / target)
    about = ["Metadata-Version: 2.1", f"Name: {setup['project']['name']}", f"Version: {version}"]
    about += [f"Requires-Dist: {line}" for line in setup["project"]["dependencies"]]
    (metadata := package.with_name(f"maintenance_tool-{version}.dist-info")).mkdir()
    (metadata / "METADATA").write_text("\n".join(about) + "\n")
    shutil.copytree(lock.HERE / "start", runtime / "start")
    (runtime / f"{_TAG}._pth").write_text("\n".join(_PATH) + "\n")


def product_imports() -> set[str]:
    """The dotted name of all that the product imports, inside its functions too."""
    names = set()
    for path in (ROOT / "python/maintenance_tool").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                parent = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                names |= {parent + each.name for each in node.names}
    return names


def unused() -> list[str]:
    """Patterns for what is never loaded."""
    imported = {".".join(name.split(".")[:2]) for name in product_imports()}
    return [*_UNUSED.split(), *(f"packages/{name.replace('.', '/')}" for name in _OPTIONAL if name not in imported)]


def finish(runtime: Path) -> None:
    """Take out what is never loaded, and compile the rest: the add-in starts Python with -B, so it caches nothing."""
    for pattern in unused():
        for path in list(runtime.glob(pattern)):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)
    for folder in (runtime / "Lib", *(runtime / "packages" / name for name in _COMPILED_ONLY.split())):
        if folder.is_dir():
            _compile(folder, runtime, in_place=True)
            for path in list(folder.rglob("*.py")):
                path.unlink()
    _compile(runtime, runtime, in_place=False)


def _compile(folder: Path, runtime: Path, in_place: bool) -> None:
    unchecked = py_compile.PycInvalidationMode.UNCHECKED_HASH  # an installer and a zip do not keep exact times
    if not compileall.compile_dir(
        folder, quiet=1, legacy=in_place, workers=0, invalidation_mode=unchecked, stripdir=str(runtime)
    ):
        sys.exit(f"A module in {folder} could not be compiled.")
