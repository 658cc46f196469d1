"""The lives of each component, profile and failure mode."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from maintenance_tool._analyses.codes import BLANK, Coded
from maintenance_tool._analyses.fit.glance import name_of
from maintenance_tool._analyses.fit.inputs import EACH, MOST_GROUPS
from maintenance_tool._analyses.fit.layout import FAILURE_MODE
from maintenance_tool._analyses.fit.lives import Account, Lives
from maintenance_tool._analyses.fit.status import names_no_failure
from maintenance_tool._analyses.formats import listed
from maintenance_tool._arrays import Bools, Ints
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.fields import same_name
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._lifetimes.fitting.data import LifeData, life_data

UNNAMED = "Unnamed part"
_NO_MODE = "Mode not given"


@dataclass(frozen=True)
class Group:
    """The units of one component under one usage profile; or one failure mode of them."""

    component: str
    profile: str
    data: LifeData
    at_zero: float = 0.0  # units that were left out for an age of zero

    @property
    def name(self) -> str:
        """Both names, for sentences and charts."""
        return f"{self.component} ({self.profile})" if self.profile else self.component


@dataclass(frozen=True)
class Named:
    """A column of names: each in its first spelling, and the number of each row's."""

    names: list[str]
    number: Ints

    @staticmethod
    def of(cells: Sequence[str]) -> Named:
        """Case and spacing do not count."""
        spelt: dict[str, str] = {}
        for cell in dict.fromkeys(cells):
            spelt.setdefault(same_name(cell), cell)
        numbers = {name: at for at, name in enumerate(spelt)}
        by_cell = {cell: numbers[same_name(cell)] for cell in set(cells)}
        return Named([*spelt.values()], np.fromiter(map(by_cell.__getitem__, cells), np.int64, len(cells)))

    def rows_named(self, name: str) -> Bools:
        """The rows with this name."""
        return np.array([same_name(each) == same_name(name) for each in self.names])[self.number]


@dataclass(frozen=True)
class Grouping:
    """What each row of the table belongs to."""

    parts: Named
    profiles: Named
    modes: Named | None  # None where all failures count alike
    only_mode: str
    unnamed: bool  # the part has no name of the user's, so that a mode's name can stand alone


def grouping_of(inputs: Inputs, account: Account, lives: Lives, status: Coded) -> Grouping:
    """The names of the rows. Those of other parts than the settings ask for are left out."""
    table = account.table
    cells, wanted, mode = table["component"], inputs["component"] or "", inputs["failure_mode"] or ""
    uses, use = table["profile"], inputs["profile"] or ""
    if _holds_modes(inputs, table, lives, "component"):
        modes, cells, mode, wanted = cells, [""] * len(table), mode or wanted or EACH, ""
    elif _holds_modes(inputs, table, lives, "profile"):
        modes, uses, mode, use = uses, [""] * len(table), mode or use or EACH, ""
    elif any(table["failure_mode"]):
        modes = table["failure_mode"]
    else:
        modes = [status.codes[code] if given else "" for code, given in zip(status.code, status.given, strict=True)]
    if any(cells):
        account.refuse(Named.of(cells).rows_named(""), "component", "the name is missing. Name the part in every row.")
    from_file = table.grid.delimiter or (table.grid.sheet and table.grid.source)
    parts = _chosen(
        inputs, account, "component", cells, wanted, PurePath(table.grid.source).stem if from_file else UNNAMED
    )
    profiles = _chosen(inputs, account, "profile", uses, use, "")
    named = _modes(inputs, account, lives, modes, mode)
    return Grouping(parts, profiles, named, "" if same_name(mode) == EACH else mode, not any(cells) and not wanted)


def _holds_modes(inputs: Inputs, table: InputTable, lives: Lives, column: str) -> bool:
    """A part or a profile has survivors of its own, where a mode is named in failed rows only."""
    if not any(table[column]) or any(table["failure_mode"]):
        return False
    names, heading = Named.of(table[column]), table.heading(column)
    of_failed, of_running = (set(names.number[lives.row[kind]].tolist()) for kind in (lives.failed, ~lives.failed))
    headed_so, apart = bool(FAILURE_MODE.fullmatch(name_of(heading))), not of_failed & of_running
    unnamed = all(names_no_failure(names.names[number]) for number in of_running)
    if apart and (headed_so or of_running and of_failed and unnamed):
        return True
    if headed_so or apart and len(of_running) == 1 < len(of_failed):
        inputs.warn(
            f'Each name under "{heading}" was fitted to its own rows. If these are the ways in which one kind of part '
            f'fails, the lives are too short: use --set "column_names=Failure mode={heading}" --set '
            f"failure_mode={EACH}."
        )
    return False


