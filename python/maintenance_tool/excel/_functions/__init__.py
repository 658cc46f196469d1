"""The worksheet functions, in one module for each analysis. Nothing here imports xlwings."""

from __future__ import annotations

from importlib import import_module

from maintenance_tool._analyses import QUESTIONS
from maintenance_tool.excel._functions.declaration import WorksheetFunction


def all_functions() -> list[WorksheetFunction]:
    """Every function, in the order of the sheets."""
    modules = [import_module(f"{__name__}.{command}") for command in QUESTIONS]
    found = (value for module in modules for value in vars(module).values() if isinstance(value, WorksheetFunction))
    return list({function.name: function for function in found}.values())
