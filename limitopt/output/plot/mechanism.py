"""The collapse mechanism in plan, as yield lines."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.tri import Triangulation

from limitopt.base.arrays import Floats, norm
from limitopt.geometry.plan import Plan
from limitopt.output.plot.canvas import HOGGING, SAGGING, literal
from limitopt.output.plot.loads import draw_loads
from limitopt.output.plot.model import draw_plan
from limitopt.output.plot.sheet import FIELD, LABELS, MARKS, YIELD_LINES, Legend, frame, heading
from limitopt.output.plot.supports import SOIL, mark_giving_way, name_supports
from limitopt.output.summary import main_lines
from limitopt.results.collapse import Collapse
from limitopt.results.mechanism import CollapseMechanism
from limitopt.results.pattern import Pattern, YieldLine

# Numbers on more lines than this would hide the pattern.
MOST_NUMBERED = 24
_DASHES = (0, (3.2, 1.6))
_SHADES = LinearSegmentedColormap.from_list("deflection", ["#f4f2ee", "#c9c0ae"])
_LIFTS = LinearSegmentedColormap.from_list("lift", ["#eee9f7", "#c9bbe3"])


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
    traced, scale = result.mechanism.traced_lines, result.plan.scale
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
    hinges = [
        (hinge.sagging, scale.to_model(hinge.point)) for hinge in result.mechanism.traced_hinges
    ]
    return solid | dashed | _draw_hinges(axes, hinges)


def _number_lines(axes: Axes, plan: Plan, lines: Iterable[tuple[int, YieldLine]]) -> None:
    """Put each number on its line, as near the middle as the earlier numbers allow."""
    shares, taken = np.array([0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.1, 0.9]), list[Floats]()
    room = 0.035 * plan.scale.length
    for number, line in lines:
        places = np.column_stack([1 - shares, shares]) @ np.array([line.start, line.end])
        is_free = np.all([norm(places - each) > room for each in taken] or [shares > 0], axis=0)
        if is_free.any():
            taken.append(at := places[is_free.argmax()])
            colour = SAGGING if line.kind == "sagging" else HOGGING
            ring = {"boxstyle": "circle,pad=0.15", "fc": "white", "ec": colour, "lw": 0.7}
            style: dict[str, Any] = {"ha": "center", "va": "center", "bbox": ring, "zorder": LABELS}
            axes.text(at[0], at[1], str(number), size=6.5, **style)


def _draw_pattern(axes: Axes, pattern: Pattern) -> Legend:
    legend = Legend()
    turned = np.array([line.rotation for line in pattern.lines])
    widths = _widths(turned / turned.max(initial=1e-300))
    if len(turned) <= MOST_NUMBERED:
        widths = np.maximum(widths, 0.8)
    for kind in ("sagging", "hogging"):
        chosen = np.flatnonzero([line.kind == kind for line in pattern.lines])
        lines = [np.array([pattern.lines[i].start, pattern.lines[i].end]) for i in chosen]
        legend |= _draw_lines(axes, lines, widths[chosen], sagging=kind == "sagging")
    hinges = [(hinge.kind == "sagging", np.array(hinge.at)) for hinge in pattern.rib_hinges]
    return legend | _draw_hinges(axes, hinges)


def _dot_soil(axes: Axes, plan: Plan, grid: Triangulation, w: Floats) -> Legend:
    """Mark with dots where the slab sinks into soil, which then bears with its full pressure."""
    soil = shapely.union_all(plan.regions[plan.on_soil])
    points = plan.scale.to_unit(np.column_stack([grid.x, grid.y]))
    on = shapely.contains_xy(soil, *points[grid.triangles].mean(axis=1).T)
    if not (w[grid.triangles[on]] > 0.01).any():
        return {}
    part = Triangulation(grid.x, grid.y, grid.triangles[on])
    dots = axes.tricontourf(part, w, [0.01, 2], colors="none", hatches=[SOIL["hatch"]])
    dots.set(edgecolor=SOIL["ec"], linewidth=0, zorder=FIELD, rasterized=True)
    return {"soil that bears and gives way": Patch(**SOIL)}


def _shade_deflection(axes: Axes, plan: Plan, samples: CollapseMechanism) -> Legend:
    grid = Triangulation(samples.points[:, 0], samples.points[:, 1], samples.triangles)
    w, levels = samples.deflection, np.append(0.01, np.linspace(0.125, 1.001, 8))
    bands = [("deflection, darker for more", levels, _SHADES(levels[1:]), w.max() > 0.01)]
    bands.append(("lifts", -levels[::-1], _LIFTS(levels[:0:-1]), w.min() < -0.01))
    legend = Legend()
    for name, limits, colours, is_present in bands:
        if is_present:
            style: dict[str, Any] = {"levels": limits, "colors": colours, "zorder": FIELD}
            axes.tricontourf(grid, w, **style).set_rasterized(True)
            legend[name] = Patch(fc=colours[len(colours) // 2])
    return legend | _dot_soil(axes, plan, grid, w)


def _draw_movement(axes: Axes, result: Collapse) -> Legend:
    pattern = result.pattern
    lines = _draw_pattern(axes, pattern) if pattern else _draw_traced_lines(axes, result)
    return lines | _shade_deflection(axes, result.plan, result.mechanism)


def _draw_slab(axes: Axes, plan: Plan) -> Legend:
    legend = draw_plan(axes, plan, loads=False, tint_zones=False, bars=False, soil=False)
    name_supports(axes, plan)
    return legend | draw_loads(axes, plan, acting_only=True)


def draw_mechanism(axes: Axes, result: Collapse) -> Legend:
    """Draw the upper bound's mechanism in plan, and mark the supports that give way."""
    plan, pattern = result.plan, result.pattern
    if pattern:
        main = main_lines(pattern, MOST_NUMBERED)
        _number_lines(axes, plan, ((index + 1, pattern.lines[index]) for index in main))
    name = "Yield-line pattern" if pattern else "Mechanism"
    heading(axes, name + " under the unscaled loads" * result.overloaded)
    legend = _draw_movement(axes, result) | _draw_slab(axes, plan)
    return legend | mark_giving_way(axes, plan, result.mechanism.giving_way.supports)


def draw_straight(axes: Axes, result: Collapse) -> Legend:
    """Draw the yield lines found beside a bracket, and number those that do most work from 1."""
    plan, pattern = result.plan, result.yield_lines
    assert pattern is not None
    main = main_lines(pattern, MOST_NUMBERED)
    _number_lines(axes, plan, enumerate((pattern.lines[index] for index in main), 1))
    legend = _draw_pattern(axes, pattern)
    if pattern.supports and (straight := result.straight_mechanism):
        # Their work can be checked only if the picture shows where they move.
        legend |= _shade_deflection(axes, plan, straight)
        legend |= mark_giving_way(axes, plan, straight.giving_way.supports)
    return legend | _draw_slab(axes, plan)


def draw_small(axes: Axes, result: Collapse) -> Legend:
    """Draw one combination's mechanism, with nothing but its name."""
    plan = result.plan
    _draw_movement(axes, result)
    draw_plan(axes, plan, loads=False, tint_zones=False, bars=False, soil=False)
    frame(axes, plan, coordinates=False)
    name = literal(textwrap.fill(result.combination or "", 36, max_lines=2))
    axes.set_title(name, fontsize=7.5, y=1, pad=2)
    return {}
