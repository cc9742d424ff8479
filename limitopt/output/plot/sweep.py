"""A sweep's bounds against a parameter, or its factor over the slab."""

import math
import os
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from limitopt.base.arrays import Floats
from limitopt.base.errors import LimitoptError
from limitopt.base.text import bounds_text
from limitopt.geometry.layout import lay_out
from limitopt.geometry.plan import Plan
from limitopt.model import Load, Model
from limitopt.output.plot.canvas import HOGGING, INK, MUTED, finish, literal, new_figure
from limitopt.output.plot.loads import draw_loads
from limitopt.output.plot.model import draw_plan
from limitopt.output.plot.sheet import FIELD, LABELS, MARKS, heading, legend_lines
from limitopt.output.sweep_summary import value_text
from limitopt.results.sweep_rows import Row, Value
from limitopt.results.swept import SweptCases

_MOST_NAMED = 10
_LOWER: dict[str, Any] = {"marker": "^", "ms": 4, "lw": 1.2}
_UPPER: dict[str, Any] = {"marker": "v", "ms": 4, "lw": 1.0, "ls": "--", "mfc": "white"}
# A factor that spans more than this ratio is drawn on a logarithmic scale.
_WIDE_RANGE = 8


def _numbers(values: Sequence[object]) -> Floats:
    """Return the values as floats. None becomes NaN, which leaves a gap in a line."""
    return np.array(values, dtype=float)


def _is_wide(factors: Floats) -> bool:
    return bool(np.nanmax(factors) > _WIDE_RANGE * np.nanmin(factors) > 0)


def _draw_bounds(axes: Axes, rows: Sequence[Row], across: str, colour: str) -> None:
    places: list[Any] = [row.values[across] for row in rows]
    if any(isinstance(place, str | bool) for place in places):
        places = [literal(value_text(place)) for place in places]
    else:
        rows, places = [rows[i] for i in np.argsort(places)], sorted(places)
    lower, upper = _numbers([row.lower for row in rows]), _numbers([row.upper for row in rows])
    axes.fill_between(places, lower, upper, color=colour, alpha=0.2, lw=0)
    axes.plot(places, upper, color=colour, **_UPPER)
    axes.plot(places, lower, color=colour, **_LOWER)
    failed = [place for place, row in zip(places, rows, strict=True) if row.status == "failed"]
    if failed:
        axes.plot(failed, [0.03] * len(failed), "x", c=colour, transform=axes.get_xaxis_transform())


def _chart(axes: Axes, rows: Sequence[Row], names: Sequence[str]) -> dict[str, Line2D]:
    """Plot the bounds against the first parameter that varies, for each set of the others."""
    across = next((n for n in names if len({row.values[n] for row in rows}) > 1), names[0])
    others = [name for name in names if name != across]
    series: dict[tuple[Value, ...], list[Row]] = {}
    for row in rows:
        series.setdefault(tuple(row.values[name] for name in others), []).append(row)
    legend = {"upper bound": Line2D([], [], color=INK, **_UPPER)}
    if any(row.lower is not None for row in rows):
        legend["lower bound"] = Line2D([], [], color=INK, **_LOWER)
    if any(row.status == "failed" for row in rows):
        legend["failed"] = Line2D([], [], color=INK, marker="x", ls="")
    for index, (values, members) in enumerate(series.items()):
        colour = MUTED if index >= _MOST_NAMED else f"C{index}" if others else HOGGING
        _draw_bounds(axes, members, across, colour)
        text = ", ".join(f"{n} = {value_text(v)}" for n, v in zip(others, values, strict=True))
        if others:
            legend[text if index < _MOST_NAMED else "others"] = Line2D([], [], color=colour, lw=3)
    axes.set(xlabel=literal(across), ylabel="collapse factor")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e5e5e5", lw=0.6)
    return legend


def _plan_of(model: Model) -> Plan:
    """Lay out the model without its own loads, which need not start on the slab."""
    model = model.replace(loads=[Load(kind="area", value=1)], combinations=[])
    if model.slab.mesh is not None:
        from limitopt.importers.meshes import expand

        model = expand(model)[0]
    return lay_out(model)


def _tiles(points: Floats) -> list[Floats]:
    """Return a rectangle around each point of a regular grid."""
    steps = [np.diff(np.unique(axis)).min(initial=np.inf) for axis in points.T]
    half = np.where(np.isfinite(steps), steps, min(*steps, 1.0)) / 2
    return list(points[:, None] + half * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]))


