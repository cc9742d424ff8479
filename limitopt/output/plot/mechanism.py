"""The collapse mechanism in plan, as yield lines."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.tri import Triangulation

from limitopt.adaptive.pattern import Pattern
from limitopt.base.arrays import Floats
from limitopt.output.plot.canvas import HOGGING, SAGGING
from limitopt.output.plot.loads import draw_loads
from limitopt.output.plot.model import draw_plan
from limitopt.output.plot.sheet import FIELD, LABELS, MARKS, YIELD_LINES, Legend, heading
from limitopt.output.plot.yield_lines import rib_hinges, trace_yield_lines
from limitopt.results.collapse import Collapse

# Numbers on more lines than this would hide the pattern.
_MOST_NUMBERED = 24
_DASHES = (0, (3.2, 1.6))
_SHADES = LinearSegmentedColormap.from_list("deflection", ["#f4f2ee", "#c9c0ae"])
_LIFTED = "#e6dff2"


def _widths(weights: Floats) -> Floats:
    return 0.25 + 2.1 * weights**0.7


def _draw_lines(axes: Axes, lines: Sequence[Floats], widths: Floats, *, sagging: bool) -> Legend:
    if not len(lines):
        return {}
    if sagging:
        style: dict[str, Any] = {"color": SAGGING, "capstyle": "round"}
        key = {"sagging yield line": Line2D([], [], color=SAGGING, lw=2)}
    else:
        # The white keeps the dashes apart on a clamped edge or a wall.
        heavy = np.flatnonzero(widths > 1)
        under = [lines[index] for index in heavy.tolist()]
        axes.add_collection(
            LineCollection(under, color="white", lw=widths[heavy] + 0.6, zorder=YIELD_LINES)
        )
        style = {"color": HOGGING, "linestyles": [(0, (2 + 2 / w, 1 + 1.4 / w)) for w in widths]}
        key = {"hogging yield line": Line2D([], [], color=HOGGING, lw=2, ls=_DASHES)}
    axes.add_collection(LineCollection(lines, lw=widths, zorder=YIELD_LINES, **style))
    return dict(key)


def _draw_hinges(axes: Axes, hinges: Sequence[tuple[bool, Floats]]) -> Legend:
    legend = Legend()
    for sagging, name, fill, rim in [
        (True, "sagging rib hinge", SAGGING, "white"),
        (False, "hogging rib hinge", "white", HOGGING),
    ]:
        if points := [at for kind, at in hinges if kind == sagging]:
            style: dict[str, Any] = {"ls": "", "marker": "o", "mfc": fill, "mec": rim, "mew": 1.4}
            style["ms"] = 9 if sagging else 7
            axes.plot(*np.transpose(points), zorder=MARKS, **style)
            legend[name] = Line2D([], [], **style)
    return legend


def _draw_traced_lines(axes: Axes, result: Collapse) -> Legend:
    bound, scale = result._upper_bound, result._case.plan.scale
    traced = trace_yield_lines(bound)
    # A dashed line has one width; a solid one can taper piece by piece.
    hogging = [line for line in traced if not line.sagging]
    lines = [scale.to_model(line.points) for line in hogging]
    weights = np.array([line.weights.mean() for line in hogging])
    dashed = _draw_lines(axes, lines, _widths(weights), sagging=False)
    pieces, shares = list[Floats](), list[float]()
    for line in (each for each in traced if each.sagging):
        points = scale.to_model(line.points)
        pieces.extend(np.stack([points[:-1], points[1:]], axis=1))
        shares.extend(np.convolve(np.pad(line.weights, 1, "edge"), np.full(4, 0.25), "valid"))
    solid = _draw_lines(axes, pieces, _widths(np.array(shares)), sagging=True)
    hinges = [(hinge.sagging, scale.to_model(hinge.point)) for hinge in rib_hinges(bound)]
    return solid | dashed | _draw_hinges(axes, hinges)


def _draw_pattern(axes: Axes, pattern: Pattern) -> Legend:
    legend = Legend()
    turned = np.array([line.rotation for line in pattern.lines])
    widths = _widths(turned / turned.max(initial=1e-300))
    if len(turned) <= _MOST_NUMBERED:
        widths = np.maximum(widths, 0.8)
    for kind in ("sagging", "hogging"):
        chosen = np.flatnonzero([line.kind == kind for line in pattern.lines])
        lines = [np.array([pattern.lines[i].start, pattern.lines[i].end]) for i in chosen]
        legend |= _draw_lines(axes, lines, widths[chosen], sagging=kind == "sagging")
    for number, line in enumerate(pattern.lines if len(turned) <= _MOST_NUMBERED else (), 1):
        colour = SAGGING if line.kind == "sagging" else HOGGING
        # Staggered, since the lines of a fan have their middles side by side.
        share = (0.5, 0.36, 0.64)[number % 3] if len(turned) > 8 else 0.5
        x, y = np.array([1 - share, share]) @ [line.start, line.end]
        ring = {"boxstyle": "circle,pad=0.18", "fc": "white", "ec": colour, "lw": 0.7}
        axes.text(x, y, str(number), size=7, ha="center", va="center", bbox=ring, zorder=LABELS)
    hinges = [(hinge.kind == "sagging", np.array(hinge.at)) for hinge in pattern.rib_hinges]
    return legend | _draw_hinges(axes, hinges)


def _shade_deflection(axes: Axes, result: Collapse) -> Legend:
    samples = result.mechanism
    grid = Triangulation(samples.points[:, 0], samples.points[:, 1], samples.triangles)
    w, levels = samples.deflection, np.append(0.01, np.linspace(0.125, 1.001, 8))
    bands = [("deflection, darker for more", levels, _SHADES(levels[1:]), w.max() > 0.01)]
    bands.append(("lifts", np.array([-1.001, -0.01]), [_LIFTED], w.min() < -0.01))
    legend = Legend()
    for name, limits, colours, is_present in bands:
        if is_present:
            style: dict[str, Any] = {"levels": limits, "colors": colours, "zorder": FIELD}
            axes.tricontourf(grid, w, **style).set_rasterized(True)
            legend[name] = Patch(fc=colours[len(colours) // 2])
    return legend


def draw_mechanism(axes: Axes, result: Collapse) -> Legend:
    plan, pattern = result._case.plan, result.pattern
    lines = _draw_pattern(axes, pattern) if pattern else _draw_traced_lines(axes, result)
    shades = _shade_deflection(axes, result)
    parts = draw_plan(axes, plan, loads=False, tint_zones=False) | draw_loads(
        axes, plan, acting_only=True
    )
    name = "Yield-line pattern" if pattern else "Mechanism"
    heading(axes, name + " under the unscaled loads" * result.overloaded)
    return lines | shades | parts