def _chosen(inputs: Inputs, account: Account, column: str, cells: list[str], wanted: str, fallback: str) -> Named:
    named = Named.of(cells)
    if not any(cells):
        return Named([wanted or fallback], named.number)
    if wanted:
        present = [f'"{named.names[at]}"' for at in np.unique(named.number[account.kept])]
        account.leave_out("other_part", ~named.rows_named(wanted))
        if present and not account.kept.any():
            inputs.fault(column, f'the data have no "{wanted}". Choose from {listed(present)}, or leave it blank.')
    return named


def _modes(inputs: Inputs, account: Account, lives: Lives, cells: list[str], wanted: str) -> Named | None:
    if not any(cells):
        if wanted:
            inputs.fault("failure_mode", "the data name no failure modes. Fill in the column Failure mode.")
        return None
    spelt = {cell: _NO_MODE if cell == BLANK or names_no_failure(cell) else cell for cell in set(cells)}
    named, failed = Named.of([spelt[cell] for cell in cells]), lives.only(lives.failed & account.kept[lives.row])
    failures = np.bincount(named.number[failed.row], failed.counts, len(named.names))
    found = {named.names[at]: failures[at] for at in np.argsort(-failures, kind="stable") if failures[at]}
    shown = listed([f'"{name}" ({number:,.0f})' for name, number in found.items()], 8)
    if wanted and same_name(wanted) not in (EACH, *map(same_name, found)):
        inputs.fault("failure_mode", f'no unit failed by "{wanted}". Enter {EACH}, or one of {shown}.')
    if not wanted and len(found) > 1 and any(account.table["failure_mode"]):
        inputs.warn(
            f"The failures of all modes were fitted as one life: {shown}. For the life against each mode, with the "
            f"others' failures as running, use --set failure_mode={EACH}."
        )
    if not wanted or not found:
        return None
    account.assumptions.append(
        "Each failure mode is fitted with all other units as running, those that failed in another way included. Its "
        "life is that of a part with no other way to fail, so the part's own life is shorter. Modes act independently."
    )
    return named


def groups_of(account: Account, lives: Lives, grouping: Grouping) -> list[Group]:
    """The groups, in the order of the table."""
    parts, profiles, modes = grouping.parts, grouping.profiles, grouping.modes
    pairs = (parts.number * len(profiles.names) + profiles.number)[lives.row]
    distinct, sizes = np.unique(pairs, return_counts=True)
    number = len(distinct)
    if modes and not grouping.only_mode:
        number = np.unique((pairs * len(modes.names) + modes.number[lives.row])[lives.failed]).size
    if number > MOST_GROUPS:
        account.table.fault(
            None,
            "component",
            f"there are {number:,} components, profiles and modes, over the limit of {MOST_GROUPS:,}. "
            "Name the kind of part here and not the single unit, or split the table.",
        )
        return []
    groups: list[Group] = []
    for members in np.split(np.argsort(pairs, kind="stable"), np.cumsum(sizes)[:-1]):
        own = lives.only(members)
        part, profile = (each.names[each.number[own.row[0]]] for each in (parts, profiles))
        for name, data in _by_mode(own, grouping, part):
            if (aged := data.only(data.ages > data.entries)).row.size:
                checked = life_data(aged.ages, aged.failed, aged.counts, aged.entries, aged.last_good)
                groups.append(Group(name, profile, checked, float(own.counts[own.ages == 0].sum())))
    return groups


def _by_mode(lives: Lives, grouping: Grouping, part: str) -> Iterator[tuple[str, Lives]]:
    """A unit that failed in another way ran, for this mode, as long as it is known to have worked."""
    modes = grouping.modes
    if modes is None or not lives.failed.any():
        yield part, lives
        return
    mode = modes.number[lives.row]
    for number in np.unique(mode[lives.failed]).tolist():
        name, failed = modes.names[number], lives.failed & (mode == number)
        if same_name(grouping.only_mode or name) == same_name(name):
            ages = np.where(failed, lives.ages, np.fmin(lives.ages, lives.last_good))
            own = Lives(lives.row, ages, failed, lives.counts, lives.entries, np.where(failed, lives.last_good, np.nan))
            yield name if grouping.unnamed else f"{part}: {name}", own
