"""A worksheet function's docstring, for those who call it from Python."""

from __future__ import annotations

from collections.abc import Iterator

from maintenance_tool._inputs.fields import Field
from maintenance_tool.excel._functions.declaration import Range, WorksheetFunction


def docstring(function: WorksheetFunction) -> str:
    """Its help, its units, its arguments and its example."""
    arguments = (f"    {each.name}: {each.help} {_accepted(each)}" for each in function.arguments)
    example = (f"    {line}" for line in _example(function))
    return "\n".join([function.help, "", function.units, "", "Args:", *arguments, "", "Example:", *example])


def _accepted(argument: Field | Range) -> str:
    if isinstance(argument, Range):
        words = "rows of cells, as lists"
    else:
        words = argument.allowed + (f", in {argument.unit}" if argument.unit else "")
        words += ', as 0.9 or "90%"' * (argument.kind == "share")
    return f"({words}{'' if argument.required else '; optional'})"


def _example(function: WorksheetFunction) -> Iterator[str]:
    yield f">>> from maintenance_tool.excel.udfs import {function.name}"
    passed = []
    for argument, value in zip(function.arguments, function.example, strict=False):
        passed.append(argument.name if isinstance(argument, Range) else repr(value))
        if isinstance(argument, Range):
            yield from (f">>> {argument.name} = [", *(f"...     {list(row)!r}," for row in value), "... ]")
    answer, (value, places, at) = f"{function.name}({', '.join(passed)})", function.gives
    if at:
        yield f">>> table = {answer}"
        answer = f"table[{at[0]}][{at[1]}]"
    if not isinstance(value, str):
        answer = f"round({answer}, {places})" if places else f"round({answer})"
    yield from (f">>> {answer}", repr(float(value) if places else value))
