"""The worksheet functions, as xlwings UDFs. They can be called from Python too, where bad input raises InputError.

`__all__` lists them, and each one's docstring describes its arguments.
"""

from collections.abc import Callable as _Callable
from typing import Any as _Any

from maintenance_tool.excel import _functions, _link
from maintenance_tool.excel._xlwings import load as _load

_xlwings = _load()


class _Unrounded(_xlwings.conversion.ValueAccessor):  # type: ignore[name-defined]
    """Reads a range as xlwings does, but with every decimal of its currency cells."""

    @classmethod
    def reader(cls, options: _Any) -> _Any:
        def mend(context: _Any) -> None:
            if context.range is not None:
                context.value = _link.unrounded(context.value, context.range.api)

        return super().reader(options).append_stage(mend)


def _exported(declared: _functions.WorksheetFunction) -> _Callable[..., _Any]:
    def function(*positional: _Any, **named: _Any) -> _Any:
        return declared(*positional, **named)

    function.__name__ = function.__qualname__ = declared.name
    function.__signature__ = declared.signature  # type: ignore[attr-defined]
    function.__annotations__ = {}  # xlwings would take them for converters
    function.__doc__ = declared.help
    exported = _xlwings.func(category="MaintenanceTool")(function)
    for argument in declared.arguments:
        exported = _xlwings.arg(argument.name, _Unrounded, doc=argument.help, ndim=2, err_to_str=True)(exported)
    exported.__doc__ = "\n".join([declared.help, "", *(f"{each.name}: {each.help}" for each in declared.arguments)])
    return exported


_UDFS = {declared.name: _exported(declared) for declared in _functions.all_functions()}
globals().update(_UDFS)
__all__ = list(_UDFS)
