"""The bounds of a study, and how fast they converge."""

import math
from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from limitopt.base.errors import LimitoptError
from limitopt.base.text import bounds_text
from limitopt.base.text import figure as figure_text
from limitopt.base.writing import FilePath
from limitopt.output.plot.canvas import INK, MUTED, finish, literal, new_figure
from limitopt.output.plot.model import draw_mesh
from limitopt.output.plot.sheet import frame
from limitopt.output.study_summary import rates_text
from limitopt.results.convergence import Bound, Convergence, Series, values_of
from limitopt.results.fitting import NOISE, Points, errors

_LINES = {"upper": ("-", "v"), "lower": ("--", "^"), "gap": ("-", "o")}
_BOUNDS: tuple[Bound, ...] = ("upper", "lower")
_AXIS_LABELS = {"time": "seconds that the series has taken so far"}
_MESHES_IN_ROW, _WIDTH_OF_MESH = 5, 2.3  # inches

Colour = str | tuple[float, float, float, float]


def _places(series: Series, kind: str, against: str) -> dict[int, float]:
    """Return where each row of a curve lies along the axis, by the row's triangles."""
    rows = series.rows
    lower, upper = [r.lower_unknowns or 0 for r in rows], [r.upper_unknowns or 0 for r in rows]
    places: dict[str, Any] = {
        "triangles": [row.elements for row in rows],
        "unknowns": {"lower": lower, "upper": upper, "gap": np.add(lower, upper)}[kind],
        "time": np.cumsum([row.seconds for row in rows]),
    }
    return dict(zip(places["triangles"], places[against], strict=True))


def _curves(
    axes: Axes, series: Series, curves: Mapping[str, Points], against: str, colour: Colour
) -> None:
    for kind, points in curves.items():
        if points:
            (line, marker), places = _LINES[kind], _places(series, kind, against)
            xs, ys = zip(*((places[elements], value) for elements, value in points), strict=True)
            axes.plot(xs, ys, linestyle=line, marker=marker, color=colour, markersize=5)


def _percent_errors(series: Series, target: float | None) -> dict[str, Points]:
    """Return each bound's distance from the target, or the gap if there is no target."""
    curves: dict[str, Points] = {"gap": values_of(series, "gap")}
    if target:
        curves = {bound: errors(series, bound, target) for bound in _BOUNDS}
    return {kind: [(n, 100 * e) for n, e in points if e > NOISE] for kind, points in curves.items()}


def _label(series: Series) -> str:
    rates = rates_text(series)
    return f"{series.name}\nrates: {rates}" if rates else series.name


def _legend(figure: Figure, series: list[tuple[Series, Colour]]) -> None:
    handles = [Line2D([], [], color=colour, label=_label(each)) for each, colour in series]
    for kind in ("upper", "lower"):
        line, marker = _LINES[kind]
        handles.append(Line2D([], [], color=MUTED, ls=line, marker=marker, label=f"{kind} bound"))
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False, fontsize=9)


def plot_study(study: Convergence, against: str, path: FilePath | None) -> Figure:
    """Return a figure of the bounds and their errors, against triangles, unknowns or time."""
    figure = new_figure(10, 4.3 + 0.13 * len(study.series))
    bounds, convergence = figure.subplots(1, 2, sharex=True)
    target = study.exact or study.estimate
    coloured: list[tuple[Series, Colour]] = list(
        zip(study.series, cycle(map(colormaps["tab10"], range(10))))
    )
    for series, colour in coloured:
        values: dict[str, Points] = {bound: values_of(series, bound) for bound in _BOUNDS}
        _curves(bounds, series, values, against, colour)
        _curves(convergence, series, _percent_errors(series, target), against, colour)
    bounds.set(title="Verified bounds", ylabel="collapse factor")
    convergence.set(title="Gap", ylabel="gap, %")
    if target:
        name = f"{target:g}" if study.exact else f"the estimate {figure_text(target, 5)}"
        meaning = "given as exact" if study.exact else "estimate, not a bound"
        bounds.axhline(target, color=INK, linewidth=0.8, linestyle=":", label=meaning)
        bounds.legend(frameon=False, fontsize=9)
        convergence.set(title=f"Distance from {name}", ylabel="error, %")
    if convergence.lines:
        convergence.set_yscale("log")
        convergence.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        convergence.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        convergence.yaxis.set_minor_formatter(NullFormatter())
    else:
        gaps = [gap for series in study.series for _, gap in values_of(series, "gap")]
        why = "The bounds have met" if gaps and min(gaps) <= 2 * NOISE else "No error to show"
        convergence.text(0.5, 0.5, why, ha="center", color=MUTED, transform=convergence.transAxes)
        convergence.set_yticks([])
    for axes in (bounds, convergence):
        axes.set(xscale="log", xlabel=_AXIS_LABELS.get(against, against), xmargin=0.12)
        low, high = axes.get_xlim()
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 500 * low else (1,)))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.grid(alpha=0.25)
    _legend(figure, coloured)
    names = [study.model.title, study.combination and f"Combination {study.combination}"]
    if title := ". ".join(filter(None, names)):
        figure.suptitle(literal(title))
    return finish(figure, path)


def plot_meshes(study: Convergence, path: FilePath | None) -> Figure:
    """Return a figure with a block for each series, which has each row's mesh and bounds."""
    solved = {
        each.name: [(row, row.result) for row in each.rows if row.result] for each in study.series
    }
    if not (blocks := {name: rows for name, rows in solved.items() if rows}):
        raise LimitoptError("there is nothing to draw, since no mesh of the study has a mechanism")
    across, up = np.ptp(next(iter(blocks.values()))[0][1].plan.points, axis=0)
    columns = min(max(map(len, blocks.values())), _MESHES_IN_ROW)
    lines = [math.ceil(len(rows) / columns) for rows in blocks.values()]
    heights = [0.3 + each * (0.45 + _WIDTH_OF_MESH * min(up / across, 1.5)) for each in lines]
    figure = new_figure(max(columns, 2) * _WIDTH_OF_MESH, sum(heights))
    parts = figure.subfigures(len(blocks), height_ratios=heights, squeeze=False)[:, 0]
    for part, count, (name, rows) in zip(parts, lines, blocks.items(), strict=True):
        part.suptitle(name, x=0.01, ha="left", size=10, weight="bold")
        for index, (row, result) in enumerate(rows, 1):
            axes = part.add_subplot(count, columns, index)
            draw_mesh(axes, result.plan, result.mechanism.mesh)
            frame(axes, result.plan, coordinates=False)
            axes.set_title(
                f"{row.elements:,} triangles\n{bounds_text(row.lower, row.upper)}", size=8
            )
    return finish(figure, path)
