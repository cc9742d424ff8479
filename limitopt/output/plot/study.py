"""The bounds of a study, and how fast they converge."""

import os
from itertools import cycle

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from limitopt.base.text import figure as figure_text
from limitopt.output.plot.canvas import INK, MUTED, finish, literal, new_figure
from limitopt.output.study_summary import rates_text
from limitopt.results.convergence import Convergence
from limitopt.results.fitting import NOISE, Points, errors
from limitopt.results.series import Series, values_of

_LINES = {"upper": ("-", "v"), "lower": ("--", "^"), "gap": ("-", "o")}

Colour = str | tuple[float, float, float, float]


def _curve(axes: Axes, points: Points, kind: str, colour: Colour) -> None:
    if points:
        line, marker = _LINES[kind]
        xs, ys = zip(*points, strict=True)
        axes.plot(xs, ys, linestyle=line, marker=marker, color=colour, markersize=5)


def _error_curves(axes: Axes, series: Series, target: float | None, colour: Colour) -> None:
    curves: dict[str, Points] = {"gap": values_of(series, "gap")}
    if target:
        curves = {
            "upper": errors(series, "upper", target),
            "lower": errors(series, "lower", target),
        }
    for kind, points in curves.items():
        _curve(axes, [(n, 100 * error) for n, error in points if error > NOISE], kind, colour)


def _label(series: Series) -> str:
    rates = rates_text(series)
    return f"{series.name}\nrates: {rates}" if rates else series.name


def _legend(figure: Figure, series: list[tuple[Series, Colour]]) -> None:
    handles = [Line2D([], [], color=colour, label=_label(each)) for each, colour in series]
    for kind in ("upper", "lower"):
        line, marker = _LINES[kind]
        handles.append(Line2D([], [], color=MUTED, ls=line, marker=marker, label=f"{kind} bound"))
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False, fontsize=9)


def plot_study(study: Convergence, path: str | os.PathLike[str] | None = None) -> Figure:
    figure = new_figure(10, 4.3 + 0.13 * len(study.series))
    bounds, convergence = figure.subplots(1, 2, sharex=True)
    target = study.exact or study.estimate
    coloured: list[tuple[Series, Colour]] = list(
        zip(study.series, cycle(map(colormaps["tab10"], range(10))))
    )
    for series, colour in coloured:
        _curve(bounds, values_of(series, "upper"), "upper", colour)
        _curve(bounds, values_of(series, "lower"), "lower", colour)
        _error_curves(convergence, series, target, colour)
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
        axes.set(xscale="log", xlabel="triangles", xmargin=0.12)
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.grid(alpha=0.25)
    _legend(figure, coloured)
    names = [study.model.title, study.combination and f"Combination {study.combination}"]
    if title := ". ".join(filter(None, names)):
        figure.suptitle(literal(title))
    return finish(figure, path)
