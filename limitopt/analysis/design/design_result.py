"""The answer to `design`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from limitopt.adaptive.options import DEFAULT_TIME_LIMIT, Options
from limitopt.adaptive.run import Run
from limitopt.analysis.design.required import CapacityMap, capacity_map
from limitopt.base.writing import FilePath, check_writable, write_text
from limitopt.output.design_summary import summary
from limitopt.results.design import DesignedSteel

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Design(DesignedSteel):
    """Holds capacities that are proved to carry every combination at factor 1."""

    def map(self, *, time_limit: float = DEFAULT_TIME_LIMIT) -> CapacityMap:
        """Solve once more, and return how much of the designed capacities each part needs."""
        return capacity_map(self._problem, self._trial, Run(Options(time_limit=time_limit)))

    def summary(self) -> str:
        """Return the text that `limitopt design` prints."""
        return summary(self)

    def plot(self, path: FilePath | None = None) -> Figure:
        """Draw the plan and the capacities; as PNG, SVG or PDF if given a path."""
        from limitopt.output.plot.design import plot_design

        return plot_design(self, path)

    def report(self, path: FilePath, *, model_file: str = "") -> None:
        """Write a page that prints well, with the schedule and a plan of each face's steel."""
        from limitopt.output.report.design import design_report

        check_writable(path, (".html",))
        write_text(path, design_report(self, model_file))

    def _repr_html_(self) -> str:
        from limitopt.output.plot.notebook import as_html

        return as_html(self.plot(), self.summary(), self.warnings)
