"""The worksheet functions, as xlwings UDFs. They can be called from Python too, where bad input raises InputError.

`__all__` lists them, and each one's docstring describes its arguments.
"""

from collections.abc import Callable as _Callable
from typing import Any as _Any

import xlwings as _xlwings

from maintenance_tool.excel import _functions


def _exported(declared: _functions.WorksheetFunction) -> _Callable[..., _Any]:
    def function(*positional: _Any, **named: _Any) -> _Any:
        return declared(*positional, **named)

    function.__name__ = function.__qualname__ = declared.name
    function.__signature__ = declared.signature  # type: ignore[attr-defined]
    function.__annotations__ = {}  # xlwings would take them for converters
    function.__doc__ = declared.help
    exported = _xlwings.func(category="MaintenanceTool")(function)
    for argument in declared.arguments:
        exported = _xlwings.arg(argument.name, doc=argument.help, ndim=2, err_to_str=True)(exported)
    exported.__doc__ = "\n".join([declared.help, "", *(f"{each.name}: {each.help}" for each in declared.arguments)])
    return exported


_UDFS = {declared.name: _exported(declared) for declared in _functions.all_functions()}
globals().update(_UDFS)
__all__ = list(_UDFS)
