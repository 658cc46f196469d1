"""The workbook's VBA as text: the bridge, a macro for each button, and a wrapper for each worksheet function."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from maintenance_tool._workbook.buttons import Button
from maintenance_tool.excel._functions.declaration import WorksheetFunction

_HEAD = 'Attribute VB_Name = "{}"\n\' {}\nOption Explicit\n'


def modules(buttons: Sequence[Button], functions: Sequence[WorksheetFunction]) -> dict[str, str]:
    """Each module's source, by name. Without functions there are no wrappers, for use with Import Functions."""
    found = {
        "MtBridge": (Path(__file__).with_name("vba") / "MtBridge.bas").read_text("ascii"),
        "MtButtons": _HEAD.format("MtButtons", "Generated: one macro for each button.") + "".join(map(_macro, buttons)),
    }
    if functions:
        head = _HEAD.format("MtFunctions", "Generated: one wrapper for each worksheet function, and their help.")
        found["MtFunctions"] = head + "".join(map(_wrapper, functions)) + _help(functions)
    return found


def _text(words: str) -> str:
    """A VBA string. Other than ASCII would be changed silently on its way into the workbook."""
    return '"' + words.replace('"', '""').encode("ascii").decode() + '"'


def _macro(button: Button) -> str:
    arguments = ", ".join(map(_text, (button.action, button.place, button.file_setting)))
    return f"\nPublic Sub {button.macro}()\n    MtPress {arguments}\nEnd Sub\n"


def _wrapper(function: WorksheetFunction) -> str:
    declared = ", ".join(f"{'' if each.required else 'Optional '}{each.name} As Variant" for each in function.arguments)
    passed = ", ".join(each.name for each in function.arguments)
    return (
        f"\nPublic Function {function.name}({declared}) As Variant\n"
        f"    {function.name} = MtCall({_text(function.name)}, Array({passed}))\nEnd Function\n"
    )


def _help(functions: Sequence[WorksheetFunction]) -> str:
    """Registers the help for Excel's function wizard when the workbook opens. That is no reason to ask to save."""
    lines = [
        "Dim wasSaved As Boolean",
        "Dim texts() As String",
        "On Error Resume Next",
        "wasSaved = ThisWorkbook.Saved",
        "MtChooseInterpreter",
    ]
    for function in functions:
        lines.append(f"ReDim texts(1 To {len(function.arguments)})")
        lines += [f"texts({at}) = {_text(each.help)}" for at, each in enumerate(function.arguments, 1)]
        lines.append(
            f"Application.MacroOptions Macro:={_text(function.name)}, Description:={_text(function.help)}, "
            'Category:="MaintenanceTool", ArgumentDescriptions:=texts'
        )
    body = "".join(f"    {line}\n" for line in (*lines, "ThisWorkbook.Saved = wasSaved"))
    return f"\nPublic Sub Auto_Open()\n#If Mac Then\n#Else\n{body}#End If\nEnd Sub\n"
