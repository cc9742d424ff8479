"""A design's capacities on its plan, and the map of what each part needs."""

import os
from collections import defaultdict
from functools import partial
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from limitopt.base.arrays import Floats, norm
from limitopt.base.text import rounded_up
from limitopt.output.design_summary import design_verdict, map_summary
from limitopt.output.plot.canvas import finish, literal
from limitopt.output.plot.model import draw_outline, draw_plan, draw_ribs
from limitopt.output.plot.sheet import (
    FIELD,
    LABELS,
    ON_WHITE,
    Legend,
    Panel,
    colour_bar,
    frame,
    heading,
    sheet,
)
from limitopt.output.plot.supports import draw_supports
from limitopt.results.design import DesignedSteel, RequiredCapacities


def _label(axes: Axes, at: Floats, text: str, angle: float = 0.0, size: float = 8.5) -> None:
    style: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": size, "rotation": angle}
    axes.annotate(literal(text), tuple(at), bbox=ON_WHITE, zorder=LABELS, **style)


def _draw_capacities(axes: Axes, design: DesignedSteel) -> Legend:
    problem, plan = design._problem, design._trial.slab.plan
    legend = draw_plan(axes, plan, loads=False)
    texts = [f"{each.key} = {float(rounded_up(each.value, 6)):g}" for each in design.capacities]
    in_slab, in_ribs = defaultdict[int, set[int]](set), defaultdict[int, set[int]](set)
    for steel in problem.slab_steel:
        in_slab[steel.criterion].add(steel.slot)
    for rib in problem.rib_steel:
        in_ribs[rib.rib].add(rib.slot)
    size = 8.5 if len(in_slab) + len(in_ribs) <= 12 else 6
    # A label keeps clear of the ribs, which have their own.
    lines = [shapely.LineString(plan.points[run.points]).buffer(1e-3) for run in plan.rib_runs]
    for criterion, slots in in_slab.items():
        region = shapely.union_all(plan.regions[plan.region_criterion == criterion])
        region = region.difference(shapely.union_all(lines)) if lines else region
        if not region.is_empty:
            middle = shapely.get_coordinates(shapely.maximum_inscribed_circle([region]))[0]
            text = "\n".join(texts[slot] for slot in sorted(slots))
            _label(axes, plan.scale.to_model(middle), text, size=size)
    for index, slots in in_ribs.items():
        ends = [plan.points[run.points[[0, -1]]] for run in plan.rib_runs if run.rib == index]
        for start, end in sorted(ends, key=lambda pair: float(norm(pair[1] - pair[0])))[-1:]:
            angle = 90 - (90 - np.degrees(np.arctan2(*(end - start)[::-1]))) % 180
            text = ", ".join(texts[slot] for slot in sorted(slots))
            # Off the middle, where ribs tend to cross.
            _label(axes, plan.scale.to_model(0.72 * start + 0.28 * end), text, angle, size)
    units = plan.model.units
    kinds = [f"slab in {units.moment_per_width}"] * bool(in_slab)
    kinds += [f"ribs in {units.moment}"] * bool(in_ribs)
    heading(axes, f"Designed capacities: {', '.join(kinds)}")
    return legend


def plot_design(design: DesignedSteel, path: str | os.PathLike[str] | None = None) -> Figure:
    panels = [[partial(_draw_capacities, design=design)]]
    plan = design._trial.slab.plan
    return finish(sheet(plan, panels, 8, design.model.title, design_verdict(design)[0]), path)


def _draw_layer(axes: Axes, required: RequiredCapacities, name: str) -> Legend:
    plan, values = required._plan, required.capacities[name]
    field = PolyCollection(
        list(required.triangles),
        array=values,
        cmap="Blues" if "_top" in name else "Reds",
        clim=(0, values.max() or 1),
        edgecolors="face",
        linewidths=0.3,
        zorder=FIELD,
    )
    axes.add_collection(field)
    draw_outline(axes, plan)
    legend = draw_supports(axes, plan) | draw_ribs(axes, plan)
    frame(axes, plan, coordinates=False)
    heading(axes, f"{name} ({plan.model.units.moment_per_width})")
    colour_bar(axes, field, 0.7, MaxNLocator(4))
    return legend


def plot_map(required: RequiredCapacities, path: str | os.PathLike[str] | None = None) -> Figure:
    panels: list[Panel] = [
        partial(_draw_layer, required=required, name=name) for name in required.capacities
    ]
    rows = [panels[start : start + 2] for start in range(0, len(panels), 2)]
    rows.insert(0, [partial(draw_plan, plan=required._plan, loads=False)])
    text = "Required capacities. " + map_summary(required).partition("\n")[0]
    return finish(sheet(required._plan, rows, 8, required._plan.model.title, text), path)
