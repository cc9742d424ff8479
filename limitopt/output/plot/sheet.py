"""Plan views arranged on a figure, with one title and one legend."""

import math
import textwrap
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import BboxTransformTo, ScaledTranslation, blended_transform_factory

from limitopt.base.arrays import Floats
from limitopt.geometry.plan import Plan
from limitopt.output.plot.canvas import INK, MUTED, Picture, literal
from limitopt.output.plot.labels import separate_tags

# What a drawing wants in the legend, by its text.
Legend = dict[str, Artist]
Panel = Callable[[Axes], Legend]

# From the bottom of a drawing to its top.
CONCRETE, FIELD, OUTLINE, SUPPORTS, YIELD_LINES, MARKS, LABELS = range(1, 8)
ON_WHITE: dict[str, Any] = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.8}
# A view narrower than this, either way, is a strip.
THIN = 0.3
_TALLEST_PANEL, _CHART_HEIGHT = 6.0, 2.4  # inches


def symbol_size(plan: Plan) -> float:
    """Return the size of a support's hatching, as a share of the slab's."""
    return 0.022 * max(math.sqrt(np.ptp(plan.points, axis=0).min()), 0.35)


def _window(plan: Plan) -> tuple[Floats, Floats]:
    """Return the corners of the view. A thin slab keeps its shape, with room at its sides."""
    low, high = plan.points.min(axis=0), plan.points.max(axis=0)
    half = np.maximum((high - low) / 2 + 2.8 * symbol_size(plan), [0.09, 0.04])
    middle = (low + high) / 2
    return plan.scale.to_model(middle - half), plan.scale.to_model(middle + half)


def frame(axes: Axes, plan: Plan, *, coordinates: bool = True) -> None:
    """Show the whole slab, true to scale."""
    low, high = _window(plan)
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    axes.spines[["top", "right"] if coordinates else list(axes.spines)].set_visible(False)
    if not coordinates:
        axes.set(xticks=[], yticks=[], xlabel="", ylabel="")
        return
    axes.spines[:].set_color(MUTED)
    axes.tick_params(labelsize=7.5, color=MUTED, length=2.5)
    axes.ticklabel_format(useOffset=False, scilimits=(-5, 11))
    most = 4 if np.abs([low, high]).max() >= 1e5 else 7
    for axis, name, span in zip((axes.xaxis, axes.yaxis), "xy", high - low, strict=True):
        count = max(1, round(most * span / (high - low).max()))
        axis.set_major_locator(MaxNLocator(count, steps=[1, 2, 5, 10], min_n_ticks=1))
        axis.set_label_text(f"{name} ({plan.model.units.length})", fontsize=7.5)


def heading(axes: Axes, text: str) -> None:
    """Set a panel's title, at its top left."""
    axes.set_title(literal(text), fontsize=9.5, loc="left", color=INK, y=1)


def colour_bar(axes: Axes, field: ScalarMappable, length: float, ticks: MaxNLocator) -> None:
    """Draw a colour bar of fixed thickness below the panel, `length` times its width long."""
    inches = axes.figure.dpi_scale_trans + ScaledTranslation(0, 0, BboxTransformTo(axes.bbox))
    below = blended_transform_factory(axes.transAxes, inches)
    bar_axes = axes.inset_axes(((1 - length) / 2, -0.15, length, 0.09), transform=below)
    bar = axes.figure.colorbar(field, bar_axes, orientation="horizontal", ticks=ticks)
    bar.ax.tick_params(labelsize=7.5, length=2)


