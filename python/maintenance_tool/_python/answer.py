"""What `quote` and `analyse` return: the JSON as a dict, and views of the result that it came from."""

from __future__ import annotations

import copy
import textwrap
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

from maintenance_tool._analyses.result import Result
from maintenance_tool._errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

_WIDTH = 110


class Answer(dict[str, Any]):
    """An analysis's JSON as a dict, which can also show itself. In a notebook, it is displayed as a page.

    `quote` and `analyse` make one. Its views draw the result as it was computed: they compute nothing anew, and a
    change to the dict does not reach them. A quote's answer holds your own cost and margin.

    Example:
        >>> from maintenance_tool import quote
        >>> answer = quote(example=True)
        >>> isinstance(answer, dict), answer["best"]["inspections_per_year"]
        (True, 8)
    """

    _command = ""
    _result = Result("This dict was not made by quote or analyse, so it has nothing to show.")

    def summary(self) -> str:
        """The answer in words, its key figures, its main tables and every warning, as the command prints them.

        Example:
            >>> from maintenance_tool import analyse
            >>> answer = analyse("fit", example=True)
            >>> print(answer.summary())  # doctest: +ELLIPSIS
            Drive belt (Simulated) lasts about 9,440 hours on average, and one in ten fails by 4,180 hours.
            ...
        """
        from maintenance_tool._cli.terminal import summary

        warnings = (textwrap.fill(f"Warning: {warning}", _WIDTH) for warning in self._result.warnings)
        return _Text("\n\n".join(filter(None, (summary(self._result).rstrip(), "\n".join(warnings)))))

    @property
    def tables(self) -> dict[str, DataFrame]:
        """The result's tables as new DataFrames, by ids that do not change with their wording.

        Numbers are numbers, in the units of their headings, and a share is a fraction: 0.08 for 8%. A range has a
        column for each end. Each frame's `attrs` holds its `title`, its `note`, and whether it is `internal`, that
        is, not for the customer. A table that does not apply is absent. A list that holds only part of what there
        is has a last column, "Cut short", that says which part.

        Lifetimes that were fitted are under "library", and what the quote can use under "findings". `quote` takes
        both as they are: they are never rounded or cut.

        Example:
            >>> from maintenance_tool import analyse
            >>> library = analyse("fit", example=True).tables["library"]
            >>> library[["Distribution", "Shape"]].round(1)
              Distribution  Shape
            0      Weibull    2.4
        """
        from maintenance_tool._python.tables import frames

        return frames(self._command, self._result)

    @property
    def charts(self) -> dict[str, str]:
        """The title of each chart, by the id that `plot` takes. The main chart is first.

        Example:
            >>> from maintenance_tool import analyse
            >>> list(analyse("fit", example=True).charts)
            ['failed', 'probability', 'rate']
        """
        return {chart.key: str(chart.title) for chart in self._result.charts}

    def plot(self, chart: str | None = None, *, ax: Axes | None = None) -> Axes:
        """Draw one of the report's charts. This needs matplotlib, which is the extra `plot`.

        Args:
            chart: An id from `charts`. Without it, the main chart is drawn.
            ax: The axes to draw on. Without them, a new figure is made.

        Returns:
            The axes, whose labels give the units. `.figure.savefig("chart.png")` saves the chart.

        Example:
            >>> from maintenance_tool import analyse
            >>> analyse("fit", example=True).plot("probability").get_xscale()
            'log'
        """
        charts = {each.key: each for each in self._result.charts}
        if not charts:
            raise InputError("This answer has no chart. See its summary() or its tables.")
        if chart is not None and (not isinstance(chart, str) or chart not in charts):
            raise InputError(f"This answer has no chart {chart!r}. Choose from {', '.join(charts)}.")
        try:
            import matplotlib  # noqa: F401
        except ImportError as error:
            raise ImportError(
                'plot() needs matplotlib. Run pip install matplotlib, or pip install ".[plot]" in the folder of '
                "MaintenanceTool's source."
            ) from error
        from maintenance_tool._python.plot import draw

        return draw(charts[chart or next(iter(charts))], ax, is_example=bool(self._result.example))

    def copy(self) -> Self:
        """A shallow copy, which keeps the views.

        Example:
            >>> from maintenance_tool import analyse
            >>> answer = analyse("fit", example=True)
            >>> answer.copy().summary() == answer.summary()
            True
        """
        return copy.copy(self)

    def _repr_html_(self) -> str:
        from maintenance_tool._python.page import page

        return page(self._result)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """For IPython's terminal, which would print the whole dict."""
        printer.text(self.summary())


class _Text(str):
    """Text that a prompt shows as it is, without quotes and escapes."""

    __repr__ = str.__str__


def answer_of(command: str, result: Result) -> Answer:
    """The answer for a result. It keeps what the views draw, and lets go of the model's workings."""
    answer = Answer(result.as_json())
    answer._command, answer._result = command, replace(result, data={}, beside={}, detail=None)
    return answer
