"""The answer to `sweep`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from limitopt.base.writing import FilePath
from limitopt.output.sweep_summary import summary
from limitopt.results.swept import SweptCases

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Sweep(SweptCases):
    """The bounds for each case of a sweep."""

    def summary(self) -> str:
        """What `limitopt sweep` prints."""
        return summary(self)

    def plot(self, path: FilePath | None = None) -> Figure:
        """Chart both bounds, or map the factor; as PNG, SVG or PDF if given a path."""
        from limitopt.output.plot.sweep import plot_sweep

        return plot_sweep(self, path)

    def _repr_html_(self) -> str:
        from limitopt.output.plot.notebook import as_html

        return as_html(self.plot(), self.summary(), self.warnings)