def _plain_numbers(axis: Any) -> None:
    axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(FormatStrFormatter("%g"))
    axis.set_minor_formatter(NullFormatter())


def _factors(rows: Sequence[Row]) -> Floats:
    return _numbers([row.upper if row.lower is None else row.lower for row in rows])


def _map(axes: Axes, sweep: SweptCases, worst: Row, plan: Plan) -> dict[str, Any]:
    legend: dict[str, Any] = draw_plan(axes, plan, loads=False)
    if sweep.worst_plan is not None:
        legend |= draw_loads(axes, sweep.worst_plan)
    points = _numbers([[row.values["x"], row.values["y"]] for row in sweep.rows])
    factors = _factors(sweep.rows)
    is_wide = _is_wide(factors)
    colours: dict[str, Any] = {"cmap": "YlOrRd_r", "norm": LogNorm() if is_wide else Normalize()}
    field: Any
    if "distance" in worst.values:
        x, y = points.T
        axes.plot(x, y, color=MUTED, lw=0.8, zorder=MARKS)
        field = axes.scatter(x, y, 45, factors, ec=INK, lw=0.4, zorder=MARKS, **colours)
    else:
        field = PolyCollection(_tiles(points), array=factors, zorder=FIELD, **colours)
        axes.add_collection(field)
    for status, marker in [("failed", "x"), ("unloaded", ".")]:
        if (chosen := np.array([row.status == status for row in sweep.rows])).any():
            (legend[status],) = axes.plot(*points[chosen].T, marker, color=INK, zorder=MARKS)
    at = _numbers([worst.values["x"], worst.values["y"]])
    (legend["worst position"],) = axes.plot(*at, "*", ms=13, mfc="white", mec=INK, zorder=LABELS)
    # The route may start off the slab.
    room = 0.03 * plan.scale.length
    for axis, along in zip("xy", points.T, strict=True):
        low, high = getattr(axes, f"get_{axis}lim")()
        axes.set(**{f"{axis}lim": (min(low, along.min() - room), max(high, along.max() + room))})
    bound = "upper" if worst.lower is None else "lower"
    bar_axes = axes.inset_axes((1.02, 0.1, 0.025, 0.8))
    bar = axes.figure.colorbar(field, bar_axes, label=f"{bound} bound")
    if is_wide:
        _plain_numbers(bar.ax.yaxis)
    where = f"({at[0]:.7g}, {at[1]:.7g})"
    heading(axes, f"Worst of those tried: {where}, factor {bounds_text(worst.lower, worst.upper)}")
    return legend


def plot_sweep(
    sweep: SweptCases, path: str | os.PathLike[str] | None = None, *, titled: bool = True
) -> Figure:
    """Chart the bounds over a sweep's parameters, or else show them by the loads' position."""
    if (worst := sweep.worst) is None:
        raise LimitoptError("there is nothing to draw, since no case of the sweep has a result")
    if sweep.parameters:
        figure = new_figure(7, 4.6)
        axes = figure.add_subplot()
        legend = _chart(axes, sweep.governing_rows(), sweep.parameters)
        if sweep.has_moving_loads:
            axes.set_ylabel("collapse factor at the worst position tried")
    else:
        plan = _plan_of(sweep.model)
        width, depth = np.ptp(plan.points, axis=0)
        heights = [float(np.clip(5.6 * depth / width, 1.5, 5.5))]
        heights += [2.2] * ("distance" in worst.values)
        figure = new_figure(7, sum(heights) + 1.8)
        axes, *below = figure.subplots(len(heights), squeeze=False, height_ratios=heights)[:, 0]
        legend = _map(axes, sweep, worst, plan)
        for axes in below:
            legend |= _chart(axes, sweep.tried, ["distance"])
            axes.set_xlabel(f"distance along the path ({plan.model.units.length})")
            if _is_wide(_factors(sweep.rows)):
                axes.set_yscale("log")
                _plain_numbers(axes.yaxis)
    title = textwrap.shorten(sweep.model.title, 70, placeholder=" …")
    figure.suptitle(literal(title) * titled, x=0.02, ha="left", weight="bold")
    columns = math.ceil(len(legend) / legend_lines(list(legend), figure.get_figwidth()))
    texts = [literal(text) for text in legend]
    style: dict[str, Any] = {"ncols": columns, "fontsize": 8, "frameon": False}
    figure.legend(list(legend.values()), texts, loc="outside lower center", **style)
    return finish(figure, path)
