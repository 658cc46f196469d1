"""The buttons: what each says, where it stands, and the action that it asks Python for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from maintenance_tool._analyses.analysis import Analysis
from maintenance_tool._workbook import supplier_view


class Button(NamedTuple):
    """`place` is a command, or start, library, scenarios or functions. Its status cell is mt.<place>.status.

    Users' workbooks keep calling with these actions and places, so none may be renamed.
    """

    caption: str
    action: str
    place: str
    file_setting: str = ""  # the button asks for a file, unless this setting names one

    @property
    def macro(self) -> str:
        """The name of its VBA macro."""
        return f"{self.place}_{self.action}".title().replace("_", "")


START = (Button("Check set-up", "check_setup", "start"),)
LIBRARY = (
    Button("Import library", "import_library", "library", "library_file"),
    Button("Export library", "export_library", "library"),
)
FUNCTIONS = tuple(Button(f"{verb} examples", f"{verb.lower()}_examples", "functions") for verb in ("Enter", "Clear"))
SCENARIOS = tuple(
    Button(f"{verb} scenario", f"{verb.lower()}_scenario", "scenarios") for verb in ("Save", "Restore", "Delete")
)
VERSUS = (
    Button("Compare scenarios", "compare_scenarios", "scenarios"),
    Button("Versus a study", "versus_study", "scenarios", "versus_file"),
)
_DASHBOARD = (
    Button("Calculate", "calculate", "quote"),
    Button("Create quote", "create_report", "quote"),
    *(button._replace(place="quote") for button in SCENARIOS[:2]),
    Button("Import components", "import_components", "quote", "components_file"),
    Button("Internal report", "create_internal_report", "quote"),
    Button(supplier_view.CAPTION, "supplier_view", "quote"),
    START[0]._replace(place="quote"),
)


def buttons_of(analysis: Analysis) -> Sequence[Button]:
    """The buttons on an analysis's sheet."""
    if analysis.name == "quote":
        return _DASHBOARD
    actions = [("Calculate", "calculate"), ("Create report", "create_report")]
    actions += [("Save to library", "save_to_library")] * analysis.finds_lifetimes
    actions += [("Use in quote", "hand_on")] * analysis.hands_on
    return [Button(caption, action, analysis.name) for caption, action in actions]


def all_buttons(analyses: Sequence[Analysis]) -> list[Button]:
    """Every button of the workbook."""
    of_analyses = [button for analysis in analyses for button in buttons_of(analysis)]
    return [*START, *LIBRARY, *SCENARIOS, *VERSUS, *FUNCTIONS, *of_analyses]
