"""A part of the quote's result that stands by itself."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from maintenance_tool._analyses.result import Chart, Result, Table


@dataclass
class Section:
    """What one question adds to the result. The customer sees all of it but the data and what is marked internal."""

    data: dict[str, Any] = field(default_factory=dict)
    tables: list[Table] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add_to(self, result: Result) -> None:
        """Put each part after those of its kind."""
        result.data |= self.data
        for name in ("tables", "charts", "notes", "assumptions", "warnings"):
            getattr(result, name).extend(getattr(self, name))
