"""A slab as it was given: its outline, zones, ribs, supports and loads."""

import os
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Patch

from limitopt.geometry.plan import Plan
from limitopt.model import Capacity
from limitopt.output.plot.canvas import INK, MUTED, SAGGING, finish
from limitopt.output.plot.labels import tag
from limitopt.output.plot.loads import area_on_slab, draw_loads
from limitopt.output.plot.sheet import CONCRETE, FIELD, OUTLINE, Legend, frame, patch, sheet
from limitopt.output.plot.supports import draw_soil, draw_supports, name_supports, short_name
from limitopt.results.sampling import Elements

_SLAB, _ZONE, _RIB = "#f4f2ee", "#e6dcc3", "#6b5b45"
_RIGID, _COVER = "#66707a55", "#e3f0f5"
_MESH = "#555555"
_MOST_NAMES = 60


def draw_outline(axes: Axes, plan: Plan) -> None:
    axes.add_patch(patch(plan, plan.concrete, fc="none", ec=INK, lw=0.9, zorder=OUTLINE))


def _draw_openings(axes: Axes, plan: Plan) -> Legend:
    slab = shapely.make_valid(shapely.Polygon(plan.scale.to_unit(plan.features[0].parts[0])))
    openings = plan.features_of("opening")
    for opening in openings:
        hole = shapely.make_valid(shapely.Polygon(plan.scale.to_unit(opening.parts[0]))) & slab
        left, low, right, high = hole.bounds
        cross = shapely.MultiLineString(
            [[(left, low), (right, high)], [(left, high), (right, low)]]
        )
        for line in shapely.get_parts(cross & hole):
            ends = plan.scale.to_model(shapely.get_coordinates(line))
            axes.plot(*ends.T, color=MUTED, lw=0.4, zorder=OUTLINE)
    key = Line2D([], [], ls="", marker=r"$\boxtimes$", ms=9, color=MUTED, mew=0)
    legend = Legend()
    for opening in openings:
        if plan.model.openings[opening.index].loaded:
            hole = shapely.make_valid(shapely.Polygon(plan.scale.to_unit(opening.parts[0]))) & slab
            axes.add_patch(patch(plan, hole, fc=_COVER, ec="none", zorder=CONCRETE))
            legend["opening that passes its load to its edges"] = Patch(fc=_COVER, ec=INK, lw=0.6)
        else:
            legend["opening"] = key
    return legend


def draw_rigid_zones(axes: Axes, plan: Plan) -> Legend:
    """Draw the rigid zones translucent, so that their movement and the soil under them show."""
    if not plan.is_rigid.any():
        return {}
    style: dict[str, Any] = {"fc": _RIGID, "ec": INK, "lw": 0.6}
    shape = shapely.union_all(plan.regions[plan.is_rigid])
    axes.add_patch(patch(plan, shape, zorder=OUTLINE, **style))
    return {"rigid zone": Patch(**style)}


def _draw_given_lines(axes: Axes, plan: Plan) -> Legend:
    style: dict[str, Any] = {"color": SAGGING, "lw": 0.8, "ls": (0, (6, 2))}
    for each in plan.model.yield_lines:
        axes.plot(*np.transpose(each.line), zorder=OUTLINE, **style)
    return {"given yield line": Line2D([], [], **style)} if plan.model.yield_lines else {}


def _draw_zones(axes: Axes, plan: Plan, fill: str) -> Legend:
    zones = plan.features_of("zone")
    zones = [each for each in zones if not plan.model.zones[each.index].rigid]
    for zone in zones:
        shape = area_on_slab(plan, zone)
        axes.add_patch(patch(plan, shape, fc=fill, ec="none", zorder=CONCRETE))
        axes.add_patch(patch(plan, shape, fc="none", ec=MUTED, lw=0.7, ls=":", zorder=OUTLINE))
    return {"zone": Patch(fc=fill, ec=MUTED, lw=0.7, ls=":")} if zones else {}


def draw_ribs(axes: Axes, plan: Plan) -> Legend:
    ribs = plan.features_of("rib")
    for rib in ribs:
        for colour, width in ((_RIB, 4.0), ("white", 2.4)):
            axes.plot(
                *rib.parts[0].T, color=colour, lw=width, solid_capstyle="butt", zorder=OUTLINE
            )
    return {"rib": Patch(fc="white", ec=_RIB, lw=0.8)} if ribs else {}


