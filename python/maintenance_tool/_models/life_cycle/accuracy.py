"""How well an inspection tells bad units from good ones. Bad is the positive class."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from scipy import special


class Share(NamedTuple):
    """So many out of so many."""

    units: int
    out_of: int

    @property
    def value(self) -> float | None:
        """The share; None out of nothing."""
        return self.units / self.out_of if self.out_of else None

    @property
    def interval(self) -> tuple[float, float]:
        """Clopper and Pearson's exact 95% interval."""
        others = self.out_of - self.units
        return (
            float(special.betaincinv(self.units, others + 1, 0.025)) if self.units else 0.0,
            float(special.betaincinv(self.units + 1, others, 0.975)) if others else 1.0,
        )


@dataclass(frozen=True)
class Trial:
    """The counts of a trial in which each inspected unit was then taken apart."""

    bad_called_bad: int
    bad_called_good: int
    good_called_bad: int
    good_called_good: int

    @property
    def shares(self) -> dict[str, Share]:
        """The usual measures, by name."""
        bad, good = self.bad_called_bad + self.bad_called_good, self.good_called_bad + self.good_called_good
        return {
            "sensitivity": Share(self.bad_called_bad, bad),
            "specificity": Share(self.good_called_good, good),
            "miss_rate": Share(self.bad_called_good, bad),
            "false_alarm_rate": Share(self.good_called_bad, good),
            "correct": Share(self.bad_called_bad + self.good_called_good, bad + good),
        }
