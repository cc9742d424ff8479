"""The answer to `solve` and `verify`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

from limitopt.analysis.rechecking.saved_fields import read_result
from limitopt.base.writing import PICTURE_SUFFIXES, FilePath, check_writable, write_text
from limitopt.output.panel_names import STATE_PANELS, read_panels
from limitopt.output.summary import summary
from limitopt.results.collapse import Collapse
from limitopt.results.saved import save_result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


# Seconds for each of the additions to a finished result.
_TIME_LIMIT = 300.0


class Result(Collapse):
    """Holds verified bounds on the factor on the scaled loads at which the slab collapses."""

    def summary(self) -> str:
        """Return the text that `limitopt solve` prints."""
        return summary(self)

    def save(self, path: FilePath) -> None:
        """Write the model, the bounds and their fields as .npz, for `limitopt.verify`."""
        save_result(self, path)

    def with_applied(self, *, time_limit: float = _TIME_LIMIT, solver: str | None = None) -> Self:
        """Return this result with `applied`, which costs about one more solve per combination.

        The rigid method has no moments, so its result comes back as it is.
        """
        if self._states or self.lower is None:
            return self
        from limitopt.analysis.completion import with_applied

        return with_applied(self, time_limit, solver)

    def with_yield_lines(
        self, *, time_limit: float = _TIME_LIMIT, solver: str | None = None
    ) -> Self:
        """Return this result with `yield_lines`, a straight-line mechanism to check by hand."""
        if self.yield_lines or self._case.governing_proof.upper == 0:
            return self
        from limitopt.analysis.completion import with_yield_lines

        return with_yield_lines(self, time_limit, solver)

    @cached_property
    def _for_pictures(self) -> Self:
        return self.with_applied()

    def plot(
        self,
        path: FilePath | None = None,
        *,
        solve: bool = True,
        panels: str | Iterable[str] | None = None,
        ax: Axes | Iterable[Axes] | None = None,
    ) -> Figure:
        """Draw the result and return the figure, which is written as PNG, SVG or PDF to `path`.

        By default it has the verdict, the mechanism, the reactions and the moments. `panels` names
        others, such as "mechanism", "mesh", "mx" or "convergence". They are drawn on `ax`, if that
        has matplotlib axes for each; one axes alone gets the mechanism. The state under the applied
        loads is found first if a panel shows it, unless `solve` is false.
        """
        from limitopt.output.plot.panels import draw_on, plot_panels, plot_result

        if path is not None:
            check_writable(path, PICTURE_SUFFIXES)
        if panels is None and ax is None:
            return plot_result(self._for_pictures if solve else self, path)
        names = read_panels("mechanism" if panels is None else panels)
        drawn = self._for_pictures if solve and {*names} & {*STATE_PANELS} else self
        return plot_panels(drawn, names, path) if ax is None else draw_on(drawn, names, ax, path)

    def report(self, path: FilePath, *, solve: bool = True, model_file: str = "") -> None:
        """Write the verdict, the input and the proof as one self-contained .html page.

        `applied` and `yield_lines` are found first if they are missing, unless `solve` is false.
        `model_file` is the name to print in the running header.
        """
        from limitopt.output.report.collapse import report_page

        check_writable(path, (".html",))
        full = self._for_pictures.with_yield_lines() if solve else self
        write_text(path, report_page(replace(full, model_file=model_file or self.model_file)))

    def vtu(self, path: FilePath) -> None:
        """Write the fields as .vtu for ParaView, with those of `applied` if the result has it."""
        from limitopt.output.vtu import write_vtu

        write_vtu(self, path)

    def _repr_html_(self) -> str:
        from limitopt.output.plot.notebook import as_html

        return as_html(self.plot(), self._for_pictures.summary(), self.warnings)


def verify(path: FilePath) -> Result:
    """Open a saved result and recheck its bounds from its fields.

    Only the upper bound of an older format may need a solver.
    Raises VerificationError if they do not follow, and InputError if the file cannot be read.
    """
    found = read_result(path)
    return Result(**{each.name: getattr(found, each.name) for each in fields(found)})