def steel_regions(plan: Plan) -> Iterator[tuple[Capacity, shapely.Geometry]]:
    """Yield each capacity that applies somewhere, with its region in unit scale."""
    for index, (_, capacity) in enumerate(plan.model.capacities()):
        if (here := (plan.region_criterion == index) & ~plan.is_rigid).any():
            yield capacity, shapely.union_all(plan.regions[here])


def _draw_skew_bars(axes: Axes, plan: Plan) -> Legend:
    """Draw a double arrow along each layer, wherever some bars run along neither x nor y."""
    legend = Legend()
    for capacity, region in steel_regions(plan):
        angles = sorted({layer.angle % 180 for layer in capacity.layers() if layer.strength != 0})
        if any(angle % 90 for angle in angles):
            middle, rim = shapely.get_coordinates(shapely.maximum_inscribed_circle([region]))
            reach = min(0.8 * float(np.hypot(*(rim - middle))), 0.07)
            for angle in np.radians(angles):
                along = reach * np.array([np.cos(angle), np.sin(angle)])
                start, end = plan.scale.to_model(np.array([middle - along, middle + along]))
                style: dict[str, Any] = {"color": _RIB, "lw": 0.7, "zorder": OUTLINE}
                axes.add_patch(
                    FancyArrowPatch(start, end, arrowstyle="<->", mutation_scale=7, **style)
                )
            key = Line2D([], [], ls="", marker=r"$\leftrightarrow$", ms=11, color=_RIB, mew=0)
            legend["bars at " + ", ".join(f"{angle:g}°" for angle in angles)] = key
    return legend


def _name_parts(axes: Axes, plan: Plan) -> None:
    parts = plan.features_of("rib", "zone", "opening")
    for part in parts if len(parts) <= _MOST_NAMES else []:
        if part.role == "rib":
            tag(axes, [0.85, 0.15] @ part.parts[0][:2], short_name(plan, part), (4, 6))
        elif part.role == "opening":
            if name := plan.model.openings[part.index].name:
                tag(axes, part.parts[0].mean(axis=0), name)
        elif len(corners := shapely.get_coordinates(area_on_slab(plan, part))):
            top_left = plan.scale.to_model(corners[(corners @ [-1, 1]).argmax()])
            tag(axes, top_left, short_name(plan, part), (3, -7))


def draw_plan(
    axes: Axes,
    plan: Plan,
    *,
    loads: bool = True,
    names: bool = False,
    tint_zones: bool = True,
    bars: bool = True,
    soil: bool = True,
) -> Legend:
    """Draw the slab in the model's coordinates, and return its legend's handles by their text.

    `names` labels the edges, walls, columns, ribs and zones. Turn off `tint_zones` to shade the
    slab with something else, `bars` to leave out the directions of skew bars, and `soil` its dots.
    """
    axes.add_patch(patch(plan, plan.concrete, fc=_SLAB, ec="none", zorder=CONCRETE))
    draw_outline(axes, plan)
    legend = draw_supports(axes, plan) | _draw_openings(axes, plan)
    legend |= _draw_zones(axes, plan, _ZONE if tint_zones else "none") | draw_ribs(axes, plan)
    legend |= draw_rigid_zones(axes, plan)
    if soil:
        legend |= draw_soil(axes, plan)
    if bars:
        legend |= _draw_skew_bars(axes, plan)
    if loads:
        legend |= draw_loads(axes, plan, names=names)
    if names:
        name_supports(axes, plan)
        _name_parts(axes, plan)
        legend |= _draw_given_lines(axes, plan)
    frame(axes, plan)
    return legend


def draw_mesh(axes: Axes, plan: Plan, mesh: Elements) -> Legend:
    """Draw the elements of a field, with the slab's outline, ribs and supports."""
    width = float(np.clip(12 / np.sqrt(len(mesh.triangles)), 0.15, 0.6))
    lines = list(mesh.points[mesh.edges])
    axes.add_collection(LineCollection(lines, color=_MESH, lw=width, zorder=FIELD))
    return draw_plan(axes, plan, loads=False, bars=False, soil=False)


def plot_model(plan: Plan, path: str | os.PathLike[str] | None = None) -> Figure:
    """Draw the slab, its supports and its loads, and write the picture to `path` if given."""
    panels = [[lambda axes: draw_plan(axes, plan, names=True)]]
    return finish(sheet(plan, panels, 8, plan.model.title), path)
