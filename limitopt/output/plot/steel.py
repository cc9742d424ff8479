"""The steel of each face in plan, and the directions of skew bars."""

from functools import partial

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from limitopt.base.document import Units
from limitopt.base.text import figure
from limitopt.geometry.plan import Plan
from limitopt.model import Capacity, Section
from limitopt.model.capacity import moment_of
from limitopt.output.plot.canvas import MUTED
from limitopt.output.plot.labels import tag
from limitopt.output.plot.model import draw_plan, steel_regions
from limitopt.output.plot.sheet import FIELD, Legend, Panel, heading, patch

_TINTS = ("#f7f5f0", "#d8ccb0", "#b3a584", "#e9e1cd", "#c5b899", "#9d8f6e")
_MOST_MARKS = 40


def _bars(capacity: Capacity, units: Units, *, top: bool) -> str:
    if capacity.criterion != "johansen":
        moment = moment_of(capacity.layers()[0].strength, units)
        return f"plate of {float(figure(moment, 6)):g} {units.moment_per_width}"
    texts = []
    for layer in capacity.layers():
        if layer.top == top and (moment := moment_of(layer.strength, units)):
            amount = f"{float(figure(moment)):g} {units.moment_per_width}"
            if isinstance(layer.strength, Section):
                amount = f"{layer.strength.describe(units)} ({amount})"
            way = {0.0: "along x", 90.0: "along y"}.get(layer.angle % 180, f"at {layer.angle:g}°")
            texts.append(f"{amount} {way}")
    return "; ".join(texts) or "no steel"


def _is_metal(plan: Plan) -> bool:
    return all(capacity.criterion != "johansen" for _, capacity in plan.model.capacities())


def _draw_face(axes: Axes, plan: Plan, *, top: bool) -> Legend:
    face = "plate" if _is_metal(plan) else "top" if top else "bottom"
    alike = dict[str, list[shapely.Geometry]]()
    for capacity, region in steel_regions(plan):
        alike.setdefault(_bars(capacity, plan.model.units, top=top), []).append(region)
    draw_plan(axes, plan, loads=False, tint_zones=False, soil=False)
    legend = Legend()
    for index, (bars, regions) in enumerate(alike.items()):
        mark, shape = f"{face} {index + 1}", shapely.union_all(regions)
        tint = _TINTS[index % len(_TINTS)]
        axes.add_patch(patch(plan, shape, fc=tint, ec="none", zorder=FIELD))
        legend[f"{mark}: {bars}"] = Patch(fc=tint, ec=MUTED, lw=0.5)
        parts = shapely.get_parts(shape)
        for part in parts[np.argsort(-shapely.area(parts))][:_MOST_MARKS]:
            middle = shapely.get_coordinates(shapely.maximum_inscribed_circle([part]))[0]
            tag(axes, plan.scale.to_model(middle), mark, (0, 8))
    heading(axes, "Plastic moment" if _is_metal(plan) else f"{face.capitalize()} steel")
    return legend


def steel_panels(plan: Plan) -> list[Panel]:
    """Return panels for the bottom face and the top, or one for a metal plate's equal faces."""
    faces = (False,) if _is_metal(plan) else (False, True)
    return [partial(_draw_face, plan=plan, top=top) for top in faces]
