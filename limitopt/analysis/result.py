"""The answer to `solve` and `verify`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from limitopt.base.writing import FilePath
from limitopt.output.saved import read_result, save_result
from limitopt.output.summary import summary
from limitopt.results.collapse import Collapse

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result(Collapse):
    """Verified bounds on the factor on the scaled loads at which the slab collapses."""

    def summary(self) -> str:
        """What `limitopt solve` prints."""
        return summary(self)

    def save(self, path: FilePath) -> None:
        """Write the model, the bounds and their fields as .npz, for `limitopt.verify`."""
        save_result(self, path)

    def plot(self, path: FilePath | None = None) -> Figure:
        """Draw the supports, the mechanism and the moments; as PNG, SVG or PDF if given a path."""
        from limitopt.output.plot.result import plot_result

        return plot_result(self, path)

    def report(self, path: FilePath) -> None:
        """Write the input, the verdict and its proof as one self-contained .html page."""
        from limitopt.output.report.page import write_report

        write_report(self, path)

    def vtu(self, path: FilePath) -> None:
        """Write the deflection, the moments and the utilisation as .vtu, for ParaView."""
        from limitopt.output.vtu import write_vtu

        write_vtu(self, path)

    def _repr_html_(self) -> str:
        from limitopt.output.plot.notebook import as_html

        return as_html(self.plot(), self.summary(), self.warnings)


def verify(path: FilePath) -> Result:
    """Open a saved result and recheck its bounds from its fields, with no solver.

    Raises VerificationError if they do not follow, and InputError if the file cannot be read.
    """
    found = read_result(path)
    return Result(found.model, found.method, found.requested_gap, found.seconds, found._cases)
