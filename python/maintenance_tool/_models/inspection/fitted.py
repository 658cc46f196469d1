"""The parts in the simulated positions, and what awaits each were no other position to interfere.

A part gets a life X and a CRT h. Damage shows from X - h, and the part is replaced on the first visit that finds it,
or else at X.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._models.inspection.calendar import INSTANT
from maintenance_tool._models.inspection.draws import Keys, Lives, advanced, exponential, misses, share_of, uniform
from maintenance_tool._models.inspection.parts import FAILED, MONITORED, SCHEDULED, Parts
from maintenance_tool._models.inspection.schedule import Schedule

# Each part takes these steps of its position's random stream, whichever options are on.
_LIFE, _CRT, _DETECTION, _MONITOR, _REPAIR, _CALL_OUT, _STEPS = range(7)


class Fitted:
    """Some positions, each with one part. It has only the columns that its options need.

    Where all are of one component, that is one number. Looking up its values then costs nothing.
    """

    run: Ints
    component: Ints
    key: Keys
    group: Ints  # of a redundant position; else -1
    born: Floats  # until its fate is known
    hazard: Floats  # the cumulative hazard at which it fails, counted from its last true renewal
    origin: Floats  # the wear at that renewal
    rule_due: Floats
    shows: Floats
    due: Floats
    kind: Ints
    looks_left: Ints  # so many call-outs will miss its damage

    def __init__(self, **columns: np.ndarray) -> None:
        vars(self).update(columns)

    def __len__(self) -> int:
        return self.run.size

    def take(self, at: Ints, *names: str) -> Fitted:
        """These positions only; with all columns, or with those of the named ones that there are."""
        columns = vars(self)
        chosen = [(name, columns[name]) for name in names or columns if name in columns]
        return Fitted(**{name: each.take(at, mode="clip") if each.ndim else each for name, each in chosen})

    def put(self, at: Ints, new: Fitted) -> None:
        """Give these positions their next parts."""
        for name, column in vars(new).items():
            if name not in ("run", "component", "group"):
                getattr(self, name)[at] = column

    @staticmethod
    def joined(pieces: Sequence[Fitted]) -> Fitted:
        """Several as one."""
        return Fitted(**{
            name: np.concatenate([np.broadcast_to(vars(each)[name], len(each)) for each in pieces])
            for name in vars(pieces[0])
        })  # fmt: skip


HANDED_ON = ("run", "component", "key", "group", "hazard", "origin", "rule_due")  # what a successor needs


class Fitter:
    """Puts parts into positions. `chance` is that of simulating one, by run (or for all runs) and component."""

    def __init__(self, parts: Parts, lives: Lives, schedule: Schedule, chance: Floats) -> None:
        self._parts, self._lives, self._schedule = parts, lives, schedule
        self._cleaned, self._missed = bool((parts.cleaning_factor != 1).any()), bool((parts.detection < 1).any())
        self._monitored, self._streams = bool(parts.monitored.any()), bool(lives.streams.any())
        self._ageing, self._in_doubt = bool((lives.renewed < 1).any()), len(chance) > 1
        self._minus_chance = -chance.ravel()
        with np.errstate(divide="ignore"):
            self._outlasting = -np.log1p(self._minus_chance)  # the hazard beyond which no damage shows in time
        self.repair_years = parts.repair_hours / parts.hours_per_year * parts.redundant
        self.repairs_at_once = bool(self.repair_years.any())

    def _cell(self, fitted: Fitted) -> Ints:
        return fitted.run * len(self._parts) + fitted.component if self._in_doubt else fitted.component

    def wear(self, time: Floats, component: Ints) -> Floats:
        """The clock on which these parts age."""
        return self._schedule.wear(time, self._parts.cleaning_factor[component]) if self._cleaned else time

    def first(self, fitted: Fitted) -> Fitted:
        """Gives positions that have a run, a component and a key their first parts."""
        fitted.born = self._schedule.births.take(fitted.component)
        if self._ageing or self._schedule.has_rules:
            fitted.born = np.broadcast_to(fitted.born, len(fitted))
        share = share_of(fitted.key)  # a fresh key is random as it is
        share *= self._minus_chance.take(self._cell(fitted))
        fitted.hazard = np.negative(np.log1p(share, out=share), out=share)
        if self._ageing:
            fitted.origin = self.wear(fitted.born.copy(), fitted.component)
        if self._schedule.has_rules:
            fitted.rule_due = self._schedule.due(fitted.born, fitted.component, first=True)
        return self.with_fate(fitted)

    def successors(self, old: Fitted, now: Floats, kind: Ints) -> Fitted:
        """The parts that follow these events, as yet without their fate."""
        component, key = old.component, advanced(old.key, _STEPS)
        new = Fitted(run=old.run, component=component, key=key, born=now, hazard=exponential(key, _LIFE))
        if hasattr(old, "group"):
            new.group = old.group
        if self.repairs_at_once:
            new.born = now + (kind == FAILED) * self.repair_years[component]
        if self._schedule.has_rules:
            new.rule_due = self._schedule.due(now, component)
        if self._ageing:
            renewed = (uniform(key, _REPAIR) < self._lives.renewed[component]) | (kind == SCHEDULED)
            new.origin = np.where(renewed, self.wear(new.born, component), old.origin)
            new.hazard += old.hazard * ~renewed
            if self._schedule.has_rules:  # a repair that leaves a part's age leaves its date
                new.rule_due = np.where(renewed, new.rule_due, old.rule_due)
        return new

    def may_show(self, fitted: Fitted, among: Bools | None = None) -> Ints:
        """Those of some successors whose damage may show within the horizon."""
        may = fitted.hazard < self._outlasting.take(self._cell(fitted))
        return np.flatnonzero(may if among is None else may & among)

    def with_fate(self, fitted: Fitted) -> Fitted:
        """Adds when each new part shows damage, and the time and the kind of event that ends it."""
        parts, lives, schedule = self._parts, self._lives, self._schedule
        keys, component, cell, born = fitted.key, fitted.component, self._cell(fitted), vars(fitted).pop("born")
        fails = lives.age(cell, component, fitted.hazard)
        if self._ageing:
            fails += fitted.origin
        else:
            fails += self.wear(born, component)
            del fitted.hazard
        if self._cleaned:
            fails = schedule.time_of(fails, parts.cleaning_factor[component])
        crt = lives.crt(cell, component, exponential(keys, _CRT) if lives.crts_vary else None)
        shows = fails - crt
        np.maximum(shows, born, out=shows)
        skipped = misses(uniform(keys, _DETECTION), parts.detection[component]) if self._missed else 0
        visit = schedule.inspection_after(shows, component, skipped)
        kind, due = (fails <= visit) * FAILED, np.minimum(visit, fails, out=visit)
        if self._streams:
            # A stream has no first or last part, so its defects meet the visits as they do in the long run.
            stream = lives.streams[component]
            found = uniform(keys, _REPAIR) + skipped < crt * schedule.inspection_rate(fails, component)
            due, kind = np.where(stream, fails, due), np.where(stream, ~found * FAILED, kind)
            shows = np.where(stream & (fails >= schedule.end), fails, shows)
        if self._monitored:
            caught = np.flatnonzero(uniform(keys, _MONITOR) < parts.monitored[component])
            shows[caught], due[caught], kind[caught] = fails[caught], fails[caught], MONITORED
        if parts.opportunistic_detection:
            fitted.looks_left = misses(uniform(keys, _CALL_OUT), parts.opportunistic_detection)
        fitted.shows, fitted.due, fitted.kind = shows, due, kind
        self.heed_rules(fitted, slice(None))
        return fitted

    def heed_rules(self, fitted: Fitted, at: Ints | slice) -> None:
        """Where a rule comes first, it renews the part."""
        if self._schedule.has_rules:
            due = fitted.rule_due[at]
            fitted.kind[at] = np.where(due <= fitted.due[at] + INSTANT, SCHEDULED, fitted.kind[at])
            fitted.due[at], fitted.shows[at] = np.minimum(fitted.due[at], due), np.minimum(fitted.shows[at], due)
