"""A design's capacities on its plan, and the map of what each part needs."""

import math
import os
import textwrap
from collections import defaultdict
from functools import partial
from itertools import count, cycle
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from limitopt.base.arrays import Floats, norm
from limitopt.base.document import Units
from limitopt.base.text import figure, rounded_up
from limitopt.geometry.plan import Plan
from limitopt.model import Capacity, Section
from limitopt.model.capacity import moment_of
from limitopt.output.design_summary import design_verdict, map_summary
from limitopt.output.plot.canvas import MUTED, finish, literal, new_figure
from limitopt.output.plot.model import draw_outline, draw_plan, draw_ribs, steel_regions
from limitopt.output.plot.sheet import (
    FIELD,
    LABELS,
    ON_WHITE,
    THIN,
    Legend,
    Panel,
    frame,
    heading,
    patch,
    sheet,
)
from limitopt.output.plot.supports import draw_supports
from limitopt.results.design import DesignedCapacity, DesignedSteel, RequiredCapacities

# Bars are written on a part that has this share of the slab's size free around the label.
_LABEL_ROOM = 0.12
_TINTS = ("#f7f5f0", "#d8ccb0", "#b3a584", "#e9e1cd", "#c5b899", "#9d8f6e")


def _label(axes: Axes, at: Floats, text: str, angle: float = 0.0, size: float = 8.5) -> None:
    style: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": size, "rotation": angle}
    axes.annotate(literal(text), tuple(at), bbox=ON_WHITE, zorder=LABELS, **style)


def _capacity_text(each: DesignedCapacity) -> str:
    return (
        f"{each.key} = {each.bars.text if each.bars else f'{float(rounded_up(each.value, 6)):g}'}"
    )


def _draw_capacities(axes: Axes, design: DesignedSteel) -> Legend:
    plan, in_slab, in_ribs = design.plan, design.capacities_in_slab, design.capacities_in_ribs
    legend = draw_plan(axes, plan, loads=False)
    size = 8.5 if len(in_slab) + len(in_ribs) <= 12 else 6
    # A label keeps clear of the ribs, which have their own.
    lines = [shapely.LineString(plan.points[run.points]).buffer(1e-3) for run in plan.rib_runs]
    for criterion, capacities in in_slab.items():
        region = shapely.union_all(plan.regions[plan.region_criterion == criterion])
        region = region.difference(shapely.union_all(lines)) if lines else region
        if not region.is_empty:
            middle = shapely.get_coordinates(shapely.maximum_inscribed_circle([region]))[0]
            text = "\n".join(map(_capacity_text, capacities))
            _label(axes, plan.scale.to_model(middle), text, size=size)
    for index, capacities in in_ribs.items():
        ends = [plan.points[run.points[[0, -1]]] for run in plan.rib_runs if run.rib == index]
        for start, end in sorted(ends, key=lambda pair: float(norm(pair[1] - pair[0])))[-1:]:
            angle = 90 - (90 - np.degrees(np.arctan2(*(end - start)[::-1]))) % 180
            text = ", ".join(map(_capacity_text, capacities))
            # Off the middle, where ribs tend to cross.
            _label(axes, plan.scale.to_model(0.72 * start + 0.28 * end), text, angle, size)
    units = plan.model.units
    in_moments = any(not each.bars for capacities in in_slab.values() for each in capacities)
    kinds = ["bars"] * (design.mass is not None) + [
        f"slab in {units.moment_per_width}"
    ] * in_moments
    kinds += [f"ribs in {units.moment}"] * bool(in_ribs)
    heading(axes, f"Designed capacities: {', '.join(kinds)}")
    return legend


def plot_design(design: DesignedSteel, path: str | os.PathLike[str] | None = None) -> Figure:
    """Draw the designed capacities in plan, and write the picture to `path` if given."""
    panels = [[partial(_draw_capacities, design=design)]]
    plan = design.plan
    return finish(sheet(plan, panels, 8, design.model.title, design_verdict(design)[0]), path)


def _steel_text(capacity: Capacity, units: Units, *, top: bool) -> str:
    lines = []
    for angle, on_top, strength in capacity.layers()[
        : None if capacity.criterion == "johansen" else 1
    ]:
        if on_top == top and (moment := moment_of(strength, units)):
            amount = f"{figure(moment)} {units.moment_per_width}"
            if isinstance(strength, Section):
                amount = strength.describe(units).replace(" + ", "\n+ ")
            way = {0.0: "x", 90.0: "y"}.get(angle % 180, f"{angle:g}°")
            lines.append(f"{way}: {amount}" if capacity.criterion == "johansen" else amount)
    return "\n".join(lines) or "no steel"


