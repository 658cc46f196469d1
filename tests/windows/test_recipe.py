"""What can be checked of the Windows download without building it. `.ci/windows` builds and runs it."""

import hashlib
import importlib
import re
from pathlib import Path
from zipfile import ZipFile

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture
def recipe(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "windows")
    return importlib.import_module


def test_the_lock_has_every_declared_dependency_with_a_hash(recipe):
    lock = recipe("lock")
    lock.check(lock.requirements())
    digests = (lock.locked(lock.WHEELS) | lock.locked(lock.PYTHON)).values()
    assert all(re.fullmatch("[0-9a-f]{64}", each) for each in digests)


@pytest.mark.parametrize("wanted", ["not-locked", "NumPy<1", "not-locked; sys_platform == 'win32'"])
def test_a_lock_that_does_not_meet_a_requirement_stops_the_build_with_the_remedy(recipe, wanted):
    with pytest.raises(SystemExit, match=r"pyproject\.toml asks for .* windows/lock\.py"):
        recipe("lock").check(["Python_Calamine", "not-locked; sys_platform == 'darwin'", wanted])


def test_a_part_of_a_library_is_kept_once_the_product_imports_it(recipe, monkeypatch):
    runtime = recipe("runtime")
    assert "scipy.special" in runtime.product_imports()
    monkeypatch.setattr(runtime, "product_imports", lambda: {"scipy.signal.fftconvolve"})
    assert {"packages/scipy/signal", "packages/scipy/io"} & set(runtime.unused()) == {"packages/scipy/io"}


def test_an_embeddable_python_is_taken_only_with_its_hash(recipe, tmp_path):
    add, archive = recipe("runtime").add_embeddable_python, tmp_path / "embed.zip"
    with ZipFile(archive, "w") as package:  # an imitation of python.org's
        for name in ("python.exe", "python311.dll", "python311.zip", "LICENSE.txt"):
            package.writestr(name, name)
    with pytest.raises(SystemExit, match="SHA-256"):
        add(tmp_path / "runtime", tmp_path / "licences", archive, "0" * 64)
    assert not (tmp_path / "runtime").exists()
    add(tmp_path / "runtime", tmp_path / "licences", archive, hashlib.sha256(archive.read_bytes()).hexdigest())
    assert (tmp_path / "runtime/python311.zip").is_file()
    assert (tmp_path / "licences/python/LICENSE.txt").is_file()


def test_the_manuals_pages_link_to_each_other(recipe, tmp_path):
    recipe("manual").write_manual(ROOT, tmp_path)
    links = re.findall(r'(?:href|src)="(docs/[^"#]*)#?([^"]*)"', (tmp_path / "README.html").read_text("utf-8"))
    assert len(links) > 10
    for page, anchor in links:
        assert (tmp_path / page).is_file()
        assert not anchor or f'id="{anchor}"' in (tmp_path / page).read_text("utf-8")
