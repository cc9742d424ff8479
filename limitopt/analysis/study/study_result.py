"""The answer to `study`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import TYPE_CHECKING

from limitopt.analysis.study.choices import read_abscissa
from limitopt.base.errors import VerificationError
from limitopt.base.writing import FilePath, csv_text, write_text
from limitopt.geometry.assumptions import assumptions
from limitopt.geometry.plan import Plan
from limitopt.model import Model
from limitopt.output.study_summary import summary
from limitopt.results import fitting
from limitopt.results.convergence import Convergence, Row, Series, values_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CHOICES = ("mesh", "refinement", "upper_degree", "lower_degree")


class Study(Convergence):
    """Holds verified bounds on sequences of meshes."""

    def summary(self) -> str:
        """Return the text that `limitopt study` prints."""
        return summary(self)

    def save_csv(self, path: FilePath) -> None:
        """Write a line for each mesh of each series, with unrounded bounds."""
        columns = [*(each.name for each in fields(Row)), "gap"]
        lines = [
            [getattr(each, key) for key in _CHOICES] + [getattr(row, key) for key in columns]
            for each in self.series
            for row in each.rows
        ]
        write_text(path, csv_text([[*_CHOICES, *columns], *lines]))

    def plot(self, path: FilePath | None = None, *, against: str = "triangles") -> Figure:
        """Draw the bounds and their errors; as PNG, SVG or PDF if given a path.

        They are drawn `against` the "triangles", the "unknowns", or the "time" so far.
        """
        from limitopt.output.plot.study import plot_study

        return plot_study(self, read_abscissa(against), path)

    def plot_meshes(self, path: FilePath | None = None) -> Figure:
        """Draw the mesh of every row of every series; as PNG, SVG or PDF if given a path."""
        from limitopt.output.plot.study import plot_meshes

        return plot_meshes(self, path)

    def _repr_html_(self) -> str:
        from limitopt.output.plot.notebook import as_html

        return as_html(self.plot(), self.summary(), self.warnings)


def _capped(series: Series, upper: float) -> Series:
    """Return the series with no lower bound above `upper`."""
    # Bounds that have met may cross by the residuals that verification accepts.
    rows = tuple(
        replace(row, lower=row.lower and min(row.lower, upper)).with_result(row.result)
        for row in series.rows
    )
    return replace(series, rows=rows)


def concluded(
    plan: Plan,
    model: Model,
    combination: str | None,
    series: Sequence[Series],
    exact: float | None,
    seconds: float,
    warnings: tuple[str, ...],
) -> Study:
    """Return the study of these rows, with its best bounds, its estimate and its rates."""
    lower = max((value for each in series for _, value in values_of(each, "lower")), default=None)
    upper = min((value for each in series for _, value in values_of(each, "upper")), default=None)
    slack = 1 + fitting.NOISE
    if lower is not None and upper is not None:
        if lower > upper * slack > 0:
            raise VerificationError(
                "a lower bound exceeds an upper one, so neither can be trusted: "
                "please report this model"
            )
        lower, series = min(lower, upper), [_capped(each, upper) for each in series]
    if exact and ((lower or 0) > exact * slack or (upper is not None and upper * slack < exact)):
        warnings += (f"the value given as exact, {exact:g}, lies outside the verified bounds",)
    estimate = fitting.estimate(series, lower, upper)
    return Study(
        model=model,
        combination=combination,
        series=tuple(fitting.with_rates(each, exact or estimate) for each in series),
        lower=lower,
        upper=upper,
        estimate=estimate,
        exact=exact and float(exact),
        seconds=seconds,
        warnings=warnings,
        assumptions=tuple(assumptions(plan)),
    )
