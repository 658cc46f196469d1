"""Makes a process of our own start sooner. Every command and every press of a button starts one."""

from __future__ import annotations

import gc
import sys
from contextlib import suppress
from importlib import import_module
from importlib.util import LazyLoader, find_spec, module_from_spec

# scipy imports the first three along with the rest of numpy, and openpyxl the last in case there is a picture.
_SELDOM_USED = ("numpy.f2py", "numpy.testing", "numpy.polynomial", "PIL.Image")


def start_quickly() -> None:
    """Call it before scipy and openpyxl are imported. It saves about a fifth of a quote's time."""
    gc.set_threshold(100_000)  # imports make many objects, and no garbage
    for name in _SELDOM_USED:
        with suppress(ImportError):  # whatever needs the package will say that it is missing
            _load_on_first_use(name)


def _load_on_first_use(name: str) -> None:
    package, _, last = name.partition(".")
    parent = import_module(package)
    if name not in sys.modules and (spec := find_spec(name)) and spec.loader:
        spec.loader = LazyLoader(spec.loader)
        sys.modules[name] = module = module_from_spec(spec)
        spec.loader.exec_module(module)
        setattr(parent, last, module)