def _draw_reinforcement(axes: Axes, plan: Plan, *, top: bool) -> Legend:
    legend = draw_plan(axes, plan, loads=False, tint_zones=False)
    alike = defaultdict[str, list[shapely.Geometry]](list)
    for capacity, region in steel_regions(plan):
        alike[_steel_text(capacity, plan.model.units, top=top)].append(region)
    walls = shapely.MultiLineString(
        plan.points[plan.segments[plan.segment_hold > 0]].tolist()
    ).buffer(1e-3)
    marks = count(1)
    for (text, regions), tint in zip(alike.items(), cycle(_TINTS)):
        shape = shapely.union_all(regions)
        axes.add_patch(patch(plan, shape, fc=tint, ec=MUTED, lw=0.5, zorder=FIELD))
        for room in (shape.difference(walls) or shape, shape):
            if (circle := shapely.maximum_inscribed_circle([room])[0]).length > _LABEL_ROOM:
                _label(
                    axes, plan.scale.to_model(shapely.get_coordinates(circle)[0]), text, size=7.5
                )
                break
        else:
            mark = f"{'top' if top else 'bottom'} {next(marks)}"
            in_one_line = text.replace("\n+", " +").replace("\n", "; ")
            legend[f"{mark} is {in_one_line}"] = Patch(fc=tint, ec=MUTED, lw=0.5)
            for circle in shapely.maximum_inscribed_circle(shapely.get_parts(shape)):
                _label(axes, plan.scale.to_model(shapely.get_coordinates(circle)[0]), mark, size=7)
    heading(axes, f"{'Top' if top else 'Bottom'} steel")
    return legend


def reinforcement_panel(plan: Plan, *, top: bool) -> Panel:
    """Return a panel of one face, with bars written on each kind of part.

    Those of a small part go in the legend.
    """
    return partial(_draw_reinforcement, plan=plan, top=top)


def _draw_layer(axes: Axes, required: RequiredCapacities, name: str) -> Legend:
    plan = required.plan
    field = PolyCollection(
        list(required.triangles),
        array=required.capacities[name],
        cmap="Blues",
        # One scale for all, so that a layer that needs little everywhere is light.
        clim=(0, max(each.max() for each in required.capacities.values()) or 1),
        edgecolors="face",
        linewidths=0.3,
        zorder=FIELD,
    )
    axes.add_collection(field)
    draw_outline(axes, plan)
    legend = draw_supports(axes, plan) | draw_ribs(axes, plan)
    frame(axes, plan)
    heading(axes, f"{name}, up to {rounded_up(required.capacities[name].max(), 3)}")
    return legend


def plot_map(required: RequiredCapacities, path: str | os.PathLike[str] | None = None) -> Figure:
    """Draw the layers' required capacities in pairs on common axes, over one colour bar."""
    plan, names = required.plan, list(required.capacities)
    width, height = np.ptp(plan.points, axis=0)
    columns = 1 if height < THIN * width else min(2, len(names))
    rows = math.ceil(len(names) / columns)
    figure = new_figure(8, 2.0 + rows * (0.75 + min(7 / columns * height / width, 4.5)))
    legend = Legend()
    for index, name in enumerate(names, 1):
        legend |= _draw_layer(figure.add_subplot(rows, columns, index), required, name)
    panels = list(figure.axes)
    bar = figure.colorbar(
        panels[0].collections[0], ax=panels, location="bottom", shrink=0.6, aspect=40
    )
    bar.set_label(f"Required capacity ({plan.model.units.moment_per_width})", fontsize=8.5)
    bar.ax.tick_params(labelsize=7.5, length=2)
    texts = [literal(text) for text in legend]
    figure.legend(
        legend.values(), texts, loc="outside lower center", ncols=4, fontsize=8, frameon=False
    )
    lines = [plan.model.title, map_summary(required).partition("\n")[0]]
    figure.suptitle(
        literal("\n".join(textwrap.shorten(each, 90) for each in lines if each)), size=10.5
    )
    return finish(figure, path)
