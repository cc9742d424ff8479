"""The answer to `sweep`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from limitopt.base.errors import LimitoptError
from limitopt.base.writing import FilePath, check_writable, write_text
from limitopt.output.sweep_summary import summary
from limitopt.results.swept import SweptCases

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Sweep(SweptCases):
    """Holds the bounds for each case of a sweep."""

    def summary(self) -> str:
        """Return the text that `limitopt sweep` prints."""
        return summary(self)

    def plot(self, path: FilePath | None = None) -> Figure:
        """Chart both bounds, or map the factor; as PNG, SVG or PDF if given a path."""
        from limitopt.output.plot.sweep import plot_sweep

        return plot_sweep(self, path)

    def report(self, path: FilePath, *, model_file: str = "") -> None:
        """Solve the worst case again, and write its report with the sweep's findings as .html."""
        from limitopt.analysis.solve import solve
        from limitopt.output.report.sweep import sweep_page

        check_writable(path, (".html",))
        if self.worst is None or (model := self.worst.model) is None:
            raise LimitoptError(
                "there is nothing to report, since no case of the sweep has a result"
            )
        limit = self._options["time_limit"]
        result = solve(model, **self._options).with_applied(time_limit=limit)
        result = result.with_yield_lines(time_limit=limit)
        write_text(path, sweep_page(self, result, model_file))

    def _repr_html_(self) -> str:
        from limitopt.output.plot.notebook import as_html

        return as_html(self.plot(), self.summary(), self.warnings)