def patch(plan: Plan, shape: shapely.Geometry, **style: Any) -> PathPatch:
    """Return a patch in model coordinates for a shape in unit scale, with its holes."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape)))
    paths = [Path(plan.scale.to_model(shapely.get_coordinates(r)), closed=True) for r in rings]
    return PathPatch(Path.make_compound_path(*paths), **style)


def _wrapped(text: str, width: float) -> list[str]:
    lines = (line for each in text.splitlines() for line in textwrap.wrap(each, int(width)))
    return [literal(line) for line in lines]


def legend_lines(texts: Sequence[str], width: float) -> int:
    """Return how many lines a legend needs, in as many columns as fit this many inches."""

    def width_in(lines: int) -> float:
        columns = np.array_split([len(text) for text in texts], math.ceil(len(texts) / lines))
        return float(sum(0.62 + 0.062 * column.max() for column in columns))

    return next((n for n in range(1, len(texts)) if width_in(n) < width - 0.2), len(texts))


def _add_legend(figure: Figure, legend: Legend) -> float:
    """Add the legend at the foot of the figure, and return its height in inches."""
    texts = list(legend)
    lines = legend_lines(texts, figure.get_figwidth())
    figure.legend(
        list(legend.values()),
        [literal(text) for text in texts],
        loc="lower center",
        ncols=math.ceil(len(texts) / lines),
        fontsize=8,
        handlelength=2.6,
        frameon=False,
    )
    return 0.175 * lines + 0.2


def sheet(
    plan: Plan,
    rows: Sequence[Sequence[Panel]],
    width: float,
    title: str = "",
    text: str = "",
    *,
    verdict: str = "",
    coordinates: bool = True,
    tallest: float = _TALLEST_PANEL,
    even: bool = False,
    as_grid: bool = False,
    charts: Sequence[Panel] = (),
) -> Figure:
    """Return a figure `width` inches wide, its rows split or joined to suit a long or tall slab.

    Only the first row has room for coordinates. No panel is over `tallest` inches high, and with
    `even` those of a short row are no larger than the rest. The places are worked out here, in
    inches, since matplotlib's layout engines let the labels of true-to-scale axes overlap.
    `as_grid` makes all panels alike, each with room for coordinates. `charts` are no plan views,
    and each gets a row of its own below those.
    """
    low, high = _window(plan)
    shape = float((high - low)[1] / (high - low)[0])
    if shape < THIN:
        rows = [[panel] for row in rows for panel in row]
    elif shape > 1 / THIN:
        rows = [[panel for row in rows for panel in row]] if rows else []
    titles = _wrapped(textwrap.shorten(title, 240, placeholder=" …"), 8.5 * width)
    titles += _wrapped(verdict, 9.5 * width)
    texts = _wrapped(text, 13 * width)[:10]
    # With any layout engine, even one turned off later, saving would draw everything twice.
    with rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
        figure, legend = Picture(figsize=(width, width)), Legend()

    gutter = 0.45 + 0.07 * len(f"{np.abs([low[1], high[1]]).max():.0f}")
    depth, places = 0.1 + 0.22 * len(titles) + 0.17 * len(texts), []
    for index, row in enumerate(rows):
        left, cell = (
            gutter if coordinates and (index == 0 or shape < THIN or as_grid) else 0.1,
            (width - 0.1) / (max(map(len, rows)) if even or as_grid else len(row)),
        )
        across = min(cell - left, tallest / shape)
        depth += 0.32 + shape * across
        for column, panel in enumerate(row):
            axes = figure.add_axes((0, 0, 1, 1))
            legend |= panel(axes)
            places.append(
                (axes, column * cell + (cell + left - across) / 2, depth, across, shape * across)
            )
        depth += 0.25 if even else 0.5
    for chart in charts:
        axes, depth = figure.add_axes((0, 0, 1, 1)), depth + 0.4 + _CHART_HEIGHT
        legend |= chart(axes)
        places.append((axes, 0.9, depth, width - 1.2, _CHART_HEIGHT))
        depth += 0.55
    height = depth + (_add_legend(figure, legend) if legend else 0)
    figure.set_figheight(height)
    for axes, x, down, across, tall in places:
        axes.set_position((x / width, 1 - down / height, across / width, tall / height))
        separate_tags(axes)
    left, below = 0.15 / width, 1 - (0.14 + 0.22 * len(titles)) / height
    figure.text(left, 1 - 0.1 / height, "\n".join(titles), va="top", size=12, weight="bold")
    figure.text(left, below, "\n".join(texts), va="top", size=9.5)
    return figure
