"""A slab as it was given: its outline, zones, ribs, supports and loads."""

import os

import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from limitopt.geometry.plan import Plan
from limitopt.output.plot.canvas import INK, MUTED, finish
from limitopt.output.plot.loads import area_on_slab, draw_loads
from limitopt.output.plot.sheet import CONCRETE, OUTLINE, Legend, frame, patch, sheet
from limitopt.output.plot.supports import draw_supports, name_supports, tag

_SLAB, _ZONE, _RIB = "#f4f2ee", "#e6dcc3", "#6b5b45"
_MOST_NAMES = 30


def draw_outline(axes: Axes, plan: Plan) -> None:
    axes.add_patch(patch(plan, plan.concrete, fc="none", ec=INK, lw=0.9, zorder=OUTLINE))


def _draw_openings(axes: Axes, plan: Plan) -> Legend:
    slab = shapely.make_valid(shapely.Polygon(plan.scale.to_unit(plan.features[0].parts[0])))
    openings = [each for each in plan.features if each.role == "opening"]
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
    return {"opening": key} if openings else {}


def _draw_zones(axes: Axes, plan: Plan, fill: str) -> Legend:
    zones = [each for each in plan.features if each.role == "zone"]
    for zone in zones:
        shape = area_on_slab(plan, zone)
        axes.add_patch(patch(plan, shape, fc=fill, ec="none", zorder=CONCRETE))
        axes.add_patch(patch(plan, shape, fc="none", ec=MUTED, lw=0.7, ls=":", zorder=OUTLINE))
    return {"zone": Patch(fc=fill, ec=MUTED, lw=0.7, ls=":")} if zones else {}


def draw_ribs(axes: Axes, plan: Plan) -> Legend:
    ribs = [each for each in plan.features if each.role == "rib"]
    for rib in ribs:
        for colour, width in ((_RIB, 4.0), ("white", 2.4)):
            axes.plot(
                *rib.parts[0].T, color=colour, lw=width, solid_capstyle="butt", zorder=OUTLINE
            )
    return {"rib": Patch(fc="white", ec=_RIB, lw=0.8)} if ribs else {}


def _name_parts(axes: Axes, plan: Plan) -> None:
    parts = [each for each in plan.features if each.role in ("rib", "zone")]
    for part in parts if len(parts) <= _MOST_NAMES else []:
        if part.role == "rib":
            tag(axes, [0.85, 0.15] @ part.parts[0][:2], f"r{part.index + 1}", (4, 6))
        elif len(corners := shapely.get_coordinates(area_on_slab(plan, part))):
            top_left = plan.scale.to_model(corners[(corners @ [-1, 1]).argmax()])
            tag(axes, top_left, f"z{part.index + 1}", (3, -7))


def draw_plan(
    axes: Axes, plan: Plan, *, loads: bool = True, names: bool = False, tint_zones: bool = True
) -> Legend:
    """Draw the slab in the model's coordinates, and return its legend's handles by their text.

    `names` numbers the edges, walls, columns, ribs and zones. Turn off `tint_zones` to shade the
    slab with something else.
    """
    axes.add_patch(patch(plan, plan.concrete, fc=_SLAB, ec="none", zorder=CONCRETE))
    draw_outline(axes, plan)
    legend = draw_supports(axes, plan) | _draw_openings(axes, plan)
    legend |= _draw_zones(axes, plan, _ZONE if tint_zones else "none") | draw_ribs(axes, plan)
    if loads:
        legend |= draw_loads(axes, plan)
    if names:
        name_supports(axes, plan)
        _name_parts(axes, plan)
    frame(axes, plan)
    return legend


def plot_model(plan: Plan, path: str | os.PathLike[str] | None = None) -> Figure:
    panels = [[lambda axes: draw_plan(axes, plan, names=True)]]
    return finish(sheet(plan, panels, 8, plan.model.title), path)
